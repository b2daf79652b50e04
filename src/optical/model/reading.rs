//! From fragments to sectors.

use std::ops::Range;

use super::scrambling::unscramble_data;
use crate::optical::{
    BLOCK_SIZE, Coding, Disc, Fragment, Lba, Msf, Parts, QFrame, RAW_SIZE, RawSector, SUBCHANNEL_SIZE, Sector, Span,
    Stream, Subchannel, Track, TrackMode, codes,
};
use crate::{Error, Result};

/// Sectors read at a time: enough that a decompressor has work for every core, and little memory.
const BATCH: u32 = 512;
/// Generated catalogue and ISRC frames come once in this many sectors, the least that the standard allows.
const CODE_FRAME_PERIOD: i32 = 100;

/// Consecutive sectors of one fragment.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub track: &'a Track,
    pub fragment: &'a Fragment,
    pub span: Span,
    /// The fragment's sectors before `span`.
    skipped: u32,
}

/// Room for bytes that cannot be read in place: main channel, subchannel and C2.
#[derive(Default)]
pub(crate) struct Buffers([Vec<u8>; 3]);

/// One stream's records for a piece. There are fewer than asked for where the file ends.
#[derive(Clone, Copy)]
pub(crate) struct Records<'a> {
    bytes: &'a [u8],
    stride: usize,
    size: usize,
}

impl<'a> Records<'a> {
    #[inline]
    pub fn get(self, position: usize) -> Option<&'a [u8]> {
        self.bytes.get(position * self.stride..)?.get(..self.size)
    }
}

/// The stored bytes of a piece.
pub(crate) struct Batch<'a> {
    pub main: Option<Records<'a>>,
    pub subchannel: Option<Records<'a>>,
    pub c2: Option<Records<'a>>,
}

impl<'a> Piece<'a> {
    pub fn chunks(self, len: u32) -> impl Iterator<Item = Self> {
        self.span.chunks(len).map(move |span| self.narrowed(span))
    }

    pub fn narrowed(self, span: Span) -> Self {
        Self { span, skipped: self.skipped + (span.start - self.span.start).unsigned_abs(), ..self }
    }

    /// The bytes of a raw sector that are stored.
    pub fn stored_range(self) -> Range<usize> {
        self.track.mode.stored_range(self.fragment.main_size()).unwrap_or_default()
    }

    /// Where this piece lies in `stream`.
    pub fn extent(self, stream: &Stream) -> (u64, usize) {
        (stream.offset_of(self.skipped), self.span.len() as usize * stream.stride as usize)
    }

    /// Call [`check_intact`](Self::check_intact) after using the bytes.
    pub fn read<'b>(self, buffers: &'b mut Buffers) -> Result<Batch<'b>>
    where
        'a: 'b,
    {
        let streams = self.fragment.streams();
        let mut records: [Option<Records<'b>>; 3] = [None; 3];
        for (at, (stream, buffer)) in streams.into_iter().zip(&mut buffers.0).enumerate() {
            let Some((stream, size)) = stream else { continue };
            let behind_main = streams[0].zip(records[0]).and_then(|((main, _), read)| {
                let shift = stream.offset.checked_sub(main.offset)?;
                let is_inside = shift.saturating_add(size as u64) <= main.stride.into();
                (is_inside && stream.source.is(&main.source) && stream.stride == main.stride)
                    .then(|| read.bytes.get(shift as usize..).unwrap_or_default())
            });
            let (offset, len) = self.extent(stream);
            let bytes = match behind_main {
                Some(bytes) => bytes,
                None => stream.source.read(offset, len, buffer)?,
            };
            records[at] = Some(Records { bytes, stride: stream.stride as usize, size });
        }
        let [main, subchannel, c2] = records;
        Ok(Batch { main, subchannel, c2 })
    }

    /// Unmaps the piece now, on this core, rather than all at once when the file is closed.
    pub fn release(self) {
        for (stream, _) in self.fragment.streams().into_iter().flatten() {
            let (offset, len) = self.extent(stream);
            stream.source.release(offset, len);
        }
    }

    pub fn check_intact(self) -> Result<()> {
        self.fragment.streams().into_iter().flatten().try_for_each(|(stream, _)| stream.source.check_intact())
    }

    /// Calls `each` with the stored bytes. Sectors that a decoder fails on come as a batch with no records, so one
    /// broken block of a compressed file costs only the sectors in it.
    pub fn read_around_damage(self, buffers: &mut Buffers, each: &mut impl FnMut(Self, &Batch)) -> Result<()> {
        match self.read(buffers) {
            Ok(batch) => each(self, &batch),
            Err(Error::Malformed { .. }) if self.span.len() > 1 => {
                for half in self.chunks(self.span.len().div_ceil(2)) {
                    half.read_around_damage(buffers, each)?;
                }
            }
            Err(Error::Malformed { .. }) => {
                let lost = |stream: Option<_>| stream.map(|(_, size)| Records { bytes: &[], stride: size, size });
                let [main, subchannel, c2] = self.fragment.streams().map(lost);
                each(self, &Batch { main, subchannel, c2 });
            }
            Err(error) => return Err(error),
        }
        self.check_intact()
    }
}

/// Puts a stored record in its place in a raw sector, and undoes its coding. `lba` is its address, if that is known.
#[inline]
pub(crate) fn unpack(record: &[u8], stored: &Range<usize>, coding: Coding, lba: Option<Lba>, raw: &mut RawSector) {
    raw[stored.clone()].copy_from_slice(record);
    match coding {
        Coding::Plain => {}
        Coding::Swapped => {
            for pair in raw[stored.clone()].as_chunks_mut::<2>().0 {
                pair.swap(0, 1);
            }
        }
        Coding::Scrambled if stored.len() == RAW_SIZE => unscramble_data(raw, lba),
        Coding::Scrambled => codes::scramble(raw),
    }
}

impl Disc {
    /// Reads one sector.
    pub fn sector(&self, lba: Lba) -> Result<Sector> {
        self.sectors(Span::new(lba, 1)).next().unwrap_or_else(|| Err(Error::refused(self.path(), self.why_absent(lba))))
    }

    /// Why no track holds `lba`.
    pub(crate) fn why_absent(&self, lba: Lba) -> String {
        match self.span() {
            span if span.contains(lba) => format!("LBA {lba} lies between two sessions"),
            span => format!("LBA {lba} lies outside the disc, which runs {span}"),
        }
    }

    /// Reads every sector of `span` that the disc has, in order.
    pub fn sectors(&self, span: Span) -> impl Iterator<Item = Result<Sector>> {
        let mut buffers = Buffers::default();
        self.pieces(span).flat_map(|piece| piece.chunks(BATCH)).flat_map(move |piece| {
            let mut sectors = Vec::with_capacity(piece.span.len() as usize);
            let read = piece.read_around_damage(&mut buffers, &mut |piece, batch| {
                sectors.extend(piece.span.iter().enumerate().map(|(at, lba)| Ok(self.assemble(piece, batch, at, lba))));
            });
            read.map_or_else(|error| vec![Err(error)], |()| sectors)
        })
    }

    /// The parts of `span` that lie in each fragment.
    pub(crate) fn pieces(&self, span: Span) -> impl Iterator<Item = Piece<'_>> {
        self.tracks().filter(move |track| track.span.overlap(span).is_some()).flat_map(move |track| {
            track.fragments_in(span).filter_map(move |(whole, fragment)| {
                Some(Piece { track, fragment, span: whole, skipped: 0 }.narrowed(whole.overlap(span)?))
            })
        })
    }

    /// The position frame that the layout implies for `lba`.
    pub fn expected_q(&self, lba: Lba) -> Option<QFrame> {
        self.track_at(lba).map(|track| position_frame(track, lba))
    }

    fn assemble(&self, piece: Piece, batch: &Batch, at: usize, lba: Lba) -> Sector {
        let record = batch.main.and_then(|records| records.get(at));
        let stored = if record.is_some() { piece.stored_range() } else { 0..0 };
        let mut raw = [0; RAW_SIZE];
        if let Some(record) = record {
            unpack(record, &stored, piece.fragment.coding(), Some(lba), &mut raw);
        }
        let mut sector = if self.medium.has_cd_sectors() {
            Sector::complete(lba, piece.track.mode, raw, stored)
        } else {
            let start = if piece.track.mode == TrackMode::Mode2 { 24 } else { 16 };
            Sector::block(lba, if record.is_some() { &raw[start..][..BLOCK_SIZE] } else { &[] })
        };
        if batch.main.is_some() && record.is_none() {
            sector.mark_missing();
        }
        if self.medium.has_cd_sectors() {
            self.add_subchannel(&mut sector, piece, batch.subchannel.map(|records| records.get(at)));
            sector.c2 = batch.c2.and_then(|records| records.get(at)?.first_chunk().copied().map(Box::new));
        }
        sector
    }

    /// `record` is `Some(None)` where subchannel is promised and lacking.
    fn add_subchannel(&self, sector: &mut Sector, piece: Piece, record: Option<Option<&[u8]>>) {
        (sector.subchannel, sector.stored_subchannel) = match piece.fragment.subchannel().zip(record.flatten()) {
            Some(((_, form), record)) => (form.decode(record), form.parts()),
            None => (Subchannel([0; SUBCHANNEL_SIZE]), Parts::empty()),
        };
        if record == Some(None) {
            sector.missing |= Parts::SUBCHANNEL;
        }
        if !sector.stored_subchannel.contains(Parts::SUB_P) {
            sector.subchannel.0[..12].fill(if sector.lba < piece.track.start() { 0xFF } else { 0 });
        }
        if let Some(patch) = self.q_patches.get(&sector.lba) {
            sector.subchannel.set_q(*patch);
            sector.stored_subchannel |= Parts::SUB_Q;
        } else if !sector.stored_subchannel.contains(Parts::SUB_Q) {
            sector.subchannel.set_q(self.generated_q(piece.track, sector.lba));
        }
    }

    fn generated_q(&self, track: &Track, lba: Lba) -> QFrame {
        // A player must find a position where an index begins.
        let may_carry_code = lba > track.span.start && track.index_at(lba) == track.index_at(lba - 1);
        let code = match lba.0.rem_euclid(CODE_FRAME_PERIOD) {
            25 if may_carry_code => {
                let catalog = self.session_at(lba).and_then(|session| session.catalog());
                catalog.map(|digits| QFrame::catalog(track.control(), digits, lba))
            }
            50 if may_carry_code && lba > track.start() => {
                track.isrc().map(|code| QFrame::isrc(track.control(), code, lba))
            }
            _ => None,
        };
        code.unwrap_or_else(|| position_frame(track, lba))
    }
}

pub(crate) fn position_frame(track: &Track, lba: Lba) -> QFrame {
    let relative = Msf::from_frames((lba - track.start()).unsigned_abs());
    QFrame::position(track.control(), track.number, track.index_at(lba), relative, lba)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::testing::{noise_sectors, one_track_disc};
    use crate::optical::{Check, QContent, SectorType, SubchannelForm};

    fn stream(bytes: Vec<u8>, stride: u32) -> Stream {
        Stream::new(Source::from_bytes("a.bin", bytes), 0, stride)
    }

    #[test]
    fn scrambled_and_swapped_files_read_like_plain_ones() {
        let plain = noise_sectors(SectorType::Mode1, Span::new(Lba(0), 1), 1)[0];
        let mut scrambled = plain;
        codes::scramble(&mut scrambled);
        let swapped = plain.chunks(2).flat_map(|pair| [pair[1], pair[0]]).collect();
        for (bytes, coding) in [(scrambled.to_vec(), Coding::Scrambled), (swapped, Coding::Swapped)] {
            let fragment = Fragment::binary(stream(bytes, 2352), 2352, 1).with_coding(coding);
            let sector = one_track_disc(TrackMode::Mode1, fragment).sector(Lba(0)).unwrap();
            assert_eq!((sector.main(), &sector.scrambled()[..]), (&plain[..], &scrambled[..]));
        }
    }

    #[test]
    fn subchannel_behind_each_sector_is_stored_and_the_pregap_is_generated() {
        let main = stream([vec![0; 2352], vec![0x40; 96]].concat().repeat(2), 2448);
        let fragment =
            Fragment::binary(main.clone(), 2352, 2).with_subchannel(main.shifted(2352), SubchannelForm::Interleaved);
        let disc = one_track_disc(TrackMode::Audio, fragment);
        let gap = disc.sector(Lba(-1)).unwrap();
        let stored = disc.sector(Lba(1)).unwrap();
        assert_eq!((stored.stored(), stored.subchannel.q().0), (Parts::DATA | Parts::SUBCHANNEL, [0xFF; 12]));
        assert_eq!((gap.stored(), gap.subchannel.0[0]), (Parts::empty(), 0xFF));
        assert_eq!(gap.subchannel.q().content().to_string(), "track 01 index 00 00:00:01, at 00:01:74");
    }

    #[test]
    fn generated_q_carries_the_catalogue_number_and_isrc() {
        let mut disc = one_track_disc(TrackMode::Audio, Fragment::gap(100));
        disc.sessions[0].catalog = Some("1234567890128".into());
        disc.sessions[0].tracks[0].isrc = Some("XXABC2600001".into());
        let codes = disc.sectors(Span::new(Lba(0), 100)).map(|sector| sector.unwrap().subchannel.q());
        let codes: Vec<_> = codes.filter(|frame| frame.adr() != 1).map(QFrame::content).collect();
        assert_eq!(codes, [QContent::Catalog("1234567890128".into()), QContent::Isrc("XXABC2600001".into())]);
    }

    #[test]
    fn a_sector_past_the_end_of_its_file_is_missing_and_never_looks_sound() {
        let disc = one_track_disc(TrackMode::Mode1, Fragment::binary(stream(vec![0; 3000], 2048), 2048, 2));
        let lost = disc.sector(Lba(1)).unwrap();
        assert_eq!((lost.failures(), lost.stored(), lost.data()[0]), (Check::Missing.into(), Parts::empty(), 0x55));
        assert!(disc.sector(Lba(2)).unwrap_err().to_string().contains("LBA 2 lies outside the disc"));
    }
}
