//! Medium → side → track → sector.

use crate::WordMedium;
use crate::findings::Tally;
use crate::gui::widgets::tree::{Item, TreeModel};
use crate::present::text::counted;
use crate::ssx::WordPlace;

/// The medium, a side, a track or a sector: the first `depth` positions of `place` lead to it, and the rest are 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Node {
    pub place: WordPlace,
    pub depth: usize,
}

pub const SECTOR_DEPTH: usize = 3;

impl Node {
    pub fn sector(place: WordPlace) -> Self {
        Self { place, depth: SECTOR_DEPTH }
    }

    /// From the medium down to this node.
    pub fn path(self) -> Vec<Self> {
        let cut = |depth| Self { place: std::array::from_fn(|at| if at < depth { self.place[at] } else { 0 }), depth };
        (0..=self.depth).map(cut).collect()
    }
}

impl TreeModel for WordMedium {
    type Node = Node;

    fn root(&self) -> Node {
        Node::default()
    }

    fn children(&self, Node { place, depth }: Node) -> Vec<Node> {
        let count = match depth {
            0 => self.sides.len(),
            1 => self.sides[place[0]].tracks.len(),
            2 => self.sides[place[0]].tracks[place[1]].sectors.len(),
            _ => 0,
        };
        let child = |position| Node {
            place: std::array::from_fn(|at| if at == depth { position } else { place[at] }),
            depth: depth + 1,
        };
        (0..count).map(child).collect()
    }

    fn starts_open(&self, node: Node) -> bool {
        node.depth < 2
    }

    fn item(&self, Node { place, depth }: Node) -> Item {
        let side = || &self.sides[place[0]];
        let track = || &side().tracks[place[1]];
        let (label, detail) = match depth {
            0 => ("Medium".to_owned(), format!("{}-bit words", self.word_bits())),
            1 => (format!("Side {}", side().number), counted(side().tracks.len(), "track")),
            2 => (format!("Track {}", track().number), counted(track().sectors.len(), "sector")),
            _ => {
                let sector = self.sector(place);
                (format!("Sector {}", sector.number), counted(sector.data().map_or(0, |data| data.words.len()), "word"))
            }
        };
        let lost = match depth {
            2 => track().sectors.iter().filter(|sector| !sector.lost.is_empty()).count() as u32,
            SECTOR_DEPTH => u32::from(!self.sector(place).lost.is_empty()),
            _ => 0,
        };
        Item { label, detail, findings: [lost, 0, 0].map(Tally::of_sectors) }
    }
}
