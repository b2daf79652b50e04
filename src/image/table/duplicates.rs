//! Which images hold the same, whatever their containers.

use std::collections::HashMap;

use sha1::{Digest, Sha1};

use crate::dat::Hashed;

type Sha1Sum = [u8; 20];

/// Two images hold the same if either of their sums agrees.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fingerprint {
    /// Of a floppy's sectors, a disc's tracks, or else the files.
    whole: Sha1Sum,
    user_data: Option<Sha1Sum>,
}

impl Fingerprint {
    pub fn of_sectors(sum: Sha1Sum) -> Self {
        Self { whole: sum, user_data: None }
    }

    pub fn of_parts(hashed: &Hashed) -> Self {
        let mut digest = Sha1::new();
        for part in &hashed.parts {
            digest.update(part.checksums.sha1);
        }
        Self { whole: digest.finalize().into(), user_data: hashed.user_data.as_ref().map(|part| part.checksums.sha1) }
    }
}

/// For each image that has a duplicate, the number of its group. Groups count from 1, as they first appear.
pub(super) fn groups(prints: &[Option<Fingerprint>]) -> Vec<Option<usize>> {
    // An ISO file has both sums, and so links a raw dump, which has only that of its tracks, to the others.
    let user_data: HashMap<_, _> =
        prints.iter().flatten().filter_map(|print| Some((print.whole, print.user_data?))).collect();
    let key_of = |print: Fingerprint| user_data.get(&print.whole).copied().unwrap_or(print.whole);
    let keys: Vec<_> = prints.iter().map(|print| print.map(key_of)).collect();
    let mut copies = HashMap::<_, usize>::new();
    for key in keys.iter().flatten() {
        *copies.entry(key).or_default() += 1;
    }
    let mut numbers = HashMap::new();
    for key in keys.iter().flatten().filter(|key| copies[key] > 1) {
        let next = numbers.len() + 1;
        numbers.entry(key).or_insert(next);
    }
    keys.iter().map(|key| numbers.get(key.as_ref()?).copied()).collect()
}
