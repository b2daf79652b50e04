//! Saving a whole image, in the format that the output's extension names.

#[cfg(test)]
pub(crate) mod tests;

use crate::base::saving::{Arrangement, OutputFormat, Saved};
use crate::floppy::Conversion;
use crate::optical::Disc;
use crate::optical::writers::WRITERS;
use crate::present::text::capitalised;
use crate::{Destination, Error, Image, Progress, Result, floppy, ssx};

/// An image that is ready to be saved, with its losses known and nothing written yet.
pub(crate) struct PreparedSave<'a> {
    image: &'a Image,
    destination: &'a Destination,
    arrangement: Arrangement,
    /// What the format cannot hold of the image, in words.
    pub losses: Vec<String>,
    /// A floppy's losses show only by converting it, so the result is kept.
    conversion: Option<Conversion>,
}

impl PreparedSave<'_> {
    /// Whether [`Saved`] will name all the source's damage. Otherwise it takes the verifier to find that.
    pub fn reports_damage(&self) -> bool {
        self.conversion.is_some()
    }

    /// The lines of [`Saved`] on unsound sectors, where they are known before writing.
    pub fn unsound(&self) -> &[String] {
        self.conversion.as_ref().map_or(&[], |conversion| &conversion.unsound)
    }

    pub fn write(self, progress: &Progress) -> Result<Saved> {
        match self.conversion {
            Some(conversion) => conversion.write(self.destination, self.image.files()),
            None => self.image.save(self.destination, self.arrangement, progress),
        }
    }
}

impl Image {
    /// What the format of `destination` cannot hold of this image, in words. Fails if it cannot take the image at all.
    pub fn losses(&self, destination: &Destination, progress: &Progress) -> Result<Vec<String>> {
        Ok(self.prepare_save(destination, Arrangement::Together, progress)?.losses)
    }

    /// For telling the [`losses`](Self::losses) and then saving, without doing the work twice.
    pub(crate) fn prepare_save<'a>(
        &'a self,
        destination: &'a Destination,
        arrangement: Arrangement,
        progress: &Progress,
    ) -> Result<PreparedSave<'a>> {
        let is_archive = self.format_for(destination, arrangement)? == ssx::FORMAT;
        let mut prepared = PreparedSave { image: self, destination, arrangement, losses: Vec::new(), conversion: None };
        match self {
            Self::Disc(disc) => prepared.losses = disc.losses_in_words(destination, arrangement, progress)?,
            Self::Floppy(disk) if !is_archive => {
                let conversion = disk.convert(destination.path(), progress)?;
                prepared.losses = conversion.losses.clone();
                prepared.losses.extend(disk.provenance().lineage.loss());
                prepared.conversion = Some(conversion);
            }
            Self::Floppy(disk) => prepared.losses = disk.passed_over(),
            Self::Words(_) => {}
        }
        Ok(prepared)
    }

    /// Writes a new image in the format of `destination`'s extension. Faults are copied as they are, and the files
    /// appear together or not at all.
    pub fn save(&self, destination: &Destination, arrangement: Arrangement, progress: &Progress) -> Result<Saved> {
        let is_archive = self.format_for(destination, arrangement)? == ssx::FORMAT;
        match self {
            Self::Disc(disc) => disc.save(destination, arrangement, progress),
            Self::Floppy(disk) if is_archive => ssx::write_floppy(disk, destination, arrangement, progress),
            Self::Floppy(disk) => disk.convert(destination.path(), progress)?.write(destination, self.files()),
            Self::Words(medium) => ssx::write_words(medium, destination, arrangement, progress),
        }
    }

    fn format_for(&self, destination: &Destination, arrangement: Arrangement) -> Result<OutputFormat> {
        let formats = self.formats();
        Ok(formats[choose(&formats, destination, arrangement)?])
    }

    /// The formats for this kind of medium. The archive, which holds everything, comes last.
    pub(crate) fn formats(&self) -> Vec<OutputFormat> {
        match self {
            Self::Disc(_) => disc_formats(),
            Self::Floppy(_) => floppy_formats(),
            Self::Words(_) => vec![ssx::FORMAT],
        }
    }

    /// Those of the [`formats`](Self::formats) that suit this image: the archive, and then the likeliest first.
    #[cfg(feature = "gui")]
    pub(crate) fn suited_formats(&self) -> Vec<OutputFormat> {
        let formats = self.formats();
        let extensions = match self {
            Self::Floppy(disk) => disk.suited_extensions(),
            Self::Disc(disc) if !disc.medium().has_cd_sectors() => vec!["iso"],
            Self::Disc(_) | Self::Words(_) => formats.iter().map(|format| format.extension).collect(),
        };
        let mut suited = vec![ssx::FORMAT];
        for extension in extensions {
            let format = formats.iter().find(|format| format.extension == extension && !suited.contains(format));
            suited.extend(format);
        }
        suited
    }
}

impl Disc {
    /// As [`Image::losses`].
    pub fn losses(&self, destination: &Destination) -> Result<Vec<String>> {
        self.losses_in_words(destination, Arrangement::Together, &Progress::new())
    }

    fn losses_in_words(
        &self,
        destination: &Destination,
        arrangement: Arrangement,
        progress: &Progress,
    ) -> Result<Vec<String>> {
        let Some(writer) = WRITERS.get(choose(&disc_formats(), destination, arrangement)?) else {
            return Ok(Vec::new());
        };
        let losses = writer.losses(self, destination, arrangement, progress)?;
        let record = self.provenance.lineage.loss().filter(|_| !writer.format.is_supplement);
        Ok(losses.into_iter().map(|loss| loss.words).chain(record.as_deref().map(capitalised)).collect())
    }

    /// As [`Image::save`]: an image as `cue`, `ccd`, `toc`, `chd`, `iso` or `ssx`, or the subchannel's anomalies as
    /// `sbi` or `lsd`.
    pub fn save(&self, destination: &Destination, arrangement: Arrangement, progress: &Progress) -> Result<Saved> {
        match WRITERS.get(choose(&disc_formats(), destination, arrangement)?) {
            Some(writer) => writer.write(self, destination, arrangement, progress),
            None => ssx::write_disc(self, destination, arrangement, progress),
        }
    }
}

fn disc_formats() -> Vec<OutputFormat> {
    WRITERS.iter().map(|writer| writer.format).chain([ssx::FORMAT]).collect()
}

fn floppy_formats() -> Vec<OutputFormat> {
    let targets = floppy::formats::targets().map(|target| OutputFormat::new(target.extension, target.title));
    targets.chain([ssx::FORMAT]).collect()
}

/// The extensions that each medium can be saved under, in words.
pub(crate) fn extensions_in_words() -> String {
    let discs = alternatives(disc_formats());
    let floppies = alternatives(floppy_formats());
    format!("{}; for a disc {discs}; for a floppy {floppies}", ssx::FORMAT.extension)
}

/// `a, b or c`, without the archive.
fn alternatives(formats: Vec<OutputFormat>) -> String {
    let others = formats.into_iter().filter(|format| *format != ssx::FORMAT);
    let mut extensions: Vec<_> = others.map(|format| format.extension).collect();
    let last = extensions.pop().unwrap_or_default();
    format!("{} or {last}", extensions.join(", "))
}

/// The position of the format that `destination` asks for.
fn choose(formats: &[OutputFormat], destination: &Destination, arrangement: Arrangement) -> Result<usize> {
    let refuse = |cause: String| Error::refused(destination.path(), cause);
    let extension = destination.extension();
    let position = formats.iter().position(|format| format.extension == extension).ok_or_else(|| {
        let known: Vec<_> = formats.iter().map(|format| format!(".{}", format.extension)).collect();
        refuse(format!("the extension chooses the format, and this image can be written as {}", known.join(", ")))
    })?;
    match arrangement {
        Arrangement::Together => Ok(position),
        _ if formats[position].option == Some(arrangement) => Ok(position),
        Arrangement::Split => Err(refuse("only a .cue can be split into a file for each track".into())),
        Arrangement::Sidecar => Err(refuse("only an .ssx archive can have a sidecar".into())),
    }
}
