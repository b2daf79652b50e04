//! Compares the medium, and where sessions and tracks lie.

use super::{Aspect, Comparison, Fate, Pair};
use crate::optical::{Disc, Lba, Medium, Track, TrackMode};
use crate::present::text;

impl Comparison<'_> {
    pub(super) fn compare_layout(&mut self) {
        let source = self.source;
        let copy = self.copy;
        let dropped = self.pairs.iter().filter(|pair| pair.is_dropped());
        let dropped: Vec<u8> = dropped.map(|pair| pair.source.number).collect();
        if !dropped.is_empty() {
            let count = text::counted(dropped.len(), "track");
            self.lose(Aspect::Tracks, format!("{count} besides the data: {}", text::listed(dropped, 8)));
        }
        if self.pairs.iter().any(|pair| matches!(pair.fate, Fate::Merged)) {
            self.lose(Aspect::TrackDivision, "The division of the data into tracks");
        }
        if source.medium != copy.medium {
            self.lose(Aspect::Medium, format!("That the disc is a {}", source.medium.name()));
        }
        if !self.keeps_sessions() {
            let parts = if source.medium == Medium::Gd { "areas" } else { "sessions" };
            let is_finer = copy.sessions.len() > source.sessions.len();
            let words =
                if is_finer { "Which tracks share a session".into() } else { format!("The division into {parts}") };
            self.lose(Aspect::Sessions, words);
        }
        if source.first_session != copy.first_session {
            self.lose(Aspect::SessionNumbers, "Session numbers that do not start at 1");
        }
        if source.first_track != copy.first_track {
            self.lose(Aspect::TrackNumbers, "Track numbers that do not start at 1");
        }
        self.compare_addresses();
        self.compare_pregaps();
        self.compare_ends();
    }

    pub(super) fn keeps_sessions(&self) -> bool {
        let source = &self.source.sessions;
        let copy = &self.copy.sessions;
        let agrees = |pair: &Pair| {
            pair.copy().is_none_or(|copy| opens_session(self.source, pair.source) == opens_session(self.copy, copy))
        };
        let lacks_tracks = self.pairs.iter().any(|pair| pair.is_dropped());
        source.len() == copy.len() && (lacks_tracks || self.pairs.iter().all(agrees))
    }

    /// Only the first track that moves is named, since those after it move with it.
    fn compare_addresses(&mut self) {
        let Some(pair) = self.pairs.iter().copied().find(|pair| pair.shift != 0) else { return };
        let start = pair.source.start();
        let moved = pair.in_copy(start);
        let harm = if pair.source.mode == TrackMode::Audio { "" } else { ", which its file system may count on" };
        let number = pair.source.number;
        self.lose(Aspect::Addresses, format!("That track {number} starts at LBA {start} and not at {moved}{harm}"));
    }

    fn compare_pregaps(&mut self) {
        let changed = self.pairs.iter().filter(|pair| self.changes_pregap(**pair));
        let numbers: Vec<u8> = changed.map(|pair| pair.source.number).collect();
        if !numbers.is_empty() {
            self.lose(Aspect::Pregap, format!("Where the pregap starts before track {}", text::listed(numbers, 8)));
        }
    }

    fn changes_pregap(&self, pair: Pair) -> bool {
        let Some(copy) = pair.copy() else { return false };
        // These two follow from losses that have names of their own.
        let joins_sessions = opens_session(self.source, pair.source) && !opens_session(self.copy, copy);
        let comes_with_medium =
            self.source.medium.has_cd_sectors() != self.copy.medium.has_cd_sectors() && pair.source.start() == Lba(0);
        pair.source.pregap != copy.pregap && !joins_sessions && !comes_with_medium
    }

    /// Inside a session a track ends where the next one's pregap starts, so only the last can have a new end.
    fn compare_ends(&mut self) {
        for session in &self.copy.sessions {
            let is_inside =
                |pair: &&Pair| !pair.is_dropped() && session.span.contains(pair.in_copy(pair.source.start()));
            let Some(last) = self.pairs.iter().rfind(is_inside).copied() else { continue };
            let end = last.in_source(session.span.end);
            if end != last.source.span.end {
                let number = last.source.number;
                let words = format!("Where track {number} ends: it will seem to run up to LBA {}", end - 1);
                self.lose(Aspect::Length, words);
            }
        }
    }
}

fn opens_session(disc: &Disc, track: &Track) -> bool {
    disc.sessions.iter().filter_map(|session| session.tracks.first()).any(|first| first.number == track.number)
}
