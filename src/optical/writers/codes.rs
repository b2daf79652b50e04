//! The catalogue number and ISRCs, as far as they can stand in a sheet. An image may hold anything in their place.

use crate::optical::{Disc, Track};

/// A sheet has one number for the whole disc.
pub(super) fn catalog(disc: &Disc) -> Option<&str> {
    disc.sessions.iter().find_map(|session| session.catalog()).filter(|digits| is_code(digits))
}

pub(super) fn isrc(track: &Track) -> Option<&str> {
    track.isrc().filter(|code| is_code(code))
}

fn is_code(code: &str) -> bool {
    !code.is_empty() && code.bytes().all(|symbol| symbol.is_ascii_alphanumeric())
}
