//! The terminal: results on standard output; progress, warnings and errors on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::password;
use crate::image::open_asking;
use crate::present::palette::Ink;
use crate::present::text::printable;
use crate::source::FolderCache;
use crate::{Class, Error, Image, Password, Progress, Result};

const BAR_STEPS: f32 = 1000.0;
/// Work that ends sooner shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(150);
const BAR_REFRESH: Duration = Duration::from_millis(80);

pub(super) struct Console {
    pub progress: Progress,
    bar: Arc<ProgressBar>,
    password: password::PasswordFlag,
}

impl Console {
    pub fn new(password: password::PasswordFlag) -> Self {
        Self { progress: Progress::new(), bar: Arc::new(ProgressBar::no_length()), password }
    }

    /// Shows the progress, if standard error is a terminal.
    pub fn show_progress(&self) {
        if io::stderr().is_terminal() {
            let bar = Arc::downgrade(&self.bar);
            let progress = self.progress.clone();
            std::thread::spawn(move || follow(&bar, &progress));
        }
    }

    /// Opens an image, and warns of each guess that it took.
    pub fn open(&self, path: &Path) -> Result<Image> {
        let image = open_asking(&FolderCache::default(), path, &self.progress, |refusal| self.password(refusal))?;
        for warning in image.warnings() {
            self.warn(path, warning);
        }
        Ok(image)
    }

    /// The password to try after `refusal`, for which the user may be asked.
    pub fn password(&self, refusal: &Error) -> Option<Password> {
        self.bar.suspend(|| self.password.answer(refusal))
    }

    /// Prints `text` as it is; whoever calls has made what came from an image printable.
    pub fn print(&self, text: impl Display) -> Result<()> {
        self.to_output(|out| write!(out, "{text}"))
    }

    pub fn print_json(&self, value: &impl Serialize) -> Result<()> {
        self.to_output(|out| {
            serde_json::to_writer(&mut *out, value)?;
            writeln!(out)
        })
    }

    /// Names a file that was written.
    pub fn wrote(&self, path: &Path, what: impl Display) -> Result<()> {
        self.print(format_args!("Wrote {}: {what}\n", printable(&path.to_string_lossy())))
    }

    pub fn warn(&self, path: &Path, warning: impl Display) {
        self.to_error("warning", Class::Note, &format!("{}: {warning}", path.display()));
    }

    pub fn fail(&self, error: &Error) {
        let advice = match error {
            Error::OutputExists(_) => "; pass --force to replace it".to_owned(),
            Error::PasswordNeeded(_) => format!("; set {} or pass --password", password::VARIABLE),
            _ => String::new(),
        };
        self.to_error("error", Class::Damage, &format!("{error}{advice}"));
    }

    fn to_output(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let written = self.bar.suspend(|| {
            let mut out = BufWriter::new(anstream::stdout().lock());
            write(&mut out).and_then(|()| out.flush())
        });
        match written {
            // The reader has seen enough; the exit status still tells the outcome.
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::write(Path::new("standard output"), cause))
            }
            _ => Ok(()),
        }
    }

    fn to_error(&self, label: &str, class: Class, message: &str) {
        let style = style_of(Ink::Finding(class)).bold();
        // There is nowhere left to report a failure of this.
        let _ = self.bar.suspend(|| writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", printable(message)));
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn follow(bar: &Weak<ProgressBar>, progress: &Progress) {
    std::thread::sleep(BAR_DELAY);
    let styles = ["{spinner} {msg}", "{msg} {wide_bar} {percent:>3}%"].map(ProgressStyle::with_template);
    let [Ok(waiting), Ok(counting)] = styles else { return };
    while let Some(bar) = bar.upgrade().filter(|bar| !bar.is_finished()) {
        let fraction = progress.fraction();
        bar.set_style(if fraction.is_some() { &counting } else { &waiting }.clone());
        bar.update(|state| {
            state.set_len(BAR_STEPS as u64);
            state.set_pos((fraction.unwrap_or(0.0) * BAR_STEPS) as u64);
        });
        bar.set_message(printable(&progress.stage()).into_owned());
        bar.tick();
        drop(bar);
        std::thread::sleep(BAR_REFRESH);
    }
}

/// The terminal's own colours, which suit its background, nearest to ours.
pub(super) fn style_of(ink: Ink) -> Style {
    let color = match ink {
        Ink::Finding(Class::Damage) => AnsiColor::Red,
        Ink::Finding(Class::Protection) => AnsiColor::Magenta,
        Ink::Finding(Class::Note) | Ink::Subchannel => AnsiColor::Yellow,
        Ink::Sync | Ink::Filler | Ink::Absent | Ink::Unchecked => AnsiColor::BrightBlack,
        Ink::Header | Ink::Accent => AnsiColor::BrightBlue,
        Ink::Subheader => AnsiColor::BrightMagenta,
        Ink::Checksum | Ink::Passed => AnsiColor::Green,
        Ink::ParityP => AnsiColor::Cyan,
        Ink::ParityQ => AnsiColor::Blue,
        Ink::Data | Ink::Text | Ink::Ground => return Style::new(),
    };
    color.on_default()
}
