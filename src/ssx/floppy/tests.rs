use std::fs;

use super::{sector_key, track_path};
use crate::floppy::{
    Bits, Cells, Content, DataMark, Disk, DiskParts, Encoding, Flag, Framing, Position, Status, Track, sample,
};
use crate::image::saving::tests::saved_and_opened;
use crate::source::Provenance;
use crate::ssx::tests::{open, written};
use crate::{Arrangement, Image, Note, Progress};

const FLOPPY: &str = include_str!("../../../tests/archives/version-1-floppy.ssx");

fn disk(image: Image) -> Disk {
    image.floppy_for("this test").unwrap().clone()
}

/// Four tracks of the sample's flux.
fn flux_disk() -> Disk {
    let tracks = sample::disk().tracks()[8..12].to_vec();
    Disk::new(Provenance::default(), DiskParts { tracks, ..DiskParts::default() }).unwrap()
}

#[test]
fn a_floppy_of_version_1_opens() {
    let disk = disk(open(FLOPPY).unwrap());
    assert_eq!(
        (disk.warnings(), &disk.parts().metadata[..]),
        (&[][..], &[("Creator".into(), "A. Curator".into())][..])
    );
    let [Content::Sectors(stored), Content::Cells(cells), Content::Flux(captures)] =
        [0, 1, 2].map(|track| &disk.tracks()[track].content)
    else {
        panic!("{:?}", disk.tracks())
    };
    let states: Vec<_> = stored.sectors.iter().map(|sector| (sector.id.number, sector.status, sector.mark)).collect();
    assert_eq!(states, [(1, Status::Good, DataMark::Normal), (2, Status::BadData, DataMark::Deleted)]);
    assert!(stored.encoding == Encoding::IbmFm && stored.sectors[0].data.starts_with(b"Sector 1"));
    assert_eq!((cells.bits.len(), &cells.speeds[..], cells.weak[0].clone()), (29, &[(16, 2100.5)][..], 4..12));
    assert_eq!((disk.tracks()[1].position.quarter, disk.tracks()[1].reach.clone()), (5, 4..=6));
    assert_eq!((&captures[0].intervals[..], &captures[0].indexes[..]), (&[160, 320, 70_000][..], &[0, 70_480][..]));
}

#[test]
fn flux_cells_sectors_and_notes_come_back_exactly() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut parts = disk(open(FLOPPY).unwrap()).parts().clone();
    parts.tracks.extend_from_slice(flux_disk().tracks());
    for cylinder in 0..20 {
        let bits = Bits::new(std::iter::repeat_with(|| random.u8(..)).take(500).collect(), random.usize(1..4000));
        let framing = if random.bool() { Framing::Exact } else { Framing::Nibbles };
        let cells = Cells { framing, ..Cells::new(bits, 1000.0 + 3000.0 * random.f64()) };
        parts.tracks.push(Track::new(Position::new(cylinder, 1), cells));
    }
    let mut measured = crate::floppy::testing::standard_track(Encoding::IbmMfm, 0, 0);
    measured.sectors = sample::sector_lists::measured_track();
    measured.read_track = vec![0x4E; 6250];
    parts.tracks.push(Track::new(Position::new(20, 1), measured));
    parts.loss = Some("is cut off".into());
    parts.flags = Flag::ALL.into_iter().zip(0..).collect();
    let mut image = Image::Floppy(Disk::new(Provenance::default(), parts).unwrap());
    let [side, track] = track_path(Position::new(9, 0));
    for path in [&[side][..], &[side, track], &[side, track, sector_key(3, 0)], &[side, track, sector_key(99, 0)]] {
        image = image.with_notes_at(path, &[Note::new(format!("{path:?}"))]);
    }
    let back = disk(saved_and_opened(&image, "a.ssx", Arrangement::Together).0);
    assert!(back.parts() == disk(image).parts());
}

#[test]
fn decoded_sectors_stand_in_for_harmed_flux() {
    let text = written(&Image::Floppy(flux_disk())).replacen("<flux tick-ns", "<flux tick-nz", 1);
    let harmed = disk(open(text).unwrap());
    let sound = flux_disk();
    let data =
        |disk: &Disk| disk.decoded(0).sectors.iter().map(|sector| sector.stored.data.clone()).collect::<Vec<_>>();
    assert!(matches!(harmed.tracks()[0].content, Content::Sectors(_)) && data(&harmed) == data(&sound));
    assert!(harmed.tracks()[1..] == sound.tracks()[1..] && harmed.parts().loss.is_some());
}

#[test]
fn a_harmed_sector_is_missing_and_the_disk_is_not_sound() {
    let image = open(FLOPPY.replacen("U2VjdG9y", "U2VjdG9z", 1)).unwrap();
    assert!(image.verify(&Progress::new()).unwrap().has_damage() && image.warnings()[0].contains("line "));
    assert_eq!(disk(image).decoded(0).sectors[0].status(), Status::Missing);
}

#[test]
fn sectors_point_at_their_own_place_in_the_sidecar() {
    let (back, _, folder) = saved_and_opened(&Image::Floppy(flux_disk()), "a.ssx", Arrangement::Sidecar);
    let text = fs::read_to_string(folder.path().join("a.ssx")).unwrap();
    let first = text.split("<sector number='0'>").nth(1).and_then(|rest| rest.split("</sector>").next()).unwrap();
    // The eight tracks before it have 21 sectors each.
    assert!(first.contains(&format!("offset='{}'", 8 * 21 * 256)), "{first}");
    assert!(back.warnings().is_empty() && folder.path().join("a.ssx.d64").exists());
}

#[test]
#[cfg(feature = "gui")]
fn edits_keep_their_marks_and_a_harmed_mark_vouches_for_nothing() {
    use crate::floppy::SectorRef;
    use crate::floppy::edit::Standing;
    let place = SectorRef { track: 0, sector: 3 };
    let typed = flux_disk().with_bytes(place, 1, 0, b"new").unwrap();
    let edited = typed.with_rewritten_checksums(place, 1).unwrap().with_clock(0, Some(3260.0)).unwrap();
    let text = written(&Image::Floppy(edited.clone()));
    let copy = disk(open(&text).unwrap());
    assert_eq!((&copy.parts().edits, copy.warnings()), (&edited.parts().edits, &[][..]));
    assert!(copy.sector(place).stored.data.starts_with(b"new"));
    let harmed = disk(open(text.replace("checksum='rewritten'", "checksum='?'")).unwrap());
    assert!(harmed.parts().loss.is_some());
    assert_eq!([&copy, &harmed].map(|disk| disk.sector(place).standing()), [Some(Standing::NotVerified); 2]);
}
