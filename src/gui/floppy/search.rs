//! Finding a place on a floppy: by its address, or by what it holds.

use super::scene::{Part, Scene, Selection, byte_at};
use crate::base::search_term::SearchTerm;
use crate::floppy::decode::Sector;
use crate::floppy::{Disk, TrackNumber};
use crate::gui::widgets::hex::ByteRange;
use crate::present::text::capitalised;
use crate::{Error, Progress, Result};

/// Reads `TRACK`, `TRACK/SECTOR` or `TRACK/SIDE/SECTOR`. Without a side, it is the selected one.
pub fn locate(scene: &Scene, text: &str) -> Result<Selection, String> {
    let (disk, head) = (&scene.disk, scene.head_of(scene.selection.track));
    let on_sector = |place: &str| disk.locate(place).map(|(track, sector)| Selection::new(track, Part::Sector(sector)));
    let found = match text.split(['/', ':', ',']).collect::<Vec<_>>()[..] {
        [track] => {
            let number: TrackNumber = track.parse().map_err(|_| "Give a track (17, 17.5), or a sector on it (17/3)")?;
            disk.find_track(number, Some(head)).map(|track| Selection::new(track, Part::Track))
        }
        [track, sector] => on_sector(&format!("{track}/{head}/{sector}")),
        _ => on_sector(text),
    };
    found.map_err(|error| match error {
        Error::Refused { cause, .. } if cause.starts_with("holds") => format!("The image {cause}"),
        Error::Refused { cause, .. } => capitalised(&cause),
        other => other.to_string(),
    })
}

/// The first match after `from`, going round the disk. A match lies within one sector.
pub fn search(disk: &Disk, pattern: &SearchTerm, from: Selection, progress: &Progress) -> Result<Option<Selection>> {
    let (count, len) = (disk.tracks().len(), pattern.bytes().len());
    let start = match from.part {
        Part::Bytes(bytes) => byte_at(bytes.first().block as usize, bytes.first().byte + 1),
        _ => byte_at(from.sector().unwrap_or(0), 0),
    };
    progress.begin("Searching", count as u64 + 1);
    for step in 0..=count {
        let track = (from.track + step) % count;
        let sectors = disk.decoded(track).sectors.iter().enumerate();
        let mut found = sectors.flat_map(|(index, sector)| matches(sector, pattern).map(move |at| byte_at(index, at)));
        if let Some(cursor) = found.find(|place| step > 0 || *place >= start) {
            let anchor = byte_at(cursor.block as usize, cursor.byte + len - 1);
            return Ok(Some(Selection::new(track, Part::Bytes(ByteRange { anchor, cursor }))));
        }
        progress.advance(1)?;
    }
    Ok(None)
}

fn matches<'a>(sector: &'a Sector, pattern: &'a SearchTerm) -> impl Iterator<Item = usize> + 'a {
    // The Apple II writes most text with the high bit set.
    let mask = if sector.encoding.is_apple_ii() { 0x7F } else { 0xFF };
    let is_alike = move |(stored, wanted): (&u8, &u8)| match pattern {
        SearchTerm::Text(_) => (stored & mask).eq_ignore_ascii_case(wanted),
        SearchTerm::Bytes(_) => stored == wanted,
    };
    let windows = sector.stored.data.windows(pattern.bytes().len().max(1)).enumerate();
    windows.filter(move |(_, bytes)| bytes.iter().zip(pattern.bytes()).all(is_alike)).map(|(at, _)| at)
}
