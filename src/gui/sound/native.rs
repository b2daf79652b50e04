//! Sound on Windows and macOS, through cpal and the libraries that those systems always have.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use cpal::ErrorKind;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};

use super::queue::Queue;
use super::{Output, SoundError};
use crate::base::lock::locked;
use crate::optical::audio::Sample;
use crate::optical::audio::envelope::SAMPLE_RATE;

const MAX_QUEUED: usize = SAMPLE_RATE as usize * 3 / 10;
const PAUSE: Duration = Duration::from_millis(5);
/// A device that takes nothing for so long is gone.
const MAX_WAIT: Duration = Duration::from_secs(5);
/// For the system to play what it has taken.
const LAST_BUFFER: Duration = Duration::from_millis(100);

struct Device {
    queue: Arc<Mutex<Queue>>,
    failure: Arc<Mutex<Option<cpal::Error>>>,
    _stream: cpal::Stream,
}

pub fn open_default() -> Result<Box<dyn Output>, SoundError> {
    let device = cpal::default_host().default_output_device();
    let device = device.ok_or_else(|| SoundError::NoDevice("the system lists none".into()))?;
    Ok(Box::new(Device::open(&device).map_err(|cause| SoundError::NoDevice(cause.to_string()))?))
}

impl Device {
    /// At the device's own rate: asking macOS for another would change it for every program.
    fn open(device: &cpal::Device) -> Result<Self, cpal::Error> {
        let config = device.default_output_config()?.config();
        let queue = Arc::new(Mutex::new(Queue::new(config.sample_rate, config.channels.into())));
        let failure = Arc::new(Mutex::new(None));
        let source = queue.clone();
        let fill = move |buffer: &mut [f32], _: &cpal::OutputCallbackInfo| locked(&source).fill(buffer);
        let noted = failure.clone();
        let stream = device.build_output_stream(config, fill, move |error| note(error, &noted), Some(MAX_WAIT))?;
        stream.play()?;
        Ok(Self { queue, failure, _stream: stream })
    }

    fn wait_until_at_most(&self, queued: usize) -> Result<(), SoundError> {
        let start = Instant::now();
        while self.queued() > queued {
            if let Some(cause) = locked(&self.failure).take() {
                return Err(SoundError::Stopped(cause.to_string()));
            }
            if start.elapsed() > MAX_WAIT {
                return Err(SoundError::Stopped("the sound device takes no samples".into()));
            }
            std::thread::sleep(PAUSE);
        }
        Ok(())
    }
}

/// Keeps an error, unless the stream goes on after it.
fn note(error: cpal::Error, failure: &Mutex<Option<cpal::Error>>) {
    if !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied) {
        *locked(failure) = Some(error);
    }
}

impl Output for Device {
    fn write(&mut self, samples: &[Sample]) -> Result<(), SoundError> {
        locked(&self.queue).push(samples);
        self.wait_until_at_most(MAX_QUEUED)
    }

    fn queued(&self) -> usize {
        locked(&self.queue).waiting()
    }

    fn drain(&mut self) -> Result<(), SoundError> {
        self.wait_until_at_most(0)?;
        std::thread::sleep(LAST_BUFFER);
        Ok(())
    }
}
