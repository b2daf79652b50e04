//! Repairing a disc with its own parity, and with other dumps of it.

mod product_code;
mod sector;

pub use sector::WrongByte;
pub(crate) use sector::mended;
