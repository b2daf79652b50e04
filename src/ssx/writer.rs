//! Streams an archive and its sidecar to their files.

use super::registry::{self, Family};
use super::xml::Printer;
use super::{LEGEND, ROOT, VERSION, lineage};
use crate::base::notes::{Annex, Element};
use crate::base::output::{OutputFile, OutputSet};
use crate::base::paths::name_of;
use crate::source::Provenance;
use crate::{Destination, Progress, Result, Saved};

/// What an archive opens with.
pub(super) struct Preamble<'a> {
    pub family: Family,
    pub word_bits: u32,
    /// With the attributes and small children that the kind of medium has.
    pub medium: Element,
    pub annex: &'a Annex,
    /// The extension of the sidecar, if there is to be one.
    pub sidecar: Option<&'a str>,
}

pub(super) struct Writer {
    pub printer: Printer,
    files: OutputSet,
    archive: OutputFile,
    sidecar: Option<OutputFile>,
}

impl Writer {
    /// Writes up to the medium's first session or side.
    pub fn start(head: Preamble, source: &Provenance, destination: &Destination, progress: &Progress) -> Result<Self> {
        let files = destination.begin(&source.files);
        let path = destination.path();
        // The whole name is kept, as the source's own data file often has the same stem.
        let name = head.sidecar.map(|extension| format!("{}.{extension}", name_of(path)));
        let archive = files.create(path)?;
        let sidecar = name.as_ref().map(|name| files.create(&path.with_file_name(name))).transpose()?;
        let mut printer = Printer::with_declaration();
        let legend = registry::legend(head.family).annexed(head.annex.part(&[LEGEND]));
        let root = Element::new("archive").with("version", VERSION).with_child(legend);
        let root = root.with_children(lineage::elements(source, progress)?);
        printer.open(&root.annexed(head.annex.part(&[ROOT])));
        let medium = head.medium.with("word-bits", head.word_bits).with("byte-order", "big");
        printer.open(&medium.with_optional("sidecar", name).annexed(Some(head.annex)));
        Ok(Self { printer, files, archive, sidecar })
    }

    /// Writes what has been printed, and then text from a branch of the printer.
    pub fn put(&mut self, text: &str) -> Result<()> {
        self.archive.put(self.printer.take().as_bytes())?;
        self.archive.put(text.as_bytes())
    }

    pub fn put_sidecar(&mut self, octets: &[u8]) -> Result<()> {
        self.sidecar.iter_mut().try_for_each(|file| file.put(octets))
    }

    pub fn finish(mut self) -> Result<Saved> {
        self.printer.close();
        self.printer.close();
        self.put("")?;
        self.sidecar.into_iter().chain([self.archive]).try_for_each(|file| self.files.add(file))?;
        Ok(Saved::new(self.files.commit()?))
    }
}
