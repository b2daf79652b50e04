//! The parts of a volume that are no file: descriptors, tables and boot blocks, each with the parser that decodes it.

use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use serde::Serialize;

use super::device::overlap;
use super::{Device, Health};
use crate::source::{Field, Fields};

/// How much is decoded of a structure that can only be read from its start.
const MAX_DECODED_BYTES: u64 = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Structure {
    /// As it stands in a sentence, after "the".
    pub name: &'static str,
    pub bytes: Range<u64>,
    pub(super) parser: Option<Parser>,
}

/// A driver's own parser, kept so that it can be run again, tracing, when a structure comes into view.
#[derive(Clone)]
pub(super) struct Parser {
    parse: Arc<dyn Fn(&mut Fields) + Send + Sync + RefUnwindSafe>,
    /// The size of the pieces that can each be parsed alone, if there are such.
    pub unit: Option<u64>,
}

/// The fields of a structure or folder that lie in some bytes. Their places are logical bytes of the medium.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct DecodedStructure {
    pub name: String,
    pub fields: Vec<Field>,
}

impl Parser {
    pub fn new<T>(parse: impl Fn(&mut Fields) -> T + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { parse: Arc::new(move |fields| drop(parse(fields))), unit: None }
    }

    /// For a structure in which no record crosses a multiple of `unit` bytes.
    pub fn in_units_of(self, unit: u64) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// The fields of the structure at `bytes` that overlap `wanted`.
    pub fn fields_in(&self, device: &dyn Device, bytes: &Range<u64>, wanted: &Range<u64>) -> Vec<Field> {
        let Some(shared) = overlap(bytes, wanted) else { return Vec::new() };
        let unit = self.unit.unwrap_or(MAX_DECODED_BYTES);
        let skipped = self.unit.map_or(0, |unit| (shared.start - bytes.start) / unit * unit);
        let first = bytes.start + skipped;
        let mut fields = Vec::new();
        for start in (first..shared.end.min(first + MAX_DECODED_BYTES)).step_by(unit as usize) {
            let mut data = vec![0; unit.min(bytes.end - start) as usize];
            if device.read(start, &mut data) != Health::Missing {
                fields.extend(Fields::trace(&data, start, |fields| (self.parse)(fields)));
            }
        }
        fields.retain(|field| overlap(&field.bytes, &shared).is_some());
        fields
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Parser")
    }
}
