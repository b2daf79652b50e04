//! The map of a report: a picture for HTML, and letters for text.

use std::collections::BTreeSet;

use image::RgbaImage;

use crate::floppy::model::layout::{Row, Slot};
use crate::floppy::picture::Layer;
use crate::floppy::{self, Disk, TrackNumber};
use crate::optical::picture::{self, Radius, Shading};
use crate::optical::{self, Disc, Span, TrackMode};
use crate::present::palette::Theme;
use crate::present::text::counted;
use crate::{Class, Image, Report};

/// The pixels across a disc, or across each side of a floppy.
const PICTURE_SIDE: u32 = 840;
const LETTERS_IN_A_LINE: u32 = 64;
const MAX_DISC_LINES: u32 = 16;
const NO_FINDING: char = '.';
const AUDIO: char = '~';
const UNSOUND: char = '?';
const NO_TRACK: char = ' ';

pub(super) enum Map<'a> {
    Disc(&'a Disc, &'a optical::Report),
    Floppy(&'a Disk, &'a floppy::Report),
}

impl<'a> Map<'a> {
    /// `None` for a medium that has no map.
    pub fn of(image: &'a Image, report: &'a Report) -> Option<Self> {
        match (image, report) {
            (Image::Disc(disc), Report::Disc(report)) if !disc.span().is_empty() => Some(Self::Disc(disc, report)),
            (Image::Floppy(disk), Report::Floppy(report)) => Some(Self::Floppy(disk, report)),
            _ => None,
        }
    }

    pub fn picture(&self, theme: Theme) -> RgbaImage {
        match *self {
            Self::Disc(disc, report) => {
                let shading = Shading::by_finding(Some(report), theme);
                picture::with_legend(disc, &shading, Radius::suited_to(disc), PICTURE_SIDE)
            }
            Self::Floppy(disk, report) => disk.surface_picture(PICTURE_SIDE, Layer::Fields, theme, Some(report)),
        }
    }

    /// The legend, an empty line, and the letters.
    pub fn lines(&self) -> Vec<String> {
        match *self {
            Self::Disc(disc, report) => disc_lines(disc, report),
            Self::Floppy(_, report) => floppy_lines(report),
        }
    }
}

fn letter_of(class: Class) -> char {
    match class {
        Class::Damage => 'X',
        Class::Protection => 'P',
        Class::Note => 'n',
    }
}

fn legend(last_key: &str) -> String {
    let classes = Class::ALL.map(|class| format!("{} {}", letter_of(class), class.name()));
    format!("{}   {NO_FINDING} no finding   {last_key}", classes.join("   "))
}

fn disc_lines(disc: &Disc, report: &optical::Report) -> Vec<String> {
    let whole = disc.span();
    let step = whole.len().div_ceil(LETTERS_IN_A_LINE * MAX_DISC_LINES);
    let mut lines = vec![
        format!("Each line starts with its LBA, and a letter gives the worst finding in {}.", counted(step, "sector")),
        legend(&format!("{AUDIO} audio without a finding")),
        String::new(),
    ];
    for line in whole.chunks(step * LETTERS_IN_A_LINE) {
        let letters: String = line.chunks(step).map(|span| disc_letter(disc, report, span)).collect();
        lines.push(format!("{:>8}  {letters}", line.start.0));
    }
    lines
}

fn disc_letter(disc: &Disc, report: &optical::Report, span: Span) -> char {
    if let Some(class) = report.worst_in(span) {
        return letter_of(class);
    }
    match disc.track_at(span.start) {
        Some(track) if track.mode() == TrackMode::Audio => AUDIO,
        Some(_) => NO_FINDING,
        None => NO_TRACK,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TrackPlace {
    number: TrackNumber,
    head: u8,
}

/// A line for each cylinder of the format, and for any other with a finding. The sides stand next to each other.
fn floppy_lines(report: &floppy::Report) -> Vec<String> {
    let of_format = report.layout().rows.iter().map(|row| TrackPlace { number: row.number, head: row.head });
    let places: BTreeSet<_> = of_format.chain(report.findings().iter().filter_map(place_of)).collect();
    let numbers: BTreeSet<_> = places.iter().map(|place| place.number).collect();
    let heads: BTreeSet<_> = places.iter().map(|place| place.head).collect();
    let width = places.iter().map(|place| track_letters(report, *place).len()).max().unwrap_or(0);
    let mut lines = vec![
        "Each line is a track, with a letter for each sector. One in brackets is for the rest of the track.".to_owned(),
        legend(&format!("{UNSOUND} bad or missing, without a finding")),
        String::new(),
    ];
    for number in numbers {
        let mut line = format!("{:>6}", number.to_string());
        for &head in &heads {
            let side = if heads.len() > 1 { format!("side {head}  ") } else { String::new() };
            line += &format!("  {side}{:width$}", track_letters(report, TrackPlace { number, head }));
        }
        lines.push(line);
    }
    lines
}

fn place_of(finding: &floppy::Finding) -> Option<TrackPlace> {
    Some(TrackPlace { number: finding.track?, head: finding.head })
}

fn track_letters(report: &floppy::Report, place: TrackPlace) -> String {
    let mut letters = String::new();
    let mut on_slots = Vec::new();
    if let Some(row) = report.layout().rows.iter().find(|row| row.number == place.number && row.head == place.head) {
        letters.extend(row.slots.iter().map(|slot| slot_letter(report, row, slot)));
        on_slots.extend(row.slots.iter().flat_map(|slot| report.on_slot(row, slot)));
    }
    let on_track = report.findings().iter().filter(|finding| place_of(finding) == Some(place));
    let elsewhere = on_track.filter(|finding| !on_slots.contains(finding));
    if let Some(class) = elsewhere.map(|finding| finding.class).max() {
        letters += &format!("[{}]", letter_of(class));
    }
    letters
}

fn slot_letter(report: &floppy::Report, row: &Row, slot: &Slot) -> char {
    match report.class_of_slot(row, slot) {
        Some(class) => letter_of(class),
        None if slot.status.is_sound() => NO_FINDING,
        None => UNSOUND,
    }
}
