//! An image's checksums together with what a DAT says of them.

use std::fmt;

use serde::Serialize;

use super::{Dat, DatMatch, Hasher, Part};
use crate::present::details::{Section, Tone};
use crate::present::text::counted;
use crate::{Progress, Result, Source};

/// The bytes of a file that are hashed at a time.
const CHUNK: usize = 1 << 20;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Identity {
    pub hashes: Vec<Part>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dat: Option<DatMatch>,
}

impl Identity {
    /// For media that DATs list by their files, which are given unpacked.
    pub fn of_files(files: &[Source], dat: Option<&Dat>, progress: &Progress) -> Result<Self> {
        progress.begin("Hashing", files.iter().map(Source::len).sum());
        let hashes = files.iter().map(|file| hash_file(file, progress)).collect::<Result<Vec<_>>>()?;
        Ok(Self { dat: dat.map(|dat| dat.identify(&hashes)), hashes })
    }

    /// Whether a DAT was asked and has no such game.
    pub fn is_unknown(&self) -> bool {
        self.dat.as_ref().is_some_and(|found| !found.is_match())
    }

    /// A section for each part: those that the DAT was asked about, if it was.
    pub fn sections(&self) -> Vec<Section> {
        match self.dat.as_ref().filter(|found| found.is_match() || found.closest.is_some()) {
            Some(found) => found.parts.iter().map(section_with_rom).collect(),
            None => self.hashes.iter().map(section).collect(),
        }
    }
}

pub(crate) fn hash_file(file: &Source, progress: &Progress) -> Result<Part> {
    let mut hasher = Hasher::default();
    let mut scratch = Vec::new();
    for offset in (0..file.len()).step_by(CHUNK) {
        let bytes = file.read(offset, CHUNK, &mut scratch)?;
        hasher.add(bytes);
        progress.advance(bytes.len() as u64)?;
    }
    file.check_intact()?;
    Ok(Part::new(file.name(), hasher.finish()))
}

fn section(part: &Part) -> Section {
    let mut section = Section::new(&part.name).row("Size", counted(part.checksums.size, "byte"));
    for (name, sum) in part.checksums.spelled() {
        section = section.row(name, sum);
    }
    section
}

fn section_with_rom(part: &Part) -> Section {
    match &part.rom {
        Some(rom) => section(part).toned("In the DAT", rom, Tone::Passed),
        None => section(part).toned("In the DAT", "no such file", Tone::Faint),
    }
}

impl fmt::Display for Identity {
    /// The lines that follow a report.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(found) = &self.dat {
            writeln!(f, "  {found}")?;
        }
        // After a match the sums say nothing new.
        if self.dat.is_none() || self.is_unknown() {
            let text: String = self.sections().iter().map(Section::to_string).collect();
            for line in text.lines() {
                writeln!(f, "  {line}")?;
            }
        }
        Ok(())
    }
}
