//! SCL: the directory entries and the files of a TR-DOS disk, then a sum. They are laid out on an empty disk.

use super::Input;
use super::plain_extent::{cylinders_for, lose};
use super::trd::{self, ENTRY, MAX_FILES, SECTOR, SECTORS, TRACK, TYPE_80_DOUBLE, VOLUME_AT, VOLUME_MARK};
use crate::Result;
use crate::floppy::DiskParts;
use crate::floppy::model::sector::padded;
use crate::present::text::counted;
use crate::source::{Container, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "scl",
        title: "TR-DOS files (SCL)",
        extensions: &["scl"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature SINCLAIR" },
        probe: |probe| probe.signature(MAGIC),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const MAGIC: &[u8] = b"SINCLAIR";
/// An entry without its first sector and track.
const STORED_ENTRY: usize = ENTRY - 2;
/// The first byte of a deleted file's name.
const DELETED: u8 = 1;
const PASSWORD: std::ops::Range<usize> = 0x8EA..0x8F3;
const DELETED_COUNT_AT: usize = 0x8F4;
const LABEL: std::ops::Range<usize> = 0x8F5..0x8FD;

type Entry = [u8; STORED_ENTRY];

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor().at(MAGIC.len());
    let count = usize::from(file.u8()?);
    let entries = file.take(count * STORED_ENTRY)?.as_chunks::<STORED_ENTRY>().0;
    let file_bytes = entries.iter().map(sectors_of).sum::<usize>() * SECTOR;
    if count > MAX_FILES || TRACK + file_bytes >= trd::MAX_BYTES {
        let size = counted(file_bytes, "byte");
        return Err(input.error(format!("lists {} of {size}, more than a TR-DOS disk holds", counted(count, "file"))));
    }
    let shape = trd::shape(cylinders_for((TRACK + file_bytes).div_ceil(2 * TRACK).max(80)), 2);
    let stored = &file.rest()[..file.rest().len().min(file_bytes)];
    let image = padded(&[&first_track(entries, shape.sector_count()), stored].concat(), shape.bytes());
    let lost = (TRACK + stored.len()) / SECTOR..(TRACK + file_bytes) / SECTOR;
    let tracks = shape.tracks(&image, |index, sector| {
        if lost.contains(&index) {
            lose(sector);
        }
    });
    let mut parts = DiskParts { tracks, ..DiskParts::default() };
    input.opening.warn("An SCL holds only files. Their places, the volume's record and the free sectors are made up.");
    let summed = file.offset() as usize + file_bytes;
    if let Some(sum) = parts.or_lost(file.skip(file_bytes).and_then(|()| file.u32_le()))
        && sum != input.bytes[..summed].iter().map(|&byte| u32::from(byte)).sum::<u32>()
    {
        parts.loss = Some("the checksum over the file fails, so at least one byte has changed".to_owned());
    }
    Ok(parts)
}

fn sectors_of(entry: &Entry) -> usize {
    entry[STORED_ENTRY - 1].into()
}

/// The directory and the volume's record, for files that follow one another from the second track.
fn first_track(entries: &[Entry], disk_sectors: usize) -> Vec<u8> {
    let per_track = usize::from(SECTORS);
    let place = |sector: usize| [(sector % per_track) as u8, (sector / per_track) as u8];
    let mut track = Vec::new();
    let mut next = per_track;
    for entry in entries {
        track.extend(entry);
        track.extend(place(next));
        next += sectors_of(entry);
    }
    track.resize(VOLUME_AT, 0);
    track.extend(place(next));
    track.extend([TYPE_80_DOUBLE, entries.len() as u8]);
    track.extend(((disk_sectors - next) as u16).to_le_bytes());
    track.push(VOLUME_MARK);
    track.resize(TRACK, 0);
    track[PASSWORD].fill(b' ');
    track[DELETED_COUNT_AT] = entries.iter().filter(|entry| entry[0] == DELETED).count() as u8;
    track[LABEL].fill(b' ');
    track
}
