//! An element being read. A reader takes out what it understands, and what is left over is the annex.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::registry::Words;
use crate::base::notes::{Annex, Element, Node, PartKey};

/// Characters of a bad value that a message repeats.
const QUOTED: usize = 40;

pub(super) struct Part {
    element: Element,
    inner: BTreeMap<PartKey, Annex>,
    /// The children with each tag that have been read.
    counts: Vec<(&'static str, i64)>,
    harms: Vec<String>,
    /// What came from the stream to be kept.
    kept: Vec<Element>,
    /// The nodes that were kept or left over in children, and that the reader has not been told of.
    untold: usize,
}

impl Part {
    pub fn new(element: Element) -> Self {
        Self { element, inner: BTreeMap::new(), counts: Vec::new(), harms: Vec::new(), kept: Vec::new(), untold: 0 }
    }

    pub fn name(&self) -> &str {
        &self.element.name
    }

    /// Records harm, in words that follow the element's name.
    pub fn fail<T>(&mut self, cause: impl AsRef<str>) -> Option<T> {
        self.harms.push(format!("<{}> {}", self.element.name, cause.as_ref()));
        None
    }

    pub fn take_harms(&mut self) -> Vec<String> {
        std::mem::take(&mut self.harms)
    }

    pub fn take_untold(&mut self) -> usize {
        std::mem::take(&mut self.untold)
    }

    /// The nodes that have not been taken out.
    pub fn left_over(&self) -> usize {
        self.element.nodes()
    }

    /// Takes an attribute that may be absent.
    pub fn get_as<T>(&mut self, key: &str, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let position = self.element.attributes.iter().position(|(name, _)| name == key)?;
        let (_, value) = self.element.attributes.remove(position);
        let quoted = || value.chars().take(QUOTED).collect::<String>();
        parse(&value).or_else(|| self.fail(format!("has {key}='{}', which is not valid", quoted())))
    }

    /// Takes an attribute whose absence is harm.
    pub fn need_as<T>(&mut self, key: &str, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        if self.element.get(key).is_some() { self.get_as(key, parse) } else { self.fail(format!("has no {key}")) }
    }

    pub fn get<T: FromStr>(&mut self, key: &str) -> Option<T> {
        self.get_as(key, |value| value.parse().ok())
    }

    pub fn need<T: FromStr>(&mut self, key: &str) -> Option<T> {
        self.need_as(key, |value| value.parse().ok())
    }

    pub fn word<T: Copy + PartialEq>(&mut self, key: &str, words: &Words<T>) -> Option<T> {
        self.get_as(key, |word| words.value(word))
    }

    /// Takes an attribute of values with spaces between.
    pub fn list<T: FromStr>(&mut self, key: &str) -> Vec<T> {
        let parse = |values: &str| values.split_ascii_whitespace().map(|value| value.parse().ok()).collect();
        self.get_as(key, parse).unwrap_or_default()
    }

    /// Takes the text.
    pub fn text(&mut self) -> String {
        let texts = self.element.children.extract_if(.., |child| matches!(child, Node::Text(_)));
        let texts = texts.filter_map(|child| if let Node::Text(text) = child { Some(text) } else { None });
        texts.reduce(|all, more| all + " " + &more).unwrap_or_default()
    }

    /// Takes and reads every child with this tag. One that is harmed gives `None`.
    pub fn each<T>(&mut self, tag: &'static str, mut read: impl FnMut(&mut Self) -> Option<T>) -> Vec<Option<T>> {
        let is_wanted = |child: &mut Node| matches!(child, Node::Element(element) if element.name == tag);
        let children: Vec<_> = self.element.children.extract_if(.., is_wanted).collect();
        let elements = children.into_iter().filter_map(Node::into_element);
        elements.map(|element| self.child(tag, element, &mut read)).collect()
    }

    /// Reads a child that came from the stream.
    pub fn child<T>(
        &mut self,
        tag: &'static str,
        element: Element,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let mut child = Self::new(element);
        let value = read(&mut child);
        self.harms.append(&mut child.harms);
        if value.is_some() {
            self.untold += child.untold + child.left_over();
            let place = self.counts.iter().position(|(known, _)| *known == tag).unwrap_or(self.counts.len());
            if place == self.counts.len() {
                self.counts.push((tag, 0));
            }
            self.adopt((tag, self.counts[place].1), child.into_annex());
            self.counts[place].1 += 1;
        } else {
            // The child will not be written again, and what people attached to it should be.
            for element in child.into_annex().elements {
                self.keep(element);
            }
        }
        value
    }

    /// Keeps a note or an unknown element that came from the stream.
    pub fn keep(&mut self, element: Element) {
        self.untold += 1 + element.nodes();
        self.kept.push(element);
    }

    /// Keeps the annex of a part inside.
    pub fn adopt(&mut self, key: PartKey, annex: Annex) {
        if !annex.is_empty() {
            self.inner.entry(key).or_default().absorb(annex);
        }
    }

    pub fn into_annex(self) -> Annex {
        let Element { attributes, children, .. } = self.element;
        let elements = children.into_iter().filter_map(Node::into_element).chain(self.kept).collect();
        Annex { attributes, elements, parts: self.inner }
    }
}

impl Element {
    /// Puts back what was left over when this element and its children were read.
    pub(super) fn annexed(mut self, annex: Option<&Annex>) -> Self {
        let Some(annex) = annex else { return self };
        let mut counts = BTreeMap::<&'static str, i64>::new();
        for child in &mut self.children {
            let Node::Element(child) = child else { continue };
            let Some(tag) = super::registry::TAGS.iter().find(|tag| tag.name == child.name) else { continue };
            let count = counts.entry(tag.name).or_default();
            *child = std::mem::take(child).annexed(annex.parts.get(&(tag.name, *count)));
            *count += 1;
        }
        for (key, value) in &annex.attributes {
            if self.get(key).is_none() {
                self = self.with(key, value);
            }
        }
        self.with_children(annex.elements.iter().cloned())
    }
}
