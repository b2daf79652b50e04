//! The Map pane: the disc drawn round, and the layer that colours both it and the strip.

use std::sync::Arc;

use egui::{CursorIcon, Panel, Rect, ScrollArea, Ui, Vec2};

use super::Request;
use super::scene::{Scene, Selection};
use super::tiles::NearMap;
use crate::Class;
use crate::gui::widgets::picture::Picture;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::zoom::{Stage, Zoom};
use crate::gui::widgets::{details, layout, marks};
use crate::optical::Disc;
use crate::optical::picture::{Radius, RoundMap, Shading};
use crate::optical::search::Position;
use crate::present::legend::Key;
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

/// How wide a sector can get, in points.
const MAX_TILE_SIZE: f64 = 900.0;

/// What a shading depends on.
type Colouring = (u64, Layer, Theme);

pub struct MapPane {
    pub layer: Layer,
    pub radius: Radius,
    pub zoom: Zoom,
    shading: Option<(Colouring, Arc<Shading>)>,
    picture: Picture<(Colouring, RoundMap)>,
}

impl Layer {
    /// With every finding, whatever the filters.
    pub fn shading(self, scene: &Scene, theme: Theme) -> Shading {
        let report = scene.report.as_deref();
        match (self, &scene.compared) {
            (Self::Finding, _) | (Self::Difference, None) => Shading::by_finding(report, theme),
            (Self::Type, _) => Shading::by_type(report, theme),
            (Self::File, _) => Shading::by_file(scene.files().as_ref(), report, theme),
            (Self::Difference, Some(other)) => Shading::by_difference(&other.comparison, scene.disc.span(), theme),
            (Self::Evidence(chosen), _) => Shading::by_evidence(&scene.statements, chosen, theme),
        }
    }

    fn filtered_shading(self, scene: &Scene, theme: Theme) -> Shading {
        let mut shading = self.shading(scene, theme);
        let filter = scene.filter;
        if let Some(report) = &scene.report
            && matches!(self, Self::Finding | Self::File)
            && !filter.shows_all()
        {
            let marked = |class| report.marked_by(class, |kind| filter.shows_kind(kind.name()));
            let classes = Class::ALL.into_iter().filter(|class| filter.shows_class(*class));
            shading.marks = classes.map(|class| (Key::of_class(class, theme), marked(class))).collect();
        }
        shading
    }
}

impl MapPane {
    pub fn new(disc: &Disc) -> Self {
        Self {
            layer: Layer::Finding,
            radius: Radius::suited_to(disc),
            zoom: Zoom::default(),
            shading: None,
            picture: Picture::default(),
        }
    }

    pub fn shading(&mut self, scene: &Scene, theme: Theme) -> Arc<Shading> {
        self.shading_by(self.layer, scene, theme)
    }

    /// The first sector of each mark on the strip or the map, as last drawn.
    #[cfg(test)]
    pub fn marks(&self) -> Vec<i32> {
        let marks = self.shading.iter().flat_map(|(_, shading)| &shading.marks);
        marks.flat_map(|(_, sectors)| sectors.spans()).map(|span| span.start.0).collect()
    }

    pub fn shading_by(&mut self, layer: Layer, scene: &Scene, theme: Theme) -> Arc<Shading> {
        let colouring = (scene.revision, layer, theme);
        self.shading.take_if(|(known, _)| *known != colouring);
        self.shading.get_or_insert_with(|| (colouring, Arc::new(layer.filtered_shading(scene, theme)))).1.clone()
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
        let whole = RoundMap::new(&scene.disc, self.radius, (rect.width() * ui.pixels_per_point()) as u32);
        let max_scale = MAX_TILE_SIZE / whole.tile_size() * f64::from(rect.width() * ui.pixels_per_point()) / 2.0;
        let stage =
            Stage { square: rect, room, max_scale, hub: whole.hub(), subject: whole.place_of(scene.selection.lba()) };
        let (response, lens) = self.zoom.show(ui, "Map of the disc", stage);
        let shading = self.shading(scene, ui.palette());
        let colouring = (scene.revision, self.layer, ui.palette());
        self.picture.show(ui, &lens, (colouring, whole.clone()), || {
            let whole = whole.clone();
            let shading = shading.clone();
            let report = scene.report.clone();
            move |viewport| whole.through(viewport).paint(&shading, report.as_deref())
        });
        let near = NearMap::new(ui, &lens, &whole, scene);
        near.paint_labels();
        near.outline(scene.selection.lba(), ui.ink(Ink::Accent));
        let pointer = response.hover_pos().filter(|_| !response.dragged());
        let picked = pointer.and_then(|pointer| near.pick(&shading, pointer));
        if let Some((lba, field)) = &picked {
            near.outline(*lba, ui.ink(Ink::Text));
            ui.set_cursor_icon(CursorIcon::PointingHand);
            let name = field.as_ref().map(|(part, _)| part.name());
            details::tooltip(&response, || vec![scene.summary(*lba).optional("Field", name)]);
        }
        lens.paint_frame(ui, &response, "Disc");
        let (lba, field) = picked.filter(|_| response.clicked())?;
        Some(field.map_or(Request::Open(lba), |(_, bytes)| {
            let [last, first] = [bytes.end - 1, bytes.start].map(|byte| Position { lba, byte });
            Request::ShowBytes(Selection::bytes(last, first))
        }))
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
