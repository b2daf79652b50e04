//! The one selection that all views of a disc share, and how it answers to findings, files and differences.

use std::ops::Range;

use super::scene::Selection;
use super::tree::Node;
use super::{DiscView, notes, user_data};
use crate::base::notes::PartKey;
use crate::gui::app::commands::DiscPane;
use crate::gui::panes::find::{Conventions, Cursor, Hit, Rank, Search};
use crate::gui::workbench::editor::NotePlace;
use crate::gui::workbench::{KeptPlace, Pane, Selecting};
use crate::image::compare::pair::{PairCursor, PairPlace, SectorPair};
use crate::optical::device::{bytes_of, position_of, span_of};
use crate::optical::model::span_set::SpanSet;
use crate::optical::search::{Match, Position};
use crate::optical::{Checks, Disc, Finding, Lba, Report, Span};
use crate::present::needle::Needle;

impl DiscView {
    fn finding(&self, finding: usize) -> Option<&Finding> {
        self.scene.report.as_ref()?.findings().get(finding)
    }

    fn difference(&self, row: usize) -> Option<Span> {
        Some(self.scene.compared.as_ref()?.comparison.differences.get(row)?.span)
    }
}

impl Selecting for DiscView {
    type Report = Report;
    type Selection = Selection;

    fn selection(&self) -> Selection {
        self.scene.selection
    }

    fn select(&mut self, selection: Selection) {
        if self.scene.disc.track_at(selection.lba()).is_some() || selection.node.is_some() {
            self.scene.selection = selection;
        }
    }

    fn open(&mut self, selection: Selection) {
        self.select(selection);
        self.pane = Pane::Own(DiscPane::Sector);
        self.sectors.view.reveal();
    }

    fn go_to_hint(&self) -> &'static str {
        if self.scene.disc.medium().has_cd_sectors() { "LBA, MM:SS:FF or 0x offset" } else { "LBA or 0x offset" }
    }

    fn go_to(&mut self, place: &str) -> Result<(), String> {
        self.select(Selection::byte(self.scene.disc.locate(place, self.scene.selection.lba())?));
        self.sectors.view.reveal();
        Ok(())
    }

    fn search(&self) -> Option<Search<Selection>> {
        let disc = self.scene.disc.clone();
        let charset = self.scene.charset;
        let from = self.scene.selection.first();
        Some(Search {
            conventions: Conventions { charset, framer: None },
            run: Box::new(move |term, progress, hand_over| match Needle::new(term, charset) {
                Some(needle) => disc.search(&needle, from, progress, |found| hand_over(listed(&disc, found))),
                None => Ok(()),
            }),
        })
    }

    fn rank(&self) -> Rank {
        rank_of(self.scene.selection.first())
    }

    /// The failing bytes of its first sector.
    fn at_finding(&self, finding: usize) -> Option<Selection> {
        let finding = self.finding(finding)?;
        Some(Selection { span: finding.span, ..self.scene.failing_bytes(finding.span.start, finding.kind.into()) })
    }

    fn is_on_finding(&self, finding: usize) -> bool {
        self.finding(finding).is_some_and(|finding| finding.span.contains(self.scene.selection.lba()))
    }

    fn is_before_finding(&self, finding: usize) -> bool {
        self.finding(finding).is_some_and(|finding| finding.span.start > self.scene.selection.lba())
    }

    fn at_statement(&self, sectors: &SpanSet) -> Option<Selection> {
        Some(self.scene.failing_bytes(sectors.iter().next()?, Checks::NONE))
    }

    fn selected_sector(&self) -> Option<Range<u64>> {
        Some(bytes_of(Span::new(self.scene.selection.lba(), 1))).filter(|bytes| !bytes.is_empty())
    }

    fn at_bytes(&self, bytes: &Range<u64>) -> Option<Selection> {
        let span = span_of(bytes);
        self.scene.disc.track_at(span.start).map(|_| Selection { span, ..Selection::sector(span.start) })
    }

    fn at_byte(&self, position: u64) -> Option<Selection> {
        let lba = self.at_bytes(&(position..position + 1))?.lba();
        let byte = user_data::bytes_in(&self.scene, lba).start + (position - position_of(lba)) as usize;
        Some(Selection::byte(Position { lba, byte }))
    }

    fn at_difference(&self, row: usize) -> Option<Selection> {
        let span = self.difference(row)?;
        let reading = self.scene.sector(span.start);
        let first = reading.iter().flat_map(|facts| self.scene.differing_bytes(&facts.sector)).next();
        let byte = first.map_or(0, |(at, _)| at);
        Some(Selection { span, ..Selection::byte(Position { lba: span.start, byte }) })
    }

    fn is_on_difference(&self, row: usize) -> bool {
        self.difference(row).is_some_and(|span| span.contains(self.scene.selection.lba()))
    }

    fn pair_cursor(&self) -> Option<PairCursor> {
        let Position { lba, byte } = self.scene.selection.cursor;
        Some(PairCursor { place: PairPlace::Disc(lba), byte })
    }

    fn at_pair(&self, cursor: PairCursor) -> Option<Selection> {
        self.scene.at_pair(cursor)
    }

    fn refine_pair(&self, place: PairPlace, pair: &mut SectorPair) {
        if let PairPlace::Disc(lba) = place {
            self.scene.refine_pair(lba, pair);
        }
    }

    fn noted_places(&self) -> Vec<NotePlace> {
        self.scene.noted.iter().map(|part| part.place.clone()).collect()
    }

    fn at_noted(&self, path: &[PartKey]) -> Option<Selection> {
        self.scene.noted.iter().find(|part| part.place.path == path).map(|part| part.selection)
    }

    fn kept_place(&self) -> Option<KeptPlace> {
        let Position { lba, byte } = self.scene.selection.cursor;
        match self.scene.selection.node {
            Some(Node::Disc) => None,
            Some(Node::Session(number)) => Some(KeptPlace::Session(number)),
            Some(Node::Track(number)) => Some(KeptPlace::DiscTrack(number)),
            Some(Node::Index { .. } | Node::Fragment { .. }) | None => Some(KeptPlace::DiscByte { lba: lba.0, byte }),
        }
    }

    fn at_kept_place(&self, place: KeptPlace) -> Option<Selection> {
        let disc = &self.scene.disc;
        match place {
            KeptPlace::Session(number) => disc.session(number).map(|_| Node::Session(number).selection(disc)),
            KeptPlace::DiscTrack(number) => disc.track(number).map(|_| Node::Track(number).selection(disc)),
            KeptPlace::DiscByte { lba, byte } => {
                let byte = byte.min(self.sectors.blocks(&self.scene).last_byte(0).byte);
                disc.track_at(Lba(lba)).map(|_| Selection::byte(Position { lba: Lba(lba), byte }))
            }
            KeptPlace::Floppy { .. } | KeptPlace::Words { .. } => None,
        }
    }

    fn note_places(&self) -> Vec<NotePlace> {
        let scene = &self.scene;
        let lba = scene.selection.lba();
        let mut places: Vec<_> =
            scene.selected_path().into_iter().filter_map(|node| notes::place_of_node(&scene.disc, node)).collect();
        if let Some(track) = scene.track().filter(|_| scene.selection.node.is_none()) {
            places.push(notes::place_of_sector(track, lba));
        }
        places
    }
}

fn rank_of(Position { lba, byte }: Position) -> Rank {
    Rank { block: lba.0.into(), angle: 0, byte }
}

fn listed(disc: &Disc, Match { first, last, excerpt }: Match) -> Hit<Selection> {
    let onward = if last.lba == first.lba { String::new() } else { format!(", on into LBA {}", last.lba) };
    Hit {
        cursor: Cursor { selection: Selection::bytes(last, first), rank: rank_of(first) },
        place: format!("{}, byte 0x{:03X}{onward}", disc.place_name(first.lba), first.byte),
        bytes: Some(bytes_of(Span::new(first.lba, 1))).filter(|bytes| !bytes.is_empty()),
        excerpt,
    }
}
