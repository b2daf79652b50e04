//! Exporting sectors and the map.

use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Grid, TextEdit, Ui};

use super::scene::Scene;
use super::tree::Node;
use crate::gui::app::action::Actions;
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, beside, wrote};
use crate::gui::widgets::{dialog, focus};
use crate::optical::picture::{self, Radius, Shading};
use crate::optical::{Disc, ExportForm, Span};
use crate::present::text::counted;

const PICTURE_SIDE: u32 = 1600;
const FORMS: [(ExportForm, &str); 4] = [
    (ExportForm::Raw, "Raw sectors"),
    (ExportForm::Data, "User data"),
    (ExportForm::Wav, "WAV audio"),
    (ExportForm::Subchannel, "Subchannel"),
];

/// `name` is what the sectors are to the user, such as `Track 2`.
pub fn sectors(disc: &Arc<Disc>, name: &str, span: Span, form: ExportForm) -> Save {
    let disc = disc.clone();
    let suggestion = beside(disc.path(), &format!(" - {name}"), disc.export_extension(span, form));
    Save::file(format!("Export {name}"), suggestion, move |destination, progress| {
        let exported = disc.export(span, form, destination, progress)?;
        let done = format!("{} ({})", wrote(destination), counted(exported.sectors, "sector"));
        Ok(Notice::done_but(done, exported.warning()))
    })
}

pub fn node(disc: &Arc<Disc>, node: Node, form: ExportForm) -> Save {
    let name = match node {
        Node::Index { track, .. } | Node::Fragment { track, .. } => format!("Track {track} {}", node.label()),
        _ => node.label(),
    };
    sectors(disc, &name, node.body(disc), form)
}

pub fn picture(disc: &Arc<Disc>, shading: Arc<Shading>, radius: Radius) -> Save {
    let disc = disc.clone();
    let suggestion = beside(disc.path(), " map", "png");
    Save::file("Export the map", suggestion, move |destination, progress| {
        progress.begin("Drawing", 0);
        let picture = picture::with_legend(&disc, &shading, radius, PICTURE_SIDE);
        progress.advance(0)?;
        destination.write_png(disc.files(), &picture).map(|()| Notice::done(wrote(destination)))
    })
}

/// The exports in the context menu of a node.
pub fn show_menu(ui: &mut Ui, disc: &Arc<Disc>, chosen: Node, actions: &mut Actions) {
    for (form, name) in FORMS {
        let obstacle = disc.export_obstacle(chosen.body(disc), form);
        let label = format!("Export as {}…", if form == ExportForm::Wav { name.into() } else { name.to_lowercase() });
        let button = ui.add_enabled(obstacle.is_none(), egui::Button::new(label));
        if focus::close_menu_if(ui, button.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked()) {
            actions.push(node(disc, chosen, form));
        }
    }
}

/// Asks which sectors to export, and how.
pub struct RangeDialog {
    ends: [String; 2],
    form: ExportForm,
}

impl RangeDialog {
    pub fn new(scene: &Scene) -> Self {
        let span = scene.selection.node.map_or(scene.selection.span, |node| node.body(&scene.disc));
        Self { ends: [span.start, span.last()].map(|lba| lba.to_string()), form: ExportForm::Raw }
    }

    pub fn show(&mut self, ctx: &Context, scene: &Scene) -> Poll<Option<Save>> {
        dialog::show(ctx, "Export a range of sectors", |ui| {
            Grid::new("ends").show(ui, |ui| {
                for (label, text) in ["First sector", "Last sector"].into_iter().zip(&mut self.ends) {
                    let label = ui.weak(label).id;
                    ui.add_sized([160.0, 22.0], TextEdit::singleline(text).hint_text("LBA or MM:SS:FF"))
                        .labelled_by(label);
                    ui.end_row();
                }
            });
            ui.horizontal_wrapped(|ui| {
                for (form, name) in FORMS {
                    ui.radio_value(&mut self.form, form, name);
                }
            });
            let span = self.span(scene);
            ui.weak(span.as_ref().map_or_else(String::clone, |span| counted(span.len(), "sector")));
            dialog::buttons(ui, "Export…", span.is_err().then_some("")).map(|answer| {
                let span = answer.and(span.ok())?;
                Some(sectors(&scene.disc, &format!("LBA {} to {}", span.start, span.last()), span, self.form))
            })
        })
    }

    fn span(&self, scene: &Scene) -> Result<Span, String> {
        let [first, last] = self.ends.each_ref().map(|text| scene.disc.locate(text, scene.selection.lba()));
        let first = first?.lba;
        let last = last?.lba;
        let span = Span::inclusive(first.min(last), first.max(last));
        scene.disc.export_obstacle(span, self.form).map_or(Ok(span), Err)
    }
}
