//! Edits of one revolution's cells and transitions, and the record that they leave.

use std::ops::Range;

use super::fields::Fields;
use super::splice::{self, ANCHOR_CELLS, Patch, SAME_TIME_NS, Splice};
use super::spread::cells_of;
use super::{Basis, Moment, SectorEdit, TrackEdits};
use crate::floppy::decode::Decoded;
use crate::floppy::decode::view::{CELL_NS, TrackView, ViewSector};
use crate::floppy::encodings::FieldKind;
use crate::floppy::{Bits, Content, Disk, Status, Track, flaw};

/// The cells before an address mark that a sector may need in order to be found.
const SYNC_CELLS: usize = 64;
/// The cells that one edit may write. A revolution of a high-density track has twice as many.
const MAX_NEW_CELLS: usize = 100_000;

/// Why an edit is not made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("this image stores only sectors, and no cells or flux")]
    NoSignal,
    #[error("that is what the track holds already")]
    NoChange,
    #[error("that place is not in this revolution")]
    Outside,
    #[error("sector {number} is edited in revolution {}, and is read from there alone", revolution + 1)]
    EditedElsewhere { number: u8, revolution: usize },
    #[error("the lanes show this sector as reconstructed; turn that off to edit the revolution's own cells")]
    CellsAreBelieved,
    #[error("no revolution has a data field for this sector; mend its marks first")]
    NoDataField,
    #[error("the bytes would run past the end of the sector")]
    PastTheEnd,
    #[error("the sector does not read back as it was written")]
    DoesNotReadBack,
    #[error("no floppy could have such a track")]
    Impossible,
}

/// Makes edited disks out of one revolution of a track, as it is laid out at the track's own cell time.
#[derive(Clone, Copy)]
pub(crate) struct SignalEditor<'a> {
    pub disk: &'a Disk,
    pub track: usize,
    pub view: &'a TrackView,
}

/// A sector whose reading an edit bears on.
struct Touched<'a> {
    found: &'a ViewSector,
    view: &'a TrackView,
}

impl SignalEditor<'_> {
    /// With `bits` in the place of `cells`. They may be more or fewer.
    pub fn with_cells(&self, mut cells: Range<usize>, bits: &Bits) -> Result<Disk, Refusal> {
        if cells.end > self.view.bits.len() || bits.len() > MAX_NEW_CELLS {
            return Err(Refusal::Outside);
        }
        let mut new = 0..bits.len();
        while !cells.is_empty() && !new.is_empty() && self.view.bits.get(cells.start) == bits.get(new.start) {
            cells.start += 1;
            new.start += 1;
        }
        while !cells.is_empty() && !new.is_empty() && self.view.bits.get(cells.end - 1) == bits.get(new.end - 1) {
            cells.end -= 1;
            new.end -= 1;
        }
        if cells.is_empty() && new.is_empty() {
            return Err(Refusal::NoChange);
        }
        let basis = self.basis_of_change_in(&cells);
        let splice =
            Splice::of_patch(self.decoded(), self.view, &Patch { cells: cells.clone(), bits: bits.slice(new) });
        self.commit(vec![splice], &[cells], basis)
    }

    /// Without the transitions at the times `removed`, and with new ones at `added`. No other transition moves.
    pub fn with_transitions(&self, removed: &[f64], added: &[f64]) -> Result<Disk, Refusal> {
        let view = self.view;
        let times = || removed.iter().chain(added).copied();
        let first = times().reduce(f64::min).ok_or(Refusal::NoChange)?;
        let last = times().fold(first, f64::max);
        let shown = view.time_of(0..view.bits.len());
        if !times().all(|ns| shown.contains(&ns)) {
            return Err(Refusal::Outside);
        }
        let cells = view.cells_during(first..last);
        let changed = view.time_of(cells.clone());
        let from = changed.start - view.cell_ns / 2.0;
        let to = changed.end + view.cell_ns / 2.0;
        let is_removed = |ns: &f64| removed.iter().any(|gone| (gone - ns).abs() < SAME_TIME_NS);
        let present = &view.transitions[view.transitions_during(from + SAME_TIME_NS..to - SAME_TIME_NS)];
        let mut transitions: Vec<_> =
            present.iter().filter(|ns| !is_removed(ns)).chain(added).map(|ns| ns - from).collect();
        transitions.sort_by(f64::total_cmp);
        let splice = Splice {
            start: self.decoded().moment(view.revolution, from),
            old_ns: to - from,
            new_ns: to - from,
            transitions,
            changed: changed.start - from..changed.end - from,
        };
        let basis = self.basis_of_change_in(&cells);
        self.commit(vec![splice], &[cells], basis)
    }

    /// `patches` are rising, and do not overlap.
    pub(super) fn with_patches(&self, patches: Vec<Patch>, basis: Basis) -> Result<Disk, Refusal> {
        let patches = self.joined(patches);
        let splices = patches.iter().map(|patch| Splice::of_patch(self.decoded(), self.view, patch)).collect();
        let changed: Vec<_> = patches.into_iter().map(|patch| patch.cells).collect();
        self.commit(splices, &changed, basis)
    }

    /// Patches that would be timed from each other's cells become one.
    fn joined(&self, patches: Vec<Patch>) -> Vec<Patch> {
        let mut joined: Vec<Patch> = Vec::new();
        for patch in patches {
            match joined.last_mut() {
                Some(last) if patch.cells.start <= last.cells.end + 2 * ANCHOR_CELLS => {
                    last.bits.append(&self.view.bits, last.cells.end..patch.cells.start);
                    last.bits.append(&patch.bits, 0..patch.bits.len());
                    last.cells.end = patch.cells.end;
                }
                _ => joined.push(patch),
            }
        }
        joined
    }

    fn decoded(&self) -> &Decoded {
        self.disk.decoded(self.track)
    }

    /// To change a checksum's own cells is to rewrite it.
    fn basis_of_change_in(&self, cells: &Range<usize>) -> Basis {
        let is_rewritten = |found: &ViewSector| {
            let fields = Fields::read(&self.view.bits, &found.reading);
            let mut symbols =
                [FieldKind::AddressChecksum, FieldKind::DataChecksum].into_iter().flat_map(|kind| fields.symbols(kind));
            symbols.any(|symbol| overlap(&symbol.cells, cells))
        };
        let mut touched = self.view.sectors.iter().filter(|found| overlap(&cells_of(&found.reading), cells));
        if touched.any(is_rewritten) { Basis::RewrittenChecksum } else { Basis::StoredChecksum }
    }

    fn commit(&self, splices: Vec<Splice>, changed: &[Range<usize>], basis: Basis) -> Result<Disk, Refusal> {
        let track = &self.disk.tracks()[self.track];
        if matches!(track.content, Content::Sectors(_)) {
            return Err(Refusal::NoSignal);
        }
        let mut edits = self.disk.edits_of(self.track).cloned().unwrap_or_default();
        let content = splice::apply(&track.content, self.decoded(), splices, &mut edits);
        if content == track.content {
            return Err(Refusal::NoChange);
        }
        if flaw(&Track { content: content.clone(), ..track.clone() }).is_some() {
            return Err(Refusal::Impossible);
        }
        // An edit can make a sector appear or vanish, so both sides of it are looked at.
        let draft = self.disk.with_track(self.track, content.clone(), edits.clone()).first_look();
        let after = draft.view(self.track, self.view.revolution, None);
        let times: Vec<_> = changed.iter().map(|cells| self.view.time_of(cells.clone())).collect();
        for touched in touched_in(self.view, &after, &times).chain(touched_in(&after, self.view, &times)) {
            self.record(&mut edits, &touched, basis)?;
        }
        Ok(self.disk.with_track(self.track, content, edits))
    }

    fn record(&self, edits: &mut TrackEdits, Touched { found, view }: &Touched, basis: Basis) -> Result<(), Refusal> {
        let decoded = self.decoded();
        let start_ns = view.edges[found.reading.address.start];
        let start = decoded.moment(self.view.revolution, start_ns);
        let number = found.reading.id.number;
        if let Some(known) = edits.sectors.iter_mut().find(|known| decoded.is_same_passage(known.start, start)) {
            known.number = number;
            known.basis = known.basis.followed_by(basis);
            return Ok(());
        }
        let index = if std::ptr::eq(*view, self.view) { found.sector } else { self.sector_starting_at(start) };
        let old = index.map(|index| &decoded.sectors[index]);
        let ns = view.time_of(found.reading.cells());
        if view.corrections.iter().any(|correction| ns.contains(&correction.time())) {
            return Err(Refusal::CellsAreBelieved);
        }
        if let Some(mark) = old.and_then(|old| old.edited.as_ref()) {
            return Err(Refusal::EditedElsewhere { number, revolution: mark.revolution });
        }
        let passed_before = std::ptr::eq(*view, self.view) && found.reading.status() == Status::Good;
        let first_basis = match old {
            Some(old) if old.is_good() => Basis::BlindChecksum,
            // The decoder did not trust this reading, and nothing but its checksum speaks for it.
            _ if passed_before => Basis::ChosenByChecksum,
            _ => Basis::StoredChecksum,
        };
        let original = old.map_or(&[][..], |old| &old.stored.data).into();
        edits.sectors.push(SectorEdit { number, start, basis: first_basis.followed_by(basis), original });
        Ok(())
    }

    /// The sector that other revolutions give in the place of one that this one did not.
    fn sector_starting_at(&self, start: Moment) -> Option<usize> {
        let decoded = self.decoded();
        let rotation = &decoded.passes[start.capture].rotation;
        let turns = rotation.turns_at(start.ns);
        decoded.sectors.iter().position(|sector| {
            let angle = f64::from(sector.span.start);
            let ns = rotation.time_at(angle + (turns - angle).round());
            decoded.is_same_passage(Moment { ns, ..start }, start)
        })
    }
}

impl Disk {
    /// With a track decoded at this cell time; without one, at the one that is detected.
    pub(crate) fn with_clock(&self, track: usize, clock_ns: Option<f64>) -> Result<Self, Refusal> {
        let content = &self.tracks()[track].content;
        let edits = self.edits_of(track).cloned().unwrap_or_default();
        if matches!(content, Content::Sectors(_)) {
            Err(Refusal::NoSignal)
        } else if clock_ns.is_some_and(|ns| !CELL_NS.contains(&ns)) {
            Err(Refusal::Impossible)
        } else if clock_ns == edits.clock_ns {
            Err(Refusal::NoChange)
        } else {
            Ok(self.with_track(track, content.clone(), TrackEdits { clock_ns, ..edits }))
        }
    }
}

impl Basis {
    /// Once a checksum proves nothing, no later edit makes it count again.
    pub(super) fn followed_by(self, next: Self) -> Self {
        match (self, next) {
            (_, Self::StoredChecksum) | (Self::RewrittenChecksum | Self::ChosenByChecksum, Self::BlindChecksum) => self,
            _ => next,
        }
    }
}

/// The sectors of `view` in which something `changed`, and those after a change in their sync that `other` lacks.
fn touched_in<'a>(
    view: &'a TrackView,
    other: &'a TrackView,
    changed: &'a [Range<f64>],
) -> impl Iterator<Item = Touched<'a>> {
    let is_touched = move |found: &&ViewSector| {
        let ns = view.time_of(cells_of(&found.reading));
        let sync_ns = SYNC_CELLS as f64 * view.cell_ns;
        let is_twin = |twin: &ViewSector| (other.edges[twin.reading.address.start] - ns.start).abs() < sync_ns;
        let lead_ns = if other.sectors.iter().any(is_twin) { 0.0 } else { sync_ns };
        changed.iter().any(|change| overlap(&(ns.start - lead_ns..ns.end), change))
    };
    view.sectors.iter().filter(is_touched).map(move |found| Touched { found, view })
}

/// An empty range counts if it lies inside the other.
fn overlap<T: PartialOrd>(one: &Range<T>, other: &Range<T>) -> bool {
    one.start < other.end && other.start < one.end
}
