//! Reads an archive as a stream: containers are opened and closed, and whatever they hold comes one element at a time.
//!
//! Harm to the markup costs the element that it lies in. Reading resumes at the next element that a container holds.

use std::collections::VecDeque;

use super::escape::unescape;
use super::lexer::{Lexer, Token};
use crate::base::notes::{Element, Node};
use crate::ssx::registry;

/// Levels of nesting in an element that is read whole.
const MAX_DEPTH: usize = 64;
/// Bytes of text in an element that is read whole. The longest real ones, a minute of flux, take half of it.
const MAX_ELEMENT_BYTES: usize = 128 << 20;
/// Elements and attributes inside an element that is read whole.
const MAX_NODES: usize = 200_000;

#[derive(Debug)]
pub(in crate::ssx) enum Event {
    /// The start tag of a container; one with no attributes if that tag was lost.
    Open(Element),
    /// The end of the innermost container. Every `Open` gets one, even in a file that is cut off.
    Close,
    Whole(Element),
    /// What was wrong with the markup that has been skipped.
    Harm(String),
}

pub(in crate::ssx) struct Parser<'a> {
    lexer: Lexer<'a>,
    open: Vec<String>,
    /// What stands between a medium and its tracks, should that tag be lost.
    division: &'static str,
    queue: VecDeque<Event>,
    offset: usize,
    /// Set from harm until the next sound element.
    skipping: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a [u8], division: &'static str) -> Self {
        Self { lexer: Lexer::new(text), open: Vec::new(), division, queue: VecDeque::new(), offset: 0, skipping: false }
    }

    /// Where the latest event starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn event(&mut self) -> Option<Event> {
        while self.queue.is_empty() {
            let Some((offset, token)) = self.lexer.token() else {
                let name = self.open.last()?;
                self.queue.push_back(Event::Harm(format!("the file is cut off inside <{name}>")));
                self.offset = self.lexer.position;
                self.close_to(0);
                break;
            };
            self.offset = offset;
            self.take(token);
        }
        self.queue.pop_front()
    }

    fn take(&mut self, token: Token<'a>) {
        match token {
            Token::Start(element) if registry::level(&element.name).is_some() => self.open(element),
            Token::Empty(element) if registry::level(&element.name).is_some() => {
                self.open(element);
                self.close_to(self.open.len() - 1);
            }
            Token::Start(element) | Token::Empty(element) if self.skipping && !is_landmark(&element.name) => {}
            Token::Start(element) => {
                let name = element.name.clone();
                let resume = self.lexer.position;
                match self.complete(element) {
                    Ok(element) => self.deliver(element),
                    Err(cause) => {
                        (self.lexer.position, self.skipping) = (resume, false);
                        self.harm(format!("<{name}> {cause}"));
                    }
                }
            }
            Token::Empty(element) => self.deliver(element),
            Token::End(name) => match self.open.iter().position(|open| open == name) {
                Some(level) => {
                    self.expect_level(level + 1);
                    self.close_to(level);
                    self.skipping = false;
                }
                None => self.harm(format!("</{name}> closes nothing")),
            },
            Token::Broken => self.harm("a tag is broken".to_owned()),
            // What follows the root is padding, such as the filler of a last record.
            Token::Text(text) | Token::Literal(text) if self.open.is_empty() || text.trim_ascii().is_empty() => {}
            Token::Text(text) | Token::Literal(text) => {
                self.offset += text.len() - text.trim_ascii_start().len();
                self.harm("text stands outside any payload".to_owned());
            }
        }
    }

    fn open(&mut self, element: Element) {
        self.expect_level(registry::level(&element.name).unwrap_or(0));
        self.skipping = false;
        self.open.push(element.name.clone());
        self.queue.push_back(Event::Open(element));
    }

    fn deliver(&mut self, element: Element) {
        if let Some(level) = registry::holder_level(&element.name).filter(|level| *level >= self.open.len()) {
            self.expect_level(level + 1);
        }
        self.skipping = false;
        self.queue.push_back(Event::Whole(element));
    }

    /// Makes up for lost tags until exactly `depth` containers are open.
    fn expect_level(&mut self, depth: usize) {
        if let Some(name) = self.open.get(depth) {
            self.harm(format!("the end of <{name}> is lost"));
            self.close_to(depth);
        }
        while self.open.len() < depth {
            let name = ["archive", "medium", self.division, "track"][self.open.len()];
            self.harm(format!("the start of <{name}> is lost"));
            self.open.push(name.to_owned());
            self.queue.push_back(Event::Open(Element::new(name)));
        }
    }

    fn close_to(&mut self, depth: usize) {
        self.queue.extend(self.open.drain(depth..).map(|_| Event::Close));
    }

    fn harm(&mut self, cause: String) {
        if !std::mem::replace(&mut self.skipping, true) {
            self.queue.push_back(Event::Harm(cause));
        }
    }

    /// Reads up to the end tag of an element whose start tag has been read.
    fn complete(&mut self, mut element: Element) -> Result<Element, String> {
        let mut outer = Vec::<Element>::new();
        let mut characters = Vec::new();
        let mut nodes = 0;
        loop {
            let (_, token) = self.lexer.token().ok_or("is cut off")?;
            if self.lexer.position - self.offset > MAX_ELEMENT_BYTES {
                return Err(format!("is above the limit of {} MiB", MAX_ELEMENT_BYTES >> 20));
            }
            if let Some(more) = token.characters() {
                characters.extend_from_slice(&more);
                continue;
            }
            if !characters.trim_ascii().is_empty() {
                element.children.push(Node::Text(unescape(&characters)));
            }
            characters.clear();
            if let Token::Start(child) | Token::Empty(child) = &token {
                nodes += 1 + child.attributes.len();
                if nodes > MAX_NODES {
                    return Err(format!("holds more than the limit of {MAX_NODES} elements and attributes"));
                }
                if outer.len() + 1 >= MAX_DEPTH {
                    return Err(format!("is nested deeper than the limit of {MAX_DEPTH} levels"));
                }
                // An unknown element may use our names for its own ends.
                let all_ours = || outer.iter().chain([&element]).all(|open| registry::is_ours(&open.name));
                if (child.name == "sector" || registry::level(&child.name).is_some()) && all_ours() {
                    return Err("has lost its end".to_owned());
                }
            }
            match token {
                Token::Start(child) => outer.push(std::mem::replace(&mut element, child)),
                Token::Empty(child) => element.push(child),
                Token::End(name) if name == element.name => match outer.pop() {
                    Some(parent) => element = parent.with_child(element),
                    None => return Ok(element),
                },
                _ => return Err("holds a broken tag".to_owned()),
            }
        }
    }
}

/// Whether reading can resume at this tag: it is one of ours that only a container holds.
fn is_landmark(name: &str) -> bool {
    registry::holder_level(name).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(text: &str) -> String {
        let mut parser = Parser::new(text.as_bytes(), "side");
        let words = std::iter::from_fn(|| parser.event()).map(|event| match event {
            Event::Open(element) => format!("{}(", element.name),
            Event::Close => ")".to_owned(),
            Event::Whole(element) => element.get("number").unwrap_or(&element.name).to_owned(),
            Event::Harm(_) => "!".to_owned(),
        });
        words.collect::<Vec<_>>().join(" ")
    }

    fn in_track(text: &str) -> String {
        let whole = outline(&format!("<archive><medium><side><track>{text}</track></side></medium></archive>"));
        whole.replace("archive( medium( side( track( ", "").replace(" ) ) ) )", "")
    }

    #[test]
    fn harm_costs_only_the_element_that_it_lies_in() {
        let middles = [
            "<sector number='2><data>AA</data></sector>",
            "<sectXr number='2'><data>AA</data></sector>",
            "Xsector number='2'><data>AA</data></sector>",
            "<sector number='2'><data>A<A</data></sector>",
            "<sector number='2'><data>AA</data>",
            "<!-- <sector number='2'><data>A",
        ];
        for middle in middles {
            let outline = in_track(&format!("<sector number='1'/>{middle}<sector number='3'/>"));
            assert_eq!(outline.replace("! !", "!"), "1 ! 3", "{middle}");
        }
    }

    #[test]
    fn lost_containers_are_made_up_for() {
        assert_eq!(outline("<archive><medium><sector number='1'/>"), "archive( medium( ! side( track( 1 ! ) ) ) )");
        assert_eq!(in_track("<sector number='1'/><track><sector number='2'/>"), "1 ! ) track( 2");
    }

    #[test]
    fn an_unknown_element_may_hold_our_names() {
        assert_eq!(in_track("<!-- a --><copy><track><sector/></track><![CDATA[<]]></copy>"), "copy");
    }

    #[test]
    fn deep_nesting_is_refused_without_recursion() {
        assert_eq!(in_track(&format!("{}{}", "<a>".repeat(100_000), "</a>".repeat(100_000))), "!");
    }
}
