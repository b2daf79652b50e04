//! Building and editing discs.

use sectorscope::optical::{
    BLOCK_SIZE, C2_SIZE, Check, Coding, Disc, Dpm, DpmSample, EditError, ExportForm, Fragment, FragmentKind, Language,
    LayoutError, Lba, Medium, Parts, QFrame, RAW_SIZE, SUBCHANNEL_SIZE, Sector, SectorType, Session, SessionType,
    Stream, Structure, Subchannel, SubchannelForm, Track, TrackFlags, TrackMode,
};
use sectorscope::{Note, Progress, Source};

use super::{destination, open_disc, span};
use crate::inputs;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn track(mode: TrackMode, sectors: u32) -> Track {
    let mut track = Track::new(mode);
    track.push_fragment(Fragment::gap(sectors));
    track
}

/// A data track with only its pregap, and 300 sectors of silence.
fn empty_disc() -> Result<Disc, EditError> {
    let mut data = track(TrackMode::Mode1, 150);
    data.set_pregap(150);
    Disc::new(Medium::Cd).with_track(data)?.with_track(track(TrackMode::Audio, 300))
}

#[test]
fn a_fragment_tells_where_its_bytes_lie() -> Outcome {
    let record = (RAW_SIZE + SUBCHANNEL_SIZE + C2_SIZE) as u32;
    let source = Source::from_bytes("a.bin", inputs::pattern(2 * record as usize));
    assert_eq!((source.path().to_str(), source.len(), source.is_empty()), (Some("a.bin"), 5484, false));
    let main = Stream { source, offset: 0, stride: record };
    let fragment = Fragment::binary(main.clone(), RAW_SIZE as u16, 2)
        .with_coding(Coding::Swapped)
        .with_subchannel(main.shifted(RAW_SIZE as u32), SubchannelForm::Planar)
        .with_c2(main.shifted(record - C2_SIZE as u32));
    assert_eq!((fragment.kind(), fragment.length()), (FragmentKind::Binary, 2));
    assert_eq!((fragment.main_size(), fragment.coding()), (2352, Coding::Swapped));
    assert_eq!([fragment.main().unwrap().offset_of(1), fragment.c2().unwrap().offset], [2742, 2448]);
    let (_, form) = fragment.subchannel().unwrap();
    assert_eq!((form.size(), form.parts()), (SUBCHANNEL_SIZE, Parts::SUBCHANNEL));

    let disc = empty_disc()?.edit_track(2, |track| track.insert_fragment(0, fragment))?;
    assert_eq!(disc.sector(Lba(0))?.main()[..4], [1, 0, 3, 2]);
    let song = disc.track(2).unwrap();
    assert!(song.fragments().map(|(span, _)| span).eq([span(0, 2), span(2, 300)]));
    assert_eq!(song.fragments_in(span(5, 1)).count(), 1);
    assert_eq!(song.fragment_at(Lba(2)).unwrap().1.kind(), FragmentKind::Gap);
    assert_eq!(song.clone().remove_fragment(1)?.length(), 300);
    assert_eq!(disc.edit_track(2, |track| track.cut_fragment(Lba(1)))?.track(2).unwrap().span(), span(0, 300));
    Ok(())
}

#[test]
fn files_become_fragments() -> Outcome {
    let folder = inputs::discs();
    let progress = Progress::new();
    let song = destination(&folder, "a.wav");
    open_disc(&folder, "sound.cue").export(span(42, 8), ExportForm::Wav, &song, &progress)?;
    let audio = Fragment::from_audio_file(song.path(), &progress)?.unwrap();
    assert_eq!((audio.kind(), audio.length()), (FragmentKind::Audio, 8));

    let blocks = Stream::new(Source::open(folder.folder().join("sound.iso"))?, 0, BLOCK_SIZE as u32);
    let mut data = Track::new(TrackMode::Mode1);
    data.push_fragment(Fragment::binary(blocks, BLOCK_SIZE as u16, inputs::DATA_SECTORS));
    let dvd = Disc::new(Medium::Dvd).with_track(data)?;
    assert!(dvd.sector(Lba(16))?.data().starts_with(b"\x01CD001"));

    let copyright = Structure { layer: 0, kind: 1, bytes: vec![0; 4] };
    assert_eq!(copyright.name(), "Copyright");
    let dvd = dvd.with_structure(copyright.clone())?;
    assert_eq!(dvd.structures(), [copyright]);
    assert_eq!(dvd.without_structure(0, 1)?.with_medium(Medium::Bd)?.medium(), Medium::Bd);
    Ok(())
}

#[test]
fn a_track_takes_edits() -> Outcome {
    let mut song = track(TrackMode::Mode1, 300);
    song.set_mode(TrackMode::Audio);
    song.set_control(1)?;
    assert_eq!(song.flags(), TrackFlags::PRE_EMPHASIS);
    song.set_flags(TrackFlags::FOUR_CHANNEL | TrackFlags::SCMS);
    song.set_adr(3)?;
    song.set_isrc(Some("ZZSSC2600001"))?;
    song.add_index(100)?;
    song.add_index(200)?;
    song.remove_index(2)?;
    song.add_language(Language::new(Language::ENGLISH))?;
    song.set_notes(&[Note::new("Loud")]);
    assert_eq!(song.set_isrc(Some("none")), Err(EditError::Isrc));
    assert_eq!(song.set_adr(16), Err(EditError::FourBits(16)));
    assert_eq!(song.clone().remove_language(Language::ENGLISH)?.code, 9);

    let disc = empty_disc()?.with_track(song)?.without_track(2)?.with_first_track(5)?;
    let song = disc.track(6).unwrap();
    assert_eq!((song.mode(), song.control(), song.adr()), (TrackMode::Audio, 8, 3));
    assert!(song.indices().eq([(1, span(0, 200)), (2, span(200, 100))]));
    assert_eq!(song.notes()[0].text, "Loud");
    assert_eq!(disc.without_track(1).err(), Some(EditError::NoTrack(1)));
    assert_eq!(disc.with_first_track(99).err(), Some(EditError::Layout(LayoutError::Numbering)));
    Ok(())
}

#[test]
fn a_session_takes_edits() -> Outcome {
    let mut session = Session::new(vec![track(TrackMode::Mode2, 10)]);
    session.push_track(track(TrackMode::Mode2, 20));
    session.insert_track(0, track(TrackMode::Mode2, 30))?;
    session.set_type(Some(SessionType::CdI));
    session.set_catalog(Some("2000000000015"))?;
    session.add_language(Language::new(8))?;
    session.set_notes(&[Note::new("Added later")]);
    assert_eq!(session.remove_language(9), Err(EditError::NoLanguage(9)));

    let disc = empty_disc()?.with_session(1, session)?.edit_session(1, |first| {
        first.set_lead_out(Some(1000));
        Ok(())
    })?;
    let second = disc.session(2).unwrap();
    assert_eq!((second.span(), second.session_type()), (span(1300, 60), SessionType::CdI));
    assert_eq!(second.notes()[0].text, "Added later");
    let alone = disc.without_session(1)?.with_first_session(3)?.with_start(Lba(0))?;
    assert_eq!(alone.session(3).map(Session::span), Some(span(0, 60)));
    Ok(())
}

#[test]
fn an_edited_sector_fails_until_its_codes_are_computed_again() -> Outcome {
    let mut sector = Sector::new(SectorType::Mode1, Lba(0), &[0xAB; BLOCK_SIZE])?;
    let disc = empty_disc()?.with_appended_sector(1, sector.clone())?;
    sector.set_part(Parts::DATA, &[0xCD; BLOCK_SIZE])?;
    sector.set_byte(16, 0xEF)?;
    assert!(disc.with_sector(sector.clone())?.sector(Lba(0))?.failures().has(Check::Edc));
    assert_eq!(sector.set_part(Parts::EDC, &[0]), Err(EditError::PartLength { expected: 4, given: 1 }));

    sector.recompute(Parts::EDC | Parts::ECC_P | Parts::ECC_Q)?;
    let mut subchannel = Subchannel([0; SUBCHANNEL_SIZE]);
    subchannel.set_q(QFrame([1; 12]));
    sector.set_subchannel(&subchannel)?;
    let edited = disc.with_sectors([sector])?.sector(Lba(0))?;
    assert_eq!(edited.failures(), Check::QCrc.into());
    assert_eq!(edited.data()[..2], [0xEF, 0xCD]);
    assert_eq!(disc.sector(Lba(0))?.data()[0], 0xAB);
    Ok(())
}

#[test]
fn a_disc_takes_notes_and_a_density_measurement() -> Outcome {
    let notes = [Note::new("Scratched")];
    let disc = empty_disc()?.with_notes(&notes).with_sector_notes(Lba(7), &notes)?;
    assert_eq!([disc.notes(), disc.sector_notes(Lba(7))], [notes.clone(), notes]);

    // 256 steps make a turn, so ten sectors take one turn.
    let disc = disc.with_dpm(Some(Dpm { start: Lba(0), resolution: 10, angles: vec![256, 512] }))?;
    let dpm = disc.dpm().unwrap();
    let DpmSample { angle, density, .. } = dpm.at(Lba(15)).unwrap();
    assert_eq!([angle, density], [1.5, 36.0]);
    assert!(dpm.densities().eq([(span(0, 10), 36.0), (span(10, 10), 36.0)]));
    Ok(())
}
