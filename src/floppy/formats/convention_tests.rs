//! The sizes, codes and header fields that other programs write and expect.

use std::path::Path;

use crate::floppy::Encoding::{Apple6And2, CommodoreGcr, IbmMfm};
use crate::floppy::testing::*;
use crate::floppy::{Bits, Cells, Content, Disk, Position, Track};
use crate::source::{Opening, detect};
use crate::{Progress, Source};

const D64_BYTES: usize = 174_848;
/// The third track's places in a D64's error table.
const THIRD_TRACK: std::ops::Range<usize> = 42..63;

fn sound_sectors(name: &str, bytes: Vec<u8>) -> usize {
    let disk = open(name, bytes.clone());
    let conversion = disk.convert(Path::new(name), &Progress::new()).unwrap();
    assert!(disk.parts().loss.is_none() && conversion.unsound.is_empty() && conversion.losses.is_empty(), "{name}");
    assert!(bytes.starts_with(&conversion.bytes));
    conversion.offsets.len()
}

#[test]
fn a_d64_ends_on_any_track_and_a_d81_on_any_up_to_83() {
    for blocks in (683..=802).step_by(17) {
        assert_eq!(sound_sectors("a.d64", vec![1; blocks * 256]), blocks);
        assert_eq!(sound_sectors("a.d64", vec![1; blocks * 257]), blocks);
    }
    assert_eq!(sound_sectors("a.d81", vec![1; 81 * 40 * 257]), 81 * 20);
    assert_eq!(sound_sectors("a.d81", vec![1; 83 * 40 * 256]), 83 * 20);
}

#[test]
fn an_st_without_a_boot_record_is_told_by_its_size() {
    for (cylinders, heads, sectors) in [(81, 2, 9), (82, 1, 10), (80, 1, 11), (82, 2, 11)] {
        let disk = open("a.st", vec![0; cylinders * heads * sectors * 512]);
        let found = (disk.on_side(0).len(), disk.heads().len(), disk.decoded(0).sectors.len());
        assert_eq!((found, &disk.parts().loss), ((cylinders, heads, sectors), &None));
    }
}

#[test]
fn a_d81_keeps_its_error_table() {
    let mut bytes = vec![1; 3200 * 257];
    bytes[819_200 + 100..][..2].fill(5);
    assert!(converted(&open("a.d81", bytes.clone()), "b.d81") == bytes);
    bytes[819_200 + 100] = 1;
    assert_eq!(open("a.d81", bytes).passed_over().len(), 1);
}

#[test]
fn errors_20_to_22_spoil_one_mark_each_and_leave_the_data_on_the_track() {
    for code in [2, 3, 4] {
        let mut table = [1; 683];
        table[THIRD_TRACK].fill(code);
        let g64 = open("b.g64", converted(&open("a.d64", [&[0x12; D64_BYTES][..], &table].concat()), "b.g64"));
        let Content::Cells(cells) = &g64.tracks()[2].content else { panic!() };
        let places =
            |pattern, len| (0..cells.bits.len() - len).filter(|&at| cells.bits.peek(at, len) == pattern).count();
        // The data mark or its stand-in, and then the code of 0x12.
        let mark = if code == 4 { 0b01010_01010 } else { 0b01010_10111 };
        let data_blocks = places(mark << 20 | 0b01011_10010_01011_10010, 30);
        assert_eq!((data_blocks, places(0x3FF, 10) > 0), (21, code != 3), "{code}");
        assert_eq!(converted(&g64, "c.d64")[D64_BYTES..], table);
    }
}

#[test]
fn a_track_that_is_all_gap_or_all_sync_or_absent_is_error_21() {
    for filler in [Some(0x55), Some(0xFF), None] {
        let mut parts = disk_of(side(CommodoreGcr)).parts().clone();
        parts.tracks.remove(2);
        if let Some(byte) = filler {
            parts.tracks.push(Track::new(Position::new(2, 0), Cells::new(Bits::from_bytes(vec![byte; 7692]), 3250.0)));
        }
        let d64 = converted(&Disk::new(Default::default(), parts).unwrap(), "b.d64");
        assert_eq!(d64[D64_BYTES..][THIRD_TRACK], [3; 21], "{filler:?}");
    }
}

#[test]
fn an_scp_says_96_tpi_if_it_has_the_steps_of_such_a_drive() {
    let flag = |cylinder| {
        let mut parts = disk_of([cells(IbmMfm, 0)]).parts().clone();
        parts.tracks.push(Track::new(Position::new(cylinder, 0), cells(IbmMfm, cylinder)));
        converted(&Disk::new(Default::default(), parts).unwrap(), "b.scp")[8] & 2
    };
    assert_eq!([39, 79].map(flag), [0, 2]);
}

#[test]
fn an_imd_track_that_lost_sectors_turns_like_the_others() {
    let mut bytes = b"IMD \x1A".to_vec();
    for (cylinder, count) in [(0, 18), (1, 16), (2, 18)] {
        bytes.extend([3, cylinder, 0, count, 2]);
        bytes.extend(1..=count);
        bytes.extend([2, 0xE5].repeat(count.into()));
    }
    let disk = open("a.imd", bytes);
    assert_eq!([0, 1, 2].map(|track| disk.decoded(track).rpm().round()), [300.0; 3]);
}

#[test]
fn an_hfe_asks_for_the_interface_of_a_pc_only_for_a_pc_disk() {
    let hfe = |first_byte| {
        let mut track = standard_track(IbmMfm, 0, 0);
        track.sectors[0].data[0] = first_byte;
        converted(&disk_of([track]), "b.hfe")
    };
    assert_eq!([hfe(0xEB)[16], hfe(0xE5)[16]], [0, 7]);
    let mut amstrad = hfe(0xE5);
    amstrad[16] = 6;
    assert_eq!(converted(&open("a.hfe", amstrad), "b.hfe")[16], 6);
}

#[test]
fn a_woz_has_the_standard_bit_timing_unless_its_source_has_another() {
    let timing = |cells: Cells| converted(&disk_of([cells]), "b.woz")[59];
    let standard = cells(Apple6And2, 0);
    assert_eq!([timing(Cells { cell_ns: 3875.0, ..standard.clone() }), timing(standard)], [31, 32]);
}

#[test]
fn a_kryoflux_stream_that_miscounts_its_bytes_gets_a_warning() {
    let warnings = |count: u8, result: u8| {
        let end = [0x0D, 3, 8, 0, count, 0, 0, 0, result, 0, 0, 0, 0x0D, 0x0D];
        let file = Source::from_bytes("a.raw", [&b"\x0D\x04\x07\0name=a\0"[..], &[96; 100], &end].concat());
        let opening = Opening::on_disk();
        let found = detect(super::formats(), &file, &opening).unwrap().unwrap();
        super::read(found.row, &file, &opening).unwrap().warnings().len()
    };
    assert_eq!([warnings(100, 0), warnings(101, 0), warnings(100, 1)], [0, 1, 1]);
}
