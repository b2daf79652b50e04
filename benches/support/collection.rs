//! A folder of many small images, and a large DAT that lists every other one.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use super::{Result, folder};

const GAMES: usize = 100_000;
const IMAGE_SIZE: usize = 20 * 2048;

pub struct Collection {
    pub folder: PathBuf,
    pub dat: PathBuf,
}

impl Collection {
    /// Of ISO files.
    pub fn build(images: usize) -> Result<Self> {
        let shelf = folder().join(format!("collection-{images}"));
        let collection = Self { dat: shelf.with_extension("dat"), folder: shelf };
        if !collection.dat.exists() {
            collection.write(images)?;
        }
        Ok(collection)
    }

    fn write(&self, images: usize) -> Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut random = fastrand::Rng::with_seed(1);
        let mut dat = String::from("<datafile>\n");
        for number in 0..GAMES {
            let name = format!("Game number {number} (Europe) (En,Fr,De)");
            let mut sums = format!("crc=\"{:08x}\" md5=\"{:032x}\"", random.u32(..), random.u128(..));
            write!(sums, " sha1=\"{:08x}{:032x}\"", random.u32(..), random.u128(..))?;
            if number < images {
                let mut bytes = vec![0; IMAGE_SIZE];
                random.fill(&mut bytes);
                fs::write(self.folder.join(format!("{name}.iso")), &bytes)?;
                if number % 2 == 0 {
                    sums = format!("crc=\"{:08x}\"", crc32fast::hash(&bytes));
                }
            }
            writeln!(dat, "<game name=\"{name}\"><description>{name}</description>")?;
            writeln!(dat, "<rom name=\"{name}.iso\" size=\"{IMAGE_SIZE}\" {sums}/></game>")?;
        }
        Ok(fs::write(&self.dat, dat + "</datafile>\n")?)
    }
}
