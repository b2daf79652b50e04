//! What a drive delivers when it reads data as audio: DiscImageCreator's `.scm` and redumper's `.scram`.
//! Data sectors are still scrambled, and all lie some samples away from their place.

use std::ops::Range;

use memchr::memmem;

use super::drive_toc::{self, Entry, Form, LEAD_OUT};
use super::gd_rom::FIRST_HIGH_DENSITY_TRACK;
use super::layout::{HIGH_DENSITY_START, Layout};
use super::probe::{self, SectorStorage};
use super::states::with_sample_states;
use super::subcode::Subcode;
use super::{bare, ccd, volume};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::model::parts::{DUMPER_FILL, SYNC};
use crate::optical::{Coding, Disc, Lba, Medium, Msf, RAW_SIZE, Span, Stream, Track, TrackFlags, TrackMode, codes};
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, Source};
use crate::{Place, Result};

/// The address at which redumper's files start.
pub(super) const REDUMPER_START: Lba = Lba(-45_150);
const SECTOR: i64 = RAW_SIZE as i64;
/// The offset of LBA 0 in such a file, before the write offset.
const REDUMPER_ORIGIN: i64 = -(REDUMPER_START.0 as i64) * SECTOR;
const SAMPLE: i64 = 4;
/// Headers that lie further from their place are wrong, and show no offset.
const MAX_OFFSET: i64 = 150 * SECTOR;
/// How far a sync is looked for in a file that is named as a raw dump, and in any other.
const LONG_SEARCH: usize = 400;
const SHORT_SEARCH: usize = 4;
/// Where the first sector of a GD-ROM's high-density area has the table of that area's tracks, and its lead-out.
const AREA_TOC: Range<usize> = 0x110..0x298;
const AREA_LEAD_OUT_AT: usize = 0x2A0;

/// Where sectors lie in a file, as two in a row show.
#[derive(Clone, Copy)]
struct Alignment {
    /// The offset that LBA 0 has or would have.
    origin: i64,
    mode: TrackMode,
}

pub(super) static SCM: Format<Disc> = Format {
    container: Container {
        id: "scm",
        title: "DiscImageCreator SCM",
        extensions: &["scm"],
        vague_extensions: &[],
        marking: Marking::Optional { guess: "is read as scrambled sectors" },
        probe: claim_scm,
    },
    read: read_scm,
};

pub(super) static SCRAM: Format<Disc> = Format {
    container: Container {
        id: "scram",
        title: "redumper SCRAM",
        extensions: &["scram"],
        vague_extensions: &[],
        marking: Marking::Optional { guess: "is read as redumper's by its name" },
        probe: claim_scram,
    },
    read: redumper,
};

fn search_length(format: &Format<Disc>, extension: &str) -> usize {
    if format.container.has_extension(extension) { LONG_SEARCH } else { SHORT_SEARCH }
}

/// Whether the file is named as `format`, and has a file of one of these extensions beside it.
fn has_companion(format: &Format<Disc>, probe: &Probe, extensions: &[&str]) -> bool {
    let is_there =
        |extension: &&str| matches!(probe.opening.for_trial().side_file(probe.file.path(), extension), Ok(Some(_)));
    format.container.has_extension(&probe.extension) && extensions.iter().any(is_there)
}

fn claim_scm(probe: &Probe) -> Option<Claim> {
    let has_syncs = matches!(align(probe.file, 0, search_length(&SCM, &probe.extension)), Ok(Some(_)));
    // The dump of an audio disc has no syncs.
    Claim::Content.when(has_syncs || has_companion(&SCM, probe, &["ccd"]))
}

fn claim_scram(probe: &Probe) -> Option<Claim> {
    let found = align(probe.file, REDUMPER_ORIGIN.unsigned_abs(), search_length(&SCRAM, &probe.extension));
    let has_syncs = matches!(found, Ok(Some(found)) if (found.origin - REDUMPER_ORIGIN).abs() < MAX_OFFSET);
    let is_named = SCRAM.container.has_extension(&probe.extension);
    Claim::Content.when(has_syncs || has_companion(&SCRAM, probe, &["fulltoc", "toc"])).or(Claim::Name.when(is_named))
}

fn read_scm(file: &Source, opening: &Opening) -> Result<Disc> {
    let extension = file.extension();
    let alignment = align(file, 0, search_length(&SCM, &extension))?;
    if SCM.container.has_extension(&extension)
        && let Some(sheet) = opening.side_file(file.path(), "ccd")?
    {
        let origin = alignment.map_or(0, |found| noted_origin(found, 0, opening));
        let (image, skipped) = reaching_back(file, origin);
        return ccd::read_scrambled(&sheet, &image, skipped, opening);
    }
    without_toc(file, alignment.ok_or_else(|| SCM.container.lacks_mark(file))?, 0, opening)
}

/// Looks through so many sectors from `offset` on for two scrambled headers in a row.
fn align(file: &Source, offset: u64, sectors: usize) -> Result<Option<Alignment>> {
    let bytes = file.peek(offset, sectors * RAW_SIZE)?;
    let header = |at: usize| {
        let mut raw = [0; RAW_SIZE];
        raw[..16].copy_from_slice(bytes.get(at..at + 16).filter(|start| start.starts_with(&SYNC))?);
        codes::scramble(&mut raw);
        let mode = [TrackMode::Mode1, TrackMode::Mode2].get(usize::from(raw[15]).checked_sub(1)?).copied()?;
        Some((Msf::from_bcd([raw[12], raw[13], raw[14]])?.lba(), mode))
    };
    Ok(memmem::find_iter(&bytes, &SYNC).find_map(|at| {
        let ((lba, mode), (next, _)) = (header(at)?, header(at + RAW_SIZE)?);
        (next == lba + 1)
            .then(|| Alignment { origin: (offset + at as u64).cast_signed() - i64::from(lba.0) * SECTOR, mode })
    }))
}

/// Logs how far the sectors lie from where they would with LBA 0 at `nominal`.
fn noted_origin(found: Alignment, nominal: i64, opening: &Opening) -> i64 {
    opening.log(format!("The syncs show an offset of {:+} samples", (found.origin - nominal) / SAMPLE));
    found.origin
}

/// The file and an offset in it. An offset a little before its start is made possible by bytes that fail every check.
fn reaching_back(file: &Source, offset: i64) -> (Source, u64) {
    if offset >= 0 {
        return (file.clone(), offset.unsigned_abs());
    }
    let lost = vec![DUMPER_FILL; offset.unsigned_abs().min((LONG_SEARCH * RAW_SIZE) as u64) as usize];
    (Source::from_bytes(file.path(), lost).followed_by(vec![file.clone()]), 0)
}

fn without_toc(file: &Source, found: Alignment, nominal: i64, opening: &Opening) -> Result<Disc> {
    let origin = noted_origin(found, nominal, opening);
    // A dump starts at LBA 0, even if the offset has cut into that sector. A single track starts where it is whole.
    let first = if origin > -SECTOR { origin } else { origin.rem_euclid(SECTOR) };
    let (image, skipped) = reaching_back(file, first);
    let main = Stream::new(image.clone(), skipped, RAW_SIZE as u32);
    let held = image.len().saturating_sub(skipped);
    let mut length = u32::try_from(held / RAW_SIZE as u64).unwrap_or(u32::MAX);
    let rest = held as usize % RAW_SIZE;
    // An offset leaves a scrap of what follows at the end, which is no loss.
    let is_scrap = first % SECTOR != 0 && (rest < RAW_SIZE / 2 || !probe::has_sync(&main, length));
    length = length.saturating_add((rest > 0 && !is_scrap).into()).max(1);
    if nominal > 0 {
        // redumper reads on until the drive refuses, and leaves zeros there.
        length -= (0..length).rev().take(LONG_SEARCH).position(|at| probe::has_sync(&main, at)).unwrap_or(0) as u32;
    }
    let mut fragment = SectorStorage::AUDIO.fragment(&image, skipped, length).with_coding(Coding::Scrambled);
    if let Some(states) = opening.side_file(file.path(), "state")?.filter(|_| first >= 0) {
        fragment = with_sample_states(fragment, &states);
    }
    Ok(volume::refined(bare::raw(found.mode, &fragment, file, opening)?, opening))
}

fn redumper(file: &Source, opening: &Opening) -> Result<Disc> {
    let nominal = REDUMPER_ORIGIN;
    let near = |lba: Lba| align(file, (nominal + i64::from(lba.0) * SECTOR).max(0).unsigned_abs(), LONG_SEARCH);
    let Some(mut entries) = table_of_contents(file, opening)? else {
        let cause = "has no data sectors at LBA 0, and no .fulltoc or .toc beside it to say where its tracks are";
        return without_toc(file, near(Lba(0))?.ok_or_else(|| file.malformed(Place::File, cause))?, nominal, opening);
    };
    let is_low_density = entries.iter().all(|entry| entry.session == 1 && entry.start < HIGH_DENSITY_START);
    let area = near(HIGH_DENSITY_START)?.filter(|_| is_low_density).and_then(|found| high_density_area(file, found));
    let medium = if area.is_some() { Medium::Gd } else { Medium::Cd };
    entries.extend(area.into_iter().flatten());
    let is_data = |entry: &&Entry| TrackFlags::from_control(entry.adr_control).contains(TrackFlags::DATA);
    let found = entries
        .iter()
        .filter(|entry| entry.number <= 99)
        .filter(is_data)
        .find_map(|entry| near(entry.start).transpose());
    // CD-i Ready has no data track, but data in its first pregap.
    let found = match found.transpose()? {
        None => near(Lba(0))?.filter(|hidden| (hidden.origin - nominal).abs() < MAX_OFFSET),
        found => found,
    };
    let mut origin = found.map(|found| noted_origin(found, nominal, opening)).unwrap_or_else(|| {
        opening.warn("There are no data sectors to find the disc's write offset by, so it is taken to be 0");
        nominal
    });
    let mut layout = Layout::new(medium, file, opening);
    let states = opening.side_file(file.path(), "state")?;
    let pregaps = pregaps(&entries, file, opening)?;
    for (at, entry) in entries[..entries.len() - 1].iter().enumerate() {
        if entry.number > 99 {
            layout.begin_session();
            continue;
        }
        let own = if is_data(&entry) { near(entry.start)? } else { None };
        // Each session, and each track of a recorder's, can have an offset of its own.
        if let Some(own) = own.filter(|own| (1..MAX_OFFSET).contains(&(own.origin - origin).abs())) {
            origin = noted_origin(own, nominal, opening);
        }
        // What lies between LBA 0 and a late first track is a hidden one.
        let opens_disc = layout.end() == Lba(0) - FIRST_PREGAP;
        let first = if opens_disc { entry.start.min(Lba(0)) } else { entry.start - pregaps[at].unwrap_or(0) };
        let end = entries[at + 1].start - pregaps[at + 1].unwrap_or(0);
        let offset = u64::try_from(origin + i64::from(first.0) * SECTOR).unwrap_or(u64::MAX);
        let mut fragment = SectorStorage::AUDIO.fragment(file, offset, Span { start: first, end }.len());
        if let Some(states) = &states {
            fragment = with_sample_states(fragment, states);
        }
        let mode = if is_data(&entry) { own.map_or(TrackMode::Mode1, |found| found.mode) } else { TrackMode::Audio };
        let mut track = Track {
            flags: TrackFlags::from_control(entry.adr_control),
            pregap: (entry.start - first).unsigned_abs(),
            fragments: vec![if is_data(&entry) { fragment.with_coding(Coding::Scrambled) } else { fragment }],
            ..Track::new(mode)
        };
        if pregaps[at].is_none() {
            layout.reclaim_pregap(entry.number, &mut track, entry.start);
        }
        layout.put(entry.number, track, entry.start)?;
    }
    layout.finish()
}

/// The pregap that the subchannel shows for each entry that is a track and follows one.
fn pregaps(entries: &[Entry], file: &Source, opening: &Opening) -> Result<Vec<Option<u32>>> {
    let mut pregaps = vec![None; entries.len()];
    let Some(subcode) = opening.side_file(file.path(), "subcode")?.map(Subcode) else { return Ok(pregaps) };
    for (at, (before, entry)) in entries.iter().zip(&entries[1..]).enumerate() {
        if before.number <= 99 && entry.number <= 99 {
            let room = Span { start: before.start, end: entry.start };
            pregaps[at + 1] = subcode.pregap(entry.number, room)?.filter(|pregap| *pregap < room.len());
        }
    }
    Ok(pregaps)
}

/// A drive sees only the first area of a GD-ROM. The second lists its tracks in its first sector.
fn high_density_area(file: &Source, found: Alignment) -> Option<Vec<Entry>> {
    let offset = u64::try_from(found.origin + i64::from(HIGH_DENSITY_START.0) * SECTOR).ok()?;
    let mut raw = *file.read_vec(offset, RAW_SIZE).ok()?.first_chunk()?;
    codes::scramble(&mut raw);
    let entry = |(number, &[low, middle, high, control_adr]): (u8, &[u8; 4])| Entry {
        session: 2,
        number,
        adr_control: control_adr.rotate_left(4),
        start: Lba(i32::from_le_bytes([low, middle, high, 0])) - FIRST_PREGAP,
    };
    let rows = raw[AREA_TOC].strip_prefix(b"TOC1")?.as_chunks().0.iter().take_while(|row| **row != [0xFF; 4]);
    let lead_out = (LEAD_OUT, raw[AREA_LEAD_OUT_AT..].first_chunk()?);
    Some((FIRST_HIGH_DENSITY_TRACK..).zip(rows).chain([lead_out]).map(entry).collect())
}

/// The drive's answers to READ TOC, as the dumper kept them.
fn table_of_contents(file: &Source, opening: &Opening) -> Result<Option<Vec<Entry>>> {
    let read = |extension, form| {
        opening.side_file(file.path(), extension)?.map(|toc| drive_toc::entries(&toc, form)).transpose()
    };
    // Some drives get the full table wrong, so it counts only where the short one cannot tell the sessions.
    match read("fulltoc", Form::Full) {
        Ok(Some(full)) if full.iter().any(|entry| entry.session > 1) => Ok(Some(full)),
        Ok(None) => read("toc", Form::Short),
        full => read("toc", Form::Short).ok().flatten().map_or(full, |short| Ok(Some(short))),
    }
}
