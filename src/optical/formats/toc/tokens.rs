//! The words, strings and signs of a cdrdao TOC file.

use std::str::FromStr;

use encoding_rs::Encoding;

use crate::source::SheetText;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token<'a> {
    /// A keyword, a number, a time or one of `{ } , #`.
    Word(&'a str),
    /// What stands between quotes, with its escapes as written.
    Quoted(&'a str),
}

pub(super) struct Tokens<'a> {
    pub sheet: &'a SheetText,
    /// Each with its line, the next one last.
    left: Vec<(usize, Token<'a>)>,
    /// The line of the token that was taken last.
    pub line: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(sheet: &'a SheetText) -> Result<Self> {
        let mut left = Vec::new();
        for (line, mut rest) in sheet.lines() {
            while !rest.is_empty() && !rest.starts_with("//") {
                let (token, after) = split(rest).ok_or_else(|| sheet.error(line, "a quotation is not closed"))?;
                left.push((line, token));
                rest = after.trim_start();
            }
        }
        left.reverse();
        Ok(Self { sheet, left, line: 1 })
    }

    fn take_if<T>(&mut self, accept: impl FnOnce(Token<'a>) -> Option<T>) -> Option<T> {
        let (line, token) = *self.left.last()?;
        let taken = accept(token)?;
        self.left.pop();
        self.line = line;
        Some(taken)
    }

    /// Takes the next word if `parse` makes something of it.
    pub fn word<T>(&mut self, parse: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        self.take_if(|token| if let Token::Word(word) = token { parse(word) } else { None })
    }

    /// Takes what stands in quotes. `wanted` describes it in an error.
    pub fn string(&mut self, wanted: &str) -> Result<&'a str> {
        let text = self.take_if(|token| if let Token::Quoted(text) = token { Some(text) } else { None });
        text.ok_or_else(|| self.expected(wanted))
    }

    pub fn number<T: FromStr>(&mut self, wanted: &str) -> Result<T> {
        self.word(|word| word.parse().ok()).ok_or_else(|| self.expected(wanted))
    }

    /// Takes the next word if it is `keyword`, in any letter case.
    pub fn accept(&mut self, keyword: &str) -> bool {
        self.word(|word| word.eq_ignore_ascii_case(keyword).then_some(())).is_some()
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.accept(keyword) { Ok(()) } else { Err(self.expected(keyword)) }
    }

    pub fn is_done(&self) -> bool {
        self.left.is_empty()
    }

    /// The error for a next token that is not `wanted`.
    pub fn expected(&self, wanted: &str) -> Error {
        match self.left.last() {
            Some((line, Token::Word(found) | Token::Quoted(found))) => {
                self.sheet.error(*line, format!("expected {wanted}, but found \"{found:.40}\""))
            }
            None => self.sheet.error(self.line, format!("the sheet ends where {wanted} should follow")),
        }
    }
}

fn split(text: &str) -> Option<(Token<'_>, &str)> {
    if let Some(inside) = text.strip_prefix('"') {
        let mut is_escaped = false;
        let end = inside.find(|c| {
            let closes = c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            closes
        })?;
        return Some((Token::Quoted(&inside[..end]), &inside[end + 1..]));
    }
    let end = text.find(|c: char| c.is_whitespace() || "{},#\"/".contains(c)).unwrap_or(text.len());
    // The colon of `0:EN` in a language map is a sign of its own; those of a time are not.
    let end = match text[..end].split_once(':') {
        Some((before, after)) if !after.contains(':') => before.len(),
        _ => end,
    };
    let (word, rest) = text.split_at(end.max(text.chars().next()?.len_utf8()));
    Some((Token::Word(word), rest))
}

/// The backslashes of a Windows path are no escapes, even before digits.
pub(super) fn file_name(text: &str, encoding: &'static Encoding) -> String {
    let has_legacy_byte =
        text.split('\\').skip(1).any(|rest| matches!(rest.as_bytes(), [b'2' | b'3', b'0'..=b'7', b'0'..=b'7', ..]));
    if has_legacy_byte && !text.contains(":\\") {
        unescaped(text, encoding)
    } else {
        text.replace("\\\\", "\\").replace("\\\"", "\"")
    }
}

/// Resolves `\"`, `\\` and octal escapes. The bytes that the last stand for are in `encoding`, unless they are UTF-8.
pub(super) fn unescaped(text: &str, encoding: &'static Encoding) -> String {
    let mut bytes = Vec::new();
    let mut rest = text.as_bytes();
    while let Some((&byte, after)) = rest.split_first() {
        let (byte, after) = match (byte, after) {
            (b'\\', [a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', after @ ..]) => {
                ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), after)
            }
            (b'\\', [sign @ (b'"' | b'\\'), after @ ..]) => (*sign, after),
            _ => (byte, after),
        };
        bytes.push(byte);
        rest = after;
    }
    String::from_utf8(bytes)
        .unwrap_or_else(|legacy| encoding.decode_without_bom_handling(legacy.as_bytes()).0.into_owned())
}
