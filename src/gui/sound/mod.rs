//! Playing a disc's samples through the system's sound device.

#[cfg(not(any(windows, target_os = "macos")))]
mod alsa;
#[cfg(any(windows, target_os = "macos"))]
mod native;
#[cfg(any(windows, target_os = "macos", test))]
mod queue;

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Instant;

use egui::{Context, Id};

#[cfg(not(any(windows, target_os = "macos")))]
use self::alsa::open_default;
#[cfg(any(windows, target_os = "macos"))]
use self::native::open_default;
use super::jobs::message_of;
use crate::base::lock::locked;
use crate::optical::Disc;
use crate::optical::audio::envelope::{SAMPLE_RATE, first_sample, sectors_of};
use crate::optical::audio::{SAMPLES_PER_SECTOR, Sample};
use crate::{Error, Progress};

/// The sectors that are read at a time: much less than an output holds, so that it does not run dry meanwhile.
const SECTORS_AT_A_TIME: u32 = 8;

/// Why nothing is heard.
#[derive(Debug, thiserror::Error)]
pub enum SoundError {
    #[error("There is no sound device to play on: {0}")]
    NoDevice(String),
    #[error("Playing stopped: {0}")]
    Stopped(String),
    #[error(transparent)]
    Image(#[from] Error),
}

/// A sound device that takes a CD's samples. Dropping it silences it at once.
pub trait Output {
    /// Waits until there is room for them.
    fn write(&mut self, samples: &[Sample]) -> Result<(), SoundError>;

    /// The samples that were written and are not heard yet.
    fn queued(&self) -> usize;

    /// Waits until all are heard.
    fn drain(&mut self) -> Result<(), SoundError>;
}

type Opener = Arc<dyn Fn() -> Result<Box<dyn Output>, SoundError> + Send + Sync>;

fn opener_id() -> Id {
    Id::unique("sound output")
}

/// Makes a window play on what `open` gives, in place of the system's device.
#[cfg(test)]
pub fn use_output(ctx: &Context, open: impl Fn() -> Result<Box<dyn Output>, SoundError> + Send + Sync + 'static) {
    ctx.data_mut(|data| data.insert_temp::<Opener>(opener_id(), Arc::new(open)));
}

/// Samples on their way to the output. Dropping it stops them.
///
/// It is no `Job`, as those yield to the window and sound must not.
pub struct Playback {
    progress: Progress,
    clock: Arc<Mutex<Clock>>,
    thread: Option<JoinHandle<Result<(), SoundError>>>,
}

/// How far the output had come after the last write.
struct Clock {
    heard: i64,
    written: i64,
    at: Instant,
}

impl Playback {
    /// `samples` lie in one audio track.
    pub fn start(ctx: &Context, disc: Arc<Disc>, samples: Range<i64>) -> Self {
        let open = ctx.data(|data| data.get_temp::<Opener>(opener_id())).unwrap_or_else(|| Arc::new(open_default));
        let progress = Progress::new();
        let clock = Arc::new(Mutex::new(Clock { heard: samples.start, written: samples.start, at: Instant::now() }));
        let feeder = Feeder { disc, samples, progress: progress.clone(), clock: clock.clone() };
        let thread = std::thread::spawn(move || feeder.feed(&mut *open()?));
        Self { progress, clock, thread: Some(thread) }
    }

    /// The sample that is being heard.
    pub fn position(&self) -> i64 {
        let clock = locked(&self.clock);
        let since = clock.at.elapsed().as_secs_f64() * f64::from(SAMPLE_RATE);
        (clock.heard + since as i64).min(clock.written)
    }

    /// The outcome, once.
    pub fn poll(&mut self) -> Option<Result<(), SoundError>> {
        let outcome = self.thread.take_if(|thread| thread.is_finished())?.join();
        Some(outcome.unwrap_or_else(|panic| Err(SoundError::Stopped(message_of(&*panic)))))
    }
}

impl Drop for Playback {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// The thread's side of a [`Playback`].
struct Feeder {
    disc: Arc<Disc>,
    samples: Range<i64>,
    progress: Progress,
    clock: Arc<Mutex<Clock>>,
}

impl Feeder {
    fn feed(&self, output: &mut dyn Output) -> Result<(), SoundError> {
        let mut written = self.samples.start;
        for span in sectors_of(&self.samples).chunks(SECTORS_AT_A_TIME) {
            let mut read = Vec::new();
            self.disc.read_audio(span, &self.progress, |_, sector| read.extend(Sample::all_in(sector.bytes())))?;
            read.truncate((self.samples.end - first_sample(span.start)) as usize);
            for part in read[(written - first_sample(span.start)) as usize..].chunks(SAMPLES_PER_SECTOR) {
                self.progress.advance(0)?;
                output.write(part)?;
                written += part.len() as i64;
                let heard = (written - output.queued() as i64).max(self.samples.start);
                *locked(&self.clock) = Clock { heard, written, at: Instant::now() };
            }
        }
        output.drain()
    }
}
