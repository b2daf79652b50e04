//! One thing that a report says, with its evidence.

use std::fmt::Display;
use std::ops::Range;

use crate::Class;
use crate::present::details::Section;
use crate::present::text::listed;
use crate::volume::Contents;

/// The places or files that a statement names.
pub(crate) const MAX_LISTED: usize = 6;
/// The different reasons that a statement gives.
pub(crate) const MAX_REASONS: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Statement<P> {
    pub section: Section,
    /// `None` for what is no finding.
    pub class: Option<Class>,
    /// Where the medium bears it out.
    pub places: P,
    pub links: Vec<Link<P>>,
}

/// A row of a statement that leads to a place of its own.
#[derive(Clone, Debug)]
pub(crate) struct Link<P> {
    /// The position among the section's rows.
    pub row: usize,
    /// The place in words.
    pub address: String,
    pub places: P,
}

impl<P: Default + PartialEq> Statement<P> {
    pub fn new(section: Section, class: Option<Class>, places: P) -> Self {
        Self { section, class, places, links: Vec::new() }
    }

    /// About the medium as a whole.
    pub fn general(section: Section) -> Self {
        Self::new(section, None, P::default())
    }

    /// Adds a row that leads to `places`. Without any it is a plain row.
    pub fn with_link(mut self, label: &str, value: &str, address: &str, places: P) -> Self {
        if places != P::default() {
            self.links.push(Link { row: self.section.rows.len(), address: address.to_owned(), places });
        }
        self.section = self.section.row(label, value);
        self
    }

    pub fn has_places(&self) -> bool {
        self.places != P::default()
    }

    /// Whether the verdict rests on it.
    pub fn is_decisive(&self) -> bool {
        matches!(self.class, Some(Class::Damage | Class::Protection))
    }
}

/// Adds rows that share one label.
pub(crate) fn with_lines(mut section: Section, label: &str, lines: impl IntoIterator<Item = impl Display>) -> Section {
    for (position, line) in lines.into_iter().enumerate() {
        section = section.row(if position == 0 { label } else { "" }, line);
    }
    section
}

/// The files with bytes for which `is_hit`, in words. `None` if there is no volume.
pub(crate) fn files_hit(contents: Option<&Contents>, is_hit: impl Fn(&Range<u64>) -> bool) -> Option<String> {
    let volume = contents?.main()?;
    let hit = volume.entries_hit(is_hit);
    Some(if hit.is_empty() { "none".to_owned() } else { listed(hit.iter().map(|id| volume.path(*id)), MAX_LISTED) })
}
