//! Opens, verifies and exports disc and floppy images.

mod class;
mod error;
pub mod optical;
mod output;
mod palette;
mod progress;
mod properties;
mod source;
mod text;

pub use class::{Class, Confidence};
pub use error::{Error, Place, Result};
pub use output::{Destination, Existing};
pub use progress::Progress;
pub use source::Source;
