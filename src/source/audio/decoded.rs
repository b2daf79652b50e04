//! Audio through Symphonia. Lossless files are decoded where they are read; lossy ones cannot be entered at an exact
//! sample, and are decoded once from the start.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, MediaSourceStreamOptions};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::units::Timestamp;

use super::{Audio, FRAME, MAX_FRAMES, RATE, failure, too_long, warn_of_one_channel};
use crate::source::spool::Spool;
use crate::source::{Backing, Opening, Source, SourceReader, contained};
use crate::{Place, Result};

/// Decoding this far ahead is cheaper than seeking.
const NEAR: u64 = 1 << 17;
/// Encoders differ by a packet or two in what they count.
const LENGTH_TOLERANCE: u64 = 4 * 1152 * FRAME as u64;
const IDLE_DECODERS: usize = 8;

impl MediaSource for SourceReader {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.source().len())
    }
}

pub(super) fn open(file: &Source, opening: &Opening) -> Result<Audio> {
    let decoder = Decoder::new(file)?;
    let name = file.name();
    let format = decoder.codec.codec_params();
    let is_lossy = [CODEC_ID_MP3, CODEC_ID_VORBIS].contains(&format.codec);
    opening.log(format!("{name} is {} audio", decoder.codec.codec_info().short_name));
    if is_lossy {
        opening.warn(format!("{name} is lossy audio: its samples are not those of the disc"));
    } else if let Some(bits) = format.bits_per_sample.filter(|bits| *bits != 16) {
        opening.warn(format!("{name} has {bits}-bit samples, which are read as a CD's 16 bits"));
    }
    if format.channels.as_ref().is_some_and(|channels| channels.count() == 1) {
        warn_of_one_channel(file, opening);
    }
    // Without the encoder's tag, which also gives the delay, the length of an MP3 file is a guess.
    let promised =
        decoder.frames.filter(|frames| decoder.has_delay && *frames < MAX_FRAMES).unwrap_or(0) * FRAME as u64;
    let source = match decoder.frames.filter(|frames| !is_lossy && (1..MAX_FRAMES).contains(frames)) {
        Some(frames) => {
            let seekable = Seekable { file: file.clone(), len: frames * FRAME as u64, idle: Mutex::default() };
            Source::new(file.path(), seekable)
        }
        None => decode_all(decoder, opening)?,
    };
    let is_cut_off = source.len() + LENGTH_TOLERANCE < promised;
    Ok(Audio { len: if is_cut_off { promised } else { source.len() }, offset: 0, source })
}

fn decode_all(mut decoder: Decoder, opening: &Opening) -> Result<Source> {
    let mut spool = Spool::new(decoder.file.path());
    let progress = opening.progress();
    progress.begin(format!("Decoding {}", decoder.file.name()), decoder.frames.unwrap_or(0));
    let mut frames = 0;
    while decoder.advance()?.is_some() {
        spool.push(&decoder.samples)?;
        frames += (decoder.samples.len() / FRAME) as u64;
        if frames > MAX_FRAMES {
            return Err(too_long(&decoder.file));
        }
        progress.advance((decoder.samples.len() / FRAME) as u64)?;
    }
    spool.finish()
}

struct Decoder {
    file: Source,
    reader: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track: u32,
    frames: Option<u64>,
    has_delay: bool,
    /// The packet that was decoded last, and its byte offset among all samples.
    samples: Vec<u8>,
    start: u64,
}

impl Decoder {
    fn new(file: &Source) -> Result<Self> {
        let stream =
            MediaSourceStream::new(Box::new(SourceReader::new(file.clone())), MediaSourceStreamOptions::default());
        let probe = symphonia::default::get_probe();
        let reader =
            contained(|| probe.probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default()))
                .map_err(|cause| failure(file, cause))?;
        let track = reader.default_track(TrackType::Audio).ok_or_else(|| failure(file, "it has no audio track"))?;
        let format = track.codec_params.as_ref().and_then(|format| format.audio());
        let format = format.ok_or_else(|| failure(file, "its coding is unknown"))?;
        let rate = format.sample_rate.unwrap_or(0);
        let channels = format.channels.as_ref().map_or(2, |set| set.count());
        if rate != RATE || channels > 2 {
            let cause = format!("has {channels} channels at {rate} Hz, and a CD has 2 at {RATE} Hz; convert it first");
            return Err(file.malformed(Place::File, cause));
        }
        let codec =
            contained(|| symphonia::default::get_codecs().make_audio_decoder(format, &AudioDecoderOptions::default()))
                .map_err(|cause| failure(file, cause))?;
        let (track, frames, has_delay) = (track.id, track.num_frames, track.delay.is_some());
        Ok(Self { file: file.clone(), reader, codec, track, frames, has_delay, samples: Vec::new(), start: 0 })
    }

    fn held(&self) -> Range<u64> {
        self.start..self.start + self.samples.len() as u64
    }

    /// Decodes the next packet, and gives `None` at the end.
    fn advance(&mut self) -> Result<Option<()>> {
        let step = || -> symphonia::core::errors::Result<_> {
            while let Some(packet) = self.reader.next_packet()? {
                if packet.track_id == self.track {
                    let sound = self.codec.decode(&packet)?;
                    let mut samples = Vec::<i16>::new();
                    sound.copy_to_vec_interleaved(&mut samples);
                    if sound.num_planes() == 1 {
                        samples = samples.into_iter().flat_map(|sample| [sample; 2]).collect();
                    }
                    self.samples = samples.into_iter().flat_map(i16::to_le_bytes).collect();
                    self.start = packet.pts.get().clamp(0, MAX_FRAMES as i64) as u64 * FRAME as u64;
                    return Ok(Some(()));
                }
            }
            Ok(None)
        };
        contained(step).map_err(|cause| failure(&self.file, cause))
    }

    fn is_near(&self, offset: u64) -> bool {
        (self.start..self.held().end + NEAR).contains(&offset)
    }

    /// Goes to `offset` or somewhat before it.
    fn seek(&mut self, offset: u64) -> Result<()> {
        let to = SeekTo::Timestamp { ts: Timestamp::new((offset / FRAME as u64) as i64), track_id: self.track };
        contained(|| self.reader.seek(SeekMode::Accurate, to)).map_err(|cause| failure(&self.file, cause))?;
        self.codec.reset();
        self.samples.clear();
        self.start = 0;
        Ok(())
    }

    fn read(&mut self, wanted: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        if !self.is_near(wanted.start) {
            self.seek(wanted.start)?;
        }
        let mut at = wanted.start;
        while at < wanted.end {
            let held = self.held();
            if held.contains(&at) {
                let end = held.end.min(wanted.end);
                out.extend_from_slice(&self.samples[(at - held.start) as usize..(end - held.start) as usize]);
                at = end;
            } else if held.start > at {
                // The reader passes over a frame that fails its checksum.
                return Err(failure(&self.file, "a frame is damaged"));
            } else if self.advance()?.is_none() {
                return Err(failure(&self.file, "the file is cut off"));
            }
        }
        Ok(())
    }
}

/// Keeps the decoders that are not in use, so that each thread goes on where it left off.
struct Seekable {
    file: Source,
    len: u64,
    idle: Mutex<Vec<Decoder>>,
}

impl Seekable {
    fn idle(&self) -> MutexGuard<'_, Vec<Decoder>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Backing for Seekable {
    fn len(&self) -> u64 {
        self.len
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let mut idle = self.idle();
        let found = idle.iter().position(|decoder| decoder.is_near(offset)).or((!idle.is_empty()).then_some(0));
        let found = found.map(|at| idle.remove(at));
        drop(idle);
        let mut decoder = found.map_or_else(|| Decoder::new(&self.file), Ok)?;
        scratch.clear();
        decoder.read(offset..offset + len as u64, scratch)?;
        let mut idle = self.idle();
        if idle.len() < IDLE_DECODERS {
            idle.push(decoder);
        }
        Ok(scratch)
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()
    }

    fn decodes(&self) -> bool {
        true
    }
}
