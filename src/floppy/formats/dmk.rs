//! David Keil's DMK: the bytes of each track, after a table of where its address marks lie. A byte of FM is stored
//! twice, unless the header says otherwise.

use std::ops::{Range, RangeInclusive};

use super::Input;
use super::track_bytes::{self, TrackByte};
use crate::Result;
use crate::floppy::encodings::Clock;
use crate::floppy::{Content, DiskParts, Flag, Position, Track};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "dmk",
        title: "DMK",
        extensions: &["dmk"],
        vague_extensions: &["dsk"],
        marking: Marking::Required { mark: "the header of a DMK" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) const HEADER: usize = 16;
pub(super) const WRITE_PROTECTED: u8 = 0xFF;
pub(super) const ONE_SIDE: u8 = 0x10;
const RX02: u8 = 0x20;
const UNUSED_OPTIONS: u8 = 0x0F;
/// The table at the start of a track. Its pointers count from there too.
pub(super) const TABLE: usize = 128;
pub(super) const POINTS_AT_MFM: u16 = 0x8000;
const POINTER_OFFSET: u16 = 0x3FFF;
/// With the table, and as far as a pointer reaches.
pub(super) const MAX_TRACK_LEN: usize = 0x4000;
/// The tracks in which the probe looks for an address mark.
const PROBED_TRACKS: usize = 4;

const ADDRESS_MARK: u8 = 0xFE;
const INDEX_MARK: u8 = 0xFC;
const DATA_MARKS: RangeInclusive<u8> = 0xF8..=0xFB;
const SYNC: u8 = 0xA1;
const INDEX_SYNC: u8 = 0xC2;
/// In MFM, these come before a mark.
pub(super) const SYNCS: usize = 3;
/// And before those, or before a mark of FM, up to this many zeros.
pub(super) const MAX_ZEROS: usize = 12;
/// From its mark to the end of its checksum.
pub(super) const ADDRESS_LEN: usize = 7;
/// How many bytes after an address its data mark is sought: a little further than controllers wait.
const DATA_REACH: usize = 60;

struct Header {
    is_write_protected: bool,
    cylinders: u8,
    track_len: usize,
    options: u8,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        // The last four bytes are set in a file that stands for a real drive, and holds no tracks.
        let &[protection, cylinders, low, high, options, .., 0, 0, 0, 0] = bytes.first_chunk::<HEADER>()? else {
            return None;
        };
        let track_len = usize::from(u16::from_le_bytes([low, high]));
        let is_possible = matches!(protection, 0 | WRITE_PROTECTED)
            && cylinders > 0
            && (TABLE + 1..=MAX_TRACK_LEN).contains(&track_len)
            && options & UNUSED_OPTIONS == 0;
        is_possible.then_some(Self { is_write_protected: protection != 0, cylinders, track_len, options })
    }

    fn heads(&self) -> u8 {
        if self.options & ONE_SIDE == 0 { 2 } else { 1 }
    }

    fn file_len(&self) -> usize {
        HEADER + usize::from(self.cylinders) * usize::from(self.heads()) * self.track_len
    }
}

/// There is no signature. A pointer that finds its address mark is as good as one.
fn claim(probe: &Probe) -> Option<Claim> {
    let header = Header::parse(&probe.head)?;
    let tracks = probe.file.peek(HEADER as u64, PROBED_TRACKS * header.track_len).ok()?;
    if tracks.chunks(header.track_len).any(|track| !addresses(track).is_empty()) {
        return Some(Claim::Signature);
    }
    Claim::Content.when(probe.extension == FORMAT.container.id || probe.file.len() == header.file_len() as u64)
}

fn read(input: &Input) -> Result<DiskParts> {
    let header = Header::parse(input.bytes).ok_or_else(|| FORMAT.container.lacks_mark(input.source))?;
    if header.options & RX02 != 0 {
        return Err(input.error("is a DMK of an RX02 disk, which is not read"));
    }
    let mut parts = DiskParts::default();
    parts.set_flag(Flag::WriteProtected, header.is_write_protected);
    let mut file = input.cursor().at(HEADER);
    let mut has_back = false;
    for cylinder in 0..header.cylinders {
        for head in 0..header.heads() {
            // An emulator writes only the tracks that were formatted, so a blank back ends a track early.
            let is_last_back = head == 1 && cylinder > 0 && cylinder + 1 == header.cylinders;
            if is_last_back && !has_back && file.rest().is_empty() {
                break;
            }
            let Some(track) = parts.or_lost(file.take(header.track_len)) else { return Ok(parts) };
            let addresses = addresses(track);
            has_back |= head == 1 && !addresses.is_empty();
            parts.tracks.push(Track::new(Position::new(cylinder, head), content(&track[TABLE..], &addresses)));
        }
    }
    if file.rest().len() >= header.track_len {
        parts.passed_over.insert("the bytes after the last track that the header counts".to_owned());
    }
    Ok(parts)
}

/// An address mark that the table points at.
#[derive(Clone, Copy)]
struct Address {
    /// Among the bytes after the table.
    at: usize,
    clock: Clock,
    /// How often each byte is stored.
    copies: usize,
}

impl Address {
    /// The bytes show the density better than the options do, which many writers set wrongly.
    fn at_pointer(pointer: u16, bytes: &[u8]) -> Option<Self> {
        let at = usize::from(pointer & POINTER_OFFSET).checked_sub(TABLE)?;
        if bytes.get(at) != Some(&ADDRESS_MARK) {
            return None;
        }
        if pointer & POINTS_AT_MFM != 0 || bytes[..at].ends_with(&[SYNC; SYNCS]) {
            return Some(Self { at, clock: Clock::Mfm, copies: 1 });
        }
        let is_doubled = bytes.get(at + 1) == Some(&ADDRESS_MARK) || bytes[..at].ends_with(&[ADDRESS_MARK]);
        Some(Self { at, clock: Clock::Fm, copies: 1 + usize::from(is_doubled) })
    }

    /// Where its zeros begin, and with them its density.
    fn start(self, bytes: &[u8]) -> usize {
        let syncs = self.at.saturating_sub(if self.clock == Clock::Mfm { SYNCS } else { 0 });
        syncs - bytes[..syncs].iter().rev().take(MAX_ZEROS).take_while(|&&byte| byte == 0).count()
    }
}

/// In their order on the track.
fn addresses(track: &[u8]) -> Vec<Address> {
    let Some((table, bytes)) = track.split_at_checked(TABLE) else { return Vec::new() };
    let pointers = table.as_chunks().0.iter().map(|&pointer| u16::from_le_bytes(pointer));
    let mut addresses: Vec<_> = pointers
        .take_while(|&pointer| pointer != 0)
        .filter_map(|pointer| Address::at_pointer(pointer, bytes))
        .collect();
    addresses.sort_by_key(|address| address.at);
    addresses.dedup_by_key(|address| address.at);
    addresses
}

fn content(stored: &[u8], addresses: &[Address]) -> Content {
    if addresses.is_empty() {
        return track_bytes::content(
            &stored.iter().map(|&value| TrackByte::new(value, Clock::Mfm)).collect::<Vec<_>>(),
        );
    }
    let mut bytes = Vec::with_capacity(stored.len());
    let mut marks = Vec::new();
    let mut start = 0;
    for (index, address) in addresses.iter().enumerate() {
        let end = addresses.get(index + 1).map_or(stored.len(), |next| next.start(stored).max(address.at + 1));
        let lead = (address.at - start) / address.copies;
        marks.push(bytes.len() + lead);
        let values = stored[address.at - lead * address.copies..end].iter().step_by(address.copies);
        bytes.extend(values.map(|&value| TrackByte::new(value, address.clock)));
        start = end;
    }
    if let Some(index) = find_mark(&bytes, 0..marks[0], INDEX_MARK..=INDEX_MARK, INDEX_SYNC) {
        set_mark(&mut bytes, index, INDEX_SYNC);
    }
    for mark in marks {
        set_mark(&mut bytes, mark, SYNC);
        let gap = mark + ADDRESS_LEN;
        if let Some(data) = find_mark(&bytes, gap..bytes.len().min(gap + DATA_REACH), DATA_MARKS, SYNC) {
            set_mark(&mut bytes, data, SYNC);
        }
    }
    track_bytes::content(&bytes)
}

/// The first of `values` that follows `sync`, or else a zero. FM has no syncs, and some emulators leave MFM's out.
fn find_mark(bytes: &[TrackByte], places: Range<usize>, values: RangeInclusive<u8>, sync: u8) -> Option<usize> {
    let is_after = |at: usize, before: u8| at > 0 && bytes[at - 1].value == before && values.contains(&bytes[at].value);
    let after_sync = places.clone().find(|&at| bytes[at].clock == Clock::Mfm && is_after(at, sync));
    after_sync.or_else(|| places.clone().find(|&at| is_after(at, 0)))
}

/// The syncs are written anew, since a file may lack them or have the first as a controller misread it.
fn set_mark(bytes: &mut [TrackByte], at: usize, sync: u8) {
    match bytes[at].clock {
        Clock::Fm => bytes[at].is_mark = true,
        Clock::Mfm => {
            bytes[at.saturating_sub(SYNCS)..at].fill(TrackByte { is_mark: true, ..TrackByte::new(sync, Clock::Mfm) });
        }
    }
}
