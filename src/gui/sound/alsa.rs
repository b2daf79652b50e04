//! Sound through ALSA, and so through PipeWire and PulseAudio too. Its library is loaded when something is played, so
//! neither the build nor the start of the program needs it.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::sync::OnceLock;

use libloading::Library;

use super::{Output, SoundError};
use crate::optical::audio::envelope::SAMPLE_RATE;
use crate::optical::audio::{SAMPLE_SIZE, Sample};

const LIBRARY: &str = "libasound.so.2";
const STREAM_PLAYBACK: c_int = 0;
const MODE_BLOCKING: c_int = 0;
const FORMAT_S16_LE: c_int = 2;
const ACCESS_RW_INTERLEAVED: c_int = 3;
const CHANNELS: c_uint = 2;
const MAY_RESAMPLE: c_int = 1;
const RECOVER_SILENTLY: c_int = 1;
const BUFFER_MICROSECONDS: c_uint = 300_000;

/// `snd_pcm_t *`.
type Pcm = *mut c_void;

/// The functions, as `alsa/pcm.h` and `alsa/error.h` declare them.
struct Api {
    open: unsafe extern "C" fn(*mut Pcm, *const c_char, c_int, c_int) -> c_int,
    set_params: unsafe extern "C" fn(Pcm, c_int, c_int, c_uint, c_uint, c_int, c_uint) -> c_int,
    writei: unsafe extern "C" fn(Pcm, *const c_void, c_ulong) -> c_long,
    recover: unsafe extern "C" fn(Pcm, c_int, c_int) -> c_int,
    delay: unsafe extern "C" fn(Pcm, *mut c_long) -> c_int,
    drain: unsafe extern "C" fn(Pcm) -> c_int,
    close: unsafe extern "C" fn(Pcm) -> c_int,
    strerror: unsafe extern "C" fn(c_int) -> *const c_char,
    /// The functions are valid while it is loaded.
    _library: Library,
}

impl Api {
    /// It stays loaded, since ALSA keeps its configuration and plug-ins for the whole process.
    fn get() -> Result<&'static Self, SoundError> {
        static API: OnceLock<Result<Api, libloading::Error>> = OnceLock::new();
        let api = API.get_or_init(Self::load).as_ref();
        api.map_err(|cause| SoundError::NoDevice(format!("ALSA's library could not be loaded ({cause})")))
    }

    fn load() -> Result<Self, libloading::Error> {
        // SAFETY: Loading ALSA has no preconditions, and each field's type is the C declaration of its symbol.
        unsafe {
            let library = Library::new(LIBRARY)?;
            Ok(Self {
                open: *library.get(b"snd_pcm_open")?,
                set_params: *library.get(b"snd_pcm_set_params")?,
                writei: *library.get(b"snd_pcm_writei")?,
                recover: *library.get(b"snd_pcm_recover")?,
                delay: *library.get(b"snd_pcm_delay")?,
                drain: *library.get(b"snd_pcm_drain")?,
                close: *library.get(b"snd_pcm_close")?,
                strerror: *library.get(b"snd_strerror")?,
                _library: library,
            })
        }
    }

    /// A negative `status` in words.
    fn check(&self, status: c_int) -> Result<(), String> {
        if status >= 0 {
            return Ok(());
        }
        // SAFETY: `snd_strerror` gives a terminated string for any number, which is copied at once.
        let cause = unsafe { CStr::from_ptr((self.strerror)(status)) }.to_string_lossy();
        Err(format!("ALSA says “{cause}”"))
    }
}

/// An open device. Its pointer keeps it on one thread.
struct Device {
    api: &'static Api,
    pcm: Pcm,
}

pub fn open_default() -> Result<Box<dyn Output>, SoundError> {
    Ok(Box::new(Device::open(c"default")?))
}

impl Device {
    fn open(name: &CStr) -> Result<Self, SoundError> {
        let api = Api::get()?;
        let mut pcm = std::ptr::null_mut();
        // SAFETY: `pcm` can be written to, and `name` is terminated.
        let status = unsafe { (api.open)(&mut pcm, name.as_ptr(), STREAM_PLAYBACK, MODE_BLOCKING) };
        api.check(status).map_err(SoundError::NoDevice)?;
        let device = Self { api, pcm };
        let access = ACCESS_RW_INTERLEAVED;
        // SAFETY: The device is open.
        let status = unsafe {
            (api.set_params)(pcm, FORMAT_S16_LE, access, CHANNELS, SAMPLE_RATE, MAY_RESAMPLE, BUFFER_MICROSECONDS)
        };
        api.check(status).map_err(SoundError::NoDevice)?;
        Ok(device)
    }
}

impl Output for Device {
    fn write(&mut self, samples: &[Sample]) -> Result<(), SoundError> {
        let values = samples.iter().flat_map(|sample| [sample.left, sample.right]);
        let bytes: Vec<u8> = values.flat_map(i16::to_le_bytes).collect();
        let mut rest = &bytes[..];
        while !rest.is_empty() {
            let count = (rest.len() / SAMPLE_SIZE) as c_ulong;
            // SAFETY: The device is open, and `rest` holds `count` samples in the format that it was given.
            let written = unsafe { (self.api.writei)(self.pcm, rest.as_ptr().cast(), count) };
            if let Ok(written) = usize::try_from(written) {
                rest = &rest[written * SAMPLE_SIZE..];
            } else {
                // SAFETY: The device is open.
                let status = unsafe { (self.api.recover)(self.pcm, written as c_int, RECOVER_SILENTLY) };
                self.api.check(status).map_err(SoundError::Stopped)?;
            }
        }
        Ok(())
    }

    fn queued(&self) -> usize {
        let mut delay = 0;
        // SAFETY: The device is open, and `delay` can be written to.
        let status = unsafe { (self.api.delay)(self.pcm, &mut delay) };
        if status < 0 { 0 } else { usize::try_from(delay).unwrap_or(0) }
    }

    fn drain(&mut self) -> Result<(), SoundError> {
        // SAFETY: The device is open.
        let status = unsafe { (self.api.drain)(self.pcm) };
        self.api.check(status).map_err(SoundError::Stopped)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: The device is open, and is not used again.
        unsafe { (self.api.close)(self.pcm) };
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CString;

    use super::*;

    /// As with a peer, a test is skipped without the library, unless `CI` is set.
    fn is_skipped() -> bool {
        Api::get().is_err() && std::env::var_os("CI").is_none()
    }

    #[test]
    fn the_samples_reach_a_device_as_the_bytes_of_the_disc() {
        if is_skipped() {
            return;
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("heard.wav");
        let mut bytes = vec![0; 200_000];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        let name = CString::new(format!("file:FILE=\"{}\",FORMAT=wav", path.display())).unwrap();
        let mut device = Device::open(&name).unwrap();
        device.write(&Vec::from_iter(Sample::all_in(&bytes))).unwrap();
        device.drain().unwrap();
        drop(device);
        let heard = std::fs::read(path).unwrap();
        let (header, samples) = heard.split_at(44);
        assert!(samples == bytes);
        // PCM in two channels, at 44,100 samples and 176,400 bytes a second, with 4 bytes a sample and 16 bits a value.
        assert_eq!(header[20..36], *b"\x01\0\x02\0\x44\xAC\0\0\x10\xB1\x02\0\x04\0\x10\0");
    }

    #[test]
    fn a_device_that_is_not_there_is_an_error() {
        assert!(matches!(Device::open(c"no-such-device"), Err(SoundError::NoDevice(_))));
    }
}
