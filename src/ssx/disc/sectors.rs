//! Reads a disc's sectors into a spool, and keeps only their addresses in memory.

use std::collections::BTreeMap;

use super::{CHANNELS, LOST, MAIN_TAGS};
use crate::Result;
use crate::base::notes::{Annex, Element};
use crate::optical::edit::{RecordForm, Run, Slot};
use crate::optical::{C2_SIZE, Lba, Parts, QFrame, RAW_SIZE, SUBCHANNEL_SIZE, Span, Subchannel, SubchannelForm};
use crate::source::Spool;
use crate::ssx::part::Part;
use crate::ssx::payload::Payloads;
use crate::ssx::reader::Reader;

/// Changes in how sectors are stored. A CD cannot have this many.
const MAX_RUNS: usize = 1_000_000;

/// The sectors of one track, in the order of the file.
#[derive(Default)]
pub(super) struct TrackSectors {
    pub runs: Vec<Run>,
    pub annexes: Vec<(Lba, Annex)>,
}

pub(super) struct Store {
    pub spool: Spool,
    pub patches: BTreeMap<Lba, QFrame>,
    written: u64,
    runs: usize,
}

impl Store {
    pub fn new(reader: &Reader) -> Self {
        Self { spool: Spool::new(reader.source.path()), patches: BTreeMap::new(), written: 0, runs: 0 }
    }

    /// Takes a `sector` or a `gap`.
    pub fn read(&mut self, reader: &mut Reader, element: Element, track: &mut TrackSectors) -> Result<()> {
        let mut part = Part::new(element);
        let first = part.need("number").map(Lba);
        let count = if part.name() == "gap" { part.need("count") } else { Some(1) };
        let (shape, record) =
            if part.name() == "gap" { (RecordForm::GAP, Vec::new()) } else { stored(&reader.payloads, &mut part) };
        let patch = part.each("patch", |patch| reader.payloads.sized(patch, 12)?.try_into().ok()).pop().flatten();
        let Some((first, count)) = first.zip(count) else {
            reader.report(&mut part);
            return Ok(());
        };
        for cause in part.take_harms() {
            reader.harm(format!("LBA {first}: {cause}"));
        }
        self.patches.extend(patch.map(|frame| (first, QFrame(frame))));
        track.annexes.extend(Some((first, reader.finish(part))).filter(|(_, annex)| !annex.is_empty()));
        let before = track.runs.len();
        Run { span: Span::new(first, count), shape, offset: self.written }.append_to(&mut track.runs);
        self.runs += track.runs.len() - before;
        if self.runs > MAX_RUNS {
            return Err(reader.refuse(format!("the way that sectors are stored changes more than {MAX_RUNS} times")));
        }
        self.written += record.len() as u64;
        self.spool.push(&record)
    }
}

/// How a sector is stored, and its record. A harmed channel counts as missing.
fn stored(payloads: &Payloads, part: &mut Part) -> (RecordForm, Vec<u8>) {
    let lost = part.word("lost", &LOST).unwrap_or_default();
    let mut record = Vec::with_capacity(RAW_SIZE + SUBCHANNEL_SIZE);
    let main = match main_channel(payloads, part) {
        Some(octets) if !octets.is_empty() => {
            record.extend(&octets);
            Slot::Stored(octets.len() as u16)
        }
        Some(_) if !lost.intersects(Parts::MAIN) => Slot::Generated,
        _ => Slot::Missing,
    };
    let subchannel = match part.each("subchannel", |part| subchannel(payloads, part)).pop() {
        Some(Some((form, octets))) => {
            record.extend(&octets[..form.size()]);
            Slot::Stored(form)
        }
        None if !lost.intersects(Parts::SUBCHANNEL) => Slot::Generated,
        _ => Slot::Missing,
    };
    let c2 = part.each("c2", |part| payloads.sized(part, C2_SIZE)).pop().flatten();
    record.extend(c2.iter().flatten());
    (RecordForm { main, subchannel, has_c2: c2.is_some() }, record)
}

fn main_channel(payloads: &Payloads, part: &mut Part) -> Option<Vec<u8>> {
    let size = part.get("size").unwrap_or(0);
    let pieces: Vec<_> = MAIN_TAGS.iter().flat_map(|(_, tag)| part.each(tag, |part| payloads.octets(part))).collect();
    let octets = pieces.into_iter().collect::<Option<Vec<_>>>()?.concat();
    if octets.len() == size && size <= RAW_SIZE {
        Some(octets)
    } else {
        part.fail(format!("holds {} octets and states a size of {size}", octets.len()))
    }
}

fn subchannel(payloads: &Payloads, part: &mut Part) -> Option<(SubchannelForm, [u8; SUBCHANNEL_SIZE])> {
    let form = part.need_as("channels", |word| CHANNELS.value(word))?;
    let range = match form {
        SubchannelForm::QOnly => 0..12,
        SubchannelForm::RwOnly => 24..SUBCHANNEL_SIZE,
        SubchannelForm::Planar | SubchannelForm::Interleaved => 0..SUBCHANNEL_SIZE,
    };
    let mut record = [0; SUBCHANNEL_SIZE];
    record[range.clone()].copy_from_slice(&payloads.sized(part, range.len())?);
    Some((form, if form == SubchannelForm::RwOnly { Subchannel(record).interleaved() } else { record }))
}
