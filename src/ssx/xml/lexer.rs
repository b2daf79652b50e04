//! Splits XML into tags and text. Unlike a conforming parser, it goes on after broken markup.

use std::borrow::Cow;

use memchr::{memchr, memmem};

use super::escape::{resolve, unescape};
use crate::base::notes::Element;

const MAX_TAG_BYTES: usize = 1 << 20;
const MAX_ATTRIBUTES: usize = 256;

#[derive(Debug)]
pub(super) enum Token<'a> {
    Start(Element),
    /// A tag that closes itself.
    Empty(Element),
    End(&'a str),
    /// Character data, with XML's references still to be resolved.
    Text(&'a [u8]),
    /// The inside of a CDATA section.
    Literal(&'a [u8]),
    /// A `<` that starts no sound tag.
    Broken,
}

impl<'a> Token<'a> {
    pub fn characters(&self) -> Option<Cow<'a, [u8]>> {
        match self {
            Self::Text(raw) => Some(resolve(raw)),
            Self::Literal(text) => Some(Cow::Borrowed(text)),
            _ => None,
        }
    }
}

/// Markup that is passed over or taken as it is: its start, and its end.
const ENCLOSURES: [(&[u8], &[u8]); 4] = [(b"<![CDATA[", b"]]>"), (b"<!--", b"-->"), (b"<?", b"?>"), (b"<!", b">")];

pub(super) struct Lexer<'a> {
    text: &'a [u8],
    /// The offset of the next token. It may be set back.
    pub position: usize,
    /// For each enclosure, an offset from which its end is known not to occur, so that no search is repeated.
    endless_from: [usize; ENCLOSURES.len()],
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let position = if text.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        Self { text, position, endless_from: [usize::MAX; ENCLOSURES.len()] }
    }

    /// The next token and its offset.
    pub fn token(&mut self) -> Option<(usize, Token<'a>)> {
        loop {
            let start = self.position;
            let rest = &self.text[self.position..];
            let (len, token) = if *rest.first()? != b'<' {
                let len = memchr(b'<', rest).unwrap_or(rest.len());
                (len, Some(Token::Text(&rest[..len])))
            } else if let Some(kind) = ENCLOSURES.iter().position(|(opening, _)| rest.starts_with(opening)) {
                self.enclosure(kind, rest)
            } else {
                tag(rest).map_or((1, Some(Token::Broken)), |(len, token)| (len, Some(token)))
            };
            self.position += len;
            if let Some(token) = token {
                return Some((start, token));
            }
        }
    }

    fn enclosure(&mut self, kind: usize, rest: &'a [u8]) -> (usize, Option<Token<'a>>) {
        let (opening, closing) = ENCLOSURES[kind];
        let inside = &rest[opening.len()..];
        match (self.position < self.endless_from[kind]).then(|| memmem::find(inside, closing)).flatten() {
            Some(len) => (opening.len() + len + closing.len(), (kind == 0).then(|| Token::Literal(&inside[..len]))),
            None => {
                self.endless_from[kind] = self.endless_from[kind].min(self.position);
                (1, Some(Token::Broken))
            }
        }
    }
}

/// The tag at the start of `text`, and its length.
fn tag(text: &[u8]) -> Option<(usize, Token<'_>)> {
    // No tag holds a second `<`, so a lost quote cannot swallow what follows.
    let window = &text[1..text.len().min(MAX_TAG_BYTES)];
    let whole = &window[..memchr(b'<', window).unwrap_or(window.len())];
    let length = |rest: &[u8]| 1 + whole.len() - rest.len();
    if let Some(rest) = whole.strip_prefix(b"/") {
        let (name, rest) = name(rest)?;
        return Some((length(rest.trim_ascii_start().strip_prefix(b">")?), Token::End(name)));
    }
    let (tag_name, mut rest) = name(whole)?;
    let mut element = Element::new(tag_name);
    while element.attributes.len() <= MAX_ATTRIBUTES {
        rest = rest.trim_ascii_start();
        match rest {
            [b'>', rest @ ..] => return Some((length(rest), Token::Start(element))),
            [b'/', b'>', rest @ ..] => return Some((length(rest), Token::Empty(element))),
            _ => {}
        }
        let (key, after) = name(rest).filter(|(key, _)| element.get(key).is_none())?;
        let [quote @ (b'\'' | b'"'), quoted @ ..] = after.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start()
        else {
            return None;
        };
        let end = memchr(*quote, quoted)?;
        element.attributes.push((key.to_owned(), unescape(&resolve(&quoted[..end]))));
        rest = &quoted[end + 1..];
    }
    None
}

fn name(text: &[u8]) -> Option<(&str, &[u8])> {
    let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.' | b':' | 0x80..);
    let (name, rest) = text.split_at(text.iter().take_while(|byte| in_name(byte)).count());
    let starts_well = !matches!(name.first()?, b'0'..=b'9' | b'-' | b'.');
    Some((str::from_utf8(name).ok().filter(|_| starts_well)?, rest))
}
