use std::fs;
use std::process::Command;

use super::*;
use crate::dev::peers;
use crate::source::specimens::{wav, wavpack};

const SAMPLES_PER_PART: usize = 4000;

/// Tones with noise, silence, like channels, idle low bits of each kind and full-scale noise, a block of each.
fn music() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(5);
    let mut bytes = Vec::new();
    for at in 0..8 * SAMPLES_PER_PART + 77 {
        let left = ((at as f32 / 17.0).sin() * 9000.0) as i16 + random.i16(-300..300);
        let right = left / 2 + ((at as f32 / 5.0).sin() * 900.0) as i16;
        let frame = match at / SAMPLES_PER_PART {
            1 => [0, i16::from(at % 900 == 0)],
            2 => [left, left],
            3 => [left & !7, right & !7],
            4 => [left | 3, right | 3],
            5 => [left, right].map(|sample| if sample & 4 == 0 { sample & !3 } else { sample | 3 }),
            6 => [random.i16(..), random.i16(..)],
            _ => [left, right],
        };
        bytes.extend(frame.into_iter().flat_map(i16::to_le_bytes));
    }
    bytes
}

struct Encoded {
    file: Vec<u8>,
    /// What wvunpack makes of it.
    samples: Vec<u8>,
}

fn encoded(channels: u8, switches: &str) -> Option<Encoded> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.wav"), wav(channels, &music())).unwrap();
    peers::run(Command::new("wavpack").current_dir(&folder).args(switches.split(' ')).arg("a.wav"))?;
    let samples = peers::run(Command::new("wvunpack").current_dir(&folder).args(["--raw", "a.wv", "-o", "-"]))?.stdout;
    Some(Encoded { file: fs::read(folder.path().join("a.wv")).unwrap(), samples })
}

fn opened(file: Vec<u8>, opening: &Opening) -> Source {
    Audio::open(&Source::from_bytes("a", file), opening).unwrap().unwrap().source
}

#[test]
fn every_lossless_mode_gives_the_samples_back() {
    for mode in ["-f", "-h", "-hh", "-x3", "-hh -x6", "-j0", "--merge-blocks", "-i"] {
        let Some(Encoded { file, .. }) = encoded(2, &format!("{mode} --blocksize={SAMPLES_PER_PART}")) else { return };
        let opening = Opening::on_disk();
        assert!(opened(file, &opening).read_vec(0, usize::MAX).unwrap() == music(), "{mode}");
        assert!(opening.provenance("").warnings.is_empty());
    }
    let Some(Encoded { file, .. }) = encoded(1, "-h") else { return };
    let doubled: Vec<_> = music().chunks(2).flat_map(|sample| sample.repeat(2)).collect();
    assert!(opened(file, &Opening::on_disk()).read_vec(0, usize::MAX).unwrap() == doubled);
}

#[test]
fn hybrid_files_give_the_samples_of_wvunpack_and_a_warning() {
    for mode in ["-b2", "-b4 -hh", "-b320 -j0 -x", "-b3 --blocksize=4000"] {
        let Some(Encoded { file, samples }) = encoded(2, mode) else { return };
        let opening = Opening::on_disk();
        assert!(opened(file, &opening).read_vec(0, usize::MAX).unwrap() == samples, "{mode}");
        assert!(opening.provenance("").warnings[0].contains("lossy"));
    }
}

#[test]
fn a_damaged_block_fails_alone_and_a_cut_file_keeps_its_length() {
    let failing = |file: Vec<u8>| {
        let source = opened(file, &Opening::on_disk());
        assert_eq!(source.len(), 4 * 2352);
        (0..4).filter(|block| source.read_vec(block * 2352, 2352).is_err()).collect::<Vec<_>>()
    };
    let whole = wavpack(4);
    let block_len = whole.len() / 4;
    assert_eq!(failing(whole.clone()), [0; 0]);
    // The signature, the first sample, the CRC and a start value.
    for at in [0, 16, 28, 42] {
        let mut file = whole.clone();
        file[block_len + at] ^= 1;
        assert_eq!(failing(file), [1], "{at}");
    }
    assert_eq!(failing(whole[..3 * block_len - 1].to_vec()), [2, 3]);
}
