//! What every writer does: copy sectors, note those that are missing, and make its files appear together.

use std::path::{Path, PathBuf};

use crate::base::output::{OutputFile, OutputSet};
use crate::base::paths::name_of;
use crate::optical::model::reading::position_frame;
use crate::optical::{Disc, Parts, RAW_SIZE, RawSector, SUBCHANNEL_SIZE, Sector, SectorType, Span, Subchannel, Track};
use crate::present::text;
use crate::{Arrangement, Destination, Error, Progress, Result, Saved};

/// Files that a reader takes for part of any image of the same name.
const SIDE_FILES: [&str; 3] = ["sub", "sbi", "lsd"];

pub(super) struct Job<'a> {
    pub disc: &'a Disc,
    pub path: &'a Path,
    pub arrangement: Arrangement,
    pub files: OutputSet,
    progress: &'a Progress,
    missing: Vec<Span>,
    missing_subchannel: Vec<Span>,
}

impl<'a> Job<'a> {
    pub fn start(
        disc: &'a Disc,
        destination: &'a Destination,
        arrangement: Arrangement,
        progress: &'a Progress,
    ) -> Result<Self> {
        let (path, files) = (destination.path(), destination.begin(disc.files()));
        // A sheet is written last, and a name that is taken should not show only then.
        drop(files.create(path)?);
        progress.begin("Writing", disc.tracks().map(|track| u64::from(track.span().len())).sum());
        Ok(Self { disc, path, arrangement, files, progress, missing: Vec::new(), missing_subchannel: Vec::new() })
    }

    /// Calls `each` for the sectors of `span`.
    pub fn copy(&mut self, span: Span, mut each: impl FnMut(&Sector) -> Result<()>) -> Result<()> {
        for sector in self.disc.sectors(span) {
            let sector = sector?;
            if !sector.missing.is_empty() {
                let list = if sector.is_missing() { &mut self.missing } else { &mut self.missing_subchannel };
                Span::new(sector.lba, 1).append_to(list);
            }
            each(&sector)?;
            self.progress.advance(1)?;
        }
        Ok(())
    }

    /// The same for a span that may start before `track`, where the disc has no sectors: those come as a gap.
    pub fn copy_with_lead(
        &mut self,
        track: &Track,
        span: Span,
        mut each: impl FnMut(&Sector) -> Result<()>,
    ) -> Result<()> {
        for lba in span.iter().take_while(|lba| *lba < track.span.start) {
            let mut sector = Sector::complete(lba, track.mode, [0; RAW_SIZE], 0..0);
            sector.subchannel.set_q(position_frame(track, lba));
            each(&sector)?;
        }
        self.copy(span, each)
    }

    /// Starts the file that has the output's stem and then `ending`, and gives its name as a sheet spells it.
    pub fn create_beside(&self, ending: &str) -> Result<(OutputFile, String)> {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        // No sheet can quote these, so the file itself goes without them.
        let is_unquotable = |c: char| c.is_control() || matches!(c, '"' | '\\' | char::REPLACEMENT_CHARACTER);
        let name = name.to_string_lossy().replace(is_unquotable, "_");
        Ok((self.files.create(&self.path.with_file_name(&name))?, name))
    }

    /// Starts the file that a reader finds by the output's name with another extension.
    pub fn create_side_file(&self, extension: &str) -> Result<OutputFile> {
        self.files.create(&self.path.with_extension(extension))
    }

    /// Writes the file that was asked for.
    pub fn put_main_file(&mut self, bytes: &[u8]) -> Result<()> {
        let mut file = self.files.create(self.path)?;
        file.put(bytes)?;
        self.files.add(file)
    }

    pub fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::refused(self.path, cause)
    }

    pub fn finish(self) -> Result<Saved> {
        let mut saved = Saved::new(self.files.commit()?);
        let lost = [
            (&self.missing, "", "filler stands in their place"),
            (&self.missing_subchannel, "the subchannel of ", "any copy of it is blank"),
        ];
        for (spans, part, stand_in) in lost.into_iter().filter(|(spans, ..)| !spans.is_empty()) {
            let count = text::counted(spans.iter().map(|span| span.len()).sum::<u32>(), "sector");
            saved.damage.push(format!("The source lacks {part}{count} (LBA {}); {stand_in}", text::listed(spans, 5)));
        }
        if !SIDE_FILES.contains(&crate::base::paths::extension_of(self.path).as_str()) {
            let is_ours = |path: &PathBuf| saved.files.contains(path) || self.disc.files().contains(path);
            let strays = SIDE_FILES.map(|side| self.path.with_extension(side));
            let strays = strays.iter().filter(|path| path.is_file() && !is_ours(path));
            let warn = |path: &PathBuf| {
                format!("{} was there before, and may be read as part of the new image", name_of(path))
            };
            saved.warnings = strays.map(warn).collect();
        }
        Ok(saved)
    }
}

/// The subchannel to write: blank where it is lost, since a generated one would look sound.
pub(super) fn subchannel(sector: &Sector) -> Subchannel {
    let is_lost = sector.missing.intersects(Parts::SUBCHANNEL) && sector.stored_subchannel.is_empty();
    if is_lost { Subchannel([0; SUBCHANNEL_SIZE]) } else { sector.subchannel }
}

/// The main channel with any audio samples big-endian, as TOC and CHD have them.
pub(super) fn big_endian(sector: &Sector) -> RawSector {
    let mut raw = sector.raw;
    if sector.sector_type == SectorType::Audio {
        raw.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| pair.swap(0, 1));
    }
    raw
}
