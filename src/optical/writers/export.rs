//! Writing a track or a range of sectors to a file.

use crate::base::output::OutputFile;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Checks, Disc, RAW_SIZE, Sector, SectorType, Span, TrackMode};
use crate::present::text::{counted, listed};
use crate::{Class, Destination, Error, Progress, Result};

/// What to write of each sector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportForm {
    /// The whole main channel: 2352 bytes on a CD.
    Raw,
    /// The user data.
    Data,
    /// Audio, as a WAV file.
    Wav,
    /// 96 bytes of subchannel, P to W one after another.
    Subchannel,
}

/// What an export wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The number of sectors.
    pub sectors: u32,
    /// The damaged ones among them.
    pub damaged: Vec<Span>,
}

impl Exported {
    /// Names the damaged sectors, if there are any.
    pub(crate) fn warning(&self) -> Option<String> {
        damage_in_words(&self.damaged).map(|words| format!("it holds {words}"))
    }
}

/// `None` if there is none.
pub(crate) fn damage_in_words(damaged: &[Span]) -> Option<String> {
    let count: u32 = damaged.iter().map(|span| span.len()).sum();
    (count > 0).then(|| format!("{}: LBA {}", counted(count, "damaged sector"), listed(damaged, 20)))
}

impl Disc {
    /// Why `span` cannot be written in `form`, if it cannot.
    pub(crate) fn export_obstacle(&self, span: Span, form: ExportForm) -> Option<String> {
        let mut tracks = self.tracks().filter(|track| track.span().overlap(span).is_some()).peekable();
        if tracks.peek().is_none() || span.overlap(self.span()) != Some(span) {
            return Some(format!("LBA {span} is not on the disc, which runs {}", self.span()));
        }
        match form {
            ExportForm::Wav => {
                let data = tracks.find(|track| track.mode() != TrackMode::Audio)?;
                Some(format!("track {} holds data, not audio", data.number()))
            }
            ExportForm::Subchannel if !self.medium.has_cd_sectors() => {
                Some(format!("a {} has no subchannel", self.medium.name()))
            }
            _ => None,
        }
    }

    /// Writes the sectors of `span` as they are, faults included, and says which of them are damaged.
    pub fn export(
        &self,
        span: Span,
        form: ExportForm,
        destination: &Destination,
        progress: &Progress,
    ) -> Result<Exported> {
        if let Some(obstacle) = self.export_obstacle(span, form) {
            return Err(Error::refused(self.path(), obstacle));
        }
        let sectors = self.count_sectors(span);
        progress.begin("Exporting", sectors.into());
        destination.write(self.files(), |file| {
            let suspects = self.put_sectors(span, form, file, progress)?;
            Ok(Exported { sectors, damaged: self.damage_among(suspects, progress)? })
        })
    }

    /// The extension that suits a file of `span` in `form`.
    pub(crate) fn export_extension(&self, span: Span, form: ExportForm) -> &'static str {
        let is_audio = self.track_at(span.start).is_some_and(|track| track.mode() == TrackMode::Audio);
        match form {
            ExportForm::Raw => "bin",
            ExportForm::Data if is_audio => "pcm",
            ExportForm::Data => "iso",
            ExportForm::Wav => "wav",
            ExportForm::Subchannel => "sub",
        }
    }

    /// Those of `span` that lie in a track.
    pub(crate) fn count_sectors(&self, span: Span) -> u32 {
        self.pieces(span).map(|piece| piece.span.len()).sum()
    }

    /// Fills `file`, with a step of `progress` for each sector. Gives the sectors that fail a check.
    pub(crate) fn put_sectors(
        &self,
        span: Span,
        form: ExportForm,
        file: &mut OutputFile,
        progress: &Progress,
    ) -> Result<Vec<Span>> {
        if form == ExportForm::Wav {
            file.put(&wav_header(self.count_sectors(span) * RAW_SIZE as u32))?;
        }
        let mut suspects = Vec::new();
        for sector in self.sectors(span) {
            let sector = sector?;
            file.put(form.bytes_of(&sector))?;
            if form.is_harmed(&sector) {
                suspects.push(Span::new(sector.lba(), 1));
            }
            progress.advance(1)?;
        }
        Ok(suspects)
    }

    /// Only the whole disc tells damage from protection, so it is verified when something failed.
    pub(crate) fn damage_among(&self, suspects: Vec<Span>, progress: &Progress) -> Result<Vec<Span>> {
        let suspects = SpanSet::from_iter(suspects);
        if suspects.is_empty() {
            return Ok(Vec::new());
        }
        let report = self.verify(progress)?;
        Ok(suspects.spans().iter().flat_map(|span| report.marked(Class::Damage).within(*span)).collect())
    }
}

impl ExportForm {
    fn bytes_of(self, sector: &Sector) -> &[u8] {
        match self {
            Self::Raw | Self::Wav => sector.main(),
            // A stray Mode 0 sector must not shift the blocks after it.
            Self::Data if sector.sector_type() == SectorType::Mode0 && sector.mode != TrackMode::Mode2Formless => {
                sector.logical_block()
            }
            Self::Data => sector.data(),
            Self::Subchannel => &sector.subchannel.0,
        }
    }

    fn is_harmed(self, sector: &Sector) -> bool {
        match self {
            Self::Subchannel => sector.missing.intersects(crate::optical::Parts::SUBCHANNEL),
            _ => !sector.failures().without(Checks::SUBCHANNEL).is_empty(),
        }
    }
}

/// 44.1 kHz, 16 bits, stereo.
pub(crate) fn wav_header(sample_bytes: u32) -> Vec<u8> {
    const RATE: u32 = 44_100;
    let format =
        [[1_u16, 2].map(u16::to_le_bytes).concat(), [RATE, 4 * RATE].map(u32::to_le_bytes).concat(), vec![4, 0, 16, 0]];
    let sizes = [sample_bytes + 36, 16, sample_bytes].map(u32::to_le_bytes);
    [b"RIFF", &sizes[0][..], b"WAVEfmt ", &sizes[1], &format.concat(), b"data", &sizes[2]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Existing;
    use crate::optical::Lba;
    use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};

    fn export(disc: &Disc, span: Span, form: ExportForm) -> Result<(Exported, Vec<u8>)> {
        let folder = tempfile::tempdir().unwrap();
        let destination = Destination::new(folder.path().join("out"), Existing::Keep);
        let exported = disc.export(span, form, &destination, &Progress::new())?;
        Ok((exported, std::fs::read(destination.path()).unwrap()))
    }

    #[test]
    fn damage_is_written_as_it_is_and_named() {
        let span = Span::new(Lba(0), 4);
        let mut sectors = noise_sectors(SectorType::Mode1, span, 1);
        sectors[2][500] ^= 1;
        let disc = one_track_disc(TrackMode::Mode1, raw_fragment(&sectors));
        let (exported, bytes) = export(&disc, span, ExportForm::Data).unwrap();
        assert_eq!(bytes, sectors.iter().flat_map(|sector| &sector[16..2064]).copied().collect::<Vec<_>>());
        assert_eq!(exported.warning().unwrap(), "it holds 1 damaged sector: LBA 2");
        assert!(export(&disc, span, ExportForm::Wav).unwrap_err().to_string().contains("track 1 holds data"));
    }

    #[test]
    fn a_wav_file_has_the_canonical_header() {
        let disc = one_track_disc(TrackMode::Audio, raw_fragment(&[[7; RAW_SIZE]]));
        let (_, bytes) = export(&disc, Span::new(Lba(0), 1), ExportForm::Wav).unwrap();
        let header =
            b"RIFF\x54\x09\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x44\xAC\0\0\x10\xB1\x02\0\x04\0\x10\0data\x30\x09\0\0";
        assert_eq!(bytes, [&header[..], &[7; RAW_SIZE]].concat());
    }
}
