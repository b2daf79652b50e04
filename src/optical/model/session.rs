//! A session: tracks between one lead-in and one lead-out.

use crate::base::notes::Annex;
use crate::optical::{Language, Span, Track, TrackMode};

/// The disc type that a session's lead-in declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SessionType {
    /// Audio alone.
    CdDa,
    /// Mode 1 data.
    CdRom,
    /// CD-i.
    CdI,
    /// Mode 2 data.
    CdRomXa,
}

impl SessionType {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::CdDa => "CD-DA",
            Self::CdRom => "CD-ROM",
            Self::CdI => "CD-i",
            Self::CdRomXa => "CD-ROM XA",
        }
    }
}

/// Tracks that were recorded together.
#[derive(Clone, Debug, Default)]
pub struct Session {
    /// `None` lets the tracks decide.
    pub(crate) declared_type: Option<SessionType>,
    pub(crate) catalog: Option<String>,
    /// `None` stands for the usual length.
    pub(crate) declared_lead_out: Option<u32>,
    pub(crate) tracks: Vec<Track>,
    pub(crate) languages: Vec<Language>,
    pub(crate) annex: Annex,
    // The disc fills in the rest.
    pub(crate) number: u8,
    pub(crate) span: Span,
    pub(crate) lead_out: u32,
}

impl Session {
    pub(crate) const FIRST_LEAD_OUT: u32 = 6750;
    pub(crate) const LATER_LEAD_OUT: u32 = 2250;
    pub(crate) const LEAD_IN: u32 = 4500;

    /// The usual lead-out and lead-in after the session at `position`.
    pub(crate) fn usual_lead_out(position: usize) -> u32 {
        Self::LEAD_IN + if position == 0 { Self::FIRST_LEAD_OUT } else { Self::LATER_LEAD_OUT }
    }

    /// A session of these tracks.
    pub fn new(tracks: Vec<Track>) -> Self {
        Self { tracks, ..Self::default() }
    }

    /// The number on the disc.
    pub fn number(&self) -> u8 {
        self.number
    }

    /// The declared type, or else the one that the tracks imply.
    pub fn session_type(&self) -> SessionType {
        let has = |mode| self.tracks.iter().any(|track| track.mode == mode);
        self.declared_type.unwrap_or(if has(TrackMode::Mode2) {
            SessionType::CdRomXa
        } else if has(TrackMode::Mode1) || has(TrackMode::Mode2Formless) {
            SessionType::CdRom
        } else {
            SessionType::CdDa
        })
    }

    /// The media catalogue number.
    pub fn catalog(&self) -> Option<&str> {
        self.catalog.as_deref()
    }

    /// The sectors between this session's last track and the next session's first pregap: lead-out and lead-in.
    /// 0 in the last session.
    pub fn lead_out(&self) -> u32 {
        self.lead_out
    }

    /// The sectors of the tracks.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The tracks, in order.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// CD-TEXT about the whole session.
    pub fn languages(&self) -> &[Language] {
        &self.languages
    }
}
