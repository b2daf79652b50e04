//! Saving a whole image, in the format that the output's extension names.

mod terms;

pub(crate) use terms::Format;
pub use terms::{Arrangement, Saved};

use crate::optical::Disc;
use crate::optical::writers::{WRITERS, Writer};
use crate::{Destination, Error, Progress, Result};

impl Disc {
    /// What the format of `destination` cannot hold of this disc, in words. Fails if it cannot take the disc at all.
    pub fn losses(&self, destination: &Destination) -> Result<Vec<String>> {
        let writer = writer(destination, Arrangement::Together)?;
        writer.losses(self).map_err(|cause| Error::refused(destination.path(), cause))
    }

    /// Writes a new image as `cue`, `ccd`, `toc`, `chd` or `iso`, or the subchannel's anomalies as `sbi` or `lsd`.
    /// Faults are copied as they are, and the files appear together or not at all.
    pub fn save(&self, destination: &Destination, arrangement: Arrangement, progress: &Progress) -> Result<Saved> {
        writer(destination, arrangement)?.write(self, destination, arrangement, progress)
    }
}

fn writer(destination: &Destination, arrangement: Arrangement) -> Result<&'static Writer> {
    Ok(&WRITERS[choose(&WRITERS.map(|writer| writer.format), destination, arrangement)?])
}

/// The position of the format that `destination` asks for.
fn choose(formats: &[Format], destination: &Destination, arrangement: Arrangement) -> Result<usize> {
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
