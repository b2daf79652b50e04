//! CloneCD: the raw table of contents as an INI file, beside the sectors in `.img` and their subchannel in `.sub`.

mod false_entries;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use super::layout::{self, Layout};
use super::locate::{Locator, Reference};
use super::probe::{self, SectorStorage};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::model::cd_text::lead_in::{self, Pack};
use crate::optical::{Coding, Disc, Fragment, Lba, Medium, Msf, RAW_SIZE, Span, Track, TrackFlags, TrackMode};
use crate::source::{Claim, Container, Format, Marking, Opening, SheetText, Source};
use crate::{Place, Result};

const FIRST_TRACK_POINT: i32 = 0xA0;
const LEAD_OUT_POINT: i32 = 0xA2;
/// The addresses that writers give to minutes 90 to 99, as if they were the lead-in's.
const WRAPPED: Range<i32> = -45_150..-150;
const HUNDRED_MINUTES: i32 = 450_000;

/// The keys under one heading, in upper case and without blanks, each with its line and value.
struct Section<'a> {
    sheet: &'a SheetText,
    line: usize,
    values: BTreeMap<String, (usize, &'a str)>,
}

type Sections<'a> = BTreeMap<String, Section<'a>>;

/// A track as the table of contents and its own section give it.
struct Entry<'a> {
    number: u8,
    line: usize,
    adr: u8,
    control: u8,
    /// Index 0, and so the track's first sector.
    first: Lba,
    start: Lba,
    later_indices: Vec<u32>,
    section: Option<&'a Section<'a>>,
}

/// It has at least one track.
#[derive(Default)]
struct TocSession<'a> {
    disc_type: u8,
    end: Lba,
    tracks: Vec<Entry<'a>>,
}

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "ccd",
        title: "CloneCD CCD",
        extensions: &["ccd"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "a [CloneCD] section" },
        probe: |probe| Claim::Content.when(probe.text().contains("[CLONECD]")),
    },
    read,
};

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let sheet = SheetText::read(file, opening)?;
    let image = Locator::new(file.path(), opening).data_files(&[Reference::beside(file.path(), "*.img")])?;
    lay_out(&sheet, &opening.open(&image[0])?, 0, Coding::Plain, opening)
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    Ok(Locator::new(file.path(), opening).present(&[Reference::beside(file.path(), "*.img")]))
}

/// Reads a raw dump, from `offset` on, by the table of contents in `file`.
pub(super) fn read_scrambled(file: &Source, dump: &Source, offset: u64, opening: &Opening) -> Result<Disc> {
    lay_out(&SheetText::read(file, opening)?, dump, offset, Coding::Scrambled, opening)
}

/// `coding` is that of data tracks unless the sheet calls them scrambled.
fn lay_out(sheet: &SheetText, image: &Source, offset: u64, coding: Coding, opening: &Opening) -> Result<Disc> {
    let sections = sections(sheet)?;
    let mut sessions = table_of_contents(sheet, &sections)?;
    let disc_section = sections.get("DISC");
    let is_scrambled = disc_section.map(|disc| disc.number("DATATRACKSSCRAMBLED")).transpose()?.flatten() == Some(1);
    let coding = if is_scrambled { Coding::Scrambled } else { coding };
    let held = u32::try_from(image.len() / RAW_SIZE as u64).unwrap_or(u32::MAX);
    let false_entries = false_entries::set_aside(&mut sessions, held);
    for told in false_entries.iter() {
        opening.warn(format!("The table of contents cannot be true: {told}"));
    }
    let mut layout = Layout::new(Medium::Cd, &sheet.file, opening);
    let mut position = 0_u64;
    for (session, stored) in sessions.iter().zip(stored_spans(&sessions, held)) {
        layout.begin_session();
        layout.session().declared_type = layout::session_type(session.disc_type);
        let whole = SectorStorage::AUDIO.fragment(image, offset + position * RAW_SIZE as u64, stored.len());
        let ends = session.tracks.iter().skip(1).map(|next| next.first).chain([stored.end]);
        for (entry, end) in session.tracks.iter().zip(ends) {
            layout.place = Place::Line(entry.line);
            let first = match position {
                _ if !layout.opens_session() => entry.first,
                0 => stored.start,
                _ => stored.start.max(entry.first.min(entry.start - FIRST_PREGAP)),
            };
            let fragment = whole.slice((first - stored.start).unsigned_abs(), Span { start: first, end }.len());
            let mut track = entry.track(fragment, (entry.start - first).unsigned_abs(), coding, opening)?;
            layout.reclaim_pregap(entry.number, &mut track, entry.start);
            layout.put(entry.number, track, entry.start)?;
        }
        position += u64::from(stored.len());
    }
    let mut disc = Disc { false_entries, ..layout.finish()? };
    if let Some(catalog) = disc_section.and_then(|disc| disc.text("CATALOG")) {
        layout::set_catalog(&mut disc.sessions[0], catalog, opening);
    }
    if let Some(packs) = sections.get("CDTEXT").map(text_packs).transpose()?.filter(|packs| !packs.is_empty()) {
        lead_in::apply(&packs, &mut disc, opening);
    }
    Ok(disc)
}

fn sections(sheet: &SheetText) -> Result<Sections<'_>> {
    let key = |text: &str| text.replace(char::is_whitespace, "").to_ascii_uppercase();
    let mut sections = Sections::new();
    let mut current = String::new();
    for (line, text) in sheet.lines().filter(|(_, text)| !text.starts_with([';', '#'])) {
        if let Some((heading, _)) = text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            current = key(heading);
            sections.entry(current.clone()).or_insert(Section { sheet, line, values: BTreeMap::new() });
        } else if let Some(section) = sections.get_mut(&current) {
            let (name, value) =
                text.split_once('=').ok_or_else(|| sheet.error(line, "a name, = and a value should stand here"))?;
            let value = value.trim().trim_matches('"');
            section.values.extend((!value.is_empty()).then(|| (key(name), (line, value))));
        }
    }
    Ok(sections)
}

impl Section<'_> {
    fn text(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(|(_, value)| *value)
    }

    fn number(&self, key: &str) -> Result<Option<i32>> {
        let Some((line, value)) = self.values.get(key) else { return Ok(None) };
        let hex = value.strip_prefix("0x").or(value.strip_prefix("0X"));
        let number = hex.map_or_else(|| value.parse(), |digits| i32::from_str_radix(digits, 16));
        number.map(Some).map_err(|_| self.sheet.error(*line, format!("\"{value:.40}\" is not a number")))
    }

    fn byte(&self, key: &str) -> Result<u8> {
        let number = self.number(key)?.and_then(|number| number.try_into().ok());
        number.ok_or_else(|| self.sheet.error(self.line, format!("this entry needs a {key} from 0 to 255")))
    }

    fn address(&self) -> Result<Lba> {
        match self.number("PLBA")? {
            Some(lba) if WRAPPED.contains(&lba) => Ok(Lba(lba + HUNDRED_MINUTES)),
            Some(lba) => Ok(Lba(lba)),
            None => {
                Ok(Msf { minute: self.byte("PMIN")?, second: self.byte("PSEC")?, frame: self.byte("PFRAME")? }.lba())
            }
        }
    }
}

fn table_of_contents<'a>(sheet: &SheetText, sections: &'a Sections<'a>) -> Result<Vec<TocSession<'a>>> {
    let (mut sessions, mut ends) = (BTreeMap::<u8, TocSession>::new(), BTreeMap::new());
    for (_, entry) in sections.iter().filter(|(heading, _)| heading.starts_with("ENTRY")) {
        // The points of ADR 5 are about recording, and some share the numbers of tracks.
        if entry.number("ADR")? == Some(5) {
            continue;
        }
        let number = entry.byte("SESSION")?;
        let session = sessions.entry(number).or_default();
        match entry.byte("POINT")?.into() {
            FIRST_TRACK_POINT => session.disc_type = entry.byte("PSEC")?,
            LEAD_OUT_POINT => _ = ends.insert(number, entry.address()?),
            point @ 1..=99 => {
                session.tracks.push(Entry::new(point as u8, entry, sections.get(&format!("TRACK{point}")))?)
            }
            _ => {}
        }
    }
    sessions.retain(|_, session| !session.tracks.is_empty());
    for (number, session) in &mut sessions {
        session.tracks.sort_by_key(|entry| entry.number);
        session.tracks.dedup_by_key(|entry| entry.number);
        let lacking = || sheet.error(session.tracks[0].line, format!("session {number} has no lead-out (Point=0xa2)"));
        session.end = *ends.get(number).ok_or_else(lacking)?;
    }
    let promised =
        sections.get("DISC").map(|disc| disc.number("TOCENTRIES").map(|count| count.map(|count| (disc, count))));
    if let Some((disc, count)) = promised.transpose()?.flatten()
        && !sections.contains_key(&format!("ENTRY{}", count.max(1) - 1))
    {
        return Err(sheet.error(disc.line, format!("{count} entries are promised, and the last is not there")));
    }
    Ok(sessions.into_values().collect())
}

/// Where the image takes up a later session, from that session's first track and the end of the one before.
type Resumption = fn(&Entry, Lba) -> Lba;

/// Writers differ in what they keep before a later session. The first way is CloneCD's.
const RESUMPTIONS: [Resumption; 4] =
    [|entry, _| entry.first, |entry, _| entry.start, |entry, _| entry.start - FIRST_PREGAP, |_, before| before];

/// What the image holds of each session.
fn stored_spans(sessions: &[TocSession], held: u32) -> Vec<Span> {
    let origin = sessions.first().map_or(Lba(0), |first| first.tracks[0].start.min(Lba(0)));
    fitting_spans(sessions, held, origin).unwrap_or_else(|| spans(sessions, origin, RESUMPTIONS[0]))
}

/// The spans from `origin` on that make exactly `held` sectors, if any writer's do.
fn fitting_spans(sessions: &[TocSession], held: u32, origin: Lba) -> Option<Vec<Span>> {
    let fits = |spans: &Vec<Span>| spans.iter().map(|span| u64::from(span.len())).sum::<u64>() == u64::from(held);
    RESUMPTIONS.into_iter().map(|resumption| spans(sessions, origin, resumption)).find(fits)
}

fn spans(sessions: &[TocSession], origin: Lba, resumption: Resumption) -> Vec<Span> {
    let mut before = None;
    let span = |TocSession { end, tracks, .. }: &TocSession| {
        let start = before.replace(*end).map_or(origin, |before| resumption(&tracks[0], before).min(tracks[0].start));
        Span { start, end: *end }
    };
    sessions.iter().map(span).collect()
}

impl<'a> Entry<'a> {
    fn new(number: u8, entry: &Section, section: Option<&'a Section<'a>>) -> Result<Self> {
        let start = entry.address()?;
        let index = |number: u8| section.map_or(Ok(None), |section| section.number(&format!("INDEX{number}")));
        // Some writers count indices from the start of the session or the file, so only their distances are used.
        let origin = index(1)?.unwrap_or(start.0);
        let pregap = index(0)?.map_or(0, |at| origin.saturating_sub(at).max(0).unsigned_abs());
        let later = (2..=99).map(index).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            number,
            line: entry.line,
            adr: entry.number("ADR")?.unwrap_or(1) as u8 & 15,
            control: entry.byte("CONTROL")?,
            first: start - pregap,
            start,
            later_indices: later
                .into_iter()
                .flatten()
                .map(|at| at.saturating_sub(origin).max(0).unsigned_abs())
                .collect(),
            section,
        })
    }

    fn track(&self, fragment: Fragment, pregap: u32, data_coding: Coding, opening: &Opening) -> Result<Track> {
        let mut flags = TrackFlags::from_control(self.control);
        let declared = match self.section.map(|section| section.number("MODE")).transpose()?.flatten() {
            Some(0) => TrackMode::Audio,
            Some(2) => TrackMode::Mode2,
            None if !flags.contains(TrackFlags::DATA) => TrackMode::Audio,
            _ => TrackMode::Mode1,
        };
        let data = fragment.clone().with_coding(data_coding);
        let may_be_data = declared != TrackMode::Audio || flags.contains(TrackFlags::DATA);
        let found = probe::headers(&data.slice(pregap, data.length.saturating_sub(pregap))).filter(|_| may_be_data);
        // Some protections flag audio as data, so only headers make a data track of what the sheet calls audio.
        let is_told = self.section.is_some() && declared != TrackMode::Audio;
        let mode = found.filter(|_| !is_told).map_or(declared, |headers| headers.mode);
        let words = self.section.and_then(|section| section.text("FLAGS")).unwrap_or_default();
        flags.extend(words.split_whitespace().filter_map(layout::flag));
        let fragments = vec![if mode == TrackMode::Audio { fragment } else { data }];
        let mut track =
            Track { flags, adr: self.adr, pregap, indices: self.later_indices.clone(), fragments, ..Track::new(mode) };
        layout::set_isrc(
            &mut track,
            self.section.and_then(|section| section.text("ISRC")).unwrap_or_default(),
            opening,
        );
        Ok(track)
    }
}

/// CloneCD keeps each pack without its CRC.
fn text_packs(section: &Section) -> Result<Vec<Pack>> {
    let pack = |(line, value): &(usize, &str)| {
        let bytes: Option<Vec<_>> = value.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).ok()).collect();
        let pack = bytes.and_then(|bytes| bytes.first_chunk().copied());
        pack.ok_or_else(|| section.sheet.error(*line, "a CD-TEXT entry should be 16 bytes in hex"))
    };
    (0..).map_while(|number: u32| section.values.get(&format!("ENTRY{number}"))).map(pack).collect()
}
