//! BlindWrite 5 and 6: a binary descriptor that lists runs of sectors in data files, and then the tracks.

use std::path::PathBuf;

use encoding_rs::UTF_16LE;

use super::layout::{self, Layout};
use super::locate::{Locator, Reference};
use super::mds;
use super::probe::SectorStorage;
use crate::optical::model::cd_text::lead_in;
use crate::optical::{Disc, Dpm, Fragment, Lba, Medium, Span, Structure, Track, TrackFlags, TrackMode};
use crate::source::{Container, Cursor, Format, Marking, Opening, Source};
use crate::{Place, Result};

const MAGIC: &[u8] = b"BWT5 STREAM SIGN";
const FOOTER: &[u8] = b"BWT5 STREAM FOOT";
/// A run for each track, and for each data file of a Blu-ray disc.
const MAX_RUNS: u32 = 400;

// In the header.
const PROFILE_AT: usize = 48;
const SESSION_COUNT_AT: usize = 50;
const CATALOG_AT: usize = 64;
const CD_LENGTHS_AT: usize = 96;
const BCA_LEN_AT: usize = 104;
const DVD_LENGTHS_AT: usize = 120;
const DRIVE_LENGTHS_AT: usize = 240;
const DPM_LEN_AT: usize = 256;
const HEADER_LEN: usize = 260;

const SESSION_LEN: usize = 16;
const ENTRY_LEN: usize = 64;
/// What the entry of a CD's track has more.
const ENTRY_EXTENSION_LEN: usize = 8;
const NO_TRACK: u8 = 0;
const DVD_TRACK: u8 = 6;

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "b5t",
        title: "BlindWrite 5 and 6",
        extensions: &["b5t", "b6t"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature BWT5 STREAM SIGN" },
        probe: |probe| probe.signature(MAGIC),
    },
    read,
};

struct Descriptor<'a> {
    medium: Medium,
    catalog: Option<&'a [u8]>,
    cd_text: &'a [u8],
    bca: &'a [u8],
    structures: Cursor<'a>,
    runs: Vec<Run>,
    sessions: Vec<Vec<Entry>>,
    dpm: Cursor<'a>,
}

/// Sectors that lie one after another in a data file.
struct Run {
    place: Place,
    span: Span,
    offset: u64,
    stride: u32,
    file: Reference,
}

struct Entry {
    place: Place,
    number: u8,
    mode: TrackMode,
    control: u8,
    adr: u8,
    pregap: u32,
    /// With the pregap.
    span: Span,
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let bytes = file.read_vec(0, mds::MAX_BYTES as usize)?;
    let descriptor = Descriptor::parse(&Cursor::new(file.path(), &bytes, 0), file)?;
    let paths = Locator::new(file.path(), opening).data_files(&descriptor.references())?;
    let data = paths.iter().map(|path| opening.open(path)).collect::<Result<Vec<_>>>()?;
    let mut layout = Layout::new(descriptor.medium, file, opening);
    for entries in &descriptor.sessions {
        layout.begin_session();
        for entry in entries {
            let fragments = entry.fragments(&descriptor.runs, &data, file)?;
            let mut track = Track { pregap: entry.pregap, fragments, ..Track::new(entry.mode) };
            if descriptor.medium.has_cd_sectors() {
                track.adr = entry.adr;
                track.flags = TrackFlags::from_control(entry.control);
            }
            layout.place = entry.place;
            layout.reclaim_pregap(entry.number, &mut track, entry.start());
            layout.put(entry.number, track, entry.start())?;
        }
    }
    let mut disc = layout.finish()?;
    descriptor.attach_metadata(&mut disc, file, opening);
    Ok(disc)
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    let bytes = file.read_vec(0, mds::MAX_BYTES as usize)?;
    let descriptor = Descriptor::parse(&Cursor::new(file.path(), &bytes, 0), file)?;
    Ok(Locator::new(file.path(), opening).present(&descriptor.references()))
}

/// By the profile that the drive reported.
fn medium(profile: u16) -> Medium {
    match profile {
        0x10..=0x1F | 0x2A | 0x2B | 0x50..=0x5F => Medium::Dvd,
        0x40..=0x4F => Medium::Bd,
        _ => Medium::Cd,
    }
}

impl<'a> Descriptor<'a> {
    fn parse(whole: &Cursor<'a>, file: &Source) -> Result<Self> {
        let medium = medium(whole.at(PROFILE_AT).u16_le()?);
        let mut catalog = whole.at(CATALOG_AT);
        let has_catalog = catalog.u8()? != 0;
        let mut cd_lengths = whole.at(CD_LENGTHS_AT);
        let mut dvd_lengths = whole.at(DVD_LENGTHS_AT);
        let mut drive_lengths = whole.at(DRIVE_LENGTHS_AT);
        let mut body = whole.at(HEADER_LEN);
        body.skip(drive_lengths.u32_le()?)?; // The drive's capabilities.
        body.skip(drive_lengths.u32_le()?)?; // Of unknown meaning.
        body.skip(cd_lengths.u16_le()?)?; // PMA.
        body.skip(cd_lengths.u16_le()?)?; // ATIP.
        let cd_text = body.take(cd_lengths.u16_le()?)?;
        let bca = body.take(whole.at(BCA_LEN_AT).u32_le()?)?;
        let structures = body.chunk(dvd_lengths.u32_le()?)?;
        let disc_information_len =
            if medium == Medium::Cd { cd_lengths.u16_le()?.into() } else { dvd_lengths.u32_le()? };
        body.skip(disc_information_len)?;
        let runs = Run::read_all(&mut body, medium, file)?;
        let sessions = sessions(&mut body, whole.at(SESSION_COUNT_AT).u16_le()?)?;
        let dpm = body.chunk(whole.at(DPM_LEN_AT).u32_le()?)?;
        body.skip(4)?; // The descriptor's length.
        if !body.rest().starts_with(FOOTER) {
            return Err(body.error("BlindWrite's footer is not where the descriptor ends; it is cut off or damaged"));
        }
        let catalog = Some(catalog.take(13)?).filter(|_| has_catalog);
        Ok(Self { medium, catalog, cd_text, bca, structures, runs, sessions, dpm })
    }

    fn references(&self) -> Vec<Reference> {
        self.runs.iter().map(|run| run.file.clone()).collect()
    }

    /// The sectors are of use without any of it.
    fn attach_metadata(&self, disc: &mut Disc, file: &Source, opening: &Opening) {
        if let Some(catalog) = self.catalog {
            layout::set_catalog(&mut disc.sessions[0], &String::from_utf8_lossy(catalog), opening);
        }
        if !self.cd_text.is_empty() {
            lead_in::apply(&lead_in::checked_packs(self.cd_text, opening), disc, opening);
        }
        mds::attach(disc, self.structures(), self.dpm(file, opening), opening);
    }

    /// Each is its type, and then the drive's answer to READ DISC STRUCTURE.
    fn structures(&self) -> Result<Vec<Structure>> {
        let mut found = Vec::new();
        if !self.bca.is_empty() {
            found.push(Structure { layer: 0, kind: Structure::BCA, bytes: self.bca.to_vec() });
        }
        let mut stored = self.structures.at(2);
        while !stored.rest().is_empty() {
            let kind = stored.u16_le()? as u8;
            let len = stored.u16_be()?;
            let bytes = stored.take(len)?.get(2..).unwrap_or_default().to_vec();
            found.push(Structure { layer: 0, kind, bytes });
        }
        found.sort_by_key(|structure| structure.kind);
        found.dedup_by_key(|structure| structure.kind);
        Ok(found)
    }

    /// A `.bwa` file measures the whole disc, and the descriptor often only its start.
    fn dpm(&self, file: &Source, opening: &Opening) -> Result<Option<Dpm>> {
        const IN_SIDE_FILE_AT: usize = 12;
        const IN_DESCRIPTOR_AT: usize = 32;
        if let Some(side_file) = opening.side_file(file.path(), "bwa")? {
            let bytes = side_file.read_vec(0, mds::MAX_BYTES as usize)?;
            return mds::measurement(Cursor::new(side_file.path(), &bytes, 0).at(IN_SIDE_FILE_AT)).map(Some);
        }
        if self.dpm.rest().is_empty() {
            return Ok(None);
        }
        mds::measurement(self.dpm.at(IN_DESCRIPTOR_AT)).map(Some)
    }
}

fn sessions(body: &mut Cursor, count: u16) -> Result<Vec<Vec<Entry>>> {
    const ENTRY_COUNT_AT: usize = 2;
    if usize::from(count) > layout::MAX_TRACKS {
        return Err(body.error(format!("there are more than the limit of {} sessions", layout::MAX_TRACKS)));
    }
    let mut sessions = Vec::new();
    for _ in 0..count {
        let mut entries = Vec::new();
        for _ in 0..body.chunk(SESSION_LEN)?.at(ENTRY_COUNT_AT).u8()? {
            entries.extend(Entry::read(body)?);
        }
        sessions.push(entries);
    }
    Ok(sessions)
}

impl Run {
    /// Sorted by address.
    fn read_all(body: &mut Cursor, medium: Medium, file: &Source) -> Result<Vec<Self>> {
        let count = body.u32_le()?;
        if count > MAX_RUNS {
            return Err(body.error(format!("{count} runs of sectors are more than the limit of {MAX_RUNS}")));
        }
        let folder_len = body.u32_le()?;
        body.skip(folder_len)?;
        let mut runs = (0..count).map(|_| Self::read(body, medium, file)).collect::<Result<Vec<_>>>()?;
        runs.sort_by_key(|run| run.span.start);
        Ok(runs)
    }

    fn read(body: &mut Cursor, medium: Medium, file: &Source) -> Result<Self> {
        const BYTES_AT: usize = 4;
        const OFFSET_AT: usize = 24;
        const SPAN_AT: usize = 40;
        const NAME_LEN_AT: usize = 48;
        const LEN: usize = 52;
        let stored = body.chunk(LEN)?;
        let name = UTF_16LE.decode_without_bom_handling(body.take(stored.at(NAME_LEN_AT).u32_le()?)?).0;
        body.skip(4)?;
        let span = span(stored.at(SPAN_AT))?;
        // The count of bytes overflows in a DVD that is one file.
        let stride = match medium {
            Medium::Cd => stored.at(BYTES_AT).u32_le()? / span.len().max(1),
            _ => SectorStorage::BLOCKS.stride,
        };
        Ok(Self {
            place: Place::Offset(stored.offset()),
            span,
            offset: stored.at(OFFSET_AT).u32_le()?.into(),
            stride,
            file: Reference::beside(file.path(), name.trim_end_matches('\0')),
        })
    }
}

fn span(mut stored: Cursor) -> Result<Span> {
    Ok(Span::new(Lba(stored.u32_le()?.cast_signed()), stored.u32_le()?))
}

impl Entry {
    /// `None` for a point of the lead-in that is no track.
    fn read(body: &mut Cursor) -> Result<Option<Self>> {
        const CONTROL_AT: usize = 10;
        const PREGAP_AT: usize = 22;
        const SPAN_AT: usize = 42;
        let stored = body.chunk(ENTRY_LEN)?;
        let kind = stored.at(0).u8()?;
        let mode = match kind {
            NO_TRACK => return Ok(None),
            1 => TrackMode::Audio,
            2 | DVD_TRACK => TrackMode::Mode1,
            3..=5 => TrackMode::Mode2,
            _ => return Err(stored.error(format!("the track type {kind} is not known"))),
        };
        if kind != DVD_TRACK {
            body.skip(ENTRY_EXTENSION_LEN)?;
        }
        let [control, adr, number] = stored.at(CONTROL_AT).array()?;
        let pregap = stored.at(PREGAP_AT).u32_le()?;
        let place = Place::Offset(stored.offset());
        Ok(Some(Self { place, number, mode, control, adr: adr & 0xF, pregap, span: span(stored.at(SPAN_AT))? }))
    }

    /// Where index 1 is.
    fn start(&self) -> Lba {
        self.span.start + self.pregap
    }

    /// `data` has the file of each run. Only the pregap may lie in none.
    fn fragments(&self, runs: &[Run], data: &[Source], file: &Source) -> Result<Vec<Fragment>> {
        let mut fragments = Vec::new();
        let mut next = self.span.start;
        for (run, data) in runs.iter().zip(data) {
            let shared = Span { start: run.span.start.max(next), end: run.span.end.min(self.span.end) };
            if shared.is_empty() {
                continue;
            }
            if shared.start > next.max(self.start()) {
                break;
            }
            let misfit = format!("{} cannot have {} bytes a sector", self.mode.name(), run.stride);
            let storage = SectorStorage::of_stride(self.mode, run.stride).ok_or(file.malformed(run.place, misfit))?;
            let skipped = Span { end: shared.start, ..run.span }.len();
            if shared.start > next {
                fragments.push(Fragment::gap(Span { start: next, end: shared.start }.len()));
            }
            fragments.push(storage.fragment(
                data,
                run.offset + u64::from(skipped) * u64::from(run.stride),
                shared.len(),
            ));
            next = shared.end;
        }
        if next < self.span.end {
            return Err(file.malformed(self.place, format!("no data file holds LBA {next} of track {}", self.number)));
        }
        Ok(fragments)
    }
}
