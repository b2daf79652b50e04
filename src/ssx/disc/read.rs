//! Reads what an archive states about a disc's sessions and tracks.

use std::sync::Arc;

use super::layout::{self, StatedSession, StatedTrack};
use super::sectors::{Store, TrackSectors};
use super::{FIELDS, MODES, SESSION_TYPES};
use crate::Result;
use crate::base::notes::Element;
use crate::optical::{Disc, Dpm, Language, Lba, Medium, RAW_SIZE, Session, Structure, Track, TrackFlags, TrackMode};
use crate::ssx::part::Part;
use crate::ssx::payload::Payloads;
use crate::ssx::reader::{Item, Reader};

/// Sessions, and tracks, that a disc can number.
const MAX_NUMBER: usize = 99;

pub(in crate::ssx) fn read(reader: &mut Reader, mut part: Part, medium: Medium) -> Result<Disc> {
    let mut disc = Disc::new(medium);
    let mut store = Store::new(reader);
    let mut sessions = Vec::new();
    let end = part.get("end").map(Lba);
    loop {
        reader.report(&mut part);
        match reader.item()? {
            None => break,
            Some(Item::Container(_)) if sessions.len() == MAX_NUMBER => return Err(too_many(reader, "sessions")),
            Some(Item::Container(session)) => sessions.push(read_session(reader, session, &mut store)?),
            Some(Item::Element(element)) => match element.name.as_str() {
                "dpm" => disc.dpm = part.child("dpm", element, |part| dpm(&reader.payloads, part)).map(Arc::new),
                "structure" => {
                    disc.structures.extend(part.child("structure", element, |part| structure(&reader.payloads, part)));
                }
                "false-entry" => {
                    disc.false_entries.extend(part.child("false-entry", element, |part| Some(part.text())))
                }
                _ => part.keep(element),
            },
        }
    }
    disc.annex = reader.finish(part);
    let mut disc = layout::resolve(reader, disc, sessions, end, &store.spool.finish()?)?;
    store.patches.retain(|lba, _| disc.track_at(*lba).is_some());
    disc.q_patches = Arc::new(store.patches);
    Ok(disc)
}

fn too_many(reader: &mut Reader, what: &str) -> crate::Error {
    reader.refuse(format!("a disc has at most {MAX_NUMBER} {what}"))
}

fn dpm(payloads: &Payloads, part: &mut Part) -> Option<Dpm> {
    let start = part.need("first");
    let resolution = part.need::<std::num::NonZeroU32>("resolution");
    Some(Dpm { angles: payloads.counts(part)?, start: Lba(start?), resolution: resolution?.get() })
}

fn structure(payloads: &Payloads, part: &mut Part) -> Option<Structure> {
    let layer = part.need("layer");
    let kind = part.need("type");
    Some(Structure { bytes: payloads.octets(part)?, layer: layer?, kind: kind? })
}

fn read_session(reader: &mut Reader, mut part: Part, store: &mut Store) -> Result<StatedSession> {
    let number = part.need("number");
    let first = part.get("first").map(Lba);
    let mut tracks = Vec::new();
    let mut session = Session {
        declared_type: part.word("type", &SESSION_TYPES),
        catalog: part.get("catalog"),
        ..Session::default()
    };
    loop {
        reader.report(&mut part);
        match reader.item()? {
            None => break,
            Some(Item::Container(_)) if tracks.len() == MAX_NUMBER => return Err(too_many(reader, "tracks")),
            Some(Item::Container(track)) => tracks.push(read_track(reader, track, store)?),
            Some(Item::Element(element)) => text_or_annex(&mut part, element, &mut session.languages),
        }
    }
    session.annex = reader.finish(part);
    Ok(StatedSession { session, number, first, tracks })
}

fn read_track(reader: &mut Reader, mut part: Part, store: &mut Store) -> Result<StatedTrack> {
    let number = part.need("number");
    let first = part.get("first").map(Lba);
    let length = part.get("length");
    let four_bits = |digits: &str| digits.parse().ok().filter(|&value: &u8| value < 16);
    let mut mode = part.need_as("mode", |word| MODES.value(word));
    let control = part.get_as("control", four_bits);
    let is_managed = part.get("scms").unwrap_or(false);
    let mut track = Track {
        pregap: part.get("pregap").unwrap_or(0),
        indices: part.list("indices"),
        adr: part.get_as("adr", four_bits).unwrap_or(1),
        isrc: part.get("isrc"),
        ..Track::new(TrackMode::Mode1)
    };
    let mut sectors = TrackSectors::default();
    reader.report(&mut part);
    while let Some(element) = reader.element()? {
        if matches!(element.name.as_str(), "sector" | "gap") {
            mode = mode.or_else(|| apparent_mode(&element));
            store.read(reader, element, &mut sectors)?;
        } else {
            text_or_annex(&mut part, element, &mut track.languages);
            reader.report(&mut part);
        }
    }
    track.set_mode(mode.unwrap_or(TrackMode::Mode1));
    track.flags = control.map_or(track.flags, TrackFlags::from_control);
    track.flags.set(TrackFlags::SCMS, is_managed);
    track.annex = reader.finish(part);
    Ok(StatedTrack { track, number, first, length, sectors })
}

/// The mode of a track whose own word for it is harmed.
fn apparent_mode(sector: &Element) -> Option<TrackMode> {
    let has = |tag: &str| sector.elements().any(|child| child.name == tag);
    Some(match sector.get("size")?.parse() {
        _ if has("subheader") => TrackMode::Mode2,
        Ok(RAW_SIZE) if !has("sync") => TrackMode::Audio,
        _ => TrackMode::Mode1,
    })
}

fn text_or_annex(holder: &mut Part, element: Element, languages: &mut Vec<Language>) {
    if element.name != "cd-text" {
        return holder.keep(element);
    }
    languages.extend(holder.child("cd-text", element, |part| {
        let fields =
            part.each("field", |field| Some((field.need_as("name", |word| FIELDS.value(word))?, field.text())));
        Some(Language { fields: fields.into_iter().flatten().collect(), ..Language::new(part.need("language")?) })
    }));
}
