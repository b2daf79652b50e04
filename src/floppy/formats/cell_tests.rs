//! The containers of bit cells and flux: their weak cells, their timing, their variants, and what peers make of them.

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use super::open_bytes;
use crate::Progress;
use crate::dev::peers;
use crate::floppy::Encoding::{AmigaMfm, CommodoreGcr, IbmFm, IbmMfm};
use crate::floppy::sample::cell_specimens::*;
use crate::floppy::sample::specimens;
use crate::floppy::testing::*;
use crate::floppy::{Bits, Capture, Cells, Content, DataMark, Disk, Encoding, Kind, Status};

fn first_cells(name: &str, bytes: Vec<u8>) -> Cells {
    let disk = open(name, bytes);
    let Content::Cells(cells) = &disk.tracks()[0].content else { panic!("{name}") };
    assert_eq!(disk.parts().loss, None);
    Cells::clone(cells)
}

fn first_capture(disk: &Disk) -> &Capture {
    let Content::Flux(captures) = &disk.tracks()[0].content else { panic!() };
    &captures[0]
}

fn words(bits: &Bits) -> Vec<u64> {
    (0..bits.len()).step_by(16).map(|at| bits.peek(at, 16)).collect()
}

fn refusal(name: &str, bytes: Vec<u8>) -> String {
    open_bytes(Path::new(name), bytes).unwrap_err().to_string()
}

fn only(cells: Range<usize>) -> Vec<Range<usize>> {
    vec![cells]
}

fn specimen(name: &str) -> Vec<u8> {
    specimens().into_iter().find(|found| found.0 == name).unwrap().1
}

#[test]
fn an_ipf_block_has_marks_data_and_weak_cells_and_starts_where_it_says() {
    let cells = first_cells("a.ipf", ipf(2, 2, 16, &[IpfBlock::of_every_kind()]));
    assert_eq!(words(&cells.bits), [0xAAAA, 0x4489, 0x1200, 0, 0x9254, 0x9254, 0x9254]);
    assert_eq!(cells.weak, only(40..64));
}

#[test]
fn an_ipf_gap_is_filled_from_both_ends() {
    let gap = |cells, start, flags, streams: &[u8]| {
        let bits = first_cells("a.ipf", ipf(2, 2, start, &[IpfBlock::of_gap(cells, flags, streams)])).bits;
        words(&bits.rotated(start))[1..].to_vec()
    };
    let ones = [0x22, 8, 0xFF, 0];
    let two_zeros = [0x21, 16, 0x22, 8, 0x00, 0];
    let two_ones = [0x21, 16, 0x22, 8, 0xFF, 0];
    assert_eq!(gap(32, 0, 0, &[]), [0x1254, 0x9254]);
    assert_eq!(gap(48, 0, 1, &two_ones), [0x5555; 3]);
    assert_eq!(gap(16, 0, 2, &[&two_ones[..5], &two_zeros].concat()), [0x2AAA]);
    assert_eq!(gap(80, 0, 3, &[&ones[..], &two_zeros].concat()), [0x5555, 0x5555, 0x5555, 0x2AAA, 0xAAAA]);
    let both = [two_ones, two_zeros].concat();
    assert_eq!(gap(32, 0, 3, &both), [0x5555, 0x2AAA]);
    assert_eq!(gap(96, 0, 3, &both), [0x5555, 0x5555, 0x5555, 0x2AAA, 0xAAAA, 0xAAAA]);
    // The splice moves to the index.
    assert_eq!(gap(96, 32, 3, &both), [0x5555, 0x5555, 0x5555, 0x5555, 0x2AAA, 0xAAAA]);
}

#[test]
fn each_density_type_of_ipf_gives_its_blocks_their_cells() {
    let block = IpfBlock { gap_value: 0b101, ..IpfBlock::of_gap(12_484, 0, &[]) };
    let blocks = vec![block; 8];
    let cell_ns = |density, cell_in_block: usize| {
        let cells = first_cells("a.ipf", ipf(1, density, 100, &blocks));
        let at = |block: usize| (100 + 12_500 * block + cell_in_block) % 100_000;
        let ns = |cell| cells.stretches().find(|(stretch, _)| stretch.contains(&cell)).unwrap().1.round() as u32;
        [0, 1, 2, 3, 4, 5, 6, 7].map(|block| ns(at(block)))
    };
    assert_eq!(cell_ns(2, 0), [2000; 8]);
    assert_eq!(cell_ns(3, 0), [2000, 2000, 2000, 2000, 1890, 1990, 2090, 2000]);
    assert_eq!(cell_ns(3, 16), [2000, 2000, 2000, 1890, 1990, 2090, 2000, 2000]);
    assert_eq!(cell_ns(4, 16), [1990, 2090, 2000, 2000, 2000, 2000, 2000, 1890]);
    assert_eq!(cell_ns(5, 0), [2000, 2000, 2000, 2000, 2000, 2100, 2000, 2000]);
    assert_eq!(cell_ns(6, 0), [2000, 2200, 1800, 2000, 2000, 2000, 2000, 2000]);
    assert_eq!(cell_ns(6, 16), [2000; 8]);
    assert_eq!(cell_ns(7, 0), [2000, 2100, 2000, 2000, 2000, 2000, 2000, 2000]);
    assert_eq!(cell_ns(8, 0), [2000, 2200, 2100, 2000, 1900, 1800, 1700, 2000]);
    assert_eq!(cell_ns(9, 0), [2000, 1900, 2100, 1900, 2100, 2100, 2100, 2100]);
}

#[test]
fn a_changed_byte_fails_the_checksum_of_its_container() {
    for name in ["1.ipf", "a.pri", "a.p64", "a.mfi", "a.udi"] {
        let mut bytes = specimen(name);
        // In P64 this is the checksum itself, and in MFI the end of zlib's.
        let at = match name {
            "a.p64" => 20,
            "a.mfi" => bytes.len() - 1,
            _ => 300,
        };
        bytes[at] ^= 1;
        let said = match open_bytes(Path::new(name), bytes) {
            Ok(disk) => disk.parts().loss.iter().chain(disk.warnings()).cloned().collect(),
            Err(error) => error.to_string(),
        };
        assert!(said.contains("checksum"), "{name}: {said}");
    }
}

#[test]
fn kinds_that_are_not_read_are_refused_by_name() {
    let raw_dump = [ipf_record(b"CAPS", &[], 0), ipf_record(b"TRCK", &[], 16)].concat();
    assert!(refusal("a.raw", raw_dump).contains("CT Raw"));
    assert!(refusal("a.86f", b"86bf\x0C\x02\0\0".into()).contains("packed with LZF"));
    assert!(refusal("a.udi", b"udi!\0\0\0\0".into()).contains("packed as a whole"));
    let mut rx02 = specimen("a.dmk");
    rx02[4] |= 0x20;
    assert!(refusal("a.dmk", rx02).contains("RX02"));
}

#[test]
fn a_count_in_a_header_decides_no_allocation() {
    assert!(refusal("a.ipf", ipf(2, 2, 0, &[IpfBlock::of_gap(4_000_000_000, 0, &[])])).contains("far longer"));
    let mut huge = specimen("a.mfi");
    huge[40..44].fill(0xFF);
    assert!(refusal("a.mfi", huge).contains("far more than any floppy"));
    let endless = vec![Pulse { step: 1, strength: u32::MAX }; 150_001];
    assert!(refusal("a.p64", p64(&endless)).contains("150001 pulses"));
    assert!(refusal("a.udi", udi(&[0xF0, 0, 0, 0, 0xFF, 0xFF, 0])).contains("65535 bytes"));
}

#[test]
fn both_forms_of_mfi_leave_a_blank_zone_without_flux() {
    let kind = |kind: usize, angle: usize| kind << 28 | angle;
    let present = [kind(0, 4000), kind(1, 2000), kind(3, 50_000), kind(0, 4000), kind(0, 6000)];
    let old = [kind(0, 4000), kind(1, 2000), kind(2, 50_000), kind(0, 4000), kind(1, 6000), kind(0, 100)];
    for bytes in [mfi(b"MAMEFLOPPYIMAGE\0", &present), mfi(b"MESSFLOPPYIMAGE\0", &old)] {
        assert_eq!(first_capture(&open("a.mfi", bytes)).intervals, [4000, 56_000, 6000]);
    }
}

#[test]
fn weak_pulses_of_a_p64_read_differently_in_two_revolutions() {
    let mut track = pulses(&cells(CommodoreGcr, 0));
    for (index, pulse) in track[1000..1400].iter_mut().enumerate() {
        pulse.strength = if index % 3 == 0 { 0x4000_0000 } else { 0xC000_0000 };
    }
    let disk = open("a.p64", p64(&track));
    assert_eq!(first_capture(&disk).indexes, [0, 3_200_000, 6_400_000]);
    assert!(verify(&disk).findings().iter().any(|finding| finding.kind == Kind::WeakBits));
    assert_eq!(first_capture(&open("a.p64", specimen("a.p64"))).indexes.len(), 2);
}

#[test]
fn an_86f_track_has_the_length_that_its_flags_give() {
    let len = |disk_flags, track_flags, count, words: usize| {
        let track = f86_track(track_flags, count, 0, &vec![0xAA; 2 * words]);
        let cells = first_cells("a.86f", f86(disk_flags, &[track]));
        (cells.bits.len(), cells.cell_ns)
    };
    assert_eq!(len(0, 0x0A, None, 12_500), (100_000, 2000.0));
    assert_eq!(len(0, 0x02, None, 12_500), (50_000, 4000.0));
    assert_eq!(len(0x0002, 0x28, None, 12_500), (166_656, 1000.0));
    assert_eq!(len(0x00E2, 0x08, Some(-20), 12_749), (203_980, 1000.0));
    assert_eq!(len(0x1024, 0x0B, None, 24_752), (396_032, 500.0));
    assert_eq!(len(0x1080, 0x0A, Some(99_999), 6250), (99_999, 2000.0));
}

#[test]
fn an_86f_keeps_its_surface_its_index_and_its_byte_order() {
    let track = f86_track(0x0A, Some(64), 16, &[0x54, 0x92, 0x89, 0x44, 0, 0, 0, 0, 0, 0, 0, 0, 0x0F, 0, 0, 0]);
    let cells = first_cells("a.86f", f86(0x1881, &[track]));
    assert_eq!((words(&cells.bits), cells.weak), (vec![0x4489, 0, 0, 0x9254], only(28..32)));
}

#[test]
fn an_86f_that_has_each_track_twice_gives_it_once() {
    let steps = |cylinders: [u8; 4]| {
        let tracks = cylinders.map(|cylinder| f86_track(0x0A, Some(100_000), 0, cells(IbmMfm, cylinder).bits.bytes()));
        open("a.86f", f86(0x1080, &tracks)).tracks().iter().map(|track| track.position.quarter / 4).collect::<Vec<_>>()
    };
    assert_eq!(steps([0, 0, 1, 1]), [0, 1]);
    assert_eq!(steps([0, 0, 2, 3]), [0, 1, 2, 3]);
}

#[test]
fn the_exact_form_of_hxc_mfm_gives_each_track_its_rate_and_cells() {
    let cells = first_cells("a.mfm", hxc_mfm(0x80, &[104, 1, 0xF4, 1, 13, 0, 0, 0], &Bits::from_bytes(vec![0xAA; 2])));
    assert_eq!((cells.bits.len(), cells.cell_ns), (13, 1000.0));
}

#[test]
fn pri_events_mark_weak_cells_and_change_the_clock_across_the_index() {
    let bits = cells(IbmMfm, 0).bits;
    let weak = [[99_996, 0xFF00_0000], [500, 0x5000_0001], [532, 0x8000_0000]];
    let cells = first_cells("a.pri", pri(&bits, 500_000, &[(b"WEAK", &weak), (b"BCLK", &[[70, 0], [900, 81_920]])]));
    assert_eq!(cells.weak, [0..4, 501..504, 531..533, 99_996..100_000]);
    assert_eq!((cells.cell_ns, cells.speeds), (1600.0, vec![(70, 2000.0), (900, 1600.0)]));
    assert_eq!(first_cells("a.pri", pri(&bits, 250_000, &[])).cell_ns, 2000.0);
}

#[test]
fn an_extended_adf_holds_sectors_cells_and_several_revolutions() {
    let sectors = standard_track(AmigaMfm, 0, 0).sectors.into_iter().flat_map(|sector| sector.data);
    let with_room = AdfTrack { kind: 0, bits: 11 * 512 * 8, bytes: sectors.chain([0; 7000]).collect() };
    let back = standard_track(AmigaMfm, 0, 1).to_cells().0.bits;
    let disk = open("a.adf", extended_adf(&[with_room, AdfTrack::of_cells(&back, 3)]));
    assert_eq!([good_on(&disk, 0), good_on(&disk, 1), disk.decoded(1).revolutions.len()], [11, 11, 3]);
    assert_eq!(words(&first_cells("a.adf", old_extended_adf(&[(0x8914, &[0x55, 0x2A])])).bits), [0x8914, 0x552A]);
}

/// One track, with each byte of FM stored `copies` times.
fn dmk(encodings: &[Encoding], copies: usize) -> Vec<u8> {
    let mut table = Vec::new();
    let mut stored = Vec::new();
    let mut follows_mark = false;
    for byte in read_bytes(encodings) {
        if byte.value == 0xFE && (byte.is_mark || follows_mark) {
            table.extend(((128 + stored.len() as u16) | if byte.is_fm { 0 } else { 0x8000 }).to_le_bytes());
        }
        follows_mark = byte.is_mark && !byte.is_fm;
        stored.extend(std::iter::repeat_n(byte.value, if byte.is_fm { copies } else { 1 }));
    }
    table.resize(128, 0);
    let [low, high] = (128 + stored.len() as u16).to_le_bytes();
    [&[0, 1, low, high, if copies == 1 { 0x90 } else { 0x10 }][..], &[0; 11], &table, &stored].concat()
}

#[test]
fn single_and_mixed_density_read_at_300_rpm_and_come_back_from_a_dmk() {
    let mixed = [IbmFm, IbmMfm];
    let cases = [
        ("doubled.dsk", dmk(&[IbmFm], 2), 10),
        ("single.dsk", dmk(&[IbmFm], 1), 10),
        ("mixed.dsk", dmk(&mixed, 2), 9),
        ("reversed.dsk", dmk(&[IbmMfm, IbmFm], 1), 9),
        ("fm.udi", udi(&udi_track(1, &[IbmFm], None)), 10),
        ("mixed.udi", udi(&udi_track(2, &mixed, None)), 9),
    ];
    for (name, bytes, good) in cases {
        let disk = open(name, bytes);
        let copy = open("b.dmk", converted(&disk, "b.dmk"));
        assert_eq!([good_on(&disk, 0), good_on(&copy, 0)], [good; 2], "{name}");
        assert!((298.0..302.0).contains(&disk.decoded(0).rpm()), "{name}");
    }
}

#[test]
fn a_dmk_may_have_zeros_in_place_of_the_syncs_of_a_data_mark() {
    let mut bytes = dmk(&[IbmMfm], 2);
    let syncs = bytes.windows(4).position(|found| found == [0xA1, 0xA1, 0xA1, 0xFB]).unwrap();
    bytes[syncs..][..3].fill(0);
    assert_eq!(good_on(&open("a.dmk", bytes), 0), 9);
}

#[test]
fn a_udi_keeps_its_weak_bytes() {
    assert_eq!(first_cells("a.udi", udi(&udi_track(0x80, &[IbmMfm], Some(9)))).weak, only(144..160));
}

#[test]
fn a_dmk_whose_back_is_blank_may_lack_the_last_track_of_it() {
    let one_side = dmk(&[IbmMfm], 2);
    let front = &one_side[16..];
    let loss = |back: &[u8]| {
        let header = [&[0, 2], &one_side[2..4], &[0; 12]].concat();
        open("a.dmk", [&header, front, back, front].concat()).parts().loss.is_some()
    };
    assert_eq!([loss(&vec![0; front.len()]), loss(front)], [false, true]);
}

#[test]
fn a_dmk_is_written_in_step_with_each_mark_and_keeps_faults() {
    let mut track = standard_track(IbmMfm, 0, 0);
    track.sectors[2].status = Status::BadData;
    track.sectors[4].mark = DataMark::Deleted;
    let (mut cells, places) = track.to_cells();
    // A write splice of five cells, and a sector across the index.
    let mut bits = cells.bits.slice(0..places[6].start - 21);
    bits.append(&cells.bits, places[6].start - 16..cells.bits.len());
    cells.bits = bits.rotated(places[0].start + 3003);
    let disk = disk_of([cells]);
    let conversion = disk.convert(Path::new("b.dmk"), &Progress::new()).unwrap();
    let copy = open("b.dmk", conversion.bytes);
    let mut sectors: Vec<_> = copy.decoded(0).sectors.iter().map(|sector| sector.stored.clone()).collect();
    sectors.sort_by_key(|sector| sector.id.number);
    assert!(sectors == track.sectors, "{:?}", conversion.losses);
    let amiga = disk_of([standard_track(AmigaMfm, 0, 0)]).convert(Path::new("b.dmk"), &Progress::new());
    assert!(amiga.unwrap_err().to_string().contains("DMK holds IBM's"));
}

/// What floptool makes of `bytes`, if it is installed.
fn by_floptool(from: &str, to: &str, bytes: &[u8]) -> Option<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("input");
    let output = folder.path().join("output");
    std::fs::write(&input, bytes).unwrap();
    let run = peers::run(Command::new("floptool").args(["flopconvert", from, to]).args([&input, &output]))?;
    Some(std::fs::read(&output).unwrap_or_else(|_| panic!("{run:?}")))
}

#[test]
fn floptool_reads_our_dmk_and_we_read_its_mfi_and_mfm() {
    let disk = disk_of(side(IbmMfm));
    let plain = converted(&disk, "a.img");
    let dmk = converted(&disk, "a.dmk");
    let Some(read_back) = by_floptool("dmk", "pc", &dmk) else { return };
    assert!(read_back == plain);
    for format in ["mfi", "mfm"] {
        let theirs = open("theirs", by_floptool("dmk", format, &dmk).unwrap());
        assert!(theirs.format() == format && converted(&theirs, "b.img") == plain, "{format}");
    }
}
