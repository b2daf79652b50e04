//! Dates that a volume gives as a count of days.

use crate::volume::Timestamp;

const SECONDS_A_DAY: u64 = 86_400;
/// A higher count is noise.
const MAX_DAYS: u32 = 100_000;

/// So many days and seconds after 1978 began, which is where AmigaDOS and CP/M 3 count from.
pub(super) fn since_1978(days: u32, seconds: u32) -> Option<Timestamp> {
    let is_possible = days <= MAX_DAYS && u64::from(seconds) < SECONDS_A_DAY;
    is_possible.then(|| Timestamp::after_new_year(1978, u64::from(days) * SECONDS_A_DAY + u64::from(seconds)))
}
