//! The look of the window: the palette as egui colours, type sizes and spacing.

use egui::style::ScrollStyle;
use egui::{Color32, Context, CornerRadius, FontId, Margin, Stroke, TextStyle, Ui, Visuals, vec2};

use crate::present::details::Tone;
use crate::present::palette::{Ink, Rgb, Theme, mix};

pub(crate) const ROW_HEIGHT: f32 = 22.0;
pub(crate) const RADIUS: u8 = 5;

pub(crate) fn body_font() -> FontId {
    FontId::proportional(13.5)
}

pub(crate) fn small_font() -> FontId {
    FontId::proportional(11.5)
}

pub(crate) fn mono_font() -> FontId {
    FontId::monospace(12.5)
}

/// Of one letter in [`mono_font`]. Many are measured, as a text's width is rounded.
pub(crate) fn mono_width(ui: &Ui) -> f32 {
    ui.painter().layout_no_wrap("0".repeat(100), mono_font(), Color32::WHITE).size().x / 100.0
}

pub(crate) fn color([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// The palette, in the theme that a `Ui` is drawn in.
pub(crate) trait Palette {
    fn palette(&self) -> Theme;

    fn ink(&self, ink: Ink) -> Color32 {
        color(ink.rgb(self.palette()))
    }

    /// The ground, `share` of the way to `ink`.
    fn tint(&self, ink: Ink, share: f32) -> Color32 {
        color(mix(Ink::Ground.rgb(self.palette()), ink.rgb(self.palette()), share))
    }

    /// For text that matters less.
    fn faint(&self) -> Color32 {
        self.tint(Ink::Text, if self.palette() == Theme::Light { 0.74 } else { 0.66 })
    }

    /// For lines between things.
    fn rule(&self) -> Color32 {
        self.tint(Ink::Text, 0.15)
    }

    fn tone(&self, tone: Tone) -> Color32 {
        match tone {
            Tone::Plain => self.ink(Ink::Text),
            Tone::Faint => self.faint(),
            Tone::Passed => self.ink(Ink::Checksum),
            Tone::Failed(class) => self.ink(Ink::Finding(class)),
        }
    }
}

impl Theme {
    /// The theme that the window is in.
    pub(crate) fn of(ctx: &Context) -> Self {
        if ctx.theme() == egui::Theme::Dark { Self::Dark } else { Self::Light }
    }
}

impl Palette for Theme {
    fn palette(&self) -> Theme {
        *self
    }
}

impl Palette for Ui {
    fn palette(&self) -> Theme {
        if self.visuals().dark_mode { Theme::Dark } else { Theme::Light }
    }
}

pub(crate) fn install(ctx: &Context) {
    super::fonts::install(ctx);
    ctx.set_visuals_of(egui::Theme::Dark, visuals(Theme::Dark, Visuals::dark()));
    ctx.set_visuals_of(egui::Theme::Light, visuals(Theme::Light, Visuals::light()));
    ctx.all_styles_mut(|style| {
        style.text_styles = [
            (TextStyle::Small, small_font()),
            (TextStyle::Body, body_font()),
            (TextStyle::Button, body_font()),
            (TextStyle::Heading, FontId::proportional(17.0)),
            (TextStyle::Monospace, mono_font()),
        ]
        .into();
        style.spacing.item_spacing = vec2(8.0, 5.0);
        style.spacing.button_padding = vec2(9.0, 3.0);
        style.spacing.interact_size.y = ROW_HEIGHT;
        style.spacing.window_margin = Margin::same(16);
        style.spacing.scroll = scroll_bars();
        style.spacing.tooltip_width = 420.0;
        style.interaction.tooltip_delay = 0.25;
    });
}

/// egui's own lie over the contents. These have room beside them, and look like those of our lists.
fn scroll_bars() -> ScrollStyle {
    ScrollStyle {
        bar_width: 8.0,
        floating_width: 6.0,
        floating_allocated_width: 11.0,
        bar_outer_margin: 2.0,
        dormant_handle_opacity: 0.26,
        active_handle_opacity: 0.26,
        interact_handle_opacity: 0.5,
        active_background_opacity: 0.0,
        interact_background_opacity: 0.0,
        ..ScrollStyle::floating()
    }
}

fn visuals(theme: Theme, mut visuals: Visuals) -> Visuals {
    let shade = |share| theme.tint(Ink::Text, share);
    let text = theme.ink(Ink::Text);
    let accent = theme.ink(Ink::Accent);
    visuals.panel_fill = shade(0.04);
    visuals.window_fill = if theme == Theme::Dark { shade(0.07) } else { shade(0.0) };
    visuals.window_stroke = Stroke::new(1.0, shade(0.2));
    visuals.window_corner_radius = CornerRadius::same(2 * RADIUS);
    visuals.extreme_bg_color = shade(0.0);
    visuals.faint_bg_color = shade(0.03);
    visuals.weak_text_color = Some(theme.faint());
    visuals.hyperlink_color = accent;
    visuals.selection.bg_fill = theme.tint(Ink::Accent, 0.27);
    visuals.selection.stroke = Stroke::new(1.0, color(mix(Ink::Accent.rgb(theme), Ink::Text.rgb(theme), 0.5)));
    if theme == Theme::Light {
        // The bundled typeface is a light one, and fades on white without this.
        visuals.text_options.color_transfer_function = egui::epaint::FontColorTransferFunction::Gamma(0.7);
    }
    // A blinking cursor would repaint an idle window.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    let looks = [
        (&mut widgets.noninteractive, shade(0.04), theme.rule()),
        (&mut widgets.inactive, shade(0.11), shade(0.18)),
        (&mut widgets.hovered, shade(0.17), shade(0.3)),
        (&mut widgets.active, theme.tint(Ink::Accent, 0.3), accent),
        (&mut widgets.open, shade(0.15), shade(0.2)),
    ];
    for (widget, fill, outline) in looks {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.expansion = 0.0;
        widget.bg_stroke = Stroke::new(1.0, outline);
        widget.fg_stroke = Stroke::new(1.2, text);
        widget.corner_radius = CornerRadius::same(RADIUS);
    }
    visuals
}
