//! The spellings under which file systems take two names for one.

use icu_normalizer::ComposingNormalizerBorrowed;

/// With each accent joined to its letter. macOS stores them apart.
pub(crate) fn composed(name: &str) -> String {
    ComposingNormalizerBorrowed::new_nfc().normalize(name).into_owned()
}

/// [`composed`], and in lower case.
pub(crate) fn folded(name: &str) -> String {
    composed(&name.to_lowercase())
}
