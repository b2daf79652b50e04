//! Which findings are shown, in the table and on the pictures of the medium.

use crate::Class;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Filter {
    /// By class, worst first.
    pub(super) hidden: [bool; 3],
    /// The only kind that is shown.
    pub kind: Option<&'static str>,
}

impl Filter {
    pub fn of_kind(kind: &'static str) -> Self {
        Self { kind: Some(kind), ..Self::default() }
    }

    pub fn shows_all(self) -> bool {
        self == Self::default()
    }

    pub fn shows_class(self, class: Class) -> bool {
        !self.hidden_classes().any(|hidden| hidden == class)
    }

    pub fn shows_kind(self, kind: &str) -> bool {
        self.kind.is_none_or(|wanted| wanted == kind)
    }

    /// For the status bar, since the filters hold while the table is out of sight. `None` if all is shown.
    pub fn in_words(self) -> Option<String> {
        let mut clauses = Vec::from_iter(self.kind.map(|kind| format!("only {kind}")));
        clauses.extend(self.hidden_classes().map(|class| format!("{} hidden", class.name())));
        (!clauses.is_empty()).then(|| format!("Filtered: {}", clauses.join(", ")))
    }

    fn hidden_classes(self) -> impl Iterator<Item = Class> {
        Class::ALL.into_iter().zip(self.hidden).filter_map(|(class, is_hidden)| is_hidden.then_some(class))
    }
}
