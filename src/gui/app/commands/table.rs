//! Each command's place in the menus, and its shortcut. Menus, keys and Help all read this table.

use egui::{Key, KeyboardShortcut, Modifiers, ThemePreference};

use super::Direction::{Next, Previous};
use super::{
    AppCommand, AudioCommand, ByteSwitch, Checksum, CollectionCommand, Command, DiscCommand, DiscEdit, DiscPane,
    EditorCommand, FindingsCommand, FloppyCommand, FloppyEdit, FloppyPane, LayoutCommand, SharedCommand, SharedPane,
    ViewCommand, WordsCommand, WordsPane,
};
use crate::ReportForm;
use crate::floppy::TrackForm;
use crate::gui::disc::editing::NewPart;
use crate::gui::widgets::regions::Region;
use crate::image::table::{Sheet, TableForm};
use crate::optical::ExportForm;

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
pub(super) const CTRL: Modifiers = Modifiers::COMMAND;
pub(super) const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);
const ALT_SHIFT: Modifiers = ALT.plus(SHIFT);

const fn entry(command: Command, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    Entry { command, label, shortcut: KeyboardShortcut::new(modifiers, key) }
}

const fn app(command: AppCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    entry(Command::App(command), label, modifiers, key)
}

const fn shared(command: SharedCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    entry(Command::Shared(command), label, modifiers, key)
}

const fn editor(command: EditorCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    shared(SharedCommand::Editor(command), label, modifiers, key)
}

const fn layout(command: LayoutCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    app(AppCommand::Layout(command), label, modifiers, key)
}

const fn findings(command: FindingsCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    shared(SharedCommand::Findings(command), label, modifiers, key)
}

const fn view(command: ViewCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    shared(SharedCommand::View(command), label, modifiers, key)
}

const fn disc(command: DiscCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    entry(Command::Disc(command), label, modifiers, key)
}

const fn switch(command: ByteSwitch, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    disc(DiscCommand::Switch(command), label, modifiers, key)
}

const fn edit(command: DiscEdit, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    disc(DiscCommand::Edit(command), label, modifiers, key)
}

const fn floppy(command: FloppyCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    entry(Command::Floppy(command), label, modifiers, key)
}

const fn mend(command: FloppyEdit, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    floppy(FloppyCommand::Edit(command), label, modifiers, key)
}

const fn words(command: WordsCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    entry(Command::Words(command), label, modifiers, key)
}

const fn collection(command: CollectionCommand, label: &'static str, modifiers: Modifiers, key: Key) -> Entry {
    entry(Command::Collection(command), label, modifiers, key)
}

/// Two entries may share a shortcut only if no document offers both.
pub(crate) const MENUS: &[Menu] = &[
    Menu {
        title: "File",
        groups: &[
            &[
                app(AppCommand::Open, "Open…", CTRL, Key::O),
                app(AppCommand::OpenFolder, "Open folder…", CTRL_SHIFT, Key::O),
                app(AppCommand::OpenTypedPath, "Open by typing a path…", CTRL, Key::L),
            ],
            &[
                app(AppCommand::SampleDisc, "Open the sample disc", CTRL_SHIFT, Key::D),
                app(AppCommand::SampleFloppy, "Open the sample floppy", CTRL_SHIFT, Key::F),
            ],
            &[editor(EditorCommand::SaveAs, "Save as…", CTRL, Key::S)],
            &[app(AppCommand::CloseTab, "Close tab", CTRL, Key::W), app(AppCommand::Quit, "Quit", CTRL, Key::Q)],
        ],
    },
    Menu {
        title: "Edit",
        groups: &[
            &[editor(EditorCommand::Undo, "Undo", CTRL, Key::Z), editor(EditorCommand::Redo, "Redo", CTRL, Key::Y)],
            &[
                view(ViewCommand::CopyHex, "Copy as hex", CTRL, Key::C),
                view(ViewCommand::CopyText, "Copy as text", CTRL_SHIFT, Key::C),
                view(ViewCommand::SelectSector, "Select the whole sector", CTRL, Key::A),
                shared(SharedCommand::OtherColumn, "Switch between hex and text", CTRL, Key::I),
            ],
            &[
                findings(FindingsCommand::Copy, "Copy the selected findings", ALT_SHIFT, Key::C),
                findings(FindingsCommand::SelectAll, "Select all findings", CTRL_SHIFT, Key::A),
            ],
            &[
                shared(SharedCommand::Find, "Find…", CTRL, Key::F),
                shared(SharedCommand::FindNext, "Find next", PLAIN, Key::F3),
                shared(SharedCommand::FindPrevious, "Find previous", SHIFT, Key::F3),
            ],
            &[
                edit(DiscEdit::Properties, "Edit properties…", PLAIN, Key::F2),
                editor(EditorCommand::Notes, "Notes…", SHIFT, Key::F2),
            ],
            &[
                edit(DiscEdit::Bytes, "Edit bytes", PLAIN, Key::F4),
                edit(DiscEdit::Recompute(Checksum::EdcAndEcc), "Recompute EDC and ECC", PLAIN, Key::F9),
                edit(DiscEdit::Recompute(Checksum::Edc), "Recompute EDC alone", SHIFT, Key::F9),
                edit(DiscEdit::Recompute(Checksum::Ecc), "Recompute ECC alone", CTRL, Key::F9),
                edit(DiscEdit::Recompute(Checksum::QCrc), "Recompute Q CRC", CTRL_SHIFT, Key::F9),
            ],
            &[
                mend(FloppyEdit::Bytes, "Edit bytes", CTRL, Key::E),
                mend(FloppyEdit::Signal, "Edit the code, cells or transitions…", PLAIN, Key::F2),
                mend(FloppyEdit::ProbableReading, "Accept a probable reading…", CTRL, Key::P),
                mend(FloppyEdit::RewriteChecksum, "Rewrite the checksum", PLAIN, Key::F9),
            ],
            &[
                mend(FloppyEdit::Clock, "Decode the track at this cell time", CTRL, Key::B),
                mend(FloppyEdit::DetectedClock, "Decode the track at the detected cell time", CTRL_SHIFT, Key::B),
            ],
            &[
                edit(DiscEdit::Add(NewPart::Session), "Add a session…", ALT_SHIFT, Key::S),
                edit(DiscEdit::Add(NewPart::Track), "Add a track…", ALT_SHIFT, Key::T),
                edit(DiscEdit::Add(NewPart::Fragment), "Add a fragment…", ALT_SHIFT, Key::G),
                edit(DiscEdit::AddIndex, "Start an index here", ALT_SHIFT, Key::I),
                edit(DiscEdit::AppendSector, "Append a sector", ALT_SHIFT, Key::A),
                edit(DiscEdit::Remove, "Remove the selected part", ALT, Key::Delete),
            ],
        ],
    },
    Menu {
        title: "View",
        groups: &[
            &[
                floppy(FloppyCommand::Show(FloppyPane::Surface), "Surface", CTRL, Key::Num1),
                floppy(FloppyCommand::Show(FloppyPane::Track), "Track", CTRL, Key::Num2),
                floppy(FloppyCommand::Show(FloppyPane::Nibbles), "Nibbles", CTRL, Key::Num3),
                floppy(FloppyCommand::Show(FloppyPane::Sectors), "Sectors", CTRL, Key::Num5),
                words(WordsCommand::Show(WordsPane::Words), "Words", CTRL, Key::Num1),
                disc(DiscCommand::Show(DiscPane::Sector), "Sector", CTRL, Key::Num1),
                disc(DiscCommand::Show(DiscPane::Map), "Map", CTRL, Key::Num2),
                disc(DiscCommand::Show(DiscPane::Subchannel), "Subchannel", CTRL, Key::Num3),
                disc(DiscCommand::Show(DiscPane::Waveform), "Waveform", ALT, Key::W),
                shared(SharedCommand::Show(SharedPane::Files), "Files", CTRL, Key::Num4),
                disc(DiscCommand::Show(DiscPane::Density), "Density", CTRL, Key::Num5),
                disc(DiscCommand::Show(DiscPane::LeadIn), "Disc structures", CTRL, Key::Num6),
                floppy(FloppyCommand::Show(FloppyPane::Aligned), "Aligned", CTRL, Key::Num6),
                shared(SharedCommand::Show(SharedPane::Evidence), "Evidence", CTRL, Key::Num7),
                shared(SharedCommand::Show(SharedPane::Differences), "Differences", CTRL, Key::Num8),
                shared(SharedCommand::Show(SharedPane::Log), "Log", CTRL, Key::Num9),
                shared(SharedCommand::Show(SharedPane::Notes), "Notes", CTRL, Key::N),
                shared(SharedCommand::Show(SharedPane::Provenance), "Provenance", CTRL_SHIFT, Key::N),
            ],
            &[
                switch(ByteSwitch::Scrambled, "Scrambled, as on the disc", ALT, Key::S),
                switch(ByteSwitch::SplitSubchannel, "Subchannel split into P to W", ALT, Key::Q),
                switch(ByteSwitch::AsRepaired, "Wrong bytes as they should be", ALT, Key::R),
                switch(ByteSwitch::UserData, "User data alone", ALT, Key::U),
                shared(SharedCommand::Charset, "Character set…", ALT, Key::C),
            ],
            &[
                floppy(FloppyCommand::FluxDensity, "Surface by flux", ALT, Key::F),
                floppy(FloppyCommand::ColourByFile, "Surface by file", ALT, Key::I),
                floppy(FloppyCommand::Overlay, "Overlay the revolutions", ALT, Key::O),
                floppy(FloppyCommand::BelievedCells, "Cells as reconstructed", ALT_SHIFT, Key::B),
                floppy(FloppyCommand::CellTime, "Set the cell time", ALT, Key::B),
                floppy(FloppyCommand::Framing, "Framing of the nibbles…", ALT, Key::N),
                floppy(FloppyCommand::NibbleValues, "Nibbles as their values", ALT_SHIFT, Key::N),
                app(AppCommand::HexNumbers, "Numbers in hex", ALT, Key::H),
            ],
            &[
                collection(CollectionCommand::Show(Sheet::Images), "Images", CTRL, Key::Num1),
                collection(CollectionCommand::Show(Sheet::MissingGames), "Missing games", CTRL, Key::Num2),
                collection(CollectionCommand::SortByNextColumn, "Sort by the next column", ALT, Key::S),
                collection(CollectionCommand::ReverseOrder, "Reverse the order", ALT, Key::R),
                collection(CollectionCommand::ClearFilters, "Show all rows", ALT, Key::U),
            ],
            &[
                view(ViewCommand::ZoomIn, "Zoom in", ALT, Key::ArrowUp),
                view(ViewCommand::ZoomOut, "Zoom out", ALT, Key::ArrowDown),
                view(ViewCommand::ZoomToFit, "Zoom to fit", ALT, Key::Num0),
                floppy(FloppyCommand::ZoomToSelection, "Zoom to the selection", ALT, Key::Z),
                disc(DiscCommand::Audio(AudioCommand::ZoomToSelection), "Zoom to the selected audio", ALT, Key::Z),
            ],
            &[
                app(AppCommand::Theme(ThemePreference::Light), "Light", ALT, Key::L),
                app(AppCommand::Theme(ThemePreference::Dark), "Dark", ALT, Key::D),
                app(AppCommand::Theme(ThemePreference::System), "As the system", ALT, Key::Y),
            ],
        ],
    },
    Menu {
        title: "Go",
        groups: &[
            &[
                app(AppCommand::GoTo, "Go to…", CTRL, Key::G),
                shared(SharedCommand::Evidence, "Evidence for the verdict", PLAIN, Key::F7),
            ],
            &[
                shared(SharedCommand::Finding(Next), "Next finding", PLAIN, Key::F8),
                shared(SharedCommand::Finding(Previous), "Previous finding", SHIFT, Key::F8),
                findings(FindingsCommand::Open, "Bytes of the finding", CTRL, Key::F8),
                floppy(FloppyCommand::InvalidCode(Next), "Next invalid code", PLAIN, Key::F4),
                floppy(FloppyCommand::InvalidCode(Previous), "Previous invalid code", SHIFT, Key::F4),
                floppy(FloppyCommand::Difference(Next), "Next difference", PLAIN, Key::F12),
                floppy(FloppyCommand::Difference(Previous), "Previous difference", SHIFT, Key::F12),
                shared(SharedCommand::DifferingBytes(Next), "Next differing bytes", CTRL, Key::F12),
                shared(SharedCommand::DifferingBytes(Previous), "Previous differing bytes", CTRL_SHIFT, Key::F12),
            ],
            &[
                view(ViewCommand::Sector(Next), "Next sector", ALT, Key::ArrowRight),
                view(ViewCommand::Sector(Previous), "Previous sector", ALT, Key::ArrowLeft),
                view(ViewCommand::Track(Next), "Next track", ALT_SHIFT, Key::ArrowRight),
                view(ViewCommand::Track(Previous), "Previous track", ALT_SHIFT, Key::ArrowLeft),
                floppy(FloppyCommand::Revolution(Next), "Next revolution", ALT, Key::PageDown),
                floppy(FloppyCommand::Revolution(Previous), "Previous revolution", ALT, Key::PageUp),
            ],
            &[
                app(AppCommand::Focus(Next), "Next pane", PLAIN, Key::F6),
                app(AppCommand::Focus(Previous), "Previous pane", SHIFT, Key::F6),
                app(AppCommand::Tab(Next), "Next tab", CTRL, Key::PageDown),
                app(AppCommand::Tab(Previous), "Previous tab", CTRL, Key::PageUp),
            ],
        ],
    },
    Menu {
        title: "Tools",
        groups: &[
            &[
                shared(SharedCommand::Verify, "Verify again", PLAIN, Key::F5),
                shared(SharedCommand::StopVerifying, "Stop verifying", SHIFT, Key::F5),
            ],
            &[disc(DiscCommand::Audio(AudioCommand::Play), "Play or stop", ALT, Key::P)],
            &[
                shared(SharedCommand::Repair, "Repair…", CTRL, Key::R),
                shared(SharedCommand::RepairWith, "Repair with other dumps…", CTRL_SHIFT, Key::R),
            ],
            &[
                shared(SharedCommand::Compare, "Compare with another dump…", CTRL, Key::K),
                shared(SharedCommand::StopComparing, "Stop comparing", CTRL_SHIFT, Key::K),
            ],
            &[
                shared(SharedCommand::Show(SharedPane::Hashes), "Hashes", CTRL, Key::H),
                shared(SharedCommand::MatchDat, "Match against a DAT…", CTRL_SHIFT, Key::H),
                shared(SharedCommand::CopyRoms, "Copy hashes as <rom> lines", ALT_SHIFT, Key::H),
                collection(CollectionCommand::ForgetDats, "Forget the DATs", CTRL_SHIFT, Key::K),
            ],
            &[
                floppy(FloppyCommand::AppleMarks, "Apple II marks…", CTRL, Key::M),
                floppy(FloppyCommand::DecodeWithMarks, "Decode with the track's marks", CTRL_SHIFT, Key::M),
            ],
        ],
    },
    Menu {
        title: "Export",
        groups: &[
            &[
                shared(SharedCommand::ExportTracks, "All tracks…", ALT, Key::Num5),
                shared(SharedCommand::ExportFindings, "Sectors of the selected findings…", ALT, Key::Num6),
            ],
            &[
                disc(DiscCommand::ExportTrack(ExportForm::Raw), "Track as raw sectors…", ALT, Key::Num1),
                disc(DiscCommand::ExportTrack(ExportForm::Data), "Track as user data…", ALT, Key::Num2),
                disc(DiscCommand::ExportTrack(ExportForm::Wav), "Track as WAV…", ALT, Key::Num3),
                disc(DiscCommand::ExportTrack(ExportForm::Subchannel), "Track's subchannel…", ALT, Key::Num4),
                disc(DiscCommand::ExportRange, "Range of sectors…", CTRL, Key::E),
            ],
            &[
                shared(SharedCommand::Extract, "Selected files or folders…", ALT, Key::X),
                shared(SharedCommand::ExtractAll, "All files…", ALT_SHIFT, Key::X),
            ],
            &[disc(DiscCommand::ExportMap, "Map as PNG…", ALT, Key::M)],
            &[
                floppy(FloppyCommand::ExportTrack(TrackForm::Flux), "Track as flux timings (CSV)…", ALT, Key::Num1),
                floppy(FloppyCommand::ExportTrack(TrackForm::Bits), "Track as bit cells…", ALT, Key::Num2),
                floppy(FloppyCommand::ExportTrack(TrackForm::Nibbles), "Track as nibbles…", ALT, Key::Num3),
                floppy(FloppyCommand::ExportTrack(TrackForm::Sectors), "Track as sector data…", ALT, Key::Num4),
            ],
            &[
                floppy(FloppyCommand::ExportTrackPicture, "Track as PNG…", ALT, Key::P),
                floppy(FloppyCommand::ExportSurface, "Surface as PNG…", ALT, Key::M),
            ],
            &[
                shared(SharedCommand::ExportReport(ReportForm::Html), "Report as HTML…", ALT, Key::Num7),
                shared(SharedCommand::ExportReport(ReportForm::FullText), "Report as text…", ALT, Key::T),
                shared(SharedCommand::ExportReport(ReportForm::Json), "Report as JSON…", ALT, Key::J),
                shared(SharedCommand::ExportReport(ReportForm::Csv), "Report as CSV…", ALT, Key::V),
            ],
            &[
                collection(CollectionCommand::Export(TableForm::Csv), "Table as CSV…", ALT, Key::V),
                collection(CollectionCommand::Export(TableForm::Json), "Table as JSON…", ALT, Key::J),
                collection(CollectionCommand::Export(TableForm::Dat), "Table as a DAT…", ALT, Key::T),
            ],
        ],
    },
    Menu {
        title: "Window",
        groups: &[
            &[
                layout(LayoutCommand::Toggle(Region::Structure), "Show the tree", CTRL, Key::T),
                layout(LayoutCommand::Toggle(Region::Findings), "Show the findings", CTRL, Key::J),
                layout(LayoutCommand::Toggle(Region::Details), "Show the details", CTRL, Key::D),
            ],
            &[
                layout(LayoutCommand::Fill, "Fill the window with this pane", PLAIN, Key::F11),
                layout(LayoutCommand::Reset, "Reset the layout", SHIFT, Key::F11),
            ],
            &[
                findings(FindingsCommand::OnlyThisKind, "Only findings of this kind", ALT, Key::K),
                findings(FindingsCommand::Unfilter, "Clear the filters", ALT_SHIFT, Key::K),
            ],
        ],
    },
    Menu {
        title: "Help",
        groups: &[&[
            app(AppCommand::Help, "Shortcuts and colours", PLAIN, Key::F1),
            app(AppCommand::About, "About Sectorscope", SHIFT, Key::F1),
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
