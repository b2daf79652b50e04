//! A disc in the window, worked by mouse and keys.

use std::fs;

use egui::{Event, Key, Modifiers, PointerButton, vec2};

use super::*;
use crate::gui::app::commands::{Direction, SharedCommand};
use crate::gui::testing::Window;
use crate::gui::widgets::hex::ByteAt;
use crate::optical::picture::{Radius, RoundMap};
use crate::optical::search::Position;
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{ExportForm, Fragment, Medium, RawSector, Sector, SectorType, Span, Track, TrackMode};
use crate::{Image, ReportForm};

const BAD: Lba = Lba(200_003);

/// Ten stored sectors in the middle of 74 minutes. One fails its EDC.
fn long_disc() -> (Window, Vec<RawSector>) {
    let mut sectors = noise_sectors(SectorType::Mode1, Span::new(Lba(200_000), 10), 1);
    sectors[3][100..1500].fill(0);
    sectors[7] =
        *Sector::new(SectorType::Mode1, Lba(200_007), &b"..Needle".repeat(256)).unwrap().main().first_chunk().unwrap();
    let mut disc = one_track_disc(TrackMode::Mode1, Fragment::gap(200_000));
    disc.sessions[0].tracks[0].fragments.extend([raw_fragment(&sectors), Fragment::gap(132_990)]);
    (Window::new().with_image(Image::Disc(disc.laid_out().unwrap())), sectors)
}

pub fn view(window: &Window) -> &DiscView {
    &window.workbench().view
}

fn selection(window: &Window) -> Selection {
    view(window).scene.selection
}

fn top_of_hex(window: &Window) -> ByteAt {
    let document = view(window);
    document.sectors.view.top(&document.sectors.blocks(&document.scene))
}

#[test]
fn the_tree_leads_from_the_disc_to_a_fragment() {
    let mut window = Window::new().with_sample_disc();
    window.expect("Track 1, Mode 1 · Game Data, 4 damage, 62 protection");
    window.click("Session 1");
    window.expect("Catalogue");
    window.click("Track 2");
    window.expect("ZZSSC9900002");
    for key in [Key::ArrowRight, Key::ArrowDown, Key::ArrowRight, Key::ArrowRight] {
        window.press(Modifiers::NONE, key);
    }
    assert!(matches!(selection(&window).node, Some(Node::Fragment { track: 2, index: 1, .. })));
    window.expect("sample.img at 0x");
    assert_eq!(selection(&window).lba(), Lba(2550));
}

#[test]
fn a_click_on_the_one_mark_of_the_map_lands_on_the_failing_bytes() {
    let (mut window, _) = long_disc();
    window.click("Map");
    let rect = window.widget("Map of the disc").rect();
    let map = RoundMap::new(&view(&window).scene.disc, Radius::True, rect.width() as u32);
    let [x, y] = map.point_of(BAD);
    window.click_at(rect.min + vec2(x as f32 + 2.0, y as f32 - 2.0), PointerButton::Primary);
    let Selection { anchor, cursor, .. } = selection(&window);
    assert_eq!((cursor.lba, cursor.byte, anchor.byte), (BAD, 2064, 2067));
    assert_eq!(view(&window).pane, Pane::Own(DiscPane::Sector));
    let top = top_of_hex(&window);
    assert!(top.block == 150 + 200_003 && (1700..2064).contains(&top.byte), "{top:?}");
    window.expect(", computed ");
}

#[test]
fn the_map_zooms_down_to_a_field_that_a_click_selects() {
    let (mut window, _) = long_disc();
    window.go_to("200003");
    window.click("Map");
    for _ in 0..5 {
        window.press_shortcut(ViewCommand::ZoomIn);
    }
    let lens = view(&window).map.zoom.last_lens();
    let whole = RoundMap::new(&view(&window).scene.disc, Radius::True, (2.0 * lens.scale / lens.factor).round() as u32);
    let in_last_row = crate::optical::picture::tile::TilePlace { along: 0.5, down: 0.99 };
    let [x, y] = whole.through(lens.viewport(1.0)).tile_of(BAD).point(in_last_row);
    window.click_at(lens.area.min + vec2(x as f32, y as f32), PointerButton::Primary);
    // ECMA-130 puts the Q parity in the last 104 bytes.
    let Selection { anchor, cursor, .. } = selection(&window);
    assert_eq!((cursor.lba, cursor.byte, anchor.byte), (BAD, 2248, 2351));
}

#[test]
fn the_strip_finds_the_mark_and_zooms_around_the_selection() {
    let (mut window, _) = long_disc();
    let rect = window.widget("Strip of the disc").rect();
    window.click_at(rect.lerp_inside(vec2(200_153.0 / 333_150.0, 0.5)) + vec2(2.0, 0.0), PointerButton::Primary);
    assert_eq!(selection(&window).lba(), BAD);
    for _ in 0..10 {
        window.press_shortcut(ViewCommand::ZoomIn);
    }
    let document = view(&window);
    let shown = document.strip.view(document.scene.disc.span());
    assert!(shown.contains(BAD) && shown.len() == 24, "{shown}");
}

#[test]
fn a_track_is_exported_from_the_menu_and_from_the_tree() {
    let mut window = Window::new().with_sample_disc();
    let disc = crate::optical::sample::disc();
    let stored = |track: u8| -> Vec<u8> {
        let track = disc.track(track).unwrap();
        let mut bytes = Vec::new();
        let source = &track.fragment_at(track.start()).unwrap().1.main().unwrap().source;
        source.read(track.start().0 as u64 * 2352, track.body().len() as usize * 2352, &mut bytes).unwrap().to_vec()
    };
    window.click("Track 2");
    window.choose(DiscCommand::ExportTrack(ExportForm::Wav));
    let wave = fs::read(window.answer_path("song.wav")).unwrap();
    assert!(wave.starts_with(b"RIFF") && wave[44..] == stored(2));
    window.click_at(window.widget("Track 1").rect().center(), PointerButton::Secondary);
    window.click("Export as raw sectors…");
    assert!(fs::read(window.answer_path("data.bin")).unwrap() == stored(1));
    window.expect("but it holds 4 damaged sectors: LBA 1500–1502, 2050");
}

#[test]
fn a_range_the_map_and_the_report_are_exported() {
    let (mut window, sectors) = long_disc();
    window.go_to("200001");
    window.choose(DiscCommand::ExportRange);
    window.click("Last sector");
    window.type_text("44:28:52");
    window.click("User data");
    window.click("Export…");
    assert!(
        fs::read(window.answer_path("two.iso")).unwrap() == [&sectors[1][16..2064], &sectors[2][16..2064]].concat()
    );
    window.choose(DiscCommand::ExportMap);
    assert_eq!(image::open(window.answer_path("map.png")).unwrap().width(), 1600);
    window.choose(SharedCommand::ExportReport(ReportForm::Json));
    let report: serde_json::Value = serde_json::from_slice(&fs::read(window.answer_path("a.json")).unwrap()).unwrap();
    assert_eq!(report["findings"][0]["first"], BAD.0);
}

#[test]
fn keys_step_through_the_findings_worst_first_and_heed_the_filter() {
    let mut window = Window::new().with_sample_disc();
    let step = |window: &mut Window, direction| {
        window.press_shortcut(SharedCommand::Finding(direction));
        selection(window).lba().0
    };
    assert_eq!([Direction::Next; 2].map(|next| step(&mut window, next)), [1500, 2050]);
    assert_eq!(step(&mut window, Direction::Previous), 1500);
    window.click("Show damage");
    window.click("Show protection");
    window.go_to("0");
    assert_eq!(step(&mut window, Direction::Next), 311);
    window.press_shortcut(SharedCommand::Verify);
    window.go_to("0");
    assert_eq!(step(&mut window, Direction::Next), 311, "the filter outlasts the report");
}

#[test]
fn the_filters_apply_to_the_strip_and_the_map() {
    use crate::gui::app::commands::FindingsCommand;
    let mut window = Window::new().with_sample_disc();
    let all = view(&window).map.marks();
    window.click("Show protection");
    window.click("Show note");
    assert_eq!(view(&window).map.marks(), [1500, 2050]);
    window.choose(FindingsCommand::Unfilter);
    assert_eq!(view(&window).map.marks(), all);
    window.click("Map");
    window.go_to("311");
    window.press_shortcut(FindingsCommand::OnlyThisKind);
    window.expect("Filtered: only ");
    let of_kind = view(&window).map.marks();
    assert!(of_kind.contains(&311) && !of_kind.contains(&1500), "{of_kind:?}");
}

#[test]
fn found_text_is_selected_and_can_be_copied() {
    let (mut window, _) = long_disc();
    window.go_to("199999");
    window.press_shortcut(SharedCommand::Find);
    window.enter("needle");
    assert_eq!(selection(&window).cursor, Position { lba: Lba(200_007), byte: 18 });
    window.press(Modifiers::NONE, Key::Escape);
    window.harness.event(Event::Copy);
    window.harness.step();
    let copied = egui::OutputCommand::CopyText("4E 65 65 64 6C 65".into());
    assert!(window.harness.output().platform_output.commands.contains(&copied));
}

#[test]
fn the_hits_on_a_disc_are_listed_and_previous_goes_round() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("17");
    window.press_shortcut(SharedCommand::Find);
    window.click("Find bytes");
    // ECMA-119 opens each volume descriptor with its type and "CD001".
    window.enter("?? 43 44 30 30 31");
    window.expect("Hit 2 of ");
    window.press_shortcut(SharedCommand::FindPrevious);
    assert_eq!(selection(&window).cursor, Position { lba: Lba(16), byte: 16 });
    window.press_shortcut(SharedCommand::FindPrevious);
    assert!(selection(&window).lba() >= Lba(17));
    window.click("LBA 16");
    window.expect("Hit 1 of ");
}

#[test]
fn a_place_that_is_not_on_the_disc_is_explained() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("99:00:00");
    window.expect("lies outside the disc");
}

#[test]
fn the_last_sectors_of_a_blu_ray_disc_scroll_row_by_row() {
    let mut track = Track::new(TrackMode::Mode1);
    track.push_fragment(Fragment::gap(25_000_000));
    let mut window = Window::new().with_image(Image::Disc(Disc::new(Medium::Bd).with_track(track).unwrap()));
    window.go_to("24999990");
    assert_eq!(top_of_hex(&window), ByteAt { block: 24_999_990, byte: 0 });
    window.harness.hover_at(window.widget("Bytes").rect().center());
    for _ in 0..99 {
        window.harness.event(crate::gui::testing::wheel(vec2(0.0, -2.0)));
    }
    window.settle();
    assert_eq!(top_of_hex(&window), ByteAt { block: 24_999_990, byte: 10 * 16 });
    assert!(!window.words().contains("Subchannel"));
}

#[test]
fn the_subchannel_pane_sets_each_frame_beside_the_expected_one() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("311");
    window.press_shortcut(DiscPane::Subchannel);
    window.expect("310, 01 01 00:04:10 00:06:10, 01 01 00:04:10 00:06:10");
    window.expect("01 01 00:04:11 00:06:11, stored ");
    window.expect("7 with a failed CRC");
    window.expect("ZZSSC9900003");
}

#[test]
fn a_dvd_shows_its_structures_decoded_and_no_parts_of_a_cd() {
    let mut track = Track::new(TrackMode::Mode1);
    track.push_fragment(Fragment::gap(100));
    let mut disc = Disc::new(Medium::Dvd).with_track(track).unwrap();
    disc.structures = [(4, vec![7; 2048]), (1, vec![1, 0xFD, 0, 0])]
        .map(|(kind, bytes)| crate::optical::Structure { layer: 0, kind, bytes })
        .into();
    let mut window = Window::new().with_image(Image::Disc(disc));
    window.go_to("5");
    assert!(
        ["Sync", "EDC", "Subchannel", "00:02:05", "Index"]
            .iter()
            .all(|word| !window.words().lines().any(|line| line.starts_with(word)))
    );
    window.expect("Fragment");
    window.expect("not checked: EDC, ECC");
    window.click("Disc structures");
    window.click("0, 01, Copyright");
    window.expect("CSS");
}

#[test]
fn a_click_on_the_density_plot_selects_a_sector() {
    let mut window = Window::new().with_sample_disc();
    window.press_shortcut(DiscPane::Density);
    window.click("Density plot");
    assert!((1400..2100).contains(&selection(&window).lba().0));
    window.expect("° a sector");
}
