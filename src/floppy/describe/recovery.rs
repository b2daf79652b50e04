//! What the second decoder made of a sector, in words.

use crate::floppy::decode::{ProbableReading, Sector};
use crate::present::text::{counted, listed};

/// The probable readings whose likelihood is named.
const MAX_LISTED: usize = 3;

impl Sector {
    /// `None` unless it is reconstructed.
    pub(crate) fn reconstruction_in_words(&self) -> Option<String> {
        let recovery = self.recovery.as_ref().filter(|_| self.is_good())?;
        let reading = recovery.readings.first()?;
        let mut words = format!("worked out from {}", counted(recovery.revolutions, "revolution"));
        for (count, verb) in [(reading.cells.dropped, "dropped"), (reading.cells.added, "added")] {
            if count > 0 {
                words += &format!(", {} {verb}", counted(count, "transition"));
            }
        }
        Some(format!(
            "{words}; the reading has {} of the likelihood, and passes the checksum",
            reading.share_in_words()
        ))
    }

    /// `None` if there are none.
    pub(crate) fn probable_readings_in_words(&self) -> Option<String> {
        let readings = self.probable_readings();
        let shares = listed(readings.iter().map(ProbableReading::share_in_words), MAX_LISTED);
        (!readings.is_empty()).then(|| format!("{}, with {shares} of the likelihood", readings.len()))
    }
}

impl ProbableReading {
    /// Never rounded to all or to nothing.
    pub(crate) fn share_in_words(&self) -> String {
        match self.share * 100.0 {
            percent @ ..1.0 => format!("{percent:.2}%"),
            percent => format!("{:.0}%", percent.min(99.0)),
        }
    }
}
