//! Walks through an archive's containers, and says on which line any harm lies.

use super::part::Part;
use super::payload::Payloads;
use super::xml::{Event, Parser};
use crate::base::notes::{Annex, Element};
use crate::present::text;
use crate::source::{Opening, Source};
use crate::{Error, Place, Result};

/// Harmed places that are named one by one.
const MAX_NAMED_HARMS: usize = 50;
/// Elements, attributes and texts in notes and unknown markup, which take twenty times their size in memory.
const MAX_KEPT_NODES: usize = 4_000_000;

/// What a container holds.
pub(super) enum Item {
    /// A further container, whose items come next.
    Container(Part),
    Element(Element),
}

pub(super) struct Reader<'a> {
    pub payloads: Payloads,
    pub opening: &'a Opening,
    pub source: &'a Source,
    text: &'a [u8],
    parser: Parser<'a>,
    /// The bytes that progress has been told of.
    told: usize,
    /// An offset, and the line that it lies in.
    counted: (usize, usize),
    kept_nodes: usize,
    harms: usize,
    first_harm: Option<String>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source, text: &'a [u8], division: &'static str, opening: &'a Opening) -> Self {
        opening.progress().begin("Reading the archive", source.len());
        let parser = Parser::new(text, division);
        let payloads = Payloads::default();
        Self {
            payloads,
            opening,
            source,
            text,
            parser,
            told: 0,
            counted: (0, 1),
            kept_nodes: 0,
            harms: 0,
            first_harm: None,
        }
    }

    /// The next item of the innermost open container; `None` closes it.
    pub fn item(&mut self) -> Result<Option<Item>> {
        if self.kept_nodes > MAX_KEPT_NODES {
            let limit = text::counted(MAX_KEPT_NODES, "item");
            return Err(self.refuse(format!("its notes and unknown markup pass the limit of {limit}")));
        }
        loop {
            let event = self.parser.event();
            let told = self.told.max(self.parser.offset());
            self.opening.progress().advance((told - std::mem::replace(&mut self.told, told)) as u64)?;
            match event {
                Some(Event::Open(element)) => return Ok(Some(Item::Container(Part::new(element)))),
                Some(Event::Whole(element)) => return Ok(Some(Item::Element(element))),
                Some(Event::Harm(cause)) => self.harm(cause),
                Some(Event::Close) | None => return Ok(None),
            }
        }
    }

    /// The next element of a track, which holds no containers.
    pub fn element(&mut self) -> Result<Option<Element>> {
        Ok(match self.item()? {
            Some(Item::Element(element)) => Some(element),
            _ => None,
        })
    }

    /// Records harm in the latest item.
    pub fn harm(&mut self, cause: impl AsRef<str>) {
        if self.harms < MAX_NAMED_HARMS {
            let place = self.place();
            self.harm_anywhere(format!("{place}{}", cause.as_ref()));
        } else {
            self.harms += 1;
        }
    }

    /// Records harm that shows only once the whole has been read.
    pub fn harm_anywhere(&mut self, cause: String) {
        if self.harms < MAX_NAMED_HARMS {
            self.opening.warn(format!("The archive is harmed: {cause}"));
        }
        self.harms += 1;
        self.first_harm.get_or_insert(cause);
    }

    /// Records the harm that has been found in `part` since the last call, and counts what it has kept.
    pub fn report(&mut self, part: &mut Part) {
        self.kept_nodes += part.take_untold();
        for cause in part.take_harms() {
            self.harm(cause);
        }
    }

    /// Keeps a note or an unknown element with the container that it stands in.
    pub fn keep(&mut self, holder: &mut Part, element: Element) {
        holder.keep(element);
        self.report(holder);
    }

    pub fn finish(&mut self, mut part: Part) -> Annex {
        self.report(&mut part);
        self.kept_nodes += part.left_over();
        part.into_annex()
    }

    /// All the harm so far, in one sentence.
    pub fn harm_summary(&self) -> Option<String> {
        let first = self.first_harm.as_ref()?;
        Some(format!("the archive is harmed in {}, first at {first}", text::counted(self.harms, "place")))
    }

    /// Call at the end of the file.
    pub fn close(&self) -> Result<()> {
        if let Some(unnamed @ 1..) = self.harms.checked_sub(MAX_NAMED_HARMS) {
            self.opening.warn(format!("The archive is harmed in {}", text::counted(unnamed, "more place")));
        }
        self.source.check_intact()
    }

    /// An error about the latest item.
    pub fn refuse(&mut self, cause: impl Into<String>) -> Error {
        self.source.malformed(self.place(), cause)
    }

    /// An error about the whole, with the harm that may explain it.
    pub fn refuse_whole(&self, cause: impl std::fmt::Display) -> Error {
        let harm = self.harm_summary().map(|harm| format!("; {harm}")).unwrap_or_default();
        self.source.malformed(Place::File, format!("{cause}{harm}"))
    }

    fn place(&mut self) -> Place {
        let (from, line) = self.counted;
        let offset = self.parser.offset().max(from);
        self.counted = (offset, line + memchr::memchr_iter(b'\n', &self.text[from..offset]).count());
        // Records of fixed length have no line ends to count.
        if self.counted.1 > 1 { Place::Line(self.counted.1) } else { Place::Offset(offset as u64) }
    }
}
