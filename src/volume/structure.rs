//! The parts of a volume that are no file: descriptors, tables and boot blocks, each with the parser that decodes it.

use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use serde::Serialize;

use super::device::overlap;
use super::entry::Extent;
use super::{Device, Health};
use crate::source::{Field, Fields};

/// How much is decoded of a structure that can only be read from its start.
const MAX_DECODED_BYTES: u64 = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Structure {
    /// As it stands in a sentence, after "the".
    pub name: &'static str,
    pub bytes: Range<u64>,
    /// It is the owner only of what has no other.
    pub(super) is_leftover: bool,
    /// In it the volume says what it is.
    pub(super) is_descriptor: bool,
    pub(super) parser: Option<Parser>,
}

/// A driver's own parser, kept so that it can be run again, tracing, when a structure comes into view.
#[derive(Clone)]
pub(super) struct Parser {
    parse: Arc<dyn Fn(&mut Fields) + Send + Sync + RefUnwindSafe>,
    /// The size of the pieces that can each be parsed alone, if there are such.
    pub unit: Option<u64>,
    /// All extents of a structure that is parsed as one run of bytes.
    joined: Option<Arc<[Extent]>>,
}

/// The fields of a structure or folder that lie in some bytes. Their places are logical bytes of the medium.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct DecodedStructure {
    pub name: String,
    pub fields: Vec<Field>,
}

impl Structure {
    pub(super) fn new(name: &'static str, bytes: Range<u64>, parser: Option<Parser>) -> Self {
        Self { name, bytes, is_leftover: false, is_descriptor: false, parser }
    }
}

impl Parser {
    pub fn new<T>(parse: impl Fn(&mut Fields) -> T + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { parse: Arc::new(move |fields| drop(parse(fields))), unit: None, joined: None }
    }

    /// For a structure in which no record crosses a multiple of `unit` bytes.
    pub fn in_units_of(self, unit: u64) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// For a structure whose records run on from one extent into the next, as where a block is two sectors apart.
    pub fn across_extents(self) -> Self {
        Self { joined: Some(Arc::default()), ..self }
    }

    /// The parser for the one structure or folder that lies in `extents`.
    pub fn over(&self, extents: &[Extent]) -> Self {
        Self { joined: self.joined.as_ref().map(|_| extents.into()), ..self.clone() }
    }

    pub fn reads_every_extent(&self) -> bool {
        self.unit.is_some() || self.joined.is_some()
    }

    /// The fields that overlap `wanted`, of the structure's extent at `bytes`.
    pub fn fields_in(&self, device: &dyn Device, bytes: &Range<u64>, wanted: &Range<u64>) -> Vec<Field> {
        let Some(shared) = overlap(bytes, wanted) else { return Vec::new() };
        let alone = [Extent::new(bytes.start, bytes.end - bytes.start)];
        let extents = self.joined.as_deref().unwrap_or(&alone);
        let before: u64 = extents.iter().take_while(|one| one.start != Some(bytes.start)).map(|one| one.len).sum();
        let offset_of = |position: u64| before + position - bytes.start;
        let unit = self.unit.unwrap_or(MAX_DECODED_BYTES);
        let first = self.unit.map_or(0, |unit| offset_of(shared.start) / unit * unit);
        let mut fields = Vec::new();
        for start in (first..offset_of(shared.end).min(first + MAX_DECODED_BYTES)).step_by(unit as usize) {
            if let Some(data) = gather(device, &Extent::slice(extents, &(start..start + unit))) {
                fields.extend(Fields::trace(&data, start, |fields| (self.parse)(fields)));
            }
        }
        move_fields(&mut fields, &(before..offset_of(bytes.end)), bytes.start);
        fields.retain(|field| overlap(&field.bytes, &shared).is_some());
        fields
    }
}

/// `None` if the medium lacks any of the bytes.
fn gather(device: &dyn Device, extents: &[Extent]) -> Option<Vec<u8>> {
    let mut data = Vec::new();
    for extent in extents {
        let filled = data.len();
        data.resize(filled + extent.len as usize, 0);
        if device.read(extent.start?, &mut data[filled..]) == Health::Missing {
            return None;
        }
    }
    Some(data)
}

/// Cuts `fields` to `bytes`, and moves them so that the first of those bytes is at `position`.
pub(super) fn move_fields(fields: &mut Vec<Field>, bytes: &Range<u64>, position: u64) {
    let moved = |at: u64| at.clamp(bytes.start, bytes.end) - bytes.start + position;
    for field in fields.iter_mut() {
        field.bytes = moved(field.bytes.start)..moved(field.bytes.end);
        move_fields(&mut field.parts, bytes, position);
    }
    fields.retain(|field| !field.bytes.is_empty());
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Parser")
    }
}
