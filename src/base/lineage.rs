//! What an image descends from and what was done to it since, as an archive records it.

use std::sync::Arc;

use serde::Serialize;

const UNNAMED_EDITS: &str = "Edited through the library";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Lineage {
    /// `None` until an archive has recorded it.
    pub source: Option<Arc<SourceImage>>,
    /// The oldest first. Every step of an undo history shares them.
    pub edits: Vec<Arc<Edit>>,
    /// Whether edits that nobody has named follow those.
    #[serde(skip)]
    pub has_unnamed_edits: bool,
}

/// The image that the first archive was made from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct SourceImage {
    /// Without its folder.
    pub name: String,
    /// The container's short name.
    pub format: String,
    pub files: Vec<SourceFile>,
}

/// One file of the source. One that could not be read has no sums.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct SourceFile {
    pub name: String,
    /// Whether the size and the sums are of what a zip file or another wrapper held.
    #[serde(rename = "unpacked")]
    pub is_unpacked: bool,
    pub size: Option<u64>,
    pub crc32: Option<String>,
    pub md5: Option<String>,
    pub sha1: Option<String>,
}

/// An edit or a repair.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Edit {
    /// When an archive first recorded it, in UTC.
    pub date: Option<String>,
    /// What wrote that archive.
    pub program: Option<String>,
    pub text: String,
}

impl Lineage {
    pub fn is_empty(&self) -> bool {
        self.source.is_none() && self.edits.is_empty()
    }

    /// Whether any of it was read from an archive.
    pub fn is_recorded(&self) -> bool {
        self.source.is_some() || self.edits.first().is_some_and(|edit| edit.date.is_some())
    }

    pub fn with_edit(&self, text: impl Into<String>) -> Self {
        let mut lineage = self.with_edits_named();
        lineage.push(text.into());
        lineage
    }

    /// With one entry for all edits that have none.
    pub fn with_edits_named(&self) -> Self {
        let mut lineage = Self { has_unnamed_edits: false, ..self.clone() };
        if self.has_unnamed_edits {
            lineage.push(UNNAMED_EDITS.to_owned());
        }
        lineage
    }

    /// What any other container loses. Edits that no archive has recorded yet are in the copy's bytes.
    pub fn loss(&self) -> Option<String> {
        self.is_recorded().then(|| "the archive's record of its source and its edits".to_owned())
    }

    fn push(&mut self, text: String) {
        self.edits.push(Arc::new(Edit { date: None, program: None, text }));
    }
}

impl SourceFile {
    /// Each sum that is known, behind its name.
    pub fn sums(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let sums = [("CRC-32", &self.crc32), ("MD5", &self.md5), ("SHA-1", &self.sha1)];
        sums.into_iter().filter_map(|(name, sum)| Some((name, sum.as_deref()?)))
    }
}
