//! Disks whose drive inverts every bit of the data, as those of Atari's 8-bit computers do.

use std::sync::Arc;

use crate::floppy::{Content, Disk, Flag};

impl Disk {
    /// The disk as a drive of another machine reads it, if its sectors are held as their own computer gets them.
    pub(crate) fn as_recorded(&self) -> Option<Self> {
        if self.parts().flag(Flag::InvertedData) == 0 {
            return None;
        }
        let mut parts = self.parts().clone();
        parts.flags.remove(&Flag::InvertedData);
        for track in &mut parts.tracks {
            let Content::Sectors(stored) = &mut track.content else { continue };
            for sector in &mut Arc::make_mut(stored).sectors {
                invert(&mut sector.data);
                for read in &mut sector.other_reads {
                    invert(read);
                }
            }
        }
        Some(Self::assemble(self.provenance().clone(), parts, self.apple_marks()))
    }
}

pub(crate) fn invert(bytes: &mut [u8]) {
    for byte in bytes {
        *byte = !*byte;
    }
}
