//! Optical discs in an archive.

mod layout;
mod read;
mod sectors;
mod write;

pub(super) use read::read;
pub(crate) use write::write;

use super::registry::Words;
use crate::optical::{Medium, Parts, SessionType, SubchannelForm, TextField, TrackMode};

pub(super) const MEDIA: Words<Medium> =
    Words(&[(Medium::Cd, "cd"), (Medium::Gd, "gd"), (Medium::Dvd, "dvd"), (Medium::Bd, "bd")]);

const SESSION_TYPES: Words<SessionType> = Words(&[
    (SessionType::CdDa, "cd-da"),
    (SessionType::CdRom, "cd-rom"),
    (SessionType::CdI, "cd-i"),
    (SessionType::CdRomXa, "cd-rom-xa"),
]);

const MODES: Words<TrackMode> = Words(&[
    (TrackMode::Audio, "audio"),
    (TrackMode::Mode1, "mode1"),
    (TrackMode::Mode2, "mode2"),
    (TrackMode::Mode2Formless, "mode2-formless"),
]);

const FIELDS: Words<TextField> = Words(&[
    (TextField::Title, "title"),
    (TextField::Performer, "performer"),
    (TextField::Songwriter, "songwriter"),
    (TextField::Composer, "composer"),
    (TextField::Arranger, "arranger"),
    (TextField::Message, "message"),
    (TextField::DiscId, "disc-id"),
    (TextField::Genre, "genre"),
    (TextField::ClosedInfo, "closed-info"),
    (TextField::Code, "code"),
]);

/// The tag of each part of the main channel, in their order.
const MAIN_TAGS: [(Parts, &str); 7] = [
    (Parts::SYNC, "sync"),
    (Parts::HEADER, "header"),
    (Parts::SUBHEADER, "subheader"),
    (Parts::DATA, "data"),
    (Parts::EDC, "checksum"),
    (Parts::INTERMEDIATE, "zeros"),
    (Parts::ECC_P.union(Parts::ECC_Q), "parity"),
];

const CHANNELS: Words<SubchannelForm> = Words(&[
    (SubchannelForm::Planar, "P-W"),
    (SubchannelForm::Interleaved, "P-W"),
    (SubchannelForm::QOnly, "Q"),
    (SubchannelForm::RwOnly, "R-W"),
]);

const LOST: Words<Parts> =
    Words(&[(Parts::MAIN, "main"), (Parts::SUBCHANNEL, "subchannel"), (Parts::all(), "main subchannel")]);
