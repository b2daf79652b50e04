//! Detectors measure a disk and record what is out of the ordinary. They decide no class and write no sentence.

mod addresses;
mod field;
mod gaps;
mod sectors;
mod signal;
mod surface;
mod tracks;

use rayon::prelude::*;
pub(super) use sectors::fault;
pub(super) use signal::holds_data;

use super::evidence::Evidence;
use super::observation::{Location, Observation, Sign};

pub(super) fn observe(evidence: &Evidence) -> Vec<Observation> {
    let mut observations = sectors::observe(evidence);
    observations.extend(addresses::observe(evidence));
    observations.extend(tracks::observe(evidence));
    // Between tracks, two signals mix and nothing reads the same twice.
    let tracks: Vec<_> = evidence.whole_tracks().filter(|&track| evidence.has_data[track]).collect();
    observations.extend(tracks.iter().filter_map(|&track| gaps::long_sync(evidence.disk, track)));
    observations.par_extend(tracks.into_par_iter().flat_map_iter(|track| signal::observe(evidence.disk, track)));
    for trace in evidence.schemes.iter().flat_map(|scheme| &scheme.traces) {
        if let Some(kind) = trace.marked_as {
            observations.push(Location::of_trace(trace).shows(Sign::Trace { kind, what: trace.what }));
        }
    }
    observations
}
