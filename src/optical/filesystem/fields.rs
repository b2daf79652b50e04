//! Numbers and text in volume structures. A field past the end reads as zero, which no structure takes as valid.

fn array<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes.get(at..).and_then(|rest| rest.first_chunk().copied()).unwrap_or([0; N])
}

pub(super) fn le16(bytes: &[u8], at: usize) -> u64 {
    u16::from_le_bytes(array(bytes, at)).into()
}

pub(super) fn le32(bytes: &[u8], at: usize) -> u64 {
    u32::from_le_bytes(array(bytes, at)).into()
}

pub(super) fn le64(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(array(bytes, at))
}

pub(super) fn utf16_be(bytes: &[u8]) -> String {
    encoding_rs::UTF_16BE.decode_without_bom_handling(&bytes[..bytes.len() & !1]).0.into_owned()
}

/// Text in no declared encoding: UTF-8 where it is valid, and otherwise the likeliest legacy one.
pub(super) fn undeclared(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
    }
}
