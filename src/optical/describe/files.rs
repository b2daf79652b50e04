//! Files in words.

use crate::optical::{EntryId, EntryKind, FileSystem, Lba, Span};
use crate::present::details::Section;
use crate::present::text::{counted, listed, size};

/// Several names may share a sector.
const MAX_NAMES: usize = 4;

impl FileSystem {
    /// Adds the files that `lba` lies in.
    pub(crate) fn describe_place(&self, lba: Lba, section: Section) -> Section {
        self.entries_in(Span::new(lba, 1), MAX_NAMES).into_iter().fold(section, |section, id| {
            match (self.entry(id).kind(), self.entry(id).offset_at(lba)) {
                (EntryKind::Folder, _) => section.row("Lists", self.path(id)),
                (_, offset) => section.row("In file", format!("{} at 0x{:X}", self.path(id), offset.unwrap_or(0))),
            }
        })
    }

    /// The names of the first entries in `span`, for a narrow column.
    pub(crate) fn names_in(&self, span: Span) -> String {
        let name =
            |id| if self.entry(id).kind() == EntryKind::Folder { self.path(id) } else { self.entry(id).name().into() };
        let mut names: Vec<_> = self.entries_in(span, MAX_NAMES + 1).into_iter().map(name).collect();
        names.iter_mut().skip(MAX_NAMES).for_each(|name| *name = "…".into());
        names.join(", ")
    }

    pub(crate) fn describe_entry(&self, id: EntryId) -> Section {
        let (entry, (files, bytes)) = (self.entry(id), self.total(id));
        let section = Section::new(if id == Self::ROOT { self.label() } else { entry.name() });
        let section = match entry.kind() {
            _ if id == Self::ROOT => section.row("Volume", self.format()),
            EntryKind::Link => section.row("Path", self.path(id)).row("Kind", "symbolic link"),
            _ => section.row("Path", self.path(id)),
        };
        let amount = match entry.kind() {
            EntryKind::Folder => ("Holds", format!("{}, {}", counted(files, "file"), size(bytes))),
            _ => ("Size", counted(entry.size(), "byte")),
        };
        let sectors = entry.spans().next().map(|_| format!("LBA {}", listed(entry.spans(), 5)));
        section.row(amount.0, amount.1).optional("Modified", entry.modified()).optional("Sectors", sectors)
    }
}
