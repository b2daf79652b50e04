//! Reads and writes a medium of words.

use super::{WordField, WordMedium, WordSector, WordSide, WordTrack};
use crate::base::notes::{Element, SECTOR};
use crate::present::text;
use crate::source::Provenance;
use crate::ssx::part::Part;
use crate::ssx::payload::{MAX_WORD_BITS, Payloads, pack};
use crate::ssx::reader::{Item, Reader};
use crate::ssx::registry::Family;
use crate::ssx::writer::{Preamble, Writer};
use crate::{Arrangement, Destination, Progress, Result, Saved};

const FIELDS: [&str; 4] = ["sync", "header", "data", "checksum"];
/// They are all held in memory.
const MAX_WORDS: usize = 64_000_000;
/// What a sector, a track or a side costs besides its words, counted in words.
const OVERHEAD: usize = 32;

struct Reading<'a, 'b> {
    reader: &'a mut Reader<'b>,
    bits: u32,
    words: usize,
}

pub(in crate::ssx) fn read(reader: &mut Reader, mut part: Part, kind: String, bits: u32) -> Result<WordMedium> {
    let mut reading = Reading { reader, bits, words: 0 };
    let mut sides = Vec::new();
    while let Some(item) = reading.reader.item()? {
        match item {
            Item::Container(side) => sides.push(reading.side(side, &mut part, sides.len())?),
            Item::Element(element) => reading.reader.keep(&mut part, element),
        }
    }
    let annex = reader.finish(part);
    let harm = reader.harm_summary();
    let medium =
        WordMedium { provenance: Provenance::default(), kind, word_bits: bits, sides: sides.into(), annex, harm };
    if medium.sectors().next().is_some() { Ok(medium) } else { Err(reader.refuse_whole("holds no sectors")) }
}

impl Reading<'_, '_> {
    fn side(&mut self, mut part: Part, medium: &mut Part, position: usize) -> Result<WordSide> {
        let tag = if part.name() == "session" { "session" } else { "side" };
        let mut side = WordSide { tag, number: self.number(&mut part, position)?, tracks: Vec::new() };
        while let Some(item) = self.reader.item()? {
            match item {
                Item::Container(track) => side.tracks.push(self.track(track, &mut part, side.tracks.len())?),
                Item::Element(element) => self.reader.keep(&mut part, element),
            }
        }
        medium.adopt(("side", position as i64), self.reader.finish(part));
        Ok(side)
    }

    fn track(&mut self, mut part: Part, side: &mut Part, position: usize) -> Result<WordTrack> {
        let mut track = WordTrack { number: self.number(&mut part, position)?, sectors: Vec::new() };
        while let Some(element) = self.reader.element()? {
            if element.name == SECTOR {
                track.sectors.push(self.sector(Part::new(element), &mut part, track.sectors.len())?);
            } else {
                self.reader.keep(&mut part, element);
            }
        }
        side.adopt(("track", position as i64), self.reader.finish(part));
        Ok(track)
    }

    fn sector(&mut self, mut part: Part, track: &mut Part, position: usize) -> Result<WordSector> {
        let number = self.number(&mut part, position)?;
        let mut sector = WordSector { number, fields: Vec::new(), lost: part.list("lost") };
        for tag in FIELDS {
            let read = |part: &mut Part| field(&self.reader.payloads, part, tag, self.bits, &mut self.words);
            for field in part.each(tag, read) {
                match field {
                    Some(field) => sector.fields.push(field),
                    None => sector.lost.push(tag.to_owned()),
                }
            }
        }
        track.adopt((SECTOR, position as i64), self.reader.finish(part));
        Ok(sector)
    }

    /// Starts on a part, whose number is its position unless it states one.
    fn number(&mut self, part: &mut Part, position: usize) -> Result<i64> {
        self.words += OVERHEAD;
        if self.words > MAX_WORDS {
            return Err(self
                .reader
                .refuse(format!("holds more than the limit of {}", text::counted(MAX_WORDS, "word"))));
        }
        let number = part.get("number").unwrap_or(position as i64);
        self.reader.report(part);
        Ok(number)
    }
}

fn field(payloads: &Payloads, part: &mut Part, tag: &'static str, usual: u32, total: &mut usize) -> Option<WordField> {
    if *total > MAX_WORDS {
        return part.fail("lies beyond the limit of words");
    }
    let width = |digits: &str| digits.parse().ok().filter(|bits| (1..=MAX_WORD_BITS).contains(bits));
    let bits = part.get_as("word-bits", width).unwrap_or(usual);
    let words = payloads.words(part, bits)?;
    *total += words.len();
    Some(WordField { tag, bits, words })
}

pub(crate) fn write(
    medium: &WordMedium,
    destination: &Destination,
    arrangement: Arrangement,
    progress: &Progress,
) -> Result<Saved> {
    let annex = &medium.annex;
    let sidecar = (arrangement == Arrangement::Sidecar).then_some("img");
    let element = Element::new("medium").with("kind", &medium.kind);
    let head = Preamble { family: Family::WORDS, word_bits: medium.word_bits, medium: element, annex, sidecar };
    let mut writer = Writer::start(head, &medium.provenance, destination, progress)?;
    let mut offset = 0;
    progress.begin("Writing", medium.sectors().count() as u64);
    let numbered = |tag: &str, number: i64| Element::new(tag).with("number", number);
    for (s, side) in medium.sides.iter().enumerate() {
        writer
            .printer
            .open(&numbered(side.tag, side.number).annexed(annex.part(&WordMedium::annex_path([s, 0, 0])[..1])));
        for (t, track) in side.tracks.iter().enumerate() {
            let path = |sector| WordMedium::annex_path([s, t, sector]);
            writer.printer.open(&numbered("track", track.number).annexed(annex.part(&path(0)[..2])));
            for (position, sector) in track.sectors.iter().enumerate() {
                let mut element = numbered(SECTOR, sector.number).with_list("lost", &sector.lost);
                for WordField { tag, bits, words } in &sector.fields {
                    let own_width = Some(bits).filter(|bits| **bits != medium.word_bits);
                    let field = Element::new(tag).with_optional("word-bits", own_width);
                    element.push(if sidecar.is_some() && *tag == "data" {
                        let octets = pack(words.iter().copied(), *bits);
                        writer.put_sidecar(&octets)?;
                        offset += octets.len() as u64;
                        field.with_octets_at(&octets, Some(offset - octets.len() as u64))
                    } else {
                        field.with_words(words, *bits)
                    });
                }
                writer.printer.element(&element.annexed(annex.part(&path(position))));
                writer.put("")?;
                progress.advance(1)?;
            }
            writer.printer.close();
        }
        writer.printer.close();
    }
    writer.finish()
}
