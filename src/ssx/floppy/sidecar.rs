//! The plain sector image beside a floppy's archive.

use std::path::Path;

use crate::floppy::formats::{self, Holds};
use crate::floppy::{Conversion, Disk, Encoding, SectorRef};
use crate::{Error, Progress, Result};

pub(super) struct Sidecar {
    pub extension: &'static str,
    pub image: Conversion,
}

impl Sidecar {
    /// In the source's own format if that is a plain image, or else in the usual one of the disk's machine.
    pub fn of(disk: &Disk, archive: &Path, progress: &Progress) -> Result<Self> {
        let layout = disk.layout(progress)?;
        let own = formats::targets().find(|target| target.holds == Holds::Sectors && target.extension == disk.format());
        let extension = match layout.encoding {
            _ if let Some(target) = own => target.extension,
            None => return Err(Error::refused(archive, "a sidecar holds sectors, and none was found on this disk")),
            Some(Encoding::CommodoreGcr) if layout.heads.len() > 1 => "d71",
            Some(Encoding::CommodoreGcr) => "d64",
            Some(Encoding::Apple6And2) => "do",
            Some(Encoding::Apple5And3) => "d13",
            Some(Encoding::AmigaMfm) => "adf",
            Some(_) => "img",
        };
        Ok(Self { extension, image: disk.convert(&archive.with_extension(extension), progress)? })
    }

    /// Where the image has `data` as a sector of a track, both by their positions.
    pub fn offset(&self, track: usize, sector: usize, data: &[u8]) -> Option<u64> {
        let offset = *self.image.offsets.get(&SectorRef { track, sector })?;
        self.image.bytes[offset..].starts_with(data).then_some(offset as u64)
    }
}
