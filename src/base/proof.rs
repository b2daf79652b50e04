//! What shows that bytes from another dump are right, and which dump to believe where several offer some.

/// What a repair does with bytes from another dump that nothing proves and nothing contradicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unproven {
    /// The sector stays damaged.
    #[default]
    Leave,
    /// They are taken, and counted apart. No checksum is made for them.
    Take,
}

/// What speaks for a donor's sector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// A checksum of our own dump confirms it.
    OurChecksum,
    /// Its own checksum holds, and what is left of our sector fits it.
    DonorChecksum,
    /// Nothing does.
    None,
    /// Nothing does, and it is as empty as what tools write where they could not read.
    Blank,
}

impl Proof {
    pub fn is_proven(self) -> bool {
        matches!(self, Self::OurChecksum | Self::DonorChecksum)
    }

    fn strength(self) -> u8 {
        match self {
            Self::OurChecksum => 3,
            Self::DonorChecksum => 2,
            Self::None => 1,
            Self::Blank => 0,
        }
    }
}

/// What a dump's own checks say of one sector, each with the reason in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Soundness {
    Sound(&'static str),
    /// No check fails, and none vouches for it.
    Unchecked(&'static str),
    Bad(String),
    /// It fails on purpose.
    Protection,
    Absent,
}

impl Soundness {
    pub const NO_CHECKSUM: Self = Self::Unchecked("the image stores no checksum");
    pub const BLANK: Self = Self::Unchecked("empty, as tools write for what they cannot read");
    pub const SAME_AS_FAILED: Self = Self::Unchecked("a good checksum over bytes that fail in the other");

    pub fn reason(&self) -> &str {
        match self {
            Self::Sound(reason) | Self::Unchecked(reason) => reason,
            Self::Bad(reason) => reason,
            Self::Protection => "fails on purpose",
            Self::Absent => "not in this dump",
        }
    }
}

/// A donor's sector that nothing of ours contradicts.
pub(crate) struct Offer<T> {
    pub sector: T,
    pub proof: Proof,
}

impl<T> Offer<T> {
    /// The best proven of `offers`, whatever their order. Equals whose `data` differs disprove each other: a majority
    /// of them is an unproven offer, and a tie is none.
    pub fn best(mut offers: Vec<Self>, data: fn(&T) -> &[u8]) -> Option<Self> {
        let strongest = offers.iter().map(|offer| offer.proof.strength()).max()?;
        offers.retain(|offer| offer.proof.strength() == strongest);
        let votes = |offer: &Self| offers.iter().filter(|other| data(&other.sector) == data(&offer.sector)).count();
        let winner = offers.iter().position(|offer| 2 * votes(offer) > offers.len())?;
        let is_disputed = votes(&offers[winner]) < offers.len();
        let mut best = offers.swap_remove(winner);
        if is_disputed {
            best.proof = Proof::None;
        }
        Some(best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best(offers: &[(&'static str, Proof)]) -> Option<(&'static str, Proof)> {
        let offers = offers.iter().map(|&(sector, proof)| Offer { sector, proof }).collect();
        Offer::best(offers, |sector| sector.as_bytes()).map(|best| (best.sector, best.proof))
    }

    #[test]
    fn the_stronger_proof_wins_in_either_order() {
        let confirmed = ("a", Proof::OurChecksum);
        let other = ("b", Proof::DonorChecksum);
        assert_eq!(best(&[confirmed, other]), Some(confirmed));
        assert_eq!(best(&[other, other, confirmed]), Some(confirmed));
    }

    #[test]
    fn equals_that_differ_prove_nothing() {
        let one = ("a", Proof::DonorChecksum);
        let other = ("b", Proof::DonorChecksum);
        assert_eq!(best(&[one, other]), None);
        assert_eq!(best(&[other, one, one]), Some(("a", Proof::None)));
    }
}
