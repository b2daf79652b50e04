//! Two dumps side by side, worked by mouse and keys.

use egui::{Event, Key, Modifiers, PointerButton, ThemePreference, vec2};

use crate::floppy::testing::standard_track;
use crate::floppy::{Content, Disk, DiskParts, Encoding, Position, SectorTrack, Status, Track};
use crate::gui::app::commands::Direction::{Next, Previous};
use crate::gui::app::commands::{Checksum, DiscEdit, SharedCommand, SharedPane};
use crate::gui::disc::DiscView;
use crate::gui::testing::Window;
use crate::gui::workbench::Selecting;
use crate::image::compare::pair::{PairCursor, PairPlace};
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{Lba, Parts, RawSector, SectorType, Span, TrackMode, sample};
use crate::source::Provenance;
use crate::{Arrangement, Destination, Existing, Image, Progress};

const BYTES: &str = "Both dumps' bytes";

fn sound() -> Vec<RawSector> {
    noise_sectors(SectorType::Mode1, Span::new(Lba(0), 20), 1)
}

fn disc_of(sectors: &[RawSector]) -> Image {
    Image::Disc(one_track_disc(TrackMode::Mode1, raw_fragment(sectors)))
}

/// Sector 5 is beyond its parity, in two runs of bytes, and sector 6 in one. The last is cut off.
fn worn() -> Image {
    let mut sectors = sound();
    for (lba, run) in [(5, 100..600), (5, 1000..1003), (6, 40..640)] {
        for byte in &mut sectors[lba][run] {
            *byte ^= 0x5A;
        }
    }
    disc_of(&sectors[..19])
}

fn small_window(image: Image) -> Window {
    Window::sized([1280.0, 720.0], ThemePreference::Light).with_image(image)
}

fn compare(window: &mut Window, other: &Image, name: &str) {
    let destination = Destination::new(window.folder.path().join(name), Existing::Keep);
    other.save(&destination, Arrangement::Together, &Progress::new()).unwrap();
    window.press_shortcut(SharedCommand::Compare);
    window.answer_path(name);
}

fn cursor(window: &Window) -> (i32, usize) {
    let Some(PairCursor { place: PairPlace::Disc(lba), byte }) = window.workbench::<DiscView>().view.pair_cursor()
    else {
        panic!("a disc always has a cursor")
    };
    (lba.0, byte)
}

#[test]
fn the_first_difference_is_shown_counted_and_judged_and_keys_step_through_all() {
    let mut window = small_window(worn());
    compare(&mut window, &disc_of(&sound()), "good.cue");
    window.expect("503 of 2,352 bytes differ. Only the second dump is sound.");
    window.expect("Second: good.cue\nits stored EDC holds");
    assert_eq!(cursor(&window), (5, 100));
    assert!(window.widget(BYTES).rect().height() > 8.0 * 18.0, "{:?}", window.widget(BYTES).rect());
    window.press_shortcut(SharedCommand::DifferingBytes(Next));
    assert_eq!(cursor(&window), (5, 1000));
    window.click("Next differing bytes");
    assert_eq!(cursor(&window), (6, 40));
    window.press_shortcut(SharedCommand::DifferingBytes(Next));
    window.press_shortcut(SharedCommand::Verify);
    window.expect("LBA 19 · 00:02:19: no byte is in both. Only the second dump is sound.");
    window.press_shortcut(SharedCommand::DifferingBytes(Next));
    assert_eq!(cursor(&window), (5, 100));
    for _ in 0..3 {
        window.press_shortcut(SharedCommand::DifferingBytes(Previous));
    }
    assert_eq!(cursor(&window), (5, 1000));
}

#[test]
fn a_byte_of_either_side_is_selected_by_mouse_and_keys_and_enter_opens_it() {
    let mut window = small_window(worn());
    compare(&mut window, &disc_of(&sound()), "good.cue");
    window.go_to("3");
    window.press_shortcut(SharedPane::Differences);
    window.expect("the same in all 2,352 bytes. Both dumps are sound.");
    let corner = window.widget(BYTES).rect().min;
    // At eight bytes to a row, the second column of the second dump begins 42 letters in.
    window.click_at(corner + vec2(12.0 + 43.0 * 7.5, 27.0), PointerButton::Primary);
    assert_eq!(cursor(&window), (3, 9));
    for key in [Key::ArrowDown, Key::ArrowRight, Key::Enter] {
        window.press(Modifiers::NONE, key);
    }
    assert_eq!(cursor(&window), (3, 18));
    assert!(!window.words().contains(BYTES));
}

#[test]
fn an_iso_and_a_recomputed_checksum_vouch_for_nothing() {
    let mut window = small_window(worn());
    compare(&mut window, &disc_of(&sound()), "plain.iso");
    window.expect("503 of 2,048 bytes differ. Whether the second dump is sound cannot be told.");
    window.go_to("0x1300");
    window.press_shortcut(DiscEdit::Bytes);
    window.harness.event(Event::Text("c0ffee".into()));
    window.settle();
    window.press_shortcut(DiscEdit::Recompute(Checksum::EdcAndEcc));
    compare(&mut window, &disc_of(&sound()), "good.cue");
    window.expect("The second dump is sound; of the first it cannot be told.");
    window.expect("its checksum was made in this tab");
}

#[test]
#[cfg(unix)]
fn a_dump_whose_file_has_shrunk_is_not_said_to_lack_the_sector() {
    let mut window = small_window(worn());
    compare(&mut window, &disc_of(&sound()), "good.cue");
    std::fs::write(window.folder.path().join("good.bin"), "less").unwrap();
    window.click("LBA 5–6");
    window.expect("its file cannot be read");
}

#[test]
fn a_dump_that_passes_where_protection_should_fail_is_not_called_the_sound_one() {
    let disc = sample::disc();
    let mut sector = disc.sector(Lba(177)).unwrap();
    sector.set_part(Parts::DATA, &[1, 2].repeat(1024)).unwrap();
    sector.recompute(sector.stored() & Parts::MAIN).unwrap();
    let mut window = small_window(Image::Disc(disc.clone()));
    compare(&mut window, &Image::Disc(disc.with_sector(sector).unwrap()), "cracked.ccd");
    window.expect("The first dump fails here as its protection should.");
}

#[test]
fn repair_starts_with_the_compared_dump_and_an_archive_records_it() {
    let mut window = small_window(worn());
    compare(&mut window, &disc_of(&sound()), "good.cue");
    window.click("Repair from it…");
    window.expect("good.cue (being compared)");
    window.click("Leave out good.cue");
    window.expect("Nothing can be repaired without a better dump");
    window.click("Add the one being compared");
    window.expect("All the damage can be repaired: 2 sectors");
    window.click("Save as…");
    let path = window.answer_path("mended.ssx");
    assert!(!window.words().contains("(edited"), "the tab still holds what its file does");
    let mut window = window.with_file(path);
    window.click("Provenance");
    window.expect("From other dumps: LBA 5–6. Other dumps: good.cue");
}

fn floppy_of(content: impl Into<Content>) -> Image {
    let parts = DiskParts { tracks: vec![Track::new(Position::new(0, 0), content)], ..DiskParts::default() };
    Image::Floppy(Disk::new(Provenance::default(), parts).unwrap())
}

fn floppy_track() -> SectorTrack {
    let mut track = standard_track(Encoding::IbmMfm, 0, 0);
    for sector in &mut track.sectors {
        sector.data = (0..=255).cycle().skip(sector.id.number.into()).take(sector.data.len()).collect();
    }
    track
}

/// One byte of sector 3 is wrong under the checksum of the right data.
fn worn_floppy() -> Image {
    let (mut cells, places) = floppy_track().to_cells();
    let mut bytes = cells.bits.bytes().to_vec();
    let cell = places[2].end - 801;
    bytes[cell / 8] ^= 0x80 >> (cell % 8);
    cells.bits = crate::floppy::Bits::new(bytes, cells.bits.len());
    floppy_of(cells)
}

#[test]
fn a_floppy_is_judged_by_its_checksums_and_repaired_from_the_compared_dump() {
    let mut window = small_window(worn_floppy());
    compare(&mut window, &floppy_of(floppy_track()), "plain.ssx");
    window.expect("Track 0 sector 3: 1 of 512 bytes differs. Whether the second dump is sound cannot be told.");
    compare(&mut window, &floppy_of(floppy_track().to_cells().0), "cells.ssx");
    window.expect("Track 0 sector 3: 1 of 512 bytes differs. Only the second dump is sound.");
    window.press_shortcut(SharedCommand::Repair);
    window.expect("1 sector from other dumps");
    window.click("Save as…");
    let mended = crate::open(window.answer_path("mended.ssx"), &Progress::new()).unwrap();
    assert!(mended.provenance().lineage.edits[0].text.ends_with("Replaced: track 0 sector 3. Other dumps: cells.ssx"));
}

#[test]
fn a_sector_that_only_the_second_floppy_has_is_shown() {
    let mut lacking = floppy_track();
    lacking.sectors[4].status = Status::Missing;
    lacking.sectors[4].data.clear();
    let mut window = small_window(floppy_of(lacking));
    compare(&mut window, &floppy_of(floppy_track().to_cells().0), "cells.ssx");
    window.expect("Track 0 sector 5: no byte is in both. Only the second dump is sound.");
}
