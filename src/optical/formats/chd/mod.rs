//! MAME's CHD, versions 3 to 5: frames of 2448 bytes for a CD or GD-ROM, and plain blocks for a DVD.

mod hunks;
mod metadata;
mod overall_sum;

use metadata::{Content, Entry};

use super::gd_rom::{self, FIRST_HIGH_DENSITY_TRACK, Pregaps};
use super::layout::{HIGH_DENSITY_START, Layout};
use super::probe::{self, SectorStorage};
use super::volume;
use crate::optical::{
    BLOCK_SIZE, Coding, Disc, Fragment, Lba, Medium, QContent, QFrame, RAW_SIZE, SUBCHANNEL_SIZE, Stream,
    SubchannelForm, Track, TrackMode,
};
use crate::present::text;
use crate::source::{Container, Format, Marking, Opening, Source};
use crate::{Place, Result};

const MAGIC: &[u8] = b"MComprHD";
const FRAME_SIZE: u32 = (RAW_SIZE + SUBCHANNEL_SIZE) as u32;
/// Some drives deliver the subchannel up to this many sectors late.
const Q_LEAD: u32 = 2;

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "chd",
        title: "CHD",
        extensions: &["chd"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature MComprHD" },
        probe: |probe| probe.signature(MAGIC),
    },
    read,
};

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let header = hunks::read_header(file)?;
    let version = header.version() as u32;
    let hunks = text::counted(header.hunk_count(), "hunk");
    opening.log(format!("CHD version {version}: {hunks} of {} bytes", text::grouped(header.hunk_size())));
    let content = metadata::read(file, opening)?;
    overall_sum::check(file, &header, opening)?;
    let data = hunks::open(file, &header, opening)?;
    disc_of(content, &data, file, opening)
}

/// The disc that a CHD would open as, given the text of its metadata under `tag` and what its hunks unpack to.
pub(crate) fn read_unpacked(tag: [u8; 4], texts: &[String], data: &Source, opening: &Opening) -> Result<Disc> {
    let entries = texts.iter().filter_map(|text| metadata::text_entry(text, Coding::Swapped));
    let content = match &tag {
        b"DVD " => Content::Dvd,
        b"CHGD" => Content::Gd(entries.collect()),
        _ => Content::Cd(entries.collect()),
    };
    disc_of(content, data, data, opening)
}

fn disc_of(content: Content, data: &Source, file: &Source, opening: &Opening) -> Result<Disc> {
    let disc = match content {
        Content::Cd(entries) => gd_rom::recognised(frames(&entries, Medium::Cd, data, opening)?),
        Content::Gd(entries) => frames(&entries, Medium::Gd, data, opening)?,
        Content::Dvd => blocks(data, Medium::Dvd, opening)?,
        // Before `createdvd` existed, DVDs were packed as hard disks.
        Content::Other if probe::shape(data) == Some(SectorStorage::BLOCKS) => blocks(data, Medium::Cd, opening)?,
        Content::Other => {
            return Err(file.malformed(Place::File, "holds a hard disk or a LaserDisc, and no CD, GD-ROM or DVD"));
        }
    };
    Ok(volume::with_medium(disc, opening))
}

/// `least` is the medium unless the size asks for more.
fn blocks(data: &Source, least: Medium, opening: &Opening) -> Result<Disc> {
    let length = data.len().div_ceil(BLOCK_SIZE as u64).try_into().unwrap_or(u32::MAX);
    let medium = Some(volume::medium_for(length)).filter(|medium| *medium != Medium::Cd).unwrap_or(least);
    let mut layout = Layout::new(medium, data, opening);
    layout.append(
        1,
        Track { fragments: vec![SectorStorage::BLOCKS.fragment(data, 0, length)], ..Track::new(TrackMode::Mode1) },
    )?;
    layout.finish()
}

fn frames(entries: &[Entry], medium: Medium, data: &Source, opening: &Opening) -> Result<Disc> {
    let medium = match entries {
        [only] if only.shape == SectorStorage::BLOCKS => volume::medium_for(only.frames),
        _ => medium,
    };
    let mut layout = Layout::new(medium, data, opening);
    let mut frame = 0;
    let mut address = Lba(0);
    let mut pregaps = Pregaps::Unknown;
    for entry in entries {
        let mut track =
            track(entry, Stream::new(data.clone(), frame * u64::from(FRAME_SIZE), FRAME_SIZE), layout.end(), opening);
        frame += u64::from(entry.frames) + u64::from(entry.alignment);
        if medium == Medium::Gd {
            // Filler frames stand for the space between tracks.
            if entry.number == FIRST_HIGH_DENSITY_TRACK {
                layout.begin_session();
                address = address.max(HIGH_DENSITY_START - track.pregap);
            }
            let told = address + track.pregap;
            let start = pregaps.restore(&mut layout, entry.number, &mut track, told, opening);
            layout.put(entry.number, track, start)?;
            address = layout.end() + entry.filler;
        } else {
            if entry.opens_session {
                layout.begin_session();
            }
            layout.append(entry.number, track)?;
        }
    }
    layout.finish()
}

/// `before` is where the last track ends.
fn track(entry: &Entry, main: Stream, before: Lba, opening: &Opening) -> Track {
    let shape = entry.shape;
    let length = entry.frames.saturating_sub(entry.filler);
    let mut stored = Fragment::binary(main.clone(), shape.size, length).with_coding(entry.coding);
    if entry.has_subchannel {
        let tail = main.shifted(shape.size.into());
        let form = probe::subchannel_form(&tail, length).unwrap_or(SubchannelForm::RwOnly);
        stored = stored.with_subchannel(tail, form);
    }
    // chdman does not mark a stored pregap that came from a TOC file.
    let is_unmarked =
        !entry.is_pregap_stored && (1..length).contains(&entry.pregap) && starts_in_pregap(&stored, before);
    if is_unmarked {
        opening.warn(format!(
            "The pregap of track {} is said not to be stored, and is read from the sectors that hold it",
            entry.number
        ));
    }
    let absent = if entry.is_pregap_stored || is_unmarked { 0 } else { entry.pregap };
    let fragments = vec![Fragment::gap(absent), stored, Fragment::gap(entry.postgap)];
    Track { pregap: entry.pregap, fragments, ..Track::new(shape.mode) }
}

fn starts_in_pregap(stored: &Fragment, before: Lba) -> bool {
    let first_q = stored.subchannel().and_then(|(stream, form)| {
        let record = stream.source.read_vec(stream.offset_of(Q_LEAD), SUBCHANNEL_SIZE).ok()?;
        form.q(record.get(..SUBCHANNEL_SIZE)?).filter(|frame| frame.crc_holds())
    });
    matches!(first_q.map(QFrame::content), Some(QContent::Position { index: 0, .. }))
        || probe::headers(stored).is_some_and(|headers| headers.start == Some(before))
}
