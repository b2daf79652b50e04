//! Which bytes lie in which row. Each block has a heading row, then its bytes; `width` is the bytes in a full row.

use std::ops::Range;

/// A byte of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ByteAt {
    pub block: u64,
    pub byte: usize,
}

/// The bytes of a block: a body, then a tail that starts a row of its own and has no text column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub body: usize,
    pub tail: usize,
    /// The bytes in a row of the tail, at most 16.
    pub tail_width: usize,
}

impl Extent {
    pub fn plain(body: usize) -> Self {
        Self { body, tail: 0, tail_width: 16 }
    }

    fn len(self) -> usize {
        self.body + self.tail
    }

    fn rows(self, width: usize) -> u64 {
        (1 + self.body.div_ceil(width) + self.tail.div_ceil(self.tail_width)) as u64
    }

    pub(super) fn bytes_in_row(self, row: usize, width: usize) -> Range<usize> {
        let (start, width, end) = match row.checked_sub(self.body.div_ceil(width)) {
            None => (row * width, width, self.body),
            Some(row) => (self.body + row * self.tail_width, self.tail_width, self.len()),
        };
        start.min(end)..(start + width).min(end)
    }

    fn row_of(self, byte: usize, width: usize) -> usize {
        byte.checked_sub(self.body).map_or(byte / width, |byte| self.body.div_ceil(width) + byte / self.tail_width)
    }
}

/// The extents of all blocks.
pub enum Blocks {
    /// Any number of one extent.
    Alike(u64, Extent),
    /// A few, each with its own.
    Listed(Vec<Extent>),
}

impl Blocks {
    fn count(&self) -> u64 {
        match self {
            Self::Alike(count, _) => *count,
            Self::Listed(extents) => extents.len() as u64,
        }
    }

    pub(super) fn extent(&self, block: u64) -> Extent {
        match self {
            Self::Alike(_, extent) => *extent,
            Self::Listed(extents) => extents.get(block as usize).copied().unwrap_or(Extent::plain(0)),
        }
    }

    pub(super) fn heading_row(&self, block: u64, width: usize) -> u64 {
        match self {
            Self::Alike(_, extent) => block * extent.rows(width),
            Self::Listed(extents) => extents.iter().take(block as usize).map(|extent| extent.rows(width)).sum(),
        }
    }

    pub(super) fn rows(&self, width: usize) -> u64 {
        self.heading_row(self.count(), width)
    }

    pub(super) fn block_at(&self, row: u64, width: usize) -> u64 {
        let block = match self {
            Self::Alike(_, extent) => row / extent.rows(width),
            Self::Listed(extents) => {
                let ends =
                    extents.iter().scan(0, |end, extent| Some(*end + extent.rows(width)).inspect(|next| *end = *next));
                ends.take_while(|end| *end <= row).count() as u64
            }
        };
        block.min(self.count().saturating_sub(1))
    }

    pub(super) fn row_of(&self, place: ByteAt, width: usize) -> u64 {
        self.heading_row(place.block, width) + 1 + self.extent(place.block).row_of(place.byte, width) as u64
    }

    /// The byte in a row and column, if there is one.
    pub(super) fn byte_at(&self, row: u64, column: Option<usize>, width: usize) -> Option<ByteAt> {
        let block = self.block_at(row, width);
        let row = row.checked_sub(self.heading_row(block, width) + 1)?;
        let byte = self.extent(block).bytes_in_row(row as usize, width).nth(column?)?;
        Some(ByteAt { block, byte })
    }

    /// The byte nearest to a row and column.
    pub(super) fn byte_near(&self, row: u64, column: usize, width: usize) -> ByteAt {
        let block = self.block_at(row, width);
        let row = row.saturating_sub(self.heading_row(block, width) + 1);
        let bytes = self.extent(block).bytes_in_row(row as usize, width);
        ByteAt { block, byte: (bytes.start + column).min(bytes.end.saturating_sub(1)) }
    }

    pub fn last_byte(&self, block: u64) -> ByteAt {
        let block = block.min(self.count().saturating_sub(1));
        ByteAt { block, byte: self.extent(block).len().saturating_sub(1) }
    }

    pub fn after(&self, place: ByteAt) -> ByteAt {
        match self.last_byte(place.block) {
            last if place < last => ByteAt { byte: place.byte + 1, ..place },
            _ if place.block + 1 < self.count() => ByteAt { block: place.block + 1, byte: 0 },
            last => last,
        }
    }

    pub(super) fn before(&self, place: ByteAt) -> ByteAt {
        match (place.byte.checked_sub(1), place.block.checked_sub(1)) {
            (Some(byte), _) => ByteAt { byte, ..place },
            (None, Some(block)) => self.last_byte(block),
            (None, None) => place,
        }
    }

    /// The same column, `rows` further down, stepping over headings.
    pub(super) fn moved_by_rows(&self, place: ByteAt, rows: i64, width: usize) -> ByteAt {
        let extent = self.extent(place.block);
        let column = place.byte - extent.bytes_in_row(extent.row_of(place.byte, width), width).start;
        let row = self.row_of(place, width).saturating_add_signed(rows).min(self.rows(width).saturating_sub(1));
        let is_heading = row == self.heading_row(self.block_at(row, width), width);
        self.byte_near(if is_heading && rows < 0 { row.saturating_sub(1) } else { row }, column, width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CD: Extent = Extent { body: 2352, tail: 96, tail_width: 12 };

    #[test]
    fn rows_are_exact_at_the_end_of_a_blu_ray_disc() {
        let blocks = Blocks::Alike(25_000_000, Extent::plain(2048));
        let last = ByteAt { block: 24_999_999, byte: 2047 };
        assert_eq!(blocks.row_of(last, 16), 25_000_000 * 129 - 1);
        assert_eq!(blocks.byte_at(25_000_000 * 129 - 1, Some(15), 16), Some(last));
        assert_eq!(blocks.after(last), last);
    }

    #[test]
    fn the_tail_has_rows_of_its_own_and_keys_step_over_headings() {
        let blocks = Blocks::Listed(vec![CD, Extent::plain(256)]);
        let at = |block, byte| ByteAt { block, byte };
        assert_eq!([CD.bytes_in_row(73, 32), CD.bytes_in_row(75, 32)], [2336..2352, 2364..2376]);
        assert_eq!(blocks.moved_by_rows(at(0, 2440), 1, 16), at(1, 4));
        assert_eq!(blocks.moved_by_rows(at(1, 15), -1, 16), at(0, 2447));
        assert_eq!(blocks.moved_by_rows(at(0, 3), -1, 16), at(0, 3));
    }
}
