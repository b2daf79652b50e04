//! What the sample disc holds: its files and its music.

use std::f32::consts::TAU;
use std::io::Write;

pub(super) const README: &str = "\
This is Sectorscope's sample disc. Everything on it is made up.\r
\r
It has three kinds of bad sector:\r
\r
  * 62 that were mastered so on purpose, after the file 00000001.LT1.\r
    That is the signature of SafeDisc Lite. A good dump has them too.\r
  * A scratch across three sectors of GAME.DAT. The disc's own parity\r
    finds the wrong bytes and knows their right values.\r
  * One sector of ART\\TITLE.BMP with more wrong bytes than the parity\r
    can mend. Only another dump of the disc could replace it.\r
\r
A few frames of subchannel Q fail their CRC, as in every real dump.\r
";

pub(super) const SECTORS: &str = "\
The 2352 bytes of a Mode 1 sector\r
\r
     0    12  sync\r
    12     4  header: minute, second, frame and mode\r
    16  2048  user data, such as this text\r
  2064     4  EDC, which tells whether anything before it is wrong\r
  2068     8  zeros\r
  2076   172  P parity\r
  2248   104  Q parity; with P it tells which bytes are wrong\r
";

/// Readable lines, so that wrong bytes stand out in the text column.
pub(super) fn game_log() -> Vec<u8> {
    const PLACES: [&str; 5] = ["a narrow tunnel", "a flooded hall", "an old mine", "a dusty vault", "a steep shaft"];
    const THINGS: [&str; 7] = ["lamp", "rope", "key", "map", "coin", "ladder", "compass"];
    let mut text = Vec::new();
    for room in 0..16_000 {
        let place = PLACES[room % PLACES.len()];
        let thing = THINGS[room % THINGS.len()];
        // Writing to memory cannot fail.
        let _ = write!(text, "Room {room:05}: you are in {place}. A {thing} lies here.\r\n");
    }
    text
}

/// A cave drawn in characters.
pub(super) fn level(random: &mut fastrand::Rng) -> Vec<u8> {
    let mut middle = 31_usize;
    let rows = (0..2000).flat_map(|_| {
        middle = (middle + random.usize(..3) - 1).clamp(12, 50);
        let open = middle - random.usize(4..9)..middle + random.usize(4..9);
        (0..62).map(move |column| if open.contains(&column) { b'.' } else { b'#' }).chain(*b"\r\n")
    });
    rows.collect()
}

/// A 24-bit Windows bitmap of a disc.
pub(super) fn title_picture() -> Vec<u8> {
    const SIDE: u32 = 480;
    let pixels = (0..SIDE * SIDE).flat_map(|at| {
        let [x, y] = [at % SIDE, at / SIDE].map(|step| step as f32 / SIDE as f32 * 2.0 - 1.0);
        let sheen = |phase: f32| (190.0 + 60.0 * (y.atan2(x) * 2.0 + phase).sin()) as u8;
        if (0.12..0.95).contains(&x.hypot(y)) { [0.0, 2.1, 4.2].map(sheen) } else { [40, 28, 20] }
    });
    let len = SIDE * SIDE * 3;
    let header = [54 + len, 0, 54, 40, SIDE, SIDE, 24 << 16 | 1, 0, len, 2835, 2835, 0, 0];
    b"BM".iter().copied().chain(header.into_iter().flat_map(u32::to_le_bytes)).chain(pixels).collect()
}

/// A major scale, up and down.
pub(super) fn scale() -> Vec<u8> {
    let steps = [0, 2, 4, 5, 7, 9, 11, 12, 11, 9, 7, 5, 4, 2, 0];
    steps.into_iter().flat_map(|step| sound(&[step], 30)).collect()
}

pub(super) fn chords() -> Vec<u8> {
    [[0, 4, 7], [0, 5, 9], [-1, 2, 7], [0, 4, 7]].iter().flat_map(|notes| sound(notes, 75)).collect()
}

/// Notes, in semitones from middle C, that are struck together and die away within `sectors`.
fn sound(notes: &[i8], sectors: u32) -> Vec<u8> {
    const RATE: f32 = 44_100.0;
    let speeds: Vec<_> = notes.iter().map(|&note| TAU * 261.63 * (f32::from(note) / 12.0).exp2() / RATE).collect();
    let len = sectors * 588;
    let frames = (0..len).flat_map(|at| {
        let loudness = (at as f32 / 200.0).min(1.0) * (1.0 - at as f32 / len as f32).powi(2);
        let wave = speeds.iter().map(|speed| (speed * at as f32).sin()).sum::<f32>() / notes.len() as f32;
        [((wave * loudness * 14_000.0) as i16).to_le_bytes(); 2]
    });
    frames.flatten().collect()
}
