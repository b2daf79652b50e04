//! The kinds of sector, and where each part lies in them (ECMA-130 clause 14, and CD-ROM XA).

use std::ops::Range;

use crate::optical::{BLOCK_SIZE, RAW_SIZE};

pub(crate) const SYNC: [u8; 12] = [0, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0];
pub(crate) const HEADER: Range<usize> = 12..16;
pub(crate) const MODE_BYTE: usize = 15;
/// Everything after the header.
pub(crate) const BODY: Range<usize> = 16..RAW_SIZE;
pub(crate) const SUBHEADER: Range<usize> = 16..24;
pub(crate) const PARITY_P: Range<usize> = 2076..2248;
pub(crate) const PARITY_Q: Range<usize> = 2248..RAW_SIZE;
/// The bit of the submode byte, the third of a subheader, that is set in Form 2.
pub(crate) const FORM_2_BIT: u8 = 0x20;
/// What dumpers write in place of bytes that they could not read.
pub(crate) const DUMPER_FILL: u8 = 0x55;

bitflags::bitflags! {
    /// A selection of a sector's parts.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Parts: u16 {
        /// The twelve bytes that open a data sector.
        const SYNC = 1;
        /// Address and mode.
        const HEADER = 1 << 1;
        /// Two copies of file, channel, submode and coding.
        const SUBHEADER = 1 << 2;
        /// User data, or audio samples.
        const DATA = 1 << 3;
        /// The error detection code.
        const EDC = 1 << 4;
        /// The eight zeros of Mode 1.
        const INTERMEDIATE = 1 << 5;
        /// The P parity of the error correction code.
        const ECC_P = 1 << 6;
        /// The Q parity of the error correction code.
        const ECC_Q = 1 << 7;
        /// Subchannel P.
        const SUB_P = 1 << 8;
        /// Subchannel Q.
        const SUB_Q = 1 << 9;
        /// Subchannels R to W.
        const SUB_RW = 1 << 10;
        /// The whole main channel.
        const MAIN = 0xFF;
        /// The whole subchannel.
        const SUBCHANNEL = 0x700;
    }
}

impl Parts {
    /// The name of a single part.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::SYNC => "sync",
            Self::HEADER => "header",
            Self::SUBHEADER => "subheader",
            Self::DATA => "data",
            Self::EDC => "EDC",
            Self::INTERMEDIATE => "zeros",
            Self::ECC_P => "P parity",
            Self::ECC_Q => "Q parity",
            Self::SUB_P => "subchannel P",
            Self::SUB_Q => "subchannel Q",
            Self::SUB_RW => "subchannel R–W",
            _ => "several parts",
        }
    }
}

/// How one sector is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SectorType {
    /// 588 stereo samples.
    Audio,
    /// Sync, header and zeros.
    Mode0,
    /// 2048 bytes with EDC and parity.
    Mode1,
    /// 2336 bytes with neither.
    Mode2Formless,
    /// A subheader and 2048 bytes with EDC and parity.
    Mode2Form1,
    /// A subheader and 2324 bytes with an optional EDC.
    Mode2Form2,
    /// The 2048 bytes of a DVD or Blu-ray sector, which has none of a CD's other parts.
    Block,
}

impl SectorType {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Audio => "Audio",
            Self::Mode0 => "Mode 0",
            Self::Mode1 => "Mode 1",
            Self::Mode2Formless => "Mode 2 formless",
            Self::Mode2Form1 => "Mode 2 Form 1",
            Self::Mode2Form2 => "Mode 2 Form 2",
            Self::Block => "Data block",
        }
    }

    /// The parts of the main channel, in order.
    pub fn fields(self) -> &'static [(Parts, Range<usize>)] {
        const FIRST: (Parts, Range<usize>) = (Parts::SYNC, 0..12);
        const SECOND: (Parts, Range<usize>) = (Parts::HEADER, HEADER);
        const XA: (Parts, Range<usize>) = (Parts::SUBHEADER, SUBHEADER);
        const P: (Parts, Range<usize>) = (Parts::ECC_P, PARITY_P);
        const Q: (Parts, Range<usize>) = (Parts::ECC_Q, PARITY_Q);
        match self {
            Self::Audio => &[(Parts::DATA, 0..RAW_SIZE)],
            Self::Block => &[(Parts::DATA, 0..BLOCK_SIZE)],
            Self::Mode0 | Self::Mode2Formless => &[FIRST, SECOND, (Parts::DATA, BODY)],
            Self::Mode1 => &[
                FIRST,
                SECOND,
                (Parts::DATA, 16..2064),
                (Parts::EDC, 2064..2068),
                (Parts::INTERMEDIATE, 2068..2076),
                P,
                Q,
            ],
            Self::Mode2Form1 => &[FIRST, SECOND, XA, (Parts::DATA, 24..2072), (Parts::EDC, 2072..2076), P, Q],
            Self::Mode2Form2 => &[FIRST, SECOND, XA, (Parts::DATA, 24..2348), (Parts::EDC, 2348..RAW_SIZE)],
        }
    }

    /// Where a single part lies, if this type has it.
    pub fn range(self, part: Parts) -> Option<Range<usize>> {
        self.fields().iter().find(|(found, _)| *found == part).map(|(_, range)| range.clone())
    }

    /// The parts that lie wholly inside `bytes`.
    pub(crate) fn parts_within(self, bytes: &Range<usize>) -> Parts {
        let inside = self.fields().iter().filter(|(_, range)| bytes.start <= range.start && range.end <= bytes.end);
        inside.map(|(part, _)| *part).collect()
    }

    /// The bytes that the EDC covers. It follows them directly.
    pub(crate) fn edc_coverage(self) -> Option<Range<usize>> {
        match self {
            Self::Mode1 => Some(0..2064),
            Self::Mode2Form1 => Some(16..2072),
            Self::Mode2Form2 => Some(16..2348),
            _ => None,
        }
    }

    /// The mode byte of the header.
    pub(crate) fn mode_byte(self) -> Option<u8> {
        match self {
            Self::Audio | Self::Block => None,
            Self::Mode0 => Some(0),
            Self::Mode1 => Some(1),
            Self::Mode2Formless | Self::Mode2Form1 | Self::Mode2Form2 => Some(2),
        }
    }

    /// The XA form that a submode byte asks for.
    pub(crate) fn form(submode: u8) -> Self {
        if submode & FORM_2_BIT == 0 { Self::Mode2Form1 } else { Self::Mode2Form2 }
    }
}
