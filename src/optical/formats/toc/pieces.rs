//! From a track's pieces, which may start and end at any sample, to fragments of whole sectors.

use std::collections::HashMap;

use super::SAMPLE_SIZE;
use crate::Result;
use crate::optical::formats::data_file::DataFile;
use crate::optical::formats::locate::Reference;
use crate::optical::formats::probe::SectorStorage;
use crate::optical::{Coding, Fragment, RAW_SIZE, TrackMode};
use crate::source::{Opening, Source};

pub(super) struct Piece {
    /// `None` stands for zeros.
    pub content: Option<Content>,
    /// In bytes; `None` stands for the rest of the file.
    pub len: Option<u64>,
}

pub(super) struct Content {
    pub file: Reference,
    /// The offset after `#`.
    pub base: Option<u64>,
    /// The bytes from there on, which only an audio statement gives.
    pub start: Option<u64>,
    pub is_swapped: bool,
}

struct Used {
    data: DataFile,
    /// The end of the last DATAFILE statement.
    data_end: u64,
    /// What audio statements without an offset count from.
    audio_base: u64,
}

/// A sheet's files by name.
#[derive(Default)]
pub(super) struct Files(HashMap<String, Used>);

impl Files {
    pub fn insert(&mut self, name: String, data: DataFile) {
        self.0.insert(name, Used { data, data_end: 0, audio_base: 0 });
    }

    /// The fragments, and for each piece the sectors up to its end.
    pub fn fragments(
        &mut self,
        pieces: &[Piece],
        shape: SectorStorage,
        opening: &Opening,
    ) -> Result<(Vec<Fragment>, Vec<u32>)> {
        let mut cutter = Cutter { shape, fragments: Vec::new(), seam: Vec::new(), is_seam_lost: false };
        let mut total = 0_u64;
        let mut ends = Vec::new();
        for piece in pieces {
            let content =
                piece.content.as_ref().and_then(|content| Some((content, self.0.get_mut(&content.file.name)?)));
            let run = content.map(|(content, used)| used.run(content, piece.len, shape, opening));
            let len = run.as_ref().map_or(piece.len.unwrap_or(0), |run| run.len);
            cutter.add(run.as_ref(), len)?;
            total = total.saturating_add(len);
            ends.push(total.div_ceil(shape.stride.into()).try_into().unwrap_or(u32::MAX));
        }
        let padding = (u64::from(shape.stride) - cutter.seam.len() as u64) % u64::from(shape.stride);
        cutter.add(None, padding)?;
        Ok((cutter.fragments, ends))
    }
}

/// Bytes of a file.
struct Run<'a> {
    data: &'a DataFile,
    from: u64,
    len: u64,
    coding: Coding,
}

impl Used {
    fn run(&mut self, content: &Content, len: Option<u64>, shape: SectorStorage, opening: &Opening) -> Run<'_> {
        // Some writers leave out the offsets in a file that tracks share, which cdrdao would read from its start again.
        let goes_on =
            content.base.is_none() && content.start.unwrap_or(0) == 0 && (1..self.data.len).contains(&self.data_end);
        if goes_on {
            opening.warn(format!(
                "{}no offset is given, so the data is taken to follow that before it",
                content.file.place
            ));
            self.audio_base = self.data_end;
        }
        let from = content.base.unwrap_or(self.audio_base).saturating_add(content.start.unwrap_or(0));
        let len = len.unwrap_or_else(|| match shape.mode {
            TrackMode::Audio if from < self.data.len && self.data.len.is_multiple_of(SAMPLE_SIZE) => {
                self.data.len - from
            }
            _ => u64::from(self.data.records_from(from, shape.stride, opening).max(1)) * u64::from(shape.stride),
        });
        if content.start.is_none() {
            self.data_end = from.saturating_add(len);
        }
        // Raw audio is big-endian to cdrdao.
        let is_swapped = shape.mode == TrackMode::Audio && self.data.is_audio == content.is_swapped;
        Run { data: &self.data, from, len, coding: if is_swapped { Coding::Swapped } else { Coding::Plain } }
    }
}

struct Cutter {
    shape: SectorStorage,
    fragments: Vec<Fragment>,
    /// The start of a sector that several pieces share.
    seam: Vec<u8>,
    is_seam_lost: bool,
}

impl Cutter {
    fn add(&mut self, run: Option<&Run>, len: u64) -> Result<()> {
        let stride = u64::from(self.shape.stride);
        let head = len.min((stride - self.seam.len() as u64) % stride);
        let whole = (len - head) / stride;
        let tail = (len - head) % stride;
        self.stitch(run, 0, head as usize)?;
        let length = whole.try_into().unwrap_or(u32::MAX);
        self.fragments.push(run.map_or(Fragment::gap(length), |run| {
            run.data.fragment(self.shape, run.from.saturating_add(head), length).with_coding(run.coding)
        }));
        self.stitch(run, len - tail, tail as usize)
    }

    fn stitch(&mut self, run: Option<&Run>, skipped: u64, len: usize) -> Result<()> {
        let mut bytes = run.map_or(Ok(vec![0; len]), |run| run.data.read(run.from.saturating_add(skipped), len))?;
        self.is_seam_lost |= bytes.len() < len;
        bytes.resize(len, 0);
        if run.is_some_and(|run| run.coding == Coding::Swapped) {
            let main = len.min(RAW_SIZE.saturating_sub(self.seam.len()));
            for pair in bytes[..main].as_chunks_mut::<2>().0.iter_mut() {
                pair.swap(0, 1);
            }
        }
        self.seam.extend(bytes);
        if self.seam.len() == self.shape.stride as usize {
            let sector = std::mem::take(&mut self.seam);
            let is_lost = std::mem::take(&mut self.is_seam_lost);
            let source = Source::from_bytes("a sector joined from pieces", if is_lost { Vec::new() } else { sector });
            self.fragments.push(self.shape.fragment(&source, 0, 1));
        }
        Ok(())
    }
}
