//! Writes a disc, a few thousand sectors at a time on all cores.

use std::sync::Arc;

use rayon::prelude::*;

use super::{CHANNELS, FIELDS, LOST, MAIN_TAGS, MEDIA, MODES, SESSION_TYPES};
use crate::base::notes::Element;
use crate::optical::{BLOCK_SIZE, Disc, Language, Lba, RAW_SIZE, Sector, Session, Span, Track, TrackFlags, TrackMode};
use crate::ssx::registry::Family;
use crate::ssx::writer::{Preamble, Writer};
use crate::ssx::xml::Printer;
use crate::{Arrangement, Destination, Progress, Result, Saved};

/// Sectors that one core prints at a time.
const SHARE: u32 = 256;
const SHARES_PER_CORE: u32 = 4;

/// The sidecar: a record for every address from 0 on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Plain {
    UserData,
    Raw,
}

impl Plain {
    fn of(disc: &Disc) -> Self {
        let is_cooked = disc
            .pieces(disc.span())
            .all(|piece| piece.track.mode != TrackMode::Audio && usize::from(piece.fragment.main_size()) <= BLOCK_SIZE);
        if is_cooked || !disc.medium.has_cd_sectors() { Self::UserData } else { Self::Raw }
    }

    fn extension(self) -> &'static str {
        if self == Self::Raw { "bin" } else { "iso" }
    }

    fn record_size(self) -> usize {
        if self == Self::Raw { RAW_SIZE } else { BLOCK_SIZE }
    }

    fn record(self, sector: &Sector) -> &[u8] {
        if self == Self::Raw { sector.main() } else { sector.logical_block() }
    }

    /// Where a stored byte of the main channel lies in the file.
    fn offset(self, sector: &Sector, byte: usize) -> Option<u64> {
        let inside = if self == Self::Raw { byte } else { byte - sector.stored_range.start };
        Some(u64::try_from(sector.lba.0).ok()? * self.record_size() as u64 + inside as u64)
    }
}

pub(crate) fn write(
    disc: &Disc,
    destination: &Destination,
    arrangement: Arrangement,
    progress: &Progress,
) -> Result<Saved> {
    let plain = (arrangement == Arrangement::Sidecar).then(|| Plain::of(disc));
    let medium = medium(disc);
    let sidecar = plain.map(Plain::extension);
    let head = Preamble { family: Family::DISC, word_bits: 8, medium, annex: &disc.annex, sidecar };
    let mut writer = Writer::start(head, &disc.provenance, destination, progress)?;
    progress.begin("Writing", disc.tracks().map(|track| u64::from(track.span.len())).sum());
    let sectors = Sectors { disc, unpatched: Disc { q_patches: Arc::default(), ..disc.clone() }, plain };
    let mut next = Lba(0);
    for session in &disc.sessions {
        writer.printer.open(&session_head(session));
        for track in &session.tracks {
            if let Some(plain) = plain {
                (next.0..track.span.start.0)
                    .try_for_each(|_| writer.put_sidecar(&[0; RAW_SIZE][..plain.record_size()]))?;
                next = next.max(track.span.end);
            }
            writer.printer.open(&track_head(track));
            sectors.write(track, &mut writer, progress)?;
            writer.printer.close();
        }
        writer.printer.close();
    }
    writer.finish()
}

fn medium(disc: &Disc) -> Element {
    let dpm = disc.dpm().map(|dpm| {
        Element::new("dpm").with("first", dpm.start).with("resolution", dpm.resolution).with_counts(&dpm.angles)
    });
    let structures = disc.structures.iter().map(|structure| {
        Element::new("structure")
            .with("layer", structure.layer)
            .with("type", structure.kind)
            .with_octets(&structure.bytes)
    });
    let false_entries = disc.false_entries.iter().map(|told| Element::new("false-entry").with_text(told));
    let medium = Element::new("medium").with_optional("kind", MEDIA.word(disc.medium)).with("end", disc.span().end);
    medium.with_children(dpm.into_iter().chain(structures).chain(false_entries))
}

fn session_head(session: &Session) -> Element {
    Element::new("session")
        .with("number", session.number)
        .with("first", session.span.start)
        .with_optional("type", session.declared_type.and_then(|declared| SESSION_TYPES.word(declared)))
        .with_optional("catalog", session.catalog())
        .with_children(session.languages.iter().map(cd_text))
        .annexed(Some(&session.annex))
}

fn track_head(track: &Track) -> Element {
    Element::new("track")
        .with("number", track.number)
        .with_optional("mode", MODES.word(track.mode))
        .with("first", track.span.start)
        .with("length", track.span.len())
        .with_optional("pregap", Some(track.pregap).filter(|&pregap| pregap > 0))
        .with_list("indices", &track.indices)
        .with("control", track.control())
        .with_optional("adr", Some(track.adr).filter(|&adr| adr != 1))
        .with_optional("scms", track.flags.contains(TrackFlags::SCMS).then_some(true))
        .with_optional("isrc", track.isrc())
        .with_children(track.languages.iter().map(cd_text))
        .annexed(Some(&track.annex))
}

fn cd_text(language: &Language) -> Element {
    let fields = language.fields.iter();
    let fields =
        fields.map(|(field, text)| Element::new("field").with_optional("name", FIELDS.word(*field)).with_text(text));
    Element::new("cd-text").with("language", language.code).with_children(fields)
}

struct Sectors<'a> {
    disc: &'a Disc,
    /// Gives the subchannel that lies under a side file's frames.
    unpatched: Disc,
    plain: Option<Plain>,
}

impl Sectors<'_> {
    fn write(&self, track: &Track, writer: &mut Writer, progress: &Progress) -> Result<()> {
        for batch in track.span.chunks(SHARE * SHARES_PER_CORE * rayon::current_num_threads() as u32) {
            let shares: Vec<_> = batch.chunks(SHARE).map(|span| (span, writer.printer.branch())).collect();
            let printed: Vec<_> =
                shares.into_par_iter().map(|(span, printer)| self.print(track, span, printer)).collect();
            for share in printed {
                let (text, records) = share?;
                writer.put(&text)?;
                writer.put_sidecar(&records)?;
            }
            progress.advance(batch.len().into())?;
        }
        Ok(())
    }

    /// The text and the sidecar's records for some sectors.
    fn print(&self, track: &Track, span: Span, mut printer: Printer) -> Result<(String, Vec<u8>)> {
        let mut records = Vec::new();
        let mut gap = Span::new(span.start, 0);
        let print_gap = |printer: &mut Printer, gap: Span| {
            if !gap.is_empty() {
                printer.element(&Element::new("gap").with("number", gap.start).with("count", gap.len()));
            }
        };
        for sector in self.unpatched.sectors(span) {
            let sector = sector?;
            if let Some(plain) = self.plain.filter(|_| sector.lba >= Lba(0)) {
                records.extend_from_slice(plain.record(&sector));
            }
            let element = self.element(track, &sector);
            gap.end = sector.lba + 1;
            let has_only_its_number = element.children.is_empty() && element.attributes.len() == 1;
            if !has_only_its_number {
                print_gap(&mut printer, Span { end: sector.lba, ..gap });
                printer.element(&element);
                gap.start = gap.end;
            }
        }
        print_gap(&mut printer, gap);
        Ok((printer.take(), records))
    }

    fn element(&self, track: &Track, sector: &Sector) -> Element {
        let stored = &sector.stored_range;
        let main = sector.sector_type.fields().iter().filter_map(|(part, range)| {
            let (_, tag) = MAIN_TAGS.iter().find(|(parts, _)| parts.contains(*part))?;
            let range =
                Some(range.start.max(stored.start)..range.end.min(stored.end)).filter(|range| !range.is_empty())?;
            let offset = self.plain.and_then(|plain| plain.offset(sector, range.start));
            Some(Element::new(tag).with_octets_at(&sector.raw[range], offset))
        });
        let form = CHANNELS.0.iter().find(|(form, _)| form.parts() == sector.stored_subchannel);
        let subchannel = form.map(|(form, channels)| {
            Element::new("subchannel").with("channels", channels).with_octets(&sector.select(form.parts()))
        });
        let patch = self.disc.q_patches.get(&sector.lba).map(|frame| Element::new("patch").with_octets(&frame.0));
        let c2 = sector.c2().map(|flags| Element::new("c2").with_octets(flags));
        Element::new("sector")
            .with("number", sector.lba)
            .with_optional("size", Some(stored.len()).filter(|&size| size > 0))
            .with_optional("lost", LOST.word(sector.missing))
            .with_children(main.chain(subchannel).chain(patch).chain(c2))
            .annexed(track.annex.part(&[track.sector_key(sector.lba)]))
    }
}
