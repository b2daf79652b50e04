//! The kinds of wear, and how much of each an encoding gets.

use crate::floppy::Encoding;

/// What is wrong with every sector of a simulated disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wear {
    Unworn,
    Jitter,
    Grain,
    PeakShift,
    SplitRun,
    Spikes,
    LostPair,
    Erased,
    Altered,
    AlteredAndSplit,
    Dropout,
    NoisyRevolutions,
}

/// Lengths are in cells, and counts are for each sector. Defects of the medium lie in the data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Amounts {
    pub revolutions: usize,
    /// The standard deviation of a transition's time, new in each revolution.
    pub jitter: f64,
    /// Likewise, but fixed in the medium.
    pub grain: f64,
    /// How hard a transition is pushed by a neighbour one shortest run away.
    pub peak_shift: f64,
    /// Longest runs with a false pair of transitions inside.
    pub split_runs: usize,
    /// False transitions anywhere on the track, new in each revolution.
    pub spikes: usize,
    pub lost_pairs: usize,
    /// A stretch of noise that is fixed in the medium.
    pub erased: f64,
    /// A stretch of noise that is new in each revolution.
    pub dropout: f64,
    /// Whether a symbol was replaced by another lawful one after the checksum was made.
    pub is_altered: bool,
}

const STRETCH_CELLS: f64 = 60.0;
const MANY_REVOLUTIONS: usize = 20;

impl Amounts {
    pub const UNWORN: Self = Self {
        revolutions: 3,
        jitter: 0.03,
        grain: 0.02,
        peak_shift: 0.0,
        split_runs: 0,
        spikes: 0,
        lost_pairs: 0,
        erased: 0.0,
        dropout: 0.0,
        is_altered: false,
    };
}

impl Wear {
    pub const ALL: [Self; 12] = [
        Self::Unworn,
        Self::Jitter,
        Self::Grain,
        Self::PeakShift,
        Self::SplitRun,
        Self::Spikes,
        Self::LostPair,
        Self::Erased,
        Self::Altered,
        Self::AlteredAndSplit,
        Self::Dropout,
        Self::NoisyRevolutions,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Unworn => "unworn",
            Self::Jitter => "jitter",
            Self::Grain => "grain",
            Self::PeakShift => "peak-shift",
            Self::SplitRun => "split-run",
            Self::Spikes => "spikes",
            Self::LostPair => "lost-pair",
            Self::Erased => "erased",
            Self::Altered => "altered",
            Self::AlteredAndSplit => "altered-and-split",
            Self::Dropout => "dropout",
            Self::NoisyRevolutions => "twenty-revolutions",
        }
    }

    pub(crate) fn amounts(self, encoding: Encoding) -> Amounts {
        // MFM's runs are twice as many cells long, so it bears more.
        let is_mfm = matches!(encoding, Encoding::IbmMfm | Encoding::AmigaMfm);
        let has_long_sectors = is_mfm || encoding == Encoding::MacGcr;
        let unworn = Amounts::UNWORN;
        match self {
            Self::Unworn => unworn,
            Self::Jitter => Amounts { jitter: if is_mfm { 0.2 } else { 0.17 }, ..unworn },
            Self::Grain => Amounts { grain: 0.14, ..unworn },
            Self::PeakShift => Amounts { peak_shift: if is_mfm { 0.8 } else { 0.5 }, grain: 0.04, ..unworn },
            Self::SplitRun => Amounts { split_runs: if has_long_sectors { 2 } else { 1 }, ..unworn },
            Self::Spikes => Amounts { spikes: if has_long_sectors { 40 } else { 20 }, ..unworn },
            Self::LostPair => Amounts { lost_pairs: 1, ..unworn },
            Self::Erased => Amounts { erased: STRETCH_CELLS, ..unworn },
            Self::Altered => Amounts { is_altered: true, ..unworn },
            Self::AlteredAndSplit => Amounts { is_altered: true, split_runs: 1, ..unworn },
            Self::Dropout => Amounts { dropout: STRETCH_CELLS, ..unworn },
            // Milder, since readings with few errors are the ones that pass a checksum by chance.
            Self::NoisyRevolutions => {
                Amounts { revolutions: MANY_REVOLUTIONS, jitter: if is_mfm { 0.17 } else { 0.15 }, ..unworn }
            }
        }
    }
}
