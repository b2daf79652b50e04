//! The containers in which a disk's own machine and its emulators would expect it.

use crate::floppy::decode::Decoded;
use crate::floppy::{Content, Disk, Encoding};

const FLUX: &str = "scp";
/// Tracks that are looked at for one with sectors.
const MAX_SAMPLED_TRACKS: usize = 4;

impl Disk {
    /// Their extensions, the likeliest first. Some may come twice, and the source's own need not be one that is written.
    pub(crate) fn suited_extensions(&self) -> Vec<&'static str> {
        let has_flux = self.tracks().iter().any(|track| matches!(track.content, Content::Flux(_)));
        let mut extensions = vec![self.format()];
        extensions.extend(has_flux.then_some(FLUX));
        extensions.extend(self.extensions_of_machine());
        extensions.push(FLUX);
        extensions
    }

    fn extensions_of_machine(&self) -> Vec<&'static str> {
        let has_two_sides = self.heads().len() > 1;
        match self.survey().encoding {
            None => Vec::new(),
            Some(Encoding::Apple6And2) => vec!["woz", "do", "po", "dsk"],
            Some(Encoding::Apple5And3) => vec!["woz", "d13"],
            Some(Encoding::MacGcr) => vec!["img", "po"],
            Some(Encoding::CommodoreGcr) if has_two_sides => vec!["g71", "d71", "g64", "d64"],
            Some(Encoding::CommodoreGcr) => vec!["g64", "d64"],
            Some(Encoding::AmigaMfm) => vec!["adf", "hfe"],
            Some(Encoding::IbmMfm | Encoding::IbmFm) => {
                let mut decoded = (0..self.tracks().len()).filter_map(|track| self.decoded_if_ready(track));
                let sampled = decoded.by_ref().take(MAX_SAMPLED_TRACKS).max_by_key(|track| track.sectors.len());
                let of_geometry = sampled.map_or(&[][..], |track| extensions_of_geometry(track, has_two_sides));
                [&["img", "hfe", "dmk"], of_geometry].concat()
            }
            Some(_) => vec!["img"],
        }
    }
}

/// Many machines share IBM's encodings, and differ in the number and the size of their sectors.
fn extensions_of_geometry(track: &Decoded, has_two_sides: bool) -> &'static [&'static str] {
    let Some(first) = track.sectors.iter().min_by_key(|sector| sector.stored.id.number) else { return &[] };
    match (first.stored.id.number, track.sectors.len(), first.size()) {
        (0, 10, 256) if has_two_sides => &["dsd"],
        (0, 10, 256) => &["ssd"],
        (1, 10, 512) if has_two_sides => &["st", "msa", "d81"],
        (1, 9..=11, 512) => &["st", "msa"],
        (1, 18 | 26, 128) | (1, 18, 256) => &["atr"],
        (1, 16 | 26, 256) | (1, 8, 1024) => &["d88"],
        _ => &[],
    }
}

#[test]
fn a_suited_container_takes_every_sector_of_a_standard_disk() {
    use crate::floppy::testing::{disk_of, open, standard_track, verify};
    for encoding in Encoding::COMMON {
        let cylinders = 0..encoding.cylinder_counts()[0];
        let disk = disk_of(cylinders.map(|cylinder| standard_track(encoding, cylinder, 0)));
        let good = verify(&disk).sectors().good;
        for extension in disk.extensions_of_machine().into_iter().filter(|extension| *extension != "img") {
            let name = format!("copy.{extension}");
            let conversion = disk.convert(name.as_ref(), &crate::Progress::new()).unwrap();
            assert!(verify(&open(&name, conversion.bytes)).sectors().good >= good, "{encoding:?} as {name}");
        }
    }
}
