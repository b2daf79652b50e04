//! Opens, verifies, converts and exports disc and floppy images.
//!
//! # Verifying an image
//!
//! ```no_run
//! let progress = sectorscope::Progress::new();
//! let image = sectorscope::open("game.cue", &progress)?;
//! println!("{}", image.verify(&progress)?.verdict());
//! # Ok::<(), sectorscope::Error>(())
//! ```
//!
//! An [`Image`] is an [`optical::Disc`] or a [`floppy::Disk`]. Damage is a finding in the [`Report`]; an [`Error`] means
//! that work could not go on. Long work takes a [`Progress`], through which another thread can follow or cancel it.
//!
//! # Building a disc from nothing
//!
//! A disc never changes: each edit gives a new one, and numbers and addresses follow from the lengths.
//!
//! ```
//! use sectorscope::optical::{Disc, Fragment, Lba, Medium, Sector, SectorType, Track, TrackMode};
//!
//! let mut data = Track::new(TrackMode::Mode1);
//! data.push_fragment(Fragment::gap(150));
//! data.set_pregap(150);
//! let mut audio = Track::new(TrackMode::Audio);
//! audio.push_fragment(Fragment::gap(300));
//! audio.set_isrc(Some("XXABC2600001"))?;
//!
//! let disc = Disc::new(Medium::Cd).with_track(data)?.with_track(audio)?;
//! let disc = disc.with_appended_sector(1, Sector::new(SectorType::Mode1, Lba(0), &[0xAB; 2048])?)?;
//!
//! assert_eq!(disc.track(2).map(Track::start), Some(Lba(1)));
//! assert!(disc.sector(Lba(0))?.failures().is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Parts of the library serve only the window. The build that has one finds what is really unused.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod annex;
mod archive;
#[doc(hidden)]
pub mod benchmarking;
mod class;
pub mod cli;
mod collection;
mod dat;
mod error;
pub mod floppy;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "gui")]
mod gui;
mod image;
mod legend;
pub mod optical;
mod output;
mod palette;
mod pattern;
mod progress;
mod properties;
mod report;
mod saving;
mod source;
mod text;

pub use crate::image::{Image, open};
pub use annex::Note;
pub use archive::{WordMedium, WordReport};
pub use class::{Class, Confidence};
pub use collection::images_in;
pub use dat::{Checksums, Dat, DatMatch, Part};
pub use error::{Error, Place, Result};
pub use output::{Destination, Existing};
pub use progress::Progress;
pub use report::{Report, ReportForm};
pub use saving::{Arrangement, Saved};
pub use source::Source;
