//! Verifying with provisional reports, for a caller that shows them as they come.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::{Finding, Report, sectors};
use crate::floppy::Disk;
use crate::{Class, Progress, Result};

const REPORT_PERIOD: Duration = Duration::from_millis(100);

impl Disk {
    /// As [`verify`](Self::verify). Meanwhile `show` is given the bad sectors so far, which all count as damage until
    /// the whole disk tells otherwise.
    pub(crate) fn verify_live(&self, progress: &Progress, show: &dyn Fn(Report)) -> Result<Report> {
        let (tracks, mut findings, mut shown) = (Vec::from_iter(0..self.tracks().len()), Vec::new(), Instant::now());
        progress.begin("Decoding", tracks.len() as u64);
        for batch in tracks.chunks(4 * rayon::current_num_threads()) {
            findings.par_extend(batch.par_iter().with_max_len(1).flat_map_iter(|&track| self.bad_sectors(track)));
            progress.advance(batch.len() as u64)?;
            if shown.elapsed() > REPORT_PERIOD {
                show(Report::provisional(self, findings.clone()));
                shown = Instant::now();
            }
        }
        self.verify(progress)
    }

    /// Between tracks, bad sectors are to be expected.
    fn bad_sectors(&self, track: usize) -> impl Iterator<Item = Finding> {
        let found = self.decoded(track).sectors.iter().enumerate();
        found.filter(move |_| self.number(track).whole().is_some()).filter_map(move |(index, sector)| {
            let (kind, reason) = sectors::fault(sector, &self.tracks()[track].content)?;
            Some(Finding::new(kind, Class::Damage, reason).on_sector(self, track, index))
        })
    }
}
