//! Small archives to start mutation and fuzzing from.

/// One for each kind of medium, and one with a record of its source.
pub(crate) fn specimens() -> Vec<Vec<u8>> {
    let kept: [&[u8]; 4] = [
        include_bytes!("../../tests/archives/version-1-floppy.ssx"),
        include_bytes!("../../tests/archives/version-1-disc.ssx"),
        include_bytes!("../../tests/archives/version-1-words.ssx"),
        include_bytes!("../../tests/archives/version-1-passed-on.ssx"),
    ];
    kept.map(<[u8]>::to_vec).into()
}
