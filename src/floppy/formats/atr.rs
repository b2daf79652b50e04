//! ATR: a header of 16 bytes, then the sectors of an Atari 8-bit disk by their numbers.

use super::atari_disk::{BOOT_SECTORS, BootSectors, DENSITIES, DOUBLE_DENSITY_BYTES, Density, SINGLE_DENSITY_BYTES};
use super::plain_geometry::PlainGeometry;
use super::plain_writer::{self, UsualTrack};
use super::sector_lists::less_than_stated;
use super::{Holds, Input, Target, Written};
use crate::Result;
use crate::floppy::model::inversion::invert;
use crate::floppy::model::layout::Layout;
use crate::floppy::{Disk, DiskParts, Flag};
use crate::present::text::counted;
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

pub(in crate::floppy) static TARGET: Target =
    Target { extension: "atr", title: "Atari 8-bit ATR", holds: Holds::SectorsAndGeometry, holds_speeds: false, write };

const MAGIC: [u8; 2] = [0x96, 0x02];
const HEADER_BYTES: usize = 16;
/// The unit of the header's length.
const PARAGRAPH: usize = 16;
const SECTOR_SIZE_AT: usize = 4;
const SECTOR_SIZES: [usize; 3] = [128, 256, 512];
const FLAGS_AT: usize = 15;
const WRITE_PROTECTED: u8 = 0x01;
/// How many cylinders past a format's last a capture may have.
const MAX_EXTRA_CYLINDERS: u8 = 4;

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
        parts.loss = Some(less_than_stated(stored.len(), stated));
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

fn write(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let density =
        density_of(layout).ok_or("ATR holds the disks of Atari's 8-bit drives, and this one has other tracks")?;
    let is_from_atari_image = disk.parts().flag(Flag::InvertedData) != 0;
    if density.heads > 1 && !is_from_atari_image {
        return Err(
            "Atari's drives number the sectors of two sides in several ways, and this disk does not say which".into()
        );
    }
    let shape =
        PlainGeometry::sized(density.encoding, density.cylinders, density.heads, density.sectors, density.sector_size);
    let Written { bytes: mut sectors, offsets, plain_tracks, .. } = plain_writer::write(disk, layout, shape)?;
    // The computer gets 0 as a disk's first byte. Tools that know nothing of the inversion leave it so in their flux.
    let has_boot_sector = offsets.values().any(|&offset| offset == 0);
    let is_inverted = !is_from_atari_image && (sectors[0] != 0 || !has_boot_sector);
    for (&source, &offset) in offsets.iter().filter(|_| is_inverted) {
        let len = disk.sector(source).stored.data.len().min(density.sector_size);
        invert(&mut sectors[offset..][..len]);
    }
    let mut bytes = vec![0; HEADER_BYTES];
    for (index, sector) in sectors.chunks(density.sector_size).enumerate() {
        let is_short = index < BOOT_SECTORS && density.sector_size == DOUBLE_DENSITY_BYTES;
        bytes.extend_from_slice(if is_short { &sector[..SINGLE_DENSITY_BYTES] } else { sector });
    }
    let [low, middle, high, _] = (((bytes.len() - HEADER_BYTES) / PARAGRAPH) as u32).to_le_bytes();
    let fields = [&MAGIC[..], &[low, middle], &(density.sector_size as u16).to_le_bytes(), &[high]].concat();
    bytes[..fields.len()].copy_from_slice(&fields);
    if disk.parts().flag(Flag::WriteProtected) != 0 {
        bytes[FLAGS_AT] = WRITE_PROTECTED;
    }
    Ok(Written { bytes, plain_tracks, is_inverted, ..Written::default() })
}

fn density_of(layout: &Layout) -> Option<Density> {
    let usual = UsualTrack::of(layout)?;
    let has_such_tracks = |density: &Density| {
        Some(density.encoding) == layout.encoding
            && density.sectors == usual.sectors
            && density.sector_size == usual.sector_size
    };
    let mut densities = DENSITIES.into_iter().filter(has_such_tracks);
    densities.find(|density| {
        usize::from(density.heads) == layout.heads.len() && density.cylinders + MAX_EXTRA_CYLINDERS >= layout.cylinders
    })
}
