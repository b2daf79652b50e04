//! The views of a medium of words. Words are no bytes, so it has no files, search, comparison or repair.

mod octal;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;
use std::sync::Arc;

use egui::{Context, Ui};

use super::app::action::Actions;
use super::app::commands::{Command, SharedPane, ViewCommand, WordsCommand, WordsPane};
use super::app::document::Offer;
use super::panes::find::Search;
use super::widgets::tree::{Tree, TreeModel};
use super::workbench::editor::{Change, Editor, NotePlace};
use super::workbench::{KeptPlace, Known, MediumView, Pane, Selecting};
use crate::base::notes::PartKey;
use crate::present::details::Section;
use crate::ssx::WordPlace;
use crate::{Error, Image, Progress, Report, Result, WordMedium, WordReport};
use tree::{Node, SECTOR_DEPTH};

pub(super) struct WordsView {
    medium: WordMedium,
    report: Option<Arc<WordReport>>,
    pane: Pane<WordsPane>,
    tree: Tree<Node>,
    selected: Node,
    /// Those of the medium as a whole, which take a walk through it.
    facts: Vec<Section>,
    headline: String,
}

impl WordsView {
    pub fn new(medium: WordMedium) -> Self {
        Self {
            report: None,
            pane: Pane::Own(WordsPane::Words),
            tree: Tree::default(),
            selected: Node::default(),
            facts: medium.describe(),
            headline: medium.headline(),
            medium,
        }
    }

    fn note_place(&self, node: Node) -> NotePlace {
        NotePlace::new(self.medium.item(node).label, &WordMedium::annex_path(node.place)[..node.depth])
    }

    /// `node`, if it has notes, and all such below it.
    fn noted_nodes(&self, node: Node) -> Vec<Node> {
        let Some(annex) = self.medium.annex.part(&WordMedium::annex_path(node.place)[..node.depth]) else {
            return Vec::new();
        };
        let below = self.medium.children(node).into_iter().flat_map(|child| self.noted_nodes(child));
        annex.gist().map(|_| node).into_iter().chain(below).collect()
    }

    fn describe_side_or_track(&self) -> Vec<Section> {
        let item = self.medium.item(self.selected);
        let mut sections = vec![Section::new(item.label).row("Holds", item.detail)];
        if let Some(annex) = self.medium.annex.part(&self.note_place(self.selected).path) {
            sections.extend(annex.describe());
        }
        sections
    }
}

impl Selecting for WordsView {
    type Report = WordReport;
    type Selection = Node;

    fn selection(&self) -> Node {
        self.selected
    }

    fn select(&mut self, node: Node) {
        self.selected = node;
    }

    fn open(&mut self, node: Node) {
        self.select(node);
        self.pane = Pane::Own(WordsPane::Words);
    }

    fn go_to_hint(&self) -> &'static str {
        "SIDE/TRACK/SECTOR"
    }

    fn go_to(&mut self, place: &str) -> Result<(), String> {
        self.open(Node::sector(self.medium.locate(place).map_err(|_| format!("There is no sector {place}"))?));
        Ok(())
    }

    fn search(&self) -> Option<Search<Node>> {
        None
    }

    fn at_finding(&self, finding: usize) -> Option<Node> {
        self.report.as_ref()?.sector_of(finding).map(Node::sector)
    }

    fn is_on_finding(&self, finding: usize) -> bool {
        self.at_finding(finding) == Some(self.selected)
    }

    fn is_before_finding(&self, finding: usize) -> bool {
        self.at_finding(finding).is_some_and(|node| node.place >= self.selected.place && node != self.selected)
    }

    fn at_statement(&self, sectors: &Vec<WordPlace>) -> Option<Node> {
        sectors.first().copied().map(Node::sector)
    }

    fn selected_sector(&self) -> Option<Range<u64>> {
        None
    }

    fn at_bytes(&self, _: &Range<u64>) -> Option<Node> {
        None
    }

    fn at_difference(&self, _: usize) -> Option<Node> {
        None
    }

    fn is_on_difference(&self, _: usize) -> bool {
        false
    }

    fn noted_places(&self) -> Vec<NotePlace> {
        self.noted_nodes(Node::default()).into_iter().map(|node| self.note_place(node)).collect()
    }

    fn at_noted(&self, path: &[PartKey]) -> Option<Node> {
        self.noted_nodes(Node::default()).into_iter().find(|node| self.note_place(*node).path == path)
    }

    fn kept_place(&self) -> Option<KeptPlace> {
        Some(KeptPlace::Words { place: self.selected.place, depth: self.selected.depth })
    }

    fn at_kept_place(&self, place: KeptPlace) -> Option<Node> {
        let KeptPlace::Words { place, depth } = place else { return None };
        let mut positions = place.into_iter().take(depth);
        positions.try_fold(self.medium.root(), |node, position| self.medium.children(node).get(position).copied())
    }

    fn note_places(&self) -> Vec<NotePlace> {
        self.selected.path().into_iter().map(|node| self.note_place(node)).collect()
    }
}

impl MediumView for WordsView {
    type Pane = WordsPane;
    type Command = WordsCommand;

    const NOUN: &str = "medium";
    const PANES: &[Pane<WordsPane>] = &[
        Pane::Own(WordsPane::Words),
        Pane::Shared(SharedPane::Evidence),
        Pane::Shared(SharedPane::Hashes),
        Pane::Shared(SharedPane::Notes),
        Pane::Shared(SharedPane::Provenance),
        Pane::Shared(SharedPane::Log),
    ];

    fn verify(image: &Image, _: &Progress, _: &(dyn Fn(WordReport) + Sync)) -> Result<WordReport> {
        let Image::Words(medium) = image else { return Err(Error::refused(image.path(), "holds no words")) };
        Ok(medium.verify())
    }

    fn any_report(report: WordReport) -> Report {
        Report::Words(report)
    }

    fn own(command: Command) -> Option<WordsCommand> {
        if let Command::Words(command) = command { Some(command) } else { None }
    }

    fn learn(&mut self, known: &Known<WordReport>) {
        self.report = known.report.clone();
    }

    fn adopt(&mut self, _: &Context, image: &Image, _: Change) {
        if let Image::Words(medium) = image {
            self.facts = medium.describe();
            self.medium = medium.clone();
        }
    }

    fn headline(&self) -> String {
        self.headline.clone()
    }

    fn pane(&self) -> Pane<WordsPane> {
        self.pane
    }

    fn set_pane(&mut self, pane: Pane<WordsPane>) {
        self.pane = pane;
    }

    fn show_tree(&mut self, ui: &mut Ui, _: &mut Actions) {
        if let Some(node) = self.tree.show(ui, &self.medium, &self.selected.path(), |_, _| {}) {
            self.select(node);
        }
    }

    /// The selected sector, or the first inside the selection.
    fn show_pane(&mut self, ui: &mut Ui, WordsPane::Words: WordsPane) {
        octal::show(ui, &self.medium, self.selected.place);
    }

    fn details(&self) -> Vec<Section> {
        match self.selected.depth {
            0 => self.facts.clone(),
            SECTOR_DEPTH => self.medium.describe_sector(self.selected.place),
            _ => self.describe_side_or_track(),
        }
    }

    fn offer(&self, WordsCommand::Show(pane): WordsCommand) -> Offer {
        Offer::Checked(self.pane == Pane::Own(pane))
    }

    fn run(&mut self, WordsCommand::Show(pane): WordsCommand, _: &Context, _: &mut Editor, _: &mut Actions) {
        self.pane = Pane::Own(pane);
    }

    fn offer_view(&self, _: ViewCommand) -> Offer {
        Offer::Unsuited("It is for discs and floppies")
    }

    fn run_view(&mut self, _: ViewCommand, _: &Context, _: &mut Actions) {}
}
