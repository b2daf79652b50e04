//! The properties of a disc as a whole.

use egui::{TextEdit, Ui};

use super::Draft;
use crate::gui::workbench::editor::fields::{self, SHORT, number};
use crate::gui::workbench::editor::form::Problem;
use crate::optical::{Disc, Dpm, Lba, Medium, Structure};
use crate::present::text::hex;

const MEDIA: [Medium; 4] = [Medium::Cd, Medium::Gd, Medium::Dvd, Medium::Bd];

#[derive(Clone, PartialEq)]
pub struct MediumForm {
    medium: Medium,
    first_session: String,
    first_track: String,
    start: String,
    has_dpm: bool,
    /// Start, resolution and angles.
    dpm: [String; 3],
    /// Layer, type and bytes.
    structures: Vec<[String; 3]>,
}

impl MediumForm {
    pub fn of(disc: &Disc) -> Self {
        let blank = Dpm { start: Lba(0), resolution: 50, angles: Vec::new() };
        let dpm = disc.dpm().unwrap_or(&blank);
        let structure = |found: &Structure| [found.layer.to_string(), found.kind.to_string(), hex(&found.bytes)];
        Self {
            medium: disc.medium(),
            first_session: disc.first_session.to_string(),
            first_track: disc.first_track.to_string(),
            start: disc.span().start.to_string(),
            has_dpm: disc.dpm().is_some(),
            dpm: [dpm.start.to_string(), dpm.resolution.to_string(), fields::spelled(&dpm.angles)],
            structures: disc.structures().iter().map(structure).collect(),
        }
    }

    fn show_dpm(&mut self, ui: &mut Ui) {
        fields::heading(ui, "Density");
        ui.checkbox(&mut self.has_dpm, "The disc has a data position measurement (DPM)");
        if self.has_dpm {
            let [start, resolution, angles] = &mut self.dpm;
            fields::text(ui, "Measured from", start, SHORT, "LBA");
            fields::text(ui, "Resolution", resolution, SHORT, "sectors from one angle to the next");
            fields::lines(
                ui,
                "Angles",
                TextEdit::multiline(angles).code_editor().lock_focus(false).hint_text("in 1/256 turn"),
            );
        }
    }

    fn show_structures(&mut self, ui: &mut Ui) {
        fields::heading(ui, "Disc structures");
        let mut position = 0;
        self.structures.retain_mut(|structure| {
            position += 1;
            ui.push_id(position, |ui| show_structure(ui, structure)).inner
        });
        if ui.button("Add a structure").clicked() {
            self.structures.push(["0".into(), String::new(), String::new()]);
        }
    }

    fn measurement(&self) -> Result<Dpm, Problem> {
        let [start, resolution, angles] = &self.dpm;
        let start = Lba(number("Measured from", start)?);
        let resolution = number("Resolution", resolution)?;
        let angles = fields::numbers("An angle", angles)?;
        if angles.is_empty() {
            Err("a measurement needs at least one angle".into())
        } else {
            Ok(Dpm { start, resolution, angles })
        }
    }
}

/// False when it is to be removed.
fn show_structure(ui: &mut Ui, [layer, kind, bytes]: &mut [String; 3]) -> bool {
    let stays = fields::row(ui, "Layer", |ui, id| {
        fields::input(ui, id, layer, SHORT);
        let id = ui.weak("Type").id;
        fields::input(ui, id, kind, SHORT);
        !ui.button("Remove structure").clicked()
    });
    fields::lines(ui, "Bytes", TextEdit::multiline(bytes).code_editor().lock_focus(false).hint_text("in hex"));
    stays
}

impl Draft for MediumForm {
    fn title(&self) -> String {
        "Edit the disc".into()
    }

    fn show(&mut self, ui: &mut Ui) {
        fields::choice(ui, "Medium", &mut self.medium, MEDIA.map(|medium| (medium, medium.name())));
        fields::text(ui, "First session", &mut self.first_session, SHORT, "");
        fields::text(ui, "First track", &mut self.first_track, SHORT, "");
        fields::text(
            ui,
            "Start sector",
            &mut self.start,
            SHORT,
            "LBA of the first pregap; stored headers do not follow it",
        );
        self.show_dpm(ui);
        if !self.medium.has_cd_sectors() || !self.structures.is_empty() {
            self.show_structures(ui);
        }
    }

    fn apply(&self, first: &Self, disc: &Disc) -> Result<Disc, Problem> {
        let mut disc = disc.clone();
        let renews_structures = self.structures != first.structures;
        if renews_structures {
            disc.structures.clear();
        }
        disc = disc.with_medium(self.medium)?.with_start(Lba(number("Start sector", &self.start)?))?;
        disc = disc.with_first_session(number("First session", &self.first_session)?)?;
        disc = disc.with_first_track(number("First track", &self.first_track)?)?;
        if (self.has_dpm, &self.dpm) != (first.has_dpm, &first.dpm) {
            disc = disc.with_dpm(self.has_dpm.then(|| self.measurement()).transpose()?)?;
        }
        for [layer, kind, bytes] in self.structures.iter().filter(|_| renews_structures) {
            let bytes = fields::hex_bytes(bytes).ok_or("the bytes of a structure are pairs of hex digits")?;
            let count = disc.structures().len();
            disc =
                disc.with_structure(Structure { layer: number("Layer", layer)?, kind: number("Type", kind)?, bytes })?;
            if disc.structures().len() == count {
                return Err(format!("layer {layer} has two structures of type {kind}").into());
            }
        }
        Ok(disc)
    }
}
