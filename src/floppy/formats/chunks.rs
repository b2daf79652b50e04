//! What Applesauce's three formats share: named chunks, a table of metadata, and flux in bytes.

use std::collections::BTreeSet;

use super::Input;
use crate::Result;
use crate::floppy::DiskParts;
use crate::source::{Claim, Cursor, Probe};

/// After the four letters of the format's name.
pub(super) const SIGNATURE_END: &[u8] = b"\xFF\n\r\n";
pub(super) const META: &[u8; 4] = b"META";
const MAX_CHUNKS: usize = 1024;
const MAX_METADATA: usize = 200;

pub(super) struct Chunks<'a>(pub Vec<([u8; 4], Cursor<'a>)>);

impl<'a> Chunks<'a> {
    /// Reads from `start` to the end. `parts` is told of a chunk that is cut off, which is kept as far as it goes, and
    /// of any that is not among those that the caller `knows`.
    pub fn read(input: &Input<'a>, start: usize, knows: &[&[u8; 4]], parts: &mut DiskParts) -> Self {
        let mut file = input.cursor().at(start);
        let mut chunks = Vec::new();
        // Some writers pad the file to whole blocks.
        while file.rest().iter().take(8).any(|&byte| byte != 0) && chunks.len() < MAX_CHUNKS {
            let Some((name, len)) = parts.or_lost(file.array().and_then(|name| Ok((name, file.u32_le()?)))) else {
                break;
            };
            let chunk = parts.or_lost(file.chunk(len)).or_else(|| file.chunk(file.rest().len()).ok());
            chunks.extend(chunk.map(|chunk| (name, chunk)));
        }
        for (name, _) in &chunks {
            if name != META && !knows.contains(&name) {
                parts.passed_over.insert(format!("the chunk {}", name.escape_ascii()));
            }
        }
        Self(chunks)
    }

    /// Adds the table of metadata to `parts`.
    pub fn read_metadata(&self, parts: &mut DiskParts) {
        let table = self.get(META).map(|meta| meta.rest()).unwrap_or_default();
        for line in table.split(|&byte| byte == b'\n').take(MAX_METADATA) {
            if let Some(tab) = line.iter().position(|&byte| byte == b'\t') {
                parts.note(&String::from_utf8_lossy(&line[..tab]), &line[tab + 1..]);
            }
        }
    }

    pub fn get(&self, name: &[u8; 4]) -> Option<Cursor<'a>> {
        self.0.iter().find(|(found, _)| found == name).map(|(_, chunk)| chunk.clone())
    }

    pub fn need(&self, input: &Input, name: &[u8; 4]) -> Result<Cursor<'a>> {
        let lacking =
            || input.error(format!("has no {} chunk; the file may be cut off", String::from_utf8_lossy(name)));
        self.get(name).ok_or_else(lacking)
    }
}

/// The body of a table of metadata. It can hold each label once, and neither tabs nor line breaks.
pub(super) fn metadata_table<'a>(entries: impl Iterator<Item = &'a (String, String)>) -> String {
    let in_one_line = |text: &str| text.replace(['\t', '\n'], " ");
    let mut labels = BTreeSet::new();
    let mut table = String::new();
    for (label, text) in entries {
        let label = in_one_line(label);
        if labels.insert(label.clone()) {
            table += &format!("{label}\t{}\n", in_one_line(text));
        }
    }
    table
}

/// Each byte is an interval, except that 255 carries on into the next.
pub(super) fn intervals(bytes: &[u8]) -> Vec<u32> {
    let mut intervals = Vec::with_capacity(bytes.len());
    let mut ticks = 0u32;
    for &byte in bytes {
        ticks = ticks.saturating_add(byte.into());
        if byte != 255 {
            intervals.push(std::mem::take(&mut ticks));
        }
    }
    intervals
}

/// The claim of a format whose signature starts with `name`.
pub(super) fn signature(probe: &Probe, name: &[u8]) -> Option<Claim> {
    probe.signature(name).filter(|_| probe.head.get(4..8) == Some(SIGNATURE_END))
}
