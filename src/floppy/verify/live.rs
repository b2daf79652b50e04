//! Verifying with provisional reports, for a caller that shows them as they come.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::observation::{Observation, Sign};
use super::{Finding, Report, detectors, plain};
use crate::floppy::{Disk, SectorRef};
use crate::{Progress, Result};

const REPORT_PERIOD: Duration = Duration::from_millis(100);
/// The tracks that each core decodes between two looks at the clock.
const TRACKS_PER_CORE: usize = 4;

impl Disk {
    /// As [`verify`](Self::verify). Meanwhile `show` is given the bad sectors so far, which all count as damage until
    /// the whole disk tells otherwise.
    pub(crate) fn verify_live(&self, progress: &Progress, show: &dyn Fn(Report)) -> Result<Report> {
        let tracks = Vec::from_iter(0..self.tracks().len());
        let mut findings = Vec::new();
        let mut last_shown = Instant::now();
        progress.begin("Decoding", tracks.len() as u64);
        for batch in tracks.chunks(TRACKS_PER_CORE * rayon::current_num_threads()) {
            findings.par_extend(batch.par_iter().with_max_len(1).flat_map_iter(|&track| bad_sectors(self, track)));
            progress.advance(batch.len() as u64)?;
            if last_shown.elapsed() > REPORT_PERIOD {
                show(Report::provisional(self, findings.clone()));
                last_shown = Instant::now();
            }
        }
        self.verify(progress)
    }
}

/// Decodes the track. Between tracks, bad sectors are to be expected.
fn bad_sectors(disk: &Disk, track: usize) -> Vec<Finding> {
    let decoded = disk.decoded(track);
    if !disk.is_whole(track) {
        return Vec::new();
    }
    let mut findings = Vec::new();
    for sector in 0..decoded.sectors.len() {
        let place = SectorRef { track, sector };
        if let Some(observation @ Observation { sign: Sign::Fault(fault), .. }) = &detectors::fault(disk, place) {
            findings.push(Finding::new(observation, plain::on_fault(fault)));
        }
    }
    findings
}
