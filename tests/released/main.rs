//! What has been released, seen from outside: the commands' output and the library's API.
//!
//! The snapshots were recorded from release 0.1.0. JSON may gain fields, and a wrong result may be corrected; any other
//! change to a snapshot's JSON, CSV or exit status breaks a promise. After an allowed change, run
//! `INSTA_UPDATE=always cargo test --test released` and read the diff. To run another build of the program against the
//! snapshots, name it in `SECTORSCOPE_PROGRAM`.

mod api;
mod commands;
mod inputs;
#[cfg(unix)]
mod jobs;
mod shorten;
mod transcript;
