//! Runs of sectors that are stored in one way.

use crate::Source;
use crate::optical::{C2_SIZE, RAW_SIZE, SubchannelForm};

/// Records at even distances in a source, one for each sector.
#[derive(Clone, Debug)]
pub struct Stream {
    /// The bytes.
    pub source: Source,
    /// Where the first record starts.
    pub offset: u64,
    /// From the start of one record to the start of the next.
    pub stride: u32,
}

impl Stream {
    /// Records `stride` bytes apart, from `offset` on.
    pub fn new(source: Source, offset: u64, stride: u32) -> Self {
        Self { source, offset, stride }
    }

    /// Where the record of the given sector starts.
    pub fn offset_of(&self, sector: u32) -> u64 {
        self.offset.saturating_add(u64::from(sector) * u64::from(self.stride))
    }

    /// The same records, from `bytes` into each.
    pub fn shifted(&self, bytes: u32) -> Self {
        Self { offset: self.offset.saturating_add(bytes.into()), ..self.clone() }
    }

    fn skipping(&self, sectors: u32) -> Self {
        Self { offset: self.offset_of(sectors), ..self.clone() }
    }
}

/// What was done to main-channel bytes before they were stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coding {
    /// Nothing.
    Plain,
    /// The bytes of each pair changed places, as in big-endian audio.
    Swapped,
    /// They are as the scrambler left them.
    Scrambled,
}

/// Where a fragment's main channel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FragmentKind {
    /// Nowhere: it is generated.
    Gap,
    /// A file of sectors.
    Binary,
    /// An audio file.
    Audio,
}

#[derive(Clone, Debug)]
pub(crate) struct MainChannel {
    pub stream: Stream,
    /// With the track's mode this says which parts are stored: see `TrackMode::stored_range`.
    pub size: u16,
    pub coding: Coding,
    pub kind: FragmentKind,
    /// Whether the source fails on what the dumper could not read, and not only where the file is harmed.
    pub has_states: bool,
}

/// Consecutive sectors of a track that are stored in the same way.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub(crate) length: u32,
    pub(crate) main: Option<MainChannel>,
    pub(crate) subchannel: Option<(Stream, SubchannelForm)>,
    pub(crate) c2: Option<Stream>,
}

impl Fragment {
    /// Sectors that the image does not store.
    pub fn gap(length: u32) -> Self {
        Self { length, main: None, subchannel: None, c2: None }
    }

    /// Sectors of which `stream` holds `size` bytes each.
    pub fn binary(stream: Stream, size: u16, length: u32) -> Self {
        let main = MainChannel { stream, size, coding: Coding::Plain, kind: FragmentKind::Binary, has_states: false };
        Self { main: Some(main), ..Self::gap(length) }
    }

    /// Sectors from the decoded samples of an audio file, `offset` bytes in.
    pub(crate) fn audio(samples: Source, offset: u64, length: u32) -> Self {
        let stream = Stream::new(samples, offset, RAW_SIZE as u32);
        let main = MainChannel {
            stream,
            size: RAW_SIZE as u16,
            coding: Coding::Plain,
            kind: FragmentKind::Audio,
            has_states: false,
        };
        Self { main: Some(main), ..Self::gap(length) }
    }

    /// Says how the main channel is coded.
    pub fn with_coding(self, coding: Coding) -> Self {
        Self { main: self.main.map(|main| MainChannel { coding, ..main }), ..self }
    }

    /// Adds subchannel, from a side file or from behind each sector.
    pub fn with_subchannel(self, stream: Stream, form: SubchannelForm) -> Self {
        Self { subchannel: Some((stream, form)), ..self }
    }

    /// Adds C2 flags: [`C2_SIZE`] bytes a sector, with the first byte's flag in the top bit.
    pub fn with_c2(self, stream: Stream) -> Self {
        Self { c2: Some(stream), ..self }
    }

    /// `length` of these sectors, after the first `skipped`.
    pub(crate) fn slice(&self, skipped: u32, length: u32) -> Self {
        Self {
            length,
            main: self.main.as_ref().map(|main| MainChannel { stream: main.stream.skipping(skipped), ..*main }),
            subchannel: self.subchannel.as_ref().map(|(stream, form)| (stream.skipping(skipped), *form)),
            c2: self.c2.as_ref().map(|stream| stream.skipping(skipped)),
        }
    }

    /// The number of sectors.
    pub fn length(&self) -> u32 {
        self.length
    }

    /// Where the main channel comes from.
    pub fn kind(&self) -> FragmentKind {
        self.main.as_ref().map_or(FragmentKind::Gap, |main| main.kind)
    }

    /// The stored main channel.
    pub fn main(&self) -> Option<&Stream> {
        self.main.as_ref().map(|main| &main.stream)
    }

    /// The stored bytes of each sector's main channel; 0 in a gap.
    pub fn main_size(&self) -> u16 {
        self.main.as_ref().map_or(0, |main| main.size)
    }

    /// How the main channel is coded.
    pub fn coding(&self) -> Coding {
        self.main.as_ref().map_or(Coding::Plain, |main| main.coding)
    }

    /// The stored subchannel.
    pub fn subchannel(&self) -> Option<(&Stream, SubchannelForm)> {
        self.subchannel.as_ref().map(|(stream, form)| (stream, *form))
    }

    /// The stored C2 flags.
    pub fn c2(&self) -> Option<&Stream> {
        self.c2.as_ref()
    }

    /// Main channel, subchannel and C2, each with the size of its records.
    pub(crate) fn streams(&self) -> [Option<(&Stream, usize)>; 3] {
        [
            self.main.as_ref().map(|main| (&main.stream, main.size.into())),
            self.subchannel.as_ref().map(|(stream, form)| (stream, form.size())),
            self.c2.as_ref().map(|stream| (stream, C2_SIZE)),
        ]
    }
}
