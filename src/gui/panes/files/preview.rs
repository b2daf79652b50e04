//! The selected file as text, hex or picture, and its hashes.

use std::rc::Rc;
use std::sync::Arc;

use egui::{Context, Image, Label, RichText, TextureHandle, TextureOptions, Ui};

use super::sample::{self, Form, Sample};
use crate::Class;
use crate::dat::Checksums;
use crate::gui::app::commands::SharedCommand;
use crate::gui::jobs::{Failure, Job};
use crate::gui::widgets::hex::{Block, Blocks, ByteRange, Cell, Extent, HexView};
use crate::gui::widgets::layout;
use crate::gui::widgets::picture::to_egui;
use crate::gui::widgets::rows::{REST, Rows};
use crate::gui::widgets::style::Palette;
use crate::present::Charset;
use crate::present::details::{Section, Tone};
use crate::present::palette::Ink;
use crate::present::text::{printable, size};
use crate::volume::{Contents, EntryId, Volume};

/// The bytes under one heading of the hex view.
const BLOCK_BYTES: usize = 4096;

/// A value that a job is working out.
enum Awaited<T> {
    Running(Job<T>),
    Ready(T),
    Failed(Failure),
}

impl<T> Awaited<T> {
    fn poll(&mut self) {
        if let Self::Running(job) = self
            && let Some(outcome) = job.poll()
        {
            *self = outcome.map_or_else(Self::Failed, Self::Ready);
        }
    }
}

pub struct Preview {
    pub entry: EntryId,
    /// Whether it was last drawn as hex.
    pub shows_bytes: bool,
    name: String,
    sample: Awaited<Sample>,
    checksums: Awaited<Checksums>,
    /// The form that the user chose; without one, the file's content decides.
    form: Option<Form>,
    lines: Option<(Charset, Vec<String>)>,
    texture: Option<TextureHandle>,
    rows: Rows,
    hex: HexView,
    selection: ByteRange,
}

impl Preview {
    pub fn start(ctx: &Context, contents: &Arc<Contents>, volume: &Arc<Volume>, entry: EntryId) -> Self {
        let file = sample::File { contents: contents.clone(), volume: volume.clone(), id: entry };
        let hashed = file.clone();
        Self {
            entry,
            shows_bytes: false,
            name: printable(volume.entry(entry).name()).into_owned(),
            sample: Awaited::Running(Job::start(ctx, move |progress| file.sample(progress))),
            checksums: Awaited::Running(Job::start(ctx, move |progress| hashed.checksums(progress))),
            form: None,
            lines: None,
            texture: None,
            rows: Rows::default(),
            hex: HexView::default(),
            selection: ByteRange::default(),
        }
    }

    pub fn poll(&mut self) {
        self.sample.poll();
        self.checksums.poll();
    }

    /// `section` with the file's hashes.
    pub fn with_hashes(&self, mut section: Section) -> Section {
        match &self.checksums {
            Awaited::Running(_) => section = section.toned("Hashes", "being worked out…", Tone::Faint),
            Awaited::Failed(_) => {}
            Awaited::Ready(checksums) => {
                for (name, value) in checksums.spelled() {
                    section = section.row(name, value);
                }
            }
        }
        section
    }

    /// The bytes that are selected in the hex form, unless they are too many to copy.
    pub fn selected_bytes(&self) -> Option<Vec<u8>> {
        let Awaited::Ready(sample) = &self.sample else { return None };
        self.selection.bytes(|index| block(sample, index, Charset::Ascii))
    }

    pub fn show(&mut self, ui: &mut Ui, charset: Charset) -> Option<SharedCommand> {
        let sample = match &self.sample {
            Awaited::Ready(sample) => sample,
            Awaited::Running(_) => return show_words(ui, "Reading the file…"),
            Awaited::Failed(failure) => return show_words(ui, &failure.to_string()),
        };
        let mut form = self.form.unwrap_or_else(|| sample.likely_form(charset));
        let before = form;
        let command = layout::padded(ui, |ui| show_bar(ui, &self.name, sample, &mut form, charset));
        if form != before {
            self.form = Some(form);
        }
        self.shows_bytes = form == Form::Hex && !sample.bytes.is_empty();
        match form {
            _ if sample.bytes.is_empty() => _ = show_words(ui, "This file is empty."),
            Form::Text => {
                self.lines.take_if(|(decoded_as, _)| *decoded_as != charset);
                let (_, lines) = self.lines.get_or_insert_with(|| (charset, sample.lines(charset)));
                let color = ui.ink(Ink::Text);
                self.rows.show(ui, "Text of the file", lines.len() as u64, None, |row| {
                    row.mono(REST, &lines[row.index as usize], color);
                });
            }
            Form::Hex => {
                let extents = sample.bytes.chunks(BLOCK_BYTES).map(|bytes| Extent::plain(bytes.len()));
                let blocks = match sample.bytes.len() {
                    0..=BLOCK_BYTES => Blocks::Listed(extents.collect()),
                    _ => Blocks::Alike(extents.len() as u64, Extent::plain(BLOCK_BYTES)),
                };
                let shown = self.hex.show(ui, &blocks, self.selection, |index| block(sample, index, charset));
                self.selection = shown.selected.unwrap_or(self.selection);
            }
            Form::Picture => match &sample.picture {
                Ok(picture) => {
                    let load = || ui.ctx().load_texture("file", to_egui(&picture.pixels), TextureOptions::LINEAR);
                    let texture = self.texture.get_or_insert_with(load);
                    let image = Image::new(&*texture).shrink_to_fit().max_size(4.0 * texture.size_vec2());
                    layout::padded(ui, |ui| ui.centered_and_justified(|ui| ui.add(image.alt_text(&picture.summary))));
                }
                Err(cause) => _ = show_words(ui, cause),
            },
        }
        command
    }
}

/// Fills the preview's place with a sentence.
pub fn show_words(ui: &mut Ui, words: &str) -> Option<SharedCommand> {
    layout::padded(ui, |ui| ui.weak(printable(words)));
    None
}

fn show_bar(ui: &mut Ui, name: &str, sample: &Sample, form: &mut Form, charset: Charset) -> Option<SharedCommand> {
    let shown_form = *form;
    let say = |ui: &mut Ui| {
        if sample.is_flawed {
            ui.label(RichText::new("Damaged").color(ui.ink(Ink::Finding(Class::Damage))));
        }
        let remark = match (shown_form, &sample.picture) {
            (Form::Picture, Ok(picture)) => format!(" · {}", picture.summary),
            _ if sample.shown_len(shown_form) < sample.file_size => {
                format!(" · the first {}", size(sample.shown_len(shown_form)))
            }
            _ => String::new(),
        };
        ui.add(Label::new(format!("{name}{remark}")).truncate());
    };
    let choose = |ui: &mut Ui| {
        let is_asked = ui.button(format!("{}…", charset.name())).on_hover_text("Character set").clicked();
        for (choice, label) in [(Form::Picture, "Picture"), (Form::Hex, "Hex"), (Form::Text, "Text")] {
            ui.radio_value(form, choice, label);
        }
        is_asked
    };
    let (_, is_asked) = egui::Sides::new().shrink_left().show(ui, say, choose);
    is_asked.then_some(SharedCommand::Charset)
}

fn block(sample: &Sample, index: u64, charset: Charset) -> Rc<Block> {
    let bytes = sample.bytes.chunks(BLOCK_BYTES).nth(index as usize).unwrap_or_default();
    Rc::new(Block {
        title: format!("From 0x{:X}", index as usize * BLOCK_BYTES),
        cells: bytes.iter().map(|byte| Cell::new(*byte, Ink::Data)).collect(),
        charset,
        ..Block::default()
    })
}
