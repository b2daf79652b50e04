//! Files, structures and free space in words.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use serde_json::{Value, json};

use super::ownership::Unclaimed;
use super::structure::move_fields;
use super::{Contents, DecodedStructure, Device, EntryId, EntryKind, Owner, Volume};
use crate::present::Charset;
use crate::present::details::{Section, Tone};
use crate::present::palette::Ink;
use crate::present::text::{counted, printable, size};
use crate::source::Field;

/// Several names may share a sector.
const MAX_NAMES: usize = 4;
const MAX_RANGES: usize = 5;

impl Contents {
    /// Such as `UDF 1.02 "FILM": 3 files`, with the place of a volume that does not begin with the medium.
    pub fn volume_in_words(&self, volume: &Volume) -> String {
        let later_start = self.device().sector_at(volume.start).filter(|_| volume.start > 0);
        let place = later_start.map(|sector| format!(" at {}", sector.address)).unwrap_or_default();
        format!("{} \"{}\"{place}: {}", volume.format, volume.label, counted(volume.total(Volume::ROOT).0, "file"))
    }

    pub fn volume_json(&self, volume: &Volume) -> Value {
        json!({
            "format": volume.format,
            "label": volume.label,
            "warnings": volume.warnings,
            "type": volume.driver,
            "lba": self.device().sector_at(volume.start).map(|sector| sector.lba),
            "file_count": volume.total(Volume::ROOT).0,
        })
    }

    /// Adds to `section` who owns `bytes`.
    pub fn describe_place(&self, bytes: &Range<u64>, mut section: Section) -> Section {
        let mut named = BTreeSet::new();
        for owner in self.owners(bytes, MAX_NAMES) {
            section = match owner {
                Owner::Entry(volume, id) => volume.describe_place(id, bytes, section),
                Owner::Structure(structure) if named.insert(structure.name) => section.row("Structure", structure.name),
                Owner::Structure(_) => section,
                Owner::Free => match self.free_space_in_words(bytes) {
                    Some(words) => section.toned("In file", words, Tone::Faint),
                    None => section,
                },
            };
        }
        section
    }

    /// `None` where nothing true and useful can be said: with no volume, before the first one, and in audio.
    fn free_space_in_words(&self, bytes: &Range<u64>) -> Option<&'static str> {
        match self.ownership().unclaimed(bytes) {
            Unclaimed::FreeSpace => Some("none; this is free space to the known volumes"),
            Unclaimed::InDoubt => Some("none that is known; the listing is incomplete"),
            Unclaimed::OutsideVolumes => None,
        }
    }

    /// Who owns `bytes`, and the fields in them, which count from the first of those bytes.
    pub fn place_json(&self, bytes: &Range<u64>) -> Value {
        let mut owners = Vec::new();
        for owner in self.owners(bytes, Volume::MAX_NAMED) {
            match owner {
                Owner::Entry(volume, id) => {
                    owners.push(json!({ "kind": volume.entry(id).kind(), "name": volume.path(id) }));
                }
                Owner::Structure(structure) => owners.push(json!({ "kind": "structure", "name": structure.name })),
                Owner::Free if self.free_space_in_words(bytes).is_some() => owners.push(json!({ "kind": "free" })),
                Owner::Free => {}
            }
        }
        let mut structures = self.fields_in(bytes);
        for structure in &mut structures {
            move_fields(&mut structure.fields, bytes, 0);
        }
        json!({ "owners": owners, "structures": structures })
    }

    /// Where damage to these bytes lies, such as "in A.TXT" or "in the boot sector". `None` if there is no volume.
    pub fn hit_in_words(&self, ranges: &[Range<u64>]) -> Option<String> {
        self.ownership().hit_in_words(ranges)
    }

    /// That of the system that the medium was made for.
    pub fn charset(&self) -> Option<Charset> {
        self.system()?.charset
    }

    /// The colour of `bytes` on a map by file.
    pub fn ink_of_owner(&self, bytes: &Range<u64>) -> Ink {
        match self.owners(bytes, 1).first() {
            Some(Owner::Entry(volume, id)) if volume.entry(*id).kind() != EntryKind::Folder => Ink::of_file(id.0),
            Some(Owner::Entry(..) | Owner::Structure(_)) => Ink::STRUCTURE,
            Some(Owner::Free) | None => Ink::Absent,
        }
    }

    pub fn describe_entry(&self, volume: &Volume, id: EntryId) -> Section {
        volume.describe_entry(id, self.device())
    }
}

impl DecodedStructure {
    pub fn describe(&self) -> Section {
        Field::tabulate(&self.fields, Section::new(&self.name))
    }
}

impl Volume {
    pub fn describe_place(&self, id: EntryId, bytes: &Range<u64>, section: Section) -> Section {
        let entry = self.entry(id);
        if entry.kind() == EntryKind::Folder {
            return section.row("Lists", self.path(id));
        }
        match entry.offset_of(bytes) {
            Some(offset) => section.row("In file", format!("{} at 0x{offset:X}", self.path(id))),
            None => section.row("Belongs to", self.path(id)),
        }
    }

    /// The names of the first entries in `bytes`, for a narrow column.
    pub fn names_in(&self, bytes: &Range<u64>) -> String {
        let mut names = Vec::new();
        for id in self.entries_in(bytes, MAX_NAMES + 1) {
            names.push(match self.entry(id) {
                _ if names.len() == MAX_NAMES => "…".to_owned(),
                entry if entry.kind() == EntryKind::Folder => self.path(id),
                entry => entry.name().to_owned(),
            });
        }
        names.join(", ")
    }

    /// Such as "in A.TXT and the folder DATA", for a verdict. `None` if there are no entries.
    pub fn entries_in_words(&self, entries: &BTreeSet<EntryId>) -> Option<String> {
        // Both halves of a hybrid may list a file.
        let mut seen = HashSet::new();
        let mut entries = entries.clone();
        entries.retain(|id| seen.insert((self.entry(*id).start(), self.entry(*id).name().to_lowercase())));
        let names: Vec<_> = entries.iter().take(3).map(|id| self.name_in_a_sentence(*id)).collect();
        match &names[..] {
            [] => None,
            [only] => Some(format!("in {only}")),
            [first, second] => Some(format!("in {first} and {second}")),
            _ => Some(format!("in {}", counted(entries.len(), "file"))),
        }
    }

    fn name_in_a_sentence(&self, id: EntryId) -> String {
        let entry = self.entry(id);
        match entry.children() {
            _ if id == Self::ROOT => "the root folder".to_owned(),
            [] => printable(entry.name()).into_owned(),
            _ => format!("the folder {}", printable(entry.name())),
        }
    }

    pub fn describe_entry(&self, id: EntryId, device: &dyn Device) -> Section {
        let entry = self.entry(id);
        let mut section = match entry.kind() {
            _ if id == Self::ROOT && self.label.is_empty() => Section::new("No label").row("Volume", &self.format),
            _ if id == Self::ROOT => Section::new(&self.label).row("Volume", &self.format),
            EntryKind::Link => Section::new(entry.name()).row("Path", self.path(id)).row("Kind", "symbolic link"),
            _ => Section::new(entry.name()).row("Path", self.path(id)),
        };
        if entry.kind() == EntryKind::Folder {
            let (files, bytes) = self.total(id);
            section = section.row("Holds", format!("{}, {}", counted(files, "file"), size(bytes)));
        } else {
            section = section.row("Size", counted(entry.size(), "byte")).optional("Type", entry.file_type());
        }
        let ranges: Vec<_> = entry.ranges().collect();
        let sectors = (!ranges.is_empty()).then(|| device.sectors_in_words(&ranges, MAX_RANGES));
        section.optional("Modified", entry.modified()).optional("Sectors", sectors)
    }
}
