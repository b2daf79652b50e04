//! The PC-98's FDI, from the emulator Anex86: a geometry, then plain sectors.

use super::Input;
use super::sector_lists::{Tally, less_than_stated, mfm_track, numbered_sectors};
use crate::Result;
use crate::floppy::{DiskParts, Position, Track};
use crate::source::{Claim, Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "fdi-pc98",
        title: "PC-98 FDI",
        extensions: &[],
        vague_extensions: &["fdi"],
        marking: Marking::Required { mark: "a geometry that fits its length" },
        probe: |probe| Claim::Signature.when(Header::read(Cursor::new(probe.file.path(), &probe.head, 0)).is_ok()),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const MIN_HEADER_BYTES: u32 = 32;
const SECTOR_SIZES: [u32; 4] = [128, 256, 512, 1024];

struct Header {
    data_at: u32,
    data_bytes: usize,
    sector_size: usize,
    sectors: usize,
    heads: usize,
}

impl Header {
    /// There is no signature, but fields that agree with each other are as good as one.
    fn read(mut file: Cursor) -> Result<Self> {
        let mut fields = [0; 8];
        for field in &mut fields {
            *field = file.u32_le()?;
        }
        match fields {
            [
                0,
                _,
                data_at @ MIN_HEADER_BYTES..=u32::MAX,
                data_bytes,
                size,
                sectors @ 1..=255,
                heads @ 1..=2,
                cylinders @ 1..=255,
            ] if SECTOR_SIZES.contains(&size) && data_bytes == size * sectors * heads * cylinders => Ok(Self {
                data_at,
                data_bytes: data_bytes as usize,
                sector_size: size as usize,
                sectors: sectors as usize,
                heads: heads as usize,
            }),
            _ => Err(file.at(0).error("its FDI header states a geometry that no floppy has")),
        }
    }
}

fn read(input: &Input) -> Result<DiskParts> {
    let header = Header::read(input.cursor())?;
    Tally::default().add(header.data_bytes, &input.cursor())?;
    let body = input.cursor().at(header.data_at).rest();
    let (stored, tail) = body.split_at(header.data_bytes.min(body.len()));
    let mut parts = DiskParts::default();
    for (index, bytes) in stored.chunks_exact(header.sectors * header.sector_size).enumerate() {
        let cylinder = (index / header.heads) as u8;
        let head = (index % header.heads) as u8;
        let sectors = numbered_sectors(cylinder, head, header.sector_size, bytes);
        parts.tracks.push(Track::new(Position::new(cylinder, head), mfm_track(sectors)));
    }
    if stored.len() < header.data_bytes {
        parts.loss = Some(less_than_stated(stored.len(), header.data_bytes));
    }
    input.pass_over_tail(tail, &mut parts);
    Ok(parts)
}
