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
        classify::classify(self, scan::scan(self, progress, None)?, progress)
    }

    /// As [`verify`](Self::verify), and hands out provisional reports on the sectors read so far.
    pub fn verify_live(&self, progress: &Progress, show: impl Fn(Report) + Sync) -> Result<Report> {
        let scanned = scan::scan(self, progress, Some(&|runs| show(classify::provisional(self, runs))))?;
        classify::classify(self, scanned, progress)
    }
}
