//! A floppy's counts, runs, confidence and links to its evidence in the window.

use std::fs;

use super::tests::{floppy, sample};
use super::*;
use crate::floppy::testing::{STEADY, content, disk_of, open, verify};
use crate::floppy::{Capture, Content, Encoding, SectorId, SectorTrack, Status, StoredSector, TrackForm};
use crate::gui::app::commands::SharedCommand;
use crate::gui::testing::Window;
use crate::volume::drivers::fat12_specimen;

/// A FAT12 floppy whose image records a bad checksum for some sectors, by their track's index and their own.
fn with_bad_sectors(places: &[(usize, usize)]) -> Disk {
    let disk = open("a.img", fat12_specimen());
    let mut parts = disk.parts().clone();
    for &(track, sector) in places {
        let Content::Sectors(stored) = &parts.tracks[track].content else { panic!("a track of sectors") };
        let mut stored = SectorTrack::clone(stored);
        stored.sectors[sector].status = Status::BadData;
        parts.tracks[track].content = stored.into();
    }
    Disk::new(disk.provenance().clone(), parts).unwrap()
}

fn ibm_sector(cylinder: u8, number: u8, size_code: u16) -> StoredSector {
    let id = SectorId { cylinder, head: 0, number, detail: size_code };
    StoredSector::new(id, content(id, 128 << size_code))
}

fn follow_link(window: &mut Window, name: &str) {
    window.click(name);
    assert_eq!(floppy(window).pane, Pane::Own(FloppyPane::Track));
}

#[test]
fn a_run_is_one_row_and_every_view_counts_its_sectors() {
    let mut window = Window::new().with_image(Image::Floppy(with_bad_sectors(&[(30, 1), (30, 2), (30, 3)])));
    for words in ["3 damaged sectors", "Show damage: 3 sectors", "3 bad, 0 missing", "40 tracks, 3 damage"] {
        window.expect(words);
    }
    assert_eq!(window.words().matches("\nDamage, Track").count(), 1);
    window.click("Damage, Track 30 sectors 2 to 4, data checksum, Free space");
    window.expect("Sector 2 of track 30");
}

#[test]
fn a_finding_on_no_sector_is_counted_by_its_track() {
    let window = sample();
    window.expect("Show damage: 1 sector\n");
    window.expect("Show protection: 1 track\n");
    window.expect("1 damage, protection: 1 track");
}

#[test]
fn a_finding_names_the_structure_or_the_free_space_that_it_hits() {
    let report = verify(&with_bad_sectors(&[(0, 1), (30, 0)]));
    let json = serde_json::to_value(&report).unwrap();
    let [table, free] = &json["findings"].as_array().unwrap()[..] else { panic!("{json}") };
    assert!(table["structures"][0] == "FAT" && table["free_space"] == false, "{table}");
    assert!(free["structures"][0].is_null() && free["free_space"] == true, "{free}");
    let text = crate::findings::Findings::text(&report, 9).to_string();
    assert!(text.contains("; in the FAT\n") && text.contains("; in free space, outside any file\n"), "{text}");
}

#[test]
fn a_doubt_shows_in_the_table_and_the_details_and_leads_to_its_place() {
    let mut window = Window::new().with_image(Image::Floppy(with_bad_sectors(&[(20, 4), (30, 1)])));
    window.expect("would decide, cannot tell\n");
    window.press_shortcut(SharedCommand::Evidence);
    window.expect("Cannot tell whether wear or protection\n");
    window.expect("Would decide\nFlux or a second copy");
    follow_link(&mut window, "Track 30 sector 2");
    assert_eq!(floppy(&window).scene.selection, Selection::new(30, Part::Sector(1)));
    window.expect("data checksum (cannot tell)");
}

#[test]
fn the_evidence_of_a_scheme_leads_to_its_place() {
    let mut tracks = Vec::new();
    for cylinder in 0..40 {
        let key = StoredSector { status: Status::BadData, ..ibm_sector(cylinder, 1, 1) };
        let mut sectors = Vec::from_iter((cylinder == 6).then_some(key));
        sectors.extend((1..=8).map(|number| ibm_sector(cylinder, number, 2)));
        tracks.push(SectorTrack::ibm(Encoding::IbmMfm, 2000.0, sectors));
    }
    let mut window = Window::new().with_image(Image::Floppy(disk_of(tracks)));
    window.press_shortcut(SharedCommand::Evidence);
    window.expect("Evidence\nA bad first sector of 256 bytes");
    follow_link(&mut window, "Track 6 sector 1");
    assert_eq!(floppy(&window).scene.selection, Selection::new(6, Part::Sector(0)));
}

#[test]
fn each_revolution_exports_its_own_reading_of_a_bad_sector() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut revolutions = Vec::new();
    let fillers = [0x11, 0x22, 0x44];
    for filler in fillers {
        let mut sectors: Vec<_> = (1..=9).map(|number| ibm_sector(0, number, 2)).collect();
        sectors[4].status = Status::BadData;
        sectors[4].data.fill(filler);
        let cells = SectorTrack::ibm(Encoding::IbmMfm, 2000.0, sectors).to_cells().0;
        revolutions.push(STEADY.read(&cells, 0.0..0.0, &mut random));
    }
    let disk = disk_of([Capture::of_revolutions(25.0, &revolutions)]);
    let mut window = Window::new().with_image(Image::Floppy(disk));
    for _ in fillers {
        window.press_shortcut(FloppyCommand::Revolution(Direction::Next));
        let revolution = floppy(&window).scene.revolution.unwrap();
        window.choose(FloppyCommand::ExportTrack(TrackForm::Sectors));
        let data = fs::read(window.answer_path(&format!("{revolution}.bin"))).unwrap();
        assert_eq!(data[4 * 512..5 * 512], [fillers[revolution]; 512]);
        assert_eq!(data[..512], ibm_sector(0, 1, 2).data[..]);
    }
}
