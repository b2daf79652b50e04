//! What a sector's own checks say of it, where it is held against another dump's.

use super::donor::is_captured;
use super::remains::is_blank;
use crate::base::proof::Soundness;
use crate::floppy::decode::Sector;
use crate::floppy::edit::Standing;
use crate::floppy::{Disk, SectorRef, Status};

impl Disk {
    /// `other` is the same sector of the other dump.
    pub(crate) fn soundness_beside(&self, place: SectorRef, other: Option<&Sector>) -> Soundness {
        let sector = self.sector(place);
        let data = &sector.stored.data;
        if data.is_empty() {
            return Soundness::Absent;
        }
        if !sector.is_good() {
            return Soundness::Bad(sector.status().name().to_owned());
        }
        if sector.standing() == Some(Standing::NotVerified) {
            return Soundness::Unchecked("edited, and not verified");
        }
        if sector.data_sum.is_none() {
            return Soundness::NO_CHECKSUM;
        }
        // A conversion puts good checksums on whatever a plain image holds.
        match other.filter(|_| !is_captured(self, place.track)).map(|other| &other.stored) {
            Some(other) if other.status == Status::BadData && other.data == *data => Soundness::SAME_AS_FAILED,
            Some(other) if is_blank(data) && other.data != *data => Soundness::BLANK,
            _ if sector.is_reconstructed() => Soundness::Sound("reconstructed; its checksum holds"),
            _ => Soundness::Sound("its stored checksum holds"),
        }
    }
}
