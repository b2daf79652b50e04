//! An open medium of words, shown in octal.

use egui::{Context, Label, RichText, ScrollArea, Ui};

use super::app::action::Actions;
use super::app::commands::Command;
use super::app::document::{Document, Offer};
use super::widgets::layout::{self, Region};
use super::widgets::style::{Palette, mono_font};
use super::widgets::tree::{Item, Tree, TreeModel};
use super::widgets::{details, dialog};
use super::workbench::editor::{self, Editor, NotePlace};
use super::workbench::verification::Verification;
use crate::present::details::Section;
use crate::present::palette::Ink;
use crate::present::text::{counted, printable};
use crate::ssx::{WordField, WordPlace};
use crate::{Class, Image, WordMedium, WordReport};

/// The medium, a side, a track or a sector: the first `depth` positions of `place` lead to it, and the rest are 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Node {
    place: WordPlace,
    depth: usize,
}

const SECTOR_DEPTH: usize = 3;

impl Node {
    /// From the medium down to this node.
    fn path(self) -> Vec<Self> {
        let cut = |depth| Self { place: std::array::from_fn(|at| if at < depth { self.place[at] } else { 0 }), depth };
        (0..=self.depth).map(cut).collect()
    }
}

impl TreeModel for WordMedium {
    type Node = Node;

    fn root(&self) -> Node {
        Node::default()
    }

    fn children(&self, Node { place, depth }: Node) -> Vec<Node> {
        let count = match depth {
            0 => self.sides.len(),
            1 => self.sides[place[0]].tracks.len(),
            2 => self.sides[place[0]].tracks[place[1]].sectors.len(),
            _ => 0,
        };
        let child = |position| Node {
            place: std::array::from_fn(|at| if at == depth { position } else { place[at] }),
            depth: depth + 1,
        };
        (0..count).map(child).collect()
    }

    fn starts_open(&self, node: Node) -> bool {
        node.depth < 2
    }

    fn item(&self, Node { place, depth }: Node) -> Item {
        let (side, track) = (|| &self.sides[place[0]], || &self.sides[place[0]].tracks[place[1]]);
        let (label, detail) = match depth {
            0 => ("Medium".to_owned(), format!("{}-bit words", self.word_bits())),
            1 => (format!("Side {}", side().number), counted(side().tracks.len(), "track")),
            2 => (format!("Track {}", track().number), counted(track().sectors.len(), "sector")),
            _ => {
                let sector = self.sector(place);
                (format!("Sector {}", sector.number), counted(sector.data().map_or(0, |data| data.words.len()), "word"))
            }
        };
        let lost = match depth {
            2 => track().sectors.iter().filter(|sector| !sector.lost.is_empty()).count() as u32,
            SECTOR_DEPTH => u32::from(!self.sector(place).lost.is_empty()),
            _ => 0,
        };
        Item { label, detail, findings: [lost, 0, 0] }
    }
}

pub(super) struct WordsDocument {
    medium: WordMedium,
    editor: Editor,
    verification: Verification<WordReport>,
    report: Option<WordReport>,
    tree: Tree<Node>,
    selected: Node,
    /// Those of the medium as a whole, which take a walk through it.
    facts: Vec<Section>,
    headline: String,
}

impl WordsDocument {
    pub fn new(ctx: &Context, medium: WordMedium) -> Self {
        let shared = medium.clone();
        Self {
            editor: Editor::new(Image::Words(medium.clone())),
            verification: Verification::start(ctx, move |_, _| Ok(shared.verify())),
            report: None,
            tree: Tree::default(),
            selected: Node::default(),
            facts: medium.describe(),
            headline: medium.headline(),
            medium,
        }
    }

    /// The selected sector, or the first inside the selection.
    fn shown_sector(&self) -> Option<WordPlace> {
        let [side, track, sector] = self.selected.place;
        self.medium.sides.get(side)?.tracks.get(track)?.sectors.get(sector).map(|_| self.selected.place)
    }

    fn note_place(&self, node: Node) -> NotePlace {
        NotePlace::new(self.medium.item(node).label, &WordMedium::annex_path(node.place)[..node.depth])
    }

    fn details(&self) -> Vec<Section> {
        match self.selected.depth {
            0 => self.facts.clone(),
            SECTOR_DEPTH => self.medium.describe_sector(self.selected.place),
            _ => {
                let (item, annex) =
                    (self.medium.item(self.selected), self.medium.annex.part(&self.note_place(self.selected).path));
                let notes = annex.into_iter().flat_map(|annex| annex.describe());
                std::iter::once(Section::new(item.label).row("Holds", item.detail)).chain(notes).collect()
            }
        }
    }

    fn show_findings(&self, ui: &mut Ui) {
        self.verification.show(ui, self.report.as_ref().map(WordReport::verdict).as_deref(), self.worst());
        let reasons: Vec<_> = self.report.iter().flat_map(WordReport::reasons).collect();
        layout::padded(ui, |ui| {
            if reasons.is_empty() {
                ui.weak("The medium's own checksums are shown as they are stored, and not checked.");
            }
            let height = ui.text_style_height(&egui::TextStyle::Body);
            ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, reasons.len(), |ui, rows| {
                reasons[rows].iter().for_each(|reason| _ = ui.add(Label::new(printable(reason)).truncate()));
            });
        });
    }

    fn show_words(&self, ui: &mut Ui) {
        let Some(place) = self.shown_sector() else {
            return layout::message(ui, "There is no sector here", "", |_| {});
        };
        let names: Vec<_> =
            Node { place, depth: SECTOR_DEPTH }.path()[1..].iter().map(|node| self.medium.item(*node).label).collect();
        let sector = self.medium.sector(place);
        if sector.fields.is_empty() {
            return layout::message(ui, "The archive holds no words of this sector", "", |_| {});
        }
        layout::padded(ui, |ui| {
            ui.label(RichText::new(names.join(" · ")).size(14.5));
            ScrollArea::both().id_salt(place).auto_shrink(false).show(ui, |ui| {
                if ui.memory(|memory| memory.focused().is_none()) {
                    dialog::scroll_by_keys(ui);
                }
                sector.fields.iter().for_each(|field| show_field(ui, field));
            });
        });
    }
}

fn show_field(ui: &mut Ui, field: &WordField) {
    /// Far above any real sector. `sector` on the command line prints all.
    const MAX_ROWS: usize = 2048;
    ui.add_space(6.0);
    layout::caption(ui, &format!("{} · {}-bit words in octal", field.tag, field.bits));
    let ink = match field.tag {
        "sync" => Ink::Sync,
        "header" => Ink::Header,
        "checksum" => Ink::Checksum,
        _ => Ink::Data,
    };
    let mut text = egui::text::LayoutJob::default();
    for (row, (offset, words)) in field.rows().take(MAX_ROWS).enumerate() {
        let start = if row > 0 { "\n" } else { "" };
        for (part, color) in [(format!("{start}{offset}  "), ui.tint(Ink::Text, 0.55)), (words, ui.ink(ink))] {
            text.append(
                &part,
                0.0,
                egui::TextFormat { line_height: Some(18.0), ..egui::TextFormat::simple(mono_font(), color) },
            );
        }
    }
    ui.add(Label::new(text).extend());
    if let Some(more @ 1..) = field.rows().len().checked_sub(MAX_ROWS) {
        ui.weak(format!("and {}", counted(more, "more row")));
    }
}

impl Document for WordsDocument {
    fn poll(&mut self, _: &Context, _: &mut Actions) {
        self.report = self.verification.poll().or(self.report.take());
        if let Some((Image::Words(medium), _)) = self.editor.take_change() {
            (self.facts, self.medium) = (medium.describe(), medium);
        }
    }

    fn show(&mut self, ui: &mut Ui, actions: &mut Actions) {
        layout::regions(ui, usize::MAX, |region, ui| match region {
            Region::Findings => self.show_findings(ui),
            Region::Structure => {
                let chosen = self.tree.show(ui, &self.medium, &self.selected.path(), |_, _| {});
                self.selected = chosen.unwrap_or(self.selected);
            }
            Region::Details => {
                let chosen = details::pane(ui, &self.details(), |ui| editor::show_buttons(ui, &[Command::Notes]));
                chosen.into_iter().for_each(|command| actions.push(command));
            }
            Region::View => self.show_words(ui),
        });
        self.editor.show_dialogs(ui, actions);
    }

    fn offer(&self, command: Command) -> Offer {
        self.editor.offer(command)
    }

    fn run(&mut self, command: Command, _: &Context, actions: &mut Actions) {
        let places = self.selected.path().into_iter().map(|node| self.note_place(node)).collect();
        self.editor.run(command, places, actions);
    }

    fn go_to_hint(&self) -> Option<&'static str> {
        Some("SIDE/TRACK/SECTOR")
    }

    fn go_to(&mut self, place: &str) -> Result<(), String> {
        let place = self.medium.locate(place).map_err(|_| format!("There is no sector {place}"))?;
        self.selected = Node { place, depth: SECTOR_DEPTH };
        Ok(())
    }

    fn status(&self) -> String {
        self.headline.clone()
    }

    fn worst(&self) -> Option<Class> {
        self.report.as_ref()?.has_damage().then_some(Class::Damage)
    }

    fn has_unsaved_work(&self) -> bool {
        self.editor.has_unsaved_work()
    }
}
