//! Files of one volume that lay claim to the same bytes.

use std::ops::Range;

use super::listing::path_in;
use super::tree::Tree;
use super::{EntryId, EntryKind};

/// Whether the files of a volume may share bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    /// Each block is given out once, so at least one of two files that have it is wrong.
    IsDamage,
    /// As on a mastered disc, where it makes hard links and stores equal files once.
    IsAllowed,
}

struct Claim {
    bytes: Range<u64>,
    entry: EntryId,
}

impl Tree {
    /// Warns of each file that shares bytes with another entry or has them twice. Nothing tells which claim is the true
    /// one, so both count as broken. Volumes are not compared, since the halves of a hybrid share their files.
    pub(super) fn mark_cross_links(&mut self) {
        if self.sharing == Sharing::IsAllowed {
            return;
        }
        let mut claims = Vec::new();
        for (at, entry) in self.entries.iter().enumerate().filter(|(_, entry)| !entry.is_alias) {
            claims.extend(entry.owned_ranges().map(|bytes| Claim { bytes, entry: EntryId(at) }));
        }
        claims.sort_by_key(|claim| claim.bytes.start);
        let Some((mut furthest, later)) = claims.split_first() else { return };
        for claim in later {
            if claim.bytes.start < furthest.bytes.end {
                self.mark_cross_link(furthest.entry, claim.entry);
            }
            if claim.bytes.end > furthest.bytes.end {
                furthest = claim;
            }
        }
    }

    /// Folders alone may share a sector, and [`Tree::add`] ends their loops.
    fn mark_cross_link(&mut self, one: EntryId, other: EntryId) {
        let files = [one, other].map(|id| (self.entry(id).kind == EntryKind::File).then_some(id));
        if files == [None, None] {
            return;
        }
        for file in files.into_iter().flatten() {
            self.entries[file.0].is_broken = true;
        }
        let first = path_in(&self.entries, one.min(other));
        if one == other {
            self.warn(format!("{first} has the same sectors twice"));
        } else {
            self.warn(format!("{first} and {} share sectors", path_in(&self.entries, one.max(other))));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::volume::drivers::iso9660::master;
    use crate::volume::entry::Extent;
    use crate::volume::testing::contents_of;
    use crate::volume::{Entry, Volume};

    fn checked(sharing: Sharing) -> Tree {
        let mut tree = Tree::new(String::new(), String::new(), Entry::new(String::new(), EntryKind::Folder, 0));
        tree.sharing = sharing;
        let files: [(&str, &[u64]); 5] =
            [("A", &[0, 50]), ("B", &[10]), ("C", &[55]), ("D", &[80, 80]), ("E", &[20, 90])];
        for (name, starts) in files {
            let mut entry = Entry::new(name.to_owned(), EntryKind::File, 10 * starts.len() as u64);
            entry.extents = starts.iter().map(|start| Extent::new(*start, 10)).collect();
            tree.add(Volume::ROOT, entry);
        }
        tree.mark_cross_links();
        tree
    }

    #[test]
    fn files_that_overlap_are_named_and_neighbours_are_not() {
        let tree = checked(Sharing::IsDamage);
        assert_eq!(tree.warnings, ["/A and /C share sectors", "/D has the same sectors twice"]);
        let broken: Vec<_> = tree.entries.iter().filter(|entry| entry.is_broken).map(Entry::name).collect();
        assert_eq!(broken, ["A", "C", "D"]);
        assert!(checked(Sharing::IsAllowed).warnings.is_empty());
    }

    #[test]
    fn hard_links_of_iso_9660_draw_no_warning() {
        let contents = contents_of(master::volume("LINKS", 60, &[("A", 30, b"one"), ("B", 30, b"one")]), &[0]);
        let volume = contents.main().unwrap();
        assert_eq!(volume.paths_in(&(30 * 2048..31 * 2048), 9), ["/A", "/B"]);
        assert!(volume.warnings.is_empty());
    }
}
