//! What a conversion loses, found by reading its output back and comparing that with the source.

mod change;
mod contents;
mod pairing;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use change::{Change, Location};
use contents::{Contents, TrackContents};

use crate::floppy::formats::{self, Holds, PlainTrack, Written};
use crate::floppy::model::layout::Layout;
use crate::floppy::model::place::CylinderHead;
use crate::floppy::{Content, Disk, DiskParts, Position, SectorTrack, Status};
use crate::present::text::{counted, listed};
use crate::{Progress, Result};

/// How many places or labels a line names.
const MAX_NAMED: usize = 6;

/// How a written image differs from its source.
#[derive(Default)]
pub(super) struct Losses {
    /// What a plain image opens as, if that is not what was put into it.
    misreading: Option<Misreading>,
    changes: BTreeMap<Change, Vec<Location>>,
    /// The labels of the metadata that is gone or altered.
    metadata: Vec<String>,
    flags: Vec<&'static str>,
    /// How many fewer of the format's sectors are good in an image of flux, cells or lists of sectors.
    pub spoiled: usize,
}

enum Misreading {
    DoesNotOpen,
    /// With that disk in words.
    OpensAs(String),
}

impl Losses {
    /// Reads `written` as a file called `name`.
    pub fn of(
        source: &Disk,
        layout: &Layout,
        name: &Path,
        holds: Holds,
        written: &Written,
        progress: &Progress,
    ) -> Result<Self> {
        let mut losses = Self::default();
        let copy = formats::open_bytes(name, written.bytes.clone());
        losses.compare_labels(source.parts(), copy.as_ref().map_or(&DiskParts::default(), Disk::parts));
        let after = if holds == Holds::Sectors {
            losses.read_plain(source, layout, written, copy.ok())
        } else if holds == Holds::SectorsAndGeometry {
            losses.read_with_geometry(source, written, copy?, progress)?
        } else {
            losses.read_signal(source, layout, &copy?.with_apple_marks(source.apple_marks()), progress)?
        };
        losses.compare_tracks(source, &contents::of(source, layout), &after, holds);
        Ok(losses)
    }

    /// A line for each kind of loss.
    pub fn in_words(&self, source: &Disk) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(misreading) = &self.misreading {
            let outcome = match misreading {
                Misreading::DoesNotOpen => "Sectorscope cannot open the copy".to_owned(),
                Misreading::OpensAs(other) => format!("the copy opens as another disk ({other})"),
            };
            lines.push(format!("the disk's encoding and geometry, which a plain image does not record: {outcome}"));
        }
        for (change, locations) in &self.changes {
            let noun = if locations[0].sector.is_some() { "sector" } else { "track" };
            let names = listed(locations.iter().map(|location| location.name(source)), MAX_NAMED);
            lines.push(format!("{}: {names}", change.in_words(&counted(locations.len(), noun))));
        }
        if !self.metadata.is_empty() {
            lines.push(format!("metadata: {}", listed(&self.metadata, MAX_NAMED)));
        }
        if !self.flags.is_empty() {
            lines.push(format!("flags: {}", self.flags.join(", ")));
        }
        lines
    }

    fn record(&mut self, change: Change, location: Location) {
        self.changes.entry(change).or_default().push(location);
    }

    fn compare_labels(&mut self, before: &DiskParts, after: &DiskParts) {
        for entry @ (label, _) in &before.metadata {
            if !after.metadata.contains(entry) {
                self.metadata.push(label.clone());
            }
        }
        for (flag, value) in &before.flags {
            if after.flags.get(flag) != Some(value) {
                self.flags.push(flag.title());
            }
        }
    }

    /// Decodes nothing, so that it costs little beside the conversion. The source's tracks between the whole ones are
    /// therefore named without a look at them.
    fn compare_fixed_places(&mut self, source: &Disk, written: &Written) {
        for (index, track) in source.tracks().iter().enumerate() {
            let is_blank = matches!(&track.content, Content::Sectors(stored) if stored.sectors.is_empty());
            if source.survey().cylinder(track.position).is_none() && !is_blank {
                self.record(Change::TrackBetween, Location::of_track(source, index));
            }
        }
        for track in &written.plain_tracks {
            if track.file_head != track.place.head && track.sectors.iter().any(|sector| sector.slot.is_some()) {
                self.record(Change::Side, Location::of_place(source, track.place));
            }
        }
    }

    fn read_with_geometry(
        &mut self,
        source: &Disk,
        written: &Written,
        copy: Disk,
        progress: &Progress,
    ) -> Result<Contents> {
        self.compare_fixed_places(source, written);
        let recorded = if written.is_inverted { copy.as_recorded() } else { None };
        let copy = recorded.unwrap_or(copy);
        let mut in_file = contents::of(&copy, &copy.layout(progress)?);
        let mut contents = Contents::new();
        for track in &written.plain_tracks {
            let found = in_file.remove(&CylinderHead { head: track.file_head, ..track.place });
            contents.extend(found.map(|found| (track.place, found)));
        }
        Ok(contents)
    }

    fn read_plain(&mut self, source: &Disk, layout: &Layout, written: &Written, copy: Option<Disk>) -> Contents {
        self.compare_fixed_places(source, written);
        if let Some(contents) = copy.as_ref().and_then(|copy| as_it_was_written(copy, written)) {
            return contents;
        }
        self.misreading = Some(copy.map_or(Misreading::DoesNotOpen, |copy| Misreading::OpensAs(geometry_of(&copy))));
        // What is lost even to a reader who knows the format is still worth naming.
        let mut contents = Contents::new();
        for track in &written.plain_tracks {
            let sectors = track.read(source, layout, &written.bytes);
            contents.insert(track.place, TrackContents::of_sectors(track.encoding, sectors));
        }
        contents
    }

    fn read_signal(&mut self, source: &Disk, layout: &Layout, copy: &Disk, progress: &Progress) -> Result<Contents> {
        copy.decode_all(progress)?;
        let copy_layout = copy.layout(progress)?;
        self.spoiled = good_slots(layout).saturating_sub(good_slots(&copy_layout));
        self.compare_between_tracks(source, copy);
        Ok(contents::of(copy, &copy_layout))
    }

    /// What lies between two tracks is mostly an echo of them. So only good sectors count, and any copy keeps one.
    fn compare_between_tracks(&mut self, source: &Disk, copy: &Disk) {
        let mut kept = BTreeSet::new();
        for (index, track) in copy.tracks().iter().enumerate() {
            for sector in copy.decoded(index).good_sectors() {
                kept.insert((track.position.head, sector.stored.id, &sector.stored.data));
            }
        }
        for (index, track) in source.tracks().iter().enumerate() {
            if source.survey().cylinder(track.position).is_some() {
                continue;
            }
            for sector in source.decoded(index).good_sectors() {
                if !kept.contains(&(track.position.head, sector.stored.id, &sector.stored.data)) {
                    self.record(Change::Gone, Location::of_track(source, index).at(sector.stored.id.number));
                }
            }
        }
    }

    fn compare_tracks(&mut self, source: &Disk, before: &Contents, after: &Contents, holds: Holds) {
        let places: BTreeSet<&CylinderHead> = before.keys().chain(after.keys()).collect();
        let blank = TrackContents::blank();
        for place in places {
            let track = Location::of_place(source, *place);
            let old = before.get(place).unwrap_or(&blank);
            let new = after.get(place).unwrap_or(&blank);
            for (change, sector) in pairing::changes(old, new) {
                if change != Change::Filler || holds.has_fixed_places() {
                    self.record(change, Location { sector, ..track });
                }
            }
        }
    }
}

fn geometry_of(copy: &Disk) -> String {
    let first = &copy.decoded(0).sectors;
    let size = first.first().map_or(0, |sector| sector.stored.data.len());
    format!("{}, the first with {} of {}", copy.headline(), counted(first.len(), "sector"), counted(size, "byte"))
}

fn good_slots(layout: &Layout) -> usize {
    layout.slots().filter(|(_, slot)| slot.status == Status::Good).count()
}

/// The tracks of a plain image at their places on the source, if it opens as just the tracks that were written.
fn as_it_was_written(copy: &Disk, written: &Written) -> Option<Contents> {
    if copy.parts().loss.is_some() || copy.tracks().len() != written.plain_tracks.len() {
        return None;
    }
    let mut contents = Contents::new();
    for track in &written.plain_tracks {
        let position = Position::new(track.place.cylinder, track.file_head);
        let found = copy.tracks().binary_search_by_key(&position, |track| track.position).ok()?;
        let Content::Sectors(stored) = &copy.tracks()[found].content else { return None };
        if !holds_the_same_bytes(stored, track, &written.bytes) {
            return None;
        }
        let sectors = TrackContents::of_sectors(stored.encoding, stored.sectors.clone());
        contents.insert(track.place, TrackContents { cell_ns: Some(stored.cell_ns), ..sectors });
    }
    Some(contents)
}

fn holds_the_same_bytes(stored: &SectorTrack, track: &PlainTrack, file: &[u8]) -> bool {
    let mut read: Vec<&[u8]> = stored.sectors.iter().map(|sector| &sector.data[..]).collect();
    let mut put: Vec<&[u8]> = track.sectors.iter().map(|sector| &file[sector.bytes.clone()]).collect();
    read.sort_unstable();
    put.sort_unstable();
    stored.encoding == track.encoding && read == put
}
