//! Carries out a plan: copies sectors, notes those that are missing, and makes the files appear together.

use std::fs;
use std::path::Path;

use super::hunks::Hunks;
use super::plan::{Chd, Output, Plan, RecordFile};
use super::records::{self, Record, Stretch};
use crate::base::output::OutputSet;
use crate::optical::{Disc, Span};
use crate::present::text;
use crate::{Destination, Progress, Result, Saved};

struct Job<'a> {
    disc: &'a Disc,
    files: OutputSet,
    progress: &'a Progress,
    missing: Vec<Span>,
    missing_subchannel: Vec<Span>,
}

pub(super) fn carry_out(plan: &Plan, disc: &Disc, destination: &Destination, progress: &Progress) -> Result<Saved> {
    let files = destination.begin(disc.files());
    // A sheet is written last, and a name that is taken should not show only then.
    drop(files.create(destination.path())?);
    progress.begin("Writing", plan.outputs.iter().map(|output| records::count(output.stretches())).sum());
    let mut job = Job { disc, files, progress, missing: Vec::new(), missing_subchannel: Vec::new() };
    for output in &plan.outputs {
        match output {
            Output::Bytes { path, bytes } if is_input_already(disc, path, bytes) => {}
            Output::Bytes { path, bytes } => {
                let mut file = job.files.create(path)?;
                file.put(bytes)?;
                job.files.add(file)?;
            }
            Output::Records { files, stretches } => job.write_records(files, stretches)?,
            Output::Chd(chd) => job.write_chd(chd)?,
        }
    }
    let mut saved = job.finish()?;
    saved.warnings.clone_from(&plan.warnings);
    Ok(saved)
}

/// An output with the source's stem shares its side files, which cannot be replaced and need not be.
fn is_input_already(disc: &Disc, path: &Path, bytes: &[u8]) -> bool {
    let is_input = disc.files().iter().any(|input| same_file::is_same_file(input, path).unwrap_or(false));
    let has_size = path.metadata().is_ok_and(|found| found.len() == bytes.len() as u64);
    is_input && has_size && fs::read(path).is_ok_and(|found| found == bytes)
}

impl Job<'_> {
    fn write_records(&mut self, planned: &[RecordFile], stretches: &[Stretch]) -> Result<()> {
        let mut files = planned.iter().map(|file| self.files.create(&file.path)).collect::<Result<Vec<_>>>()?;
        let mut bytes = Vec::new();
        self.copy(stretches, |record| {
            for (file, RecordFile { form, .. }) in files.iter_mut().zip(planned) {
                bytes.clear();
                form.append(record, &mut bytes);
                file.put(&bytes)?;
            }
            Ok(())
        })?;
        for file in files {
            self.files.add(file)?;
        }
        Ok(())
    }

    fn write_chd(&mut self, chd: &Chd) -> Result<()> {
        let mut file = self.files.create(&chd.file.path)?;
        let mut hunks = Hunks::start(chd, &mut file)?;
        self.copy(&chd.stretches, |record| hunks.put(record))?;
        hunks.finish()?;
        self.files.add(file)
    }

    fn copy(&mut self, stretches: &[Stretch], mut each: impl FnMut(Record) -> Result<()>) -> Result<()> {
        let disc = self.disc;
        for stretch in stretches {
            stretch.visit(disc, |record| {
                each(record)?;
                self.account_for(record)
            })?;
        }
        Ok(())
    }

    fn account_for(&mut self, record: Record) -> Result<()> {
        if let Record::Sector { sector, .. } = record
            && !sector.missing.is_empty()
        {
            let list = if sector.is_missing() { &mut self.missing } else { &mut self.missing_subchannel };
            Span::new(sector.lba, 1).append_to(list);
        }
        self.progress.advance(1)
    }

    fn finish(self) -> Result<Saved> {
        let mut saved = Saved::new(self.files.commit()?);
        if !self.missing.is_empty() {
            saved.damage.push(format!("The source lacks {}; filler stands in their place", sectors(&self.missing)));
        }
        if !self.missing_subchannel.is_empty() {
            let sectors = sectors(&self.missing_subchannel);
            saved.damage.push(format!("The source lacks the subchannel of {sectors}; any copy of it is blank"));
        }
        Ok(saved)
    }
}

fn sectors(spans: &[Span]) -> String {
    let count: u32 = spans.iter().map(|span| span.len()).sum();
    format!("{} (LBA {})", text::counted(count, "sector"), text::listed(spans, 5))
}
