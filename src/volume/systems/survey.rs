//! What the rows look at: the first sectors of the data tracks, and a few files.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::system::{JAPAN, System, date, stated};
use crate::present::Charset;
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::{Parser, Structure};
use crate::volume::{Device, Entry, EntryKind, Volume};

pub(super) const BLOCK: u64 = 2048;
/// More than any file that tells a system needs.
const MAX_FILE_BYTES: usize = 16 << 10;
const DESCRIPTOR_BLOCK: u64 = 16;
const CREATED: std::ops::Range<usize> = 813..821;

pub(super) struct Survey<'a, 'r> {
    reader: &'a mut Reader<'r>,
    pub volumes: &'a [Arc<Volume>],
    pub main: Option<&'a Volume>,
    /// Those that a row has recognised.
    pub headers: Vec<Structure>,
}

impl<'a, 'r> Survey<'a, 'r> {
    pub fn new(reader: &'a mut Reader<'r>, volumes: &'a [Arc<Volume>], main: Option<&'a Volume>) -> Self {
        Self { reader, volumes, main, headers: Vec::new() }
    }

    pub fn device(&self) -> &dyn Device {
        self.reader.device
    }

    /// Empty where the medium lacks them.
    pub fn bytes(&mut self, start: u64, len: u64) -> Vec<u8> {
        self.reader.bytes(&[Extent::new(start, len)], len as usize)
    }

    /// What `parse` makes of a header that lies `offset` bytes into a data track. The last track that has one counts.
    pub fn header<T>(
        &mut self,
        name: &'static str,
        offset: u64,
        len: u64,
        parse: impl Fn(&mut Fields) -> Option<T> + Copy + Send + Sync + RefUnwindSafe + 'static,
    ) -> Option<T> {
        let mut last = None;
        for place in self.device().volume_places() {
            let start = place.start + offset;
            let Some(found) = parse(&mut Fields::new(&self.bytes(start, len))) else { continue };
            self.headers.push(Structure::new(name, start..start + len, Some(Parser::new(parse))));
            last = Some(found);
        }
        last
    }

    /// The block that holds the first volume descriptor of the first data track.
    pub fn descriptor(&mut self) -> Vec<u8> {
        let first = self.device().volume_places().first().map(|place| place.start);
        first.map(|start| self.bytes(start + DESCRIPTOR_BLOCK * BLOCK, BLOCK)).unwrap_or_default()
    }

    /// When the first volume was made, as its ISO 9660 or CD-i descriptor says.
    pub fn mastering_date(&mut self) -> Option<String> {
        date(str::from_utf8(self.descriptor().get(CREATED)?).ok()?)
    }

    /// The file at `path` in the newest volume that has it.
    pub fn file(&self, path: &str) -> Option<&'a Entry> {
        let mut found = self.volumes.iter().rev().filter_map(|volume| Some(volume.entry(volume.find(path)?)));
        found.find(|entry| entry.kind() == EntryKind::File)
    }

    /// The start of the file at `path`.
    pub fn read(&mut self, path: &str) -> Option<Vec<u8>> {
        Some(self.reader.bytes(&self.file(path)?.extents, MAX_FILE_BYTES))
    }

    /// Adds what all systems state in the same way.
    pub fn completed(&self, system: System) -> System {
        let is_japanese = system.region.as_deref() == Some(JAPAN);
        System {
            label: system.label.clone().or_else(|| stated(&self.main?.label)),
            charset: system.charset.or(is_japanese.then_some(Charset::ShiftJis)),
            ..system
        }
    }
}
