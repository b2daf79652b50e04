//! Finds by brute force in what two discs differ, to hold the announced losses to.

use std::collections::HashSet;
use std::fmt::Debug;

use crate::base::notes::Annex;
use crate::optical::model::remarks;
use crate::optical::writers::losses::Aspect;
use crate::optical::{Disc, Fragment, Language, Lba, Parts, Sector, Session, Track, TrackFlags, TrackMode};

/// The aspects in which `copy` differs from `source`. Fails if a byte that both store differs.
///
/// `shift` is added to an address of the source to give the copy's, and `is_copied` tells the tracks that it has.
pub(super) fn differences(
    source: &Disc,
    copy: &Disc,
    shift: i32,
    is_copied: impl Fn(&Track) -> bool,
) -> HashSet<Aspect> {
    let mut found = Found::default();
    found.in_disc(source, copy);
    found.compare(Aspect::Addresses, shift, 0);
    let moved = |lba: Lba| Lba(lba.0 + shift);
    let counterpart = |old: &Track| copy.tracks().find(|new| is_copied(old) && new.start() == moved(old.start()));
    for session in source.sessions() {
        let host = session.tracks().iter().find_map(counterpart).and_then(|new| copy.session_at(new.start()));
        found.in_session(session, host.unwrap_or(&Session::default()));
    }
    for old in source.tracks() {
        found.in_track(old, counterpart(old).unwrap_or(&Track::new(old.mode)));
        match counterpart(old) {
            Some(new) => found.compare(Aspect::Pregap, old.pregap, new.pregap),
            None if is_copied(old) => found.add(Aspect::TrackDivision),
            None => found.add(Aspect::Tracks),
        }
        for lba in old.span.iter().filter(|_| is_copied(old)) {
            found.in_sector(source, lba, copy, moved(lba));
        }
    }
    for (lba, frame) in source.q_patches.iter() {
        let new = copy.sector(moved(*lba)).ok().filter(|_| source.track_at(*lba).is_some_and(&is_copied));
        let stored = new.filter(|new| new.stored().contains(Parts::SUB_Q));
        found.compare(Aspect::QFrames, Some(*frame), stored.map(|new| new.subchannel.q()));
    }
    for piece in copy.pieces(copy.span()).filter(|piece| piece.fragment.main().is_some()) {
        if piece.span.iter().any(|lba| source.track_at(Lba(lba.0 - shift)).is_none()) {
            found.add(Aspect::Generated);
            found.compare(Aspect::GeneratedSubchannel, subchannel_parts(piece.fragment), Parts::empty());
        }
    }
    let last = source.tracks().rfind(|track| is_copied(track)).unwrap();
    found.compare(Aspect::Length, moved(last.span.end), copy.span().end);
    found.0
}

#[derive(Default)]
struct Found(HashSet<Aspect>);

impl Found {
    fn add(&mut self, aspect: Aspect) {
        self.0.insert(aspect);
    }

    fn compare<T: PartialEq + Debug>(&mut self, aspect: Aspect, old: T, new: T) {
        if old != new {
            self.add(aspect);
        }
    }

    fn in_disc(&mut self, old: &Disc, new: &Disc) {
        let Disc {
            medium,
            sessions,
            first_session,
            first_track,
            structures,
            dpm,
            false_entries,
            annex,
            // The first track's start and pregap give this, and the frames are looked up one by one.
            start: _,
            q_patches: _,
            provenance: _,
            contents: _,
        } = old;
        self.compare(Aspect::Medium, medium, &new.medium);
        self.compare(Aspect::Sessions, sessions.len(), new.sessions.len());
        self.compare(Aspect::SessionNumbers, first_session, &new.first_session);
        self.compare(Aspect::TrackNumbers, first_track, &new.first_track);
        self.compare(Aspect::Structures, structures, &new.structures);
        self.compare(Aspect::Dpm, dpm, &new.dpm);
        self.compare(Aspect::FalseEntries, false_entries, &new.false_entries);
        self.in_annex(annex, &new.annex);
    }

    fn in_session(&mut self, old: &Session, new: &Session) {
        let Session {
            catalog,
            languages,
            annex,
            lead_out,
            declared_type: _,
            declared_lead_out: _,
            tracks: _,
            number: _,
            span: _,
        } = old;
        self.compare(Aspect::SessionType, old.session_type(), new.session_type());
        self.compare(Aspect::LeadOut, lead_out, &new.lead_out);
        if catalog.is_some() {
            self.compare(Aspect::Catalog, catalog, &new.catalog);
        }
        self.in_text(languages, &new.languages);
        self.in_annex(annex, &new.annex);
    }

    fn in_track(&mut self, old: &Track, new: &Track) {
        let Track {
            mode,
            flags,
            adr,
            isrc,
            indices,
            languages,
            annex,
            pregap: _,
            fragments: _,
            number: _,
            fragment_spans: _,
            span: _,
        } = old;
        self.compare(Aspect::Mode, mode, &new.mode);
        for flag in (*flags ^ new.flags).iter() {
            self.add(match flag {
                TrackFlags::DATA => Aspect::RawToc,
                TrackFlags::SCMS => Aspect::Scms,
                _ => Aspect::Flags,
            });
        }
        self.compare(Aspect::RawToc, adr, &new.adr);
        self.compare(Aspect::Isrc, isrc, &new.isrc);
        self.compare(Aspect::Indices, indices, &new.indices);
        self.in_text(languages, &new.languages);
        self.in_annex(annex, &new.annex);
    }

    fn in_text(&mut self, old: &[Language], new: &[Language]) {
        if !old.iter().all(|language| new.contains(language)) {
            self.add(Aspect::Text);
        }
    }

    fn in_annex(&mut self, old: &Annex, new: &Annex) {
        self.compare::<Vec<_>>(Aspect::Remarks, remarks::of(old).collect(), remarks::of(new).collect());
        if !remarks::without(old).is_empty() {
            self.compare(Aspect::Notes, remarks::without(old), remarks::without(new));
        }
    }

    fn in_sector(&mut self, source: &Disc, lba: Lba, copy: &Disc, moved: Lba) {
        let gap = Fragment::gap(1);
        let old_fragment = fragment_at(source, lba).unwrap();
        let new_fragment = fragment_at(copy, moved).unwrap_or(&gap);
        if new_fragment.main().is_none() {
            let is_stored = old_fragment.streams().iter().any(Option::is_some);
            if is_stored && !is_blank(&source.sector(lba).unwrap()) {
                self.add(Aspect::PregapContent);
            }
            return;
        }
        let old_parts = subchannel_parts(old_fragment);
        let new_parts = subchannel_parts(new_fragment);
        self.compare(Aspect::Subchannel, old_parts - new_parts, Parts::empty());
        self.compare(Aspect::GeneratedSubchannel, new_parts - old_parts, Parts::empty());
        if old_fragment.main_size() < new_fragment.main_size() {
            self.add(Aspect::Generated);
        }
        if old_fragment.streams().iter().all(Option::is_none) {
            return;
        }
        let old = source.sector(lba).unwrap();
        let new = copy.sector(moved).unwrap();
        if old_fragment.main_size() > new_fragment.main_size() {
            self.add(Aspect::RawSectors);
        }
        if old_fragment.main_size() > new_fragment.main_size() || lba != moved || old.main().len() != new.main().len() {
            assert!(old.logical_block() == new.logical_block(), "the data of LBA {lba}");
        } else if old.mode == new.mode || old.mode == TrackMode::Audio {
            assert!(old.main() == new.main(), "the main channel of LBA {lba}");
        }
        assert!(old.select(old_parts & new_parts) == new.select(old_parts & new_parts), "the subchannel of LBA {lba}");
        self.compare(Aspect::C2, old.c2(), new.c2());
        self.compare(Aspect::Missing, old.is_missing(), new.is_missing());
    }
}

fn fragment_at(disc: &Disc, lba: Lba) -> Option<&Fragment> {
    disc.track_at(lba)?.fragment_at(lba).map(|(_, fragment)| fragment)
}

fn subchannel_parts(fragment: &Fragment) -> Parts {
    fragment.subchannel().map_or(Parts::empty(), |(_, form)| form.parts())
}

fn is_blank(sector: &Sector) -> bool {
    let holds_zeros = sector.data().iter().chain(&sector.select(Parts::SUB_RW)).all(|byte| *byte == 0);
    sector.is_missing() || (holds_zeros && sector.failures().is_empty())
}
