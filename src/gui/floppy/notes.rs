//! The notes on the parts of a floppy.

use super::scene::{Part, Scene};
use crate::gui::workbench::editor::NotePlace;
use crate::present::details::Section;
use crate::ssx::floppy::{sector_key, track_path};

impl Scene {
    /// From the disk inward to the selection.
    pub fn note_places(&self) -> Vec<NotePlace> {
        let selected = self.selection.track;
        let disk = &self.disk;
        let [side, track] = track_path(disk.tracks()[selected].position);
        let mut places = vec![
            NotePlace::new("Floppy", &[]),
            NotePlace::new(format!("Side {}", self.head_of(selected)), &[side]),
            NotePlace::new(format!("Track {}", disk.number(selected)), &[side, track]),
        ];
        match (self.selection.part, self.selection.sector().zip(self.decoded())) {
            (Part::Disk, _) => places.truncate(1),
            (Part::Side, _) => places.truncate(2),
            (_, Some((index, decoded))) => {
                let number = decoded.sectors[index].stored.id.number;
                let twins = decoded.sectors[..index].iter().filter(|other| other.stored.id.number == number).count();
                places.push(NotePlace::new(format!("Sector {number}"), &[side, track, sector_key(number, twins)]));
            }
            _ => {}
        }
        places
    }

    /// Those on the selected part. The disk's own description has its notes.
    pub fn describe_notes(&self) -> Vec<Section> {
        let place = self.note_places().pop().filter(|place| !place.path.is_empty());
        let annex = place.and_then(|place| self.disk.parts().annex.part(&place.path));
        annex.into_iter().flat_map(|annex| annex.describe()).collect()
    }
}
