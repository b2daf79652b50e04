//! The Rock Ridge fields (IEEE P1282), and those of zisofs, that change what a directory record means.

use crate::source::Fields;
use crate::volume::drivers::BLOCK_SIZE;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;

/// Continuation areas followed for one record.
const MAX_AREAS: usize = 16;
/// A field's signature, length and version.
const FIELD_HEADER_LEN: u8 = 4;
const VERSION_AT: usize = 3;
const NAME_AT: usize = 5;

#[derive(Default)]
pub(super) struct SystemUse {
    pub name: Vec<u8>,
    /// Where the folder that this record stands for was moved to, being too deep for ISO 9660.
    pub child_link: Option<u64>,
    /// This is such a moved folder, which is shown where its child link is.
    pub is_relocated: bool,
    pub is_link: bool,
    /// Of a file that zisofs has packed.
    pub unpacked_size: Option<u64>,
    /// The areas outside the record that hold more of its fields.
    pub continuations: Vec<Extent>,
}

impl SystemUse {
    /// Whether the root's own record announces Rock Ridge. Apple's extensions use the same frame without it.
    pub fn is_announced(area: &[u8]) -> bool {
        area.starts_with(b"SP\x07\x01\xBE\xEF")
            && fields(area).any(|field| matches!(&field[..2], b"RR" | b"PX" | b"ER"))
    }

    /// `position` turns a block number into a byte position.
    pub fn read(reader: &mut Reader, area: &[u8], position: impl Fn(u64) -> Option<u64>) -> Self {
        let mut found = Self::default();
        let mut next = found.take_in(area, &position);
        while let Some(extent) = next.filter(|_| found.continuations.len() < MAX_AREAS) {
            let area = reader.bytes(&[extent], BLOCK_SIZE);
            found.continuations.push(Extent { len: area.len() as u64, ..extent });
            next = found.take_in(&area, &position);
        }
        found
    }

    /// Notes the fields of one area, and gives the area in which they continue.
    fn take_in(&mut self, area: &[u8], position: &impl Fn(u64) -> Option<u64>) -> Option<Extent> {
        let mut next = None;
        for field in fields(area) {
            let mut values = Fields::new(field);
            match &field[..2] {
                b"NM" => self.name.extend(field.iter().skip(NAME_AT)),
                b"CL" => self.child_link = Some(values.u32_le("Block", 4).into()),
                b"RE" => self.is_relocated = true,
                b"SL" => self.is_link = true,
                b"ZF" if values.byte(VERSION_AT) == 1 => self.unpacked_size = Some(values.u32_le("Size", 8).into()),
                b"ZF" | b"Z2" => self.unpacked_size = Some(values.u64_le("Size", 8)),
                b"CE" => {
                    let start = position(values.u32_le("Block", 4).into())? + u64::from(values.u32_le("Offset", 12));
                    next = Some(Extent::new(start, values.u32_le("Length", 20).into()));
                }
                _ => {}
            }
        }
        next
    }
}

fn fields(mut area: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = usize::from(*area.get(2).filter(|&&len| len >= FIELD_HEADER_LEN)?);
        area.split_off(..len).filter(|field| !field.starts_with(b"ST"))
    })
}
