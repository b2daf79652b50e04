//! What the second decoder leaves with a sector.

use super::lattice::{Transition, cells_of};
use super::survey::Survey;
use crate::floppy::Bits;
use crate::floppy::encodings::{DataField, FieldCode};

/// The empty cells that may lie between a field's nibbles, or after its last transition.
const MAX_PAUSES: usize = 3;

/// The cells that a reading believes were written, from a field's mark to its end.
#[derive(Clone, Debug, Default)]
pub(crate) struct BelievedCells {
    pub bits: Bits,
    /// When each of their transitions passes the head, in turns from the index.
    pub angles: Vec<f64>,
    /// The transitions of the averaged flux that it takes for false ones.
    pub dropped: usize,
    /// Those that it takes for lost.
    pub added: usize,
}

/// A reading of a data field that passes its checksum.
#[derive(Clone, Debug)]
pub(crate) struct ProbableReading {
    pub data: DataField,
    /// Its part of the likelihood of all readings, before the checksum is asked.
    pub share: f32,
    pub cells: BelievedCells,
}

#[derive(Clone, Debug)]
pub(crate) struct Recovery {
    /// `None` where only the first decoder read the address.
    pub address: Option<BelievedCells>,
    /// The likeliest first. A good sector has its own and no other.
    pub readings: Vec<ProbableReading>,
    /// The revolutions that were averaged.
    pub revolutions: usize,
}

impl BelievedCells {
    /// A search reads on past the field, into a write splice of which it knows nothing. That is left out.
    pub(super) fn of(transitions: &[Transition], code: &FieldCode, survey: &Survey) -> Self {
        let field_end = code.cells() + code.end_mark.map_or(0, |nibbles| 8 * nibbles.len()) + MAX_PAUSES;
        let is_observed_inside = |transition: &Transition| transition.source.is_some() && transition.cell < field_end;
        let end = transitions.iter().rposition(is_observed_inside).map_or(0, |last| last + 1);
        let transitions = &transitions[..end];
        let sources = Vec::from_iter(transitions.iter().filter_map(|transition| transition.source));
        let mut cells =
            Self { bits: cells_of(transitions), added: transitions.len() - sources.len(), ..Self::default() };
        for [source, next] in sources.array_windows() {
            cells.dropped += next - source - 1;
        }
        // A lost transition lies so many cells from the last one that was observed.
        let turns_per_cell = f64::from(survey.channel.period) / survey.cells_per_turn;
        let mut last_cell = transitions.first().map_or(0, |first| first.cell);
        let mut last_angle = sources.first().map_or(0.0, |&source| survey.turns_of(source));
        for transition in transitions {
            last_angle = match transition.source {
                Some(source) => survey.turns_of(source),
                None => last_angle + (transition.cell - last_cell) as f64 * turns_per_cell,
            };
            last_cell = transition.cell;
            cells.angles.push(last_angle);
        }
        cells
    }

    /// In turns from the index.
    pub fn turns(&self) -> std::ops::Range<f64> {
        self.angles.first().copied().unwrap_or(0.0)..self.angles.last().copied().unwrap_or(0.0)
    }
}
