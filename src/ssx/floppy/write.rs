//! Writes a floppy, track by track.

use rayon::prelude::*;

use super::sidecar::Sidecar;
use super::{FLAG_PREFIX, FRAMINGS, KIND, MARKS, STATUSES, STORED, Stored, edits, sector_key, track_path, twins};
use crate::base::notes::{Annex, Element, SECTOR};
use crate::floppy::decode::Sector;
use crate::floppy::{Capture, Cells, Content, Disk, Status, StoredSector, Track};
use crate::ssx::registry::Family;
use crate::ssx::writer::{Preamble, Writer};
use crate::ssx::xml::Printer;
use crate::{Arrangement, Destination, Progress, Result, Saved};

pub(crate) fn write(
    disk: &Disk,
    destination: &Destination,
    arrangement: Arrangement,
    progress: &Progress,
) -> Result<Saved> {
    disk.decode_all(progress)?;
    let sidecar = (arrangement == Arrangement::Sidecar).then(|| Sidecar::of(disk, destination.path(), progress));
    let sidecar = sidecar.transpose()?;
    let parts = disk.parts();
    let mut properties: Vec<_> = parts.metadata.iter().map(|(name, text)| property(name, text)).collect();
    for (flag, value) in &parts.flags {
        properties.push(property(&format!("{FLAG_PREFIX}{}", flag.name()), &value.to_string()));
    }
    let loss = parts.loss.iter().map(|cause| Element::new("loss").with_text(cause));
    let medium = Element::new("medium").with("kind", KIND).with_children(properties.into_iter().chain(loss));
    let extension = sidecar.as_ref().map(|sidecar| sidecar.extension);
    let head = Preamble { family: Family::FLOPPY, word_bits: 8, medium, annex: &parts.annex, sidecar: extension };
    let mut writer = Writer::start(head, disk.provenance(), destination, progress)?;
    sidecar.iter().try_for_each(|sidecar| writer.put_sidecar(&sidecar.image.bytes))?;
    progress.begin("Writing", disk.tracks().len() as u64);
    let tracks: Vec<_> = disk.tracks().iter().enumerate().collect();
    for side in tracks.chunk_by(|(_, a), (_, b)| a.position.head == b.position.head) {
        let position = side[0].1.position;
        let annex = parts.annex.part(&track_path(position)[..1]);
        writer.printer.open(&Element::new("side").with("number", position.head).annexed(annex));
        for batch in side.chunks(rayon::current_num_threads()) {
            let printer = &writer.printer;
            let print = |&(index, _): &(usize, &Track)| print_track(disk, index, sidecar.as_ref(), printer.branch());
            batch.par_iter().map(print).collect::<Vec<_>>().iter().try_for_each(|text| writer.put(text))?;
            progress.advance(batch.len() as u64)?;
        }
        writer.printer.close();
    }
    writer.finish()
}

fn property(name: &str, text: &str) -> Element {
    Element::new("property").with("name", name).with_text(text)
}

fn print_track(disk: &Disk, index: usize, sidecar: Option<&Sidecar>, mut printer: Printer) -> String {
    let track = &disk.tracks()[index];
    let decoded = disk.decoded(index);
    let annex = disk.parts().annex.part(&track_path(track.position));
    let step = |quarter: u16| f64::from(quarter) / 4.0;
    let beside = |quarter: u16| (quarter != track.position.quarter).then(|| step(quarter));
    let (stored, signal) = match &track.content {
        Content::Flux(captures) => (Stored::Flux, captures.iter().map(flux).collect()),
        Content::Cells(stored) => (Stored::Cells, vec![cells(stored)]),
        Content::Sectors(stored) => (Stored::Sectors, payload("read-track", &stored.read_track).into_iter().collect()),
    };
    let (recording, sectors): (_, Vec<_>) = match &track.content {
        Content::Sectors(stored) => (
            Some((stored.encoding, stored.cell_ns, stored.cells)),
            stored.sectors.iter().map(|sector| (sector, None)).collect(),
        ),
        _ => {
            let length = decoded.revolutions[decoded.best_revolution()].duration_ns() / decoded.cell_ns;
            let recording =
                decoded.encoding.map(|encoding| (encoding, decoded.cell_ns.round(), length.round() as usize));
            (recording, decoded.sectors.iter().map(|sector| (&sector.stored, Some(sector))).collect())
        }
    };
    let head = Element::new("track")
        .with("step", step(track.position.quarter))
        .with_optional("reach-from", beside(*track.reach.start()))
        .with_optional("reach-to", beside(*track.reach.end()))
        .with_optional("stored", STORED.word(stored))
        .with_optional("encoding", recording.map(|(encoding, ..)| encoding.name()))
        .with_optional("cell-ns", recording.map(|(_, cell_ns, _)| cell_ns))
        .with_optional("length", recording.map(|(.., length)| length));
    printer.open(&head.with_children(signal).with_children(disk.edits_of(index).map(edits::element)).annexed(annex));
    let mut annexes = annex.map(|annex| annex.parts.clone()).unwrap_or_default();
    for (position, &(stored, read)) in sectors.iter().enumerate() {
        let key =
            sector_key(stored.id.number, twins(stored.id.number, sectors[..position].iter().map(|earlier| earlier.0)));
        let offset = sidecar.and_then(|sidecar| sidecar.offset(index, position, &stored.data));
        printer.element(&sector(stored, read, offset).annexed(annexes.remove(&key).as_ref()));
    }
    for ((_, key), annex) in annexes.iter().filter(|((tag, _), annex)| *tag == SECTOR && !annex.is_empty()) {
        printer.element(&unfound_sector(*key as u8, annex));
    }
    printer.close();
    printer.take()
}

fn flux(capture: &Capture) -> Element {
    let element = Element::new("flux").with("tick-ns", capture.tick_ns).with_list("indexes", &capture.indexes);
    element.with_optional("turn", capture.turn).with_counts(&capture.intervals)
}

fn cells(cells: &Cells) -> Element {
    let speeds = cells.speeds.iter().map(|(first, ns)| Element::new("speed").with("first", first).with("cell-ns", ns));
    let weak = cells.weak.iter().map(|weak| Element::new("weak").with("first", weak.start).with("count", weak.len()));
    Element::new("cells")
        .with("count", cells.bits.len())
        .with("cell-ns", cells.cell_ns)
        .with_optional("framing", FRAMINGS.word(cells.framing))
        .with_octets(cells.bits.bytes())
        .with_children(speeds.chain(weak))
}

/// `read` has the checksums of a sector that was decoded.
fn sector(stored: &StoredSector, read: Option<&Sector>, offset: Option<u64>) -> Element {
    let id = stored.id;
    let header = Element::new("header").with("cylinder", id.cylinder).with("head", id.head).with("detail", id.detail);
    let header = header.with_optional("checksum", read.and_then(|read| Some(read.address_sum?.stored)));
    let data = Element::new("data").with_optional("checksum", read.and_then(|read| Some(read.data_sum?.stored)));
    let data = (!stored.data.is_empty()).then(|| data.with_octets_at(&stored.data, offset));
    let tags = payload("tags", &stored.tags);
    let weak_mask = payload("weak-mask", &stored.weak_mask);
    let rereads = stored.other_reads.iter().map(|octets| Element::new("reread").with_octets(octets));
    Element::new(SECTOR)
        .with("number", id.number)
        .with_optional("status", STATUSES.word(stored.status))
        .with_optional("mark", MARKS.word(stored.mark))
        .with_optional("error-code", stored.error_code)
        .with_optional("start-ns", stored.start_ns)
        .with_list("read-ns", &stored.read_ns)
        .with_child(header)
        .with_children(data.into_iter().chain(tags).chain(rereads).chain(weak_mask))
}

/// Nothing for no octets.
fn payload(tag: &'static str, octets: &[u8]) -> Option<Element> {
    (!octets.is_empty()).then(|| Element::new(tag).with_octets(octets))
}

/// Holds the notes on a sector that decoding does not find.
fn unfound_sector(number: u8, annex: &Annex) -> Element {
    let element = Element::new(SECTOR).with("number", number).with_optional("status", STATUSES.word(Status::Missing));
    element.annexed(Some(annex))
}
