//! ISO 9660 (ECMA-119) with Joliet and multi-extent files, and its forerunner High Sierra.

use super::fields::{le16, le32, undeclared, utf16_be};
use super::rock_ridge::SystemUse;
use super::tree::{Reader, Tree};
use super::{BLOCK, Block, Entry, EntryKind, Extent, Timestamp};

const FIRST_DESCRIPTOR: u64 = 16;
const MAX_DESCRIPTORS: u64 = 32;
const MAX_FOLDER_BYTES: usize = 64 << 20;

const FOLDER: u8 = 0x02;
const ASSOCIATED: u8 = 0x04;
const CONTINUES: u8 = 0x80;

/// Where the two standards keep the same fields.
#[derive(Clone, Copy)]
struct Dialect {
    name: &'static str,
    /// How far the fields of a volume descriptor are moved.
    shift: usize,
    root_at: usize,
    flags_at: usize,
}

const ISO_9660: Dialect = Dialect { name: "ISO 9660", shift: 0, root_at: 156, flags_at: 25 };
const HIGH_SIERRA: Dialect = Dialect { name: "High Sierra", shift: 8, root_at: 180, flags_at: 24 };

#[derive(Clone, Copy, PartialEq)]
enum Names {
    Plain,
    Joliet,
    RockRidge,
}

/// One directory hierarchy of a volume.
#[derive(Clone, Copy)]
struct Hierarchy {
    dialect: Dialect,
    names: Names,
    block_size: u64,
    /// The byte position that the volume's addresses count from.
    origin: u64,
}

/// The primary volume descriptor of the volume that begins at block `start`.
pub(super) fn primary_descriptor(reader: &mut Reader, start: u64) -> Option<Block> {
    descriptors(reader, start).into_iter().find(|block| block.starts_with(b"\x01CD001"))
}

/// Reads the volume that begins at block `start` under the best names that it has.
pub(super) fn read(reader: &mut Reader, start: u64) -> Option<Tree> {
    let descriptors = descriptors(reader, start);
    let (primary, dialect) = descriptors.iter().find_map(|block| match (&block[..6], &block[8..14]) {
        (b"\x01CD001", _) => Some((block, ISO_9660)),
        (_, b"\x01CDROM") => Some((block, HIGH_SIERRA)),
        _ => None,
    })?;
    let joliet = descriptors.iter().find(|block| matches!(block[..91], [2, .., b'%', b'/', b'@' | b'C' | b'E']));
    let mut tree = read_hierarchy(reader, start, primary, dialect, Names::Plain);
    if let Some(joliet) = joliet.filter(|_| tree.as_ref().is_none_or(|tree| !tree.format.contains("Rock Ridge"))) {
        let long_names = read_hierarchy(reader, start, joliet, dialect, Names::Joliet);
        // Some discs have an empty or broken Joliet hierarchy beside a sound primary one.
        tree = long_names.filter(|long| long.file_count() > 0).or(tree);
    }
    let mut tree = tree?;
    tree.label = undeclared(&primary[40 + dialect.shift..][..32]).trim_end_matches([' ', '\0']).to_owned();
    if primary[1024..].starts_with(b"CD-XA001") {
        tree.format.push_str(", XA");
    }
    Some(tree)
}

fn descriptors(reader: &mut Reader, start: u64) -> Vec<Block> {
    (0..MAX_DESCRIPTORS)
        .map_while(|at| reader.block(start + FIRST_DESCRIPTOR + at))
        .take_while(|block| (&block[1..6] == b"CD001" && block[0] != 0xFF) || &block[9..14] == b"CDROM")
        .collect()
}

fn read_hierarchy(reader: &mut Reader, start: u64, descriptor: &Block, dialect: Dialect, names: Names) -> Option<Tree> {
    let block_size = Some(le16(descriptor, 128 + dialect.shift)).filter(|size| matches!(size, 512 | 1024));
    let mut hierarchy = Hierarchy { dialect, names, block_size: block_size.unwrap_or(BLOCK), origin: 0 };
    let root_record = &descriptor[dialect.root_at..][..34];
    // Addresses count from the start of the disc, unless the volume was made without knowing its place.
    let root_at = le32(root_record, 2) * hierarchy.block_size / BLOCK;
    // The second session of a Dreamcast CD-R may hold nothing but a copy of the first one's descriptors.
    let is_copy = |reader: &mut Reader| {
        reader.block(start + root_at).is_none_or(|root| root[0] == 0) && descriptors(reader, 0).contains(descriptor)
    };
    if root_at < start && !is_copy(reader) {
        hierarchy.origin = start * BLOCK;
    }
    let mut root = hierarchy.entry(reader, root_record)?;
    (root.name, root.kind) = (String::new(), EntryKind::Folder);
    if names == Names::Plain && SystemUse::is_announced(system_use(&reader.bytes(&root.extents, 255))) {
        hierarchy.names = Names::RockRidge;
    }
    let extension = match hierarchy.names {
        Names::Plain => "",
        Names::Joliet => ", Joliet",
        Names::RockRidge => ", Rock Ridge",
    };
    let mut tree = Tree::new(format!("{}{extension}", dialect.name), String::new(), root);
    while let Some(folder) = tree.next_folder(reader) {
        hierarchy.read_folder(reader, &mut tree, folder);
    }
    Some(tree)
}

impl Hierarchy {
    fn read_folder(&self, reader: &mut Reader, tree: &mut Tree, folder: usize) {
        let bytes = reader.bytes(&tree.entries[folder].extents, MAX_FOLDER_BYTES);
        let mut whole = bytes.len() as u64 == tree.entries[folder].size && bytes.first().is_some_and(|&len| len > 0);
        let mut unfinished: Option<Entry> = None;
        for mut rest in bytes.chunks(BLOCK as usize) {
            while let Some(&len @ 1..) = rest.first() {
                let Some((record, after)) = rest.split_at_checked(len.into()).filter(|(record, _)| is_sound(record))
                else {
                    whole = false;
                    break;
                };
                rest = after;
                if matches!(identifier(record), [0 | 1]) {
                    continue;
                }
                let Some(mut entry) = self.entry(reader, record) else { continue };
                match unfinished.take() {
                    Some(mut earlier) if earlier.name == entry.name => {
                        earlier.size += entry.size;
                        earlier.extents.append(&mut entry.extents);
                        entry = earlier;
                    }
                    Some(earlier) => tree.add(folder, earlier),
                    None => {}
                }
                if record[self.dialect.flags_at] & CONTINUES == 0 {
                    tree.add(folder, entry);
                } else {
                    unfinished = Some(entry);
                }
            }
        }
        if let Some(entry) = unfinished {
            tree.add(folder, entry);
        }
        if !whole {
            tree.warn_unreadable(folder);
        }
    }

    /// `None` for a record that is not to be shown.
    fn entry(&self, reader: &mut Reader, record: &[u8]) -> Option<Entry> {
        let flags = record[self.dialect.flags_at];
        let kind = if flags & FOLDER == 0 { EntryKind::File } else { EntryKind::Folder };
        let mut entry = Entry::new(self.name(identifier(record)), kind, le32(record, 10));
        entry.extents = self.extents(reader, record)?;
        let [year, month, day, hour, minute, second] = std::array::from_fn(|at| record[18 + at]);
        entry.modified = Timestamp::new(1900 + u16::from(year), [month, day, hour, minute, second]);
        if self.names == Names::RockRidge {
            let fields = SystemUse::read(reader, system_use(record), |block| self.position(block));
            if fields.is_relocated {
                return None;
            }
            entry.name = fields.name().unwrap_or(entry.name);
            if let Some(block) = fields.child_link {
                let own_record = reader.bytes(&[Extent::new(self.position(block), 34)], 34);
                (entry.kind, entry.size) = (EntryKind::Folder, le32(&own_record, 10));
                entry.extents = vec![Extent::new(self.position(block), entry.size)];
            } else if fields.is_link {
                entry.kind = EntryKind::Link;
            }
        }
        if flags & ASSOCIATED != 0 {
            entry.name.push_str(".rsrc");
        }
        Some(entry)
    }

    fn position(&self, block: u64) -> u64 {
        self.origin + block * self.block_size
    }

    fn extents(&self, reader: &mut Reader, record: &[u8]) -> Option<Vec<Extent>> {
        let (mut start, mut left) = (self.position(le32(record, 2) + u64::from(record[1])), le32(record, 10));
        let [unit, gap] = [record[26], record[27]].map(|blocks| u64::from(blocks) * self.block_size);
        let unit = if unit == 0 || gap == 0 { left } else { unit };
        let mut extents = Vec::new();
        loop {
            reader.step()?;
            extents.push(Extent::new(start, left.min(unit)));
            (start, left) = (start + unit + gap, left.saturating_sub(unit));
            if left == 0 {
                return Some(extents);
            }
        }
    }

    /// The name without its version number, and without the dot of an empty extension.
    fn name(&self, identifier: &[u8]) -> String {
        let name = if self.names == Names::Joliet { utf16_be(identifier) } else { undeclared(identifier) };
        let versioned = name.rsplit_once(';').filter(|(_, version)| version.bytes().all(|byte| byte.is_ascii_digit()));
        let name = versioned.map_or(name.as_str(), |(name, _)| name);
        name.strip_suffix('.').unwrap_or(name).to_owned()
    }
}

/// Tells a record from noise: its name fits, and the two byte orders of its place or of its size agree.
fn is_sound(record: &[u8]) -> bool {
    let agrees = |at: usize| record[at..at + 4].iter().eq(record[at + 4..at + 8].iter().rev());
    // Some mastering tools leave the big-endian halves empty.
    record.len() > 33 && !identifier(record).is_empty() && (agrees(2) || agrees(10) || record[6..10] == [0; 4])
}

fn identifier(record: &[u8]) -> &[u8] {
    record.get(33..33 + usize::from(record[32])).unwrap_or_default()
}

/// The bytes after the name, less the 14 bytes of XA attributes that may come first.
fn system_use(record: &[u8]) -> &[u8] {
    let (Some(&len), Some(&name_len)) = (record.first(), record.get(32)) else { return &[] };
    let area = record.get(33 + usize::from(name_len | 1)..len.into()).unwrap_or_default();
    if area.len() >= 14 && &area[6..8] == b"XA" { &area[14..] } else { area }
}
