//! The `.ssx` archive: any medium as self-describing XML. `docs/archive.md` is its specification.

mod disc;
pub(crate) mod floppy;
mod lineage;
#[cfg(test)]
mod lineage_tests;
mod part;
mod payload;
mod reader;
mod registry;
#[cfg(any(test, fuzzing))]
mod specimens;
#[cfg(test)]
mod tests;
mod words;
mod writer;
mod xml;

use memchr::memmem;

pub(crate) use disc::write as write_disc;
pub(crate) use floppy::write as write_floppy;
#[cfg(any(test, fuzzing))]
pub(crate) use specimens::specimens;
pub(crate) use words::write as write_words;
#[cfg(feature = "gui")]
pub(crate) use words::{WordField, WordPlace};
pub use words::{WordMedium, WordReport};

use crate::base::lineage::Lineage;
use crate::base::notes::{Annex, Element, PartKey};
use crate::base::paths::name_of;
use crate::base::saving::OutputFormat;
use crate::floppy::{Disk, DiskParts};
use crate::optical::{Disc, Medium};
use crate::present::text::counted;
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, Provenance, Source};
use crate::{Arrangement, Error, Result};
use part::Part;
use payload::{BYTE_ORDERS, MAX_WORD_BITS};
use reader::{Item, Reader};

pub(crate) const FORMAT: OutputFormat = OutputFormat::new("ssx", "Sectorscope archive").offering(Arrangement::Sidecar);
const VERSION: u32 = 1;
/// Where a medium's annex keeps what was added outside the medium.
const ROOT: PartKey = ("archive", 0);
const LEGEND: PartKey = ("legend", 0);

/// The one medium that an archive holds.
pub(crate) enum Archived {
    Disc(Disc),
    Words(WordMedium),
    Floppy(Disk),
}

impl Archived {
    fn annex(&self) -> &Annex {
        match self {
            Self::Disc(disc) => &disc.annex,
            Self::Words(medium) => &medium.annex,
            Self::Floppy(disk) => &disk.parts().annex,
        }
    }
}

pub(crate) static READER: Format<Archived> = Format {
    container: Container {
        id: FORMAT.extension,
        title: FORMAT.name,
        extensions: &[FORMAT.extension],
        vague_extensions: &[],
        marking: Marking::Optional { guess: "does not start like an archive; by its name it is read as one" },
        probe: claim,
    },
    read,
};

fn claim(probe: &Probe) -> Option<Claim> {
    let start = xml::start_of(probe.file).unwrap_or_default();
    let has = |tag: &str| memmem::find(&start, tag.as_bytes()).is_some();
    let is_markup = start.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&start).trim_ascii_start().starts_with(b"<");
    let is_archive = is_markup && has("<archive") && (has("<legend") || has("<medium"));
    Claim::Signature.when(is_archive).or(Claim::Name.when(probe.extension == FORMAT.extension))
}

fn read(file: &Source, opening: &Opening) -> Result<Archived> {
    let source = xml::as_utf8(file, opening.progress())?;
    let mut scratch = Vec::new();
    let text = source.read(0, usize::try_from(source.len()).unwrap_or(usize::MAX), &mut scratch)?;
    let first_track = memmem::find(text, b"<track").unwrap_or(text.len());
    let division = if memmem::find(&text[..first_track], b"<side").is_some() { "side" } else { "session" };
    let mut reader = Reader::new(&source, text, division, opening);
    let mut root = loop {
        match reader.item()? {
            Some(Item::Container(root)) => break root,
            Some(Item::Element(_)) => {}
            None => return Err(reader.refuse_whole("has no <archive> element; it is cut off, damaged or misnamed")),
        }
    };
    if let Some(version) = root.need::<u32>("version").filter(|version| *version > VERSION) {
        return Err(reader.refuse(format!("is in version {version} of the format, and this program reads {VERSION}")));
    }
    reader.report(&mut root);
    let mut image = None;
    let mut legend = Annex::default();
    let mut record = Lineage::default();
    let mut is_record_extended = false;
    while let Some(item) = reader.item()? {
        match item {
            Item::Container(_) if image.is_some() => return Err(reader.refuse("an archive holds only one medium")),
            Item::Container(medium) => image = Some(read_medium(&mut reader, medium, division)?),
            Item::Element(element) if element.name == LEGEND.0 => {
                is_record_extended |= lineage::is_promised_by(&element);
                legend.absorb(foreign_entries(&mut reader, element));
            }
            Item::Element(element) => record_or_keep(&mut reader, &mut root, element, &mut record)?,
        }
    }
    if reader.item()?.is_some() {
        return Err(reader.refuse("more follows the end of the archive"));
    }
    reader.close()?;
    let image = image.ok_or_else(|| reader.refuse_whole("holds no medium"))?;
    let mut annex = image.annex().clone();
    annex
        .parts
        .extend([(ROOT, root.into_annex()), (LEGEND, legend)].into_iter().filter(|(_, added)| !added.is_empty()));
    let lineage = if is_record_extended { record } else { lineage::passed_on(record) };
    let provenance = Provenance { lineage, ..opening.provenance(FORMAT.extension) };
    Ok(match image {
        Archived::Disc(disc) => Archived::Disc(Disc { annex, provenance, ..disc }),
        Archived::Floppy(disk) => Archived::Floppy(Disk::new(provenance, DiskParts { annex, ..disk.parts().clone() })?),
        Archived::Words(medium) => Archived::Words(WordMedium { annex, provenance, ..medium }),
    })
}

fn record_or_keep(reader: &mut Reader, root: &mut Part, element: Element, record: &mut Lineage) -> Result<()> {
    match element.name.as_str() {
        lineage::SOURCE if record.source.is_none() => {
            record.source = root.child(lineage::SOURCE, element, lineage::read_source);
        }
        lineage::EDIT if record.edits.len() == lineage::MAX_EDITS => {
            return Err(
                reader.refuse(format!("records more than the limit of {}", counted(lineage::MAX_EDITS, "edit")))
            );
        }
        lineage::EDIT => record.edits.extend(root.child(lineage::EDIT, element, lineage::read_edit)),
        _ => root.keep(element),
    }
    reader.report(root);
    Ok(())
}

/// What a later writer added to a legend.
fn foreign_entries(reader: &mut Reader, legend: Element) -> Annex {
    let mut annex = reader.finish(Part::new(legend));
    annex.elements.retain(|entry| !registry::is_standard_entry(entry));
    annex
}

fn read_medium(reader: &mut Reader, mut medium: Part, division: &str) -> Result<Archived> {
    let kind = medium.need::<String>("kind");
    let width = |digits: &str| digits.parse().ok().filter(|bits| (1..=MAX_WORD_BITS).contains(bits));
    let word_bits = medium.need_as("word-bits", width).unwrap_or(8);
    reader.payloads.byte_order = medium.word("byte-order", &BYTE_ORDERS).unwrap_or_default();
    reader.payloads.sidecar = medium.get::<String>("sidecar").map(|name| open_sidecar(reader, &name)).transpose()?;
    reader.report(&mut medium);
    let disc_kind = match &kind {
        Some(kind) => disc::MEDIA.value(kind),
        None => (division == "session").then_some(Medium::Cd),
    };
    let is_floppy = word_bits == 8 && kind.as_deref().is_none_or(|kind| kind == floppy::KIND);
    match disc_kind.filter(|_| word_bits == 8) {
        Some(kind) => disc::read(reader, medium, kind).map(Archived::Disc),
        None if is_floppy => {
            let disk = Disk::new(reader.opening.provenance(FORMAT.extension), floppy::read(reader, medium)?)?;
            Ok(Archived::Floppy(disk))
        }
        None => words::read(reader, medium, kind.unwrap_or_default(), word_bits).map(Archived::Words),
    }
}

/// The sidecar lies beside the archive, under the stated name or, if both were renamed, under the archive's own.
fn open_sidecar(reader: &Reader, stated: &str) -> Result<Source> {
    let archive = reader.source.path();
    let name = stated.rsplit(['/', '\\']).next().unwrap_or_default();
    let renamed = format!("{}.{}", name_of(archive), name.rsplit('.').next().unwrap_or_default());
    let found = [name, &renamed].into_iter().find_map(|name| reader.opening.find(&archive.with_file_name(name)));
    let lacking = || Error::refused(archive, format!("its sidecar {name} is not in the same folder"));
    reader.opening.open(&found.ok_or_else(lacking)?)
}
