//! What a driver reads through: a device, and an allowance of work that keeps a hostile volume cheap.

use super::entry::Extent;
use super::{Device, Health};
use crate::Progress;

/// Reads made and extents recorded, over all volumes of a medium.
const MAX_STEPS: u64 = 3_000_000;
/// A small medium gets fewer: an entry takes 32 bytes or more, and a few steps under each of its names.
const BYTES_PER_STEP: u64 = 16;
/// Enough for the descriptors of any volume.
const MIN_STEPS: u64 = 20_000;
/// The most that one step reads, which is a disc's sector.
const MAX_STEP_BYTES: u64 = 2048;

/// How much of each volume is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// The root's entries, and those of the folders that tell a system. That takes a few sectors on any medium.
    Root,
    Everything,
}

pub(super) struct Reader<'a> {
    pub device: &'a dyn Device,
    pub depth: Depth,
    progress: &'a Progress,
    steps_left: u64,
}

impl<'a> Reader<'a> {
    pub fn new(device: &'a dyn Device, depth: Depth, progress: &'a Progress) -> Self {
        Self { device, depth, progress, steps_left: (device.len() / BYTES_PER_STEP).clamp(MIN_STEPS, MAX_STEPS) }
    }

    /// Takes one step of the allowance; `None` once it is spent, or the job is cancelled.
    pub fn step(&mut self) -> Option<()> {
        if self.progress.advance(0).is_err() {
            self.steps_left = 0;
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        Some(())
    }

    pub fn is_spent(&self) -> bool {
        self.steps_left == 0
    }

    /// Fills `out`, which is about a sector long, from position `start` on.
    pub fn read(&mut self, start: u64, out: &mut [u8]) -> Health {
        match self.step() {
            Some(()) => self.device.read(start, out),
            None => Health::Missing,
        }
    }

    /// Block `number` of a medium divided into blocks of `N` bytes, unless it is missing.
    pub fn block<const N: usize>(&mut self, number: u64) -> Option<[u8; N]> {
        let mut block = [0; N];
        let health = self.read(number.checked_mul(N as u64)?, &mut block);
        (health != Health::Missing).then_some(block)
    }

    /// Calls `each` with every sector of the extents, in zeros where it is missing. False if any cannot be trusted.
    pub fn each_sector(&mut self, extents: &[Extent], mut each: impl FnMut(&mut Self, &[u8])) -> bool {
        let mut is_sound = true;
        let mut sector = [0; MAX_STEP_BYTES as usize];
        for bytes in extents.iter().filter_map(|extent| extent.bytes()) {
            for start in bytes.clone().step_by(sector.len()) {
                if self.is_spent() || start >= self.device.len() {
                    return false;
                }
                let sector = &mut sector[..MAX_STEP_BYTES.min(bytes.end - start) as usize];
                is_sound &= self.read(start, sector).is_usable();
                each(self, sector);
            }
        }
        is_sound
    }

    /// The first `most` bytes of the extents, ending early at a hole or a missing sector.
    pub fn bytes(&mut self, extents: &[Extent], most: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        for extent in extents {
            let Some(mut position) = extent.start else { break };
            let end = position + extent.len.min((most - bytes.len()) as u64);
            while position < end {
                let len = (MAX_STEP_BYTES - position % MAX_STEP_BYTES).min(end - position);
                let filled = bytes.len();
                bytes.resize(filled + len as usize, 0);
                if self.read(position, &mut bytes[filled..]) == Health::Missing {
                    bytes.truncate(filled);
                    return bytes;
                }
                position += len;
            }
        }
        bytes
    }
}
