//! What a sector's own checks say of it, where it is held against another dump's.

use super::donor::{has_edc, has_same_data, is_audio, is_uniform};
use crate::base::proof::Soundness;
use crate::optical::evidence::CONTENT;
use crate::optical::{Check, Parts, Sector};

impl Sector {
    /// Of the main channel. `other` is the same sector of the other dump.
    pub(crate) fn soundness_beside(&self, other: Option<&Self>) -> Soundness {
        if !self.stored().contains(Parts::DATA) {
            return Soundness::Absent;
        }
        let outcome = self.outcome();
        let failed = outcome.failed.common(CONTENT);
        if !failed.is_empty() {
            return Soundness::Bad(format!("fails {}", failed.names()));
        }
        if is_audio(self) {
            return Soundness::Unchecked("audio has no checksum");
        }
        if !outcome.checked.has(Check::Edc) {
            return Soundness::NO_CHECKSUM;
        }
        match other.filter(|other| other.stored().contains(Parts::DATA)) {
            Some(other) if is_uniform(self) && !has_same_data(self, other) => Soundness::BLANK,
            Some(other) if has_same_data(self, other) && other.fails_beyond_repair() => Soundness::SAME_AS_FAILED,
            _ if has_edc(self) => Soundness::Sound("its stored EDC holds"),
            _ => Soundness::BLANK,
        }
    }

    /// Of channel Q, the only one that has a checksum.
    pub(crate) fn soundness_of_q(&self) -> Soundness {
        match self.outcome() {
            outcome if !outcome.checked.has(Check::QCrc) => Soundness::Absent,
            outcome if outcome.failed.has(Check::QCrc) => Soundness::Bad("fails the Q CRC".to_owned()),
            _ => Soundness::Sound("its stored Q CRC holds"),
        }
    }

    /// If only its EDC were spoilt, the parity would restore that.
    fn fails_beyond_repair(&self) -> bool {
        self.failures().has(Check::Edc) && super::mended(self).is_none()
    }
}
