//! Changing a session, before it joins a disc or inside [`Disc::edit_session`](crate::optical::Disc::edit_session).

use super::{EditError, Result};
use crate::base::notes::{Note, PartKey};
use crate::optical::{Language, Session, SessionType, Track};

impl Session {
    /// Puts a track at `position`, counted from 0 within the session.
    pub fn insert_track(&mut self, position: usize, track: Track) -> Result {
        super::insert(&mut self.tracks, position, track)
    }

    /// Adds a track after the last.
    pub fn push_track(&mut self, track: Track) {
        self.tracks.push(track);
    }

    /// Declares the type; `None` lets the tracks decide.
    pub fn set_type(&mut self, session_type: Option<SessionType>) {
        self.declared_type = session_type;
    }

    /// Sets or clears the media catalogue number.
    pub fn set_catalog(&mut self, catalog: Option<&str>) -> Result {
        if catalog.is_some_and(|digits| digits.len() != 13 || !digits.bytes().all(|digit| digit.is_ascii_digit())) {
            return Err(EditError::Catalog);
        }
        self.catalog = catalog.map(str::to_owned);
        Ok(())
    }

    /// Sets the sectors of lead-out and lead-in before the next session; `None` stands for the usual number.
    pub fn set_lead_out(&mut self, sectors: Option<u32>) {
        self.declared_lead_out = sectors;
    }

    /// Adds CD-TEXT in a further language.
    pub fn add_language(&mut self, language: Language) -> Result {
        super::add_language(&mut self.languages, language)
    }

    /// Takes out the CD-TEXT in one language.
    pub fn remove_language(&mut self, code: u8) -> Result<Language> {
        super::remove_language(&mut self.languages, code)
    }

    /// The notes on this session, which only an archive can hold.
    pub fn notes(&self) -> Vec<Note> {
        self.annex.notes()
    }

    pub(crate) fn key(&self) -> PartKey {
        ("session", self.number.into())
    }

    /// Replaces the notes.
    pub fn set_notes(&mut self, notes: &[Note]) {
        self.annex.set_notes(notes);
    }
}
