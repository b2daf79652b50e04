//! Full-size discs for the benchmarks. They are built once, and kept in the build folder.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod collection;

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use sectorscope::optical::{Disc, Fragment, Lba, Medium, Sector, SectorType, Track, TrackMode};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What a disc is made of.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub name: &'static str,
    pub sectors: u32,
    pub sector_type: SectorType,
    /// One byte is wrong in every sector whose address is a multiple of this.
    pub fault_every: u32,
    /// Whether the subchannel lies behind each sector, rather than in a file beside.
    pub is_interleaved: bool,
}

/// 74 minutes.
pub const MODE_1: Recipe = Recipe {
    name: "mode1",
    sectors: 333_000,
    sector_type: SectorType::Mode1,
    fault_every: 200_000,
    is_interleaved: false,
};

pub fn folder() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR"))
}

impl Recipe {
    /// The path of its sheet, or of its one file if it needs none.
    pub fn build(self) -> Result<PathBuf> {
        let [main, sub, sheet, unfinished] =
            ["img", "sub", "cue", "part"].map(|end| folder().join(self.name).with_extension(end));
        if !main.exists() {
            eprintln!("Building {}", main.display());
            let mut main_file = BufWriter::new(File::create(&unfinished)?);
            if self.is_interleaved {
                self.write(&mut main_file, None)?;
            } else {
                self.write(&mut main_file, Some(&mut BufWriter::new(File::create(sub)?)))?;
                let name = self.name;
                let mode = if self.sector_type == SectorType::Mode1 { 1 } else { 2 };
                fs::write(
                    &sheet,
                    format!("FILE \"{name}.img\" BINARY\nTRACK 01 MODE{mode}/2352\nINDEX 01 00:00:00\n"),
                )?;
            }
            main_file.into_inner()?.sync_all()?;
            fs::rename(unfinished, &main)?;
        }
        Ok(if self.is_interleaved { main } else { sheet })
    }

    fn write(self, main: &mut dyn Write, mut beside: Option<&mut dyn Write>) -> Result<()> {
        let mut track = Track::new(TrackMode::Mode1);
        track.push_fragment(Fragment::gap(150 + self.sectors));
        track.set_pregap(150);
        // An empty disc of the same layout generates the subchannel.
        let blank = Disc::new(Medium::Cd).with_track(track)?;
        let mut random = fastrand::Rng::with_seed(1);
        let mut data = [0; 2048];
        for (lba, blank) in (0..self.sectors).zip(blank.sectors(blank.span()).skip(150)) {
            random.fill(&mut data);
            let mut raw = Sector::new(self.sector_type, Lba(lba.cast_signed()), &data)?.main().to_vec();
            raw[100] ^= u8::from(lba % self.fault_every == 0);
            main.write_all(&raw)?;
            let subchannel = *blank?.subchannel().ok_or("a CD has a subchannel")?;
            match &mut beside {
                Some(beside) => beside.write_all(&subchannel.0)?,
                None => main.write_all(&subchannel.interleaved())?,
            }
        }
        Ok(())
    }
}
