//! V9T9: the sectors of a TI-99's disk, in along the front and out along the back.

use super::Input;
use super::plain_content::Clues;
use super::plain_geometry::{Order, PlainGeometry};
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::source::{Claim, Container, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "v9t9",
        title: "TI-99 sectors (V9T9)",
        extensions: &["v9t9"],
        vague_extensions: &["dsk"],
        marking: Marking::Required { mark: "the TI-99's volume block" },
        probe: |probe| Claim::Content.when(shape_of(&Clues::of(probe.file)).is_some()),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SECTOR: usize = 256;
/// The count of sectors and those of a track, `DSK`, a mark of protection, the cylinders and the sides.
const VOLUME_AT: usize = 10;
/// TI's own controller knows only this format, and leaves its numbers out.
const FM_SECTORS: u8 = 9;
const USUAL_CYLINDERS: u8 = 40;

fn shape_of(file: &Clues) -> Option<PlainGeometry> {
    let [high, low, sectors @ (0 | 8 | 9 | 16 | 18 | 36), b'D', b'S', b'K', _, cylinders, heads] =
        file.bytes(VOLUME_AT)
    else {
        return None;
    };
    let sectors = if sectors == 0 { FM_SECTORS } else { sectors };
    let tracks = u16::from_be_bytes([high, low]) / u16::from(sectors);
    // The count of sectors is what the controller goes by, so it overrules a shape that does not add up to it.
    let heads = match heads {
        1..=2 if u16::from(cylinders) * u16::from(heads) == tracks => heads,
        _ if tracks <= USUAL_CYLINDERS.into() => 1,
        _ => 2,
    };
    let cylinders @ 35..=86 = tracks / u16::from(heads) else { return None };
    let encoding = if sectors <= FM_SECTORS { Encoding::IbmFm } else { Encoding::IbmMfm };
    let shape = PlainGeometry::sized(encoding, cylinders as u8, heads, sectors, SECTOR);
    Some(PlainGeometry { order: Order::InAndOut, first_number: 0, ..shape })
}

fn read(input: &Input) -> Result<DiskParts> {
    let shape = shape_of(&Clues::of(input.source)).ok_or_else(|| input.fits_no_disk())?;
    Ok(input.whole_disk(&shape, input.bytes))
}
