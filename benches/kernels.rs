//! Each kernel that this processor can run, on one sector that lies in the cache.

use divan::counter::BytesCount;
use divan::{Bencher, black_box};
use sectorscope::benchmarking::KernelSet;

fn main() {
    divan::main();
}

fn noise<const N: usize>() -> [u8; N] {
    let mut random = fastrand::Rng::with_seed(1);
    std::array::from_fn(|_| random.u8(..))
}

#[divan::bench(args = KernelSet::available())]
fn edc(bencher: Bencher, kernels: KernelSet) {
    let covered: [u8; 2064] = noise();
    bencher.counter(BytesCount::of_slice(&covered)).bench_local(|| kernels.edc(black_box(&covered)));
}

#[divan::bench(args = KernelSet::available())]
fn p_and_q_parity(bencher: Bencher, kernels: KernelSet) {
    let sector = noise();
    bencher.counter(BytesCount::of_slice(&sector)).bench_local(|| kernels.parity_holds(black_box(&sector)));
}

#[divan::bench(args = KernelSet::available())]
fn deinterleave(bencher: Bencher, kernels: KernelSet) {
    let symbols = noise();
    bencher.counter(BytesCount::of_slice(&symbols)).bench_local(|| kernels.deinterleave(black_box(&symbols)));
}
