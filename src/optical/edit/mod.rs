//! Changing a disc. Every edit gives a new [`Disc`] that shares the old one's sources, so the old one is the undo.

mod disc;
mod recorder;
mod sector;
mod session;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use recorder::{RecordForm, Recorder, Run, Slot};

#[cfg(doc)]
use super::Disc;
use super::{Language, LayoutError, Lba, Medium, SectorType};

/// CD-TEXT has this many blocks, one for each language.
const MAX_LANGUAGES: usize = 8;

/// Why an edit is impossible.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// The parts would no longer make a disc.
    #[error(transparent)]
    Layout(#[from] LayoutError),
    /// No session has this number.
    #[error("there is no session {0}")]
    NoSession(u8),
    /// No track has this number.
    #[error("there is no track {0}")]
    NoTrack(u8),
    /// No index from 2 on has this number.
    #[error("there is no index {0} to remove")]
    NoIndex(u8),
    /// No language has this code.
    #[error("there is no CD-TEXT in language {0}")]
    NoLanguage(u8),
    /// No track holds this address.
    #[error("no track holds LBA {0}")]
    NoSector(Lba),
    /// No structure of this type is on this layer.
    #[error("layer {layer} has no structure of type {kind}")]
    NoStructure {
        /// The layer.
        layer: u8,
        /// MMC's format code.
        kind: u8,
    },
    /// A position lies past the end of a list of sessions, tracks or fragments.
    #[error("position {position} lies outside a list of {len}")]
    Position {
        /// The position that was asked for, from 0.
        position: usize,
        /// The length of the list.
        len: usize,
    },
    /// An index would start at index 1, or where another does.
    #[error("an index already starts {0} sectors into the track")]
    IndexExists(u32),
    /// The language is there already.
    #[error("there is CD-TEXT in language {0} already")]
    LanguageExists(u8),
    /// A ninth language.
    #[error("CD-TEXT holds at most {MAX_LANGUAGES} languages")]
    TooManyLanguages,
    /// A malformed catalogue number.
    #[error("a catalogue number has 13 digits")]
    Catalog,
    /// A malformed recording code.
    #[error("an ISRC has five capital letters or digits and then seven digits")]
    Isrc,
    /// A CTL or ADR value that does not fit its field.
    #[error("CTL and ADR have four bits, so {0} does not fit")]
    FourBits(u8),
    /// A measurement with no distance between its samples.
    #[error("a data position measurement needs a resolution of at least one sector")]
    DpmResolution,
    /// The medium cannot have something that the disc would hold.
    #[error("a {} cannot have {what}", medium.name())]
    NotOnMedium {
        /// The medium.
        medium: Medium,
        /// What it cannot have.
        what: &'static str,
    },
    /// A sector's type lacks the part.
    #[error("a sector of type {} has no {part}", sector_type.name())]
    NoPart {
        /// The sector's type.
        sector_type: SectorType,
        /// The part's name.
        part: &'static str,
    },
    /// The bytes do not have the length of the part that they are for.
    #[error("{given} bytes were given for a part of {expected}")]
    PartLength {
        /// The part's length.
        expected: usize,
        /// The number of bytes given.
        given: usize,
    },
    /// Two of the sectors to put back have one address.
    #[error("LBA {0} was given twice")]
    SectorTwice(Lba),
    /// A sector to append does not have the address after the last.
    #[error("the next sector is LBA {expected}, not {given}")]
    NotNext {
        /// The address after the track's last sector.
        expected: Lba,
        /// The sector's address.
        given: Lba,
    },
    /// The temporary file that holds a large number of changed sectors failed.
    #[error("{0}")]
    Storage(String),
}

type Result<T = ()> = std::result::Result<T, EditError>;

fn insert<T>(list: &mut Vec<T>, position: usize, item: T) -> Result {
    if position > list.len() {
        return Err(EditError::Position { position, len: list.len() });
    }
    list.insert(position, item);
    Ok(())
}

fn add_language(languages: &mut Vec<Language>, language: Language) -> Result {
    if languages.iter().any(|known| known.code == language.code) {
        return Err(EditError::LanguageExists(language.code));
    }
    if languages.len() >= MAX_LANGUAGES {
        return Err(EditError::TooManyLanguages);
    }
    languages.push(language);
    Ok(())
}

fn remove_language(languages: &mut Vec<Language>, code: u8) -> Result<Language> {
    let position = languages.iter().position(|language| language.code == code).ok_or(EditError::NoLanguage(code))?;
    Ok(languages.remove(position))
}
