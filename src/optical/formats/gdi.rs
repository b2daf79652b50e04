//! Dreamcast GDI: the number of tracks, then a line for each with its address, control bits, sector size and file.

use std::path::PathBuf;

use super::data_file::DataFile;
use super::gd_rom::Pregaps;
use super::layout::{HIGH_DENSITY_START, Layout};
use super::locate::{Locator, Reference};
use super::probe::SectorStorage;
use crate::optical::{Disc, Lba, Medium, Track, TrackFlags, TrackMode};
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, SheetText, Source};
use crate::{Place, Result};

struct Row {
    number: u8,
    start: Lba,
    flags: TrackFlags,
    shape: SectorStorage,
    file: Reference,
    offset: u64,
}

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "gdi",
        title: "Dreamcast GDI",
        extensions: &["gdi"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "a count of tracks with their lines after it" },
        probe: claim,
    },
    read,
};

fn claim(probe: &Probe) -> Option<Claim> {
    /// A track's number, start, control and sector size come before its file.
    const LEADING_NUMBERS: usize = 4;
    let is_number = |word: &str| word.parse::<u32>().is_ok();
    let mut lines = probe.text().lines().map(str::trim).filter(|line| !line.is_empty());
    let has_count = is_number(lines.next()?);
    let mut words = lines.next()?.split_whitespace();
    let has_numbers = words.by_ref().take(LEADING_NUMBERS).all(is_number);
    Claim::Content.when(has_count && has_numbers && words.next().is_some())
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let (sheet, rows) = rows(file, opening)?;
    let references: Vec<_> = rows.iter().map(|row| row.file.clone()).collect();
    let paths = Locator::of_text(&sheet, opening).data_files(&references)?;
    let mut layout = Layout::new(Medium::Gd, file, opening);
    let mut pregaps = Pregaps::Unknown;
    for (at, (row, path)) in rows.iter().zip(&paths).enumerate() {
        let mut data = DataFile::new(opening.open(path)?, opening)?;
        if data.is_audio {
            data.pad(row.offset, opening);
        }
        let mut length = data.records_from(row.offset, row.shape.stride, opening).max(1);
        if let Some(next) = rows.get(at + 1).filter(|next| paths[at + 1] == *path && next.offset > row.offset) {
            length = ((next.offset - row.offset) / u64::from(row.shape.stride)).min(length.into()) as u32;
        }
        if row.start >= HIGH_DENSITY_START && at > 0 && rows[at - 1].start < HIGH_DENSITY_START {
            layout.begin_session();
        }
        layout.place = row.file.place;
        let fragments = vec![data.fragment(row.shape, row.offset, length)];
        let mut track = Track { flags: row.flags, fragments, ..Track::new(row.shape.mode) };
        let start = pregaps.restore(&mut layout, row.number, &mut track, row.start, opening);
        layout.put(row.number, track, start)?;
    }
    layout.finish()
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    let (sheet, rows) = rows(file, opening)?;
    Ok(Locator::of_text(&sheet, opening).present(&rows.into_iter().map(|row| row.file).collect::<Vec<_>>()))
}

fn rows(file: &Source, opening: &Opening) -> Result<(SheetText, Vec<Row>)> {
    let sheet = SheetText::read(file, opening)?;
    let mut lines = sheet.lines();
    let (first_line, count) = lines.next().unwrap_or_default();
    let parsed = lines.take(100).map(|(line, text)| row(line, text).map_err(|cause| sheet.error(line, cause)));
    let rows = parsed.collect::<Result<Vec<_>>>()?;
    if count.parse() != Ok(rows.len()) {
        return Err(sheet.error(first_line, format!("{count:.20} tracks are promised, and {} follow", rows.len())));
    }
    Ok((sheet, rows))
}

fn row(line: usize, mut text: &str) -> Result<Row, String> {
    let mut number = |what: &str| {
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        text = rest.trim_start();
        word.parse::<u32>().map_err(|_| format!("expected {what}, but found \"{word:.40}\""))
    };
    let track = number("a track number")?;
    let lba = number("an address")?;
    let control = number("4 for data or 0 for audio")?;
    let stride = number("a sector size")?;
    let flags = TrackFlags::from_control(control as u8);
    let mode = match stride {
        _ if !flags.contains(TrackFlags::DATA) => TrackMode::Audio,
        2336 => TrackMode::Mode2,
        _ => TrackMode::Mode1,
    };
    let shape = SectorStorage::of_stride(mode, stride)
        .ok_or_else(|| format!("{} cannot have {stride} bytes a sector", mode.name()))?;
    // Old dumpers put a negative number here, which no emulator heeds.
    let ending = text
        .rsplit_once(char::is_whitespace)
        .and_then(|(name, last)| Some((name.trim_end(), last.parse::<i64>().ok()?)));
    let (name, offset) = ending.unwrap_or((text, 0));
    Ok(Row {
        number: track.min(u8::MAX.into()) as u8,
        start: Lba(0) + lba,
        flags,
        shape,
        file: Reference { name: name.trim_matches('"').to_owned(), place: Place::Line(line) },
        offset: offset.max(0).unsigned_abs(),
    })
}
