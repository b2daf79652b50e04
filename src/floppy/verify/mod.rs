//! The verifier. Detectors record typed observations, which with the format and the schemes found are the evidence.
//! Rules then give each observation a class and a reason, which makes it a finding.

mod detectors;
mod edits;
mod evidence;
mod files;
mod finding;
mod findings;
mod live;
mod observation;
mod plain;
mod report;
mod rules;
mod ruling;
mod runs;
mod statements;
mod tally;
#[cfg(test)]
pub(super) mod testing;
#[cfg(test)]
mod tests;
mod usage;
mod verdict;
mod written;

use evidence::Evidence;
pub use finding::{Finding, Kind};
pub use report::{Counts, Recovered, Report};
pub use ruling::Doubt;
pub(crate) use statements::Place;
pub(crate) use tally::MarkedTrack;
use usage::Usage;

use super::{Disk, Protection};
use crate::{Progress, Result};

impl Disk {
    /// Decodes every track, on all cores, and runs every check that the stored data allows.
    pub fn verify(&self, progress: &Progress) -> Result<Report> {
        self.decode_all(progress)?;
        let evidence = Evidence::gather(self, self.layout(progress)?);
        let mut findings = rules::findings(&evidence, &Usage::of(&evidence, progress)?);
        findings.extend(edits::findings(self));
        let mut report = Report::new(self, evidence.layout, findings, evidence.schemes);
        if report.concerns_sectors() {
            report.name_files(&*self.contents(progress)?);
        }
        Ok(report)
    }
}
