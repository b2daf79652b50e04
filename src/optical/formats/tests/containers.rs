use super::*;
use crate::optical::formats::specimens::*;
use crate::optical::{Medium, Parts, SectorType, TrackFlags, TrackMode};
use crate::source::specimens::ecm;

const LAYOUT: [(u8, i32, u32, u32); 2] = [(1, 0, 150, 8), (1, 11, 3, 6)];

#[test]
fn containers_that_hold_everything_give_the_same_disc() {
    for files in [cue(), ccd(), toc(), nrg(4), nrg(8), cdi(4), cdi(5), cdi(6)] {
        let disc = open(files);
        let audio = disc.track(2).unwrap();
        let format = disc.provenance.format;
        assert_eq!((layout(&disc), warnings(&disc)), (LAYOUT.into(), String::new()), "{format}");
        assert!(bytes(&disc, from_0(17)) == main() && is_sound(&disc), "{format}");
        assert_eq!(
            (audio.isrc(), disc.sessions[0].catalog(), title(audio, 0)),
            (Some(ISRC), Some(CATALOG), "Two"),
            "{format}"
        );
        assert_eq!((audio.flags(), &audio.indices[..]), (TrackFlags::COPY_PERMITTED, &[2][..]), "{format}");
    }
}

#[test]
fn subchannel_is_read_from_beside_and_behind_the_sectors() {
    let beside = |name: &str, sub: Vec<u8>| [cue(), files([(name, sub)])].concat();
    let interleaved: Vec<u8> = (0..17).flat_map(|lba| subchannel(lba).interleaved()).collect();
    let subcode = beside("a.subcode", [vec![0; 45_150 * 96], interleaved.clone()].concat());
    for files in [ccd(), mds(), chd(), beside("A.SUB", interleaved), subcode] {
        let disc = open(files);
        let sector = disc.sector(Lba(14)).unwrap();
        assert!(layout(&disc) == LAYOUT && bytes(&disc, from_0(17)) == main() && is_sound(&disc));
        assert!(sector.stored().contains(Parts::SUBCHANNEL) && sector.subchannel == subchannel(14));
    }
    let subtitles = open(beside("a.sub", b"{0}{25}Hello".repeat(40)));
    assert!(subtitles.stored_subchannel().is_empty() && warnings(&subtitles).contains("a.sub is left out"));
}

#[test]
fn side_files_replace_q_frames_and_flag_c2_errors() {
    let disc = open(with(cue(), "a.sbi", |sbi| sbi.extend([0, 2, 5, 2, 0x07, 0x08, 0x09, 0x50, 0, 0, 3, 1, 2, 3])));
    assert_eq!(disc.sector(Lba(5)).unwrap().subchannel.q().0[..10], [0x41, 1, 1, 7, 8, 9, 0, 0, 2, 5]);
    assert_eq!(failing(&disc, |checks| checks.has(Check::QCrc)), [5]);
    assert!(warnings(&disc).contains("1 Q frame outside the disc"));
    let mut flags = vec![0; 17 * 294];
    flags[12 * 294 + 7] = 0x10;
    assert_eq!(failing(&open([cue(), files([("a.c2", flags)])].concat()), |checks| checks.has(Check::C2)), [12]);
}

#[test]
fn alcohol_gives_its_density_measurement() {
    assert_eq!(open(mds()).dpm().unwrap().at(Lba(12)).unwrap().angle, 1.5);
    assert!(refusal(with(mds(), "a.mds", |bytes| bytes[16] = 2)).contains("MDS 2"));
}

#[test]
fn track_at_once_adds_the_gaps_that_a_recorder_writes() {
    let disc = open(nrg_track_at_once());
    assert_eq!(layout(&disc), [(1, 0, 150, 4), (1, 154, 150, 5), (2, 11_559, 150, 2)]);
    assert!(is_sound(&disc));
}

#[test]
fn the_oldest_chd_is_read() {
    let disc = open(chd_3());
    assert!(layout(&disc) == [(1, 0, 150, 8), (1, 8, 0, 9)] && bytes(&disc, from_0(17)) == main());
    let ring = with(chd_3(), "a.chd", |bytes| bytes[231] = 216);
    assert!(refusal(ring).contains("limit of 1000 records"));
    assert_eq!(missing(&open(with(chd_3(), "a.chd", |bytes| bytes[284 + 5 * 2448] ^= 1))), [4, 5, 6, 7]);
}

#[test]
fn a_chd_finds_its_parent_and_a_pregap_that_is_not_marked() {
    let frames = with_subchannel(&main());
    let tracks = [
        "TRACK:1 TYPE:MODE1_RAW SUBTYPE:NONE FRAMES:8",
        "TRACK:2 TYPE:AUDIO SUBTYPE:RW_RAW FRAMES:9 PREGAP:3 PGTYPE:MODE1",
    ];
    assert_eq!(layout(&open(chd_of(&frames, b"CHT2", &tracks))), LAYOUT);
    let child = with(chd(), "a.chd", |bytes| bytes.copy_within(84..104, 104));
    assert!(refusal(child.clone()).contains("put that one beside it"));
    assert_eq!(open([child, files([("b.chd", chd().remove(0).1)])].concat()).files().len(), 2);
}

#[test]
fn a_chd_finds_its_lost_second_session_by_the_headers() {
    let frames = with_subchannel(&[&audio()[..4 * 2352], &sectors(SectorType::Mode2Form1, 11_404, 4)].concat());
    let tracks = ["TRACK:1 TYPE:AUDIO SUBTYPE:NONE FRAMES:4", "TRACK:2 TYPE:MODE2_RAW SUBTYPE:NONE FRAMES:4"];
    let disc = open(chd_of(&frames, b"CHTR", &tracks));
    assert!(layout(&disc) == [(1, 0, 150, 4), (2, 11_404, 150, 4)] && is_sound(&disc));
}

#[test]
fn a_gd_rom_has_two_areas_in_every_container() {
    let frames = [raw_data(0, 4), swapped(&audio()[..4 * 2352]), raw_data(45_000, 4)].concat();
    let track =
        |number, mode, filler| format!("TRACK:{number} TYPE:{mode} SUBTYPE:NONE FRAMES:4 PAD:{filler} PREGAP:0");
    let tracks = [track(1, "MODE1_RAW", 1), track(2, "AUDIO", 0), track(3, "MODE1_RAW", 0)];
    let packed = open(chd_of(&with_subchannel(&frames), b"CHGD", &tracks.each_ref().map(String::as_str)));
    assert_eq!(layout(&packed), [(1, 0, 150, 3), (1, 4, 1, 4), (2, 45_000, 150, 4)]);
    assert!(bytes(&packed, Span::new(Lba(4), 4)) == audio()[..4 * 2352]);
    let sheet = "REM SINGLE-DENSITY AREA\nFILE a.bin BINARY\nTRACK 1 MODE1/2352\nINDEX 1 0:0:0\nFILE \"b 2.raw\" BINARY\n\
        TRACK 2 AUDIO\nPREGAP 0:2:0\nINDEX 1 0:0:0\nREM HIGH-DENSITY AREA\nFILE c.bin BINARY\nTRACK 3 MODE1/2352\nINDEX 1 0:0:0";
    for disc in [open(gdi()), open([files([("a.cue", sheet.into())]), gdi()].concat())] {
        assert_eq!(
            (disc.medium(), layout(&disc)),
            (Medium::Gd, vec![(1, 0, 150, 8), (1, 158, 150, 9), (2, 45_000, 150, 2)])
        );
        assert!(is_sound(&disc) && warnings(&disc).is_empty());
    }
}

#[test]
fn clonecd_sessions_are_found_whatever_is_stored_between_them() {
    let sheet = ccd_text(&[(1, 0xA2, 0, 9), (1, 1, 0, 0), (2, 0xA2, 4, 11_413), (2, 2, 4, 11_409)], "");
    for between in [0, 150, 11_400] {
        let image = [
            audio(),
            vec![0; (between - between.min(150)) * 2352],
            raw_data(11_409 - between.min(150) as i32, 4 + between.min(150) as u32),
        ];
        let disc = open(files([("a.ccd", sheet.clone()), ("a.img", image.concat())]));
        assert!(layout(&disc) == [(1, 0, 150, 9), (2, 11_409, 150, 4)] && is_sound(&disc), "{between}");
    }
}

#[test]
fn a_pregap_without_an_index_is_taken_out_of_the_data_track() {
    let sheet = ccd_text(&[(1, 0xA2, 0, 167), (1, 1, 4, 0), (1, 2, 0, 158)], "DataTracksScrambled=1");
    let disc =
        open(files([("a.ccd", sheet), ("a.img", [scrambled(&raw_data(0, 8)), vec![0; 150 * 2352], audio()].concat())]));
    assert!(layout(&disc) == [(1, 0, 150, 8), (1, 158, 150, 9)] && is_sound(&disc));
    assert!(bytes(&disc, Span::new(Lba(157), 1)) == [0; 2352]);
}

#[test]
fn bare_tracks_are_told_by_content_and_placed_by_their_headers() {
    let xa = sectors(SectorType::Mode2Form1, 0, 8);
    let cases = [
        (iso(), TrackMode::Mode1, 2048, (1, 0, 150, 20)),
        (xa.chunks(2352).flat_map(|sector| &sector[16..]).copied().collect(), TrackMode::Mode2, 2336, (1, 0, 150, 8)),
        (with_subchannel(&xa), TrackMode::Mode2, 2448, (1, 0, 150, 8)),
        (raw_data(11_700, 8), TrackMode::Mode1, 2352, (1, 11_700, 150, 8)),
        (raw_data(-150, 158), TrackMode::Mode1, 2352, (1, 0, 150, 8)),
    ];
    for (content, mode, stride, place) in cases {
        let disc = open(files([("a.xyz", content)]));
        let track = disc.track(1).unwrap();
        assert_eq!(
            (track.mode(), track.fragments.last().unwrap().main().unwrap().stride, layout(&disc)),
            (mode, stride, vec![place])
        );
        assert!(is_sound(&disc));
    }
    let after_audio = open(files([("a.bin", [vec![0; 75 * 2352], raw_data(825, 450)].concat())]));
    assert_eq!(layout(&after_audio), [(1, 975, 225, 300)]);
    assert!(!after_audio.verify(&Progress::new()).unwrap().has_damage());
    let mixed = open(files([("a.bin", [raw_data(0, 40), audio().repeat(40)].concat())]));
    assert_eq!(layout(&mixed), [(1, 0, 150, 40), (1, 190, 150, 210)]);
    assert!(!is_sound(&open(files([("a.bin", [raw_data(0, 40), vec![0; 360 * 2352]].concat())]))));
    assert!(matches!(try_open(files([("a.img", vec![0xF6; 1_474_560])])), Err(Error::Unrecognised(_))));
}

#[test]
fn a_scrambled_dump_is_read_at_any_offset() {
    let dump = scrambled(&raw_data(-1, 10));
    let cases = [(2352 - 2668 / 4, 0, vec![]), (2352, 0, vec![]), (2352 + 48, 48, vec![0])];
    for (cut, scrap, damaged) in cases {
        let content = [&dump[cut..9 * 2352], &dump[9 * 2352..][..scrap]].concat();
        let disc = open(files([("a.scm", content)]));
        assert_eq!((layout(&disc), failing(&disc, |checks| !checks.is_empty())), (vec![(1, 0, 150, 8)], damaged));
    }
    let padded = open(files([("a.scm", [vec![0; 120], scrambled(&raw_data(0, 8)), vec![0; 2232]].concat())]));
    assert!(layout(&padded) == [(1, 0, 150, 8)] && is_sound(&padded));
    let shifted = [vec![0; 24], scrambled(&raw_data(0, 8)), audio()].concat();
    let disc = open([files([("a.scm", shifted)]), ccd()].concat());
    assert!(layout(&disc) == LAYOUT && bytes(&disc, from_0(17)) == main() && !disc.stored_subchannel().is_empty());
}

#[test]
fn redumper_files_give_tracks_offset_and_c2_errors() {
    let mut states = vec![4; 17 * 588];
    states[10 * 588 + 3] = 1;
    let first_sample = 45_150 * 588 - 647;
    let dump = [scrambled(&raw_data(0, 8)), audio()].concat();
    let (disc, _folder) =
        open_sparse(scram(), &[("a.scram", 4 * first_sample, dump), ("a.state", first_sample, states)]);
    assert!(bytes(&disc, from_0(17)) == main() && disc.provenance.log.join("\n").contains("-647 samples"));
    assert_eq!((failing(&disc, |checks| !checks.is_empty()), title(disc.track(1).unwrap(), 0)), (vec![10], "One"));
    assert_eq!(disc.sector(Lba(10)).unwrap().c2().unwrap()[..3], [0, 0x0F, 0]);
}

#[test]
fn ecm_restores_every_kind_of_sector_and_checks_the_result() {
    let kinds = [SectorType::Mode1, SectorType::Mode2Form1, SectorType::Mode2Form2];
    let image: Vec<u8> = (0..).zip(kinds).flat_map(|(lba, kind)| sectors(kind, lba, 1)).chain(audio()).collect();
    let packed = ecm(&image);
    let unpack =
        |packed| Opening::in_memory(files([("a.bin.ecm", packed)])).and_then(|(opening, path)| opening.open(&path));
    assert!(packed.len() < image.len() - 500 && unpack(packed.clone()).unwrap().read_vec(0, 1 << 20).unwrap() == image);
    let damaged = with(files([("a", packed)]), "a", |bytes| bytes[100] ^= 1).remove(0).1;
    assert!(unpack(damaged).unwrap_err().to_string().contains("fails its checksum"));
}

#[test]
fn a_dumpers_structures_make_an_iso_a_dvd() {
    let physical = [&[8, 2, 0, 0, 1, 2, 1][..], &[0; 2045]].concat();
    let disc = open(files([("a.iso", iso()), ("a.physical", physical), ("a_DMI.bin", vec![0; 2048])]));
    let kinds: Vec<_> = disc.structures().iter().map(|found| (found.kind, found.bytes.len(), found.layers())).collect();
    assert_eq!(
        (disc.medium(), layout(&disc), kinds),
        (Medium::Dvd, vec![(1, 0, 0, 20)], vec![(0, 2048, Some(1)), (4, 2048, None)])
    );
}

#[test]
fn an_iso_cut_between_two_sectors_is_found_out_by_its_volume() {
    let sample = crate::optical::sample::disc();
    let whole: Vec<u8> = sample
        .sectors(sample.track(1).unwrap().body())
        .flat_map(|sector| sector.unwrap().logical_block().to_vec())
        .collect();
    let disc = open(files([("a.iso", whole[..24 * 2048].into())]));
    assert_eq!(missing(&disc).first(), Some(&24));
}

#[test]
fn nothing_that_is_cut_off_passes_as_sound() {
    for whole in specimens().into_iter().filter(|files| files[0].0 != "a.scram") {
        let (data, _) = whole.iter().max_by_key(|(_, bytes)| bytes.len()).unwrap();
        for eighths in 0..8 {
            let cut = with(whole.clone(), data, |bytes| bytes.truncate(bytes.len() * eighths / 8 + 1));
            assert!(!try_open(cut).is_ok_and(|disc| is_sound(&disc)), "{data} of {} at {eighths}/8", whole[0].0);
        }
    }
}

#[test]
fn a_chd_whose_track_list_does_not_fit_its_sha1_is_refused() {
    let shortened = with(chd(), "a.chd", |bytes| {
        let at = memchr::memmem::find(bytes, b"FRAMES:9").unwrap();
        bytes[at + 7] = b'8';
    });
    assert!(refusal(shortened).contains("does not fit the CHD's SHA-1"));
}

#[test]
fn a_chd_reads_from_a_parent_with_other_hunks() {
    use ::chd::write::{ChdWriteOptions, ChdWriter};
    use std::io::Cursor;

    let packed = |frames_in_hunk: u32, parent: Option<Vec<u8>>, main: &[u8]| {
        let options = ChdWriteOptions::cd().hunk_bytes(frames_in_hunk * 2448);
        let file = Cursor::new(Vec::new());
        let mut writer = match parent {
            Some(parent) => {
                ChdWriter::with_parent(file, options, &mut ::chd::Chd::open(Cursor::new(parent), None).unwrap())
            }
            None => ChdWriter::new(file, options),
        }
        .unwrap();
        writer
            .add_metadata(
                u32::from_be_bytes(*b"CHTR"),
                b"TRACK:1 TYPE:MODE1_RAW SUBTYPE:NONE FRAMES:28\0".as_slice(),
                true,
            )
            .unwrap();
        writer.write_all(&with_subchannel(main)).unwrap();
        writer.finish().unwrap().into_inner()
    };
    let original = raw_data(0, 28);
    let mut changed = original.clone();
    changed[9 * 2352 + 99] ^= 1;
    let child = packed(8, Some(packed(8, None, &original)), &changed);
    for frames_in_hunk in [3, 4, 8, 16] {
        let disc = open(files([("a.chd", child.clone()), ("b.chd", packed(frames_in_hunk, None, &original))]));
        assert!(bytes(&disc, from_0(28)) == changed, "{frames_in_hunk}");
    }
}

#[test]
fn old_nero_times_are_read_as_the_offsets_bear_out() {
    let in_bcd = with(nrg(4), "a.nrg", |bytes| {
        let cues_at = memchr::memmem::rfind(bytes, b"CUES").unwrap() + 8;
        bytes[cues_at + 4 * 8 + 7] = 0x11;
        bytes[cues_at + 5 * 8 + 7] = 0x13;
    });
    let disc = open(in_bcd);
    assert_eq!((layout(&disc), &disc.track(2).unwrap().indices[..]), (LAYOUT.into(), &[2][..]));
}

#[test]
fn a_discjuggler_dvd_starts_after_its_stored_pregap() {
    let disc = open(cdi_dvd());
    assert_eq!((disc.medium, layout(&disc)), (Medium::Dvd, vec![(1, 0, 0, 20)]));
    assert_eq!(disc.sector(Lba(16)).unwrap().data()[..6], *b"\0BEA01");
}

fn cdi_dvd() -> Files {
    let words = |values: &[u32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let marks = [0, 0, 1, 0, 0, 0, 255, 255, 255, 255].repeat(2);
    let heading = [&[0; 4][..], &marks, &[0; 24], &words(&[0x8000_0000, 0, 0x38_0000])].concat();
    let track =
        [&[2, 0][..], &words(&[150, 20]), &[0; 6], &words(&[1, 0, 0, 0, 0, 170, 0, 0, 0, 0, 0, 4]), &[0; 34]].concat();
    let descriptor = [&[1, 0, 1, 0][..], &heading, &track, &[0; 13]].concat();
    let footer = words(&[0x8000_0006, descriptor.len() as u32 + 8]);
    files([("a.cdi", [vec![0; 150 * 2048], iso(), descriptor, footer].concat())])
}
