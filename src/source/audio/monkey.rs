//! Monkey's Audio through `ape-decoder`, a frame at a time. Each frame has a CRC.

use std::io::BufReader;

use ape_decoder::{ApeDecoder, ApeInfo};

use super::{Audio, FRAME, Shape, failure};
use crate::Result;
use crate::source::{BlockDecoder, Blocked, Opening, Source, SourceReader, contained};

pub(super) const MAGIC: &[u8] = b"MAC ";
/// Above the 1,179,648 of the level "insane".
const MAX_SAMPLES_PER_BLOCK: u32 = 1 << 21;

struct Monkey {
    file: Source,
    info: ApeInfo,
}

fn decoder(file: &Source) -> Result<ApeDecoder<BufReader<SourceReader>>> {
    contained(|| ApeDecoder::new(BufReader::new(SourceReader::new(file.clone()))))
        .map_err(|cause| failure(file, format!("Monkey's Audio: {cause}")))
}

/// Of each channel.
pub(super) fn sample_count(file: &Source) -> Option<u64> {
    decoder(file).ok().map(|decoder| decoder.info().total_samples)
}

pub(super) fn open(file: &Source, opening: &Opening) -> Result<Audio> {
    let info = decoder(file)?.info().clone();
    opening.log(format!("{} is Monkey's Audio", file.name()));
    let shape = Shape {
        rate: info.sample_rate,
        channels: info.channels.into(),
        bits: info.bits_per_sample.into(),
        samples: info.total_samples,
    };
    shape.check(file, opening)?;
    if !(1..=MAX_SAMPLES_PER_BLOCK).contains(&info.blocks_per_frame) {
        return Err(failure(file, format!("frames of {} samples are not possible", info.blocks_per_frame)));
    }
    let source = Source::new(file.path(), Blocked::new(Monkey { file: file.clone(), info }));
    Ok(Audio { len: source.len(), offset: 0, source })
}

impl BlockDecoder for Monkey {
    fn len(&self) -> u64 {
        self.info.total_samples * FRAME as u64
    }

    fn block_len(&self) -> usize {
        self.info.blocks_per_frame as usize * FRAME
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        // Setting up a decoder costs little beside a frame.
        let mut decoder = decoder(&self.file)?;
        let bytes = contained(|| decoder.decode_frame(index as u32)).map_err(|cause| failure(&self.file, cause))?;
        let to_sample = if self.info.is_big_endian { i16::from_be_bytes } else { i16::from_le_bytes };
        let copies = if self.info.channels == 1 { 2 } else { 1 };
        let samples = bytes.as_chunks().0.iter().flat_map(|sample| std::iter::repeat_n(to_sample(*sample), copies));
        for (target, sample) in out.as_chunks_mut().0.iter_mut().zip(samples) {
            *target = sample.to_le_bytes();
        }
        Ok(())
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()
    }
}
