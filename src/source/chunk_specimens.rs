//! DMG and ISZ files, built from the formats' descriptions. For tests, and as seeds for fuzzing.

use std::io::Read;

use aes::Aes256;
use aes::cipher::{BlockCipherEncrypt, KeyInit};
use base64::prelude::{BASE64_STANDARD, Engine};
use crc32fast::hash;
use flate2::Compression;
use flate2::read::{DeflateEncoder, ZlibEncoder};

use super::specimens::xz;
use super::{Codec, isz};

/// Names and contents, the main file first.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

const CHUNK_LEN: usize = 4096;

/// Ten chunks and a half: noise, zeros, then what packs well, with the signature of a file system.
pub(crate) fn mixed_data() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut data: Vec<u8> = (0..CHUNK_LEN * 21 / 2).map(|at| (at / 7 % 23) as u8).collect();
    random.fill(&mut data[..CHUNK_LEN]);
    data[CHUNK_LEN..2 * CHUNK_LEN].fill(0);
    data[16 * 2048..][..6].copy_from_slice(b"\0BEA01");
    data
}

pub(crate) fn pack(codec: Codec, data: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    match codec {
        Codec::Fill(_) => {}
        Codec::Stored => packed.extend(data),
        Codec::Adc => packed.extend(data.chunks(128).flat_map(|run| [&[0x7F + run.len() as u8], run].concat())),
        Codec::Deflate => _ = DeflateEncoder::new(data, Compression::fast()).read_to_end(&mut packed).unwrap(),
        Codec::Zlib => _ = ZlibEncoder::new(data, Compression::fast()).read_to_end(&mut packed).unwrap(),
        Codec::Bzip2 => {
            bzip2::read::BzEncoder::new(data, bzip2::Compression::fast()).read_to_end(&mut packed).unwrap();
        }
        Codec::Lzfse => _ = lzfse_rust::encode_bytes(data, &mut packed).unwrap(),
        Codec::Xz => packed = xz(data),
    }
    packed
}

/// The codecs in turn, except for zeros.
pub(crate) fn codec_for(chunk: &[u8], index: usize, codecs: &[Codec]) -> Codec {
    if chunk.iter().all(|byte| *byte == 0) { Codec::Fill(0) } else { codecs[index % codecs.len()] }
}

pub(crate) fn put(bytes: &mut [u8], at: usize, value: impl AsRef<[u8]>) {
    bytes[at..][..value.as_ref().len()].copy_from_slice(value.as_ref());
}

pub(crate) struct Dmg {
    pub codecs: &'static [Codec],
    pub segments: usize,
    pub has_plist: bool,
}

impl Default for Dmg {
    fn default() -> Self {
        let codecs = &[Codec::Stored, Codec::Adc, Codec::Zlib, Codec::Bzip2, Codec::Lzfse, Codec::Xz];
        Self { codecs, segments: 1, has_plist: true }
    }
}

impl Dmg {
    /// With two partitions. `data` is whole sectors of 512 bytes, and more than three chunks.
    pub fn build(&self, data: &[u8]) -> Files {
        let (first, second) = data.split_at(3 * CHUNK_LEN);
        let mut fork = Vec::new();
        let tables = [self.table(first, 0, &mut fork), self.table(second, first.len(), &mut fork)];
        let master_crc = hash(&[&tables[0][72..76], &tables[1][72..76]].concat());
        let resources = if self.has_plist { plist(&tables) } else { resource_fork(&tables) };
        let part_len = fork.len().div_ceil(self.segments);
        let mut files = Files::new();
        for (number, part) in (1_u32..).zip(fork.chunks(part_len)) {
            let resources = if number == 1 { &resources[..] } else { &[] };
            let mut trailer = [0; 512];
            put(&mut trailer, 0, b"koly\0\0\0\x04\0\0\x02\0\0\0\0\x01");
            put(&mut trailer, 16, longs(&[(number as usize - 1) * part_len, 0, part.len()]));
            put(&mut trailer, if self.has_plist { 216 } else { 40 }, longs(&[part.len(), resources.len()]));
            put(&mut trailer, 56, words(&[number, self.segments as u32, 7]));
            put(&mut trailer, 80, words(&[2, 32, hash(part)]));
            put(&mut trailer, 352, words(&[2, 32, master_crc]));
            put(&mut trailer, 488, [words(&[1]), longs(&[data.len() / 512])].concat());
            let name = if number == 1 { "a.dmg".to_owned() } else { format!("a.{number:03}.dmgpart") };
            files.push((name, [part, resources, &trailer].concat()));
        }
        files
    }

    fn table(&self, data: &[u8], start: usize, fork: &mut Vec<u8>) -> Vec<u8> {
        let mut table = vec![0; 204];
        let mut summed = Vec::<u8>::new();
        for (index, chunk) in data.chunks(CHUNK_LEN).enumerate() {
            let codec = codec_for(chunk, index + start / CHUNK_LEN, self.codecs);
            let kind = match codec {
                Codec::Fill(_) => 2,
                Codec::Stored => 1,
                Codec::Adc => 0x8000_0004,
                Codec::Zlib | Codec::Deflate => 0x8000_0005,
                Codec::Bzip2 => 0x8000_0006,
                Codec::Lzfse => 0x8000_0007,
                Codec::Xz => 0x8000_0008,
            };
            let packed = pack(codec, chunk);
            table.extend(words(&[kind, 0]));
            table.extend(longs(&[index * CHUNK_LEN / 512, chunk.len() / 512, fork.len(), packed.len()]));
            fork.extend(packed);
            if codec != Codec::Fill(0) {
                summed.extend(chunk);
            }
        }
        table.extend([words(&[u32::MAX, 0]), longs(&[data.len() / 512, 0, fork.len(), 0])].concat());
        put(&mut table, 0, [&b"mish\0\0\0\x01"[..], &longs(&[start / 512, data.len() / 512])].concat());
        put(&mut table, 64, words(&[2, 32, hash(&summed)]));
        put(&mut table, 200, words(&[data.len().div_ceil(CHUNK_LEN) as u32 + 1]));
        table
    }
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn longs(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|value| (*value as u64).to_be_bytes()).collect()
}

fn plist(tables: &[Vec<u8>]) -> Vec<u8> {
    let mut text = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict><key>resource-fork</key>\
         <dict><key>blkx</key><array>",
    );
    for table in tables {
        let coded = BASE64_STANDARD.encode(table);
        text += &format!("<dict><key>Data</key><data>\n\t{coded}\n</data><key>Name</key><string>a</string></dict>");
    }
    (text + "</array></dict></dict></plist>\n").into()
}

fn resource_fork(tables: &[Vec<u8>]) -> Vec<u8> {
    let mut data = Vec::new();
    let mut map = vec![0; 24];
    map.extend(b"\0\x1C\0\0\0\0blkx\0\x01\0\x0A");
    for table in tables {
        map.extend(words(&[0xFFFF, 0x5000_0000 | data.len() as u32, 0]));
        data.extend([&words(&[table.len() as u32]), &table[..]].concat());
    }
    let header = words(&[256, 256 + data.len() as u32, data.len() as u32, map.len() as u32]);
    [header, vec![0; 240], data, map].concat()
}

pub(crate) struct Isz {
    pub codecs: &'static [Codec],
    /// The stored bytes in each file.
    pub segment_len: Option<usize>,
    pub password: Option<&'static str>,
}

impl Default for Isz {
    fn default() -> Self {
        Self { codecs: &[Codec::Stored, Codec::Zlib, Codec::Bzip2], segment_len: None, password: None }
    }
}

impl Isz {
    pub fn build(&self, data: &[u8]) -> Files {
        let mut stored = Vec::new();
        let mut starts = Vec::new();
        let mut entries = Vec::new();
        for (index, chunk) in data.chunks(CHUNK_LEN).enumerate() {
            let codec = codec_for(chunk, index, self.codecs);
            let packed = self.stored(codec, chunk);
            let kind = [Codec::Stored, Codec::Zlib, Codec::Bzip2].iter().position(|known| *known == codec);
            let entry = kind.map_or(chunk.len(), |kind| (kind + 1) << 22 | packed.len());
            entries.extend(&entry.to_le_bytes()[..3]);
            starts.push(stored.len());
            stored.extend(packed);
        }
        let parts: Vec<_> = stored.chunks(self.segment_len.unwrap_or(stored.len())).collect();
        let segment_table_len = if parts.len() > 1 { 24 * (parts.len() + 1) } else { 0 };
        let data_at = 64 + segment_table_len + entries.len();
        let mut segment_table = segment_rows(&parts, &starts, data_at);
        segment_table.resize(segment_table_len, 0);
        let tables = [isz::unmasked(segment_table), isz::unmasked(entries)].concat();
        let word = |value: usize| (value as u32).to_le_bytes();
        let mut header = [0; 64];
        put(&mut header, 0, b"IsZ!\x40\x01\x07\0\0\0\0\x08");
        put(&mut header, 12, word(data.len() / 2048));
        header[16] = if self.password.is_some() { 4 } else { 0 };
        put(&mut header, 25, [starts.len(), CHUNK_LEN].map(word).concat());
        header[33] = 3;
        put(&mut header, 35, [64 + segment_table_len, segment_table_len.min(64), data_at].map(word).concat());
        put(&mut header, 48, [!hash(data), data.len() as u32, 0, !hash(&stored)].map(u32::to_le_bytes).concat());
        let mut files = vec![("a.isz".to_owned(), [&header, &tables[..], parts[0]].concat())];
        for (number, part) in (1..).zip(&parts[1..]) {
            header[34] = number;
            files.push((format!("a.i{number:02}"), [&header, *part].concat()));
        }
        files
    }

    fn stored(&self, codec: Codec, chunk: &[u8]) -> Vec<u8> {
        let mut packed = pack(codec, chunk);
        if codec == Codec::Bzip2 {
            put(&mut packed, 0, b"ISz");
        }
        if let Some(password) = self.password {
            let mut key = [0; 32];
            put(&mut key, 0, password);
            Aes256::new(&key.into()).encrypt_blocks(aes::Block::slice_as_chunks_mut(&mut packed).0);
        }
        packed
    }
}

/// `starts` are the chunks' offsets in all `parts` together.
fn segment_rows(parts: &[&[u8]], starts: &[usize], data_at: usize) -> Vec<u8> {
    let total: usize = parts.iter().map(|part| part.len()).sum();
    let first_from = |offset| starts.partition_point(|start| *start < offset);
    let carried_over = |offset| starts.get(first_from(offset)).unwrap_or(&total) - offset;
    let mut rows = Vec::new();
    let mut offset = 0;
    for part in parts {
        let end = offset + part.len();
        let header_len = if offset == 0 { data_at } else { 64 };
        let first = first_from(offset);
        let row = [header_len + part.len(), 0, first_from(end) - first, first];
        let seams = [header_len + carried_over(offset), carried_over(end)];
        rows.extend(row.iter().chain(&seams).flat_map(|value| (*value as u32).to_le_bytes()));
        offset = end;
    }
    rows
}
