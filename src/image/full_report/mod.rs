//! The report to keep: all that is known of an image, gathered once and then written as text or as HTML.

mod disc;
mod findings;
mod floppy;
mod html;
mod map;
#[cfg(test)]
mod tests;
mod text;

use self::map::Map;
use crate::base::paths::name_of;
use crate::dat::Identity;
use crate::findings::Condition;
use crate::present::details::Section;
use crate::present::table::Table;
use crate::present::text::PROGRAM;
use crate::volume::{Contents, System};
use crate::{Image, Progress, Report, Result};

/// A disc has a few for each session, and may claim 99 of those.
const MAX_VOLUMES: usize = 32;

/// Its text is as the image has it. Each form makes that harmless as it writes.
pub(crate) struct FullReport<'a> {
    /// Without its folder, which is nobody's business once the report is passed on.
    name: String,
    verdict: String,
    condition: Condition,
    /// What was checked, and what could not be.
    coverage: Vec<String>,
    chapters: Vec<Chapter<'a>>,
}

struct Chapter<'a> {
    title: &'static str,
    blocks: Vec<Block<'a>>,
}

enum Block<'a> {
    Sentence(String),
    Facts(Vec<Section>),
    Table(Table),
    /// Lines that are meant to be copied as they are.
    Listing(Vec<String>),
    Map(Map<'a>),
}

impl<'a> FullReport<'a> {
    /// Hashes the image, unless its `identity` is given.
    pub fn gather(
        image: &'a Image,
        report: &'a Report,
        identity: Option<&Identity>,
        progress: &Progress,
    ) -> Result<Self> {
        let identity = match identity {
            Some(known) => known,
            None => &image.identify(None, progress)?,
        };
        let contents = match image {
            Image::Disc(_) | Image::Floppy(_) => Some(image.contents(progress)?),
            Image::Words(_) => None,
        };
        let contents = contents.as_deref();
        let evidence = findings::Evidence::of(report, contents);
        let mut chapters = vec![
            Chapter { title: "Identity", blocks: identity_blocks(image, contents) },
            Chapter { title: "Protection", blocks: evidence.protection() },
            Chapter { title: "Map", blocks: Vec::from_iter(Map::of(image, report).map(Block::Map)) },
            Chapter { title: "Layout", blocks: layout(image, progress)? },
            Chapter { title: "Cue sheet", blocks: disc::cue_sheet(image) },
            Chapter { title: "Volumes", blocks: contents.map(volumes).unwrap_or_default() },
            Chapter { title: "Hashes", blocks: hashes(image, identity) },
            Chapter { title: "Findings", blocks: evidence.findings(report.findings(), contents) },
        ];
        chapters.retain(|chapter| !chapter.blocks.is_empty());
        progress.advance(0)?;
        Ok(Self {
            name: name_of(image.path()).into_owned(),
            verdict: report.verdict(),
            condition: report.findings().condition(),
            coverage: report.findings().coverage(),
            chapters,
        })
    }
}

fn identity_blocks(image: &Image, contents: Option<&Contents>) -> Vec<Block<'static>> {
    let mut section = Section::new("Image").row("Name", name_of(image.path())).row("Holds", image.headline());
    for warning in image.warnings() {
        section = section.row("Warning", warning);
    }
    let mut sections = vec![section];
    if let Some(contents) = contents {
        sections.extend(contents.system().map(System::describe));
        sections.extend(contents.describe_headers());
    }
    sections.extend(image.provenance().lineage.describe());
    vec![Block::Facts(sections)]
}

fn layout(image: &Image, progress: &Progress) -> Result<Vec<Block<'static>>> {
    match image {
        Image::Disc(disc) => Ok(disc::layout(disc)),
        Image::Floppy(disk) => floppy::layout(disk, progress),
        Image::Words(medium) => Ok(vec![Block::Facts(medium.describe())]),
    }
}

fn volumes(contents: &Contents) -> Vec<Block<'static>> {
    let volumes = contents.volumes();
    if volumes.is_empty() {
        return vec![Block::Sentence("No volume of a known kind was found.".into())];
    }
    let sections = volumes.iter().take(MAX_VOLUMES).flat_map(|volume| contents.describe_volume(volume));
    let mut blocks = vec![Block::Facts(sections.collect())];
    if volumes.len() > MAX_VOLUMES {
        blocks.push(Block::Sentence(format!("These are the first {MAX_VOLUMES} of {} volumes.", volumes.len())));
    }
    if let Some(lines) = contents.primary_descriptor_lines() {
        blocks.push(Block::Sentence("The primary volume descriptor's dates, as Redump records them:".into()));
        blocks.push(Block::Listing(lines));
    }
    blocks
}

fn hashes(image: &Image, identity: &Identity) -> Vec<Block<'static>> {
    if identity.hashes.is_empty() {
        return vec![Block::Sentence("The image was not read from a file, so there is none to hash.".into())];
    }
    let mut table = Table::new(["Part", "Bytes", "CRC-32", "MD5", "SHA-1"]);
    for part in &identity.hashes {
        let sums = part.checksums.spelled().map(|(_, sum)| sum);
        table.push(None, [part.name.clone(), part.checksums.size.to_string()].into_iter().chain(sums));
    }
    let what = match image {
        Image::Disc(_) => "The disc is hashed as Redump cuts it. What the image lacks of a sector is generated.",
        Image::Floppy(_) | Image::Words(_) => "The image's files are hashed as they were opened, once unpacked.",
    };
    let mut blocks = vec![Block::Sentence(what.into()), Block::Table(table)];
    blocks.extend(identity.dat.as_ref().map(|found| Block::Sentence(format!("{found}."))));
    blocks.push(Block::Sentence("For a submission or a DAT:".into()));
    blocks.push(Block::Listing(image.rom_lines(identity)));
    blocks
}
