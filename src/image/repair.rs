//! Repairing an image of any medium, and the outcome in the one shape that the window and the terminal both show.

use std::fmt;

use crate::base::paths::extension_of;
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, listed};
use crate::{Class, Destination, Existing, Image, Progress, Result, Unproven, floppy, optical};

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
        unproven: Unproven,
        destination: Option<&Destination>,
        progress: &Progress,
    ) -> Result<Repaired> {
        if let Self::Floppy(disk) = self {
            let others = others.iter().map(|other| other.floppy_like(disk, "repairing a floppy"));
            let others = others.collect::<Result<Vec<_>>>()?;
            return Ok(Repaired::Floppy(disk.repair_with(&others, unproven, progress)?));
        }
        let disc = self.disc_for("repairing")?;
        let others = others.iter().map(|other| other.disc_for("repairing a disc").cloned());
        let others = others.collect::<Result<Vec<_>>>()?;
        if let Some(destination) = destination {
            disc.losses(destination)?;
        }
        Ok(Repaired::Disc(Box::new(disc.repair_with(&others, unproven, progress)?)))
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

    /// Whether any sector was repaired, or taken unproven.
    pub fn has_changed(&self) -> bool {
        match self {
            Self::Disc(repair) => !repair.repaired().is_empty() || !repair.unproven.is_empty(),
            Self::Floppy(repair) => repair.taken + repair.unproven > 0,
        }
    }

    /// Whether nothing is left damaged or unproven.
    pub fn is_whole(&self) -> bool {
        match self {
            Self::Disc(repair) => repair.left.is_empty() && repair.unproven.is_empty(),
            Self::Floppy(repair) => repair.left + repair.unproven == 0,
        }
    }

    /// The number of damaged sectors for which another dump has bytes that nothing proves, taken or not.
    pub fn unprovable(&self) -> usize {
        match self {
            Self::Disc(repair) => repair.unproven.iter().chain(&repair.withheld).map(|span| span.len() as usize).sum(),
            Self::Floppy(repair) => repair.unproven + repair.withheld,
        }
    }

    /// Names what is unproven, and what is left where saving the copy does not: a floppy's writer names each bad sector.
    pub fn flaws(&self) -> Vec<String> {
        match self {
            Self::Disc(repair) => repair.flaws(),
            Self::Floppy(repair) if repair.unproven == 0 => Vec::new(),
            Self::Floppy(repair) => vec![format!("Unproven: {}", listed(&repair.unproven_places, 50))],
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
    let has_damage = repair.taken + repair.unproven + repair.left > 0;
    let mut section = Section::new(if has_damage { "Outcome" } else { "Nothing needs repair" })
        .row("Taken", format!("{} from other dumps", counted(repair.taken, "sector")))
        .optional(
            "Reconstructed",
            (repair.pooled > 0).then(|| format!("{} of them, by pooling revolutions", repair.pooled)),
        );
    if repair.unproven > 0 {
        section = section.toned("Taken unproven", listed(&repair.unproven_places, 5), Tone::Failed(Class::Damage));
    }
    section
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
