//! A medium of words in reports.

use std::fmt;

use serde_json::{Value, json};

use super::{WordField, WordMedium, WordPlace};
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, grouped, listed, printable};
use crate::ssx::payload::octal;
use crate::{Class, Error};

/// Octal digits in a row of a dump, about.
const ROW_DIGITS: u32 = 48;

impl WordMedium {
    pub(crate) fn headline(&self) -> String {
        let kind = printable(&self.kind);
        let sectors = counted(self.sectors().count(), "sector");
        format!("{}, {}-bit words, {sectors}", if kind.is_empty() { "Medium" } else { &kind }, self.word_bits)
    }

    pub(crate) fn describe(&self) -> Vec<Section> {
        let lengths = || self.sectors().filter_map(|(.., sector)| sector.data()).map(|data| data.words.len() as u64);
        let sizes: std::collections::BTreeSet<_> = lengths().collect();
        let whole = Section::new("Medium")
            .row("Kind", &self.kind)
            .row("Word", format!("{} bits", self.word_bits))
            .row("Sides", self.sides.len())
            .row("Tracks", self.sides.iter().map(|side| side.tracks.len()).sum::<usize>())
            .row("Sectors", grouped(self.sectors().count() as u64))
            .row("Sector size", format!("{} words", listed(sizes, 8)))
            .row("Words", grouped(lengths().sum::<u64>()));
        std::iter::once(whole).chain(self.annex.describe()).collect()
    }

    pub(crate) fn describe_sector(&self, place: WordPlace) -> Vec<Section> {
        let side = &self.sides[place[0]];
        let track = &side.tracks[place[1]];
        let sector = self.sector(place);
        let head =
            Section::new(format!("Sector {}", sector.number)).row("Side", side.number).row("Track", track.number);
        let sized = |field: &WordField| format!("{} of {} bits", counted(field.words.len(), "word"), field.bits);
        let stored = sector.fields.iter().fold(head, |section, field| section.row(field.tag, sized(field)));
        let all =
            sector.lost.iter().fold(stored, |section, tag| section.toned(tag, "lost", Tone::Failed(Class::Damage)));
        let notes = self.annex.part(&Self::annex_path(place)).map(|annex| annex.describe());
        std::iter::once(all).chain(notes.into_iter().flatten()).collect()
    }

    pub(crate) fn to_json(&self) -> Value {
        let sides = self.sides.iter().map(|side| {
            let tracks =
                side.tracks.iter().map(|track| json!({ "number": track.number, "sectors": track.sectors.len() }));
            json!({ "number": side.number, "tracks": tracks.collect::<Value>() })
        });
        let notes = self.annex.notes();
        json!({ "medium": self.kind, "word_bits": self.word_bits, "notes": notes, "sides": sides.collect::<Value>() })
    }

    /// Finds a sector by `SIDE/TRACK/SECTOR`, or by `TRACK/SECTOR` on the first side.
    pub(crate) fn locate(&self, text: &str) -> Result<WordPlace, Error> {
        let find = || {
            let numbers: Vec<i64> = text.split('/').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
            let (side, track, sector) = match numbers[..] {
                [track, sector] => (0, track, sector),
                [side, track, sector] => (self.sides.iter().position(|found| found.number == side)?, track, sector),
                _ => return None,
            };
            let tracks = &self.sides[side].tracks;
            let track = tracks.iter().position(|found| found.number == track)?;
            Some([side, track, tracks[track].sectors.iter().position(|found| found.number == sector)?])
        };
        find().ok_or_else(|| {
            Error::refused(&self.provenance.path, format!("has no sector {text}; write SIDE/TRACK/SECTOR"))
        })
    }

    /// The error for a command that needs a disc or a floppy.
    pub(crate) fn refusal(&self) -> Error {
        let cause = format!("holds {}-bit words, for which there are info, sector, verify and convert", self.word_bits);
        Error::refused(&self.provenance.path, cause)
    }
}

impl WordField {
    /// The words in one row of a dump: a power of two, so that octal offsets come out round.
    pub fn row_len(&self) -> usize {
        1 << (ROW_DIGITS / self.bits.div_ceil(3)).clamp(1, 16).ilog2()
    }

    /// Each row's offset and words, in octal.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (String, String)> {
        self.words.chunks(self.row_len()).enumerate().map(|(row, words)| {
            let words: Vec<_> = words.iter().map(|&word| octal(word, self.bits)).collect();
            (format!("{:05o}", row * self.row_len()), words.join(" "))
        })
    }
}

impl fmt::Display for WordField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, in octal", self.tag)?;
        self.rows().try_for_each(|(offset, words)| writeln!(f, "{offset}  {words}"))
    }
}
