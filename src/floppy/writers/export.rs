//! One track as a file: flux timings, bit cells, nibbles or sector data.

use std::fmt::Write as _;

use crate::base::output::OutputFile;
use crate::floppy::decode::Sector;
use crate::floppy::decode::view::CellSource;
use crate::floppy::decode::view::TrackView;
use crate::floppy::encodings::Framer;
use crate::floppy::model::sector::padded;
use crate::floppy::{Disk, Status, TrackNumber};
use crate::{Destination, Error, Progress, Result};

/// What to write of a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrackForm {
    /// CSV with a row for each transition: its revolution, its time from the index and its interval.
    Flux,
    /// Text: a 0 or 1 for each cell of a revolution.
    Bits,
    /// Text: a line for each field of a revolution, with its GCR nibbles or MFM words in hex.
    Nibbles,
    /// The best copy of each sector by number, with zeros for one that is missing. With a revolution, a bad sector is
    /// as that revolution read it.
    Sectors,
}

impl TrackForm {
    /// Every form.
    pub const ALL: [Self; 4] = [Self::Flux, Self::Bits, Self::Nibbles, Self::Sectors];

    /// The name for people.
    pub fn title(self) -> &'static str {
        match self {
            Self::Flux => "flux timings",
            Self::Bits => "bit cells",
            Self::Nibbles => "nibbles",
            Self::Sectors => "sector data",
        }
    }

    /// The extension that suits it.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Flux => "csv",
            Self::Bits | Self::Nibbles => "txt",
            Self::Sectors => "bin",
        }
    }
}

const CELLS_IN_A_LINE: usize = 80;

/// How a track is read for an export. What is not set is as the decoder chose it.
#[derive(Clone, Copy, Default)]
pub(crate) struct TrackReading {
    revolution: Option<usize>,
    cell_ns: Option<f64>,
    framer: Option<Framer>,
}

/// A sector as it is exported.
struct Exported {
    number: u8,
    status: Status,
    data: Vec<u8>,
}

impl Exported {
    fn missing(number: u8, size: usize) -> Self {
        Self { number, status: Status::Missing, data: vec![0; size] }
    }

    /// The best copy, or of a bad sector what `revolution` read.
    fn of(sector: &Sector, size: usize, revolution: Option<usize>) -> Self {
        let number = sector.stored.id.number;
        let Some((readings, revolution)) = sector.readings.as_ref().zip(revolution) else {
            return Self { number, status: sector.status(), data: sector.stored.sized(size) };
        };
        let Some(placed) = readings.all.iter().find(|placed| placed.revolution == revolution) else {
            return Self::missing(number, size);
        };
        let bytes = placed.reading.data.as_ref().map(|data| &data.bytes[..]).unwrap_or_default();
        Self { number, status: placed.status(), data: padded(bytes, size) }
    }
}

impl Disk {
    /// Writes a track, and returns its sectors that are not sound. Without a head, it is that of the first side that
    /// has one. Without a revolution, counted from 0, flux is of all and cells are of the best.
    pub fn export_track(
        &self,
        (number, head): (TrackNumber, Option<u8>),
        revolution: Option<usize>,
        form: TrackForm,
        destination: &Destination,
    ) -> Result<Vec<(u8, Status)>> {
        self.write_track(self.find_track(number, head)?, revolution, None, None, form, destination)
    }

    /// As [`export_track`](Self::export_track). With `cell_ns`, cells are read at that cell time, and
    /// with `framer` it cuts the nibbles.
    pub(crate) fn write_track(
        &self,
        track: usize,
        revolution: Option<usize>,
        cell_ns: Option<f64>,
        framer: Option<Framer>,
        form: TrackForm,
        destination: &Destination,
    ) -> Result<Vec<(u8, Status)>> {
        let decoded = self.decoded(track);
        let refuse = |cause: String| Err(Error::refused(self.path(), format!("{} {cause}", self.track_name(track))));
        if revolution.is_some_and(|revolution| revolution >= decoded.revolutions.len()) {
            return refuse(format!(
                "has only {}",
                crate::present::text::counted(decoded.revolutions.len(), "revolution")
            ));
        }
        if decoded.encoding.is_none() && form == TrackForm::Sectors {
            return refuse("is in no known encoding; export its flux, its bit cells or its nibbles".to_owned());
        }
        let reading = TrackReading { revolution, cell_ns, framer };
        destination.write(&self.provenance().files, |file| self.put_track(track, reading, form, file))
    }

    /// Fills `file`, and returns the track's sectors that are not sound.
    pub(crate) fn put_track(
        &self,
        track: usize,
        reading: TrackReading,
        form: TrackForm,
        file: &mut OutputFile,
    ) -> Result<Vec<(u8, Status)>> {
        let TrackReading { revolution, cell_ns, framer } = reading;
        let decoded = self.decoded(track);
        let view = |revolution| self.framed_view(track, revolution, cell_ns, framer, CellSource::Read);
        let chosen = || view(revolution.unwrap_or_else(|| decoded.best_revolution()));
        let sectors = self.track_sectors(track, revolution)?;
        match form {
            TrackForm::Flux => {
                file.put(b"revolution,time_ns,interval_ns\n")?;
                for revolution in revolution.map_or(0..decoded.revolutions.len(), |only| only..only + 1) {
                    file.put(flux_rows(&view(revolution)).as_bytes())?;
                }
            }
            TrackForm::Bits => file.put(&cell_lines(&chosen()))?,
            TrackForm::Nibbles => file.put(field_lines(&chosen(), framer).as_bytes())?,
            TrackForm::Sectors => sectors.iter().try_for_each(|sector| file.put(&sector.data))?,
        }
        let unsound = sectors.iter().filter(|sector| !sector.status.is_sound());
        Ok(unsound.map(|sector| (sector.number, sector.status)).collect())
    }

    /// By number: those that the format has there, or else those that were found.
    fn track_sectors(&self, track: usize, revolution: Option<usize>) -> Result<Vec<Exported>> {
        if let Some(row) = self.layout(&Progress::new())?.row_of(track).filter(|row| row.echo_of.is_none()) {
            let mut sectors = Vec::new();
            for slot in &row.slots {
                sectors.push(match self.sector_of(slot) {
                    Some(sector) => Exported::of(sector, slot.size, revolution),
                    None => Exported::missing(slot.number, slot.size),
                });
            }
            return Ok(sectors);
        }
        let decoded = self.decoded(track);
        let best =
            (0..=u8::MAX).filter_map(|number| decoded.sector_numbered(number)).map(|index| &decoded.sectors[index]);
        Ok(best.map(|sector| Exported::of(sector, sector.size(), revolution)).collect())
    }
}

fn flux_rows(view: &TrackView) -> String {
    let mut rows = String::new();
    for at in view.transitions_during(1.0..view.duration_ns + 1.0) {
        let ns = view.transitions[at];
        let before = at.checked_sub(1).map_or(0.0, |before| view.transitions[before]);
        let _ = writeln!(rows, "{},{ns:.0},{:.0}", view.revolution + 1, ns - before);
    }
    rows
}

fn cell_lines(view: &TrackView) -> Vec<u8> {
    let digits: Vec<_> =
        view.cells_during(1.0..view.duration_ns - 1.0).map(|cell| b'0' + u8::from(view.bits.get(cell))).collect();
    digits.chunks(CELLS_IN_A_LINE).flat_map(|line| line.iter().chain(b"\n")).copied().collect()
}

/// Skipped cells are told where they may matter: on a track without sectors, and under a `chosen` framer.
fn field_lines(view: &TrackView, chosen: Option<Framer>) -> String {
    let tells_skipped = chosen.is_some() || view.encoding.is_none();
    let mut lines = String::new();
    for field in &view.fields {
        let _ = write!(lines, "{:>10.1} us  {:16}", view.edges[field.cells.start] / 1000.0, field.kind.name());
        for index in field.symbols.clone() {
            let symbol = &view.symbols[index];
            let _ = write!(lines, " {}{}", symbol.spelled(), if symbol.valid { "" } else { "?" });
            let skipped = view.skipped_after(index);
            if tells_skipped && skipped > 0 {
                let _ = write!(lines, "+{skipped}");
            }
        }
        lines.push('\n');
    }
    lines
}
