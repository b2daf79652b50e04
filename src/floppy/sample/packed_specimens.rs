//! Images in the containers that pack their sectors.

use super::machine_specimens::save_dsk_f;
use super::packers::{Token, low_first, lzhuf, lzw_codes, packable, put, put_with_top, tokens};
use crate::floppy::Bits;
use crate::floppy::formats::{copyqm, dms, shrinkit, td0};
use crate::floppy::model::sector::padded;

pub(crate) const DMS_CYLINDER: usize = 11_264;
pub(crate) const PC_TRACK: usize = 9 * 512;

pub(crate) fn all() -> Vec<(&'static str, Vec<u8>)> {
    let track = td0_tracks(&packable(PC_TRACK));
    vec![
        ("plain.td0", td0_plain(&track)),
        ("lzw.td0", td0_lzw(&track)),
        ("lzhuf.td0", td0_lzhuf(&track)),
        ("a.dms", dms(&packable(7 * DMS_CYLINDER))),
        ("a.cqm", copy_qm(&packable(PC_TRACK))),
        ("a.sdk", shrink_it(&mostly_empty(143_360))),
        ("runs.dart", dart(0, &mostly_empty(409_600))),
        ("lzhuf.dart", dart(1, &mostly_empty(409_600))),
        ("compressed.dsk", compressed_save_dsk_f(&packable(PC_TRACK))),
    ]
}

pub(crate) fn mostly_empty(len: usize) -> Vec<u8> {
    padded(&packable(8192), len)
}

fn be(number: usize) -> [u8; 2] {
    (number as u16).to_be_bytes()
}

fn le(number: usize) -> [u8; 2] {
    (number as u16).to_le_bytes()
}

/// A sector of 512 bytes in TeleDisk's first, second or third coding.
pub(crate) fn td0_sector(cylinder: u8, number: u8, flags: u8, data: &[u8]) -> Vec<u8> {
    let block = if data.chunks(2).all(|word| word == &data[..2]) {
        [&[1, 0, 1], &data[..2]].concat()
    } else if number.is_multiple_of(2) {
        [&[2, 1, 1], &data[..2], &[0, 255], &data[2..257], &[0, 255], &data[257..]].concat()
    } else {
        [&[0], data].concat()
    };
    [&[cylinder, 0, number, 2, flags, td0::CRC.checksum(data) as u8][..], &le(block.len()), &block].concat()
}

pub(crate) fn td0_track(cylinder: u8, sectors: &[Vec<u8>]) -> Vec<u8> {
    let header = [sectors.len() as u8, cylinder, 0];
    [&header[..], &[td0::CRC.checksum(&header) as u8], &sectors.concat()].concat()
}

/// Those of one side, with nine sectors each.
pub(crate) fn td0_tracks(data: &[u8]) -> Vec<u8> {
    let mut tracks = Vec::new();
    for (track, cylinder) in data.chunks(PC_TRACK).zip(0..) {
        let sectors = track.chunks(512).zip(1..).map(|(sector, number)| td0_sector(cylinder, number, 0, sector));
        tracks.extend(td0_track(cylinder, &sectors.collect::<Vec<_>>()));
    }
    tracks
}

fn td0_file(magic: &[u8], version: u8, tracks: &[u8], pack: fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let header = [magic, &[0, 7, version, 0, 1, 0x80, 0, 1]].concat();
    let comment = b"\x0A\0\x5A\0\x02\x03\x04\x05Two\0lines\0";
    let body = [&td0::CRC.checksum(comment).to_le_bytes()[..], comment, tracks, &[0xFF, 0, 0, 0]].concat();
    [&header[..], &td0::CRC.checksum(&header).to_le_bytes(), &pack(&body)].concat()
}

pub(crate) fn td0_plain(tracks: &[u8]) -> Vec<u8> {
    td0_file(b"TD", 21, tracks, <[u8]>::to_vec)
}

pub(crate) fn td0_lzhuf(tracks: &[u8]) -> Vec<u8> {
    td0_file(b"td", 21, tracks, |body| lzhuf(body, 4096))
}

pub(crate) fn td0_lzw(tracks: &[u8]) -> Vec<u8> {
    fn block(data: &[u8]) -> Vec<u8> {
        let codes = lzw_codes(data, 256);
        [le(3 * codes.len()).to_vec(), low_first(&codes, |_| 12)].concat()
    }
    td0_file(b"td", 11, tracks, |body| body.chunks(4000).flat_map(block).collect())
}

/// A banner, then the cylinders in each of the modes in turn.
pub(crate) fn dms(data: &[u8]) -> Vec<u8> {
    let cylinders = data.chunks(DMS_CYLINDER);
    let header = padded(&[&[0; 14][..], &be(cylinders.len() - 1)].concat(), 50);
    let mut bytes = [&b"DMS!"[..], &header, &dms::CRC.checksum(&header).to_be_bytes()].concat();
    bytes.extend(dms_record(0xFFFF, 1, b"Gr\xFC\xDFe"));
    for (number, cylinder) in cylinders.enumerate() {
        bytes.extend(dms_record(number, number as u8 % 7, cylinder));
    }
    bytes
}

fn dms_record(number: usize, mode: u8, data: &[u8]) -> Vec<u8> {
    const HEAVY_WITH_CODES_AND_RUNS: u8 = 6;
    let runs = dms_runs(data);
    let packed = match mode {
        0 => data.to_vec(),
        1 => runs.clone(),
        2 | 3 => dms_quick_or_medium(&runs, mode),
        4 => lzhuf(&runs, 16_384),
        _ => dms_heavy(&runs, usize::from(mode) + 9),
    };
    let lengths = [number, 0, packed.len(), runs.len(), data.len()].map(be).concat();
    let sums = [dms::checksum(data), dms::CRC.checksum(&packed)].map(u16::to_be_bytes).concat();
    let header = [&b"TR"[..], &lengths, &[HEAVY_WITH_CODES_AND_RUNS, mode], &sums].concat();
    [&header[..], &dms::CRC.checksum(&header).to_be_bytes(), &packed].concat()
}

fn dms_runs(data: &[u8]) -> Vec<u8> {
    let mut runs = Vec::new();
    for run in data.chunk_by(|a, b| a == b) {
        match *run {
            [0x90] => runs.extend([0x90, 0]),
            [byte] => runs.push(byte),
            _ if run.len() < 50 => runs.extend([0x90, run.len() as u8, run[0]]),
            _ => runs.extend([[0x90, 0xFF, run[0]].as_slice(), &be(run.len())].concat()),
        }
    }
    runs
}

fn dms_quick_or_medium(data: &[u8], mode: u8) -> Vec<u8> {
    let is_quick = mode == 2;
    let mut bits = Bits::default();
    for token in if is_quick { tokens(data, 256, 5) } else { tokens(data, 16_384, 66) } {
        match token {
            Token::Byte(byte) => put(&mut bits, 0x100 | usize::from(byte), 9),
            Token::Match { len, distance } if is_quick => put(&mut bits, (len - 2) << 8 | distance, 11),
            Token::Match { len, distance } => {
                put(&mut bits, 0, 1);
                put_with_top(&mut bits, len - 3, 0);
                put_with_top(&mut bits, distance, 8);
            }
        }
    }
    bits.bytes().to_vec()
}

/// With a code of `widths` symbols for the distances.
fn dms_heavy(data: &[u8], widths: usize) -> Vec<u8> {
    const SYMBOLS: usize = 510;
    /// In a code of `count` symbols whose lengths differ by one bit at most.
    fn even_code(symbol: usize, count: usize) -> (usize, usize) {
        let longest = count.next_power_of_two().ilog2() as usize;
        let short_codes = count.next_power_of_two() - count;
        if symbol < short_codes { (symbol, longest - 1) } else { (symbol + short_codes, longest) }
    }
    let mut bits = Bits::default();
    for (count, count_bits, length_bits) in [(SYMBOLS, 9, 5), (widths, 5, 4)] {
        put(&mut bits, count, count_bits);
        for symbol in 0..count {
            put(&mut bits, even_code(symbol, count).1, length_bits);
        }
    }
    let mut last = None;
    for token in tokens(data, 4096, 256) {
        let (code, length) = even_code(token.symbol(), SYMBOLS);
        put(&mut bits, code, length);
        let Token::Match { distance, .. } = token else { continue };
        let is_repeat = last.replace(distance) == Some(distance);
        let width = (usize::BITS - distance.leading_zeros()) as usize;
        let (code, length) = even_code(if is_repeat { widths - 1 } else { width }, widths);
        put(&mut bits, code, length);
        put(&mut bits, distance, if is_repeat { 0 } else { width.saturating_sub(1) });
    }
    bits.bytes().to_vec()
}

/// A disk of 180K, of which `data` is the used cylinders.
pub(crate) fn copy_qm(data: &[u8]) -> Vec<u8> {
    let mut header = padded(b"CQ\x14\0\x02", 133);
    header[0x10..0x13].copy_from_slice(&[9, 0, 1]);
    header[0x5A..0x5C].copy_from_slice(&[(data.len() / PC_TRACK) as u8, 40]);
    header[0x5C..0x60].copy_from_slice(&copyqm::checksum(data).to_le_bytes());
    header[132] = header.iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte));
    let runs = data.chunks(16).flat_map(|part| match part.iter().all(|&byte| byte == part[0]) {
        true => [&(-16i16).to_le_bytes(), &part[..1]].concat(),
        false => [&le(16), part].concat(),
    });
    header.into_iter().chain(runs).collect()
}

/// In LZW/1.
pub(crate) fn shrink_it(data: &[u8]) -> Vec<u8> {
    let with_crc =
        |magic: &[u8], fields: &[u8]| [magic, &shrinkit::CRC.checksum(fields).to_le_bytes(), fields].concat();
    let mut packed = [shrinkit::CRC.checksum(data).to_le_bytes(), [254, 0xDB]].concat();
    for chunk in data.chunks(4096) {
        if chunk.iter().all(|&byte| byte == 0) {
            packed.extend([&[48, 0, 0][..], &[0xDB, 0, 255].repeat(16)].concat());
        } else {
            packed.extend([0, 16, 1]);
            packed.extend(low_first(&lzw_codes(chunk, 257), |index| (index + 257).ilog2() as usize + 1));
        }
    }
    let mut attributes = padded(&[58, 0, 0, 0, 1, 0, 0, 0, 1, 0, b'/'], 50);
    attributes[20..26].copy_from_slice(&[data.len() / 512, 0, 512].map(le).concat());
    let thread = [2, 2, 1, 0, 0, 0, packed.len(), packed.len() >> 16].map(le).concat();
    let record = with_crc(b"N\xF5F\xD8", &[&attributes[..], b"\x04\0DISK", &thread].concat());
    [with_crc(b"N\xF5F\xE9l\xE5", &padded(&[1], 40)), record, packed].concat()
}

/// A Macintosh's disk of 400K, with 7 in each byte of its tags. `packing` is 0 for runs and 1 for LZHUF.
pub(crate) fn dart(packing: u8, data: &[u8]) -> Vec<u8> {
    let mut header = vec![packing, 1, 0x01, 0x90];
    let mut chunks = Vec::new();
    for sectors in data.chunks(40 * 512) {
        let chunk = [sectors, &[7; 40 * 12]].concat();
        let packed = if packing == 0 { dart_runs(&chunk) } else { lzhuf(&chunk, 4096) };
        header.extend(be(if packing == 0 { packed.len() / 2 } else { packed.len() }));
        chunks.extend(packed);
    }
    [padded(&header, 84), chunks].concat()
}

fn dart_runs(chunk: &[u8]) -> Vec<u8> {
    let run = |part: &[u8]| match part.iter().all(|&byte| byte == part[0]) {
        true => [&be((part.len() / 2).wrapping_neg()), &part[..2]].concat(),
        false => [&be(part.len() / 2), part].concat(),
    };
    chunk.chunks(512).flat_map(run).collect()
}

/// `data` must be too short to fill the table.
pub(crate) fn compressed_save_dsk_f(data: &[u8]) -> Vec<u8> {
    let mut bytes = save_dsk_f(data);
    bytes.truncate(bytes.len() - data.len());
    bytes[1] = 0x5A;
    let mut bits = Bits::default();
    for code in lzw_codes(data, 256) {
        put(&mut bits, code + 1, 12);
    }
    [&bytes, bits.bytes()].concat()
}
