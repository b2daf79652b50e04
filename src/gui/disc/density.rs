//! The Density pane: the data position measurement, plotted against the address.

use egui::Ui;
use egui_plot::{Line, Plot, PlotPoint, PlotPoints, VLine};

use super::Request;
use super::scene::{Scene, Selection};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{details, focus, layout, rows};
use crate::optical::{Dpm, Lba};
use crate::present::palette::Ink;

/// More points than this are thinned to the least and greatest of each stretch, which keeps every spike.
const MAX_POINTS: usize = 4000;

#[derive(Default)]
pub struct DensityPane {
    /// For a revision of the scene.
    points: Option<(u64, Vec<PlotPoint>)>,
    pub needs_fitting: bool,
}

impl DensityPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let Some(dpm) = scene.disc.dpm() else {
            let why = "Only Alcohol's MDS images store one, when they were made with that option.";
            layout::message(ui, "This image has no density measurement", why, |_| {});
            return None;
        };
        self.points.take_if(|(revision, _)| *revision != scene.revision);
        let points = &self.points.get_or_insert_with(|| (scene.revision, points(dpm))).1;
        let hint = "Click to select a sector. Drag pans, Ctrl and the wheel zoom, a double click shows all.";
        layout::footer(ui, "density hint", |ui| ui.label(egui::RichText::new(hint).small().weak()));
        let line = ui.ink(Ink::ParityP);
        let marker = ui.ink(Ink::Accent);
        let selected = scene.selection.lba();
        let plot = Plot::new("density").x_axis_label("LBA").y_axis_label("Degrees a sector").show_background(false);
        let plot = plot.show_x(false).show_y(false).grid_color(ui.tint(Ink::Text, 0.3)).y_axis_min_width(44.0);
        let plot = if std::mem::take(&mut self.needs_fitting) { plot.reset() } else { plot };
        let shown = layout::padded(ui, |ui| {
            plot.show(ui, |plot| {
                plot.line(Line::new("Density", PlotPoints::Borrowed(points)).color(line).width(1.5).allow_hover(false));
                plot.vline(VLine::new("Selection", selected.0).color(marker).allow_hover(false));
                plot.pointer_coordinate()
            })
        });
        let response = shown.response.accessible_name("Density plot");
        let on_disc = |lba: &Lba| scene.disc.track_at(*lba).is_some();
        let pointed =
            shown.inner.filter(|_| response.hovered()).map(|point| Lba(point.x.round() as i32)).filter(on_disc);
        if let Some(lba) = pointed {
            let density = dpm.at(lba).map(|sample| format!("{:.3}° a sector", sample.density));
            details::tooltip(&response, || vec![scene.summary(lba).optional("Density", density)]);
        }
        let steps = focus::pane(ui, &response).then(|| rows::key_steps(ui, 50)).flatten();
        let stepped =
            steps.map(|steps| i64::from(selected.0).saturating_add(steps.saturating_mul(dpm.resolution.into())));
        let stepped = stepped.and_then(|lba| lba.try_into().ok()).map(Lba).filter(on_disc);
        pointed.filter(|_| response.clicked()).or(stepped).map(|lba| Request::Select(Selection::sector(lba)))
    }
}

fn points(dpm: &Dpm) -> Vec<PlotPoint> {
    let all: Vec<_> =
        dpm.densities().map(|(span, density)| PlotPoint::new((span.start + span.len() / 2).0, density)).collect();
    if all.len() <= MAX_POINTS {
        return all;
    }
    let extremes = all.chunks(all.len().div_ceil(MAX_POINTS / 2)).flat_map(|stretch| {
        let by_density = |one: &&PlotPoint, other: &&PlotPoint| one.y.total_cmp(&other.y);
        let mut pair = [stretch.iter().min_by(by_density), stretch.iter().max_by(by_density)];
        pair.sort_by_key(|point| point.map(|point| point.x as i64));
        pair.into_iter().flatten().copied()
    });
    extremes.collect()
}
