//! The images that edits have led through. They share their bytes, so each step costs little.

use crate::Image;

const MAX_STEPS: usize = 1000;

/// How much of an image a change touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// No finding can have changed.
    Notes,
    Content,
}

struct Step {
    /// The edit that led here.
    name: String,
    image: Image,
    /// No two steps share one.
    serial: u64,
    /// The serial of the latest step up to this one that changed more than notes.
    content: u64,
}

pub struct History {
    steps: Vec<Step>,
    position: usize,
    serials: u64,
    /// The step that the views show; `None` once it is read another way.
    shown: Option<Shown>,
}

#[derive(Clone, Copy, Default)]
struct Shown {
    serial: u64,
    content: u64,
}

impl History {
    pub fn new(image: Image) -> Self {
        let steps = vec![Step { name: String::new(), image, serial: 0, content: 0 }];
        Self { steps, position: 0, serials: 0, shown: Some(Shown::default()) }
    }

    pub fn image(&self) -> &Image {
        &self.current().image
    }

    /// An archive will record an edit of the content under `name`.
    pub fn push(&mut self, name: String, image: Image, change: Change) {
        self.serials += 1;
        let content = if change == Change::Notes { self.current().content } else { self.serials };
        let image = match change {
            Change::Notes => image,
            Change::Content => image.with_lineage(self.image().provenance().lineage.with_edit(&name)),
        };
        self.steps.truncate(self.position + 1);
        self.steps.push(Step { name, image, serial: self.serials, content });
        self.steps.drain(..self.steps.len().saturating_sub(MAX_STEPS));
        self.position = self.steps.len() - 1;
    }

    pub fn retract(&mut self) {
        self.undo();
        self.steps.truncate(self.position + 1);
    }

    /// Changes every step alike, which is no edit.
    pub fn reinterpret(&mut self, change: impl Fn(&Image) -> Image) {
        for step in &mut self.steps {
            step.image = change(&step.image);
        }
        self.shown = None;
    }

    pub fn can_undo(&self) -> bool {
        self.position > 0
    }

    pub fn can_redo(&self) -> bool {
        self.position + 1 < self.steps.len()
    }

    /// Gives the name of the step.
    pub fn undo(&mut self) -> String {
        let name = self.current().name.clone();
        self.position = self.position.saturating_sub(1);
        name
    }

    /// Gives the name of the step.
    pub fn redo(&mut self) -> String {
        self.position += usize::from(self.can_redo());
        self.current().name.clone()
    }

    pub fn take_change(&mut self) -> Option<(Image, Change)> {
        let Step { serial, content, .. } = *self.current();
        let change = match self.shown.replace(Shown { serial, content }) {
            Some(before) if before.serial == serial => return None,
            Some(before) if before.content == content => Change::Notes,
            Some(_) | None => Change::Content,
        };
        Some((self.image().clone(), change))
    }

    pub fn serial(&self) -> u64 {
        self.current().serial
    }

    fn current(&self) -> &Step {
        &self.steps[self.position]
    }
}
