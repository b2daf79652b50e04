//! A disc as logical bytes: 2048 of user data for each sector from LBA 0 on.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{BLOCK_SIZE, Check, Checks, Disc, Lba, Sector, SectorType, Span, TextField, TrackMode, repair};
use crate::present::text::listed;
use crate::volume::{Album, Contents, Depth, Device, Health, Piece, ReadMode, SectorPlace};
use crate::{Progress, Result};

const BLOCK: u64 = BLOCK_SIZE as u64;
/// A repair that fails is slow, and a volume can point at any number of bad sectors.
const MAX_FAILED_REPAIRS: u32 = 32;
/// The failures after which user data cannot be trusted.
const SPOILING: Checks = Checks::of(&[Check::Missing, Check::Fill, Check::Edc, Check::C2]);

/// The logical bytes of these sectors. Those before LBA 0 have none.
pub(crate) fn bytes_of(span: Span) -> Range<u64> {
    position_of(span.start)..position_of(span.end)
}

/// The sectors that hold some of `bytes`.
pub(crate) fn span_of(bytes: &Range<u64>) -> Span {
    Span { start: lba_at(bytes.start), end: lba_at(bytes.end.next_multiple_of(BLOCK)) }
}

pub(crate) fn position_of(lba: Lba) -> u64 {
    u64::try_from(lba.0).unwrap_or(0) * BLOCK
}

pub(crate) fn lba_at(position: u64) -> Lba {
    Lba((position / BLOCK).try_into().unwrap_or(i32::MAX))
}

impl Disc {
    /// The volumes and what is in them. The first call reads them.
    pub(crate) fn contents(&self, progress: &Progress) -> Result<Arc<Contents>> {
        self.contents.get_or_read(|| Ok(DiscDevice::new(self)), progress)
    }

    /// The roots of the volumes and the system, which take a few sectors to read. They are not kept.
    pub(crate) fn glance(&self, progress: &Progress) -> Result<Contents> {
        Contents::read(DiscDevice::new(self), Depth::Root, progress)
    }
}

pub(crate) struct DiscDevice {
    disc: Disc,
    failed_repairs: AtomicU32,
}

impl DiscDevice {
    pub fn new(disc: &Disc) -> Self {
        Self { disc: disc.clone(), failed_repairs: AtomicU32::new(0) }
    }

    /// A scratch in a folder would hide files, so it is mended where the parity allows.
    fn mended(&self, sector: &Sector) -> Option<Sector> {
        if !sector.failures().has(Check::Edc) || self.failed_repairs.load(Relaxed) >= MAX_FAILED_REPAIRS {
            return None;
        }
        let mended = repair::mended(sector);
        if mended.is_none() {
            self.failed_repairs.fetch_add(1, Relaxed);
        }
        mended
    }
}

impl Device for DiscDevice {
    fn path(&self) -> &Path {
        self.disc.path()
    }

    fn inputs(&self) -> &[PathBuf] {
        self.disc.files()
    }

    fn len(&self) -> u64 {
        position_of(self.disc.span().end)
    }

    /// A volume may begin with any data track, and run to the end of its session.
    fn volume_places(&self) -> Vec<Range<u64>> {
        let mut places = Vec::new();
        for session in self.disc.sessions() {
            for track in session.tracks().iter().filter(|track| track.mode() != TrackMode::Audio) {
                places.push(position_of(track.start())..position_of(session.span().end));
            }
        }
        places
    }

    fn visit(&self, bytes: Range<u64>, mode: ReadMode, each: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        for sector in self.disc.sectors(span_of(&bytes)) {
            let mut sector = sector?;
            let mut health = health_of(&sector);
            if mode == ReadMode::Mended
                && health == Health::Damaged
                && let Some(mended) = self.mended(&sector)
            {
                sector = mended;
                health = Health::Reconstructed;
            }
            let mut piece = Piece::cut(position_of(sector.lba()), sector.logical_block(), health, &bytes);
            if mode == ReadMode::WholeSector {
                piece.data = sector.main();
            }
            each(piece)?;
        }
        Ok(())
    }

    fn covers(&self, bytes: Range<u64>) -> bool {
        let span = span_of(&bytes);
        !span.is_empty() && self.disc.pieces(span).map(|piece| piece.span.len()).sum::<u32>() == span.len()
    }

    /// The sectors decide, since many discs lack the XA attributes that should tell.
    fn needs_whole_sectors(&self, bytes: Range<u64>) -> bool {
        self.disc.pieces(span_of(&bytes)).any(|piece| match piece.track.mode() {
            TrackMode::Audio => true,
            TrackMode::Mode1 => false,
            _ => self.disc.sectors(piece.span).flatten().any(|sector| is_surely_form_2(&sector)),
        })
    }

    fn audio(&self) -> Vec<Range<u64>> {
        let tracks = self.disc.tracks().filter(|track| track.mode() == TrackMode::Audio);
        tracks.map(|track| bytes_of(track.span())).collect()
    }

    fn album(&self) -> Option<Album> {
        let session = self.disc.sessions().first()?;
        let is_audio =
            !session.tracks().is_empty() && session.tracks().iter().all(|track| track.mode() == TrackMode::Audio);
        let text = |field| session.languages().first()?.fields.get(&field).cloned();
        let catalog = session.catalog().map(Into::into);
        is_audio.then(|| Album { title: text(TextField::Title), performer: text(TextField::Performer), catalog })
    }

    fn sector_at(&self, position: u64) -> Option<SectorPlace> {
        let lba = lba_at(position);
        Some(SectorPlace { lba: lba.0.unsigned_abs().into(), address: lba.to_string() })
    }

    fn address_heading(&self) -> &'static str {
        "LBA"
    }

    fn sectors_in_words(&self, ranges: &[Range<u64>], most: usize) -> String {
        format!("LBA {}", listed(ranges.iter().map(span_of), most))
    }
}

fn health_of(sector: &Sector) -> Health {
    let outcome = sector.outcome();
    if sector.is_missing() {
        Health::Missing
    } else if !outcome.failed.common(SPOILING).is_empty() {
        Health::Damaged
    } else if outcome.checked.has(Check::Edc) {
        Health::Sound
    } else {
        Health::Unchecked
    }
}

/// A damaged subheader must not turn a plain file into a raw one.
fn is_surely_form_2(sector: &Sector) -> bool {
    let is_in_doubt = sector.failures().has(Check::Subheader) || sector.failures().has(Check::Edc);
    sector.sector_type() == SectorType::Mode2Form2 && !sector.stored_range.is_empty() && !is_in_doubt
}
