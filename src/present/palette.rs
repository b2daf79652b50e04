//! What each colour means, in the window, in pictures and on the terminal.
//!
//! Hues follow the Okabe–Ito set, and the classes also differ in lightness, so they stay apart for colour-blind
//! readers. Red, violet and amber are kept for findings: no field of a sector uses them.

use crate::Class;

/// Red, green and blue.
pub(crate) type Rgb = [u8; 3];

/// The ground that colours are shown on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Theme {
    Light,
    Dark,
}

/// Everything that has a colour of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ink {
    Ground,
    Text,
    Accent,
    Finding(Class),
    /// Checked, and sound.
    Passed,
    /// Stored, but with nothing to check it by.
    Unchecked,
    /// Not in the image, or not reached yet.
    Absent,
    Sync,
    /// A sector's header or address field.
    Header,
    /// A subheader, or a floppy's marks.
    Subheader,
    Data,
    /// An EDC, CRC or checksum.
    Checksum,
    ParityP,
    ParityQ,
    Subchannel,
    /// Gaps and padding.
    Filler,
}

impl Ink {
    /// What differs from another dump.
    pub const DIFFERENCE: Self = Self::Subheader;
    /// What an edit has changed.
    #[cfg(feature = "gui")]
    pub const CHANGED: Self = Self::Text;
    /// The verdict on an image that could not show damage.
    pub const NOT_CHECKABLE: Self = Self::Header;
    /// The verdict on an image that could not be verified.
    pub const UNREADABLE: Self = Self::Subchannel;
    /// Folders and other structures, on a map by file.
    pub const STRUCTURE: Self = Self::Subchannel;

    /// Files take a few colours in turn.
    pub const fn of_file(turn: usize) -> Self {
        const FILE_INKS: [Ink; 4] = [Ink::Header, Ink::Checksum, Ink::Subheader, Ink::ParityP];
        FILE_INKS[turn % FILE_INKS.len()]
    }

    pub fn rgb(self, theme: Theme) -> Rgb {
        let (light, dark): (u32, u32) = match self {
            Self::Ground => (0xFFFFFF, 0x14171C),
            Self::Text => (0x1E242C, 0xDDE2EA),
            Self::Accent => (0x1668C4, 0x5AA9FF),
            Self::Finding(Class::Damage) => (0xD2300F, 0xFF5F45),
            Self::Finding(Class::Protection) => (0x6C2BD9, 0xC79BFF),
            Self::Finding(Class::Note) => (0xA87400, 0xF0CE4E),
            Self::Passed => (0x8CCBBE, 0x27695F),
            Self::Unchecked => (0xB7C4D4, 0x45526A),
            Self::Absent => (0xE6E9EE, 0x262B34),
            Self::Sync => (0x5E6B7D, 0x9AA8BC),
            Self::Header => (0x0B63B8, 0x62B0FF),
            Self::Subheader => (0xB03A82, 0xF08FC4),
            Self::Data => (0x2A313B, 0xD3D9E2),
            Self::Checksum => (0x2B7A12, 0x8FDC6A),
            Self::ParityP => (0x00798A, 0x4FD0DC),
            Self::ParityQ => (0x4653B8, 0x9FAAF5),
            Self::Subchannel => (0x85592B, 0xD6B088),
            Self::Filler => (0x8C95A1, 0x6A7380),
        };
        let [_, red, green, blue] = if theme == Theme::Light { light } else { dark }.to_be_bytes();
        [red, green, blue]
    }
}

/// The colour `share` of the way from `from` to `to`.
pub(crate) fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    std::array::from_fn(|at| (f32::from(from[at]) + (f32::from(to[at]) - f32::from(from[at])) * share).round() as u8)
}
