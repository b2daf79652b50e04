//! Verifying with provisional reports, for a caller that shows them as they come.

use std::time::{Duration, Instant};

use rayon::ThreadPoolBuilder;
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
    /// the whole disk tells otherwise. A first look at a worn disk is shown whole, and the disk then verified in full.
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
        if self.is_first_look() && tracks.iter().any(|&track| may_be_worn(self, track)) {
            show(self.verify(progress)?);
            let recover = || self.in_full().decode_as("Recovering worn sectors", &tracks, progress);
            // On threads of its own, or whatever else the caller asks of the first look would wait for its end.
            match ThreadPoolBuilder::new().build() {
                Ok(pool) => pool.install(recover)?,
                Err(_) => recover()?,
            }
        }
        self.in_full().verify(progress)
    }
}

fn may_be_worn(disk: &Disk, track: usize) -> bool {
    let decoded = disk.decoded(track);
    let is_sound = !decoded.sectors.is_empty() && decoded.sectors.iter().all(|sector| sector.status().is_sound());
    decoded.is_flux() && disk.is_whole(track) && !is_sound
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
