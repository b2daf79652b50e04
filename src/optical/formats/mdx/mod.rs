//! DAEMON Tools: MDS 2 beside its data files, and MDX, which is both in one file. The descriptor grew from Alcohol's.

mod cipher;
mod descriptor;
mod sectors;
#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use super::layout::{self, Layout};
use super::locate::{Locator, Reference};
use super::mds::{self, NameCoding};
use super::probe::{self, SectorStorage};
use crate::optical::model::cd_text::lead_in;
use crate::optical::model::parts::BODY;
use crate::optical::{
    Disc, Fragment, Lba, Medium, RAW_SIZE, SUBCHANNEL_SIZE, Stream, SubchannelForm, Track, TrackFlags, TrackMode,
};
use crate::present::text;
use crate::source::{Claim, Container, Cursor, Format, Marking, Opening, Source};
use crate::{Error, Result};
use cipher::{Key, Mode};
use sectors::{Part, Unpacker};

const MAGIC: &[u8] = b"MEDIA DESCRIPTOR\x02";
const SESSION_LEN: usize = 32;
const FOOTER_LEN: usize = 32;

// In the descriptor's header.
const MEDIUM_AT: usize = 18;
const FIRST_DVD_TYPE: u16 = 3;
const CD_TEXT_LEN_AT: usize = 30;
const CD_TEXT_AT: usize = 40;
const KEY_HEADER_AT: usize = 88;

// In a track's block.
const ADR_CONTROL_AT: usize = 2;
const NUMBER_AT: usize = 4;
const EXTRA_AT: usize = 12;
const STRIDE_AT: usize = 16;
const START_AT: usize = 36;
const DATA_OFFSET_AT: usize = 40;
const FOOTERS_AT: usize = 48;
const FIRST_STORED_AT: usize = 56;

/// Markdown with scripts is named `.mdx` too.
pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "mdx",
        title: "DAEMON Tools MDX",
        extensions: &[],
        vague_extensions: &["mdx"],
        marking: Marking::Required { mark: "the signature MEDIA DESCRIPTOR" },
        probe: |probe| Claim::Signature.when(holds_its_sectors(&probe.head)),
    },
    read,
};

/// Which bytes of each record are main channel.
#[derive(Clone, Copy)]
struct RecordShape {
    storage: SectorStorage,
    /// A header before the bytes that count. The model has none for a Mode 2 sector that lacks its end.
    skipped: u32,
}

/// What the tracks of one image share.
struct Reader<'a> {
    whole: Cursor<'a>,
    file: &'a Source,
    opening: &'a Opening,
    unpacker: Unpacker,
    layout: Layout<'a>,
}

/// Whether a file that starts so is an MDX.
pub(super) fn holds_its_sectors(head: &[u8]) -> bool {
    head.starts_with(MAGIC) && descriptor::is_in_footer(head)
}

pub(super) fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    lay_out(&descriptor::read(file)?, file, opening)
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    let descriptor = descriptor::read(file)?;
    let whole = Cursor::new(file.path(), &descriptor, 0);
    let locator = Locator::new(file.path(), opening);
    let mut paths = Vec::new();
    for block in mds::sessions(&whole, SESSION_LEN)?.iter().flat_map(|session| &session.tracks) {
        paths.extend(locator.present(&references(&footers(block, &whole)?, &whole, file)?));
    }
    Ok(paths)
}

fn lay_out(descriptor: &[u8], file: &Source, opening: &Opening) -> Result<Disc> {
    let whole = Cursor::new(file.path(), descriptor, 0);
    let medium = if whole.at(MEDIUM_AT).u16_le()? < FIRST_DVD_TYPE { Medium::Cd } else { Medium::Dvd };
    let unpacker = Unpacker::new(sector_key(&whole, file, opening)?);
    let mut reader =
        Reader { whole: whole.clone(), file, opening, unpacker, layout: Layout::new(medium, file, opening) };
    for session in mds::sessions(&whole, SESSION_LEN)? {
        reader.layout.begin_session();
        reader.layout.session().declared_type = layout::session_type(session.disc_type);
        for block in &session.tracks {
            reader.add_track(block)?;
        }
    }
    let mut disc = reader.layout.finish()?;
    mds::complete(&mut disc, &whole, opening);
    if let len @ 1.. = whole.at(CD_TEXT_LEN_AT).u16_le()? {
        match whole.at(whole.at(CD_TEXT_AT).u32_le()?).take(len) {
            Ok(packs) => lead_in::apply(&lead_in::checked_packs(packs, opening), &mut disc, opening),
            Err(error) => opening.warn(format!("Left out the CD-TEXT: {error}")),
        }
    }
    Ok(disc)
}

/// `None` if the sectors are not encrypted.
fn sector_key(whole: &Cursor, file: &Source, opening: &Opening) -> Result<Option<Key>> {
    let offset @ 1.. = whole.at(KEY_HEADER_AT).u32_le()? else { return Ok(None) };
    let header = whole.at(offset).array()?;
    // Some of DAEMON Tools' profiles encrypt without a password.
    let unlocked = match cipher::unlock(&header, None, Mode::Lrw) {
        Some(unlocked) => Some(unlocked),
        None => cipher::unlock(&header, Some(opening.password_for(file)?.bytes()), Mode::Lrw),
    };
    opening.log("The sectors are encrypted with AES-256");
    Ok(Some(unlocked.ok_or_else(|| Error::WrongPassword(file.path().to_owned()))?.key))
}

/// One for each file that holds a part of the track.
fn footers<'a>(block: &Cursor, whole: &Cursor<'a>) -> Result<Vec<Cursor<'a>>> {
    let mut place = block.at(FOOTERS_AT);
    let count = mds::part_count(&mut place)?;
    let mut stored = whole.at(place.u32_le()?);
    (0..count).map(|_| stored.chunk(FOOTER_LEN)).collect()
}

/// None in an MDX.
fn references(footers: &[Cursor], whole: &Cursor, file: &Source) -> Result<Vec<Reference>> {
    let mut references = Vec::new();
    for footer in footers {
        if let offset @ 1.. = footer.at(0).u32_le()? {
            references.push(Reference::beside(file.path(), &mds::file_name(&whole.at(offset), NameCoding::Utf16)?));
        }
    }
    Ok(references)
}

impl Reader<'_> {
    fn add_track(&mut self, block: &Cursor) -> Result<()> {
        let number = block.at(NUMBER_AT).u8()?;
        let is_cd = self.layout.medium().has_cd_sectors();
        let shape = RecordShape::read(block, self.layout.medium())?;
        let fragments = self.parts(block, shape.storage.stride)?.into_iter().map(|part| shape.fragment(part)).collect();
        let mut track = Track { fragments, ..Track::new(shape.storage.mode) };
        let first_stored = Lba(block.at(FIRST_STORED_AT).u32_le()?.cast_signed());
        let mut start = first_stored;
        if is_cd {
            let adr_control = block.at(ADR_CONTROL_AT).u8()?;
            track.adr = adr_control >> 4;
            track.flags = TrackFlags::from_control(adr_control);
            start = Lba(block.at(START_AT).u32_le()?.cast_signed());
        }
        if let extra @ 1.. = block.at(EXTRA_AT).u32_le()?
            && is_cd
        {
            let mut extra = self.whole.at(extra);
            let pregap = extra.u32_le()?;
            // The first track's pregap is never stored.
            if number > 1 && first_stored + pregap == start {
                track.pregap = pregap;
            }
            let length = track.pregap.saturating_add(extra.u32_le()?);
            self.keep_first(length, &mut track, number);
        }
        self.layout.reclaim_pregap(number, &mut track, start);
        self.layout.put(number, track, start)
    }

    fn parts(&mut self, block: &Cursor, stride: u32) -> Result<Vec<Part>> {
        let footers = footers(block, &self.whole)?;
        let references = references(&footers, &self.whole, self.file)?;
        let paths = Locator::new(self.file.path(), self.opening).data_files(&references)?;
        let mut offset = block.at(DATA_OFFSET_AT).u64_le()?;
        let mut parts = Vec::new();
        for (at, footer) in footers.iter().enumerate() {
            let data = paths.get(at).map_or_else(|| Ok(self.file.clone()), |path| self.opening.open(path))?;
            parts.push(self.unpacker.part(footer, Stream::new(data, offset, stride))?);
            offset = 0;
        }
        Ok(parts)
    }

    /// The image of a disc with twin sectors stores more sectors than the track has addresses.
    fn keep_first(&self, length: u32, track: &mut Track, number: u8) {
        if let spare @ 1.. = layout::length(track).saturating_sub(length) {
            let spare = text::counted(spare, "sector");
            self.opening.warn(format!("Track {number} stores {spare} more than it has; the last are left out"));
        }
        let mut rest = length;
        for fragment in &mut track.fragments {
            *fragment = fragment.slice(0, fragment.length.min(rest));
            rest -= fragment.length;
        }
    }
}

impl RecordShape {
    /// The first byte of a track's block has the sector type and the parts that were asked for, as in READ CD.
    fn read(block: &Cursor, medium: Medium) -> Result<Self> {
        const TYPE: u8 = 7;
        const CHECKSUMS: u8 = 0x08;
        const HEADER: u8 = 0x20;
        const SUBHEADER: u8 = 0x40;
        const SYNC: u8 = 0x80;
        let code = block.at(0).u8()?;
        let stride = u32::from(block.at(STRIDE_AT).u16_le()?);
        let part = |flag: u8, len: u16| if code & flag == 0 { 0 } else { len };
        let (mode, body) = match code & TYPE {
            _ if !medium.has_cd_sectors() => (TrackMode::Mode1, 2048),
            1 => (TrackMode::Audio, RAW_SIZE as u16),
            2 => (TrackMode::Mode1, 2048 + part(CHECKSUMS, 288)),
            3 => (TrackMode::Mode2, BODY.len() as u16),
            4 => (TrackMode::Mode2, part(SUBHEADER, 8) + 2048 + part(CHECKSUMS, 280)),
            5 => (TrackMode::Mode2, part(SUBHEADER, 8) + 2324 + part(CHECKSUMS, 4)),
            other => return Err(block.error(format!("the sector type {other} is not known"))),
        };
        let has_lead = medium.has_cd_sectors() && mode != TrackMode::Audio;
        let lead = if has_lead { part(SYNC, 12) + part(HEADER, 4) } else { 0 };
        let starts_with_lead = |range: std::ops::Range<usize>| range.start + usize::from(lead) == BODY.start;
        let skipped = if mode.stored_range(lead + body).is_some_and(starts_with_lead) { 0 } else { lead };
        let size = lead + body - skipped;
        if stride < u32::from(lead + body) || mode.stored_range(size).is_none() {
            return Err(block.at(STRIDE_AT).error(format!("{} cannot have {stride} bytes a sector", mode.name())));
        }
        Ok(Self { storage: SectorStorage { mode, size, stride }, skipped: skipped.into() })
    }

    fn fragment(self, Part { records, length }: Part) -> Fragment {
        if self.skipped == 0 {
            return self.storage.fragment(&records.source, records.offset, length);
        }
        let main = records.shifted(self.skipped);
        let tail = main.shifted(self.storage.size.into());
        let form = match (records.stride - self.skipped - u32::from(self.storage.size)) as usize {
            SUBCHANNEL_SIZE => probe::subchannel_form(&tail, length).or(Some(SubchannelForm::RwOnly)),
            len => Some(SubchannelForm::QOnly).filter(|form| form.size() == len),
        };
        let fragment = Fragment::binary(main, self.storage.size, length);
        match form {
            Some(form) => fragment.with_subchannel(tail, form),
            None => fragment,
        }
    }
}
