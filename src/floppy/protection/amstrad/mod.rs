//! The schemes of the Amstrad CPC and the Spectrum +3, most of which sign their work.

mod alkatraz;
mod discsys;
mod herbulot;
mod hexagon;
mod kbi_10;
mod kbi_19;
mod laser_load;
mod operasoft;
mod paul_owens;
mod pms;
mod rainbow_arts;
mod speedlock;
mod titus;
mod wrm;

use memchr::memmem;

use super::{Accounts, Machine, Signature, Trace, sectors_where};
use crate::Confidence;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::{Disk, Encoding, SectorRef};

pub(super) const MACHINE: Machine = Machine {
    may_own,
    schemes: &[
        alkatraz::SCHEME,
        discsys::SCHEME,
        herbulot::SCHEME,
        hexagon::SCHEME,
        kbi_10::SCHEME,
        kbi_19::SCHEME,
        laser_load::SCHEME,
        operasoft::SCHEME,
        paul_owens::SCHEME,
        pms::SCHEME,
        rainbow_arts::SCHEME,
        speedlock::SCHEME,
        titus::SCHEME,
        wrm::SCHEME,
    ],
};

/// What the machines' drives reach.
const MAX_CYLINDER: f64 = 43.0;
/// A loader lies on the tracks up to this one. Further in, its name may be in the text of a copy program or a magazine.
const LAST_LOADER_TRACK: f64 = 3.0;
/// Double density, with room for a drive that turns faster.
const MIN_CELL_NS: f64 = 1500.0;
const LARGE_SECTOR_BYTES: usize = 8192;

fn may_own(disk: &Disk) -> bool {
    let first = disk.decoded(0);
    first.encoding == Some(Encoding::IbmMfm) && first.cell_ns > MIN_CELL_NS
}

fn holds(sector: &Sector, text: &[u8]) -> bool {
    memmem::find(&sector.stored.data, text).is_some()
}

/// The first sector of the loader that has one of `texts`.
fn loader_text(disk: &Disk, texts: &[&[u8]]) -> Option<Trace> {
    text_up_to(disk, LAST_LOADER_TRACK, texts)
}

/// As [`loader_text`], anywhere on the disk: for a scheme whose tracks have been found.
fn any_text(disk: &Disk, texts: &[&[u8]]) -> Option<Trace> {
    text_up_to(disk, MAX_CYLINDER, texts)
}

fn text_up_to(disk: &Disk, last_track: f64, texts: &[&[u8]]) -> Option<Trace> {
    let is_signed = |sector: &Sector| texts.iter().any(|text| holds(sector, text));
    let on = |track: usize| Some(SectorRef { track, sector: disk.decoded(track).sectors.iter().position(is_signed)? });
    let place = disk.on_side(0).take_while(|&track| disk.number(track).value() <= last_track).find_map(on)?;
    Some(text_in(disk, place))
}

fn text_in(disk: &Disk, place: SectorRef) -> Trace {
    Trace::on_sector(disk, place, "its text").accounting_for(Accounts::Nothing)
}

/// The tracks that hold one sector of 8K, whose CRC cannot hold.
fn large_sectors(disk: &Disk) -> Vec<Trace> {
    let is_large = |decoded: &Decoded| matches!(&decoded.sectors[..], [only] if only.size() == LARGE_SECTOR_BYTES);
    let places = sectors_where(disk, |decoded| is_large(decoded).then_some(0));
    Trace::on_sectors(disk, &places, "one sector of 8K")
}

/// For a scheme with a `text` and tracks of its own. A cracked copy keeps the text, so alone that has less confidence.
fn signed(text: Trace, tracks: Vec<Trace>, of_text_alone: Confidence) -> Option<Signature> {
    let confidence = if tracks.is_empty() { of_text_alone } else { Confidence::Certain };
    Signature::new(confidence, [vec![text], tracks].concat())
}

/// Track 1, if it has no sector. Copy programs stop there.
fn blank_second_track(disk: &Disk) -> Vec<Trace> {
    let second = disk.on_side(0).filter(|&track| disk.number(track).whole() == Some(1));
    let blank: Vec<_> = second.filter(|&track| disk.decoded(track).sectors.is_empty()).collect();
    Trace::on_tracks(disk, &blank, "no sector")
}
