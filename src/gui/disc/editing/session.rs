//! The properties of a session.

use egui::Ui;

use super::Draft;
use super::cd_text::CdText;
use crate::gui::workbench::editor::fields::{self, MEDIUM, SHORT, filled};
use crate::gui::workbench::editor::form::Problem;
use crate::optical::{Disc, Session, SessionType};

const TYPES: [SessionType; 4] = [SessionType::CdDa, SessionType::CdRom, SessionType::CdRomXa, SessionType::CdI];

#[derive(Clone, PartialEq)]
pub struct SessionForm {
    number: u8,
    is_on_cd: bool,
    declared_type: Option<SessionType>,
    catalog: String,
    lead_out: String,
    text: CdText,
}

impl SessionForm {
    pub fn of(disc: &Disc, session: &Session) -> Self {
        Self {
            number: session.number(),
            is_on_cd: disc.medium().has_cd_sectors(),
            declared_type: session.declared_type,
            catalog: session.catalog().unwrap_or_default().into(),
            lead_out: session.declared_lead_out.map(|sectors| sectors.to_string()).unwrap_or_default(),
            text: CdText::of(session.languages()),
        }
    }
}

impl Draft for SessionForm {
    fn title(&self) -> String {
        format!("Edit session {}", self.number)
    }

    fn show(&mut self, ui: &mut Ui) {
        fields::text(
            ui,
            "Lead-out",
            &mut self.lead_out,
            SHORT,
            "sectors up to the next session; empty for the usual number",
        );
        if self.is_on_cd {
            let types = [(None, "As its tracks")].into_iter().chain(TYPES.map(|kind| (Some(kind), kind.name())));
            fields::choice(ui, "Type", &mut self.declared_type, types);
            fields::text(ui, "Catalogue", &mut self.catalog, MEDIUM, "13 digits, or empty");
            self.text.show(ui);
        }
    }

    fn apply(&self, first: &Self, disc: &Disc) -> Result<Disc, Problem> {
        let lead_out = filled(&self.lead_out).map(|text| fields::number("Lead-out", text)).transpose()?;
        let languages = self.text.languages()?;
        Ok(disc.edit_session(self.number, |session| {
            session.set_type(self.declared_type);
            session.set_lead_out(lead_out);
            if self.catalog != first.catalog {
                session.set_catalog(filled(&self.catalog))?;
            }
            session.languages.clear();
            for language in languages {
                session.add_language(language)?;
            }
            Ok(())
        })?)
    }
}
