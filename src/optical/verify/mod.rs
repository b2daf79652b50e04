//! The verifier: a scan of every stored sector, then a classification of what failed.

mod classify;
#[cfg(test)]
mod classify_tests;
mod data_in_audio;
mod density;
mod facts;
mod findings;
mod oddities;
mod redump;
mod report;
mod scan;
mod statements;
#[cfg(test)]
mod tests;
mod verdict;
mod written;

pub(crate) use data_in_audio::{Framing, Stretch};
pub use facts::{Fact, Topic};
pub use report::{Finding, Repairability, Report};
pub(crate) use statements::Statement;

use super::Disc;
pub(crate) use super::evidence::Run;
use crate::{Progress, Result};

impl Disc {
    /// Runs every check that the stored bytes allow, on all cores.
    pub fn verify(&self, progress: &Progress) -> Result<Report> {
        self.conclude(scan::scan(self, progress, None)?, progress)
    }

    /// As [`verify`](Self::verify), and hands out provisional reports on the sectors read so far.
    pub fn verify_live(&self, progress: &Progress, show: impl Fn(Report) + Sync) -> Result<Report> {
        let scanned = scan::scan(self, progress, Some(&|runs| show(classify::provisional(self, runs))))?;
        self.conclude(scanned, progress)
    }

    /// A container's checksum over many sectors names none, so it counts only where no damage has a place.
    fn conclude(&self, scanned: scan::Scanned, progress: &Progress) -> Result<Report> {
        let report = classify::classify(self, scanned, progress)?;
        if !report.has_damage() {
            for source in self.provenance.sources.iter() {
                source.check_sums(progress)?;
            }
        }
        Ok(report)
    }
}
