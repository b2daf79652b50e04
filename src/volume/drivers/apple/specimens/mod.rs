//! A small volume of each kind, for tests and as seeds for fuzzing.

mod apple_ii;
mod macintosh;

pub(super) use apple_ii::{dos, pascal, prodos};
pub(super) use macintosh::{hfs, mfs, partitioned};

/// Each with the name of its file.
pub(crate) fn specimens() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a.do", dos(16)),
        ("a.d13", dos(13)),
        ("a.po", prodos()),
        ("a.po", pascal()),
        ("a.img", mfs()),
        ("a.img", hfs()),
        ("a.iso", partitioned(512, &[("Apple_HFS", &hfs()), ("Apple_PRODOS", &prodos())])),
    ]
}

/// `len` zeros, with `fields` at their offsets.
fn laid_out(len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; len];
    for (at, field) in fields {
        bytes[*at..][..field.len()].copy_from_slice(field);
    }
    bytes
}

fn put_block(image: &mut [u8], block: usize, bytes: &[u8]) {
    image[block * 512..][..bytes.len()].copy_from_slice(bytes);
}

fn counted_name(name: &str) -> Vec<u8> {
    [&[name.len() as u8], name.as_bytes()].concat()
}
