//! The Rock Ridge fields (IEEE P1282) that change what a directory record means.

use super::Extent;
use super::fields::{le32, undeclared};
use super::tree::Reader;

/// Continuation areas followed for one record.
const MAX_AREAS: usize = 16;

#[derive(Default)]
pub(super) struct SystemUse {
    name: Vec<u8>,
    /// Where the folder that this record stands for was moved to, being too deep for ISO 9660.
    pub child_link: Option<u64>,
    /// This is such a moved folder, which is shown where its child link is.
    pub is_relocated: bool,
    pub is_link: bool,
}

impl SystemUse {
    /// Whether the root's own record announces Rock Ridge. Apple's extensions use the same frame without it.
    pub fn is_announced(area: &[u8]) -> bool {
        area.starts_with(b"SP\x07\x01\xBE\xEF")
            && fields(area).any(|field| matches!(&field[..2], b"RR" | b"PX" | b"ER"))
    }

    /// `position` turns a block number into a byte position.
    pub fn read(reader: &mut Reader, area: &[u8], position: impl Fn(u64) -> u64) -> Self {
        let (mut found, mut area) = (Self::default(), area.to_vec());
        for _ in 0..MAX_AREAS {
            let mut next = None;
            for field in fields(&area) {
                match &field[..2] {
                    b"NM" => found.name.extend(field.iter().skip(5)),
                    b"CL" => found.child_link = Some(le32(field, 4)),
                    b"RE" => found.is_relocated = true,
                    b"SL" => found.is_link = true,
                    b"CE" => next = Some(Extent::new(position(le32(field, 4)) + le32(field, 12), le32(field, 20))),
                    _ => {}
                }
            }
            let Some(next) = next else { break };
            area = reader.bytes(&[next], super::BLOCK as usize);
        }
        found
    }

    pub fn name(&self) -> Option<String> {
        (!self.name.is_empty()).then(|| undeclared(&self.name))
    }
}

fn fields(mut area: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = usize::from(*area.get(2).filter(|&&len| len >= 4)?);
        area.split_off(..len).filter(|field| !field.starts_with(b"ST"))
    })
}
