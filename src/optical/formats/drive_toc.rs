//! A drive's answer to READ TOC, as dumpers keep it.

use crate::optical::{Lba, Msf};
use crate::source::Source;
use crate::{Place, Result};

pub(super) const LEAD_OUT: u8 = 0xAA;
pub(super) const MAX_BYTES: u64 = 1 << 16;
pub(super) const HEADER_LEN: usize = 4;
pub(super) const FULL_ENTRY_LEN: usize = 11;

/// A track's line in the table of contents. A number above 99 stands for a session's lead-out.
pub(super) struct Entry {
    pub session: u8,
    pub number: u8,
    pub adr_control: u8,
    pub start: Lba,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    /// The tracks' addresses, without sessions.
    Short,
    /// The Q frames of each lead-in.
    Full,
}

/// In the order of the disc, and ending in a lead-out.
pub(super) fn entries(toc: &Source, form: Form) -> Result<Vec<Entry>> {
    let bytes = toc.read_all(MAX_BYTES, &mut Vec::new())?.to_vec();
    let full = |&[session, adr_control, _, number, .., minute, second, frame]: &[u8; FULL_ENTRY_LEN]| Entry {
        session,
        number,
        adr_control,
        start: Msf { minute, second, frame }.lba(),
    };
    let short = |&[_, adr_control, number, _, address @ ..]: &[u8; 8]| Entry {
        session: 1,
        number,
        adr_control,
        start: Lba(i32::from_be_bytes(address)),
    };
    // Of two entries for a track, the later counts.
    let records = bytes.get(HEADER_LEN..).unwrap_or_default();
    let mut entries: Vec<_> = match form {
        Form::Full => records.as_chunks().0.iter().rev().map(full).collect(),
        Form::Short => records.as_chunks().0.iter().rev().map(short).collect(),
    };
    entries.retain(|entry| matches!(entry.number, 1..=99 | 0xA2 | LEAD_OUT) && entry.adr_control >> 4 != 5);
    entries.sort_by_key(|entry| (entry.session, entry.number));
    entries.dedup_by_key(|entry| (entry.session, entry.number));
    match entries.last() {
        Some(last) if last.number > 99 => Ok(entries),
        _ => Err(toc.malformed(Place::File, "the table of contents has no lead-out")),
    }
}
