//! The losses that are announced for a disc are exactly the differences in what reads back from the disk.

use std::collections::HashSet;

use tempfile::TempDir;

use super::differences::differences;
use super::saved_and_opened;
use super::varied::varied_disc;
use crate::optical::formats::specimens::specimens;
use crate::optical::writers::WRITERS;
use crate::optical::writers::losses::Aspect::{self, *};
use crate::optical::{Disc, Track, TrackMode};
use crate::source::Opening;
use crate::{Arrangement, Destination, Error, Existing, Image, Progress};

const SEEDS: u64 = 48;
/// Each of these discs goes through every pair of formats.
const PAIR_SEEDS: u64 = 4;
/// A WBFS or CISO that records no length stands for a whole disc of 1.4 GB.
const MAX_SPECIMEN_SECTORS: u32 = 100_000;
/// What all formats of raw sectors keep. The mode is not among it, as a Mode 2 track of noise reads as formless.
const LAYOUT: [Aspect; 6] = [Tracks, TrackDivision, Addresses, Length, Pregap, RawSectors];

struct Target {
    extension: &'static str,
    arrangement: Arrangement,
    /// What it must keep of a CD besides [`LAYOUT`]. Naming the loss of these is not enough.
    keeps: &'static [Aspect],
}

const CUE_KEEPS: &[Aspect] = &[Sessions, LeadOut, TrackNumbers, Indices, Flags, Scms, Isrc, Remarks, QFrames];
const CCD_KEEPS: &[Aspect] = &[Sessions, LeadOut, TrackNumbers, Indices, Flags, Scms, Isrc, RawToc, Subchannel];
const TARGETS: [Target; 7] = [
    Target { extension: "cue", arrangement: Arrangement::Together, keeps: CUE_KEEPS },
    Target { extension: "cue", arrangement: Arrangement::Split, keeps: CUE_KEEPS },
    Target { extension: "ccd", arrangement: Arrangement::Together, keeps: CCD_KEEPS },
    Target { extension: "toc", arrangement: Arrangement::Together, keeps: &[Indices, Flags, Isrc, Subchannel] },
    Target { extension: "chd", arrangement: Arrangement::Together, keeps: &[Subchannel] },
    Target { extension: "iso", arrangement: Arrangement::Together, keeps: &[] },
    Target { extension: "ssx", arrangement: Arrangement::Together, keeps: &[] },
];

struct Converted {
    disc: Disc,
    named: HashSet<Aspect>,
    _folder: TempDir,
}

/// Converts, and holds the announced losses to the differences. Gives `None` where the format is not for this disc.
fn convert(source: &Disc, target: &Target, case: &str) -> Option<Converted> {
    let name = format!("a.{}", target.extension);
    let case = format!("{case} to {name}, {:?}", target.arrangement);
    println!("{case}");
    let writer = WRITERS.iter().find(|writer| writer.format.extension == target.extension);
    let destination = Destination::new(&name, Existing::Keep);
    let losses = writer.map(|writer| writer.losses(source, &destination, target.arrangement, &Progress::new()));
    let losses = match losses.transpose() {
        Err(Error::Refused { .. }) if !takes(target, source) => return None,
        other => other.unwrap_or_else(|error| panic!("{case}: {error}")).unwrap_or_default(),
    };
    let (Image::Disc(disc), _, folder) = saved_and_opened(&Image::Disc(source.clone()), &name, target.arrangement)
    else {
        panic!("{case}: came back as another medium")
    };
    let found = if target.extension == "iso" {
        let data = first_data_tracks(source);
        differences(source, &disc, -data[0].start().0, |track| data.iter().any(|data| data.number == track.number))
    } else {
        differences(source, &disc, 0, |_| true)
    };
    let named: HashSet<Aspect> = losses.iter().map(|loss| loss.aspect).collect();
    let is_implied = |aspect: &Aspect| named.iter().any(|cause| consequences(*cause).contains(aspect));
    let silent: Vec<_> = found.difference(&named).filter(|aspect| !is_implied(aspect)).collect();
    assert!(silent.is_empty(), "{case}: lost in silence: {silent:?}; named: {losses:#?}");
    let kept: Vec<_> = named.difference(&found).collect();
    assert!(kept.is_empty(), "{case}: named and yet kept: {kept:?}; named: {losses:#?}");
    Some(Converted { disc, named, _folder: folder })
}

fn takes(target: &Target, disc: &Disc) -> bool {
    match target.extension {
        "iso" => !first_data_tracks(disc).is_empty(),
        "chd" | "ssx" => true,
        _ => disc.medium.has_cd_sectors(),
    }
}

fn first_data_tracks(disc: &Disc) -> &[Track] {
    let is_audio = |track: &Track| track.mode == TrackMode::Audio;
    let mut runs = disc.sessions.iter().flat_map(|session| session.tracks.split(is_audio));
    runs.find(|run| !run.is_empty()).unwrap_or_default()
}

/// What changes with a loss, and needs no words of its own.
fn consequences(loss: Aspect) -> &'static [Aspect] {
    match loss {
        Sessions => &[Pregap, LeadOut, SessionType],
        Tracks | TrackDivision | Mode => &[SessionType],
        Medium => &[Pregap],
        _ => &[],
    }
}

#[test]
fn the_named_losses_of_random_discs_are_the_real_ones() {
    let mut seen = HashSet::new();
    for seed in 0..SEEDS {
        let disc = varied_disc(seed);
        for target in &TARGETS {
            let Some(Converted { named, .. }) = convert(&disc, target, &format!("seed {seed}")) else { continue };
            if disc.medium == crate::optical::Medium::Cd && target.extension != "iso" {
                let lost: Vec<_> = LAYOUT.iter().chain(target.keeps).filter(|kept| named.contains(kept)).collect();
                assert!(lost.is_empty(), "seed {seed}: {} can keep {lost:?}", target.extension);
            }
            seen.extend(named);
        }
    }
    let of_layout =
        [Medium, Sessions, SessionNumbers, SessionType, Tracks, TrackDivision, TrackNumbers, Addresses, Mode];
    let of_tracks = [Pregap, PregapContent, Indices, Flags, Scms, RawToc, FalseEntries, Catalog, Isrc, Text, Remarks];
    let of_storage =
        [Notes, Dpm, Structures, RawSectors, Subchannel, QFrames, C2, Generated, GeneratedSubchannel, Missing];
    let untried: Vec<_> =
        of_layout.iter().chain(&of_tracks).chain(&of_storage).filter(|one| !seen.contains(one)).collect();
    assert!(untried.is_empty(), "no disc lost {untried:?}");
}

#[test]
fn the_named_losses_are_the_real_ones_for_every_pair_of_formats() {
    for seed in SEEDS..SEEDS + PAIR_SEEDS {
        for first in &TARGETS {
            let Some(middle) = convert(&varied_disc(seed), first, &format!("seed {seed}")) else { continue };
            for second in &TARGETS {
                convert(&middle.disc, second, &format!("seed {seed} from {}", first.extension));
            }
        }
    }
}

#[test]
fn the_named_losses_are_the_real_ones_for_every_format_that_is_read() {
    let mut read = HashSet::new();
    let mut converted = HashSet::new();
    for files in specimens() {
        let (opening, path) = Opening::in_memory(files).unwrap();
        let image = crate::image::open_file(&opening, &path).unwrap().unwrap();
        let Image::Disc(disc) = &image else { panic!("{} is no disc", path.display()) };
        read.insert(image.format().to_owned());
        if disc.span().len() > MAX_SPECIMEN_SECTORS {
            continue;
        }
        converted.insert(image.format().to_owned());
        for target in &TARGETS {
            convert(disc, target, &path.display().to_string());
        }
    }
    assert_eq!(converted, read, "each format needs a short specimen");
}
