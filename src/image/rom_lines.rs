//! An image's hashes as the `<rom … />` lines that a Redump submission takes.

use crate::base::paths::name_of;
use crate::dat::{Identity, Rom};
use crate::optical::Disc;
use crate::present::file_names::portable_name;
use crate::source::unwrapped_name;
use crate::{Image, Part};

impl Image {
    /// Its name without extensions, fit to begin the names of files that are made from it.
    pub(crate) fn stem(&self) -> String {
        let path = self.path();
        if path.is_dir() {
            return portable_name(&name_of(&path.canonicalize().unwrap_or_else(|_| path.to_owned())));
        }
        let unwrapped = unwrapped_name(path);
        portable_name(&unwrapped.file_stem().unwrap_or("image".as_ref()).to_string_lossy())
    }

    /// A line for each file of the dump. After a match, they are the files that matched, under the DAT's names.
    pub(crate) fn rom_lines(&self, identity: &Identity) -> Vec<String> {
        let roms = match identity.dat.as_ref().filter(|found| found.is_match()) {
            Some(found) => found.parts.iter().map(rom_of_file).collect(),
            None => self.roms(&identity.hashes),
        };
        roms.iter().map(Rom::element).collect()
    }

    /// The files under which a DAT would list it, given its `hashes`.
    pub(super) fn roms(&self, hashes: &[Part]) -> Vec<Rom> {
        match self {
            Self::Disc(disc) => roms_of_disc(disc, &self.stem(), hashes),
            Self::Floppy(_) | Self::Words(_) => hashes.iter().map(rom_of_file).collect(),
        }
    }
}

fn roms_of_disc(disc: &Disc, stem: &str, hashes: &[Part]) -> Vec<Rom> {
    // The raw sectors of an image that holds only user data are ours, and no dump.
    let is_iso = !disc.medium().has_cd_sectors() || (disc.is_cooked() && hashes.len() > disc.tracks().count());
    if is_iso {
        return Vec::from_iter(hashes.last().map(|part| Rom::new(format!("{stem}.iso"), &part.checksums)));
    }
    let names = disc.tracks().map(|track| format!("{stem}{}", disc.redump_ending(track)));
    names.zip(hashes).map(|(name, part)| Rom::new(name, &part.checksums)).collect()
}

fn rom_of_file(part: &Part) -> Rom {
    Rom::new(part.rom.as_ref().unwrap_or(&part.name).clone(), &part.checksums)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::optical::{Fragment, Medium, Track, TrackMode};
    use crate::{Dat, Progress, Source};

    fn lines_of(image: &Image, dat: Option<&Dat>) -> Vec<String> {
        image.rom_lines(&image.identify(dat, &Progress::new()).unwrap())
    }

    fn silence(tracks: usize) -> Image {
        let mut disc = Disc::new(Medium::Cd);
        for _ in 0..tracks {
            let mut track = Track::new(TrackMode::Audio);
            track.push_fragment(Fragment::gap(1));
            disc = disc.with_track(track).unwrap();
        }
        disc.provenance.path = "Tom & Jerry v1.1.cue.gz".into();
        Image::Disc(disc)
    }

    #[test]
    fn a_line_is_spelled_as_redumper_spells_it() {
        // The sums of 2,352 zeros, from Python's zlib and hashlib.
        let expected = concat!(
            r#"<rom name="Tom &amp; Jerry v1.1.bin" size="2352" crc="be97ce3f" "#,
            r#"md5="9e297efc7a522480ef89a4a7f39ce560" sha1="fe1a9e36e57b299b68f2d0f07bbed05c08d460ed" />"#
        );
        assert_eq!(lines_of(&silence(1), None), [expected]);
    }

    #[test]
    fn track_numbers_are_as_wide_as_the_last() {
        assert!(lines_of(&silence(9), None)[0].contains(" v1.1 (Track 1).bin\""));
        assert!(lines_of(&silence(10), None)[0].contains(" v1.1 (Track 01).bin\""));
    }

    #[test]
    fn the_lines_make_a_dat_that_matches_and_then_give_its_names() {
        let image = silence(2);
        let lines = lines_of(&image, None).concat().replace("Tom", "Spike");
        let text = format!("<datafile><game name=\"Game\">{lines}</game></datafile>");
        let dat = Dat::read(&Source::from_bytes("a.dat", text.into())).unwrap();
        assert_eq!(lines_of(&image, Some(&dat)).concat(), lines);
    }

    #[test]
    fn an_iso_and_a_floppy_are_listed_as_their_files() {
        let folder = tempfile::tempdir().unwrap();
        let iso = crate::volume::drivers::iso9660::master::volume("DISC", 40, &[]);
        for (name, bytes) in [("a.iso", iso), ("a.adf", vec![0; 901_120])] {
            let path = folder.path().join(name);
            fs::write(&path, &bytes).unwrap();
            let lines = lines_of(&crate::open(path, &Progress::new()).unwrap(), None);
            let start = format!(r#"<rom name="{name}" size="{}" crc="{:08x}""#, bytes.len(), crc32fast::hash(&bytes));
            assert!(lines.len() == 1 && lines[0].starts_with(&start), "{lines:?}");
        }
    }
}
