//! The verifier's report on any medium, and the files that it is saved as.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::full_report::FullReport;
use crate::dat::Identity;
use crate::findings::{Condition, Findings};
use crate::present::text::printable;
use crate::{Class, Destination, Image, Progress, Result, floppy, optical};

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
    /// The verdict and the findings, as `verify` prints them.
    Text,
    /// One line, as `verify --json` prints it.
    Json,
    /// A row for each finding.
    Csv,
    /// Identity, layout, cue sheet, volumes, hashes, findings, protection and the map, as text.
    FullText,
    /// The same as one HTML file that needs no other.
    Html,
}

impl ReportForm {
    /// The form that a file's extension asks for; text unless it is `json`, `csv`, `html` or `htm`.
    pub fn of(path: &Path) -> Self {
        match crate::base::paths::extension_of(path).as_str() {
            "json" => Self::Json,
            "csv" => Self::Csv,
            "html" | "htm" => Self::Html,
            _ => Self::Text,
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Text | Self::FullText => "txt",
            Self::Html => "html",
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
    pub condition: Condition,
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
        self.save_with(image, None, form, destination, &Progress::new())
    }

    /// As [`save`](Self::save), with the image's hashes and the DAT's answer, unless the form is CSV.
    pub(crate) fn save_with(
        &self,
        image: &Image,
        identity: Option<&Identity>,
        form: ReportForm,
        destination: &Destination,
        progress: &Progress,
    ) -> Result<()> {
        let mut inputs = image.files().to_vec();
        if let Some(found) = identity.and_then(|identity| identity.dat.as_ref()) {
            inputs.extend_from_slice(&found.dat_files);
        }
        let full = || FullReport::gather(image, self, identity, progress);
        destination.write(&inputs, |file| {
            let written = match form {
                ReportForm::Text => self.write_text(image, identity, file),
                ReportForm::Json => self.write_json(image, identity, file),
                ReportForm::Csv => self.write_csv(file),
                ReportForm::FullText => file.write_all(full()?.text().as_bytes()),
                ReportForm::Html => full()?.write_html(file),
            };
            written.map_err(|cause| file.failure(cause))
        })
    }

    fn write_text(&self, image: &Image, identity: Option<&Identity>, out: &mut impl Write) -> io::Result<()> {
        out.write_all(self.text(image, usize::MAX).as_bytes())?;
        if let Some(identity) = identity {
            write!(out, "{identity}")?;
        }
        for warning in image.warnings() {
            writeln!(out, "  Warning: {}", printable(warning))?;
        }
        Ok(())
    }

    fn write_json(&self, image: &Image, identity: Option<&Identity>, out: &mut impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut *out, &self.named(image, identity))?;
        writeln!(out)
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        match self {
            Self::Disc(report) => report.csv_rows().try_for_each(|row| table.write_record(row))?,
            Self::Words(report) => report.csv_rows().try_for_each(|row| table.write_record(row))?,
            Self::Floppy(report) => report.csv_rows().try_for_each(|row| table.write_record(row))?,
        }
        table.flush()
    }

    pub(crate) fn named(&self, image: &Image, identity: Option<&Identity>) -> Named<'_> {
        Named {
            image: image.json_with(serde_json::json!(identity)),
            condition: self.findings().condition(),
            report: self,
        }
    }

    /// The image's name and the verdict, then at most `most` lines of findings.
    pub(crate) fn text(&self, image: &Image, most: usize) -> String {
        format!("{}: {}", printable(&image.path().to_string_lossy()), self.findings().text(most))
    }
}
