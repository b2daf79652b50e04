//! The computer that a volume was made for.

use crate::present::Charset;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Machine {
    Acorn,
    Amiga,
    AmstradCpc,
    AmstradPcw,
    AppleII,
    Atari8Bit,
    AtariSt,
    Commodore,
    Macintosh,
    Msx,
    Pc,
    Spectrum,
}

impl Machine {
    /// Promised in JSON.
    pub fn id(self) -> &'static str {
        match self {
            Self::Acorn => "acorn",
            Self::Amiga => "amiga",
            Self::AmstradCpc => "amstrad-cpc",
            Self::AmstradPcw => "amstrad-pcw",
            Self::AppleII => "apple-ii",
            Self::Atari8Bit => "atari-8-bit",
            Self::AtariSt => "atari-st",
            Self::Commodore => "commodore",
            Self::Macintosh => "macintosh",
            Self::Msx => "msx",
            Self::Pc => "pc",
            Self::Spectrum => "spectrum",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Acorn => "Acorn BBC Micro",
            Self::Amiga => "Amiga",
            Self::AmstradCpc => "Amstrad CPC",
            Self::AmstradPcw => "Amstrad PCW",
            Self::AppleII => "Apple II",
            Self::Atari8Bit => "Atari 8-bit",
            Self::AtariSt => "Atari ST",
            Self::Commodore => "Commodore 8-bit",
            Self::Macintosh => "Macintosh",
            Self::Msx => "MSX",
            Self::Pc => "IBM PC",
            Self::Spectrum => "ZX Spectrum",
        }
    }

    pub fn charset(self) -> Charset {
        match self {
            Self::Acorn | Self::AmstradCpc | Self::AmstradPcw | Self::Spectrum => Charset::Ascii,
            Self::Amiga => Charset::Latin1,
            Self::AppleII => Charset::HighBitAscii,
            Self::Atari8Bit => Charset::Atascii,
            Self::AtariSt | Self::Msx | Self::Pc => Charset::Cp437,
            Self::Commodore => Charset::Petscii,
            Self::Macintosh => Charset::MacRoman,
        }
    }
}
