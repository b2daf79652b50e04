//! What is kept of an image's sums, to look it up in a DAT that is loaded later.

use super::{Dat, DatMatch, Part};

#[derive(Clone, Debug)]
pub(crate) struct Hashed {
    /// A disc's tracks as Redump cuts them, or the files of any other medium.
    pub parts: Vec<Part>,
    /// The user data alone, where that is known and is all that a disc holds.
    pub user_data: Option<Part>,
    /// The sizes of the parts, for each further way in which a DAT may list it.
    pub other_cuts: Vec<Vec<u64>>,
}

impl Hashed {
    pub fn of_files(parts: Vec<Part>) -> Self {
        Self { parts, user_data: None, other_cuts: Vec::new() }
    }

    /// The parts, and then the user data unless that is one of them.
    pub fn all_parts(&self) -> impl Iterator<Item = &Part> {
        let is_another = |data: &&Part| self.parts.iter().all(|part| part.checksums != data.checksums);
        self.parts.iter().chain(self.user_data.as_ref().filter(is_another))
    }

    /// `None` if the DAT may list the image in a way that only its sectors can tell.
    pub fn look_up(&self, dat: &Dat) -> Option<DatMatch> {
        let mut best = dat.identify(&self.parts);
        if let Some(part) = &self.user_data {
            best = best.or_better(dat.identify(std::slice::from_ref(part)));
        }
        let may_be_listed = |sizes: &Vec<u64>| sizes.iter().all(|size| dat.lists_size(*size));
        (best.is_match() || !self.other_cuts.iter().any(may_be_listed)).then_some(best)
    }
}
