//! What `gw convert` reads from a simulated capture, when it is told the format.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

use sectorscope::benchmarking::simulation::{Score, WornDisk};
use sectorscope::floppy::Encoding;

use super::Result;

const FORMAT: &str = "simulated";
/// How its map of sectors shows a good one.
const GOOD: u8 = b'.';

/// `None` where `gw` is not on the PATH, or lacks the encoding.
pub fn score(worn: &WornDisk, encoding: Encoding, tracks: u8, capture: &Path) -> Result<Option<Score>> {
    let Some(settings) = track_settings(encoding) else { return Ok(None) };
    let definitions = capture.with_extension("cfg");
    let image = capture.with_extension("img");
    fs::write(&definitions, format!("disk {FORMAT}\ncyls = {tracks}\nheads = 1\ntracks * {settings}\nend\nend\n"))?;
    let mut command = Command::new("gw");
    command.args(["convert", "--format", FORMAT, "--diskdefs"]).args([&definitions, capture, &image]);
    let output = match command.output() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        output => output?,
    };
    let log = String::from_utf8([output.stdout, output.stderr].concat())?;
    let map = sector_map(&log);
    if !output.status.success() || map.is_empty() {
        return Err(format!("gw gave no map of sectors:\n{log}").into());
    }
    let bytes = fs::read(image)?;
    let sectors = worn.sectors();
    let per_track = sectors.len() / usize::from(tracks);
    let mut score = Score::default();
    for (at, (sector, read)) in sectors.iter().zip(bytes.chunks(sectors[0].data.len())).enumerate() {
        let mark = map.get(&(at % per_track)).and_then(|row| row.get(at / per_track));
        if mark == Some(&GOOD) {
            score.count(sector, read);
        }
    }
    Ok(Some(score))
}

/// Its own formats have two sides or skewed sectors, so each encoding gets a definition that has neither.
fn track_settings(encoding: Encoding) -> Option<&'static str> {
    match encoding {
        Encoding::Apple6And2 => Some("apple2.gcr\nclock = 3.92\nsecs = 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15"),
        Encoding::MacGcr => Some("mac.gcr\nclock = 2.63\nsecs = 12\nformat = 0x22"),
        Encoding::CommodoreGcr => Some("c64.gcr\nclock = 3.25\nsecs = 21"),
        Encoding::AmigaMfm => Some("amiga.amigados\nsecs = 11"),
        Encoding::IbmMfm => Some("ibm.mfm\nsecs = 9\nbps = 512\nrate = 250"),
        Encoding::IbmFm => Some("ibm.fm\nsecs = 10\nbps = 256\nrate = 125\niam = no\ngap3 = 21"),
        _ => None,
    }
}

/// From lines such as `0. 3: ..X.`: for each place on a track, a mark for each cylinder.
fn sector_map(log: &str) -> BTreeMap<usize, &[u8]> {
    let mut map = BTreeMap::new();
    for line in log.lines() {
        if let Some((place, marks)) = line.strip_prefix("0.").and_then(|row| row.split_once(": "))
            && let Ok(place) = place.trim().parse()
        {
            map.insert(place, marks.as_bytes());
        }
    }
    map
}
