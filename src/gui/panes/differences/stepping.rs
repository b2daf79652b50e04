//! Going from one run of differing bytes to the next, through all sectors.

use crate::gui::app::commands::Direction;
use crate::image::compare::Differences;
use crate::image::compare::pair::{PairCursor, PairPlace};

/// The next run after `from`, going round at the ends. A sector in which no byte differs counts as one run.
pub fn step(differences: &dyn Differences, from: Option<PairCursor>, direction: Direction) -> Option<PairCursor> {
    if let Some(in_sector) = from.and_then(|from| step_in_sector(differences, from, direction)) {
        return Some(in_sector);
    }
    let from = from.map(|from| from.place);
    let last_row = differences.len().checked_sub(1)?;
    let place = match direction {
        Direction::Next => from.and_then(|from| after(differences, from)).unwrap_or(*differences.places(0).start()),
        Direction::Previous => {
            from.and_then(|from| before(differences, from)).unwrap_or(*differences.places(last_row).end())
        }
    };
    Some(entering(differences, place, direction))
}

/// At the run that is met first in a sector.
pub fn entering(differences: &dyn Differences, place: PairPlace, direction: Direction) -> PairCursor {
    let byte = differences.pair(place).and_then(|pair| match direction {
        Direction::Next => pair.run_starts().next(),
        Direction::Previous => pair.run_starts().next_back(),
    });
    PairCursor { place, byte: byte.unwrap_or(0) }
}

pub fn row_of(differences: &dyn Differences, place: PairPlace) -> Option<usize> {
    (0..differences.len()).find(|row| differences.places(*row).contains(&place))
}

fn step_in_sector(differences: &dyn Differences, from: PairCursor, direction: Direction) -> Option<PairCursor> {
    let pair = differences.pair(from.place)?;
    let byte = match direction {
        Direction::Next => pair.run_starts().find(|start| *start > from.byte),
        Direction::Previous => pair.run_starts().rfind(|start| *start < from.byte),
    };
    Some(PairCursor { byte: byte?, ..from })
}

fn after(differences: &dyn Differences, from: PairPlace) -> Option<PairPlace> {
    let places = (0..differences.len()).map(|row| differences.places(row)).find(|places| *places.end() > from)?;
    Some(match from {
        PairPlace::Disc(lba) if places.contains(&from) => PairPlace::Disc(lba + 1),
        _ => *places.start(),
    })
}

fn before(differences: &dyn Differences, from: PairPlace) -> Option<PairPlace> {
    let places = (0..differences.len()).map(|row| differences.places(row)).rfind(|places| *places.start() < from)?;
    Some(match from {
        PairPlace::Disc(lba) if places.contains(&from) => PairPlace::Disc(lba - 1),
        _ => *places.end(),
    })
}
