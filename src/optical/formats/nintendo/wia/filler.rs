//! The noise between the files of a GameCube or Wii disc: a lagged Fibonacci generator, seeded anew in each cluster.

use crate::optical::formats::nintendo::CLUSTER_LEN;

const SEED_WORDS: usize = 17;
const LONG_LAG: usize = 521;
const SHORT_LAG: usize = 32;
const DISCARDED_ROUNDS: usize = 4;
/// Of the four bytes that a word gives. The second is not the 16 that one would expect.
const BYTE_SHIFTS: [u32; 4] = [24, 18, 8, 0];

/// `position` is where `out` lies in the data.
pub(super) fn fill(seed: &[u8; SEED_WORDS * size_of::<u32>()], position: u64, mut out: &mut [u8]) {
    let mut state = [0; LONG_LAG];
    for (word, bytes) in state.iter_mut().zip(seed.as_chunks().0) {
        *word = u32::from_be_bytes(*bytes);
    }
    for at in SEED_WORDS..LONG_LAG {
        state[at] = state[at - SEED_WORDS] << 23 ^ state[at - SEED_WORDS + 1] >> 9 ^ state[at - 1];
    }
    let round_len = size_of_val(&state);
    let skipped = (position % CLUSTER_LEN) as usize;
    for _ in 0..DISCARDED_ROUNDS + skipped / round_len {
        advance(&mut state);
    }
    let mut first = skipped % round_len;
    while let Some(target) = out.split_off_mut(..out.len().min(round_len - first)).filter(|target| !target.is_empty()) {
        let round = state.map(|word| BYTE_SHIFTS.map(|shift| (word >> shift) as u8));
        target.copy_from_slice(&round.as_flattened()[first..][..target.len()]);
        advance(&mut state);
        first = 0;
    }
}

fn advance(state: &mut [u32; LONG_LAG]) {
    for at in 0..SHORT_LAG {
        state[at] ^= state[at + LONG_LAG - SHORT_LAG];
    }
    for at in SHORT_LAG..LONG_LAG {
        state[at] ^= state[at - SHORT_LAG];
    }
}

#[test]
fn the_noise_is_that_of_nod() {
    use nod::util::lfg::LaggedFibonacci;
    let seed: [u8; 68] = std::array::from_fn(|at| (at * 37) as u8);
    let mut peer = LaggedFibonacci::default();
    peer.init_with_reader(&mut &seed[..]).unwrap();
    let mut expected = [0; 9000];
    peer.fill(&mut expected);
    let mut ours = [0; 6000];
    fill(&seed, CLUSTER_LEN + 3000, &mut ours);
    assert!(ours == expected[3000..]);
}
