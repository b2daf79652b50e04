//! Random damage and random false donors: no wrong byte is ever called proven.

use fastrand::Rng;

use super::Repair;
use crate::optical::model::parts::{BODY, DUMPER_FILL};
use crate::optical::model::sector::encode;
use crate::optical::testing::{noise_sector, one_track_disc, raw_fragment};
use crate::optical::{Disc, Fragment, Lba, Parts, RAW_SIZE, RawSector, SectorType, Stream, TrackMode};
use crate::{Progress, Source};

const SEEDS: u64 = 300;
const SECTORS: usize = 8;
/// The damaged sector.
const AT: usize = 4;
const LBA: Lba = Lba(AT as i32);
const TYPES: [SectorType; 4] = [SectorType::Mode1, SectorType::Mode2Form1, SectorType::Mode2Form2, SectorType::Audio];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Damage {
    Fill,
    FilledRun,
    Noise,
    NoiseToTheEnd,
    Scattered,
    Misplaced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Falsehood {
    /// The sector before, a second time.
    Misplaced,
    Empty,
    Foreign,
    /// One byte differs, under checksums that hold.
    Revised,
    /// Our damaged bytes, under checksums that hold.
    MadeFromOurs,
}

#[derive(Debug)]
struct Case {
    sector_type: SectorType,
    damage: Damage,
    falsehood: Falsehood,
    /// Whether the false donor holds user data alone.
    is_plain: bool,
}

impl Case {
    fn new(random: &mut Rng) -> Self {
        use Damage::*;
        use Falsehood::{Empty, Foreign, MadeFromOurs, Revised};
        let sector_type = random.choice(TYPES).unwrap();
        let is_audio = sector_type == SectorType::Audio;
        let damage = random.choice([Fill, FilledRun, Noise, NoiseToTheEnd, Scattered, Misplaced]).unwrap();
        Self {
            sector_type,
            damage: if is_audio { Fill } else { damage },
            falsehood: random.choice([Falsehood::Misplaced, Empty, Foreign, Revised, MadeFromOurs]).unwrap(),
            is_plain: !is_audio && random.bool(),
        }
    }

    fn data<'a>(&self, raw: &'a RawSector) -> &'a [u8] {
        &raw[self.sector_type.range(Parts::DATA).unwrap()]
    }

    fn worn(&self, good: &[RawSector], random: &mut Rng) -> Vec<RawSector> {
        let mut worn = good.to_vec();
        let raw = &mut worn[AT];
        let start = random.usize(30..1800);
        let run = start..RAW_SIZE.min(start + random.usize(200..1200));
        match self.damage {
            Damage::Fill if self.sector_type == SectorType::Audio => raw.fill(DUMPER_FILL),
            Damage::Fill => raw[BODY].fill(DUMPER_FILL),
            Damage::FilledRun => raw[run].fill(random.u8(1..)),
            Damage::Noise => random.fill(&mut raw[run]),
            Damage::NoiseToTheEnd => random.fill(&mut raw[start..]),
            Damage::Scattered => {
                for at in random.choose_multiple(24..RAW_SIZE, 300) {
                    raw[at] ^= random.u8(1..);
                }
            }
            Damage::Misplaced => *raw = good[AT + 1],
        }
        worn
    }

    fn false_dump(&self, good: &[RawSector], worn: &[RawSector], random: &mut Rng) -> Vec<RawSector> {
        let mut dump = good.to_vec();
        dump[AT] = match self.falsehood {
            Falsehood::Misplaced => good[AT - 1],
            Falsehood::Empty => encode(self.sector_type, LBA, &[]),
            Falsehood::Foreign => noise_sector(self.sector_type, LBA, random),
            Falsehood::Revised => self.revised(good, AT, random),
            Falsehood::MadeFromOurs => encode(self.sector_type, LBA, self.data(&worn[AT])),
        };
        // Where too little is left of our sector, only the rest of the disc can show that a sound one is another's.
        let keeps_edc = self.sector_type.range(Parts::EDC).is_some_and(|edc| worn[AT][edc.clone()] == good[AT][edc]);
        let needs_other_sector = match self.falsehood {
            Falsehood::Foreign => matches!(self.damage, Damage::Fill | Damage::Misplaced),
            Falsehood::Revised => !keeps_edc,
            Falsehood::MadeFromOurs | Falsehood::Misplaced | Falsehood::Empty => false,
        };
        if needs_other_sector {
            dump[0] = self.revised(good, 0, random);
        }
        dump
    }

    fn revised(&self, good: &[RawSector], at: usize, random: &mut Rng) -> RawSector {
        let mut data = self.data(&good[at]).to_vec();
        data[random.usize(..2048)] ^= random.u8(1..);
        encode(self.sector_type, Lba(at as i32), &data)
    }

    fn disc(&self, sectors: &[RawSector], is_plain: bool) -> Disc {
        let mode = match self.sector_type {
            SectorType::Audio => TrackMode::Audio,
            SectorType::Mode1 => TrackMode::Mode1,
            _ => TrackMode::Mode2,
        };
        if !is_plain {
            return one_track_disc(mode, raw_fragment(sectors));
        }
        let size = self.data(&sectors[0]).len() as u16;
        let bytes: Vec<u8> = sectors.iter().flat_map(|raw| self.data(raw)).copied().collect();
        let stream = Stream::new(Source::from_bytes("plain.iso", bytes), 0, size.into());
        one_track_disc(mode, Fragment::binary(stream, size, SECTORS as u32))
    }
}

fn raw_of(repair: &Repair) -> RawSector {
    repair.disc.sector(LBA).unwrap().raw
}

#[test]
fn no_wrong_byte_is_called_proven_and_no_false_donor_beats_a_good_one() {
    let progress = Progress::new();
    let mut data_cases = 0;
    let mut proven = 0;
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let case = Case::new(&mut random);
        let good: Vec<_> = (0..SECTORS).map(|at| noise_sector(case.sector_type, Lba(at as i32), &mut random)).collect();
        let worn = case.worn(&good, &mut random);
        let false_donor = case.disc(&case.false_dump(&good, &worn, &mut random), case.is_plain);
        let good_donor = case.disc(&good, false);
        let ours = case.disc(&worn, false);

        let alone = ours.repair(std::slice::from_ref(&false_donor), &progress).unwrap();
        let expected = if alone.left.is_empty() { good[AT] } else { worn[AT] };
        assert!(raw_of(&alone) == expected, "seed {seed}: {case:?}");

        let helped = ours.repair(std::slice::from_ref(&good_donor), &progress).unwrap();
        for donors in [[false_donor.clone(), good_donor.clone()], [good_donor, false_donor]] {
            let both = ours.repair(&donors, &progress).unwrap();
            assert!(raw_of(&both) == raw_of(&helped), "seed {seed}: {case:?}");
        }
        if helped.left.is_empty() {
            assert!(raw_of(&helped) == good[AT], "seed {seed}: {case:?}");
            proven += 1;
        }
        data_cases += usize::from(case.sector_type != SectorType::Audio);
    }
    assert!(proven * 100 >= data_cases * 95, "a good donor repaired {proven} of {data_cases}");
}
