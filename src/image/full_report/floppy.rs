//! A floppy's layout.

use std::collections::BTreeSet;

use super::Block;
use crate::floppy::{Disk, Encoding};
use crate::present::table::Table;
use crate::present::text::listed;
use crate::{Progress, Result};

/// What neighbouring tracks must have in common to share a row.
#[derive(PartialEq)]
struct TrackFormat {
    head: u8,
    stored_as: &'static str,
    encoding: Option<Encoding>,
    numbers: BTreeSet<u8>,
    sizes: BTreeSet<usize>,
}

pub(super) fn layout(disk: &Disk, progress: &Progress) -> Result<Vec<Block<'static>>> {
    disk.decode_all(progress)?;
    let formats: Vec<_> = (0..disk.tracks().len()).map(|track| TrackFormat::of(disk, track)).collect();
    let mut table = Table::new(["Side", "Tracks", "Stored as", "Encoding", "Sectors found", "Bytes in each"]);
    let mut first = 0;
    for alike in formats.chunk_by(PartialEq::eq) {
        let last = first + alike.len() - 1;
        let mut tracks = disk.number(first).to_string();
        if last > first {
            tracks += &format!("–{}", disk.number(last));
        }
        table.push(None, alike[0].cells(tracks));
        first = last + 1;
    }
    Ok(vec![Block::Facts(disk.describe()), Block::Table(table.without_empty_columns())])
}

impl TrackFormat {
    fn of(disk: &Disk, track: usize) -> Self {
        let decoded = disk.decoded(track);
        let stored = &disk.tracks()[track];
        Self {
            head: stored.position.head,
            stored_as: stored.content.name(),
            encoding: decoded.encoding,
            numbers: decoded.sectors.iter().map(|sector| sector.stored.id.number).collect(),
            sizes: decoded.sectors.iter().map(|sector| sector.size()).collect(),
        }
    }

    fn cells(&self, tracks: String) -> Vec<String> {
        vec![
            self.head.to_string(),
            tracks,
            self.stored_as.to_owned(),
            self.encoding.map_or("none that is known", Encoding::title).to_owned(),
            self.numbers_in_words(),
            listed(&self.sizes, usize::MAX),
        ]
    }

    /// Such as `1–9, 66`.
    fn numbers_in_words(&self) -> String {
        let numbers = Vec::from_iter(self.numbers.iter().copied());
        let runs = numbers.chunk_by(|one, next| next - one == 1);
        listed(runs.map(run_in_words), usize::MAX)
    }
}

fn run_in_words(run: &[u8]) -> String {
    match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => listed(run, 1),
    }
}
