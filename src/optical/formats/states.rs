//! redumper's `.state` file, which says how the reading of each sample of a CD, or each sector of a DVD, went.

use memchr::memchr;

use super::volume;
use crate::optical::{BLOCK_SIZE, C2_SIZE, Disc, Fragment, Stream};
use crate::present::text;
use crate::source::{Backing, Opening, Source};
use crate::{Place, Result};

/// The state of what the drive refused or was never asked for. The dump has zeros there.
const UNREAD: u8 = 0;
/// The states below this are "not read" and "C2 error".
const FIRST_GOOD_STATE: u8 = 2;
const LAST_STATE: u8 = 4;
const SAMPLE_SIZE: u64 = 4;
/// The sectors before LBA 0 that have a state: none beside a plain ISO, else those of a raw DVD or Blu-ray dump.
const LEAD_INS: [u64; 3] = [0, 0x3_0000, 0x10_0000];
/// A raw dump goes on into the lead-out, and an ISO may be trimmed to its volume.
const MAX_STATES_AFTER_END: u64 = 0x2_0000;
const STATES_AT_A_TIME: usize = 1 << 20;

/// Gives sectors of a `.scram` their C2 flags, and makes those with an unread sample missing.
pub(super) fn with_sample_states(mut fragment: Fragment, states: &Source) -> Fragment {
    let Some(main) = fragment.main() else { return fragment };
    let flags = SampleFlags { states: states.clone(), first: main.offset / SAMPLE_SIZE };
    fragment.c2 = Some(Stream::new(Source::new(states.path(), flags), 0, C2_SIZE as u32));
    refuse_unread(&mut fragment, states, 0, SAMPLE_SIZE);
    fragment
}

/// Makes the unread sectors of an ISO missing.
pub(super) fn attach_sector_states(disc: &mut Disc, states: &Source, opening: &Opening) -> Result<()> {
    let main = volume::only_block_track(disc).and_then(|track| track.fragments.last()?.main());
    let Some(main) = main.filter(|main| main.offset == 0 && main.stride as usize == BLOCK_SIZE) else { return Ok(()) };
    let sectors = main.source.len() / BLOCK_SIZE as u64;
    let fits = |first: &u64| states.len().checked_sub(first + sectors).is_some_and(|rest| rest < MAX_STATES_AFTER_END);
    let first = LEAD_INS.into_iter().find(fits);
    let unread = first.map(|first| count_unread(states, first, sectors)).transpose()?.flatten();
    // Emulators give their saved games the same extension.
    let Some((first, unread)) = first.zip(unread) else {
        opening.warn(format!("{} is left out: it does not hold a state for each sector", states.name()));
        return Ok(());
    };
    opening.log(format!("{} has {}", states.name(), text::counted(unread, "unread sector")));
    // A whole dump is left as it is, so that verifying it need not read it.
    if unread > 0
        && let Some(fragment) = disc.sessions[0].tracks[0].fragments.last_mut()
    {
        refuse_unread(fragment, states, first, BLOCK_SIZE as u64);
    }
    Ok(())
}

/// `None` if some of the bytes are no states.
fn count_unread(states: &Source, first: u64, count: u64) -> Result<Option<u64>> {
    let mut unread = 0;
    for done in (0..count).step_by(STATES_AT_A_TIME) {
        let some = states.read_vec(first + done, (count - done).min(STATES_AT_A_TIME as u64) as usize)?;
        if some.iter().max().is_some_and(|highest| *highest > LAST_STATE) {
            return Ok(None);
        }
        unread += memchr::memchr_iter(UNREAD, &some).count() as u64;
    }
    Ok(Some(unread))
}

fn refuse_unread(fragment: &mut Fragment, states: &Source, first: u64, unit: u64) {
    if let Some(main) = &mut fragment.main {
        let dump = main.stream.source.clone();
        main.stream.source =
            Source::new(dump.path().to_owned(), ReadParts { dump, states: states.clone(), first, unit });
        main.has_states = true;
    }
}

/// A dump that fails to give the bytes that were never read, as a decoder fails on a broken block.
struct ReadParts {
    dump: Source,
    states: Source,
    /// The state of the dump's first byte.
    first: u64,
    /// The bytes that share a state.
    unit: u64,
}

impl Backing for ReadParts {
    fn len(&self) -> u64 {
        self.dump.len()
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let skipped = offset / self.unit;
        let count = (offset + len as u64).div_ceil(self.unit) - skipped;
        if memchr(UNREAD, self.states.read(self.first + skipped, count as usize, scratch)?).is_some() {
            return Err(self.dump.malformed(Place::File, "holds bytes that were never read from the disc"));
        }
        self.dump.read(offset, len, scratch)
    }

    fn check_intact(&self) -> Result<()> {
        self.states.check_intact()?;
        self.dump.check_intact()
    }

    fn decodes(&self) -> bool {
        true
    }

    fn release(&self, offset: u64, len: usize) {
        self.dump.release(offset, len);
    }
}

/// The state of each sample, as C2 flags: a bit for each of the sample's four bytes.
struct SampleFlags {
    states: Source,
    first: u64,
}

impl Backing for SampleFlags {
    fn len(&self) -> u64 {
        self.states.len().saturating_sub(self.first) / 2
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let flags = |state: u8| if state < FIRST_GOOD_STATE { 15 } else { 0 };
        let mut unpacked = Vec::new();
        let pairs = self.states.read(self.first + 2 * offset, 2 * len, &mut unpacked)?.as_chunks().0;
        scratch.clear();
        scratch.extend(pairs.iter().map(|[first, second]| flags(*first) << 4 | flags(*second)));
        Ok(scratch)
    }

    fn check_intact(&self) -> Result<()> {
        self.states.check_intact()
    }
}
