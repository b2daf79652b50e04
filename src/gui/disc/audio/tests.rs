//! A disc's audio in the window, worked by mouse and keys.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, ThemePreference, pos2, vec2};

use super::lanes::Lanes;
use super::*;
use crate::gui::app::commands::{Direction, ViewCommand};
use crate::gui::disc::tests::view;
use crate::gui::sound::{self, Output, SoundError};
use crate::gui::testing::{Window, wheel};
use crate::optical::audio::Sample;
use crate::optical::audio::envelope::first_sample;
use crate::optical::search::Position;
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{C2_SIZE, Lba, RAW_SIZE, SectorType, Stream, TrackMode};
use crate::{Image, Source};

const SECTORS: u32 = 40;
const FLAGGED: Lba = Lba(30);

fn noise() -> Vec<Sample> {
    Sample::all_in(&noise_sectors(SectorType::Audio, Span::new(Lba(0), SECTORS), 1).concat()).collect()
}

/// One track of [`noise`], in which the drive flagged bytes 80 to 87 of one sector.
fn on_noise(window: Window) -> Window {
    let mut flags = vec![0; SECTORS as usize * C2_SIZE];
    flags[FLAGGED.0 as usize * C2_SIZE + 10] = 0xFF;
    let c2 = Stream::new(Source::from_bytes("a.c2", flags), 0, C2_SIZE as u32);
    let fragment = raw_fragment(&noise_sectors(SectorType::Audio, Span::new(Lba(0), SECTORS), 1)).with_c2(c2);
    let mut window = window.with_image(Image::Disc(one_track_disc(TrackMode::Audio, fragment)));
    window.press_shortcut(DiscPane::Waveform);
    window
}

fn lanes(window: &Window) -> Lanes {
    Lanes::new(window.widget("Waveform of track").rect())
}

fn point_of(window: &Window, sample: i64, y: f32) -> Pos2 {
    pos2(view(window).audio.axis.on(lanes(window).across).x_of(axis::middle_of(sample)), y)
}

fn selected(window: &Window) -> std::ops::Range<i64> {
    let scene = &view(window).scene;
    samples::selected(&scene.selection, scene.audio_track().unwrap())
}

fn drag(window: &mut Window, from: Pos2, to: Pos2) {
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    for event in [Event::PointerMoved(from), button(from, true), Event::PointerMoved(to), button(to, false)] {
        window.harness.event(event);
        window.harness.run_steps(2);
    }
    window.settle();
}

/// An output that keeps what it is given.
#[derive(Clone, Default)]
struct Tape {
    samples: Arc<Mutex<Vec<Sample>>>,
    /// Makes each write wait.
    is_held: Arc<AtomicBool>,
}

impl Output for Tape {
    fn write(&mut self, samples: &[Sample]) -> Result<(), SoundError> {
        self.samples.lock().unwrap().extend(samples);
        while self.is_held.load(SeqCst) {
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    fn queued(&self) -> usize {
        0
    }

    fn drain(&mut self) -> Result<(), SoundError> {
        Ok(())
    }
}

impl Tape {
    fn in_window(window: &Window) -> Self {
        let tape = Self::default();
        let shared = tape.clone();
        sound::use_output(&window.harness.ctx, move || Ok(Box::new(shared.clone())));
        tape
    }

    fn take(&self) -> Vec<Sample> {
        std::mem::take(&mut self.samples.lock().unwrap())
    }
}

fn play_to_the_end(window: &mut Window) {
    while view(window).audio.playback.is_some() {
        window.settle();
    }
    window.settle();
}

#[test]
fn the_pane_goes_to_the_first_audio_track_and_the_details_give_its_sums_and_the_ids() {
    let mut window = Window::new().with_sample_disc();
    let disc = view(&window).scene.disc.clone();
    window.expect(&disc.musicbrainz_id().unwrap());
    window.click("Waveform");
    window.expect("Waveform of track 2");
    let ripped = disc.sectors(Span { start: Lba(2550), end: Lba(3075) }).map(|sector| sector.unwrap().main().to_vec());
    window.expect(&format!("{:08x}", crc32fast::hash(&ripped.collect::<Vec<_>>().concat())));
    window.expect("AccurateRip");
    window.press_shortcut(ViewCommand::Track(Direction::Next));
    window.expect("Waveform of track 3");
    window.press_shortcut(ViewCommand::Track(Direction::Next));
    window.click("Go to the audio");
    window.expect("Waveform of track 2");
}

#[test]
fn a_disc_without_audio_says_so() {
    let sectors = noise_sectors(SectorType::Mode1, Span::new(Lba(0), 2), 1);
    let mut window = Window::new().with_image(Image::Disc(one_track_disc(TrackMode::Mode1, raw_fragment(&sectors))));
    assert!(!window.words().contains("Waveform"));
    window.press_shortcut(AudioCommand::Play);
    window.expect(NO_AUDIO);
}

#[test]
fn the_wheel_zooms_to_samples_and_a_click_selects_the_four_bytes_of_one() {
    let mut window = on_noise(Window::new());
    window.harness.hover_at(point_of(&window, 10_000, lanes(&window).left.center()));
    for _ in 0..12 {
        window.harness.event(wheel(vec2(0.0, 90.0)));
        window.settle();
    }
    let scale = view(&window).audio.axis.on(lanes(&window).across);
    assert!(scale.samples().count() < 30, "{:?}", scale.samples());
    let sample = scale.samples().start + 5;
    assert!((9900..10_100).contains(&sample));
    window.click_at(point_of(&window, sample, lanes(&window).right.center()), PointerButton::Primary);
    let value = noise()[sample as usize];
    window.expect(&format!("{}, {}", value.left, value.right));
    let excerpt = view(&window).audio.read.excerpt.value().unwrap().as_ref().unwrap();
    assert_eq!(excerpt.get(&(sample..sample + 1)).unwrap(), [value]);
    window.press(Modifiers::NONE, Key::Enter);
    let hex = view(&window).sectors.range(&view(&window).scene);
    assert_eq!(hex.first().byte, sample as usize * 4 % RAW_SIZE);
    assert_eq!(hex.last().byte, hex.first().byte + 3);
    assert_eq!(view(&window).pane, Pane::Own(DiscPane::Sector));
}

#[test]
fn a_tall_pane_shows_the_bytes_too_and_their_keys_move_the_cursor_of_the_waveform() {
    let mut window = on_noise(Window::sized([1920.0, 1080.0], ThemePreference::Light));
    window.go_to("7");
    window.click("Bytes");
    window.press(Modifiers::NONE, Key::Home);
    for _ in 0..8 {
        window.press(Modifiers::SHIFT, Key::ArrowRight);
    }
    let first = first_sample(view(&window).scene.selection.lba());
    assert_eq!(selected(&window), first..first + 3);
    window.expect("3 samples");
    window.expect("Waveform of track 1");
}

#[test]
fn keys_move_extend_zoom_and_keep_the_cursor_in_view() {
    let mut window = on_noise(Window::new());
    for _ in 0..3 {
        window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::ArrowRight);
    }
    assert_eq!(selected(&window), 0..4);
    window.press_shortcut(AudioCommand::ZoomToSelection);
    let near = view(&window).audio.axis.len();
    window.press(Modifiers::NONE, Key::ArrowDown);
    assert_eq!(view(&window).audio.axis.len(), 2.0 * near);
    window.press(Modifiers::NONE, Key::End);
    let last = first_sample(Lba(SECTORS as i32)) - 1;
    assert_eq!(selected(&window), last..last + 1);
    assert!(view(&window).audio.axis.shows(last) && !view(&window).audio.axis.shows(0));
    window.click("Whole track");
    assert!(view(&window).audio.axis.shows(0));
}

#[test]
fn after_a_jump_the_keys_still_work_the_waveform() {
    let mut window = on_noise(Window::sized([1920.0, 1080.0], ThemePreference::Dark));
    window.go_to("7");
    window.press(Modifiers::COMMAND, Key::ArrowRight);
    assert_eq!(selected(&window).start, first_sample(Lba(7)) + 1);
}

#[test]
fn a_click_on_a_fault_selects_its_bytes() {
    let mut window = on_noise(Window::new());
    window.click_at(point_of(&window, first_sample(FLAGGED), lanes(&window).c2.down.center()), PointerButton::Primary);
    assert_eq!(view(&window).scene.selection.first(), Position { lba: FLAGGED, byte: 80 });
    let mut window = Window::new().with_sample_disc();
    window.choose(DiscPane::Waveform);
    window.click_at(point_of(&window, first_sample(Lba(2613)), lanes(&window).q.down.center()), PointerButton::Primary);
    assert_eq!(selected(&window), samples_of(Span::new(Lba(2613), 1)));
}

#[test]
fn the_output_gets_the_samples_from_the_cursor_to_the_end_or_those_that_are_selected() {
    let mut window = on_noise(Window::new());
    let tape = Tape::in_window(&window);
    let y = lanes(&window).left.center();
    window.click_at(point_of(&window, 3000, y), PointerButton::Primary);
    window.press(Modifiers::NONE, Key::Space);
    play_to_the_end(&mut window);
    assert!(tape.take() == noise()[selected(&window).start as usize..]);
    let from = point_of(&window, 20_000, y);
    let to = point_of(&window, 5000, y);
    drag(&mut window, from, to);
    let stretch = selected(&window);
    assert!((stretch.start - 5000).abs() < 200 && (stretch.end - 20_000).abs() < 200, "{stretch:?}");
    window.click("Play");
    play_to_the_end(&mut window);
    assert!(tape.take() == noise()[stretch.start as usize..stretch.end as usize]);
}

#[test]
fn stop_ends_the_playing_after_the_write_that_is_under_way() {
    let mut window = on_noise(Window::new());
    let tape = Tape::in_window(&window);
    tape.is_held.store(true, SeqCst);
    window.press_shortcut(AudioCommand::Play);
    window.click("Stop");
    tape.is_held.store(false, SeqCst);
    // The test and the window's opener keep one each.
    while Arc::strong_count(&tape.samples) > 2 {
        std::thread::yield_now();
    }
    assert!(tape.take().len() <= 588);
    window.expect("Play");
}

#[test]
fn without_a_device_the_window_says_so() {
    let mut window = on_noise(Window::new());
    sound::use_output(&window.harness.ctx, || Err(SoundError::NoDevice("the system lists none".into())));
    window.choose(AudioCommand::Play);
    play_to_the_end(&mut window);
    window.expect("There is no sound device to play on: the system lists none");
}
