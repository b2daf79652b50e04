//! RapidLok and PirateSlayer, on the Commodore 1541.

use super::{Scheme, custom_cells};
use crate::Confidence;
use crate::floppy::Bits;

pub(super) const RAPIDLOK: Scheme = Scheme {
    id: "rapidlok",
    name: "RapidLok",
    confidence: Confidence::Certain,
    signature: "its track header, sector headers and data blocks",
    sector: None,
    is_on: |decoded| custom_cells(decoded).is_some_and(has_rapidlok),
};

pub(super) const PIRATESLAYER: Scheme = Scheme {
    id: "pirateslayer",
    name: "PirateSlayer",
    confidence: Confidence::Certain,
    signature: "its mark without any sync",
    sector: None,
    is_on: |decoded| {
        let has_mark =
            |bits: &Bits| bits.find_all(0xD7D7_EBCC, 32, 0..bits.len()).any(|at| bits.peek(at + 32, 8) == 0xAD);
        custom_cells(decoded).is_some_and(|bits| after_syncs(bits).next().is_none() && has_mark(bits))
    },
};

fn after_syncs(bits: &Bits) -> impl Iterator<Item = usize> {
    bits.find_all(0x7FE, 11, 0..bits.len()).map(|sync| sync + 10)
}

fn has_rapidlok(bits: &Bits) -> bool {
    let is_track_header = |at: usize| {
        let sync = (1..=at).take_while(|back| bits.get(at - back)).take(256).count();
        let key =
            (1..).map(|byte| bits.peek(at + 8 * byte, 8)).take_while(|byte| matches!(byte, 0x7B | 0x4B)).take(301);
        bits.peek(at, 8) == 0x55 && (14..=24).contains(&(sync / 8)) && (60..=300).contains(&key.count())
    };
    let has_blocks = |first: u64| after_syncs(bits).filter(|&at| bits.peek(at, 8) == first).count() >= 4;
    after_syncs(bits).any(is_track_header) && has_blocks(0x75) && has_blocks(0x6B)
}
