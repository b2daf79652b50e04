//! The verifier: every track decoded, its sectors held against the format, and what is unusual named.

mod addresses;
mod classify;
mod finding;
mod live;
mod report;
mod sectors;
mod signal;
#[cfg(test)]
mod tests;
mod tracks;
mod written;

pub use finding::{Finding, Kind, Protection};
pub use report::{Counts, Report};

use rayon::prelude::*;

use super::{Disk, protection};
use crate::{Progress, Result};

impl Disk {
    /// Decodes every track, on all cores, and runs every check that the stored data allows.
    pub fn verify(&self, progress: &Progress) -> Result<Report> {
        self.decode_all(progress)?;
        let layout = self.layout(progress)?;
        let all = || (0..self.tracks().len()).into_par_iter();
        let has_data: Vec<_> = all()
            .map(|track| self.decoded(track).encoding.is_some() || sectors::holds_data(self.decoded(track)))
            .collect();
        let mut findings = sectors::findings(self, &layout, &has_data);
        findings.extend(addresses::findings(self, &layout));
        findings.extend(tracks::findings(self, &layout, &has_data));
        // Between tracks, two signals mix and nothing reads the same twice.
        let whole = all().filter(|&track| has_data[track] && self.number(track).whole().is_some());
        findings.par_extend(whole.flat_map_iter(|track| signal::findings(self, track)));
        let schemes = protection::identify(self);
        classify::classify(self, &mut findings, &schemes);
        Ok(Report::new(self, layout, findings, schemes))
    }
}
