//! A Wii's partition as it is on the disc. Each cluster starts with three levels of hashes: of each KiB of its data, of
//! the 8 clusters of its subgroup, and of the 8 subgroups of its group. Then it is encrypted with AES-128 in CBC mode.

use std::ops::Range;

use aes::Aes128;
use aes::cipher::{BlockCipherEncrypt, KeyInit};
use sha1::{Digest, Sha1};

use super::chunk::Exception;
use super::header::HASH_LEN;
use crate::optical::formats::nintendo::CLUSTER_LEN;

pub(super) const CLUSTER: usize = CLUSTER_LEN as usize;
pub(super) const HASHES_LEN: usize = 1 << 10;
pub(super) const DATA_LEN: usize = CLUSTER - HASHES_LEN;
pub(super) const CLUSTERS_PER_GROUP: usize = 64;
pub(super) const GROUP_LEN: usize = CLUSTERS_PER_GROUP * CLUSTER;
const CLUSTERS_PER_SUBGROUP: usize = 8;
const HASHED_LEN: usize = 1 << 10;
const DATA_HASHES: Range<usize> = 0..0x26C;
const CLUSTER_HASHES: Range<usize> = 0x280..0x320;
const SUBGROUP_HASHES: Range<usize> = 0x340..0x3E0;
/// In the encrypted hashes.
const DATA_IV_AT: usize = 0x3D0;
const AES_BLOCK_LEN: usize = 16;

pub(super) type Key = [u8; AES_BLOCK_LEN];

/// Lays out the clusters of whole groups, of which the last may be short.
pub(super) fn add_hashes(data: &[u8], exceptions: &[Exception], out: &mut [u8]) {
    let mut hashes: Vec<_> = data.chunks(CLUSTERS_PER_GROUP * DATA_LEN).flat_map(hashes_of_group).collect();
    for Exception { offset, hash } in exceptions {
        if let Some(target) = hashes.as_flattened_mut().get_mut(*offset..offset + HASH_LEN) {
            target.copy_from_slice(hash);
        }
    }
    for ((cluster, hashes), data) in out.chunks_mut(CLUSTER).zip(&hashes).zip(data.chunks(DATA_LEN)) {
        cluster[..HASHES_LEN].copy_from_slice(hashes);
        cluster[HASHES_LEN..].copy_from_slice(data);
    }
}

/// What a short group lacks counts as zeros.
fn hashes_of_group(data: &[u8]) -> Vec<[u8; HASHES_LEN]> {
    let mut clusters = vec![[0; HASHES_LEN]; CLUSTERS_PER_GROUP];
    let mut pieces = data.chunks(HASHED_LEN).chain(std::iter::repeat(&[0; HASHED_LEN][..]));
    for cluster in &mut clusters {
        cluster[DATA_HASHES].copy_from_slice(&hash_each(pieces.by_ref().take(DATA_LEN / HASHED_LEN)));
    }
    for subgroup in clusters.chunks_mut(CLUSTERS_PER_SUBGROUP) {
        let table = hash_each(subgroup.iter().map(|cluster| &cluster[DATA_HASHES]));
        for cluster in subgroup {
            cluster[CLUSTER_HASHES].copy_from_slice(&table);
        }
    }
    let table = hash_each(clusters.iter().step_by(CLUSTERS_PER_SUBGROUP).map(|cluster| &cluster[CLUSTER_HASHES]));
    for cluster in &mut clusters {
        cluster[SUBGROUP_HASHES].copy_from_slice(&table);
    }
    clusters
}

fn hash_each<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    pieces.flat_map(Sha1::digest).collect()
}

pub(super) fn encrypt(key: Key, clusters: &mut [u8]) {
    let aes = Aes128::new(&key.into());
    for cluster in clusters.chunks_mut(CLUSTER) {
        let (hashes, data) = cluster.split_at_mut(HASHES_LEN);
        encrypt_chained(&aes, [0; AES_BLOCK_LEN], hashes);
        encrypt_chained(&aes, std::array::from_fn(|at| hashes[DATA_IV_AT + at]), data);
    }
}

fn encrypt_chained(aes: &Aes128, mut previous: [u8; AES_BLOCK_LEN], bytes: &mut [u8]) {
    for block in bytes.as_chunks_mut().0 {
        let mut mixed = aes::Block::from((u128::from_ne_bytes(*block) ^ u128::from_ne_bytes(previous)).to_ne_bytes());
        aes.encrypt_block(&mut mixed);
        previous = mixed.into();
        *block = previous;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_level_hashes_the_one_below_and_exceptions_come_last() {
        let data: Vec<_> = (0..10 * DATA_LEN).map(|at| (at % 251) as u8).collect();
        let mut clusters = vec![0; 10 * CLUSTER];
        add_hashes(&data, &[Exception { offset: HASHES_LEN + 20, hash: [7; HASH_LEN] }], &mut clusters);
        let tenth = &clusters[9 * CLUSTER..];
        assert_eq!(tenth[20..40], Sha1::digest(&tenth[0x800..0xC00])[..]);
        assert_eq!(tenth[0x294..0x2A8], Sha1::digest(&tenth[..0x26C])[..]);
        assert_eq!(clusters[0x354..0x368], Sha1::digest(&tenth[0x280..0x320])[..]);
        assert_eq!(clusters[CLUSTER + 20..][..HASH_LEN], [7; HASH_LEN]);
    }

    /// NIST SP 800-38A, example F.2.1.
    #[test]
    fn blocks_are_chained_as_the_standard_says() {
        let aes = Aes128::new(&0x2B7E_1516_28AE_D2A6_ABF7_1588_09CF_4F3C_u128.to_be_bytes().into());
        let plain = [0x6BC1_BEE2_2E40_9F96_E93D_7E11_7393_172A, 0xAE2D_8A57_1E03_AC9C_9EB7_6FAC_45AF_8E51];
        let mut bytes = plain.map(u128::to_be_bytes).concat();
        encrypt_chained(&aes, std::array::from_fn(|at| at as u8), &mut bytes);
        assert_eq!(bytes[16..], 0x5086_CB9B_5072_19EE_95DB_113A_9176_78B2_u128.to_be_bytes());
    }
}
