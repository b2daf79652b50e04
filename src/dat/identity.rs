//! An image's checksums together with what a DAT says of them.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{Dat, DatMatch, Part, Summer};
use crate::base::paths::name_of;
use crate::present::details::{Section, Tone};
use crate::present::text::counted;
use crate::{Progress, Result, Source};

/// The bytes of a file that are summed up at a time.
const CHUNK: usize = 1 << 20;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Identity {
    pub hashes: Vec<Part>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dat: Option<DatMatch>,
}

impl Identity {
    /// For media that DATs list by their files as they are.
    pub fn of_files(paths: &[PathBuf], dat: Option<&Dat>, progress: &Progress) -> Result<Self> {
        progress.begin("Summing up", paths.len() as u64);
        let sum = |path: &PathBuf| {
            let (source, mut summer, mut scratch) = (Source::open(path)?, Summer::default(), Vec::new());
            for offset in (0..source.len()).step_by(CHUNK) {
                summer.add(source.read(offset, CHUNK, &mut scratch)?);
            }
            source.check_intact().and_then(|()| progress.advance(1))?;
            Ok(Part::new(name_of(path), summer.finish()))
        };
        let hashes = paths.iter().map(sum).collect::<Result<Vec<_>>>()?;
        Ok(Self { dat: dat.map(|dat| dat.identify(&hashes)), hashes })
    }

    /// Whether a DAT was asked and has no such game.
    pub fn is_unknown(&self) -> bool {
        self.dat.as_ref().is_some_and(|found| found.game.is_none())
    }

    /// A section for each part: those that the DAT was asked about, if it was.
    pub fn sections(&self) -> Vec<Section> {
        let has_any = self.dat.as_ref().filter(|found| found.game.is_some() || found.closest.is_some());
        let section = |part: &Part| {
            let section = Section::new(&part.name).row("Size", counted(part.checksums.size, "byte"));
            let section =
                part.checksums.spelled().into_iter().fold(section, |section, (name, sum)| section.row(name, sum));
            match &part.rom {
                Some(rom) => section.toned("In the DAT", rom, Tone::Passed),
                None if has_any.is_some() => section.toned("In the DAT", "no such file", Tone::Faint),
                None => section,
            }
        };
        has_any.map_or(&self.hashes, |found| &found.parts).iter().map(section).collect()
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
            text.lines().try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        Ok(())
    }
}
