//! The list of tagged records in which a CHD file says what it holds.

use crate::optical::formats::probe::SectorStorage;
use crate::optical::formats::toc::MODES;
use crate::optical::{Coding, TrackMode};
use crate::present::text;
use crate::source::{Cursor, Opening, Source};
use crate::{Place, Result};

const MAX_RECORDS: usize = 1000;
const MAX_TEXT_BYTES: usize = 4096;
const HEAD_LEN: usize = 16;
/// Each track takes up a multiple of this many frames.
const TRACK_ALIGNMENT: u32 = 4;
const NO_SUBCHANNEL: u32 = 2;
const IS_SUMMED: u32 = 1 << 24;

pub(super) enum Content {
    Cd(Vec<Entry>),
    Gd(Vec<Entry>),
    Dvd,
    Other,
}

pub(super) struct Entry {
    pub number: u8,
    pub opens_session: bool,
    pub shape: SectorStorage,
    pub coding: Coding,
    pub has_subchannel: bool,
    /// With a stored pregap and the filler.
    pub frames: u32,
    /// Frames at the end that stand for the space before a GD-ROM's next track.
    pub filler: u32,
    /// Unused frames after `frames`.
    pub alignment: u32,
    pub pregap: u32,
    pub is_pregap_stored: bool,
    pub postgap: u32,
}

pub(super) struct Record {
    pub tag: [u8; 4],
    pub offset: u64,
    pub len: usize,
    /// Whether the file's overall SHA-1 covers it.
    pub is_summed: bool,
}

/// Follows the list to its end, so that a ring in it is found before anything else walks it.
pub(super) fn records(file: &Source) -> Result<Vec<Record>> {
    let header = file.read_vec(0, 56)?;
    let header = Cursor::new(file.path(), &header, 0);
    let mut next = match header.at(12).u32_be()? {
        3 | 4 => header.at(36).u64_be()?,
        5 => header.at(48).u64_be()?,
        other => return Err(header.at(12).error(format!("CHD version {other} is not read; 3 to 5 are"))),
    };
    let mut records = Vec::new();
    while next != 0 {
        if records.len() == MAX_RECORDS {
            return Err(file.malformed(
                Place::Offset(next),
                format!("the metadata has more than the limit of {MAX_RECORDS} records"),
            ));
        }
        let head = file.read_vec(next, HEAD_LEN)?;
        let mut head = Cursor::new(file.path(), &head, next);
        let tag = head.array()?;
        let flags_and_len = head.u32_be()?;
        next = head.u64_be()?;
        let is_summed = flags_and_len & IS_SUMMED != 0;
        let record = Record { tag, offset: head.offset(), len: flags_and_len as usize & 0xFF_FFFF, is_summed };
        if record.offset + record.len as u64 > file.len() {
            return Err(head.error("the file ends inside its metadata; it is cut off"));
        }
        records.push(record);
    }
    Ok(records)
}

pub(super) fn read(file: &Source, opening: &Opening) -> Result<Content> {
    let mut entries = Vec::new();
    let mut is_gd = false;
    let mut session = Vec::new();
    let mut opens_session = false;
    for Record { tag, offset, len, .. } in records(file)? {
        let bytes = file.read_vec(offset, len.min(MAX_TEXT_BYTES))?;
        match &tag {
            b"DVD " => return Ok(Content::Dvd),
            b"CHCD" => return binary_entries(Cursor::new(file.path(), &bytes, offset)).map(Content::Cd),
            // Stands before the first track of the session that it names.
            b"CHSE" if bytes != session => (session, opens_session) = (bytes, true),
            b"CHTR" | b"CHT2" | b"CHGT" | b"CHGD" => {
                let line = String::from_utf8_lossy(&bytes).replace('\0', "");
                opening.log(format!("Metadata: {line}"));
                // Only the first form of GD-ROM metadata goes with little-endian audio.
                let audio = if &tag == b"CHGT" { Coding::Plain } else { Coding::Swapped };
                let broken = || {
                    file.malformed(
                        Place::Offset(offset),
                        text::printable(&format!("\"{line:.120}\" does not describe a track")),
                    )
                };
                let entry = text_entry(&line, audio).ok_or_else(broken)?;
                entries.push(Entry { opens_session: std::mem::take(&mut opens_session), ..entry });
                is_gd |= tag.starts_with(b"CHG");
            }
            _ => {}
        }
    }
    entries.sort_by_key(|entry| entry.number);
    Ok(match entries.len() {
        0 => Content::Other,
        _ if is_gd => Content::Gd(entries),
        _ => Content::Cd(entries),
    })
}

impl Entry {
    fn new(number: u8, shape: SectorStorage, frames: u32, audio: Coding) -> Self {
        Self {
            number,
            opens_session: false,
            shape,
            coding: if shape.mode == TrackMode::Audio { audio } else { Coding::Plain },
            has_subchannel: false,
            frames,
            filler: 0,
            alignment: frames.wrapping_neg() % TRACK_ALIGNMENT,
            pregap: 0,
            is_pregap_stored: false,
            postgap: 0,
        }
    }
}

pub(super) fn text_entry(line: &str, audio: Coding) -> Option<Entry> {
    let value = |key: &str| line.split_whitespace().find_map(|field| field.strip_prefix(key)?.strip_prefix(':'));
    let count = |key| value(key).map_or(Some(0), |digits| digits.parse().ok());
    let name = value("TYPE")?;
    let shape = MODES
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, shape)| *shape)
        .or_else(|| SectorStorage::of_cue_mode(name))?;
    Some(Entry {
        has_subchannel: value("SUBTYPE")? != "NONE",
        filler: count("PAD")?,
        pregap: count("PREGAP")?,
        is_pregap_stored: value("PGTYPE").is_some_and(|mode| mode.starts_with('V')),
        postgap: count("POSTGAP")?,
        ..Entry::new(value("TRACK")?.parse().ok()?, shape, value("FRAMES")?.parse().ok()?, audio)
    })
}

/// The oldest form: a count, then six words a track, in the byte order of the machine that wrote them.
fn binary_entries(mut words: Cursor) -> Result<Vec<Entry>> {
    let is_swapped = words.clone().u32_le()? > 99;
    let word = |words: &mut Cursor| if is_swapped { words.u32_be() } else { words.u32_le() };
    let count = word(&mut words)?.min(100) as u8;
    let entry = |number| {
        let mode = word(&mut words)?;
        let subchannel = word(&mut words)?;
        let (_, shape) =
            MODES.get(mode as usize).ok_or_else(|| words.error(format!("{mode} is not a known track mode")))?;
        words.skip(8)?;
        let frames = word(&mut words)?;
        let alignment = word(&mut words)?;
        Ok(Entry {
            has_subchannel: subchannel != NO_SUBCHANNEL,
            alignment,
            ..Entry::new(number, *shape, frames, Coding::Swapped)
        })
    };
    (1..=count).map(entry).collect()
}
