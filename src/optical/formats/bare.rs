//! A track with no sheet: an ISO, raw sectors or an audio file.

use super::data_file::DataFile;
use super::layout::{AUDIO_LEAD, Layout};
use super::probe::{self, SectorStorage};
use super::{layout, volume};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{BLOCK_SIZE, Coding, Disc, Fragment, Medium, RAW_SIZE, Track, TrackMode};
use crate::source::{Opening, Source};
use crate::{Place, Result};

/// The shortest track that the standard allows.
const MIN_TRACK_LENGTH: u32 = 300;
const BLOCK_EXTENSIONS: [&str; 5] = ["iso", "cso", "zso", "udf", "toast"];
const SAMPLE_EXTENSIONS: [&str; 5] = ["bin", "raw", "scm", "cdda", "pcm"];

pub(super) fn read(file: &Source, opening: &Opening) -> Result<Option<(&'static str, Disc)>> {
    let found = probe::shape(file);
    let mut data = if found.is_some() { DataFile::raw(file.clone()) } else { DataFile::new(file.clone(), opening)? };
    let Some(shape) = found.or_else(|| assumed_shape(&data, opening)) else { return Ok(None) };
    if data.is_audio {
        data.pad(0, opening);
    }
    let length = data.records_from(0, shape.stride, opening);
    if length == 0 {
        return Err(file.malformed(Place::File, "holds no sectors"));
    }
    let fragment = data.fragment(shape, 0, length);
    let (name, disc) = match shape {
        SectorStorage::BLOCKS => ("iso", blocks(fragment, file, opening)?),
        _ => (if data.is_audio { "audio" } else { "raw" }, raw(shape.mode, &fragment, file, opening)?),
    };
    Ok(Some((name, volume::refined(disc, opening))))
}

/// For content that says nothing of itself, the name and the size decide.
fn assumed_shape(data: &DataFile, opening: &Opening) -> Option<SectorStorage> {
    let (name, extension) = (data.source.name(), data.source.extension());
    let is_made_of = |size: usize| data.len > 0 && data.len.is_multiple_of(size as u64);
    if data.is_audio {
        opening.warn(format!("{name} has no sheet, and is read as one audio track"));
        Some(SectorStorage::AUDIO)
    } else if is_made_of(BLOCK_SIZE) && (BLOCK_EXTENSIONS.contains(&extension.as_str()) || data.source.decodes()) {
        opening.warn(format!("{name} has no known file system; by its name and size it is read as 2048-byte sectors"));
        Some(SectorStorage::BLOCKS)
    } else if is_made_of(RAW_SIZE) && SAMPLE_EXTENSIONS.contains(&extension.as_str()) {
        opening.warn(format!("{name} has no sheet and no data sectors; by its size it is read as one audio track"));
        Some(SectorStorage::AUDIO)
    } else {
        None
    }
}

/// One track of 2048-byte blocks, on the smallest medium that holds it.
fn blocks(fragment: Fragment, file: &Source, opening: &Opening) -> Result<Disc> {
    let mut layout = Layout::new(volume::medium_for(fragment.length), file, opening);
    layout.append(1, Track { fragments: vec![fragment], ..Track::new(TrackMode::Mode1) })?;
    layout.finish()
}

pub(super) fn raw(mode: TrackMode, fragment: &Fragment, file: &Source, opening: &Opening) -> Result<Disc> {
    let (name, first) = (file.name(), probe::headers(fragment).and_then(|headers| headers.start).unwrap_or_default());
    if mode != TrackMode::Audio {
        let (mode, stride) = (mode.name(), fragment.main().map_or(0, |main| main.stride));
        opening.warn(format!("{name} has no sheet; it is read as {mode} at {stride} bytes a sector from LBA {first}"));
    }
    let is_high_density = first == layout::HIGH_DENSITY_START && fragment.length > volume::MAX_CD_SECTORS - 45_000;
    let mut layout = Layout::new(if is_high_density { Medium::Gd } else { Medium::Cd }, file, opening);
    let data_length = if mode == TrackMode::Audio { fragment.length } else { data_length(fragment) };
    let first_sync = fragment.main().and_then(|main| (0..=AUDIO_LEAD).find(|at| probe::has_sync(main, *at)));
    let follows_audio = first.0 > 0 && first_sync == Some(AUDIO_LEAD);
    let pregap =
        if follows_audio { AUDIO_LEAD + FIRST_PREGAP } else { first.0.min(0).unsigned_abs() }.min(data_length - 1);
    let data = Track { pregap, fragments: vec![fragment.slice(0, data_length)], ..Track::new(mode) };
    layout.start_at((first + pregap - FIRST_PREGAP).min(first));
    layout.put(1, data, first + pregap)?;
    if data_length < fragment.length {
        opening.warn(format!("From LBA {} on, {name} is read as one audio track", layout.end()));
        let fragments = vec![fragment.slice(data_length, fragment.length - data_length).with_coding(Coding::Plain)];
        layout.append(2, Track { pregap: FIRST_PREGAP, fragments, ..Track::new(TrackMode::Audio) })?;
    }
    layout.finish()
}

/// Where the data sectors give way to sound. Blank sectors at the end are a loss, and stay in the data track.
fn data_length(fragment: &Fragment) -> u32 {
    let Some(main) = fragment.main().filter(|_| usize::from(fragment.main_size()) == RAW_SIZE) else {
        return fragment.length;
    };
    let record = |at| main.source.read_vec(main.offset_of(at), RAW_SIZE).unwrap_or_default();
    let has_data_from = |at: u32| (at..at.saturating_add(4)).any(|at| probe::has_sync(main, at));
    let (mut data, mut end) = (0, fragment.length);
    while end - data > 1 {
        let middle = data.midpoint(end);
        *if has_data_from(middle) { &mut data } else { &mut end } = middle;
    }
    let rest = fragment.length - end;
    let is_sound = |eighth| record(end + rest / 8 * eighth).windows(2).any(|pair| pair[0] != pair[1]);
    let has_sync = |eighth| has_data_from(end + rest / 8 * eighth);
    if rest >= MIN_TRACK_LENGTH && (1..8).any(is_sound) && !(1..8).any(has_sync) { end } else { fragment.length }
}
