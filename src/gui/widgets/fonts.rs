//! The built-in fonts. A letter that they lack is sought in the system's fonts, and else drawn as a box.

use egui::{Context, FontDefinitions, FontFamily};

/// Only the fixed-width font has the lines and blocks of the old character sets, so the other family falls back on it.
pub(super) fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fixed_width = fonts.families[&FontFamily::Monospace][0].clone();
    fonts.families.entry(FontFamily::Proportional).or_default().push(fixed_width);
    ctx.set_fonts(fonts);
}

#[cfg(test)]
mod tests {
    use std::ops::RangeInclusive;

    use egui::{Color32, Context, FontId, MissingGlyphPolicy};

    use crate::gui::widgets::style::{self, body_font, mono_font};
    use crate::present::Charset;

    /// Like all Japanese, these come from a font of the system.
    const KATAKANA: RangeInclusive<char> = '\u{FF61}'..='\u{FF9F}';

    fn lay_out(ctx: &Context, text: &str) {
        style::install(ctx);
        let width_in =
            |ui: &egui::Ui, font: FontId| ui.painter().layout_no_wrap(text.into(), font, Color32::WHITE).size().x;
        let mut output = ctx.run_ui(Default::default(), |ui| {
            assert!(width_in(ui, body_font()) > 0.0 && width_in(ui, mono_font()) > 0.0);
        });
        output.textures_delta.clear();
    }

    #[test]
    fn every_byte_of_every_character_set_has_a_glyph_in_both_families() {
        let ctx = Context::default();
        ctx.set_missing_glyph_policy(MissingGlyphPolicy::Panic);
        for charset in Charset::ALL {
            let in_the_column = (0..=u8::MAX).flat_map(|byte| charset.glyphs(&[byte]));
            let alone = (0..=u8::MAX).filter_map(|byte| charset.graphic(byte));
            lay_out(&ctx, &String::from_iter(in_the_column.chain(alone).filter(|glyph| !KATAKANA.contains(glyph))));
        }
    }

    #[test]
    fn a_letter_that_no_font_has_is_drawn_as_a_box() {
        let bytes = Vec::from_iter(0..=u8::MAX);
        let names = Charset::ALL.map(|charset| charset.decode(&bytes)).concat();
        lay_out(&Context::default(), &format!("{names}日本\u{10FFFF}"));
    }
}
