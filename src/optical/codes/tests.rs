use super::*;
use crate::optical::RAW_SIZE;

fn noise<const N: usize>(random: &mut fastrand::Rng) -> [u8; N] {
    std::array::from_fn(|_| random.u8(..))
}

/// The two check equations of annex A for each word, one symbol at a time.
fn by_the_standard<const N: usize>(word: impl Fn(usize) -> Vec<u8>) -> [[u8; N]; 2] {
    let sum = |at, step: fn(u8) -> u8| word(at).into_iter().fold(0, |sum, symbol| step(sum) ^ symbol);
    [std::array::from_fn(|at| sum(at, |sum| sum)), std::array::from_fn(|at| sum(at, field::times_alpha))]
}

#[test]
fn every_kernel_gives_the_syndromes_of_the_standard() {
    let mut random = fastrand::Rng::with_seed(1);
    for header in [HeaderRule::Covered, HeaderRule::Zeroed].repeat(100) {
        let sector: RawSector = noise(&mut random);
        let symbol = |at: usize| if at < 4 && header == HeaderRule::Zeroed { 0 } else { sector[12 + at] };
        let p = by_the_standard(|column| (0..26).map(|row| symbol(86 * row + column)).collect());
        let q = by_the_standard(|at| {
            let diagonal = (0..43).map(|step| 2 * ((44 * step + 43 * (at / 2)) % 1118) + at % 2);
            diagonal.chain([2236 + at, 2288 + at]).map(symbol).collect()
        });
        for kernels in Kernels::available() {
            assert_eq!((kernels.syndromes)(&sector, header), Syndromes { p, q }, "{}", kernels.name);
        }
    }
}

#[test]
fn every_kernel_gives_the_edc_of_the_crc_crate_at_any_length() {
    let sector: RawSector = noise(&mut fastrand::Rng::with_seed(2));
    let reference = crc::Crc::<u32>::new(&crc::CRC_32_CD_ROM_EDC);
    for kernels in Kernels::available() {
        for start in 0..=RAW_SIZE {
            assert_eq!((kernels.edc)(&sector[start..]), reference.checksum(&sector[start..]), "{}", kernels.name);
        }
    }
}

#[test]
fn every_kernel_puts_each_subchannel_bit_in_its_channel() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let symbols: [u8; SUBCHANNEL_SIZE] = noise(&mut random);
        let mut channels = [0; SUBCHANNEL_SIZE];
        for (channel, at) in (0..8).flat_map(|channel| (0..96).map(move |at| (channel, at))) {
            channels[12 * channel + at / 8] |= (symbols[at] >> (7 - channel) & 1) << (7 - at % 8);
        }
        assert_eq!(interleave(&channels), symbols);
        for kernels in Kernels::available() {
            assert_eq!((kernels.deinterleave)(&symbols), channels, "{}", kernels.name);
        }
    }
}

#[test]
fn the_scrambler_starts_and_ends_as_published() {
    let mut sector = [0; RAW_SIZE];
    scramble(&mut sector);
    assert_eq!(sector[10..24], [0, 0, 0x01, 0x80, 0x00, 0x60, 0x00, 0x28, 0x00, 0x1E, 0x80, 0x08, 0x60, 0x06]);
    assert_eq!(sector[RAW_SIZE - 2..], [0xE5, 0x99]);
}
