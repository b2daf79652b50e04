//! The header of a Commodore disk, and its block availability map (BAM).

use std::ops::Range;

use super::drive::{Address, Drive, Model};
use super::{PADDING, text};
use crate::source::Fields;
use crate::volume::drivers::bitmap::free_in_words;

const NAME_LEN: usize = 16;

pub(super) struct Header {
    pub name: String,
    /// It has two of the three marks that formatting leaves. Disks change any one of them to resist being written or read.
    pub is_marked: bool,
}

impl Header {
    pub fn parse(fields: &mut Fields, drive: &Drive, track: u8) -> Self {
        let is_1581 = drive.model == Model::C1581;
        let name_at = if is_1581 { 0x04 } else { 0x90 };
        let letter = if is_1581 { b'D' } else { b'A' };
        let after_name = name_at + NAME_LEN;
        let directory = drive.parse_address(fields, "Directory", 0);
        fields.decode("Format", 2..3, text);
        if !is_1581 {
            fields.flags("Sides", 3, &[(0x80, "two")]);
            FRONT_MAP.explain(fields, drive.model);
        }
        let name = fields.decode("Disk name", name_at..after_name, text);
        fields.decode("Disk ID", after_name + 2..after_name + 4, text);
        fields.decode("DOS version", after_name + 5..after_name + 7, text);
        let marks = [
            directory == Address { track, sector: drive.model.first_directory_sector() },
            fields.byte(2) == letter,
            fields.array(after_name) == [PADDING; 2],
        ];
        Self { name, is_marked: marks.into_iter().filter(|&is_there| is_there).count() >= 2 }
    }
}

/// The part of a BAM that lies in one block.
#[derive(Clone)]
pub(super) struct Map {
    /// `None` for the track of the header.
    track: Option<u8>,
    sector: u8,
    tracks: Range<u8>,
    at: usize,
    /// For each track, with the count of its free blocks if that comes first.
    entry_len: usize,
    bits_len: usize,
}

const FRONT_MAP: Map = Map { track: None, sector: 0, tracks: 1..36, at: 4, entry_len: 4, bits_len: 3 };
const BACK_MAP: Map = Map { track: Some(53), sector: 0, tracks: 36..71, at: 0, entry_len: 3, bits_len: 3 };
const FIRST_MAP_1581: Map = Map { track: None, sector: 1, tracks: 1..41, at: 16, entry_len: 6, bits_len: 5 };
const SECOND_MAP_1581: Map = Map { sector: 2, tracks: 41..81, ..FIRST_MAP_1581 };

impl Map {
    pub fn all_of(model: Model) -> Vec<Self> {
        match model {
            Model::C1541 => vec![FRONT_MAP],
            Model::C1571 => vec![FRONT_MAP, BACK_MAP],
            Model::C1581 => vec![FIRST_MAP_1581, SECOND_MAP_1581],
        }
    }

    pub fn address(&self, header_track: u8) -> Address {
        Address { track: self.track.unwrap_or(header_track), sector: self.sector }
    }

    /// The 1571 marks all of the track that holds its second map, and uses no more of it.
    pub fn in_use(&self, block: &[u8], model: Model) -> Vec<Address> {
        let mut in_use = Vec::new();
        for track in self.tracks.clone().filter(|&track| Some(track) != self.track) {
            let sectors = (0..model.sectors_on(track)).map(|sector| Address { track, sector });
            in_use.extend(sectors.filter(|&address| !self.is_free(block, address)));
        }
        in_use
    }

    pub fn explain(&self, fields: &mut Fields, model: Model) {
        let block = fields.bytes(0..fields.len());
        for track in self.tracks.clone() {
            let free = (0..model.sectors_on(track)).filter(|&sector| self.is_free(block, Address { track, sector }));
            fields.explain("Track", self.entry(track), || format!("{track}, {}", free_in_words(free.map(u32::from))));
        }
    }

    fn entry(&self, track: u8) -> Range<usize> {
        let start = self.at + usize::from(track - self.tracks.start) * self.entry_len;
        start..start + self.entry_len
    }

    fn is_free(&self, block: &[u8], address: Address) -> bool {
        let at = self.entry(address.track).end - self.bits_len + usize::from(address.sector / 8);
        block.get(at).is_some_and(|byte| byte & 1 << (address.sector % 8) != 0)
    }
}
