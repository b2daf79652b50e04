//! A disc's tracks, and the sectors of its findings.

use super::{BulkExport, Files, Planned, Scope};
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Disc, ExportForm, Language, Span, TextField, Track, TrackMode};
use crate::present::file_names::portable_name;
use crate::{Destination, Progress, Report, Result};

/// Of the CD-TEXT in a name. Many programs on Windows still stop at 260 characters for the whole path.
const MAX_TEXT_BYTES: usize = 120;

pub(super) struct Content {
    span: Span,
    form: ExportForm,
}

/// Sectors, with the name of their file before its extension.
struct Part {
    name: String,
    span: Span,
}

/// Without a `form`, each part gets the one that suits its track.
pub(super) fn plan(disc: &Disc, scope: Scope, form: Option<ExportForm>) -> BulkExport {
    let track_part = |track, span| Part { name: track_name(disc, track), span };
    let parts = match scope {
        Scope::Tracks => disc.tracks().map(|track| track_part(track, track.body())).collect(),
        Scope::TracksWithPregaps => {
            disc.tracks().zip(disc.redump_spans()).map(|(track, (_, span))| track_part(track, span)).collect()
        }
        Scope::Findings(report, findings) => runs_of(disc, report, findings),
    };
    let mut files = Vec::new();
    let mut left_out = Vec::new();
    for Part { name, span } in parts {
        let form = form.unwrap_or_else(|| suited_form(disc, span));
        if disc.export_obstacle(span, form).is_some() {
            left_out.push(name);
        } else {
            let name = portable_name(&format!("{name}.{}", disc.export_extension(span, form)));
            files.push(Planned { name, content: Content { span, form } });
        }
    }
    BulkExport { files: Files::Disc(Box::new(disc.clone()), files), left_out }
}

fn suited_form(disc: &Disc, span: Span) -> ExportForm {
    match disc.track_at(span.start).map(Track::mode) {
        Some(TrackMode::Audio) => ExportForm::Wav,
        _ => ExportForm::Data,
    }
}

/// Such as `Track 02 - Title`. The performer comes before the title if it is not the album's.
fn track_name(disc: &Disc, track: &Track) -> String {
    let album = disc.session_at(track.span().start).map(|session| session.languages()).unwrap_or_default();
    let performer = text_of(track.languages(), TextField::Performer);
    let guest = performer.filter(|_| performer != text_of(album, TextField::Performer));
    let number = format!("Track {:02}", track.number());
    let texts: Vec<_> = guest.into_iter().chain(text_of(track.languages(), TextField::Title)).collect();
    if texts.is_empty() {
        return number;
    }
    let text = texts.join(" - ");
    format!("{number} - {}", &text[..text.floor_char_boundary(MAX_TEXT_BYTES)])
}

/// In the first language that has it.
fn text_of(languages: &[Language], field: TextField) -> Option<&str> {
    let texts = languages.iter().filter_map(|language| language.fields.get(&field));
    texts.map(|text| text.trim()).find(|text| !text.is_empty())
}

/// A part for each unbroken run of sectors under the findings.
fn runs_of(disc: &Disc, report: &Report, findings: &[usize]) -> Vec<Part> {
    let Report::Disc(report) = report else { return Vec::new() };
    let sectors: SpanSet = findings.iter().map(|finding| report.findings()[*finding].span).collect();
    // With equally many digits the names sort as the sectors lie.
    let digits = disc.span().last().to_string().len();
    sectors.spans().iter().map(|&span| Part { name: run_name(span, digits), span }).collect()
}

fn run_name(span: Span, digits: usize) -> String {
    let first = format!("LBA {:0digits$}", span.start.0);
    if span.len() == 1 { first } else { format!("{first} to {:0digits$}", span.last().0) }
}

pub(super) fn write(
    disc: &Disc,
    files: &[Planned<Content>],
    destination: &Destination,
    progress: &Progress,
) -> Result<Option<String>> {
    progress.begin("Exporting", files.iter().map(|file| u64::from(disc.count_sectors(file.content.span))).sum());
    destination.write_folder(disc.files(), |outputs| {
        let mut suspects = Vec::new();
        for Planned { name, content } in files {
            let mut file = outputs.create(&destination.path().join(name))?;
            suspects.append(&mut disc.put_sectors(content.span, content.form, &mut file, progress)?);
            outputs.add(file)?;
        }
        let damaged = disc.damage_among(suspects, progress)?;
        Ok(crate::optical::writers::export::damage_in_words(&damaged).map(|words| format!("they hold {words}")))
    })
}
