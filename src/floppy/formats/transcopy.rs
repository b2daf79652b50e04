//! TransCopy: the bit cells that Central Point's Option Board read from each track.

use super::Input;
use crate::Result;
use crate::floppy::model::geometry::usual_cell_ns;
use crate::floppy::model::survey::median;
use crate::floppy::{Bits, Cells, DiskParts, Position, Track};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "tc",
        title: "TransCopy",
        extensions: &[],
        vague_extensions: &["tc"],
        marking: Marking::Required { mark: "TransCopy's signature" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SIGNATURE: &[u8] = b"\x5A\xA5";
const COMMENT_LINES: usize = 2;
const COMMENT_LINE_LEN: usize = 32;
/// The first and the last cylinder, the sides, and the step from one cylinder to the next.
const GEOMETRY_AT: usize = 0x101;
/// Tables with a place for both sides of each cylinder, even on a disk with one.
const STARTS_AT: usize = 0x305;
const LENGTHS_AT: usize = 0x505;
const SLOTS: u16 = 256;
/// Starts count in these.
const PAGE: usize = 256;
const COMMODORE_TYPE: u8 = 6;
const TYPE_AT: usize = 0x100;

/// Two bytes are too few to go by, unless the file has the name too.
fn claim(probe: &Probe) -> Option<Claim> {
    let claim = probe.signature(SIGNATURE)?;
    if FORMAT.container.has_extension(&probe.extension) {
        return Some(claim);
    }
    let geometry = probe.file.peek(GEOMETRY_AT as u64, 4).ok()?;
    Claim::Content.when(matches!(geometry[..], [first, last @ ..128, 1 | 2, 1 | 2] if first <= last))
}

fn read(input: &Input) -> Result<DiskParts> {
    let file = input.cursor();
    let mut parts = DiskParts::default();
    let comment = file.at(SIGNATURE.len()).take(COMMENT_LINES * COMMENT_LINE_LEN)?;
    let lines = comment.chunks(COMMENT_LINE_LEN).filter_map(|line| line.split(|&byte| byte == 0).next());
    parts.note("Comment", &lines.collect::<Vec<_>>().join(&b'\n'));
    let [_first_cylinder, last_cylinder, sides] = file.at(GEOMETRY_AT).array()?;
    let mut starts = file.at(STARTS_AT);
    let mut lengths = file.at(LENGTHS_AT);
    let mut tracks = Vec::new();
    for slot in 0..SLOTS.min(2 * (u16::from(last_cylinder) + 1)) {
        let start = usize::from(starts.u16_be()?) * PAGE;
        let len = lengths.u16_le()?;
        let position = Position::of_slot(slot);
        if start != 0 && len != 0 && position.head < sides {
            tracks.extend(parts.or_lost(file.at(start).take(len)).map(|bytes| (position, bytes)));
        }
    }
    input.check_total(tracks.iter().map(|(_, bytes)| bytes.len()))?;
    let usual_len = median(tracks.iter().map(|(_, bytes)| bytes.len() as f64)).unwrap_or(0.0);
    let cell_ns = usual_cell_ns(8 * usual_len as usize);
    let has_zones = file.at(TYPE_AT).u8()? == COMMODORE_TYPE;
    for (position, bytes) in tracks {
        let bits = Bits::from_bytes(bytes.to_vec());
        let cells = if has_zones { Cells::filling_turn(bits) } else { Cells::new(bits, cell_ns) };
        parts.tracks.push(Track::new(position, cells));
    }
    Ok(parts)
}
