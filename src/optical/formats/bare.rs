//! A track with no sheet: an ISO, raw sectors or an audio file.

use super::data_file::DataFile;
use super::layout::{AUDIO_LEAD, Layout};
use super::probe::{self, SectorStorage};
use super::{cue, layout, volume};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{BLOCK_SIZE, Coding, Disc, Fragment, Medium, RAW_SIZE, Track, TrackMode};
use crate::source::audio::Audio;
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, Source};
use crate::{Place, Result};

/// The shortest track that the standard allows.
const MIN_TRACK_LENGTH: u32 = 300;

pub(super) static ISO: Format<Disc> = Format {
    container: Container {
        id: "iso",
        title: "ISO image",
        extensions: &["iso", "cso", "zso", "isz", "udf", "toast"],
        vague_extensions: &["bin", "img", "mdf", "gog"],
        marking: Marking::Optional {
            guess: "has no known file system; by its name and size it is read as 2048-byte sectors",
        },
        probe: claim_iso,
    },
    read: read_iso,
};

/// Philips's CD-i shares its extension with DiscJuggler.
pub(super) static RAW: Format<Disc> = Format {
    container: Container {
        id: "raw",
        title: "raw sectors",
        extensions: &["mdf", "cdda"],
        vague_extensions: &["bin", "img", "raw", "cdi", "scm", "pcm", "gog"],
        marking: Marking::Optional {
            guess: "has no sheet and no data sectors; by its size it is read as one audio track",
        },
        probe: claim_raw,
    },
    read: read_raw,
};

/// Those of [`RAW`]'s extensions under which a file with no data sectors is taken for samples.
const SAMPLE_EXTENSIONS: [&str; 5] = ["bin", "raw", "scm", "cdda", "pcm"];

/// It has no extensions, so that a scan passes over a folder of music. The signature of an audio file counts only as
/// content: it tells what a track holds, and a sheet may still name the file.
pub(super) static AUDIO: Format<Disc> = Format {
    container: Container {
        id: "audio",
        title: "an audio file",
        extensions: &[],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature of an audio format" },
        probe: |probe| Claim::Content.when(Audio::recognises(probe)),
    },
    read: read_audio,
};

fn claim_iso(probe: &Probe) -> Option<Claim> {
    if probe::shape(probe.file) == Some(SectorStorage::BLOCKS) {
        return Some(Claim::Content);
    }
    let is_promised = ISO.container.extensions.contains(&probe.extension.as_str()) || probe.file.decodes();
    Claim::Size.when(is_promised && is_made_of(probe.file, BLOCK_SIZE))
}

fn claim_raw(probe: &Probe) -> Option<Claim> {
    if raw_storage(probe.file).is_some() {
        return Some(Claim::Content);
    }
    Claim::Size.when(SAMPLE_EXTENSIONS.contains(&probe.extension.as_str()) && is_made_of(probe.file, RAW_SIZE))
}

fn is_made_of(file: &Source, sector_size: usize) -> bool {
    !file.is_empty() && file.len().is_multiple_of(sector_size as u64)
}

fn raw_storage(file: &Source) -> Option<SectorStorage> {
    probe::shape(file).filter(|storage| *storage != SectorStorage::BLOCKS)
}

fn read_iso(file: &Source, opening: &Opening) -> Result<Disc> {
    Ok(volume::refined(read_blocks(file, opening)?, opening))
}

/// All of a file as one track of blocks, whatever its file system says.
pub(super) fn read_blocks(file: &Source, opening: &Opening) -> Result<Disc> {
    blocks(all_sectors(&DataFile::raw(file.clone()), SectorStorage::BLOCKS, opening)?, file, opening)
}

fn read_raw(file: &Source, opening: &Opening) -> Result<Disc> {
    let storage = raw_storage(file).unwrap_or(SectorStorage::AUDIO);
    let fragment = all_sectors(&DataFile::raw(file.clone()), storage, opening)?;
    Ok(volume::refined(raw(storage.mode, &fragment, file, opening)?, opening))
}

fn read_audio(file: &Source, opening: &Opening) -> Result<Disc> {
    let mut data = DataFile::new(file.clone(), opening)?;
    cue::embedded::warn_of_unfit_sheets(file, opening)?;
    opening.warn(format!("{} has no sheet, and is read as one audio track", data.source.name()));
    data.pad(0, opening);
    raw(TrackMode::Audio, &all_sectors(&data, SectorStorage::AUDIO, opening)?, file, opening)
}

fn all_sectors(data: &DataFile, storage: SectorStorage, opening: &Opening) -> Result<Fragment> {
    match data.records_from(0, storage.stride, opening) {
        0 => Err(data.source.malformed(Place::File, "holds no sectors")),
        length => Ok(data.fragment(storage, 0, length)),
    }
}

/// One track of 2048-byte blocks, on the smallest medium that holds it.
pub(super) fn blocks(fragment: Fragment, file: &Source, opening: &Opening) -> Result<Disc> {
    let mut layout = Layout::new(volume::medium_for(fragment.length), file, opening);
    layout.append(1, Track { fragments: vec![fragment], ..Track::new(TrackMode::Mode1) })?;
    layout.finish()
}

pub(super) fn raw(mode: TrackMode, fragment: &Fragment, file: &Source, opening: &Opening) -> Result<Disc> {
    let name = file.name();
    let first = probe::headers(fragment).and_then(|headers| headers.start).unwrap_or_default();
    if mode != TrackMode::Audio {
        let mode = mode.name();
        let stride = fragment.main().map_or(0, |main| main.stride);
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
    let mut data = 0;
    let mut end = fragment.length;
    while end - data > 1 {
        let middle = data.midpoint(end);
        if has_data_from(middle) {
            data = middle;
        } else {
            end = middle;
        }
    }
    let rest = fragment.length - end;
    let is_sound = |eighth| record(end + rest / 8 * eighth).windows(2).any(|pair| pair[0] != pair[1]);
    let has_sync = |eighth| has_data_from(end + rest / 8 * eighth);
    if rest >= MIN_TRACK_LENGTH && (1..8).any(is_sound) && !(1..8).any(has_sync) { end } else { fragment.length }
}
