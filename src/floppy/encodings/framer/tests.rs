use super::*;
use crate::floppy::encodings::Clock;
use crate::floppy::testing::cells;

fn codes_of(framed: &[Framed], kind: FieldKind) -> Vec<u16> {
    framed.iter().filter(|framed| framed.kind == kind).map(|framed| framed.symbol.code).collect()
}

fn frame(framer: Framer, bits: &Bits) -> Vec<Framed> {
    framer.frame(bits, 0..bits.len())
}

#[test]
fn the_latch_skips_zeros_and_finds_what_follows_sync() {
    let mut bits = Bits::new(vec![0; 20], 157);
    for _ in 0..5 {
        bits.push(0x3FC, 10);
    }
    bits.push_bytes(&[0xDD, 0xAD, 0xDA, 0xFF, 0xFF]);
    bits.push(0xE7 << 1, 9);
    bits.push(0xE7, 8);
    let framed = frame(Framer::Apple, &bits);
    assert_eq!(codes_of(&framed, FieldKind::Sync), [0xFF; 5]);
    assert_eq!(codes_of(&framed, FieldKind::Mark), [0xDD, 0xAD, 0xDA]);
    assert_eq!(codes_of(&framed, FieldKind::Undecoded), [0xFF, 0xFF, 0xE7, 0xE7]);
    assert_eq!(framed[0].symbol.cells, 157..165);
    assert_eq!([170, 176].map(|cell| Framer::Apple.symbol_start(&bits, cell)), [167, 176]);
}

#[test]
fn the_latch_keeps_the_step_of_a_distant_sync() {
    let mut bits = Bits::default();
    bits.push(0x3FC, 10);
    bits.push_bytes(&[0xAA; 3000]);
    assert_eq!(Framer::Apple.symbol_start(&bits, 20_014), 20_010);
}

#[test]
fn a_commodore_header_is_the_byte_52_or_the_code_of_08() {
    let bits = cells(Encoding::CommodoreGcr, 0).bits.rotated(1003);
    assert_eq!(codes_of(&frame(Framer::Commodore, &bits), FieldKind::Mark), [0x52, 0x55].repeat(21));
    let codes = frame(Framer::CommodoreGcr, &bits);
    let marks = codes.iter().filter(|framed| framed.kind == FieldKind::Mark);
    assert!(marks.map(|mark| mark.symbol.value).eq([Some(0x08), Some(0x07)].repeat(21)));
}

#[test]
fn words_fall_into_step_at_each_mark() {
    let mfm = frame(Framer::Mfm, &cells(Encoding::IbmMfm, 0).bits.rotated(5));
    let opening = [0x4489, 0x4489, 0x4489, 0x5554, 0x4489, 0x4489, 0x4489, 0x5545];
    assert_eq!(codes_of(&mfm, FieldKind::Mark), opening.repeat(9));
    assert_eq!(codes_of(&mfm, FieldKind::Sync).len(), 18 * 12);
    let fm = frame(Framer::Fm, &cells(Encoding::IbmFm, 0).bits.rotated(5));
    assert_eq!(codes_of(&fm, FieldKind::Mark)[..4], [0xF57E, 0xF56F, 0xF57E, 0xF56F]);
}

#[test]
fn the_index_mark_and_a_sync_word_of_a_publisher_s_own_are_marks() {
    let mut bits = Bits::default();
    Clock::Mfm.write(&mut bits, &[0; 4]);
    for _ in 0..3 {
        Clock::Mfm.write_mark(&mut bits, 0xC2);
    }
    Clock::Mfm.write(&mut bits, &[0xFC, 0x4E, 0, 0]);
    bits.push(0b100, 3);
    bits.push(0x8914, 16);
    Clock::Mfm.write(&mut bits, b"key");
    let framed = frame(Framer::Mfm, &bits);
    assert_eq!(codes_of(&framed, FieldKind::Mark), [0x5224, 0x5224, 0x5224, 0x5552, 0x8914]);
    let values: Vec<_> = framed.iter().filter_map(|framed| framed.symbol.value).collect();
    assert!(values.ends_with(b"key"));
}

#[test]
fn the_runs_of_cells_tell_the_controller() {
    for encoding in Encoding::COMMON.into_iter().filter(|encoding| *encoding != Encoding::Apple5And3) {
        let bits = cells(encoding, 0).bits;
        assert_eq!(Framer::of_cells(&bits, 0..bits.len()), Framer::of(encoding), "{encoding:?}");
    }
}

#[test]
fn symbols_of_any_cells_rise_and_stay_inside() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..200 {
        let common = [0x00, 0xFF, 0xAA, 0x44, 0x89, 0xD5, random.u8(..)];
        let bits = Bits::from_bytes((0..round).map(|_| common[random.usize(..common.len())]).collect());
        for framer in Framer::ALL {
            let start = framer.symbol_start(&bits, random.usize(..=bits.len()));
            let mut end = start;
            for Framed { symbol, .. } in framer.frame(&bits, start..bits.len()) {
                assert!(end <= symbol.cells.start && symbol.cells.end <= bits.len(), "{framer:?}");
                assert_eq!(u64::from(symbol.code), bits.peek(symbol.cells.start, symbol.width.into()));
                end = symbol.cells.end;
            }
        }
    }
}
