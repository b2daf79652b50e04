//! A file that a sheet takes sectors from: raw bytes, or the samples of an audio file.

use std::path::{Path, PathBuf};

use super::probe::SectorStorage;
use crate::optical::{Fragment, RAW_SIZE};
use crate::present::text;
use crate::source::audio::Audio;
use crate::source::{Opening, Source};
use crate::{Progress, Result};

impl Fragment {
    /// All the samples of a WAV, FLAC, WavPack, Monkey's Audio, AIFF, Ogg Vorbis or MP3 file, with the last sector
    /// filled up with silence. Any other file gives `None`.
    pub fn from_audio_file(path: impl AsRef<Path>, progress: &Progress) -> Result<Option<Self>> {
        let (opening, _) = Opening::start(path.as_ref(), progress)?;
        let mut file = DataFile::new(Source::open(path)?, &opening)?;
        Ok(file.is_audio.then(|| {
            file.pad(0, &opening);
            file.fragment(SectorStorage::AUDIO, 0, file.records_from(0, RAW_SIZE as u32, &opening))
        }))
    }
}

#[derive(Clone)]
pub(super) struct DataFile {
    pub source: Source,
    /// Where the sectors start in `source`.
    offset: u64,
    /// The bytes from there on. An audio file that is cut off promises more than it holds.
    pub len: u64,
    pub is_audio: bool,
}

impl DataFile {
    pub fn raw(source: Source) -> Self {
        Self { len: source.len(), source, offset: 0, is_audio: false }
    }

    /// Tells audio from raw bytes by content.
    pub fn new(source: Source, opening: &Opening) -> Result<Self> {
        Ok(match Audio::open(&source, opening)? {
            Some(Audio { source, offset, len }) => Self { source, offset, len, is_audio: true },
            None => Self::raw(source),
        })
    }

    /// One for each path. A sheet may name a file hundreds of times, and lossy audio is decoded whole when opened.
    pub fn open_all(paths: &[PathBuf], opening: &Opening) -> Result<Vec<Self>> {
        let mut files = Vec::<Self>::new();
        for (at, path) in paths.iter().enumerate() {
            files.push(match paths[..at].iter().position(|earlier| earlier == path) {
                Some(earlier) => files[earlier].clone(),
                None => Self::new(opening.open(path)?, opening)?,
            });
        }
        Ok(files)
    }

    /// Fills the last sector of those from `from` on with silence.
    pub fn pad(&mut self, from: u64, opening: &Opening) {
        let held = self.len.saturating_sub(from);
        let zeros = held.next_multiple_of(RAW_SIZE as u64) - held;
        if zeros > 0 {
            opening
                .log(format!("The last sector of {} is filled up with {zeros} bytes of silence", self.source.name()));
            self.source = self.source.clone().padded(self.offset.saturating_add(self.len), zeros as usize);
            self.len += zeros;
        }
    }

    /// The records from `from` to the end. One that is there in part counts, so that it is found missing.
    pub fn records_from(&self, from: u64, stride: u32, opening: &Opening) -> u32 {
        let held = self.len.saturating_sub(from);
        let stride = u64::from(stride);
        if !held.is_multiple_of(stride) {
            let name = self.source.name();
            let rest = text::counted(held % stride, "byte");
            opening.warn(format!("{name} ends {rest} into a sector of {stride}; it may be cut off"));
        }
        held.div_ceil(stride).try_into().unwrap_or(u32::MAX)
    }

    pub fn read(&self, from: u64, len: usize) -> Result<Vec<u8>> {
        self.source
            .peek(self.offset.saturating_add(from), len.min(self.len.saturating_sub(from).try_into().unwrap_or(len)))
    }

    pub fn fragment(&self, shape: SectorStorage, from: u64, length: u32) -> Fragment {
        let offset = self.offset.saturating_add(from);
        if self.is_audio && shape == SectorStorage::AUDIO {
            Fragment::audio(self.source.clone(), offset, length)
        } else {
            shape.fragment(&self.source, offset, length)
        }
    }
}
