//! Changing a sector, which [`Disc::with_sector`](crate::optical::Disc::with_sector) then puts back.

use std::ops::Range;

use super::{EditError, Result};
use crate::optical::model::sector::{encode, generate};
use crate::optical::{Lba, Parts, QFrame, RAW_SIZE, Sector, SectorType, Subchannel, TrackMode};

/// Every size in which a CD sector can be stored, from the smallest.
const STORED_SIZES: [u16; 9] = [2048, 2052, 2056, 2324, 2328, 2332, 2336, 2340, 2352];
const CHANNELS: [(Parts, Range<usize>); 4] =
    [(Parts::SUB_P, 0..12), (Parts::SUB_Q, 12..24), (Parts::SUB_RW, 24..96), (Parts::SUBCHANNEL, 0..96)];

impl Sector {
    /// A sound sector around `data`, with its whole main channel stored and no subchannel.
    pub fn new(sector_type: SectorType, lba: Lba, data: &[u8]) -> Result<Self> {
        check_length(&sector_type.range(Parts::DATA).unwrap_or_default(), data)?;
        let mode = match sector_type {
            SectorType::Block => return Ok(Self::block(lba, data)),
            SectorType::Audio => TrackMode::Audio,
            SectorType::Mode0 | SectorType::Mode1 => TrackMode::Mode1,
            SectorType::Mode2Formless => TrackMode::Mode2Formless,
            SectorType::Mode2Form1 | SectorType::Mode2Form2 => TrackMode::Mode2,
        };
        Ok(Self::complete(lba, mode, encode(sector_type, lba, data), 0..RAW_SIZE))
    }

    /// Sets a single part, [`Parts::MAIN`] or [`Parts::SUBCHANNEL`], with its bytes as [`select`](Self::select) gives them.
    ///
    /// The part counts as stored from now on. Other stored parts stay as they are, so a stored checksum fails until
    /// it is [recomputed](Self::recompute); generated ones follow the change. As a main channel is stored in one
    /// piece, setting its sync, say, also makes the header between sync and data stored.
    pub fn set_part(&mut self, part: Parts, bytes: &[u8]) -> Result {
        let range = self.place_of(part)?;
        check_length(&range, bytes)?;
        if Parts::SUBCHANNEL.contains(part) {
            self.subchannel.0[range].copy_from_slice(bytes);
            self.stored_subchannel |= if part.contains(Parts::SUB_P) { Parts::SUBCHANNEL } else { part };
            self.missing.remove(Parts::SUBCHANNEL);
        } else {
            self.raw[range.clone()].copy_from_slice(bytes);
            self.store(range);
        }
        Ok(())
    }

    /// Sets one byte, counted through the main channel and on through the subchannel, P to W one after another.
    pub fn set_byte(&mut self, offset: usize, value: u8) -> Result {
        let main = self.sector_type.fields().iter().map(|(part, range)| (*part, range.clone()));
        let len = self.main().len();
        let channels = CHANNELS.map(|(part, range)| (part, len + range.start..len + range.end));
        let found = main.chain(channels).find(|(_, range)| range.contains(&offset));
        let (part, range) =
            found.ok_or(EditError::Position { position: offset, len: self.select(Parts::all()).len() })?;
        self.place_of(part)?;
        let mut bytes = self.select(part);
        bytes[offset - range.start] = value;
        self.set_part(part, &bytes)
    }

    /// Sets the whole subchannel.
    pub fn set_subchannel(&mut self, subchannel: &Subchannel) -> Result {
        self.set_part(Parts::SUBCHANNEL, &subchannel.0)
    }

    /// Computes parts anew from the address and the user data: any of sync, header, EDC and parity, and for
    /// [`Parts::SUB_Q`] the CRC of that frame. A generated part is right already, and stays generated.
    pub fn recompute(&mut self, parts: Parts) -> Result {
        for part in parts.iter() {
            self.place_of(part)?;
        }
        if parts.contains(Parts::SUB_Q) {
            let frame = self.subchannel.q();
            self.subchannel.set_q(QFrame::with_crc(std::array::from_fn(|at| frame.0[at])));
        }
        if parts.intersects(Parts::MAIN) && !self.is_missing() {
            generate(&mut self.raw, self.sector_type, self.lba, parts - Parts::SUBHEADER);
            self.reassemble(self.stored_range.clone());
        }
        Ok(())
    }

    /// Where a part lies in the main channel or in the subchannel.
    fn place_of(&self, part: Parts) -> Result<Range<usize>> {
        let channel = CHANNELS.into_iter().find(|(channel, _)| *channel == part && self.subchannel().is_some());
        let main = if part == Parts::MAIN { Some(0..self.main().len()) } else { self.sector_type.range(part) };
        let missing = EditError::NoPart { sector_type: self.sector_type, part: part.name() };
        main.or(channel.map(|(_, range)| range)).ok_or(missing)
    }

    /// Widens the stored bytes to the smallest record that holds `changed` and the user data.
    fn store(&mut self, changed: Range<usize>) {
        let whole = 0..self.main().len();
        let needed = [changed, self.sector_type.range(Parts::DATA).unwrap_or_default(), self.stored_range.clone()];
        let holds_all = |record: &Range<usize>| {
            needed.iter().all(|part| part.is_empty() || (record.start <= part.start && part.end <= record.end))
        };
        let smallest = STORED_SIZES.into_iter().filter_map(|size| self.mode.stored_range(size)).find(holds_all);
        // Checksums generated over the fill of a lost sector would make it look sound.
        let may_be_partial = self.sector_type != SectorType::Block && !self.is_missing();
        self.missing.remove(Parts::MAIN);
        self.reassemble(smallest.filter(|_| may_be_partial).unwrap_or(whole));
    }

    /// Works out the type and the generated parts as reading the sector from a disc would.
    fn reassemble(&mut self, stored: Range<usize>) {
        if self.sector_type != SectorType::Block {
            let read = Self::complete(self.lba, self.mode, self.raw, stored.clone());
            (self.raw, self.sector_type) = (read.raw, read.sector_type);
        }
        self.stored_range = stored;
    }
}

fn check_length(range: &Range<usize>, bytes: &[u8]) -> Result {
    if range.len() == bytes.len() {
        Ok(())
    } else {
        Err(EditError::PartLength { expected: range.len(), given: bytes.len() })
    }
}
