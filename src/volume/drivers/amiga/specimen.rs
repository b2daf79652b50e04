//! A small AmigaDOS floppy, for tests and as a seed for fuzzing.

use crate::volume::drivers::floppy_specimens::put;

pub(crate) const OLD_WITH_CACHE: u8 = 4;
pub(super) const BIG_LEN: usize = 40_000;
pub(super) const FOLDER: u32 = 10;
pub(super) const BIG: u32 = 11;
pub(super) const EXTENSION: u32 = 12;
pub(super) const NOTE: u32 = 13;
const HARD_LINK: u32 = 14;
const SOFT_LINK: u32 = 15;
pub(super) const DELETED: u32 = 200;
const CHECKSUM_AT: usize = 20;

pub(super) struct Image {
    pub bytes: Vec<u8>,
    is_fast: bool,
}

/// An ADF file. In the root `Big`, `Link` and `Soft` share a hash chain, and the folder `Sub` holds `Note`.
pub(crate) fn image(dos_type: u8, track_sectors: u32) -> Vec<u8> {
    Image::new(dos_type, track_sectors).bytes
}

impl Image {
    pub fn new(dos_type: u8, track_sectors: u32) -> Self {
        let root = 80 * track_sectors;
        let mut image = Self { bytes: vec![0; 2 * root as usize * 512], is_fast: dos_type & 1 != 0 };
        put(&mut image.bytes, 0, &[b'D', b'O', b'S', dos_type]);
        image.header(root, 1, "Specimen", 0);
        image.set(root, &[(4, 0), (12, 72), (24, BIG), (28, FOLDER), (312, u32::MAX), (316, root + 1)]);
        if dos_type >= OLD_WITH_CACHE {
            image.set(root, &[(504, root + 2)]);
            image.set(root + 2, &[(0, 33), (4, root + 2), (8, root)]);
        }
        image.header(FOLDER, 2, "Sub", root);
        image.set(FOLDER, &[(24, NOTE)]);
        image.header(BIG, -3, "Big", root);
        image.content(BIG, 20, &[b'1'; BIG_LEN]);
        image.set(BIG, &[(496, HARD_LINK)]);
        image.header(NOTE, -3, "Note", FOLDER);
        image.content(NOTE, 16, b"hello");
        image.header(HARD_LINK, -4, "Link", root);
        image.set(HARD_LINK, &[(468, NOTE), (496, SOFT_LINK)]);
        image.header(SOFT_LINK, 3, "Soft", root);
        image.header(DELETED, -3, "Gone", root);
        // Blocks 2 to 129 are in use.
        let bitmap = (root + 1) as usize * 512;
        image.bytes[bitmap + 20..bitmap + 512].fill(0xFF);
        image.seal(root + 1, 0);
        image
    }

    /// Changes words of a block, and keeps its checksum right.
    pub fn set(&mut self, block: u32, words: &[(usize, u32)]) {
        for (at, word) in words {
            put(&mut self.bytes, block as usize * 512 + at, &word.to_be_bytes());
        }
        self.seal(block, CHECKSUM_AT);
    }

    fn seal(&mut self, block: u32, at: usize) {
        let own = &mut self.bytes[block as usize * 512..][..512];
        put(own, at, &[0; 4]);
        let sum = own.as_chunks().0.iter().fold(0, |sum: u32, &word| sum.wrapping_sub(u32::from_be_bytes(word)));
        put(own, at, &sum.to_be_bytes());
    }

    /// Last changed on 1999-10-29 at 12:30:04.
    fn header(&mut self, block: u32, kind: i32, name: &str, parent: u32) {
        put(&mut self.bytes, block as usize * 512 + 432, &[&[name.len() as u8], name.as_bytes()].concat());
        self.set(block, &[(0, 2), (4, block), (420, 7971), (424, 750), (428, 200), (500, parent), (508, kind as u32)]);
    }

    fn content(&mut self, header: u32, first: u32, bytes: &[u8]) {
        let skipped = if self.is_fast { 0 } else { 24 };
        self.set(header, &[(16, first), (324, bytes.len() as u32)]);
        for (index, part) in (0..).zip(bytes.chunks(512 - skipped)) {
            let block = first + index;
            put(&mut self.bytes, block as usize * 512 + skipped, part);
            if !self.is_fast {
                let is_last = (index as usize + 1) * (512 - skipped) >= bytes.len();
                let next = if is_last { 0 } else { block + 1 };
                self.set(block, &[(0, 8), (4, header), (8, index + 1), (12, part.len() as u32), (16, next)]);
            }
            if index == 72 {
                self.set(header, &[(504, EXTENSION)]);
                self.set(EXTENSION, &[(0, 16), (4, EXTENSION), (500, header), (508, -3_i32 as u32)]);
            }
            let list = if index < 72 { header } else { EXTENSION };
            self.set(list, &[(8, index % 72 + 1), (308 - 4 * (index % 72) as usize, block)]);
        }
    }
}
