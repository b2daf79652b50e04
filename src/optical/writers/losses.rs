//! What a disc has that a container may lack.

use super::placing::Placed;
use crate::optical::{Disc, Medium, Parts, RAW_SIZE, Sector, SessionType, Span, TrackFlags, TrackMode};

bitflags::bitflags! {
    /// What a container can hold, of the things that some can and some cannot.
    #[derive(Clone, Copy)]
    pub(super) struct Holds: u16 {
        const SUBCHANNEL = 1;
        const SESSIONS = 1 << 1;
        const TEXT = 1 << 2;
        const CODES = 1 << 3;
        const FLAGS = 1 << 4;
        const INDICES = 1 << 5;
        const FIRST_TRACK = 1 << 6;
        const GD = 1 << 7;
        const CD_I = 1 << 8;
        /// CTL and ADR as they stand, and not as the track's mode implies them.
        const RAW_TOC = 1 << 9;
        const SCMS = 1 << 10;
        /// What only the archive holds.
        const ARCHIVAL = 1 << 11;
    }
}

type Test = fn(&Disc) -> bool;

const FEATURES: [(Holds, &str, Test); 17] = [
    (
        Holds::SUBCHANNEL,
        "The subchannel, with any protection in it (CCD, TOC, CHD and SSX keep it; SBI and LSD its anomalies)",
        |disc| !disc.stored_subchannel().is_empty(),
    ),
    (Holds::SESSIONS, "The division into sessions", |disc| disc.sessions.len() > 1 && disc.medium != Medium::Gd),
    (Holds::GD, "That the disc is a GD-ROM", |disc| disc.medium == Medium::Gd),
    (Holds::ARCHIVAL, "The data position measurement (DPM)", |disc| disc.dpm.is_some()),
    (Holds::ARCHIVAL, "The disc structures", |disc| !disc.structures.is_empty()),
    (Holds::ARCHIVAL, "The C2 flags", |disc| disc.pieces(disc.span()).any(|piece| piece.fragment.c2.is_some())),
    (Holds::TEXT, "CD-TEXT", |disc| {
        disc.sessions.iter().any(|session| !session.languages.is_empty())
            || disc.tracks().any(|track| !track.languages.is_empty())
    }),
    (Holds::CODES, "The catalogue number and ISRCs", |disc| {
        disc.sessions.iter().any(|session| session.catalog.is_some()) || disc.tracks().any(|track| track.isrc.is_some())
    }),
    (Holds::FLAGS, "Track flags", |disc| {
        disc.tracks().any(|track| track.flags.intersects(!(TrackFlags::DATA | TrackFlags::SCMS)))
    }),
    (Holds::SCMS, "The SCMS flag", |disc| disc.tracks().any(|track| track.flags.contains(TrackFlags::SCMS))),
    (Holds::INDICES, "Indices after index 1", |disc| disc.tracks().any(|track| !track.indices.is_empty())),
    (Holds::FIRST_TRACK, "Track numbers that do not start at 1", |disc| disc.first_track != 1),
    (Holds::ARCHIVAL, "Session numbers that do not start at 1", |disc| disc.first_session != 1),
    (Holds::CD_I, "That the disc is a CD-i", |disc| {
        disc.sessions.iter().any(|session| session.session_type() == SessionType::CdI)
    }),
    (Holds::RAW_TOC, "A table of contents whose CTL or ADR contradicts the tracks", |disc| {
        disc.tracks()
            .any(|track| track.adr != 1 || track.flags.contains(TrackFlags::DATA) == (track.mode == TrackMode::Audio))
    }),
    (Holds::ARCHIVAL, "The false entries of the table of contents", |disc| !disc.false_entries.is_empty()),
    (Holds::ARCHIVAL, "Notes, and anything else that was added to the archive", |disc| {
        let sessions = disc.sessions.iter().map(|session| &session.annex);
        !sessions.chain(disc.tracks().map(|track| &track.annex)).chain([&disc.annex]).all(|annex| annex.is_empty())
    }),
];

impl Holds {
    /// What `disc` has beyond these.
    pub fn losses(self, disc: &Disc) -> Vec<String> {
        let lost = FEATURES.iter().filter(|(feature, _, has)| !self.contains(*feature) && has(disc));
        lost.map(|(_, name, _)| (*name).to_owned()).collect()
    }

    /// The same for a container of raw sectors, which writes `written` of each track.
    pub fn raw_losses(self, disc: &Disc, tracks: &[Placed], written: fn(&Placed) -> Span) -> Vec<String> {
        let mut losses = self.losses(disc);
        let has_content = |sector: Sector| {
            let is_blank = sector.data().iter().all(|&byte| byte == 0) && sector.failures().is_empty();
            !is_blank && !sector.is_missing()
        };
        let hiding = tracks.iter().filter(|placed| disc.sectors(placed.implied()).flatten().any(has_content));
        losses.extend(
            hiding.map(|placed| format!("What the pregap at LBA {} holds, which is not blank", placed.implied())),
        );
        let pieces = || tracks.iter().flat_map(|placed| disc.pieces(written(placed)));
        if pieces().any(|piece| usize::from(piece.fragment.main_size()) < RAW_SIZE) {
            losses.push(
                "Which gaps, headers and checksums were never stored: they are generated, and will look stored".into(),
            );
        }
        let lacks_subchannel =
            pieces().any(|piece| piece.fragment.subchannel().is_none_or(|(_, form)| form.parts() != Parts::SUBCHANNEL));
        if self.contains(Self::SUBCHANNEL) && !disc.stored_subchannel().is_empty() && lacks_subchannel {
            losses.push(
                "Which parts of the subchannel were never stored: they are generated, and will look stored".into(),
            );
        }
        losses
    }
}

/// The loss in a container that has one catalogue number for the whole disc.
pub(super) fn later_catalogs(disc: &Disc) -> Option<String> {
    let differs = disc.sessions.iter().any(|session| session.catalog.is_some() && session.catalog() != catalog(disc));
    differs.then(|| "The catalogue numbers of later sessions".to_owned())
}

pub(super) fn catalog(disc: &Disc) -> Option<&str> {
    disc.sessions.iter().find_map(|session| session.catalog()).filter(|digits| is_code(digits))
}

/// Whether a code can stand in a sheet as it is. An image may hold anything in that place.
pub(super) fn is_code(code: &str) -> bool {
    !code.is_empty() && code.bytes().all(|symbol| symbol.is_ascii_alphanumeric())
}
