//! Which findings stand in which row.

use std::ops::Range;

use super::Filter;
use crate::Class;
use crate::findings::{Findings, Tally};

/// The rows of a table. For a long report they take more than a frame's time, so the verifier's job can make them.
#[derive(Default)]
pub struct Listing {
    pub(super) filter: Filter,
    pub(super) kinds: Vec<&'static str>,
    /// The rows of each class that the kind filter leaves.
    pub(super) totals: [u32; 3],
    /// What each class covers, whatever the filter.
    pub(super) tallies: [Tally; 3],
    /// The findings that pass the filter.
    shown: Vec<u32>,
    /// The part of `shown` in each row.
    rows: Vec<Range<u32>>,
}

/// The findings of one class that pass the kind filter.
#[derive(Default)]
struct ClassRows {
    findings: Vec<u32>,
    /// Where each row starts among them.
    starts: Vec<u32>,
}

impl ClassRows {
    fn add(&mut self, findings: &dyn Findings, finding: usize) {
        if !self.findings.last().is_some_and(|last| findings.share_place(*last as usize, finding)) {
            self.starts.push(self.findings.len() as u32);
        }
        self.findings.push(finding as u32);
    }
}

impl Listing {
    pub fn of_all(findings: &dyn Findings) -> Self {
        Self::new(findings, Filter::default())
    }

    pub(super) fn new(findings: &dyn Findings, filter: Filter) -> Self {
        let mut by_class = Class::ALL.map(|class| (class, ClassRows::default()));
        let mut kinds: Vec<&str> = Vec::new();
        for finding in 0..findings.len() {
            let kind = findings.kind(finding);
            if !kinds.iter().any(|known| std::ptr::eq(*known, kind) || *known == kind) {
                kinds.push(kind);
            }
            let class = findings.class(finding);
            if filter.shows_kind(kind)
                && let Some((_, rows)) = by_class.iter_mut().find(|(known, _)| *known == class)
            {
                rows.add(findings, finding);
            }
        }
        kinds.sort_unstable();
        let totals = by_class.each_ref().map(|(_, rows)| rows.starts.len() as u32);
        let tallies = Class::ALL.map(|class| findings.tally(class));
        let mut listing = Self { filter, kinds, totals, tallies, ..Self::default() };
        for ((_, rows), is_hidden) in by_class.into_iter().zip(filter.hidden) {
            if !is_hidden {
                listing.append(rows);
            }
        }
        listing
    }

    fn append(&mut self, ClassRows { findings, starts }: ClassRows) {
        let before = self.shown.len() as u32;
        let ends = starts.iter().skip(1).copied().chain([findings.len() as u32]);
        self.rows.extend(starts.iter().zip(ends).map(|(start, end)| before + start..before + end));
        self.shown.extend(findings);
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// The rows of the worst class that is shown. They come first.
    pub(super) fn worst_rows(&self) -> Option<Range<usize>> {
        let mut classes = self.totals.into_iter().zip(self.filter.hidden);
        classes.find(|(total, is_hidden)| *total > 0 && !is_hidden).map(|(total, _)| 0..total as usize)
    }

    pub(super) fn findings_in(&self, row: usize) -> impl Iterator<Item = usize> {
        self.rows[row].clone().map(|at| self.shown[at as usize] as usize)
    }

    pub(super) fn first_in(&self, row: usize) -> usize {
        self.shown[self.rows[row].start as usize] as usize
    }
}
