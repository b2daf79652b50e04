//! An input is a few edits to a specimen. It stays small that way, and mutations land on descriptions instead of
//! drowning in sector data.
//!
//! The first byte chooses the specimen. Edits follow, with [`SEPARATOR`] between them: a byte that chooses the file,
//! three each for an offset and for how much goes from there, and then the bytes that come in its place.

use crate::optical::formats::specimens::Files;

const SEPARATOR: &[u8] = b"\xF5EDIT";
const HEAD_LEN: usize = 7;
/// A file up to this size is one seed, and a larger one is seeded in windows of this size.
const WINDOW: usize = 2048;
/// The most windows from the inside of a file.
const INNER_WINDOWS: usize = 12;
/// A file in which more windows than this have content is mostly sector data, and one of them is as good as another.
const SPARSE_WINDOWS: usize = 16;

pub(super) fn apply(specimens: &[Files], input: &[u8]) -> Files {
    let (choice, edits) = input.split_first().unwrap_or((&0, &[]));
    let mut files = specimens[usize::from(*choice) % specimens.len()].clone();
    let mut start = 0;
    for end in memchr::memmem::find_iter(edits, SEPARATOR).chain([edits.len()]) {
        if let Some((&[file, a, b, c, x, y, z], new)) = edits[start..end].split_first_chunk::<HEAD_LEN>() {
            let file = usize::from(file) % files.len();
            let bytes = &mut files[file].1;
            let offset = (u32::from_le_bytes([a, b, c, 0]) as usize).min(bytes.len());
            let kept = (offset + u32::from_le_bytes([x, y, z, 0]) as usize).min(bytes.len());
            *bytes = [&bytes[..offset], new, &bytes[kept..]].concat();
        }
        start = end + SEPARATOR.len();
    }
    files
}

/// Inputs that each leave their specimen as it is.
pub(super) fn seeds(specimens: &[Files]) -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (choice, files) in (0..).zip(specimens) {
        let mut small = Vec::new();
        for (file, (_, bytes)) in (0..).zip(files) {
            seeds.extend(windows(bytes).into_iter().map(|offset| [vec![choice], edit(file, bytes, offset)].concat()));
            small.extend((bytes.len() <= WINDOW).then(|| edit(file, bytes, 0)));
        }
        seeds.extend((small.len() > 1).then(|| [vec![choice], small.join(SEPARATOR)].concat()));
    }
    seeds
}

fn windows(bytes: &[u8]) -> Vec<usize> {
    let is_used = |offset: &usize| bytes[*offset..].iter().take(WINDOW).any(|byte| *byte != 0);
    let mut inner: Vec<_> = (WINDOW..bytes.len().saturating_sub(WINDOW)).step_by(WINDOW).filter(is_used).collect();
    inner.truncate(if inner.len() > SPARSE_WINDOWS { 1 } else { INNER_WINDOWS });
    [0].into_iter().chain(inner).chain(bytes.len().checked_sub(WINDOW / 2).filter(|_| bytes.len() > WINDOW)).collect()
}

fn edit(file: u8, bytes: &[u8], offset: usize) -> Vec<u8> {
    let window = &bytes[offset..bytes.len().min(offset + WINDOW)];
    [&[file], &offset.to_le_bytes()[..3], &window.len().to_le_bytes()[..3], window].concat()
}
