//! Wrapped and audio files, built from their descriptions, for tests and as seeds for fuzzing.

use std::io::{self, Write};

use super::audio::{FRAME, RATE};

pub(crate) fn gzipped(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// Packs `data` in blocks of 2048 bytes that are aligned to 4.
pub(crate) fn packed(magic: &[u8; 4], version: u8, data: &[u8]) -> Vec<u8> {
    let mut file = [&magic[..], &[0; 4], &(data.len() as u64).to_le_bytes(), &[0, 8, 0, 0, version, 2, 0, 0]].concat();
    let start = 24 + 4 * (data.len().div_ceil(2048) + 1);
    let mut body = Vec::new();
    for (index, block) in data.chunks(2048).enumerate() {
        let lz4_flagged = version == 2 && index % 2 == 1;
        let small = if magic == b"ZISO" || lz4_flagged {
            lz4_flex::block::compress(block)
        } else {
            let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(block).unwrap();
            encoder.finish().unwrap()
        };
        let (stored, flag) = if small.len() < 2040 { (&small[..], lz4_flagged) } else { (block, version < 2) };
        file.extend((((start + body.len()) / 4) as u32 | u32::from(flag) << 31).to_le_bytes());
        body.extend(stored);
        body.resize(body.len().next_multiple_of(4), b'X');
    }
    file.extend((((start + body.len()) / 4) as u32).to_le_bytes());
    [file, body].concat()
}

/// A WAV file of 44.1 kHz with another chunk of odd length before its samples.
pub(crate) fn wav(channels: u8, samples: &[u8]) -> Vec<u8> {
    let mut body = b"WAVEfmt \x10\0\0\0\x01\0".to_vec();
    body.extend([&[channels, 0][..], &RATE.to_le_bytes(), &(RATE * 2 * u32::from(channels)).to_le_bytes()].concat());
    body.extend(
        [&[2 * channels, 0, 16, 0][..], b"junk\x01\0\0\0x\0data", &(samples.len() as u32).to_le_bytes()].concat(),
    );
    body.extend(samples);
    [&b"RIFF"[..], &(body.len() as u32).to_le_bytes(), &body].concat()
}

/// An AIFF file in a CD's format, whose `samples` are big-endian.
pub(crate) fn aiff(samples: &[u8]) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_be_bytes();
    let common =
        [&b"AIFFCOMM\0\0\0\x12\0\x02"[..], &word(samples.len() / FRAME), b"\0\x10\x40\x0E\xAC\x44\0\0\0\0\0\0"];
    let body = [&common.concat()[..], b"SSND", &word(samples.len() + 8), &[0; 8], samples].concat();
    [&b"FORM"[..], &word(body.len()), &body].concat()
}

/// An MP3 file of 128 kbit/s with a title tag.
pub(crate) fn silent_mp3(frames: usize) -> Vec<u8> {
    let frame = [&[0xFF, 0xFB, 0x90, 0][..], &[0; 413]].concat();
    [&b"ID3\x03\0\0\0\0\0\x0CTIT2\0\0\0\x02\0\0\0a"[..], &frame.repeat(frames)].concat()
}

/// A FLAC file that stores `samples` verbatim, in at most 128 frames of 256 samples.
pub(crate) fn flac(samples: &[u8]) -> Vec<u8> {
    let format = u64::from(RATE) << 44 | 1 << 41 | 15 << 36 | (samples.len() / FRAME) as u64;
    let mut file = [&b"fLaC\x80\0\0\x22\x01\0\x01\0\0\0\0\0\0\0"[..], &format.to_be_bytes(), &[0; 16]].concat();
    for (number, block) in samples.chunks(256 * FRAME).enumerate() {
        let mut frame = vec![0xFF, 0xF8, 0x69, 0x18, number as u8, (block.len() / FRAME - 1) as u8];
        frame.push(crc::Crc::<u8>::new(&crc::CRC_8_SMBUS).checksum(&frame));
        for channel in [0, 2] {
            frame.push(2);
            frame.extend(block.chunks(FRAME).flat_map(|sample| [sample[channel + 1], sample[channel]]));
        }
        frame.extend(crc::Crc::<u16>::new(&crc::CRC_16_UMTS).checksum(&frame).to_be_bytes());
        file.extend(frame);
    }
    file
}

/// A WavPack file with a sector in each block. One pass repeats a start value of 256, and all residuals are 0.
pub(crate) fn wavpack(blocks: u32) -> Vec<u8> {
    const SAMPLES: u32 = 588;
    const STEREO_16_BITS_AT_44_KHZ: u32 = 1 | 3 << 11 | 9 << 23;
    let pass = b"\x42\x01\x06\0\x03\x01\x7F\x7F\x04\x02\0\x09\0\x09";
    // The 11 bits of the run's length, in unary, and then its lower ten.
    let run_of_zeros = (0x7FF | (2 * SAMPLES - 1024) << 12).to_le_bytes();
    let parts = [&pass[..], b"\x05\x06", &[0; 12], b"\x0A\x02", &run_of_zeros].concat();
    let crc = (0..2 * SAMPLES).fold(u32::MAX, |crc, _| crc.wrapping_mul(3).wrapping_add(256));
    let mut file = Vec::new();
    for block in 0..blocks {
        let size = 24 + parts.len() as u32;
        let fields = [size, 0x407, blocks * SAMPLES, block * SAMPLES, SAMPLES, STEREO_16_BITS_AT_44_KHZ, crc];
        file.extend([&b"wvpk"[..], &fields.map(u32::to_le_bytes).concat(), &parts].concat());
    }
    file
}

/// A Monkey's Audio file of version 3.99, with a silent sector in each frame of 32 bytes.
pub(crate) fn silent_ape(frames: u32) -> Vec<u8> {
    const HAS_SPECIAL_CODE: u32 = 1 << 31;
    const BOTH_CHANNELS_SILENT: u32 = 3;
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let descriptor = words(&[3990, 52, 24, 4 * frames, 0, 32 * frames, 0, 0, 0, 0, 0, 0]);
    let header = words(&[2000, 588, 588, frames, 16 | 2 << 16, RATE]);
    let seek_table: Vec<_> = (0..frames).map(|frame| 76 + 4 * frames + 32 * frame).collect();
    let frame = words(&[crc32fast::hash(&[0; 2352]) >> 1 | HAS_SPECIAL_CODE, BOTH_CHANNELS_SILENT, 0, 0, 0, 0, 0, 0]);
    [&b"MAC "[..], &descriptor, &header, &words(&seek_table), &frame.repeat(frames as usize)].concat()
}

pub(crate) fn xz(data: &[u8]) -> Vec<u8> {
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zipped(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A 7z file that stores fewer than 128 files, none of them empty, in one solid block.
pub(crate) fn seven_zipped(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let number = |value: usize| [&[0xFF][..], &(value as u64).to_le_bytes()].concat();
    let mut body = Vec::new();
    let mut sizes = Vec::new();
    let mut checksums = Vec::new();
    let mut names = vec![0];
    for (name, bytes) in files {
        body.extend(bytes);
        sizes.push(number(bytes.len()));
        checksums.extend(crc32fast::hash(bytes).to_le_bytes());
        names.extend(name.encode_utf16().chain([0]).flat_map(u16::to_le_bytes));
    }
    // The last size follows from the block's.
    sizes.pop();
    let count = files.len() as u8;
    let packed_streams = [&[6, 0, 1, 9][..], &number(body.len()), &[0]].concat();
    let blocks = [&[7, 11, 1, 0, 1, 1, 0, 12][..], &number(body.len()), &[0]].concat();
    let substreams = [&[8, 13, count, 9][..], &sizes.concat(), &[10, 1], &checksums, &[0]].concat();
    let entries = [&[5, count, 17][..], &number(names.len()), &names, &[0]].concat();
    let directory = [&[1, 4][..], &packed_streams, &blocks, &substreams, &[0], &entries, &[0]].concat();
    let lengths = [body.len(), directory.len()].map(|len| (len as u64).to_le_bytes()).concat();
    let pointer = [&lengths[..], &crc32fast::hash(&directory).to_le_bytes()].concat();
    [&b"7z\xBC\xAF\x27\x1C\0\x04"[..], &crc32fast::hash(&pointer).to_le_bytes(), &pointer, &body, &directory].concat()
}

#[cfg(test)]
pub(crate) struct RawMember {
    pub name: Vec<u8>,
    pub method: u16,
    pub packed: Vec<u8>,
    pub content: Vec<u8>,
}

/// A zip file with names and methods that the crate does not write.
#[cfg(test)]
pub(crate) fn raw_zip(members: &[RawMember]) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_le_bytes();
    let mut body = Vec::new();
    let mut directory = Vec::new();
    for RawMember { name, method, packed, content } in members {
        let sizes = [crc32fast::hash(content) as usize, packed.len(), content.len(), name.len()].map(word);
        let fields = [&[20, 0, 0, 0][..], &method.to_le_bytes(), &[0, 0, 33, 0], &sizes.concat()].concat();
        directory.extend([&b"PK\x01\x02\x14\0"[..], &fields, &[0; 10], &word(body.len()), name].concat());
        body.extend([&b"PK\x03\x04"[..], &fields, name, packed].concat());
    }
    let counts = (members.len() as u16).to_le_bytes().repeat(2);
    let end = [&b"PK\x05\x06\0\0\0\0"[..], &counts, &word(directory.len()), &word(body.len()), &[0; 2]].concat();
    [body, directory, end].concat()
}

/// Takes every sector with a sync to be sound.
pub(crate) fn ecm(image: &[u8]) -> Vec<u8> {
    let literal = |bytes: &[u8]| {
        let bits = (bytes.len() - 1) << 2;
        [&[bits as u8 | 0x80, (bits >> 7) as u8][..], bytes].concat()
    };
    let record = |sector: &[u8]| match (sector[..2] == [0, 255], sector[15], sector[18] & 0x20) {
        (true, 1, _) => [&[1], &sector[12..15], &sector[16..2064]].concat(),
        (true, 2, 0) => [&literal(&sector[..16]), &[2][..], &sector[20..2072]].concat(),
        (true, 2, _) => [&literal(&sector[..16]), &[3][..], &sector[20..2348]].concat(),
        _ => literal(sector),
    };
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_CD_ROM_EDC).checksum(image).to_le_bytes();
    [&b"ECM\0"[..], &image.chunks(2352).flat_map(record).collect::<Vec<_>>(), b"\xFC\xFF\xFF\xFF\x3F", &checksum]
        .concat()
}
