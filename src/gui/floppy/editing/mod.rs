//! The commands that mend a floppy by hand, and how its views follow.

mod bytes;
mod readings_form;
mod signal_form;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use egui::Context;

use super::scene::{Part, Scene, Selection};
use super::track::{Timeline, Wanted};
use super::{FloppyView, start_mapping};
use crate::Image;
use crate::floppy::device::SectorMap;
use crate::floppy::edit::{Refusal, SignalEditor};
use crate::floppy::{Bits, Content, Disk, SectorRef, Status};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, FloppyEdit};
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use crate::gui::jobs::Latest;
use crate::gui::workbench::editor::{Editor, Form, refusal};
use crate::present::text::capitalised;
use bytes::ByteTyping;
use readings_form::ReadingsForm;
use signal_form::SignalForm;

const NO_SECTOR: &str = "No sector is selected";
const NO_SIGNAL: &str = "This image stores only sectors, and no cells or flux";

/// What the pointer asks for in the lanes, at a time of the revolution in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LaneEdit {
    FlipCell(f64),
    AddTransition(f64),
    RemoveTransition(f64),
    MoveTransition { from: f64, to: f64 },
}

#[derive(Default)]
pub struct Editing {
    typing: Option<ByteTyping>,
    /// Waits for the start of the next frame, which has the editor.
    pub asked: Option<LaneEdit>,
}

impl LaneEdit {
    pub fn name(self) -> &'static str {
        match self {
            Self::FlipCell(_) => "Flip this cell",
            Self::AddTransition(_) => "Add a transition here",
            Self::RemoveTransition(_) => "Remove the nearest transition",
            Self::MoveTransition { .. } => "Move the nearest transition here",
        }
    }

    fn apply(self, editor: SignalEditor) -> Result<Disk, Refusal> {
        match self {
            Self::FlipCell(ns) => {
                let cell = editor.view.cells_during(ns..ns).start;
                let mut flipped = Bits::default();
                flipped.push((!editor.view.bits.get(cell)).into(), 1);
                editor.with_cells(cell..cell + 1, &flipped)
            }
            Self::AddTransition(ns) => editor.with_transitions(&[], &[ns]),
            Self::RemoveTransition(ns) => editor.with_transitions(&[ns], &[]),
            Self::MoveTransition { from, to } => editor.with_transitions(&[from], &[to]),
        }
    }
}

impl Scene {
    /// Why the cells and transitions in the lanes cannot be edited now.
    pub fn obstacle_to_signal_edits(&self) -> Option<&'static str> {
        if self.stores_only_sectors() {
            Some(NO_SIGNAL)
        } else if self.cell_ns.is_some() {
            Some("Decode the track at the cell time that you set, or reset that")
        } else {
            self.current_timeline().is_none().then_some("The track is not laid out yet")
        }
    }

    /// The cell time that an edit has given the selected track.
    pub fn clock_ns(&self) -> Option<f64> {
        self.disk.edits_of(self.selection.track)?.clock_ns
    }

    pub fn stores_only_sectors(&self) -> bool {
        matches!(self.disk.tracks()[self.selection.track].content, Content::Sectors(_))
    }

    /// The selected track as the present disk has it, at its own cell time.
    fn current_timeline(&self) -> Option<&Arc<Timeline>> {
        let decoded = self.disk.decoded_if_ready(self.selection.track)?;
        let is_current = |timeline: &&Arc<Timeline>| {
            Arc::ptr_eq(&timeline.decoded, decoded) && timeline.view.cell_ns == decoded.cell_ns
        };
        self.timeline.as_ref().filter(is_current)
    }

    fn shown_revolution(&self) -> usize {
        self.selected_timeline().map_or(0, |timeline| timeline.view.revolution)
    }

    /// The selected sector, or the one in whose marks or checksums the selection lies.
    fn sector_to_edit(&self) -> Option<SectorRef> {
        let Part::Moment(ns) = self.selection.part else { return self.selection.sector_ref() };
        let view = &self.current_timeline()?.view;
        let found = view.sectors.iter().rfind(|found| view.time_of(found.reading.cells()).contains(&ns))?;
        Some(SectorRef { track: self.selection.track, sector: found.sector? })
    }

    fn sector_name(&self, place: SectorRef) -> String {
        format!("sector {} of {}", self.disk.sector(place).stored.id.number, self.disk.track_name(place.track))
    }
}

impl FloppyView {
    pub(super) fn offer_edit(&self, edit: FloppyEdit) -> Offer {
        let scene = &self.scene;
        let sector = scene.sector_to_edit().map(|place| scene.disk.sector(place));
        let is_on_code = matches!(scene.selection.part, Part::Bytes(_) | Part::Moment(_));
        let obstacle = match (edit, sector) {
            (FloppyEdit::Bytes, _) if self.editing.typing.is_some() => return Offer::Checked(true),
            (FloppyEdit::Bytes | FloppyEdit::RewriteChecksum | FloppyEdit::ProbableReading, None) => Some(NO_SECTOR),
            (FloppyEdit::ProbableReading, Some(sector)) if sector.is_good() => Some("This sector is good"),
            (FloppyEdit::ProbableReading, Some(_)) if scene.disk.is_first_look() => {
                Some("This needs the verifier to finish first")
            }
            (FloppyEdit::ProbableReading, Some(sector)) if sector.edited.is_some() => {
                Some("This sector is edited; undo that to see its readings")
            }
            (FloppyEdit::ProbableReading, Some(sector)) => {
                sector.probable_readings().is_empty().then_some("No likely reading of this sector passes its checksum")
            }
            (FloppyEdit::Bytes | FloppyEdit::RewriteChecksum, Some(sector)) if sector.stored.data.is_empty() => {
                Some("This sector has no data field")
            }
            (FloppyEdit::Bytes, Some(_)) => return Offer::Checked(false),
            (FloppyEdit::RewriteChecksum, Some(sector)) => {
                (!matches!(sector.status(), Status::BadData | Status::BadHeader)).then_some("No checksum fails here")
            }
            (FloppyEdit::Signal, _) => {
                scene.obstacle_to_signal_edits().or((!is_on_code).then_some("Select a byte, a code or a cell"))
            }
            (FloppyEdit::Clock | FloppyEdit::DetectedClock, _) if scene.stores_only_sectors() => Some(NO_SIGNAL),
            (FloppyEdit::Clock, _) => scene.cell_ns.is_none().then_some("Set the cell time first"),
            (FloppyEdit::DetectedClock, _) => {
                scene.clock_ns().is_none().then_some("This track's cell time is the detected one")
            }
        };
        Offer::unless(obstacle)
    }

    /// The edit for a button below the details.
    pub(super) fn likeliest_edit(&self) -> Option<Command> {
        let edits = [FloppyEdit::ProbableReading, FloppyEdit::Signal, FloppyEdit::Bytes];
        edits.into_iter().find(|edit| self.offer_edit(*edit).is_usable()).map(Command::from)
    }

    pub(super) fn run_edit(&mut self, edit: FloppyEdit, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        let scene = &self.scene;
        let track = scene.selection.track;
        let track_name = scene.disk.track_name(track);
        let (name, outcome) = match edit {
            FloppyEdit::Bytes => return self.switch_typing(ctx),
            FloppyEdit::Signal => return ask(SignalForm::new(scene), editor),
            FloppyEdit::ProbableReading => return ask(ReadingsForm::new(scene), editor),
            FloppyEdit::RewriteChecksum => {
                let Some(place) = scene.sector_to_edit() else { return };
                let name = format!("Rewrite the checksum of {}", scene.sector_name(place));
                (name, scene.disk.with_rewritten_checksums(place, scene.shown_revolution()))
            }
            FloppyEdit::Clock => {
                (format!("Decode {track_name} at another cell time"), scene.disk.with_clock(track, scene.cell_ns))
            }
            FloppyEdit::DetectedClock => {
                (format!("Decode {track_name} at the detected cell time"), scene.disk.with_clock(track, None))
            }
        };
        if matches!(edit, FloppyEdit::Clock | FloppyEdit::DetectedClock) {
            self.scene.cell_ns = None;
        }
        self.record(name, outcome, editor, actions);
    }

    /// Carries out what was typed, and what the pointer asked for.
    pub(super) fn take_edits(&mut self, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        self.take_typing(ctx, editor, actions);
        if let Some(edit) = self.editing.asked.take()
            && let Some(timeline) = self.scene.current_timeline()
        {
            let outcome =
                edit.apply(SignalEditor { disk: &self.scene.disk, track: timeline.track, view: &timeline.view });
            let name = format!("{}: {}", edit.name(), self.scene.disk.track_name(timeline.track));
            self.record(name, outcome, editor, actions);
        }
    }

    fn record(&self, name: String, outcome: Result<Disk, Refusal>, editor: &mut Editor, actions: &mut Actions) {
        match outcome {
            Ok(disk) => {
                actions.push(Notice::done(effect_in_words(&self.scene.disk, &disk, self.scene.selection.track)));
                editor.record(name, Image::Floppy(disk));
            }
            Err(problem) => actions.push(refusal(problem)),
        }
    }

    /// Shows the disk that an edit or an undo has made, at the same place.
    pub(super) fn take_edited(&mut self, ctx: &Context, disk: Disk) {
        let scene = &mut self.scene;
        let track = scene.selection.track;
        if !scene.selection.holds_on(&scene.disk, &disk) {
            scene.selection.part = Part::Track;
        }
        let edited = scene.selection.sector_ref().and_then(|place| disk.sector(place).edited.as_ref());
        let revolution = edited.map_or(scene.shown_revolution(), |mark| mark.revolution);
        // A clock that finds other sectors may count other revolutions.
        scene.revolution = Some(revolution.min(disk.decoded(track).revolutions.len() - 1));
        scene.disk = disk;
        scene.set_map(SectorMap::default());
        self.mapping = Some(start_mapping(ctx, scene.disk.clone()));
        // Made here and not in a job, so that no frame shows the old sectors under the new selection.
        let timeline = Arc::new(Timeline::new(&scene.disk, Wanted::by(scene)));
        self.timelines = Latest::ready(Wanted::by(scene), timeline);
        self.take_timeline();
    }
}

impl Selection {
    /// Whether what is selected on the disk `before` an edit is the same thing `after` it.
    fn holds_on(self, before: &Disk, after: &Disk) -> bool {
        let decoded = after.decoded(self.track);
        let sizes = |disk: &Disk| -> Vec<_> {
            disk.decoded(self.track).sectors.iter().map(|sector| sector.stored.data.len()).collect()
        };
        match self.part {
            Part::Sector(_) => decoded.sectors.len() == before.decoded(self.track).sectors.len(),
            Part::Bytes(_) => sizes(before) == sizes(after),
            Part::Revolution(revolution) => revolution < decoded.revolutions.len(),
            _ => true,
        }
    }
}

fn ask(form: Option<impl Form + 'static>, editor: &mut Editor) {
    if let Some(form) = form {
        editor.ask(form);
    }
}

/// Such as `Sector 5: edited, checksum holds`.
fn effect_in_words(before: &Disk, after: &Disk, track: usize) -> String {
    let old = &before.decoded(track).sectors;
    let new = after.decoded(track);
    let mut clauses = Vec::new();
    for sector in &new.sectors {
        let is_as_before = old.iter().any(|old| old.stored == sector.stored && old.standing() == sector.standing());
        if let Some(standing) = sector.standing().filter(|_| !is_as_before) {
            let fault = sector.data_sum.filter(|sum| !sum.holds()).map(|sum| format!(" ({})", sum.failure()));
            clauses.push(format!(
                "sector {}: {}{}",
                sector.stored.id.number,
                standing.name(),
                fault.unwrap_or_default()
            ));
        }
    }
    if clauses.is_empty() {
        let good = new.good_sectors().count();
        clauses.push(format!("{}: {good} good of {} sectors found", after.track_name(track), new.sectors.len()));
    }
    capitalised(&clauses.join("; "))
}
