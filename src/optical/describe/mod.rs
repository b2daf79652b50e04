//! The model in words and in JSON.

mod json;
mod layout;
mod repair;
mod sector;

pub(crate) use sector::SectorFacts;
