use super::*;
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{
    Check, Checks, Disc, Dpm, Fragment, Parts, Sector, Session, Span, Stream, Structure, Track, TrackFlags, TrackMode,
};
use crate::{Note, Source};

fn raw_disc() -> Disc {
    one_track_disc(TrackMode::Mode1, raw_fragment(&noise_sectors(SectorType::Mode1, Span::new(Lba(0), 20), 1)))
}

/// Ten sectors of user data alone, of which the file holds eight.
fn cooked_disc() -> Disc {
    let stream = Stream::new(Source::from_bytes("a.iso", vec![7; 8 * 2048]), 0, 2048);
    one_track_disc(TrackMode::Mode1, Fragment::binary(stream, 2048, 10))
}

fn silence(length: u32) -> Track {
    let mut track = Track::new(TrackMode::Audio);
    track.push_fragment(Fragment::gap(length));
    track
}

fn edited(disc: &Disc, lba: i32, change: impl FnOnce(&mut Sector) -> Result) -> Sector {
    let mut sector = disc.sector(Lba(lba)).unwrap();
    change(&mut sector).unwrap();
    let back = disc.with_sector(sector.clone()).unwrap().sector(Lba(lba)).unwrap();
    assert_eq!((back.select(Parts::all()), back.stored()), (sector.select(Parts::all()), sector.stored()));
    back
}

#[test]
fn numbers_and_addresses_follow_an_edit_and_the_old_disc_stays() {
    let layout = |disc: &Disc| disc.tracks().map(|track| (track.number(), track.start().0)).collect::<Vec<_>>();
    let old = raw_disc().with_track(silence(30)).unwrap().with_session(1, Session::new(vec![silence(5)])).unwrap();
    let new = old.edit_session(1, |session| session.insert_track(1, silence(7))).unwrap().with_first_track(4).unwrap();
    assert_eq!(layout(&old), [(1, 0), (2, 20), (3, 11_300)]);
    assert_eq!(layout(&new), [(4, 0), (5, 20), (6, 27), (7, 11_307)]);
    assert_eq!(layout(&new.without_track(5).unwrap().without_session(2).unwrap()), [(4, 0), (5, 20)]);
    assert_eq!(layout(&old.with_start(Lba(0)).unwrap())[0], (1, 150));
}

#[test]
fn track_properties_reach_the_generated_subchannel() {
    let disc = raw_disc().with_track(silence(30)).unwrap().edit_track(2, |track| {
        track.set_pregap(5);
        track.set_control(3)?;
        [20, 10, 15].into_iter().try_for_each(|offset| track.add_index(offset))?;
        track.remove_index(3)
    });
    let disc = disc.unwrap();
    assert_eq!(disc.track(2).unwrap().flags(), TrackFlags::PRE_EMPHASIS | TrackFlags::COPY_PERMITTED);
    let q = disc.sector(Lba(45)).unwrap().subchannel().unwrap().q();
    assert_eq!(q.0[..6], [0x31, 0x02, 0x03, 0x00, 0x00, 0x20]);
}

#[test]
fn impossible_edits_are_typed_errors() {
    let disc = raw_disc();
    let track = |change: fn(&mut Track) -> Result| disc.edit_track(1, change).unwrap_err();
    assert_eq!(disc.without_track(2).unwrap_err(), EditError::NoTrack(2));
    assert_eq!(disc.without_session(0).unwrap_err(), EditError::NoSession(0));
    assert_eq!(disc.with_first_track(100).unwrap_err(), LayoutError::Numbering.into());
    assert_eq!(disc.with_session(2, Session::default()).unwrap_err(), EditError::Position { position: 2, len: 1 });
    assert_eq!(disc.edit_session(1, |session| session.set_catalog(Some("12"))).unwrap_err(), EditError::Catalog);
    assert_eq!(track(|track| track.set_isrc(Some("XXABC26\"0001"))), EditError::Isrc);
    assert_eq!(track(|track| track.add_index(20)), LayoutError::Indices(1).into());
    assert_eq!(track(|track| track.remove_index(1)), EditError::NoIndex(1));
    assert_eq!(track(|track| track.set_control(16)), EditError::FourBits(16));
    assert_eq!(track(|track| track.remove_fragment(0).map(drop)), LayoutError::PregapTooLong(1).into());
    assert_eq!(
        track(|track| (0..9).try_for_each(|code| track.add_language(Language::new(code)))),
        EditError::TooManyLanguages
    );
    assert!(matches!(disc.with_medium(Medium::Dvd), Err(EditError::NotOnMedium { .. })));
    let dpm = Dpm { start: Lba(0), resolution: 0, angles: vec![] };
    assert_eq!(disc.with_dpm(Some(dpm)).unwrap_err(), EditError::DpmResolution);
    let mut sector = disc.sector(Lba(0)).unwrap();
    assert_eq!(sector.set_part(Parts::EDC, &[0]), Err(EditError::PartLength { expected: 4, given: 1 }));
    assert!(matches!(sector.set_part(Parts::SUBHEADER, &[0; 8]), Err(EditError::NoPart { .. })));
    assert_eq!(disc.with_sectors([sector.clone(), sector]).unwrap_err(), EditError::SectorTwice(Lba(0)));
}

#[test]
fn a_dvd_takes_structures_and_blocks() {
    let structure = |byte| Structure { layer: 0, kind: 1, bytes: vec![byte] };
    assert!(cooked_disc().with_structure(structure(1)).is_err());
    let dvd = cooked_disc().with_medium(Medium::Dvd).unwrap();
    let dvd = dvd.with_structure(structure(1)).unwrap().with_structure(structure(2)).unwrap();
    assert_eq!(dvd.structures(), [structure(2)]);
    assert_eq!(dvd.without_structure(0, 1).unwrap().structures(), []);
    assert_eq!(edited(&dvd, 3, |sector| sector.set_byte(1, 9)).main()[..3], [7, 9, 7]);
}

#[test]
fn stored_checksums_fail_until_they_are_recomputed() {
    let failures = |parts: Parts| {
        let change = |sector: &mut Sector| sector.set_part(Parts::DATA, &[1; 2048]).and(sector.recompute(parts));
        edited(&raw_disc(), 3, change).failures()
    };
    assert_eq!(failures(Parts::empty()), Checks::of(&[Check::Edc, Check::EccP, Check::EccQ]));
    assert_eq!(failures(Parts::EDC), Checks::of(&[Check::EccP, Check::EccQ]));
    assert_eq!(failures(Parts::EDC | Parts::ECC_P | Parts::ECC_Q), Checks::NONE);
    assert_eq!(edited(&raw_disc(), 3, |sector| sector.set_byte(2352 + 15, 9)).failures(), Check::QCrc.into());
    let mended = edited(&raw_disc(), 3, |sector| sector.set_byte(2352 + 15, 9).and(sector.recompute(Parts::SUB_Q)));
    assert_eq!((mended.failures(), mended.stored() & Parts::SUBCHANNEL), (Checks::NONE, Parts::SUB_Q));
}

#[test]
fn generated_parts_follow_an_edit_and_stay_generated() {
    let sector = edited(&cooked_disc(), 3, |sector| sector.set_part(Parts::DATA, &[1; 2048]));
    let sound = Sector::new(SectorType::Mode1, Lba(3), &[1; 2048]).unwrap();
    assert_eq!((sector.main(), sector.stored()), (sound.main(), Parts::DATA));
    assert_eq!(edited(&cooked_disc(), 3, |sector| sector.set_byte(14, 0x70)).failures(), Check::Address.into());
    assert!(edited(&cooked_disc(), 9, |_| Ok(())).is_missing());
    assert!(edited(&cooked_disc(), 9, |sector| sector.set_byte(16, 1)).failures().has(Check::Edc));
}

#[test]
fn many_sectors_are_put_back_in_any_order_across_tracks() {
    let disc = raw_disc().with_track(silence(10)).unwrap();
    let changed = [25, 19, 20, 21, -150, 4];
    let sectors = changed.map(|lba| edited(&disc, lba, |sector| sector.set_byte(100, !sector.main()[100])));
    let new = disc.with_sectors(sectors).unwrap();
    let differs = |lba: &Lba| new.sector(*lba).unwrap().main() != disc.sector(*lba).unwrap().main();
    assert_eq!(disc.span().iter().filter(differs).map(|lba| lba.0).collect::<Vec<_>>(), [-150, 4, 19, 20, 21, 25]);
    let source = |disc: &Disc| disc.track(1).unwrap().fragment_at(Lba(5)).unwrap().1.main().unwrap().source.clone();
    assert!(source(&new).is(&source(&disc)));
}

#[test]
fn an_appended_sector_moves_the_next_track() {
    let disc = raw_disc().with_track(silence(10)).unwrap();
    let sector = |lba| Sector::new(SectorType::Mode1, Lba(lba), &[5; 2048]).unwrap();
    let longer = disc.with_appended_sector(1, sector(20)).unwrap();
    assert_eq!((longer.sector(Lba(20)).unwrap().data()[0], longer.track(2).unwrap().start()), (5, Lba(21)));
    let error = disc.with_appended_sector(1, sector(22)).unwrap_err();
    assert_eq!(error, EditError::NotNext { expected: Lba(20), given: Lba(22) });
}

#[test]
fn a_note_moves_with_its_sector() {
    let disc = raw_disc().with_sector_notes(Lba(3), &[Note::new("scratch")]).unwrap();
    let disc = disc.edit_track(1, |track| track.insert_fragment(1, Fragment::gap(10))).unwrap();
    assert_eq!((disc.sector_notes(Lba(3)), disc.sector_notes(Lba(13))), (vec![], vec![Note::new("scratch")]));
}

#[test]
fn indices_keep_to_their_sectors_when_a_fragment_is_cut() {
    let fragments = [10, 20, 30].map(Fragment::gap).into();
    let disc = raw_disc().with_track(Track { pregap: 15, indices: vec![5, 25], fragments, ..silence(0) }).unwrap();
    let cut = |lba| disc.edit_track(2, |track| track.cut_fragment(Lba(lba))).unwrap().track(2).cloned().unwrap();
    assert_eq!(
        [20, 30, 50].map(cut).map(|track| (track.pregap, track.indices)),
        [(5, vec![5, 25]), (10, vec![10]), (15, vec![5])]
    );
}
