//! What an archive has lost of a medium of words.

use std::ops::Range;

use serde::Serialize;

use super::{WordMedium, WordPlace};
use crate::Class;
use crate::findings::text::Text;
use crate::findings::{Findings, MAX_REASONS, SectorCounter, Statement, Tally, with_lines};
use crate::present::details::Section;
use crate::present::text::{counted, csv_cell};
use crate::volume::Contents;

const NOT_CHECKED: &str = "The medium's own checksums are shown as they are stored, and not checked";

/// What the archive's own checksums say of a [`WordMedium`]. Those of the medium itself are not known.
#[derive(Clone, Debug, Serialize)]
pub struct WordReport {
    verdict: String,
    findings: Vec<Finding>,
    not_checked: [&'static str; 1],
}

#[derive(Clone, Debug, Serialize)]
struct Finding {
    kind: &'static str,
    class: Class,
    reason: String,
    /// `None` for harm to the archive as a whole.
    #[serde(skip)]
    sector: Option<WordPlace>,
    #[serde(skip)]
    place_name: String,
}

impl Finding {
    fn new(sector: Option<WordPlace>, place_name: String, reason: String) -> Self {
        Self { kind: "missing", class: Class::Damage, reason, sector, place_name }
    }
}

impl WordReport {
    /// The answer to "is it sound?" in one sentence.
    pub fn verdict(&self) -> String {
        self.verdict.clone()
    }

    /// Whether anything is lost.
    pub fn has_damage(&self) -> bool {
        !self.findings.is_empty()
    }

    /// What is lost, place by place.
    pub fn reasons(&self) -> impl Iterator<Item = &str> {
        self.findings.iter().map(|found| found.reason.as_str())
    }

    /// The sector that a finding is about.
    pub(crate) fn sector_of(&self, finding: usize) -> Option<WordPlace> {
        self.findings.get(finding)?.sector
    }

    pub(crate) fn csv_rows(&self) -> impl Iterator<Item = [String; 3]> {
        let row = |found: &Finding| [found.kind.into(), found.class.name().into(), csv_cell(&found.reason)];
        std::iter::once(["kind", "class", "reason"].map(String::from)).chain(self.findings.iter().map(row))
    }
}

impl WordMedium {
    /// Lists what the archive has lost.
    pub fn verify(&self) -> WordReport {
        let mut findings = Vec::new();
        if let Some(harm) = &self.harm {
            findings.push(Finding::new(None, "Archive".to_owned(), harm.clone()));
        }
        for (side_index, side) in self.sides.iter().enumerate() {
            for (track_index, track) in side.tracks.iter().enumerate() {
                for (index, sector) in track.sectors.iter().enumerate().filter(|(_, sector)| !sector.lost.is_empty()) {
                    let address = format!("{}/{}/{}", side.number, track.number, sector.number);
                    let reason = format!("sector {address} has lost its {}", sector.lost.join(", "));
                    findings.push(Finding::new(
                        Some([side_index, track_index, index]),
                        format!("Sector {address}"),
                        reason,
                    ));
                }
            }
        }
        let sectors = format!("{} of {}-bit words", counted(self.sectors().count(), "sector"), self.word_bits);
        let verdict = match findings.len() {
            0 => format!("Sound: the archive's checksums hold for all {sectors}."),
            _ => format!("Damaged: the archive has lost some of its {sectors}."),
        };
        WordReport { verdict, findings, not_checked: ["checksum"] }
    }
}

impl Findings for WordReport {
    /// The sectors that have lost something.
    type Places = Vec<WordPlace>;

    fn verdict(&self) -> String {
        Self::verdict(self)
    }

    /// By the archive's own checksums.
    fn is_checkable(&self) -> bool {
        true
    }

    fn coverage(&self) -> Vec<String> {
        vec![NOT_CHECKED.to_owned()]
    }

    fn statements(&self, _: Option<&Contents>) -> Vec<Statement<Self::Places>> {
        let mut statements = Vec::new();
        if self.has_damage() {
            let section = with_lines(Section::new("Lost from the archive"), "Why", self.reasons().take(MAX_REASONS));
            let places = self.findings.iter().filter_map(|finding| finding.sector).collect();
            statements.push(Statement::new(section, Some(Class::Damage), places));
        }
        statements.push(Statement::general(Section::new("Verified the archive").row("Cannot tell", NOT_CHECKED)));
        statements
    }

    fn text(&self, most: usize) -> Text {
        let lines = self.findings.iter().take(most).map(|found| format!("{}  {}", found.class.name(), found.reason));
        Text { verdict: self.verdict(), findings: lines.collect(), ..Text::default() }
    }

    fn len(&self) -> usize {
        self.findings.len()
    }

    fn class(&self, finding: usize) -> Class {
        self.findings[finding].class
    }

    fn kind(&self, finding: usize) -> &'static str {
        self.findings[finding].kind
    }

    fn tally(&self, class: Class) -> Tally {
        let of_class = self.findings.iter().filter(|finding| finding.class == class);
        let (sectors, others): (Vec<&Finding>, Vec<&Finding>) = of_class.partition(|finding| finding.sector.is_some());
        Tally { sectors: sectors.len() as u32, tracks: 0, others: others.len() as u32 }
    }

    fn share_place(&self, one: usize, other: usize) -> bool {
        self.findings[one].sector == self.findings[other].sector
    }

    fn place(&self, finding: usize) -> String {
        self.findings[finding].place_name.clone()
    }

    fn reason(&self, finding: usize) -> String {
        self.findings[finding].reason.clone()
    }

    /// Words are no bytes.
    fn bytes(&self, _: usize) -> Option<Range<u64>> {
        None
    }

    fn sector_counter(&self, _: Class) -> SectorCounter<'_> {
        Box::new(|_| 0)
    }
}
