//! An audio file that holds a whole disc and its cue sheet: as text in a tag, or as FLAC's block of offsets.

use super::dialects;
use super::syntax::{Sheet, UNREAD_MODE};
use crate::optical::formats::data_file::DataFile;
use crate::optical::{Disc, Msf, TrackMode};
use crate::source::audio::{Codec, Metadata};
use crate::source::{Claim, Container, Cursor, Format, Marking, Opening, Probe, SheetText, Source};
use crate::{Place, Result};

const SAMPLES_PER_SECTOR: u64 = 588;
const CATALOG_LEN: usize = 128;
const TRACK_COUNT_AT: usize = 395;
const ISRC_LEN: usize = 12;
const IS_DATA: u8 = 0x80;
const HAS_PRE_EMPHASIS: u8 = 0x40;
const RESERVED_IN_TRACK: usize = 13;
const RESERVED_IN_INDEX: usize = 3;

pub(in crate::optical::formats) static FLAC: Format<Disc> =
    format("flac", "FLAC with a cue sheet", &["flac"], |probe| claim(probe, Codec::Flac));
pub(in crate::optical::formats) static WAVPACK: Format<Disc> =
    format("wv", "WavPack with a cue sheet", &["wv"], |probe| claim(probe, Codec::WavPack));
pub(in crate::optical::formats) static MONKEY: Format<Disc> =
    format("ape", "Monkey's Audio with a cue sheet", &["ape"], |probe| claim(probe, Codec::Monkey));

const fn format(
    id: &'static str,
    title: &'static str,
    vague_extensions: &'static [&'static str],
    probe: fn(&Probe) -> Option<Claim>,
) -> Format<Disc> {
    let marking = Marking::Required { mark: "a cue sheet" };
    Format { container: Container { id, title, extensions: &[], vague_extensions, marking, probe }, read }
}

struct Embedded {
    text: SheetText,
    sheet: Sheet,
}

fn claim(probe: &Probe, codec: Codec) -> Option<Claim> {
    Codec::of(probe.file).ok()?.filter(|found| *found == codec)?;
    let found = first_that_fits(probe.file, &probe.opening.for_trial());
    Claim::Content.when(matches!(found, Ok(Some(_))))
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let Embedded { text, sheet } = first_that_fits(file, opening)?.ok_or_else(|| FLAC.container.lacks_mark(file))?;
    super::disc_of(sheet, vec![DataFile::new(file.clone(), opening)?], &text, opening)
}

/// For an audio file that is read as one track.
pub(in crate::optical::formats) fn warn_of_unfit_sheets(file: &Source, opening: &Opening) -> Result<()> {
    first_that_fits(file, opening).map(drop)
}

/// The tag comes first, as it has the titles too.
fn first_that_fits(file: &Source, opening: &Opening) -> Result<Option<Embedded>> {
    let Metadata { samples, sheet_tag, sheet_block } = Metadata::of(file)?;
    let from_block = sheet_block.map(|block| block_as_text(Cursor::new(file.path(), &block, 0), file));
    for (place, bytes) in [("tag", sheet_tag.map(Ok)), ("block", from_block)] {
        let Some(bytes) = bytes else { continue };
        let trial = opening.for_trial();
        match bytes.and_then(|bytes| parse(&Source::from_bytes(file.path(), bytes), samples, &trial)) {
            Ok(embedded) => {
                opening.log(format!("The cue sheet is that of the CUESHEET {place}"));
                opening.adopt(&trial);
                return Ok(Some(embedded));
            }
            Err(error) => opening.warn(format!("The CUESHEET {place} is passed over: {error}")),
        }
    }
    Ok(None)
}

/// A song that was split from an album may keep the album's tags, so the sheet must fit the file's length.
fn parse(inner: &Source, samples: Option<u64>, opening: &Opening) -> Result<Embedded> {
    let text = SheetText::read(inner, opening)?;
    let sheet = dialects::parse(&text, |_| false, opening)?;
    if sheet.files.len() != 1 {
        return Err(inner.malformed(Place::File, "the sheet does not describe one file"));
    }
    let last_song = sheet.tracks.iter().rfind(|entry| entry.shape.mode == TrackMode::Audio);
    let last = last_song.and_then(|entry| entry.indices.last());
    let last = last.ok_or_else(|| inner.malformed(Place::File, "the sheet has no audio track"))?;
    if samples.is_some_and(|samples| u64::from(last.position) * SAMPLES_PER_SECTOR >= samples) {
        return Err(text.error(last.line, "this index lies past the end of the audio"));
    }
    Ok(Embedded { text, sheet })
}

/// The lines of a cue sheet that say the same.
fn block_as_text(block: Cursor, file: &Source) -> Result<Vec<u8>> {
    let mut lines = vec![format!("CATALOG {}", code(block.at(0).take(CATALOG_LEN)?)), "FILE audio WAVE".to_owned()];
    let mut fields = block.at(TRACK_COUNT_AT);
    // The last track is the lead-out.
    for _ in 1..fields.u8()? {
        let start = fields.u64_be()?;
        let number = fields.u8()?;
        let isrc = code(fields.take(ISRC_LEN)?);
        let flags = fields.u8()?;
        fields.skip(RESERVED_IN_TRACK)?;
        let mode = if flags & IS_DATA == 0 { "AUDIO" } else { UNREAD_MODE };
        lines.push(format!("TRACK {number} {mode}"));
        lines.push(format!("ISRC {isrc}"));
        if flags & HAS_PRE_EMPHASIS != 0 {
            lines.push("FLAGS PRE".to_owned());
        }
        for _ in 0..fields.u8()? {
            let time = time(start.saturating_add(fields.u64_be()?)).ok_or_else(|| {
                file.malformed(Place::File, format!("track {number} does not start with a CD's sector"))
            })?;
            lines.push(format!("INDEX {} {time}", fields.u8()?));
            fields.skip(RESERVED_IN_INDEX)?;
        }
    }
    Ok(lines.join("\n").into_bytes())
}

fn time(sample: u64) -> Option<Msf> {
    let sector = u32::try_from(sample / SAMPLES_PER_SECTOR).ok()?;
    sample.is_multiple_of(SAMPLES_PER_SECTOR).then(|| Msf::from_frames(sector))
}

/// The letters and digits of a field that is filled up with zeros.
fn code(field: &[u8]) -> String {
    field.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(|byte| char::from(*byte)).collect()
}
