//! Wording, tables and colours that the window, pictures and the terminal share.

mod charset;
pub(crate) mod details;
pub(crate) mod file_names;
pub(crate) mod legend;
pub(crate) mod lineage;
pub(crate) mod needle;
mod notes;
pub(crate) mod palette;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod viewport;

pub(crate) use charset::Charset;
