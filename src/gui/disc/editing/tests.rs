//! Editing, undoing and saving, worked by mouse and keys.

use egui::{Event, Key, Modifiers, PointerButton, ViewportCommand, vec2};

use super::NewPart;
use crate::gui::app::commands::{AppCommand, Checksum, DiscEdit, EditorCommand, SharedCommand};
use crate::gui::testing::Window;
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{Disc, Lba, SectorType, Span, TextField, TrackFlags, TrackMode};
use crate::{Image, Progress};

const EDITED: &str = "(edited)";

fn sound_disc() -> Disc {
    one_track_disc(TrackMode::Mode1, raw_fragment(&noise_sectors(SectorType::Mode1, Span::new(Lba(0), 20), 1)))
}

fn window() -> Window {
    Window::new().with_image(Image::Disc(sound_disc()))
}

impl Window {
    pub(in crate::gui) fn fill(&mut self, field: &str, text: &str) {
        self.click(field);
        self.type_text(text);
    }

    /// Saves as an archive, and opens that.
    pub(in crate::gui) fn saved(&mut self, name: &str) -> Image {
        self.press_shortcut(EditorCommand::SaveAs);
        self.expect("Nothing is lost.");
        self.click("Save…");
        crate::open(self.answer_path(name), &Progress::new()).unwrap()
    }

    fn saved_disc(&mut self, name: &str) -> Disc {
        self.saved(name).disc_for("this test").unwrap().clone()
    }

    fn says(&self, text: &str) -> bool {
        self.words().contains(text)
    }
}

#[test]
fn findings_follow_typed_bytes_recomputing_undo_and_redo() {
    let mut window = window();
    window.go_to("0x1300");
    window.choose(DiscEdit::Bytes);
    window.send(Event::Text("c0f".into()));
    window.send(Event::Text("fee".into()));
    assert!(["1 damaged sector", "Changed", EDITED].iter().all(|text| window.says(text)), "{}", window.words());
    window.choose(DiscEdit::Recompute(Checksum::EdcAndEcc));
    assert!(!window.says("damaged sector"));
    window.press_shortcut(EditorCommand::Undo);
    window.expect("1 damaged sector");
    for _ in 0..3 {
        window.press_shortcut(EditorCommand::Undo);
    }
    assert!(!window.says("damaged sector") && !window.says(EDITED));
    for _ in 0..4 {
        window.press_shortcut(EditorCommand::Redo);
    }
    let sector = window.saved_disc("a.ssx").sector(Lba(2)).unwrap();
    let mut expected = sound_disc().sector(Lba(2)).unwrap().data().to_vec();
    expected[0x1300 - 2 * 2352 - 16..][..3].copy_from_slice(&[0xC0, 0xFF, 0xEE]);
    assert!(sector.data() == expected && sector.failures().is_empty() && !window.says(EDITED));
}

#[test]
fn a_digit_after_an_undo_starts_a_byte_of_its_own() {
    let mut window = window();
    window.go_to("0x1300");
    window.press_shortcut(DiscEdit::Bytes);
    window.send(Event::Text("ab".into()));
    for key in [Key::ArrowLeft, Key::ArrowRight] {
        window.press(Modifiers::NONE, key);
    }
    window.send(Event::Text("c".into()));
    window.press_shortcut(EditorCommand::Undo);
    window.send(Event::Text("de".into()));
    assert_eq!(window.saved_disc("a.ssx").sector(Lba(2)).unwrap().main()[0x1300 - 2 * 2352..][..2], [0xAB, 0xDE]);
}

#[test]
fn a_run_of_typing_in_either_column_is_one_step() {
    let mut window = window();
    window.go_to("2");
    window.press(Modifiers::NONE, Key::ArrowDown);
    window.press_shortcut(DiscEdit::Bytes);
    window.type_on("c0ff");
    window.click("Type text");
    window.expect("type or paste text, in ASCII");
    window.type_on("a b");
    window.press_shortcut(SharedCommand::OtherColumn);
    window.type_on("ee");
    window.press_shortcut(EditorCommand::Undo);
    assert!(window.says("Undone: Type over 6 bytes from byte 0010 of LBA 2") && !window.says(EDITED));
    window.press_shortcut(EditorCommand::Redo);
    assert_eq!(window.saved_disc("a.ssx").sector(Lba(2)).unwrap().data()[..6], *b"\xC0\xFFa b\xEE");
}

#[test]
fn a_click_in_the_text_column_takes_text_and_a_paste_is_a_step_of_its_own() {
    let mut window = window();
    window.go_to("2");
    window.press_shortcut(DiscEdit::Bytes);
    let third_row_of_text = window.widget("Bytes").rect().min + vec2(470.0, 60.0);
    window.click_at(third_row_of_text, PointerButton::Primary);
    window.type_on("Aé");
    window.expect("ASCII has no “é”");
    window.send(Event::Paste("BC".into()));
    window.send(Event::Paste("DE".into()));
    window.press_shortcut(EditorCommand::Undo);
    let old = sound_disc().sector(Lba(2)).unwrap();
    let new = window.saved_disc("a.ssx").sector(Lba(2)).unwrap();
    let changed = new.data().iter().zip(old.data()).filter(|(new, old)| new != old);
    assert_eq!(changed.map(|(new, _)| *new).collect::<Vec<_>>(), b"ABC");
}

#[test]
fn pasted_bytes_run_on_into_the_next_sector_and_other_text_is_refused() {
    let mut window = window();
    window.go_to("0x92F");
    window.press_shortcut(DiscEdit::Bytes);
    window.send(Event::Paste("no hex".into()));
    assert!(window.says("only pairs of hex digits") && !window.says(EDITED));
    window.send(Event::Paste("AB\nCD".into()));
    let disc = window.saved_disc("a.ssx");
    assert_eq!([(0, 2351), (1, 0)].map(|(lba, at)| disc.sector(Lba(lba)).unwrap().main()[at]), [0xAB, 0xCD]);
}

#[test]
fn a_track_takes_only_possible_properties() {
    let mut window = window();
    window.click("Track 1");
    window.press_shortcut(DiscEdit::Properties);
    window.fill("ISRC", "nonsense");
    window.expect("An ISRC has five capital letters");
    window.type_text("zzabc2600001");
    window.click("Copy permitted");
    window.fill("More indices", "5, 9");
    window.click("Add a language");
    window.fill("Title", "First");
    window.click("Apply");
    window.expect("Mode 1 · First");
    let disc = window.saved_disc("a.ssx");
    let track = disc.track(1).unwrap();
    assert_eq!((track.isrc(), track.flags()), (Some("ZZABC2600001"), TrackFlags::DATA | TrackFlags::COPY_PERMITTED));
    assert_eq!((&track.indices[..], track.languages()[0].fields[&TextField::Title].as_str()), (&[5, 9][..], "First"));
}

#[test]
fn the_disc_and_a_session_are_edited() {
    let mut window = window();
    window.press_shortcut(DiscEdit::Properties);
    window.fill("First track", "4");
    window.click("The disc has a data position measurement");
    window.fill("Angles", "100 201");
    window.click("Apply");
    window.click("Session 1");
    window.click("Edit properties…");
    window.fill("Catalogue", "0123456789012");
    window.click("Apply");
    let disc = window.saved_disc("a.ssx");
    assert_eq!((disc.first_track, disc.sessions()[0].catalog()), (4, Some("0123456789012")));
    assert_eq!(disc.dpm().unwrap().angles, [100, 201]);
}

#[test]
fn parts_are_added_and_removed() {
    let mut window = window();
    std::fs::write(window.folder.path().join("song.bin"), [7; 3 * 2352]).unwrap();
    window.choose(DiscEdit::Add(NewPart::Track));
    for name in ["Audio", "From a file", "Choose…"] {
        window.click(name);
    }
    window.answer_path("song.bin");
    window.click("Apply");
    window.choose(DiscEdit::Add(NewPart::Session));
    window.click("Apply");
    window.go_to("10");
    for command in [DiscEdit::AddIndex, DiscEdit::AppendSector, DiscEdit::Add(NewPart::Fragment)] {
        window.press_shortcut(command);
    }
    window.click("Apply");
    let layout = |disc: Disc| disc.tracks().map(|track| (track.start().0, track.body().len())).collect::<Vec<_>>();
    assert_eq!(layout(window.saved_disc("a.ssx")), [(0, 321), (471, 3), (11_874, 300)]);
    window.click("Track 1");
    window.choose(DiscEdit::Remove);
    assert_eq!(layout(window.saved_disc("b.ssx")), [(0, 3), (11_403, 300)]);
}

#[test]
fn an_audio_file_becomes_an_audio_track_without_its_header() {
    let mut window = window();
    let samples = [1, 2, 3, 4].repeat(1000);
    std::fs::write(window.folder.path().join("song.flac"), crate::source::specimens::flac(&samples)).unwrap();
    window.choose(DiscEdit::Add(NewPart::Track));
    for name in ["From a file", "Choose…"] {
        window.click(name);
    }
    window.answer_path("song.flac");
    window.expect("2 sectors of audio");
    window.click("Apply");
    let disc = window.saved_disc("a.ssx");
    let track = disc.track(2).unwrap();
    let stored: Vec<_> = disc.sectors(track.body()).flat_map(|sector| sector.unwrap().main().to_vec()).collect();
    assert!(track.mode() == crate::optical::TrackMode::Audio && stored == [samples, vec![0; 704]].concat());
}

#[test]
fn notes_go_on_any_level_and_their_loss_is_shown_before_saving() {
    let mut window = window();
    window.go_to("7");
    window.choose(EditorCommand::Notes);
    window.fill("Remarks", "A scratch");
    window.click("Session 1");
    window.fill("Author", "A. Curator");
    window.click("Apply");
    window.expect("A scratch");
    let disc = window.saved_disc("a.ssx");
    assert_eq!(
        (&*disc.sector_notes(Lba(7))[0].text, &*disc.sessions()[0].notes()[0].author),
        ("A scratch", "A. Curator")
    );
    window.choose(EditorCommand::SaveAs);
    window.click("CUE/BIN");
    window.expect("Notes, and anything else");
}

#[test]
fn a_disc_is_saved_split_and_only_in_the_format_that_was_shown() {
    let mut window = Window::new().with_sample_disc();
    for name in ["a.iso", "a.cue"] {
        window.choose(EditorCommand::SaveAs);
        window.click("CUE/BIN");
        window.expect("The subchannel");
        window.click("One data file for each track");
        window.click("Save…");
        window.answer_path(name);
    }
    window.expect("must end in .cue");
    assert_eq!(["a.iso", "a (Track 3).bin"].map(|name| window.folder.path().join(name).exists()), [false, true]);
}

#[test]
fn unsaved_work_is_not_dropped_without_a_question() {
    let mut window = window();
    window.press_shortcut(DiscEdit::AppendSector);
    window.press_shortcut(AppCommand::CloseTab);
    window.click("Cancel");
    window.expect(EDITED);
    window
        .harness
        .input_mut()
        .viewports
        .entry(egui::ViewportId::ROOT)
        .or_default()
        .events
        .push(egui::ViewportEvent::Close);
    window.harness.step();
    let mut commands = window.harness.output().viewport_output.values().flat_map(|output| &output.commands);
    assert!(commands.any(|command| *command == ViewportCommand::CancelClose));
    window.settle();
    window.click("Save as…");
    window.expect("Save as a new image");
    window.click("Cancel");
    window.press_shortcut(AppCommand::CloseTab);
    window.click("Discard changes");
    assert!(window.harness.state().document().is_none());
}
