//! A fat track, as Electronic Arts wrote it on tracks 34 and 35, and XEMAG on 35 and 36.

use crate::floppy::protection::{Scheme, wide};

pub(super) const SCHEME: Scheme =
    Scheme { id: "fat-track", name: "Fat track", find: |disk| wide::find_up_to(disk, MAX_TRACK) };

const MAX_TRACK: f64 = 37.0;
