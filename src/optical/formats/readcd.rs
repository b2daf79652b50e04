//! `readcd -clone` and `readom -clone`: raw sectors with their subchannel in NAME, and the drive's full table of
//! contents in NAME.toc.

use std::path::{Path, PathBuf};

use super::drive_toc::{self, FULL_ENTRY_LEN, Form, HEADER_LEN};
use super::layout::Layout;
use super::locate::{Locator, Reference};
use super::probe::{self, SectorStorage};
use crate::Result;
use crate::optical::{Disc, Lba, Medium, RAW_SIZE, SUBCHANNEL_SIZE, Span, Track, TrackFlags, TrackMode};
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, Source};

const EXTENSION: &str = "toc";
const STRIDE: u32 = (RAW_SIZE + SUBCHANNEL_SIZE) as u32;
/// The modes of the first and last sector follow the table, and cdrtools fills the file up to an even length.
const MAX_SPARE_BYTES: u64 = 3;

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "readcd",
        title: "readcd clone",
        extensions: &[],
        vague_extensions: &[EXTENSION],
        marking: Marking::Required { mark: "a drive's full table of contents" },
        probe: claim,
    },
    read,
};

/// The name counts, since other dumpers keep the same table as `.fulltoc` beside sectors of another kind.
fn claim(probe: &Probe) -> Option<Claim> {
    const POINT_AT: usize = 3;
    let (header, entries) = probe.head.split_first_chunk::<HEADER_LEN>()?;
    let table_len = usize::from(u16::from_be_bytes([header[0], header[1]])) + 2;
    let has_whole_entries = table_len > HEADER_LEN && (table_len - HEADER_LEN).is_multiple_of(FULL_ENTRY_LEN);
    let fits_file = probe.file.len().checked_sub(table_len as u64).is_some_and(|spare| spare <= MAX_SPARE_BYTES);
    let starts_with_point = entries.get(POINT_AT).is_some_and(|point| *point != 0);
    Claim::Content.when(probe.extension == EXTENSION && has_whole_entries && fits_file && starts_with_point)
}

/// Whether `path` is named as the data file of a table beside it. Such a file needs no extension.
pub(super) fn is_named_by_toc(path: &Path, opening: &Opening) -> bool {
    opening.has(&path.with_added_extension(EXTENSION))
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    Ok(Locator::new(file.path(), opening).present(&[Reference::beside(file.path(), "*")]))
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let entries = drive_toc::entries(file, Form::Full)?;
    let paths = Locator::new(file.path(), opening).data_files(&[Reference::beside(file.path(), "*")])?;
    let data = opening.open(&paths[0])?;
    let mut layout = Layout::new(Medium::Cd, file, opening);
    for (at, (entry, next)) in entries.iter().zip(&entries[1..]).enumerate() {
        if entry.number > 99 {
            layout.begin_session();
            continue;
        }
        // What lies between LBA 0 and a late first track is a hidden one.
        let first = if at == 0 { entry.start.min(Lba(0)) } else { entry.start };
        let offset =
            u64::try_from(first.0).map_err(|_| layout.error("a track starts before LBA 0"))? * u64::from(STRIDE);
        let length = Span { start: first, end: next.start }.len();
        let fragment = SectorStorage { stride: STRIDE, ..SectorStorage::AUDIO }.fragment(&data, offset, length);
        let flags = TrackFlags::from_control(entry.adr_control);
        let data_mode = || probe::headers(&fragment).map_or(TrackMode::Mode1, |headers| headers.mode);
        let mode = if flags.contains(TrackFlags::DATA) { data_mode() } else { TrackMode::Audio };
        let pregap = (entry.start - first).unsigned_abs();
        let mut track = Track { flags, pregap, fragments: vec![fragment], ..Track::new(mode) };
        layout.reclaim_pregap(entry.number, &mut track, entry.start);
        layout.put(entry.number, track, entry.start)?;
    }
    layout.finish()
}
