//! Saving a whole image, in the format that the output's extension names.

#[cfg(test)]
pub(crate) mod tests;

use crate::base::saving::{Arrangement, OutputFormat, Saved};
use crate::optical::Disc;
use crate::optical::writers::WRITERS;
use crate::{Destination, Error, Image, Progress, Result, floppy, ssx};

impl Image {
    /// What the format of `destination` cannot hold of this image, in words. Fails if it cannot take the image at all.
    pub fn losses(&self, destination: &Destination, progress: &Progress) -> Result<Vec<String>> {
        let is_archive = self.format_for(destination, Arrangement::Together)? == ssx::FORMAT;
        match self {
            Self::Disc(disc) => disc.losses(destination),
            Self::Floppy(disk) if !is_archive => Ok(disk.convert(destination.path(), progress)?.losses),
            Self::Floppy(_) | Self::Words(_) => Ok(Vec::new()),
        }
    }

    /// Writes a new image in the format of `destination`'s extension. Faults are copied as they are, and the files
    /// appear together or not at all.
    pub fn save(&self, destination: &Destination, arrangement: Arrangement, progress: &Progress) -> Result<Saved> {
        let is_archive = self.format_for(destination, arrangement)? == ssx::FORMAT;
        match self {
            Self::Disc(disc) => disc.save(destination, arrangement, progress),
            Self::Floppy(disk) if is_archive => ssx::write_floppy(disk, destination, arrangement, progress),
            Self::Floppy(disk) => disk.write_converted(destination, progress),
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
            Self::Floppy(_) => floppy::formats::targets()
                .map(|target| OutputFormat::new(target.extension, target.title))
                .chain([ssx::FORMAT])
                .collect(),
            Self::Words(_) => vec![ssx::FORMAT],
        }
    }
}

impl Disc {
    /// As [`Image::losses`].
    pub fn losses(&self, destination: &Destination) -> Result<Vec<String>> {
        let writer = WRITERS.get(choose(&disc_formats(), destination, Arrangement::Together)?);
        let losses = writer.map_or(Ok(Vec::new()), |writer| writer.losses(self));
        losses.map_err(|cause| Error::refused(destination.path(), cause))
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
