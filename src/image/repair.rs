//! Repairing an image of any medium, and the outcome in the one shape that the window and the terminal both show.

use std::fmt;

use crate::base::paths::extension_of;
use crate::present::details::{Section, Tone};
use crate::present::text::counted;
use crate::{Class, Destination, Existing, Image, Progress, Result, floppy, optical};

/// The formats to suggest after the image's own, if that would lose something or cannot be written.
const USUAL_FORMATS: [&str; 4] = ["cue", "ccd", "scp", "ssx"];

/// A repaired copy of an image. It shows as the outcome in one sentence.
pub(crate) enum Repaired {
    Disc(Box<optical::Repair>),
    Floppy(floppy::Repair),
}

impl Image {
    /// Whether the medium has parity, from which it can be repaired with no other dump.
    pub(crate) fn has_parity(&self) -> bool {
        matches!(self, Self::Disc(_))
    }

    /// Repairs the damage from the medium's own parity and from `others`. If the copy's `destination` is known, a
    /// format that no repair would make fit is refused before the work.
    pub(crate) fn repair(
        &self,
        others: &[Self],
        destination: Option<&Destination>,
        progress: &Progress,
    ) -> Result<Repaired> {
        if let Self::Floppy(disk) = self {
            let others = others.iter().map(|other| other.floppy_like(disk, "repairing a floppy"));
            return Ok(Repaired::Floppy(disk.repair(&others.collect::<Result<Vec<_>>>()?, progress)?));
        }
        let disc = self.disc_for("repairing")?;
        let others = others.iter().map(|other| other.disc_for("repairing a disc").cloned());
        let others = others.collect::<Result<Vec<_>>>()?;
        if let Some(destination) = destination {
            disc.losses(destination)?;
        }
        Ok(Repaired::Disc(Box::new(disc.repair(&others, progress)?)))
    }

    /// The extension of a format that holds all of the image: its own, or else a usual one.
    pub(crate) fn lossless_extension(&self, progress: &Progress) -> Option<String> {
        let own = extension_of(self.path());
        for extension in std::iter::once(own.as_str()).chain(USUAL_FORMATS) {
            let destination = Destination::new(format!("new.{extension}"), Existing::Keep);
            if self.losses(&destination, progress).is_ok_and(|losses| losses.is_empty()) {
                return Some(extension.to_owned());
            }
        }
        None
    }
}

impl Repaired {
    pub fn image(&self) -> Image {
        match self {
            Self::Disc(repair) => Image::Disc(repair.disc.clone()),
            Self::Floppy(repair) => Image::Floppy(repair.disk.clone()),
        }
    }

    /// Whether any sector was repaired.
    pub fn has_changed(&self) -> bool {
        match self {
            Self::Disc(repair) => !repair.repaired().is_empty(),
            Self::Floppy(repair) => repair.taken > 0,
        }
    }

    /// Whether no damage is left.
    pub fn is_whole(&self) -> bool {
        match self {
            Self::Disc(repair) => repair.left.is_empty(),
            Self::Floppy(repair) => repair.left == 0,
        }
    }

    /// Names the damage that is left, where saving the copy does not: a floppy's writer names each bad sector itself.
    pub fn unnamed_damage(&self) -> Option<String> {
        match self {
            Self::Disc(repair) => repair.what_is_left(),
            Self::Floppy(_) => None,
        }
    }

    /// The outcome, with the sectors behind each part of it.
    pub fn describe(&self) -> Section {
        match self {
            Self::Disc(repair) => repair.describe(),
            Self::Floppy(repair) => describe_floppy(repair),
        }
    }
}

fn describe_floppy(repair: &floppy::Repair) -> Section {
    let tone = if repair.left > 0 { Tone::Failed(Class::Damage) } else { Tone::Plain };
    let advice = "A floppy has no parity to repair it by. Add a dump in which these sectors are good.";
    Section::new(if repair.taken + repair.left == 0 { "Nothing needs repair" } else { "Outcome" })
        .row("Taken", format!("{} from other dumps", counted(repair.taken, "sector")))
        .toned("Left", counted(repair.left, "damaged sector"), tone)
        .optional("Next", (repair.left > 0).then_some(advice))
}

impl fmt::Display for Repaired {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Disc(repair) => repair.fmt(f),
            Self::Floppy(repair) => repair.fmt(f),
        }
    }
}
