//! ATR: a header of 16 bytes, then the sectors of an Atari 8-bit disk by their numbers.

use super::Input;
use super::atari_disk::{BootSectors, DENSITIES, Density};
use crate::Result;
use crate::floppy::{DiskParts, Flag};
use crate::present::text::{counted, grouped};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "atr",
        title: "Atari 8-bit ATR",
        extensions: &["atr"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature 96 02" },
        probe,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const MAGIC: [u8; 2] = [0x96, 0x02];
const HEADER_BYTES: usize = 16;
/// The unit of the header's length.
const PARAGRAPH: usize = 16;
const SECTOR_SIZE_AT: usize = 4;
const SECTOR_SIZES: [usize; 3] = [128, 256, 512];
const FLAGS_AT: usize = 15;
const WRITE_PROTECTED: u8 = 0x01;

/// Two bytes are a weak signature, so the sector size or the name must agree.
fn probe(probe: &Probe) -> Option<Claim> {
    let size = probe.head.get(SECTOR_SIZE_AT..).and_then(<[u8]>::first_chunk).map(|&size| u16::from_le_bytes(size));
    let has_known_size = size.is_some_and(|size| SECTOR_SIZES.contains(&size.into()));
    probe.signature(&MAGIC).filter(|_| has_known_size || probe.extension == "atr")
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let mut header = file.chunk(HEADER_BYTES)?.at(MAGIC.len());
    let low_paragraphs = usize::from(header.u16_le()?);
    let sector_size = usize::from(header.u16_le()?);
    let high_paragraphs = usize::from(header.u8()?);
    if !SECTOR_SIZES.contains(&sector_size) {
        return Err(input.error(format!("is an ATR with sectors of {sector_size} bytes, which no floppy has")));
    }
    let body = file.rest();
    let mut stated = (high_paragraphs << 16 | low_paragraphs) * PARAGRAPH;
    if stated < body.len() && is_whole_disk(body, sector_size) {
        input.opening.warn("The ATR header states too short a length; the file's own is used.");
        stated = body.len();
    }
    let (stored, tail) = body.split_at(stated.min(body.len()));
    let boot = BootSectors::of(stored, stated, sector_size);
    let Some(density) = Density::holding(boot.whole_len(stated), sector_size) else {
        let sectors = counted(boot.whole_len(stated) / sector_size, "sector");
        return Err(input.error(format!("is an ATR of a hard disk, with {sectors}; only floppies are read")));
    };
    if stated == 0 {
        return Err(input.error("is an ATR without sectors"));
    }
    let mut parts = density.parts(&boot.made_whole(stored), boot.whole_len(stated));
    parts.set_flag(Flag::WriteProtected, header.at(FLAGS_AT).u8()? & WRITE_PROTECTED);
    if stored.len() < stated {
        let has = counted(stored.len(), "byte");
        parts.loss = Some(format!("has {has} of the {} that its header states", grouped(stated as u64)));
    }
    input.pass_over_tail(tail, &mut parts);
    Ok(parts)
}

/// Whether `body` is just as long as one of the disks.
fn is_whole_disk(body: &[u8], sector_size: usize) -> bool {
    let boot = BootSectors::of(body, body.len(), sector_size);
    let len = boot.whole_len(body.len());
    DENSITIES.iter().any(|density| density.sector_size == sector_size && density.bytes() == len)
}
