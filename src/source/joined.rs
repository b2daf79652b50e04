//! Several runs of bytes as one: a data file in parts, or audio filled up to a whole sector.

use super::{Backing, Source};
use crate::{Progress, Result};

/// The first so many bytes of each source, one after another.
struct Joined(Vec<(Source, u64)>);

impl Source {
    /// This source and then `rest`, under this one's name.
    pub(crate) fn followed_by(self, rest: Vec<Source>) -> Self {
        if rest.is_empty() {
            return self;
        }
        let path = self.path().to_owned();
        let parts = [self].into_iter().chain(rest).map(|part| (part.clone(), part.len()));
        Self::new(path, Joined(parts.collect()))
    }

    /// The first `len` bytes and then `zeros` zero bytes. A source that is shorter than `len` stays as it is.
    pub(crate) fn padded(self, len: u64, zeros: usize) -> Self {
        if self.len() < len || (zeros == 0 && self.len() == len) {
            return self;
        }
        let path = self.path().to_owned();
        let padding = Self::from_bytes(&path, vec![0; zeros]);
        Self::new(path, Joined(vec![(self, len), (padding, zeros as u64)]))
    }
}

impl Joined {
    /// Each part that a range touches, with the offset and length inside it.
    fn pieces(&self, offset: u64, len: usize) -> impl Iterator<Item = (&Source, u64, usize)> {
        let mut start = 0;
        self.0.iter().filter_map(move |(part, size)| {
            let from = offset.max(start);
            let to = (offset + len as u64).min(start + size);
            let piece = (from < to).then(|| (part, from - start, (to - from) as usize));
            start += size;
            piece
        })
    }
}

impl Backing for Joined {
    fn len(&self) -> u64 {
        self.0.iter().map(|(_, size)| size).sum()
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        if let Some((part, offset, _)) = self.pieces(offset, len).next().filter(|piece| piece.2 == len) {
            return part.read(offset, len, scratch);
        }
        scratch.clear();
        for (part, offset, len) in self.pieces(offset, len) {
            scratch.extend_from_slice(part.read(offset, len, &mut Vec::new())?);
        }
        Ok(scratch)
    }

    fn check_intact(&self) -> Result<()> {
        self.0.iter().try_for_each(|(part, _)| part.check_intact())
    }

    fn check_sums(&self, progress: &Progress) -> Result<()> {
        self.0.iter().try_for_each(|(part, _)| part.check_sums(progress))
    }

    fn decodes(&self) -> bool {
        self.0.iter().any(|(part, _)| part.decodes())
    }

    fn release(&self, offset: u64, len: usize) {
        for (part, offset, len) in self.pieces(offset, len) {
            part.release(offset, len);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_cross_the_seams() {
        let part = |bytes: &[u8]| Source::from_bytes("a", bytes.to_vec());
        let joined = part(b"abc").followed_by(vec![part(b""), part(b"de"), part(b"fg")]);
        assert_eq!(joined.read_vec(2, 100).unwrap(), b"cdefg");
        assert_eq!(joined.padded(4, 2).read_vec(1, 100).unwrap(), b"bcd\0\0");
        assert_eq!(part(b"abc").padded(4, 2).len(), 3);
    }
}
