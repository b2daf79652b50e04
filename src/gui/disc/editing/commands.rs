//! The commands that change a disc, and how its views follow.

use egui::{Context, Frame, Margin, Ui};

use super::{Addition, MediumForm, Properties, SessionForm, TrackForm, Typed, Typing};
use crate::Image;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Checksum, Command, Pane};
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use crate::gui::disc::scene::Selection;
use crate::gui::disc::tree::Node;
use crate::gui::disc::{DiscDocument, Request, start_verifying};
use crate::gui::widgets::hex::HexView;
use crate::gui::widgets::style::Palette;
use crate::gui::workbench::editor::{self, Change, NotePlace, Problem};
use crate::optical::{Disc, EditError, Parts, Sector, SectorType, Span};
use crate::present::palette::Ink;
use crate::present::text::{counted, grouped};

/// Sectors whose checksums are recomputed between two frames.
const MAX_RECOMPUTED: u32 = 2000;

impl Checksum {
    fn parts(self) -> Parts {
        match self {
            Self::Edc => Parts::EDC,
            Self::Ecc => Parts::ECC_P | Parts::ECC_Q,
            Self::EdcAndEcc => Self::Edc.parts() | Self::Ecc.parts(),
            Self::QCrc => Parts::SUB_Q,
        }
    }
}

impl DiscDocument {
    pub(crate) fn offer_of_edit(&self, command: Command) -> Offer {
        use Command::*;
        let (disc, track) = (&self.scene.disc, self.scene.track());
        match command {
            Recompute(_) | AddIndex if !disc.medium().has_cd_sectors() => Offer::Hidden,
            Recompute(_) if self.edited_span().len() > MAX_RECOMPUTED => {
                Offer::Disabled(format!("Select at most {} sectors", grouped(MAX_RECOMPUTED)))
            }
            Add(_) | AddIndex | AppendSector | Recompute(_) | EditBytes if track.is_none() => {
                Offer::Disabled("No track is selected".into())
            }
            AddIndex if track.is_some_and(|track| self.scene.selection.lba() <= track.start()) => {
                Offer::Disabled("Select a sector after the start of index 1".into())
            }
            Remove => Offer::unless(match self.scene.selection.node {
                None | Some(Node::Disc) => Some("Select a session, track, index or fragment in the tree"),
                Some(Node::Index { index: 0 | 1, .. }) => Some("Indices 0 and 1 follow from the track start"),
                Some(_) => None,
            }),
            EditBytes => Offer::Checked(self.typing.is_some()),
            EditProperties | Add(_) | AddIndex | AppendSector | Recompute(_) => Offer::Enabled,
            _ => self.editor.offer(command),
        }
    }

    pub(crate) fn carry_out_edit(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        self.typing.iter_mut().for_each(|typing| typing.half_done = None);
        let outcome = match command {
            Command::AddIndex => self.add_index(),
            Command::AppendSector => self.append_sector(),
            Command::Remove => self.remove(actions),
            Command::Recompute(checksum) => self.recompute(checksum, actions),
            _ => return self.ask_about_edit(command, ctx, actions),
        };
        outcome.unwrap_or_else(|problem| actions.push(Notice::warning(format!("Nothing was changed: {problem}"))));
        self.follow_edits(ctx);
    }

    fn ask_about_edit(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        match command {
            Command::EditBytes => self.switch_typing(ctx),
            Command::EditProperties => self.ask_for_properties(),
            Command::Add(part) => self.editor.ask(Addition::new(part, &self.scene.disc, self.scene.selection.lba())),
            _ => self.editor.run(command, self.note_places(), actions),
        }
        self.follow_edits(ctx);
    }

    /// Shows the editor's current disc, and verifies it if need be.
    pub(crate) fn follow_edits(&mut self, ctx: &Context) {
        let Some((Image::Disc(disc), change)) = self.editor.take_change() else { return };
        let (selection, keeps_medium) = (self.scene.selection, disc.medium() == self.scene.disc.medium());
        let is_on_disc = [selection.anchor, selection.cursor].iter().all(|end| disc.track_at(end.lba).is_some());
        self.scene.selection = match selection.node {
            None if is_on_disc && keeps_medium => selection,
            Some(node) if !node.span(&disc).is_empty() => node.selection(&disc),
            _ => Node::Disc.selection(&disc),
        };
        if disc.span() != self.scene.disc.span() {
            self.strip.fit();
        }
        self.scene.disc = disc.into();
        if change == Change::Content {
            self.renew_tools(ctx);
            self.set_report(None);
            self.verification = start_verifying(ctx, &self.scene);
        }
        if !self.offer_of(Command::Show(self.pane)).is_usable() || !self.tools.has_tab(self.pane) {
            self.pane = Pane::Sector;
        }
        ctx.request_repaint();
    }

    fn ask_for_properties(&mut self) {
        let (disc, lba) = (&self.scene.disc, self.scene.selection.lba());
        let (session, track) = match self.scene.selection.node {
            Some(Node::Disc) => (None, None),
            Some(Node::Session(number)) => (disc.session(number), None),
            Some(Node::Track(number)) => (None, disc.track(number)),
            _ => (None, disc.track_at(lba)),
        };
        match (session, track) {
            (Some(session), _) => self.editor.ask(Properties::new(SessionForm::of(disc, session))),
            (_, Some(track)) => self.editor.ask(Properties::new(TrackForm::of(disc, track))),
            _ => self.editor.ask(Properties::new(MediumForm::of(disc))),
        }
    }

    fn note_places(&self) -> Vec<NotePlace> {
        let disc = &self.scene.disc;
        let place = |node: Node| match node {
            Node::Disc => Some(NotePlace::new(node.label(), &[])),
            Node::Session(number) => Some(NotePlace::new(node.label(), &[disc.session(number)?.key()])),
            Node::Track(number) => Some(NotePlace::new(node.label(), &[disc.track(number)?.key()])),
            _ => None,
        };
        let (lba, track) =
            (self.scene.selection.lba(), self.scene.track().filter(|_| self.scene.selection.node.is_none()));
        let sector = track.map(|track| NotePlace::new(format!("LBA {lba}"), &[track.key(), track.sector_key(lba)]));
        self.scene.selected_path().into_iter().filter_map(place).chain(sector).collect()
    }

    fn add_index(&mut self) -> Result<(), Problem> {
        let lba = self.scene.selection.lba();
        let track = self.scene.track().ok_or(EditError::NoSector(lba))?;
        let disc = self
            .scene
            .disc
            .edit_track(track.number(), |track| track.add_index((lba - track.start()).unsigned_abs()))?;
        self.editor.record(format!("Start an index at LBA {lba}"), Image::Disc(disc));
        Ok(())
    }

    /// Adds a sound sector of zeros, of the type of the track's last, and selects it.
    fn append_sector(&mut self) -> Result<(), Problem> {
        let track = self.scene.track().ok_or(EditError::NoSector(self.scene.selection.lba()))?;
        let (number, lba, last) = (track.number(), track.span().end, self.scene.disc.sector(track.span().last())?);
        let sector = Sector::new(last.sector_type(), lba, &vec![0; last.data().len()])?;
        self.editor.record(
            format!("Append a sector to track {number}"),
            Image::Disc(self.scene.disc.with_appended_sector(number, sector)?),
        );
        self.scene.selection = Selection::sector(lba);
        Ok(())
    }

    fn remove(&mut self, actions: &mut Actions) -> Result<(), Problem> {
        let (disc, Some(node)) = (&self.scene.disc, self.scene.selection.node) else { return Ok(()) };
        let smaller = match node {
            Node::Disc => return Ok(()),
            Node::Session(number) => disc.without_session(number)?,
            Node::Track(number) => disc.without_track(number)?,
            Node::Index { track, index } => disc.edit_track(track, |track| track.remove_index(index))?,
            Node::Fragment { track, start, .. } => disc.edit_track(track, |track| track.cut_fragment(start))?,
        };
        if smaller.tracks().all(|track| track.span().is_empty()) {
            return Err("the disc would have no sectors left".into());
        }
        let name = node.label().to_lowercase();
        self.editor.record(format!("Remove {name}"), Image::Disc(smaller));
        actions.push(Notice::done(format!("Removed {name}")));
        Ok(())
    }

    /// The sectors of the selected bytes. A node of the tree stands for its first sector alone.
    fn edited_span(&self) -> Span {
        let selection = self.scene.selection;
        if selection.node.is_some() { Span::new(selection.lba(), 1) } else { selection.span }
    }

    fn recompute(&mut self, checksum: Checksum, actions: &mut Actions) -> Result<(), Problem> {
        let mut changed = Vec::new();
        for sector in self.scene.disc.sectors(self.edited_span()) {
            let (old, has) = (sector?, |kind: SectorType, part| part == Parts::SUB_Q || kind.range(part).is_some());
            let mut new = old.clone();
            new.recompute(checksum.parts().iter().filter(|part| has(old.sector_type(), *part)).collect())?;
            changed.extend((new.select(Parts::all()) != old.select(Parts::all())).then_some(new));
        }
        if changed.is_empty() {
            actions.push(Notice::done("Nothing to recompute: that checksum is right already, or not stored"));
            return Ok(());
        }
        actions.push(Notice::done(format!("Recomputed in {}", counted(changed.len(), "sector"))));
        let disc = self.with_sectors(changed)?;
        self.editor.record(Command::Recompute(checksum).label(), Image::Disc(disc));
        Ok(())
    }

    fn with_sectors(&mut self, sectors: Vec<Sector>) -> Result<Disc, Problem> {
        let addresses: Vec<_> = sectors.iter().map(Sector::lba).collect();
        let disc = self.scene.disc.with_sectors(sectors)?;
        addresses.into_iter().for_each(|lba| self.scene.originals.remember(&self.scene.disc, &disc, lba));
        Ok(disc)
    }

    fn switch_typing(&mut self, ctx: &Context) {
        if self.typing.take().is_none() {
            self.typing = Some(Typing::default());
            self.sectors.presentation = Default::default();
            self.show_bytes(Selection::byte(self.scene.selection.cursor));
            ctx.memory_mut(|memory| memory.request_focus(HexView::id()));
        }
    }

    /// Takes the digits of this frame, while the bytes are shown as they are stored.
    pub(crate) fn take_typing(&mut self, ctx: &Context, actions: &mut Actions) {
        if self.pane != Pane::Sector || self.sectors.presentation != Default::default() {
            self.typing = None;
        }
        if self.typing.is_none()
            || !ctx.memory(|memory| memory.has_focus(HexView::id()) && memory.top_modal_layer().is_none())
        {
            return;
        }
        for typed in Typed::this_frame(ctx) {
            self.type_over(typed)
                .unwrap_or_else(|problem| actions.push(Notice::warning(format!("Nothing was changed: {problem}"))));
            self.follow_edits(ctx);
        }
    }

    fn type_over(&mut self, typed: Typed) -> Result<(), Problem> {
        let Some(typing) = &mut self.typing else { return Ok(()) };
        let cursor = self.scene.selection.cursor.min(self.scene.selection.anchor);
        let completes_byte = typing.half_done == Some(cursor) && matches!(typed, Typed::Digit(_));
        let (sectors, next) = typing.take(typed, &self.scene.disc, cursor)?;
        let image = Image::Disc(self.with_sectors(sectors)?);
        if completes_byte {
            self.editor.amend(image);
        } else {
            self.editor.record(format!("Type over byte {:04X} of LBA {}", cursor.byte, cursor.lba), image);
        }
        self.scene.selection = Selection::byte(next);
        self.sectors.view.follow(self.sectors.range(&self.scene), &self.sectors.blocks(&self.scene));
        Ok(())
    }

    pub(crate) fn show_edit_buttons(&self, ui: &mut Ui) -> Option<Request> {
        let edit = if self.scene.selection.node.is_some() { Command::EditProperties } else { Command::EditBytes };
        editor::show_buttons(ui, &[edit, Command::Notes]).map(Request::Command)
    }

    /// The bar that says that keys change bytes.
    pub(crate) fn show_typing_bar(&self, ui: &mut Ui) -> Option<Request> {
        self.typing.as_ref()?;
        let is_in_subchannel = self.scene.selection.cursor.byte >= crate::optical::RAW_SIZE;
        let recompute = Command::Recompute(if is_in_subchannel { Checksum::QCrc } else { Checksum::EdcAndEcc });
        let buttons = |ui: &mut Ui| {
            let is_done = ui.button("Done").on_hover_text(Command::EditBytes.keys(ui)).clicked();
            let is_offered = self.offer_of(recompute).is_usable();
            let recomputes = is_offered && ui.button(recompute.label()).on_hover_text(recompute.keys(ui)).clicked();
            is_done.then_some(Command::EditBytes).or(recomputes.then_some(recompute))
        };
        let say = |ui: &mut Ui| ui.label("Editing: type or paste hex digits");
        let frame = Frame::new().fill(ui.tint(Ink::Accent, 0.16)).inner_margin(Margin::symmetric(12, 3));
        frame
            .show(ui, |ui| egui::Sides::new().shrink_left().truncate().show(ui, say, buttons).1)
            .inner
            .map(Request::Command)
    }
}
