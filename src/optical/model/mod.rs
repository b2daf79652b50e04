//! The model that every optical container fills: disc, session, track, fragment and sector.

pub(crate) mod address;
pub(crate) mod cd_text;
pub(crate) mod checks;
pub(crate) mod disc;
pub(crate) mod dpm;
pub(crate) mod fragment;
pub(crate) mod parts;
pub(crate) mod q_layout;
pub(crate) mod reading;
pub(crate) mod remarks;
pub(crate) mod scrambling;
pub(crate) mod sector;
pub(crate) mod session;
pub(crate) mod span_set;
pub(crate) mod structures;
pub(crate) mod subchannel;
pub(crate) mod track;
pub(crate) mod xa_form;
