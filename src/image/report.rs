//! The verifier's report on any medium, and the files that it is saved as.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use crate::dat::Identity;
use crate::findings::Findings;
use crate::present::text::printable;
use crate::{Class, Destination, Image, Result, floppy, optical};

/// The outcome of verifying an image.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Report {
    /// Of an optical disc.
    Disc(optical::Report),
    /// Of a medium that only an archive describes.
    Words(crate::WordReport),
    /// Of a floppy.
    Floppy(floppy::Report),
}

/// The kinds of file that a report is saved as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportForm {
    /// For people.
    Text,
    /// One line, as `verify --json` prints it.
    Json,
    /// A row for each finding.
    Csv,
}

impl ReportForm {
    /// The form that a file's extension asks for; text unless it is `json` or `csv`.
    pub fn of(path: &Path) -> Self {
        let extension = crate::base::paths::extension_of(path);
        [Self::Json, Self::Csv].into_iter().find(|form| form.extension() == extension).unwrap_or(Self::Text)
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Json => "json",
            Self::Csv => "csv",
        }
    }
}

/// A report as one JSON object, behind the name of its image.
#[derive(Serialize)]
pub(crate) struct Named<'a> {
    #[serde(flatten)]
    pub image: serde_json::Value,
    #[serde(flatten)]
    pub report: &'a Report,
}

impl Report {
    /// The view of it that all media share.
    pub(crate) fn findings(&self) -> &dyn Findings {
        match self {
            Self::Disc(report) => report,
            Self::Words(report) => report,
            Self::Floppy(report) => report,
        }
    }

    /// The answer to "is it sound?" in one sentence.
    pub fn verdict(&self) -> String {
        self.findings().verdict()
    }

    /// Whether any finding is damage.
    pub fn has_damage(&self) -> bool {
        self.worst() == Some(Class::Damage)
    }

    /// Whether nothing on it could be checked, so that it does not pass as sound even without damage.
    pub fn is_unchecked(&self) -> bool {
        matches!(self, Self::Floppy(report) if report.is_unchecked())
    }

    /// Whether any check failed, even on purpose or in an ordinary way.
    pub fn has_failures(&self) -> bool {
        match self {
            Self::Disc(report) => report.has_failures(),
            Self::Words(report) => report.has_damage(),
            Self::Floppy(report) => report.has_failures(),
        }
    }

    /// The worst class of any finding.
    pub fn worst(&self) -> Option<Class> {
        self.findings().worst()
    }

    /// Writes this report on `image` to a file.
    pub fn save(&self, image: &Image, form: ReportForm, destination: &Destination) -> Result<()> {
        self.save_with(image, None, form, destination)
    }

    /// As [`save`](Self::save), with the image's hashes and the DAT's answer, unless the form is CSV.
    pub(crate) fn save_with(
        &self,
        image: &Image,
        identity: Option<&Identity>,
        form: ReportForm,
        destination: &Destination,
    ) -> Result<()> {
        let mut inputs = image.files().to_vec();
        if let Some(found) = identity.and_then(|identity| identity.dat.as_ref()) {
            inputs.extend_from_slice(&found.dat_files);
        }
        destination.write(&inputs, |file| self.write(image, identity, form, file).map_err(|cause| file.failure(cause)))
    }

    fn write(
        &self,
        image: &Image,
        identity: Option<&Identity>,
        form: ReportForm,
        out: &mut impl Write,
    ) -> io::Result<()> {
        match form {
            ReportForm::Text => {
                out.write_all(self.text(image, usize::MAX).as_bytes())?;
                if let Some(identity) = identity {
                    write!(out, "{identity}")?;
                }
                for warning in image.warnings() {
                    writeln!(out, "  Warning: {}", printable(warning))?;
                }
                Ok(())
            }
            ReportForm::Json => {
                serde_json::to_writer(&mut *out, &self.named(image, identity))?;
                writeln!(out)
            }
            ReportForm::Csv => {
                let mut table = csv::Writer::from_writer(out);
                match self {
                    Self::Disc(report) => report.csv_rows().try_for_each(|row| table.write_record(row))?,
                    Self::Words(report) => report.csv_rows().try_for_each(|row| table.write_record(row))?,
                    Self::Floppy(report) => report.csv_rows().try_for_each(|row| table.write_record(row))?,
                }
                table.flush()
            }
        }
    }

    pub(crate) fn named(&self, image: &Image, identity: Option<&Identity>) -> Named<'_> {
        Named { image: image.json_with(serde_json::json!(identity)), report: self }
    }

    /// The image's name and the verdict, then at most `most` lines of findings.
    pub(crate) fn text(&self, image: &Image, most: usize) -> String {
        format!("{}: {}", printable(&image.path().to_string_lossy()), self.findings().text(most))
    }
}
