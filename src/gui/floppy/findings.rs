//! A floppy's report as rows of the findings table.

use crate::Class;
use crate::floppy::{Finding, Report};
use crate::gui::panes::findings::Findings;
use crate::present::text::capitalised;

impl Findings for Report {
    fn count(&self) -> usize {
        self.findings().len()
    }

    fn class(&self, finding: usize) -> Class {
        self.findings()[finding].class
    }

    fn kind(&self, finding: usize) -> &'static str {
        self.findings()[finding].kind.name()
    }

    /// Only neighbouring tracks that the image lacks do: any other finding has a reason or a place of its own.
    fn share_place(&self, one: usize, other: usize) -> bool {
        continues_gap(&self.findings()[one], &self.findings()[other])
    }

    fn place(&self, finding: usize) -> String {
        let run = self.findings()[finding..].chunk_by(continues_gap).next().unwrap_or_default();
        capitalised(&self.place_of_run(run))
    }

    fn reason(&self, finding: usize) -> String {
        self.findings()[finding].reason.clone()
    }
}

fn continues_gap(one: &Finding, next: &Finding) -> bool {
    let is_next = one.track.zip(next.track).is_some_and(|(one, next)| next.value() - one.value() == 1.0);
    is_next && one.head == next.head && [one, next].iter().all(|it| it.track_index.is_none() && it.sector.is_none())
}
