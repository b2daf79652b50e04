//! MAME's CHD, version 5, with the codecs and the metadata that `chdman createcd` and `createdvd` use.

use std::io::{self, Write};
use std::path::Path;

use chd::write::{ChdWriteOptions, ChdWriter, HunkCompressor};
use rayon::prelude::*;

use super::job::{big_endian, subchannel};
use super::placing::{Placed, Sessions, place};
use super::{Holds, Job, iso};
use crate::base::output::{OutputFile, Refusal};
use crate::optical::{Disc, Medium, RAW_SIZE, SUBCHANNEL_SIZE, Span, TrackMode};
use crate::{Error, Result};

const FRAME_SIZE: usize = RAW_SIZE + SUBCHANNEL_SIZE;
/// Each track is padded to a multiple of this many frames.
const TRACK_ALIGNMENT: u32 = 4;
/// Hunks that each core compresses between two writes.
const HUNKS_PER_CORE: usize = 32;

pub(super) fn losses(disc: &Disc) -> Result<Vec<String>, String> {
    if !disc.medium.has_cd_sectors() {
        let kind = (disc.medium != Medium::Dvd).then(|| format!("That the disc is a {}", disc.medium.name()));
        return Ok(iso::losses(disc)?.into_iter().chain(kind).collect());
    }
    Ok(Holds::SUBCHANNEL.raw_losses(disc, &place(disc, Sessions::Joined)?, written))
}

pub(super) fn write(job: &mut Job) -> Result<()> {
    let mut file = job.files.create(job.path)?;
    if job.disc.medium.has_cd_sectors() {
        write_cd(job, &mut file)?
    } else {
        write_dvd(job, &mut file)?
    }
    job.files.add(file)
}

fn write_dvd(job: &mut Job, file: &mut OutputFile) -> Result<()> {
    let span = iso::data_span(job.disc).map_err(|cause| job.refuse(cause))?;
    let mut hunks = Hunks::start(job.path, file, ChdWriteOptions::dvd())?;
    hunks.describe(b"DVD ", "")?;
    job.copy(span, |sector| hunks.put(sector.logical_block()))?;
    hunks.finish()
}

fn write_cd(job: &mut Job, file: &mut OutputFile) -> Result<()> {
    let tracks = place(job.disc, Sessions::Joined).map_err(|cause| job.refuse(cause))?;
    let has_subchannel = !job.disc.stored_subchannel().is_empty();
    let mut hunks = Hunks::start(job.path, file, ChdWriteOptions::cd())?;
    for (number, placed) in (1..).zip(&tracks) {
        hunks.describe(b"CHT2", &track_metadata(number, placed, if has_subchannel { "RW_RAW" } else { "NONE" }))?;
    }
    for placed in &tracks {
        let span = written(placed);
        job.copy_with_lead(placed.track, span, |sector| {
            hunks.put(&big_endian(sector))?;
            hunks.put(&if has_subchannel { subchannel(sector).interleaved() } else { [0; SUBCHANNEL_SIZE] })
        })?;
        (span.len()..span.len().next_multiple_of(TRACK_ALIGNMENT)).try_for_each(|_| hunks.put(&[0; FRAME_SIZE]))?;
    }
    hunks.finish()
}

/// A pregap is stored whole or not at all.
fn written(placed: &Placed) -> Span {
    if placed.written.start < placed.track.start() { placed.whole() } else { placed.written }
}

fn track_metadata(number: u8, placed: &Placed, form: &str) -> String {
    let mode = match placed.track.mode {
        TrackMode::Audio => "AUDIO",
        TrackMode::Mode1 => "MODE1_RAW",
        TrackMode::Mode2 | TrackMode::Mode2Formless => "MODE2_RAW",
    };
    let (span, pregap) = (written(placed), placed.track.start() - placed.silence.start);
    let pregap_mode = match pregap {
        0 => "MODE1".to_owned(),
        _ if span.start < placed.track.start() => format!("V{mode}"),
        _ => mode.to_owned(),
    };
    let (frames, pregap_form) = (span.len(), if pregap_mode.starts_with('V') { form } else { "NONE" });
    format!(
        "TRACK:{number} TYPE:{mode} SUBTYPE:{form} FRAMES:{frames} PREGAP:{pregap} PGTYPE:{pregap_mode} PGSUB:{pregap_form} POSTGAP:0"
    )
}

/// Compresses on every core, and writes in order.
struct Hunks<'a> {
    path: &'a Path,
    refusal: Refusal,
    writer: ChdWriter<&'a mut OutputFile>,
    compressors: Vec<HunkCompressor>,
    hunk_size: usize,
    pending: Vec<u8>,
}

impl<'a> Hunks<'a> {
    fn start(path: &'a Path, file: &'a mut OutputFile, options: ChdWriteOptions) -> Result<Self> {
        let hunk_size = options.sizes().0 as usize;
        let refusal = file.refusal();
        let writer = ChdWriter::new(file, options).map_err(failure(path, &refusal))?;
        let compressors = (0..rayon::current_num_threads()).map(|_| writer.compressor());
        let compressors = compressors.collect::<Result<_, _>>().map_err(failure(path, &refusal))?;
        Ok(Self { path, refusal, writer, compressors, hunk_size, pending: Vec::new() })
    }

    fn describe(&mut self, tag: &[u8; 4], text: &str) -> Result<()> {
        let value = [text.as_bytes(), &[0]].concat();
        self.writer.add_metadata(u32::from_be_bytes(*tag), &value[..], true).map_err(failure(self.path, &self.refusal))
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() < self.hunk_size * HUNKS_PER_CORE * self.compressors.len() {
            Ok(())
        } else {
            self.compress()
        }
    }

    /// Writes all whole hunks.
    fn compress(&mut self) -> Result<()> {
        let (size, whole) = (self.hunk_size, self.pending.len() - self.pending.len() % self.hunk_size);
        let shares = self.pending[..whole].par_chunks(size * HUNKS_PER_CORE).zip(&mut self.compressors);
        let compressed: Vec<Vec<_>> = shares
            .map(|(share, compressor)| share.chunks(size).map(|hunk| compressor.compress(hunk)).collect())
            .collect();
        for hunk in compressed.into_iter().flatten() {
            hunk.and_then(|hunk| self.writer.write_compressed_hunk(hunk)).map_err(failure(self.path, &self.refusal))?;
        }
        self.pending.drain(..whole);
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.compress()?;
        self.writer.write_all(&self.pending).map_err(|cause| self.refusal.explain(self.path, cause))?;
        self.writer.finish().map(drop).map_err(failure(self.path, &self.refusal))
    }
}

fn failure(path: &Path, refusal: &Refusal) -> impl Fn(chd::Error) -> Error {
    |cause| refusal.explain(path, io::Error::other(cause))
}
