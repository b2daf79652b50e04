//! Our own work for one frame of a 2560 × 1440 window: input, layout and tessellation, without the renderer.

mod support;

use std::time::Duration;

use divan::Bencher;
use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, TouchPhase, Vec2, pos2, vec2};
use sectorscope::benchmarking::Headless;
use sectorscope::optical::Lba;
use sectorscope::{Arrangement, Destination, Existing, Image, Note, Progress};
use support::collection::Collection;
use support::{AUDIO, MODE_1, Recipe};

const SIZE: Vec2 = vec2(2560.0, 1440.0);
const IN_THE_PANE: Pos2 = pos2(1200.0, 400.0);
const ON_THE_STRIP: Pos2 = pos2(1200.0, 118.0);
const IN_THE_FINDINGS: Pos2 = pos2(1200.0, 1300.0);

fn main() {
    divan::Divan::from_args().sample_count(400).sample_size(1).main();
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verifier {
    Done,
    Running,
}

fn key(modifiers: Modifiers, key: Key) -> Event {
    Event::Key { key, modifiers, physical_key: None, pressed: true, repeat: false }
}

fn wheel(delta: Vec2) -> Event {
    let unit = MouseWheelUnit::Point;
    let phase = TouchPhase::Move;
    let source = MouseWheelSource::Trackpad;
    Event::MouseWheel { unit, delta, phase, source, modifiers: Modifiers::NONE }
}

fn settled(image: Image, setup: Vec<Event>) -> Headless {
    after(Headless::new(image, SIZE), setup)
}

/// Gives the window each event once its jobs have ended.
fn after(mut window: Headless, setup: Vec<Event>) -> Headless {
    for events in setup.into_iter().map(|event| vec![event]).chain([Vec::new(), Vec::new()]) {
        while window.is_busy() {
            std::thread::sleep(Duration::from_millis(10));
        }
        window.frame(Vec::new());
        window.frame(events);
    }
    window
}

/// A full disc with 111,000 findings.
fn bad_disc() -> Image {
    let sheet = Recipe { name: "every-ninth-fails", fault_every: 9, ..MODE_1 }.build().expect("room for the disc");
    sectorscope::open(sheet, &Progress::new()).expect("a disc that opens")
}

/// Turns the wheel at `pointer` by `step` a frame, back and forth.
fn on_a_bad_disc(bencher: Bencher, verifier: Verifier, pane: Key, pointer: Pos2, step: f32) {
    let window = settled(bad_disc(), vec![key(Modifiers::COMMAND, pane), Event::PointerMoved(pointer)]);
    turn_the_wheel(bencher, window, verifier, step);
}

fn turn_the_wheel(bencher: Bencher, mut window: Headless, verifier: Verifier, step: f32) {
    let mut frames = 0;
    let input = || {
        // Frames come at the pace of a display, which leaves the verifier its share of the cores.
        std::thread::sleep(Duration::from_millis(12));
        frames += 1;
        let restart = (verifier == Verifier::Running).then(|| key(Modifiers::NONE, Key::F5));
        restart.into_iter().chain([wheel(vec2(0.0, if frames / 100 % 2 == 0 { step } else { -step }))]).collect()
    };
    let input = std::cell::RefCell::new(input);
    bencher.with_inputs(|| input.borrow_mut()()).bench_local_values(|events| window.frame(events));
}

#[divan::bench(args = [Verifier::Done, Verifier::Running])]
fn scroll_the_bytes(bencher: Bencher, verifier: Verifier) {
    on_a_bad_disc(bencher, verifier, Key::Num1, IN_THE_PANE, -90.0);
}

#[divan::bench(args = [Verifier::Done, Verifier::Running])]
fn zoom_the_map(bencher: Bencher, verifier: Verifier) {
    on_a_bad_disc(bencher, verifier, Key::Num2, ON_THE_STRIP, 11.0);
}

#[divan::bench(args = [Verifier::Done, Verifier::Running])]
fn zoom_the_round_map(bencher: Bencher, verifier: Verifier) {
    on_a_bad_disc(bencher, verifier, Key::Num2, IN_THE_PANE, 8.0);
}

#[divan::bench(args = [Verifier::Done, Verifier::Running])]
fn scroll_the_findings(bencher: Bencher, verifier: Verifier) {
    on_a_bad_disc(bencher, verifier, Key::Num1, IN_THE_FINDINGS, -90.0);
}

/// The dialog of Export → All tracks, over the sample floppy.
#[divan::bench]
fn ask_about_all_tracks(bencher: Bencher) {
    let mut window = settled(
        Image::Floppy(sectorscope::floppy::sample::disk()),
        vec![Event::PointerMoved(IN_THE_PANE), key(Modifiers::ALT, Key::Num5)],
    );
    bencher.bench_local(|| window.frame(Vec::new()));
}

/// Scrolls a sector of a full disc beside that of a sound dump, which differs in every ninth.
#[divan::bench]
fn scroll_two_dumps(bencher: Bencher) {
    let worn = Recipe { name: "every-ninth-fails", fault_every: 9, ..MODE_1 }.build().expect("room for the disc");
    let sound = MODE_1.build().expect("room for the disc");
    let image = sectorscope::open(worn, &Progress::new()).expect("a disc that opens");
    let path = Event::Text(sound.to_string_lossy().into_owned());
    let ask =
        [key(Modifiers::COMMAND, Key::K), key(Modifiers::COMMAND, Key::A), path, key(Modifiers::NONE, Key::Enter)];
    scroll(bencher, settled(image, [&ask[..], &[Event::PointerMoved(pos2(1200.0, 800.0))]].concat()));
}

/// Scrolls the list of 10,000 notes, below the strip that marks them.
#[divan::bench]
fn scroll_the_notes(bencher: Bencher) {
    let sheet = MODE_1.build().expect("room for the disc");
    let Ok(Image::Disc(mut disc)) = sectorscope::open(sheet, &Progress::new()) else { panic!("a disc that opens") };
    for lba in (0..2000).map(|step| Lba(150 * step)) {
        disc = disc.with_sector_notes(lba, &vec![Note::new("A scratch"); 5]).expect("a sector of the disc");
    }
    scroll(
        bencher,
        settled(Image::Disc(disc), vec![key(Modifiers::COMMAND, Key::N), Event::PointerMoved(IN_THE_PANE)]),
    );
}

fn scroll(bencher: Bencher, mut window: Headless) {
    let mut frames = 0;
    bencher.bench_local(|| {
        frames += 1;
        window.frame(vec![wheel(vec2(0.0, if frames / 20 % 2 == 0 { -30.0 } else { 30.0 }))])
    });
}

/// Scrolls the pane under `pointer` while it fills the window, with every finding selected.
#[divan::bench(args = [IN_THE_PANE, IN_THE_FINDINGS])]
fn scroll_a_pane_that_fills_the_window(bencher: Bencher, pointer: Pos2) {
    let button = egui::PointerButton::Primary;
    let [press, release] =
        [true, false].map(|pressed| Event::PointerButton { pos: pointer, button, pressed, modifiers: Modifiers::NONE });
    let select_all = key(Modifiers::COMMAND | Modifiers::SHIFT, Key::A);
    let setup = vec![Event::PointerMoved(pointer), press, release, select_all, key(Modifiers::NONE, Key::F11)];
    let mut window = settled(bad_disc(), setup);
    bencher.bench_local(|| window.frame(vec![wheel(vec2(0.0, -90.0))]));
}

/// 10,000 images with a DAT of 100,000 games, after one more key.
fn on_a_collection(bencher: Bencher, verifier: Verifier, last: Event) {
    let Collection { folder, dat } = Collection::build(10_000).expect("room for the images");
    let pointer = Event::PointerMoved(IN_THE_PANE);
    let setup = vec![
        pointer.clone(),
        key(Modifiers::COMMAND | Modifiers::SHIFT, Key::H),
        pointer.clone(),
        key(Modifiers::COMMAND, Key::A),
        Event::Text(dat.display().to_string()),
        key(Modifiers::NONE, Key::Enter),
        pointer.clone(),
        pointer,
        last,
    ];
    turn_the_wheel(bencher, after(Headless::on_folder(folder, SIZE), setup), verifier, -90.0);
}

#[divan::bench(args = [Verifier::Done, Verifier::Running])]
fn scroll_a_collection(bencher: Bencher, verifier: Verifier) {
    on_a_collection(bencher, verifier, key(Modifiers::ALT, Key::R));
}

#[divan::bench(args = [Verifier::Done, Verifier::Running])]
fn scroll_the_missing_games(bencher: Bencher, verifier: Verifier) {
    on_a_collection(bencher, verifier, key(Modifiers::COMMAND, Key::Num2));
}

fn audio_disc() -> Image {
    sectorscope::open(AUDIO.build().expect("room for the disc"), &Progress::new()).expect("a disc that opens")
}

/// No frame, but the whole wait: from the key until the waveform of a full CD is drawn, and its sums are known.
#[divan::bench(max_time = 15)]
fn open_the_waveform(bencher: Bencher) {
    bencher.with_inputs(|| settled(audio_disc(), Vec::new())).bench_local_refs(|window| {
        window.frame(vec![key(Modifiers::ALT, Key::W)]);
        while window.is_busy() {
            std::thread::sleep(Duration::from_millis(1));
        }
        window.frame(Vec::new())
    });
}

/// Pans a full CD with 37,000 faults back and forth, after zooming in threefold so many times.
#[divan::bench(args = [0, 3, 5, 6, 7, 9, 11, 13])]
fn pan_the_waveform(bencher: Bencher, zooms: usize) {
    let opened = [key(Modifiers::ALT, Key::W), Event::PointerMoved(IN_THE_PANE)];
    let zoom_in = std::iter::repeat_n(key(Modifiers::ALT, Key::ArrowUp), zooms);
    pan_in(bencher, settled(audio_disc(), opened.into_iter().chain(zoom_in).collect()));
}

/// One track of a high-density PC disk, five times over, as an SCP file: about 400,000 transitions.
fn five_revolutions() -> Image {
    const TABLE_END: usize = 16 + 168 * 4;
    let folder = tempfile::tempdir().expect("a folder");
    let progress = Progress::new();
    let [plain, flux, track] = ["plain.img", "flux.scp", "track.scp"].map(|name| folder.path().join(name));
    let mut random = fastrand::Rng::with_seed(1);
    std::fs::write(&plain, (0..1_474_560).map(|_| random.u8(..)).collect::<Vec<_>>()).expect("room for the disk");
    let disk = sectorscope::open(&plain, &progress).expect("a disk that opens");
    disk.save(&Destination::new(&flux, Existing::Keep), Arrangement::Together, &progress).expect("room for its flux");
    let all = std::fs::read(flux).expect("the flux");
    let word = |at: usize| u32::from_le_bytes(*all[at..].first_chunk().expect("a whole word")) as usize;
    let [duration, count, offset] = [4, 8, 12].map(|at| word(word(16) + at));
    let mut bytes = [&all[..12], &[0; TABLE_END - 12], b"TRK\0"].concat();
    (bytes[5], bytes[7]) = (5, 0);
    bytes[16..20].copy_from_slice(&(TABLE_END as u32).to_le_bytes());
    let entries = (0..5).flat_map(|revolution| [duration, count, 4 + 5 * 12 + revolution * 2 * count]);
    bytes.extend(entries.flat_map(|value| (value as u32).to_le_bytes()));
    bytes.extend(all[word(16) + offset..][..2 * count].repeat(5));
    std::fs::write(&track, bytes).expect("room for the track");
    sectorscope::open(track, &progress).expect("a track that opens")
}

/// Pans five overlaid revolutions back and forth, after zooming in threefold so many times.
#[divan::bench(args = [0, 1, 3, 4, 5, 6, 7])]
fn pan_the_flux(bencher: Bencher, zooms: usize) {
    let zoom_in = std::iter::repeat_n(key(Modifiers::ALT, Key::ArrowUp), zooms);
    let setup = zoom_in.chain([key(Modifiers::ALT, Key::O), Event::PointerMoved(IN_THE_PANE)]);
    pan(bencher, setup.collect());
}

/// Pans the surface by its fields, after zooming in threefold so many times.
#[divan::bench(args = [0, 2, 4])]
fn pan_the_surface(bencher: Bencher, zooms: usize) {
    pan_in_pane(bencher, key(Modifiers::COMMAND, Key::Num1), zooms);
}

#[divan::bench(args = [0, 2, 5])]
fn pan_the_surface_by_flux(bencher: Bencher, zooms: usize) {
    pan_in_pane(bencher, key(Modifiers::ALT, Key::F), zooms);
}

#[divan::bench(args = [0, 1, 3, 4, 5, 6, 7])]
fn pan_the_aligned_lanes(bencher: Bencher, zooms: usize) {
    pan_in_pane(bencher, key(Modifiers::COMMAND, Key::Num6), zooms);
}

/// Scrolls the places of one letter on the track.
#[divan::bench]
fn scroll_the_hits(bencher: Bencher) {
    let search = [key(Modifiers::COMMAND, Key::F), Event::Text("a".into()), key(Modifiers::NONE, Key::Enter)];
    let mut window = settled(five_revolutions(), [&search[..], &[Event::PointerMoved(IN_THE_FINDINGS)]].concat());
    let mut frames = 0;
    bencher.bench_local(|| {
        frames += 1;
        window.frame(vec![wheel(vec2(0.0, if frames / 50 % 2 == 0 { -20.0 } else { 20.0 }))])
    });
}

fn pan_in_pane(bencher: Bencher, opening: Event, zooms: usize) {
    let zoom_in = std::iter::repeat_n(key(Modifiers::ALT, Key::ArrowUp), zooms);
    // Each event waits for the jobs, and a pane takes two rounds of them.
    let opened = [opening, Event::PointerMoved(IN_THE_PANE), Event::PointerMoved(IN_THE_PANE)];
    pan(bencher, opened.into_iter().chain(zoom_in).collect());
}

/// Pans back and forth on five revolutions.
fn pan(bencher: Bencher, setup: Vec<Event>) {
    pan_in(bencher, settled(five_revolutions(), setup));
}

fn pan_in(bencher: Bencher, mut window: Headless) {
    let mut frames = 0;
    bencher.bench_local(|| {
        frames += 1;
        window.frame(vec![wheel(vec2(if frames / 50 % 2 == 0 { 20.0 } else { -20.0 }, 0.0))])
    });
}

/// Scrolls a pane of the same track back and forth: 3 is its nibbles, and 5 its table of sectors.
#[divan::bench(args = [Key::Num3, Key::Num5])]
fn scroll_a_track(bencher: Bencher, pane: Key) {
    let mut window = settled(five_revolutions(), vec![key(Modifiers::COMMAND, pane), Event::PointerMoved(IN_THE_PANE)]);
    let mut frames = 0;
    bencher.bench_local(|| {
        frames += 1;
        window.frame(vec![wheel(vec2(0.0, if frames / 50 % 2 == 0 { -90.0 } else { 90.0 }))])
    });
}

/// As [`pan_the_flux`], while bytes are being edited and with one of them changed.
#[divan::bench]
fn pan_an_edited_track(bencher: Bencher) {
    let select = key(Modifiers::ALT, Key::ArrowRight);
    let edit = [select, key(Modifiers::COMMAND, Key::E), Event::Text("5A".into())];
    let setup = edit.into_iter().chain([key(Modifiers::ALT, Key::O), Event::PointerMoved(IN_THE_PANE)]);
    let mut window = settled(five_revolutions(), setup.collect());
    let mut frames = 0;
    bencher.bench_local(|| {
        frames += 1;
        window.frame(vec![wheel(vec2(if frames / 50 % 2 == 0 { 20.0 } else { -20.0 }, 0.0))])
    });
}
