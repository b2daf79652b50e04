//! The encryption of MDX and MDS 2, which is that of TrueCrypt's early volumes: AES-256 in CBC and in LRW mode.

use aes::cipher::{BlockCipherDecrypt, KeyInit};
use aes::{Aes256, Block};
use ripemd::Ripemd160;

use crate::optical::codes;

pub(super) const KEY_HEADER_LEN: usize = 512;
/// It starts a key header, and is not encrypted.
pub(super) const SALT_LEN: usize = 64;
pub(super) const BLOCK_LEN: usize = 16;
/// The chain of CBC starts anew after so many bytes.
pub(super) const CHAIN_LEN: usize = 512;
const ROUNDS: u32 = 2000;
const KEY_LEN: usize = 64;
/// The bytes before it start with the initial vector or the tweak's key.
const AES_KEY_AT: usize = 32;

pub(super) type Salt = [u8; SALT_LEN];

#[derive(Clone, Copy)]
pub(super) enum Mode {
    /// For the descriptor and its key header.
    Cbc,
    /// For the sectors and their key header.
    Lrw,
}

pub(super) struct Key {
    pub aes: Aes256,
    /// The initial vector of CBC, and the tweak's key in LRW.
    pub second: u128,
}

/// What a key header holds.
pub(super) struct Unlocked {
    pub key: Key,
    /// Of the descriptor.
    pub packed_len: u32,
    pub unpacked_len: u32,
}

impl Key {
    pub fn new(bytes: &[u8; KEY_LEN]) -> Self {
        let aes_key: [u8; 32] = std::array::from_fn(|at| bytes[AES_KEY_AT + at]);
        Self { aes: Aes256::new(&aes_key.into()), second: u128::from_be_bytes(std::array::from_fn(|at| bytes[at])) }
    }

    pub fn derived(password: &[u8], salt: &Salt) -> Self {
        Self::new(&pbkdf2::pbkdf2_hmac_array::<Ripemd160, KEY_LEN>(password, salt, ROUNDS))
    }

    /// What CBC lays over each encrypted block: the second half of the initial vector, twice.
    pub fn whitening(&self) -> u128 {
        self.second << 64 | self.second & u128::from(u64::MAX)
    }

    /// The second key times `number` in GF(2^128).
    pub fn tweak(&self, mut number: u64) -> u128 {
        const REDUCTION: u128 = 0x87;
        let mut product = 0;
        let mut power = self.second;
        while number != 0 {
            if number & 1 != 0 {
                product ^= power;
            }
            power = power << 1 ^ ((power >> 127) * REDUCTION);
            number >>= 1;
        }
        product
    }

    pub fn decipher_cbc(&self, bytes: &mut [u8]) {
        for chain in bytes.chunks_mut(CHAIN_LEN) {
            let mut before = self.second;
            for block in Block::slice_as_chunks_mut(chain).0 {
                mask(block, self.whitening());
                let encrypted = u128::from_be_bytes(block.0);
                self.aes.decrypt_block(block);
                mask(block, before);
                before = encrypted;
            }
        }
    }

    /// Blocks count from 1. An end that fills no block is not encrypted.
    pub fn decipher_lrw(&self, first_block: u64, bytes: &mut [u8]) {
        let blocks = Block::slice_as_chunks_mut(bytes).0;
        self.mask_with_tweaks(first_block, blocks);
        self.aes.decrypt_blocks(blocks);
        self.mask_with_tweaks(first_block, blocks);
    }

    pub fn mask_with_tweaks(&self, first_block: u64, blocks: &mut [Block]) {
        let mut tweak = self.tweak(first_block);
        for (number, block) in (first_block..).zip(blocks) {
            mask(block, tweak);
            // The product is linear, and neighbours differ in few bits.
            tweak ^= self.tweak(number ^ (number + 1));
        }
    }
}

pub(super) fn mask(block: &mut Block, with: u128) {
    block.0 = (u128::from_be_bytes(block.0) ^ with).to_be_bytes();
}

/// Gives `None` if the password is wrong or the header is damaged. Without a password, the salt stands for one.
pub(super) fn unlock(header: &[u8; KEY_HEADER_LEN], password: Option<&[u8]>, mode: Mode) -> Option<Unlocked> {
    const MAGIC: &[u8] = b"EURT";
    const KEYS: std::ops::Range<usize> = 16..272;
    let (salt, encrypted) = header.split_first_chunk()?;
    let key = Key::derived(password.unwrap_or(&password_of(salt)), salt);
    let mut plain = encrypted.to_vec();
    match mode {
        Mode::Cbc => key.decipher_cbc(&mut plain),
        Mode::Lrw => key.decipher_lrw(1, &mut plain),
    }
    let word = |at: usize| plain[at..].first_chunk().copied().map(u32::from_le_bytes);
    if !plain[4..].starts_with(MAGIC) || word(0)? != crc32fast::hash(&plain[KEYS]) {
        return None;
    }
    let key = Key::new(plain[KEYS].first_chunk()?);
    Some(Unlocked { key, packed_len: word(KEYS.end)?, unpacked_len: word(KEYS.end + 4)? })
}

/// The salt, masked with a sequence that starts from its EDC, and with no zero byte.
pub(super) fn password_of(salt: &Salt) -> Vec<u8> {
    const SEED_MASK: u32 = 0x5673_72FF;
    const MULTIPLIER: u32 = 0x35E8_5A6D;
    const INCREMENT: u32 = 0x1548_DCE9;
    const WORD_MASK: u32 = 0xEC56_4717;
    let mut state = codes::edc(salt) ^ SEED_MASK;
    let mut password = Vec::new();
    for word in salt.as_chunks().0 {
        state = state.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT);
        let masked = u32::from_le_bytes(*word) ^ state ^ WORD_MASK;
        password.extend(masked.to_le_bytes().map(|byte| if byte == 0 { b'_' } else { byte }));
    }
    password
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second vector of the IEEE P1619 draft on LRW, whose key has 128 bits, at the third block of a run.
    #[test]
    fn the_tweaks_of_lrw_give_the_published_plain_text() {
        let aes = aes::Aes128::new(&0x5970_4714_F557_478C_D779_E80F_5488_7944_u128.to_be_bytes().into());
        let key = Key { second: 0x0D48_F0B7_B15A_53EA_1CAA_6B29_C2CA_FBAF, ..Key::new(&[0; KEY_LEN]) };
        let mut blocks = [Block::from(0x00C8_2BAE_95BB_CDE5_274F_0769_B260_E136_u128.to_be_bytes()); 3];
        key.mask_with_tweaks(0, &mut blocks);
        aes.decrypt_blocks(&mut blocks);
        key.mask_with_tweaks(0, &mut blocks);
        assert_eq!(&blocks[2].0, b"0123456789ABCDEF");
    }
}
