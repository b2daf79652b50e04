//! Typing over a sector's bytes.

use egui::{Context, Ui};

use crate::Image;
use crate::floppy::Disk;
use crate::floppy::edit::Refusal;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, FloppyEdit, FloppyPane};
use crate::gui::floppy::FloppyView;
use crate::gui::floppy::scene::{Part, Selection};
use crate::gui::floppy::track::Aim;
use crate::gui::widgets::hex::Column;
use crate::gui::workbench::Pane;
use crate::gui::workbench::editor::typing::{Bar, Cursor, StrokeKind, Typed, Typing};
use crate::gui::workbench::editor::{Editor, Problem, refusal};

pub struct ByteTyping {
    strokes: Typing<Selection>,
    /// Set by the first digit of a byte, if that changed the disk. Half a byte must not decide anything.
    before: Option<BeforeByte>,
}

struct BeforeByte {
    disk: Disk,
    /// Whether the run of typing had changed anything until then.
    had_step: bool,
}

impl FloppyView {
    pub(super) fn switch_typing(&mut self, ctx: &Context) {
        if self.editing.typing.take().is_none()
            && let Some(cursor) = self.byte_to_type_over()
        {
            self.editing.typing = Some(ByteTyping { strokes: Typing::start(ctx), before: None });
            self.open_aiming(cursor, Aim::Cursor);
        }
    }

    fn byte_to_type_over(&self) -> Option<Selection> {
        let scene = &self.scene;
        let mut place = scene.sector_to_edit()?;
        let byte = match scene.selection.part {
            Part::Bytes(range) => {
                place.sector = range.first().block as usize;
                range.first().byte
            }
            _ => scene.current_timeline().and_then(|timeline| timeline.first_doubt(place.sector)).unwrap_or(0),
        };
        Some(Selection::of_bytes(place, byte..byte + 1))
    }

    pub(super) fn take_typing(&mut self, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        let is_in_view = self.pane == Pane::Own(FloppyPane::Track);
        let Some(mut typing) = self.editing.typing.take().filter(|_| is_in_view) else { return };
        typing.strokes.follow(self.byte_to_type_over(), editor);
        for typed in Typed::this_frame(ctx, Column::of(ctx)) {
            if let Err(problem) = self.type_over(&mut typing, typed, ctx, editor) {
                actions.push(refusal(problem));
            }
        }
        self.editing.typing = Some(typing);
    }

    fn type_over(
        &mut self,
        typing: &mut ByteTyping,
        typed: Typed,
        ctx: &Context,
        editor: &mut Editor,
    ) -> Result<(), Problem> {
        let cursor = self.byte_to_type_over().ok_or("no sector is selected")?;
        let (Some(place), Part::Bytes(range)) = (cursor.sector_ref(), cursor.part) else { return Ok(()) };
        let byte = range.cursor.byte;
        let data = &self.scene.disk.sector(place).stored.data;
        let len = data.len();
        let old = *data.get(byte).ok_or(Refusal::NoDataField)?;
        let stroke = typing.strokes.take(typed, &Cursor { place: cursor, value: old, charset: self.scene.charset })?;
        let before = typing.before.take().filter(|_| stroke.kind == StrokeKind::SecondDigit);
        let base = before.as_ref().map_or(&self.scene.disk, |before| &before.disk).clone();
        let name = format!("byte {byte:02X} of {}", self.scene.sector_name(place));
        let keeps_value = stroke.kind == StrokeKind::FirstDigit && stroke.bytes == [old];
        let outcome = match keeps_value {
            true => Err(Refusal::NoChange),
            false => base.with_bytes(place, self.scene.shown_revolution(), byte, &stroke.bytes),
        };
        match (outcome, before) {
            (Ok(disk), _) => {
                typing.before = Some(BeforeByte { disk: base, had_step: typing.strokes.has_step() });
                typing.strokes.record(&stroke, name, Image::Floppy(disk), editor);
            }
            // The second digit has put back what the first one changed.
            (Err(Refusal::NoChange), Some(before)) if !before.had_step && typing.strokes.has_step() => {
                typing.strokes.retract(editor);
            }
            (Err(Refusal::NoChange), Some(before)) => {
                typing.strokes.record(&stroke, name, Image::Floppy(before.disk), editor)
            }
            (Err(Refusal::NoChange), None) => {}
            (Err(other), _) => return Err(other.into()),
        }
        let next = if stroke.kind == StrokeKind::FirstDigit { byte } else { (byte + stroke.bytes.len()).min(len - 1) };
        let next = Selection::of_bytes(place, next..next + 1);
        typing.strokes.finish(&stroke, next, editor);
        self.select_aiming(next, Aim::Cursor);
        // The next digit of this frame goes into the changed disk.
        if let Image::Floppy(disk) = editor.image() {
            let is_first_look = self.scene.disk.is_first_look();
            self.take_edited(ctx, if is_first_look { disk.first_look() } else { disk.clone() });
        }
        Ok(())
    }

    pub(in crate::gui::floppy) fn show_typing_bar(&self, ui: &mut Ui) -> Option<Command> {
        self.editing.typing.as_ref()?;
        let rewrite = Some(FloppyEdit::RewriteChecksum).filter(|edit| self.offer_edit(*edit).is_usable());
        let other = rewrite.map(Command::from);
        Bar { column: Column::of(ui), charset: self.scene.charset, done: FloppyEdit::Bytes.into(), other }.show(ui)
    }
}
