//! JVC: the sectors of a Color Computer's or a Dragon's disk, after a header of as many bytes as differ from the usual.

use super::Input;
use super::plain_content::Clues;
use super::plain_extent::{lose, shortfall};
use super::plain_geometry::PlainGeometry;
use crate::Result;
use crate::floppy::{DataMark, DiskParts, Encoding, Status, StoredSector};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "jvc",
        title: "Color Computer or Dragon (JVC)",
        extensions: &["jvc"],
        vague_extensions: &["dsk", "os9"],
        marking: Marking::Optional { guess: "has no known file system; by its name or size it is read as a JVC image" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SECTOR: usize = 256;
const SECTORS: u8 = 18;
const TRACK: usize = SECTORS as usize * SECTOR;
/// Sectors of a track, sides, size code, first sector's number, and whether each sector has a status byte.
const USUAL_HEADER: [u8; 5] = [SECTORS, 1, 1, 1, 0];
const MIN_CYLINDERS: u8 = 35;
const MAX_CYLINDERS: u8 = 86;
/// What a track of high density holds.
const MAX_TRACK_BYTES: usize = 21 * 512;
/// Bits of the controller's status.
const CRC_ERROR: u8 = 0x08;
const NOT_FOUND: u8 = 0x10;
const DELETED: u8 = 0x20;

/// The machines' own format.
pub(super) fn shape(cylinders: u8, heads: u8) -> PlainGeometry {
    PlainGeometry::sized(Encoding::IbmMfm, cylinders, heads, SECTORS, SECTOR)
}

struct Header {
    len: usize,
    shape: PlainGeometry,
    /// 1 where a status byte comes before each sector.
    status_len: usize,
    /// Whether a file system is where this shape has it.
    has_volume: bool,
}

impl Header {
    /// The header is what the file has beyond a multiple of 256 bytes, unless status bytes spoil that count.
    fn of(file: &Clues) -> Option<Self> {
        let full = Self::with_len(file, USUAL_HEADER.len()).filter(|header| header.status_len > 0 && header.fits(file));
        let by_len = || Self::with_len(file, file.len % SECTOR);
        full.or_else(by_len).filter(|header| header.len <= USUAL_HEADER.len() || header.fits(file))
    }

    fn with_len(file: &Clues, len: usize) -> Option<Self> {
        let mut fields = USUAL_HEADER;
        for (field, stated) in fields.iter_mut().zip(file.bytes::<5>(0)).take(len) {
            *field = stated;
        }
        let [sectors @ 1..=255, heads @ 1..=2, size_code @ 0..=3, first_number @ 0..=1, has_status] = fields else {
            return None;
        };
        let size = 128 << size_code;
        let status_len = usize::from(has_status != 0);
        let tracks = file.len.checked_sub(len)?.div_ceil(usize::from(sectors) * (size + status_len));
        let volume = volume_shape(file, len);
        let heads = match volume {
            Some(volume) if len < 2 => volume.heads,
            _ if len < 2 && tracks > MAX_CYLINDERS.into() => 2,
            _ => heads,
        };
        let stored = u8::try_from(tracks.div_ceil(heads.into())).ok()?;
        let cylinders = stored.max(volume.map_or(MIN_CYLINDERS, |volume| volume.cylinders));
        let shape =
            PlainGeometry { first_number, ..PlainGeometry::sized(Encoding::IbmMfm, cylinders, heads, sectors, size) };
        let is_floppy = cylinders <= MAX_CYLINDERS && usize::from(sectors) * size <= MAX_TRACK_BYTES;
        is_floppy.then_some(Self { len, shape, status_len, has_volume: volume.is_some() })
    }

    fn record_len(&self) -> usize {
        self.status_len + self.shape.sector_size()
    }

    fn file_len(&self) -> usize {
        self.len + self.shape.sector_count() * self.record_len()
    }

    fn fits(&self, file: &Clues) -> bool {
        file.len == self.file_len()
    }
}

fn claim(probe: &Probe) -> Option<Claim> {
    let file = Clues::of(probe.file);
    let is_named = file.is_named("jvc");
    let Some(header) = Header::of(&file) else { return Claim::Name.when(is_named) };
    // Without a header, 40 and 80 tracks have the sizes of a PC's disks.
    let has_own_size = header.len > 0 || header.shape == shape(MIN_CYLINDERS, 1);
    if header.has_volume {
        Some(Claim::Content)
    } else {
        Claim::Size.when(header.fits(&file) && (is_named || has_own_size)).or(Claim::Name.when(is_named))
    }
}

/// The least shape that the file system asks for, in sectors that begin at `start`.
fn volume_shape(file: &Clues, start: usize) -> Option<PlainGeometry> {
    os9_shape(file, start).or_else(|| dragon_shape(file, start)).or_else(|| basic_shape(file, start))
}

fn os9_shape(file: &Clues, start: usize) -> Option<PlainGeometry> {
    const FORMAT_AT: usize = 0x10;
    const TWO_SIDES: u8 = 1;
    let [0, high, low, SECTORS] = file.bytes(start) else { return None };
    let [format, 0, SECTORS] = file.bytes(start + FORMAT_AT) else { return None };
    let heads = 1 + (format & TWO_SIDES);
    let cylinders = u16::from_be_bytes([high, low]).div_ceil((SECTORS * heads).into());
    Some(shape(cylinders.try_into().ok()?, heads))
}

/// The directory's first sector ends with the cylinders, the sectors of a cylinder, and the complements of both.
fn dragon_shape(file: &Clues, start: usize) -> Option<PlainGeometry> {
    const DIRECTORY_CYLINDER: usize = 20;
    const SHAPE_AT: usize = 0xFC;
    for heads in [1, 2] {
        let found @ [cylinders, ..] =
            file.bytes::<4>(start + DIRECTORY_CYLINDER * usize::from(heads) * TRACK + SHAPE_AT);
        if found == [cylinders, SECTORS * heads, !cylinders, !(SECTORS * heads)] {
            return Some(shape(cylinders, heads));
        }
    }
    None
}

/// Disk BASIC's table has a byte for each granule: it is free, the last of a file, or followed by one that no other is.
fn basic_shape(file: &Clues, start: usize) -> Option<PlainGeometry> {
    const TABLE_AT: usize = 17 * TRACK + SECTOR;
    const GRANULES: usize = 68;
    const MAX_GRANULES: u8 = 160;
    let mut followers = std::collections::BTreeSet::new();
    let mut has_file = false;
    for entry in file.bytes::<GRANULES>(start + TABLE_AT) {
        match entry {
            0xFF => {}
            0xC0..=0xC9 => has_file = true,
            0..MAX_GRANULES if followers.insert(entry) => {}
            _ => return None,
        }
    }
    has_file.then(|| shape(MIN_CYLINDERS, 1))
}

fn read(input: &Input) -> Result<DiskParts> {
    let header = Header::of(&Clues::of(input.source)).ok_or_else(|| input.fits_no_disk())?;
    let body = &input.bytes[header.len..];
    if header.status_len == 0 {
        return Ok(input.whole_disk(&header.shape, body));
    }
    let records: Vec<_> = body.chunks_exact(header.record_len()).collect();
    let data: Vec<_> = records.iter().flat_map(|record| &record[header.status_len..]).copied().collect();
    Ok(DiskParts {
        tracks: header.shape.tracks_as_far_as(&data, |index, sector| apply_status(sector, records[index][0])),
        loss: (input.bytes.len() < header.file_len()).then(|| shortfall(data.len(), header.shape.bytes())),
        ..DiskParts::default()
    })
}

fn apply_status(sector: &mut StoredSector, status: u8) {
    if status & DELETED != 0 {
        sector.mark = DataMark::Deleted;
    }
    if status & NOT_FOUND != 0 {
        lose(sector);
    } else if status & CRC_ERROR != 0 {
        sector.status = Status::BadData;
    }
}
