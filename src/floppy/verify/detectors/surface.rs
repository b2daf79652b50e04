//! What lies on a track where the format has sectors and none was found.

use crate::floppy::decode::{Decoded, Fill, MAX_SPLICED_SHARE, Stretch};
use crate::floppy::model::layout::Row;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Location, LostSector, Observation, Room, Sign, Surface};
use crate::floppy::{Content, Encoding, SectorRef, Span};

/// A track is silent if more than this share of it has no transition.
const SILENT_SHARE: f64 = 0.8;
/// So many lawful cells in a row were written, and are not what is left of an erased field.
const MIN_KEY_CELLS: usize = 160;
/// A key has more different words than a tone.
const MIN_KEY_WORDS: usize = 8;
/// A room with more silence than this is silent. The rest may be what the head picks up from the tracks beside it.
const MIN_SILENT_ROOM: f64 = 0.5;

/// One for each sector that a track with others lacks.
pub(super) fn lost_sectors(evidence: &Evidence, row: &Row) -> Vec<Observation> {
    let lost: Vec<_> = row.slots.iter().filter(|slot| slot.source.is_none()).collect();
    let Some(track) = row.track.filter(|_| !lost.is_empty()) else { return Vec::new() };
    let Some(encoding) = row.encoding else {
        return lost.iter().map(|slot| unplaced(row, slot.number, lost.len())).collect();
    };
    let decoded = evidence.disk.decoded(track);
    let is_extra = |sector: usize| evidence.layout.extras.contains(&SectorRef { track, sector });
    let is_placed = |sector: usize| row.slots.iter().any(|slot| slot.source == Some(SectorRef { track, sector }));
    let is_present = |&index: &usize| is_placed(index) || decoded.has_proven_address(&decoded.sectors[index]);
    let present: Vec<_> = (0..decoded.sectors.len()).filter(is_present).map(|index| &decoded.sectors[index]).collect();
    let rooms = Decoded::rooms(&present);
    let is_generated = matches!(evidence.disk.tracks()[track].content, Content::Sectors(_));
    let room = if !row.strays.is_empty() {
        Room::Strays
    } else if present.len() >= row.slots.len() && (rooms.is_empty() || (0..decoded.sectors.len()).any(is_extra)) {
        Room::Taken
    } else if is_generated {
        Room::NotStored
    } else {
        of_rooms(decoded, &rooms, encoding)
    };
    let is_at_the_end = row.slots[row.slots.len() - lost.len()..].iter().all(|slot| slot.source.is_none());
    let sign = Sign::LostSector(LostSector { room, lost: lost.len(), expected: row.slots.len(), is_at_the_end });
    let span = rooms.into_iter().max_by(|a, b| a.length.total_cmp(&b.length));
    let location = |number| Location { sector: Some(number), span, ..Location::row(row) };
    lost.iter().map(|slot| location(slot.number).shows(sign.clone())).collect()
}

fn of_rooms(decoded: &Decoded, rooms: &[Span], encoding: Encoding) -> Room {
    let fill = decoded.fill_of(rooms, encoding);
    let is_unwritten = |&room: &Span| {
        let stretch = decoded.stretch(room);
        let silent = stretch.silent_share();
        silent > MIN_SILENT_ROOM || stretch.flawed_share(encoding) - silent < MAX_SPLICED_SHARE
    };
    let has_silence = rooms.iter().any(|&room| decoded.stretch(room).silent_share() > MAX_SPLICED_SHARE);
    if fill == Fill::Flawed && has_silence && rooms.iter().all(is_unwritten) { Room::Silent } else { Room::Holds(fill) }
}

/// A lost sector of a track whose others were all taken from beside it.
fn unplaced(row: &Row, number: u8, lost: usize) -> Observation {
    let lost = LostSector { room: Room::Holds(Fill::Flawed), lost, expected: row.slots.len(), is_at_the_end: false };
    Location { sector: Some(number), ..Location::row(row) }.shows(Sign::LostSector(lost))
}

pub(super) fn of_empty_track(evidence: &Evidence, row: &Row, track: usize) -> Surface {
    let decoded = evidence.disk.decoded(track);
    if !row.strays.is_empty() {
        return Surface::Strays;
    }
    if decoded.good_sectors().count() * 2 > row.slots.len() {
        return Surface::OtherSectors;
    }
    if matches!(evidence.disk.tracks()[track].content, Content::Sectors(_)) {
        return if decoded.sectors.is_empty() { Surface::DeclaredBlank } else { Surface::Remains };
    }
    let Some(encoding) = decoded.encoding.or(evidence.layout.encoding) else { return Surface::Noise };
    let turn = decoded.first_turn();
    if decoded.encoding.is_some() {
        return if turn.fill(encoding) == Fill::Flawed { Surface::Remains } else { Surface::UnknownData };
    }
    if turn.silent_share() > SILENT_SHARE {
        return if has_key(&turn, encoding) { Surface::Key } else { Surface::Silence };
    }
    if evidence.has_data[track] {
        return if turn.varying_share() > MAX_SPLICED_SHARE { Surface::Remains } else { Surface::UnknownData };
    }
    if turn.fill(encoding) == Fill::Flawed { Surface::Noise } else { Surface::Filler }
}

fn has_key(turn: &Stretch, encoding: Encoding) -> bool {
    let edges = [vec![turn.cells.start], turn.flaws(encoding), vec![turn.cells.end]].concat();
    let mut lawful = edges.array_windows().map(|&[start, end]| turn.part(start..end));
    lawful.any(|stretch| stretch.cells.len() >= MIN_KEY_CELLS && stretch.count_words() >= MIN_KEY_WORDS)
}
