//! Repairing every damaged sector of a disc.

use std::fmt;

use rayon::prelude::*;

use super::donor::{Donor, is_usable};
use super::mended;
use super::offer::Replacement;
use crate::base::lineage::Lineage;
use crate::base::proof::Offer;
use crate::optical::edit::Recorder;
use crate::optical::model::parts::BODY;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Disc, EditError, FileSystem, Lba, Parts, Sector, Span, Subchannel};
use crate::present::details::{Section, Tone};
use crate::present::lineage::MAX_RECORDED_PLACES;
use crate::present::text::{counted, grouped, listed};
use crate::{Class, Error, Progress, Result, Unproven};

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
    /// The sectors that took bytes from another dump, which a checksum proves.
    pub from_others: Vec<Span>,
    /// The sectors taken from another dump with nothing to prove them, such as audio. Only [`Unproven::Take`] gives any.
    pub unproven: Vec<Span>,
    /// The sectors that are still damaged.
    pub left: Vec<Span>,
    /// Those of `left` for which [`Unproven::Take`] would take bytes.
    pub withheld: Vec<Span>,
}

/// What became of a damaged sector.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    ByParity,
    FromOther,
    Unproven,
    Withheld,
    Left,
}

struct Attempt {
    /// `None` if it stays as it is. A sector that is left may still have been mended in part.
    sector: Option<Sector>,
    fate: Fate,
}

impl Disc {
    /// Repairs the damage that [`verify`](Self::verify) finds: from each sector's own parity, and failing that from
    /// `others`, which must be dumps of the same disc. It takes only what a checksum proves.
    pub fn repair(&self, others: &[Self], progress: &Progress) -> Result<Repair> {
        self.repair_with(others, Unproven::Leave, progress)
    }

    /// As [`repair`](Self::repair), with a choice about bytes that nothing proves.
    pub fn repair_with(&self, others: &[Self], unproven: Unproven, progress: &Progress) -> Result<Repair> {
        let report = self.verify(progress)?;
        let damaged = report.marked(Class::Damage);
        let donors = others.iter().map(|other| Donor::new(other, self, damaged, progress)).collect::<Result<_>>()?;
        let mender = Mender { disc: self, donors, unproven };
        progress.begin("Repairing", damaged.len().into());
        let failure = |cause: EditError| Error::refused(self.path(), cause.to_string());
        let mut recorder = Recorder::new("repaired sectors");
        let mut repair = Repair::unchanged(self.clone());
        for chunk in damaged.spans().iter().flat_map(|span| span.chunks(CHUNK)) {
            let sectors = self.sectors(chunk).collect::<Result<Vec<_>>>()?;
            let attempts: Vec<_> = sectors.par_iter().map(|sector| mender.attempt(sector)).collect::<Result<_>>()?;
            for (sector, attempt) in sectors.iter().zip(attempts) {
                repair.list(sector.lba, attempt.fate);
                if let Some(new) = attempt.sector {
                    recorder.record_sector(&new, sector.mode).map_err(failure)?;
                }
            }
            progress.advance(chunk.len().into())?;
        }
        repair.disc = recorder.apply(repair.disc).map_err(failure)?;
        repair.mend_in_audio(report.data_in_audio(), progress)?;
        // The other dumps are inputs too, which no output may replace.
        repair.disc.provenance.files.extend(others.iter().flat_map(|other| other.files().iter().cloned()));
        repair.disc.provenance.lineage = repair.added_to(&self.provenance.lineage, others);
        Ok(repair)
    }
}

struct Mender<'a> {
    disc: &'a Disc,
    donors: Vec<Donor<'a>>,
    unproven: Unproven,
}

impl Mender<'_> {
    fn attempt(&self, ours: &Sector) -> Result<Attempt> {
        let mut attempt = self.attempt_main(ours)?;
        if !ours.missing.intersects(Parts::SUBCHANNEL) {
            return Ok(attempt);
        }
        let has_main = is_usable(ours) || attempt.sector.is_some();
        // No checksum covers P or R to W, so a donor's subchannel is never proven.
        attempt.fate = match self.subchannel_at(ours.lba)? {
            _ if !has_main && attempt.fate == Fate::Left => Fate::Left,
            None => Fate::Left,
            Some(_) if self.unproven == Unproven::Leave => Fate::Withheld,
            Some(subchannel) => {
                let sector = attempt.sector.get_or_insert_with(|| ours.clone());
                sector.set_subchannel(&subchannel).map_or(Fate::Left, |()| Fate::Unproven)
            }
        };
        Ok(attempt)
    }

    fn attempt_main(&self, ours: &Sector) -> Result<Attempt> {
        if let Some(own) = mended(ours) {
            return Ok(Attempt { sector: Some(own), fate: Fate::ByParity });
        }
        let mut offers = Vec::new();
        if !is_usable(ours) {
            for donor in &self.donors {
                offers.extend(donor.offer(ours)?);
            }
        }
        let Some(Offer { sector: new, proof }) = Offer::best(offers, Replacement::data) else {
            return Ok(Attempt { sector: None, fate: Fate::Left });
        };
        if proof.is_proven() {
            return Ok(Attempt { sector: Some(new.sector), fate: Fate::FromOther });
        }
        if self.unproven == Unproven::Leave {
            return Ok(Attempt { sector: None, fate: Fate::Withheld });
        }
        let sector = if self.stores_checksums_at(ours.lba) { new.without_fresh_checksums() } else { new.sector };
        Ok(Attempt { sector: Some(sector), fate: Fate::Unproven })
    }

    /// Asks the layout, since a missing sector stores nothing.
    fn stores_checksums_at(&self, lba: Lba) -> bool {
        let fragment = self.disc.track_at(lba).and_then(|track| track.fragment_at(lba));
        fragment.is_some_and(|(_, fragment)| usize::from(fragment.main_size()) >= BODY.len())
    }

    /// The first whole subchannel that does not name another address.
    fn subchannel_at(&self, lba: Lba) -> Result<Option<Subchannel>> {
        for donor in &self.donors {
            if let Some(copy) = donor.sector(lba)?
                && copy.stored_subchannel == Parts::SUBCHANNEL
                && !copy.failures().has(Check::QAddress)
            {
                return Ok(Some(copy.subchannel));
            }
        }
        Ok(None)
    }
}

impl Repair {
    fn unchanged(disc: Disc) -> Self {
        Self {
            disc,
            by_parity: Vec::new(),
            from_others: Vec::new(),
            unproven: Vec::new(),
            left: Vec::new(),
            withheld: Vec::new(),
        }
    }

    fn list(&mut self, lba: Lba, fate: Fate) {
        let sector = Span::new(lba, 1);
        sector.append_to(match fate {
            Fate::ByParity => &mut self.by_parity,
            Fate::FromOther => &mut self.from_others,
            Fate::Unproven => &mut self.unproven,
            Fate::Withheld | Fate::Left => &mut self.left,
        });
        if fate == Fate::Withheld {
            sector.append_to(&mut self.withheld);
        }
    }

    fn added_to(&self, lineage: &Lineage, others: &[Disc]) -> Lineage {
        let ways =
            [("By parity", &self.by_parity), ("From other dumps", &self.from_others), ("Unproven", &self.unproven)];
        let mut clauses = Vec::new();
        for (way, spans) in ways.into_iter().filter(|(_, spans)| !spans.is_empty()) {
            clauses.push(format!("{way}: {}", places(spans, None, MAX_RECORDED_PLACES)));
        }
        // A sector that is left damaged may still have been mended in part.
        if clauses.is_empty() && self.left.is_empty() {
            return lineage.clone();
        }
        lineage.with_repair(self.to_string(), clauses, &Vec::from_iter(others.iter().map(Disc::path)))
    }

    /// The sectors that are proven right again.
    pub(crate) fn repaired(&self) -> SpanSet {
        self.by_parity.iter().chain(&self.from_others).copied().collect()
    }

    /// Names the sectors that are unproven or still damaged, and the files that they lie in.
    pub(crate) fn flaws(&self) -> Vec<String> {
        let mut flaws = Vec::new();
        for (label, spans) in [("Unproven", &self.unproven), ("Still damaged", &self.left)] {
            if !spans.is_empty() {
                flaws.push(format!("{label}: {}", places(spans, FileSystem::read(&self.disc).as_ref(), 50)));
            }
        }
        flaws
    }

    /// The outcome, with the sectors and files behind each part of it.
    pub(crate) fn describe(&self) -> Section {
        let files = FileSystem::read(&self.disc);
        let rows = [
            ("By parity", &self.by_parity, Tone::Passed),
            ("From other dumps", &self.from_others, Tone::Passed),
            ("Taken unproven", &self.unproven, Tone::Failed(Class::Damage)),
            ("Still damaged", &self.left, Tone::Failed(Class::Damage)),
        ];
        let repaired = self.repaired().len();
        let rest = count(&self.unproven) + count(&self.left);
        let mut section = Section::new(match (repaired, rest) {
            (0, 0) => "There is no damage to repair".to_owned(),
            (0, _) => "Nothing can be repaired without a better dump".to_owned(),
            (_, 0) => format!("All the damage can be repaired: {}", counted(repaired, "sector")),
            _ => format!("{} of {} can be repaired", grouped(repaired), counted(repaired + rest, "damaged sector")),
        });
        for (label, spans, tone) in rows {
            if !spans.is_empty() {
                section = section.toned(label, places(spans, files.as_ref(), 5), tone);
            }
        }
        section
    }
}

fn count(spans: &[Span]) -> u32 {
    spans.iter().map(|span| span.len()).sum()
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
        let repaired = counted(self.repaired().len(), "sector");
        let unproven = count(&self.unproven);
        let left = count(&self.left);
        match (count(&self.by_parity), count(&self.from_others)) {
            (0, 0) if unproven + left == 0 => return f.write_str("No damage to repair"),
            (0, 0) => f.write_str("Nothing could be repaired")?,
            (_, 0) => write!(f, "Repaired {repaired} by the disc's own parity")?,
            (0, _) => write!(f, "Repaired {repaired} from other dumps")?,
            (own, taken) => {
                write!(f, "Repaired {repaired}: {} by the disc's own parity, ", grouped(own))?;
                write!(f, "{} from other dumps", grouped(taken))?;
            }
        }
        if unproven > 0 {
            write!(f, "; {} taken unproven", counted(unproven, "sector"))?;
        }
        if left > 0 {
            write!(f, "; {} still damaged", counted(left, "sector"))?;
        }
        if unproven + left == 0 {
            f.write_str("; no damage is left")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
    use crate::optical::{Fragment, RawSector, SectorType, Stream, TrackMode, sample};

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

    fn taking_unproven(ours: &Disc, theirs: &Disc) -> Repair {
        ours.repair_with(std::slice::from_ref(theirs), Unproven::Take, &Progress::new()).unwrap()
    }

    fn content(disc: &Disc) -> Vec<RawSector> {
        disc.sectors(Span::new(Lba(0), 40)).map(|sector| sector.unwrap().raw).collect()
    }

    #[test]
    fn the_sample_loses_its_scratch_and_keeps_its_protection() {
        let disc = sample::disc();
        let progress = Progress::new();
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
            for sector in &mut sectors[6..8] {
                sector[100..700].fill(1);
            }
        });
        let mut blocks: Vec<u8> = good.iter().flat_map(|raw| raw[16..2064].to_vec()).collect();
        blocks[7 * 2048] ^= 1;
        let repair = taking_unproven(&ours, &iso(blocks));
        assert_eq!([repair.unproven, repair.from_others, repair.left], [5, 6, 7].map(|at| vec![Span::new(Lba(at), 1)]));
        let copy = content(&repair.disc);
        assert!(copy[..5] == good[..5] && copy[5][..2064] == good[5][..2064] && copy[6] == good[6]);
        let report = repair.disc.verify(&Progress::new()).unwrap();
        assert!(report.marked(Class::Damage).iter().eq([Lba(5), Lba(7)]), "unproven bytes get no fresh EDC");
    }

    #[test]
    fn a_cut_off_iso_is_completed_without_checksums_that_nobody_stored() {
        let blocks: Vec<u8> = sound(SectorType::Mode1, 6).iter().flat_map(|raw| raw[16..2064].to_vec()).collect();
        let [cut, whole] = [30, 40].map(|len| iso(blocks[..len * 2048].to_vec()));
        let repair = taking_unproven(&cut, &whole);
        assert!(repair.unproven == [Span::new(Lba(30), 10)] && content(&repair.disc) == content(&whole));
        assert!(repair.disc.verify(&Progress::new()).unwrap().not_checked().has(Check::Edc));
    }

    #[test]
    fn lost_audio_is_taken_unproven_and_only_on_request() {
        let good = sound(SectorType::Audio, 3);
        let ours = spoilt(&good, |sectors| sectors[9].fill(0x55));
        let theirs = spoilt(&good, |_| ());
        let repair = taking_unproven(&ours, &theirs);
        assert!(repair.unproven == [Span::new(Lba(9), 1)] && content(&repair.disc) == good);
        assert_eq!(repair.to_string(), "Nothing could be repaired; 1 sector taken unproven");
        let repair = ours.repair(&[theirs], &Progress::new()).unwrap();
        assert!(repair.withheld == [Span::new(Lba(9), 1)] && content(&repair.disc) == content(&ours));
    }

    #[test]
    fn audio_that_slipped_around_the_damage_is_never_taken() {
        let good = sound(SectorType::Audio, 7);
        let ours = spoilt(&good, |sectors| sectors[9].fill(0x55));
        let theirs = spoilt(&good, |sectors| sectors[5..15].as_flattened_mut().rotate_left(6 * 4));
        assert_eq!(taking_unproven(&ours, &theirs).left, [Span::new(Lba(9), 1)]);
    }

    #[test]
    fn a_donor_is_proven_by_its_own_edc_where_a_burst_has_taken_ours() {
        let good = sound(SectorType::Mode1, 8);
        let ours = spoilt(&good, |sectors| {
            sectors[5][1500..].fill(0);
            fastrand::Rng::with_seed(8).fill(&mut sectors[6][1500..]);
            sectors[7] = good[8];
        });
        let repair = ours.repair(&[spoilt(&good, |_| ())], &Progress::new()).unwrap();
        assert!(repair.from_others == [Span::new(Lba(5), 3)] && content(&repair.disc) == good);
    }

    #[test]
    fn a_dump_of_another_disc_is_refused() {
        let ours = spoilt(&sound(SectorType::Mode1, 4), |sectors| sectors[5][BODY].fill(0x55));
        let refusal = ours.repair(&[spoilt(&sound(SectorType::Mode1, 5), |_| ())], &Progress::new()).unwrap_err();
        assert!(refusal.to_string().contains("not a dump of the same disc"));
    }
}
