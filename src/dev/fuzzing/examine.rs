//! Everything that the commands do with an image, within bounds that keep a huge legal layout from being a finding.

use std::hint::black_box;

use crate::base::paths::extension_of;
use crate::dat::Hasher;
use crate::floppy::Disk;
use crate::optical::Disc;
use crate::optical::describe::SectorFacts;
use crate::optical::formats::specimens::Files;
use crate::source::Opening;
use crate::volume::{Contents, Volume};
use crate::{Dat, Destination, Error, Existing, Image, Part, Progress, Report, Result, WordMedium, image};

/// A disc that stores more is opened and sampled, and not verified.
const MAX_SECTORS: u64 = 3000;
/// How many tracks, sectors or files are looked at one by one.
const SAMPLES: usize = 4;
/// The first structures of any volume lie within these.
const DECODED_BYTES: u64 = 80 << 10;
/// One run in this many also works out a conversion, which takes longer than all the rest.
const CONVERSION_RARITY: usize = 8;

/// `variety` is any number, and chooses among what is too slow to do every time.
pub(super) fn files(files: Files, variety: usize) -> Result<()> {
    let (opening, path) = Opening::in_memory(files)?;
    if extension_of(&path) == "dat" {
        let part = Part::new("Track 1", Hasher::default().finish());
        black_box(Dat::read(&opening.open(&path)?)?.identify(&[part]).to_string());
        return Ok(());
    }
    let image = image::open_file(&opening, &path)?.ok_or(Error::Unrecognised(path))?;
    black_box((image.headline(), image.notes()));
    let (report, targets): (_, &[_]) = match &image {
        Image::Disc(found) => (disc(found)?, &["cue", "ccd", "toc", "iso", "chd", "ssx"]),
        Image::Floppy(found) => (Some(floppy(found)?), &["scp", "woz", "g64", "hfe", "img", "d64", "adf"]),
        Image::Words(found) => (Some(words(found)), &["ssx"]),
    };
    let Some(report) = report else { return Ok(()) };
    black_box((
        report.text(&image, 20),
        serde_json::to_vec(&report.named(&image, None)).expect("a report is valid JSON"),
    ));
    if variety.is_multiple_of(CONVERSION_RARITY) {
        let name = format!("out.{}", targets[variety / CONVERSION_RARITY % targets.len()]);
        black_box(image.losses(&Destination::new(name, Existing::Keep), &Progress::new()).ok());
    }
    Ok(())
}

fn disc(disc: &Disc) -> Result<Option<Report>> {
    black_box((disc.to_json(), disc.describe()));
    black_box(disc.sessions().iter().map(|session| disc.describe_session(session)).collect::<Vec<_>>());
    let sectors: u64 = disc.tracks().map(|track| u64::from(track.span().len())).sum();
    let report = (sectors <= MAX_SECTORS).then(|| disc.verify(&Progress::new())).transpose()?;
    for track in disc.tracks().take(SAMPLES) {
        black_box(disc.describe_track(track));
        black_box(track.indices().map(|(number, span)| disc.describe_index(track, number, span)).collect::<Vec<_>>());
        black_box(track.fragments().map(|(span, fragment)| disc.describe_fragment(span, fragment)).collect::<Vec<_>>());
        for sector in [track.start(), track.span().last()].into_iter().flat_map(|lba| disc.sector(lba)) {
            black_box(disc.sector_json(&sector));
            let facts = SectorFacts::new(sector, report.as_ref());
            black_box((facts.place(disc), facts.details(disc)));
        }
    }
    contents(&*disc.contents(&Progress::new())?);
    Ok(report.map(Report::Disc))
}

fn contents(contents: &Contents) {
    for volume in contents.main().into_iter().chain(contents.volumes()) {
        for id in volume.walk(Volume::ROOT).skip(1) {
            let name = volume.entry(id).name();
            assert!(!matches!(name, "" | "." | "..") && !name.contains('/'), "{name:?} is no plain name");
        }
        for id in volume.walk(Volume::ROOT).take(SAMPLES) {
            let start = volume.entry(id).start().unwrap_or(0);
            let bytes = start..start + 512;
            black_box(volume.find(&volume.path(id)));
            black_box(contents.describe_place(&bytes, contents.describe_entry(volume, id)));
            black_box((contents.place_json(&bytes), volume.names_in(&bytes)));
        }
    }
    black_box(contents.fields_in(&(0..contents.device().len().min(DECODED_BYTES))));
}

fn floppy(disk: &Disk) -> Result<Report> {
    let report = disk.verify(&Progress::new())?;
    black_box((disk.to_json(), disk.describe()));
    contents(&*disk.contents(&Progress::new())?);
    for track in (0..disk.tracks().len()).take(SAMPLES) {
        black_box(disk.describe_track(track));
        for index in (0..disk.decoded(track).sectors.len()).take(SAMPLES) {
            black_box((disk.sector_json(track, index), disk.describe_sector(track, index, Some(&report))));
        }
    }
    assert!(disk.tracks().is_empty() || disk.view(0, 0, None).edges.is_sorted(), "flux goes back in time");
    Ok(Report::Floppy(report))
}

fn words(medium: &WordMedium) -> Report {
    black_box((medium.to_json(), medium.describe()));
    for field in medium.sectors().take(SAMPLES).flat_map(|(_, _, sector)| &sector.fields) {
        black_box(field.to_string());
    }
    Report::Words(medium.verify())
}
