//! Disk → side → track → sector, with each track's revolutions.

use super::scene::{Part, Scene, Selection};
use crate::Class;
use crate::findings::Tally;
use crate::floppy::decode::Decoded;
use crate::floppy::{Encoding, MarkedTrack, Status};
use crate::gui::widgets::tree::{Item, TreeModel};
use crate::present::text::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Disk,
    Side(u8),
    Track(usize),
    Revolutions(usize),
    Revolution { track: usize, revolution: usize },
    Sector { track: usize, sector: usize },
}

impl Node {
    pub fn selection(self, scene: &Scene) -> Selection {
        match self {
            Self::Disk => Selection::new(scene.selection.track, Part::Disk),
            Self::Side(head) => Selection::new(scene.disk.on_side(head).start, Part::Side),
            Self::Track(track) => Selection::new(track, Part::Track),
            Self::Revolutions(track) => Selection::new(track, Part::Revolutions),
            Self::Revolution { track, revolution } => Selection::new(track, Part::Revolution(revolution)),
            Self::Sector { track, sector } => Selection::new(track, Part::Sector(sector)),
        }
    }
}

/// Such as `20 of 21 good`, with how much of the turn was captured if that is not all.
pub fn yield_of(decoded: &Decoded, revolution: usize) -> String {
    let good = decoded.sectors.iter().filter(|sector| sector.is_good_in(revolution)).count();
    let turn = &decoded.revolutions[revolution];
    let words = [
        (!decoded.sectors.is_empty()).then(|| format!("{good} of {} good", decoded.sectors.len())),
        (!turn.is_whole()).then(|| format!("{:.0}% of a turn", turn.share() * 100.0)),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

impl Scene {
    /// The nodes from the root down to the selection.
    pub fn selected_path(&self) -> Vec<Node> {
        let Selection { track, part } = self.selection;
        let mut path = vec![Node::Disk, Node::Side(self.head_of(track)), Node::Track(track)];
        match part {
            Part::Disk => path.truncate(1),
            Part::Side => path.truncate(2),
            Part::Revolutions => path.push(Node::Revolutions(track)),
            Part::Revolution(revolution) => {
                path.extend([Node::Revolutions(track), Node::Revolution { track, revolution }])
            }
            _ => path.extend(self.selection.sector().map(|sector| Node::Sector { track, sector })),
        }
        path
    }

    fn tally(&self, node: Node, class: Class) -> Tally {
        let Some(report) = &self.report else { return Tally::default() };
        let tracks = self.marked_tracks.iter().filter(|marked| marked.class == class);
        match node {
            Node::Disk => Tally { others: report.count_on_file(class), ..MarkedTrack::tally(tracks) },
            Node::Side(head) => MarkedTrack::tally(tracks.filter(|marked| marked.head == head)),
            Node::Track(track) => MarkedTrack::tally(tracks.filter(|marked| marked.index == Some(track))),
            Node::Sector { track, sector } => {
                Tally::of_sectors(u32::from(report.class_of_sector(track, sector) == Some(class)))
            }
            Node::Revolutions(_) | Node::Revolution { .. } => Tally::default(),
        }
    }

    fn words(&self, node: Node) -> (String, String) {
        let disk = &self.disk;
        match node {
            Node::Disk if let Some(system) = self.system() => (system.name.into(), system.names()),
            Node::Disk => ("Floppy".into(), disk.survey().encoding.map_or("unknown encoding", Encoding::title).into()),
            Node::Side(head) => (format!("Side {head}"), counted(disk.on_side(head).len(), "track")),
            Node::Track(track) => {
                let detail = disk.decoded_if_ready(track).map(|decoded| match decoded.encoding {
                    None => "no sectors".into(),
                    Some(other) if Some(other) != disk.survey().encoding => other.title().into(),
                    Some(_) => counted(decoded.sectors.len(), "sector"),
                });
                (format!("Track {}", disk.number(track)), detail.unwrap_or_default())
            }
            Node::Revolutions(track) => ("Revolutions".into(), disk.decoded(track).revolutions.len().to_string()),
            Node::Revolution { track, revolution } => {
                (format!("Revolution {}", revolution + 1), yield_of(disk.decoded(track), revolution))
            }
            Node::Sector { track, sector } => {
                let stored = &disk.decoded(track).sectors[sector].stored;
                let is_good = stored.status == Status::Good;
                let detail = if is_good { counted(stored.data.len(), "byte") } else { stored.status.name().into() };
                (format!("Sector {}", stored.id.number), detail)
            }
        }
    }
}

impl TreeModel for Scene {
    type Node = Node;

    fn root(&self) -> Node {
        Node::Disk
    }

    fn children(&self, node: Node) -> Vec<Node> {
        match node {
            Node::Disk => self.disk.heads().into_iter().map(Node::Side).collect(),
            Node::Side(head) => self.disk.on_side(head).map(Node::Track).collect(),
            Node::Track(track) => {
                let Some(decoded) = self.disk.decoded_if_ready(track) else { return Vec::new() };
                let revolutions = (decoded.revolutions.len() > 1).then_some(Node::Revolutions(track));
                let sectors = (0..decoded.sectors.len()).map(|sector| Node::Sector { track, sector });
                revolutions.into_iter().chain(sectors).collect()
            }
            Node::Revolutions(track) => {
                let revolutions = 0..self.disk.decoded(track).revolutions.len();
                revolutions.map(|revolution| Node::Revolution { track, revolution }).collect()
            }
            Node::Revolution { .. } | Node::Sector { .. } => Vec::new(),
        }
    }

    fn starts_open(&self, node: Node) -> bool {
        matches!(node, Node::Disk | Node::Side(_)) || self.disk.tracks().len() == 1
    }

    fn item(&self, node: Node) -> Item {
        let (label, detail) = self.words(node);
        Item { label, detail, findings: Class::ALL.map(|class| self.tally(node, class)) }
    }
}
