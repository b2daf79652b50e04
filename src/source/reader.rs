//! A [`Source`] for crates that want `Read + Seek`.

use std::io::{self, Read, Seek, SeekFrom};

use super::Source;

#[derive(Clone)]
pub(crate) struct SourceReader {
    source: Source,
    position: u64,
    scratch: Vec<u8>,
    releases: bool,
}

impl SourceReader {
    pub fn new(source: Source) -> Self {
        Self { source, position: 0, scratch: Vec::new(), releases: false }
    }

    /// For bytes that are read once, and so need not stay in memory.
    pub fn streaming(source: Source) -> Self {
        Self { releases: true, ..Self::new(source) }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }
}

impl Read for SourceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.source.read(self.position, buffer.len(), &mut self.scratch).map_err(io::Error::other)?;
        buffer[..bytes.len()].copy_from_slice(bytes);
        self.source.check_intact().map_err(io::Error::other)?;
        if self.releases {
            self.source.release(self.position, bytes.len());
        }
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }
}

impl Seek for SourceReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.source.len().checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
