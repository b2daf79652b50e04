//! A place in bit cells from which a decoder reads on. It can keep a trace, so that one decoder serves both the
//! verifier and the track view.

use std::ops::Range;

use super::Checksum;
use crate::floppy::Bits;

/// A GCR nibble or group, or an FM or MFM word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub cells: Range<usize>,
    /// The cells as a number, without the zeros that trail an Apple nibble.
    pub code: u16,
    /// How many cells `code` has.
    pub width: u8,
    /// What it stands for. Marks and sync in GCR stand for nothing.
    pub value: Option<u8>,
    /// Whether the encoding allows this code here.
    pub valid: bool,
}

impl Symbol {
    /// The code in hex.
    pub fn spelled(&self) -> String {
        format!("{:0digits$X}", self.code, digits = usize::from(self.width.div_ceil(4)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FieldKind {
    Gap,
    Sync,
    AddressMark,
    Address,
    AddressChecksum,
    DataMark,
    Data,
    DataChecksum,
    EndMark,
    /// What opens a field that no decoder reads.
    Mark,
    /// What no decoder reads.
    Undecoded,
}

impl FieldKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gap => "gap",
            Self::Sync => "sync",
            Self::AddressMark => "address mark",
            Self::Address => "address",
            Self::AddressChecksum => "address checksum",
            Self::DataMark => "data mark",
            Self::Data => "data",
            Self::DataChecksum => "data checksum",
            Self::EndMark => "end mark",
            Self::Mark => "mark",
            Self::Undecoded => "undecoded",
        }
    }

    /// Whether it is a mark with which a field begins.
    #[cfg(feature = "gui")]
    pub fn opens_field(self) -> bool {
        matches!(self, Self::AddressMark | Self::DataMark | Self::Mark)
    }

    /// Whether it is a checksum or lies under one.
    pub fn is_checked(self) -> bool {
        matches!(self, Self::Address | Self::AddressChecksum | Self::Data | Self::DataChecksum)
    }
}

/// What a decoder passed over.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub symbols: Vec<Symbol>,
    /// Each field with its symbols.
    pub fields: Vec<(FieldKind, Range<usize>)>,
}

pub(crate) struct CellCursor<'a> {
    pub bits: &'a Bits,
    pub at: usize,
    pub trace: Option<Trace>,
    invalid_codes: u32,
    wrong_clocks: u32,
}

impl<'a> CellCursor<'a> {
    pub fn new(bits: &'a Bits, at: usize) -> Self {
        Self { bits, at, trace: None, invalid_codes: 0, wrong_clocks: 0 }
    }

    pub fn tracing(bits: &'a Bits, at: usize) -> Self {
        Self { trace: Some(Trace::default()), ..Self::new(bits, at) }
    }

    /// Runs `read`, and names what it passed over.
    #[inline]
    pub fn field<T>(&mut self, kind: FieldKind, read: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.trace.as_ref().map_or(0, |trace| trace.symbols.len());
        let value = read(self);
        if let Some(trace) = &mut self.trace {
            trace.fields.push((kind, first..trace.symbols.len()));
        }
        value
    }

    /// Passes a code of `width` cells that should stand for a value, and returns that, or 0.
    #[inline]
    pub fn pass_code(&mut self, code: u16, width: u8, value: Option<u8>) -> u8 {
        self.invalid_codes += u32::from(value.is_none());
        self.pass(|cells| Symbol { cells, code, width, value, valid: value.is_some() }, width);
        value.unwrap_or(0)
    }

    /// Passes an FM or MFM word, whose clock cells differ from the rule by `wrong_clocks`.
    #[inline]
    pub fn pass_word(&mut self, code: u16, value: u8, wrong_clocks: u16) -> u8 {
        self.wrong_clocks += u32::from(wrong_clocks != 0);
        self.pass(|cells| Symbol { cells, code, width: 16, value: Some(value), valid: wrong_clocks == 0 }, 16);
        value
    }

    /// Passes an FM word each of whose cells takes two.
    pub fn pass_slow_word(&mut self, code: u16, value: u8, has_wrong_clock: bool) -> u8 {
        self.wrong_clocks += u32::from(has_wrong_clock);
        self.pass(|cells| Symbol { cells, code, width: 16, value: Some(value), valid: !has_wrong_clock }, 32);
        value
    }

    /// Passes a code that stands for itself.
    #[inline]
    pub fn pass_plain(&mut self, code: u16, width: u8) {
        let zeros = !(u32::from(code) | !0 << width);
        let valid = zeros & zeros >> 1 & zeros >> 2 == 0;
        self.pass(|cells| Symbol { cells, code, width, value: None, valid }, width);
    }

    /// Closes a checksummed stretch, with the flaws met since the last one.
    pub fn checksum(&mut self, stored: impl Into<u32>, computed: impl Into<u32>) -> Checksum {
        let invalid_codes = std::mem::take(&mut self.invalid_codes);
        let wrong_clocks = std::mem::take(&mut self.wrong_clocks);
        Checksum { stored: stored.into(), computed: computed.into(), invalid_codes, wrong_clocks }
    }

    #[inline]
    fn pass(&mut self, symbol: impl FnOnce(Range<usize>) -> Symbol, width: u8) {
        let cells = self.at..self.at + usize::from(width);
        self.at = cells.end;
        if let Some(trace) = &mut self.trace {
            trace.symbols.push(symbol(cells));
        }
    }
}
