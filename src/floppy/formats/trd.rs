//! TRD: the sectors of a TR-DOS disk. The file may end after its last file.

use super::Input;
use super::plain_content::Clues;
use super::plain_extent::cylinders_for;
use super::plain_geometry::PlainGeometry;
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "trd",
        title: "TR-DOS sectors",
        extensions: &["trd"],
        vague_extensions: &["dsk", "img"],
        marking: Marking::Optional { guess: "has no TR-DOS volume; by its name or size it is read as a TRD" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) const SECTOR: usize = 256;
pub(super) const SECTORS: u8 = 16;
pub(super) const TRACK: usize = SECTORS as usize * SECTOR;
/// An entry of the directory ends with the file's count of sectors, its first sector and its first track.
pub(super) const ENTRY: usize = 16;
pub(super) const MAX_FILES: usize = 128;
/// The first free sector and track, the disk's type, its files, its free sectors in two bytes, and [`VOLUME_MARK`].
pub(super) const VOLUME_AT: usize = 0x8E1;
pub(super) const VOLUME_MARK: u8 = 0x10;
pub(super) const TYPE_80_DOUBLE: u8 = 0x16;
const TYPE_40_DOUBLE: u8 = 0x17;
const TYPE_80_SINGLE: u8 = 0x18;
const TYPE_40_SINGLE: u8 = 0x19;
/// The directory counts tracks in one byte.
pub(super) const MAX_BYTES: usize = 256 * TRACK;
const MAX_SIDE_BYTES: usize = 86 * TRACK;

pub(super) fn shape(cylinders: u8, heads: u8) -> PlainGeometry {
    PlainGeometry::sized(Encoding::IbmMfm, cylinders, heads, SECTORS, SECTOR)
}

fn claim(probe: &Probe) -> Option<Claim> {
    let file = Clues::of(probe.file);
    if file.len <= MAX_BYTES && stated_shape(&file).is_some() {
        return Some(Claim::Content);
    }
    let has_size = file.len == shape_of(&file).bytes();
    file.is_named("trd").then_some(if has_size { Claim::Size } else { Claim::Name })
}

fn stated_shape(file: &Clues) -> Option<PlainGeometry> {
    let [0..SECTORS, _, kind, _, _, _, VOLUME_MARK] = file.bytes(VOLUME_AT) else { return None };
    match kind {
        TYPE_80_DOUBLE => Some(shape(80, 2)),
        TYPE_40_DOUBLE => Some(shape(40, 2)),
        TYPE_80_SINGLE => Some(shape(80, 1)),
        TYPE_40_SINGLE => Some(shape(40, 1)),
        _ => None,
    }
}

/// Formatters add cylinders without a word in the type.
fn shape_of(file: &Clues) -> PlainGeometry {
    let stated = stated_shape(file).unwrap_or(shape(80, 2));
    let heads = if file.len > MAX_SIDE_BYTES { 2 } else { stated.heads };
    let stored = (file.len / SECTOR).div_ceil(usize::from(SECTORS * heads));
    shape(cylinders_for(stored.max(stated.cylinders.into())), heads)
}

/// Where the last file ends. The volume's own pointer is often false.
fn used_bytes(file: &Clues) -> usize {
    let mut used = VOLUME_AT.next_multiple_of(SECTOR);
    for index in 0..MAX_FILES {
        let [1..=255, .., count, sector, track] = file.bytes::<ENTRY>(index * ENTRY) else { break };
        used = used.max(usize::from(track) * TRACK + (usize::from(sector) + usize::from(count)) * SECTOR);
    }
    used
}

fn read(input: &Input) -> Result<DiskParts> {
    let file = Clues::of(input.source);
    if file.len > MAX_BYTES {
        return Err(input.fits_no_disk());
    }
    let shape = shape_of(&file);
    let used = if stated_shape(&file).is_some() { used_bytes(&file) } else { shape.bytes() };
    Ok(input.disk_up_to(&shape, input.bytes, used))
}
