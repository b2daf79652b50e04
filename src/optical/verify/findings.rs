//! A disc's report in the view that all media share.

use std::ops::Range;

use super::{Repairability, Report, Statement};
use crate::Class;
use crate::findings::text::Text;
use crate::findings::{Findings, NamedScheme, SectorCounter, Tally};
use crate::optical::device::{bytes_of, span_of};
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Span};
use crate::present::text::{counted, grouped};
use crate::volume::Contents;

impl Findings for Report {
    type Places = SpanSet;

    fn verdict(&self) -> String {
        Self::verdict(self)
    }

    fn is_checkable(&self) -> bool {
        !self.not_checked.has(Check::Edc)
    }

    fn schemes(&self) -> Vec<NamedScheme> {
        self.protection().iter().map(|found| NamedScheme { name: found.name, confidence: found.confidence }).collect()
    }

    fn coverage(&self) -> Vec<String> {
        let mut phrases = vec![format!("Verified {}", counted(self.sectors(), "sector"))];
        if let Some(names) = self.not_checked_names() {
            phrases.push(format!("Not stored, so not checked: {names}"));
        }
        phrases
    }

    fn statements(&self, contents: Option<&Contents>) -> Vec<Statement> {
        super::statements::statements(self, contents)
    }

    fn text(&self, most: usize) -> Text {
        super::written::text(self, most)
    }

    fn len(&self) -> usize {
        self.findings.len()
    }

    fn class(&self, finding: usize) -> Class {
        self.findings[finding].class
    }

    fn kind(&self, finding: usize) -> &'static str {
        self.findings[finding].kind.name()
    }

    fn tally(&self, class: Class) -> Tally {
        Tally::of_sectors(self.marked(class).len())
    }

    fn share_place(&self, one: usize, other: usize) -> bool {
        self.findings[one].span == self.findings[other].span
    }

    fn place(&self, finding: usize) -> String {
        self.findings[finding].span.place_name()
    }

    fn reason(&self, finding: usize) -> String {
        self.findings[finding].reason.to_string()
    }

    fn bytes(&self, finding: usize) -> Option<Range<u64>> {
        Some(bytes_of(self.findings[finding].span)).filter(|bytes| !bytes.is_empty())
    }

    fn sector_counter(&self, class: Class) -> SectorCounter<'_> {
        Box::new(move |bytes| self.count(class, span_of(bytes)))
    }

    fn tells_repair(&self) -> bool {
        self.has_damage() && self.is_complete
    }

    fn repair(&self, finding: usize) -> Option<&'static str> {
        self.findings[finding].repair.map(Repairability::name)
    }
}

impl Span {
    /// For a table: `LBA 7`, or with the number of sectors, `LBA 7–9 (3)`.
    pub(crate) fn place_name(self) -> String {
        if self.len() > 1 { format!("LBA {self} ({})", grouped(self.len())) } else { format!("LBA {self}") }
    }
}
