//! Files, evidence, repair, comparison and hashes in the window.

use std::fs;

use egui::{Key, Modifiers};

use super::tests::view;
use super::*;
use crate::gui::app::commands::{ByteSwitch, SharedCommand};
use crate::gui::testing::Window;
use crate::optical::{FileSystem, Span, sample};
use crate::present::palette::Theme;
use crate::{Arrangement, Destination, Existing, Image, Progress};

/// The number of sectors under each mark of the strip.
fn marked_on_strip(window: &Window) -> Vec<u32> {
    let DiscView { scene, .. } = view(window);
    let layer = view(window).strip_layer(window.workbench::<DiscView>().tools.evidence.chosen);
    let shading = map::MapPane::new(&scene.disc).shading_by(layer, scene, Theme::Dark);
    shading.marks.iter().map(|(_, sectors)| sectors.len()).collect()
}

/// Writes a second dump of the sample, in which the sector that the first has lost holds `data` under sound checksums.
fn write_other_dump(window: &Window, name: &str, data: &[u8]) {
    let disc = sample::disc();
    let mut sector = disc.sector(sample::BEYOND_REPAIR).unwrap();
    sector.set_part(crate::optical::Parts::DATA, data).unwrap();
    sector.recompute(sector.stored() & crate::optical::Parts::MAIN).unwrap();
    let destination = Destination::new(window.folder.path().join(name), Existing::Keep);
    disc.with_sector(sector).unwrap().save(&destination, Arrangement::Together, &Progress::new()).unwrap();
}

#[test]
fn a_file_leads_to_its_sectors_and_a_sector_to_its_file() {
    let mut window = Window::new().with_sample_disc();
    window.choose(SharedPane::Files);
    window.expect("ART, 1 damaged");
    window.click("GAME.DAT, 3 damaged");
    assert_eq!(view(&window).scene.selection.span.start, Lba(1260));
    assert_eq!(view(&window).strip_layer(None), Layer::File);
    window.go_to("1830");
    window.expect("CAVE3.MAP, 128,000 bytes");
    window.expect("/LEVELS/CAVE2.MAP at 0x3000");
    window.click("..");
    window.press(Modifiers::NONE, Key::Enter);
    window.expect("README.TXT, ");
    window.click("Filter by name");
    window.type_text("txt");
    window.click("/DOCS/SECTORS.TXT");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!((view(&window).pane, view(&window).scene.selection.lba()), (Pane::Own(DiscPane::Sector), Lba(1251)));
}

#[test]
fn a_file_and_the_whole_disc_are_extracted_and_damage_is_named() {
    let mut window = Window::new().with_sample_disc();
    window.choose(SharedPane::Files);
    window.click("README.TXT");
    window.click("Extract…");
    assert!(fs::read_to_string(window.answer_path("read me")).unwrap().starts_with("This is Sectorscope's sample"));
    window.choose(SharedCommand::ExtractAll);
    assert_eq!(fs::read(window.answer_path("all").join("LEVELS/CAVE1.MAP")).unwrap().len(), 128_000);
    window.expect("/GAME.DAT has failing sectors: LBA 1500–1502");
}

#[test]
fn the_verdict_highlights_its_evidence_and_each_statement_its_own() {
    let mut window = Window::new().with_sample_disc();
    window.click("SafeDisc Lite: 62 intentional errors after 00000001.LT1; 4 damaged");
    window.expect("the root holds the marker file 00000001.LT1");
    assert_eq!(marked_on_strip(&window), [4, 62]);
    window.click("Highlight 4 damaged sectors");
    assert_eq!((marked_on_strip(&window), view(&window).scene.selection.lba()), (vec![4], Lba(1500)));
}

#[test]
fn a_repairable_finding_points_at_its_wrong_bytes_and_gives_their_right_values() {
    let mut window = Window::new().with_sample_disc();
    window.click("Damage, LBA 1500–1502 (3), EDC, P parity, Q parity, GAME.DAT, repairable");
    window.expect("Repairable: 9 wrong bytes");
    let wrong = sample::disc().sector(Lba(1500)).unwrap().wrong_bytes();
    let shown = |window: &Window| {
        let document = view(window);
        let mut pane = sectors::SectorPane::default();
        pane.presentation = document.sectors.presentation;
        pane.selected_bytes(&document.scene).unwrap()
    };
    assert_eq!(shown(&window), wrong.iter().map(|byte| byte.stored).collect::<Vec<_>>());
    window.choose(ByteSwitch::AsRepaired);
    assert_eq!(shown(&window), wrong.iter().map(|byte| byte.right).collect::<Vec<_>>());
}

#[test]
fn repair_shows_its_outcome_takes_another_dump_and_saves_a_sound_image() {
    let mut window = Window::new().with_sample_disc();
    write_other_dump(&window, "other.ccd", sample::lost_sector().data());
    window.choose(SharedCommand::Repair);
    window.expect("3 of 4 damaged sectors can be repaired");
    window.expect("LBA 2050, in /ART/TITLE.BMP");
    window.click("Add a dump…");
    window.answer_path("other.ccd");
    window.expect("All the damage can be repaired: 4 sectors");
    window.click("Save as…");
    let saved = crate::open(window.answer_path("fixed.ccd"), &Progress::new()).unwrap();
    assert!(
        saved
            .verify(&Progress::new())
            .unwrap()
            .verdict()
            .ends_with("62 intentional errors after 00000001.LT1; no damage")
    );
}

#[test]
fn a_file_that_is_no_dump_is_refused_in_the_dialog_and_can_be_left_out() {
    let mut window = Window::new().with_sample_disc();
    fs::write(window.folder.path().join("notes.txt"), "no image").unwrap();
    window.choose(SharedCommand::RepairWith);
    window.answer_path("notes.txt");
    window.expect("notes.txt: not a disc");
    window.click("Leave out notes.txt");
    window.expect("3 of 4 damaged sectors can be repaired");
}

#[test]
fn a_comparison_lists_maps_and_boxes_what_differs() {
    let mut window = Window::new().with_sample_disc();
    write_other_dump(&window, "other.ccd", sample::disc().sector(sample::BEYOND_REPAIR).unwrap().data());
    window.choose(SharedCommand::Compare);
    window.answer_path("other.ccd");
    window.expect("1 sector differs");
    assert_eq!(marked_on_strip(&window), [1, 0, 0]);
    window.click("LBA 2050, header, EDC or parity differs, TITLE.BMP");
    let scene = &view(&window).scene;
    assert_eq!((scene.selection.span, scene.selection.cursor.byte), (Span::new(Lba(2050), 1), 2064));
    let block = sectors::SectorPane::default().block(scene, Lba(2050));
    assert_eq!([2063, 2064].map(|at| block.cells[at].outline.is_some()), [false, true]);
    window.click("Stop comparing");
    assert!(view(&window).scene.compared.is_none() && view(&window).map.layer == Layer::Finding);
}

#[test]
fn hashes_are_shown_and_matched_against_a_dat() {
    let disc = sample::disc();
    let crc_of = |span| crc32fast::hash(&disc.sectors(span).flat_map(|sector| sector.unwrap().raw).collect::<Vec<_>>());
    let sums: Vec<_> =
        disc.tracks().map(|track| crc_of(Span { start: track.span().start.max(Lba(0)), ..track.span() })).collect();
    let mut window = Window::new().with_image(Image::Disc(disc));
    window.choose(SharedPane::Hashes);
    window.expect(&format!("{:08x}", sums[1]));
    let roms: String = sums.iter().map(|sum| format!("rom ( name t.bin crc {sum:x} ) ")).collect();
    fs::write(window.folder.path().join("a.dat"), format!("game ( name Sample {roms})")).unwrap();
    window.choose(SharedCommand::MatchDat);
    window.answer_path("a.dat");
    window.expect("Matches \"Sample\"");
}

#[test]
fn a_disc_without_a_volume_says_so() {
    let disc = sample::disc().without_track(1).unwrap();
    assert!(FileSystem::read(&disc).is_none());
    let mut window = Window::new().with_image(Image::Disc(disc));
    window.choose(SharedPane::Files);
    window.expect("This disc has no volume of a known kind (ISO 9660, UDF");
}

#[test]
fn a_descriptor_and_a_folder_are_marked_and_decoded() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("16");
    window.expect("Structure\nprimary volume descriptor");
    window.expect("Primary volume descriptor\n");
    let block = sectors::SectorPane::default().block(&view(&window).scene, Lba(16));
    // ECMA-119 puts the volume's name in bytes 41 to 72 of the user data, which follows 16 of sync and header.
    let [before, first, last] = [39, 40, 71].map(|at| block.cells[16 + at].field);
    assert!(first.is_some() && first == last && first != before && block.cells[15].field.is_none());
    window.press_shortcut(SharedCommand::Find);
    window.enter("README.TXT;1");
    window.expect("Record: \"README.TXT\"");
}

#[test]
fn each_volume_of_a_disc_can_be_chosen() {
    let window = Window::new();
    let path = window.folder.path().join("a.iso");
    fs::write(&path, &crate::volume::drivers::specimens()[1]).unwrap();
    let mut window = window.with_file(path);
    window.choose(SharedPane::Files);
    window.expect("Grüße.txt, ");
    window.click("Volume");
    let label = view(&window).scene.files().unwrap().label().to_owned();
    window.click(&format!("{label} · ISO 9660"));
    window.expect("GRUSSE.TXT, ");
    assert!(!window.words().contains("Grüße.txt, "));
}

#[test]
fn user_data_alone_counts_from_its_first_byte_and_an_address_in_it_is_a_link() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("16");
    window.choose(crate::gui::app::commands::ByteSwitch::UserData);
    let view = &window.workbench::<DiscView>().view;
    let mut pane = sectors::SectorPane::default();
    pane.presentation = view.sectors.presentation;
    let cells = &pane.block(&view.scene, Lba(16)).cells;
    assert_eq!(Vec::from_iter(cells[..6].iter().map(|cell| cell.value)), b"\x01CD001");
    assert_eq!(cells.len(), 2048);
    window.click("2,048 bytes at block 20");
    assert_eq!(window.workbench::<DiscView>().view.scene.selection.lba(), Lba(20));
}
