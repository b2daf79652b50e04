//! Full-size discs for the benchmarks. They are built once, and kept in the build folder.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod collection;

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use sectorscope::optical::{BLOCK_SIZE, Disc, Fragment, Lba, Medium, RAW_SIZE, Sector, SectorType, Track, TrackMode};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A byte of the CRC of Q, among the 96 of the subchannel.
const Q_CRC: usize = 22;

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

/// One track of 74 minutes. Its faults are in subchannel Q.
pub const AUDIO: Recipe = Recipe { name: "audio", sector_type: SectorType::Audio, fault_every: 9, ..MODE_1 };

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
                let mode = match self.sector_type {
                    SectorType::Audio => "AUDIO",
                    SectorType::Mode1 => "MODE1/2352",
                    _ => "MODE2/2352",
                };
                fs::write(&sheet, format!("FILE \"{name}.img\" BINARY\nTRACK 01 {mode}\nINDEX 01 00:00:00\n"))?;
            }
            main_file.into_inner()?.sync_all()?;
            fs::rename(unfinished, &main)?;
        }
        Ok(if self.is_interleaved { main } else { sheet })
    }

    fn write(self, main: &mut dyn Write, mut beside: Option<&mut dyn Write>) -> Result<()> {
        let is_audio = self.sector_type == SectorType::Audio;
        let mut track = Track::new(if is_audio { TrackMode::Audio } else { TrackMode::Mode1 });
        track.push_fragment(Fragment::gap(150 + self.sectors));
        track.set_pregap(150);
        // An empty disc of the same layout generates the subchannel.
        let blank = Disc::new(Medium::Cd).with_track(track)?;
        let mut random = fastrand::Rng::with_seed(1);
        let mut data = vec![0; if is_audio { RAW_SIZE } else { BLOCK_SIZE }];
        for (lba, blank) in (0..self.sectors).zip(blank.sectors(blank.span()).skip(150)) {
            random.fill(&mut data);
            let mut raw = Sector::new(self.sector_type, Lba(lba.cast_signed()), &data)?.main().to_vec();
            raw[100] ^= u8::from(lba % self.fault_every == 0);
            main.write_all(&raw)?;
            let mut subchannel = *blank?.subchannel().ok_or("a CD has a subchannel")?;
            subchannel.0[Q_CRC] ^= u8::from(is_audio && lba % self.fault_every == 0);
            match &mut beside {
                Some(beside) => beside.write_all(&subchannel.0)?,
                None => main.write_all(&subchannel.interleaved())?,
            }
        }
        Ok(())
    }
}
