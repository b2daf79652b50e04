//! The dialog that offers a bad sector's probable readings.

use egui::{Label, Ui};

use crate::Image;
use crate::floppy::decode::{ProbableReading, Sector};
use crate::floppy::edit::Refusal;
use crate::floppy::{Disk, SectorRef};
use crate::gui::floppy::scene::Scene;
use crate::gui::widgets::{dialog, layout};
use crate::gui::workbench::editor::{Form, Problem};
use crate::present::Charset;
use crate::present::text::{counted, hex};

const EXPLANATION: &str = "Each of these passes the checksum, and none is sure enough to count as good. Since the \
    checksum picked them, the one that you accept is marked as edited and not verified.";
const ROW_BYTES: usize = 16;

pub struct ReadingsForm {
    disk: Disk,
    place: SectorRef,
    revolution: usize,
    name: String,
    charset: Charset,
    chosen: usize,
    /// For the chosen reading. Worked out once, since it decodes the track.
    outcome: Result<Disk, Refusal>,
}

impl ReadingsForm {
    /// `None` unless the selected sector has probable readings.
    pub fn new(scene: &Scene) -> Option<Self> {
        let place = scene.sector_to_edit()?;
        let first = scene.disk.sector(place).probable_readings().first()?;
        let revolution = scene.shown_revolution();
        Some(Self {
            disk: scene.disk.clone(),
            place,
            revolution,
            name: scene.sector_name(place),
            charset: scene.charset,
            chosen: 0,
            outcome: scene.disk.with_reading(place, revolution, &first.data),
        })
    }

    /// The rows of the chosen reading in which it differs from what was read, in hex and as text.
    fn show_changed_rows(&self, ui: &mut Ui, sector: &Sector) {
        let bytes = &sector.probable_readings()[self.chosen].data.bytes;
        ui.add_space(8.0);
        layout::caption(ui, "Its rows that differ from what was read");
        ui.spacing_mut().item_spacing.y = 0.0;
        for (start, row) in (0..).step_by(ROW_BYTES).zip(bytes.chunks(ROW_BYTES)) {
            if sector.stored.data.get(start..start + row.len()) != Some(row) {
                let text: String = row.iter().map(|byte| self.charset.graphic(*byte).unwrap_or('.')).collect();
                ui.monospace(format!("{start:04X}  {}  {text}", hex(row)));
            }
        }
    }
}

impl Form for ReadingsForm {
    fn title(&self) -> String {
        format!("Accept a probable reading of {}", self.name)
    }

    fn show(&mut self, ui: &mut Ui) {
        let disk = self.disk.clone();
        let sector = disk.sector(self.place);
        ui.add(Label::new(EXPLANATION).wrap());
        ui.add_space(6.0);
        for (index, reading) in sector.probable_readings().iter().enumerate() {
            if dialog::choice(ui, &mut self.chosen, index, &in_words(reading, sector)).changed() {
                self.outcome = disk.with_reading(self.place, self.revolution, &reading.data);
            }
        }
        self.show_changed_rows(ui, sector);
    }

    fn outcome(&self, _: &Image) -> Result<Option<Image>, Problem> {
        Ok(Some(Image::Floppy(self.outcome.clone()?)))
    }
}

/// Such as `12% of the likelihood; 3 bytes changed, from 0x31 on`.
fn in_words(reading: &ProbableReading, sector: &Sector) -> String {
    let bytes = &reading.data.bytes;
    let changed: Vec<_> = (0..bytes.len()).filter(|&byte| sector.stored.data.get(byte) != bytes.get(byte)).collect();
    let change = match changed.first() {
        Some(first) => format!("{} changed, from 0x{first:02X} on", counted(changed.len(), "byte")),
        None => "the bytes as they were read".to_owned(),
    };
    format!("{} of the likelihood; {change}", reading.share_in_words())
}
