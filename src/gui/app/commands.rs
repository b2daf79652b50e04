//! Every command, with its place in the menus and its shortcut. Menus, keys and Help all read this table.

use egui::{Context, Event, Key, KeyboardShortcut, Modifiers, ThemePreference};

use crate::ReportForm;
use crate::floppy::TrackForm;
use crate::gui::disc::editing::NewPart;
use crate::optical::ExportForm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Open,
    OpenFolder,
    OpenTypedPath,
    SampleDisc,
    SampleFloppy,
    SaveAs,
    CloseTab,
    Quit,
    Undo,
    Redo,
    EditBytes,
    Recompute(Checksum),
    EditProperties,
    Notes,
    Add(NewPart),
    AddIndex,
    AppendSector,
    Remove,
    CopyHex,
    CopyText,
    SelectSector,
    Find,
    FindNext,
    Show(Pane),
    Scrambled,
    SplitSubchannel,
    AsRepaired,
    ZoomIn,
    ZoomOut,
    ZoomToFit,
    ZoomToSelection,
    FluxDensity,
    Overlay,
    CellTime,
    Theme(ThemePreference),
    GoTo,
    Finding(Direction),
    Sector(Direction),
    Track(Direction),
    Revolution(Direction),
    InvalidCode(Direction),
    Tab(Direction),
    Focus(Direction),
    Evidence,
    AppleMarks,
    Verify,
    StopVerifying,
    Repair,
    RepairWith,
    Compare,
    StopComparing,
    MatchDat,
    Extract,
    ExtractAll,
    ExportTrack(ExportForm),
    ExportRange,
    ExportMap,
    ExportFloppyTrack(TrackForm),
    ExportTrackPicture,
    ExportSurface,
    ExportReport(ReportForm),
    Help,
    About,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    EdcAndEcc,
    Edc,
    Ecc,
    QCrc,
}

/// The views that share the middle of the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pane {
    Sector,
    Map,
    Subchannel,
    Files,
    Evidence,
    Differences,
    Hashes,
    Density,
    Structures,
    Surface,
    Track,
    Log,
}

pub(crate) struct Entry {
    pub command: Command,
    pub label: &'static str,
    pub shortcut: KeyboardShortcut,
}

pub(crate) struct Menu {
    pub title: &'static str,
    /// With a line between one group and the next.
    pub groups: &'static [&'static [Entry]],
}

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);
const ALT_SHIFT: Modifiers = ALT.plus(SHIFT);

const fn entry(command: Command, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    Entry { command, label, shortcut: KeyboardShortcut::new(modifiers, key) }
}

use Command::*;
use Direction::{Next, Previous};

/// Two entries may share a shortcut only if no document offers both.
pub(crate) const MENUS: &[Menu] = &[
    Menu {
        title: "File",
        groups: &[
            &[
                entry(Open, "Open…", CTRL, Key::O),
                entry(OpenFolder, "Open folder…", CTRL_SHIFT, Key::O),
                entry(OpenTypedPath, "Open by typing a path…", CTRL, Key::L),
            ],
            &[
                entry(SampleDisc, "Open the sample disc", CTRL_SHIFT, Key::D),
                entry(SampleFloppy, "Open the sample floppy", CTRL_SHIFT, Key::F),
            ],
            &[entry(SaveAs, "Save as…", CTRL, Key::S)],
            &[entry(CloseTab, "Close tab", CTRL, Key::W), entry(Quit, "Quit", CTRL, Key::Q)],
        ],
    },
    Menu {
        title: "Edit",
        groups: &[
            &[entry(Undo, "Undo", CTRL, Key::Z), entry(Redo, "Redo", CTRL, Key::Y)],
            &[
                entry(CopyHex, "Copy as hex", CTRL, Key::C),
                entry(CopyText, "Copy as text", CTRL_SHIFT, Key::C),
                entry(SelectSector, "Select the whole sector", CTRL, Key::A),
            ],
            &[entry(Find, "Find…", CTRL, Key::F), entry(FindNext, "Find next", PLAIN, Key::F3)],
            &[entry(EditProperties, "Edit properties…", PLAIN, Key::F2), entry(Notes, "Notes…", SHIFT, Key::F2)],
            &[
                entry(EditBytes, "Edit bytes", PLAIN, Key::F4),
                entry(Recompute(Checksum::EdcAndEcc), "Recompute EDC and ECC", PLAIN, Key::F9),
                entry(Recompute(Checksum::Edc), "Recompute EDC alone", SHIFT, Key::F9),
                entry(Recompute(Checksum::Ecc), "Recompute ECC alone", CTRL, Key::F9),
                entry(Recompute(Checksum::QCrc), "Recompute Q CRC", CTRL_SHIFT, Key::F9),
            ],
            &[
                entry(Add(NewPart::Session), "Add a session…", ALT_SHIFT, Key::S),
                entry(Add(NewPart::Track), "Add a track…", ALT_SHIFT, Key::T),
                entry(Add(NewPart::Fragment), "Add a fragment…", ALT_SHIFT, Key::G),
                entry(AddIndex, "Start an index here", ALT_SHIFT, Key::I),
                entry(AppendSector, "Append a sector", ALT_SHIFT, Key::A),
                entry(Remove, "Remove the selected part", ALT, Key::Delete),
            ],
        ],
    },
    Menu {
        title: "View",
        groups: &[
            &[
                entry(Show(Pane::Surface), "Surface", CTRL, Key::Num1),
                entry(Show(Pane::Track), "Track", CTRL, Key::Num2),
                entry(Show(Pane::Sector), "Sector", CTRL, Key::Num1),
                entry(Show(Pane::Map), "Map", CTRL, Key::Num2),
                entry(Show(Pane::Subchannel), "Subchannel", CTRL, Key::Num3),
                entry(Show(Pane::Files), "Files", CTRL, Key::Num4),
                entry(Show(Pane::Density), "Density", CTRL, Key::Num5),
                entry(Show(Pane::Structures), "Disc structures", CTRL, Key::Num6),
                entry(Show(Pane::Evidence), "Evidence", CTRL, Key::Num7),
                entry(Show(Pane::Differences), "Differences", CTRL, Key::Num8),
                entry(Show(Pane::Log), "Log", CTRL, Key::Num9),
            ],
            &[
                entry(Scrambled, "Scrambled, as on the disc", ALT, Key::S),
                entry(SplitSubchannel, "Subchannel split into P to W", ALT, Key::Q),
                entry(AsRepaired, "Wrong bytes as they should be", ALT, Key::R),
            ],
            &[
                entry(FluxDensity, "Surface by flux density", ALT, Key::F),
                entry(Overlay, "Overlay the revolutions", ALT, Key::O),
                entry(CellTime, "Set the cell time", ALT, Key::B),
            ],
            &[
                entry(ZoomIn, "Zoom in", ALT, Key::ArrowUp),
                entry(ZoomOut, "Zoom out", ALT, Key::ArrowDown),
                entry(ZoomToFit, "Zoom to fit", ALT, Key::Num0),
                entry(ZoomToSelection, "Zoom to the selection", ALT, Key::Z),
            ],
            &[
                entry(Theme(ThemePreference::Light), "Light", ALT, Key::L),
                entry(Theme(ThemePreference::Dark), "Dark", ALT, Key::D),
                entry(Theme(ThemePreference::System), "As the system", ALT, Key::Y),
            ],
        ],
    },
    Menu {
        title: "Go",
        groups: &[
            &[entry(GoTo, "Go to…", CTRL, Key::G), entry(Evidence, "Evidence for the verdict", PLAIN, Key::F7)],
            &[
                entry(Finding(Next), "Next finding", PLAIN, Key::F8),
                entry(Finding(Previous), "Previous finding", SHIFT, Key::F8),
                entry(InvalidCode(Next), "Next invalid code", PLAIN, Key::F4),
                entry(InvalidCode(Previous), "Previous invalid code", SHIFT, Key::F4),
            ],
            &[
                entry(Sector(Next), "Next sector", ALT, Key::ArrowRight),
                entry(Sector(Previous), "Previous sector", ALT, Key::ArrowLeft),
                entry(Track(Next), "Next track", ALT_SHIFT, Key::ArrowRight),
                entry(Track(Previous), "Previous track", ALT_SHIFT, Key::ArrowLeft),
                entry(Revolution(Next), "Next revolution", ALT, Key::PageDown),
                entry(Revolution(Previous), "Previous revolution", ALT, Key::PageUp),
            ],
            &[
                entry(Focus(Next), "Next pane", PLAIN, Key::F6),
                entry(Focus(Previous), "Previous pane", SHIFT, Key::F6),
                entry(Tab(Next), "Next tab", CTRL, Key::PageDown),
                entry(Tab(Previous), "Previous tab", CTRL, Key::PageUp),
            ],
        ],
    },
    Menu {
        title: "Tools",
        groups: &[
            &[entry(Verify, "Verify again", PLAIN, Key::F5), entry(StopVerifying, "Stop verifying", SHIFT, Key::F5)],
            &[
                entry(Repair, "Repair…", CTRL, Key::R),
                entry(RepairWith, "Repair with other dumps…", CTRL_SHIFT, Key::R),
            ],
            &[
                entry(Compare, "Compare with another dump…", CTRL, Key::K),
                entry(StopComparing, "Stop comparing", CTRL_SHIFT, Key::K),
            ],
            &[
                entry(Show(Pane::Hashes), "Hashes", CTRL, Key::H),
                entry(MatchDat, "Match against a DAT…", CTRL_SHIFT, Key::H),
            ],
            &[entry(AppleMarks, "Apple II marks…", CTRL, Key::M)],
        ],
    },
    Menu {
        title: "Export",
        groups: &[
            &[
                entry(ExportTrack(ExportForm::Raw), "Track as raw sectors…", ALT, Key::Num1),
                entry(ExportTrack(ExportForm::Data), "Track as user data…", ALT, Key::Num2),
                entry(ExportTrack(ExportForm::Wav), "Track as WAV…", ALT, Key::Num3),
                entry(ExportTrack(ExportForm::Subchannel), "Track's subchannel…", ALT, Key::Num4),
                entry(ExportRange, "Range of sectors…", CTRL, Key::E),
            ],
            &[
                entry(Extract, "Selected file or folder…", ALT, Key::X),
                entry(ExtractAll, "All files…", ALT_SHIFT, Key::X),
            ],
            &[entry(ExportMap, "Map as PNG…", ALT, Key::M)],
            &[
                entry(ExportFloppyTrack(TrackForm::Flux), "Track as flux timings (CSV)…", ALT, Key::Num1),
                entry(ExportFloppyTrack(TrackForm::Bits), "Track as bit cells…", ALT, Key::Num2),
                entry(ExportFloppyTrack(TrackForm::Nibbles), "Track as nibbles…", ALT, Key::Num3),
                entry(ExportFloppyTrack(TrackForm::Sectors), "Track as sector data…", ALT, Key::Num4),
            ],
            &[
                entry(ExportTrackPicture, "Track as PNG…", ALT, Key::P),
                entry(ExportSurface, "Surface as PNG…", ALT, Key::M),
            ],
            &[
                entry(ExportReport(ReportForm::Text), "Report as text…", ALT, Key::T),
                entry(ExportReport(ReportForm::Json), "Report as JSON…", ALT, Key::J),
                entry(ExportReport(ReportForm::Csv), "Report as CSV…", ALT, Key::V),
            ],
        ],
    },
    Menu {
        title: "Help",
        groups: &[&[
            entry(Help, "Shortcuts and colours", PLAIN, Key::F1),
            entry(About, "About Sectorscope", SHIFT, Key::F1),
        ]],
    },
];

impl Menu {
    pub fn entries(&self) -> impl Iterator<Item = &'static Entry> + use<> {
        self.groups.iter().copied().flatten()
    }
}

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    MENUS.iter().flat_map(Menu::entries)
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
    let has_marked_text = ctx.plugin::<egui::text_selection::LabelSelectionState>().lock().has_selection();
    let is_typing = ctx.text_edit_focused();
    let belongs_to_text = |key| match key {
        Key::C => is_typing || has_marked_text,
        Key::A | Key::Z | Key::Y | Key::W | Key::ArrowLeft | Key::ArrowRight => is_typing,
        _ => false,
    };
    let (mut events, held) = ctx.input_mut(|input| (std::mem::take(&mut input.events), input.modifiers));
    let mut commands = Vec::new();
    events.retain(|event| {
        let (key, modifiers) = match *event {
            Event::Key { key, modifiers, pressed: true, .. } => (key, modifiers),
            Event::Copy => (Key::C, if held.shift { CTRL_SHIFT } else { CTRL }),
            // The letter of a shortcut with Alt also arrives as text.
            Event::Text(_) => return commands.is_empty(),
            _ => return true,
        };
        let fits = |keys: KeyboardShortcut| keys.logical_key == key && modifiers.matches_exact(keys.modifiers);
        let found = entries().find(|entry| fits(entry.shortcut) && is_usable(entry.command));
        let found = found.filter(|_| !belongs_to_text(key));
        commands.extend(found.map(|entry| entry.command));
        found.is_none()
    });
    ctx.input_mut(|input| input.events = events);
    if !commands.is_empty() {
        // Or the arrow of a shortcut would also move the focus.
        ctx.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    }
    commands
}
