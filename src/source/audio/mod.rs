//! Audio files as CD samples: 44.1 kHz, two channels, 16 bits, little-endian.

mod decoded;
mod flac;
mod metadata;
mod monkey;
mod tags;
mod wave;
mod wavpack;

use std::fmt::Display;

pub(crate) use metadata::{Codec, Metadata};

use super::{Opening, Probe, Source};
use crate::{Error, Place, Result};

/// The bytes of one sample of both channels.
pub(super) const FRAME: usize = 4;
pub(super) const RATE: u32 = 44_100;

/// Ten hours.
const MAX_FRAMES: u64 = 36_000 * RATE as u64;

const SIGNATURE_BYTES: usize = 12;

/// Of the audio files that sheets name, whether they are read or not.
pub(crate) const EXTENSIONS: &[&str] =
    &["wav", "flac", "aiff", "aif", "aifc", "ogg", "oga", "mp3", "ape", "wv", "tta", "tak"];
/// Formats that turn up beside cue sheets and have no decoder here.
const UNREAD: [(&[u8], &str); 2] = [(b"TTA1", "True Audio"), (b"tBaK", "TAK")];

/// Where the samples of an audio file lie.
pub(crate) struct Audio {
    pub source: Source,
    pub offset: u64,
    /// The bytes that the file promises. `source` holds fewer if it is cut off.
    pub len: u64,
}

/// How an audio file holds its samples.
enum Coding {
    Wave,
    Aiff,
    /// Frames up to the end of the file, or to the tags there.
    Stream,
    /// With the name of the format.
    Unread(&'static str),
}

impl Coding {
    fn of(start: &[u8], extension: &str) -> Option<Self> {
        let has = |at: usize, magic: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
        if let Some((_, name)) = UNREAD.iter().find(|(magic, _)| has(0, magic)) {
            return Some(Self::Unread(name));
        }
        if has(4, b"ftyp") {
            return Some(Self::Unread("MP4"));
        }
        if has(0, b"RIFF") && has(8, b"WAVE") {
            return Some(Self::Wave);
        }
        if has(0, b"FORM") && has(8, b"AIF") {
            return Some(Self::Aiff);
        }
        let has_id3_tag = has(0, b"ID3") && matches!(start.get(3..5), Some([2..=4, 0]));
        // An MP3 file has no signature that samples could not have too.
        let is_mp3 = has_id3_tag || extension == "mp3";
        let has_mark = [flac::MAGIC, wavpack::MAGIC, monkey::MAGIC, b"OggS"].iter().any(|magic| has(0, magic));
        (is_mp3 || has_mark).then_some(Self::Stream)
    }
}

impl Audio {
    /// Whether the file is in an audio format, even one that is not read.
    pub fn recognises(probe: &Probe) -> bool {
        Coding::of(&probe.head, &probe.extension).is_some()
    }

    /// Reads an audio file by its content. Anything else, such as headerless samples, gives `None`.
    pub fn open(file: &Source, opening: &Opening) -> Result<Option<Self>> {
        match Coding::of(&file.peek(0, SIGNATURE_BYTES)?, &file.extension()) {
            None => Ok(None),
            Some(Coding::Unread(name)) => {
                let cause = format!("is {name} audio, which is not read; convert it to FLAC or WAV");
                Err(file.malformed(Place::File, cause))
            }
            Some(Coding::Wave) if let Some(audio) = wave::in_place(file)? => Ok(Some(audio)),
            Some(Coding::Wave | Coding::Aiff) => decoded::open(file, opening).map(Some),
            Some(Coding::Stream) => open_stream(file, opening).map(Some),
        }
    }
}

fn open_stream(file: &Source, opening: &Opening) -> Result<Audio> {
    let untagged = file.clone().padded(tags::end_of_audio(file)?, 0);
    match Codec::of(file)? {
        Some(Codec::Monkey) => monkey::open(file, opening),
        Some(Codec::WavPack) => wavpack::open(&untagged, opening),
        Some(Codec::Flac) | None => decoded::open(&untagged, opening),
    }
}

/// What a header says of the samples, for the decoders that give them only as they are.
struct Shape {
    rate: u32,
    channels: u32,
    bits: u32,
    /// Of each channel.
    samples: u64,
}

impl Shape {
    fn check(&self, file: &Source, opening: &Opening) -> Result<()> {
        if self.rate != RATE || self.channels > 2 || self.bits != i16::BITS {
            let cause =
                format!("is not audio as a CD has it, with 2 channels of 16 bits at {RATE} Hz; convert it first");
            return Err(file.malformed(Place::File, cause));
        }
        if self.samples > MAX_FRAMES {
            return Err(too_long(file));
        }
        if self.channels == 1 {
            warn_of_one_channel(file, opening);
        }
        Ok(())
    }
}

fn warn_of_one_channel(file: &Source, opening: &Opening) {
    opening.warn(format!("{} has one channel, which is read as both of a CD's", file.name()));
}

fn too_long(file: &Source) -> Error {
    failure(file, "it plays for more than the limit of ten hours")
}

fn failure(file: &Source, cause: impl Display) -> Error {
    file.malformed(Place::File, format!("the audio cannot be decoded: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::specimens::{aiff, flac, silent_ape, wav};

    fn noise(len: usize) -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(2);
        (0..len).map(|_| rng.u8(..)).collect()
    }

    fn open(bytes: Vec<u8>) -> Result<Option<Audio>> {
        Audio::open(&Source::from_bytes("a", bytes), &Opening::on_disk())
    }

    #[test]
    fn cd_format_wav_is_read_in_place_and_mono_is_doubled() {
        let audio = open(wav(2, &noise(400))).unwrap().unwrap();
        assert_eq!((audio.offset, audio.len, audio.source.decodes()), (54, 400, false));
        let mono = open(wav(1, &[1, 2, 3, 4])).unwrap().unwrap();
        assert_eq!(mono.source.read_vec(mono.offset, 99).unwrap(), [1, 2, 1, 2, 3, 4, 3, 4]);
    }

    #[test]
    fn aiff_is_turned_little_endian() {
        let file = aiff(&[1, 2, 3, 4, 5, 6, 7, 8]);
        assert_eq!(open(file).unwrap().unwrap().source.read_vec(0, 99).unwrap(), [2, 1, 4, 3, 6, 5, 8, 7]);
    }

    #[test]
    fn flac_is_exact_at_any_position() {
        let samples = noise(100_000);
        let audio = open(flac(&samples)).unwrap().unwrap();
        assert_eq!(audio.len, 100_000);
        for (offset, len) in [(90_001, 9999), (0, 5000), (5000, 3), (50_000, 2352), (1, 99_999)] {
            assert!(audio.source.read_vec(offset as u64, len).unwrap() == samples[offset..][..len]);
        }
    }

    #[test]
    fn tags_at_the_end_are_no_part_of_the_audio() {
        let samples = noise(10_000);
        let id3v1 = [&b"TAG"[..], &[b'a'; 125]].concat();
        let ape_end = |flags: u8| [&b"APETAGEX\xD0\x07\0\0\x2B\0\0\0\x01\0\0\0\0\0\0"[..], &[flags], &[0; 8]].concat();
        let ape_item = b"\x01\0\0\0\0\0\0\0a\0b".to_vec();
        let ape = [ape_end(0xA0), ape_item.clone(), ape_end(0x80)].concat();
        let endings = [
            id3v1.clone(),
            [&b"TAG+"[..], &[b'a'; 223], &id3v1].concat(),
            [ape_item, ape_end(0)].concat(),
            [&ape[..], b"LYRICSBEGIN000011LYRICS200", &id3v1].concat(),
            b"ID3\x04\0\x10\0\0\0\x02ab3DI\x04\0\x10\0\0\0\x02".to_vec(),
        ];
        let mut piped = wav(2, &samples);
        piped[50..54].fill(0xFF);
        for ending in endings {
            for file in [&flac(&samples), &wav(2, &samples), &piped] {
                let audio = open([&file[..], &ending].concat()).unwrap().unwrap();
                assert!(audio.source.read_vec(audio.offset, audio.len as usize).unwrap() == samples);
            }
        }
    }

    #[test]
    fn a_damaged_flac_frame_fails_alone() {
        let samples = noise(100_000);
        let mut file = flac(&samples);
        file[42 + 40 * 1035 + 500] ^= 1;
        let source = open(file).unwrap().unwrap().source;
        let failing: Vec<_> = (0..97).filter(|frame| source.read_vec(frame * 1024, 1024).is_err()).collect();
        assert_eq!(failing, [40]);
    }

    #[test]
    fn monkeys_audio_is_held_to_the_crc_of_each_frame() {
        let mut file = silent_ape(3);
        assert_eq!(open(file.clone()).unwrap().unwrap().source.read_vec(0, 9999).unwrap(), [0; 3 * 2352]);
        let second_frame = file.len() - 64;
        file[second_frame] ^= 1;
        let source = open(file).unwrap().unwrap().source;
        assert_eq!([0, 1, 2].map(|frame| source.read_vec(frame * 2352, 1).is_ok()), [true, false, true]);
    }

    #[test]
    fn other_content_is_not_audio_or_is_named() {
        assert!(open(noise(4000)).unwrap().is_none());
        assert!(open(b"MAC \x96\x0F".to_vec()).err().unwrap().to_string().contains("Monkey's Audio"));
    }
}
