//! Reads a floppy. Any harm is recorded as the disk's loss, so that it never passes as sound.

use super::{FLAG_PREFIX, FRAMINGS, MARKS, STATUSES, STORED, Stored, edits, sector_key, track_path, twins};
use crate::Result;
use crate::base::notes::{Annex, SECTOR};
use crate::floppy::{
    Bits, Capture, Cells, Content, DiskParts, Encoding, Flag, Framing, Position, SectorId, SectorTrack, Status,
    StoredSector, Track,
};
use crate::ssx::part::Part;
use crate::ssx::payload::Payloads;
use crate::ssx::reader::{Item, Reader};

/// Every quarter step of both sides.
const MAX_TRACKS: usize = 2048;
/// Twice what decoding keeps of a track.
const MAX_TRACK_SECTORS: usize = 1024;
/// Octets of flux, cells and sectors, which are all held in memory.
const MAX_OCTETS: usize = 1 << 31;

struct Reading<'a, 'b> {
    reader: &'a mut Reader<'b>,
    parts: DiskParts,
    octets: usize,
}

pub(in crate::ssx) fn read(reader: &mut Reader, mut medium: Part) -> Result<DiskParts> {
    let mut reading = Reading { reader, parts: DiskParts::default(), octets: 0 };
    let mut sides = 0;
    while let Some(item) = reading.reader.item()? {
        match item {
            Item::Container(side) => {
                reading.side(side, &mut medium, sides)?;
                sides = 1;
            }
            Item::Element(element) if element.name == "property" => {
                let property = medium.child("property", element, |part| Some((part.need("name")?, part.text())));
                if let Some((name, text)) = property {
                    reading.property(name, text);
                }
            }
            Item::Element(element) if element.name == "loss" => {
                reading.parts.loss = medium.child("loss", element, |part| Some(part.text()));
            }
            Item::Element(element) => medium.keep(element),
        }
        reading.reader.report(&mut medium);
    }
    let mut parts = reading.parts;
    parts.annex = reader.finish(medium);
    parts.loss = reader.harm_summary().or(parts.loss);
    Ok(parts)
}

impl Reading<'_, '_> {
    /// A flag that this version does not know stays as metadata.
    fn property(&mut self, name: String, text: String) {
        if let Some(flag) = name.strip_prefix(FLAG_PREFIX).and_then(Flag::named)
            && let Ok(value) = text.parse()
        {
            self.parts.flags.insert(flag, value);
        } else {
            self.parts.metadata.push((name, text));
        }
    }

    fn side(&mut self, mut part: Part, medium: &mut Part, likely_head: u8) -> Result<()> {
        let head =
            part.need_as("number", |digit| digit.parse().ok().filter(|&head: &u8| head < 2)).unwrap_or(likely_head);
        self.reader.report(&mut part);
        while let Some(item) = self.reader.item()? {
            match item {
                Item::Container(track) => self.track(track, &mut part, head)?,
                Item::Element(element) => self.reader.keep(&mut part, element),
            }
        }
        medium.adopt(track_path(Position::new(0, head))[0], self.reader.finish(part));
        Ok(())
    }

    fn track(&mut self, mut part: Part, side: &mut Part, head: u8) -> Result<()> {
        let step = part.need_as("step", quarters);
        let reach = ["reach-from", "reach-to"].map(|key| part.get_as(key, quarters));
        let stored = part.need_as("stored", |word| STORED.value(word));
        let encoding = part.get_as("encoding", Encoding::named);
        let cell_ns = part.get("cell-ns");
        let cells = part.get("length");
        let mut captures = Vec::new();
        let mut bits = None;
        let mut sectors = Vec::new();
        let mut read_track = Vec::new();
        let mut record = None;
        self.reader.report(&mut part);
        while let Some(element) = self.reader.element()? {
            let payloads = &self.reader.payloads;
            match element.name.as_str() {
                "flux" => captures.extend(part.child("flux", element, |part| flux(payloads, part, &mut self.octets))),
                "cells" => bits = part.child("cells", element, |part| cells_of(payloads, part, &mut self.octets)),
                "read-track" => {
                    read_track = part.child("read-track", element, |part| payloads.octets(part)).unwrap_or_default();
                    self.octets += read_track.len();
                }
                edits::TAG => {
                    record = part.child(edits::TAG, element, |part| edits::read(payloads, part, &mut self.octets))
                }
                SECTOR => self.sector(Part::new(element), &mut part, &mut sectors),
                _ => part.keep(element),
            }
            self.reader.report(&mut part);
            if self.octets > MAX_OCTETS || sectors.len() > MAX_TRACK_SECTORS || self.parts.tracks.len() == MAX_TRACKS {
                return Err(self.reader.refuse("holds far more than any floppy does"));
            }
        }
        let held = if captures.is_empty() { bits.map(Content::from) } else { Some(captures.into()) };
        if held.is_none() && stored != Some(Stored::Sectors) {
            self.reader.harm("<track> has lost its flux or cells; any decoded sectors stand in for them");
        }
        let decoded =
            || Some(SectorTrack { encoding: encoding?, cell_ns: cell_ns?, cells: cells?, sectors, read_track }.into());
        let track = step.zip(held.or_else(decoded)).map(|(quarter, content)| {
            let [from, to] = reach.map(|end| end.unwrap_or(quarter));
            Track { position: Position { head, quarter }, reach: from..=to, content }
        });
        if let Some((track, record)) = track.as_ref().zip(record) {
            self.parts.edits.entry(track.position).or_insert(record);
        }
        self.add(track, part, side);
        Ok(())
    }

    /// Keeps a track that a floppy can have, and in any case what people attached to it.
    fn add(&mut self, track: Option<Track>, mut part: Part, side: &mut Part) {
        let is_taken = |track: &Track| self.parts.tracks.iter().any(|other| other.position == track.position);
        let track = match track {
            None => part.fail("cannot be used"),
            Some(track) if is_taken(&track) => part.fail("lies where another does"),
            Some(track) => crate::floppy::flaw(&track).map_or(Some(track), |flaw| part.fail(flaw)),
        };
        let annex: Annex = self.reader.finish(part);
        match &track {
            Some(track) => side.adopt(track_path(track.position)[1], annex),
            None => {
                for element in annex.elements {
                    side.keep(element);
                }
            }
        }
        self.parts.tracks.extend(track);
    }

    fn sector(&mut self, mut part: Part, track: &mut Part, sectors: &mut Vec<StoredSector>) {
        let sector = sector(&self.reader.payloads, &mut part);
        let annex = self.reader.finish(part);
        if let Some(sector) = sector {
            track.adopt(sector_key(sector.id.number, twins(sector.id.number, &*sectors)), annex);
            self.octets +=
                sector.data.len() + sector.tags.len() + sector.other_reads.iter().map(Vec::len).sum::<usize>();
            self.octets += sector.weak_mask.len() + size_of_val(sector.read_ns.as_slice());
            sectors.push(sector);
        }
    }
}

fn quarters(step: &str) -> Option<u16> {
    let quarters = step.parse::<f64>().ok()? * 4.0;
    (f64::from(quarters as u16) == quarters).then_some(quarters as u16)
}

fn flux(payloads: &Payloads, part: &mut Part, octets: &mut usize) -> Option<Capture> {
    let tick_ns = part.need("tick-ns");
    let indexes = part.list("indexes");
    let turn = part.get("turn");
    let intervals = payloads.counts(part)?;
    *octets += size_of_val(intervals.as_slice());
    Some(Capture { tick_ns: tick_ns?, intervals, indexes, turn })
}

fn cells_of(payloads: &Payloads, part: &mut Part, octets: &mut usize) -> Option<Cells> {
    let count = part.need::<usize>("count");
    let cell_ns = part.need("cell-ns");
    let framing = part.word("framing", &FRAMINGS).unwrap_or(Framing::Exact);
    let speeds = part.each("speed", |speed| speed.need("first").zip(speed.need("cell-ns")));
    let weak = part.each("weak", |weak| {
        let (first, count) = weak.need::<usize>("first").zip(weak.need("count"))?;
        Some(first..first.saturating_add(count))
    });
    let bytes = payloads.sized(part, count?.div_ceil(8))?;
    *octets += bytes.len();
    let speeds = speeds.into_iter().flatten().collect();
    let weak = weak.into_iter().flatten().collect();
    Some(Cells { bits: Bits::new(bytes, count?), cell_ns: cell_ns?, speeds, weak, framing })
}

/// A sector whose data is harmed is missing.
fn sector(payloads: &Payloads, part: &mut Part) -> Option<StoredSector> {
    let number = part.need("number");
    let status = part.word("status", &STATUSES).unwrap_or(Status::Good);
    let mark = part.word("mark", &MARKS).unwrap_or_default();
    let error_code = part.get("error-code");
    let start_ns = part.get("start-ns");
    let read_ns = part.list("read-ns");
    // The checksums of the disk are there for other readers.
    let header = part.each("header", |header| {
        header.get::<u32>("checksum");
        Some((header.need("cylinder")?, header.need("head")?, header.need("detail")?))
    });
    let mut payloads_of = |tag| {
        part.each(tag, |payload| {
            payload.get::<u32>("checksum");
            payloads.octets(payload)
        })
    };
    let data = payloads_of("data").pop();
    let tags = payloads_of("tags").pop();
    let rereads = payloads_of("reread");
    let weak_mask = payloads_of("weak-mask").pop();
    let header = header.into_iter().flatten().next();
    let is_lost = data == Some(None) || (status == Status::Good && (data.is_none() || header.is_none()));
    if is_lost {
        part.fail::<()>(format!("number {} is lost", number?));
    }
    let (cylinder, head, detail) = header.unwrap_or_default();
    Some(StoredSector {
        id: SectorId { cylinder, head, number: number?, detail },
        status: if is_lost { Status::Missing } else { status },
        mark,
        data: data.flatten().unwrap_or_default(),
        tags: tags.flatten().unwrap_or_default(),
        other_reads: rereads.into_iter().flatten().collect(),
        error_code,
        start_ns,
        read_ns,
        weak_mask: weak_mask.flatten().unwrap_or_default(),
    })
}
