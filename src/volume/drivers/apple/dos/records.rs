//! The sectors in which Apple's DOS describes its files, and where its sectors lie.

use std::fmt;

use crate::present::Charset;
use crate::present::text::counted;
use crate::source::{Fields, Link};
use crate::volume::Device;
use crate::volume::drivers::apple::name_in;
use crate::volume::drivers::apple::skew::{SECTOR, SECTOR_SIZE, Skew};
use crate::volume::drivers::bitmap::free_in_words;
use crate::volume::entry::Extent;

const PAIRS_A_LIST: usize = 122;
/// The table of contents has room for the bitmaps of this many.
pub(super) const MAX_TRACKS: u8 = 50;
const BITMAPS_AT: usize = 0x38;
const FIRST_RECORD: usize = 0x0B;
const RECORD_LEN: usize = 35;
const FIRST_PAIR: usize = 0x0C;
const NEVER_USED: u8 = 0;
/// DOS writes 0xFF for the track of a deleted file, and tests only the top bit.
const DELETED: u8 = 0x80;
const LOCKED: u8 = 0x80;

/// A sector as DOS numbers it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Address {
    pub track: u8,
    pub sector: u8,
}

#[derive(Clone, Copy)]
pub(super) struct Geometry {
    pub tracks: u8,
    pub sectors: u8,
    pub placement: Placement,
}

#[derive(Clone, Copy)]
pub(super) enum Placement {
    Skewed(Skew),
    /// On a 3.5-inch disk, a sector every `stride` bytes.
    Spread {
        start: u64,
        stride: u64,
    },
}

/// The volume table of contents.
pub(super) struct Vtoc {
    pub catalog: Address,
    pub number: u8,
    /// Whether it describes a disk of this shape.
    pub is_fitting: bool,
    /// For each track, a bit for each free sector, the last sector's highest.
    bitmaps: Vec<u32>,
}

pub(super) struct CatalogSector {
    pub next: Address,
    pub records: Vec<Record>,
}

pub(super) enum Record {
    /// DOS looks no further.
    End,
    Deleted,
    File(File),
}

pub(super) struct File {
    pub name: String,
    pub first_list: Address,
    pub kind: Kind,
    /// What the catalog shows. DOS does not rely on it.
    pub sector_count: u16,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    Integer,
    Applesoft,
    Binary,
    /// One that DOS gives a name and no meaning.
    Other(&'static str),
}

/// A track/sector list.
pub(super) struct List {
    pub next: Address,
    pub sectors: Vec<Address>,
}

impl Address {
    /// Track 0 stands for the end of a chain, and for a hole.
    pub fn is_nowhere(self) -> bool {
        self.track == 0
    }

    /// The next sector of a catalog as DOS makes it, which runs down its track to sector 1.
    pub fn below(self) -> Option<Self> {
        (self.sector > 1).then(|| Self { sector: self.sector - 1, ..self })
    }

    fn parse(fields: &mut Fields, name: &'static str, at: usize, geometry: Geometry) -> Self {
        let [track, sector] = fields.array(at);
        let address = Self { track, sector };
        fields.explain(name, at..at + 2, || address);
        fields.link(geometry.link(address));
        address
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_nowhere() { f.write_str("none") } else { write!(f, "track {}, sector {}", self.track, self.sector) }
    }
}

impl Geometry {
    pub fn holds(self, address: Address) -> bool {
        !address.is_nowhere() && address.track < self.tracks && address.sector < self.sectors
    }

    pub fn extent(self, device: &dyn Device, address: Address) -> Extent {
        match self.placement {
            Placement::Skewed(skew) => skew.extent(device, address.track.into(), address.sector),
            Placement::Spread { start, stride } => Extent::new(start + self.index_of(address) * stride, SECTOR),
        }
    }

    fn link(self, address: Address) -> Option<Link> {
        match self.placement {
            _ if !self.holds(address) => None,
            Placement::Skewed(skew) => skew.link(address.track.into(), address.sector),
            Placement::Spread { start, stride } => Some(Link::Byte(start + self.index_of(address) * stride)),
        }
    }

    fn index_of(self, address: Address) -> u64 {
        u64::from(address.track) * u64::from(self.sectors) + u64::from(address.sector)
    }
}

impl Vtoc {
    pub fn parse(fields: &mut Fields, geometry: Geometry) -> Self {
        const MIN_TRACKS: u8 = 18;
        let catalog = Address::parse(fields, "Catalog", 1, geometry);
        fields.u8("Release of DOS", 3);
        let number = fields.u8("Volume number", 6);
        let pairs = usize::from(fields.u8("Pairs in a list", 0x27));
        fields.u8("Track last given out", 0x30);
        fields.decode("Direction", 0x31..0x32, |bytes| if bytes == [1] { "inward" } else { "outward" });
        let tracks = fields.u8("Tracks", 0x34);
        let sectors = fields.u8("Sectors a track", 0x35);
        let sector_size = usize::from(fields.u16_le("Bytes a sector", 0x36));
        let has_shape = (MIN_TRACKS..=MAX_TRACKS).contains(&tracks) && sectors == geometry.sectors;
        // DOS reads neither, so some formatters and protections fill in one of them wrongly.
        let has_constant = pairs == PAIRS_A_LIST || sector_size == SECTOR_SIZE;
        let mut bitmaps = Vec::new();
        for track in 0..usize::from(tracks.min(MAX_TRACKS)) {
            let at = BITMAPS_AT + 4 * track;
            let bitmap = u32::from_be_bytes(fields.array(at)) >> (u32::BITS - u32::from(geometry.sectors));
            let free = (0..u32::from(geometry.sectors)).filter(|sector| bitmap >> sector & 1 != 0);
            fields.explain("Bitmap", at..at + 4, || format!("track {track}, {}", free_in_words(free)));
            bitmaps.push(bitmap);
        }
        Self { catalog, number, is_fitting: has_shape && has_constant && geometry.holds(catalog), bitmaps }
    }

    pub fn gives_out(&self, address: Address) -> bool {
        self.bitmaps.get(usize::from(address.track)).is_some_and(|bitmap| bitmap >> address.sector & 1 == 0)
    }
}

impl CatalogSector {
    pub fn parse(fields: &mut Fields, geometry: Geometry) -> Self {
        let next = Address::parse(fields, "Next sector", 1, geometry);
        let mut records = Vec::new();
        for at in (FIRST_RECORD..SECTOR_SIZE).step_by(RECORD_LEN) {
            let track = fields.byte(at);
            if track == NEVER_USED {
                records.push(Record::End);
                break;
            }
            let is_deleted = track & DELETED != 0;
            let title = if is_deleted { "Deleted record" } else { "Record" };
            let file =
                fields.record(title, at..at + RECORD_LEN, |fields| File::parse(fields, geometry), File::in_words);
            records.push(if is_deleted { Record::Deleted } else { Record::File(file) });
        }
        Self { next, records }
    }
}

impl File {
    fn parse(fields: &mut Fields, geometry: Geometry) -> Self {
        let first_list = Address::parse(fields, "Track/sector list", 0, geometry);
        let flags = fields.byte(2);
        let kind = Kind::of(flags & !LOCKED);
        fields
            .explain("Type", 2..3, || format!("{}{}", kind.code(), if flags & LOCKED == 0 { "" } else { ", locked" }));
        let name = fields.decode("Name", 3..33, name_on_screen);
        Self { name, first_list, kind, sector_count: fields.u16_le("Sectors", 33) }
    }

    fn in_words(&self) -> String {
        format!("{}, {}", self.name, counted(self.sector_count, "sector"))
    }
}

/// Without the top bit, the codes of control characters show as inverse letters.
fn name_on_screen(stored: &[u8]) -> String {
    let shown: Vec<u8> = stored.iter().map(|&byte| if byte < b' ' { byte + b'@' } else { byte }).collect();
    name_in(Charset::HighBitAscii, &shown).trim_end().to_owned()
}

impl Kind {
    /// The highest bit decides, as in DOS's own listing.
    fn of(bits: u8) -> Self {
        match bits {
            0x00 => Self::Text,
            0x01 => Self::Integer,
            0x02..0x04 => Self::Applesoft,
            0x04..0x08 => Self::Binary,
            0x08..0x10 => Self::Other("S"),
            0x10..0x20 => Self::Other("R"),
            0x20..0x40 => Self::Other("AA"),
            _ => Self::Other("BB"),
        }
    }

    pub fn code(self) -> &'static str {
        match self {
            Self::Text => "T",
            Self::Integer => "I",
            Self::Applesoft => "A",
            Self::Binary => "B",
            Self::Other(code) => code,
        }
    }
}

impl List {
    pub fn parse(fields: &mut Fields, geometry: Geometry) -> Self {
        let next = Address::parse(fields, "Next list", 1, geometry);
        fields.u16_le("Sectors before this list", 5);
        let mut sectors = Vec::with_capacity(PAIRS_A_LIST);
        for at in (FIRST_PAIR..SECTOR_SIZE).step_by(2) {
            sectors.push(match fields.byte(at) {
                0 => Address { track: 0, sector: 0 },
                _ => Address::parse(fields, "Data sector", at, geometry),
            });
        }
        Self { next, sectors }
    }
}
