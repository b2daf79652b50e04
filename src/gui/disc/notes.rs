//! The notes on the parts of a disc.

use super::scene::{Scene, Selection};
use super::tree::Node;
use crate::base::notes::{PartKey, SECTOR};
use crate::gui::workbench::editor::NotePlace;
use crate::optical::{Disc, Lba, Span, Track};
use crate::present::details::Section;

/// A part that has notes.
pub struct NotedPart {
    pub place: NotePlace,
    pub selection: Selection,
    /// The start of its first note.
    gist: String,
}

impl NotedPart {
    /// Where the strip marks it. The disc as a whole has no place there.
    pub fn lba(&self) -> Option<Lba> {
        (self.selection.node != Some(Node::Disc)).then(|| self.selection.lba())
    }
}

pub fn place_of_node(disc: &Disc, node: Node) -> Option<NotePlace> {
    match node {
        Node::Disc => Some(NotePlace::new(node.label(), &[])),
        Node::Session(number) => Some(NotePlace::new(node.label(), &[disc.session(number)?.key()])),
        Node::Track(number) => Some(NotePlace::new(node.label(), &[disc.track(number)?.key()])),
        Node::Index { .. } | Node::Fragment { .. } => None,
    }
}

pub fn place_of_sector(track: &Track, lba: Lba) -> NotePlace {
    NotePlace::new(format!("LBA {lba}"), &[track.key(), track.sector_key(lba)])
}

/// The disc itself, and then by address.
pub fn noted_parts(disc: &Disc) -> Vec<NotedPart> {
    let mut nodes = vec![(Node::Disc, &disc.annex)];
    nodes.extend(disc.sessions().iter().map(|session| (Node::Session(session.number()), &session.annex)));
    nodes.extend(disc.tracks().map(|track| (Node::Track(track.number()), &track.annex)));
    let mut parts = Vec::new();
    for (node, annex) in nodes {
        if let Some((place, gist)) = place_of_node(disc, node).zip(annex.gist()) {
            parts.push(NotedPart { place, selection: node.selection(disc), gist });
        }
    }
    for track in disc.tracks() {
        for (key, annex) in &track.annex.parts {
            if let Some((lba, gist)) = sector_at(track, *key).zip(annex.gist()) {
                parts.push(NotedPart { place: place_of_sector(track, lba), selection: Selection::sector(lba), gist });
            }
        }
    }
    parts.sort_by_key(NotedPart::lba);
    parts
}

fn sector_at(track: &Track, (tag, offset): PartKey) -> Option<Lba> {
    let offset = u32::try_from(offset).ok().filter(|offset| tag == SECTOR && *offset < track.span().len())?;
    Some(track.span().start + offset)
}

impl Scene {
    pub fn noted_in(&self, span: Span) -> &[NotedPart] {
        let later = &self.noted[self.noted.partition_point(|part| part.lba() < Some(span.start))..];
        &later[..later.partition_point(|part| part.lba() < Some(span.end))]
    }

    /// Adds the notes that the strip marks at `lba`.
    pub fn with_notes_at(&self, lba: Lba, mut section: Section) -> Section {
        for part in self.noted_in(Span::new(lba, 1)) {
            section = section.row("Written", format!("on {}: {}", part.place.name, part.gist));
        }
        section
    }
}
