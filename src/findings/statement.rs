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
}

impl<P: Default + PartialEq> Statement<P> {
    /// About the medium as a whole.
    pub fn general(section: Section) -> Self {
        Self { section, class: None, places: P::default() }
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
