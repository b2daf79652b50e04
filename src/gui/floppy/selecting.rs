//! The one selection that all views of a floppy share, and how it answers to findings, files and differences.

use std::ops::Range;

use super::FloppyView;
use super::scene::{Part, Selection, byte_at};
use super::track::Aim;
use crate::Class;
use crate::base::notes::PartKey;
use crate::base::proof::Soundness;
use crate::floppy::search::Located;
use crate::floppy::{Place, Report, SectorRef};
use crate::gui::app::commands::FloppyPane;
use crate::gui::panes::find::{Rank, Search};
use crate::gui::widgets::hex::ByteRange;
use crate::gui::workbench::editor::NotePlace;
use crate::gui::workbench::{KeptPlace, Pane, Selecting};
use crate::image::compare::pair::{PairCursor, PairPlace, SectorPair};

impl FloppyView {
    /// Makes the dump of the Differences pane the other side of the aligned lanes, if there is one.
    pub(super) fn align_with_compared(&mut self) {
        if let Some(compared) = &self.scene.compared {
            self.aligned.other.choose(Some(compared.second_disk().clone()));
        }
    }

    pub(super) fn select_aiming(&mut self, selection: Selection, aim: Aim) {
        // Another revolution of the same track is shown at the same place.
        let keeps_place = selection.track == self.scene.selection.track
            && matches!(selection.part, Part::Revolution(_) | Part::Revolutions);
        self.track.aim_at(if keeps_place { Aim::Stay } else { aim });
        self.scene.select(selection);
    }

    pub(super) fn open_aiming(&mut self, selection: Selection, aim: Aim) {
        self.select_aiming(selection, aim);
        self.pane = Pane::Own(FloppyPane::Track);
    }
}

impl Selection {
    fn of_sector(SectorRef { track, sector }: SectorRef) -> Self {
        Self::new(track, Part::Sector(sector))
    }

    /// With the cursor on the first of `bytes`.
    pub(super) fn of_bytes(SectorRef { track, sector }: SectorRef, bytes: Range<usize>) -> Self {
        let anchor = byte_at(sector, bytes.end.saturating_sub(1));
        Self::new(track, Part::Bytes(ByteRange { anchor, cursor: byte_at(sector, bytes.start) }))
    }
}

impl Selecting for FloppyView {
    type Report = Report;
    type Selection = Selection;

    fn selection(&self) -> Selection {
        self.scene.selection
    }

    fn select(&mut self, selection: Selection) {
        self.select_aiming(selection, Aim::Selection);
    }

    fn open(&mut self, selection: Selection) {
        self.open_aiming(selection, Aim::Selection);
    }

    fn open_match(&mut self, selection: Selection) {
        let is_of_cells = matches!(selection.part, Part::Stretch(_));
        self.select_aiming(selection, if is_of_cells { Aim::Selection } else { Aim::Cursor });
        if is_of_cells {
            // That is where they were found.
            self.scene.revolution = None;
        }
        if self.pane != Pane::Own(FloppyPane::Nibbles) {
            self.pane = Pane::Own(FloppyPane::Track);
        }
    }

    fn open_difference(&mut self, selection: Selection) {
        self.select(selection);
        self.align_with_compared();
        self.aligned.frame_selection();
        self.pane = Pane::Own(FloppyPane::Aligned);
    }

    fn go_to_hint(&self) -> &'static str {
        if self.scene.disk.heads().len() > 1 { "Track, or track/side/sector" } else { "Track, or track/sector" }
    }

    fn go_to(&mut self, place: &str) -> Result<(), String> {
        let head = self.scene.head_of(self.scene.selection.track);
        match self.scene.disk.locate_from(place, head).map_err(|error| error.sentence())? {
            Located::Track(track) => self.select(Selection::new(track, Part::Track)),
            Located::Sector(sector) => self.select(Selection::of_sector(sector)),
        }
        if !matches!(self.pane, Pane::Own(FloppyPane::Nibbles | FloppyPane::Sectors)) {
            self.pane = Pane::Own(FloppyPane::Track);
        }
        Ok(())
    }

    fn search(&self) -> Option<Search<Selection>> {
        Some(self.scene.search())
    }

    fn rank(&self) -> Rank {
        self.scene.rank()
    }

    fn at_finding(&self, finding: usize) -> Option<Selection> {
        Selection::of_finding(self.scene.findings().get(finding)?)
    }

    fn is_on_finding(&self, finding: usize) -> bool {
        self.scene.findings().get(finding).is_some_and(|finding| self.scene.selection.is_on(finding))
    }

    fn is_before_finding(&self, finding: usize) -> bool {
        let Some(track) = self.scene.findings().get(finding).and_then(|finding| finding.track_index) else {
            return false;
        };
        let selection = self.scene.selection;
        match selection.part {
            Part::Disk => true,
            Part::Track => track >= selection.track,
            _ => track > selection.track,
        }
    }

    fn at_statement(&self, places: &Vec<Place>) -> Option<Selection> {
        places.iter().find_map(|place| self.scene.selection_at(*place))
    }

    fn selected_sector(&self) -> Option<Range<u64>> {
        self.scene.bytes_of(self.scene.selection.sector_ref()?)
    }

    /// The first sector among them that the image has.
    fn at_bytes(&self, bytes: &Range<u64>) -> Option<Selection> {
        self.scene.map.sectors_in(bytes).iter().find_map(|sector| sector.source).map(Selection::of_sector)
    }

    fn at_byte(&self, position: u64) -> Option<Selection> {
        let sector = self.scene.map.sectors_in(&(position..position + 1)).first()?;
        let byte = (position - sector.bytes.start) as usize;
        Some(Selection::of_bytes(sector.source?, byte..byte + 1))
    }

    fn at_difference(&self, row: usize) -> Option<Selection> {
        let differing = self.scene.compared.as_ref()?.sectors.get(row)?;
        match (differing.source, differing.bytes.first()) {
            (Some(sector), Some((at, _))) => Some(Selection::of_bytes(sector, *at..at + 1)),
            (Some(sector), None) => Some(Selection::of_sector(sector)),
            (None, _) => differing.track.map(|track| Selection::new(track, Part::Track)),
        }
    }

    fn is_on_difference(&self, row: usize) -> bool {
        let selection = self.scene.selection;
        self.at_difference(row).is_some_and(|place| place == selection || place.shares_sector(selection))
    }

    fn pair_cursor(&self) -> Option<PairCursor> {
        let selection = self.scene.selection;
        let place = self.scene.compared.as_ref()?.place_of(selection.sector_ref()?)?;
        Some(PairCursor { place, byte: if let Part::Bytes(range) = selection.part { range.cursor.byte } else { 0 } })
    }

    fn at_pair(&self, PairCursor { place, byte }: PairCursor) -> Option<Selection> {
        let sector = self.scene.compared.as_ref()?.sector_at(place)?;
        (byte < self.scene.disk.sector(sector).stored.data.len()).then(|| Selection::of_bytes(sector, byte..byte + 1))
    }

    fn refine_pair(&self, place: PairPlace, pair: &mut SectorPair) {
        let Some(sector) = self.scene.compared.as_ref().and_then(|compared| compared.sector_at(place)) else { return };
        let class = self.scene.report.as_ref().and_then(|report| report.class_of_sector(sector.track, sector.sector));
        if class == Some(Class::Protection) && matches!(pair.first.soundness, Soundness::Bad(_) | Soundness::Absent) {
            pair.first.soundness = Soundness::Protection;
        }
    }

    fn noted_places(&self) -> Vec<NotePlace> {
        self.scene.noted.iter().map(|part| part.place.clone()).collect()
    }

    fn at_noted(&self, path: &[PartKey]) -> Option<Selection> {
        self.scene.noted.iter().find(|part| part.place.path == path).map(|part| part.selection)
    }

    fn kept_place(&self) -> Option<KeptPlace> {
        let selection = self.scene.selection;
        let sector = selection.sector().and_then(|sector| self.scene.decoded()?.sectors.get(sector));
        let sector = sector.map(|sector| sector.stored.id.number);
        let byte = if let Part::Bytes(range) = selection.part { Some(range.cursor.byte) } else { None };
        (selection.part != Part::Disk).then_some(KeptPlace::Floppy { track: selection.track, sector, byte })
    }

    fn at_kept_place(&self, place: KeptPlace) -> Option<Selection> {
        let disk = &self.scene.disk;
        let KeptPlace::Floppy { track, sector, byte } = place else { return None };
        disk.tracks().get(track)?;
        let Some(sector) = sector.and_then(|number| disk.decoded(track).sector_numbered(number)) else {
            return Some(Selection::new(track, Part::Track));
        };
        let sector = SectorRef { track, sector };
        let byte = byte.filter(|byte| *byte < disk.sector(sector).stored.data.len());
        Some(byte.map_or(Selection::of_sector(sector), |byte| Selection::of_bytes(sector, byte..byte + 1)))
    }

    fn note_places(&self) -> Vec<NotePlace> {
        self.scene.note_places()
    }
}
