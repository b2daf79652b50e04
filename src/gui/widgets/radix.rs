//! Whether a floppy's addresses and counts are written in hex or in decimal, which holds for the whole window.

use egui::{Context, Id};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Radix {
    #[default]
    Decimal,
    Hex,
}

impl Radix {
    pub fn of(ctx: &Context) -> Self {
        ctx.data(|data| data.get_temp(Id::unique("radix"))).unwrap_or_default()
    }

    pub fn install(self, ctx: &Context) {
        ctx.data_mut(|data| _ = data.insert_temp(Id::unique("radix"), self));
    }

    pub fn other(self) -> Self {
        if self == Self::Hex { Self::Decimal } else { Self::Hex }
    }

    pub fn spell(self, number: impl Into<usize>) -> String {
        match self {
            Self::Decimal => number.into().to_string(),
            Self::Hex => format!("{:02X}", number.into()),
        }
    }
}
