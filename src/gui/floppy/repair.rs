//! What the Repair dialog does with a floppy.

use crate::floppy::Disk;
use crate::gui::workbench::repair::Outcome;
use crate::present::details::{Section, Tone};
use crate::present::text::counted;
use crate::{Class, Image, Progress, Result};

pub fn mend(image: &Image, others: &[Image], progress: &Progress) -> Result<Outcome> {
    let floppy = |image: &Image| image.floppy_for("repairing a floppy").cloned();
    let disk = floppy(image)?;
    let others = others.iter().map(|other| Ok(floppy(other)?.with_apple_marks(disk.apple_marks())));
    let repair = disk.repair(&others.collect::<Result<Vec<Disk>>>()?, progress)?;
    let tone = if repair.left > 0 { Tone::Failed(Class::Damage) } else { Tone::Plain };
    let advice = "A floppy has no parity to repair it by. Add a dump in which these sectors are good.";
    let summary = Section::new(if repair.taken + repair.left == 0 { "Nothing needs repair" } else { "Outcome" })
        .row("Taken", format!("{} from other dumps", counted(repair.taken, "sector")))
        .toned("Left", counted(repair.left, "damaged sector"), tone)
        .optional("Next", (repair.left > 0).then_some(advice));
    let (has_changed, is_whole) = (repair.taken > 0, repair.left == 0);
    Ok(Outcome { summary, result: repair.to_string(), has_changed, is_whole, image: Image::Floppy(repair.disk) })
}
