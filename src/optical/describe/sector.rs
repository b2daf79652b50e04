//! One sector in words: what each field says, how each check went, and which bytes a failure points at.

use std::ops::Range;

use crate::Class;
use crate::optical::model::checks::{self, Outcome};
use crate::optical::model::parts::{BODY, HEADER, MODE_BYTE, PARITY_P, PARITY_Q, SUBHEADER, SYNC};
use crate::optical::{Check, Checks, Disc, Msf, Parts, QFrame, RAW_SIZE, Report, Sector, SectorType, WrongByte, codes};
use crate::present::details::{Section, Tone};
use crate::present::palette::Ink;
use crate::present::text::{capitalised, counted, hex};

/// Where channel Q lies when the subchannel follows the main channel, P to W one after another.
const Q_FRAME: Range<usize> = RAW_SIZE + 12..RAW_SIZE + 24;

/// A sector with what the verifier made of it. Bytes count through the main channel and on through P to W.
pub(crate) struct SectorFacts {
    pub sector: Sector,
    /// Each check that ran, with its class if it failed.
    pub explanations: Vec<Explanation>,
    /// What a repair would change, where the sector is damaged.
    pub wrong_bytes: Vec<WrongByte>,
}

/// How one check went.
pub(crate) struct Explanation {
    pub check: Check,
    pub failure: Option<Class>,
    /// Stored and computed values, or the like.
    pub text: String,
    /// The bytes that a failure points at.
    pub bytes: Vec<Range<usize>>,
}

impl SectorFacts {
    /// Without a report that has reached the sector, a failure of the main channel counts as damage.
    pub fn new(sector: Sector, report: Option<&Report>) -> Self {
        let Outcome { checked, failed, .. } = sector.outcome();
        let classes: Vec<_> = report.into_iter().flat_map(|report| report.classes_at(sector.lba())).collect();
        let is_judged = report.is_some_and(Report::is_complete);
        let explanations = checked.iter().map(|check| {
            let presumed = if Checks::SUBCHANNEL.has(check) { Class::Note } else { Class::Damage };
            let judged = classes.iter().find(|(kind, _)| *kind == check).map(|(_, class)| *class);
            let failure = judged.or((failed.has(check) && !is_judged).then_some(presumed));
            let (text, bytes) = match failure {
                Some(_) => explain_failure(&sector, check),
                None if failed.has(check) => ("passed, at a constant offset".into(), Vec::new()),
                None => (explain_pass(&sector, check), Vec::new()),
            };
            Explanation { check, failure, text, bytes }
        });
        let mut facts = Self { explanations: explanations.collect(), wrong_bytes: Vec::new(), sector };
        if facts.failures().any(|(_, class)| class == Class::Damage) {
            facts.point_at_wrong_bytes();
        }
        facts
    }

    pub fn failures(&self) -> impl Iterator<Item = (&Explanation, Class)> {
        self.explanations.iter().filter_map(|explanation| Some((explanation, explanation.failure?)))
    }

    /// The worst failure that points at `byte`.
    pub fn class_at(&self, byte: usize) -> Option<Class> {
        self.failures()
            .filter(|(found, _)| found.bytes.iter().any(|bytes| bytes.contains(&byte)))
            .map(|(_, class)| class)
            .max()
    }

    /// The part that holds `byte`, and where that part lies.
    pub fn part_at(&self, byte: usize) -> (Parts, Range<usize>) {
        let channels = [(Parts::SUB_P, RAW_SIZE..Q_FRAME.start), (Parts::SUB_Q, Q_FRAME)];
        let mut parts = self.sector.sector_type().fields().iter().cloned().chain(channels);
        parts.find(|(_, range)| range.contains(&byte)).unwrap_or((Parts::SUB_RW, Q_FRAME.end..RAW_SIZE + 96))
    }

    /// Names and decodes the field that holds `byte`, with the checks that bear on it.
    pub fn describe_byte(&self, byte: usize) -> Section {
        let (part, range) = self.part_at(byte);
        let mut section =
            Section::new(capitalised(part.name())).row("Byte", format!("{} of {}", byte - range.start, range.len()));
        section = section.optional("Says", self.decode(part));
        if let Some(wrong) = self.wrong_bytes.iter().find(|wrong| wrong.offset == byte) {
            section = section.toned("Should be", format!("{:02X}", wrong.right), Tone::Passed);
        }
        if !self.sector.stored().contains(part) {
            section = section.toned("Origin", self.origin_of_unstored(), Tone::Faint);
        }
        let bears = |found: &&Explanation| {
            checks_on(part).has(found.check) || found.bytes.iter().any(|bytes| bytes.contains(&byte))
        };
        self.explanations.iter().filter(bears).fold(section, with_check)
    }

    /// All but the place.
    pub fn details(&self, disc: &Disc) -> Vec<Section> {
        [self.repair(), self.checks(), self.fields()]
            .into_iter()
            .filter(|section| !section.rows.is_empty())
            .chain(disc.sector_notes(self.sector.lba()).into_iter().map(crate::Note::describe))
            .collect()
    }

    pub fn place(&self, disc: &Disc) -> Section {
        let lba = self.sector.lba();
        let is_cd = disc.medium().has_cd_sectors();
        let track = disc.track_at(lba);
        let file = track.and_then(|track| track.fragment_at(lba)).and_then(|(span, fragment)| {
            let stream = fragment.main()?;
            Some(format!("{} at 0x{:X}", stream.source.name(), stream.offset_of((lba - span.start).unsigned_abs())))
        });
        let in_track = track
            .filter(|_| is_cd)
            .map(|track| format!("{}, index {}, sector {}", track.number(), track.index_at(lba), lba - track.start()));
        let dpm = disc.dpm().and_then(|dpm| dpm.at(lba));
        Section::new(disc.place_name(lba))
            .row("Type", self.sector.sector_type().name())
            .optional("Track", in_track)
            .optional("Stored in", file)
            .optional("Angle", dpm.map(|dpm| format!("{:.3} turns", dpm.angle)))
            .optional("Density", dpm.map(|dpm| format!("{:.3}° a sector", dpm.density)))
    }

    fn checks(&self) -> Section {
        // That a sector is there and is no filler goes without saying.
        let is_worth_saying =
            |found: &&Explanation| found.failure.is_some() || !matches!(found.check, Check::Missing | Check::Fill);
        let section = self.explanations.iter().filter(is_worth_saying).fold(Section::new("Checks"), with_check);
        let sector_type = self.sector.sector_type();
        let parts =
            sector_type.fields().iter().map(|(part, _)| *part).chain(self.sector.subchannel().map(|_| Parts::SUB_Q));
        let possible = parts.fold(Checks::NONE, |checks, part| checks.union(checks_on(part)));
        let unchecked = possible
            .without(self.explanations.iter().map(|found| found.check).collect())
            .without(Check::QAddress.into());
        match sector_type {
            _ if !unchecked.is_empty() => section.toned("Not checked", unchecked.names(), Tone::Faint),
            SectorType::Block => section.toned("Not checked", "images of this medium store no checksums", Tone::Faint),
            _ => section,
        }
    }

    fn fields(&self) -> Section {
        let labelled = [
            (Parts::HEADER, "Header"),
            (Parts::SUBHEADER, "Subheader"),
            (Parts::SUB_P, "P"),
            (Parts::SUB_Q, "Q"),
            (Parts::SUB_RW, "R–W"),
        ];
        labelled.into_iter().fold(Section::new("Fields"), |section, (part, label)| match self.decode(part) {
            Some(text) if self.sector.stored().contains(part) => section.row(label, text),
            Some(text) => section.toned(label, format!("{text} (generated)"), Tone::Faint),
            None => section,
        })
    }

    fn origin_of_unstored(&self) -> &'static str {
        if self.sector.is_missing() {
            "missing from the file; this is filler"
        } else {
            "generated; the image does not store it"
        }
    }

    fn decode(&self, part: Parts) -> Option<String> {
        let subchannel = self.sector.subchannel().map(|subchannel| &subchannel.0);
        let set_bits = |bytes: &[u8]| bytes.iter().map(|byte| byte.count_ones()).sum::<u32>();
        Some(match part {
            Parts::HEADER => {
                let header = self.sector.part(part)?;
                let time =
                    Msf::from_bcd(*header.first_chunk()?).map_or("no valid time".into(), |time| time.to_string());
                format!("{time}, mode {}", header[3])
            }
            Parts::SUBHEADER => subheader_text(self.sector.part(part)?),
            Parts::SUB_P => {
                (if set_bits(&subchannel?[..12]) > 48 { "pause or start of a track" } else { "inside a track" }).into()
            }
            Parts::SUB_Q => {
                let frame = self.sector.subchannel()?.q();
                format!("{}; control {:X}", frame.content(), frame.control())
            }
            Parts::SUB_RW => match set_bits(&subchannel?[24..]) {
                0 => "empty".into(),
                bits => format!("{} set", counted(bits, "bit")),
            },
            _ => return None,
        })
    }
}

impl Parts {
    /// The colour of a single part.
    pub(crate) fn ink(self) -> Ink {
        match self {
            Self::SYNC => Ink::Sync,
            Self::HEADER => Ink::Header,
            Self::SUBHEADER => Ink::Subheader,
            Self::DATA => Ink::Data,
            Self::EDC => Ink::Checksum,
            Self::INTERMEDIATE => Ink::Filler,
            Self::ECC_P => Ink::ParityP,
            Self::ECC_Q => Ink::ParityQ,
            _ => Ink::Subchannel,
        }
    }
}

fn with_check(section: Section, found: &Explanation) -> Section {
    section.toned(found.check.name(), &found.text, found.failure.map_or(Tone::Passed, Tone::Failed))
}

/// The checks whose stored value is this part.
fn checks_on(part: Parts) -> Checks {
    Checks::of(match part {
        Parts::SYNC => &[Check::Sync],
        Parts::HEADER => &[Check::Address, Check::Mode],
        Parts::SUBHEADER => &[Check::Subheader],
        Parts::EDC => &[Check::Edc],
        Parts::ECC_P => &[Check::EccP],
        Parts::ECC_Q => &[Check::EccQ],
        Parts::SUB_Q => &[Check::QCrc, Check::QAddress],
        _ => &[],
    })
}

fn subheader_text(subheader: &[u8]) -> String {
    const SUBMODE_BITS: [&str; 8] =
        ["end of record", "video", "audio", "data", "trigger", "Form 2", "real time", "end of file"];
    let set = SUBMODE_BITS
        .iter()
        .enumerate()
        .filter(|(bit, _)| subheader[2] >> bit & 1 != 0)
        .map(|(_, name)| format!(", {name}"));
    format!("file {}, channel {}{}, coding {:02X}", subheader[0], subheader[1], set.collect::<String>(), subheader[3])
}

fn explain_pass(sector: &Sector, check: Check) -> String {
    match (check, checks::edc_values(&sector.raw, sector.sector_type())) {
        (Check::Edc, Some((stored, _))) => format!("passed, {stored:08X}"),
        (Check::QCrc, _) => format!("passed, {:04X}", sector.subchannel.q().stored_crc()),
        _ => "passed".into(),
    }
}

fn explain_failure(sector: &Sector, check: Check) -> (String, Vec<Range<usize>>) {
    let raw = &sector.raw;
    let sector_type = sector.sector_type();
    let q = sector.subchannel.q();
    let whole = |bytes: Range<usize>| Vec::from([bytes]);
    let against = |start: usize, expected: &[u8]| {
        let stored = &raw[start..][..expected.len()];
        let differing = (0..expected.len()).filter(|at| stored[*at] != expected[*at]);
        (format!("stored {}, expected {}", hex(stored), hex(expected)), single_bytes(differing.map(|at| start + at)))
    };
    match check {
        Check::Missing if sector.is_missing() => ("not in the file".into(), Vec::new()),
        Check::Missing => ("its subchannel is not in the file".into(), Vec::new()),
        Check::Fill => ("replaced by 0x55".into(), Vec::new()),
        Check::Sync => against(0, &SYNC),
        Check::Address => against(HEADER.start, &sector.lba().msf().to_bcd()),
        Check::Mode => against(MODE_BYTE, sector.mode.assumed_type(&BODY).mode_byte().as_slice()),
        Check::Subheader => {
            let differing = (SUBHEADER.start..SUBHEADER.start + 4).filter(|at| raw[*at] != raw[at + 4]);
            (
                format!("{} ≠ {}", hex(&raw[16..20]), hex(&raw[20..24])),
                single_bytes(differing.flat_map(|at| [at, at + 4])),
            )
        }
        Check::Edc => {
            let (stored, computed) = checks::edc_values(raw, sector_type).unwrap_or_default();
            (
                format!("stored {stored:08X}, computed {computed:08X}"),
                whole(sector_type.range(Parts::EDC).unwrap_or_default()),
            )
        }
        Check::EccP | Check::EccQ => explain_parity(sector, check),
        Check::C2 => {
            let flags = sector.c2().map_or(&[][..], |flags| flags);
            let flagged = single_bytes((0..8 * flags.len()).filter(|at| flags[at / 8] << (at % 8) & 0x80 != 0));
            (format!("{} flagged", counted(flagged.len(), "byte")), flagged)
        }
        Check::QCrc => (
            format!("stored {:04X}, computed {:04X}", q.stored_crc(), q.computed_crc()),
            whole(Q_FRAME.end - 2..Q_FRAME.end),
        ),
        Check::QAddress => (
            format!("stored {}, expected {}", bcd_time(q), sector.lba().msf()),
            whole(Q_FRAME.start + 7..Q_FRAME.end - 2),
        ),
    }
}

/// Points at the parity bytes that differ from those which the bytes before them call for.
fn explain_parity(sector: &Sector, check: Check) -> (String, Vec<Range<usize>>) {
    let Some(header) = checks::header_rule(sector.sector_type()) else { return Default::default() };
    let mut computed = sector.raw;
    let syndromes = codes::syndromes(&sector.raw, header);
    let (field, failing) = if check == Check::EccP {
        codes::write_parity_p(&mut computed, header);
        (PARITY_P, syndromes.p_failures())
    } else {
        codes::write_parity_q(&mut computed, header);
        (PARITY_Q, syndromes.q_failures())
    };
    let differing = single_bytes(field.clone().filter(|at| sector.raw[*at] != computed[*at]));
    let example = differing.first().map_or(String::new(), |first| {
        format!(
            "; at 0x{:X} stored {:02X}, computed {:02X}",
            first.start, sector.raw[first.start], computed[first.start]
        )
    });
    (format!("{failing} of {} words fail{example}", field.len() / 2), differing)
}

fn single_bytes(bytes: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    bytes.map(|at| at..at + 1).collect()
}

fn bcd_time(frame: QFrame) -> String {
    hex(&frame.0[7..10]).replace(' ', ":")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::model::sector::encode;
    use crate::optical::{Lba, TrackMode};

    #[test]
    fn a_failed_edc_shows_both_values_and_marks_its_bytes() {
        let mut raw = encode(SectorType::Mode1, Lba(0), &[]);
        raw[2064] = 0;
        raw[2100..].fill(1);
        let facts = SectorFacts::new(Sector::complete(Lba(0), TrackMode::Mode1, raw, 0..RAW_SIZE), None);
        assert!(facts.describe_byte(2066).to_string().contains("stored 2B681300, computed 2B6813C5"));
        assert_eq!(
            [2063, 2064, 2067].map(|byte| facts.class_at(byte)),
            [None, Some(Class::Damage), Some(Class::Damage)]
        );
    }

    #[test]
    fn generated_parts_are_called_so_and_never_pass() {
        let facts = SectorFacts::new(Sector::complete(Lba(0), TrackMode::Mode1, [0; RAW_SIZE], 16..2064), None);
        let said = facts.describe_byte(2066).to_string() + &facts.checks().to_string();
        assert!(said.contains("generated") && said.contains("Not checked") && !said.contains("passed"), "{said}");
    }
}
