//! Builders of the containers of bit cells and flux that other programs' emulators and copiers write.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::specimens::{le, padded, standard_track, ticks};
use crate::floppy::encodings::mfm_bytes;
use crate::floppy::formats::p64::{BitSource, Chance, CodeRange, Model};
use crate::floppy::formats::pce;
use crate::floppy::{Bits, Cells, Encoding};

pub(super) fn all() -> Vec<(&'static str, Vec<u8>)> {
    let pc = cells(Encoding::IbmMfm);
    let amiga = cells(Encoding::AmigaMfm);
    let amiga_sectors = standard_track(Encoding::AmigaMfm, 0, 0).sectors.into_iter().flat_map(|sector| sector.data);
    let amiga_sectors: Vec<_> = amiga_sectors.collect();
    vec![
        ("1.ipf", ipf(1, 2, 0, &[IpfBlock::of_cells(&amiga.bits), IpfBlock::of_gap(160, 0, &[])])),
        ("2.ipf", ipf(2, 7, 900, &[IpfBlock::of_cells(&pc.bits), IpfBlock::of_every_kind()])),
        ("a.mfi", mfi(b"MAMEFLOPPYIMAGE\0", &flux_words(&pc, |_| 0))),
        ("old.mfi", mfi(b"MESSFLOPPYIMAGE\0", &flux_words(&amiga, |index| index % 2))),
        ("a.p64", p64(&pulses(&cells(Encoding::CommodoreGcr)))),
        ("a.86f", f86(0x1081, &[f86_track(0x0A, Some(100_000), 0, &[pc.bits.bytes(), &[0; 12_500]].concat())])),
        ("a.mfm", hxc_mfm(7, &le(pc.bits.bytes().len()), &pc.bits)),
        ("a.pri", pri(&pc.bits, 500_000, &[(b"WEAK", &[[99_900, 0xFF]]), (b"BCLK", &[[99_000, 65_000], [99_500, 0]])])),
        ("a.tc", transcopy(&pc.bits)),
        ("extended.adf", extended_adf(&[AdfTrack::of_cells(&amiga.bits, 1)])),
        ("old.adf", old_extended_adf(&[(0, &amiga_sectors), (0x4489, &[0x55; 700])])),
        ("a.udi", udi(&udi_track(0, &[Encoding::IbmMfm], None))),
        ("packed.udi", udi(&packed_udi_track(&udi_track(0x82, &[Encoding::IbmFm], Some(3120))))),
    ]
}

fn cells(encoding: Encoding) -> Cells {
    standard_track(encoding, 0, 0).to_cells().0
}

fn be(words: &[usize]) -> Vec<u8> {
    words.iter().flat_map(|&word| (word as u32).to_be_bytes()).collect()
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("memory takes any bytes")
}

#[derive(Clone, Default)]
pub(crate) struct IpfBlock {
    pub cells: usize,
    pub gap_cells: usize,
    pub flags: usize,
    pub gap_value: usize,
    pub stream: Vec<u8>,
    pub gap_streams: Vec<u8>,
}

impl IpfBlock {
    /// One long mark, without a gap.
    pub fn of_cells(bits: &Bits) -> Self {
        let stream = [&[0x81][..], &be(&[bits.bytes().len()]), bits.bytes(), &[0]].concat();
        Self { cells: bits.len(), stream, ..Self::default() }
    }

    /// A sync word, and a gap after it.
    pub fn of_gap(gap_cells: usize, flags: usize, gap_streams: &[u8]) -> Self {
        let stream = vec![0x21, 2, 0x44, 0x89, 0];
        Self { cells: 16, gap_cells, flags, gap_value: 0x4E, stream, gap_streams: gap_streams.to_vec() }
    }

    /// In bits: a sync word, four bits of data and twelve weak ones. Its gap is 4E from the start and 00 to the end.
    pub fn of_every_kind() -> Self {
        let stream = vec![0x21, 16, 0x44, 0x89, 0x22, 4, 0x40, 0x25, 12, 0];
        Self { cells: 48, stream, ..Self::of_gap(64, 7, &[0x22, 8, 0x4E, 0, 0x21, 8, 0x22, 8, 0x00, 0]) }
    }
}

pub(crate) fn ipf(encoder: usize, density: usize, start: usize, blocks: &[IpfBlock]) -> Vec<u8> {
    let mut table = Vec::new();
    let mut streams = Vec::new();
    for block in blocks {
        let gap_at = 32 * blocks.len() + streams.len();
        let stream_at = gap_at + block.gap_streams.len();
        table.extend(be(&[block.cells, block.gap_cells, gap_at, 1, 1, block.flags, block.gap_value, stream_at]));
        streams.extend(block.gap_streams.iter().chain(&block.stream));
    }
    let data = [table, streams].concat();
    let records = [
        ipf_record(b"CAPS", &[], 0),
        ipf_record(b"INFO", &[1, encoder, 1, 77, 1, 0, 0, 0, 0, 0, 19_910_203, 0, 1, 2], 84),
        ipf_record(b"IMGE", &[0, 0, density, 1, 0, 0, start, 0, 0, 0, blocks.len(), 0, 0, 1], 68),
        ipf_record(b"DATA", &[data.len(), 8 * data.len(), crc32fast::hash(&data) as usize, 1], 16),
    ];
    [records.concat(), data].concat()
}

pub(crate) fn ipf_record(name: &[u8; 4], words: &[usize], len: usize) -> Vec<u8> {
    let mut record = padded(&[name, &be(&[12 + len, 0]), &be(words)], 12 + len);
    let checksum = crc32fast::hash(&record);
    record[8..12].copy_from_slice(&checksum.to_be_bytes());
    record
}

fn flux_words(cells: &Cells, kind: fn(usize) -> usize) -> Vec<usize> {
    ticks(&cells.to_capture(), 1.0).into_iter().enumerate().map(|(index, angle)| kind(index) << 28 | angle).collect()
}

pub(crate) fn mfi(signature: &[u8], words: &[usize]) -> Vec<u8> {
    let packed = zlib(&words.iter().flat_map(|&word| le(word)).collect::<Vec<_>>());
    let entry = [48, packed.len(), 4 * words.len(), 0].map(le).concat();
    [signature, &le(1), &le(1), b"35  SSDD", &entry, &packed].concat()
}

#[derive(Clone, Copy)]
pub(crate) struct Pulse {
    pub step: u32,
    pub strength: u32,
}

pub(crate) fn pulses(cells: &Cells) -> Vec<Pulse> {
    ticks(&cells.to_capture(), 62.5).into_iter().map(|step| Pulse { step: step as u32, strength: u32::MAX }).collect()
}

/// Packs the bits that it is given, as a model asks for them.
struct RangeEncoder {
    range: CodeRange,
    waiting: Vec<bool>,
    bytes: Vec<u8>,
}

impl RangeEncoder {
    fn put(&mut self, model: &mut Model, number: Option<u32>) {
        // Taken from the end: the lowest byte first, each from its top bit.
        self.waiting =
            number.into_iter().flat_map(|n| (0..32).map(move |bit| n.swap_bytes() >> bit & 1 == 1)).collect();
        self.waiting.push(number.is_some());
        model.read(self);
    }
}

impl BitSource for RangeEncoder {
    fn next_bit(&mut self, chance: &mut Chance) -> bool {
        let bit = self.waiting.pop().unwrap_or(false);
        self.range.narrow(chance, bit);
        self.bytes.extend(std::iter::from_fn(|| self.range.shift()));
        bit
    }
}

pub(crate) fn p64(pulses: &[Pulse]) -> Vec<u8> {
    let mut encoder = RangeEncoder { range: CodeRange::ALL, waiting: Vec::new(), bytes: Vec::new() };
    let mut steps = Model::new();
    let mut strengths = Model::new();
    let mut last = Pulse { step: 0, strength: 0 };
    for &pulse in pulses {
        encoder.put(&mut steps, (pulse.step != last.step).then_some(pulse.step));
        encoder.put(&mut strengths, Some(pulse.strength.wrapping_sub(last.strength)).filter(|&change| change != 0));
        last = pulse;
    }
    // Bits that no model expects push out the last real ones.
    for number in [0, 0x5A5A_5A5A, 0xC3C3_C3C3] {
        encoder.put(&mut steps, Some(number));
    }
    let summed = |body: &[u8]| [&le(body.len())[..], &crc32fast::hash(body).to_le_bytes(), body].concat();
    let track = [&le(pulses.len())[..], &le(encoder.bytes.len()), &encoder.bytes].concat();
    let chunks = [&b"HTP\x02"[..], &summed(&track), b"DONE", &summed(&[])].concat();
    [padded(&[b"P64-1541"], 16), summed(&chunks)].concat()
}

pub(crate) fn f86_track(flags: u8, count: Option<i32>, index: usize, bytes: &[u8]) -> Vec<u8> {
    [&[flags, 0][..], &count.map_or(Vec::new(), |count| count.to_le_bytes().to_vec()), &le(index), bytes].concat()
}

/// Of one side.
pub(crate) fn f86(flags: u16, tracks: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = padded(&[b"86BF\x0C\x02", &flags.to_le_bytes()], 8 + 1024);
    for (step, track) in tracks.iter().enumerate() {
        let start = le(bytes.len());
        bytes[8 + 4 * step..][..4].copy_from_slice(&start);
        bytes.extend(track);
    }
    bytes
}

/// `fields` lie between the track's place and its start.
pub(crate) fn hxc_mfm(interface: u8, fields: &[u8], bits: &Bits) -> Vec<u8> {
    let header = [&b"HXCMFM\0"[..], &[1, 0, 1, 0, 0, 250, 0, interface], &le(19)].concat();
    [&padded(&[&header, &[0, 0, 0], fields, &le(64)], 64), bits.bytes()].concat()
}

/// Each chunk of events has its name, and the cell and the value of each.
pub(crate) fn pri(bits: &Bits, clock: usize, events: &[(&[u8; 4], &[[usize; 2]])]) -> Vec<u8> {
    let chunk = |name: &[u8; 4], body: &[u8]| {
        let summed = [name, &be(&[body.len()])[..], body].concat();
        [&summed[..], &pce::CRC.checksum(&summed).to_be_bytes()].concat()
    };
    let mut bytes = [chunk(b"PRI ", &[0; 4]), chunk(b"TEXT", b"\nSpecimen\n")].concat();
    bytes.extend(chunk(b"TRAK", &be(&[0, 0, bits.len(), clock])));
    bytes.extend(chunk(b"DATA", bits.bytes()));
    for (name, events) in events {
        bytes.extend(chunk(name, &be(events.as_flattened())));
    }
    [bytes, chunk(b"END ", &[])].concat()
}

fn transcopy(bits: &Bits) -> Vec<u8> {
    let header = padded(&[&padded(&[b"\x5A\xA5Specimen"], 0x100), &[7, 0, 0, 1, 1]], 0x305);
    let starts = padded(&[&[0, 0x0A]], 0x200);
    [&padded(&[&header, &starts, &le(bits.bytes().len())], 0xA00), bits.bytes()].concat()
}

pub(crate) struct AdfTrack {
    pub kind: usize,
    pub bits: usize,
    pub bytes: Vec<u8>,
}

impl AdfTrack {
    pub fn of_cells(bits: &Bits, revolutions: usize) -> Self {
        Self {
            kind: (revolutions - 1) << 8 | 1,
            bits: revolutions * bits.len(),
            bytes: bits.bytes().repeat(revolutions),
        }
    }
}

pub(crate) fn extended_adf(tracks: &[AdfTrack]) -> Vec<u8> {
    let mut bytes = [b"UAE-1ADF".to_vec(), be(&[tracks.len()])].concat();
    bytes.extend(tracks.iter().flat_map(|track| be(&[track.kind, track.bytes.len(), track.bits])));
    bytes.extend(tracks.iter().flat_map(|track| &track.bytes));
    bytes
}

/// Each track has its sync word and its bytes.
pub(crate) fn old_extended_adf(tracks: &[(usize, &[u8])]) -> Vec<u8> {
    let table: Vec<_> = tracks.iter().map(|(sync, bytes)| sync << 16 | bytes.len()).collect();
    let mut file = padded(&[b"UAE--ADF", &be(&table)], 8 + 4 * 160);
    file.extend(tracks.iter().flat_map(|(_, bytes)| *bytes));
    file
}

/// A byte as a controller reads it.
pub(crate) struct ReadByte {
    pub value: u8,
    pub is_mark: bool,
    pub is_fm: bool,
}

/// A standard track. With several encodings each has its share of the sectors, the first the lowest numbers.
pub(crate) fn read_bytes(encodings: &[Encoding]) -> Vec<ReadByte> {
    let mut bytes = Vec::new();
    for (part, &encoding) in encodings.iter().enumerate() {
        let mut track = standard_track(encoding, 0, 0);
        let share = track.sectors.len() / encodings.len();
        track.sectors = track.sectors[part * share..][..share].to_vec();
        track.cells /= encodings.len();
        let bits = track.to_cells().0.bits;
        let is_fm = encoding == Encoding::IbmFm;
        for (at, value) in (0..bits.len()).step_by(16).zip(mfm_bytes(&bits, 0)) {
            let word = bits.peek(at, 16);
            let is_mark = if is_fm { word & 0xAAAA != 0xAAAA } else { word == 0x4489 };
            bytes.push(ReadByte { value, is_mark, is_fm });
        }
    }
    bytes
}

/// It has the maps that `kind` calls for. `weak` is the place of a weak byte.
pub(crate) fn udi_track(kind: u8, encodings: &[Encoding], weak: Option<usize>) -> Vec<u8> {
    let bytes = read_bytes(encodings);
    let map = |is_set: &dyn Fn(usize) -> bool| {
        let mut map = vec![0; bytes.len().div_ceil(8)];
        for at in (0..bytes.len()).filter(|&at| is_set(at)) {
            map[at / 8] |= 1 << (at % 8);
        }
        map
    };
    let mut track = [&[kind], &le(bytes.len())[..2]].concat();
    track.extend(bytes.iter().map(|byte| byte.value));
    track.extend(map(&|at| bytes[at].is_mark));
    if kind & 2 != 0 {
        track.extend(map(&|at| bytes[at].is_fm));
    }
    if kind & 0x80 != 0 {
        track.extend(map(&|at| Some(at) == weak));
    }
    track
}

fn packed_udi_track(track: &[u8]) -> Vec<u8> {
    let packed = zlib(&track[3..]);
    [&[0xF0], &le(packed.len() - 1)[..2], &track[..3], &packed].concat()
}

pub(crate) fn udi(track: &[u8]) -> Vec<u8> {
    let bytes = [&padded(&[b"UDI!", &le(16 + track.len()), &[1]], 16), track].concat();
    [&bytes[..], &crc32fast::hash(&bytes).to_le_bytes()].concat()
}
