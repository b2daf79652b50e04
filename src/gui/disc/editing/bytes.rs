//! Typing over bytes in the hex view, and knowing afterwards which ones were changed.

use crate::Source;
use crate::gui::workbench::editor::form::Problem;
use crate::optical::search::Position;
use crate::optical::{Disc, Lba, Parts, Sector};

/// The changed sectors, and the place after the last byte.
///
/// Bytes run on into the same channel of the next sector, so that typing data never touches the subchannel.
pub fn overwritten(disc: &Disc, mut at: Position, mut bytes: &[u8]) -> Result<(Vec<Sector>, Position), Problem> {
    let mut sectors = Vec::new();
    while !bytes.is_empty() {
        let mut sector = disc.sector(at.lba)?;
        let main = sector.main().len();
        let channel = if at.byte < main { 0..main } else { main..main + crate::optical::SUBCHANNEL_SIZE };
        let here;
        (here, bytes) = bytes.split_at(bytes.len().min(channel.end.saturating_sub(at.byte)));
        for (offset, byte) in (at.byte..).zip(here) {
            sector.set_byte(offset, *byte)?;
        }
        sectors.push(sector);
        at.byte += here.len();
        if at.byte >= channel.end {
            let stays = bytes.is_empty() && disc.track_at(at.lba + 1).is_none();
            at = if stays {
                Position { byte: channel.end - 1, ..at }
            } else {
                Position { lba: at.lba + 1, byte: channel.start }
            };
        }
    }
    Ok((sectors, at))
}

/// What each edited sector held before its first edit. A sector is known by where its new bytes are stored, which
/// stays the same when the layout changes and tells the steps of the history apart.
#[derive(Default)]
pub struct Originals(Vec<(Source, u64, Vec<u8>)>);

impl Originals {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Call with the discs before and after an edit of the sector at `lba`.
    pub fn remember(&mut self, before: &Disc, after: &Disc, lba: Lba) {
        let known = self.of(before, lba).map(<[u8]>::to_vec);
        let original = known.or_else(|| Some(before.sector(lba).ok()?.select(Parts::all())));
        self.0
            .extend(record(after, lba).zip(original).map(|((source, offset), bytes)| (source.clone(), offset, bytes)));
    }

    /// Main channel and then subchannel, if the sector has been edited.
    pub fn of(&self, disc: &Disc, lba: Lba) -> Option<&[u8]> {
        let (source, offset) = record(disc, lba)?;
        self.0.iter().find(|known| known.1 == offset && known.0.is(source)).map(|known| known.2.as_slice())
    }
}

fn record(disc: &Disc, lba: Lba) -> Option<(&Source, u64)> {
    let (span, fragment) = disc.track_at(lba)?.fragment_at(lba)?;
    let (stream, _) = fragment.streams().into_iter().flatten().last()?;
    Some((&stream.source, stream.offset_of((lba - span.start).unsigned_abs())))
}
