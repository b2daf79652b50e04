//! A disc's sector as two dumps have it.

use super::pair::{DumpByte, DumpSector, SectorPair, differing};
use crate::base::proof::Soundness;
use crate::optical::{Parts, RAW_SIZE, Sector};

const CHANNELS: [Parts; 3] = [Parts::SUB_P, Parts::SUB_Q, Parts::SUB_RW];

/// The subchannel follows the main channel if either dump stores any.
pub(super) fn pair(name: String, first: Option<&Sector>, second: Option<&Sector>) -> SectorPair {
    let mut ours = first.map(|sector| main_bytes(sector, sector)).unwrap_or_default();
    let mut theirs = second.map(|sector| main_bytes(sector, first.unwrap_or(sector))).unwrap_or_default();
    let differs_in_main = !differing(&ours, &theirs).is_empty();
    let stores_subchannel = |sector: &Sector| sector.stored().intersects(Parts::SUBCHANNEL);
    if first.into_iter().chain(second).any(stores_subchannel) {
        append_subchannel(&mut ours, first);
        append_subchannel(&mut theirs, second);
    }
    let differs_in_subchannel_alone = !differs_in_main && !differing(&ours, &theirs).is_empty();
    let soundness = |sector: Option<&Sector>, other: Option<&Sector>| match (sector, other) {
        (None, _) => Soundness::Absent,
        (Some(sector), Some(other)) if differs_in_subchannel_alone => soundness_of_subchannel(sector, other),
        (Some(sector), _) => sector.soundness_beside(other),
    };
    SectorPair::new(
        name,
        DumpSector { bytes: ours, soundness: soundness(first, second) },
        DumpSector { bytes: theirs, soundness: soundness(second, first) },
    )
}

fn soundness_of_subchannel(sector: &Sector, other: &Sector) -> Soundness {
    let have_q = (sector.stored() & other.stored()).contains(Parts::SUB_Q);
    if have_q && sector.select(Parts::SUB_Q) != other.select(Parts::SUB_Q) {
        sector.soundness_of_q()
    } else {
        Soundness::Unchecked("P and R to W have no checksum")
    }
}

/// The main channel, with each part where `model` has it.
fn main_bytes(sector: &Sector, model: &Sector) -> Vec<DumpByte> {
    // Damage can change a sector's type, so raw sectors are laid side by side as they are.
    if [sector, model].iter().all(|raw| raw.stored_range.len() == RAW_SIZE) {
        return sector.main().iter().copied().map(DumpByte::Stored).collect();
    }
    let mut bytes = vec![DumpByte::Absent; model.main().len()];
    if sector.is_missing() {
        return bytes;
    }
    for (part, range) in model.sector_type().fields() {
        for (byte, value) in bytes[range.clone()].iter_mut().zip(sector.part(*part).unwrap_or_default()) {
            *byte = byte_of(sector, *part, *value);
        }
    }
    bytes
}

fn append_subchannel(bytes: &mut Vec<DumpByte>, sector: Option<&Sector>) {
    bytes.resize(RAW_SIZE, DumpByte::Absent);
    let Some(sector) = sector else { return };
    for channel in CHANNELS {
        bytes.extend(sector.select(channel).into_iter().map(|value| byte_of(sector, channel, value)));
    }
}

fn byte_of(sector: &Sector, part: Parts, value: u8) -> DumpByte {
    if sector.stored().contains(part) { DumpByte::Stored(value) } else { DumpByte::Generated(value) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::model::sector::encode;
    use crate::optical::{Lba, RawSector, SectorType, TrackMode};

    fn sound(text: &[u8]) -> RawSector {
        encode(SectorType::Mode1, Lba(0), text)
    }

    /// Too much for the parity to restore.
    fn spoilt(text: &[u8], fill: u8) -> RawSector {
        let mut raw = sound(text);
        raw[100..900].fill(fill);
        raw
    }

    fn raw(bytes: RawSector) -> Sector {
        Sector::complete(Lba(0), TrackMode::Mode1, bytes, 0..RAW_SIZE)
    }

    fn cooked(bytes: RawSector) -> Sector {
        Sector::complete(Lba(0), TrackMode::Mode1, bytes, 16..2064)
    }

    fn audio(value: u8) -> Sector {
        Sector::complete(Lba(0), TrackMode::Audio, [value; RAW_SIZE], 0..RAW_SIZE)
    }

    fn paired(first: &Sector, second: &Sector) -> SectorPair {
        pair(String::new(), Some(first), Some(second))
    }

    #[test]
    fn only_a_stored_checksum_makes_a_dump_sound() {
        let laundered = sound(&spoilt(b"a", 1)[16..2064]);
        let cases = [
            (raw(sound(b"a")), raw(spoilt(b"a", 1)), "Only the first dump is sound"),
            (raw(spoilt(b"a", 1)), raw(sound(b"a")), "Only the second dump is sound"),
            (raw(spoilt(b"a", 1)), raw(spoilt(b"a", 2)), "Neither dump is sound"),
            (raw(sound(b"a")), raw(sound(b"b")), "Both dumps are sound: two editions, or one was rewritten"),
            (raw(sound(b"a")), cooked(sound(b"b")), "The first dump is sound; of the second it cannot be told"),
            (raw(spoilt(b"a", 1)), cooked(sound(b"a")), "Whether the second dump is sound cannot be told"),
            (raw(spoilt(b"a", 1)), raw(laundered), "Whether the second dump is sound cannot be told"),
            (raw(spoilt(b"a", 1)), raw(sound(b"")), "Whether the second dump is sound cannot be told"),
            (cooked(sound(b"a")), cooked(sound(b"b")), "Which dump is sound cannot be told"),
            (audio(1), audio(2), "Which dump is sound cannot be told"),
        ];
        for (at, (first, second, verdict)) in cases.iter().enumerate() {
            assert_eq!(paired(first, second).verdict(), *verdict, "case {at}");
        }
        assert_eq!(pair(String::new(), None, Some(&raw(sound(b"a")))).verdict(), "Only the second dump is sound");
    }

    #[test]
    fn user_data_is_laid_beside_user_data_and_generated_bytes_never_differ() {
        let form_1 = encode(SectorType::Mode2Form1, Lba(0), b"abc");
        let pair = paired(&Sector::complete(Lba(0), TrackMode::Mode2, form_1, 0..RAW_SIZE), &cooked(sound(b"aXY")));
        assert_eq!((&pair.differing[..], pair.second.bytes[25]), (&[25, 26][..], DumpByte::Stored(b'X')));
        assert_eq!([pair.second.bytes[15], pair.second.bytes[16]], [DumpByte::Generated(1), DumpByte::Absent]);
        assert_eq!(pair.count_in_words(), "2 of 2,048 bytes differ");
    }

    #[test]
    fn a_difference_in_the_subchannel_alone_is_judged_by_the_subchannel() {
        let first = crate::optical::sample::disc().sector(Lba(16)).unwrap();
        let with_flipped = |byte: usize| {
            let mut second = first.clone();
            second.subchannel.0[byte] ^= 1;
            paired(&first, &second)
        };
        assert_eq!(with_flipped(13).differing, [RAW_SIZE + 13]);
        assert_eq!(with_flipped(13).verdict(), "Only the first dump is sound");
        assert_eq!(with_flipped(40).verdict(), "Which dump is sound cannot be told");
    }
}
