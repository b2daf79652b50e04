//! A medium in memory, for the drivers' tests.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Contents, Depth, Device, Health, Piece, ReadMode, SectorPlace, Volume};
use crate::{Progress, Result};

const SECTOR: u64 = 2048;

/// Sectors as a disc has them, which are all unchecked.
pub(crate) struct MemoryDevice {
    pub bytes: Arc<Vec<u8>>,
    /// The sectors at which a volume may begin. Each may run to the end.
    pub starts: Vec<u64>,
}

impl Device for MemoryDevice {
    fn path(&self) -> &Path {
        Path::new("memory")
    }

    fn inputs(&self) -> &[PathBuf] {
        &[]
    }

    fn len(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn volume_places(&self) -> Vec<Range<u64>> {
        self.starts.iter().map(|start| start * SECTOR..self.len()).collect()
    }

    fn visit(&self, bytes: Range<u64>, _: ReadMode, each: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        for lba in bytes.start / SECTOR..bytes.end.min(self.len()).div_ceil(SECTOR) {
            let data = &self.bytes[(lba * SECTOR) as usize..][..SECTOR as usize];
            each(Piece::cut(lba * SECTOR, data, Health::Unchecked, &bytes))?;
        }
        Ok(())
    }

    fn sector_at(&self, position: u64) -> Option<SectorPlace> {
        Some(SectorPlace { lba: position / SECTOR, address: (position / SECTOR).to_string() })
    }

    fn address_heading(&self) -> &'static str {
        "LBA"
    }

    fn sectors_in_words(&self, ranges: &[Range<u64>], _: usize) -> String {
        format!("{ranges:?}")
    }
}

pub(crate) fn contents_of(bytes: impl Into<Arc<Vec<u8>>>, starts: &[u64]) -> Contents {
    let device = MemoryDevice { bytes: bytes.into(), starts: starts.to_vec() };
    Contents::read(device, Depth::Everything, &Progress::new()).unwrap()
}

/// The path and size of each entry.
pub(crate) fn listing(volume: &Volume) -> Vec<String> {
    volume.walk(Volume::ROOT).skip(1).map(|id| format!("{} {}", volume.path(id), volume.entry(id).size())).collect()
}
