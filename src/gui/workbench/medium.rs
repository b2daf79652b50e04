//! What the workbench needs from a medium: its tree, its own panes and its selection.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use egui::{Context, Ui};

use super::KeptPlace;
use super::editor::{Change, Editor, NotePlace};
use crate::base::notes::PartKey;
use crate::base::search_term::TermKind;
use crate::findings::{Findings, Statement};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, SharedPane, ViewCommand};
use crate::gui::app::document::Offer;
use crate::gui::panes::fields::DecodedContents;
use crate::gui::panes::find::{Cursor, Rank, Search};
use crate::gui::panes::findings::Filter;
use crate::gui::widgets::focus::Landing;
use crate::gui::widgets::hex::HexView;
use crate::image::compare::Compared;
use crate::image::compare::pair::{PairCursor, PairPlace, SectorPair};
use crate::present::Charset;
use crate::present::details::Section;
use crate::volume::Contents;
use crate::{Image, Progress, Report, Result};

/// The pane in the middle of the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane<P> {
    /// One that the medium draws.
    Own(P),
    Shared(SharedPane),
}

impl<P: Into<Command>> Pane<P> {
    /// The command that shows it.
    pub fn command(self) -> Command {
        match self {
            Self::Own(pane) => pane.into(),
            Self::Shared(pane) => pane.into(),
        }
    }
}

/// What the workbench has found out about an image so far.
pub struct Known<R: Findings> {
    pub report: Option<Arc<R>>,
    /// What the final report says.
    pub statements: Arc<[Statement<R::Places>]>,
    pub contents: Option<Rc<DecodedContents>>,
    pub compared: Option<Compared>,
    /// The one that the user chose, or else the machine's.
    pub charset: Charset,
    /// That of the findings table, which the pictures follow.
    pub filter: Filter,
}

impl<R: Findings> Default for Known<R> {
    fn default() -> Self {
        Self {
            report: None,
            statements: Arc::default(),
            contents: None,
            compared: None,
            charset: Charset::default(),
            filter: Filter::default(),
        }
    }
}

impl<R: Findings> Known<R> {
    pub fn contents(&self) -> Option<&Contents> {
        self.contents.as_deref().map(DecodedContents::contents)
    }
}

/// A medium's one selection, and how it answers to what the shared panes list.
pub trait Selecting {
    type Report: Findings + Clone + Send + Sync + 'static;
    type Selection: Copy + PartialEq + Send + 'static;

    fn selection(&self) -> Self::Selection;

    fn select(&mut self, selection: Self::Selection);

    /// Selects, and shows the pane with the selection's bytes.
    fn open(&mut self, selection: Self::Selection);

    /// As [`open`](Self::open), for what a search has found.
    fn open_match(&mut self, selection: Self::Selection) {
        self.open(selection);
    }

    /// As [`open`](Self::open), for a row of the comparison.
    fn open_difference(&mut self, selection: Self::Selection) {
        self.open(selection);
    }

    /// What can be typed into the go-to box.
    fn go_to_hint(&self) -> &'static str;

    /// Moves the selection, or says why not.
    fn go_to(&mut self, place: &str) -> Result<(), String>;

    /// A search from the selection on. `None` for a medium without bytes.
    fn search(&self) -> Option<Search<Self::Selection>>;

    /// Where the selection lies among the hits of a search.
    fn rank(&self) -> Rank {
        Rank::default()
    }

    fn cursor(&self) -> Cursor<Self::Selection> {
        Cursor { selection: self.selection(), rank: self.rank() }
    }

    /// `None` for a finding on something that the image does not hold.
    fn at_finding(&self, finding: usize) -> Option<Self::Selection>;

    fn is_on_finding(&self, finding: usize) -> bool;

    /// Whether the finding lies after the selection.
    fn is_before_finding(&self, finding: usize) -> bool;

    /// The first of the places of a statement.
    fn at_statement(&self, places: &<Self::Report as Findings>::Places) -> Option<Self::Selection>;

    /// The logical bytes of the sector under the cursor.
    fn selected_sector(&self) -> Option<Range<u64>>;

    /// The sectors that hold these logical bytes, or the first of them.
    fn at_bytes(&self, bytes: &Range<u64>) -> Option<Self::Selection>;

    /// One logical byte.
    fn at_byte(&self, position: u64) -> Option<Self::Selection> {
        self.at_bytes(&(position..position + 1))
    }

    /// The first byte that differs in a row of the comparison.
    fn at_difference(&self, row: usize) -> Option<Self::Selection>;

    fn is_on_difference(&self, row: usize) -> bool;

    /// The cursor, as a place in the comparison.
    fn pair_cursor(&self) -> Option<PairCursor> {
        None
    }

    /// `None` for a byte that only the other dump has.
    fn at_pair(&self, _cursor: PairCursor) -> Option<Self::Selection> {
        None
    }

    /// Adds what the report and the edits say of this dump's sector.
    fn refine_pair(&self, _place: PairPlace, _pair: &mut SectorPair) {}

    /// The selection, to come back to after a restart. `None` for the medium as a whole.
    fn kept_place(&self) -> Option<KeptPlace>;

    /// `None` if the image has no such place.
    fn at_kept_place(&self, place: KeptPlace) -> Option<Self::Selection>;

    /// The parts around the selection that can have notes, from the medium inward.
    fn note_places(&self) -> Vec<NotePlace>;

    /// The parts that have notes, in their order on the medium.
    fn noted_places(&self) -> Vec<NotePlace>;

    /// One of those parts, by its path.
    fn at_noted(&self, path: &[PartKey]) -> Option<Self::Selection>;
}

/// The views of one kind of medium.
pub trait MediumView: Selecting + 'static {
    type Pane: Copy + PartialEq + Into<Command> + serde::Serialize;
    type Command: Copy;

    /// What the medium is called in a sentence.
    const NOUN: &'static str;
    /// In the order of their tabs. The first takes the place of one that goes away.
    const PANES: &'static [Pane<Self::Pane>];
    /// What it can be searched for.
    const TERMS: &'static [TermKind] = &[TermKind::Text, TermKind::Bytes];
    /// What is hashed, for the Hashes pane to say.
    const HASHED: &'static str = "The image's files are hashed as they are, once unpacked.";
    /// Whether the views draw on what verifying leaves in the image, so that a copy with other notes needs it again.
    const KEEPS_VERIFIER_WORK: bool = false;

    /// Verifies an image of this medium, and hands provisional reports to `show`.
    fn verify(image: &Image, progress: &Progress, show: &(dyn Fn(Self::Report) + Sync)) -> Result<Self::Report>;

    fn any_report(report: Self::Report) -> Report;

    /// The command, if it is one of this medium's own.
    fn own(command: Command) -> Option<Self::Command>;

    /// Called whenever more, or less, is known.
    fn learn(&mut self, known: &Known<Self::Report>);

    /// Called every frame with the images of the other tabs.
    fn set_neighbours(&mut self, _images: &[Arc<Image>]) {}

    /// Goes on to the image that an edit has made.
    fn adopt(&mut self, ctx: &Context, image: &Image, change: Change);

    /// For the status bar.
    fn headline(&self) -> String;

    fn pane(&self) -> Pane<Self::Pane>;

    fn set_pane(&mut self, pane: Pane<Self::Pane>);

    /// Collects what its own jobs have finished.
    fn poll(&mut self, _editor: &mut Editor, _actions: &mut Actions) {}

    /// Comes before anything is drawn.
    fn begin_frame(&mut self, _ctx: &Context, _editor: &mut Editor, _actions: &mut Actions) {}

    fn show_tree(&mut self, ui: &mut Ui, actions: &mut Actions);

    /// Shows where things lie, beside any pane. `statement` is the one that is chosen in the Evidence pane.
    fn show_overview(&mut self, _ui: &mut Ui, _statement: Option<usize>) {}

    /// Brings the whole medium into the overview.
    fn fit_overview(&mut self) {}

    fn show_pane(&mut self, ui: &mut Ui, pane: Self::Pane);

    /// Where the focus goes after a jump.
    fn landing(&self) -> Landing {
        Landing { pane: HexView::id(), is_final: true }
    }

    /// Shows its dialogs, and does what its views asked for in this frame.
    fn end_frame(&mut self, _ctx: &Context, _actions: &mut Actions) {}

    /// Those of the selection.
    fn details(&self) -> Vec<Section>;

    /// The command that edits the selection, for a button below its details.
    fn edit_command(&self) -> Option<Command> {
        None
    }

    fn offer(&self, command: Self::Command) -> Offer;

    fn run(&mut self, command: Self::Command, ctx: &Context, editor: &mut Editor, actions: &mut Actions);

    fn offer_view(&self, command: ViewCommand) -> Offer;

    fn run_view(&mut self, command: ViewCommand, ctx: &Context, actions: &mut Actions);
}
