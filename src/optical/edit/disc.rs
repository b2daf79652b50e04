//! The edits of a whole disc.

use std::sync::Arc;

use super::{EditError, Recorder, Result};
use crate::base::notes::{Annex, Note, PartKey};
use crate::optical::{
    BLOCK_SIZE, Disc, Dpm, Fragment, Lba, Medium, Parts, Sector, SectorType, Session, Structure, Track, TrackMode,
};

impl Disc {
    /// The disc with a session at `position`, counted from 0.
    pub fn with_session(&self, position: usize, session: Session) -> Result<Self> {
        self.changed(|disc| super::insert(&mut disc.sessions, position, session))
    }

    /// The disc without the session of this number.
    pub fn without_session(&self, number: u8) -> Result<Self> {
        let position = self.session_position(number)?;
        self.set(|disc| drop(disc.sessions.remove(position)))
    }

    /// The disc with a track after the last, in a first session if there is none yet.
    pub fn with_track(&self, track: Track) -> Result<Self> {
        self.set(|disc| match disc.sessions.last_mut() {
            Some(session) => session.push_track(track),
            None => disc.sessions.push(Session::new(vec![track])),
        })
    }

    /// The disc without the track of this number.
    pub fn without_track(&self, number: u8) -> Result<Self> {
        self.track(number).ok_or(EditError::NoTrack(number))?;
        self.set(|disc| {
            disc.sessions.iter_mut().for_each(|session| session.tracks.retain(|track| track.number != number))
        })
    }

    /// The disc after `change` has been made to one session.
    pub fn edit_session(&self, number: u8, change: impl FnOnce(&mut Session) -> Result) -> Result<Self> {
        let position = self.session_position(number)?;
        self.changed(|disc| change(&mut disc.sessions[position]))
    }

    /// The disc after `change` has been made to one track.
    pub fn edit_track(&self, number: u8, change: impl FnOnce(&mut Track) -> Result) -> Result<Self> {
        self.changed(|disc| {
            let mut tracks = disc.sessions.iter_mut().flat_map(|session| &mut session.tracks);
            change(tracks.find(|track| track.number == number).ok_or(EditError::NoTrack(number))?)
        })
    }

    /// The same content on another kind of disc.
    pub fn with_medium(&self, medium: Medium) -> Result<Self> {
        self.set(|disc| disc.medium = medium)
    }

    /// The disc with its sessions numbered from `number`.
    pub fn with_first_session(&self, number: u8) -> Result<Self> {
        self.set(|disc| disc.first_session = number)
    }

    /// The disc with its tracks numbered from `number`.
    pub fn with_first_track(&self, number: u8) -> Result<Self> {
        self.set(|disc| disc.first_track = number)
    }

    /// The disc with its first pregap starting at `start`. Stored headers and Q frames keep their old addresses.
    pub fn with_start(&self, start: Lba) -> Result<Self> {
        self.set(|disc| disc.start = start)
    }

    /// The disc with this data position measurement, or with none.
    pub fn with_dpm(&self, dpm: Option<Dpm>) -> Result<Self> {
        if dpm.as_ref().is_some_and(|dpm| dpm.resolution == 0) {
            return Err(EditError::DpmResolution);
        }
        self.set(|disc| disc.dpm = dpm.map(Arc::new))
    }

    /// The disc with a structure, in place of any of the same layer and type.
    pub fn with_structure(&self, structure: Structure) -> Result<Self> {
        let position = self.structure_position(structure.layer, structure.kind);
        self.set(|disc| match position {
            Ok(position) => disc.structures[position] = structure,
            Err(_) => disc.structures.push(structure),
        })
    }

    /// The disc without one structure.
    pub fn without_structure(&self, layer: u8, kind: u8) -> Result<Self> {
        let position = self.structure_position(layer, kind)?;
        self.set(|disc| drop(disc.structures.remove(position)))
    }

    /// The disc with a sector put back at its address.
    pub fn with_sector(&self, sector: Sector) -> Result<Self> {
        self.with_sectors([sector])
    }

    /// The disc with each sector put back at its address, in time linear in their number and the fragments'.
    ///
    /// The sectors may come from another disc. What is stored in each is stored in the result, and what is generated
    /// or missing stays so. Beyond a few megabytes they are kept in a temporary file.
    pub fn with_sectors(&self, sectors: impl IntoIterator<Item = Sector>) -> Result<Self> {
        let mut recorder = Recorder::new("edited sectors");
        for sector in sectors {
            let track = self.track_at(sector.lba).ok_or(EditError::NoSector(sector.lba))?;
            if (sector.sector_type == SectorType::Block) == self.medium.has_cd_sectors() {
                return Err(EditError::NotOnMedium { medium: self.medium, what: "a sector of another kind of disc" });
            }
            recorder.record_sector(&sector, track.mode)?;
        }
        recorder.apply(self.for_editing())
    }

    /// The disc with one more sector at the end of a track. Later tracks move up by one.
    pub fn with_appended_sector(&self, track: u8, sector: Sector) -> Result<Self> {
        let longer = self.edit_track(track, |track| {
            if sector.lba != track.span.end {
                return Err(EditError::NotNext { expected: track.span.end, given: sector.lba });
            }
            track.push_fragment(Fragment::gap(1));
            Ok(())
        })?;
        longer.with_sector(sector)
    }

    /// The notes on the disc as a whole, which only an archive can hold.
    pub fn notes(&self) -> Vec<Note> {
        self.annex.notes()
    }

    /// The disc with these notes in place of its own.
    pub fn with_notes(&self, notes: &[Note]) -> Self {
        let mut disc = self.clone();
        disc.annex.set_notes(notes);
        disc
    }

    /// The notes on one sector.
    pub fn sector_notes(&self, lba: Lba) -> Vec<Note> {
        let annex = self.track_at(lba).and_then(|track| track.annex.part(&[track.sector_key(lba)]));
        annex.map(|annex| annex.notes()).unwrap_or_default()
    }

    /// The disc with these notes in place of those on one sector.
    pub fn with_sector_notes(&self, lba: Lba, notes: &[Note]) -> Result<Self> {
        self.edit_track(self.track_at(lba).ok_or(EditError::NoSector(lba))?.number, |track| {
            let key = track.sector_key(lba);
            track.annex.part_mut(&[key]).set_notes(notes);
            Ok(())
        })
    }

    /// The annex of the `session` or `track` with a number.
    pub(crate) fn annex_of(&self, key: PartKey) -> Option<&Annex> {
        let sessions = self.sessions.iter().map(|session| (session.key(), &session.annex));
        let mut all = sessions.chain(self.tracks().map(|track| (track.key(), &track.annex)));
        all.find(|(known, _)| *known == key).map(|(_, annex)| annex)
    }

    pub(crate) fn with_annex_of(&self, key: PartKey, change: impl Fn(&Annex) -> Annex) -> Self {
        let mut disc = self.clone();
        for session in &mut disc.sessions {
            if session.key() == key {
                session.annex = change(&session.annex);
            }
            session
                .tracks
                .iter_mut()
                .filter(|track| track.key() == key)
                .for_each(|track| track.annex = change(&track.annex));
        }
        disc
    }

    fn session_position(&self, number: u8) -> Result<usize> {
        self.sessions.iter().position(|session| session.number == number).ok_or(EditError::NoSession(number))
    }

    fn structure_position(&self, layer: u8, kind: u8) -> Result<usize> {
        let position = self.structures.iter().position(|known| (known.layer, known.kind) == (layer, kind));
        position.ok_or(EditError::NoStructure { layer, kind })
    }

    /// A copy whose archive will not pass for the files that it was read from.
    fn for_editing(&self) -> Self {
        let mut disc = self.clone();
        disc.provenance.lineage.has_unnamed_edits = !self.provenance.sources.is_empty();
        disc
    }

    fn set(&self, change: impl FnOnce(&mut Self)) -> Result<Self> {
        self.changed(|disc| {
            change(disc);
            Ok(())
        })
    }

    fn changed(&self, change: impl FnOnce(&mut Self) -> Result) -> Result<Self> {
        let mut disc = self.for_editing();
        change(&mut disc)?;
        let mut disc = disc.laid_out()?;
        // An oddity that the image came with is no reason to refuse an edit of something else.
        if let Some(what) = disc.misfit().filter(|what| self.medium != disc.medium || self.misfit() != Some(what)) {
            return Err(EditError::NotOnMedium { medium: disc.medium, what });
        }
        // A side file's Q frames belong to addresses, so they go when their address does.
        let patches = disc.q_patches.iter().filter(|(lba, _)| disc.track_at(**lba).is_some());
        disc.q_patches = Arc::new(patches.map(|(lba, frame)| (*lba, *frame)).collect());
        Ok(disc)
    }

    /// Something that the disc holds and its medium cannot.
    fn misfit(&self) -> Option<&'static str> {
        if self.medium.has_cd_sectors() {
            return (!self.structures.is_empty()).then_some("the structures of a DVD or Blu-ray disc");
        }
        let mut fragments = self.tracks().flat_map(|track| &track.fragments);
        if self.tracks().any(|track| track.mode == TrackMode::Audio) {
            Some("audio tracks")
        } else if fragments.any(|fragment| !matches!(usize::from(fragment.main_size()), 0 | BLOCK_SIZE)) {
            Some("sectors of more than 2048 bytes")
        } else {
            self.stored_subchannel().intersects(Parts::SUBCHANNEL).then_some("a subchannel")
        }
    }

    /// The channels that are stored for any sector.
    pub(crate) fn stored_subchannel(&self) -> Parts {
        let forms = self.tracks().flat_map(|track| &track.fragments).filter_map(Fragment::subchannel);
        forms.map(|(_, form)| form.parts()).chain((!self.q_patches.is_empty()).then_some(Parts::SUB_Q)).collect()
    }
}
