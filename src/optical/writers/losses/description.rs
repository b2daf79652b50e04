//! Compares all that is said about the disc, its sessions and its tracks.

use std::collections::BTreeMap;

use super::{Aspect, Comparison, Pair};
use crate::Result;
use crate::base::notes::Annex;
use crate::optical::model::remarks;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Disc, Language, Lba, Parts, QFrame, Session, TextField, Track, TrackFlags, TrackMode};
use crate::present::text;

/// The flags that are told apart from the others.
const SPECIAL_FLAGS: TrackFlags = TrackFlags::DATA.union(TrackFlags::SCMS);

impl<'a> Comparison<'a> {
    pub(super) fn compare_description(&mut self) -> Result<()> {
        let copy = self.copy;
        let Disc {
            sessions,
            structures,
            dpm,
            q_patches,
            false_entries,
            annex,
            // These are compared with the layout.
            medium: _,
            first_session: _,
            first_track: _,
            start: _,
            // These tell of the files and of work done, and not of the disc.
            provenance: _,
            contents: _,
        } = self.source;
        self.compare_q_frames(q_patches)?;
        self.compare_modes();
        for (position, session) in sessions.iter().enumerate() {
            self.compare_session(session, self.host_of(position));
        }
        for pair in self.pairs.clone() {
            self.compare_track(pair);
        }
        if *dpm != copy.dpm {
            self.lose(Aspect::Dpm, "The data position measurement (DPM)");
        }
        if *structures != copy.structures {
            self.lose(Aspect::Structures, "The disc structures");
        }
        if *false_entries != copy.false_entries {
            self.lose(Aspect::FalseEntries, "The false entries of the table of contents");
        }
        self.compare_annexes(annex, &copy.annex);
        Ok(())
    }

    fn compare_q_frames(&mut self, frames: &BTreeMap<Lba, QFrame>) -> Result<()> {
        let mut lost = Vec::new();
        for (lba, frame) in frames {
            if !self.keeps_q_frame(*lba, *frame)? {
                lost.push(*lba);
            }
        }
        if !lost.is_empty() {
            let count = text::counted(lost.len(), "Q frame");
            let places = text::listed(lost.into_iter().collect::<SpanSet>().spans(), 3);
            let words = format!("{count} of the subchannel's SBI or LSD file, with any protection: LBA {places}");
            self.lose(Aspect::QFrames, words);
        }
        Ok(())
    }

    fn keeps_q_frame(&self, lba: Lba, frame: QFrame) -> Result<bool> {
        let pair = self.pairs.iter().find(|pair| pair.source.span.contains(lba) && !pair.is_dropped());
        let Some(lba) = pair.map(|pair| pair.in_copy(lba)) else { return Ok(false) };
        if let Some(patch) = self.copy.q_patches.get(&lba) {
            return Ok(*patch == frame);
        }
        let fragment = self.copy.track_at(lba).and_then(|track| track.fragment_at(lba));
        let form = fragment.and_then(|(_, fragment)| fragment.subchannel()).map(|(_, form)| form);
        let stores_q = form.is_some_and(|form| form.parts().contains(Parts::SUB_Q));
        Ok(stores_q && self.copy.sector(lba)?.subchannel.q() == frame)
    }

    fn compare_modes(&mut self) {
        for pair in self.pairs.clone() {
            if let Some(copy) = pair.copy().filter(|copy| copy.mode != pair.source.mode) {
                let old = pair.source.mode.name();
                let new = copy.mode.name();
                self.lose(Aspect::Mode, format!("That track {} is {old}: it will read as {new}", pair.source.number));
            }
        }
    }

    /// The session of the copy in which the one at `position` of the source ends up.
    fn host_of(&self, position: usize) -> Option<&'a Session> {
        let span = self.source.sessions[position].span;
        let mut inside = self.pairs.iter().filter(|pair| span.contains(pair.source.start()));
        self.copy.session_at(inside.find_map(|pair| pair.copy())?.start())
    }

    fn compare_session(&mut self, session: &Session, host: Option<&Session>) {
        let Session {
            catalog,
            languages,
            annex,
            lead_out,
            number,
            // These two count by their effect, on the type and on `lead_out`.
            declared_type: _,
            declared_lead_out: _,
            // These are compared with the layout.
            tracks: _,
            span: _,
        } = session;
        let blank = Session::default();
        let copy = host.unwrap_or(&blank);
        // A type that only follows from the tracks is no loss of its own.
        let is_declared = contradicts_tracks(session) || contradicts_tracks(copy);
        if is_declared && session.session_type() != copy.session_type() {
            let name = session.session_type().name();
            self.lose(Aspect::SessionType, format!("That session {number} is of the type {name}"));
        }
        if self.keeps_sessions() && *lead_out != copy.lead_out {
            self.lose(Aspect::LeadOut, format!("The length of the lead-out after session {number}"));
        }
        self.compare_text(languages, &copy.languages);
        if catalog.is_some() && *catalog != copy.catalog {
            let which = if self.source.sessions.len() > 1 { format!(" of session {number}") } else { String::new() };
            self.lose(Aspect::Catalog, format!("The catalogue number{which}"));
        }
        self.compare_annexes(annex, &copy.annex);
    }

    fn compare_track(&mut self, pair: Pair) {
        let Track {
            mode,
            flags,
            adr,
            isrc,
            indices,
            languages,
            annex,
            // These are compared with the layout and the storage.
            number: _,
            pregap: _,
            span: _,
            fragments: _,
            fragment_spans: _,
        } = pair.source;
        let blank = Track::new(*mode);
        let copy = pair.copy().unwrap_or(&blank);
        self.compare_text(languages, &copy.languages);
        if *isrc != copy.isrc {
            self.lose(Aspect::Isrc, "ISRCs");
        }
        if *flags - SPECIAL_FLAGS != copy.flags - SPECIAL_FLAGS {
            self.lose(Aspect::Flags, "Track flags");
        }
        if flags.contains(TrackFlags::SCMS) != copy.flags.contains(TrackFlags::SCMS) {
            self.lose(Aspect::Scms, "The SCMS flag");
        }
        if *adr != copy.adr || has_false_data_flag(pair.source) != has_false_data_flag(copy) {
            self.lose(Aspect::RawToc, "A table of contents whose CTL or ADR contradicts the tracks");
        }
        if *indices != copy.indices {
            self.lose(Aspect::Indices, "Indices after index 1");
        }
        self.compare_annexes(annex, &copy.annex);
    }

    fn compare_text(&mut self, source: &[Language], copy: &[Language]) {
        for Language { code, fields } in source {
            let copied = copy.iter().find(|language| language.code == *code);
            for (field, text) in fields {
                let copied = copied.and_then(|language| language.fields.get(field));
                if text != copied.map_or("", String::as_str) {
                    self.lose_text(*field);
                }
            }
        }
    }

    fn lose_text(&mut self, field: TextField) {
        let of_sessions = self.copy.sessions.iter().map(|session| &session.languages);
        let mut all = of_sessions.chain(self.copy.tracks().map(|track| &track.languages));
        if all.all(Vec::is_empty) {
            self.lose(Aspect::Text, "CD-TEXT");
        } else {
            self.lose(Aspect::Text, format!("Some of the CD-TEXT in the field \"{}\"", field.name()));
        }
    }

    fn compare_annexes(&mut self, source: &Annex, copy: &Annex) {
        if !remarks::of(source).eq(remarks::of(copy)) {
            self.lose(Aspect::Remarks, "The remarks of the cue sheet (CUE and SSX keep them)");
        }
        let rest = remarks::without(source);
        if !rest.is_empty() && rest != remarks::without(copy) {
            self.lose(Aspect::Notes, "Notes, and anything else that was added to the archive");
        }
    }
}

fn contradicts_tracks(session: &Session) -> bool {
    session.session_type() != Session::new(session.tracks.clone()).session_type()
}

fn has_false_data_flag(track: &Track) -> bool {
    track.flags.contains(TrackFlags::DATA) == (track.mode == TrackMode::Audio)
}
