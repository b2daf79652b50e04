//! Discs for tests.

use super::model::sector::encode;
use super::{
    Disc, Fragment, Lba, Medium, Parts, RAW_SIZE, RawSector, SectorType, Session, Span, Stream, Track, TrackMode,
};
use crate::Source;

/// A sound sector of random data.
pub(crate) fn noise_sector(sector_type: SectorType, lba: Lba, random: &mut fastrand::Rng) -> RawSector {
    let mut data = vec![0; sector_type.range(Parts::DATA).unwrap().len()];
    random.fill(&mut data);
    encode(sector_type, lba, &data)
}

pub(crate) fn noise_sectors(sector_type: SectorType, span: Span, seed: u64) -> Vec<RawSector> {
    let mut random = fastrand::Rng::with_seed(seed);
    span.iter().map(|lba| noise_sector(sector_type, lba, &mut random)).collect()
}

pub(crate) fn raw_fragment(sectors: &[RawSector]) -> Fragment {
    let stream = Stream::new(Source::from_bytes("test.bin", sectors.concat()), 0, RAW_SIZE as u32);
    Fragment::binary(stream, RAW_SIZE as u16, sectors.len() as u32)
}

/// A CD with `fragment` from LBA 0 on.
pub(crate) fn one_track_disc(mode: TrackMode, fragment: Fragment) -> Disc {
    let track = Track { pregap: 150, fragments: vec![Fragment::gap(150), fragment], ..Track::new(mode) };
    Disc { sessions: vec![Session::new(vec![track])], ..Disc::new(Medium::Cd) }.laid_out().unwrap()
}
