//! The file systems of the Apple II and the Macintosh, and what they share.

mod blocks;
pub(super) mod dos;
pub(crate) mod hfs;
mod mac;
pub(super) mod mfs;
mod partitions;
pub(super) mod pascal;
pub(super) mod prodos;
mod skew;
#[cfg(any(test, fuzzing))]
pub(crate) mod specimens;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::present::Charset;
use crate::source::Fields;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryKind, Machine};

/// Where Unicode has a picture for each control character.
const CONTROL_PICTURES: u32 = 0x2400;
const DELETE_PICTURE: char = '\u{2421}';

/// Any of these volumes may share its medium with another: in a partition, on a hybrid disc, or track by track.
fn new_tree(format: &str, label: String, machine: Machine, root: Entry) -> Tree {
    let mut tree = Tree::new(format.to_owned(), label, root);
    tree.machine = Some(machine);
    tree.stands_apart = true;
    tree
}

fn new_file(size: u64) -> Entry {
    Entry::new(String::new(), EntryKind::File, size)
}

/// Names hold control characters on purpose, to hide a file or to mark an icon. Their pictures can be seen and typed.
fn name_in(charset: Charset, bytes: &[u8]) -> String {
    charset.decode(bytes).chars().map(picture_of).collect()
}

fn picture_of(letter: char) -> char {
    match letter {
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(letter)).unwrap_or(letter),
        '\x7F' => DELETE_PICTURE,
        _ => letter,
    }
}

/// Reads a name that starts with its length. `None` if it is longer than its field.
fn counted_name(fields: &mut Fields, title: &'static str, field: Range<usize>) -> Option<String> {
    let text = field.start + 1..field.start + 1 + usize::from(fields.byte(field.start));
    if text.end > field.end.min(fields.len()) {
        return None;
    }
    Some(fields.decode(title, field.start..text.end, |bytes| name_in(Charset::MacRoman, &bytes[1..])))
}

/// The year that two digits stand for, by Apple's rule. Some programs count on past 99.
fn full_year(stored: u16) -> u16 {
    const FIRST_OF_THE_1900S: u16 = 40;
    if stored < FIRST_OF_THE_1900S { 2000 + stored } else { 1900 + stored }
}
