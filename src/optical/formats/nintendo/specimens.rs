//! A GameCube disc of four clusters in each container. The third cluster is blank.

use std::io::Write;

use flate2::write::ZlibEncoder;
use sha1::{Digest, Sha1};

use super::wia::header;
use super::{CLUSTER_LEN, gcz};
use crate::optical::formats::specimens::{Files, files};

pub(super) const CLUSTER: usize = CLUSTER_LEN as usize;
const WIA_HEADER_LEN: usize = 0x124;

pub(in crate::optical::formats) fn all() -> Vec<Files> {
    let images = [("a.rvz", rvz()), ("a.wia", purged_wia()), ("a.gcz", gcz()), ("a.wbfs", wbfs()), ("a.ciso", ciso())];
    let with_nkit_header = [("nkit.ciso", ciso_with_nkit_header()), ("nkit.wbfs", wbfs_with_nkit_header())];
    images.into_iter().chain(with_nkit_header).map(|image| files([image])).collect()
}

pub(super) fn plain() -> Vec<u8> {
    let mut disc: Vec<_> = (0..4 * CLUSTER).map(|at| (at / 5 % 251) as u8).collect();
    disc[..0x440].fill(0);
    put(&mut disc, 0, b"GABC01");
    put(&mut disc, 0x1C, b"\xC2\x33\x9F\x3D");
    disc[2 * CLUSTER..3 * CLUSTER].fill(0);
    disc
}

fn used_clusters() -> Vec<u8> {
    [&plain()[..2 * CLUSTER], &plain()[3 * CLUSTER..]].concat()
}

/// With blocks of 16 KiB, of which the second is stored.
pub(super) fn gcz() -> Vec<u8> {
    let mut pointers = Vec::new();
    let mut checksums = Vec::new();
    let mut data = Vec::new();
    for (index, block) in plain().chunks(CLUSTER / 2).enumerate() {
        let is_stored = index == 1;
        let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(block).unwrap();
        let packed = if is_stored { block.to_vec() } else { encoder.finish().unwrap() };
        pointers.extend((data.len() as u64 | u64::from(is_stored) << 63).to_le_bytes());
        checksums.extend(adler2::adler32_slice(&packed).to_le_bytes());
        data.extend(packed);
    }
    let lengths = [data.len() as u64, 4 * CLUSTER_LEN].map(u64::to_le_bytes).concat();
    let blocks = [CLUSTER as u32 / 2, 8].map(u32::to_le_bytes).concat();
    [gcz::MAGIC, &[0; 4], &lengths, &blocks, &pointers, &checksums, &data].concat()
}

pub(super) fn ciso() -> Vec<u8> {
    let mut file = b"CISO\0\x80\0\0\x01\x01\0\x01".to_vec();
    file.resize(CLUSTER, 0);
    [file, used_clusters()].concat()
}

/// It gives the disc's size, and marks no block as filler.
fn nkit_header() -> Vec<u8> {
    [&b"NKIT  v2\0\x14\0\x01"[..], &(4 * CLUSTER_LEN).to_be_bytes(), &[0; CLUSTER]].concat()
}

pub(super) fn ciso_with_nkit_header() -> Vec<u8> {
    [ciso(), nkit_header()].concat()
}

fn wbfs_with_nkit_header() -> Vec<u8> {
    let mut file = wbfs();
    put(&mut file, 2 * CLUSTER, &nkit_header());
    file
}

/// With blocks of 256 KiB, so that the disc fits one.
pub(super) fn wbfs() -> Vec<u8> {
    let mut file = vec![0; 16 * CLUSTER];
    put(&mut file, 0, b"WBFS\0\0\x04\0\x09\x12\x01\0\x01");
    put(&mut file, 0x300, &[0, 1]);
    put(&mut file, 8 * CLUSTER, &plain());
    file
}

/// In Zstandard, with a chunk for each cluster.
pub(super) fn rvz() -> Vec<u8> {
    let pack = |bytes: &[u8]| zrip::compress(bytes, 1).unwrap();
    let entry = |words: u32, len: u32| [words, len | 1 << 31, 0].map(u32::to_be_bytes).concat();
    wia_or_rvz(b"RVZ\x01", 5, CLUSTER, pack, entry)
}

pub(super) fn purged_wia() -> Vec<u8> {
    let entry = |words: u32, len: u32| [words, len].map(u32::to_be_bytes).concat();
    wia_or_rvz(b"WIA\x01", 1, 2 << 20, purged, entry)
}

fn purged(bytes: &[u8]) -> Vec<u8> {
    let mut segments = Vec::new();
    for (index, segment) in bytes.chunks(CLUSTER).enumerate() {
        if segment.iter().any(|byte| *byte != 0) {
            segments.extend([(index * CLUSTER) as u32, segment.len() as u32].map(u32::to_be_bytes).concat());
            segments.extend(segment);
        }
    }
    [&segments[..], &Sha1::digest(&segments)].concat()
}

fn wia_or_rvz(
    magic: &[u8],
    method: u32,
    chunk_len: usize,
    pack: impl Fn(&[u8]) -> Vec<u8>,
    entry: impl Fn(u32, u32) -> Vec<u8>,
) -> Vec<u8> {
    const FIRST_CHUNK_AT: usize = 1024;
    let disc = plain();
    let mut entries = Vec::new();
    let mut chunks = Vec::new();
    for chunk in disc.chunks(chunk_len).map(&pack) {
        chunks.resize(chunks.len().next_multiple_of(4), 0);
        entries.extend(entry((FIRST_CHUNK_AT + chunks.len()) as u32 / 4, chunk.len() as u32));
        chunks.extend(chunk);
    }
    let chunk_count = disc.len().div_ceil(chunk_len) as u64;
    let mut file = vec![0; WIA_HEADER_LEN];
    put(&mut file, 0, &[magic, b"\x01\0\0\0\0\x03\0\0"].concat());
    let lengths = [disc.len(), FIRST_CHUNK_AT + chunks.len()].map(|len| (len as u64).to_be_bytes());
    put(&mut file, header::DISC_LEN_AT, &lengths.concat());
    let description = [1, method, 0, chunk_len as u32].map(u32::to_be_bytes).concat();
    let no_partitions = [&[0, 0, 0, 0, 0, 0, 0, 48][..], &[0; 8], &Sha1::digest([])].concat();
    put(&mut file, header::DESCRIPTION_AT, &[&description[..], &disc[..128], &no_partitions].concat());
    let region = [128, disc.len() as u64 - 128, chunk_count].map(u64::to_be_bytes).concat();
    append_table(&mut file, header::REGION_TABLE_AT, 1, &pack(&region));
    append_table(&mut file, header::CHUNK_TABLE_AT, chunk_count, &pack(&entries));
    seal(&mut file);
    file.resize(FIRST_CHUNK_AT, 0);
    [file, chunks].concat()
}

/// Writes the two hashes of a WIA or RVZ header.
pub(super) fn seal(file: &mut [u8]) {
    put(file, header::DESCRIPTION_LEN_AT, &((WIA_HEADER_LEN - header::DESCRIPTION_AT) as u32).to_be_bytes());
    let description_hash = Sha1::digest(&file[header::DESCRIPTION_AT..WIA_HEADER_LEN]);
    put(file, header::DESCRIPTION_HASH_AT, &description_hash);
    let head_hash = Sha1::digest(&file[..header::HEAD_HASH_AT]);
    put(file, header::HEAD_HASH_AT, &head_hash);
}

/// Adds a table to the end of `file`, and describes it in the header's fields from `at` on.
fn append_table(file: &mut Vec<u8>, at: usize, count: u64, entries: &[u8]) {
    let offset = (file.len() as u64).to_be_bytes();
    put(file, at, &[&(count as u32).to_be_bytes()[..], &offset, &(entries.len() as u32).to_be_bytes()].concat());
    file.extend(entries);
}

fn put(file: &mut [u8], at: usize, field: &[u8]) {
    file[at..][..field.len()].copy_from_slice(field);
}
