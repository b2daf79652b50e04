//! Repairing every damaged sector of a disc.

use std::fmt;

use rayon::prelude::*;

use super::donor::{self, Proof};
use super::mended;
use crate::optical::edit::Recorder;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Checks, Disc, EditError, FileSystem, Sector, Span};
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, grouped, listed};
use crate::{Class, Error, Progress, Result};

/// Sectors held in memory at a time.
const CHUNK: u32 = 1024;

/// A repaired disc, and what was done to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The disc with the repaired sectors in place. Protection and ordinary oddities are as they were.
    pub disc: Disc,
    /// The sectors that their own parity restored.
    pub by_parity: Vec<Span>,
    /// The sectors that took bytes from another dump, and whose EDC now holds.
    pub from_others: Vec<Span>,
    /// The sectors taken from another dump with no checksum to prove them, such as audio.
    pub unproven: Vec<Span>,
    /// The sectors that are still damaged.
    pub left: Vec<Span>,
}

/// Where a repaired sector came from.
enum Origin {
    Parity,
    Other(Proof),
}

impl Disc {
    /// Repairs the damage that [`verify`](Self::verify) finds: from each sector's own parity, and failing that from
    /// `others`, which must be dumps of the same disc.
    pub fn repair(&self, others: &[Self], progress: &Progress) -> Result<Repair> {
        let report = self.verify(progress)?;
        let damaged = report.marked(Class::Damage);
        others.iter().try_for_each(|other| donor::check_same_disc(self, damaged, other))?;
        progress.begin("Repairing", damaged.len().into());
        let failure = |cause: EditError| Error::refused(self.path(), cause.to_string());
        let mut recorder = Recorder::new("repaired sectors");
        let [mut by_parity, mut from_others, mut unproven, mut left] = [const { Vec::new() }; 4];
        for chunk in damaged.spans().iter().flat_map(|span| span.chunks(CHUNK)) {
            let sectors = self.sectors(chunk).collect::<Result<Vec<_>>>()?;
            let repaired: Vec<_> = sectors.par_iter().map(|sector| repaired(sector, others)).collect::<Result<_>>()?;
            for (sector, repaired) in sectors.iter().zip(repaired) {
                let list = match &repaired {
                    Some((new, _)) if !new.failures().without(Checks::SUBCHANNEL).is_empty() => &mut left,
                    Some((_, Origin::Parity)) => &mut by_parity,
                    Some((_, Origin::Other(Proof::Edc))) => &mut from_others,
                    Some((_, Origin::Other(Proof::None))) => &mut unproven,
                    None => &mut left,
                };
                Span::new(sector.lba, 1).append_to(list);
                repaired.map_or(Ok(()), |(new, _)| recorder.record_sector(&new, sector.mode)).map_err(failure)?;
            }
            progress.advance(chunk.len().into())?;
        }
        let mut disc = recorder.apply(self.clone()).map_err(failure)?;
        // The other dumps are inputs too, which no output may replace.
        disc.provenance.files.extend(others.iter().flat_map(|other| other.files().iter().cloned()));
        Ok(Repair { disc, by_parity, from_others, unproven, left })
    }
}

fn repaired(sector: &Sector, others: &[Disc]) -> Result<Option<(Sector, Origin)>> {
    let own = mended(sector);
    if own.is_some() && sector.missing.is_empty() {
        return Ok(own.map(|mended| (mended, Origin::Parity)));
    }
    let holding = others.iter().filter(|other| other.track_at(sector.lba).is_some());
    let copies = holding.map(|other| other.sector(sector.lba)).collect::<Result<Vec<_>>>()?;
    let taken = donor::replacement(own.as_ref().unwrap_or(sector), &copies);
    Ok(taken.map(|(new, proof)| (new, Origin::Other(proof))).or(own.map(|mended| (mended, Origin::Parity))))
}

impl Repair {
    /// The sectors that were changed for the better.
    pub(crate) fn repaired(&self) -> SpanSet {
        [&self.by_parity, &self.from_others, &self.unproven].into_iter().flatten().copied().collect()
    }

    /// Names the sectors that are still damaged and the files that they lie in, if there are any.
    pub(crate) fn what_is_left(&self) -> Option<String> {
        let places = || places(&self.left, FileSystem::read(&self.disc).as_ref(), 50);
        (!self.left.is_empty()).then(|| format!("Still damaged: {}", places()))
    }

    /// The outcome, with the sectors and files behind each part of it.
    pub(crate) fn describe(&self) -> Section {
        let files = FileSystem::read(&self.disc);
        let rows = [
            ("By parity", &self.by_parity, Tone::Passed),
            ("From other dumps", &self.from_others, Tone::Passed),
            ("Without proof", &self.unproven, Tone::Failed(Class::Note)),
            ("Still damaged", &self.left, Tone::Failed(Class::Damage)),
        ];
        let (repaired, left) = (self.repaired().len(), self.left.iter().map(|span| span.len()).sum::<u32>());
        let title = match (repaired, left) {
            (0, 0) => "There is no damage to repair".to_owned(),
            (0, _) => "Nothing can be repaired without a better dump".to_owned(),
            (_, 0) => format!("All the damage can be repaired: {}", counted(repaired, "sector")),
            _ => format!("{} of {} can be repaired", grouped(repaired), counted(repaired + left, "damaged sector")),
        };
        rows.into_iter()
            .filter(|(_, spans, _)| !spans.is_empty())
            .fold(Section::new(title), |section, (label, spans, tone)| {
                section.toned(label, places(spans, files.as_ref(), 5), tone)
            })
    }
}

/// The first `most` runs of sectors, and files that they lie in.
fn places(spans: &[Span], files: Option<&FileSystem>, most: usize) -> String {
    let sectors = format!("LBA {}", listed(spans, most));
    let Some(files) = files else { return sectors };
    let hit = files.entries_hit(&spans.iter().copied().collect());
    if hit.is_empty() {
        sectors
    } else {
        format!("{sectors}, in {}", listed(hit.iter().map(|id| files.path(*id)), most))
    }
}

impl fmt::Display for Repair {
    /// The result in one sentence.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |spans: &[Span]| spans.iter().map(|span| span.len()).sum::<u32>();
        let (repaired, left) = (self.repaired().len(), count(&self.left));
        let ways = [
            (&self.by_parity, "by the disc's own parity"),
            (&self.from_others, "from other dumps"),
            (&self.unproven, "from other dumps with no checksum to prove them"),
        ];
        let ways: Vec<_> = ways.iter().filter(|(spans, _)| !spans.is_empty()).collect();
        match (&ways[..], left) {
            ([], 0) => return f.write_str("No damage to repair"),
            ([], _) => f.write_str("Nothing could be repaired")?,
            ([(_, way)], _) => write!(f, "Repaired {} {way}", counted(repaired, "sector"))?,
            _ => {
                let each: Vec<_> = ways.iter().map(|(spans, way)| format!("{} {way}", grouped(count(spans)))).collect();
                write!(f, "Repaired {}: {}", counted(repaired, "sector"), each.join(", "))?;
            }
        }
        if left == 0 {
            f.write_str("; no damage is left")
        } else {
            write!(f, "; {} still damaged", counted(left, "sector"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::model::parts::BODY;
    use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
    use crate::optical::{Fragment, Lba, RawSector, SectorType, Stream, TrackMode, sample};

    fn sound(sector_type: SectorType, seed: u64) -> Vec<RawSector> {
        noise_sectors(sector_type, Span::new(Lba(0), 40), seed)
    }

    fn spoilt(sectors: &[RawSector], spoil: impl FnOnce(&mut [RawSector])) -> Disc {
        let mut sectors = sectors.to_vec();
        spoil(&mut sectors);
        one_track_disc(
            if sectors[0][1..11] == [255; 10] { TrackMode::Mode1 } else { TrackMode::Audio },
            raw_fragment(&sectors),
        )
    }

    fn iso(blocks: Vec<u8>) -> Disc {
        let stream = Stream::new(Source::from_bytes("a.iso", blocks), 0, 2048);
        one_track_disc(TrackMode::Mode1, Fragment::binary(stream, 2048, 40))
    }

    fn content(disc: &Disc) -> Vec<RawSector> {
        disc.sectors(Span::new(Lba(0), 40)).map(|sector| sector.unwrap().raw).collect()
    }

    #[test]
    fn the_sample_loses_its_scratch_and_keeps_its_protection() {
        let (disc, progress) = (sample::disc(), Progress::new());
        let repair = disc.repair(&[], &progress).unwrap();
        assert_eq!(repair.to_string(), "Repaired 3 sectors by the disc's own parity; 1 sector still damaged");
        assert_eq!(repair.left, [Span::new(sample::BEYOND_REPAIR, 1)]);
        let changed = disc.compare(&repair.disc, &progress).unwrap().differences;
        assert_eq!(changed.iter().map(|found| found.span).collect::<Vec<_>>(), [sample::SCRATCH]);
    }

    #[test]
    fn another_dump_gives_sound_sectors_mended_ones_and_the_good_half_of_bad_ones() {
        let good = sound(SectorType::Mode1, 1);
        let ours = spoilt(&good, |sectors| {
            [5, 6, 8].into_iter().for_each(|at| sectors[at][BODY].fill(0x55));
            sectors[7][100..700].fill(1);
        });
        let theirs = spoilt(&good, |sectors| {
            sectors[6][99] ^= 1;
            sectors[7][1200..1900].fill(2);
            sectors[8][100..700].fill(3);
        });
        let repair = ours.repair(&[theirs], &Progress::new()).unwrap();
        assert_eq!((repair.from_others, repair.left), (vec![Span::new(Lba(5), 3)], vec![Span::new(Lba(8), 1)]));
        assert!(content(&repair.disc)[..8] == good[..8]);
    }

    #[test]
    fn an_iso_is_believed_only_as_far_as_our_edc_allows() {
        let good = sound(SectorType::Mode1, 2);
        let ours = spoilt(&good, |sectors| {
            sectors[5][BODY].fill(0x55);
            (6..8).for_each(|at| sectors[at][100..700].fill(1));
        });
        let mut blocks: Vec<u8> = good.iter().flat_map(|raw| raw[16..2064].to_vec()).collect();
        blocks[7 * 2048] ^= 1;
        let repair = ours.repair(&[iso(blocks)], &Progress::new()).unwrap();
        assert_eq!([repair.unproven, repair.from_others, repair.left], [5, 6, 7].map(|at| vec![Span::new(Lba(at), 1)]));
        assert!(content(&repair.disc)[..7] == good[..7]);
    }

    #[test]
    fn a_cut_off_iso_is_completed_without_checksums_that_nobody_stored() {
        let blocks: Vec<u8> = sound(SectorType::Mode1, 6).iter().flat_map(|raw| raw[16..2064].to_vec()).collect();
        let [cut, whole] = [30, 40].map(|len| iso(blocks[..len * 2048].to_vec()));
        let (repair, progress) = (cut.repair(std::slice::from_ref(&whole), &Progress::new()).unwrap(), Progress::new());
        assert!(repair.unproven == [Span::new(Lba(30), 10)] && content(&repair.disc) == content(&whole));
        assert!(repair.disc.verify(&progress).unwrap().not_checked().has(crate::optical::Check::Edc));
    }

    #[test]
    fn lost_audio_is_taken_unproven() {
        let good = sound(SectorType::Audio, 3);
        let repair =
            spoilt(&good, |sectors| sectors[9].fill(0x55)).repair(&[spoilt(&good, |_| ())], &Progress::new()).unwrap();
        assert!(repair.unproven == [Span::new(Lba(9), 1)] && content(&repair.disc) == good);
    }

    #[test]
    fn a_dump_of_another_disc_is_refused() {
        let ours = spoilt(&sound(SectorType::Mode1, 4), |sectors| sectors[5][BODY].fill(0x55));
        let refusal = ours.repair(&[spoilt(&sound(SectorType::Mode1, 5), |_| ())], &Progress::new()).unwrap_err();
        assert!(refusal.to_string().contains("not a dump of the same disc"));
    }
}
