//! The commands that change a disc, and how its views follow.

use egui::{Context, Ui};

use super::bytes::overwritten;
use super::{Addition, MediumForm, Properties, SessionForm, TrackForm};
use crate::Image;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Checksum, Command, DiscEdit, DiscPane};
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use crate::gui::disc::DiscView;
use crate::gui::disc::notes::noted_parts;
use crate::gui::disc::scene::Selection;
use crate::gui::disc::sectors::Presentation;
use crate::gui::disc::tree::Node;
use crate::gui::widgets::hex::Column;
use crate::gui::workbench::editor::typing::{Bar, Cursor, StrokeKind, Typed, Typing};
use crate::gui::workbench::editor::{Editor, Problem, refusal};
use crate::gui::workbench::{Pane, Selecting};
use crate::optical::search::Position;
use crate::optical::{Disc, EditError, Parts, RAW_SIZE, Sector, Span};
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

impl DiscView {
    pub(in crate::gui::disc) fn offer_edit(&self, edit: DiscEdit) -> Offer {
        use DiscEdit::{Add, AddIndex, AppendSector, Bytes, Recompute, Remove};
        let track = self.scene.track();
        match edit {
            Recompute(_) | AddIndex if !self.scene.disc.medium().has_cd_sectors() => Offer::Unsuited("It is for CDs"),
            Recompute(_) if self.edited_span().len() > MAX_RECOMPUTED => {
                Offer::Disabled(format!("Select at most {} sectors", grouped(MAX_RECOMPUTED)))
            }
            Add(_) | AddIndex | AppendSector | Recompute(_) | Bytes if track.is_none() => {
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
            Bytes => Offer::Checked(self.typing.is_some()),
            DiscEdit::Properties | Add(_) | AddIndex | AppendSector | Recompute(_) => Offer::Enabled,
        }
    }

    pub(in crate::gui::disc) fn run_edit(
        &mut self,
        edit: DiscEdit,
        ctx: &Context,
        editor: &mut Editor,
        actions: &mut Actions,
    ) {
        let outcome = match edit {
            DiscEdit::Bytes => return self.switch_typing(ctx),
            DiscEdit::Properties => return self.ask_for_properties(editor),
            DiscEdit::Add(part) => {
                return editor.ask(Addition::new(part, &self.scene.disc, self.scene.selection.lba()));
            }
            DiscEdit::AddIndex => self.add_index(editor),
            DiscEdit::AppendSector => self.append_sector(editor),
            DiscEdit::Remove => self.remove(editor, actions),
            DiscEdit::Recompute(checksum) => self.recompute(checksum, editor, actions),
        };
        if let Err(problem) = outcome {
            actions.push(refusal(problem));
        }
    }

    /// Shows the disc that an edit has made, and keeps the selection where that is still on it.
    pub(in crate::gui::disc) fn take_edited(&mut self, image: &Image) {
        let Image::Disc(disc) = image else { return };
        let selection = self.scene.selection;
        let keeps_medium = disc.medium() == self.scene.disc.medium();
        let is_on_disc = [selection.anchor, selection.cursor].iter().all(|end| disc.track_at(end.lba).is_some());
        self.scene.selection = match selection.node {
            None if is_on_disc && keeps_medium => selection,
            Some(node) if !node.span(disc).is_empty() => node.selection(disc),
            _ => Node::Disc.selection(disc),
        };
        if disc.span() != self.scene.disc.span() {
            self.strip.fit();
        }
        self.scene.disc = disc.clone().into();
        self.scene.noted = noted_parts(disc);
    }

    fn ask_for_properties(&self, editor: &mut Editor) {
        let disc = &self.scene.disc;
        let (session, track) = match self.scene.selection.node {
            Some(Node::Disc) => (None, None),
            Some(Node::Session(number)) => (disc.session(number), None),
            Some(Node::Track(number)) => (None, disc.track(number)),
            Some(Node::Index { .. } | Node::Fragment { .. }) | None => (None, self.scene.track()),
        };
        match (session, track) {
            (Some(session), _) => editor.ask(Properties::new(SessionForm::of(disc, session))),
            (None, Some(track)) => editor.ask(Properties::new(TrackForm::of(disc, track))),
            (None, None) => editor.ask(Properties::new(MediumForm::of(disc))),
        }
    }

    fn add_index(&self, editor: &mut Editor) -> Result<(), Problem> {
        let lba = self.scene.selection.lba();
        let track = self.scene.track().ok_or(EditError::NoSector(lba))?;
        let offset = (lba - track.start()).unsigned_abs();
        let disc = self.scene.disc.edit_track(track.number(), |track| track.add_index(offset))?;
        editor.record(format!("Start an index at LBA {lba}"), Image::Disc(disc));
        Ok(())
    }

    /// Adds a sound sector of zeros, of the type of the track's last, and selects it.
    fn append_sector(&mut self, editor: &mut Editor) -> Result<(), Problem> {
        let track = self.scene.track().ok_or(EditError::NoSector(self.scene.selection.lba()))?;
        let lba = track.span().end;
        let last = self.scene.disc.sector(track.span().last())?;
        let sector = Sector::new(last.sector_type(), lba, &vec![0; last.data().len()])?;
        let disc = self.scene.disc.with_appended_sector(track.number(), sector)?;
        editor.record(format!("Append a sector to track {}", track.number()), Image::Disc(disc));
        self.scene.selection = Selection::sector(lba);
        Ok(())
    }

    fn remove(&self, editor: &mut Editor, actions: &mut Actions) -> Result<(), Problem> {
        let Some(node) = self.scene.selection.node else { return Ok(()) };
        let disc = &self.scene.disc;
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
        editor.record(format!("Remove {name}"), Image::Disc(smaller));
        actions.push(Notice::done(format!("Removed {name}")));
        Ok(())
    }

    /// The sectors of the selected bytes. A node of the tree stands for its first sector alone.
    fn edited_span(&self) -> Span {
        let selection = self.scene.selection;
        if selection.node.is_some() { Span::new(selection.lba(), 1) } else { selection.span }
    }

    fn recompute(&mut self, checksum: Checksum, editor: &mut Editor, actions: &mut Actions) -> Result<(), Problem> {
        let mut changed = Vec::new();
        for sector in self.scene.disc.sectors(self.edited_span()) {
            let old = sector?;
            let is_present = |part: &Parts| *part == Parts::SUB_Q || old.sector_type().range(*part).is_some();
            let mut new = old.clone();
            new.recompute(checksum.parts().iter().filter(is_present).collect())?;
            if new.select(Parts::all()) != old.select(Parts::all()) {
                changed.push(new);
            }
        }
        if changed.is_empty() {
            actions.push(Notice::done("Nothing to recompute: that checksum is right already, or not stored"));
            return Ok(());
        }
        actions.push(Notice::done(format!("Recomputed in {}", counted(changed.len(), "sector"))));
        let disc = self.with_sectors(changed)?;
        let name = format!("{} in LBA {}", Command::from(DiscEdit::Recompute(checksum)).label(), self.edited_span());
        editor.record(name, Image::Disc(disc));
        Ok(())
    }

    fn with_sectors(&mut self, sectors: Vec<Sector>) -> Result<Disc, Problem> {
        let addresses: Vec<_> = sectors.iter().map(Sector::lba).collect();
        let disc = self.scene.disc.with_sectors(sectors)?;
        for lba in addresses {
            self.scene.originals.remember(&self.scene.disc, &disc, lba);
        }
        Ok(disc)
    }

    fn switch_typing(&mut self, ctx: &Context) {
        if self.typing.take().is_none() {
            self.typing = Some(Typing::start(ctx));
            self.sectors.presentation = Presentation::default();
            self.open(Selection::byte(self.scene.selection.cursor));
        }
    }

    /// Takes what was typed in this frame, while the bytes are shown as they are stored.
    pub(in crate::gui::disc) fn take_typing(&mut self, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        if self.pane != Pane::Own(DiscPane::Sector) || self.sectors.presentation != Presentation::default() {
            self.typing = None;
        }
        let Some(mut typing) = self.typing.take() else { return };
        typing.follow(Some(self.scene.selection.first()), editor);
        for typed in Typed::this_frame(ctx, self.typed_column(ctx)) {
            if let Err(problem) = self.type_over(&mut typing, typed, editor) {
                actions.push(refusal(problem));
            }
        }
        self.typing = Some(typing);
    }

    fn type_over(&mut self, typing: &mut Typing<Position>, typed: Typed, editor: &mut Editor) -> Result<(), Problem> {
        let cursor = self.scene.selection.first();
        let old = self.scene.disc.sector(cursor.lba)?.select(Parts::all()).get(cursor.byte).copied();
        let stroke = typing
            .take(typed, &Cursor { place: cursor, value: old.unwrap_or_default(), charset: self.scene.charset })?;
        let (sectors, next) = overwritten(&self.scene.disc, cursor, &stroke.bytes)?;
        let image = Image::Disc(self.with_sectors(sectors)?);
        typing.record(&stroke, format!("byte {:04X} of LBA {}", cursor.byte, cursor.lba), image, editor);
        let next = if stroke.kind == StrokeKind::FirstDigit { cursor } else { next };
        typing.finish(&stroke, next, editor);
        self.scene.selection = Selection::byte(next);
        self.sectors.view.follow(self.sectors.range(&self.scene), &self.sectors.blocks(&self.scene));
        // The next digit of this frame goes into the changed disc.
        self.take_edited(editor.image());
        Ok(())
    }

    fn is_in_subchannel(&self) -> bool {
        self.scene.selection.cursor.byte >= RAW_SIZE
    }

    /// The subchannel has no text column.
    fn typed_column(&self, ctx: &Context) -> Column {
        if self.is_in_subchannel() { Column::Hex } else { Column::of(ctx) }
    }

    /// The bar that says that keys change bytes.
    pub(in crate::gui::disc) fn show_typing_bar(&self, ui: &mut Ui) -> Option<Command> {
        self.typing.as_ref()?;
        let edit = DiscEdit::Recompute(if self.is_in_subchannel() { Checksum::QCrc } else { Checksum::EdcAndEcc });
        let other = self.offer_edit(edit).is_usable().then(|| edit.into());
        let column = self.typed_column(ui);
        Bar { column, charset: self.scene.charset, done: DiscEdit::Bytes.into(), other }.show(ui)
    }
}
