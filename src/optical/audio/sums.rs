//! The peak, the CRC-32 and the AccurateRip sums of an audio track, as rippers log them.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::{AudioSector, Levels, SAMPLE_SIZE, SAMPLES_PER_SECTOR};
use crate::optical::{Disc, Span, Track, TrackMode};
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, grouped};
use crate::{Class, Progress, Result};

/// AccurateRip leaves out five sectors at each end of a disc, where a drive with an offset cannot read.
const SKIPPED_SAMPLES: u32 = 5 * SAMPLES_PER_SECTOR as u32;
const FULL_SCALE: f64 = 32_768.0;

#[derive(Clone, Debug)]
pub(crate) struct TrackSums {
    track: u8,
    span: Span,
    /// The sectors that the image does not store, which count as silence.
    generated: u32,
    missing: u32,
    /// `None` where sectors are missing, since any sum would be wrong.
    sums: Option<Sums>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Sums {
    peak: u16,
    crc32: u32,
    accuraterip_v1: u32,
    accuraterip_v2: u32,
}

/// Each sample, as one 32-bit word, times its position in the track. Version 1 adds up the low halves of the products,
/// and version 2 both halves.
struct AccurateRip {
    /// Positions count from 1.
    counted: RangeInclusive<u32>,
    next: u32,
    low: u32,
    high: u32,
}

impl AccurateRip {
    fn add(&mut self, bytes: &[u8]) {
        let words = bytes.as_chunks::<SAMPLE_SIZE>().0;
        let skipped = self.counted.start().saturating_sub(self.next);
        let end = ((self.counted.end() + 1).saturating_sub(self.next) as usize).min(words.len());
        let first = self.next + skipped;
        for (at, word) in words.get(skipped as usize..end).unwrap_or_default().iter().enumerate() {
            let product = u64::from(u32::from_le_bytes(*word)) * u64::from(first + at as u32);
            self.low = self.low.wrapping_add(product as u32);
            self.high = self.high.wrapping_add((product >> 32) as u32);
        }
        self.next += words.len() as u32;
    }
}

impl Disc {
    pub(crate) fn audio_sums(&self, progress: &Progress) -> Result<Vec<TrackSums>> {
        let tracks: Vec<_> = self.audio_tracks().collect();
        progress.begin("Summing the audio", tracks.iter().map(|track| u64::from(self.ripped_span(track).len())).sum());
        tracks.par_iter().map(|track| self.track_sums(track, progress)).collect()
    }

    pub(crate) fn track_sums(&self, track: &Track, progress: &Progress) -> Result<TrackSums> {
        let span = self.ripped_span(track);
        let mut accuraterip = AccurateRip { counted: self.counted_positions(track), next: 1, low: 0, high: 0 };
        let mut crc = crc32fast::Hasher::new();
        let mut peak = 0;
        let mut generated = 0;
        let mut missing = 0;
        self.read_audio(span, progress, |_, sector| {
            generated += u32::from(matches!(sector, AudioSector::Gap));
            missing += u32::from(matches!(sector, AudioSector::Missing));
            accuraterip.add(sector.bytes());
            crc.update(sector.bytes());
            peak = Levels::of_bytes(sector.bytes()).peak().max(peak);
        })?;
        let accuraterip_v2 = accuraterip.low.wrapping_add(accuraterip.high);
        let sums = Sums { peak, crc32: crc.finalize(), accuraterip_v1: accuraterip.low, accuraterip_v2 };
        Ok(TrackSums { track: track.number(), span, generated, missing, sums: (missing == 0).then_some(sums) })
    }

    /// Rippers cut at index 1, so the pregap of an audio track ends the track before it.
    fn ripped_span(&self, track: &Track) -> Span {
        let next = self.track(track.number() + 1);
        let next = next.filter(|next| next.mode() == TrackMode::Audio && next.span().start == track.span().end);
        Span { start: track.start(), end: next.map_or(track.span().end, Track::start) }
    }

    /// The last of the samples that open the disc is counted: so AccurateRip has always done it.
    fn counted_positions(&self, track: &Track) -> RangeInclusive<u32> {
        let is_it = |other: Option<&Track>| other.is_some_and(|other| other.number() == track.number());
        let samples = self.ripped_span(track).len() * SAMPLES_PER_SECTOR as u32;
        let first = if is_it(self.audio_tracks().next()) { SKIPPED_SAMPLES } else { 1 };
        let skipped_at_end = if is_it(self.audio_tracks().next_back()) { SKIPPED_SAMPLES } else { 0 };
        first..=samples.saturating_sub(skipped_at_end)
    }
}

impl TrackSums {
    pub fn title(track: u8) -> String {
        format!("Audio of track {track}")
    }

    pub fn describe(&self) -> Section {
        let section = Section::new(Self::title(self.track));
        let Some(sums) = self.sums else {
            let why = format!("none: the image lacks {}", counted(self.missing, "sector"));
            return section.toned("Sums", why, Tone::Failed(Class::Damage));
        };
        let generated =
            (self.generated > 0).then(|| format!("{}, taken as silence", counted(self.generated, "sector")));
        section
            .row("Peak", peak_in_words(sums.peak))
            .row("CRC-32", format!("{:08x}", sums.crc32))
            .row("AccurateRip", format!("v1 {:08x} · v2 {:08x}", sums.accuraterip_v1, sums.accuraterip_v2))
            .row("Summed", format!("LBA {}", self.span))
            .optional("Not stored", generated)
    }

    pub fn to_json(&self) -> Value {
        let spelled = |sum: fn(Sums) -> u32| self.sums.map(|sums| format!("{:08x}", sum(sums)));
        json!({
            "track": self.track,
            "start": self.span.start,
            "length": self.span.len(),
            "generated": self.generated,
            "missing": self.missing,
            "peak": self.sums.map(|sums| sums.peak),
            "crc32": spelled(|sums| sums.crc32),
            "accuraterip_v1": spelled(|sums| sums.accuraterip_v1),
            "accuraterip_v2": spelled(|sums| sums.accuraterip_v2),
        })
    }
}

fn peak_in_words(peak: u16) -> String {
    if peak == 0 {
        return "0, silent".into();
    }
    let share = f64::from(peak) / FULL_SCALE;
    format!("{} · {:.1}% · {:.1} dB", grouped(peak), share * 100.0, 20.0 * share.log10())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::testing::one_track_disc;
    use crate::optical::{Coding, Fragment, RAW_SIZE, Session, Stream};

    const SECTORS: u32 = 600;
    /// Of three tracks of [`music`], from whipper 0.10's `accuraterip` module.
    const WHIPPER: [[u32; 2]; 3] = [[0x2F76_A548, 0x6E0B_EC00], [0x5D4D_64A0, 0x9BFF_5077], [0x7047_5B74, 0x9032_FD39]];
    /// Of the same, from zlib.
    const CRCS: [u32; 3] = [0xDD24_C397, 0x4100_D7FC, 0x9DBC_A75B];

    fn music() -> Vec<u8> {
        let samples = 0..3 * SECTORS * SAMPLES_PER_SECTOR as u32;
        samples.flat_map(|position| position.wrapping_mul(2_654_435_761).to_le_bytes()).collect()
    }

    fn stored(bytes: Vec<u8>, sectors: u32) -> Fragment {
        Fragment::binary(Stream::new(Source::from_bytes("a.bin", bytes), 0, RAW_SIZE as u32), RAW_SIZE as u16, sectors)
    }

    /// The second and the third track have pregaps of 20 sectors.
    fn album(whole: &Fragment) -> Disc {
        let mut disc = one_track_disc(TrackMode::Audio, whole.slice(0, SECTORS - 20));
        for fragment in [whole.slice(SECTORS - 20, SECTORS), whole.slice(2 * SECTORS - 20, SECTORS + 20)] {
            disc.sessions[0].tracks.push(Track {
                pregap: 20,
                fragments: vec![fragment],
                ..Track::new(TrackMode::Audio)
            });
        }
        disc.laid_out().unwrap()
    }

    fn sums_of(disc: &Disc) -> Vec<Sums> {
        disc.audio_sums(&Progress::new()).unwrap().iter().map(|track| track.sums.unwrap()).collect()
    }

    #[track_caller]
    fn expect_the_peers_sums(disc: &Disc) {
        let sums = sums_of(disc);
        assert_eq!(Vec::from_iter(sums.iter().map(|sums| [sums.accuraterip_v1, sums.accuraterip_v2])), WHIPPER);
        assert_eq!(Vec::from_iter(sums.iter().map(|sums| sums.crc32)), CRCS);
    }

    #[test]
    fn the_first_a_middle_and_the_last_track_agree_with_whipper_in_either_byte_order() {
        expect_the_peers_sums(&album(&stored(music(), 3 * SECTORS)));
        let swapped = music().chunks(2).flat_map(|pair| [pair[1], pair[0]]).collect();
        expect_the_peers_sums(&album(&stored(swapped, 3 * SECTORS).with_coding(Coding::Swapped)));
    }

    #[test]
    fn data_tracks_before_and_behind_the_audio_change_no_sum() {
        let data = Track { pregap: 150, fragments: vec![Fragment::gap(500)], ..Track::new(TrackMode::Mode1) };
        let mut disc = album(&stored(music(), 3 * SECTORS));
        disc.sessions[0].tracks.insert(0, data.clone());
        disc.sessions.push(Session::new(vec![data]));
        expect_the_peers_sums(&disc.laid_out().unwrap());
    }

    #[test]
    fn an_only_track_loses_both_ends_and_a_very_short_one_everything() {
        let only = sums_of(&one_track_disc(TrackMode::Audio, stored(music(), SECTORS)))[0];
        assert_eq!([only.accuraterip_v1, only.accuraterip_v2], [0x4C4E_279C, 0x6C18_F2DC]);
        let short = sums_of(&one_track_disc(TrackMode::Audio, stored(music(), 3)))[0];
        assert_eq!([short.accuraterip_v1, short.accuraterip_v2], [0, 0]);
    }

    #[test]
    fn the_peak_is_that_of_either_channel_and_either_sign() {
        for (byte, value, words) in
            [(2350, i16::MIN, "32,768 · 100.0% · 0.0 dB"), (4, 16_384, "16,384 · 50.0% · -6.0 dB")]
        {
            let mut bytes = vec![0; RAW_SIZE];
            bytes[byte..][..2].copy_from_slice(&value.to_le_bytes());
            assert_eq!(peak_in_words(sums_of(&one_track_disc(TrackMode::Audio, stored(bytes, 1)))[0].peak), words);
        }
    }

    #[test]
    fn a_gap_counts_as_silence_and_a_missing_sector_leaves_no_sums() {
        let json =
            |fragment| one_track_disc(TrackMode::Audio, fragment).audio_sums(&Progress::new()).unwrap()[0].to_json();
        let gap = json(Fragment::gap(2));
        assert_eq!(gap["generated"], 2);
        assert_eq!(gap["crc32"], format!("{:08x}", crc32fast::hash(&[0; 2 * RAW_SIZE])));
        let cut_off = json(stored(vec![1; RAW_SIZE], 3));
        assert_eq!(cut_off["missing"], 2);
        assert!(cut_off["crc32"].is_null());
    }
}
