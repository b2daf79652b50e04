//! The verifier: every track decoded, its sectors held against the format, and what is unusual named.

mod finding;
mod live;
mod report;
mod sectors;
mod written;

pub use finding::{Finding, Kind, Protection};
pub use report::{Counts, Report};

use super::Disk;
use crate::{Progress, Result};

impl Disk {
    /// Decodes every track, on all cores, and runs every check that the stored data allows.
    pub fn verify(&self, progress: &Progress) -> Result<Report> {
        self.decode_all(progress)?;
        let layout = self.layout(progress)?;
        let findings = sectors::findings(self, &layout);
        Ok(Report::new(self, layout, findings, Vec::new()))
    }
}
