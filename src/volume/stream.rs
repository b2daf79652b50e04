//! The bytes of a file, as extraction, previews and hashes all get them.

use std::ops::{ControlFlow, Range};

use super::device::overlap;
use super::{Device, Entry, ReadMode, zisofs};
use crate::present::text::printable;
use crate::{Error, Progress, Result};

const ZEROS: [u8; 2048] = [0; 2048];
/// How much is read before the taker is asked again whether it wants more.
const RUN: u64 = 64 << 10;

/// Takes the next bytes of a file, and says whether it wants more.
pub(crate) type Taker<'a> = &'a mut dyn FnMut(&[u8]) -> Result<ControlFlow<()>>;

/// What was noticed while a file was read.
#[derive(Debug, Default)]
pub(crate) struct Streamed {
    pub bytes: u64,
    /// It was read as whole sectors, for the Form 2 sectors or audio in it.
    pub is_raw: bool,
    /// It is packed, and zeros stand for a block that does not unpack.
    pub is_corrupt: bool,
    /// Its bytes on the medium that fail a check.
    pub damaged: Vec<Range<u64>>,
}

impl Entry {
    /// Hands the file's bytes to `take`, in order, and counts them in `progress`.
    pub(crate) fn stream(&self, device: &dyn Device, progress: &Progress, take: Taker) -> Result<Streamed> {
        let is_raw = !self.is_packed && self.ranges().any(|bytes| device.needs_whole_sectors(bytes));
        let mode = if is_raw { ReadMode::WholeSector } else { ReadMode::Stored };
        let mut stored = Stored { entry: self, device, mode, damaged: Vec::new() };
        let mut bytes = 0;
        let mut counting = |next: &[u8]| {
            bytes += next.len() as u64;
            progress.advance(next.len() as u64)?;
            take(next)
        };
        let mut is_corrupt = false;
        if self.is_packed {
            if let Some(packer) = zisofs::unsupported_packer(&mut |range| stored.read(range))? {
                let name = printable(self.name());
                let cause = format!("holds {name} packed by zisofs2 with {packer}; only zlib is supported");
                return Err(Error::refused(device.path(), cause));
            }
            is_corrupt = zisofs::unpack(&mut |range| stored.read(range), self.size, &mut counting)?.is_corrupt;
        } else {
            stored.visit(0..u64::MAX, &mut counting)?;
        }
        Ok(Streamed { bytes, is_raw, is_corrupt, damaged: stored.damaged })
    }
}

/// The bytes in a file's extents.
struct Stored<'a> {
    entry: &'a Entry,
    device: &'a dyn Device,
    mode: ReadMode,
    damaged: Vec<Range<u64>>,
}

impl Stored<'_> {
    /// As much of `wanted` as there is.
    fn read(&mut self, wanted: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.visit(wanted, &mut |next| {
            bytes.extend_from_slice(next);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(bytes)
    }

    /// `wanted` counts from the start of the first extent.
    fn visit(&mut self, wanted: Range<u64>, take: Taker) -> Result<()> {
        let mut offset: u64 = 0;
        for extent in &self.entry.extents {
            let own = offset..offset.saturating_add(extent.len);
            offset = own.end;
            let Some(part) = overlap(&own, &wanted) else { continue };
            let flow = match extent.start {
                Some(start) => {
                    self.visit_sectors(start + (part.start - own.start)..start + (part.end - own.start), take)?
                }
                None => give_zeros(part.end - part.start, take)?,
            };
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn visit_sectors(&mut self, mut bytes: Range<u64>, take: Taker) -> Result<ControlFlow<()>> {
        let mut flow = ControlFlow::Continue(());
        while !bytes.is_empty() && flow.is_continue() {
            let run = bytes.start..bytes.end.min((bytes.start + 1).next_multiple_of(RUN));
            bytes.start = run.end;
            self.device.visit(run, self.mode, &mut |piece| {
                if flow.is_break() {
                    return Ok(());
                }
                flow = take(piece.data)?;
                if !piece.health.is_usable() {
                    append(&mut self.damaged, piece.bytes);
                }
                Ok(())
            })?;
        }
        Ok(flow)
    }
}

pub(super) fn give_zeros(mut left: u64, take: Taker) -> Result<ControlFlow<()>> {
    while left > 0 {
        let len = left.min(ZEROS.len() as u64);
        if take(&ZEROS[..len as usize])?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
        left -= len;
    }
    Ok(ControlFlow::Continue(()))
}

fn append(ranges: &mut Vec<Range<u64>>, next: Range<u64>) {
    match ranges.last_mut() {
        Some(last) if last.end == next.start => last.end = next.end,
        _ => ranges.push(next),
    }
}
