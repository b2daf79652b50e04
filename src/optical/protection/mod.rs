//! Names copy protection from the traces that it leaves in an image. One file per scheme.

mod altered_q;
mod datel;
mod laserlock;
mod libcrypt;
mod protectcd;
mod ring_protech;
mod safedisc;
mod securom;
mod smarte;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::evidence::{Evidence, Ruling};
use super::model::span_set::SpanSet;
use super::{Check, Checks, Entry, Span, TrackMode};
use crate::volume::System;
use crate::{Class, Confidence};

/// A copy protection scheme for discs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Sony's altered Q frames on PAL PlayStation discs.
    LibCrypt,
    /// The generations of SecuROM that alter Q frames.
    SecuRom,
    /// SafeDisc and SafeDisc Lite.
    SafeDisc,
    /// LaserLock.
    LaserLock,
    /// Ring PROTECH, also sold as ProRing.
    RingProtech,
    /// VOB ProtectCD.
    ProtectCd,
    /// SmartE.
    SmartE,
    /// The unreadable run of Datel's PlayStation 2 CDs.
    Datel,
}

/// What an image must store for a scheme to show.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needs {
    Subchannel,
    RawSectors,
}

struct Definition {
    /// The name in JSON, which never changes.
    id: &'static str,
    name: &'static str,
    needs: Needs,
    detect: fn(&Evidence) -> Option<Protection>,
}

impl Scheme {
    /// The schemes that are looked for. Of two that are equally sure, the earlier explains a failure.
    const ALL: [Self; 8] = [
        Self::LibCrypt,
        Self::SecuRom,
        Self::SafeDisc,
        Self::LaserLock,
        Self::RingProtech,
        Self::ProtectCd,
        Self::SmartE,
        Self::Datel,
    ];

    /// The name for people.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    fn definition(self) -> Definition {
        use Needs::{RawSectors, Subchannel};
        match self {
            Self::LibCrypt => {
                Definition { id: "libcrypt", name: "LibCrypt", needs: Subchannel, detect: libcrypt::detect }
            }
            Self::SecuRom => Definition { id: "securom", name: "SecuROM", needs: Subchannel, detect: securom::detect },
            Self::SafeDisc => {
                Definition { id: "safedisc", name: "SafeDisc", needs: RawSectors, detect: safedisc::detect }
            }
            Self::LaserLock => {
                Definition { id: "laserlock", name: "LaserLock", needs: RawSectors, detect: laserlock::detect }
            }
            Self::RingProtech => {
                Definition { id: "ring protech", name: "Ring PROTECH", needs: RawSectors, detect: ring_protech::detect }
            }
            Self::ProtectCd => {
                Definition { id: "protectcd", name: "ProtectCD", needs: RawSectors, detect: protectcd::detect }
            }
            Self::SmartE => Definition { id: "smarte", name: "SmartE", needs: RawSectors, detect: smarte::detect },
            Self::Datel => Definition { id: "datel", name: "Datel", needs: RawSectors, detect: datel::detect },
        }
    }
}

/// A scheme that left a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Protection {
    /// The scheme.
    pub scheme: Scheme,
    /// Its name, with the variant where one is known.
    pub name: &'static str,
    /// How firm the evidence is. What is only possible turns no damage into protection.
    pub confidence: Confidence,
    /// The trace in a few words.
    pub summary: String,
    /// Each piece of evidence in words.
    pub evidence: Vec<String>,
    /// LibCrypt's key.
    pub key: Option<u16>,
    /// The sectors that it alters.
    pub(crate) sectors: SpanSet,
    rulings: Vec<Ruling>,
}

impl Protection {
    fn new(scheme: Scheme, confidence: Confidence, summary: impl Into<String>) -> Self {
        Self {
            scheme,
            name: scheme.name(),
            confidence,
            summary: summary.into(),
            evidence: Vec::new(),
            key: None,
            sectors: SpanSet::default(),
            rulings: Vec::new(),
        }
    }

    fn because(mut self, evidence: impl IntoIterator<Item = String>) -> Self {
        self.evidence.extend(evidence);
        self
    }

    /// Claims the failures of `kinds` in `sectors`, unless the scheme is only possible.
    fn explaining(mut self, kinds: impl Into<Checks>, sectors: SpanSet, reason: &str) -> Self {
        if self.confidence > Confidence::Possible {
            self.sectors = self.sectors.union(&sectors);
            self.rulings.push(Ruling::new(Class::Protection, kinds, sectors, format!("{}: {reason}", self.name)));
        }
        self
    }

    /// The sectors that it alters.
    pub fn spans(&self) -> &[Span] {
        self.sectors.spans()
    }
}

impl Serialize for Protection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("scheme", self.scheme.definition().id)?;
        map.serialize_entry("name", self.name)?;
        map.serialize_entry("confidence", &self.confidence)?;
        if let Some(key) = self.key {
            map.serialize_entry("key", &format!("{key:04X}"))?;
        }
        map.serialize_entry("summary", &self.summary)?;
        map.serialize_entry("evidence", &self.evidence)?;
        map.serialize_entry("sectors", &self.sectors)?;
        map.end()
    }
}

/// Schemes that the image can neither show nor rule out.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct CannotTell {
    pub schemes: Vec<&'static str>,
    pub reason: &'static str,
}

impl fmt::Display for CannotTell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.schemes.join(", "), self.reason)
    }
}

/// The schemes that left a trace, the surest first, and their rulings.
pub(super) fn detect(evidence: &Evidence) -> (Vec<Protection>, Vec<Ruling>) {
    let mut found: Vec<_> = Scheme::ALL.iter().filter_map(|scheme| (scheme.definition().detect)(evidence)).collect();
    found.sort_by_key(|protection| std::cmp::Reverse(protection.confidence));
    let rulings = found.iter_mut().flat_map(|protection| std::mem::take(&mut protection.rulings)).collect();
    (found, rulings)
}

pub(super) fn cannot_tell(evidence: &Evidence, system: Option<&System>, found: &[Protection]) -> Vec<CannotTell> {
    let disc = evidence.disc;
    // The consoles with DVDs of their own know none of these schemes.
    if disc.tracks().all(|track| track.mode() == TrackMode::Audio) || system.is_some_and(|system| system.is_dvd) {
        return Vec::new();
    }
    let mut all = Vec::new();
    if disc.medium().has_cd_sectors() && !evidence.has_usable_q() {
        all.push(CannotTell { schemes: still_open(Needs::Subchannel, found), reason: "no usable subchannel" });
    }
    if !evidence.has_checked(Check::Sync) {
        all.push(CannotTell { schemes: still_open(Needs::RawSectors, found), reason: "no raw sectors" });
    }
    if disc.dpm().is_none() {
        all.push(CannotTell { schemes: vec!["density schemes"], reason: "no DPM" });
    }
    all.retain(|open| !open.schemes.is_empty());
    all
}

/// The names of the schemes that need what the image lacks, and were not found all the same.
fn still_open(lacking: Needs, found: &[Protection]) -> Vec<&'static str> {
    let mut names = Vec::new();
    for scheme in Scheme::ALL {
        let is_named = found.iter().any(|trace| trace.scheme == scheme && trace.confidence > Confidence::Possible);
        if scheme.definition().needs == lacking && !is_named {
            names.push(scheme.name());
        }
    }
    names
}

/// Says why a scheme whose files are there shows no bad sectors.
fn no_trace(evidence: &Evidence) -> String {
    if evidence.has_checked(Check::Edc) {
        "the bad sectors that go with it are not there, as in a corrected copy".to_owned()
    } else {
        "the image stores no checksums, so it cannot show the bad sectors that go with it".to_owned()
    }
}

fn unreadable_in_file(evidence: &Evidence, name: &str) -> SpanSet {
    // A hostile volume can give a file any number of extents, so they are asked about as one.
    let extents: SpanSet = evidence.file(name).into_iter().flat_map(Entry::spans).collect();
    let hull =
        extents.spans().first().zip(extents.spans().last()).map(|(first, last)| Span { end: last.end, ..*first });
    evidence.unreadable_in(hull.unwrap_or_default()).common(&extents)
}
