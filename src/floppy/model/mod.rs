//! The model that every floppy container fills: disk, track and sector, and the format that they add up to.

pub(crate) mod bits;
mod decoding;
pub(crate) mod disk;
pub(crate) mod error_code;
pub(crate) mod flags;
pub(crate) mod geometry;
pub(crate) mod inversion;
pub(crate) mod layout;
pub(crate) mod limits;
pub(crate) mod patterns;
pub(crate) mod place;
pub(crate) mod sector;
pub(crate) mod survey;
pub(crate) mod track;
