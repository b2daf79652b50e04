//! D88 and D77, of the PC-88, PC-98, FM-7 and X1: a table of tracks, and each sector with its address and outcome.

use encoding_rs::SHIFT_JIS;

use super::sector_lists::{DOUBLE_DENSITY_NS, HIGH_DENSITY_NS, Tally, less_than_stated};
use super::{Holds, Input, Target, Written, left_out};
use crate::Result;
use crate::floppy::decode::Sector;
use crate::floppy::encodings::size_of_code;
use crate::floppy::model::layout::Layout;
use crate::floppy::model::limits::MAX_TRACK_SECTORS;
use crate::floppy::model::survey::median;
use crate::floppy::model::track::turn_alike;
use crate::floppy::{
    DataMark, Disk, DiskParts, Encoding, Flag, Position, SectorId, SectorTrack, Status, StoredSector, Track,
};
use crate::present::text::{counted, listed};
use crate::source::{Claim, Container, Cursor, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "d88",
        title: "D88 or D77",
        extensions: &["d88", "d77", "d68", "d98", "88d", "1dd"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "a header with a table of tracks" },
        probe,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) static TARGETS: [Target; 2] = [target("d88", "D88 sectors"), target("d77", "D77 sectors")];

const fn target(extension: &'static str, title: &'static str) -> Target {
    Target { extension, title, holds: Holds::SectorLists, holds_speeds: false, write }
}

const TITLE: &str = "Title";
const TITLE_BYTES: usize = 16;
const PROTECTION_AT: usize = 0x1A;
const PROTECTED: u8 = 0x10;
const TABLE_AT: usize = 0x20;
const SLOTS: usize = 164;
const HEADER_BYTES: usize = TABLE_AT + 4 * SLOTS;
/// Older writers have 160 slots.
const SHORT_HEADER_BYTES: usize = TABLE_AT + 4 * 160;
/// Further disks of a file that a warning names.
const MAX_NAMED_DISKS: usize = 8;

const MEDIUM_2D: u8 = 0x00;
const MEDIUM_2DD: u8 = 0x10;
const MEDIUM_2HD: u8 = 0x20;
const MEDIUM_1D: u8 = 0x30;
const MEDIUM_1DD: u8 = 0x40;
const MEDIA: [u8; 5] = [MEDIUM_2D, MEDIUM_2DD, MEDIUM_2HD, MEDIUM_1D, MEDIUM_1DD];
/// As far as a drive of 40 cylinders steps.
const MAX_2D_CYLINDERS: u8 = 44;

const SINGLE_DENSITY: u8 = 0x40;
const RESERVED_BYTES: usize = 5;
/// As a sector's mark, and as its outcome.
const DELETED: u8 = 0x10;
/// The outcomes are those of the PC-98's BIOS. Of two for one status, the first is written.
const OUTCOMES: [(u8, Status); 7] = [
    (0x00, Status::Good),
    (DELETED, Status::Good),
    (0xA0, Status::BadHeader),
    (0xB0, Status::BadData),
    (0xE0, Status::Missing),
    (0xC0, Status::Missing),
    (0xF0, Status::NoData),
];

struct Header {
    title: String,
    is_protected: bool,
    medium: u8,
    /// Of this disk, header included.
    len: usize,
    /// Where each track begins, or 0.
    table: Vec<usize>,
}

impl Header {
    fn read(disk: &Cursor) -> Result<Self> {
        let title = disk.clone().take(TITLE_BYTES)?.split(|&byte| byte == 0).next().unwrap_or_default();
        let mut fields = disk.at(PROTECTION_AT);
        let is_protected = fields.u8()? != 0;
        let medium = fields.u8()?;
        let len = fields.u32_le()? as usize;
        let mut table = Vec::new();
        // The table ends where the first track begins.
        let mut end = HEADER_BYTES.min(len);
        while TABLE_AT + 4 * table.len() < end {
            let offset = fields.u32_le()? as usize;
            if offset == SHORT_HEADER_BYTES {
                end = offset;
            }
            table.push(offset);
        }
        Ok(Self {
            title: SHIFT_JIS.decode_without_bom_handling(title).0.into_owned(),
            is_protected,
            medium,
            len,
            table,
        })
    }

    /// Where the first track begins, if this can be a header at all. An unformatted disk has it at its end.
    fn first_track(&self) -> Option<usize> {
        let first = self.table.iter().copied().filter(|&offset| offset != 0).min().unwrap_or(self.len);
        (MEDIA.contains(&self.medium) && (SHORT_HEADER_BYTES..=self.len).contains(&first)).then_some(first)
    }

    /// The slots of the table for each cylinder. Some writers leave those of a missing back empty, and some have none.
    fn slots_per_cylinder(&self) -> usize {
        let uses_odd_slots = self.table.iter().skip(1).step_by(2).any(|&offset| self.is_track(offset));
        if matches!(self.medium, MEDIUM_1D | MEDIUM_1DD) && uses_odd_slots { 1 } else { 2 }
    }

    /// Some writers point the slots of unformatted tracks at the disk's end.
    fn is_track(&self, offset: usize) -> bool {
        offset != 0 && offset != self.len
    }

    fn usual_cylinders(&self) -> usize {
        match self.medium {
            MEDIUM_2D | MEDIUM_1D => 40,
            MEDIUM_2HD => 77,
            _ => 80,
        }
    }

    fn cell_ns(&self, encoding: Encoding) -> f64 {
        let mfm_cell_ns = if self.medium == MEDIUM_2HD { HIGH_DENSITY_NS } else { DOUBLE_DENSITY_NS };
        if encoding == Encoding::IbmFm { 2.0 * mfm_cell_ns } else { mfm_cell_ns }
    }
}

/// There is no signature, but a table whose first track follows it at once is as good as one.
fn probe(probe: &Probe) -> Option<Claim> {
    let start = probe.file.peek(0, HEADER_BYTES).ok()?;
    let header = Header::read(&Cursor::new(probe.file.path(), &start, 0)).ok()?;
    let follows_table = matches!(header.first_track()?, HEADER_BYTES | SHORT_HEADER_BYTES);
    Claim::Signature.when(follows_table).or(Claim::Content.when(FORMAT.container.has_extension(&probe.extension)))
}

fn read(input: &Input) -> Result<DiskParts> {
    let file = input.cursor();
    let header = Header::read(&file)?;
    let mut parts = DiskParts::default();
    parts.note(TITLE, header.title.as_bytes());
    parts.set_flag(Flag::WriteProtected, header.is_protected);
    if input.bytes.len() < header.len {
        parts.loss = Some(less_than_stated(input.bytes.len(), header.len));
    }
    read_tracks(&file, &header, &mut parts);
    turn_alike(&mut parts.tracks);
    name_further_disks(input, file.at(header.len), &mut parts);
    Ok(parts)
}

/// A track that the table lacks is unformatted, as far as the medium reaches.
fn read_tracks(file: &Cursor, header: &Header, parts: &mut DiskParts) {
    let per_cylinder = header.slots_per_cylinder();
    let used: Vec<_> = (0..header.table.len()).filter(|&slot| header.is_track(header.table[slot])).collect();
    let cylinders = used.last().map_or(0, |last| last / per_cylinder + 1).max(header.usual_cylinders());
    let has_back = used.iter().any(|slot| slot % per_cylinder == 1);
    let mut tally = Tally::default();
    for cylinder in 0..cylinders {
        for head in 0..=u8::from(has_back) {
            let offset = header.table.get(cylinder * per_cylinder + usize::from(head));
            let track = match offset.filter(|&&offset| header.is_track(offset)) {
                Some(&offset) => read_track(file.at(offset), header, &mut tally, parts),
                None => Ok(SectorTrack::ibm(Encoding::IbmMfm, header.cell_ns(Encoding::IbmMfm), Vec::new())),
            };
            if let Some(track) = parts.or_lost(track) {
                parts.tracks.push(Track::new(Position::new(cylinder as u8, head), track));
            }
        }
    }
}

fn read_track(mut track: Cursor, header: &Header, tally: &mut Tally, parts: &mut DiskParts) -> Result<SectorTrack> {
    // Every sector states the count, after its address. Some writers leave rubbish in the high byte.
    let [_, _, _, _, count] = track.clone().array()?;
    let mut sectors = Vec::new();
    let mut encodings = Vec::new();
    for _ in 0..count {
        let [cylinder, head, number, size_code, _, _, density, mark, outcome] = track.array()?;
        track.skip(RESERVED_BYTES)?;
        let len = usize::from(track.u16_le()?);
        tally.add(len, &track)?;
        let id = SectorId { cylinder, head, number, detail: size_code.into() };
        let mut sector = sector_of(id, track.take(len)?, outcome, parts);
        if mark != 0 || outcome == DELETED {
            sector.mark = DataMark::Deleted;
        }
        sectors.push(sector);
        encodings.push(if density & SINGLE_DENSITY == 0 { Encoding::IbmMfm } else { Encoding::IbmFm });
    }
    let encoding = parts.one_encoding(&encodings).unwrap_or(Encoding::IbmMfm);
    Ok(SectorTrack::ibm(encoding, header.cell_ns(encoding), sectors))
}

fn sector_of(id: SectorId, bytes: &[u8], outcome: u8, parts: &mut DiskParts) -> StoredSector {
    let (data, after) = bytes.split_at(bytes.len().min(size_of_code(id.detail as u8)));
    if !after.is_empty() {
        parts.passed_over.insert("the bytes that are stored after sectors".to_owned());
    }
    let known = OUTCOMES.iter().find(|(code, _)| *code == outcome).map(|&(_, status)| status);
    if known.is_none() {
        parts.passed_over.insert("outcomes of sectors that name no fault of the disk".to_owned());
    }
    let status = match known.unwrap_or(Status::Good) {
        Status::Good if data.is_empty() => Status::NoData,
        status => status,
    };
    StoredSector { status, ..StoredSector::new(id, data.to_vec()) }
}

fn name_further_disks(input: &Input, mut rest: Cursor, parts: &mut DiskParts) {
    let mut titles = Vec::new();
    while let Ok(header) = Header::read(&Cursor::new(input.source.path(), rest.rest(), rest.offset()))
        && header.first_track().is_some()
    {
        titles.push(format!("\"{}\"", header.title.trim()));
        rest = rest.at(rest.offset() + header.len as u64);
    }
    if !titles.is_empty() {
        let others = format!("{} ({})", counted(titles.len(), "further disk"), listed(&titles, MAX_NAMED_DISKS));
        input.opening.warn(format!("Only the first disk of this file is read. It holds {others}."));
        parts.passed_over.insert(format!("the file's {others}"));
    }
    input.pass_over_tail(rest.rest(), parts);
}

fn write(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    if !layout.encoding.is_some_and(Encoding::is_ibm) {
        return Err("that format holds IBM FM and MFM, and this disk has neither".to_owned());
    }
    let mut bytes = vec![0; HEADER_BYTES];
    let mut lost = Vec::new();
    let mut tracks: Vec<_> = disk.tracks().iter().enumerate().collect();
    // Some emulators take a track to end where the next of the table begins.
    tracks.sort_by_key(|(_, track)| (track.position.quarter, track.position.head));
    for (index, track) in tracks {
        let slot = disk.survey().cylinder(track.position).map(|cylinder| 2 * usize::from(cylinder));
        let Some(slot) = slot.map(|slot| slot + usize::from(track.position.head)).filter(|&slot| slot < SLOTS) else {
            lost.extend(disk.decoded(index).encoding.map(|_| index));
            continue;
        };
        let mut sectors = disk.best_sectors(index, layout);
        sectors.retain(|sector| sector.encoding.is_ibm());
        sectors.truncate(MAX_TRACK_SECTORS);
        if !sectors.is_empty() {
            let offset = (bytes.len() as u32).to_le_bytes();
            bytes[TABLE_AT + 4 * slot..][..4].copy_from_slice(&offset);
        }
        for sector in &sectors {
            write_sector(&mut bytes, sector, sectors.len() as u8);
        }
    }
    let title = encoded_title(disk.parts().noted(TITLE).unwrap_or_default());
    bytes[..title.len()].copy_from_slice(&title);
    let protection = if disk.parts().flag(Flag::WriteProtected) == 0 { 0 } else { PROTECTED };
    let fields = [&[protection, medium_of(disk, layout)][..], &(bytes.len() as u32).to_le_bytes()].concat();
    bytes[PROTECTION_AT..TABLE_AT].copy_from_slice(&fields);
    Ok(Written { bytes, losses: left_out(disk, &lost).into_iter().collect(), ..Written::default() })
}

fn write_sector(bytes: &mut Vec<u8>, sector: &Sector, count: u8) {
    let StoredSector { id, status, mark, data, .. } = &sector.stored;
    let density = if sector.encoding == Encoding::IbmFm { SINGLE_DENSITY } else { 0 };
    let mark = if *mark == DataMark::Deleted { DELETED } else { 0 };
    let status = if *status == Status::Unwritten { Status::NoData } else { *status };
    let fault = OUTCOMES.iter().find(|(_, known)| *known == status).map(|&(code, _)| code);
    let outcome = fault.filter(|_| status != Status::Good).unwrap_or(mark);
    bytes.extend([id.cylinder, id.head, id.number, id.detail as u8, count, 0, density, mark, outcome]);
    bytes.extend([0; RESERVED_BYTES]);
    bytes.extend((data.len() as u16).to_le_bytes());
    bytes.extend(data);
}

/// As many whole characters as the header has room for.
fn encoded_title(title: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for character in title.chars() {
        let text = character.to_string();
        let (encoded, _, is_unknown) = SHIFT_JIS.encode(&text);
        if is_unknown || bytes.len() + encoded.len() > TITLE_BYTES {
            break;
        }
        bytes.extend_from_slice(&encoded);
    }
    bytes
}

/// Disks of one side are written as those of two with a blank back, since few emulators know the others.
fn medium_of(disk: &Disk, layout: &Layout) -> u8 {
    let mfm_cell_ns = |track: usize| match disk.decoded(track).encoding? {
        Encoding::IbmFm => Some(disk.decoded(track).cell_ns / 2.0),
        _ => Some(disk.decoded(track).cell_ns),
    };
    let usual_ns = median(layout.rows.iter().filter_map(|row| mfm_cell_ns(row.track?)));
    if usual_ns.is_some_and(|ns| ns < HIGH_DENSITY_NS.midpoint(DOUBLE_DENSITY_NS)) {
        MEDIUM_2HD
    } else if layout.cylinders > MAX_2D_CYLINDERS {
        MEDIUM_2DD
    } else {
        MEDIUM_2D
    }
}
