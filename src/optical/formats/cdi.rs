//! DiscJuggler: every track with its pregap, then a descriptor, then the descriptor's version and place.

use super::layout::{self, Layout};
use super::probe::{self, SectorStorage};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::model::cd_text::lead_in;
use crate::optical::{Disc, Lba, Medium, Track, TrackFlags, TrackMode};
use crate::source::{Claim, Container, Cursor, Format, Marking, Opening, Probe, Source};
use crate::{Place, Result};

const VERSION_2: u32 = 0x8000_0004;
const VERSION_3: u32 = 0x8000_0005;
const VERSION_3_5: u32 = 0x8000_0006;
const MAX_DESCRIPTOR_BYTES: u64 = 4 << 20;
/// Stands twice at the start of each record.
const MARK: [u8; 10] = [0, 0, 1, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF];
/// Announces the capacity and the medium, which DiscJuggler 4 added.
const HAS_MEDIUM: u32 = 0x8000_0000;
const DVD: u16 = 0x38;
const TEXT_FIELDS: usize = 18;
const STRIDES: [u32; 5] = [2048, 2336, 2352, 2368, 2448];

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "cdi",
        title: "DiscJuggler CDI",
        extensions: &["cdi"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "DiscJuggler's footer" },
        probe: claim,
    },
    read,
};

struct Footer {
    version: u32,
    /// The descriptor's offset, or in version 3.5 its distance from the end.
    place: u32,
}

impl Footer {
    const LEN: usize = 8;

    fn of(file: &Source) -> Option<Self> {
        let bytes = file.peek(file.len().saturating_sub(Self::LEN as u64), Self::LEN).ok()?;
        let mut fields = Cursor::new(file.path(), &bytes, 0);
        let version = fields.u32_le().ok().filter(|version| (VERSION_2..=VERSION_3_5).contains(version))?;
        Some(Self { version, place: fields.u32_le().ok()? })
    }
}

fn claim(probe: &Probe) -> Option<Claim> {
    if Footer::of(probe.file).is_some() {
        return Some(Claim::Signature);
    }
    // A file that has lost its footer still holds sectors. As a bare track it would look sound. DiscJuggler stores the
    // first pregap, so a file that starts with a volume is not what is left of one.
    let is_named = FORMAT.container.has_extension(&probe.extension);
    let storage = is_named.then(|| probe::shape(probe.file)).flatten()?;
    Claim::Content.when(!probe::starts_with_volume(probe.file, storage))
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let Footer { version, place } = Footer::of(file).ok_or_else(|| FORMAT.container.lacks_mark(file))?;
    let start = if version == VERSION_3_5 { file.len().saturating_sub(place.into()) } else { place.into() };
    if !(8..=MAX_DESCRIPTOR_BYTES).contains(&file.len().saturating_sub(start)) {
        return Err(file.malformed(Place::Offset(start), "the footer points here, where the descriptor cannot be"));
    }
    opening.log(format!(
        "The descriptor is of version {}",
        if version == VERSION_2 {
            "2"
        } else if version == VERSION_3 {
            "3"
        } else {
            "3.5"
        }
    ));
    let bytes = file.read_vec(start, MAX_DESCRIPTOR_BYTES as usize)?;
    let mut fields = Cursor::new(file.path(), &bytes, start);
    let medium = heading(&mut fields.at(4))?;
    let mut layout = Layout::new(medium, file, opening);
    let mut offset = 0_u64;
    let mut number = 0;
    for _ in 0..fields.u16_le()? {
        layout.begin_session();
        for _ in 0..fields.u16_le()? {
            layout.place = Place::Offset(fields.offset());
            let (mut track, first) = track(&mut fields, file, &mut offset, opening)?;
            if offset > start {
                return Err(layout.error("this track would run into the descriptor; a part of the file is lost"));
            }
            if version != VERSION_2 {
                fields.skip(5)?;
                if fields.u32_le()? == u32::MAX {
                    fields.skip(78)?;
                }
            }
            number += 1;
            if !medium.has_cd_sectors() && number == 1 {
                layout::drop_pregap(&mut track);
            }
            let start = first + track.pregap;
            if medium.has_cd_sectors() && first >= layout.end() {
                layout.put(number, track, start)?
            } else {
                layout.append(number, track)?
            }
        }
        fields.skip(if version == VERSION_2 { 12 } else { 13 })?;
    }
    let mut disc = layout.finish()?;
    if let Err(error) = trailer(&mut fields, &mut disc, opening) {
        opening.log(format!("There is no record of the whole disc: {error}"));
    }
    Ok(disc)
}

/// What every record starts with: the marks, the image's name and the medium.
fn heading(fields: &mut Cursor) -> Result<Medium> {
    if fields.u32_le()? != 0 {
        fields.skip(8)?;
    }
    if [fields.array()?, fields.array()?] != [MARK; 2] {
        return Err(fields.error("the mark that starts a record should end here"));
    }
    fields.skip(4)?;
    skip_text(fields)?;
    fields.skip(19)?;
    if fields.u32_le()? != HAS_MEDIUM {
        return Ok(Medium::Cd);
    }
    fields.skip(6)?;
    Ok(if fields.u16_le()? == DVD { Medium::Dvd } else { Medium::Cd })
}

fn skip_text(fields: &mut Cursor) -> Result<()> {
    let len = fields.u8()?;
    fields.skip(len)
}

/// A track that lies at `offset`, which moves past it, and the address of its first sector.
fn track(fields: &mut Cursor, file: &Source, offset: &mut u64, opening: &Opening) -> Result<(Track, Lba)> {
    heading(fields)?;
    let index_lengths = (0..fields.u16_le()?).map(|_| fields.u32_le()).collect::<Result<Vec<_>>>()?;
    for _ in 0..fields.u32_le()? {
        (0..TEXT_FIELDS).try_for_each(|_| skip_text(fields))?;
    }
    let record = fields.chunk(75)?;
    let mode = match record.at(2).u32_le()? {
        0 => TrackMode::Audio,
        1 => TrackMode::Mode1,
        2 => TrackMode::Mode2,
        other => return Err(record.at(2).error(format!("{other} is not a known track mode"))),
    };
    let time = record.at(18).u32_le()?;
    let length = record.at(22).u32_le()?;
    let size_code = record.at(42).u32_le()?;
    let shape = STRIDES.get(size_code as usize).and_then(|stride| SectorStorage::of_stride(mode, *stride));
    let shape =
        shape.ok_or_else(|| record.at(42).error(format!("{size_code} is not a sector size of {}", mode.name())))?;
    let mut track = Track { fragments: vec![shape.fragment(file, *offset, length)], ..Track::new(mode) };
    track.flags |= TrackFlags::from_control(record.at(46).u8()?) - TrackFlags::DATA;
    if let [pregap, inner @ .., _] = &index_lengths[..] {
        let running = |sum: &mut u32, length: &u32| {
            *sum = sum.saturating_add(*length);
            Some(*sum)
        };
        (track.pregap, track.indices) = (*pregap, inner.iter().scan(0, running).collect());
    }
    if record.at(71).u32_le()? != 0 {
        layout::set_isrc(&mut track, &String::from_utf8_lossy(record.at(59).take(12)?), opening);
    }
    *offset = offset.saturating_add(u64::from(length) * u64::from(shape.stride));
    Ok((track, Lba(time.cast_signed()) - FIRST_PREGAP))
}

/// An empty session follows the last, and then the disc's own record.
fn trailer(fields: &mut Cursor, disc: &mut Disc, opening: &Opening) -> Result<()> {
    fields.skip(2)?;
    heading(fields)?;
    fields.skip(4)?;
    skip_text(fields)?;
    fields.skip(9)?;
    let catalog = fields.take(13)?;
    let has_catalog = fields.u32_le()? != 0;
    let text_len = fields.u32_le()?;
    if has_catalog {
        layout::set_catalog(&mut disc.sessions[0], &String::from_utf8_lossy(catalog), opening);
    }
    if let packs @ [_, ..] = fields.take(text_len)? {
        lead_in::apply(&lead_in::checked_packs(packs, opening), disc, opening);
    }
    Ok(())
}
