//! Changing a track, before it joins a disc or inside [`Disc::edit_track`](crate::optical::Disc::edit_track).

use super::{EditError, Result};
use crate::Note;
use crate::base::notes::{PartKey, SECTOR};
use crate::optical::{Fragment, Language, Lba, Span, Track, TrackFlags, TrackMode};

impl Track {
    /// Sets what the sectors are meant to be, and the flag that tells data from audio with it.
    pub fn set_mode(&mut self, mode: TrackMode) {
        self.mode = mode;
        self.flags.set(TrackFlags::DATA, mode != TrackMode::Audio);
    }

    /// Sets every flag.
    pub fn set_flags(&mut self, flags: TrackFlags) {
        self.flags = flags;
    }

    /// Sets the four flags of the CTL field.
    pub fn set_control(&mut self, control: u8) -> Result {
        self.flags = TrackFlags::from_control(four_bits(control)?) | (self.flags & TrackFlags::SCMS);
        Ok(())
    }

    /// Sets the ADR field of the table of contents.
    pub fn set_adr(&mut self, adr: u8) -> Result {
        self.adr = four_bits(adr)?;
        Ok(())
    }

    /// Sets or clears the recording code.
    pub fn set_isrc(&mut self, isrc: Option<&str>) -> Result {
        let fits = |(at, symbol): (usize, u8)| symbol.is_ascii_digit() || (at < 5 && symbol.is_ascii_uppercase());
        if isrc.is_some_and(|code| code.len() != 12 || !code.bytes().enumerate().all(fits)) {
            return Err(EditError::Isrc);
        }
        self.isrc = isrc.map(str::to_owned);
        Ok(())
    }

    /// Sets the track start: index 1 comes after this many of the track's sectors. Later indices move with it.
    pub fn set_pregap(&mut self, sectors: u32) {
        self.pregap = sectors;
    }

    /// Starts a further index this many sectors after index 1. Those after it are numbered anew.
    pub fn add_index(&mut self, offset: u32) -> Result {
        match self.indices.binary_search(&offset) {
            Err(position) if offset > 0 => super::insert(&mut self.indices, position, offset),
            _ => Err(EditError::IndexExists(offset)),
        }
    }

    /// Joins index 2 or a later one to the index before it.
    pub fn remove_index(&mut self, number: u8) -> Result {
        let position = usize::from(number).checked_sub(2).filter(|position| *position < self.indices.len());
        self.indices.remove(position.ok_or(EditError::NoIndex(number))?);
        Ok(())
    }

    /// Puts a fragment at `position`, counted from 0.
    pub fn insert_fragment(&mut self, position: usize, fragment: Fragment) -> Result {
        let length = fragment.length;
        super::insert(&mut self.fragments, position, fragment)?;
        self.move_sector_notes(position, 0, length);
        Ok(())
    }

    /// Adds a fragment after the last.
    pub fn push_fragment(&mut self, fragment: Fragment) {
        self.fragments.push(fragment);
    }

    /// Takes out the fragment at `position`, counted from 0.
    pub fn remove_fragment(&mut self, position: usize) -> Result<Fragment> {
        if position >= self.fragments.len() {
            return Err(EditError::Position { position, len: self.fragments.len() });
        }
        let fragment = self.fragments.remove(position);
        self.move_sector_notes(position, fragment.length, 0);
        Ok(fragment)
    }

    /// Takes out the fragment that holds `lba` on a disc. Unlike [`remove_fragment`](Self::remove_fragment), it moves
    /// the track start and the indices so that they keep to their sectors.
    pub fn cut_fragment(&mut self, lba: Lba) -> Result {
        let position =
            self.fragment_spans.iter().position(|span| span.contains(lba)).ok_or(EditError::NoSector(lba))?;
        let cut = self.fragment_spans[position];
        let start = self.start();
        let left_before = |end: Lba| Span { end, ..self.span }.len() - Span { end: end.min(cut.end), ..cut }.len();
        let pregap = left_before(start);
        let length = left_before(self.span.end);
        let moved = self.indices.iter().map(|offset| left_before(start + *offset) - pregap);
        self.indices = moved.filter(|offset| (1..length - pregap).contains(offset)).collect();
        self.indices.dedup();
        self.pregap = pregap;
        self.remove_fragment(position).map(drop)
    }

    /// Adds CD-TEXT in a further language.
    pub fn add_language(&mut self, language: Language) -> Result {
        super::add_language(&mut self.languages, language)
    }

    /// Takes out the CD-TEXT in one language.
    pub fn remove_language(&mut self, code: u8) -> Result<Language> {
        super::remove_language(&mut self.languages, code)
    }

    /// The notes on this track, which only an archive can hold.
    pub fn notes(&self) -> Vec<Note> {
        self.annex.notes()
    }

    /// Replaces the notes.
    pub fn set_notes(&mut self, notes: &[Note]) {
        self.annex.set_notes(notes);
    }

    pub(crate) fn key(&self) -> PartKey {
        ("track", self.number.into())
    }

    /// Sectors are counted from the track's first, so that their notes move with the track.
    pub(crate) fn sector_key(&self, lba: Lba) -> PartKey {
        (SECTOR, (lba - self.span.start).into())
    }

    fn move_sector_notes(&mut self, position: usize, removed: u32, inserted: u32) {
        let start: i64 = self.fragments[..position].iter().map(|fragment| i64::from(fragment.length)).sum();
        let removed = i64::from(removed);
        let inserted = i64::from(inserted);
        let moved = std::mem::take(&mut self.annex.parts).into_iter().filter_map(|((tag, at), annex)| {
            if tag != SECTOR || at < start {
                return Some(((tag, at), annex));
            }
            (at >= start + removed).then_some(((tag, at - removed + inserted), annex))
        });
        self.annex.parts = moved.collect();
    }
}

fn four_bits(value: u8) -> Result<u8> {
    if value < 16 { Ok(value) } else { Err(EditError::FourBits(value)) }
}
