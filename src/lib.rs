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

// The layers, from the bottom up. Each imports only from those before it, which `tests/layers.rs` checks.

mod base;

mod present;

mod source;

mod volume;

mod dat;

mod findings;

pub mod floppy;
pub mod optical;

mod ssx;

mod image;

#[cfg(feature = "gui")]
mod gui;

pub mod cli;

mod dev;

pub use base::class::{Class, Confidence};
pub use base::error::{Error, Place, Result};
pub use base::notes::Note;
pub use base::output::{Destination, Existing};
pub use base::password::Password;
pub use base::progress::Progress;
pub use base::proof::Unproven;
pub use base::saving::{Arrangement, Saved};
pub use dat::{Checksums, Dat, DatMatch, Part};
#[doc(hidden)]
pub use dev::benchmarking;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub use dev::fuzzing;
pub use source::Source;
pub use ssx::{WordMedium, WordReport};

pub use self::image::collection::images_in;
pub use self::image::report::{Report, ReportForm};
pub use self::image::{Image, open, open_with_password};
