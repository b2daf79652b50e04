//! Reading, verifying, repairing and writing discs.

use sectorscope::optical::{
    BLOCK_SIZE, C2_SIZE, Check, Checks, Comparison, Difference, DifferenceKind, Entry, EntryKind, ExportForm, Exported,
    Extracted, Fact, FileSystem, Finding, Language, Lba, Medium, Msf, Parts, Protection, QContent, QFrame, RAW_SIZE,
    RawSector, Repair, Repairability, SUBCHANNEL_SIZE, Scheme, SectorType, SessionType, Span, TextField, Timestamp,
    Topic, Track, TrackFlags, TrackMode, WrongByte, sample,
};
use sectorscope::{Arrangement, Class, Confidence, Progress};

use super::{destination, names, open_disc, span};
use crate::inputs::{self, DATA_SECTORS, GAME_LBA, GAME_SIZE, README_LBA, RUINED_LBA, SCRATCH_OFFSET, SCRATCHED_LBA};

#[test]
fn addresses_count_as_the_standard_does() {
    assert_eq!([RAW_SIZE, BLOCK_SIZE, SUBCHANNEL_SIZE, C2_SIZE, size_of::<RawSector>()], [2352, 2048, 96, 294, 2352]);
    let time = Msf { minute: 1, second: 2, frame: 3 };
    assert_eq!((time.frames(), time.lba(), time.to_string()), (4653, Lba(4503), "01:02:03".to_owned()));
    assert_eq!([Lba(4503).msf(), Msf::from_frames(4653), Msf::parse("01:02:03").unwrap()], [time; 3]);
    assert_eq!((Lba(5) + 2, Lba(5) - 7, Lba(5) - Lba(1)), (Lba(7), Lba(-2), 4));

    let three = Span::inclusive(Lba(4), Lba(6));
    assert_eq!(three, Span { start: Lba(4), end: Lba(7) });
    assert_eq!((three.len(), three.last(), three.is_empty()), (3, Lba(6), false));
    assert!(three.contains(Lba(6)) && !three.contains(Lba(7)));
    assert_eq!(three.overlap(span(6, 9)), Some(span(6, 1)));
    assert!(three.iter().rev().eq([6, 5, 4].map(Lba)));
}

#[test]
fn checks_form_sets() {
    let parity = Checks::of(&[Check::EccP, Check::EccQ]);
    let codes = parity.union(Check::Edc.into());
    assert_eq!(codes.iter().map(Check::name).collect::<Vec<_>>(), ["EDC", "P parity", "Q parity"]);
    assert_eq!(codes.without(parity), [Check::Edc].into_iter().collect());
    assert_eq!(codes.common(Checks::SUBCHANNEL), Checks::NONE);
    let ids: Vec<_> = Checks::ALL.iter().map(Check::id).collect();
    assert!(ids.join(" ").starts_with("missing fill sync address mode subheader edc ecc_p ecc_q c2 q_crc q_address"));
}

#[test]
fn a_disc_gives_its_sessions_and_tracks() {
    let folder = inputs::discs();
    let disc = open_disc(&folder, "sound.cue");
    assert_eq!((disc.medium(), disc.medium().name()), (Medium::Cd, "CD"));
    assert!(Medium::Gd.has_cd_sectors() && !Medium::Bd.has_cd_sectors());
    assert_eq!(disc.path(), disc.files()[0]);
    assert_eq!(disc.span(), Span::new(Lba(-150), 150 + DATA_SECTORS + inputs::AUDIO_SECTORS));
    assert!(disc.structures().is_empty() && disc.dpm().is_none() && disc.session(2).is_none());
    assert_eq!(disc.tracks().map(Track::mode).collect::<Vec<_>>(), [TrackMode::Mode1, TrackMode::Audio]);

    let session = disc.session_at(Lba(0)).unwrap();
    assert_eq!((disc.sessions().len(), session.number(), session.tracks().len()), (1, 1, 2));
    assert_eq!((session.span(), session.lead_out()), (disc.span(), 0));
    assert_eq!((session.session_type(), SessionType::CdRom.name()), (SessionType::CdRom, "CD-ROM"));
    assert_eq!(session.catalog(), Some("2000000000015"));
    let text = &session.languages()[0];
    assert_eq!((text.code, text.name()), (Language::ENGLISH, Some("English")));
    assert_eq!((text.fields[&TextField::Title].as_str(), TextField::Title.name()), ("Small Disc", "Title"));

    let song = disc.track_at(Lba(41)).unwrap();
    assert_eq!((song.number(), song.mode().name(), song.isrc()), (2, "Audio", Some("ZZSSC2600001")));
    assert_eq!((song.flags(), song.control(), song.adr()), (TrackFlags::COPY_PERMITTED, 2, 1));
    assert_eq!(TrackFlags::from_control(5), TrackFlags::DATA | TrackFlags::PRE_EMPHASIS);
    assert_eq!((song.span(), song.pregap(), song.start(), song.body()), (span(40, 10), 2, Lba(42), span(42, 8)));
    assert_eq!([song.absolute(-2), song.absolute(-3)], [Some(Lba(40)), None]);
    assert!(song.indices().eq([(0, span(40, 2)), (1, span(42, 3)), (2, span(45, 5))]));
    assert_eq!(song.index_at(Lba(45)), 2);
    assert_eq!(song.languages()[0].fields[&TextField::Title], "Saw Tooth");
}

#[test]
fn a_sector_gives_what_is_stored_and_generates_the_rest() {
    let folder = inputs::discs();
    let disc = open_disc(&folder, "sound.cue");
    let lba = Lba(0) + README_LBA;
    let sector = disc.sector(lba).unwrap();
    let stored = Parts::MAIN - Parts::SUBHEADER;
    assert_eq!((sector.lba(), sector.sector_type(), sector.stored()), (lba, SectorType::Mode1, stored));
    assert!(sector.data().starts_with(inputs::README) && sector.data() == sector.logical_block());
    assert_eq!(sector.part(Parts::HEADER), Some(&[0x00, 0x02, 0x22, 1][..]));
    assert_eq!(sector.select(Parts::SYNC | Parts::HEADER), sector.main()[..16]);
    assert_eq!(sector.scrambled()[12..16], [0x01, 0x82, 0x22, 0x61]);
    assert!(!sector.is_missing() && sector.c2().is_none() && sector.failures().is_empty());
    assert_eq!(disc.sectors(span(0, 7)).flatten().count(), 7);
    assert_eq!(SectorType::Mode1.name(), "Mode 1");
    assert_eq!(SectorType::Mode1.fields()[0], (Parts::SYNC, 0..12));
    assert_eq!(SectorType::Mode2Form2.range(Parts::DATA), Some(24..2348));

    let subchannel = sector.subchannel().unwrap();
    let frame = subchannel.q();
    assert_eq!(Some(frame), disc.expected_q(lba));
    assert_eq!(frame, QFrame::with_crc([0x41, 1, 1, 0, 0, 0x22, 0, 0, 2, 0x22]));
    assert_eq!((frame.control(), frame.adr(), frame.absolute()), (4, 1, Some(lba.msf())));
    assert!(frame.crc_holds() && frame.stored_crc() == frame.computed_crc());
    let relative = Msf::from_frames(README_LBA);
    assert_eq!(frame.content(), QContent::Position { track: 1, index: 1, relative, absolute: lba.msf() });
    assert_eq!(subchannel.interleaved()[..2], [0, 0x40]);
    assert_eq!(subchannel.rw(), [0; SUBCHANNEL_SIZE]);
}

#[test]
fn a_report_places_damage_in_its_file() {
    let folder = inputs::discs();
    let disc = open_disc(&folder, "worn.cue");
    let report = disc.verify(&Progress::new()).unwrap();
    assert!(report.has_damage() && report.has_failures() && report.not_checked().has(Check::QCrc));
    assert_eq!(report.count(Class::Damage, disc.span()), 3);
    assert_eq!([report.worst_in(span(0, 20)), report.worst_in(disc.span())], [None, Some(Class::Damage)]);
    assert_eq!(report.redump_errors(), Some(3));
    assert_eq!(disc.verify_live(&Progress::new(), drop).unwrap().verdict(), report.verdict());

    let first = &report.findings()[0];
    let Finding { kind, class, span: place, reason, repair, .. } = first.clone();
    assert_eq!((kind, class, place), (Check::Edc, Class::Damage, span(SCRATCHED_LBA, 1)));
    assert_eq!(&*reason, "the data does not match its EDC");
    assert_eq!(repair.map(Repairability::name), Some("repairable"));
    assert_eq!(report.files_of(first), ["/GAME.DAT"]);
}

#[test]
fn the_sample_shows_its_protection() {
    let report = sample::disc().verify(&Progress::new()).unwrap();
    let [found] = report.protection() else { panic!("{:?}", report.protection()) };
    let Protection { scheme, name, confidence, summary, evidence, key, .. } = found.clone();
    assert_eq!((scheme, scheme.name(), name), (Scheme::SafeDisc, "SafeDisc", "SafeDisc Lite"));
    assert_eq!((confidence, key), (Confidence::Certain, None));
    assert!(summary.contains("62") && evidence[0].contains("00000001.LT1"));
    assert_eq!(found.spans().len(), 62);
    let density: &Fact = report.facts().iter().find(|fact| fact.topic == Topic::Density).unwrap();
    assert!(density.spans()[0].contains(Lba(1400)), "{}", density.text);
}

#[test]
fn a_disc_is_compared_and_repaired() {
    let folder = inputs::discs();
    let progress = Progress::new();
    let sound = open_disc(&folder, "sound.cue");
    let worn = open_disc(&folder, "worn.cue");
    let scratched = worn.sector(Lba(0) + SCRATCHED_LBA).unwrap();
    let [WrongByte { offset, stored, right, .. }] = scratched.wrong_bytes()[..] else { panic!("not one byte") };
    assert_eq!((offset, stored), (SCRATCH_OFFSET, !right));
    assert_eq!(scratched.differing_bytes(&sound.sector(scratched.lba()).unwrap()), [(offset, right)]);

    let comparison = sound.compare(&worn, &progress).unwrap();
    let [Difference { span: place, kind, .. }] = comparison.differences_in(span(RUINED_LBA, 1)) else { panic!() };
    assert_eq!((*place, *kind), (span(RUINED_LBA, 1), DifferenceKind::Data));
    assert_ne!(kind.name(), DifferenceKind::Frame.name());
    let Comparison { differences, layout, compared, not_compared, .. } = comparison;
    assert_eq!((differences.len(), compared), (3, 50));
    assert!(layout.is_empty() && not_compared.is_empty());

    assert_eq!(worn.repair(&[], &progress).unwrap().left.len(), 2);
    let repair = worn.repair(std::slice::from_ref(&sound), &progress).unwrap();
    let Repair { disc, by_parity, from_others, unproven, left, .. } = repair;
    assert_eq!((by_parity, from_others.len()), (vec![span(SCRATCHED_LBA, 1)], 2));
    assert!(unproven.is_empty() && left.is_empty());
    assert!(disc.compare(&sound, &progress).unwrap().is_same());
}

#[test]
fn files_are_listed_and_extracted() {
    let folder = inputs::discs();
    let disc = open_disc(&folder, "worn.cue");
    let files = FileSystem::read(&disc).unwrap();
    assert_eq!((files.format(), files.label()), ("ISO 9660", "SMALL"));
    assert!(files.warnings().is_empty());
    let paths: Vec<_> = files.walk(FileSystem::ROOT).map(|id| files.path(id)).collect();
    assert_eq!(paths, ["/", "/DOCS/", "/DOCS/README.TXT", "/GAME.DAT"]);

    let id = files.find("/GAME.DAT").unwrap();
    let entry: &Entry = files.entry(id);
    let sectors = span(GAME_LBA, 10);
    assert_eq!((entry.name(), entry.kind(), entry.size()), ("GAME.DAT", EntryKind::File, GAME_SIZE as u64));
    assert_eq!(entry.modified().as_ref().map(Timestamp::to_string).unwrap(), "1999-10-29 12:30:00");
    assert_eq!((entry.parent(), entry.lba()), (Some(FileSystem::ROOT), Some(sectors.start)));
    assert!(entry.spans().eq([sectors]));
    assert!(files.entry(FileSystem::ROOT).children().contains(&id));
    assert!(files.spans().any(|owned| owned == (sectors, id)));
    assert_eq!(files.entries_in(sectors, 9), [id]);
    assert_eq!(files.paths_in(span(README_LBA, 2), 9), ["/DOCS/README.TXT", "/GAME.DAT"]);

    let extracted = files.extract(&disc, FileSystem::ROOT, &destination(&folder, "all"), &Progress::new()).unwrap();
    assert!(extracted.is_flawed());
    let Extracted { files: count, bytes, raw, damaged, lacking, links, .. } = extracted;
    assert_eq!((count, bytes), (2, (GAME_SIZE + inputs::README.len()) as u64));
    assert_eq!((damaged[0].0.as_str(), damaged[0].1[0]), ("/GAME.DAT", span(SCRATCHED_LBA, 1)));
    assert!(raw.is_empty() && lacking.is_empty() && links.is_empty());
    assert_eq!(folder.read("all/DOCS/README.TXT"), inputs::README);
}

#[test]
fn a_disc_is_exported_and_saved() {
    let folder = inputs::discs();
    let progress = Progress::new();
    let disc = open_disc(&folder, "sound.cue");
    let exported = disc.export(span(0, DATA_SECTORS), ExportForm::Data, &destination(&folder, "a.iso"), &progress);
    let Exported { sectors, damaged, .. } = exported.unwrap();
    assert_eq!((sectors, damaged), (DATA_SECTORS, Vec::new()));
    assert!(folder.read("a.iso") == inputs::volume());

    let sheet = destination(&folder, "a.cue");
    assert!(disc.losses(&sheet).unwrap().is_empty());
    let saved = disc.save(&sheet, Arrangement::Split, &progress).unwrap();
    assert_eq!(names(&saved.files), ["a (Track 1).bin", "a (Track 2).bin", "a.cue"]);
}
