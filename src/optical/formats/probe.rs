//! What a few sectors tell of a whole track.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

use crate::optical::model::parts::{BODY, FORM_2_BIT, MODE_BYTE, SYNC};
use crate::optical::model::reading::unpack;
use crate::optical::{
    BLOCK_SIZE, C2_SIZE, Fragment, Lba, Msf, RAW_SIZE, RawSector, SUBCHANNEL_SIZE, SectorType, Stream, SubchannelForm,
    Track, TrackMode, codes,
};
use crate::source::Source;
use crate::volume::drivers::apple::hfs;

/// Reaches past the volume descriptor, since some discs leave the sixteen sectors before it blank.
const SAMPLED: u32 = 24;
const DESCRIPTOR_SECTOR: u64 = 16;
const PRIMARY_DESCRIPTOR: &[u8] = b"\x01CD001";
const VOLUME_SIZE_AT: usize = 80;
const SUBHEADER_LEN: u64 = 8;
const MODE_2_SIZE: u16 = 2336;
/// Raw sectors alone, and with Q, subchannel, C2 flags, or both.
const RAW_STRIDES: [usize; 5] =
    [RAW_SIZE, RAW_SIZE + SUBCHANNEL_SIZE, RAW_SIZE + 16, RAW_SIZE + C2_SIZE, RAW_SIZE + C2_SIZE + SUBCHANNEL_SIZE];
/// File systems and boot headers by a sector, an offset in it and what stands there.
const SIGNATURES: [(u64, u64, &[u8]); 11] = [
    (DESCRIPTOR_SECTOR, 1, b"CD001"),
    (DESCRIPTOR_SECTOR, 1, b"BEA01"),
    (DESCRIPTOR_SECTOR, 1, b"CD-I "),
    (DESCRIPTOR_SECTOR, 9, b"CDROM"),
    (0, 0, b"\x01ZZZZZ\x01"),
    (0, 0x18, b"\x5D\x1C\x9E\xA3"),
    (0, 0x1C, b"\xC2\x33\x9F\x3D"),
    (32, 0, b"MICROSOFT*XBOX*MEDIA"),
    (1, 0x20, b"PC Engine CD-ROM SYSTEM"),
    (0, 512, APPLE_PARTITION),
    (1, 0, APPLE_PARTITION),
];
/// An entry of a partition map, with the high bytes of its count of entries.
const APPLE_PARTITION: &[u8] = b"PM\0\0\0\0\0";
/// A Macintosh volume that needs no more is a floppy's.
const MAX_MAC_FLOPPY_BYTES: u64 = 1440 << 10;

/// What most headers of a run of raw sectors agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Headers {
    pub mode: TrackMode,
    /// The address of the run's first sector.
    pub start: Option<Lba>,
}

/// How a file holds its sectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SectorStorage {
    pub mode: TrackMode,
    /// The bytes of main channel in each record.
    pub size: u16,
    pub stride: u32,
}

impl SectorStorage {
    pub const AUDIO: Self = Self::plain(TrackMode::Audio, RAW_SIZE as u16);
    pub const BLOCKS: Self = Self::plain(TrackMode::Mode1, BLOCK_SIZE as u16);

    pub const fn plain(mode: TrackMode, size: u16) -> Self {
        Self { mode, size, stride: size as u32 }
    }

    /// The shape of records of `stride` bytes, if `mode` has one.
    pub fn of_stride(mode: TrackMode, stride: u32) -> Option<Self> {
        let size = if RAW_STRIDES.contains(&(stride as usize)) { RAW_SIZE as u16 } else { stride.try_into().ok()? };
        mode.stored_range(size).map(|_| Self { mode, size, stride })
    }

    /// Reads a mode as cue sheets spell it, in upper case.
    pub fn of_cue_mode(mode: &str) -> Option<Self> {
        let (name, size) = mode.split_once('/').unwrap_or((mode, if mode == "CDG" { "2448" } else { "2352" }));
        let mode = match name {
            "AUDIO" | "CDG" => TrackMode::Audio,
            "MODE1" => TrackMode::Mode1,
            "MODE2" | "CDI" => TrackMode::Mode2,
            _ => return None,
        };
        Self::of_stride(mode, size.parse().ok()?)
    }

    /// The bytes of each record before its user data.
    fn user_data_offset(self) -> u64 {
        let header = if usize::from(self.size) == RAW_SIZE { BODY.start as u64 } else { 0 };
        if self.mode == TrackMode::Mode2 { header + SUBHEADER_LEN } else { header }
    }

    /// `length` records from `offset` on, with whatever follows the main channel in each.
    pub fn fragment(self, file: &Source, offset: u64, length: u32) -> Fragment {
        let main = Stream::new(file.clone(), offset, self.stride);
        let mut fragment = Fragment::binary(main.clone(), self.size, length);
        let mut used = u32::from(self.size);
        if self.stride >= used + C2_SIZE as u32 {
            fragment = fragment.with_c2(main.shifted(used));
            used += C2_SIZE as u32;
        }
        let tail = main.shifted(used);
        match self.stride.saturating_sub(used) as usize {
            SUBCHANNEL_SIZE => {
                // Without a sound Q frame it can only be the R to W of a CD+G, or nothing.
                let form = subchannel_form(&tail, length).unwrap_or(SubchannelForm::RwOnly);
                fragment.with_subchannel(tail, form)
            }
            16 => fragment.with_subchannel(tail, SubchannelForm::QOnly),
            _ => fragment,
        }
    }
}

/// The first records of a stream, and some from all over it. Those that cannot be read are left for the verifier.
fn samples(stream: &Stream, size: usize, length: u32) -> impl Iterator<Item = (u32, Vec<u8>)> {
    let spread = (1..8).map(move |eighth| length / 8 * eighth).filter(|at| *at >= SAMPLED);
    // Asking after each record whether the file is intact would cost more than the reading. Whoever uses it next asks.
    let record = move |at| Some((at, stream.source.read(stream.offset_of(at), size, &mut Vec::new()).ok()?.to_vec()));
    (0..length.min(SAMPLED)).chain(spread).filter_map(record).filter(move |(_, bytes)| bytes.len() == size)
}

/// The value that more than half of `values` have.
fn majority<T: Copy + Eq + Hash>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut counts = HashMap::<T, usize>::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    let total: usize = counts.values().sum();
    counts.into_iter().find(|(_, count)| 2 * count > total).map(|(value, _)| value)
}

/// `None` unless the fragment holds raw data sectors, or those of Mode 2 without their headers.
pub(super) fn headers(fragment: &Fragment) -> Option<Headers> {
    if fragment.main_size() == MODE_2_SIZE {
        let records: Vec<_> = samples(fragment.main()?, MODE_2_SIZE.into(), fragment.length).collect();
        return Some(Headers { mode: mode_2(records.iter().map(|(_, record)| &record[..])), start: None });
    }
    let stream = fragment.main().filter(|_| usize::from(fragment.main_size()) == RAW_SIZE)?;
    let decode = |(at, record): (u32, Vec<u8>)| {
        let mut raw = [0; RAW_SIZE];
        unpack(&record, &(0..RAW_SIZE), fragment.coding(), None, &mut raw);
        (at, raw)
    };
    let mut sectors: Vec<_> = samples(stream, RAW_SIZE, fragment.length).map(decode).collect();
    sectors.retain(|(_, raw)| raw.iter().any(|byte| *byte != 0));
    let sampled = sectors.len();
    sectors.retain(|(_, raw)| raw.starts_with(&SYNC));
    if 4 * sectors.len() <= sampled {
        return None;
    }
    let start = |(at, raw): &(u32, RawSector)| Some(Msf::from_bcd([raw[12], raw[13], raw[14]])?.lba() - *at);
    let mode = match majority(sectors.iter().map(|(_, raw)| raw[MODE_BYTE]).filter(|mode| *mode != 0))? {
        1 => TrackMode::Mode1,
        2 => mode_2(sectors.iter().map(|(_, raw)| &raw[BODY])),
        _ => return None,
    };
    Some(Headers { mode, start: majority(sectors.iter().map(start)).flatten() })
}

/// What the sectors of a data track say from index 1 on.
pub(super) fn track_headers(track: &Track) -> Option<Headers> {
    let mut skipped = track.pregap;
    for fragment in track.fragments.iter().filter(|_| track.mode != TrackMode::Audio) {
        match skipped.checked_sub(fragment.length) {
            Some(left) => skipped = left,
            None => return headers(&fragment.slice(skipped, fragment.length - skipped)),
        }
    }
    None
}

/// Whether a sector of raw data starts with its sync, which scrambling leaves as it is.
pub(super) fn has_sync(main: &Stream, sector: u32) -> bool {
    main.source.peek(main.offset_of(sector), SYNC.len()).is_ok_and(|start| start == SYNC)
}

/// Whether a raw sector is stored, and is one value throughout, as silence and a dumper's fill are.
pub(super) fn is_blank(main: &Stream, sector: u32) -> bool {
    let record = main.source.peek(main.offset_of(sector), RAW_SIZE).unwrap_or_default();
    record.len() == RAW_SIZE && record.iter().all(|byte| *byte == record[0])
}

/// Mode 2 is formless if none of its sectors, given from byte 16 on, repeats a subheader.
fn mode_2<'a>(bodies: impl Iterator<Item = &'a [u8]>) -> TrackMode {
    let mut bodies = bodies.filter(|body| body.iter().any(|byte| *byte != 0)).peekable();
    let is_xa = bodies.peek().is_none() || bodies.any(|body| body[..4] == body[4..8]);
    if is_xa { TrackMode::Mode2 } else { TrackMode::Mode2Formless }
}

/// The form in which 96-byte records hold sound Q frames, if they do.
pub(super) fn subchannel_form(stream: &Stream, length: u32) -> Option<SubchannelForm> {
    let records: Vec<_> =
        samples(stream, SUBCHANNEL_SIZE, length).filter(|(_, record)| record.iter().any(|byte| *byte != 0)).collect();
    [SubchannelForm::Interleaved, SubchannelForm::Planar].into_iter().find(|form| {
        let sound = records.iter().filter(|(_, record)| form.decode(record).q().crc_holds()).count();
        8 * sound > records.len()
    })
}

/// The shape of a file of data sectors, by its content.
pub(super) fn shape(file: &Source) -> Option<SectorStorage> {
    let count = |stride: u32| u32::try_from(file.len() / u64::from(stride)).unwrap_or(u32::MAX);
    let raw = RAW_STRIDES.into_iter().find_map(|stride| {
        let stream = Stream::new(file.clone(), 0, stride as u32);
        let found = headers(&Fragment::binary(stream, RAW_SIZE as u16, count(stride as u32)))?;
        SectorStorage::of_stride(found.mode, stride as u32)
    });
    let mode_2 = SectorStorage::plain(TrackMode::Mode2, MODE_2_SIZE);
    raw.or_else(|| has_file_system(file, BLOCK_SIZE as u64, 0).then_some(SectorStorage::BLOCKS)).or_else(|| {
        let stream = Stream::new(file.clone(), 0, mode_2.stride);
        let mut records = samples(&stream, MODE_2_SIZE.into(), count(mode_2.stride));
        (has_file_system(file, MODE_2_SIZE.into(), SUBHEADER_LEN) || records.any(|(_, record)| is_sound_xa(&record)))
            .then_some(mode_2)
    })
}

/// Whether a file system is where it would be if the file started at LBA 0.
pub(super) fn starts_with_volume(file: &Source, storage: SectorStorage) -> bool {
    has_file_system(file, storage.stride.into(), storage.user_data_offset())
}

/// Whether the file starts with a volume, ends between two sectors, and is as long as an ISO 9660 volume says.
pub(super) fn is_whole_volume(file: &Source, storage: SectorStorage) -> bool {
    let stride = u64::from(storage.stride);
    let descriptor_at = DESCRIPTOR_SECTOR * stride + storage.user_data_offset();
    let descriptor = file.peek(descriptor_at, BLOCK_SIZE).unwrap_or_default();
    let size_field = descriptor.get(VOLUME_SIZE_AT..).filter(|_| descriptor.starts_with(PRIMARY_DESCRIPTOR));
    let stated_sectors = size_field.and_then(<[u8]>::first_chunk).map_or(0, |size| u32::from_le_bytes(*size));
    let is_long_enough = u64::from(stated_sectors) <= file.len() / stride;
    starts_with_volume(file, storage) && file.len().is_multiple_of(stride) && is_long_enough
}

/// `skip` is the bytes of each record before its user data.
fn has_file_system(file: &Source, stride: u64, skip: u64) -> bool {
    let is_there = |(sector, offset, magic): &(u64, u64, &[u8])| {
        file.peek(sector * stride + skip + offset, magic.len()).is_ok_and(|found| found == *magic)
    };
    let Range { start, end } = hfs::HEADER_BYTES;
    let mac_header = file.peek(skip + start, (end - start) as usize).unwrap_or_default();
    SIGNATURES.iter().any(is_there) || hfs::stated_len(&mac_header).is_some_and(|len| len > MAX_MAC_FLOPPY_BYTES)
}

/// Whether 2336 bytes are a subheader, data and their EDC. Zeros would pass, and prove nothing.
fn is_sound_xa(record: &[u8]) -> bool {
    let form = SectorType::form(record[2] & FORM_2_BIT);
    let (covered, rest) = record.split_at(form.edc_coverage().unwrap_or_default().len());
    record[..4] == record[4..8] && rest[..4] != [0; 4] && rest[..4] == codes::edc(covered).to_le_bytes()
}
