//! One directory hierarchy of a volume, read into a tree.

use super::descriptor::{Descriptor, PathTable};
use super::directory::{self, ASSOCIATED, CONTINUES, FOLDER, Record, Spelling};
use super::rock_ridge::SystemUse;
use super::{Standard, conventions::Conventions};
use crate::present::text::counted;
use crate::source::{Fields, guess_code_page};
use crate::volume::cross_links::Sharing;
use crate::volume::drivers::BLOCK;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::{FORK_SUFFIX, Tree};
use crate::volume::{Entry, EntryId, EntryKind};

const MAX_FOLDER_BYTES: u64 = 64 << 20;
const MAX_RECORD_BYTES: usize = 255;
/// Enough names to tell their code page.
const MAX_SAMPLE_BYTES: usize = 16 << 10;

pub(super) struct Hierarchy {
    pub spelling: Spelling,
    pub has_rock_ridge: bool,
    pub tree: Tree,
    /// The first names that are not UTF-8.
    legacy_names: Vec<u8>,
    /// The number of entries that lie before the image.
    earlier_entries: usize,
}

impl Hierarchy {
    /// A code page shows only in the names taken together, so a hierarchy that has one is read twice.
    pub fn read(reader: &mut Reader, descriptor: &Descriptor, conventions: Conventions) -> Option<Self> {
        let first = Self::read_as(reader, descriptor, conventions)?;
        if first.legacy_names.is_empty() || reader.is_spent() {
            return Some(first);
        }
        let code_page = Some(guess_code_page(&first.legacy_names));
        Self::read_as(reader, descriptor, Conventions { code_page, ..conventions }).or(Some(first))
    }

    fn read_as(reader: &mut Reader, descriptor: &Descriptor, conventions: Conventions) -> Option<Self> {
        let spelling = Spelling { conventions, ..descriptor.spelling };
        let root_record = descriptor.root.as_ref()?;
        let mut root = Entry::new(String::new(), EntryKind::Folder, root_record.size.into());
        root.extents = extents(reader, root_record, conventions)?;
        root.modified = root_record.recorded;
        let own_record = reader.bytes(&root.extents, MAX_RECORD_BYTES);
        let has_rock_ridge = !spelling.is_joliet && SystemUse::is_announced(directory::system_use(&own_record));
        let mut tree = Tree::new(format(spelling, has_rock_ridge), String::new(), root);
        tree.sharing = Sharing::IsAllowed;
        tree.folder_parser =
            Some(Parser::new(move |fields| directory::parse_block(fields, spelling)).in_units_of(BLOCK));
        let mut hierarchy = Self { spelling, has_rock_ridge, tree, legacy_names: Vec::new(), earlier_entries: 0 };
        for &table in &descriptor.path_tables {
            hierarchy.claim_path_table(table);
        }
        while let Some(folder) = hierarchy.tree.next_folder(reader) {
            hierarchy.read_folder(reader, folder);
        }
        if hierarchy.earlier_entries > 0 {
            let count = counted(hierarchy.earlier_entries, "file");
            hierarchy.tree.warn(format!("the image lacks the earlier session that holds {count}"));
        }
        Some(hierarchy)
    }

    fn claim_path_table(&mut self, table: PathTable) {
        let spelling = self.spelling;
        let extent = Extent { start: spelling.conventions.position(table.location.into()), len: table.size.into() };
        let parser = Parser::new(move |fields| directory::parse_path_table(fields, spelling, table.order));
        self.tree.claim("path table", &[extent], Some(parser));
    }

    fn read_folder(&mut self, reader: &mut Reader, folder: EntryId) {
        let mut extents = self.tree.entry(folder).extents.clone();
        Extent::limit(&mut extents, MAX_FOLDER_BYTES);
        let mut is_whole = self.tree.entry(folder).size <= MAX_FOLDER_BYTES;
        let mut has_records = false;
        // The first parts of a multi-extent file.
        let mut unfinished = None;
        let is_sound = reader.each_sector(&extents, |reader, block| {
            let listed = directory::parse_block(&mut Fields::new(block), self.spelling);
            is_whole &= listed.is_whole;
            has_records |= !listed.records.is_empty();
            for record in listed.records.into_iter().filter(|record| !record.is_self_or_parent) {
                self.add(reader, folder, record, &mut unfinished);
            }
        });
        if let Some(entry) = unfinished {
            self.tree.add(folder, entry);
        }
        if !(is_whole && is_sound && has_records) {
            self.tree.warn_unreadable(folder);
        }
    }

    fn add(&mut self, reader: &mut Reader, folder: EntryId, record: Record, unfinished: &mut Option<Entry>) {
        let continues = record.flags & CONTINUES != 0;
        let Some(mut entry) = self.entry(reader, record) else { return };
        match unfinished.take() {
            Some(earlier) if earlier.name == entry.name => entry = joined(earlier, entry),
            Some(earlier) => self.tree.add(folder, earlier),
            None => {}
        }
        if continues {
            *unfinished = Some(entry);
        } else {
            self.tree.add(folder, entry);
        }
    }

    /// `None` for a record that is not to be shown.
    fn entry(&mut self, reader: &mut Reader, record: Record) -> Option<Entry> {
        let conventions = self.spelling.conventions;
        let extents = extents(reader, &record, conventions)?;
        self.earlier_entries += usize::from(extents.is_empty() && record.size > 0);
        if let Some(name) = record.legacy_name.as_ref().filter(|_| !self.has_rock_ridge) {
            self.sample(name);
        }
        let kind = if record.flags & FOLDER == 0 { EntryKind::File } else { EntryKind::Folder };
        let mut entry = Entry::new(record.name, kind, record.size.into());
        entry.extents = extents;
        entry.modified = record.recorded;
        if record.attribute_blocks > 0 {
            let start = conventions.position(record.location.into());
            let len = u64::from(record.attribute_blocks) * conventions.block_size;
            self.tree.claim("extended attribute record", &[Extent { start, len }], None);
        }
        if self.has_rock_ridge {
            let system_use = SystemUse::read(reader, &record.system_use, |block| conventions.position(block));
            self.tree.claim("Rock Ridge continuation area", &system_use.continuations, None);
            if system_use.is_relocated {
                return None;
            }
            self.apply_rock_ridge(reader, &system_use, &mut entry);
        }
        if record.flags & ASSOCIATED != 0 {
            entry.name.push_str(FORK_SUFFIX);
            entry.is_resource_fork = true;
        }
        Some(entry)
    }

    fn apply_rock_ridge(&mut self, reader: &mut Reader, system_use: &SystemUse, entry: &mut Entry) {
        let conventions = self.spelling.conventions;
        if str::from_utf8(&system_use.name).is_err() {
            self.sample(&system_use.name);
        }
        if !system_use.name.is_empty() {
            entry.name = conventions.text(&system_use.name);
        }
        if let Some(start) = system_use.child_link.and_then(|block| conventions.position(block)) {
            let own_record = reader.bytes(&[Extent::new(start, directory::MIN_RECORD as u64)], directory::MIN_RECORD);
            entry.kind = EntryKind::Folder;
            entry.size = Record::parse(&mut Fields::new(&own_record), self.spelling).size.into();
            entry.extents = vec![Extent::new(start, entry.size)];
        } else if system_use.is_link {
            entry.kind = EntryKind::Link;
        } else if let Some(size) = system_use.unpacked_size.filter(|_| entry.kind == EntryKind::File) {
            entry.size = size;
            entry.is_packed = true;
        }
    }

    fn sample(&mut self, name: &[u8]) {
        if self.legacy_names.len() < MAX_SAMPLE_BYTES {
            self.legacy_names.extend_from_slice(name);
            self.legacy_names.push(b' ');
        }
    }
}

fn format(spelling: Spelling, has_rock_ridge: bool) -> String {
    let standard = match spelling.standard {
        Standard::Iso9660 => "ISO 9660",
        Standard::HighSierra => "High Sierra",
    };
    match (spelling.is_joliet, has_rock_ridge) {
        (true, _) => format!("{standard}, Joliet"),
        (false, true) => format!("{standard}, Rock Ridge"),
        (false, false) => standard.to_owned(),
    }
}

/// An interleaved file has an extent for each of its units, and one that lies before the image has none.
fn extents(reader: &mut Reader, record: &Record, conventions: Conventions) -> Option<Vec<Extent>> {
    let first_block = u64::from(record.location) + u64::from(record.attribute_blocks);
    let Some(mut start) = conventions.position(first_block) else { return Some(Vec::new()) };
    let mut left = u64::from(record.size);
    let gap = u64::from(record.gap_blocks) * conventions.block_size;
    let is_interleaved = record.unit_blocks > 0 && gap > 0;
    let unit = if is_interleaved { u64::from(record.unit_blocks) * conventions.block_size } else { left };
    let mut extents = Vec::with_capacity(1);
    loop {
        reader.step()?;
        extents.push(Extent::new(start, left.min(unit)));
        start += unit + gap;
        left = left.saturating_sub(unit);
        if left == 0 {
            return Some(extents);
        }
    }
}

fn joined(mut earlier: Entry, mut later: Entry) -> Entry {
    if !earlier.is_packed {
        earlier.size = earlier.size.saturating_add(later.size);
    }
    earlier.extents.append(&mut later.extents);
    earlier
}
