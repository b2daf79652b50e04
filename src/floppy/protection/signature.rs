//! What the naming of a scheme rests on, and which findings the scheme accounts for.

use serde::Serialize;

use super::Scheme;
use crate::Confidence;
use crate::floppy::{Disk, Kind, SectorRef, Span, TrackNumber};
use crate::present::text::listed;

/// The tracks that a scheme's evidence names before it counts the rest.
const MAX_NAMED_TRACKS: usize = 2;

/// A protection scheme whose signature was found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Protection {
    /// The name in JSON, in lower case.
    pub scheme: &'static str,
    /// The name for people.
    pub name: &'static str,
    /// How firm the evidence is.
    pub confidence: Confidence,
    /// What was seen: the traces in one phrase.
    pub evidence: String,
    /// Each part of the signature, with its place.
    pub traces: Vec<Trace>,
}

/// One part of a scheme's signature, in one place.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// What was seen, such as `its text`.
    pub what: &'static str,
    /// As the machine counts.
    pub track: TrackNumber,
    /// The side.
    pub head: u8,
    /// The sector's number, if it lies in one.
    pub sector: Option<u8>,
    /// Where on the track.
    pub span: Span,
    /// The index among the disk's tracks.
    #[serde(skip)]
    pub(crate) track_index: usize,
    /// The index among the track's decoded sectors.
    #[serde(skip)]
    pub(crate) sector_index: Option<usize>,
    #[serde(skip)]
    pub(crate) accounts: Accounts,
    /// The kind of finding that marks it, where no detector would.
    #[serde(skip)]
    pub(crate) marked_as: Option<Kind>,
}

/// The findings that a trace accounts for. Protected disks wear too, so it excuses no others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Accounts {
    /// None, as a text does.
    Nothing,
    /// All on its sector.
    Sector,
    /// Those of one kind on its track.
    Kind(Kind),
    /// All on its track.
    Track,
}

/// What a scheme's `find` gives.
pub(super) struct Signature {
    confidence: Confidence,
    /// Never empty.
    traces: Vec<Trace>,
}

impl Signature {
    /// `None` without any trace.
    pub fn new(confidence: Confidence, traces: Vec<Trace>) -> Option<Self> {
        (!traces.is_empty()).then_some(Self { confidence, traces })
    }
}

impl Trace {
    /// A whole track, for all of which it accounts.
    pub(super) fn on_track(disk: &Disk, track: usize, what: &'static str) -> Self {
        Self {
            what,
            track: disk.number(track),
            head: disk.tracks()[track].position.head,
            sector: None,
            span: Span::WHOLE,
            track_index: track,
            sector_index: None,
            accounts: Accounts::Track,
            marked_as: None,
        }
    }

    /// A sector, for which it accounts.
    pub(super) fn on_sector(disk: &Disk, place: SectorRef, what: &'static str) -> Self {
        let sector = disk.sector(place);
        Self {
            sector: Some(sector.stored.id.number),
            span: sector.span,
            sector_index: Some(place.sector),
            accounts: Accounts::Sector,
            ..Self::on_track(disk, place.track, what)
        }
    }

    pub(super) fn on_tracks(disk: &Disk, tracks: &[usize], what: &'static str) -> Vec<Self> {
        tracks.iter().map(|&track| Self::on_track(disk, track, what)).collect()
    }

    pub(super) fn on_sectors(disk: &Disk, places: &[SectorRef], what: &'static str) -> Vec<Self> {
        places.iter().map(|&place| Self::on_sector(disk, place, what)).collect()
    }

    pub(super) fn accounting_for(self, accounts: Accounts) -> Self {
        Self { accounts, ..self }
    }
}

impl Protection {
    pub(super) fn new(scheme: &Scheme, signature: Signature, disk: &Disk) -> Self {
        let Signature { confidence, traces } = signature;
        let mut phrases = Vec::new();
        for alike in traces.chunk_by(|one, next| one.what == next.what) {
            let mut names: Vec<_> = alike.iter().map(|trace| disk.track_name(trace.track_index)).collect();
            names.dedup();
            phrases.push(format!("{} on {}", alike[0].what, listed(names, MAX_NAMED_TRACKS)));
        }
        Self { scheme: scheme.id, name: scheme.name, confidence, evidence: phrases.join(", and "), traces }
    }
}
