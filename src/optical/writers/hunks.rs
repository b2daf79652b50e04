//! Compresses the hunks of a CHD, version 5, with the codecs that `chdman createcd` and `createdvd` use.

use std::io::{self, Write};
use std::path::Path;

use chd::write::{ChdWriteOptions, ChdWriter, HunkCompressor};
use rayon::prelude::*;

use super::plan::Chd;
use super::records::{Form, Record};
use crate::base::output::{OutputFile, Refusal};
use crate::{Error, Result};

/// Hunks that each core compresses between two writes.
const HUNKS_PER_CORE: usize = 32;

/// Compresses on every core, and writes in order.
pub(super) struct Hunks<'a> {
    path: &'a Path,
    form: Form,
    refusal: Refusal,
    writer: ChdWriter<&'a mut OutputFile>,
    compressors: Vec<HunkCompressor>,
    hunk_size: usize,
    pending: Vec<u8>,
}

impl<'a> Hunks<'a> {
    pub fn start(chd: &'a Chd, file: &'a mut OutputFile) -> Result<Self> {
        let path = chd.file.path.as_path();
        let form = chd.file.form;
        let options = if form == Form::Block { ChdWriteOptions::dvd() } else { ChdWriteOptions::cd() };
        let hunk_size = options.sizes().0 as usize;
        let refusal = file.refusal();
        let mut writer = ChdWriter::new(file, options).map_err(failure(path, &refusal))?;
        for text in &chd.metadata {
            let value = [text.as_bytes(), &[0]].concat();
            writer.add_metadata(u32::from_be_bytes(chd.tag), &value[..], true).map_err(failure(path, &refusal))?;
        }
        let compressors = (0..rayon::current_num_threads()).map(|_| writer.compressor());
        let compressors = compressors.collect::<Result<_, _>>().map_err(failure(path, &refusal))?;
        Ok(Self { path, form, refusal, writer, compressors, hunk_size, pending: Vec::new() })
    }

    pub fn put(&mut self, record: Record) -> Result<()> {
        self.form.append(record, &mut self.pending);
        if self.pending.len() < self.hunk_size * HUNKS_PER_CORE * self.compressors.len() {
            Ok(())
        } else {
            self.compress()
        }
    }

    /// Writes all whole hunks.
    fn compress(&mut self) -> Result<()> {
        let size = self.hunk_size;
        let whole = self.pending.len() - self.pending.len() % size;
        let shares = self.pending[..whole].par_chunks(size * HUNKS_PER_CORE).zip(&mut self.compressors);
        let compressed: Vec<Vec<_>> = shares
            .map(|(share, compressor)| share.chunks(size).map(|hunk| compressor.compress(hunk)).collect())
            .collect();
        for hunk in compressed.into_iter().flatten() {
            hunk.and_then(|hunk| self.writer.write_compressed_hunk(hunk)).map_err(failure(self.path, &self.refusal))?;
        }
        self.pending.drain(..whole);
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.compress()?;
        self.writer.write_all(&self.pending).map_err(|cause| self.refusal.explain(self.path, cause))?;
        self.writer.finish().map(drop).map_err(failure(self.path, &self.refusal))
    }
}

fn failure(path: &Path, refusal: &Refusal) -> impl Fn(chd::Error) -> Error {
    |cause| refusal.explain(path, io::Error::other(cause))
}
