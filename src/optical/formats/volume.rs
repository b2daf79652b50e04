//! What the file system tells of an image whose container does not say its medium or length.

use crate::optical::device::DiscDevice;
use crate::optical::{BLOCK_SIZE, Disc, FileSystem, Lba, Medium, Track, TrackMode};
use crate::present::text;
use crate::source::Opening;
use crate::volume::Depth;
use crate::volume::drivers::apple::hfs;
use crate::volume::drivers::udf;

/// 80 minutes. Longer CDs exist, and have no UDF.
const MAX_USUAL_CD_SECTORS: u32 = 360_000;
/// 100 minutes.
pub(super) const MAX_CD_SECTORS: u32 = 450_000;
/// Above the two layers of an Xbox 360 disc, the longest of all.
const MAX_DVD_SECTORS: u32 = 4_300_000;
const TELLING_FOLDERS: [(&str, Medium); 4] =
    [("VIDEO_TS", Medium::Dvd), ("AUDIO_TS", Medium::Dvd), ("BDMV", Medium::Bd), ("PS3_GAME", Medium::Bd)];

/// The smallest medium with room for so many blocks.
pub(super) fn medium_for(blocks: u32) -> Medium {
    let limits = [(MAX_CD_SECTORS, Medium::Cd), (MAX_DVD_SECTORS, Medium::Dvd)];
    limits.into_iter().find(|(limit, _)| blocks <= *limit).map_or(Medium::Bd, |(_, medium)| medium)
}

/// Settles the medium and the length of a disc that is one data track, as long as its file. Others stay as they are.
pub(super) fn refined(disc: Disc, opening: &Opening) -> Disc {
    let longer = only_data_track(&disc).and_then(|_| with_lost_end(&disc, opening));
    with_medium(longer.unwrap_or(disc), opening)
}

fn only_data_track(disc: &Disc) -> Option<&Track> {
    disc.tracks()
        .next()
        .filter(|track| disc.tracks().count() == 1 && track.mode != TrackMode::Audio && track.start() == Lba(0))
}

/// The sectors that the disc has by its file system.
fn stated_size(disc: &Disc) -> Option<u32> {
    if let Some(descriptor) = disc.primary_descriptor() {
        return Some(descriptor.volume_size);
    }
    hfs::stated_end(&DiscDevice::new(disc))?.div_ceil(BLOCK_SIZE as u64).try_into().ok()
}

/// A file that is cut off between two sectors looks whole, but its volume knows better.
fn with_lost_end(disc: &Disc, opening: &Opening) -> Option<Disc> {
    let size = stated_size(disc)?;
    let end = disc.span().end;
    let lacking = size.checked_sub(end.0.unsigned_abs()).filter(|lacking| *lacking > 0)?;
    let told = format!("The file system has {} more than the image", text::counted(lacking, "sector"));
    let is_whole = |found: FileSystem| found.warnings().is_empty() && found.spans().all(|(span, _)| span.end <= end);
    if FileSystem::read_apart(disc, Depth::Everything, opening.progress()).ok()?.is_some_and(is_whole) {
        opening.warn(format!("{told}; no file lies in them"));
        return None;
    }
    let mut longer = disc.clone();
    let last = longer.sessions[0].tracks[0].fragments.last_mut().filter(|last| last.main.is_some())?;
    last.length = last.length.saturating_add(lacking);
    if usize::from(last.main_size()) == BLOCK_SIZE && medium_for(size) != disc.medium {
        longer = as_blocks(longer, medium_for(size));
    }
    let longer = longer.laid_out().ok()?;
    opening.warn(format!("{told}, which is cut off or one track of several; they count as missing"));
    Some(longer)
}

/// Settles the medium of a disc that is one track of blocks. Others stay as they are.
pub(super) fn with_medium(disc: Disc, opening: &Opening) -> Disc {
    medium_by_content(&disc, opening).and_then(|medium| on_medium(&disc, medium)).unwrap_or(disc)
}

/// The same track on a DVD or Blu-ray disc, if the disc is one track of blocks.
pub(super) fn on_medium(disc: &Disc, medium: Medium) -> Option<Disc> {
    only_block_track(disc).and_then(|_| as_blocks(disc.clone(), medium).laid_out().ok())
}

pub(super) fn only_block_track(disc: &Disc) -> Option<&Track> {
    let is_blocks =
        |track: &&Track| track.fragments.last().is_some_and(|last| usize::from(last.main_size()) == BLOCK_SIZE);
    only_data_track(disc)
        .filter(|track| {
            track.mode == TrackMode::Mode1 && track.fragment_at(Lba(-1)).is_none_or(|(_, gap)| gap.main.is_none())
        })
        .filter(is_blocks)
}

fn medium_by_content(disc: &Disc, opening: &Opening) -> Option<Medium> {
    let track = only_block_track(disc).filter(|_| disc.medium != Medium::Bd)?;
    let glance = disc.glance(opening.progress()).ok()?;
    if let Some(system) = glance.system().filter(|system| system.is_dvd && disc.medium != Medium::Dvd) {
        opening.log(format!("The medium is taken to be DVD: it is for the {}", system.name));
        return Some(Medium::Dvd);
    }
    let root = FileSystem::of(&glance)?;
    let by_folder = TELLING_FOLDERS.iter().find(|(name, _)| root.find(name).is_some());
    let (medium, reason) = match by_folder {
        Some((name, medium)) => (*medium, format!("it has a folder {name}")),
        None if track.body().len() > MAX_USUAL_CD_SECTORS && root.volume().driver == udf::ID => {
            (Medium::Dvd, "it has UDF and is longer than 80 minutes".to_owned())
        }
        None => return None,
    };
    opening.log(format!("The medium is taken to be {}: {reason}", medium.name()));
    Some(medium)
}

fn as_blocks(mut disc: Disc, medium: Medium) -> Disc {
    (disc.medium, disc.start) = (medium, Lba(0));
    let track = &mut disc.sessions[0].tracks[0];
    track.fragments.retain(|fragment| fragment.main.is_some());
    track.pregap = 0;
    disc
}
