//! A long command among signals, as a shell and `nohup` expect it to behave.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use sectorscope::optical::RAW_SIZE;
use tempfile::TempDir;

const SIGTERM: i32 = 15;

/// A disc of noise, which is slow to compress, and an empty folder `out`.
fn noise(sectors: usize) -> TempDir {
    let folder = TempDir::new().unwrap();
    let mut bytes = vec![0; sectors * RAW_SIZE];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    fs::write(folder.path().join("a.bin"), bytes).unwrap();
    fs::write(folder.path().join("a.cue"), "FILE a.bin BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n").unwrap();
    fs::create_dir(folder.path().join("out")).unwrap();
    folder
}

fn outputs(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder.join("out")).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

/// Converts the disc in a shell that first runs `setup`.
fn conversion(folder: &Path, setup: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{setup}; exec \"$0\" convert a.cue out/b.chd"), env!("CARGO_BIN_EXE_sectorscope")]);
    command.current_dir(folder).stdout(Stdio::null());
    command
}

fn signal_once_it_writes(job: &mut Child, folder: &Path, signal: &str) {
    while outputs(folder).is_empty() {
        assert!(job.try_wait().unwrap().is_none(), "it ended before it wrote");
        std::thread::sleep(Duration::from_millis(1));
    }
    let sent = Command::new("sh").args(["-c", &format!("kill -s {signal} {}", job.id())]).status().unwrap();
    assert!(sent.success());
}

#[test]
fn a_job_that_is_told_to_stop_dies_of_the_signal_and_leaves_nothing() {
    let folder = noise(20_000);
    let mut job = conversion(folder.path(), ":").spawn().unwrap();
    signal_once_it_writes(&mut job, folder.path(), "TERM");
    assert_eq!(job.wait().unwrap().signal(), Some(SIGTERM));
    assert_eq!(outputs(folder.path()), [""; 0]);
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let folder = noise(600);
    let mut job = conversion(folder.path(), "trap '' HUP").spawn().unwrap();
    signal_once_it_writes(&mut job, folder.path(), "HUP");
    assert!(job.wait().unwrap().success());
    assert_eq!(outputs(folder.path()), ["b.chd"]);
}

#[test]
fn an_output_that_does_not_fit_gives_the_cause_and_leaves_nothing() {
    let folder = noise(600);
    let output = conversion(folder.path(), "ulimit -f 100").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("too large"), "{output:?}");
    assert_eq!(outputs(folder.path()), [""; 0]);
}
