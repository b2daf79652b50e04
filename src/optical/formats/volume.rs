//! What the file system tells of an image whose container does not say its medium or length.

use crate::optical::filesystem::{Reach, primary_descriptor};
use crate::optical::{BLOCK_SIZE, Disc, FileSystem, Lba, Medium, TrackMode};
use crate::source::Opening;
use crate::text;

/// 80 minutes. Longer CDs exist, and have no UDF.
const USUAL_CD_LIMIT: u32 = 360_000;
/// 100 minutes.
pub(super) const CD_LIMIT: u32 = 450_000;
/// Above the two layers of an Xbox 360 disc, the longest of all.
const DVD_LIMIT: u32 = 4_300_000;
const VOLUME_SIZE_AT: usize = 80;
const TELLING_FOLDERS: [(&str, Medium); 4] =
    [("VIDEO_TS", Medium::Dvd), ("AUDIO_TS", Medium::Dvd), ("BDMV", Medium::Bd), ("PS3_GAME", Medium::Bd)];

/// The smallest medium with room for so many blocks.
pub(super) fn medium_for(blocks: u32) -> Medium {
    match blocks {
        ..=CD_LIMIT => Medium::Cd,
        ..=DVD_LIMIT => Medium::Dvd,
        _ => Medium::Bd,
    }
}

/// Settles the medium and the length of a disc that is one data track, as long as its file. Others stay as they are.
pub(super) fn refined(disc: Disc, opening: &Opening) -> Disc {
    if disc.tracks().count() > 1 || disc.tracks().any(|track| track.mode == TrackMode::Audio || track.start() != Lba(0))
    {
        return disc;
    }
    let disc = with_lost_end(&disc, opening).unwrap_or(disc);
    with_medium(&disc, opening).unwrap_or(disc)
}

/// A file that is cut off between two sectors looks whole, but its volume knows better.
fn with_lost_end(disc: &Disc, opening: &Opening) -> Option<Disc> {
    let size = u32::from_le_bytes(*primary_descriptor(disc)?.get(VOLUME_SIZE_AT..)?.first_chunk()?);
    let end = disc.span().end;
    let lacking = size.checked_sub(end.0.unsigned_abs()).filter(|lacking| *lacking > 0)?;
    let told = format!("The file system has {} more than the image", text::counted(lacking, "sector"));
    let is_whole = |found: FileSystem| found.warnings().is_empty() && found.spans().all(|(span, _)| span.end <= end);
    if FileSystem::read(disc).is_some_and(is_whole) {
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

fn with_medium(disc: &Disc, opening: &Opening) -> Option<Disc> {
    let track = disc.tracks().next().filter(|track| track.mode == TrackMode::Mode1 && disc.medium != Medium::Bd)?;
    track.fragments.last().filter(|last| usize::from(last.main_size()) == BLOCK_SIZE)?;
    let root = FileSystem::read_to(disc, Reach::Root)?;
    let by_folder = TELLING_FOLDERS.iter().find(|(name, _)| root.find(name).is_some());
    let (medium, reason) = match by_folder {
        Some((name, medium)) => (*medium, format!("it has a folder {name}")),
        None if track.body().len() > USUAL_CD_LIMIT && root.format().contains("UDF") => {
            (Medium::Dvd, "it has UDF and is longer than 80 minutes".to_owned())
        }
        None => return None,
    };
    opening.log(format!("The medium is taken to be {}: {reason}", medium.name()));
    as_blocks(disc.clone(), medium).laid_out().ok()
}

fn as_blocks(mut disc: Disc, medium: Medium) -> Disc {
    (disc.medium, disc.start) = (medium, Lba(0));
    let track = &mut disc.sessions[0].tracks[0];
    track.fragments.retain(|fragment| fragment.main.is_some());
    track.pregap = 0;
    disc
}
