//! The Nibbles pane, worked by mouse and keys.

use std::fs;

use egui::{Key, Modifiers, PointerButton, vec2};

use super::*;
use crate::Image;
use crate::floppy::testing::{cells, disk_of};
use crate::floppy::{Bits, Cells, Encoding};
use crate::gui::app::commands::{FloppyPane, ViewCommand};
use crate::gui::floppy::tests::{floppy, sample};
use crate::gui::testing::Window;

/// Ten fields of 500 nibbles under a mark that no format has, the first nibble of each with a zero after it.
fn unknown_track() -> Cells {
    let mut random = fastrand::Rng::with_seed(2);
    let mut bits = Bits::default();
    for _ in 0..10 {
        for _ in 0..20 {
            bits.push(0x3FC, 10);
        }
        bits.push_bytes(&[0xDD, 0xAD, 0xDA]);
        bits.push(0xE7 << 1, 9);
        bits.push_bytes(&Vec::from_iter((0..499).map(|_| [0x96, 0x9B, 0xB4, 0xCD][random.usize(..4)])));
    }
    Cells::new(bits, 4000.0)
}

fn in_pane(tracks: impl IntoIterator<Item = Cells>) -> Window {
    let mut window = Window::new().with_image(Image::Floppy(disk_of(tracks)));
    window.choose(FloppyPane::Nibbles);
    window
}

fn selected_codes(window: &Window) -> Vec<u16> {
    let scene = &floppy(window).scene;
    let symbols = &scene.selected_timeline().unwrap().view.symbols;
    selected(scene).into_iter().flat_map(|run| &symbols[run]).map(|symbol| symbol.code).collect()
}

#[test]
fn an_unknown_track_lists_its_mark_steps_through_it_and_exports_its_nibbles() {
    let mut window = in_pane([cells(Encoding::Apple6And2, 0), unknown_track()]);
    window.go_to("1");
    window.expect("DD AD DA, 10, 20, even: 4,225 cells, nothing that is decoded");
    window.expect("Sectorscope can decode no more with these marks");
    for place in ["1 of 10", "2 of 10"] {
        window.click("DD AD DA,");
        window.expect(place);
    }
    window.press(Modifiers::NONE, Key::Enter);
    window.expect("3 of 10");
    assert_eq!(selected_codes(&window), [0xDD, 0xAD, 0xDA]);
    window.click("Export…");
    let text = fs::read_to_string(window.answer_path("nibbles.txt")).unwrap();
    assert_eq!(text.matches("mark             DD AD DA\n").count(), 10);
    assert_eq!(text.matches("undecoded        E7+1 ").count(), 10);
    assert_eq!(text.matches("FF+2").count(), 200);
}

#[test]
fn the_dump_and_the_lanes_share_one_selection() {
    let mut window = in_pane([unknown_track()]);
    // The sync fills the first row, and the mark begins the second.
    window.click_at(window.widget("Dump of the track").rect().min + vec2(70.0, 27.0), PointerButton::Primary);
    assert_eq!(selected_codes(&window), [0xDD]);
    for _ in 0..3 {
        window.press(Modifiers::NONE, Key::ArrowRight);
    }
    window.expect("Followed by\n1 zero");
    window.press(Modifiers::SHIFT, Key::ArrowLeft);
    assert_eq!(selected_codes(&window), [0xDA, 0xE7]);
    window.press_shortcut(ViewCommand::CopyHex);
    window.expect("Copied 2 nibbles");
    window.press(Modifiers::NONE, Key::Enter);
    let [lit] = floppy(&window).track.lit() else { panic!("one stretch is lit") };
    assert_eq!([lit.start, lit.end].map(|ns| (ns / 4000.0).round()), [216.0, 232.0]);
}

#[test]
fn a_chosen_framing_holds_for_the_dump_and_the_export() {
    let mut window = sample();
    window.press_shortcut(FloppyPane::Nibbles);
    window.expect("149 (08), 21,");
    window.press_shortcut(FloppyCommand::Framing);
    window.click("Commodore bytes");
    window.press(Modifiers::NONE, Key::Escape);
    window.expect("52, 21,");
    window.press_shortcut(FloppyCommand::ExportTrack(TrackForm::Nibbles));
    let text = fs::read_to_string(window.answer_path("bytes.txt")).unwrap();
    assert!(text.contains("address mark     52\n") && text.contains("data mark        55\n"), "{text}");
}

#[test]
fn one_click_decodes_with_a_mark_that_the_track_does_not_give_away() {
    let standard = cells(Encoding::Apple6And2, 0);
    let at = standard.bits.find(0xD5AAAD, 24, 9000..standard.bits.len()).unwrap();
    let mut bits = standard.bits.slice(0..at);
    bits.push_bytes(&[0xD5, 0xAA, 0xF7]);
    bits.append(&standard.bits, at + 24..standard.bits.len());
    let mut window = in_pane([Cells::new(bits, standard.cell_ns)]);
    window.expect("15 good sectors");
    window.expect("With D5 AA 96 and D5 AA F7, this track has 16 sectors, 16 good.");
    window.click("Decode with these");
    window.expect("16 good sectors");
    window.expect("D5 AA F7, 1, 6, once, 1 data field");
    assert!(!window.words().contains("Decode with these"));
}

#[test]
fn a_run_of_aa_after_a_mark_is_not_offered_as_a_sector() {
    let mut bits = Bits::default();
    for _ in 0..100 {
        bits.push(0x3FC, 10);
    }
    bits.push_bytes(&[0xED, 0xDE, 0xDA]);
    bits.push_bytes(&[0xAA; 25]);
    bits.push_bytes(&[0xEE, 0xBA, 0xFB].repeat(2000));
    let window = in_pane([Cells::new(bits, 4000.0)]);
    window.expect("ED DE DA, 1, 100, once, nothing that is decoded");
}
