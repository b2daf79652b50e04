//! Files that add to an image of any format, picked up by their name: subchannel, C2 flags, altered Q frames, CD-TEXT,
//! disc structures and read states.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::scrambled::REDUMPER_START;
use super::{probe, states, volume};
use crate::Result;
use crate::optical::model::cd_text::lead_in;
use crate::optical::{
    C2_SIZE, Disc, Fragment, Lba, Medium, Msf, Parts, QFrame, SUBCHANNEL_SIZE, Stream, Structure, SubchannelForm,
};
use crate::present::text;
use crate::source::{Cursor, Opening, Source};

/// A record for every sector of a CD fits.
const MAX_PATCH_FILE_BYTES: u64 = 8 << 20;
const MAX_STRUCTURE_BYTES: u64 = 1 << 16;
/// How the dumpers end the names of their files, with the layer and the type of each.
const STRUCTURE_FILES: [(&str, u8, u8); 10] = [
    (".physical", 0, Structure::PHYSICAL),
    (".0.physical", 0, Structure::PHYSICAL),
    (".1.physical", 1, Structure::PHYSICAL),
    ("_PFI.bin", 0, Structure::PHYSICAL),
    ("_PIC.bin", 0, Structure::PHYSICAL),
    (".bca", 0, Structure::BCA),
    (".manufacturer", 0, Structure::MANUFACTURING),
    (".0.manufacturer", 0, Structure::MANUFACTURING),
    (".1.manufacturer", 1, Structure::MANUFACTURING),
    ("_DMI.bin", 0, Structure::MANUFACTURING),
];
const SBI_MAGIC: &[u8] = b"SBI\0";

/// Looks for the files that are named like `main_file`, or like its only data file.
pub(super) fn attach(disc: &mut Disc, main_file: &Path, opening: &Opening) -> Result<()> {
    if volume::only_block_track(disc).is_some() && disc.structures.is_empty() {
        attach_structures(disc, main_file, opening)?;
    }
    if volume::only_block_track(disc).is_some()
        && only_data_file(disc).as_deref() == Some(main_file)
        && let Some(file) = opening.side_file(main_file, "state")?
    {
        states::attach_sector_states(disc, &file, opening)?;
    }
    if !disc.medium.has_cd_sectors() {
        return Ok(());
    }
    let data_file = only_data_file(disc).filter(|path| path.with_extension("") != main_file.with_extension(""));
    let side_file = |extension| {
        let mut found =
            [main_file].into_iter().chain(data_file.as_deref()).map(|path| opening.side_file(path, extension));
        found.find_map(Result::transpose).transpose()
    };
    if !disc.stored_subchannel().contains(Parts::SUB_Q)
        && let Some(file) = side_file("sub")?
    {
        attach_subchannel(disc, &file, opening);
    }
    if !disc.stored_subchannel().contains(Parts::SUB_Q)
        && let Some(file) = side_file("subcode")?
    {
        attach_subcode(disc, &file);
    }
    let has_text = disc.sessions.iter().any(|session| !session.languages.is_empty())
        || disc.tracks().any(|track| !track.languages.is_empty());
    if !has_text
        && let Some(path) = ["cdt", "cdtext"].iter().find_map(|ending| opening.find(&main_file.with_extension(ending)))
    {
        attach_text(disc, &opening.open(&path)?, opening)?;
    }
    if fragments(disc).all(|(_, fragment)| fragment.c2.is_none())
        && let Some(file) = side_file("c2")?
    {
        attach_c2(disc, &file, opening);
    }
    // An LSD file has all that an SBI file has, and the CRCs too.
    let patches = match side_file("lsd")? {
        Some(file) => Some((read_patches(&file, disc, lsd_frame), file)),
        None => side_file("sbi")?.map(|file| (read_patches(&file, disc, sbi_frame), file)),
    };
    match patches {
        Some((Ok(patches), file)) => attach_patches(disc, patches, &file, opening),
        Some((Err(error), _)) => opening.warn(format!("A side file is left out: {error}")),
        None => {}
    }
    Ok(())
}

fn only_data_file(disc: &Disc) -> Option<PathBuf> {
    let mut paths =
        disc.tracks().flat_map(|track| &track.fragments).filter_map(Fragment::main).map(|main| main.source.path());
    paths.next().filter(|first| paths.all(|path| path == *first)).map(Path::to_owned)
}

/// Each fragment with its first address.
fn fragments(disc: &mut Disc) -> impl Iterator<Item = (Lba, &mut Fragment)> {
    let tracks = disc.sessions.iter_mut().flat_map(|session| &mut session.tracks);
    tracks.flat_map(|track| track.fragment_spans.iter().map(|span| span.start).zip(&mut track.fragments))
}

/// Which sectors a side file has a record for.
#[derive(Clone, Copy)]
enum Coverage {
    /// Those whose main channel is stored.
    Stored,
    /// Those from LBA 0 on that lie in a track.
    Tracks,
    /// All from this address on, also between sessions.
    From(Lba),
}

impl Coverage {
    /// The coverage by which `records` is the right number.
    fn fitting(disc: &mut Disc, records: u64) -> Option<Self> {
        let candidates = [Self::Stored, Self::Tracks, Self::From(Lba(0)), Self::From(disc.start)];
        candidates.into_iter().find(|coverage| coverage.visit(disc, |_, _| {}) == records)
    }

    /// Calls `each` with every covered fragment and the number of its first record, and counts the records.
    fn visit(self, disc: &mut Disc, mut each: impl FnMut(&mut Fragment, u64)) -> u64 {
        let mut next = 0;
        for (start, fragment) in fragments(disc) {
            // A gap that starts before LBA 0 has records for a part of it at most, and takes none.
            let (first, skipped) = match self {
                Self::Stored if fragment.main.is_none() => continue,
                Self::Stored => (next, 0),
                Self::Tracks => (next, start.0.min(0).unsigned_abs()),
                Self::From(origin) => ((start - origin).max(0) as u64, (start - origin).min(0).unsigned_abs()),
            };
            if skipped == 0 {
                each(fragment, first);
            }
            next = first + u64::from(fragment.length.saturating_sub(skipped));
        }
        next
    }
}

fn attach_subchannel(disc: &mut Disc, file: &Source, opening: &Opening) {
    let name = file.name();
    let size = SUBCHANNEL_SIZE as u64;
    let records = file.len() / size;
    let coverage = Coverage::fitting(disc, file.len() / size);
    let whole = Stream::new(file.clone(), 0, size as u32);
    let form = probe::subchannel_form(&whole, records.try_into().unwrap_or(u32::MAX));
    let Some(form) = form.or(coverage.map(|_| SubchannelForm::Planar)) else {
        return opening.warn(format!("{name} is left out: it holds no Q frames, and its size does not fit the disc"));
    };
    let attach = |fragment: &mut Fragment, first| {
        fragment.subchannel = Some((Stream { offset: first * size, ..whole.clone() }, form));
    };
    let wanted = coverage.unwrap_or(Coverage::Stored).visit(disc, attach);
    if coverage.is_none() {
        let records = text::counted(records, "sector");
        let wanted = text::grouped(wanted);
        opening.warn(format!("{name} has the subchannel of {records}, and the image has {wanted}"));
    }
}

/// redumper's subchannel, which has a record for every address that a drive can reach.
fn attach_subcode(disc: &mut Disc, file: &Source) {
    let size = SUBCHANNEL_SIZE as u32;
    Coverage::From(REDUMPER_START).visit(disc, |fragment, first| {
        let stream = Stream::new(file.clone(), first * u64::from(size), size);
        fragment.subchannel = fragment.main.is_some().then_some((stream, SubchannelForm::Interleaved));
    });
}

pub(super) fn attach_text(disc: &mut Disc, file: &Source, opening: &Opening) -> Result<()> {
    let packs = lead_in::checked_packs(file.read_all(lead_in::MAX_BYTES, &mut Vec::new())?, opening);
    lead_in::apply(&packs, disc, opening);
    file.check_intact()
}

fn attach_structures(disc: &mut Disc, main_file: &Path, opening: &Opening) -> Result<()> {
    let mut found = Vec::<Structure>::new();
    for (ending, layer, kind) in STRUCTURE_FILES {
        let mut name = main_file.with_extension("").into_os_string();
        name.push(ending);
        let path = opening
            .find(Path::new(&name))
            .filter(|_| !found.iter().any(|known| (known.layer, known.kind) == (layer, kind)));
        let Some(file) = path.map(|path| opening.open(&path)).transpose()? else { continue };
        let bytes = file.read_vec(0, MAX_STRUCTURE_BYTES as usize)?;
        // A drive's answer starts with its own length and two zeros.
        let has_header = matches!(bytes[..], [high, low, 0, 0, ..] if usize::from(u16::from_be_bytes([high, low])) + 2 == bytes.len());
        found.push(Structure { layer, kind, bytes: bytes[if has_header { 4 } else { 0 }..].to_vec() });
    }
    let is_blu_ray = disc.medium == Medium::Bd || found.iter().any(Structure::is_blu_ray);
    let moved = volume::on_medium(disc, if is_blu_ray { Medium::Bd } else { Medium::Dvd });
    if let Some(moved) = moved.filter(|_| !found.is_empty()) {
        *disc = Disc { structures: found, ..moved };
    }
    Ok(())
}

fn attach_c2(disc: &mut Disc, file: &Source, opening: &Opening) {
    let size = C2_SIZE as u64;
    let Some(coverage) = Coverage::fitting(disc, file.len() / size) else {
        return opening.warn(format!("{} is left out: its size does not fit the disc", file.name()));
    };
    coverage.visit(disc, |fragment, first| fragment.c2 = Some(Stream::new(file.clone(), first * size, size as u32)));
}

type Patches = BTreeMap<Lba, QFrame>;

/// Records are an absolute time and what `frame` reads, which is given the frame that belongs there.
fn read_patches(file: &Source, disc: &Disc, frame: fn(&mut Cursor, QFrame) -> Result<QFrame>) -> Result<Patches> {
    let mut scratch = Vec::new();
    let bytes = file.read_all(MAX_PATCH_FILE_BYTES, &mut scratch)?;
    let mut records =
        Cursor::new(file.path(), bytes, 0).at(if bytes.starts_with(SBI_MAGIC) { SBI_MAGIC.len() } else { 0 });
    let mut patches = Patches::new();
    while !records.rest().is_empty() {
        let place = records.clone();
        let lba =
            Msf::from_bcd(records.array()?).ok_or_else(|| place.error("a record does not start with a time"))?.lba();
        let before = patches.get(&lba).copied().or_else(|| disc.expected_q(lba));
        patches.insert(lba, frame(&mut records, before.unwrap_or(QFrame([0; 12])))?);
    }
    file.check_intact()?;
    Ok(patches)
}

fn lsd_frame(record: &mut Cursor, _: QFrame) -> Result<QFrame> {
    record.array().map(QFrame)
}

fn sbi_frame(record: &mut Cursor, mut frame: QFrame) -> Result<QFrame> {
    let altered = match record.u8()? {
        1 => 0..10,
        2 => 3..6,
        3 => 7..10,
        other => return Err(record.error(format!("{other} is not a type of SBI record"))),
    };
    frame.0[altered.clone()].copy_from_slice(record.take(altered.len())?);
    // The file lists frames whose CRC fails, and does not keep that CRC.
    let wrong = !frame.computed_crc();
    frame.0[10..].copy_from_slice(&wrong.to_be_bytes());
    Ok(frame)
}

fn attach_patches(disc: &mut Disc, mut patches: Patches, file: &Source, opening: &Opening) {
    let listed = patches.len();
    patches.retain(|lba, _| disc.track_at(*lba).is_some());
    if patches.len() < listed {
        let outside = text::counted(listed - patches.len(), "Q frame");
        opening.warn(format!("{} has {outside} outside the disc, and may belong to another", file.name()));
    }
    opening.log(format!("{} replaces {}", file.name(), text::counted(patches.len(), "Q frame")));
    disc.q_patches = Arc::new(patches);
}
