//! The verifier. Detectors record typed observations, which with the format and the schemes found are the evidence.
//! Rules then give each observation a class and a reason, which makes it a finding.

mod classify;
mod detectors;
mod evidence;
mod files;
mod finding;
mod findings;
mod live;
mod observation;
mod plain;
mod report;
mod statements;
#[cfg(test)]
mod tests;
mod verdict;
mod written;

use evidence::Evidence;
pub use finding::{Finding, Kind, Protection};
pub use report::{Counts, Report};

use super::Disk;
use crate::{Progress, Result};

impl Disk {
    /// Decodes every track, on all cores, and runs every check that the stored data allows.
    pub fn verify(&self, progress: &Progress) -> Result<Report> {
        self.decode_all(progress)?;
        let evidence = Evidence::gather(self, self.layout(progress)?);
        let findings = classify::findings(&evidence);
        let mut report = Report::new(self, evidence.layout, findings, evidence.schemes);
        if report.concerns_sectors() {
            report.name_files(&*self.contents(progress)?);
        }
        Ok(report)
    }
}
