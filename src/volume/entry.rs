//! A file or folder of a volume.

use std::fmt;
use std::ops::Range;

use super::device::overlap;

/// Stands for one entry of a [`FileSystem`](crate::optical::FileSystem).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub(crate) usize);

/// What an entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EntryKind {
    /// A file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link, which is listed and never extracted.
    Link,
}

/// A file or a folder.
#[derive(Clone, Debug)]
pub struct Entry {
    pub(super) name: String,
    pub(super) kind: EntryKind,
    pub(super) size: u64,
    pub(super) modified: Option<Timestamp>,
    pub(super) file_type: Option<Box<FileType>>,
    pub(super) is_resource_fork: bool,
    /// It is a further name of another file, and so shares the sectors of that one by right.
    pub(super) is_alias: bool,
    pub(super) extents: Vec<Extent>,
    /// Sectors that are its own and hold none of its bytes, such as index blocks. Damage to them names the entry.
    pub(super) overhead: Vec<Extent>,
    /// The volume's record of where it lies breaks off or cannot be trusted, so the extents may not be all of it.
    pub(super) is_broken: bool,
    /// The extents hold the file packed by zisofs, and the size is that of the unpacked bytes.
    pub(super) is_packed: bool,
    pub(super) parent: EntryId,
    pub(super) depth: u16,
    pub(super) children: Vec<EntryId>,
}

/// What a volume says of a file's content, in the words of its machine's own listing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FileType {
    /// Such as `BIN`, `APPL` or `PRG`.
    pub code: String,
    /// What the machine needs beside it, such as a load address or a Macintosh creator.
    pub auxiliary: Option<String>,
}

/// Bytes of an entry that follow one another on the medium.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    /// `None` for a hole, which reads as zeros.
    pub start: Option<u64>,
    pub len: u64,
}

/// A date and time as the volume gives it, in the time zone where it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Timestamp {
    pub(super) year: u16,
    pub(super) month: u8,
    pub(super) day: u8,
    pub(super) hour: u8,
    pub(super) minute: u8,
    pub(super) second: u8,
}

impl Entry {
    pub(super) fn new(name: String, kind: EntryKind, size: u64) -> Self {
        Self {
            name,
            kind,
            size,
            modified: None,
            file_type: None,
            is_resource_fork: false,
            is_alias: false,
            extents: Vec::new(),
            overhead: Vec::new(),
            is_broken: false,
            is_packed: false,
            parent: EntryId(0),
            depth: 0,
            children: Vec::new(),
        }
    }

    /// The last step of the path; empty for the root.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a file or a folder.
    pub fn kind(&self) -> EntryKind {
        self.kind
    }

    /// The size in bytes that the volume gives. It counts a Form 2 sector as 2048 bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// When it was last changed.
    pub fn modified(&self) -> Option<Timestamp> {
        self.modified
    }

    /// The folder that holds it.
    pub fn parent(&self) -> Option<EntryId> {
        (self.depth > 0).then_some(self.parent)
    }

    /// What a folder holds, in the volume's order.
    pub fn children(&self) -> &[EntryId] {
        &self.children
    }

    pub(super) fn set_type(&mut self, code: impl Into<String>, auxiliary: Option<String>) {
        self.file_type = Some(Box::new(FileType { code: code.into(), auxiliary }));
    }

    pub(crate) fn file_type(&self) -> Option<&FileType> {
        self.file_type.as_deref()
    }

    /// Whether it holds the resource fork of the file that it is named after.
    pub(crate) fn is_resource_fork(&self) -> bool {
        self.is_resource_fork
    }

    #[cfg(feature = "gui")]
    pub(crate) fn is_broken(&self) -> bool {
        self.is_broken
    }

    /// The position of its first byte on the medium.
    pub(crate) fn start(&self) -> Option<u64> {
        self.extents.iter().find_map(|extent| extent.start)
    }

    /// The logical bytes of the medium that hold it, in its own order.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.extents.iter().filter_map(|extent| extent.bytes())
    }

    /// [`Self::ranges`], and then those of its overhead.
    pub(super) fn owned_ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.ranges().chain(self.overhead.iter().filter_map(|extent| extent.bytes()))
    }

    /// How far into the entry the first of `bytes` that belongs to it lies.
    pub(crate) fn offset_of(&self, bytes: &Range<u64>) -> Option<u64> {
        let mut before = 0;
        for extent in &self.extents {
            if let Some(own) = extent.bytes()
                && let Some(shared) = overlap(&own, bytes)
            {
                return Some(before + shared.start - own.start);
            }
            before += extent.len;
        }
        None
    }
}

impl Extent {
    pub fn new(start: u64, len: u64) -> Self {
        Self { start: Some(start), len }
    }

    /// `None` for a hole, and for an empty extent.
    pub fn bytes(self) -> Option<Range<u64>> {
        let start = self.start.filter(|_| self.len > 0)?;
        Some(start..start + self.len)
    }

    pub fn hole(len: u64) -> Self {
        Self { start: None, len }
    }

    pub fn total(extents: &[Self]) -> u64 {
        extents.iter().map(|extent| extent.len).sum()
    }

    /// Adds it to `extents`, as a part of the last one if it follows that.
    pub fn append_to(self, extents: &mut Vec<Self>) {
        match extents.last_mut() {
            Some(last) if last.start.map(|start| start + last.len) == self.start => last.len += self.len,
            _ => extents.push(self),
        }
    }

    /// Where the bytes lie that are `wanted` of all that `extents` hold.
    pub fn slice(extents: &[Self], wanted: &Range<u64>) -> Vec<Self> {
        let mut found = Vec::new();
        let mut before = 0;
        for extent in extents {
            if let Some(shared) = overlap(&(before..before + extent.len), wanted) {
                let start = extent.start.map(|start| start + shared.start - before);
                found.push(Self { start, len: shared.end - shared.start });
            }
            before += extent.len;
        }
        found
    }

    /// Shortens `extents` so that together they hold at most `size` bytes.
    pub fn limit(extents: &mut [Self], size: u64) {
        let mut left = size;
        for extent in extents {
            extent.len = extent.len.min(left);
            left -= extent.len;
        }
    }
}

impl Timestamp {
    /// The time so many seconds after the start of `year`.
    pub(super) fn after_new_year(mut year: u16, seconds: u64) -> Self {
        const DAY: u64 = 24 * 60 * 60;
        let mut days = seconds / DAY;
        let mut month = 1;
        while days >= days_in(year, month) {
            days -= days_in(year, month);
            year = year.saturating_add(u16::from(month / 12));
            month = month % 12 + 1;
        }
        let hour = (seconds % DAY / 3600) as u8;
        Self { year, month, day: days as u8 + 1, hour, minute: (seconds / 60 % 60) as u8, second: (seconds % 60) as u8 }
    }

    /// In UTC.
    pub(crate) fn now() -> Self {
        Self::after_new_year(1970, std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs())
    }

    /// `None` if no calendar or clock has it, which is how volumes say "not given".
    pub(super) fn checked(self) -> Option<Self> {
        let is_date = (1..=12).contains(&self.month) && (1..=31).contains(&self.day);
        let is_time = self.hour < 24 && self.minute < 60 && self.second <= 60;
        (is_date && is_time).then_some(self)
    }

    /// So many seconds after the start of a year. `None` past the year 9999.
    pub(super) fn after(mut year: u16, seconds: u64) -> Option<Self> {
        const DAY: u64 = 24 * 60 * 60;
        let is_leap = |year: u16| year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let mut days = seconds / DAY;
        while let Some(rest) = days.checked_sub(365 + u64::from(is_leap(year))) {
            days = rest;
            year = Some(year + 1).filter(|year| *year <= 9999)?;
        }
        let mut month = 1;
        for length in [31, 28 + u64::from(is_leap(year)), 31, 30, 31, 30, 31, 31, 30, 31, 30] {
            let Some(rest) = days.checked_sub(length) else { break };
            days = rest;
            month += 1;
        }
        let [hour, minute, second] = [seconds % DAY / 3600, seconds / 60 % 60, seconds % 60].map(|part| part as u8);
        Some(Self { year, month, day: days as u8 + 1, hour, minute, second })
    }

    /// As `YYYY-MM-DD`.
    pub(super) fn date(self) -> String {
        format!("{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }

    pub(super) fn in_words(time: Option<Self>) -> String {
        time.map_or_else(|| "not given".to_owned(), |time| time.to_string())
    }
}

fn days_in(year: u16, month: u8) -> u64 {
    let is_leap_year = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u64::from(is_leap_year),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

impl fmt::Display for FileType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.auxiliary {
            Some(auxiliary) => write!(f, "{} {auxiliary}", self.code),
            None => f.write_str(&self.code),
        }
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { year, month, day, hour, minute, second } = self;
        write!(f, "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
    }
}
