//! The properties of a track.

use egui::Ui;

use super::cd_text::CdText;
use super::{Draft, MODES};
use crate::gui::workbench::editor::fields::{self, MEDIUM, SHORT, filled, number};
use crate::gui::workbench::editor::form::Problem;
use crate::optical::{Disc, Track, TrackFlags, TrackMode};

const CONTROL_BITS: [(TrackFlags, &str); 4] = [
    (TrackFlags::PRE_EMPHASIS, "Pre-emphasis"),
    (TrackFlags::COPY_PERMITTED, "Copy permitted"),
    (TrackFlags::DATA, "Data"),
    (TrackFlags::FOUR_CHANNEL, "Four channels"),
];

#[derive(Clone, PartialEq)]
pub struct TrackForm {
    number: u8,
    is_on_cd: bool,
    mode: TrackMode,
    /// The flags show and change these digits.
    control: String,
    is_managed: bool,
    adr: String,
    isrc: String,
    pregap: String,
    indices: String,
    text: CdText,
}

impl TrackForm {
    pub fn of(disc: &Disc, track: &Track) -> Self {
        Self {
            number: track.number(),
            is_on_cd: disc.medium().has_cd_sectors(),
            mode: track.mode(),
            control: track.control().to_string(),
            is_managed: track.flags().contains(TrackFlags::SCMS),
            adr: track.adr().to_string(),
            isrc: track.isrc().unwrap_or_default().into(),
            pregap: track.pregap().to_string(),
            indices: fields::spelled(&track.indices),
            text: CdText::of(track.languages()),
        }
    }

    fn show_mode_and_flags(&mut self, ui: &mut Ui) {
        let mode = self.mode;
        let before = TrackFlags::from_control(self.control.trim().parse().unwrap_or(0));
        let mut flags = before;
        fields::choice(ui, "Sector type", &mut self.mode, MODES.map(|mode| (mode, mode.name())));
        if self.mode != mode {
            flags.set(TrackFlags::DATA, self.mode != TrackMode::Audio);
        }
        fields::row(ui, "Flags", |ui, _| {
            for (flag, name) in CONTROL_BITS {
                let mut is_set = flags.contains(flag);
                ui.checkbox(&mut is_set, name);
                flags.set(flag, is_set);
            }
            ui.checkbox(&mut self.is_managed, "SCMS");
        });
        if flags != before {
            self.control = flags.bits().to_string();
        }
        fields::row(ui, "CTL", |ui, id| {
            fields::input(ui, id, &mut self.control, SHORT);
            let id = ui.weak("ADR").id;
            fields::input(ui, id, &mut self.adr, SHORT);
        });
    }
}

impl Draft for TrackForm {
    fn title(&self) -> String {
        format!("Edit track {}", self.number)
    }

    fn show(&mut self, ui: &mut Ui) {
        if self.is_on_cd {
            self.show_mode_and_flags(ui);
            fields::text(ui, "ISRC", &mut self.isrc, MEDIUM, "such as ZZABC2600001, or empty");
        }
        fields::text(ui, "Track start", &mut self.pregap, SHORT, "sectors of pregap before index 1");
        if self.is_on_cd {
            fields::text(ui, "More indices", &mut self.indices, MEDIUM, "where each starts, in sectors from index 1");
            self.text.show(ui);
        }
    }

    fn apply(&self, first: &Self, disc: &Disc) -> Result<Disc, Problem> {
        let control = number("CTL", &self.control)?;
        let adr = number("ADR", &self.adr)?;
        let pregap = number("Track start", &self.pregap)?;
        let indices = fields::numbers("An index", &self.indices)?;
        let languages = self.text.languages()?;
        Ok(disc.edit_track(self.number, |track| {
            track.set_mode(self.mode);
            track.set_flags(if self.is_managed { TrackFlags::SCMS } else { TrackFlags::empty() });
            track.set_control(control)?;
            track.set_adr(adr)?;
            if self.isrc != first.isrc {
                track.set_isrc(filled(&self.isrc.to_uppercase()))?;
            }
            track.set_pregap(pregap);
            track.indices.clear();
            for offset in indices {
                track.add_index(offset)?;
            }
            track.languages.clear();
            for language in languages {
                track.add_language(language)?;
            }
            Ok(())
        })?)
    }
}
