//! A wide track, as Electronic Arts wrote it.

use crate::floppy::protection::{Scheme, wide};

pub(super) const SCHEME: Scheme =
    Scheme { id: "wide-track", name: "Wide track", find: |disk| wide::find_up_to(disk, MAX_TRACK) };

const MAX_TRACK: f64 = 35.0;
