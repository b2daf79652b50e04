//! redumper's `.subcode` file, and the pregaps that it shows.

use super::scrambled::REDUMPER_START;
use crate::Result;
use crate::optical::model::address::to_bcd;
use crate::optical::{Lba, QContent, SUBCHANNEL_SIZE, Span, Subchannel, SubchannelForm};
use crate::source::Source;

/// After ten seconds without a position, the subchannel is taken to be blank.
const MAX_SILENT_FRAMES: u32 = 750;
/// A drive that delivers the subchannel early or late is off by less than this.
const MAX_SLIP: u32 = 10;

/// The subchannel of every address that a drive can reach.
pub(super) struct Subcode(pub Source);

impl Subcode {
    /// The length of the pregap of track `number`, if the Q frames tell.
    /// `before` runs from index 1 of the track before it to its own.
    pub fn pregap(&self, number: u8, before: Span) -> Result<Option<u32>> {
        // The earliest frame so far that belongs to the track, and how far ahead of its record it places itself.
        let mut first = before.end;
        let mut slip = 0;
        let mut silent = 0;
        for record in (Span { end: before.end + MAX_SLIP, ..before }).iter().rev() {
            let frame = self.at(record)?.q();
            match frame.content() {
                QContent::Position { track, index, absolute, .. }
                    if frame.crc_holds() && (absolute.lba() - record).unsigned_abs() < MAX_SLIP =>
                {
                    let lba = absolute.lba();
                    if track < number {
                        let start = self.start_in(Span { start: lba + 1, end: first }, number, slip)?;
                        return Ok(Some(Span { start, end: before.end }.len()));
                    }
                    if track == number && index == 0 {
                        first = first.min(lba);
                    }
                    slip = lba - record;
                    silent = 0;
                }
                _ if silent == MAX_SILENT_FRAMES => break,
                _ => silent += 1,
            }
        }
        Ok(None)
    }

    /// Where the pregap starts, if catalogue numbers, ISRCs or read errors hide the positions in `doubtful`.
    fn start_in(&self, doubtful: Span, number: u8, slip: i32) -> Result<Lba> {
        for lba in doubtful.iter() {
            let record = Lba(lba.0 - slip);
            let subchannel = self.at(record)?;
            let frame = subchannel.q();
            let names_pregap = frame.adr() == 1 && frame.0[1..3] == [to_bcd(number), 0];
            // Channel P marks a pause one sector late.
            let starts_pause = !is_pause(&subchannel) && is_pause(&self.at(record + 1)?);
            if names_pregap || starts_pause {
                return Ok(lba);
            }
        }
        Ok(doubtful.end)
    }

    /// Blank where the file has no record.
    fn at(&self, lba: Lba) -> Result<Subchannel> {
        let offset = u64::try_from(lba - REDUMPER_START).map_or(u64::MAX, |record| record * SUBCHANNEL_SIZE as u64);
        let mut record = self.0.peek(offset, SUBCHANNEL_SIZE)?;
        record.resize(SUBCHANNEL_SIZE, 0);
        Ok(SubchannelForm::Interleaved.decode(&record))
    }
}

/// Whether most bits of channel P are set.
fn is_pause(subchannel: &Subchannel) -> bool {
    let p = &subchannel.0[..SUBCHANNEL_SIZE / 8];
    p.iter().map(|byte| byte.count_ones() as usize).sum::<usize>() > SUBCHANNEL_SIZE / 2
}
