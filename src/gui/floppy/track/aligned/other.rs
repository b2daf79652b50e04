//! Choosing what the selected track is held against: a disk, a track of it and a revolution.

use std::rc::Rc;

use egui::{ComboBox, Context, Ui};

use crate::base::paths::name_of;
use crate::floppy::{Disk, Position};
use crate::gui::floppy::scene::Scene;
use crate::gui::floppy::track::timeline::Wanted;
use crate::gui::widgets::file_job::FileJob;
use crate::present::text::{capitalised, printable};

const THIS_DISK: &str = "This disk";
const SAME_TRACK: &str = "Same track";
/// The revolutions that are listed.
const MAX_LISTED: usize = 64;

#[derive(Default)]
pub struct Other {
    /// `None` is the disk in view.
    pub dump: Option<Rc<Scene>>,
    /// `None` follows the selected track.
    track: Option<usize>,
    /// `None` is the best one, or on the selected track itself the next.
    revolution: Option<usize>,
    /// Counts the changes of the dump.
    pub serial: u64,
    /// The floppies of the other tabs.
    pub neighbours: Vec<Disk>,
    pub opening: FileJob<Disk>,
}

impl Other {
    /// The same track of `dump`, or of the disk in view.
    pub fn choose(&mut self, dump: Option<Disk>) {
        self.dump = dump.map(|disk| Rc::new(Scene::new(disk)));
        self.track = None;
        self.revolution = None;
        self.serial += 1;
    }

    pub fn disk<'a>(&'a self, scene: &'a Scene) -> &'a Disk {
        &self.dump.as_deref().unwrap_or(scene).disk
    }

    /// `None` if the other dump lacks the selected track.
    pub fn track(&self, scene: &Scene) -> Option<usize> {
        let selected = scene.selection.track;
        let disk = self.disk(scene);
        match self.track.filter(|track| *track < disk.tracks().len()) {
            Some(track) => Some(track),
            None if self.dump.is_none() => Some(selected),
            None => {
                let Position { head, .. } = scene.disk.tracks()[selected].position;
                disk.find_track(scene.disk.number(selected), Some(head)).ok()
            }
        }
    }

    /// `shown` is the revolution of the selected track that is in view, among `count`.
    pub fn wanted(&self, scene: &Scene, shown: usize, count: usize) -> Option<Wanted> {
        let track = self.track(scene)?;
        let is_itself = self.dump.is_none() && track == scene.selection.track;
        Some(Wanted::by(scene).elsewhere(track, self.revolution.or(is_itself.then_some((shown + 1) % count))))
    }

    /// Asks for a file, and takes it once it is open.
    pub fn follow_opening(&mut self, ctx: &Context, scene: &Scene) {
        if let Some(paths) = self.opening.answer(ctx) {
            let model = scene.disk.clone();
            self.opening.start(ctx, move |progress| {
                let disk = crate::open(&paths[0], progress)?.floppy_like(&model, "aligning with a floppy")?;
                // The lists would otherwise wait for this first look at the tracks.
                disk.survey();
                Ok(disk)
            });
        }
        if let Some(disk) = self.opening.poll() {
            self.choose(Some(disk));
        }
    }

    /// `revolution` is the other side's as it is drawn.
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, revolution: Option<usize>) {
        self.show_disks(ui, scene);
        self.show_tracks(ui, scene);
        let decoded = self.track(scene).and_then(|track| self.disk(scene).decoded_if_ready(track));
        let count = decoded.map_or(0, |decoded| decoded.revolutions.len());
        if let Some(shown) = revolution.filter(|_| count > 1) {
            self.revolution = choose_revolution(ui, "Other revolution", shown, count).or(self.revolution);
        }
    }

    fn show_disks(&mut self, ui: &mut Ui, scene: &Scene) {
        let name = |disk: &Disk| printable(&name_of(disk.path())).into_owned();
        let current = self.dump.as_ref().map_or(THIS_DISK.into(), |dump| name(&dump.disk));
        let compared = scene.compared.iter().map(|compared| compared.second_disk());
        let dumps: Vec<_> = compared.chain(&self.neighbours).cloned().collect();
        list(ui, "Other disk", &current, |ui| {
            if ui.selectable_label(self.dump.is_none(), THIS_DISK).clicked() {
                self.choose(None);
            }
            for dump in dumps {
                if ui.selectable_label(name(&dump) == current, name(&dump)).clicked() {
                    self.choose(Some(dump));
                }
            }
            if ui.selectable_label(false, "Another file…").clicked() {
                self.opening.ask(ui, "Align with another dump", scene.disk.path());
            }
        });
    }

    fn show_tracks(&mut self, ui: &mut Ui, scene: &Scene) {
        let disk = self.disk(scene).clone();
        let name = |track| capitalised(&disk.track_name(track));
        self.track.take_if(|track| *track >= disk.tracks().len());
        let before = self.track;
        list(ui, "Other track", &before.map_or(SAME_TRACK.into(), name), |ui| {
            ui.selectable_value(&mut self.track, None, SAME_TRACK);
            for track in 0..disk.tracks().len() {
                ui.selectable_value(&mut self.track, Some(track), name(track));
            }
        });
        if self.track != before {
            self.revolution = None;
        }
    }
}

/// The revolution that is chosen in this frame.
pub fn choose_revolution(ui: &mut Ui, name: &str, shown: usize, count: usize) -> Option<usize> {
    let title = |revolution: usize| format!("Revolution {}", revolution + 1);
    let mut chosen = None;
    list(ui, name, &title(shown), |ui| {
        for revolution in 0..count.min(MAX_LISTED) {
            if ui.selectable_label(revolution == shown, title(revolution)).clicked() {
                chosen = Some(revolution);
            }
        }
    });
    chosen
}

fn list(ui: &mut Ui, name: &str, current: &str, entries: impl FnOnce(&mut Ui)) {
    ui.scope(|ui| {
        ui.set_max_width(170.0);
        let list = ComboBox::from_id_salt(name).selected_text(current).width(60.0).height(320.0).truncate();
        list.show_ui(ui, entries).response.accessible_name(name);
    });
}
