//! Counting the sectors and tracks that findings lie on, for the verdict and for every view.

use std::collections::BTreeMap;

use super::{Finding, Report};
use crate::Class;
use crate::findings::Tally;
use crate::floppy::TrackNumber;
use crate::present::text::counted;

/// A track with findings of one class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MarkedTrack {
    pub class: Class,
    pub head: u8,
    /// The index among the disk's tracks, if the image has it.
    pub index: Option<usize>,
    /// Those whose worst finding has the class.
    sectors: u32,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    class: Class,
    head: u8,
    number: TrackNumber,
}

impl Key {
    fn of(finding: &Finding) -> Option<Self> {
        Some(Self { class: finding.class, head: finding.head, number: finding.track? })
    }
}

/// What damage has cost.
#[derive(Default)]
pub(super) struct Losses {
    /// On the tracks that the image has.
    pub damaged_sectors: u32,
    /// A blank track does not count, nor one whose sectors were all found beside it.
    pub absent_tracks: u32,
    pub absent_sectors: u32,
}

impl Losses {
    /// Such as `3 damaged sectors`, and `1 track not in the image`.
    pub fn clauses(&self) -> Vec<String> {
        let mut clauses = Vec::new();
        if self.damaged_sectors > 0 {
            clauses.push(counted(self.damaged_sectors, "damaged sector"));
        }
        if self.absent_tracks > 0 {
            clauses.push(format!("{} not in the image", counted(self.absent_tracks, "track")));
        }
        clauses
    }
}

impl MarkedTrack {
    pub fn tally<'a>(tracks: impl Iterator<Item = &'a Self>) -> Tally {
        let mut tally = Tally::default();
        for track in tracks {
            if track.index.is_some() && track.sectors > 0 {
                tally.sectors += track.sectors;
            } else {
                tally.tracks += 1;
            }
        }
        tally
    }
}

impl Report {
    pub(crate) fn marked_tracks(&self) -> Vec<MarkedTrack> {
        let mut tracks = BTreeMap::new();
        for finding in self.findings() {
            let Some(key) = Key::of(finding) else { continue };
            let Finding { class, head, track_index: index, .. } = *finding;
            tracks.entry(key).or_insert(MarkedTrack { class, head, index, sectors: 0 });
        }
        for (row, slot) in self.layout().slots() {
            let Some(class) = self.class_of_slot(row, slot) else { continue };
            // Nothing is lost of a sector that has a sound copy.
            let is_counted = class != Class::Damage || !slot.status.is_sound();
            if is_counted && let Some(track) = tracks.get_mut(&Key { class, head: row.head, number: row.number }) {
                track.index = row.track;
                track.sectors += 1;
            }
        }
        for key in self.worst_on_extras().into_iter().filter_map(Key::of) {
            tracks.entry(key).and_modify(|track| track.sectors += 1);
        }
        tracks.into_values().collect()
    }

    /// The worst finding on each sector that fills no slot. Before the format is known, none fills one.
    fn worst_on_extras(&self) -> Vec<&Finding> {
        let mut worst: BTreeMap<(usize, usize), &Finding> = BTreeMap::new();
        for finding in self.findings() {
            let Some(place) = finding.track_index.zip(finding.sector_index) else { continue };
            if worst.get(&place).is_none_or(|known| known.class < finding.class) {
                worst.insert(place, finding);
            }
        }
        if self.layout().rows.is_empty() {
            return worst.into_values().collect();
        }
        self.layout().extras.iter().filter_map(|extra| worst.get(&(extra.track, extra.sector)).copied()).collect()
    }

    /// The findings of a class about the image's file.
    pub(crate) fn count_on_file(&self, class: Class) -> u32 {
        let on_file = self.findings().iter().take_while(|finding| finding.track.is_none());
        on_file.filter(|finding| finding.class == class).count() as u32
    }

    pub(super) fn losses(&self) -> Losses {
        let mut losses = Losses::default();
        for track in self.marked_tracks().into_iter().filter(|track| track.class == Class::Damage) {
            if track.index.is_some() {
                losses.damaged_sectors += track.sectors;
            } else if track.sectors > 0 {
                losses.absent_tracks += 1;
                losses.absent_sectors += track.sectors;
            }
        }
        losses
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::findings::Findings;
    use crate::floppy::Encoding::Apple6And2;
    use crate::floppy::Status;
    use crate::floppy::testing::{disk_of, side, verify};
    use crate::floppy::verify::testing::{AT, edited};

    #[test]
    fn the_verdict_the_text_and_json_give_one_count() {
        let mut tracks = side(Apple6And2);
        tracks.truncate(33);
        tracks[usize::from(AT)] = edited(Apple6And2, |track| {
            for sector in track.sectors.iter_mut().filter(|sector| (2..=4).contains(&sector.id.number)) {
                sector.status = Status::BadData;
            }
        });
        let report = verify(&disk_of(tracks));
        let text = report.text(20).to_string();
        assert!(text.starts_with("3 damaged sectors; 2 tracks not in the image"), "{text}");
        assert!(text.contains("3 bad, 32 missing (3 damaged, 32 on tracks not in the image)"), "{text}");
        assert!(text.contains("track 6 sectors 2 to 4 ") && text.contains("tracks 33 to 34 "), "{text}");
        let json = serde_json::to_value(&report).unwrap();
        assert_eq!(json["tally"]["damage"], json!({ "sectors": 3, "tracks": 2, "others": 0 }));
        assert_eq!(json["findings"].as_array().unwrap().len(), 5);
    }
}
