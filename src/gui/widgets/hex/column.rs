//! Whether the cursor is among the hex digits or in the text, which holds for the whole window.

use egui::{Context, Id};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Column {
    #[default]
    Hex,
    Text,
}

impl Column {
    pub fn of(ctx: &Context) -> Self {
        ctx.data(|data| data.get_temp(Id::unique("hex column"))).unwrap_or_default()
    }

    pub fn install(self, ctx: &Context) {
        ctx.data_mut(|data| _ = data.insert_temp(Id::unique("hex column"), self));
    }

    pub fn other(self) -> Self {
        if self == Self::Hex { Self::Text } else { Self::Hex }
    }
}
