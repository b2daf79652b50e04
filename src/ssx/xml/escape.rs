//! Any text in the few characters that ASCII and every EBCDIC code page share.
//!
//! XML's own character references need `#`, which is not among them, so other characters are written as `%XX`.

use std::borrow::Cow;
use std::fmt::Write;

/// Ends a piece of a word that is too long for one line. The white space after it does not count.
pub(super) const JOIN: &str = "%-";

const ENTITIES: [(u8, &str); 5] =
    [(b'<', "&lt;"), (b'>', "&gt;"), (b'&', "&amp;"), (b'\'', "&apos;"), (b'"', "&quot;")];

/// Whether a character stands for itself wherever it is.
fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | matches!(byte, b'('..=b'/' | b':' | b';' | b'=' | b'?' | b'_')
}

/// Every space that is left in the result may be turned into a line break.
pub(super) fn escape(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let all_plain = bytes.iter().fold(true, |plain, &byte| plain & (is_plain(byte) | (byte == b' ')));
    if all_plain && text.trim().len() == text.len() && memchr::memmem::find(bytes, b"  ").is_none() {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for (at, &byte) in bytes.iter().enumerate() {
        let rest = &bytes[at + 1..];
        let stands = match byte {
            b' ' => at > 0 && bytes[at - 1] != b' ' && !rest.is_empty(),
            b'%' => hex_pair(rest).is_none() && rest.first() != Some(&b'-'),
            _ => is_plain(byte),
        };
        if stands {
            escaped.push(char::from(byte));
        } else if let Some((_, entity)) = ENTITIES.iter().find(|(plain, _)| *plain == byte) {
            escaped.push_str(entity);
        } else {
            let _ = write!(escaped, "%{byte:02X}");
        }
    }
    Cow::Owned(escaped)
}

/// The longest start of an escaped word that has at most `room` characters and cuts no escape in two.
pub(super) fn piece(word: &str, room: usize) -> &str {
    let start = &word[..room.min(word.len())];
    let open_entity = start.rfind('&').filter(|&at| !start[at..].contains(';'));
    let open_percent =
        start.rfind('%').filter(|&at| at + 3 > start.len() && hex_pair(&word.as_bytes()[at + 1..]).is_some());
    &start[..open_entity.or(open_percent).unwrap_or(start.len())]
}

/// Resolves XML's entities and character references, which other tools write. Unknown ones stay as they are.
pub(super) fn resolve(raw: &[u8]) -> Cow<'_, [u8]> {
    if memchr::memchr(b'&', raw).is_none() {
        return Cow::Borrowed(raw);
    }
    let mut parts = raw.split(|&byte| byte == b'&');
    let mut text = parts.next().unwrap_or_default().to_vec();
    for part in parts {
        match reference(part) {
            Some((character, rest)) => text.extend(character.encode_utf8(&mut [0; 4]).as_bytes().iter().chain(rest)),
            None => text.extend(b"&".iter().chain(part)),
        }
    }
    Cow::Owned(text)
}

/// The character named by what follows an ampersand, and the bytes after the name.
fn reference(part: &[u8]) -> Option<(char, &[u8])> {
    let end = memchr::memchr(b';', part)?;
    let name = str::from_utf8(&part[..end]).ok()?;
    let code = match (name.strip_prefix("#x"), name.strip_prefix('#')) {
        (Some(digits), _) => u32::from_str_radix(digits, 16).ok()?,
        (None, Some(digits)) => digits.parse().ok()?,
        (None, None) => ENTITIES.iter().find(|(_, entity)| entity[1..entity.len() - 1] == *name)?.0.into(),
    };
    Some((char::from_u32(code)?, &part[end + 1..]))
}

/// The text that resolved character data stands for: white space counts as one space, and as none at the ends.
pub(super) fn unescape(resolved: &[u8]) -> String {
    let has_escapes = memchr::memchr(b'%', resolved).is_some();
    let mut text = Vec::with_capacity(resolved.len());
    let mut joined = true;
    for word in resolved.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
        if !joined {
            text.push(b' ');
        }
        let start = word.strip_suffix(JOIN.as_bytes());
        joined = start.is_some();
        if has_escapes { push_decoded(&mut text, start.unwrap_or(word)) } else { text.extend_from_slice(word) }
    }
    String::from_utf8(text).unwrap_or_else(|broken| String::from_utf8_lossy(broken.as_bytes()).into_owned())
}

fn push_decoded(text: &mut Vec<u8>, mut word: &[u8]) {
    while let [first, rest @ ..] = word {
        let escaped = hex_pair(rest).filter(|_| *first == b'%');
        text.push(escaped.unwrap_or(*first));
        word = if escaped.is_some() { &rest[2..] } else { rest };
    }
}

fn hex_pair(bytes: &[u8]) -> Option<u8> {
    let digit = |at: usize| char::from(*bytes.get(at)?).to_digit(16);
    Some((digit(0)? << 4 | digit(1)?) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_that_code_pages_move_are_escaped() {
        assert_eq!(escape("Apple ][ #1!"), "Apple %5D%5B %231%21");
        assert_eq!(escape(" é <'a'>  b\n"), "%20%C3%A9 &lt;&apos;a&apos;&gt; %20b%0A");
        assert_eq!(escape("100% of %41"), "100% of %2541");
    }

    #[test]
    fn what_other_tools_write_is_understood() {
        assert_eq!(unescape(&resolve(b"\r\n  caf&#233; &#x26;   50% R&D%-  \r\n x ")), "café & 50% R&Dx");
    }
}
