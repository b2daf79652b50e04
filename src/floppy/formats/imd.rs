//! ImageDisk: a comment, then IBM tracks with each sector's address, mark and outcome.

use super::Input;
use crate::Result;
use crate::floppy::encodings::code_of_size;
use crate::floppy::model::limits::MAX_TRACK_BYTES;
use crate::floppy::model::track::turn_alike;
use crate::floppy::{DataMark, DiskParts, Encoding, Position, SectorId, SectorTrack, Status, StoredSector, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "imd",
        title: "ImageDisk",
        extensions: &["imd"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature IMD" },
        probe: |probe| probe.signature(b"IMD "),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const END_OF_COMMENT: u8 = 0x1A;
const HAS_CYLINDER_MAP: u8 = 0x80;
const HAS_HEAD_MAP: u8 = 0x40;
/// In place of a size code: each sector's size follows.
const HAS_SIZE_MAP: u8 = 0xFF;
const MAX_TRACKS: usize = 512;

fn read(input: &Input) -> Result<DiskParts> {
    let end = memchr::memchr(END_OF_COMMENT, input.bytes).ok_or_else(|| input.error("ends inside its comment"))?;
    let mut file = input.cursor().at(end + 1);
    let mut parts = DiskParts::default();
    let (creator, comment) = input.bytes[..end].split_at(memchr::memchr(b'\n', &input.bytes[..end]).unwrap_or(end));
    parts.note("Creator", creator);
    parts.note("Comment", comment);
    // Transfers over CP/M and XMODEM pad a file with the same character.
    while file.rest().iter().any(|&byte| byte != END_OF_COMMENT) {
        if parts.tracks.len() == MAX_TRACKS {
            return Err(file.error(format!("has more than {MAX_TRACKS} tracks")));
        }
        let Some(track) = parts.or_lost(read_track(&mut file)) else { break };
        parts.tracks.push(track);
    }
    turn_alike(&mut parts.tracks);
    Ok(parts)
}

fn read_track(file: &mut Cursor) -> Result<Track> {
    let start = file.clone();
    let [mode @ 0..=5, cylinder, flags, count, size_code @ (0..=6 | HAS_SIZE_MAP)] = file.array()? else {
        return Err(start.error("no track begins here: its mode or its sector size is undefined"));
    };
    let head = flags & 1;
    let numbers = file.take(count)?;
    let mut map = |flag: u8, usual: u8| {
        if flags & flag == 0 { Ok(vec![usual; count.into()]) } else { file.take(count).map(<[u8]>::to_vec) }
    };
    let cylinders = map(HAS_CYLINDER_MAP, cylinder)?;
    let heads = map(HAS_HEAD_MAP, head)?;
    let size = |_| if size_code == HAS_SIZE_MAP { file.u16_le().map(usize::from) } else { Ok(128 << size_code) };
    let sizes = (0..count).map(size).collect::<Result<Vec<_>>>()?;
    if sizes.iter().sum::<usize>() > MAX_TRACK_BYTES {
        return Err(start.error("a track is far larger than any floppy's"));
    }
    let mut sectors = Vec::new();
    for (at, size) in sizes.into_iter().enumerate() {
        let detail = code_of_size(size);
        sectors.push(read_sector(
            file,
            SectorId { cylinder: cylinders[at], head: heads[at], number: numbers[at], detail },
            size,
        )?);
    }
    // 300 kbit/s is a double-density disk in a drive that turns faster.
    let mfm_cell_ns = if mode % 3 == 0 { 1000.0 } else { 2000.0 };
    let (encoding, cell_ns) =
        if mode < 3 { (Encoding::IbmFm, 2.0 * mfm_cell_ns) } else { (Encoding::IbmMfm, mfm_cell_ns) };
    Ok(Track::new(Position::new(cylinder, head), SectorTrack::ibm(encoding, cell_ns, sectors)))
}

fn read_sector(file: &mut Cursor, id: SectorId, size: usize) -> Result<StoredSector> {
    let flags = match file.u8()? {
        0 => return Ok(StoredSector { status: Status::NoData, ..StoredSector::new(id, Vec::new()) }),
        kind @ 1..=8 => kind - 1,
        kind => return Err(file.error(format!("{kind} is no kind of sector"))),
    };
    let data = if flags & 1 == 0 { file.take(size)?.to_vec() } else { vec![file.u8()?; size] };
    let mark = if flags & 2 == 0 { DataMark::Normal } else { DataMark::Deleted };
    Ok(StoredSector {
        mark,
        status: if flags & 4 == 0 { Status::Good } else { Status::BadData },
        ..StoredSector::new(id, data)
    })
}
