//! The notes on the parts of a floppy.

use super::scene::{Part, Scene, Selection};
use crate::base::notes::{Annex, PartKey, SECTOR};
use crate::floppy::decode::Decoded;
use crate::gui::workbench::editor::NotePlace;
use crate::present::details::Section;
use crate::present::text::capitalised;
use crate::ssx::floppy::{sector_key, sector_number, track_path};

/// A part that has notes.
pub struct NotedPart {
    pub place: NotePlace,
    /// The track stands for a sector that is not decoded yet, or is not found.
    pub selection: Selection,
    /// The start of its first note.
    pub gist: String,
}

fn key_of(decoded: &Decoded, index: usize) -> PartKey {
    let number = decoded.sectors[index].stored.id.number;
    sector_key(number, decoded.sectors[..index].iter().filter(|other| other.stored.id.number == number).count())
}

impl Scene {
    /// Call it when the disk has changed, or more of it is decoded.
    pub fn find_notes(&mut self) {
        self.noted.clear();
        self.add_noted("Floppy".to_owned(), &[], Selection::new(0, Part::Disk));
        for head in self.disk.heads() {
            let tracks = self.disk.on_side(head);
            let [side, _] = track_path(self.disk.tracks()[tracks.start].position);
            self.add_noted(format!("Side {head}"), &[side], Selection::new(tracks.start, Part::Side));
            for track in tracks {
                self.find_notes_on(track);
            }
        }
    }

    fn find_notes_on(&mut self, track: usize) {
        let disk = self.disk.clone();
        let path = track_path(disk.tracks()[track].position);
        let Some(annex) = disk.parts().annex.part(&path) else { return };
        let name = capitalised(&disk.track_name(track));
        self.add_noted(name.clone(), &path, Selection::new(track, Part::Track));
        for key in annex.parts.keys().filter(|(tag, _)| *tag == SECTOR) {
            let decoded = disk.decoded_if_ready(track);
            let found = decoded.and_then(|decoded| (0..decoded.sectors.len()).find(|at| key_of(decoded, *at) == *key));
            let selection = Selection::new(track, found.map_or(Part::Track, Part::Sector));
            self.add_noted(format!("{name} sector {}", sector_number(*key)), &[path[0], path[1], *key], selection);
        }
    }

    fn add_noted(&mut self, name: String, path: &[PartKey], selection: Selection) {
        if let Some(gist) = self.disk.parts().annex.part(path).and_then(Annex::gist) {
            self.noted.push(NotedPart { place: NotePlace::new(name, path), selection, gist });
        }
    }

    /// The tracks and sectors that have notes.
    pub fn flagged(&self) -> impl Iterator<Item = Selection> {
        self.noted.iter().map(|part| part.selection).filter(|place| !matches!(place.part, Part::Disk | Part::Side))
    }

    /// The notes on exactly this track or sector.
    pub fn noted_at(&self, place: Selection) -> impl Iterator<Item = &NotedPart> {
        self.noted.iter().filter(move |part| part.selection == place)
    }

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
                places.push(NotePlace::new(format!("Sector {number}"), &[side, track, key_of(decoded, index)]));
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
