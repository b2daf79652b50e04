//! The structures in the lead-in of a DVD or Blu-ray disc.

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
