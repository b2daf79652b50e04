//! MAME's CHD, with the frames and the metadata that chdman gives the same disc.

use super::iso;
use super::placing::{Placed, Sessions, has_two_areas, place};
use super::plan::{Chd, Output, Plan, RecordFile, Request};
use super::records::{Form, Stretch, Tail};
use crate::Result;
use crate::optical::{Disc, Lba, Medium, Span, TrackMode};

/// Each track is padded to a multiple of this many frames.
const TRACK_ALIGNMENT: u32 = 4;
/// Readers take the track after these for the first of a GD-ROM's second area.
const SINGLE_DENSITY_TRACKS: usize = 2;
/// What chdman says of a pregap that it does not store, whatever the track holds.
const UNSTORED_PREGAP: &str = "PGTYPE:MODE1 PGSUB:NONE";

/// One track as the file has it.
struct Entry {
    stretches: Vec<Stretch>,
    /// The fields of its metadata that follow FRAMES.
    gaps: String,
}

pub(super) fn plan(request: &Request) -> Result<Plan> {
    let disc = request.disc;
    if !disc.medium.has_cd_sectors() {
        return plan_dvd(request);
    }
    let is_gd = fits_gd_layout(disc);
    let tracks = place(request, if is_gd { Sessions::Kept } else { Sessions::Joined })?;
    let has_subchannel = !disc.stored_subchannel().is_empty();
    let subtype = if has_subchannel { "RW_RAW" } else { "NONE" };
    let form = Form::BigEndian(if has_subchannel { Tail::Subchannel } else { Tail::Zeros });
    let mut chd = Chd {
        file: RecordFile { path: request.path.to_owned(), form },
        stretches: Vec::new(),
        tag: if is_gd { *b"CHGD" } else { *b"CHT2" },
        metadata: Vec::new(),
    };
    for (position, placed) in tracks.iter().enumerate() {
        let entry = if is_gd { gd_entry(placed, tracks.get(position + 1)) } else { cd_entry(placed, subtype) };
        let frames: u32 = entry.stretches.iter().map(|stretch| stretch.len()).sum();
        let number = position + 1;
        let mode = placed.raw_mode_name();
        let gaps = entry.gaps;
        chd.metadata.push(format!("TRACK:{number} TYPE:{mode} SUBTYPE:{subtype} FRAMES:{frames} {gaps} POSTGAP:0"));
        chd.stretches.extend(entry.stretches);
        chd.stretches.push(Stretch::Padding(frames.next_multiple_of(TRACK_ALIGNMENT) - frames));
    }
    Ok(Plan::of(vec![Output::Chd(chd)]))
}

fn plan_dvd(request: &Request) -> Result<Plan> {
    let span = iso::data_span(request)?;
    let chd = Chd {
        file: RecordFile { path: request.path.to_owned(), form: Form::Block },
        stretches: vec![Stretch::Sectors { span, mode: TrackMode::Mode1 }],
        tag: *b"DVD ",
        metadata: vec![String::new()],
    };
    Ok(Plan { excerpt: Some(span), ..Plan::of(vec![Output::Chd(chd)]) })
}

/// A GD-ROM's metadata has neither addresses nor sessions, so it can only tell of a disc that is laid out as usual.
fn fits_gd_layout(disc: &Disc) -> bool {
    let starts_at_0 = disc.tracks().next().is_some_and(|first| first.start() == Lba(0));
    let has_usual_areas = match disc.sessions() {
        [only] => only.tracks.len() <= SINGLE_DENSITY_TRACKS,
        [first, _] => first.tracks.len() == SINGLE_DENSITY_TRACKS && has_two_areas(disc),
        _ => false,
    };
    disc.medium == Medium::Gd && starts_at_0 && has_usual_areas
}

/// A pregap is stored whole or not at all.
fn cd_entry(placed: &Placed, subtype: &str) -> Entry {
    let pregap = placed.pregap().len();
    if placed.stores_pregap() {
        Entry {
            stretches: Stretch::of_track(placed.track, placed.whole()).into(),
            gaps: format!("PREGAP:{pregap} PGTYPE:V{} PGSUB:{subtype}", placed.raw_mode_name()),
        }
    } else {
        Entry {
            stretches: Stretch::of_track(placed.track, placed.written).into(),
            gaps: format!("PREGAP:{pregap} {UNSTORED_PREGAP}"),
        }
    }
}

/// Emulators take no pregap on a GD-ROM, so a track runs up to the next one's index 1: with that track's pregap where
/// it is stored, and else with padding.
fn gd_entry(placed: &Placed, next: Option<&Placed>) -> Entry {
    let mut span = placed.track.body();
    let mut padding = 0;
    if let Some(next) = next {
        let between = Span { start: span.end, end: next.track.start() };
        if next.stores_pregap() && !next.opens_session {
            span.end = between.end;
        } else {
            padding = between.len();
        }
    }
    Entry {
        stretches: vec![Stretch::Sectors { span, mode: placed.track.mode }, Stretch::Padding(padding)],
        gaps: format!("PAD:{padding} PREGAP:0 {UNSTORED_PREGAP}"),
    }
}
