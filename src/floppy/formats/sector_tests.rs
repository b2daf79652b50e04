//! The containers of sectors that store more than the bytes, and their writers.

use std::path::Path;
use std::process::Command;

use super::open_bytes;
use crate::Progress;
use crate::dev::peers;
use crate::floppy::Encoding::{IbmFm, IbmMfm, MacGcr};
use crate::floppy::sample::atari::{atr, atx, protected_track, side};
use crate::floppy::sample::sector_lists::{measured_track, psi, psi_chunk, spectrum_fdi, stx};
use crate::floppy::testing::*;
use crate::floppy::{Content, DataMark, Disk, DiskParts, Kind, Position, SectorTrack, Status, StoredSector, Track};

fn stored(disk: &Disk, track: usize) -> &SectorTrack {
    let Content::Sectors(stored) = &disk.tracks()[track].content else { panic!("not sectors") };
    stored
}

fn refusal(name: &str, bytes: Vec<u8>) -> String {
    open_bytes(Path::new(name), bytes).unwrap_err().to_string()
}

fn losses(disk: &Disk, name: &str) -> String {
    disk.convert(Path::new(name), &Progress::new()).unwrap().losses.join("; ")
}

/// 720K, with runs for MSA to pack, among them some of its own code for a run.
fn two_sided_disk() -> Disk {
    let mut parts = DiskParts::default();
    for slot in 0..160 {
        let mut track = standard_track(IbmMfm, slot / 2, slot % 2);
        track.sectors[3].data.fill(if slot % 3 == 0 { 0xE5 } else { slot });
        parts.tracks.push(Track::new(Position::of_slot(slot.into()), track));
    }
    Disk::new(Default::default(), parts).unwrap()
}

#[test]
fn the_three_ways_of_storing_boot_sectors_give_one_disk() {
    let boot = side(1, 3, 128);
    let rest = &side(40, 18, 256)[768..];
    let whole: Vec<u8> = boot.chunks(128).flat_map(|sector| [sector, &[0; 128]].concat()).collect();
    let short = atr(256, &[&boot, rest].concat());
    assert_eq!(short[..6], [0x96, 0x02, 0xE8, 0x2C, 0x00, 0x01]);
    for start in [boot.clone(), whole, [&boot[..], &[0; 384]].concat()] {
        let sectors = [&start, rest].concat();
        assert!(converted(&open("a.atr", atr(256, &sectors)), "b.atr") == short);
        assert!(converted(&open("a.xfd", sectors), "b.atr") == short);
    }
}

#[test]
fn an_atr_may_end_early_by_its_header_and_not_otherwise() {
    let bytes = atr(128, &side(2, 18, 128)[..27 * 128]);
    assert!(!verify(&open("a.atr", bytes.clone())).has_damage());
    assert!(verify(&open("a.atr", bytes[..2000].to_vec())).has_damage());
    assert!(refusal("a.atr", atr(256, &vec![0; 1 << 21])).contains("hard disk"));
}

#[test]
fn an_ataris_data_is_inverted_on_the_disk_and_comes_back() {
    let mut sectors = side(40, 18, 128);
    sectors[0] = 0;
    let bytes = atr(128, &sectors);
    let cells = open("b.hfe", converted(&open("a.atr", bytes.clone()), "b.hfe"));
    let inverted: Vec<u8> = sectors.iter().map(|byte| !byte).collect();
    assert!(converted(&cells, "c.img") == inverted && converted(&cells, "c.atr") == bytes);
    assert!(!losses(&cells, "c.atr").contains("bytes of"));
}

#[test]
fn an_atx_keeps_places_twins_and_weak_bytes_and_a_copy_names_them() {
    let disk = open("a.atx", atx(&protected_track()));
    assert_eq!(stored(&disk, 0).sectors, protected_track());
    let view = disk.view(0, 0, None);
    assert!((view.duration_ns - 60e9 / 288.0).abs() < 4000.0);
    for (index, sector) in protected_track().iter().enumerate() {
        let reading = &view.sectors[view.find_sector(index).unwrap()].reading;
        assert!((view.time_of(reading.cells()).start - f64::from(sector.start_ns.unwrap())).abs() < 4000.0, "{index}");
        assert_eq!(reading.data.as_ref().unwrap().bytes, sector.data);
    }
    assert!(verify(&disk).on_track(0).any(|finding| finding.kind == Kind::WeakBits));
    let lost = losses(&disk, "b.d88");
    assert!(
        lost.contains("the places of the sectors") && lost.contains("are weak in 1 sector: track 0 sector 5"),
        "{lost}"
    );
}

#[test]
fn stx_and_psi_keep_places_times_and_weak_bits_and_flux_has_the_first_two() {
    for (name, bytes) in [("a.stx", stx(&measured_track())), ("a.psi", psi(&measured_track()))] {
        let disk = open(name, bytes);
        assert_eq!(stored(&disk, 0).sectors, measured_track(), "{name}");
        let flux = open("b.scp", converted(&disk, "b.scp"));
        let sectors = &flux.decoded(0).sectors;
        let ms = |turns: f32| f64::from(turns) * flux.decoded(0).turn_ns() / 1e6;
        assert!((ms(sectors[8].span.start) - 158.8).abs() < 0.05, "{name}");
        assert!((ms(sectors[2].span.length - sectors[1].span.length) - 0.616).abs() < 0.05, "{name}");
        assert!(losses(&disk, "b.hfe").contains("the time that") && !losses(&disk, "b.scp").contains("the time that"));
        assert_eq!(disk.sector_json(0, 2)["read_ns"], serde_json::json!([17_000_000]));
    }
}

#[test]
fn a_timed_sector_of_an_stx_has_its_own_times_or_those_of_macrodos() {
    let mut sectors = measured_track();
    sectors[0].read_ns = (0..32).map(|part| (112 + part) * 4000 + 3500).collect();
    let mut bytes = stx(&sectors);
    assert_eq!(stored(&open("a.stx", bytes.clone()), 0).sectors, sectors);
    bytes[11] = 0;
    let pace = stored(&open("a.stx", bytes), 0).sectors[0].pace(IbmMfm, 2000.0).unwrap();
    assert!(pace.is_odd());
    assert_eq!(pace.briefly(), "−4.8% to +4.6% time");
}

#[test]
fn an_stx_gives_the_gaps_that_were_read_and_checks_its_addresses() {
    let mut bytes = stx(&measured_track());
    let cells = stored(&open("a.stx", bytes.clone()), 0).to_cells().0;
    assert!(crate::floppy::encodings::mfm_bytes(&cells.bits, 8).take(40).all(|byte| byte == 0x42));
    bytes[32 + 10] = 77;
    assert_eq!(stored(&open("a.stx", bytes), 0).sectors[0].status, Status::BadHeader);
}

#[test]
fn a_plain_track_of_an_stx_is_sectors_of_512_bytes() {
    let header = [16 + 9 * 512, 0, 9, 0x0081_0000].map(u32::to_le_bytes).concat();
    let disk = open("a.stx", [&stx(&[])[..16], &header, &side(1, 9, 512)].concat());
    assert_eq!(disk.tracks()[0].position, Position::new(1, 1));
    assert!(stored(&disk, 0).sectors.iter().flat_map(|sector| &sector.data).eq(&side(1, 9, 512)));
}

#[test]
fn a_sector_takes_over_from_a_bad_one_and_never_from_a_good_one() {
    for (status, second_ms) in [(Status::BadData, 6.0), (Status::Good, 20.0)] {
        let mut sectors = measured_track()[..2].to_vec();
        sectors[0].status = status;
        sectors[1].start_ns = Some(6_000_000);
        let view = disk_of([SectorTrack::ibm(IbmMfm, 2000.0, sectors)]).view(0, 0, None);
        let statuses: Vec<_> = view.sectors.iter().map(|sector| sector.reading.status()).collect();
        assert_eq!(statuses, [status, Status::Good]);
        assert!((view.time_of(view.sectors[1].reading.cells()).start / 1e6 - second_ms).abs() < 0.1);
    }
}

#[test]
fn any_places_and_times_give_a_possible_track() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..100 {
        let mut sectors = measured_track();
        sectors.truncate(random.usize(1..5));
        for sector in &mut sectors {
            sector.status = [Status::Good, Status::BadData, Status::NoData, Status::Missing][random.usize(..4)];
            sector.start_ns = (random.u8(..8) != 0).then(|| random.u32(..220_000_000));
            sector.read_ns = (0..random.usize(..4)).map(|_| random.u32(..30_000_000)).collect();
            sector.weak_mask = vec![1; random.usize(..600)];
        }
        let cells = [1, 5000, 100_000][random.usize(..3)];
        let cells = SectorTrack::new(IbmMfm, 2000.0, cells, sectors).to_cells().0;
        assert_eq!(crate::floppy::flaw(&Track::new(Position::new(0, 0), cells)), None);
    }
}

#[test]
fn a_psi_checks_each_chunk() {
    assert_eq!(psi_chunk(b"END ", &[])[8..], [0x3D, 0x64, 0xAF, 0x78]);
    let mut bytes = psi(&measured_track());
    bytes[200] ^= 1;
    let disk = open("a.psi", bytes);
    assert!(disk.parts().loss.as_ref().unwrap().contains("\"DATA\" fails its CRC"));
    assert_eq!(stored(&disk, 0).sectors[0].status, Status::BadData);
}

#[test]
fn a_psi_holds_macintosh_sectors_and_further_reads_and_no_more_than_a_floppy() {
    let file =
        |chunks: &[Vec<u8>]| [psi_chunk(b"PSI ", &[0, 0, 3, 0]), chunks.concat(), psi_chunk(b"END ", &[])].concat();
    let first = psi_chunk(b"SECT", &[0, 0, 0, 4, 2, 0, 1, 7]);
    let address = psi_chunk(b"MACG", &[&[0, 0, 0, 4, 0x02, 2][..], &[9; 12]].concat());
    let disk = open("a.psi", file(&[first, address, psi_chunk(b"SECT", &[0, 0, 0, 4, 2, 0, 3, 8])]));
    let [StoredSector { status: Status::BadData, data, tags, other_reads, .. }] = &stored(&disk, 0).sectors[..] else {
        panic!("{:?}", stored(&disk, 0))
    };
    assert!(stored(&disk, 0).encoding == MacGcr && *data == [7; 512] && *tags == [9; 12] && *other_reads == [[8; 512]]);
    let huge = psi_chunk(b"SECT", &[0, 0, 0, 1, 0xFF, 0xFF, 3, 0]);
    assert!(refusal("a.psi", file(&vec![huge; 200])).contains("far more than any floppy"));
}

#[test]
fn a_d88_keeps_marks_faults_order_and_encodings() {
    let mut track = standard_track(IbmMfm, 1, 0);
    track.sectors.reverse();
    track.sectors[0].mark = DataMark::Deleted;
    track.sectors[1].status = Status::BadData;
    track.sectors[2].status = Status::BadHeader;
    let disk = disk_of([standard_track(IbmFm, 0, 0), track, standard_track(IbmMfm, 2, 0)]);
    let bytes = converted(&disk, "b.d88");
    let second_track = 688 + 10 * (16 + 256);
    assert_eq!(bytes[688..][..9], [0, 0, 1, 1, 10, 0, 0x40, 0, 0]);
    assert_eq!([0, 1, 2].map(|sector| bytes[second_track + 528 * sector + 8]), [0x10, 0xB0, 0xA0]);
    assert!(open("b.d88", bytes).tracks()[..3] == *disk.tracks());
    assert_eq!(losses(&disk, "b.d88"), "");
}

#[test]
fn a_d88_of_several_disks_names_the_others() {
    let first = converted(&disk_of([standard_track(IbmMfm, 0, 0)]), "a.d88");
    let mut second = first.clone();
    second[..5].copy_from_slice(b"\x83\x66\x83\x82B");
    let disk = open("a.d88", [&first[..], &second, &first].concat());
    assert!(disk.warnings()[0].contains("2 further disks (\"デモB\""), "{:?}", disk.warnings());
    assert!(losses(&disk, "b.d88").contains("2 further disks"));
    assert!(converted(&open("a.d88", second.clone()), "b.d77") == second);
}

#[test]
fn an_msa_track_that_unpacks_wrongly_is_lost_alone() {
    let run = |count: u16| [&[0, 4, 0xE5, 7][..], &count.to_be_bytes()].concat();
    let disk = open("a.msa", [vec![0x0E, 0x0F, 0, 9, 0, 0, 0, 5, 0, 6], run(4000), run(4608)].concat());
    assert!(disk.parts().loss.as_ref().unwrap().contains("unpacks to 4000 bytes"));
    assert!(disk.tracks()[0].position == Position::new(6, 0) && stored(&disk, 0).sectors[8].data == [7; 512]);
}

#[test]
fn a_spectrums_fdi_has_failed_checksums_unless_it_records_none() {
    let mut sectors = standard_track(IbmMfm, 0, 0).sectors;
    sectors[4].status = Status::BadData;
    let disk = open("a.fdi", spectrum_fdi(&sectors));
    assert_eq!(stored(&disk, 0).sectors, sectors);
    assert_eq!(disk.parts().noted("Comment"), Some("Диск"));
    assert_eq!(good_on(&open("a.fdi", spectrum_fdi(&sectors[4..5])), 0), 1);
    assert!(refusal("a.fdi", b"Formatted Disk Image file\r\n".to_vec()).contains("FDI 2"));
}

#[test]
fn floptool_reads_our_d88_to_the_same_sectors() {
    let folder = tempfile::tempdir().unwrap();
    let disk = two_sided_disk();
    let bytes = converted(&disk, "a.d88");
    assert_eq!(bytes[0x20..0x28], [688, 688 + 9 * 528].map(u32::to_le_bytes).concat());
    std::fs::write(folder.path().join("a.d88"), bytes).unwrap();
    let mut command = Command::new("floptool");
    command.args(["flopconvert", "d88", "pc", "a.d88", "a.img"]).current_dir(&folder);
    let Some(run) = peers::run(&mut command) else { return };
    assert!(std::fs::read(folder.path().join("a.img")).is_ok_and(|read| read == converted(&disk, "a.img")), "{run:?}");
}

/// floptool 0.251 gives one sector nine times for each track of any MSA.
#[test]
fn hatari_reads_our_msa_to_the_same_sectors() {
    let folder = tempfile::tempdir().unwrap();
    let disk = two_sided_disk();
    let plain = converted(&disk, "a.st");
    let bytes = converted(&disk, "a.msa");
    assert!(bytes.len() < plain.len());
    std::fs::write(folder.path().join("a.msa"), bytes).unwrap();
    let Some(run) = peers::run(Command::new("hmsa").arg("a.msa").current_dir(&folder)) else { return };
    assert!(std::fs::read(folder.path().join("a.st")).is_ok_and(|read| read == plain), "{run:?}");
}
