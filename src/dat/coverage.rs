//! How much of a DAT a collection has, and what that makes of each image.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use serde::{Serialize, Serializer};

use super::{Dat, DatMatch, Game, GameId, Rom};
use crate::source::{folded, unwrapped_name};

/// A game that has every part of an image. A game of several disks has other files too.
#[derive(Clone, Debug)]
pub(super) struct Holding {
    pub game: GameId,
    /// The positions of the image's parts among the game's files.
    pub roms: Vec<usize>,
}

/// How an image stands to the DATs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Agreement {
    /// It is a game, or a part of one whose other files are in the collection too
    Match,
    /// It is only a part of a game, and no other images make up the rest
    Partial,
    /// It has a game's name or some of its tracks, and differs from it
    Mismatch,
    /// No game is like it
    Unlisted,
}

/// What the DATs say of an image, in the light of the whole collection.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Answer {
    pub agreement: Agreement,
    /// `None` for an image that is unlisted.
    pub game: Option<String>,
}

/// A game of which the collection lacks some or all files.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MissingGame {
    pub game: GameId,
    /// The number of its files that are there.
    pub present: usize,
}

/// Which files of which games a collection has.
pub(crate) struct Coverage<'a> {
    dat: &'a Dat,
    held: HashMap<GameId, BTreeSet<usize>>,
    /// The games of which one image has all. Another that has only a part is a poorer dump, and no disk of a set.
    held_by_one: HashSet<GameId>,
}

impl Agreement {
    /// From best to worst.
    pub const ALL: [Self; 4] = [Self::Match, Self::Partial, Self::Mismatch, Self::Unlisted];

    /// The word for people, and in JSON and CSV.
    pub fn name(self) -> &'static str {
        match self {
            Self::Match => "match",
            Self::Partial => "partial",
            Self::Mismatch => "mismatch",
            Self::Unlisted => "unlisted",
        }
    }

    /// For a legend.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Match => "Images of games that are all there",
            Self::Partial => "Parts of games of which no other images make up the rest",
            Self::Mismatch => "Images that have a game's name or some of its tracks, and differ from it",
            Self::Unlisted => "Images that no game is like",
        }
    }
}

impl Answer {
    pub fn in_words(&self) -> String {
        let game = self.game.as_deref().unwrap_or_default();
        match self.agreement {
            Agreement::Match => format!("Matches “{game}”"),
            Agreement::Partial => format!("Only a part of “{game}”"),
            Agreement::Mismatch => format!("Differs from “{game}”"),
            Agreement::Unlisted => "In no DAT".to_owned(),
        }
    }
}

impl Serialize for Agreement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'a> Coverage<'a> {
    pub fn of<'b>(dat: &'a Dat, images: impl Iterator<Item = &'b DatMatch>) -> Self {
        let mut held = HashMap::<_, BTreeSet<_>>::new();
        let mut held_by_one = HashSet::new();
        for holding in images.flat_map(|found| &found.holdings) {
            held.entry(holding.game).or_default().extend(&holding.roms);
            if holding.roms.len() == dat.game(holding.game).roms.len() {
                held_by_one.insert(holding.game);
            }
        }
        Self { dat, held, held_by_one }
    }

    /// On one of the images that it was made of.
    pub fn answer(&self, found: &DatMatch, path: &Path) -> Answer {
        let answer = |agreement, id| Answer { agreement, game: Some(self.dat.game(id).name.clone()) };
        let mut holders = found.holdings.iter().map(|holding| holding.game);
        let is_whole_set = |game: &GameId| self.is_complete(*game) && !self.held_by_one.contains(game);
        if let Some(game) = found.game_id.or_else(|| holders.clone().find(is_whole_set)) {
            answer(Agreement::Match, game)
        } else if let Some(game) = holders.next() {
            answer(Agreement::Partial, game)
        } else if let Some(game) = self.dat.named_like(path).or(found.closest_id) {
            answer(Agreement::Mismatch, game)
        } else {
            Answer { agreement: Agreement::Unlisted, game: None }
        }
    }

    /// In the DATs' order. A game that lists no sum cannot be found, and so is not missed.
    pub fn missing(&self) -> Vec<MissingGame> {
        let games = (0..self.dat.games.len()).map(GameId);
        let can_be_found = |game: &GameId| self.dat.game(*game).roms.iter().any(Rom::has_sum);
        let missing = games.filter(|game| can_be_found(game) && !self.is_complete(*game));
        missing.map(|game| MissingGame { game, present: self.present(game) }).collect()
    }

    fn present(&self, game: GameId) -> usize {
        self.held.get(&game).map_or(0, BTreeSet::len)
    }

    fn is_complete(&self, game: GameId) -> bool {
        self.present(game) == self.dat.game(game).roms.len()
    }
}

impl Dat {
    /// The game that an image's file is named after.
    fn named_like(&self, path: &Path) -> Option<GameId> {
        let by_name = self.by_name.get_or_init(|| games_by_name(&self.games));
        by_name.get(&folded(&stem_of(path))).copied()
    }
}

/// By their own names, and by those of their files that add to it, as `Game (Disk 2)` does. `track01` tells nothing.
fn games_by_name(games: &[Game]) -> HashMap<String, GameId> {
    let mut by_name = HashMap::with_capacity(games.len());
    for (position, game) in games.iter().enumerate() {
        let stems = game.roms.iter().filter_map(|rom| Some(rom.name.rsplit_once('.')?.0));
        let longer = stems.filter(|stem| stem.len() > game.name.len() && stem.starts_with(&game.name));
        for name in longer.chain([game.name.as_str()]) {
            by_name.entry(folded(name)).or_insert(GameId(position));
        }
    }
    by_name
}

/// A file's name without its extension, and without a wrapper's.
pub(crate) fn stem_of(path: &Path) -> String {
    unwrapped_name(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
