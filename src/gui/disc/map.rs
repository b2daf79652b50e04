//! The Map pane: the disc drawn round, and the layer that colours both it and the strip.

use std::sync::Arc;

use egui::{CursorIcon, Panel, Rect, Role, ScrollArea, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::Request;
use super::scene::Scene;
use crate::gui::widgets::picture::Picture;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{details, layout, marks};
use crate::optical::picture::{Radius, RoundMap, Shading};
use crate::optical::{Disc, Lba};
use crate::present::palette::{Ink, Theme};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Finding,
    Type,
    File,
    Difference,
    /// The sectors of one statement, or of the whole verdict.
    Evidence(Option<usize>),
}

const LAYERS: [(Layer, &str); 4] = [
    (Layer::Finding, "Findings"),
    (Layer::Type, "Sector type"),
    (Layer::File, "File"),
    (Layer::Difference, "Difference"),
];

/// What a shading depends on.
type Colouring = (u64, Layer, Theme);

pub struct MapPane {
    pub layer: Layer,
    pub radius: Radius,
    shading: Option<(Colouring, Arc<Shading>)>,
    picture: Picture<(Colouring, RoundMap)>,
}

impl MapPane {
    pub fn new(disc: &Disc) -> Self {
        Self { layer: Layer::Finding, radius: Radius::suited_to(disc), shading: None, picture: Picture::default() }
    }

    pub fn shading(&mut self, scene: &Scene, theme: Theme) -> Arc<Shading> {
        self.shading_by(self.layer, scene, theme)
    }

    pub fn shading_by(&mut self, layer: Layer, scene: &Scene, theme: Theme) -> Arc<Shading> {
        let colouring = (scene.revision, layer, theme);
        let report = scene.report.as_deref();
        self.shading.take_if(|(known, _)| *known != colouring);
        let shade = || match (layer, &scene.compared) {
            (Layer::Finding, _) | (Layer::Difference, None) => Shading::by_finding(report, theme),
            (Layer::Type, _) => Shading::by_type(report, theme),
            (Layer::File, _) => Shading::by_file(scene.files().as_ref(), report, theme),
            (Layer::Difference, Some(other)) => Shading::by_difference(&other.comparison, scene.disc.span(), theme),
            (Layer::Evidence(chosen), _) => Shading::by_evidence(&scene.statements, chosen, theme),
        };
        self.shading.get_or_insert_with(|| (colouring, Arc::new(shade()))).1.clone()
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let side = Panel::right("map options").frame(layout::ground(ui)).resizable(false).show_separator_line(false);
        let options = |ui: &mut Ui| layout::padded(ui, |ui| self.show_options(ui, scene));
        side.exact_size(170.0).show(ui, |ui| ScrollArea::vertical().show(ui, options));
        let room = ui.available_rect_before_wrap().shrink(8.0);
        let rect = Rect::from_center_size(
            room.center().round(),
            Vec2::splat((room.size().min_elem() / 2.0).floor().max(16.0) * 2.0),
        );
        let response = ui.allocate_rect(rect, Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Map of the disc"));
        let map = RoundMap::new(&scene.disc, self.radius, (rect.width() * ui.pixels_per_point()) as u32);
        let shading = self.shading(scene, ui.palette());
        let colouring = (scene.revision, self.layer, ui.palette());
        self.picture.show(ui, rect, (colouring, map.clone()), || {
            let map = map.clone();
            let shading = shading.clone();
            move || map.paint(&shading)
        });
        let scale = rect.width() / map.side() as f32;
        let ring = |lba: Lba, color| {
            let [x, y] = map.point_of(lba);
            let centre = rect.min + vec2(x as f32, y as f32) * scale;
            let radius = map.mark_size() as f32 * scale + 4.0;
            ui.painter().circle_stroke(centre, radius, (4.0, ui.ink(Ink::Ground)));
            ui.painter().circle_stroke(centre, radius, (2.0, color));
        };
        ring(scene.selection.lba(), ui.ink(Ink::Accent));
        let pointer = (response.hover_pos()? - rect.min) / scale;
        let lba = map.pick(&shading, [pointer.x.into(), pointer.y.into()])?;
        ring(lba, ui.ink(Ink::Text));
        ui.set_cursor_icon(CursorIcon::PointingHand);
        details::tooltip(&response, || vec![scene.summary(lba)]);
        response.clicked().then_some(Request::Open(lba))
    }

    fn show_options(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.spacing_mut().item_spacing.y = 2.0;
        layout::caption(ui, "Colour by");
        for (layer, label) in LAYERS {
            let obstacle = match layer {
                Layer::File if scene.files().is_none() => Some("The disc has no files"),
                Layer::Difference if scene.compared.is_none() => Some("Choose Tools, Compare with another dump, first"),
                _ => None,
            };
            let radio = ui.add_enabled(obstacle.is_none(), egui::RadioButton::new(self.layer == layer, label));
            if radio.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked() {
                self.layer = layer;
            }
        }
        ui.add_space(10.0);
        layout::caption(ui, "Legend");
        for key in self.shading(scene, ui.palette()).legend() {
            marks::key(ui, key);
        }
        ui.add_space(10.0);
        let mut is_true = self.radius == Radius::True;
        let about =
            "Sectors where they lie on a real disc, so that rings look like rings. Otherwise they fill the face.";
        ui.checkbox(&mut is_true, "True radius").on_hover_text(about);
        self.radius = if is_true { Radius::True } else { Radius::Filled };
    }
}
