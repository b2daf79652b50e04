//! Comparing two images of one medium, and the outcome in the one shape that the window and the terminal both show.

mod disc_pair;
mod discs;
mod floppies;
pub(crate) mod pair;

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

pub(crate) use discs::DiscDifferences;
pub(crate) use floppies::{DifferingSector, FloppyDifferences};

use pair::{PairPlace, SectorPair};

use crate::present::text::printable;
use crate::{Image, Progress, Result};

/// How two images differ.
#[derive(Clone)]
pub(crate) struct Compared {
    first: PathBuf,
    second: PathBuf,
    medium: ComparedMedium,
}

#[derive(Clone)]
enum ComparedMedium {
    Discs(Arc<DiscDifferences>),
    Floppies(Arc<FloppyDifferences>),
}

/// What a comparison of either medium can tell.
pub(crate) trait Differences {
    /// The outcome in one sentence.
    fn verdict(&self) -> String;

    fn is_same(&self) -> bool;

    /// Sentences on what the rows do not show.
    fn remarks(&self) -> Vec<String>;

    /// The number of rows in a table of the differences.
    fn len(&self) -> usize;

    fn row(&self, row: usize) -> DifferenceRow;

    /// The first and the last sector of a row. The rows rise.
    fn places(&self, row: usize) -> RangeInclusive<PairPlace>;

    /// Any sector as both dumps have it. `None` for a place on another kind of medium.
    fn pair(&self, place: PairPlace) -> Option<SectorPair>;

    /// Whether the rows have a [`DifferenceRow::extent`].
    fn tells_extent(&self) -> bool;

    /// The lines below the verdict, with `most` differences among them.
    fn lines(&self, most: usize, progress: &Progress) -> Result<Vec<String>>;
}

/// Sectors that differ in one way.
pub(crate) struct DifferenceRow {
    pub place: String,
    pub kind: &'static str,
    /// How many bytes differ, and from where.
    pub extent: Option<String>,
    /// The logical bytes of the first image there.
    pub bytes: Option<Range<u64>>,
}

impl Image {
    /// Compares this dump with `other`, which must be of the same kind of medium.
    pub(crate) fn compare(&self, other: &Self, progress: &Progress) -> Result<Compared> {
        const WITH_A_DISC: &str = "comparing with a disc";
        let medium = match self {
            Self::Floppy(first) => {
                let second = other.floppy_like(first, "comparing with a floppy")?;
                ComparedMedium::Floppies(Arc::new(FloppyDifferences::new(first, &second, progress)?))
            }
            Self::Disc(_) | Self::Words(_) => {
                let first = self.disc_for(WITH_A_DISC)?;
                let second = other.disc_for(WITH_A_DISC)?;
                ComparedMedium::Discs(Arc::new(DiscDifferences::new(first, second, progress)?))
            }
        };
        Ok(Compared { first: self.path().to_owned(), second: other.path().to_owned(), medium })
    }

    /// The floppy, read under the same marks as `model`, or a refusal that names what it was needed for.
    pub(crate) fn floppy_like(&self, model: &crate::floppy::Disk, purpose: &str) -> Result<crate::floppy::Disk> {
        let disk = self.floppy_for(purpose)?;
        let marks = model.apple_marks();
        Ok(if disk.apple_marks() == marks { disk.clone() } else { disk.with_apple_marks(marks) })
    }
}

impl Compared {
    pub fn differences(&self) -> &dyn Differences {
        match &self.medium {
            ComparedMedium::Discs(differences) => &**differences,
            ComparedMedium::Floppies(differences) => &**differences,
        }
    }

    pub fn of_discs(&self) -> Option<Arc<DiscDifferences>> {
        if let ComparedMedium::Discs(differences) = &self.medium { Some(differences.clone()) } else { None }
    }

    pub fn of_floppies(&self) -> Option<Arc<FloppyDifferences>> {
        if let ComparedMedium::Floppies(differences) = &self.medium { Some(differences.clone()) } else { None }
    }

    pub fn first_path(&self) -> &Path {
        &self.first
    }

    pub fn second_path(&self) -> &Path {
        &self.second
    }

    /// The verdict, and a line for each of the first `most` differences.
    pub fn text(&self, most: usize, progress: &Progress) -> Result<String> {
        let mut text = self.differences().verdict() + "\n";
        for line in self.differences().lines(most, progress)? {
            text += &format!("  {}\n", printable(&line));
        }
        Ok(text)
    }

    pub fn json(&self, progress: &Progress) -> Result<impl Serialize> {
        let medium = match &self.medium {
            ComparedMedium::Discs(differences) => MediumJson::Discs(differences.json(progress)?),
            ComparedMedium::Floppies(differences) => MediumJson::Floppies(differences.json()),
        };
        let images = [self.first.to_string_lossy(), self.second.to_string_lossy()];
        Ok(ComparedJson { images, verdict: self.differences().verdict(), medium })
    }
}

#[derive(Serialize)]
struct ComparedJson<'a> {
    images: [Cow<'a, str>; 2],
    verdict: String,
    #[serde(flatten)]
    medium: MediumJson<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum MediumJson<'a> {
    Discs(discs::DiscsJson<'a>),
    Floppies(Value),
}
