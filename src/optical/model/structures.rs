//! The structures in the lead-in of a DVD or Blu-ray disc (ECMA-267 clause 26.5, and MMC's READ DISC STRUCTURE).

use std::fmt::Display;

use crate::present::details::Section;
use crate::present::text;
use crate::source::{Field, Fields};

/// One answer to MMC's READ DISC STRUCTURE.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    /// The layer, from 0.
    pub layer: u8,
    /// MMC's format code.
    pub kind: u8,
    /// The structure, without the four bytes of the command's header.
    pub bytes: Vec<u8>,
}

#[rustfmt::skip]
const BOOKS: [(u8, &str); 11] = [
    (0, "DVD-ROM"), (1, "DVD-RAM"), (2, "DVD-R"), (3, "DVD-RW"), (4, "HD DVD-ROM"), (5, "HD DVD-RAM"), (6, "HD DVD-R"),
    (9, "DVD+RW"), (10, "DVD+R"), (13, "DVD+RW DL"), (14, "DVD+R DL"),
];
const DIAMETERS: [(u8, &str); 2] = [(0, "120 mm"), (1, "80 mm")];
#[rustfmt::skip]
const RATES: [(u8, &str); 6] = [
    (0, "2.52 Mbit/s"), (1, "5.04 Mbit/s"), (2, "10.08 Mbit/s"), (3, "20.16 Mbit/s"), (4, "30.24 Mbit/s"), (15, "not given"),
];
const LAYER_TYPES: [(u8, &str); 4] =
    [(1, "embossed"), (2, "recordable"), (4, "rewritable"), (5, "embossed and rewritable")];
const BIT_LENGTHS: [(u8, &str); 4] =
    [(0, "0.267 µm"), (1, "0.293 µm"), (2, "0.409 to 0.435 µm"), (4, "0.280 to 0.291 µm")];
const TRACK_PITCHES: [(u8, &str); 3] = [(0, "0.74 µm"), (1, "0.80 µm"), (2, "0.615 µm")];
const PROTECTIONS: [(u8, &str); 4] = [(0, "none"), (1, "CSS or CPPM"), (2, "CPRM"), (3, "AACS")];
const BD_TYPES: [(&[u8], &str); 4] =
    [(b"BDO", "BD-ROM"), (b"BDU", "Ultra HD BD-ROM"), (b"BDR", "BD-R"), (b"BDW", "BD-RE")];
const OPPOSITE_PATH: u8 = 0x10;
const HAS_BCA: u8 = 0x80;
const LAYERS_AT: usize = 2;
/// The part of a physical format that every book defines alike.
const PHYSICAL_LEN: usize = 17;
const SECTOR_NUMBER_MASK: u32 = 0xFF_FFFF;

impl Structure {
    pub(crate) const PHYSICAL: u8 = 0;
    pub(crate) const COPYRIGHT: u8 = 1;
    pub(crate) const BCA: u8 = 3;
    pub(crate) const MANUFACTURING: u8 = 4;

    /// The name for people.
    pub fn name(&self) -> &'static str {
        match self.kind {
            Self::PHYSICAL if self.is_blu_ray() => "Disc information",
            Self::PHYSICAL => "Physical format",
            Self::COPYRIGHT => "Copyright",
            2 => "Disc key",
            Self::BCA => "Burst cutting area",
            Self::MANUFACTURING => "Manufacturing information",
            _ => "Other structure",
        }
    }

    /// A Blu-ray disc answers the code of a DVD's physical format with units that start with "DI".
    pub(crate) fn is_blu_ray(&self) -> bool {
        self.kind == Self::PHYSICAL && self.bytes.starts_with(b"DI")
    }

    /// The number of layers that a DVD's physical format gives.
    pub(crate) fn layers(&self) -> Option<u8> {
        self.bytes
            .get(LAYERS_AT)
            .filter(|_| self.kind == Self::PHYSICAL && !self.is_blu_ray())
            .copied()
            .map(layer_count)
    }

    /// The fields, as far as a standard defines any.
    pub(crate) fn fields(&self) -> Vec<Field> {
        Fields::trace(&self.bytes, 0, |fields| match self.kind {
            Self::PHYSICAL if self.is_blu_ray() => disc_information(fields),
            Self::PHYSICAL if fields.len() >= PHYSICAL_LEN => physical_format(fields),
            Self::COPYRIGHT if fields.len() >= 2 => copyright(fields),
            _ => fields.explain("Content", 0..self.bytes.len(), || content(&self.bytes)),
        })
    }

    pub(crate) fn describe(&self) -> Section {
        let section = Section::new(format!("{}, layer {}", self.name(), self.layer))
            .row("Format code", format!("0x{:02X}", self.kind))
            .row("Size", text::counted(self.bytes.len(), "byte"));
        Field::tabulate(&self.fields(), section)
    }
}

fn named(names: &[(u8, &str)], code: u8) -> String {
    names
        .iter()
        .find(|(known, _)| *known == code)
        .map_or_else(|| format!("code {code}"), |(_, name)| (*name).to_owned())
}

/// A field that is one byte, or some bits of it.
fn in_byte<T: Display>(fields: &mut Fields, name: &'static str, at: usize, meaning: impl FnOnce(u8) -> T) {
    let byte = fields.byte(at);
    fields.explain(name, at..at + 1, || meaning(byte));
}

fn layer_count(byte: u8) -> u8 {
    (byte >> 5 & 3) + 1
}

fn physical_format(fields: &mut Fields) {
    let is_opposite = fields.byte(LAYERS_AT) & OPPOSITE_PATH != 0;
    in_byte(fields, "Layers", LAYERS_AT, layer_count);
    in_byte(fields, "Book type", 0, |byte| format!("{}, version {}", named(&BOOKS, byte >> 4), byte & 15));
    in_byte(fields, "Diameter", 1, |byte| named(&DIAMETERS, byte >> 4));
    in_byte(fields, "Highest rate", 1, |byte| named(&RATES, byte & 15));
    in_byte(fields, "Track path", LAYERS_AT, |_| if is_opposite { "opposite" } else { "parallel" });
    in_byte(fields, "Layer type", LAYERS_AT, |byte| named(&LAYER_TYPES, byte & 15));
    in_byte(fields, "Bit length", 3, |byte| named(&BIT_LENGTHS, byte >> 4));
    in_byte(fields, "Track pitch", 3, |byte| named(&TRACK_PITCHES, byte & 15));
    data_area(fields, is_opposite);
    in_byte(fields, "Burst cutting area", 16, |byte| if byte & HAS_BCA == 0 { "no" } else { "yes" });
}

fn data_area(fields: &mut Fields, is_opposite: bool) {
    let [first, last, layer_0_last] = [4, 8, 12].map(|at| u32::from_be_bytes(fields.array(at)) & SECTOR_NUMBER_MASK);
    // On an opposite path the second layer counts on from the complement of the first one's end.
    let layer_break = (is_opposite && layer_0_last >= first).then(|| layer_0_last - first + 1);
    let sectors = match layer_break {
        Some(layer_0) => (last + 1).checked_sub(!layer_0_last & SECTOR_NUMBER_MASK).map(|layer_1| layer_0 + layer_1),
        None => (last + 1).checked_sub(first),
    };
    fields.explain("Data area", 4..12, || format!("physical sectors 0x{first:06X} to 0x{last:06X}"));
    if let Some(sectors) = sectors {
        fields.explain("Sectors", 4..12, || text::grouped(sectors));
    }
    if let Some(lba) = layer_break {
        fields.explain("Layer break", 12..16, || format!("LBA {lba}"));
    }
}

/// The first of the units, which tells of the first layer.
fn disc_information(fields: &mut Fields) {
    if let Some((_, name)) = BD_TYPES.iter().find(|(mark, _)| fields.bytes(8..11) == *mark) {
        fields.explain("Disc type", 8..11, || name);
    }
    in_byte(fields, "Diameter", 11, |byte| named(&DIAMETERS, byte >> 6));
    in_byte(fields, "Layers", 12, |byte| byte >> 4);
    if fields.len() >= 32 {
        let [first, last] = [24, 28].map(|at| u32::from_be_bytes(fields.array(at)));
        fields.explain("Data zone", 24..32, || format!("address units 0x{first:08X} to 0x{last:08X}"));
    }
}

fn copyright(fields: &mut Fields) {
    in_byte(fields, "Copy protection", 0, |system| named(&PROTECTIONS, system));
    in_byte(fields, "Regions", 1, regions);
}

fn regions(barred: u8) -> String {
    match barred {
        0 => "all".to_owned(),
        0xFF => "none".to_owned(),
        _ => text::listed((1..=8).filter(|region| barred >> (region - 1) & 1 == 0), 8),
    }
}

/// For structures whose content is the maker's own affair.
fn content(bytes: &[u8]) -> String {
    let words = bytes
        .split(|byte| !(b' '..=b'~').contains(byte))
        .map(String::from_utf8_lossy)
        .filter(|run| run.trim().len() >= 6);
    match text::listed(words.map(|run| format!("\"{:.60}\"", run.trim())), 4) {
        _ if bytes.iter().all(|byte| *byte == 0) => "all zeros".to_owned(),
        words if words.is_empty() => "binary".to_owned(),
        words => words,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(kind: u8, bytes: &[u8], label: &str) -> String {
        let section = Structure { layer: 0, kind, bytes: bytes.to_vec() }.describe();
        section.rows.into_iter().find(|row| row.label == label).unwrap().value
    }

    #[test]
    fn a_two_layer_dvd_on_an_opposite_path_is_counted_across_its_break() {
        let fields = [0x01, 0x02, 0x31, 0x10, 0, 0x03, 0, 0, 0, 0xFC, 0xFF, 0xFF, 0, 0x22, 0xD7, 0xFF, 0];
        let labels = ["Book type", "Layers", "Track path", "Layer break", "Sectors"];
        let expected = ["DVD-ROM, version 1", "2", "opposite", "LBA 2086912", "4,173,824"];
        assert_eq!(labels.map(|label| value(0, &fields, label)), expected);
        let traced = Structure { layer: 0, kind: 0, bytes: fields.to_vec() }.fields();
        assert_eq!(traced.iter().find(|field| field.name == "Layer break").unwrap().bytes, 12..16);
    }

    #[test]
    fn other_structures_are_decoded_or_summed_up() {
        assert_eq!(value(1, &[1, 0xF5, 0, 0], "Regions"), "2, 4");
        assert_eq!(value(0, b"DI\x01\x10\0\0\x20\0BDO\x01\x21", "Disc type"), "BD-ROM");
        assert_eq!(value(4, b"\0\0PLANT 7\0\x01", "Content"), "\"PLANT 7\"");
        assert_eq!(value(0, &[0; 3], "Content"), "all zeros");
    }
}
