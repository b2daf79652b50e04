//! The Atari ST's Magic Shadow Archiver: a geometry, then each track's sectors, with runs of one byte packed.

use super::plain_geometry::PlainGeometry;
use super::sector_lists::{mfm_track, numbered_sectors};
use super::{Holds, Input, Target, Written, plain_writer};
use crate::Result;
use crate::floppy::model::layout::Layout;
use crate::floppy::{Disk, DiskParts, Position, Track};
use crate::source::{Claim, Container, Cursor, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "msa",
        title: "Atari ST MSA",
        extensions: &["msa"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature 0E 0F" },
        probe,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) static TARGET: Target =
    Target { extension: "msa", title: "Atari ST MSA", holds: Holds::SectorsAndGeometry, holds_speeds: false, write };

const MAGIC: [u8; 2] = [0x0E, 0x0F];
const SECTOR_BYTES: usize = 512;
/// What an extra-high-density track has room for.
const MAX_SECTORS: u8 = 48;
/// Then the byte, and how often it comes.
const RUN: u8 = 0xE5;
const RUN_BYTES: usize = 4;

struct Header {
    sectors: u8,
    last_head: u8,
    first_cylinder: u8,
    last_cylinder: u8,
}

impl Header {
    fn read(file: &mut Cursor) -> Result<Self> {
        let start = file.clone();
        file.skip(MAGIC.len())?;
        match file.array()? {
            [0, sectors @ 1..=MAX_SECTORS, 0, last_head @ 0..=1, 0, first_cylinder, 0, last_cylinder]
                if first_cylinder <= last_cylinder =>
            {
                Ok(Self { sectors, last_head, first_cylinder, last_cylinder })
            }
            _ => Err(start.error("its MSA header states a geometry that no floppy has")),
        }
    }
}

/// Two bytes are a weak signature, so the geometry or the name must agree.
fn probe(probe: &Probe) -> Option<Claim> {
    let has_geometry = || Header::read(&mut Cursor::new(probe.file.path(), &probe.head, 0)).is_ok();
    probe.signature(&MAGIC).filter(|_| probe.extension == "msa" || has_geometry())
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let header = Header::read(&mut file)?;
    let track_bytes = usize::from(header.sectors) * SECTOR_BYTES;
    let mut parts = DiskParts::default();
    for cylinder in header.first_cylinder..=header.last_cylinder {
        for head in 0..=header.last_head {
            let stored = file.u16_be().and_then(|len| file.chunk(len));
            let Some(stored) = parts.or_lost(stored) else { return Ok(parts) };
            let Some(bytes) = parts.or_lost(unpack(stored, track_bytes)) else { continue };
            let sectors = numbered_sectors(cylinder, head, SECTOR_BYTES, &bytes);
            parts.tracks.push(Track::new(Position::new(cylinder, head), mfm_track(sectors)));
        }
    }
    input.pass_over_tail(file.rest(), &mut parts);
    Ok(parts)
}

/// A track that is stored in `len` bytes is not packed.
fn unpack(mut stored: Cursor, len: usize) -> Result<Vec<u8>> {
    if stored.rest().len() == len {
        return Ok(stored.rest().to_vec());
    }
    let start = stored.clone();
    let mut bytes = Vec::with_capacity(len);
    while !stored.rest().is_empty() && bytes.len() < len {
        match stored.u8()? {
            RUN => {
                let byte = stored.u8()?;
                bytes.extend(std::iter::repeat_n(byte, stored.u16_be()?.into()));
            }
            byte => bytes.push(byte),
        }
    }
    if bytes.len() != len {
        return Err(start.error(format!("a track unpacks to {} bytes, and should have {len}", bytes.len())));
    }
    Ok(bytes)
}

fn pack(track: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    for run in track.chunk_by(|byte, next| byte == next) {
        if run.len() > RUN_BYTES || run[0] == RUN {
            packed.extend([RUN, run[0]]);
            packed.extend((run.len() as u16).to_be_bytes());
        } else {
            packed.extend(run);
        }
    }
    if packed.len() < track.len() { packed } else { track.to_vec() }
}

fn write(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let usual = plain_writer::UsualTrack::of(layout);
    let usual = usual.filter(|usual| usual.sector_size == SECTOR_BYTES && usual.sectors <= MAX_SECTORS);
    let sectors =
        usual.ok_or("MSA holds IBM MFM sectors of 512 bytes that count from 1, and this disk has others")?.sectors;
    let heads = layout.heads.len() as u8;
    let plain = plain_writer::write(disk, layout, PlainGeometry::ibm(layout.cylinders, heads, sectors))?;
    let mut bytes = MAGIC.to_vec();
    for field in [sectors, heads - 1, 0, layout.cylinders - 1] {
        bytes.extend(u16::from(field).to_be_bytes());
    }
    for track in plain.bytes.chunks(usize::from(sectors) * SECTOR_BYTES) {
        let packed = pack(track);
        bytes.extend((packed.len() as u16).to_be_bytes());
        bytes.extend(packed);
    }
    Ok(Written { bytes, plain_tracks: plain.plain_tracks, ..Written::default() })
}
