//! The Apple II marks that a track's sectors share in place of the standard ones.

use super::{Decoded, Sector};
use crate::floppy::AppleMarks;
use crate::floppy::encodings::AppleMark;
use crate::floppy::model::survey::commonest;

/// The sectors that must share a changed mark.
const MIN_SHARING_SECTORS: usize = 2;
/// On a worn track noise can change a mark the same way in a few sectors, so there more than this share must.
const WORN_SHARING_PERCENT: usize = 25;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct MarkChange {
    pub mark: AppleMark,
    pub found: Vec<u8>,
    pub standard: Vec<u8>,
}

impl Decoded {
    /// In the order of the marks on the track.
    pub fn altered_marks(&self) -> Vec<MarkChange> {
        let sound: Vec<_> = self.sectors.iter().filter(|sector| sector.status().is_sound()).collect();
        if !sound.iter().any(|sector| sector.marks.is_some_and(|marks| marks != AppleMarks::standard(sector.encoding)))
        {
            return Vec::new();
        }
        AppleMark::ALL.into_iter().filter_map(|mark| shared_change(self, &sound, mark)).collect()
    }
}

/// The way in which enough of a track's `sound` sectors change `mark`.
fn shared_change(decoded: &Decoded, sound: &[&Sector], mark: AppleMark) -> Option<MarkChange> {
    let changes: Vec<_> = sound.iter().map(|sector| change_of(sector, mark)).collect();
    let change = if mark.is_prologue() {
        commonest(changes.iter().flatten())?
    } else {
        // Wear and write splices spoil an epilogue here and there, so the unchanged ones have a say too.
        commonest(&changes)?.as_ref()?
    };
    let sharing = changes.iter().flatten().filter(|&other| other == change).count();
    let all = decoded.sectors.len();
    let is_beyond_wear = sound.len() == all || sharing * 100 > all * WORN_SHARING_PERCENT;
    (sharing >= MIN_SHARING_SECTORS && is_beyond_wear).then(|| change.clone())
}

fn change_of(sector: &Sector, mark: AppleMark) -> Option<MarkChange> {
    let found = sector.marks.as_ref()?.nibbles_of(mark);
    let standard_marks = AppleMarks::standard(sector.encoding);
    let standard = standard_marks.nibbles_of(mark);
    (found != standard).then(|| MarkChange { mark, found: found.to_vec(), standard: standard.to_vec() })
}
