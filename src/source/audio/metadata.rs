//! What an audio file says of the disc that it holds.

use super::{flac, monkey, tags, wavpack};
use crate::Result;
use crate::source::Source;

const SHEET_KEY: &[u8] = b"cuesheet";

/// The formats that can carry a cue sheet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Codec {
    Flac,
    WavPack,
    Monkey,
}

#[derive(Default)]
pub(crate) struct Metadata {
    /// Of each channel. `None` if the encoder did not know.
    pub samples: Option<u64>,
    /// The text of the tag `CUESHEET`.
    pub sheet_tag: Option<Vec<u8>>,
    /// The body of FLAC's block `CUESHEET`.
    pub sheet_block: Option<Vec<u8>>,
}

impl Codec {
    pub fn of(file: &Source) -> Result<Option<Self>> {
        let magic = file.peek(tags::start_of_audio(file)?, flac::MAGIC.len())?;
        Ok(match &magic[..] {
            flac::MAGIC => Some(Self::Flac),
            wavpack::MAGIC => Some(Self::WavPack),
            monkey::MAGIC => Some(Self::Monkey),
            _ => None,
        })
    }
}

impl Metadata {
    /// A file in no [`Codec`] has none.
    pub fn of(file: &Source) -> Result<Self> {
        let samples = match Codec::of(file)? {
            None => return Ok(Self::default()),
            Some(Codec::Flac) => return flac::metadata(file),
            Some(Codec::WavPack) => wavpack::sample_count(file),
            Some(Codec::Monkey) => monkey::sample_count(file),
        };
        Ok(Self { samples, sheet_tag: tags::ape_item(file, SHEET_KEY)?, sheet_block: None })
    }
}
