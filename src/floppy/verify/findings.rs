//! A floppy's report in the view that all media share.

use std::ops::Range;

use super::files::bytes_under;
use super::{Kind, MarkedTrack, Place, Report, runs, statements, written};
use crate::Class;
use crate::findings::text::Text;
use crate::findings::{FindingRow, Findings, NamedScheme, SectorCounter, Statement, Tally};
use crate::floppy::device::SectorMap;
use crate::present::text::{capitalised, counted};
use crate::volume::Contents;

impl Findings for Report {
    type Places = Vec<Place>;

    fn verdict(&self) -> String {
        Self::verdict(self)
    }

    fn verdict_so_far(&self) -> String {
        match self.is_provisional() {
            true => format!("{} so far", counted(self.findings().len(), "bad sector")),
            false => format!("{} (at first look)", self.verdict()),
        }
    }

    fn is_checkable(&self) -> bool {
        let has_checksums = !self.is_unchecked() && !self.not_checked().contains(&Kind::DataChecksum);
        let is_in_doubt = self.findings().iter().any(|found| found.is_unchecked || found.may_be_damage());
        has_checksums && !is_in_doubt && self.unverified_sectors() == 0
    }

    fn schemes(&self) -> Vec<NamedScheme> {
        self.protection().iter().map(|found| NamedScheme { name: found.name, confidence: found.confidence }).collect()
    }

    fn coverage(&self) -> Vec<String> {
        let mut phrases = vec![written::sectors_in_words(self)];
        if let Some(names) = written::not_checked_names(self) {
            phrases.push(format!("Not stored, so not checked: {names}"));
        }
        phrases
    }

    fn statements(&self, contents: Option<&Contents>) -> Vec<Statement<Vec<Place>>> {
        statements::statements(self, contents)
    }

    fn text(&self, most: usize) -> Text {
        written::text(self, most)
    }

    fn len(&self) -> usize {
        self.findings().len()
    }

    fn class(&self, finding: usize) -> Class {
        self.findings()[finding].class
    }

    fn kind(&self, finding: usize) -> &'static str {
        self.findings()[finding].kind.name()
    }

    fn tally(&self, class: Class) -> Tally {
        let tracks = self.marked_tracks();
        let on_tracks = MarkedTrack::tally(tracks.iter().filter(|track| track.class == class));
        Tally { others: self.count_on_file(class), ..on_tracks }
    }

    fn share_place(&self, one: usize, other: usize) -> bool {
        runs::continues(&self.findings()[one], &self.findings()[other])
    }

    fn place(&self, finding: usize) -> String {
        capitalised(&runs::place(self, &[finding]))
    }

    fn reason(&self, finding: usize) -> String {
        self.findings()[finding].reason.clone()
    }

    fn bytes(&self, finding: usize) -> Option<Range<u64>> {
        let sectors = bytes_under(&self.findings()[finding], self.layout(), &SectorMap::new(self.layout()));
        Some(sectors.first()?.start..sectors.last()?.end)
    }

    fn row(&self, run: &[usize]) -> FindingRow {
        let map = SectorMap::new(self.layout());
        let mut bytes: Vec<Range<u64>> = Vec::new();
        for sector in run.iter().flat_map(|finding| bytes_under(&self.findings()[*finding], self.layout(), &map)) {
            match bytes.last_mut() {
                Some(last) if last.end == sector.start => last.end = sector.end,
                _ => bytes.push(sector),
            }
        }
        FindingRow { place: capitalised(&runs::place(self, run)), reason: runs::reason(self, run), bytes }
    }

    fn confidence(&self, finding: usize) -> Option<&'static str> {
        Some(self.findings()[finding].confidence_in_words())
    }

    fn sector_counter(&self, class: Class) -> SectorCounter<'_> {
        let marked = self.bytes_of_class(class, &SectorMap::new(self.layout()));
        Box::new(move |bytes| {
            let first = marked.partition_point(|sector| sector.end <= bytes.start);
            marked[first..].partition_point(|sector| sector.start < bytes.end) as u32
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;

    #[test]
    fn the_bad_sector_of_the_sample_has_its_place_in_a_d64_file() {
        let report = crate::floppy::sample::disk().verify(&Progress::new()).unwrap();
        let damage = (0..report.len()).find(|finding| report.class(*finding) == Class::Damage).unwrap();
        assert_eq!(report.place(damage), "Track 10 sector 6");
        // Nine tracks of 21 sectors come before it.
        let start = (9 * 21 + 6) * 256;
        assert_eq!(report.bytes(damage), Some(start..start + 256));
        let count = report.sector_counter(Class::Damage);
        assert_eq!([0..start, 0..start + 1, start + 256..u64::MAX].each_ref().map(count), [0, 1, 0]);
    }
}
