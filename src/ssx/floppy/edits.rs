//! The record of a track's edits in an archive.

use crate::base::notes::Element;
use crate::floppy::decode::view::CELL_NS;
use crate::floppy::edit::{Basis, EditedStretch, Moment, SectorEdit, TrackEdits};
use crate::ssx::part::Part;
use crate::ssx::payload::Payloads;
use crate::ssx::registry::Words;

pub(super) const TAG: &str = "edits";
/// Twice the sectors that decoding keeps of a track.
const MAX_SECTORS: usize = 1024;

const BASES: Words<Basis> = Words(&[
    (Basis::StoredChecksum, "stored"),
    (Basis::BlindChecksum, "blind"),
    (Basis::ChosenByChecksum, "chose"),
    (Basis::RewrittenChecksum, "rewritten"),
    (Basis::NoChecksum, "none"),
]);

pub(super) fn element(edits: &TrackEdits) -> Element {
    let sectors = edits.sectors.iter().map(sector_element);
    let stretches =
        edits.stretches.iter().map(|stretch| at("edited-signal", stretch.start).with("length-ns", stretch.duration_ns));
    Element::new(TAG).with_optional("cell-ns", edits.clock_ns).with_children(sectors.chain(stretches))
}

fn sector_element(edit: &SectorEdit) -> Element {
    let original = (!edit.original.is_empty()).then(|| Element::new("original").with_octets(&edit.original));
    at("edited-sector", edit.start)
        .with("number", edit.number)
        .with_optional("checksum", BASES.word(edit.basis))
        .with_children(original)
}

fn at(tag: &'static str, start: Moment) -> Element {
    Element::new(tag).with("read", start.capture).with("start-ns", start.ns)
}

/// `octets` counts what is held in memory.
pub(super) fn read(payloads: &Payloads, part: &mut Part, octets: &mut usize) -> Option<TrackEdits> {
    let clock_ns = part.get_as("cell-ns", |text| time(text).filter(|ns| CELL_NS.contains(ns)));
    let sectors: Vec<_> = part.each("edited-sector", |part| sector(payloads, part)).into_iter().flatten().collect();
    let stretches = part.each("edited-signal", stretch).into_iter().flatten().collect();
    *octets += sectors.iter().map(|edit| edit.original.len()).sum::<usize>();
    if sectors.len() > MAX_SECTORS {
        return part.fail("names more sectors than a track has");
    }
    Some(TrackEdits { clock_ns, sectors, stretches })
}

fn sector(payloads: &Payloads, part: &mut Part) -> Option<SectorEdit> {
    let start = moment(part);
    let number = part.need("number");
    // Whatever cannot be read must not vouch for the sector.
    let basis = part.need_as("checksum", |word| BASES.value(word)).unwrap_or(Basis::RewrittenChecksum);
    let original = part.each("original", |original| payloads.octets(original)).pop().flatten().unwrap_or_default();
    Some(SectorEdit { number: number?, start: start?, basis, original: original.into() })
}

fn stretch(part: &mut Part) -> Option<EditedStretch> {
    let start = moment(part);
    let duration_ns = part.need_as("length-ns", |text| time(text).filter(|ns| *ns >= 0.0));
    Some(EditedStretch { start: start?, duration_ns: duration_ns? })
}

fn moment(part: &mut Part) -> Option<Moment> {
    let capture = part.need("read");
    let ns = part.need_as("start-ns", time);
    Some(Moment { capture: capture?, ns: ns? })
}

fn time(text: &str) -> Option<f64> {
    text.parse().ok().filter(|ns: &f64| ns.is_finite())
}
