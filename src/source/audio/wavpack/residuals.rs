//! The entropy code. Three running medians cut the magnitudes into zones; a residual is its zone in unary, its place in
//! the zone, and a sign.

use super::block::Flags;
use super::logarithms::{logarithm, power, words};

/// A median moves by about this share of itself with each residual.
const MEDIAN_INERTIAS: [u32; 3] = [128, 64, 32];
const MEDIAN_FRACTION_BITS: u32 = 4;
/// After this many ones, the rest of their count follows as a number.
const MAX_UNARY: u32 = 16;
const LEVEL_FRACTION_BITS: u32 = 8;
const BITRATE_FRACTION_BITS: u32 = 16;
const LOGARITHM_OF_ONE: i32 = 256;

pub(super) struct Residuals<'a> {
    bits: Bits<'a>,
    channels: [Channel; 2],
    channel_count: usize,
    carry: Carry,
    zeros_left: u32,
    /// Empty in a lossless block.
    hybrid: Flags,
}

/// The lowest bit of a unary count tells of the next residual's zone.
#[derive(Clone, Copy, PartialEq)]
enum Carry {
    Nothing,
    FirstZone,
    LaterZone,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    medians: [u32; 3],
    /// In a hybrid block, a residual is only narrowed down to this.
    allowed_error: u32,
    /// The running mean of the magnitudes' logarithms.
    level: i32,
    bitrate: i32,
    bitrate_step: i32,
}

impl<'a> Residuals<'a> {
    pub fn new(channel_count: usize, medians: &[u8], bitstream: &'a [u8]) -> Self {
        let mut medians = words(medians).map(|word| power(word).cast_unsigned());
        let mut channels = [Channel::default(); 2];
        for channel in &mut channels[..channel_count] {
            channel.medians.fill_with(|| medians.next().unwrap_or(0));
        }
        let bits = Bits { rest: bitstream, buffer: 0, buffered: 0 };
        Self { bits, channels, channel_count, carry: Carry::Nothing, zeros_left: 0, hybrid: Flags::empty() }
    }

    /// Sets up a hybrid block.
    pub fn allow_error(&mut self, flags: Flags, profile: &[u8]) {
        self.hybrid = flags;
        let mut profile = words(profile);
        let mut next = || profile.next().unwrap_or(0);
        let channels = &mut self.channels[..self.channel_count];
        if flags.contains(Flags::HYBRID_BITRATE) {
            for channel in channels.iter_mut() {
                channel.level = power(next());
            }
        }
        for channel in channels.iter_mut() {
            channel.bitrate = next() << BITRATE_FRACTION_BITS;
        }
        for channel in channels {
            channel.bitrate_step = power(next());
        }
    }

    /// `None` if the bits run out or make no sense.
    pub fn next(&mut self, channel: usize) -> Option<i32> {
        if self.is_in_silence()? {
            self.channels[channel].follow_level(0);
            return Some(0);
        }
        let zone = self.read_zone()?;
        if channel == 0 && self.hybrid.contains(Flags::HYBRID) {
            self.update_allowed_errors();
        }
        let channel = &mut self.channels[channel];
        let Zone { start, width } = channel.enter(zone)?;
        let place = match channel.allowed_error {
            0 => self.bits.below(width)?,
            allowed_error => self.bits.roughly_below(width, allowed_error)?,
        };
        let magnitude = start.checked_add(place)?;
        if self.hybrid.contains(Flags::HYBRID_BITRATE) {
            channel.follow_level(logarithm(magnitude));
        }
        Some(if self.bits.take(1)? == 0 { magnitude } else { !magnitude }.cast_signed())
    }

    /// Where both channels are next to silent, runs of zeros are counted.
    fn is_in_silence(&mut self) -> Option<bool> {
        if self.carry != Carry::Nothing || self.channels.iter().any(|channel| channel.medians[0] > 1) {
            return Some(false);
        }
        if self.zeros_left > 0 {
            self.zeros_left -= 1;
            return Some(self.zeros_left > 0);
        }
        self.zeros_left = self.bits.number()?;
        if self.zeros_left > 0 {
            for channel in &mut self.channels {
                channel.medians = [0; 3];
            }
        }
        Some(self.zeros_left > 0)
    }

    fn read_zone(&mut self) -> Option<u32> {
        if self.carry == Carry::FirstZone {
            self.carry = Carry::Nothing;
            return Some(0);
        }
        let mut count = self.bits.ones(MAX_UNARY)?;
        if count == MAX_UNARY {
            count = count.checked_add(self.bits.number()?)?;
        }
        let zone = count / 2 + u32::from(self.carry == Carry::LaterZone);
        self.carry = if count % 2 == 1 { Carry::LaterZone } else { Carry::FirstZone };
        Some(zone)
    }

    fn update_allowed_errors(&mut self) {
        let mut bitrates = self.channels.each_mut().map(Channel::next_bitrate);
        let levels = self.channels.each_ref().map(Channel::rounded_level);
        let follows_level = self.hybrid.contains(Flags::HYBRID_BITRATE);
        if follows_level && self.channel_count == 2 && self.hybrid.contains(Flags::HYBRID_BALANCE) {
            // The first is then the mean of both, and the second a bias towards the right.
            let [mean, bias] = bitrates;
            let balance = ((levels[1] - levels[0] + bias + 1) >> 1).max(-mean).min(mean);
            bitrates = [mean - balance, mean + balance];
        }
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let bitrate = bitrates[index];
            let error = if follows_level { levels[index] - bitrate + LOGARITHM_OF_ONE } else { bitrate };
            channel.allowed_error = power(error.max(0)).cast_unsigned();
        }
    }
}

struct Zone {
    start: u32,
    width: u32,
}

impl Channel {
    /// Raises the medians below a zone, and lowers its own. All zones from the third on are as wide as the third.
    fn enter(&mut self, zone: u32) -> Option<Zone> {
        let mut start = 0_u32;
        let mut width = 0;
        for (index, (median, inertia)) in (0..).zip(self.medians.iter_mut().zip(MEDIAN_INERTIAS)) {
            width = (*median >> MEDIAN_FRACTION_BITS) + 1;
            if index == zone {
                *median -= median.checked_add(inertia - 2)? / inertia * 2;
                return Some(Zone { start, width });
            }
            *median = median.checked_add((*median / inertia + 1) * 5)?;
            start += width;
        }
        let further_zones = zone - MEDIAN_INERTIAS.len() as u32;
        Some(Zone { start: start.checked_add(further_zones.checked_mul(width)?)?, width })
    }

    fn rounded_level(&self) -> i32 {
        self.level.wrapping_add(1 << (LEVEL_FRACTION_BITS - 1)) >> LEVEL_FRACTION_BITS
    }

    fn follow_level(&mut self, logarithm: i32) {
        self.level = self.level.wrapping_add(logarithm - self.rounded_level());
    }

    fn next_bitrate(&mut self) -> i32 {
        self.bitrate = self.bitrate.wrapping_add(self.bitrate_step);
        self.bitrate >> BITRATE_FRACTION_BITS
    }
}

/// The lowest bit of each byte comes first.
struct Bits<'a> {
    rest: &'a [u8],
    buffer: u64,
    buffered: u32,
}

impl Bits<'_> {
    fn refill(&mut self) {
        while self.buffered <= u64::BITS - u8::BITS
            && let Some(byte) = self.rest.split_off_first()
        {
            self.buffer |= u64::from(*byte) << self.buffered;
            self.buffered += u8::BITS;
        }
    }

    fn take(&mut self, count: u32) -> Option<u32> {
        if self.buffered < count {
            self.refill();
        }
        self.buffered = self.buffered.checked_sub(count)?;
        let value = self.buffer & ((1 << count) - 1);
        self.buffer >>= count;
        Some(value as u32)
    }

    /// Up to `most` ones and the zero after them.
    fn ones(&mut self, most: u32) -> Option<u32> {
        if self.buffered <= most {
            self.refill();
        }
        let count = Some(self.buffer.trailing_ones()).filter(|count| *count <= most)?;
        self.take(count + 1)?;
        Some(count)
    }

    /// Its count of bits in unary, then all of them but the highest.
    fn number(&mut self) -> Option<u32> {
        match self.ones(u32::BITS)? {
            0 => Some(0),
            len => Some(1 << (len - 1) | self.take(len - 1)?),
        }
    }

    /// A truncated binary code: the lowest values are a bit shorter.
    fn below(&mut self, limit: u32) -> Option<u32> {
        let Some(short_len) = (limit - 1).checked_ilog2() else { return Some(0) };
        let short_codes = (2 << short_len) - limit;
        let code = self.take(short_len)?;
        Some(if code < short_codes { code } else { 2 * code - short_codes + self.take(1)? })
    }

    /// Each bit halves the range, and the value is the middle of what is left.
    fn roughly_below(&mut self, limit: u32, allowed_error: u32) -> Option<u32> {
        let mut low = 0;
        let mut high = limit - 1;
        loop {
            let middle = (low + high).div_ceil(2);
            if high - low <= allowed_error {
                return Some(middle);
            }
            if self.take(1)? == 1 {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
    }
}
