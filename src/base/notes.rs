//! What an archive says about a part of a medium beyond its content: notes, and markup that a later writer added.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::Serialize;

pub(crate) const NOTE: &str = "note";
pub(crate) const SECTOR: &str = "sector";

/// A remark by a person about a medium or one of its parts. Any field may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// Who wrote it.
    pub author: String,
    /// When, best as `2026-12-21`.
    pub date: String,
    /// A heading, or the words on the medium's label.
    pub label: String,
    /// The remarks.
    pub text: String,
}

impl Note {
    /// A note of remarks alone.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    fn from_element(element: &Element) -> Self {
        let field = |key| element.get(key).unwrap_or_default().to_owned();
        Self { author: field("author"), date: field("date"), label: field("label"), text: element.text().to_owned() }
    }

    fn to_element(&self) -> Element {
        let fields = [("author", &self.author), ("date", &self.date), ("label", &self.label)];
        let filled = fields.into_iter().filter(|(_, value)| !value.is_empty());
        filled.fold(Element::new(NOTE), |note, (key, value)| note.with(key, value)).with_text(&self.text)
    }
}

/// An XML element, with its text unescaped.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Element(Element),
    Text(String),
}

impl Node {
    pub fn into_element(self) -> Option<Element> {
        match self {
            Self::Element(element) => Some(element),
            Self::Text(_) => None,
        }
    }
}

impl Element {
    /// How many attributes, texts and elements it holds at any depth.
    pub fn nodes(&self) -> usize {
        let inside = |child: &Node| if let Node::Element(child) = child { 1 + child.nodes() } else { 1 };
        self.attributes.len() + self.children.iter().map(inside).sum::<usize>()
    }

    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn with(mut self, key: &str, value: impl Display) -> Self {
        self.attributes.push((key.to_owned(), value.to_string()));
        self
    }

    /// Adds the attribute only when there is a value.
    pub fn with_optional(self, key: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    /// Adds the values with spaces between, unless there are none.
    pub fn with_list(self, key: &str, values: &[impl Display]) -> Self {
        let words: Vec<_> = values.iter().map(ToString::to_string).collect();
        self.with_optional(key, (!words.is_empty()).then(|| words.join(" ")))
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children.into_iter().map(Node::Element));
        self
    }

    pub fn with_text(mut self, text: impl Into<String>) -> Self {
        let text = text.into();
        if !text.is_empty() {
            self.children.push(Node::Text(text));
        }
        self
    }

    pub fn with_child(mut self, child: Self) -> Self {
        self.push(child);
        self
    }

    pub fn push(&mut self, child: Self) {
        self.children.push(Node::Element(child));
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter_map(|child| match child {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    /// The first run of text.
    pub fn text(&self) -> &str {
        let mut texts = self.children.iter().filter_map(|child| match child {
            Node::Text(text) => Some(text.as_str()),
            Node::Element(_) => None,
        });
        texts.next().unwrap_or_default()
    }
}

/// A part inside another: its tag, and its number or else its place among parts with that tag.
pub(crate) type PartKey = (&'static str, i64);

/// The notes and unknown markup of one part of a medium, and of the parts inside that have no annex of their own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Annex {
    pub attributes: Vec<(String, String)>,
    /// Notes and unknown elements, in their order.
    pub elements: Vec<Element>,
    pub parts: BTreeMap<PartKey, Annex>,
}

impl Annex {
    pub fn is_empty(&self) -> bool {
        self.attributes.is_empty() && self.elements.is_empty() && self.parts.values().all(Self::is_empty)
    }

    /// The annex of a part somewhere inside; an empty path means this one.
    pub fn part(&self, path: &[PartKey]) -> Option<&Self> {
        path.iter().try_fold(self, |annex, key| annex.parts.get(key))
    }

    pub fn part_mut(&mut self, path: &[PartKey]) -> &mut Self {
        path.iter().fold(self, |annex, key| annex.parts.entry(*key).or_default())
    }

    /// Adds all that `other` holds.
    pub fn absorb(&mut self, other: Self) {
        self.attributes.extend(other.attributes);
        self.elements.extend(other.elements);
        for (key, inner) in other.parts {
            self.parts.entry(key).or_default().absorb(inner);
        }
    }

    pub fn notes(&self) -> Vec<Note> {
        self.elements.iter().filter(|element| element.name == NOTE).map(Note::from_element).collect()
    }

    /// Replaces the notes. One that stays the same keeps any unknown markup inside it.
    pub fn set_notes(&mut self, notes: &[Note]) {
        let mut old: Vec<_> = self.elements.extract_if(.., |element| element.name == NOTE).collect();
        let new = notes.iter().map(|note| match old.iter().position(|old| Note::from_element(old) == *note) {
            Some(at) => old.remove(at),
            None => note.to_element(),
        });
        self.elements.splice(..0, new);
    }
}
