//! Wording shared by reports, the command line and the window.

use std::borrow::Cow;
use std::fmt::Display;

/// How what we write names its maker.
pub(crate) const PROGRAM: &str = concat!("Sectorscope ", env!("CARGO_PKG_VERSION"));

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: impl Into<u64>) -> String {
    let digits = number.into().to_string();
    let mut text = String::new();
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && (digits.len() - at) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 sector`, `2,000 sectors`.
pub(crate) fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// A size in decimal units, as media are labelled.
pub(crate) fn size(bytes: u64) -> String {
    match bytes {
        0..10_000 => counted(bytes, "byte"),
        10_000..1_000_000 => format!("{:.0} kB", bytes as f64 / 1e3),
        1_000_000..1_000_000_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.2} GB", bytes as f64 / 1e9),
    }
}

/// Bytes as `0A 1B 2C`.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

/// As [`hex`], with an ellipsis for all but the first `most`.
pub(crate) fn hex_start(mut bytes: impl Iterator<Item = u8>, most: usize) -> String {
    hex(&bytes.by_ref().take(most).collect::<Vec<_>>()) + if bytes.next().is_some() { " …" } else { "" }
}

/// The first `most` items, then how many were left out.
pub(crate) fn listed<T: Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(most).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        rest => format!("{shown} and {} more", grouped(rest as u64)),
    }
}

/// With a capital first letter.
pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Spells out control characters, so that text from an image cannot drive a terminal or forge a line.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_unprintable(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Whether it is a control character, ends a line, or changes the direction of the text that follows.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// [`printable`], and fit to stand between tags or double quotes in HTML and XML.
pub(crate) fn markup_text(text: &str) -> String {
    // XML has no way to spell these two.
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Keeps a spreadsheet from reading text as a formula.
pub(crate) fn csv_cell(text: &str) -> String {
    let text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.into_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_nouns_agree() {
        assert_eq!(counted(333_000, "sector"), "333,000 sectors");
        assert_eq!(counted(1, "track"), "1 track");
        assert_eq!(listed(1..=5, 2), "1, 2 and 3 more");
    }

    #[test]
    fn text_from_an_image_stays_text() {
        assert_eq!(printable("a\x1b[2J\nБ"), "a\\u{1b}[2J\\nБ");
        assert_eq!(csv_cell(" =SUM(A1)"), "' =SUM(A1)");
    }
}
