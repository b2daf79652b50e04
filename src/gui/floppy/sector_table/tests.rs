//! The Sectors pane, worked by mouse and keys.

use egui::{Key, Modifiers};

use super::*;
use crate::Image;
use crate::floppy::testing::disk_of;
use crate::floppy::{Encoding, SectorId, SectorTrack, Status, StoredSector};
use crate::gui::app::commands::FloppyPane;
use crate::gui::floppy::tests::{floppy, sample};
use crate::gui::testing::Window;
use crate::gui::workbench::Pane;

fn sector(number: u8, size_code: u16, bytes: usize) -> StoredSector {
    StoredSector::new(SectorId { cylinder: 0, head: 0, number, detail: size_code }, vec![0xE5; bytes])
}

fn in_pane(content: impl Into<Content>) -> Window {
    let mut window = Window::new().with_image(Image::Floppy(disk_of([content])));
    window.choose(FloppyPane::Sectors);
    window
}

#[test]
fn cells_give_gaps_checksums_and_overlaps() {
    let sectors = vec![sector(1, 2, 512), sector(0xC2, 3, 100), sector(3, 2, 512)];
    let mut window = in_pane(SectorTrack::ibm(Encoding::IbmMfm, 2000.0, sectors).to_cells().0);
    // IBM's gap 2 is 22 bytes and 12 of sync, and CA6F is the CRC of every PC disk's first address.
    window.expect("0, 0, 1, 2, 512, data, 34, 96, CA6F, C40B, good");
    // 100 bytes, their CRC, a gap of 84 and sync come before the next address.
    window.expect("194, 3, 1024, data, 34, −828, ");
    window.expect("3 at byte 198");
    window.click("Hex");
    window.expect("00, 00, C2, 03, 400, data, 22, −33C, ");
}

#[test]
fn stored_sectors_get_no_gaps_or_checksums_and_show_the_addresses_in_their_data() {
    let mut outer = sector(9, 2, 512);
    // Four bits out of step.
    outer.data[40..51].copy_from_slice(&[0x0A, 0x1A, 0x1A, 0x1F, 0xE0, 0x00, 0x00, 0x10, 0x2C, 0xA6, 0xF0]);
    outer.status = Status::BadData;
    let mut window = in_pane(SectorTrack::ibm(Encoding::IbmMfm, 2000.0, vec![outer, sector(1, 2, 512)]));
    window.expect("without gaps or checksums");
    window.expect("\n0, 0, 1, 2, 512, data, no fault recorded, –\n");
    window.click("0, 0, 9, 2, 512, data, bad, 1 at byte 40");
    window.expect("The data of sector 9 runs over the address of sector 1 at byte 40.");
    window.press(Modifiers::NONE, Key::ArrowDown);
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(floppy(&window).scene.selection.part, Part::Sector(1));
    assert_eq!(floppy(&window).pane, Pane::Own(FloppyPane::Track));
}

#[test]
fn each_revolution_has_its_status() {
    let mut window = sample();
    window.press_shortcut(FloppyPane::Sectors);
    window.go_to("10");
    window.expect("good, good, good, good\n");
    window.expect("bad, bad, bad, bad\n");
}
