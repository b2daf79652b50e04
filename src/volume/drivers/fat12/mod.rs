//! FAT12 (ECMA-107) as DOS, Windows, the Atari ST and MSX write it on floppies, with long names.

mod layout;
mod records;
#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
mod table;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::layout::{Layout, MAX_CLUSTERS, Parameters};
use self::records::{LongName, RECORD_LEN, Record, Short, parse_records};
use self::table::{BAD, END, FREE, Table, explain_table};
use super::filling::claim_unlisted;
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, EntryKind};

pub(super) const ID: &str = "fat12";

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    let mut trees = Layout::candidates(reader).into_iter().filter_map(|layout| read_tree(reader, layout));
    let Some(first) = trees.next() else { return Vec::new() };
    if first.warnings.is_empty() {
        return vec![first];
    }
    // DOS goes by the media byte for its oldest formats, so their boot sector can be wrong and never be found out.
    let better = trees.find(|other| other.warnings.is_empty() && other.entries.len() > first.entries.len());
    vec![better.unwrap_or(first)]
}

fn read_tree(reader: &mut Reader, layout: Layout) -> Option<Tree> {
    let fat = Fat { table: Table::read(reader, &layout), layout };
    let mut tree = fat.empty_tree();
    while let Some(folder) = tree.next_folder(reader) {
        fat.read_folder(reader, &mut tree, folder);
    }
    // A disk with a loader of its own may keep a boot sector's parameters and use the rest as it likes.
    let has_only_noise = tree.entries.len() == 1 && !tree.warnings.is_empty();
    if has_only_noise && fat.table.next(1).is_some_and(|signature| signature < END) {
        return None;
    }
    claim_unlisted(&mut tree, "clusters that are marked bad", fat.clusters_where(|next| next == BAD));
    claim_unlisted(&mut tree, "clusters in use by no listed file", fat.clusters_where(|next| next != FREE));
    Some(tree)
}

struct Fat {
    layout: Layout,
    table: Table,
}

impl Fat {
    /// With the root and the structures.
    fn empty_tree(&self) -> Tree {
        let Layout { parameters, ref sectors, is_declared, machine, .. } = self.layout;
        let mut root =
            Entry::new(String::new(), EntryKind::Folder, u64::from(parameters.root_records) * RECORD_LEN as u64);
        root.extents = sectors.extents(parameters.root_sectors());
        let mut tree = Tree::new("FAT12".to_owned(), String::new(), root);
        tree.machine = machine;
        let layout = self.layout.clone();
        let parser = Parser::new(move |fields| parse_records(fields, &layout));
        tree.folder_parser = Some(parser.in_units_of(RECORD_LEN as u64));
        tree.claim_descriptor(
            "boot sector",
            &sectors.extents([0]),
            is_declared.then(|| Parser::new(Parameters::parse)),
        );
        tree.claim("reserved area", &sectors.extents(1..parameters.reserved), None);
        for (copy, name) in (0..parameters.fat_copies).zip(["FAT", "second FAT"]) {
            let layout = self.layout.clone();
            let parser = Parser::new(move |fields| explain_table(fields, &layout)).across_extents();
            tree.claim(name, &sectors.extents(parameters.fat_sectors(copy)), Some(parser));
        }
        tree
    }

    /// A sector that cannot be trusted loses its own records, and no others.
    fn read_folder(&self, reader: &mut Reader, tree: &mut Tree, folder: EntryId) {
        let mut sector = vec![0; self.layout.sectors.size()];
        let step = sector.len();
        let starts: Vec<_> = tree.entry(folder).ranges().flat_map(|bytes| bytes.step_by(step)).collect();
        let mut long_name = LongName::default();
        for start in starts {
            if !reader.read(start, &mut sector).is_usable() {
                tree.warn_unreadable(folder);
                continue;
            }
            for record in parse_records(&mut Fields::new(&sector), &self.layout) {
                match record {
                    Record::End => return,
                    Record::Unused => long_name = LongName::default(),
                    Record::Filler => tree.warn_unreadable(folder),
                    Record::NamePart(part) => long_name.add(part),
                    Record::Label(label) if tree.label.is_empty() => tree.label = label,
                    Record::Label(_) => {}
                    Record::Entry(short) => {
                        let name = std::mem::take(&mut long_name).belonging_to(&short);
                        self.add(reader, tree, folder, short, name);
                    }
                }
            }
        }
    }

    fn add(&self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, short: Short, long: Option<String>) {
        let parameters = self.layout.parameters;
        let cluster_bytes = parameters.cluster * parameters.sector_bytes;
        let needed = short.size.div_ceil(cluster_bytes);
        let is_empty = short.kind == EntryKind::File && short.size == 0;
        let starts_inside = is_empty || parameters.cluster_numbers().contains(&short.first_cluster);
        if !starts_inside || needed > parameters.clusters() {
            return tree.warn_unreadable(folder);
        }
        let is_folder = short.kind == EntryKind::Folder;
        let chain = self.table.follow(reader, short.first_cluster, if is_folder { MAX_CLUSTERS } else { needed });
        let found = chain.clusters.len() as u32;
        let size = u64::from(if is_folder { found * cluster_bytes } else { short.size });
        let mut entry = Entry::new(long.unwrap_or(short.name), short.kind, size);
        entry.extents = self.layout.cluster_extents(&chain.clusters);
        Extent::limit(&mut entry.extents, size);
        entry.modified = short.modified;
        entry.is_broken = if is_folder { !chain.has_end } else { found < needed };
        tree.add(folder, entry);
    }

    /// Each cluster whose entry in the table is wanted.
    fn clusters_where(&self, is_wanted: impl Fn(u16) -> bool) -> impl Iterator<Item = Vec<Extent>> {
        let all = self.layout.parameters.cluster_numbers();
        let wanted = all.filter(move |&cluster| self.table.next(cluster).is_some_and(&is_wanted));
        wanted.map(|cluster| self.layout.cluster_extents(&[cluster]))
    }
}
