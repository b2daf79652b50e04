//! Alcohol 120%: a binary descriptor, beside the sectors in one file or several. Version 2 is in [`mdx`].

use std::path::PathBuf;

use encoding_rs::UTF_16LE;

use super::layout::{self, Layout};
use super::locate::{Locator, Reference};
use super::probe::SectorStorage;
use super::{mdx, volume};
use crate::optical::{Disc, Dpm, Lba, Medium, SUBCHANNEL_SIZE, Structure, Track, TrackFlags, TrackMode};
use crate::present::text;
use crate::source::{Container, Cursor, Format, Marking, Opening, Source, guess_code_page};
use crate::{Place, Result};

const MAGIC: &[u8] = b"MEDIA DESCRIPTOR";
/// A density measurement of every sector of a DVD fits.
pub(super) const MAX_BYTES: u64 = 32 << 20;
/// A two-layer Blu-ray disc in parts of 650 MB needs 77.
const MAX_PARTS: u32 = 256;
const MAX_NAME_BYTES: usize = 1024;
const FIRST_DVD_TYPE: u16 = 0x10;
const FIRST_TRACK_POINT: u8 = 0xA0;
const SESSION_LEN: usize = 24;
const TRACK_LEN: usize = 80;
const FOOTER_LEN: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    Alcohol,
    DaemonTools,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameCoding {
    Bytes,
    Utf16,
}

pub(super) struct SessionBlocks<'a> {
    pub disc_type: u8,
    pub tracks: Vec<Cursor<'a>>,
}

/// One track's block.
struct Entry {
    place: Place,
    number: u8,
    adr_control: u8,
    shape: SectorStorage,
    start: Lba,
    pregap: u32,
    length: u32,
    offset: u64,
    files: Vec<Reference>,
}

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "mds",
        title: "MDS",
        extensions: &["mds", "xmd"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature MEDIA DESCRIPTOR" },
        probe: |probe| probe.signature(MAGIC).filter(|_| !mdx::holds_its_sectors(&probe.head)),
    },
    read,
};

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let head = file.read_vec(0, MAX_BYTES as usize)?;
    let whole = Cursor::new(file.path(), &head, 0);
    if version(&whole)? == Version::DaemonTools {
        return mdx::read(file, opening);
    }
    let mut layout = Layout::new(medium(&whole)?, file, opening);
    let locator = Locator::new(file.path(), opening);
    let mut last = None::<(Vec<PathBuf>, Source, u64)>;
    for session in sessions(&whole, SESSION_LEN)? {
        layout.begin_session();
        layout.session().declared_type = layout::session_type(session.disc_type);
        for block in &session.tracks {
            let entry = Entry::read(block, &whole, layout.medium(), file)?;
            let paths = locator.data_files(&entry.files)?;
            let (data, used) = match last.take().filter(|(known, ..)| *known == paths) {
                Some((_, data, used)) => (data, used),
                None => (joined(&paths, opening)?, 0),
            };
            let end = entry.add(&data, used, &mut layout, opening)?;
            last = Some((paths, data, end));
        }
    }
    let mut disc = layout.finish()?;
    complete(&mut disc, &whole, opening);
    Ok(disc)
}

/// Adds what both versions keep alike besides the tracks.
pub(super) fn complete(disc: &mut Disc, whole: &Cursor, opening: &Opening) {
    if volume::medium_for(disc.span().len()) == Medium::Bd {
        disc.medium = Medium::Bd;
    }
    attach(disc, structures(whole), dpm(whole), opening);
}

/// The sectors are of use without these, so a fault in them is a warning.
pub(super) fn attach(disc: &mut Disc, structures: Result<Vec<Structure>>, dpm: Result<Option<Dpm>>, opening: &Opening) {
    let lost = |what: &str, error| opening.warn(format!("Left out {what}: {error}"));
    disc.structures = structures.map_err(|error| lost("the disc structures", error)).unwrap_or_default();
    disc.dpm = dpm.map_err(|error| lost("the density measurement", error)).unwrap_or_default().map(Into::into);
    if let Some(dpm) = &disc.dpm {
        opening.log(format!("DPM: {}, {} sectors apart", text::counted(dpm.angles.len(), "angle"), dpm.resolution));
    }
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    let head = file.read_vec(0, MAX_BYTES as usize)?;
    let whole = Cursor::new(file.path(), &head, 0);
    if version(&whole)? == Version::DaemonTools {
        return mdx::data_files(file, opening);
    }
    let locator = Locator::new(file.path(), opening);
    let mut paths = Vec::new();
    for block in sessions(&whole, SESSION_LEN)?.iter().flat_map(|session| &session.tracks) {
        paths.extend(locator.present(&Entry::read(block, &whole, medium(&whole)?, file)?.files));
    }
    Ok(paths)
}

fn version(whole: &Cursor) -> Result<Version> {
    let stored = whole.at(MAGIC.len());
    match stored.clone().u8()? {
        1 => Ok(Version::Alcohol),
        2 => Ok(Version::DaemonTools),
        other => Err(stored.error(format!("MDS version {other} is not one that Sectorscope reads"))),
    }
}

fn medium(whole: &Cursor) -> Result<Medium> {
    Ok(if whole.at(18).u16_le()? < FIRST_DVD_TYPE { Medium::Cd } else { Medium::Dvd })
}

/// `session_len` is the size of a session's block.
pub(super) fn sessions<'a>(whole: &Cursor<'a>, session_len: usize) -> Result<Vec<SessionBlocks<'a>>> {
    let mut stored = whole.at(whole.at(80).u32_le()?);
    let mut sessions = Vec::new();
    let mut tracks = 0;
    for _ in 0..whole.at(20).u16_le()? {
        let session = stored.chunk(session_len)?;
        let mut blocks = whole.at(session.at(20).u32_le()?);
        let mut disc_type = 0;
        let mut entries = Vec::new();
        for _ in 0..session.at(10).u8()? {
            let block = blocks.chunk(TRACK_LEN)?;
            match block.at(4).u8()? {
                FIRST_TRACK_POINT => disc_type = block.at(10).u8()?,
                1..=99 if block.at(2).u8()? >> 4 != 5 => entries.push(block),
                _ => {}
            }
        }
        tracks += entries.len().max(1);
        if tracks > layout::MAX_TRACKS {
            return Err(session.error(format!("there are more than the limit of {} tracks", layout::MAX_TRACKS)));
        }
        sessions.push(SessionBlocks { disc_type, tracks: entries });
    }
    Ok(sessions)
}

/// Reads how many data files a track lies in.
pub(super) fn part_count(stored: &mut Cursor) -> Result<u32> {
    let place = stored.clone();
    match stored.u32_le()? {
        count @ ..=MAX_PARTS => Ok(count.max(1)),
        count => Err(place.error(format!("{count} data files are more than the limit of {MAX_PARTS}"))),
    }
}

fn joined(paths: &[PathBuf], opening: &Opening) -> Result<Source> {
    let mut parts = paths.iter().map(|path| opening.open(path)).collect::<Result<Vec<_>>>()?;
    Ok(parts.remove(0).followed_by(parts))
}

impl Entry {
    fn read(block: &Cursor, whole: &Cursor, medium: Medium, file: &Source) -> Result<Self> {
        let [code, subchannel, adr_control, _, number] = block.at(0).array()?;
        let stride = block.at(16).u16_le()?;
        let mode = match code & 7 {
            _ if !medium.has_cd_sectors() => TrackMode::Mode1,
            1 => TrackMode::Audio,
            2 => TrackMode::Mode1,
            _ => TrackMode::Mode2,
        };
        let size = stride.saturating_sub(if subchannel == 0 { 0 } else { SUBCHANNEL_SIZE as u16 });
        let shape = mode.stored_range(size).map(|_| SectorStorage { mode, size, stride: stride.into() });
        let shape = shape.or_else(|| SectorStorage::of_stride(mode, stride.into()));
        let shape =
            shape.ok_or_else(|| block.at(16).error(format!("{} cannot have {stride} bytes a sector", mode.name())))?;
        // A DVD has the length where a CD points to it.
        let extra = block.at(12).u32_le()?;
        let (pregap, length) = match extra {
            1.. if medium.has_cd_sectors() => (whole.at(extra).u32_le()?, whole.at(u64::from(extra) + 4).u32_le()?),
            _ => (0, extra),
        };
        let count = part_count(&mut block.at(48))?;
        let footers = block.at(52).u32_le()?;
        let reference = |part: u32| {
            let footer = whole.at(u64::from(footers) + FOOTER_LEN * u64::from(part));
            let name = if footers == 0 { "*.mdf".to_owned() } else { name_in_footer(&footer, whole)? };
            Ok(Reference::beside(file.path(), &name))
        };
        Ok(Self {
            place: Place::Offset(block.offset()),
            number,
            adr_control,
            shape,
            start: Lba(block.at(36).u32_le()?.cast_signed()),
            pregap,
            length,
            offset: block.at(40).u64_le()?,
            files: (0..count).map(reference).collect::<Result<_>>()?,
        })
    }

    /// `used` is where the last track ends in `data`. Returns where this one does.
    fn add(&self, data: &Source, used: u64, layout: &mut Layout, opening: &Opening) -> Result<u64> {
        let stride = u64::from(self.shape.stride);
        let rest = || data.len().saturating_sub(self.offset).div_ceil(stride).try_into().unwrap_or(u32::MAX);
        let length = if self.length == 0 { rest() } else { self.length };
        // A pregap is mostly not stored. Where it is, it fills the room before the track.
        let room = (self.start - layout.end()).max(0).unsigned_abs().min(self.pregap);
        let pregap = (self.offset.saturating_sub(used) / stride).min(room.into());
        let fragment = self.shape.fragment(data, self.offset - pregap * stride, length.saturating_add(pregap as u32));
        let mut track = Track { pregap: pregap as u32, fragments: vec![fragment], ..Track::new(self.shape.mode) };
        if layout.medium().has_cd_sectors() {
            (track.adr, track.flags) = (self.adr_control >> 4, TrackFlags::from_control(self.adr_control));
        }
        layout.place = self.place;
        layout.reclaim_pregap(self.number, &mut track, self.start);
        layout.put(self.number, track, self.start)?;
        opening.log(format!("Track {} is declared with a pregap of {}", self.number, self.pregap));
        Ok(self.offset.saturating_add(u64::from(length) * stride))
    }
}

fn name_in_footer(footer: &Cursor, whole: &Cursor) -> Result<String> {
    let mut footer = footer.clone();
    let name = whole.at(footer.u32_le()?);
    file_name(&name, if footer.u32_le()? == 0 { NameCoding::Bytes } else { NameCoding::Utf16 })
}

pub(super) fn file_name(name: &Cursor, coding: NameCoding) -> Result<String> {
    let is_wide = coding == NameCoding::Utf16;
    let width = if is_wide { 2 } else { 1 };
    let len = name.rest().chunks_exact(width).take(MAX_NAME_BYTES).position(|unit| unit.iter().all(|byte| *byte == 0));
    let bytes = &name.rest()[..len.ok_or_else(|| name.error("the data file's name has no end"))? * width];
    Ok(match str::from_utf8(bytes) {
        _ if is_wide => UTF_16LE.decode_without_bom_handling(bytes).0.into_owned(),
        Ok(name) => name.to_owned(),
        Err(_) => guess_code_page(bytes).decode_without_bom_handling(bytes).0.into_owned(),
    })
}

fn structures(whole: &Cursor) -> Result<Vec<Structure>> {
    let mut found = Vec::new();
    if let offset @ 1.. = whole.at(64).u32_le()? {
        let mut stored = whole.at(offset);
        for layer in 0..2 {
            for (kind, len) in
                [(Structure::COPYRIGHT, 4), (Structure::MANUFACTURING, 2048), (Structure::PHYSICAL, 2048)]
            {
                found.push(Structure { layer, kind, bytes: stored.take(len)?.to_vec() });
            }
            if found[2].layers() != Some(2) {
                break;
            }
        }
    }
    if let len @ 1.. = whole.at(26).u16_le()? {
        found.push(Structure {
            layer: 0,
            kind: Structure::BCA,
            bytes: whole.at(whole.at(36).u32_le()?).take(len)?.to_vec(),
        });
    }
    found.sort_by_key(|structure| (structure.layer, structure.kind));
    Ok(found)
}

/// The first of the measurements; no writer is known to store more.
fn dpm(whole: &Cursor) -> Result<Option<Dpm>> {
    let offset = whole.at(84).u32_le()?;
    let mut list = whole.at(offset);
    if offset == 0 || list.u32_le()? == 0 {
        return Ok(None);
    }
    let mut block = whole.at(list.u32_le()?);
    block.skip(4)?; // Its number.
    measurement(block).map(Some)
}

/// Reads a start, a resolution, a count and that many angles.
pub(super) fn measurement(mut block: Cursor) -> Result<Dpm> {
    let start = block.u32_le()?;
    let resolution = block.u32_le()?;
    let count = block.u32_le()?;
    if resolution == 0 {
        return Err(block.error("its steps have no length"));
    }
    let angles = block.take(4 * u64::from(count))?.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    Ok(Dpm { start: Lba(start.cast_signed()), resolution, angles })
}
