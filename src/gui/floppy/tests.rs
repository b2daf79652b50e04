//! A floppy in the window, worked by mouse and keys.

use std::fs;

use egui::{Key, Modifiers, PointerButton, ThemePreference, Vec2, pos2, vec2};

use super::scene::byte_at;
use super::*;
use crate::floppy::picture::{Layer, Surface};
use crate::floppy::{
    Bits, Capture, Cells, Content, DiskParts, Encoding, Position, SectorId, SectorTrack, Status, StoredSector, Track,
    TrackForm,
};
use crate::gui::app::commands::Direction::Next;
use crate::gui::app::commands::{AppCommand, EditorCommand, SharedCommand};
use crate::gui::app::document::Document;
use crate::gui::testing::{Window, wheel};
use crate::gui::widgets::hex::ByteRange;
use crate::present::palette::Theme;
use crate::source::Provenance;
use crate::{Arrangement, Destination, Existing, Progress, ReportForm};

const LANES: &str = "Lanes of the track";

pub fn sample() -> Window {
    Window::new().with_sample_floppy()
}

pub fn floppy(window: &Window) -> &FloppyView {
    &window.workbench().view
}

fn timeline(window: &Window) -> &Timeline {
    floppy(window).scene.selected_timeline().unwrap()
}

pub fn disk_of(content: impl Into<Content>) -> Disk {
    let parts = DiskParts { tracks: vec![Track::new(Position::new(0, 0), content)], ..DiskParts::default() };
    Disk::new(Provenance::default(), parts).unwrap()
}

pub fn one_track(content: impl Into<Content>) -> Window {
    Window::new().with_image(Image::Floppy(disk_of(content)))
}

pub fn apple_track() -> SectorTrack {
    let sector = |number| StoredSector::new(SectorId { number, ..SectorId::default() }, (0..=255).collect());
    SectorTrack {
        encoding: Encoding::Apple6And2,
        cell_ns: 4000.0,
        cells: 50_000,
        sectors: (0..16).map(sector).collect(),
        read_track: Vec::new(),
    }
}

fn click_lanes_at(window: &mut Window, ns: f64) {
    let room = window.widget(LANES).rect();
    window.click_at(pos2(floppy(window).track.x_of(room, ns), room.center().y), PointerButton::Primary);
}

#[test]
fn the_tree_picks_a_track_and_zooms_to_a_sector() {
    let mut window = Window::new();
    window.settle();
    window.click("Open the sample floppy");
    window.expect("Track 10, 21 sectors, 1 damage");
    window.click("Track 3,");
    window.press_shortcut(FloppyPane::Track);
    assert!(timeline(&window).track == 2 && floppy(&window).track.axis.is_whole());
    for key in [Key::ArrowRight, Key::ArrowDown, Key::ArrowDown, Key::ArrowDown] {
        window.press(Modifiers::NONE, key);
    }
    window.expect("Sector 1 of track 3");
    // The second of 21 sectors in 200 ms.
    let shown = floppy(&window).track.axis.ns();
    assert!((8e6..10e6).contains(&shown.start) && (18e6..20e6).contains(&shown.end), "{shown:?}");
}

#[test]
fn a_byte_lights_its_transitions_and_a_transition_selects_its_byte() {
    let mut window = sample();
    window.go_to("1/0");
    window.click_at(window.widget("Bytes").rect().min + vec2(64.0, 27.0), PointerButton::Primary);
    // An S is 53, which GCR writes as 01111 10011.
    window.expect("Byte 0x00 of sector 0");
    window.expect("0111110011");
    let [lit] = floppy(&window).track.lit() else { panic!("one stretch is lit") };
    let lit = lit.clone();
    let cell_ns = timeline(&window).view.cell_ns;
    assert_eq!(timeline(&window).view.transitions_during(lit.clone()).len(), 7);
    assert!(floppy(&window).track.axis.len() < 100.0 * cell_ns);
    click_lanes_at(&mut window, lit.end + 15.0 * cell_ns);
    assert_eq!(floppy(&window).scene.selection.part, Part::Bytes(ByteRange::at(byte_at(0, 2))));
    window.expect("43 (decimal 67)");
    click_lanes_at(&mut window, lit.start - 5.0 * cell_ns);
    window.expect("Data mark of sector 0");
}

#[test]
fn an_apple_byte_lights_both_of_its_nibbles() {
    let mut window = one_track(apple_track());
    window.go_to("0/2");
    window.click_at(window.widget("Bytes").rect().min + vec2(64.0, 27.0), PointerButton::Primary);
    let starts: Vec<_> = floppy(&window).track.lit().iter().map(|ns| ns.start).collect();
    assert_eq!(((starts[1] - starts[0]) / 4000.0).round(), 86.0 * 8.0);
    window.expect("µs, generated");
}

#[test]
fn the_keys_alone_follow_a_bad_sector_down_to_its_flux() {
    let mut window = sample();
    window.press_shortcut(SharedCommand::Finding(Next));
    window.expect("Sector 6 of track 10");
    window.press_shortcut(FloppyCommand::InvalidCode(Next));
    window.expect(", invalid");
    let shown = floppy(&window).track.axis.ns();
    let turn = timeline(&window).view.duration_ns;
    assert!((0.298..0.307).contains(&(shown.start / turn)) && shown.end - shown.start < 300e3, "{shown:?}");
    let lit = floppy(&window).track.lit()[0].clone();
    for _ in 0..2 {
        window.press_shortcut(AppCommand::Focus(Next));
    }
    window.press(Modifiers::SHIFT, Key::ArrowRight);
    assert_eq!(floppy(&window).track.lit()[0].start, lit.end);
    window.press(Modifiers::NONE, Key::ArrowUp);
    assert!((floppy(&window).track.axis.len() * 2.0 / (shown.end - shown.start) - 1.0).abs() < 1e-6);
    window.press(Modifiers::NONE, Key::Home);
    assert!(floppy(&window).track.axis.ns().start <= 0.0);
    assert!(!window.wants_frame_within(3600.0));
}

#[test]
fn a_step_to_an_invalid_code_waits_for_its_track() {
    let mut window = sample();
    for key in [Key::F8, Key::F4] {
        window.harness.key_press(key);
    }
    window.settle();
    window.expect(", invalid");
}

#[test]
fn a_bad_sector_of_valid_codes_still_leads_to_its_flux() {
    let mut track = apple_track();
    track.sectors[5].status = Status::BadData;
    let mut window = one_track(track.to_cells().0);
    window.go_to("0/5");
    window.press_shortcut(FloppyPane::Surface);
    window.press_shortcut(FloppyCommand::InvalidCode(Next));
    window.expect("Every code in this revolution is valid");
    assert!(floppy(&window).pane == Pane::Own(FloppyPane::Track) && floppy(&window).track.axis.len() < 20e6);
}

#[test]
fn the_wheel_zooms_at_the_pointer_and_another_revolution_keeps_the_place() {
    let mut window = sample();
    window.go_to("3");
    let room = window.widget(LANES).rect();
    let pointer = pos2(floppy(&window).track.x_of(room, 70e6), room.center().y);
    window.harness.hover_at(pointer);
    for _ in 0..6 {
        window.harness.event(wheel(vec2(0.0, 100.0)));
        window.settle();
    }
    assert!(floppy(&window).track.axis.len() < 1e6 && floppy(&window).track.axis.ns().contains(&70e6));
    let middle = |window: &Window| timeline(window).part_at(floppy(window).track.axis.middle());
    let before = middle(&window);
    window.press_shortcut(FloppyCommand::Revolution(Next));
    assert_eq!((timeline(&window).view.revolution, middle(&window)), (1, before));
}

#[test]
fn the_surface_and_the_grid_lead_to_the_sector_under_the_pointer() {
    let mut window = sample();
    let rect = window.widget("Surface of side 0").rect();
    let disk = floppy(&window).scene.disk.clone();
    let radii = Surface::new(&disk, 0, Layer::Fields, Theme::Dark, None).radii(9).unwrap();
    let point = Vec2::from(Surface::point(radii.start.midpoint(radii.end), 0.303));
    window.click_at(rect.center() + point * rect.width() / 2.0, PointerButton::Primary);
    window.expect("Sector 6 of track 10");
    window.press_shortcut(FloppyPane::Surface);
    window.click_at(window.widget("Sectors by track").rect().min + vec2(38.0, 24.0), PointerButton::Primary);
    window.expect("Sector 0 of track 1\n");
    window.press_shortcut(FloppyPane::Surface);
    for _ in 0..3 {
        window.press_shortcut(AppCommand::Focus(Next));
    }
    for key in [Key::ArrowDown, Key::ArrowRight, Key::Enter] {
        window.press(Modifiers::NONE, key);
    }
    window.expect("Sector 1 of track 2\n");
    assert_eq!(floppy(&window).pane, Pane::Own(FloppyPane::Track));
}

#[test]
fn search_finds_text_and_the_go_to_box_says_what_is_wrong() {
    let mut window = sample();
    window.press_shortcut(SharedCommand::Find);
    window.enter("track 17, sector 12.");
    window.expect("Sector 12 of track 17");
    assert_eq!(sectors::selected_bytes(&floppy(&window).scene).unwrap(), b"TRACK 17, SECTOR 12.");
    window.go_to("99");
    window.expect("The image holds no track 99; its tracks run from 1 to 35");
}

#[test]
fn every_export_writes_its_file() {
    let mut window = sample();
    window.go_to("10");
    let mut export = |command: Command, name| {
        window.choose(command);
        fs::read(window.answer_path(name)).unwrap()
    };
    assert!(
        export(FloppyCommand::ExportTrack(TrackForm::Flux).into(), "a.csv")
            .starts_with(b"revolution,time_ns,interval_ns\n1,")
    );
    assert!(
        export(FloppyCommand::ExportTrack(TrackForm::Bits).into(), "b.txt").iter().all(|byte| b"01\n".contains(byte))
    );
    assert!(
        String::from_utf8(export(FloppyCommand::ExportTrack(TrackForm::Nibbles).into(), "c.txt"))
            .unwrap()
            .contains("data mark")
    );
    assert!(export(SharedCommand::ExportReport(ReportForm::Csv).into(), "d.csv").starts_with(b"track,head,sector"));
    for (command, name, width) in
        [(FloppyCommand::ExportSurface, "e.png", 1600), (FloppyCommand::ExportTrackPicture, "f.png", 2400)]
    {
        assert_eq!(image::load_from_memory(&export(command.into(), name)).unwrap().width(), width);
    }
    export(FloppyCommand::ExportTrack(TrackForm::Sectors).into(), "g.bin");
    window.expect("sector 6 (bad data checksum)");
    window.click_at(window.widget("Track 2,").rect().center(), PointerButton::Secondary);
    window.click("Track as sector data…");
    let data = fs::read(window.answer_path("h.bin")).unwrap();
    assert!(data.len() == 21 * 256 && data[256..].starts_with(b"SECTORSCOPE SAMPLE: TRACK 2, SECTOR 1."));
}

#[test]
fn edited_marks_read_a_sector_that_the_track_does_not_give_away() {
    let cells = apple_track().to_cells().0;
    let at = cells.bits.find(0xD5AAAD, 24, 9000..cells.bits.len()).unwrap();
    let mut bits: Bits = cells.bits.slice(0..at);
    bits.push_bytes(&[0xD5, 0xAA, 0xF7]);
    bits.append(&cells.bits, at + 24..cells.bits.len());
    let mut window = one_track(Cells::new(bits, cells.cell_ns));
    window.expect("15 good sectors");
    window.expect("Tracks 1 to 34, missing, not in the image");
    window.choose(FloppyCommand::AppleMarks);
    for _ in 0..2 {
        window.press(Modifiers::NONE, Key::Tab);
    }
    window.type_text("D5 AA");
    window.expect("Data prologue: 3 hex nibbles");
    window.enter("d5 aa f7");
    window.expect("16 good sectors");
}

#[test]
fn an_unknown_encoding_is_read_at_the_cell_time_that_is_set() {
    let mut random = fastrand::Rng::with_seed(1);
    let intervals: Vec<_> = (0..25_000).map(|_| 160 * random.u32(1..=3)).collect();
    let mut window = one_track(Capture::of_revolutions(25.0, &[intervals]));
    window.expect("No sector in a known encoding");
    let cells = timeline(&window).view.bits.len();
    window.press_shortcut(FloppyCommand::CellTime);
    window.enter("2");
    assert!(timeline(&window).view.bits.len().abs_diff(2 * cells) < 20);
    window.press_shortcut(FloppyCommand::ExportTrack(TrackForm::Bits));
    assert!(!fs::read_to_string(window.answer_path("bits.txt")).unwrap().contains("11"));
    window.click("Use the detected cell time");
    assert_eq!(timeline(&window).view.bits.len(), cells);
}

#[test]
fn every_command_has_its_own_shortcut_and_survives_an_empty_track_in_a_tiny_window() {
    let empty = Track::new(Position::new(0, 1), Capture::of_revolutions(25.0, &[vec![]]));
    let parts =
        DiskParts { tracks: vec![Track::new(Position::new(0, 0), apple_track()), empty], ..DiskParts::default() };
    let disk = Disk::new(Provenance::default(), parts).unwrap();
    let mut window = Window::sized([480.0, 320.0], ThemePreference::Light).with_image(Image::Floppy(disk));
    let offered: Vec<_> = crate::gui::app::commands::entries()
        .filter(|entry| window.workbench::<FloppyView>().offer(entry.command).is_listed())
        .collect();
    for entry in offered.iter().chain(&offered) {
        assert_eq!(offered.iter().filter(|other| other.shortcut == entry.shortcut).count(), 1, "{}", entry.label);
        if entry.command != ViewCommand::Track(crate::gui::app::commands::Direction::Previous).into() {
            window.press_shortcut(entry.command);
            window.press(Modifiers::NONE, Key::Escape);
        }
    }
    assert!(!window.words().contains("fault of its own") && floppy(&window).scene.timeline.is_some());
}

/// The track of [`apple_track`] with a change to its sectors.
fn changed_apple_track(change: impl FnOnce(&mut [StoredSector])) -> Cells {
    let mut track = apple_track();
    change(&mut track.sectors);
    track.to_cells().0
}

#[test]
fn another_dump_is_compared_and_mends_a_bad_sector() {
    let (mut worn, places) = apple_track().to_cells();
    let mut bytes = worn.bits.bytes().to_vec();
    let cell = places[3].end - 801;
    bytes[cell / 8] ^= 0x80 >> (cell % 8);
    worn.bits = Bits::new(bytes, worn.bits.len());
    let mut window = one_track(worn);
    let other = disk_of(changed_apple_track(|sectors| sectors[5].data[7] = 0xEE));
    let destination = Destination::new(window.folder.path().join("other.woz"), Existing::Keep);
    Image::Floppy(other).save(&destination, Arrangement::Together, &Progress::new()).unwrap();
    window.choose(SharedCommand::Compare);
    window.answer_path("other.woz");
    window.expect("Track 0 sector 3, bad in the first");
    window.click("Track 0 sector 5, data differs, 1 byte, from 0x07");
    window.expect("Other dump\nEE");
    window.choose(SharedCommand::RepairWith);
    window.answer_path("other.woz");
    window.expect("1 sector from other dumps");
    window.click("Save as…");
    let mended = crate::open(window.answer_path("mended.woz"), &Progress::new()).unwrap();
    assert_eq!(mended.floppy_for("").unwrap().verify(&Progress::new()).unwrap().sectors().good, 16);
}

#[test]
fn unproven_bytes_are_taken_only_when_the_box_is_ticked() {
    let mut window = one_track(changed_apple_track(|sectors| sectors[3].status = Status::Missing));
    let destination = Destination::new(window.folder.path().join("plain.ssx"), Existing::Keep);
    Image::Floppy(disk_of(apple_track())).save(&destination, Arrangement::Together, &Progress::new()).unwrap();
    window.choose(SharedCommand::RepairWith);
    window.answer_path("plain.ssx");
    window.expect("Another dump has bytes for 1 damaged sector that nothing proves");
    window.click("Take unproven bytes");
    window.expect("track 0 sector 3");
    window.click("Save as…");
    let copy = crate::open(window.answer_path("copy.woz"), &Progress::new()).unwrap();
    let sectors = copy.floppy_for("").unwrap().verify(&Progress::new()).unwrap().sectors();
    assert_eq!([sectors.good, sectors.bad], [15, 1]);
}

#[test]
fn a_note_on_a_sector_is_saved_in_an_archive() {
    let mut window = one_track(apple_track());
    window.go_to("0/4");
    window.choose(EditorCommand::Notes);
    window.fill("Remarks", "The catalogue");
    window.click("Apply");
    window.expect("The catalogue");
    assert!(window.workbench::<FloppyView>().has_unsaved_work());
    window.choose(EditorCommand::SaveAs);
    window.click("Save…");
    let path = window.answer_path("noted.ssx");
    let mut window = Window::new().with_file(path);
    window.go_to("0/4");
    window.expect("The catalogue");
}
