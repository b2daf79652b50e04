//! The Differences pane: this dump against another, sector by sector.

use std::collections::HashMap;
use std::sync::Arc;

use egui::{Context, Ui};

use super::Request;
use super::scene::{Part, Scene, Selection, byte_at};
use super::track::Aim;
use crate::floppy::model::layout::Layout;
use crate::floppy::{Comparison, Difference, DifferenceKind, Disk};
use crate::gui::app::commands::Command;
use crate::gui::widgets::file_job::{self, FileJob};
use crate::gui::widgets::hex::ByteRange;
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{self, REST, Rows};
use crate::present::text::{capitalised, counted};
use crate::{Progress, Result};

const COLUMNS: [(&str, f32); 3] = [("Where", 200.0), ("What", 160.0), ("Bytes", REST)];

/// The other dump, and how it differs.
pub struct Compared {
    other: Disk,
    comparison: Comparison,
    sectors: Vec<Differing>,
    /// By the indices of our track and sector.
    positions: HashMap<(usize, usize), usize>,
}

/// A sector of the format that differs.
pub struct Differing {
    name: String,
    pub kind: DifferenceKind,
    /// The indices of our track and sector, if we have it.
    source: Option<(usize, usize)>,
    /// `None` where we lack the track.
    place: Option<Selection>,
    /// Each byte that differs, with its value in the other dump.
    pub bytes: Vec<(usize, u8)>,
}

impl Compared {
    fn new(disk: &Disk, other: Disk, progress: &Progress) -> Result<Self> {
        let (comparison, layouts) =
            (disk.compare(&other, progress)?, [disk.layout(progress)?, other.layout(progress)?]);
        let each =
            comparison.differences.iter().flat_map(|run| (run.first..=run.last).map(move |number| (run, number)));
        let sectors: Vec<_> = each.map(|(run, number)| Differing::new([disk, &other], &layouts, run, number)).collect();
        let positions = sectors.iter().enumerate().filter_map(|(at, sector)| Some((sector.source?, at))).collect();
        Ok(Self { other, comparison, sectors, positions })
    }
}

impl Differing {
    fn new(disks: [&Disk; 2], layouts: &[Layout; 2], run: &Difference, number: u8) -> Self {
        let rows =
            layouts.each_ref().map(|it| it.rows.iter().find(|row| (row.number, row.head) == (run.track, run.head)));
        let slots = rows.map(|row| row?.slot(number));
        let [ours, theirs] = [0, 1].map(|which| Some(&disks[which].sector_of(slots[which]?)?.stored.data));
        let pairs = ours.into_iter().flatten().zip(theirs.into_iter().flatten()).enumerate();
        let bytes: Vec<_> =
            pairs.filter(|(_, (ours, theirs))| ours != theirs).map(|(at, (_, theirs))| (at, *theirs)).collect();
        let source = slots[0].and_then(|slot| slot.source).map(|source| (source.track, source.sector));
        let place = match (source, bytes.first()) {
            (Some((track, sector)), Some((at, _))) => Some((track, Part::Bytes(ByteRange::at(byte_at(sector, *at))))),
            (Some((track, sector)), None) => Some((track, Part::Sector(sector))),
            (None, _) => rows[0].and_then(|row| row.track).map(|track| (track, Part::Track)),
        };
        let name = capitalised(&format!("{} sector {number}", disks[0].place_name(run.track, run.head)));
        Self { name, kind: run.kind, source, place: place.map(|(track, part)| Selection::new(track, part)), bytes }
    }
}

impl Scene {
    /// How the other dump differs in one of our sectors.
    pub fn difference(&self, track: usize, sector: usize) -> Option<&Differing> {
        let compared = self.compared.as_deref()?;
        compared.positions.get(&(track, sector)).map(|at| &compared.sectors[*at])
    }
}

#[derive(Default)]
pub struct ComparePane {
    job: FileJob<Compared>,
    rows: Rows,
    current: Option<u64>,
}

impl ComparePane {
    pub fn ask(&mut self, ctx: &Context, disk: &Disk) {
        self.job.ask(ctx, "Compare with another dump", disk.path());
    }

    /// True when the comparison starts.
    pub fn show_question(&mut self, ctx: &Context, scene: &mut Scene) -> bool {
        let Some(paths) = self.job.answer(ctx) else { return false };
        let disk = scene.disk.clone();
        self.job.start(ctx, move |progress| {
            let other = crate::open(&paths[0], progress)?.floppy_for("comparing with a floppy")?.clone();
            Compared::new(&disk, other.with_apple_marks(disk.apple_marks()), progress)
        });
        scene.set_compared(None);
        true
    }

    pub fn poll(&mut self, scene: &mut Scene) {
        if let Some(compared) = self.job.poll() {
            scene.set_compared(Some(Arc::new(compared)));
            self.current = None;
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let Some(compared) = &scene.compared else {
            let invitation = "Choose another dump of this floppy, in any container, to see where the two differ.";
            let is_asked = self.job.show_wait(ui, "Compare two dumps", invitation, "Choose a dump…");
            return is_asked.then_some(Request::Command(Command::Compare));
        };
        let summary = |ui: &mut Ui| file_job::show_comparison(ui, &compared.comparison, compared.other.path());
        let (command, sectors) = (layout::padded(ui, summary).map(Request::Command), &compared.sectors);
        if sectors.is_empty() {
            return command;
        }
        rows::headings(ui, &COLUMNS);
        let response = self.rows.show(ui, "Differing sectors", sectors.len() as u64, self.current, |row| {
            let sector = &sectors[row.index as usize];
            row.text(COLUMNS[0].1, &sector.name);
            row.text(COLUMNS[1].1, sector.kind.name());
            let from =
                sector.bytes.first().map(|(at, _)| format!("{}, from 0x{at:02X}", counted(sector.bytes.len(), "byte")));
            row.faint(REST, &from.unwrap_or_default());
        });
        self.current = response.chosen.or(self.current);
        let place = |row: Option<u64>| sectors[row? as usize].place;
        let chosen = place(response.chosen).map(|place| Request::Select(place, Aim::Selection));
        place(response.opened).map(Request::Open).or(chosen).or(command)
    }
}
