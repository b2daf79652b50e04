//! Opens an output with its container's own reader: a plan before it is written, and the files afterwards.

use std::path::{Path, PathBuf};

use super::plan::{Output, Plan, RecordFile, Request};
use super::records::{self, Form, Stretch};
use crate::base::paths::name_of;
use crate::base::saving::OutputFormat;
use crate::optical::{Disc, formats};
use crate::source::{Backing, Opening, Source};
use crate::{Error, Result};

/// The disc that the files of `plan` would open as. Only the few sectors that the reader looks at are made.
pub(super) fn of_plan(format: OutputFormat, plan: &Plan, request: &Request) -> Result<Disc> {
    let mut sources = Vec::new();
    for output in &plan.outputs {
        let unwritten = |file: &RecordFile| Unwritten::source(request.disc, file, output.stretches());
        match output {
            Output::Bytes { path, bytes } => sources.push(Source::from_bytes(path, bytes.clone())),
            Output::Records { files, .. } => sources.extend(files.iter().map(unwritten)),
            Output::Chd(chd) => sources.push(unwritten(&chd.file)),
        }
    }
    let opening = Opening::among(sources, request.progress);
    let opened = match plan.outputs.as_slice() {
        [Output::Chd(chd)] => opening
            .open_as_it_is(request.path)
            .and_then(|data| formats::read_unpacked_chd(chd.tag, &chd.metadata, &data, &opening)),
        _ => open(format, request.path, &opening),
    };
    match opened {
        Err(Error::Malformed { cause, .. }) => Err(request.refuse(format!("it would not open again: {cause}"))),
        other => other,
    }
}

/// A warning for each file that is read with the new image at `path`, and is not among those `written`.
pub(super) fn old_side_files(format: OutputFormat, path: &Path, written: &[PathBuf]) -> Vec<String> {
    let opening = Opening::on_disk();
    let opened = open(format, path, &opening);
    let mut warnings = Vec::new();
    for file in opening.provenance(format.extension).files {
        if !written.iter().any(|ours| ours.file_name() == file.file_name()) {
            warnings.push(format!("{} was there before, and may be read as part of the new image", name_of(&file)));
        }
    }
    if let Err(error) = opened {
        warnings.push(format!("The new image does not open where it lies: {error}"));
    }
    warnings
}

fn open(format: OutputFormat, path: &Path, opening: &Opening) -> Result<Disc> {
    let reader = formats::formats().find(|reader| reader.container.id == format.extension);
    let reader = reader.expect("every image that is written has a reader named like its extension");
    formats::read(reader, &opening.open_as_it_is(path)?, opening)
}

/// A data file whose records are made when they are read.
struct Unwritten {
    disc: Disc,
    form: Form,
    stretches: Vec<Stretch>,
}

impl Unwritten {
    fn source(disc: &Disc, file: &RecordFile, stretches: &[Stretch]) -> Source {
        Source::new(&file.path, Self { disc: disc.clone(), form: file.form, stretches: stretches.to_vec() })
    }

    fn append_records(&self, stretch: Stretch, bytes: &mut Vec<u8>) -> Result<()> {
        stretch.visit(&self.disc, |record| {
            self.form.append(record, bytes);
            Ok(())
        })
    }
}

impl Backing for Unwritten {
    fn len(&self) -> u64 {
        records::count(&self.stretches) * self.form.size() as u64
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let size = self.form.size() as u64;
        let wanted = offset / size..(offset + len as u64).div_ceil(size);
        let mut position = 0;
        scratch.clear();
        for stretch in &self.stretches {
            let first = wanted.start.max(position);
            let end = wanted.end.min(position + u64::from(stretch.len()));
            if first < end {
                self.append_records(stretch.slice((first - position) as u32, (end - first) as u32), scratch)?;
            }
            position += u64::from(stretch.len());
        }
        Ok(&scratch[(offset % size) as usize..][..len])
    }
}
