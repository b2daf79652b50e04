//! The verifier: a scan of every stored sector, then a classification of what failed.

mod classify;
mod report;
mod scan;
#[cfg(test)]
mod tests;
mod written;

pub use report::{Finding, Report};
pub(crate) use scan::Run;

use super::Disc;
use crate::{Progress, Result};

impl Disc {
    /// Runs every check that the stored bytes allow, on all cores.
    pub fn verify(&self, progress: &Progress) -> Result<Report> {
        classify::classify(self, scan::scan(self, progress, None)?, progress)
    }

    /// As [`verify`](Self::verify), and hands out provisional reports on the sectors read so far.
    pub fn verify_live(&self, progress: &Progress, show: impl Fn(Report) + Sync) -> Result<Report> {
        let runs = scan::scan(self, progress, Some(&|runs| show(classify::provisional(self, runs))))?;
        classify::classify(self, runs, progress)
    }
}
