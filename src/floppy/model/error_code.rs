//! The codes in the error table of a D64, D71 or D81. From 2 to 11, the drive's error number is the code plus 18.

use crate::floppy::Status;

pub(crate) const SOUND: u8 = 1;
/// The track has syncs, and no header of this sector follows any.
pub(crate) const NO_HEADER: u8 = 2;
pub(crate) const NO_SYNC: u8 = 3;
const NO_DATA: u8 = 4;
const BAD_DATA: u8 = 5;
const BAD_HEADER: u8 = 9;
/// A sound header with another disk's ID.
pub(crate) const WRONG_DISK_ID: u8 = 11;
const NOT_READY: u8 = 15;

pub(crate) fn status_of(code: u8) -> Status {
    match code {
        0 | SOUND => Status::Good,
        NO_HEADER | NO_SYNC | NOT_READY => Status::Missing,
        NO_DATA => Status::NoData,
        BAD_HEADER | WRONG_DISK_ID => Status::BadHeader,
        _ => Status::BadData,
    }
}

pub(crate) fn of_status(status: Status) -> u8 {
    match status {
        Status::Good | Status::Unwritten => SOUND,
        Status::Missing => NO_HEADER,
        Status::NoData => NO_DATA,
        Status::BadData => BAD_DATA,
        Status::BadHeader => BAD_HEADER,
    }
}
