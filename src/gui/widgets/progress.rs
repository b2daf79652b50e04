//! A job's progress.

use egui::{Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::Progress;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;
use crate::present::text::printable;

/// A Cancel button, a bar and the stage, for a layout that runs from right to left. True when Cancel is clicked.
pub fn show(ui: &mut Ui, progress: &Progress) -> bool {
    let is_cancelled = ui.small_button("Cancel").clicked();
    let (bar, response) = ui.allocate_exact_size(vec2(120.0, 6.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::ProgressIndicator, true, "Progress"));
    let wandering = || (ui.time() * 0.4).fract() as f32 * 0.75;
    let (from, to) = progress.fraction().map_or_else(|| (wandering(), wandering() + 0.25), |done| (0.0, done));
    let done = Rect::from_min_max(bar.lerp_inside(vec2(from, 0.0)), bar.lerp_inside(vec2(to, 1.0)));
    ui.painter().rect_filled(bar, 3, ui.tint(Ink::Text, 0.2));
    ui.painter().rect_filled(done, 3, ui.ink(Ink::Accent));
    ui.weak(printable(&progress.stage()));
    is_cancelled
}
