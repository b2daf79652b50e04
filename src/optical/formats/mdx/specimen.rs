//! The specimens' disc as DAEMON Tools stores it: with subchannel, CD-TEXT, and the second track's pregap.

use aes::Block;
use aes::cipher::BlockCipherEncrypt;

use super::cipher::{self, CHAIN_LEN, Key, Mode, SALT_LEN, Salt};
use super::sectors::first_block;
use crate::optical::formats::specimens::{Files, files, main, titles, with_subchannel};
use crate::source::Codec;
use crate::source::chunk_specimens::{codec_for, pack, put};

const STRIDE: usize = 2448;
const GROUP_LENGTH: usize = 3;
const SALT: Salt = [9; SALT_LEN];
const KEY: [u8; 64] = *b"The key of the specimen, which has sixty-four letters in all....";

#[derive(Clone, Copy, Default)]
pub(crate) struct DaemonTools {
    /// MDX, and not MDS 2.
    pub is_one_file: bool,
    pub is_packed: bool,
    pub lock: Lock,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Lock {
    #[default]
    None,
    #[cfg_attr(not(test), expect(dead_code))]
    Password(&'static str),
    /// Encrypted without a password.
    Salt,
}

/// The descriptor before it is packed and encrypted, and the stored sectors.
pub(super) struct Contents {
    pub descriptor: Vec<u8>,
    pub data: Vec<u8>,
}

impl DaemonTools {
    pub fn build(self) -> Files {
        let Contents { descriptor, data } = self.contents();
        let (prefix, body) = descriptor.split_at(18);
        let mut packed = pack(Codec::Zlib, body);
        let key_header = key_header(&cipher::password_of(&SALT), Mode::Cbc, [packed.len(), body.len()]);
        packed.resize(packed.len().next_multiple_of(16), 0);
        encipher_cbc(&Key::new(&KEY), &mut packed);
        let header = [prefix, &[b' '; 26]].concat();
        if self.is_one_file {
            let place = [64 + data.len(), packed.len() + SALT_LEN].map(|value| (value as u64).to_le_bytes()).concat();
            return files([("a.mdx", [header, vec![0xFF; 4], place, data, packed, key_header].concat())]);
        }
        files([("a.mds", [header, words(&[48 + packed.len()]), packed, key_header].concat()), ("a.mdf", data)])
    }

    pub(super) fn contents(self) -> Contents {
        let tracks_at = 128;
        let extras_at = 288;
        let footers_at = 304;
        let name_at = 368;
        let text_at = 380;
        let mut bytes = vec![0; text_at];
        put(&mut bytes, 0, b"MEDIA DESCRIPTOR\x02\x01\0\0\x01");
        bytes[30] = 18;
        put(&mut bytes, 40, words(&[text_at]));
        put(&mut bytes, 80, words(&[96]));
        bytes[96 + 10] = 2;
        put(&mut bytes, 96 + 20, words(&[tracks_at]));
        put(&mut bytes, name_at, b"*\0.\0m\0d\0f\0");
        bytes.extend(titles());
        let sectors = with_subchannel(&main());
        let mut data = Vec::new();
        for (at, (code, control, start, pregap, stored)) in
            [(0xAA, 0x14, 0, 150, 0..8), (0xE9, 0x12, 11, 3, 8..17)].into_iter().enumerate()
        {
            let offset = data.len() + if self.is_one_file { 64 } else { 0 };
            let block = &mut bytes[tracks_at + 80 * at..];
            put(block, 0, [code, 8, control, 0, at as u8 + 1]);
            put(block, 12, words(&[extras_at + 8 * at, STRIDE]));
            put(block, 36, words(&[start, offset, 0, 1, footers_at + 32 * at, stored.start]));
            put(&mut bytes, extras_at + 8 * at, words(&[pregap, stored.end - start]));
            let table_at = self.store(&sectors[stored.start * STRIDE..stored.end * STRIDE], &mut data);
            let name_at = if self.is_one_file { 0 } else { name_at };
            let footer = [name_at, self.is_packed.into(), 0, GROUP_LENGTH, stored.len(), 0, table_at];
            put(&mut bytes, footers_at + 32 * at, words(&footer));
        }
        if self.lock != Lock::None {
            let password = if let Lock::Password(text) = self.lock { text.into() } else { cipher::password_of(&SALT) };
            let key_header_at = bytes.len();
            put(&mut bytes, 88, words(&[key_header_at]));
            bytes.extend(key_header(&password, Mode::Lrw, [0, 0]));
        }
        Contents { descriptor: bytes, data }
    }

    /// Appends a track, and returns how far into it the table of its groups lies.
    fn store(self, sectors: &[u8], data: &mut Vec<u8>) -> usize {
        let start = data.len();
        let group_length = if self.is_packed { GROUP_LENGTH } else { 1 };
        let codecs: &[Codec] = if self.is_packed { &[Codec::Deflate, Codec::Stored] } else { &[Codec::Stored] };
        let mut table = Vec::new();
        for (index, group) in sectors.chunks(group_length * STRIDE).enumerate() {
            let codec = codec_for(group, index, codecs);
            let mut packed = pack(codec, group);
            if self.lock != Lock::None {
                encipher_lrw(&Key::new(&KEY), first_block((index * group_length) as u64, STRIDE as u64), &mut packed);
            }
            table.extend(if codec == Codec::Stored { 0 } else { packed.len() as u16 }.to_le_bytes());
            data.extend(packed);
        }
        let table_at = data.len() - start;
        if self.is_packed {
            data.extend(pack(Codec::Zlib, &table));
        }
        table_at
    }
}

fn words(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|value| (*value as u32).to_le_bytes()).collect()
}

/// `lengths` are those of the descriptor, packed and unpacked.
fn key_header(password: &[u8], mode: Mode, lengths: [usize; 2]) -> Vec<u8> {
    let mut body = vec![0; 448];
    put(&mut body, 4, b"EURT\x01\0\0\x01");
    put(&mut body, 16, KEY);
    put(&mut body, 272, words(&lengths));
    let crc = crc32fast::hash(&body[16..272]);
    put(&mut body, 0, crc.to_le_bytes());
    let key = Key::derived(password, &SALT);
    match mode {
        Mode::Cbc => encipher_cbc(&key, &mut body),
        Mode::Lrw => encipher_lrw(&key, 1, &mut body),
    }
    [&SALT[..], &body].concat()
}

fn encipher_cbc(key: &Key, bytes: &mut [u8]) {
    for chain in bytes.chunks_mut(CHAIN_LEN) {
        let mut before = key.second;
        for block in Block::slice_as_chunks_mut(chain).0 {
            cipher::mask(block, before);
            key.aes.encrypt_block(block);
            before = u128::from_be_bytes(block.0);
            cipher::mask(block, key.whitening());
        }
    }
}

fn encipher_lrw(key: &Key, first_block: u64, bytes: &mut [u8]) {
    let blocks = Block::slice_as_chunks_mut(bytes).0;
    key.mask_with_tweaks(first_block, blocks);
    key.aes.encrypt_blocks(blocks);
    key.mask_with_tweaks(first_block, blocks);
}
