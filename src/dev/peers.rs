//! Runs the other programs that tests compare with.

use std::env;
use std::io::ErrorKind;
use std::process::{Command, Output};

/// What a peer does with `command`, or `None` where it is not installed, so that the test can end early.
///
/// Where `CI` is set, an absent peer fails the test.
pub(crate) fn run(command: &mut Command) -> Option<Output> {
    let absence = if env::var_os("CI").is_some() { Absence::Fails } else { Absence::Skips };
    run_with(command, absence)
}

#[derive(PartialEq)]
enum Absence {
    Skips,
    Fails,
}

fn run_with(command: &mut Command, absence: Absence) -> Option<Output> {
    match command.output() {
        Ok(output) => Some(output),
        Err(error) if error.kind() == ErrorKind::NotFound && absence == Absence::Skips => None,
        Err(error) => panic!("this test needs {}: {error}", command.get_program().display()),
    }
}

#[test]
fn an_absent_peer_skips_a_test() {
    assert_eq!(run_with(&mut Command::new("no-such-peer"), Absence::Skips), None);
}

#[test]
#[should_panic(expected = "this test needs no-such-peer")]
fn an_absent_peer_fails_a_test_under_ci() {
    run_with(&mut Command::new("no-such-peer"), Absence::Fails);
}
