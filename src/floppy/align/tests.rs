//! Aligning cells whose differences are known.

use super::*;

fn noise(seed: u64, bytes: usize) -> Bits {
    let mut random = fastrand::Rng::with_seed(seed);
    Bits::from_bytes((0..bytes).map(|_| random.u8(..)).collect())
}

/// `bits` with `cells` replaced by the low `width` bits of `value`.
fn replaced(bits: &Bits, cells: Range<usize>, value: u64, width: usize) -> Bits {
    let mut changed = bits.slice(0..cells.start);
    changed.push(value, width);
    changed.append(bits, cells.end..bits.len());
    changed
}

fn flipped(bits: &Bits, cell: usize) -> Bits {
    replaced(bits, cell..cell + 1, u64::from(!bits.get(cell)), 1)
}

/// Where each difference begins in the first, and its cells in both.
fn differences(alignment: &Alignment) -> Vec<[usize; 3]> {
    let unlike = alignment.pieces.iter().filter(|piece| piece.differs).map(|piece| &piece.cells);
    unlike.map(|cells| [cells.first.start, cells.first.len(), cells.second.len()]).collect()
}

#[test]
fn a_dump_that_begins_elsewhere_and_slips_differs_only_where_it_was_changed() {
    let first = noise(1, 6000);
    let changed = flipped(&replaced(&replaced(&first, 30_000..30_200, 0, 0), 9000..9000, 0b101, 3), 2000);
    let alignment = Alignment::of(&first, &changed.rotated(20_000), &[]);
    assert_eq!(alignment.start, changed.len() - 20_000);
    let [flip, gain, loss] = differences(&alignment)[..] else { panic!("{:?}", differences(&alignment)) };
    assert_eq!((flip, &gain[1..], &loss[1..]), ([2000, 1, 1], &[0, 3][..], &[200, 0][..]));
    assert!(gain[0].abs_diff(9000) < 12 && loss[0].abs_diff(30_000) < 12);
    assert_eq!(alignment.columns(), first.len() + 3);
}

#[test]
fn wrong_cells_in_filler_are_no_slips_and_other_filler_is_no_match() {
    let track = |filler: u8| Bits::from_bytes([noise(1, 40).bytes(), &[filler; 500], noise(2, 40).bytes()].concat());
    let worn = flipped(&flipped(&track(0x96), 1000), 3000);
    assert_eq!(differences(&Alignment::of(&track(0x96), &worn, &[])), [[1000, 1, 1], [3000, 1, 1]]);
    assert_eq!(differences(&Alignment::of(&track(0xAA), &track(0x55), &[])), [[320, 4000, 4000]]);
}

#[test]
fn a_landmark_lines_up_what_follows_it_although_only_the_mark_agrees() {
    let track = |seed, gap| {
        Bits::from_bytes([noise(1, 40).bytes(), noise(seed, gap).bytes(), b"mk", noise(seed + 1, 90).bytes()].concat())
    };
    let alignment = Alignment::of(&track(2, 10), &track(4, 13), &[Pair::new(0, 0), Pair::new(400, 424)]);
    let [gap, data] = differences(&alignment)[..] else { panic!("{:?}", differences(&alignment)) };
    assert_eq!([gap[2] - gap[1], data[2] - data[1]], [24, 0]);
}

#[test]
fn tracks_with_nothing_in_common_or_no_cells_are_one_difference() {
    assert_eq!(differences(&Alignment::of(&noise(1, 900), &noise(2, 800), &[])), [[0, 7200, 6400]]);
    assert_eq!(differences(&Alignment::of(&noise(1, 900), &Bits::default(), &[])), [[0, 7200, 0]]);
    assert!(Alignment::of(&Bits::default(), &Bits::default(), &[]).pieces.is_empty());
}

#[test]
fn two_revolutions_agree_on_a_sound_track_and_differ_in_weak_bits() {
    let disk = crate::floppy::sample::disk();
    let between = |track| differences(&Alignment::of_views(&disk.view(track, 0, None), &disk.view(track, 1, None)));
    assert_eq!(between(2), [[0; 3]; 0]);
    assert!(!between(24).is_empty());
}
