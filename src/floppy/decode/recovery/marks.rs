//! Finding a mark by its timing: where the flux fits the mark's own runs better than it fits free ones.

use std::ops::Range;

use super::grammar::Grammar;
use super::search;
use super::survey::Survey;
use crate::floppy::encodings::FieldCode;

/// A place is tried if this many of the mark's cells differ at most, or if half of them are all there.
const MAX_WRONG_CELLS: u32 = 3;
/// The cells, on each side, from which a spoiled mark is tried.
const SLACK_CELLS: usize = 2;
/// A spoiled mark is believed if free runs are at most this much likelier, as a logarithm.
const MAX_DISADVANTAGE: f32 = 6.0;

/// Where a field may begin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// That of its first transition.
    pub observation: usize,
    /// Among the survey's cells.
    pub cell: usize,
    /// How much likelier the mark is than free runs, as a logarithm.
    pub advantage: f32,
}

/// The marks that begin in `cells`, the best first. `fitted` is the part of the field that must fit: more than the mark
/// itself where that is to be had.
pub(super) fn find(survey: &Survey, fitted: &FieldCode, cells: Range<usize>) -> Vec<Mark> {
    let grammar = Grammar::of(fitted, &survey.channel.runs);
    let mut marks = Vec::<Mark>::new();
    let mut tried_end = 0;
    for cell in cells.start..cells.end.min(survey.bits.len()) {
        let wrong = survey.bits.peek(cell, fitted.mark_cells) ^ fitted.mark;
        let first = cell + grammar.leading_cells();
        if wrong == 0 {
            let source = survey.transitions_in(first..first + 1).first().and_then(|transition| transition.source);
            marks.extend(source.map(|observation| Mark { observation, cell, advantage: f32::INFINITY }));
        } else if is_near(wrong, fitted.mark_cells) && survey.is_flawed(cell..cell + fitted.mark_cells) {
            // A mark that differs in clean flux was written so, and must stay as it is.
            let starts = first.saturating_sub(SLACK_CELLS).max(tried_end)..first + SLACK_CELLS + 1;
            tried_end = starts.end;
            let sources = survey.transitions_in(starts).iter().filter_map(|transition| transition.source);
            marks.extend(sources.filter_map(|observation| fit(survey, &grammar, observation, cell)));
        }
    }
    marks.sort_by(|a, b| b.advantage.total_cmp(&a.advantage));
    let mut apart = Vec::<Mark>::new();
    for mark in marks {
        if apart.iter().all(|better| better.cell.abs_diff(mark.cell) >= fitted.mark_cells) {
            apart.push(mark);
        }
    }
    apart
}

/// A slip of the clock spoils all cells after it, and so leaves only one half in its place.
fn is_near(wrong: u64, cells: usize) -> bool {
    let half = cells / 2;
    wrong.count_ones() <= MAX_WRONG_CELLS || wrong >> half == 0 || wrong.trailing_zeros() as usize >= half
}

fn fit(survey: &Survey, grammar: &Grammar, observation: usize, cell: usize) -> Option<Mark> {
    let lattice = search::field(grammar, survey, observation)?;
    let advantage = lattice.log_likelihood() - survey.log_likelihood(lattice.observations());
    (advantage > -MAX_DISADVANTAGE).then_some(Mark { observation, cell, advantage })
}
