//! What the Repair dialog does with a disc.

use crate::gui::workbench::repair::Outcome;
use crate::{Image, Progress, Result};

pub fn mend(image: &Image, others: &[Image], progress: &Progress) -> Result<Outcome> {
    let disc = |image: &Image| image.disc_for("repairing a disc").cloned();
    let repair = disc(image)?.repair(&others.iter().map(disc).collect::<Result<Vec<_>>>()?, progress)?;
    let (has_changed, is_whole) = (!repair.repaired().is_empty(), repair.left.is_empty());
    Ok(Outcome {
        summary: repair.describe(),
        result: repair.to_string(),
        has_changed,
        is_whole,
        image: Image::Disc(repair.disc),
    })
}
