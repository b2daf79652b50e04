//! Disc → session → track → index → fragment.

use super::scene::{Scene, Selection};
use crate::Class;
use crate::findings::Tally;
use crate::gui::widgets::tree::{Item, TreeModel};
use crate::optical::{Disc, Fragment, Lba, Span, TextField, Track};
use crate::present::details::Section;
use crate::present::text::counted;

/// Up to this many tracks, all start open.
const FEW_TRACKS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Disc,
    Session(u8),
    Track(u8),
    Index {
        track: u8,
        index: u8,
    },
    /// A fragment, known by its first sector, under one of the indices that it reaches into.
    Fragment {
        track: u8,
        index: u8,
        start: Lba,
    },
}

impl Node {
    /// The nodes from the root down to the fragment that holds `lba`.
    pub fn path_to(disc: &Disc, lba: Lba) -> Vec<Self> {
        let mut path = vec![Self::Disc];
        path.extend(disc.session_at(lba).map(|session| Self::Session(session.number())));
        if let Some(found) = disc.track_at(lba) {
            let track = found.number();
            let index = found.index_at(lba);
            path.push(Self::Track(track));
            if shows_indices(disc, found) {
                path.push(Self::Index { track, index });
            }
            path.extend(found.fragment_at(lba).map(|(span, _)| Self::Fragment { track, index, start: span.start }));
        }
        path
    }

    /// Its sectors; none if the disc has no such node.
    pub fn span(self, disc: &Disc) -> Span {
        let span = match self {
            Self::Disc => Some(disc.span()),
            Self::Session(number) => disc.session(number).map(|session| session.span()),
            Self::Track(number) => disc.track(number).map(Track::span),
            Self::Index { track, index } => disc
                .track(track)
                .and_then(|track| track.indices().find(|(number, _)| *number == index))
                .map(|(_, span)| span),
            Self::Fragment { track, index, .. } => {
                self.fragment(disc).and_then(|(span, _)| span.overlap(Self::Index { track, index }.span(disc)))
            }
        };
        span.unwrap_or_default()
    }

    /// Its sectors without a pregap at their start, which is where a reader expects to begin.
    pub fn body(self, disc: &Disc) -> Span {
        let span = self.span(disc);
        let start = disc.track_at(span.start).map(Track::start).filter(|start| span.contains(*start));
        Span { start: start.unwrap_or(span.start), ..span }
    }

    pub fn selection(self, disc: &Disc) -> Selection {
        Selection { span: self.span(disc), node: Some(self), ..Selection::sector(self.body(disc).start) }
    }

    pub fn label(self) -> String {
        match self {
            Self::Disc => "Disc".into(),
            Self::Session(number) => format!("Session {number}"),
            Self::Track(number) => format!("Track {number}"),
            Self::Index { index, .. } => format!("Index {index}"),
            Self::Fragment { .. } => "Fragment".into(),
        }
    }

    pub fn describe(self, disc: &Disc) -> Vec<Section> {
        let sections = match self {
            Self::Disc => Some(disc.describe()),
            Self::Session(number) => disc.session(number).map(|session| disc.describe_session(session)),
            Self::Track(number) => disc.track(number).map(|track| disc.describe_track(track)),
            Self::Index { track, index } => {
                disc.track(track).map(|track| disc.describe_index(track, index, self.span(disc)))
            }
            Self::Fragment { .. } => self.fragment(disc).map(|(span, fragment)| disc.describe_fragment(span, fragment)),
        };
        sections.unwrap_or_default()
    }

    fn fragment(self, disc: &Disc) -> Option<(Span, &Fragment)> {
        let Self::Fragment { track, start, .. } = self else { return None };
        disc.track(track)?.fragment_at(start)
    }

    fn detail(self, disc: &Disc) -> Option<String> {
        Some(match self {
            Self::Disc => disc.medium().name().into(),
            Self::Session(number) if disc.medium().has_cd_sectors() => {
                disc.session(number)?.session_type().name().into()
            }
            Self::Session(_) => return None,
            Self::Track(number) => {
                let track = disc.track(number)?;
                let title = track.languages().first().and_then(|language| language.fields.get(&TextField::Title));
                title.map_or(disc.mode_name(track).into(), |title| format!("{} · {title}", disc.mode_name(track)))
            }
            Self::Index { index: 0, .. } => format!("pregap, {}", counted(self.span(disc).len(), "sector")),
            Self::Index { .. } => counted(self.span(disc).len(), "sector"),
            Self::Fragment { .. } => {
                let fragment = self.fragment(disc)?.1;
                fragment.main().map_or(fragment.kind_name().into(), |stream| stream.source.name().into())
            }
        })
    }
}

/// Only a CD has indices, though an edit can give them to any track.
fn shows_indices(disc: &Disc, track: &Track) -> bool {
    disc.medium().has_cd_sectors() || track.indices().any(|(number, _)| number != 1)
}

impl Scene {
    /// The nodes from the root down to the selection.
    pub fn selected_path(&self) -> Vec<Node> {
        let mut path = Node::path_to(&self.disc, self.selection.lba());
        if let Some(depth) = path.iter().position(|node| Some(*node) == self.selection.node) {
            path.truncate(depth + 1);
        }
        path
    }
}

impl TreeModel for Scene {
    type Node = Node;

    fn root(&self) -> Node {
        Node::Disc
    }

    fn children(&self, node: Node) -> Vec<Node> {
        let disc = &self.disc;
        match node {
            Node::Disc => disc.sessions().iter().map(|session| Node::Session(session.number())).collect(),
            Node::Session(number) => {
                let tracks = disc.session(number).into_iter().flat_map(|session| session.tracks());
                tracks.map(|track| Node::Track(track.number())).collect()
            }
            Node::Track(track) if disc.track(track).is_some_and(|track| !shows_indices(disc, track)) => {
                self.children(Node::Index { track, index: 1 })
            }
            Node::Track(track) => {
                let indices = disc.track(track).into_iter().flat_map(Track::indices);
                indices.map(|(index, _)| Node::Index { track, index }).collect()
            }
            Node::Index { track, index } => {
                let fragments = disc.track(track).into_iter().flat_map(|track| track.fragments_in(node.span(disc)));
                fragments.map(|(span, _)| Node::Fragment { track, index, start: span.start }).collect()
            }
            Node::Fragment { .. } => Vec::new(),
        }
    }

    fn starts_open(&self, node: Node) -> bool {
        match node {
            Node::Disc | Node::Session(_) => true,
            Node::Track(_) => self.disc.tracks().count() <= FEW_TRACKS,
            Node::Index { .. } | Node::Fragment { .. } => self.disc.tracks().count() == 1,
        }
    }

    fn item(&self, node: Node) -> Item {
        let span = node.span(&self.disc);
        let findings = Class::ALL.map(|class| self.report.as_ref().map_or(0, |report| report.count(class, span)));
        let findings = findings.map(Tally::of_sectors);
        if let Some(system) = self.system().filter(|_| node == Node::Disc) {
            return Item { label: system.name.into(), detail: system.names(), findings };
        }
        Item { label: node.label(), detail: node.detail(&self.disc).unwrap_or_default(), findings }
    }
}
