//! What an ISO 9660 volume does not declare: the code page of its names, and where its addresses count from.

use encoding_rs::Encoding;

use crate::source::Link;
use crate::volume::drivers::BLOCK;
use crate::volume::drivers::names::undeclared;

#[derive(Clone, Copy)]
pub(super) struct Conventions {
    /// `None` while all names are UTF-8.
    pub code_page: Option<&'static Encoding>,
    pub block_size: u64,
    /// The position of block 0. It is negative in an image that was cut from a later session.
    pub origin: i64,
}

impl Default for Conventions {
    fn default() -> Self {
        Self { code_page: None, block_size: BLOCK, origin: 0 }
    }
}

impl Conventions {
    pub fn text(self, bytes: &[u8]) -> String {
        match self.code_page {
            Some(code_page) => code_page.decode_without_bom_handling(bytes).0.into_owned(),
            None => undeclared(bytes),
        }
    }

    /// `None` for a block that lies before the image.
    pub fn position(self, block: u64) -> Option<u64> {
        (block * self.block_size).checked_add_signed(self.origin)
    }

    pub fn link(self, block: u32) -> Option<Link> {
        self.position(block.into()).map(Link::Byte)
    }
}
