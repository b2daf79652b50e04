//! What a stored subchannel says of the disc: its catalogue number, ISRCs and indices.

use std::collections::{BTreeMap, HashMap};

use super::reading::Buffers;
use crate::optical::{Disc, Lba, Parts, QContent, QFrame, Track};
use crate::present::details::{Section, Tone};
use crate::present::text;
use crate::{Class, Progress, Result};

const CHUNK: u32 = 4096;
/// Noise passes the CRC now and then, and each time with another value.
const MAX_DISTINCT_VALUES: usize = 64;

/// What the sound Q frames of a disc say.
#[derive(Clone, Debug, Default)]
pub(crate) struct QLayout {
    /// How often each value was read, under the number of the session or track that it was read in.
    catalogs: BTreeMap<u8, Votes>,
    isrcs: BTreeMap<u8, Votes>,
    /// The lowest address of each track's indices.
    indices: BTreeMap<(u8, u8), Lba>,
    frames: u32,
    unsound: u32,
}

#[derive(Clone, Debug, Default)]
struct Votes(HashMap<String, u32>);

impl Votes {
    fn add(&mut self, value: String) {
        if value.contains(|c| c != '0') && (self.0.len() < MAX_DISTINCT_VALUES || self.0.contains_key(&value)) {
            *self.0.entry(value).or_default() += 1;
        }
    }

    fn winner(&self) -> Option<&str> {
        self.0.iter().max_by_key(|(value, count)| (**count, *value)).map(|(value, _)| value.as_str())
    }
}

impl QLayout {
    /// Reads every stored Q frame, so it is a job and no part of opening. Gives `None` if there are none.
    pub fn read(disc: &Disc, progress: &Progress) -> Result<Option<Self>> {
        let pieces = || {
            disc.pieces(disc.span()).filter_map(|piece| {
                piece
                    .fragment
                    .subchannel()
                    .filter(|(_, form)| form.parts().contains(Parts::SUB_Q))
                    .map(|(_, form)| (piece, form))
            })
        };
        progress.begin("Reading the subchannel", pieces().map(|(piece, _)| u64::from(piece.span.len())).sum());
        let mut q_layout = Self::default();
        let mut buffers = Buffers::default();
        for (whole, form) in pieces() {
            let session = disc.session_at(whole.span.start).map_or(0, |session| session.number());
            for piece in whole.chunks(CHUNK) {
                piece.read_around_damage(&mut buffers, &mut |piece, batch| {
                    let frames = (0..piece.span.len() as usize).filter_map(|at| form.q(batch.subchannel?.get(at)?));
                    for frame in frames {
                        q_layout.add(frame, session, piece.track.number());
                    }
                })?;
                progress.advance(piece.span.len().into())?;
            }
        }
        Ok((q_layout.frames > 0).then_some(q_layout))
    }

    fn add(&mut self, frame: QFrame, session: u8, track: u8) {
        self.frames += 1;
        if !frame.crc_holds() {
            self.unsound += 1;
            return;
        }
        match frame.content() {
            QContent::Catalog(digits) => self.catalogs.entry(session).or_default().add(digits),
            QContent::Isrc(code) => self.isrcs.entry(track).or_default().add(code),
            QContent::Position { track, index, relative, absolute } => {
                // Index 1 is known from any of its frames, even if its first is lost.
                let start =
                    absolute.lba() - if index == 1 && self.index(track, 1).is_none() { relative.frames() } else { 0 };
                self.indices.entry((track, index)).or_insert(start);
            }
            _ => {}
        }
    }

    pub fn catalog(&self, session: u8) -> Option<&str> {
        self.catalogs.get(&session)?.winner()
    }

    pub fn isrc(&self, track: u8) -> Option<&str> {
        self.isrcs.get(&track)?.winner()
    }

    fn index(&self, track: u8, index: u8) -> Option<Lba> {
        self.indices.get(&(track, index)).copied()
    }

    /// Each index of a track, with the address at which it starts.
    pub fn indices(&self, track: u8) -> impl Iterator<Item = (u8, Lba)> {
        self.indices.range((track, 0)..=(track, u8::MAX)).map(|((_, index), lba)| (*index, *lba))
    }

    /// The disc's section and one for each track. What the container says otherwise is marked.
    pub fn describe(&self, disc: &Disc) -> Vec<Section> {
        let frames = format!("{}; {} with a failed CRC", text::grouped(self.frames), text::grouped(self.unsound));
        let whole = disc.sessions().iter().fold(
            Section::new("Read from the subchannel").row("Q frames", frames),
            |section, session| {
                let label = match disc.sessions().len() {
                    1 => "Catalogue number".to_owned(),
                    _ => format!("Catalogue number of session {}", session.number()),
                };
                compared(section, label, self.catalog(session.number()), session.catalog())
            },
        );
        [whole].into_iter().chain(disc.tracks().map(|track| self.describe_track(track))).collect()
    }

    fn describe_track(&self, track: &Track) -> Section {
        let section = compared(
            Section::new(format!("Track {}", track.number())),
            "ISRC".to_owned(),
            self.isrc(track.number()),
            track.isrc(),
        );
        self.indices(track.number()).fold(section, |section, (index, lba)| {
            let told = track
                .indices()
                .find(|(number, _)| *number == index)
                .map_or("no such index".to_owned(), |(_, span)| format!("LBA {}", span.start));
            compared(section, format!("Index {index}"), Some(&format!("LBA {lba}")), Some(&told))
        })
    }
}

fn compared(section: Section, label: String, read: Option<&str>, told: Option<&str>) -> Section {
    match (read, told) {
        (None, None) => section.toned(label, "none", Tone::Faint),
        (_, Some(told)) if read != Some(told) => section.toned(
            label,
            format!("{}; the layout has {told}", read.unwrap_or("none")),
            Tone::Failed(Class::Note),
        ),
        _ => section.optional(label, read),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::testing::one_track_disc;
    use crate::optical::{Fragment, Span, Stream, SubchannelForm, TrackMode};

    #[test]
    fn codes_and_indices_that_the_container_lacks_are_read_through_noise() {
        let plain = one_track_disc(TrackMode::Audio, Fragment::gap(300));
        assert!(QLayout::read(&plain, &Progress::new()).unwrap().is_none());
        let mut master = plain.clone();
        master.sessions[0].catalog = Some("1234567890128".into());
        (master.sessions[0].tracks[0].isrc, master.sessions[0].tracks[0].indices) =
            (Some("XXABC2600001".into()), vec![210]);
        let mut stored: Vec<u8> =
            master.sectors(Span::new(Lba(0), 300)).flat_map(|sector| sector.unwrap().subchannel.0).collect();
        for lba in [0, 25] {
            stored[lba * 96 + 14] ^= 1;
        }
        let stream = Stream::new(Source::from_bytes("a.sub", stored), 0, 96);
        let disc = one_track_disc(TrackMode::Audio, Fragment::gap(300).with_subchannel(stream, SubchannelForm::Planar));
        let q_layout = QLayout::read(&disc, &Progress::new()).unwrap().unwrap();
        assert_eq!(
            (q_layout.catalog(1), q_layout.isrc(1), q_layout.unsound),
            (Some("1234567890128"), Some("XXABC2600001"), 2)
        );
        assert_eq!(q_layout.indices(1).collect::<Vec<_>>(), [(1, Lba(0)), (2, Lba(210))]);
        assert_eq!(q_layout.describe(&disc)[1].rows[2].value, "LBA 210; the layout has no such index");
    }
}
