//! The eight subchannels, and the frames of channel Q (ECMA-130 clause 22, and the Red Book's modes 2 and 3).

use std::fmt;

use super::address::{from_bcd, to_bcd};
use crate::optical::{Lba, Msf, Parts, SUBCHANNEL_SIZE, codes};

/// How a file stores subchannel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SubchannelForm {
    /// 96 symbols with P in the top bit, as a drive delivers them.
    Interleaved,
    /// P to W one after another, twelve bytes each.
    Planar,
    /// The twelve bytes of Q and four of padding.
    QOnly,
    /// 96 symbols of which only the low six bits, R to W, have meaning.
    RwOnly,
}

impl SubchannelForm {
    /// The bytes for each sector.
    pub fn size(self) -> usize {
        if self == Self::QOnly { 16 } else { SUBCHANNEL_SIZE }
    }

    /// The channels that this form holds.
    pub fn parts(self) -> Parts {
        match self {
            Self::Interleaved | Self::Planar => Parts::SUBCHANNEL,
            Self::QOnly => Parts::SUB_Q,
            Self::RwOnly => Parts::SUB_RW,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Interleaved => "P–W interleaved",
            Self::Planar => "P–W one after another",
            Self::QOnly => "Q alone",
            Self::RwOnly => "R–W alone",
        }
    }

    /// Decodes [`size`](Self::size) bytes.
    #[inline]
    pub(crate) fn decode(self, stored: &[u8]) -> Subchannel {
        let mut subchannel = Subchannel([0; SUBCHANNEL_SIZE]);
        match (self, stored.first_chunk()) {
            (Self::Planar, Some(channels)) => subchannel.0 = *channels,
            (_, Some(symbols)) => subchannel.0 = codes::deinterleave(symbols),
            (_, None) => subchannel.0[12..24].copy_from_slice(&stored[..12]),
        }
        subchannel
    }

    /// Channel Q of [`size`](Self::size) bytes, if this form holds it.
    #[inline]
    pub(crate) fn q(self, stored: &[u8]) -> Option<QFrame> {
        self.parts().contains(Parts::SUB_Q).then(|| self.decode(stored).q())
    }
}

/// One sector's subchannel: P to W one after another, twelve bytes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subchannel(pub [u8; SUBCHANNEL_SIZE]);

impl Subchannel {
    /// 96 symbols with P in the top bit.
    pub fn interleaved(&self) -> [u8; SUBCHANNEL_SIZE] {
        codes::interleave(&self.0)
    }

    /// Channel Q.
    #[inline]
    pub fn q(&self) -> QFrame {
        QFrame(std::array::from_fn(|at| self.0[12 + at]))
    }

    /// 96 six-bit symbols of R to W, as CD+G and CD-TEXT use them.
    pub fn rw(&self) -> [u8; SUBCHANNEL_SIZE] {
        self.interleaved().map(|symbol| symbol & 0x3F)
    }

    /// Replaces channel Q.
    pub fn set_q(&mut self, frame: QFrame) {
        self.0[12..24].copy_from_slice(&frame.0);
    }
}

/// The twelve bytes of channel Q: control and ADR, nine of content, and a CRC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QFrame(pub [u8; 12]);

/// What a Q frame says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QContent {
    /// ADR 1.
    Position {
        /// The track number; 110 (stored as AA) in the lead-out.
        track: u8,
        /// The index number.
        index: u8,
        /// The time from index 1, which counts down in the pregap.
        relative: Msf,
        /// The time from the start of the disc.
        absolute: Msf,
    },
    /// ADR 2: the thirteen digits of the catalogue number.
    Catalog(String),
    /// ADR 3: the track's recording code.
    Isrc(String),
    /// Another ADR, or digits that are not decimal.
    Unknown,
}

const LEAD_OUT_TRACK: u8 = 0xAA;

impl QFrame {
    /// Adds the right CRC to ten bytes.
    pub fn with_crc(body: [u8; 10]) -> Self {
        let mut frame = [0; 12];
        frame[..10].copy_from_slice(&body);
        frame[10..].copy_from_slice(&codes::subchannel_crc(&body).to_be_bytes());
        Self(frame)
    }

    pub(crate) fn position(control: u8, track: u8, index: u8, relative: Msf, lba: Lba) -> Self {
        let [a, b, c] = relative.to_bcd();
        let [d, e, f] = lba.msf().to_bcd();
        Self::with_crc([control << 4 | 1, to_bcd(track), to_bcd(index), a, b, c, 0, d, e, f])
    }

    pub(crate) fn catalog(control: u8, digits: &str, lba: Lba) -> Self {
        Self::packed(control << 4 | 2, digits.bytes().take(13).map(|digit| (digit, 4)), lba)
    }

    pub(crate) fn isrc(control: u8, code: &str, lba: Lba) -> Self {
        // Five six-bit characters and two spare bits, then seven digits.
        let owner = code.bytes().take(5);
        let serial = code.bytes().skip(5).take(7);
        let symbols = owner.map(|character| (character, 6)).chain([(b'0', 2)]).chain(serial.map(|digit| (digit, 4)));
        Self::packed(control << 4 | 3, symbols, lba)
    }

    /// Packs characters of the given widths, counted from '0', into the eight bytes before the frame number.
    fn packed(first: u8, symbols: impl Iterator<Item = (u8, u32)>, lba: Lba) -> Self {
        let mut bits = 0;
        let mut free = u64::BITS;
        for (character, width) in symbols {
            free -= width;
            bits |= (u64::from(character.wrapping_sub(b'0')) & ((1 << width) - 1)) << free;
        }
        let [a, b, c, d, e, f, g, h] = bits.to_be_bytes();
        Self::with_crc([first, a, b, c, d, e, f, g, h, to_bcd(lba.msf().frame)])
    }

    /// The four control bits.
    pub fn control(self) -> u8 {
        self.0[0] >> 4
    }

    /// The kind of content: 1 for a position, 2 for the catalogue number, 3 for an ISRC.
    pub fn adr(self) -> u8 {
        self.0[0] & 15
    }

    /// The CRC as it stands in the frame.
    pub fn stored_crc(self) -> u16 {
        u16::from_be_bytes([self.0[10], self.0[11]])
    }

    /// The CRC of the first ten bytes.
    pub fn computed_crc(self) -> u16 {
        codes::subchannel_crc(&self.0[..10])
    }

    /// Whether the two agree.
    pub fn crc_holds(self) -> bool {
        self.stored_crc() == self.computed_crc()
    }

    /// The absolute time of a position frame.
    pub fn absolute(self) -> Option<Msf> {
        Msf::from_bcd([self.0[7], self.0[8], self.0[9]]).filter(|_| self.adr() == 1)
    }

    /// Decodes the content, whether or not the CRC holds.
    pub fn content(self) -> QContent {
        let bits = u64::from_be_bytes(std::array::from_fn(|at| self.0[1 + at]));
        let text = |start: u32, width: u32, count: u32| {
            (0..count).map(move |at| char::from(b'0' + (bits << (start + at * width) >> (64 - width)) as u8))
        };
        let content = match self.adr() {
            1 => self.decode_position(),
            2 => Some(QContent::Catalog(text(0, 4, 13).collect())),
            3 => Some(QContent::Isrc(text(0, 6, 5).chain(text(32, 4, 7)).collect())),
            _ => None,
        };
        content.unwrap_or(QContent::Unknown)
    }

    fn decode_position(self) -> Option<QContent> {
        let [_, track, index, minute, second, frame, ..] = self.0;
        Some(QContent::Position {
            track: if track == LEAD_OUT_TRACK { 110 } else { from_bcd(track)? },
            index: from_bcd(index)?,
            relative: Msf::from_bcd([minute, second, frame])?,
            absolute: self.absolute()?,
        })
    }
}

impl fmt::Display for QContent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Position { track: 110, relative, absolute, .. } => write!(f, "lead-out {relative}, at {absolute}"),
            Self::Position { track, index, relative, absolute } => {
                write!(f, "track {track:02} index {index:02} {relative}, at {absolute}")
            }
            Self::Catalog(digits) => write!(f, "catalogue number {digits}"),
            Self::Isrc(code) => write!(f, "ISRC {code}"),
            Self::Unknown => write!(f, "not a position, catalogue number or ISRC"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_frame_matches_a_pressed_disc() {
        let frame = QFrame::position(4, 1, 1, Msf::default(), Lba(0));
        assert_eq!(frame.0, [0x41, 1, 1, 0, 0, 0, 0, 0, 2, 0, 0x28, 0x32]);
        assert_eq!(frame.content().to_string(), "track 01 index 01 00:00:00, at 00:02:00");
    }

    #[test]
    fn catalogue_numbers_and_isrcs_are_packed_as_the_red_book_says() {
        let catalog = QFrame::catalog(0, "1234567890128", Lba(30));
        assert_eq!(catalog.0[..10], [2, 0x12, 0x34, 0x56, 0x78, 0x90, 0x12, 0x80, 0, 0x30]);
        assert_eq!(catalog.content(), QContent::Catalog("1234567890128".into()));
        let isrc = QFrame::isrc(0, "AA0012600001", Lba(30));
        assert_eq!(isrc.0[..10], [3, 0x45, 0x10, 0x00, 0x04, 0x26, 0x00, 0x00, 0x10, 0x30]);
        assert_eq!(isrc.content(), QContent::Isrc("AA0012600001".into()));
    }
}
