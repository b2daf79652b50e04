//! Every command, nested by who carries it out. Each is matched exhaustively there, so none can be left unhandled.

mod table;

use egui::{Context, Event, Key, KeyboardShortcut, ThemePreference};

use table::{CTRL, CTRL_SHIFT};
pub(crate) use table::{MENUS, Menu, entries};

use crate::ReportForm;
use crate::floppy::TrackForm;
use crate::gui::disc::editing::NewPart;
use crate::optical::ExportForm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    App(AppCommand),
    Shared(SharedCommand),
    Disc(DiscCommand),
    Floppy(FloppyCommand),
    Words(WordsCommand),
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
    Help,
    About,
}

/// For the workbench, whatever its medium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SharedCommand {
    Editor(EditorCommand),
    View(ViewCommand),
    Show(SharedPane),
    Charset,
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
    MatchDat,
    Extract,
    ExtractAll,
    ExportReport(ReportForm),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EditorCommand {
    SaveAs,
    Undo,
    Redo,
    Notes,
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
    ExportTrack(ExportForm),
    ExportRange,
    ExportMap,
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
    CellTime,
    ZoomToSelection,
    Revolution(Direction),
    InvalidCode(Direction),
    Difference(Direction),
    AppleMarks,
    DecodeWithMarks,
    Framing,
    NibbleValues,
    ExportTrack(TrackForm),
    ExportTrackPicture,
    ExportSurface,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordsCommand {
    Show(WordsPane),
}

/// The panes in the middle of the window that the workbench draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SharedPane {
    Files,
    Evidence,
    Differences,
    Hashes,
    Log,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DiscPane {
    Sector,
    Map,
    Subchannel,
    Density,
    LeadIn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloppyPane {
    Surface,
    Track,
    Nibbles,
    Sectors,
    Aligned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    EditorCommand => SharedCommand::Editor,
    ViewCommand => SharedCommand::View,
    SharedPane => SharedCommand::Show,
    DiscPane => DiscCommand::Show,
    ByteSwitch => DiscCommand::Switch,
    DiscEdit => DiscCommand::Edit,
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

/// Takes the keys of this frame that are shortcuts of usable commands.
pub(crate) fn pressed(ctx: &Context, is_usable: impl Fn(Command) -> bool) -> Vec<Command> {
    if ctx.memory(|memory| memory.top_modal_layer().is_some()) {
        return Vec::new();
    }
    let events = ctx.input_mut(|input| std::mem::take(&mut input.events));
    let mut commands = Vec::new();
    let mut others = Vec::new();
    for event in events {
        // The letter of a shortcut with Alt also arrives as text.
        let is_echo = matches!(event, Event::Text(_)) && !commands.is_empty();
        match command_of(ctx, &event, &is_usable) {
            Some(command) => commands.push(command),
            None if is_echo => {}
            None => others.push(event),
        }
    }
    ctx.input_mut(|input| input.events = others);
    if !commands.is_empty() {
        // Or the arrow of a shortcut would also move the focus.
        ctx.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    }
    commands
}

fn command_of(ctx: &Context, event: &Event, is_usable: impl Fn(Command) -> bool) -> Option<Command> {
    let (key, modifiers) = match *event {
        Event::Key { key, modifiers, pressed: true, .. } => (key, modifiers),
        Event::Copy => (Key::C, if ctx.input(|input| input.modifiers.shift) { CTRL_SHIFT } else { CTRL }),
        _ => return None,
    };
    if belongs_to_text(ctx, key) {
        return None;
    }
    let fits = |keys: KeyboardShortcut| keys.logical_key == key && modifiers.matches_exact(keys.modifiers);
    entries().find(|entry| fits(entry.shortcut) && is_usable(entry.command)).map(|entry| entry.command)
}

fn belongs_to_text(ctx: &Context, key: Key) -> bool {
    let is_typing = ctx.text_edit_focused();
    match key {
        Key::C => is_typing || ctx.plugin::<egui::text_selection::LabelSelectionState>().lock().has_selection(),
        Key::A | Key::Z | Key::Y | Key::W | Key::ArrowLeft | Key::ArrowRight => is_typing,
        _ => false,
    }
}
