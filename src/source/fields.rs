//! Reading the fields of a structure so that the same parser can also tell where each one lies.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

use serde::Serialize;

use crate::present::details::{Section, Target};

/// What a parser read, and where.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Field {
    pub name: Cow<'static, str>,
    pub bytes: Range<u64>,
    pub value: String,
    /// The fields of a record.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Field>,
    #[serde(skip)]
    pub link: Option<Link>,
    /// Where the link leads, once the medium has been asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<Target>,
}

/// The place that a field's value stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    /// A logical byte of the medium.
    Byte(u64),
    /// A floppy's sector. Cylinders count from 0, and `number` is the one in the sector's address field.
    Sector { cylinder: u8, head: u8, number: u8 },
}

impl Field {
    /// `section` with a row for each field, and below it, indented, a row for each of its parts.
    pub fn tabulate(fields: &[Self], section: Section) -> Section {
        Self::tabulate_at(fields, section, "")
    }

    fn tabulate_at(fields: &[Self], mut section: Section, indent: &str) -> Section {
        for field in fields {
            section = section.row(format!("{indent}{}", field.name), &field.value).leading_to(field.target.clone());
            section = Self::tabulate_at(&field.parts, section, &format!("{indent}  "));
        }
        section
    }
}

/// The bytes of a structure. A number past their end reads as zero, which no structure takes as valid.
pub(crate) struct Fields<'a> {
    bytes: &'a [u8],
    /// The position of the first byte, from which those of fields count on.
    base: u64,
    /// `None` while nobody looks, so that plain reading spends nothing on words.
    trace: Option<Vec<Field>>,
}

macro_rules! integers {
    ($($name:ident: $type:ty = $from:ident),* $(,)?) => {$(
        pub fn $name(&mut self, name: &'static str, at: usize) -> $type {
            let value = <$type>::$from(self.array(at));
            self.explain(name, at..at + size_of::<$type>(), || value);
            value
        }
    )*};
}

impl<'a> Fields<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, base: 0, trace: None }
    }

    /// The fields that `parse` reads from `bytes`, which lie at position `base`.
    pub fn trace(bytes: &'a [u8], base: u64, parse: impl FnOnce(&mut Self)) -> Vec<Field> {
        let mut fields = Self { bytes, base, trace: Some(Vec::new()) };
        parse(&mut fields);
        fields.trace.unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// As much of `range` as there is.
    pub fn bytes(&self, range: Range<usize>) -> &'a [u8] {
        self.bytes.get(range.start..range.end.min(self.len())).unwrap_or_default()
    }

    pub fn array<const N: usize>(&self, at: usize) -> [u8; N] {
        self.bytes.get(at..).and_then(|rest| rest.first_chunk().copied()).unwrap_or([0; N])
    }

    pub fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    integers! {
        u8: u8 = from_le_bytes,
        u16_le: u16 = from_le_bytes,
        u16_be: u16 = from_be_bytes,
        u32_le: u32 = from_le_bytes,
        u32_be: u32 = from_be_bytes,
        u64_le: u64 = from_le_bytes,
    }

    /// Says what the bytes in `range` mean. `value` is called only while tracing.
    pub fn explain<T: Display>(&mut self, name: &'static str, range: Range<usize>, value: impl FnOnce() -> T) {
        if self.trace.is_some() {
            self.add(name.into(), range, value().to_string(), Vec::new());
        }
    }

    /// Reads the bytes in `range` as a value that can show itself.
    pub fn decode<T: Display>(
        &mut self,
        name: &'static str,
        range: Range<usize>,
        read: impl FnOnce(&'a [u8]) -> T,
    ) -> T {
        let value = read(self.bytes(range.clone()));
        self.explain(name, range, || &value);
        value
    }

    /// Makes the field that was read last a link. `None` is for a value that means "nowhere".
    pub fn link(&mut self, target: Option<Link>) {
        if let Some(field) = self.trace.as_mut().and_then(|trace| trace.last_mut()) {
            field.link = field.link.or(target);
        }
    }

    /// Reads a byte of flags, each of which has a mask and a name.
    pub fn flags(&mut self, name: &'static str, at: usize, names: &[(u8, &str)]) -> u8 {
        let flags = self.byte(at);
        self.explain(name, at..at + 1, || flags_in_words(flags, names));
        flags
    }

    /// Reads the bytes in `range` as a record, whose fields count from its own start.
    pub fn record<T>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        range: Range<usize>,
        parse: impl FnOnce(&mut Self) -> T,
        summary: impl FnOnce(&T) -> String,
    ) -> T {
        let mut inner = Self {
            bytes: self.bytes(range.clone()),
            base: self.base + range.start as u64,
            trace: self.trace.as_ref().map(|_| Vec::new()),
        };
        let value = parse(&mut inner);
        if let Some(parts) = inner.trace {
            self.add(name.into(), range, summary(&value), parts);
        }
        value
    }

    fn add(&mut self, name: Cow<'static, str>, range: Range<usize>, value: String, parts: Vec<Field>) {
        let bytes = self.base + range.start as u64..self.base + range.end.min(self.len()) as u64;
        if let Some(trace) = self.trace.as_mut().filter(|_| !bytes.is_empty()) {
            trace.push(Field { name, bytes, value, parts, link: None, target: None });
        }
    }
}

fn flags_in_words(flags: u8, names: &[(u8, &str)]) -> String {
    let set: Vec<_> = names.iter().filter(|(mask, _)| flags & mask != 0).map(|(_, name)| *name).collect();
    if set.is_empty() { format!("0x{flags:02X}") } else { format!("0x{flags:02X}: {}", set.join(", ")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(fields: &mut Fields) -> u32 {
        fields.flags("Flags", 0, &[(1, "hidden"), (2, "folder"), (4, "system")]);
        let size = fields.record("Entry", 2..6, |entry| entry.u16_le("Size", 1), |size| format!("{size} bytes"));
        u32::from(size) + fields.u32_le("Past the end", 6)
    }

    #[test]
    fn one_parser_gives_the_values_and_the_place_of_each() {
        let bytes = [5, 0, 0, 0x34, 0x12, 0];
        assert_eq!(parse(&mut Fields::new(&bytes)), 0x1234);
        let fields = Fields::trace(&bytes, 100, |fields| assert_eq!(parse(fields), 0x1234));
        let seen: Vec<_> = fields.iter().map(|field| (field.bytes.clone(), field.value.as_str())).collect();
        assert_eq!(seen, [(100..101, "0x05: hidden, system"), (102..106, "4660 bytes")]);
        assert_eq!(fields[1].parts[0].bytes, 103..105);
    }
}
