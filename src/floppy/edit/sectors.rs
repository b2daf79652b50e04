//! Edits of a sector's bytes and checksums. Where the track has cells or flux, they become edits of those.

use std::sync::Arc;

use super::fields::Fields;
use super::splice::Patch;
use super::spread::{edited_reading, gives};
use super::{Basis, Refusal, SectorEdit, SignalEditor};
use crate::floppy::decode::Sector;
use crate::floppy::decode::view::TrackView;
use crate::floppy::encodings::FieldKind::{Address, AddressChecksum, Data, DataChecksum, DataMark, EndMark};
use crate::floppy::encodings::{DataField, Reading};
use crate::floppy::model::survey::commonest;
use crate::floppy::{Bits, Content, Disk, Encoding, SectorRef, Status, StoredSector};

/// One passage of the head over a sector that has a data field.
struct Passage<'a> {
    disk: &'a Disk,
    place: SectorRef,
    view: TrackView,
    reading: Reading,
    fields: Fields,
}

impl Disk {
    /// With `bytes` in a sector's data from `at` on. The checksum stays as it is stored. Of revolutions that serve
    /// equally well, `revolution` is the one that is changed.
    pub(crate) fn with_bytes(
        &self,
        place: SectorRef,
        revolution: usize,
        at: usize,
        bytes: &[u8],
    ) -> Result<Self, Refusal> {
        let sector = self.sector(place);
        let mut wanted = sector.stored.clone();
        let typed = at..at + bytes.len();
        wanted.data.get_mut(typed.clone()).ok_or(Refusal::PastTheEnd)?.copy_from_slice(bytes);
        if self.stores_only_sectors(place) {
            for read in wanted.other_reads.iter_mut().filter_map(|read| read.get_mut(typed.clone())) {
                read.copy_from_slice(bytes);
            }
            wanted.weak_mask.get_mut(typed).unwrap_or_default().fill(0);
            return self.with_stored(place, wanted, Basis::NoChecksum);
        }
        let passage = Passage::best(self, place, revolution)?;
        let is_chained = sector.encoding.is_apple_ii();
        let data_passes = sector.is_good() || sector.status() == Status::BadHeader && passage.data_passes();
        let (patches, basis) = match bytes {
            _ if data_passes => (passage.over_sound_data(&wanted), Basis::BlindChecksum),
            [value] if is_chained => (passage.in_own_nibbles(at, *value), Basis::StoredChecksum),
            // Each value of an Apple II field is in two nibbles, whose changes cancel in the checksum.
            _ if is_chained => (passage.over_bad_data(&wanted, typed), Basis::BlindChecksum),
            _ => (passage.over_bad_data(&wanted, typed), Basis::StoredChecksum),
        };
        passage.commit(patches, basis)
    }

    /// With the checksums of a bad sector made to fit what was read of it.
    pub(crate) fn with_rewritten_checksums(&self, place: SectorRef, revolution: usize) -> Result<Self, Refusal> {
        let stored = &self.sector(place).stored;
        if !matches!(stored.status, Status::BadData | Status::BadHeader) {
            return Err(if stored.has_data_field() { Refusal::NoChange } else { Refusal::NoDataField });
        }
        if self.stores_only_sectors(place) {
            let mut sound = StoredSector { status: Status::Good, error_code: None, ..stored.clone() };
            sound.other_reads.clear();
            sound.weak_mask.clear();
            return self.with_stored(place, sound, Basis::RewrittenChecksum);
        }
        Passage::best(self, place, revolution)?.written_anew(stored, Basis::RewrittenChecksum)
    }

    /// With `field`, which was chosen because it passes its checksum, as a sector's data.
    pub(crate) fn with_reading(&self, place: SectorRef, revolution: usize, field: &DataField) -> Result<Self, Refusal> {
        let wanted = with_field(&self.sector(place).stored, field);
        let basis = Basis::ChosenByChecksum;
        let over_its_fields =
            Passage::best(self, place, revolution).and_then(|passage| passage.written_anew(&wanted, basis));
        over_its_fields.or_else(|_| self.with_whole_sector(place, revolution, &wanted, basis))
    }

    /// For a sector whose marks no revolution gives alone: writes them too, with their sync, in the sector's place.
    fn with_whole_sector(
        &self,
        place: SectorRef,
        revolution: usize,
        wanted: &StoredSector,
        basis: Basis,
    ) -> Result<Self, Refusal> {
        let sector = self.sector(place);
        let (bits, lead) = Fields::written(sector.encoding, wanted).with_sync().ok_or(Refusal::DoesNotReadBack)?;
        let view = self.view(place.track, revolution, None);
        let start =
            view.cells_during(view.time_of_span(sector.span)).start.checked_sub(lead).ok_or(Refusal::Outside)?;
        let cells = start..view.bits.len().min(start + bits.len());
        let editor = SignalEditor { disk: self, track: place.track, view: &view };
        editor.with_patches(vec![Patch { cells, bits }], basis)?.if_it_reads_back(place.track, wanted)
    }

    fn if_it_reads_back(self, track: usize, wanted: &StoredSector) -> Result<Self, Refusal> {
        let is_wanted = |sector: &Sector| {
            sector.edited.is_some() && sector.stored.id.number == wanted.id.number && sector.stored.data == wanted.data
        };
        let reads_back = self.first_look().decoded(track).good_sectors().any(is_wanted);
        if reads_back { Ok(self) } else { Err(Refusal::DoesNotReadBack) }
    }

    fn stores_only_sectors(&self, place: SectorRef) -> bool {
        matches!(self.tracks()[place.track].content, Content::Sectors(_))
    }

    fn with_stored(&self, place: SectorRef, sector: StoredSector, basis: Basis) -> Result<Self, Refusal> {
        let old = self.sector(place);
        if sector == old.stored {
            return Err(Refusal::NoChange);
        }
        let mut edits = self.edits_of(place.track).cloned().unwrap_or_default();
        let known = old.edited.as_ref().and_then(|mark| edits.sectors.iter().position(|edit| *edit == mark.edit));
        if let Some(known) = known {
            edits.sectors[known].basis = basis;
        } else {
            let decoded = self.decoded(place.track);
            let start = decoded.moment(0, f64::from(old.span.start) * decoded.turn_ns());
            edits.sectors.push(SectorEdit {
                number: sector.id.number,
                start,
                basis,
                original: old.stored.data[..].into(),
            });
        }
        let mut content = self.tracks()[place.track].content.clone();
        if let Content::Sectors(track) = &mut content {
            Arc::make_mut(track).sectors[place.sector] = sector;
        }
        Ok(self.with_track(place.track, content, edits))
    }
}

impl<'a> Passage<'a> {
    /// The one that is edited already; or else one that gives the sector's best copy; or else any.
    fn best(disk: &'a Disk, place: SectorRef, preferred: usize) -> Result<Self, Refusal> {
        let sector = disk.sector(place);
        let revolutions = match &sector.edited {
            Some(mark) => vec![mark.revolution],
            None => std::iter::once(preferred).chain(0..disk.decoded(place.track).revolutions.len()).collect(),
        };
        let mut first = None;
        for passage in revolutions.into_iter().filter_map(|revolution| Self::of(disk, place, revolution)) {
            if gives(&passage.reading, sector) {
                return Ok(passage);
            }
            first.get_or_insert(passage);
        }
        first.ok_or(Refusal::NoDataField)
    }

    fn of(disk: &'a Disk, place: SectorRef, revolution: usize) -> Option<Self> {
        let view = disk.view(place.track, revolution, None);
        let found = match &disk.sector(place).edited {
            Some(mark) => edited_reading(disk.decoded(place.track), &view, mark)?,
            None => &view.sectors[view.find_sector(place.sector)?],
        };
        let reading = found.reading.clone();
        let is_whole = reading.data.as_ref()?.cells.end <= view.bits.len();
        let fields = Fields::read(&view.bits, &reading);
        is_whole.then_some(Self { disk, place, view, reading, fields })
    }

    fn sector(&self) -> &Sector {
        self.disk.sector(self.place)
    }

    fn data_passes(&self) -> bool {
        self.reading.data.as_ref().is_some_and(|data| data.sum.holds())
    }

    fn written(&self, sector: &StoredSector) -> Fields {
        Fields::written(self.reading.encoding, sector)
    }

    /// What `fields` read as, written anew. An invalid code becomes that of the value which it was taken for.
    fn as_read(&self, fields: &Fields) -> Option<StoredSector> {
        Some(with_field(&self.sector().stored, fields.reading.as_ref()?.data.as_ref()?))
    }

    /// The best copy passes, so it tells what every symbol and the checksum should be, whatever this revolution has.
    fn over_sound_data(&self, wanted: &StoredSector) -> Vec<Patch> {
        let mut patches = self.fields.patches(Data, &self.written(wanted));
        patches.extend(self.fields.patches(DataChecksum, &self.written(&self.sector().stored)));
        if self.sector().has_address() {
            patches.extend(self.sound_address(&self.written(wanted)));
        }
        patches.extend(self.usual_epilogue());
        patches
    }

    /// Leaves invalid codes elsewhere in the sector as they are, to be found and mended in their turn.
    fn over_bad_data(&self, wanted: &StoredSector, typed: std::ops::Range<usize>) -> Vec<Patch> {
        let Some(read) = self.as_read(&self.fields) else { return Vec::new() };
        let before = self.written(&read);
        let after = self.written(wanted);
        let own: Vec<_> = typed.flat_map(self.reading.encoding.codec().symbols_of_byte).collect();
        let changes = |index: &usize| own.contains(index) || before.patch_of_symbol(Data, *index, &after).is_some();
        let changed = (0..self.fields.symbols(Data).len()).filter(changes);
        changed.filter_map(|index| self.fields.patch_of_symbol(Data, index, &after)).collect()
    }

    /// One wrong nibble of an Apple II field spoils every byte after it. Changing a byte's own nibbles alone lets those
    /// bytes follow, and leaves the checksum to judge the result.
    fn in_own_nibbles(&self, byte: usize, value: u8) -> Vec<Patch> {
        let mut nibbles = (self.reading.encoding.codec().symbols_of_byte)(byte);
        nibbles.sort_unstable();
        let mut patches = Vec::new();
        for nibble in nibbles {
            let so_far = Fields::read(&self.fields.patched(&patches), &self.reading);
            let Some(mut wanted) = self.as_read(&so_far) else { break };
            wanted.data[byte] = value;
            patches.extend(so_far.patch_of_symbol(Data, nibble, &self.written(&wanted)));
        }
        patches
    }

    /// With the sector reading as `wanted`, under checksums that hold.
    fn written_anew(&self, wanted: &StoredSector, basis: Basis) -> Result<Disk, Refusal> {
        let mut kinds = vec![Data, DataChecksum];
        if self.reading.encoding.is_ibm() {
            // The checksum covers the mark, of which only two kinds are written.
            kinds.push(DataMark);
        }
        let written = self.written(wanted);
        let mut patches: Vec<_> = kinds.into_iter().flat_map(|kind| self.fields.patches(kind, &written)).collect();
        patches.extend(self.sound_address(&written));
        patches.extend(self.usual_epilogue());
        if patches.is_empty() {
            // The reading passes as it is, and was not trusted. Writing it once more records the decision.
            let cells = self.reading.data.as_ref().ok_or(Refusal::NoDataField)?.cells.clone();
            patches.push(Patch { bits: self.view.bits.slice(cells.clone()), cells });
        }
        self.commit(patches, basis)?.if_it_reads_back(self.place.track, wanted)
    }

    /// Nothing where this revolution's address holds.
    fn sound_address(&self, written: &Fields) -> Vec<Patch> {
        let kinds = [Address, AddressChecksum].into_iter().filter(|_| !self.reading.address_sum.holds());
        kinds.flat_map(|kind| self.fields.patches(kind, written)).collect()
    }

    /// An Apple II field that lost or gained a nibble ends in the wrong place, so the track's epilogue goes after it.
    fn usual_epilogue(&self) -> Option<Patch> {
        let others = self.disk.decoded(self.place.track).good_sectors().filter_map(|sector| sector.marks);
        let usual = commonest(others.map(|marks| marks.data_end))?;
        let [first, last] = self.fields.symbols(EndMark) else { return None };
        let cells = first.cells.start..last.cells.end;
        (!self.data_passes() && self.reading.marks?.data_end != usual)
            .then(|| Patch { cells, bits: Bits::from_bytes(usual.to_vec()) })
    }

    fn commit(&self, mut patches: Vec<Patch>, basis: Basis) -> Result<Disk, Refusal> {
        patches.sort_by_key(|patch| patch.cells.start);
        if matches!(self.reading.encoding, Encoding::IbmMfm | Encoding::AmigaMfm) {
            patches = self.fields.with_mfm_clocks(patches);
        }
        SignalEditor { disk: self.disk, track: self.place.track, view: &self.view }.with_patches(patches, basis)
    }
}

fn with_field(sector: &StoredSector, field: &DataField) -> StoredSector {
    StoredSector { data: field.bytes.clone(), tags: field.tags.clone(), mark: field.mark, ..sector.clone() }
}
