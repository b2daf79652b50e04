//! Every command, nested by who carries it out. Each is matched exhaustively there, so none can be left unhandled.

mod keys;
mod table;

use egui::{Context, ThemePreference};
use serde::Serialize;

pub(crate) use keys::take_shortcuts;
pub(crate) use table::{MENUS, Menu, entries};

use crate::ReportForm;
use crate::floppy::TrackForm;
use crate::gui::disc::editing::NewPart;
use crate::gui::widgets::regions::Region;
use crate::image::table::{Sheet, TableForm};
use crate::optical::ExportForm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    App(AppCommand),
    Shared(SharedCommand),
    Disc(DiscCommand),
    Floppy(FloppyCommand),
    Words(WordsCommand),
    Collection(CollectionCommand),
}

/// For the window as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AppCommand {
    Open,
    OpenFolder,
    OpenTypedPath,
    SampleDisc,
    SampleFloppy,
    CloseTab,
    Quit,
    Theme(ThemePreference),
    HexNumbers,
    GoTo,
    Tab(Direction),
    Focus(Direction),
    Layout(LayoutCommand),
    Help,
    About,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LayoutCommand {
    Toggle(Region),
    Fill,
    Reset,
}

/// For the workbench, whatever its medium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SharedCommand {
    Editor(EditorCommand),
    View(ViewCommand),
    Show(SharedPane),
    Findings(FindingsCommand),
    Charset,
    OtherColumn,
    Find,
    FindNext,
    FindPrevious,
    Finding(Direction),
    Evidence,
    Verify,
    StopVerifying,
    Repair,
    RepairWith,
    Compare,
    StopComparing,
    DifferingBytes(Direction),
    MatchDat,
    CopyRoms,
    Extract,
    ExtractAll,
    ExportTracks,
    ExportFindings,
    ExportReport(ReportForm),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EditorCommand {
    SaveAs,
    Undo,
    Redo,
    Notes,
}

/// For the table of findings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FindingsCommand {
    Open,
    Copy,
    SelectAll,
    OnlyThisKind,
    Unfilter,
}

/// What each medium does in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ViewCommand {
    CopyHex,
    CopyText,
    SelectSector,
    ZoomIn,
    ZoomOut,
    ZoomToFit,
    Sector(Direction),
    Track(Direction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DiscCommand {
    Show(DiscPane),
    Switch(ByteSwitch),
    Edit(DiscEdit),
    Audio(AudioCommand),
    ExportTrack(ExportForm),
    ExportRange,
    ExportMap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AudioCommand {
    /// Or stop, while something plays.
    Play,
    ZoomToSelection,
}

/// The ways of showing a CD's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteSwitch {
    Scrambled,
    SplitSubchannel,
    AsRepaired,
    UserData,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DiscEdit {
    Bytes,
    Recompute(Checksum),
    Properties,
    Add(NewPart),
    AddIndex,
    AppendSector,
    Remove,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    EdcAndEcc,
    Edc,
    Ecc,
    QCrc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloppyCommand {
    Show(FloppyPane),
    FluxDensity,
    ColourByFile,
    Overlay,
    BelievedCells,
    CellTime,
    ZoomToSelection,
    Revolution(Direction),
    InvalidCode(Direction),
    Difference(Direction),
    AppleMarks,
    DecodeWithMarks,
    Framing,
    NibbleValues,
    Edit(FloppyEdit),
    ExportTrack(TrackForm),
    ExportTrackPicture,
    ExportSurface,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloppyEdit {
    Bytes,
    Signal,
    ProbableReading,
    RewriteChecksum,
    Clock,
    DetectedClock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordsCommand {
    Show(WordsPane),
}

/// For the table of a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CollectionCommand {
    Show(Sheet),
    SortByNextColumn,
    ReverseOrder,
    ClearFilters,
    ForgetDats,
    Export(TableForm),
}

/// The panes in the middle of the window that the workbench draws. The settings know every pane by its variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum SharedPane {
    Files,
    Evidence,
    Differences,
    Hashes,
    Notes,
    Provenance,
    Log,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum DiscPane {
    Sector,
    Map,
    Subchannel,
    Waveform,
    Density,
    LeadIn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum FloppyPane {
    Surface,
    Track,
    Nibbles,
    Sectors,
    Aligned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum WordsPane {
    Words,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Next,
    Previous,
}

impl Direction {
    /// The neighbour of `position` among `count`, going round at the ends.
    pub fn step(self, position: usize, count: usize) -> usize {
        (position + if self == Self::Next { 1 } else { count.max(1) - 1 }) % count.max(1)
    }
}

/// Lets each nested kind stand wherever a [`Command`] is taken. A pane stands for the command that shows it.
macro_rules! nested {
    ($($kind:ty => $wrap:path),* $(,)?) => {$(
        impl From<$kind> for Command {
            fn from(inner: $kind) -> Self {
                $wrap(inner).into()
            }
        }

        impl From<$kind> for super::action::Action {
            fn from(inner: $kind) -> Self {
                Self::Command(inner.into())
            }
        }
    )*};
}

nested! {
    AppCommand => Command::App,
    SharedCommand => Command::Shared,
    DiscCommand => Command::Disc,
    FloppyCommand => Command::Floppy,
    WordsCommand => Command::Words,
    LayoutCommand => AppCommand::Layout,
    CollectionCommand => Command::Collection,
    EditorCommand => SharedCommand::Editor,
    FindingsCommand => SharedCommand::Findings,
    ViewCommand => SharedCommand::View,
    SharedPane => SharedCommand::Show,
    DiscPane => DiscCommand::Show,
    ByteSwitch => DiscCommand::Switch,
    DiscEdit => DiscCommand::Edit,
    AudioCommand => DiscCommand::Audio,
    FloppyEdit => FloppyCommand::Edit,
    FloppyPane => FloppyCommand::Show,
    WordsPane => WordsCommand::Show,
}

impl Command {
    pub fn label(self) -> &'static str {
        entries().find(|entry| entry.command == self).map_or("", |entry| entry.label)
    }

    /// Its shortcut, as this system writes it.
    pub fn keys(self, ctx: &Context) -> String {
        let shortcut = entries().find(|entry| entry.command == self).map(|entry| entry.shortcut);
        shortcut.map_or_else(String::new, |keys| keys.format(&egui::ModifierNames::NAMES, ctx.os().is_mac()))
    }
}
