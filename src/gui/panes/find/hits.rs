//! The hits of one search. It starts at the selection and goes round the medium, and hits are listed as they come.

use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{Receiver, channel};

use egui::{Context, Label, Ui};

use crate::base::search_term::SearchTerm;
use crate::floppy::encodings::Framer;
use crate::gui::app::commands::Direction;
use crate::gui::jobs::Job;
use crate::gui::panes::owner_names;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::{Palette, mono_font};
use crate::gui::widgets::{focus, layout, progress};
use crate::present::Charset;
use crate::present::needle::Excerpt;
use crate::present::palette::Ink;
use crate::present::text::{capitalised, counted, grouped, printable};
use crate::volume::Contents;
use crate::{Progress, Result};

/// A search stops at so many, and goes on when a step passes the last of them.
const MAX_HITS: usize = 10_000;
const PLACE_WIDTH: f32 = 380.0;
const BEFORE_WIDTH: f32 = 120.0;
const EXCERPT_WIDTH: f32 = 420.0;

/// Where something lies on a medium, for putting hits in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// A disc's sector, or a floppy's track.
    pub block: i64,
    /// On a floppy, in billionths of a turn.
    pub angle: u32,
    pub byte: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Cursor<S> {
    pub selection: S,
    pub rank: Rank,
}

pub struct Hit<S> {
    pub cursor: Cursor<S>,
    /// In words.
    pub place: String,
    pub excerpt: Excerpt,
    /// The logical bytes of its sector.
    pub bytes: Option<Range<u64>>,
}

/// What a search depends on, beside its term and the medium.
#[derive(Clone, Copy, PartialEq)]
pub struct Conventions {
    pub charset: Charset,
    pub framer: Option<Framer>,
}

type Sink<'a, S> = &'a mut dyn FnMut(Hit<S>) -> ControlFlow<()>;
type Run<S> = Box<dyn FnOnce(&SearchTerm, &Progress, Sink<S>) -> Result<()> + Send>;

pub struct Search<S> {
    pub conventions: Conventions,
    /// Hands over the hits from the selection on, and then those before it, until it is told to break off.
    pub run: Run<S>,
}

pub struct Hits<S> {
    term: SearchTerm,
    conventions: Conventions,
    /// Where the search began.
    origin: Rank,
    job: Option<Job<()>>,
    arriving: Receiver<Hit<S>>,
    /// By rank.
    list: Vec<Hit<S>>,
    last_found: Option<Rank>,
    /// Whether all of the medium has been searched.
    is_complete: bool,
    failure: Option<String>,
    /// A step that waits for its hit.
    pub awaited: Option<Direction>,
    rows: Rows,
}

impl<S: Copy + PartialEq + Send + 'static> Hits<S> {
    pub fn start(ctx: &Context, term: SearchTerm, origin: Rank, Search { conventions, run }: Search<S>) -> Self {
        let (sender, arriving) = channel();
        let sought = term.clone();
        let mut count = 0;
        let mut hand_over = move |hit| {
            count += 1;
            if sender.send(hit).is_ok() && count < MAX_HITS {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        Self {
            job: Some(Job::start(ctx, move |progress| run(&sought, progress, &mut hand_over))),
            term,
            conventions,
            origin,
            arriving,
            list: Vec::new(),
            last_found: None,
            is_complete: false,
            failure: None,
            awaited: None,
            rows: Rows::default(),
        }
    }

    pub fn are_of(&self, term: &SearchTerm, conventions: Conventions) -> bool {
        self.term == *term && self.conventions == conventions
    }

    /// False where the next hit may lie in what a stopped search did not reach.
    pub fn can_step(&self, direction: Direction, cursor: Cursor<S>) -> bool {
        let is_inside =
            self.row_of(cursor).is_some() && (direction == Direction::Previous || self.last_found != Some(cursor.rank));
        self.is_complete || self.job.is_some() || is_inside
    }

    /// What was found so far stays.
    pub fn cancel(&mut self) {
        self.job = None;
        self.awaited = None;
    }

    /// The hit that was asked for, once it is known.
    pub fn poll(&mut self, cursor: impl FnOnce() -> Cursor<S>) -> Option<S> {
        // Asked first, so that no hit comes after the end.
        let outcome = Job::take(&mut self.job);
        let known = self.list.len();
        self.list.extend(self.arriving.try_iter());
        if let Some(last) = self.list[known..].last() {
            self.last_found = Some(last.cursor.rank);
            self.list.sort_by_key(|hit| hit.cursor.rank);
        }
        match outcome {
            Some(Ok(())) => self.is_complete = self.list.len() < MAX_HITS,
            Some(Err(failure)) => self.failure = Some(failure.to_string()),
            None => {}
        }
        let found = self.neighbour(self.awaited?, cursor());
        if found.is_some() || self.job.is_none() {
            self.awaited = None;
        }
        found
    }

    /// `None` while a nearer one may still come.
    fn neighbour(&self, direction: Direction, cursor: Cursor<S>) -> Option<S> {
        let before = self.list.partition_point(|hit| hit.cursor.rank < cursor.rank);
        let (near, round_the_end) = match direction {
            Direction::Next => (self.list.get(self.row_of(cursor).map_or(before, |row| row + 1)), self.list.first()),
            Direction::Previous => (self.list[..before].last(), self.list.last()),
        };
        let is_settled = |hit: &&Hit<S>| {
            let is_searched_between = (hit.cursor.rank >= self.origin) == (cursor.rank >= self.origin);
            self.job.is_none() || is_searched_between
        };
        let hit = near.filter(is_settled).or(round_the_end.filter(|_| self.job.is_none()))?;
        Some(hit.cursor.selection)
    }

    fn row_of(&self, cursor: Cursor<S>) -> Option<usize> {
        let first = self.list.partition_point(|hit| hit.cursor.rank < cursor.rank);
        let mut there = self.list[first..].iter().take_while(|hit| hit.cursor.rank == cursor.rank);
        there.position(|hit| hit.cursor == cursor).map(|at| first + at)
    }

    /// Gives the hit that is chosen.
    pub fn show(&mut self, ui: &mut Ui, cursor: Cursor<S>, contents: Option<&Contents>) -> Option<S> {
        let current = self.row_of(cursor);
        layout::padded(ui, |ui| self.show_outcome(ui, current));
        let contents = contents.filter(|contents| contents.main().is_some());
        let mut columns = vec![("Where", PLACE_WIDTH), ("", BEFORE_WIDTH), ("Found", EXCERPT_WIDTH)];
        columns.extend(contents.map(|_| ("File", REST)));
        rows::headings(ui, &columns);
        let fill = |row: &mut Row| fill_row(row, &self.list[row.index as usize], contents);
        let response = self.rows.show(ui, "Hits", self.list.len() as u64, current.map(|row| row as u64), fill);
        if response.opened.is_some() {
            focus::show_jump(ui);
        }
        response.chosen.or(response.opened).map(|row| self.list[row as usize].cursor.selection)
    }

    fn show_outcome(&mut self, ui: &mut Ui, current: Option<usize>) {
        let count = match current {
            Some(row) => format!("Hit {} of {}", grouped(row as u64 + 1), grouped(self.list.len() as u64)),
            None if self.list.is_empty() && self.is_complete => "Not found".into(),
            None => counted(self.list.len(), "hit"),
        };
        let words = match &self.failure {
            Some(failure) => format!("{count}, and then: {}", printable(failure)),
            None if self.is_complete => count,
            None if self.job.is_some() => format!("{count} so far"),
            None => format!("{count}; the search stopped early, and goes on from the last one that it found"),
        };
        let say = |ui: &mut Ui| ui.add(Label::new(egui::RichText::new(words).size(14.5)));
        let cancel = |ui: &mut Ui| self.job.as_ref().is_some_and(|job| progress::show(ui, job.progress()));
        if egui::Sides::new().shrink_left().truncate().show(ui, say, cancel).1 {
            self.cancel();
        }
    }
}

fn fill_row<S>(row: &mut Row, hit: &Hit<S>, contents: Option<&Contents>) {
    let Excerpt { before, found, after } = &hit.excerpt;
    let faint = row.ui.faint();
    row.text(PLACE_WIDTH, &capitalised(&hit.place));
    let lead = row.take(BEFORE_WIDTH);
    row.painter().text(lead.right_center(), egui::Align2::RIGHT_CENTER, before, mono_font(), faint);
    let width = row.painter().layout_no_wrap(found.clone(), mono_font(), faint).size().x.min(EXCERPT_WIDTH);
    let cell = row.take(width);
    row.painter().text(cell.left_center(), egui::Align2::LEFT_CENTER, found, mono_font(), row.ui.ink(Ink::Accent));
    row.say(found.trim_end().into());
    row.mono(EXCERPT_WIDTH - width, after, faint);
    if let (Some(contents), Some(bytes)) = (contents, &hit.bytes) {
        row.faint(REST, &owner_names(contents, bytes));
    }
}
