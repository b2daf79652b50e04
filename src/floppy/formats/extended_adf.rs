//! UAE's extended ADF: each track as AmigaDOS sectors or as bit cells. The old form keeps a track's sync word apart.

use super::Input;
use crate::Result;
use crate::floppy::model::geometry::AMIGA_HIGH;
use crate::floppy::model::limits::MAX_TRACK_CELLS;
use crate::floppy::{
    Bits, Capture, Cells, Content, DiskParts, Encoding, Position, SectorId, SectorTrack, StoredSector, Track,
};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "eadf",
        title: "Amiga extended ADF",
        extensions: &["eadf"],
        vague_extensions: &["adf"],
        marking: Marking::Required { mark: "the signature UAE-1ADF or UAE--ADF" },
        probe: |probe| probe.signature(PRESENT).or(probe.signature(OLD)),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const PRESENT: &[u8] = b"UAE-1ADF";
const OLD: &[u8] = b"UAE--ADF";
const OLD_TRACKS: u16 = 160;
const MAX_TRACKS: u16 = 512;
const SECTOR: usize = 512;
/// What AmigaDOS has first in each address.
const FORMAT_BYTE: u16 = 0xFF;

enum Form {
    Sectors,
    Cells { revolutions: u16 },
    CellsAfterSync(u16),
}

struct Entry {
    form: Form,
    room: usize,
    /// How much of the room is used.
    bits: usize,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor().at(PRESENT.len());
    let entries = if input.bytes.starts_with(OLD) { read_old_table(&mut file)? } else { read_table(&mut file)? };
    let mut parts = DiskParts::default();
    for (entry, slot) in entries.iter().zip(0..) {
        let Some(bytes) = parts.or_lost(file.take(entry.room)) else { break };
        parts.tracks.push(Track::new(Position::of_slot(slot), content(entry, bytes, slot)));
    }
    Ok(parts)
}

fn read_old_table(table: &mut Cursor) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for _ in 0..OLD_TRACKS {
        let sync = table.u16_be()?;
        let room = usize::from(table.u16_be()?);
        let form = if sync == 0 { Form::Sectors } else { Form::CellsAfterSync(sync) };
        entries.push(Entry { form, room, bits: 8 * room });
    }
    Ok(entries)
}

fn read_table(table: &mut Cursor) -> Result<Vec<Entry>> {
    let _reserved = table.u16_be()?;
    let count = table.u16_be()?;
    if count > MAX_TRACKS {
        return Err(table.error(format!("claims {count} tracks")));
    }
    let mut entries = Vec::new();
    for _ in 0..count {
        let [_, _, further_revolutions, kind] = table.array()?;
        let form = match kind {
            0 => Form::Sectors,
            1 => Form::Cells { revolutions: u16::from(further_revolutions) + 1 },
            _ => return Err(table.error(format!("has a track of the unknown kind {kind}"))),
        };
        let room = table.u32_be()? as usize;
        if room > MAX_TRACK_CELLS / 8 {
            return Err(table.error(format!("a track claims {room} bytes")));
        }
        entries.push(Entry { form, room, bits: table.u32_be()? as usize });
    }
    Ok(entries)
}

fn content(entry: &Entry, bytes: &[u8], slot: u16) -> Content {
    let bits = || Bits::new(bytes.to_vec(), entry.bits);
    match entry.form {
        _ if bytes.is_empty() => Content::unformatted(),
        // Not every writer says how much of the room the sectors take.
        Form::Sectors if entry.bits == 0 => sectors(bytes, slot).into(),
        Form::Sectors => sectors(bits().bytes(), slot).into(),
        _ if entry.bits == 0 => Content::unformatted(),
        Form::Cells { revolutions: 1 } => Cells::filling_turn(bits()).into(),
        Form::Cells { revolutions } => as_flux(bits(), revolutions).into(),
        Form::CellsAfterSync(sync) => {
            Cells::filling_turn(Bits::from_bytes([&sync.to_be_bytes(), bytes].concat())).into()
        }
    }
}

fn sectors(bytes: &[u8], slot: u16) -> SectorTrack {
    let cylinder = (slot / 2) as u8;
    let head = (slot % 2) as u8;
    let is_high_density = bytes.len() >= usize::from(AMIGA_HIGH.sectors) * SECTOR;
    let zone = if is_high_density { AMIGA_HIGH } else { Encoding::AmigaMfm.nearest_zone(cylinder, 0) };
    let detail = u16::from(zone.sectors) << 8 | FORMAT_BYTE;
    let mut sectors = Vec::new();
    for (number, data) in (0..zone.sectors).zip(bytes.chunks_exact(SECTOR)) {
        sectors.push(StoredSector::new(SectorId { cylinder, head, number, detail }, data.to_vec()));
    }
    SectorTrack::new(Encoding::AmigaMfm, zone.cell_ns, zone.cells, sectors)
}

/// Only flux can hold several revolutions. They are taken to be equally long.
fn as_flux(bits: Bits, revolutions: u16) -> Capture {
    let cell_ns = Cells::filling_turn(bits.slice(0..bits.len() / usize::from(revolutions))).cell_ns;
    let capture = Cells::new(bits, cell_ns).to_capture();
    let end = capture.indexes.last().copied().unwrap_or(0);
    let revolutions = u64::from(revolutions);
    Capture { indexes: (0..=revolutions).map(|turn| end * turn / revolutions).collect(), ..capture }
}
