//! Random damage and random false donors: no wrong byte is ever called proven.

use fastrand::Rng;

use super::Repair;
use crate::floppy::testing::{STEADY, capture, converted, disk_of, open, standard_track, verify};
use crate::floppy::{Cells, Content, Disk, Encoding, SectorTrack, Status};
use crate::{Progress, Unproven};

const SEEDS: u64 = 420;
/// The index of the damaged sector, on the first track.
const AT: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Damage {
    /// A few cells are turned over.
    Burst,
    /// Cells are lost, so that all that follows comes early.
    Slip,
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Falsehood {
    /// The bytes of the next sector.
    Misplaced,
    Empty,
    Foreign,
    /// Two bytes differ, in a way that no short checksum sees.
    Revised,
    /// What we read of it.
    MadeFromOurs,
}

#[derive(Debug)]
struct Case {
    encoding: Encoding,
    damage: Damage,
    falsehood: Falsehood,
    /// Whether the donors hold sectors without checksums.
    is_plain: bool,
    /// Whether the sector ends in zeros, which gives it the Apple checksum of an empty one.
    is_sparse: bool,
}

impl Case {
    fn new(random: &mut Rng) -> Self {
        use Falsehood::*;
        Self {
            encoding: random.choice(Encoding::COMMON).unwrap(),
            damage: random.choice([Damage::Burst, Damage::Burst, Damage::Slip, Damage::Missing]).unwrap(),
            falsehood: random.choice([Misplaced, Empty, Foreign, Revised, MadeFromOurs]).unwrap(),
            is_plain: random.bool(),
            is_sparse: random.bool(),
        }
    }

    fn track(&self, random: &mut Rng) -> SectorTrack {
        let mut track = standard_track(self.encoding, 0, 0);
        let data = &mut track.sectors[AT].data;
        random.fill(data);
        if self.is_sparse {
            data[40..].fill(0);
        }
        track
    }

    fn false_track(&self, good: &SectorTrack, ours: &Disk, random: &mut Rng) -> SectorTrack {
        let mut track = good.clone();
        let data = &mut track.sectors[AT].data;
        match self.falsehood {
            Falsehood::Misplaced => data.clone_from(&good.sectors[AT + 1].data),
            Falsehood::Empty => data.fill(0),
            Falsehood::Foreign => random.fill(data),
            Falsehood::Revised => {
                data[3] ^= 0x41;
                data[203] ^= 0x41;
            }
            Falsehood::MadeFromOurs => {
                let size = data.len();
                *data = data_of(ours, good);
                data.resize(size, 0);
            }
        }
        // Where too little is left of our sector, only the rest of the disk can show that a good one is another's.
        let needs_other_sector = match self.falsehood {
            Falsehood::Misplaced | Falsehood::Foreign => self.damage == Damage::Missing,
            Falsehood::Revised => true,
            Falsehood::Empty | Falsehood::MadeFromOurs => false,
        };
        if needs_other_sector && !self.is_plain {
            track.sectors[0].data[0] ^= 1;
        }
        track
    }

    fn donor(&self, track: &SectorTrack) -> Disk {
        disk_of([if self.is_plain { Content::from(track.clone()) } else { track.to_cells().0.into() }])
    }
}

fn worn(good: &SectorTrack, damage: Damage, random: &mut Rng) -> Disk {
    let mut track = good.clone();
    if damage == Damage::Missing {
        track.sectors[AT].status = Status::Missing;
    }
    let (cells, places) = track.to_cells();
    let place = &places[AT];
    let start = place.start + place.len() / 4 + random.usize(..place.len() * 2 / 3);
    let len = random.usize(2..24);
    let mut bits = cells.bits.slice(0..start);
    match damage {
        Damage::Burst => bits.push(!cells.bits.peek(start, len) & ((1 << len) - 1), len),
        Damage::Slip => {}
        Damage::Missing => bits.append(&cells.bits, start..start + len),
    }
    bits.append(&cells.bits, start + len..cells.bits.len());
    disk_of([Cells::new(bits, cells.cell_ns)])
}

fn status_of(disk: &Disk, good: &SectorTrack) -> Status {
    let layout = disk.layout(&Progress::new()).unwrap();
    layout.rows[0].slot(good.sectors[AT].id.number).map_or(Status::Missing, |slot| slot.status)
}

fn data_of(disk: &Disk, good: &SectorTrack) -> Vec<u8> {
    let decoded = disk.decoded(0);
    let index = decoded.sector_numbered(good.sectors[AT].id.number);
    index.map(|index| decoded.sectors[index].stored.data.clone()).unwrap_or_default()
}

fn repaired(ours: &Disk, donors: &[&Disk]) -> Repair {
    ours.repair(&donors.iter().copied().cloned().collect::<Vec<_>>(), &Progress::new()).unwrap()
}

#[test]
fn no_wrong_byte_is_called_proven_and_no_false_donor_beats_a_good_one() {
    let mut provable = 0;
    let mut proven = 0;
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let case = Case::new(&mut random);
        let good = case.track(&mut random);
        let ours = worn(&good, case.damage, &mut random);
        if status_of(&ours, &good) == Status::Good {
            continue;
        }
        let false_donor = case.donor(&case.false_track(&good, &ours, &mut random));
        let good_donor = case.donor(&good);
        let helped = repaired(&ours, &[&good_donor]);
        for donors in [&[&false_donor][..], &[&false_donor, &good_donor], &[&good_donor, &false_donor]] {
            let repair = repaired(&ours, donors);
            let is_good = status_of(&repair.disk, &good) == Status::Good;
            assert_eq!(repair.taken, usize::from(is_good), "seed {seed}: {case:?}");
            assert!(!is_good || data_of(&repair.disk, &good) == good.sectors[AT].data, "seed {seed}: {case:?}");
            assert!(donors.len() == 1 || repair.taken == helped.taken, "seed {seed}: {case:?}");
        }
        if !case.is_plain || case.damage == Damage::Burst {
            provable += 1;
            proven += helped.taken;
        }
    }
    assert!(proven * 100 >= provable * 80, "a good donor repaired {proven} of {provable}");
}

#[test]
fn an_unproven_sector_is_taken_only_on_request_and_goes_on_failing() {
    for encoding in Encoding::COMMON {
        let good = standard_track(encoding, 0, 0);
        let ours = worn(&good, Damage::Missing, &mut Rng::with_seed(1));
        let plain = disk_of([good.clone()]);
        let cautious = repaired(&ours, &[&plain]);
        assert_eq!([cautious.taken, cautious.unproven, cautious.withheld], [0, 0, 1], "{encoding:?}");
        let repair = ours.repair_with(&[plain], Unproven::Take, &Progress::new()).unwrap();
        assert_eq!([repair.taken, repair.unproven, repair.left], [0, 1, cautious.left - 1], "{encoding:?}");
        let copy = open("a.scp", converted(&repair.disk, "a.scp"));
        assert_eq!(data_of(&copy, &good), good.sectors[AT].data, "{encoding:?}");
        assert_eq!(status_of(&copy, &good), Status::BadData, "{encoding:?}");
        assert_eq!(verify(&copy).sectors().good, verify(&ours).sectors().good, "{encoding:?}");
    }
}

#[test]
fn an_empty_sector_is_proven_by_our_reading_or_by_a_real_capture() {
    let mut random = Rng::with_seed(2);
    let mut good = standard_track(Encoding::Apple6And2, 0, 0);
    good.sectors[AT].data.fill(0);
    let cells = good.to_cells().0;
    let captured = disk_of([capture(&cells, STEADY, 2, &mut random)]);
    let converted = disk_of([cells]);
    let lost = worn(&good, Damage::Missing, &mut random);
    assert_eq!([repaired(&lost, &[&converted]).taken, repaired(&lost, &[&captured]).taken], [0, 1]);
    let proven: usize = (0..10).map(|_| repaired(&worn(&good, Damage::Slip, &mut random), &[&converted]).taken).sum();
    assert!(proven >= 5, "{proven} of 10");
}

#[test]
fn a_new_track_keeps_the_sectors_that_were_read_from_beside_it() {
    let track = |cylinder| standard_track(Encoding::Apple6And2, cylinder, 0);
    let mut straying = track(2);
    straying.sectors[AT] = track(3).sectors[AT].clone();
    let ours = disk_of([track(0), track(1), straying].map(|track| track.to_cells().0));
    let donor = disk_of((0..4).map(|cylinder| track(cylinder).to_cells().0));
    assert_eq!(verify(&repaired(&ours, &[&donor]).disk).sectors().good, 4 * 16);
}

#[test]
fn a_sector_from_another_cylinder_is_never_taken() {
    let good = standard_track(Encoding::IbmMfm, 0, 0);
    let ours = worn(&good, Damage::Missing, &mut Rng::with_seed(1));
    let mut stray = good.clone();
    stray.sectors[AT] = standard_track(Encoding::IbmMfm, 5, 0).sectors[AT].clone();
    let repair = ours.repair_with(&[disk_of([stray.to_cells().0])], Unproven::Take, &Progress::new()).unwrap();
    assert_eq!([repair.taken, repair.unproven], [0, 0]);
}
