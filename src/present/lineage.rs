//! An image's source and edits as tables of details.

use std::path::Path;

use super::details::{Section, Tone};
use super::text::{counted, listed};
use crate::base::lineage::{Lineage, SourceFile, SourceImage};
use crate::base::paths::name_of;

/// The runs of sectors that the record of a repair names, for each way of repairing.
pub(crate) const MAX_RECORDED_PLACES: usize = 1000;

impl Lineage {
    /// Nothing for an image that has no record.
    pub fn describe(&self) -> Vec<Section> {
        if self.is_empty() {
            return Vec::new();
        }
        let mut sections = Vec::from_iter(self.source.as_deref().map(SourceImage::describe));
        // The files come last, as a set of flux streams has hundreds.
        sections.push(self.describe_edits());
        sections.extend(self.source.iter().flat_map(|source| &source.files).map(SourceFile::describe));
        sections
    }

    pub fn describe_edits(&self) -> Section {
        let mut section = Section::new("Edits");
        if self.edits.is_empty() {
            return section.toned("Recorded", "none", Tone::Faint);
        }
        for edit in &self.edits {
            section = section.row(edit.date.as_deref().unwrap_or("Not dated"), &edit.text);
        }
        section
    }

    /// With a repair that ended in `outcome`. Each of `clauses` names the sectors that one way of repairing changed.
    pub fn with_repair(&self, outcome: String, clauses: Vec<String>, donors: &[&Path]) -> Self {
        let mut sentences = vec![outcome];
        sentences.extend(clauses);
        if !donors.is_empty() {
            sentences.push(format!("Other dumps: {}", listed(donors.iter().map(|path| name_of(path)), usize::MAX)));
        }
        self.with_edit(sentences.join(". "))
    }
}

impl SourceImage {
    fn describe(&self) -> Section {
        Section::new("Source").row("Name", &self.name).row("Format", self.format.to_uppercase())
    }
}

impl SourceFile {
    fn describe(&self) -> Section {
        let size = self.size.map(|size| counted(size, "byte"));
        let remark = if self.is_unpacked { ", unpacked" } else { "" };
        let mut section = Section::new(format!("Source file {}{remark}", self.name)).optional("Size", size);
        for (name, sum) in self.sums() {
            section = section.row(name, sum);
        }
        if self.sums().next().is_none() {
            section = section.toned("Hashes", "none: it could not be read as it was opened", Tone::Faint);
        }
        section
    }
}
