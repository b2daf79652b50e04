//! The record of an archive's source and edits.

use std::sync::Arc;

use super::part::Part;
use crate::base::lineage::{Edit, Lineage, SourceFile, SourceImage};
use crate::base::notes::Element;
use crate::base::paths::name_of;
use crate::present::text::PROGRAM;
use crate::source::Provenance;
use crate::volume::Timestamp;
use crate::{Error, Progress, Result, Source, dat};

pub(super) const SOURCE: &str = "source";
pub(super) const EDIT: &str = "edit";
const FILE: &str = "file";
pub(super) const MAX_EDITS: usize = 1_000_000;
/// The `name` of the legend's rule about the record. Every writer makes its rules anew, so one that only passes the
/// record on, as markup that it does not know, leaves this one out.
pub(super) const RULE_NAME: &str = "record";
const UNRECORDED: &str = "Saved by a program that records no edits, and may have made some";

/// The elements for an archive of an image that has this provenance. A source that has no record yet is hashed.
pub(super) fn elements(provenance: &Provenance, progress: &Progress) -> Result<Vec<Element>> {
    let lineage = provenance.lineage.with_edits_named();
    let source = match lineage.source {
        Some(recorded) => Some(source_element(&recorded)),
        None => opened_source(provenance, progress)?.as_ref().map(source_element),
    };
    let now = Timestamp::now().to_string();
    Ok(source.into_iter().chain(lineage.edits.iter().map(|edit| edit_element(edit, &now))).collect())
}

/// `None` for an image that was built in memory.
fn opened_source(provenance: &Provenance, progress: &Progress) -> Result<Option<SourceImage>> {
    if provenance.sources.is_empty() {
        return Ok(None);
    }
    progress.begin("Hashing the source", provenance.sources.iter().map(Source::len).sum());
    let files = provenance.sources.iter().map(|file| hashed(file, progress)).collect::<Result<_>>()?;
    Ok(Some(SourceImage { name: name_of(&provenance.path).into_owned(), format: provenance.format.to_owned(), files }))
}

fn hashed(file: &Source, progress: &Progress) -> Result<SourceFile> {
    let unhashed = SourceFile {
        name: file.name().into_owned(),
        is_unpacked: !file.is_plain_file(),
        size: Some(file.len()),
        ..SourceFile::default()
    };
    match dat::hash_file(file, progress) {
        Ok(part) => {
            let [crc32, md5, sha1] = part.checksums.spelled().map(|(_, sum)| Some(sum));
            Ok(SourceFile { crc32, md5, sha1, ..unhashed })
        }
        Err(Error::Cancelled) => Err(Error::Cancelled),
        // What was read of a file that is damaged, or has changed since, is still worth saving.
        Err(_) => Ok(unhashed),
    }
}

fn source_element(source: &SourceImage) -> Element {
    let element = Element::new(SOURCE).with("name", &source.name).with("format", &source.format);
    element.with_children(source.files.iter().map(file_element))
}

fn file_element(file: &SourceFile) -> Element {
    Element::new(FILE)
        .with("name", &file.name)
        .with_optional("unpacked", file.is_unpacked.then_some(true))
        .with_optional("size", file.size)
        .with_optional("crc32", file.crc32.as_ref())
        .with_optional("md5", file.md5.as_ref())
        .with_optional("sha1", file.sha1.as_ref())
}

fn edit_element(edit: &Edit, now: &str) -> Element {
    let element = match &edit.date {
        Some(date) => Element::new(EDIT).with("date", date).with_optional("program", edit.program.as_ref()),
        None => Element::new(EDIT).with("date", now).with("program", PROGRAM),
    };
    element.with_text(&edit.text)
}

/// No attribute is needed: a flaw in the record is no harm to the medium.
pub(super) fn read_source(part: &mut Part) -> Option<Arc<SourceImage>> {
    Some(Arc::new(SourceImage {
        name: part.get("name").unwrap_or_default(),
        format: part.get("format").unwrap_or_default(),
        files: part.each(FILE, read_file).into_iter().flatten().collect(),
    }))
}

fn read_file(part: &mut Part) -> Option<SourceFile> {
    Some(SourceFile {
        name: part.get("name").unwrap_or_default(),
        is_unpacked: part.get::<String>("unpacked").is_some_and(|value| value == "true"),
        size: part.get::<String>("size").and_then(|digits| digits.parse().ok()),
        crc32: part.get("crc32"),
        md5: part.get("md5"),
        sha1: part.get("sha1"),
    })
}

pub(super) fn read_edit(part: &mut Part) -> Option<Arc<Edit>> {
    Some(Arc::new(Edit { date: part.get("date"), program: part.get("program"), text: part.text() }))
}

/// Whether the writer of this legend extends the record.
pub(super) fn is_promised_by(legend: &Element) -> bool {
    legend.elements().any(|entry| entry.name == "rule" && entry.get("name") == Some(RULE_NAME))
}

/// A record that was only passed on cannot vouch for the last writer.
pub(super) fn passed_on(lineage: Lineage) -> Lineage {
    if lineage.is_empty() { lineage } else { lineage.with_edit(UNRECORDED) }
}
