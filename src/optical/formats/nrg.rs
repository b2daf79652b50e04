//! Nero: the sectors, then chunks that describe them, then the offset of the first chunk.

use super::layout::{self, Layout};
use super::probe::{self, SectorStorage};
use super::volume;
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::model::cd_text::lead_in;
use crate::optical::{Disc, Fragment, Lba, Medium, Msf, Track, TrackFlags, TrackMode};
use crate::source::{Claim, Container, Cursor, Format, Marking, Opening, Probe, Source};
use crate::{Place, Result};

const FOOTER_LEN: u64 = 12;
const MAX_CHUNK_BYTES: u64 = 4 << 20;
const LEAD_OUT_TRACK: u8 = 0xAA;
/// Bits of the medium chunk.
const CD_MEDIA: u32 = 0x0000_0401;
const BD_MEDIA: u32 = 0x0070_0000;
const DVD_MEDIA: u32 = 0x038C_021C;

/// Nero 5.5 widened offsets to 64 bits and renamed the chunks that hold them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    One,
    Two,
}

/// A track, and the address of its index 1 as far as the file tells.
struct Entry {
    track: Track,
    start: Option<Lba>,
    place: Place,
}

#[derive(Default)]
struct Recorded {
    entries: Vec<Entry>,
    first_track: Option<u8>,
    catalog: String,
    disc_type: u8,
}

/// How a cue chunk gives addresses. Version 1 has times, and readers disagree on whether their parts are in BCD.
#[derive(Clone, Copy)]
enum Addressing {
    Lba,
    BinaryTime,
    BcdTime,
}

/// A line of a cue chunk.
struct Cue {
    adr_control: u8,
    track: u8,
    index: u8,
    lba: Lba,
}

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "nrg",
        title: "Nero NRG",
        extensions: &["nrg"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "Nero's footer" },
        probe: claim,
    },
    read,
};

fn claim(probe: &Probe) -> Option<Claim> {
    if let Ok(Some(_)) = first_chunk(probe.file) {
        return Some(Claim::Signature);
    }
    // A file that has lost its footer still holds sectors. As a bare track it would look sound.
    let is_named = FORMAT.container.has_extension(&probe.extension);
    let storage = is_named.then(|| probe::shape(probe.file)).flatten()?;
    Claim::Content.when(!probe::is_whole_volume(probe.file, storage))
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let start = first_chunk(file)?.ok_or_else(|| FORMAT.container.lacks_mark(file))?;
    if !(1..=MAX_CHUNK_BYTES).contains(&file.len().saturating_sub(start)) {
        return Err(file.malformed(Place::Offset(start), "the footer points here, where the chunks cannot be"));
    }
    let bytes = file.read_vec(start, MAX_CHUNK_BYTES as usize)?;
    let chunks = chunks(Cursor::new(file.path(), &bytes, start))?;
    let named = |wanted: &'static [&[u8; 4]]| chunks.iter().filter(|(name, _)| wanted.contains(&name));
    let mut sessions = Vec::new();
    let mut cue_chunks = named(&[b"CUES", b"CUEX"]);
    for (name, body) in &chunks {
        let version = if matches!(name, b"DAOX" | b"ETN2") { Version::Two } else { Version::One };
        match name {
            b"DAOI" | b"DAOX" => {
                let mut session = disc_at_once(body.clone(), version, file, opening)?;
                if let Some((name, body)) = cue_chunks.next() {
                    let cues = fitting_cues(name, body, &session.entries)?;
                    apply_cues(&cues, &mut session.entries);
                }
                sessions.push(session);
            }
            b"TINF" | b"ETNF" | b"ETN2" => sessions.push(track_at_once(name, body.clone(), version, file)?),
            _ => {}
        }
    }
    let media = named(&[b"MTYP"]).next().map(|(_, body)| body.clone().u32_be()).transpose()?;
    let mut disc = lay_out(sessions, media.unwrap_or(0), file, opening)?;
    if let Some((_, packs)) = named(&[b"CDTX"]).next() {
        lead_in::apply(&lead_in::checked_packs(packs.rest(), opening), &mut disc, opening);
    }
    Ok(disc)
}

fn first_chunk(file: &Source) -> Result<Option<u64>> {
    let footer = file.peek(file.len().saturating_sub(FOOTER_LEN), FOOTER_LEN as usize)?;
    let footer = Cursor::new(file.path(), &footer, 0);
    Ok(match footer.rest() {
        [b'N', b'E', b'R', b'5', ..] => footer.at(4).u64_be().ok(),
        [_, _, _, _, b'N', b'E', b'R', b'O', ..] => footer.at(8).u32_be().ok().map(u64::from),
        _ => None,
    })
}

fn chunks(mut stored: Cursor) -> Result<Vec<([u8; 4], Cursor)>> {
    let mut chunks = Vec::new();
    loop {
        let name = stored.array()?;
        if matches!(&name, b"END!" | b"NER5" | b"NERO") {
            return Ok(chunks);
        }
        let len = stored.u32_be()?;
        chunks.push((name, stored.chunk(len)?));
    }
}

fn offset(fields: &mut Cursor, version: Version) -> Result<u64> {
    if version == Version::Two { fields.u64_be() } else { fields.u32_be().map(u64::from) }
}

impl Addressing {
    fn lba(self, address: [u8; 4]) -> Option<Lba> {
        let [_, minute, second, frame] = address;
        match self {
            Self::Lba => Some(Lba(i32::from_be_bytes(address))),
            Self::BinaryTime => Some(Msf { minute, second, frame }.lba()),
            Self::BcdTime => Msf::from_bcd([minute, second, frame]).map(Msf::lba),
        }
    }
}

/// The lines for the tracks and the lead-out.
fn cues(mut body: Cursor, addressing: Addressing) -> Result<Vec<Cue>> {
    let mut cues = Vec::new();
    while !body.rest().is_empty() {
        let [adr_control, track, index, _] = body.array()?;
        let address = body.array()?;
        if track != 0 {
            let lba = addressing.lba(address).ok_or_else(|| body.error("the time before this is not in BCD"))?;
            cues.push(Cue { adr_control, track, index, lba });
        }
    }
    Ok(cues)
}

/// Of two ways to read the times, takes the one that the tracks' lengths bear out.
fn fitting_cues(name: &[u8; 4], body: &Cursor, entries: &[Entry]) -> Result<Vec<Cue>> {
    if name == b"CUEX" {
        return cues(body.clone(), Addressing::Lba);
    }
    let binary = cues(body.clone(), Addressing::BinaryTime)?;
    let bcd = cues(body.clone(), Addressing::BcdTime).ok();
    Ok(bcd.filter(|bcd| misfit(bcd, entries) < misfit(&binary, entries)).unwrap_or(binary))
}

/// By how many sectors in all the distances between the tracks' starts differ from what is stored between them.
fn misfit(cues: &[Cue], entries: &[Entry]) -> u64 {
    let starts: Vec<_> = cues.iter().filter(|cue| cue.index == 1).map(|cue| cue.lba).collect();
    let mut sum = 0;
    for (at, (pair, Entry { track, .. })) in starts.windows(2).zip(entries).enumerate() {
        let next_pregap = entries.get(at + 1).map_or(0, |next| next.track.pregap);
        let stored = i64::from(layout::length(track) - track.pregap) + i64::from(next_pregap);
        sum += stored.abs_diff((pair[1] - pair[0]).into());
    }
    sum
}

fn apply_cues(cues: &[Cue], entries: &mut [Entry]) {
    let by_track = cues.chunk_by(|one, next| one.track == next.track).filter(|cues| cues[0].track != LEAD_OUT_TRACK);
    for (entry, cues) in entries.iter_mut().zip(by_track) {
        let Some(index_1) = cues.iter().find(|cue| cue.index == 1) else { continue };
        let later = cues.iter().filter(|cue| cue.index > 1);
        entry.start = Some(index_1.lba);
        entry.track.flags |= TrackFlags::from_control(index_1.adr_control >> 4) - TrackFlags::DATA;
        entry.track.indices = later.map(|cue| (cue.lba - index_1.lba).unsigned_abs()).collect();
    }
}

/// The mode, and the bytes a sector where the chunk does not give them.
fn shape(code: u8, stride: Option<u16>, place: &Cursor) -> Result<SectorStorage> {
    let (mode, usual) = match code {
        0x00 => (TrackMode::Mode1, 2048),
        0x02 => (TrackMode::Mode2, 2048),
        0x03 => (TrackMode::Mode2, 2336),
        0x05 => (TrackMode::Mode1, 2352),
        0x06 => (TrackMode::Mode2, 2352),
        0x07 | 0x08 => (TrackMode::Audio, 2352),
        0x0F => (TrackMode::Mode1, 2448),
        0x10 => (TrackMode::Audio, 2448),
        0x11 => (TrackMode::Mode2, 2448),
        _ => return Err(place.error(format!("0x{code:02X} is not a known track mode"))),
    };
    let stride = stride.unwrap_or(usual);
    SectorStorage::of_stride(mode, stride.into())
        .ok_or_else(|| place.error(format!("{} cannot have {stride} bytes a sector", mode.name())))
}

fn sectors(bytes: Option<u64>, shape: SectorStorage, place: &Cursor) -> Result<u32> {
    let count = bytes.and_then(|bytes| (bytes / u64::from(shape.stride)).try_into().ok());
    count.ok_or_else(|| place.error("the track's offsets are out of order or too far apart"))
}

fn disc_at_once(mut body: Cursor, version: Version, file: &Source, opening: &Opening) -> Result<Recorded> {
    body.skip(4)?;
    let catalog = String::from_utf8_lossy(body.take(13)?).into_owned();
    let [_, disc_type, _, first_track, _] = body.array()?;
    let mut entries = Vec::new();
    while !body.rest().is_empty() {
        let place = body.clone();
        let isrc = body.take(12)?;
        let stride = body.u16_be()?;
        let shape = shape(body.array::<4>()?[0], Some(stride), &place)?;
        let first = offset(&mut body, version)?;
        let start = offset(&mut body, version)?;
        let end = offset(&mut body, version)?;
        let pregap = sectors(start.checked_sub(first), shape, &place)?;
        let length = sectors(end.checked_sub(start), shape, &place)?;
        let fragment =
            shape.fragment(file, start - u64::from(pregap) * u64::from(shape.stride), pregap.saturating_add(length));
        let mut track = Track { pregap, fragments: vec![fragment], ..Track::new(shape.mode) };
        layout::set_isrc(&mut track, &String::from_utf8_lossy(isrc), opening);
        entries.push(Entry { track, start: None, place: Place::Offset(place.offset()) });
    }
    Ok(Recorded { entries, first_track: Some(first_track), catalog, disc_type })
}

fn track_at_once(name: &[u8; 4], mut body: Cursor, version: Version, file: &Source) -> Result<Recorded> {
    let mut entries = Vec::new();
    while !body.rest().is_empty() {
        let place = body.clone();
        let start = offset(&mut body, version)?;
        let len = offset(&mut body, version)?;
        let shape = shape(body.array::<4>()?[3], None, &place)?;
        let mut lba = None;
        // Nero 4's chunk has no addresses.
        if name != b"TINF" {
            lba = Some(Lba(body.u32_be()?.cast_signed()));
            offset(&mut body, version)?;
        }
        // A recorder puts two seconds before every track, which the addresses here mostly leave out.
        let pregap = if entries.is_empty() { 0 } else { FIRST_PREGAP };
        let fragments = vec![Fragment::gap(pregap), shape.fragment(file, start, sectors(Some(len), shape, &place)?)];
        let track = Track { pregap, fragments, ..Track::new(shape.mode) };
        entries.push(Entry { track, start: lba, place: Place::Offset(place.offset()) });
    }
    Ok(Recorded { entries, ..Recorded::default() })
}

fn lay_out(sessions: Vec<Recorded>, media: u32, file: &Source, opening: &Opening) -> Result<Disc> {
    let tracks = || sessions.iter().flat_map(|session| &session.entries).map(|entry| &entry.track);
    let is_blocks = |track: &Track| track.fragments.iter().all(|fragment| matches!(fragment.main_size(), 0 | 2048));
    let medium = match volume::medium_for(tracks().map(layout::length).fold(0, u32::saturating_add)) {
        _ if !tracks().all(is_blocks) => Medium::Cd,
        Medium::Cd if media & CD_MEDIA != 0 => Medium::Cd,
        Medium::Cd | Medium::Dvd if media & BD_MEDIA != 0 => Medium::Bd,
        Medium::Cd if media & DVD_MEDIA != 0 => Medium::Dvd,
        by_size => by_size,
    };
    let mut layout = Layout::new(medium, file, opening);
    let mut number = sessions.first().and_then(|session| session.first_track).unwrap_or(1).clamp(1, 99);
    for session in sessions {
        layout.begin_session();
        layout.session().declared_type = layout::session_type(session.disc_type);
        layout::set_catalog(layout.session(), &session.catalog, opening);
        for Entry { mut track, start, place } in session.entries {
            if !medium.has_cd_sectors() && number == 1 {
                layout::drop_pregap(&mut track);
            }
            layout.place = place;
            let is_exact = session.first_track.is_some() && medium.has_cd_sectors();
            let least = if is_exact { layout.end() + track.pregap } else { layout.usual_start(&track) };
            match start.filter(|start| *start >= least) {
                Some(start) if is_exact => layout.put(number, track, start)?,
                Some(start) => layout.put_near(number, track, start)?,
                None => layout.append(number, track)?,
            }
            number += 1;
        }
    }
    layout.finish()
}
