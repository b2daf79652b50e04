//! Text in volume structures.

pub(super) fn utf16_be(bytes: &[u8]) -> String {
    encoding_rs::UTF_16BE.decode_without_bom_handling(&bytes[..bytes.len() & !1]).0.into_owned()
}

/// Text in no declared encoding: UTF-8 where it is valid, and otherwise Windows-1252.
pub(super) fn undeclared(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
    }
}

/// Without the spaces or zeros that fill its field.
pub(super) fn unpadded(mut text: String) -> String {
    text.truncate(text.trim_end_matches([' ', '\0']).len());
    text
}

/// Such as `README.TXT`, from two fields that are filled with spaces.
pub(super) fn dotted(stem: String, extension: String) -> String {
    let stem = unpadded(stem);
    let extension = unpadded(extension);
    if extension.is_empty() { stem } else { format!("{stem}.{extension}") }
}

/// Whether all of it is ASCII that shows, spaces included.
pub(super) fn is_printable(bytes: impl IntoIterator<Item = u8>) -> bool {
    bytes.into_iter().all(|byte| byte == b' ' || byte.is_ascii_graphic())
}

/// The text in a field that a zero ends.
pub(super) fn before_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}
