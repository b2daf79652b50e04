//! The Subchannel pane: each Q frame, decoded beside what the layout expects.

use std::sync::Arc;

use egui::Ui;

use super::Request;
use super::scene::{Numbering, Scene, Selection};
use crate::gui::jobs::Job;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::Palette;
use crate::optical::describe::SectorFacts;
use crate::optical::model::q_layout::QLayout;
use crate::optical::search::Position;
use crate::optical::{Checks, Disc, Lba, Parts, QContent, QFrame, RAW_SIZE};
use crate::present::details::{Section, Tone};
use crate::present::palette::Ink;

const COLUMNS: [(&str, f32); 4] =
    [("LBA", 72.0), ("Q: track, index, relative, absolute", 208.0), ("Expected", 208.0), ("CRC", REST)];

#[derive(Default)]
pub struct SubchannelPane {
    rows: Rows,
    /// The disc that is being surveyed, or was.
    surveyed: Option<Arc<Disc>>,
    job: Option<Job<Vec<Section>>>,
    /// What the whole subchannel says.
    q_layout: Vec<Section>,
}

const SURVEY_TITLE: &str = "Read from the subchannel";

impl SubchannelPane {
    /// The selected frame, then what the whole subchannel says.
    pub fn details(&self, scene: &Scene) -> Vec<Section> {
        let reading = scene.sector(scene.selection.lba());
        let lba = scene.selection.lba();
        let frame = reading.iter().filter_map(|facts| {
            let bytes = crate::present::text::hex(&facts.sector.subchannel()?.q().0);
            let section = Section { title: scene.disc.place_name(lba), ..facts.describe_byte(RAW_SIZE + 12) };
            Some(Section { rows: section.rows[1..].to_vec(), ..section }.row("Bytes", bytes))
        });
        frame.chain(self.q_layout.iter().cloned()).collect()
    }

    fn follow_survey(&mut self, ui: &Ui, disc: &Arc<Disc>) {
        let say = |text: &str| vec![Section::new(SURVEY_TITLE).toned("Q frames", text, Tone::Faint)];
        if !self.surveyed.as_ref().is_some_and(|known| Arc::ptr_eq(known, disc)) {
            let disc = self.surveyed.insert(disc.clone()).clone();
            self.q_layout = say("reading…");
            self.job = Some(Job::start(ui, move |progress| {
                let q_layout = QLayout::read(&disc, progress)?;
                Ok(q_layout.map_or_else(
                    || say("none are stored; those shown are generated"),
                    |q_layout| q_layout.describe(&disc),
                ))
            }));
        }
        if let Some(outcome) = Job::take(&mut self.job) {
            self.q_layout = outcome.unwrap_or_else(|failure| say(&failure.to_string()));
            ui.request_repaint();
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        self.follow_survey(ui, &scene.disc);
        let numbering = Numbering(&scene.disc);
        rows::headings(ui, &COLUMNS);
        let current = Some(numbering.index_of(scene.selection.lba()));
        let response = self.rows.show(ui, "Q frames", numbering.count(), current, |row| {
            let lba = numbering.lba_of(row.index);
            row.mono(COLUMNS[0].1, &lba.to_string(), row.ui.faint());
            match &*scene.sector(lba) {
                Ok(facts) => show_frame(row, facts, scene.disc.expected_q(lba)),
                Err(cause) => row.faint(REST, cause),
            }
        });
        let frame_of =
            |lba: Lba| Selection::bytes(Position { lba, byte: RAW_SIZE + 23 }, Position { lba, byte: RAW_SIZE + 12 });
        let chosen = response.chosen.map(|row| Request::Select(frame_of(numbering.lba_of(row))));
        response.opened.map(|row| Request::ShowBytes(frame_of(numbering.lba_of(row)))).or(chosen)
    }
}

fn show_frame(row: &mut Row, facts: &SectorFacts, expected: Option<QFrame>) {
    let Some(frame) = facts.sector.subchannel().map(|subchannel| subchannel.q()) else { return };
    let is_stored = facts.sector.stored().contains(Parts::SUB_Q);
    let failure =
        facts.failures().filter(|(found, _)| Checks::SUBCHANNEL.has(found.check)).max_by_key(|(_, class)| *class);
    let color = match failure {
        Some((_, class)) => row.ui.ink(Ink::Finding(class)),
        None if is_stored => row.ui.ink(Ink::Text),
        None => row.ui.faint(),
    };
    row.mono(COLUMNS[1].1, &in_columns(frame), color);
    row.mono(COLUMNS[2].1, &expected.map(in_columns).unwrap_or_default(), row.ui.faint());
    match failure {
        Some((found, class)) => row.marked(REST, class, &found.text),
        None if is_stored => row.faint(REST, &format!("{:04X} passed", frame.stored_crc())),
        None => row.faint(REST, "generated"),
    }
}

/// A position as its stored digits, so that a wrong one shows even where it is no number.
fn in_columns(frame: QFrame) -> String {
    let [_, track, index, a, b, c, _, d, e, f, ..] = frame.0;
    match frame.content() {
        QContent::Catalog(digits) => format!("Catalogue {digits}"),
        QContent::Isrc(code) => format!("ISRC {code}"),
        _ if frame.adr() == 1 => format!("{track:02X} {index:02X} {a:02X}:{b:02X}:{c:02X} {d:02X}:{e:02X}:{f:02X}"),
        _ => frame.0[..10].iter().map(|byte| format!("{byte:02X}")).collect(),
    }
}
