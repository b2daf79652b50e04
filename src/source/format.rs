//! The description of a container, and how the formats' claims to a file are weighed.

use std::cell::OnceCell;

use super::{Opening, SheetText, Source};
use crate::{Error, Place, Result};

/// Enough of a file's start for any signature there.
const HEAD_BYTES: usize = 128;

/// A container and its reader, which gives an `M`.
pub(crate) struct Format<M> {
    pub container: Container,
    /// Called only for a file that the container has claimed, so an error means "mine, but broken".
    pub read: fn(&Source, &Opening) -> Result<M>,
}

/// What is known of a container, whatever its medium.
pub(crate) struct Container {
    /// The `format` in JSON.
    pub id: &'static str,
    pub title: &'static str,
    /// Hardly anything but an image has one of these, so a folder scan lists such a file unseen.
    pub extensions: &'static [&'static str],
    /// Other formats or other kinds of file have these too, so they only settle a tie between claims.
    pub vague_extensions: &'static [&'static str],
    pub marking: Marking,
    /// Gives `None` for "not mine". It reads little, and records nothing.
    pub probe: fn(&Probe) -> Option<Claim>,
}

/// Whether a format's files say what they are.
#[derive(Clone, Copy)]
pub(crate) enum Marking {
    /// Each has this mark. A file with one of the format's extensions that lacks it is broken, unless another format
    /// claims it by more than its name.
    Required { mark: &'static str },
    /// Some do not. For those, the warning is the file's name and then `guess`.
    Optional { guess: &'static str },
}

/// On what grounds a format takes a file for its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// The file is named like one, and that is all.
    Name,
    /// It has a size that the format has. This counts only for a file that is named like an image of some format.
    Size,
    /// It holds what the format holds, such as sector headers or a file system, where the format has it.
    Content,
    /// It has the container's own header or footer.
    Signature,
}

/// A file as the formats look at it.
pub(crate) struct Probe<'a> {
    pub file: &'a Source,
    /// For the files beside it.
    pub opening: &'a Opening,
    /// In lower case.
    pub extension: String,
    /// The first bytes.
    pub head: Vec<u8>,
    text: OnceCell<String>,
}

/// A row of a table of containers.
pub(crate) trait TableRow: Copy {
    fn container(self) -> &'static Container;
}

/// The best claim to a file.
pub(crate) struct Detected<R> {
    pub row: R,
    pub claim: Claim,
    /// Whether the file has one of the format's extensions.
    pub is_named: bool,
    /// The format that the file's name promises, and whose mark it lacks.
    promised: Option<&'static Container>,
}

impl Claim {
    /// The higher rank wins.
    const fn rank(self) -> u8 {
        match self {
            Self::Name => 1,
            Self::Size => 2,
            Self::Content => 3,
            Self::Signature => 4,
        }
    }

    pub fn is_guess(self) -> bool {
        matches!(self, Self::Name | Self::Size)
    }

    pub fn when(self, holds: bool) -> Option<Self> {
        holds.then_some(self)
    }
}

impl Container {
    pub fn all_extensions(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.extensions.iter().chain(self.vague_extensions).copied()
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.all_extensions().any(|own| own == extension)
    }

    /// The error for a file that is named like this format, and is not in it.
    pub fn lacks_mark(&self, file: &Source) -> Error {
        if file.is_empty() {
            return empty(file);
        }
        file.malformed(Place::File, format!("{}; it is cut off, damaged or misnamed", self.lack(file)))
    }

    fn lack(&self, file: &Source) -> String {
        match self.marking {
            Marking::Required { mark } => format!("lacks {mark}, which every .{} file has", file.extension()),
            Marking::Optional { .. } => format!("is no {}", self.title),
        }
    }
}

impl<M> TableRow for &'static Format<M> {
    fn container(self) -> &'static Container {
        &self.container
    }
}

impl Probe<'_> {
    /// The start of the file in upper case; empty if it is not text.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| SheetText::preview(self.file).unwrap_or_default())
    }

    /// The claim of a format whose files start with `magic`.
    pub fn signature(&self, magic: &[u8]) -> Option<Claim> {
        Claim::Signature.when(self.head.starts_with(magic))
    }
}

impl<R: TableRow> Detected<R> {
    /// Says how the format was chosen, unless the file itself leaves no doubt.
    pub fn warn_of_doubt(&self, file: &Source, opening: &Opening) {
        let name = file.name();
        let container = self.row.container();
        if let Some(promised) = self.promised
            && self.claim != Claim::Signature
            && !self.is_named
        {
            opening.warn(format!("{name} {}; it is read as {}", promised.lack(file), container.title));
        }
        if let Marking::Optional { guess } = container.marking
            && self.claim.is_guess()
        {
            opening.warn(format!("{name} {guess}"));
        }
    }

    fn outranks(&self, other: &Self) -> bool {
        (self.claim.rank(), self.is_named) > (other.claim.rank(), other.is_named)
    }
}

/// Finds the best claim to `file`. Of equal claims, that of a format with the file's extension wins, and then the
/// earlier row. Gives `None` if no format wants the file, and an error if it is named like one and broken.
pub(crate) fn detect<R: TableRow>(
    table: impl Iterator<Item = R> + Clone,
    file: &Source,
    opening: &Opening,
) -> Result<Option<Detected<R>>> {
    let head = file.peek(0, HEAD_BYTES)?;
    let probe = Probe { file, opening, extension: file.extension(), head, text: OnceCell::new() };
    let extension = probe.extension.as_str();
    // Only an image is packed in blocks, whatever its name.
    let is_named_as_image = file.decodes() || table.clone().any(|row| row.container().has_extension(extension));
    let mut best: Option<Detected<R>> = None;
    let mut promised = None;
    for row in table.clone() {
        let container = row.container();
        let Some(claim) = (container.probe)(&probe) else {
            if matches!(container.marking, Marking::Required { .. }) && container.extensions.contains(&extension) {
                promised = Some(container);
            }
            continue;
        };
        let found = Detected { row, claim, is_named: container.has_extension(extension), promised: None };
        if claim == Claim::Signature && found.is_named {
            // Nothing outranks it, so the other formats need not read the file.
            return Ok(Some(found));
        }
        let counts = claim != Claim::Size || is_named_as_image;
        if counts && best.as_ref().is_none_or(|best| found.outranks(best)) {
            best = Some(found);
        }
    }
    file.check_intact()?;
    let is_telling = |row: R| row.container().extensions.contains(&extension);
    match (best, promised) {
        (Some(best), _) => Ok(Some(Detected { promised, ..best })),
        (None, Some(promised)) => Err(promised.lacks_mark(file)),
        (None, None) if file.is_empty() && table.into_iter().any(is_telling) => Err(empty(file)),
        (None, None) => Ok(None),
    }
}

fn empty(file: &Source) -> Error {
    file.malformed(Place::File, "is empty")
}
