//! What redumper's files say of a disc beyond its sectors.

use super::{bytes, files, from_0, layout, missing, open, open_sparse, warnings};
use crate::optical::sample::volume_sectors;
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{
    Check, Disc, Lba, QFrame, RAW_SIZE, RawSector, SectorType, Span, Subchannel, Track, TrackMode, codes,
};
use crate::{Class, Dat, Progress, Source};

const SAMPLES: usize = RAW_SIZE / 4;
const FIRST_SECTOR: u64 = 45_150;
const READ: u8 = 4;

/// A dump in the making, from LBA 0 on.
struct Dump {
    toc: Vec<u8>,
    main: Vec<RawSector>,
    states: Vec<u8>,
    subcode: Vec<Subchannel>,
}

impl Dump {
    fn of(disc: &Disc) -> Self {
        let end = disc.span().end;
        let entry = |control: u8, number, lba: Lba| [[0, 0x10 | control, number, 0], lba.0.to_be_bytes()].concat();
        let mut toc = vec![0; 4];
        toc.extend(disc.tracks().flat_map(|track| entry(track.control(), track.number(), track.start())));
        toc.extend(entry(0, 0xAA, end));
        let sectors: Vec<_> = disc.sectors(Span { start: Lba(0), end }).map(Result::unwrap).collect();
        let main = sectors.iter().map(|sector| sector.raw).collect();
        let subcode = sectors.iter().map(|sector| sector.subchannel).collect();
        Self { toc, main, states: vec![READ; sectors.len() * SAMPLES], subcode }
    }

    fn open(mut self) -> (Disc, tempfile::TempDir) {
        for raw in self.main.iter_mut().filter(|raw| raw[..4] == [0, 255, 255, 255]) {
            codes::scramble(raw);
        }
        let offset = FIRST_SECTOR * SAMPLES as u64 - 12;
        let pieces = [
            ("a.scram", 4 * offset, self.main.concat()),
            ("a.state", offset, self.states),
            ("a.subcode", FIRST_SECTOR * 96, self.subcode.iter().flat_map(Subchannel::interleaved).collect()),
        ];
        let empty = [("a.scram", vec![]), ("a.state", vec![]), ("a.subcode", vec![]), ("a.toc", self.toc)];
        open_sparse(files(empty), &pieces)
    }
}

/// Data, two songs, and data whose pregap starts with silence.
fn mixed_disc() -> Disc {
    let noise = |sector_type, start, len| noise_sectors(sector_type, Span::new(Lba(start), len), 1);
    let track = |mode, pregap, sectors: &[RawSector]| Track {
        pregap,
        fragments: vec![raw_fragment(sectors)],
        ..Track::new(mode)
    };
    let mut disc = one_track_disc(TrackMode::Mode1, raw_fragment(&noise(SectorType::Mode1, 0, 30)));
    let last = [vec![[0; RAW_SIZE]; 5], noise(SectorType::Mode1, 115, 35)].concat();
    disc.sessions[0].tracks.extend([
        track(TrackMode::Audio, 15, &noise(SectorType::Audio, 30, 40)),
        track(TrackMode::Audio, 7, &noise(SectorType::Audio, 70, 40)),
        track(TrackMode::Mode1, 15, &last),
    ]);
    disc.laid_out().unwrap()
}

fn matches(disc: &Disc, tracks: &[Vec<u8>]) -> bool {
    let rom = |bytes: &Vec<u8>| format!("rom ( name a.bin size {} crc {:x} )", bytes.len(), crc32fast::hash(bytes));
    let text = format!("game ( name Game {} )", tracks.iter().map(rom).collect::<Vec<_>>().join(" "));
    let dat = Dat::read(&Source::from_bytes("a.dat", text.into())).unwrap();
    disc.identify(&dat, &Progress::new()).unwrap().is_match()
}

#[test]
fn a_scram_has_the_pregaps_of_its_subcode_and_the_tracks_of_its_split() {
    let master = mixed_disc();
    let changes: [fn(&mut Vec<Subchannel>); 4] = [
        |_| (),
        |subcode| subcode.rotate_left(2),
        |subcode| subcode[70].0[20] ^= 1,
        |subcode| {
            subcode[70] = Subchannel([0; 96]);
            subcode[70].set_q(QFrame::catalog(0, "1234567890128", Lba(70)));
        },
    ];
    for change in changes {
        let mut dump = Dump::of(&master);
        change(&mut dump.subcode);
        let (disc, _folder) = dump.open();
        assert_eq!(layout(&disc), [(1, 0, 150, 30), (1, 45, 15, 25), (1, 77, 7, 33), (1, 125, 15, 25)]);
        let split = [(0, 30), (30, 40), (70, 40), (110, 40)].map(|(at, len)| bytes(&master, Span::new(Lba(at), len)));
        assert!(matches(&disc, &split));
        assert!(!disc.verify(&Progress::new()).unwrap().has_damage());
    }
}

#[test]
fn a_blank_subcode_gives_no_pregaps() {
    let mut dump = Dump::of(&mixed_disc());
    dump.subcode.fill(Subchannel([0; 96]));
    assert_eq!(layout(&dump.open().0)[2], (1, 77, 0, 48));
}

#[test]
fn a_sector_with_an_unread_sample_is_missing() {
    let mut dump = Dump::of(&mixed_disc());
    dump.states[10 * SAMPLES] = 0;
    dump.states[61 * SAMPLES - 1] = 0;
    let (disc, _folder) = dump.open();
    assert_eq!(missing(&disc), [10, 60]);
    assert!(disc.verify(&Progress::new()).unwrap().verdict().starts_with("2 missing sectors"));
}

#[test]
fn unread_sectors_are_protection_where_filled_ones_would_be() {
    let sectors = volume_sectors(SectorType::Mode1, 120, &[("PROTECT.PRO", 30, &[0; 40 * 2048])]);
    let mut dump = Dump::of(&one_track_disc(TrackMode::Mode1, raw_fragment(&sectors)));
    dump.states[40 * SAMPLES..60 * SAMPLES].fill(0);
    dump.states[90 * SAMPLES] = 0;
    let report = dump.open().0.verify(&Progress::new()).unwrap();
    assert_eq!(report.marked(Class::Protection).spans(), [Span::new(Lba(40), 20)]);
    assert!(report.verdict().ends_with("; 1 missing sector, in free space, outside any file"), "{}", report.verdict());
}

#[test]
fn safedisc_is_told_by_its_flags_and_matches_the_dat_of_its_filled_split() {
    let mut sectors = volume_sectors(SectorType::Mode1, 150, &[("00000001.TMP", 24, b"a")]);
    let mut dump = Dump::of(&one_track_disc(TrackMode::Mode1, raw_fragment(&sectors)));
    for at in (40..130).step_by(3) {
        dump.main[at][800] ^= 1;
        dump.states[at * SAMPLES + 200..][..78].fill(1);
        sectors[at][16..].fill(0x55);
    }
    let (disc, _folder) = dump.open();
    let report = disc.verify(&Progress::new()).unwrap();
    assert_eq!(report.verdict(), "SafeDisc: 30 intentional errors after 00000001.TMP; no damage");
    assert!(matches(&disc, &[sectors.concat()]) && matches(&disc, &[bytes(&disc, from_0(150))]));
}

#[test]
fn data_in_the_first_pregap_gives_an_audio_disc_its_offset() {
    let sectors = noise_sectors(SectorType::Mode2Form1, from_0(40), 1);
    let mut master = one_track_disc(TrackMode::Audio, raw_fragment(&sectors));
    master.sessions[0].tracks[0].pregap += 30;
    let (disc, _folder) = Dump::of(&master.laid_out().unwrap()).open();
    assert!(disc.provenance.log.join("\n").contains("-12 samples"));
    assert!(!disc.verify(&Progress::new()).unwrap().not_checked().has(Check::Edc));
}

fn iso() -> Vec<u8> {
    volume_sectors(SectorType::Mode1, 40, &[]).iter().flat_map(|raw| raw[16..2064].to_vec()).collect()
}

#[test]
fn the_unread_sectors_of_an_iso_are_missing() {
    for lead_in in [0, 0x3_0000, 0x10_0000] {
        let mut states = [vec![0; lead_in], vec![READ; 40]].concat();
        states[lead_in + 30..][..3].fill(0);
        let disc = open(files([("a.iso", iso()), ("a.state", states)]));
        assert_eq!(missing(&disc), [30, 31, 32]);
        assert_eq!(disc.verify(&Progress::new()).unwrap().marked(Class::Damage).spans(), [Span::new(Lba(30), 3)]);
    }
}

#[test]
fn a_saved_game_beside_an_iso_is_left_out() {
    for content in [vec![0; 39], [&b"RASTATE"[..], &[0; 33]].concat()] {
        let disc = open(files([("a.iso", iso()), ("a.state", content)]));
        assert!(missing(&disc).is_empty() && warnings(&disc).contains("a.state is left out"));
    }
}

#[test]
fn each_layer_keeps_its_manufacturing_information() {
    let disc = open(files([("a.iso", iso()), ("a.0.manufacturer", vec![1; 8]), ("a.1.manufacturer", vec![2; 8])]));
    let found: Vec<_> = disc.structures().iter().map(|found| (found.layer, found.bytes[0])).collect();
    assert_eq!(found, [(0, 1), (1, 2)]);
}
