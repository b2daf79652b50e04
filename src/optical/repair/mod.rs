//! Repairing a disc with its own parity, and with other dumps of it.

mod disc;
mod donor;
mod in_audio;
mod offer;
mod product_code;
#[cfg(test)]
mod proof_tests;
mod remains;
mod sector;
mod soundness;

pub use disc::Repair;
pub(crate) use in_audio::mended_in_audio;
pub use sector::WrongByte;
pub(crate) use sector::{MENDABLE, mended};
