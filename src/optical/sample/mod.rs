//! A small made-up disc that shows what Sectorscope can tell: files, music, protection and damage.

mod content;

use std::f64::consts::PI;
use std::sync::Arc;

use super::model::address::FIRST_PREGAP;
use super::model::parts::{BODY, DUMPER_FILL};
use super::model::sector::encode;
use super::{
    BLOCK_SIZE, Disc, Dpm, Fragment, Language, Lba, Medium, RAW_SIZE, RawSector, SUBCHANNEL_SIZE, SectorType, Session,
    Span, Stream, SubchannelForm, TextField, Track, TrackFlags, TrackMode,
};
use crate::Source;
use crate::volume::drivers::iso9660::master;

const DATA_SECTORS: u32 = 2400;
/// Where SafeDisc Lite leaves its bad sectors: between its marker file and the next file.
const PROTECTED: std::ops::Range<usize> = 150..1200;
const PROTECTED_COUNT: usize = 62;
/// Three sectors in `GAME.DAT` that the parity can repair.
pub(crate) const SCRATCH: Span = Span { start: Lba(1500), end: Lba(1503) };
/// A sector in `ART/TITLE.BMP` that it cannot.
pub(crate) const BEYOND_REPAIR: Lba = Lba(2050);
const Q_NOISE: [usize; 7] = [311, 1288, 1742, 2219, 2613, 2890, 3304];
const DPM_STEP: u32 = 50;
const DENSE: [std::ops::Range<u32>; 2] = [1300..1550, 1800..2100];

/// Builds the sample: a data track under SafeDisc Lite with a scratch, and two audio tracks, with subchannel and DPM.
pub fn disc() -> Disc {
    let mut main = data_track().concat();
    let songs = [(150, content::scale(), "Up and Down"), (75, content::chords(), "Three Chords")];
    let mut tracks = vec![Track { pregap: FIRST_PREGAP, ..Track::new(TrackMode::Mode1) }];
    let mut lengths = vec![DATA_SECTORS];
    for (number, (pregap, samples, title)) in (2..).zip(songs) {
        lengths.push(pregap + (samples.len() / RAW_SIZE) as u32);
        main.resize(main.len() + pregap as usize * RAW_SIZE, 0);
        main.extend(samples);
        tracks.push(Track {
            pregap,
            flags: TrackFlags::COPY_PERMITTED,
            isrc: Some(format!("ZZSSC990000{number}")),
            indices: if number == 3 { vec![150] } else { Vec::new() },
            languages: titled(title),
            ..Track::new(TrackMode::Audio)
        });
    }
    tracks[0].languages = titled("Game Data");
    let sectors = lengths.iter().sum();
    let main = Stream::new(Source::from_bytes("sample.img", main), 0, RAW_SIZE as u32);
    let whole = Fragment::binary(main, RAW_SIZE as u16, sectors);

    // The subchannel is what the layout implies, stored with a little read noise.
    let bare = assembled(tracks.clone(), &lengths, &whole);
    let mut subchannel: Vec<_> = bare.sectors(Span::new(Lba(0), sectors)).flatten().map(|s| s.subchannel.0).collect();
    for &at in Q_NOISE.iter() {
        subchannel[at][15 + at % 7] ^= 1 << (at % 8);
    }
    let subchannel = Stream::new(Source::from_bytes("sample.sub", subchannel.concat()), 0, SUBCHANNEL_SIZE as u32);
    let mut disc = assembled(tracks, &lengths, &whole.with_subchannel(subchannel, SubchannelForm::Planar));
    disc.dpm = Some(Arc::new(measurement(sectors)));
    (disc.provenance.path, disc.provenance.format) = ("Sample disc".into(), "sample");
    disc
}

fn assembled(mut tracks: Vec<Track>, lengths: &[u32], whole: &Fragment) -> Disc {
    let mut start = 0;
    for (track, &length) in tracks.iter_mut().zip(lengths) {
        track.fragments = vec![whole.slice(start, length)];
        start += length;
    }
    tracks[0].fragments.insert(0, Fragment::gap(FIRST_PREGAP));
    let catalog = Some("2000000000015".into());
    let session = Session { catalog, languages: titled("Sample Disc"), ..Session::new(tracks) };
    Disc { sessions: vec![session], ..Disc::new(Medium::Cd) }
        .laid_out()
        .expect("the sample's layout is fixed and valid")
}

fn titled(title: &str) -> Vec<Language> {
    let fields = [(TextField::Title, title.to_owned()), (TextField::Performer, "Sectorscope".to_owned())];
    vec![Language { fields: fields.into(), ..Language::new(Language::ENGLISH) }]
}

/// The sectors of an ISO 9660 volume.
pub(crate) fn volume_sectors(sector_type: SectorType, length: u32, files: &[master::Placed]) -> Vec<RawSector> {
    let volume = master::volume("SAMPLE_DISC", length, files);
    (0..).map(Lba).zip(volume.chunks(BLOCK_SIZE)).map(|(lba, block)| encode(sector_type, lba, block)).collect()
}

fn data_track() -> Vec<RawSector> {
    let mut random = fastrand::Rng::with_seed(1999);
    let game = content::game_log();
    let title = content::title_picture();
    let levels = [(); 3].map(|()| content::level(&mut random));
    let files = [
        ("00000001.LT1", 24, &[0; BLOCK_SIZE][..]),
        ("README.TXT", 1250, content::README.as_bytes()),
        ("DOCS/SECTORS.TXT", 1251, content::SECTORS.as_bytes()),
        ("GAME.DAT", 1260, &game),
        ("LEVELS/CAVE1.MAP", 1760, &levels[0]),
        ("LEVELS/CAVE2.MAP", 1824, &levels[1]),
        ("LEVELS/CAVE3.MAP", 1888, &levels[2]),
        ("ART/TITLE.BMP", 1960, &title),
    ];
    let mut sectors = volume_sectors(SectorType::Mode1, DATA_SECTORS, &files);
    for at in random.choose_multiple(PROTECTED.step_by(3), PROTECTED_COUNT) {
        sectors[at][BODY].fill(DUMPER_FILL);
    }
    for (lba, len) in SCRATCH.iter().zip([9, 24, 5]).chain([(BEYOND_REPAIR, 1100)]) {
        for byte in sectors[lba.0 as usize][90..][..len].iter_mut() {
            *byte ^= random.u8(1..);
        }
    }
    sectors
}

/// The sector at [`BEYOND_REPAIR`] as it was mastered.
#[cfg(test)]
pub(crate) fn lost_sector() -> super::Sector {
    let offset = (BEYOND_REPAIR - Lba(1960)) as usize * BLOCK_SIZE;
    super::Sector::new(SectorType::Mode1, BEYOND_REPAIR, &content::title_picture()[offset..][..BLOCK_SIZE]).unwrap()
}

/// The angles of a spiral with a CD's usual measures, in which two stretches are pressed a little longer.
fn measurement(sectors: u32) -> Dpm {
    const RADIUS_MM: f64 = 25.0;
    const PITCH_MM: f64 = 0.0016;
    const SECTOR_MM: f64 = 1300.0 / 75.0;
    let mut length = 0.0;
    let angles = (0..sectors / DPM_STEP).map(|step| {
        let is_dense = DENSE.iter().any(|stretch| stretch.contains(&(step * DPM_STEP)));
        length += f64::from(DPM_STEP) * SECTOR_MM * if is_dense { 1.013 } else { 1.0 };
        let radius = (RADIUS_MM.powi(2) + length * PITCH_MM / PI).sqrt();
        ((radius - RADIUS_MM) / PITCH_MM * 256.0).round() as u32
    });
    Dpm { start: Lba(0), resolution: DPM_STEP, angles: angles.collect() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::FileSystem;

    #[test]
    fn the_scratch_lies_in_a_file_and_can_be_repaired_and_the_other_damage_cannot() {
        let disc = disc();
        let files = FileSystem::read(&disc).unwrap();
        assert_eq!(files.paths_in(SCRATCH, 9), ["/GAME.DAT"]);
        assert_eq!(files.paths_in(Span::new(BEYOND_REPAIR, 1), 9), ["/ART/TITLE.BMP"]);
        let wrong = SCRATCH.iter().chain([BEYOND_REPAIR]).map(|lba| disc.sector(lba).unwrap().wrong_bytes().len());
        assert_eq!(wrong.collect::<Vec<_>>(), [9, 24, 5, 0]);
        let spans: Vec<_> = files.spans().map(|(span, _)| span).collect();
        assert!(spans.is_sorted_by(|earlier, later| earlier.end <= later.start));
    }
}
