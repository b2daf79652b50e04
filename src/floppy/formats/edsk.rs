//! The Amstrad CPC's DSK and its extended form: IBM tracks with the controller's status for each sector.

use super::Input;
use crate::Result;
use crate::floppy::encodings::size_of_code;
use crate::floppy::model::track::turn_alike;
use crate::floppy::{DataMark, DiskParts, Encoding, Position, SectorId, SectorTrack, Status, StoredSector, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "edsk",
        title: "CPC DSK or EDSK",
        extensions: &["edsk"],
        vague_extensions: &["dsk"],
        marking: Marking::Required { mark: "the signature EXTENDED CPC DSK or MV - CPC" },
        probe: |probe| probe.signature(b"MV - CPC").or(probe.signature(b"EXTENDED CPC DSK")),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const BLOCK: usize = 256;
/// In both status bytes. Set in the first alone, the fault lies in the address field.
const CRC_ERROR: u8 = 0x20;
const NO_MARK: u8 = 0x01;
/// In the first status byte.
const NOT_FOUND: u8 = 0x04;
/// In the second status byte.
const DELETED: u8 = 0x40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Standard,
    /// Each track and each sector has a length of its own.
    Extended,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let mut parts = DiskParts::default();
    let form = if input.bytes.starts_with(b"EXTENDED") { Form::Extended } else { Form::Standard };
    let mut header = file.chunk(BLOCK)?.at(0x22);
    parts.note("Creator", header.take(14)?);
    let cylinders = header.u8()?;
    let sides = header.u8()? & 3;
    let usual_len = header.u16_le()?;
    for position in (0..cylinders).flat_map(|cylinder| (0..sides).map(move |head| Position::new(cylinder, head))) {
        let len = if form == Form::Extended { usize::from(header.u8()?) * BLOCK } else { usual_len.into() };
        let unformatted = SectorTrack::ibm(Encoding::IbmMfm, 2000.0, Vec::new());
        let track = if len == 0 {
            Ok(unformatted)
        } else {
            file.chunk(len).and_then(|track| read_track(track, form, &mut parts))
        };
        let Some(track) = parts.or_lost(track) else { break };
        parts.tracks.push(Track::new(position, track));
    }
    if file.rest().starts_with(b"Offset-Info") {
        parts.passed_over.insert("the positions of the sectors on their tracks".to_owned());
    }
    parts.note_blank_tracks(Encoding::IbmMfm);
    turn_alike(&mut parts.tracks);
    Ok(parts)
}

fn read_track(track: Cursor, form: Form, parts: &mut DiskParts) -> Result<SectorTrack> {
    if !track.rest().starts_with(b"Track-Info") {
        return Err(track.error("no track begins here"));
    }
    let mut list = track.at(0x12);
    let [rate, mode, size_code, count, _, _] = list.array()?;
    let mut data = track.at((0x18 + 8 * usize::from(count)).next_multiple_of(BLOCK));
    let mut sectors = Vec::new();
    for _ in 0..count {
        let ([cylinder, head, number, own_code, first, second], len) = (list.array()?, list.u16_le()?);
        // The standard form keeps only as much of an 8K sector as a track can hold.
        let len = if form == Form::Extended { len.into() } else { size_of_code(size_code).min(0x1800) };
        let bytes = data.take(len)?;
        let size = size_of_code(own_code);
        let status = match (first & CRC_ERROR, second & CRC_ERROR) {
            (_, CRC_ERROR) => Status::BadData,
            (CRC_ERROR, _) => Status::BadHeader,
            _ if second & NO_MARK != 0 || bytes.is_empty() => Status::NoData,
            _ if first & (NO_MARK | NOT_FOUND) != 0 => Status::Missing,
            _ => Status::Good,
        };
        let id = SectorId { cylinder, head, number, detail: own_code.into() };
        let mark = if second & DELETED == 0 { DataMark::Normal } else { DataMark::Deleted };
        let mut sector = StoredSector { status, mark, ..StoredSector::new(id, bytes[..len.min(size)].to_vec()) };
        if form == Form::Extended && len.is_multiple_of(size) {
            sector.other_reads = bytes.chunks(size).skip(1).map(<[u8]>::to_vec).collect();
        } else if form == Form::Extended && len > size {
            parts.passed_over.insert("the checksums and gaps that are stored after sectors".to_owned());
        }
        sectors.push(sector);
    }
    let mfm_cell_ns = match rate {
        2 if form == Form::Extended => 1000.0,
        3 if form == Form::Extended => 500.0,
        _ => 2000.0,
    };
    let (encoding, cell_ns) = if form == Form::Extended && mode == 1 {
        (Encoding::IbmFm, 2.0 * mfm_cell_ns)
    } else {
        (Encoding::IbmMfm, mfm_cell_ns)
    };
    Ok(SectorTrack::ibm(encoding, cell_ns, sectors))
}
