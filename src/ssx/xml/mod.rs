//! The archive's text: XML in portable characters and short lines, read in a way that survives harm.

mod charset;
mod escape;
mod lexer;
mod parser;
mod printer;

pub(super) use charset::{as_utf8, start_of};
pub(super) use parser::{Event, Parser};
pub(super) use printer::Printer;
