//! The four regions of a workbench: which of them are in sight, and how much room each has.

use egui::{AsIdSalt, CentralPanel, Context, Frame, Id, IdSalt, Panel, PanelState, Rect, Ui, UiBuilder};
use serde::{Deserialize, Serialize};

use super::layout::ground;
use super::style::ROW_HEIGHT;

/// Of the verdict, where no finding is listed.
const VERDICT_HEIGHT: f32 = 68.0;
/// Of the verdict, the filters and the headings.
const ABOVE_FINDINGS: f32 = 96.0;
/// The rows of findings that a low window has room for.
const FEW_FINDINGS: usize = 3;
/// More findings than those get room only once the view has this height.
const USEFUL_VIEW_HEIGHT: f32 = 480.0;
const FINDINGS_SHARE: f32 = 0.29;
const STRUCTURE_SHARE: f32 = 0.21;
const DETAILS_SHARE: f32 = 0.24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Region {
    /// The verdict and the findings table.
    Findings,
    Structure,
    Details,
    /// The panes in the middle.
    #[default]
    View,
}

/// It holds for every tab, and is kept between runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    hidden: Vec<Region>,
    /// The one that fills the window.
    filling: Option<Region>,
    /// The one that was last clicked in, or had the focus.
    #[serde(skip)]
    in_use: Region,
}

/// What the region below the view lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listed {
    /// So many rows of findings. A few take only the room that they need.
    Findings(usize),
    /// Those of a search, which are shown even where the findings are hidden.
    Hits,
}

impl Layout {
    pub fn of(ctx: &Context) -> Self {
        Self::change(ctx, |layout| layout.clone())
    }

    pub fn change<T>(ctx: &Context, change: impl FnOnce(&mut Self) -> T) -> T {
        ctx.data_mut(|data| change(data.get_temp_mut_or_default(Id::unique("layout"))))
    }

    /// Shows every region, at its usual size.
    pub fn reset(ctx: &Context) {
        Self::change(ctx, |layout| *layout = Self::default());
        ctx.data_mut(|data| data.remove_by_type::<PanelState>());
    }

    /// Ends it if another region fills the window.
    pub fn reveal_view(&mut self) {
        self.filling.take_if(|region| *region != Region::View);
    }

    pub fn shows(&self, region: Region) -> bool {
        self.filling.map_or(!self.hidden.contains(&region), |filling| filling == region)
    }

    pub fn is_filled(&self) -> bool {
        self.filling.is_some()
    }

    pub fn in_use(&self) -> Region {
        if self.shows(self.in_use) { self.in_use } else { Region::View }
    }

    pub fn toggle(&mut self, region: Region) {
        if self.shows(region) {
            self.hidden.push(region);
        } else {
            self.hidden.retain(|hidden| *hidden != region);
        }
        self.filling = None;
    }

    pub fn toggle_filling(&mut self) {
        self.filling = if self.is_filled() { None } else { Some(self.in_use()) };
    }
}

/// Calls `fill` for each region in sight. Gives the room of the view, if that is one of them.
pub fn show(ui: &mut Ui, listed: Listed, mut fill: impl FnMut(Region, &mut Ui)) -> Option<Rect> {
    let layout = Layout::of(ui);
    let frame = Frame::new().fill(ui.visuals().panel_fill);
    if let Some(region) = layout.filling.filter(|region| *region != Region::View) {
        CentralPanel::no_frame().frame(frame).show(ui, |ui| show_one(ui, region, &mut fill));
        return None;
    }
    for (region, panel) in side_panels(ui, listed) {
        if layout.shows(region) || (region == Region::Findings && listed == Listed::Hits) {
            panel.resizable(true).frame(frame).show(ui, |ui| show_one(ui, region, &mut fill));
        }
    }
    Some(CentralPanel::no_frame().frame(ground(ui)).show(ui, |ui| show_one(ui, Region::View, &mut fill)).inner)
}

fn side_panels(ui: &Ui, listed: Listed) -> [(Region, Panel); 3] {
    let room = ui.available_size();
    let rows = match listed {
        Listed::Findings(rows) => rows.min(FEW_FINDINGS + 1),
        Listed::Hits => FEW_FINDINGS + 1,
    };
    let name = ("findings", rows);
    let height = follow_default(ui, name, findings_height(rows, room.y), Rect::height);
    let left = follow_default(ui, "structure", room.x * STRUCTURE_SHARE, Rect::width);
    let right = follow_default(ui, "details", room.x * DETAILS_SHARE, Rect::width);
    [
        (Region::Findings, Panel::bottom(name).default_size(height).size_range(40.0..=room.y * 0.7)),
        (Region::Structure, Panel::left("structure").default_size(left).size_range(150.0..=room.x * 0.35)),
        (Region::Details, Panel::right("details").default_size(right).size_range(190.0..=room.x * 0.4)),
    ]
}

fn findings_height(rows: usize, room: f32) -> f32 {
    let for_few = ABOVE_FINDINGS + rows.min(FEW_FINDINGS) as f32 * ROW_HEIGHT;
    match rows {
        0 => VERDICT_HEIGHT,
        1..=FEW_FINDINGS => for_few,
        _ => (room * FINDINGS_SHARE).min(room - USEFUL_VIEW_HEIGHT).max(for_few),
    }
}

/// Gives `default` back. egui keeps the size that a panel first had; this makes it follow until the user drags it.
pub fn follow_default(ui: &Ui, name: impl AsIdSalt, default: f32, size_of: fn(&Rect) -> f32) -> f32 {
    let id = ui.scope_id().with_salt(IdSalt::new(name));
    let before = ui.data_mut(|data| std::mem::replace(data.get_persisted_mut_or(id, default), default));
    let has_old_default = |state: PanelState| (size_of(&state.outer_rect) - before).abs() < 1.0;
    if before != default && PanelState::load(ui, id).is_some_and(has_old_default) {
        ui.data_mut(|data| data.remove::<PanelState>(id));
    }
    default
}

/// Whatever does not fit is cut off, so that no content pushes a region wider. Gives its room.
fn show_one(ui: &mut Ui, region: Region, fill: &mut impl FnMut(Region, &mut Ui)) -> Rect {
    let rect = ui.available_rect_before_wrap();
    let mut inner = ui.new_child(UiBuilder::new().max_rect(rect));
    inner.shrink_clip_rect(rect);
    inner.spacing_mut().item_spacing.y = 0.0;
    fill(region, &mut inner);
    ui.advance_cursor_after_rect(rect);
    if is_in_use(ui, rect) {
        Layout::change(ui, |layout| layout.in_use = region);
    }
    rect
}

fn is_in_use(ui: &Ui, rect: Rect) -> bool {
    if ui.input(|input| input.pointer.any_down() || input.pointer.any_click()) {
        return ui.rect_contains_pointer(rect);
    }
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.read_response(id));
    focused.is_some_and(|widget| widget.layer_id == ui.layer_id() && rect.contains(widget.rect.center()))
}
