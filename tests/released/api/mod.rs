//! The library, used as an outside program would use it. A change that stops this from compiling is a break.

mod building;
mod disc;
mod floppy;
mod image;

use std::path::Path;

use sectorscope::optical::{Disc, Lba, Span};
use sectorscope::{Destination, Existing, Image, Progress};

use crate::transcript::Transcript;

fn open(folder: &Transcript, name: &str) -> Image {
    sectorscope::open(folder.folder().join(name), &Progress::new()).unwrap()
}

fn open_disc(folder: &Transcript, name: &str) -> Disc {
    let Image::Disc(disc) = open(folder, name) else { panic!("{name} is no disc") };
    disc
}

fn destination(folder: &Transcript, name: &str) -> Destination {
    Destination::new(folder.folder().join(name), Existing::Keep)
}

fn names(paths: &[impl AsRef<Path>]) -> Vec<&str> {
    paths.iter().map(|path| path.as_ref().file_name().unwrap().to_str().unwrap()).collect()
}

fn span(first: u32, len: u32) -> Span {
    Span::new(Lba(0) + first, len)
}
