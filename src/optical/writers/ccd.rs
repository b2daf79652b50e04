//! CloneCD: the raw table of contents, the main channel from LBA 0 on, and the subchannel if any is stored.

use super::codes::{catalog, isrc};
use super::packs;
use super::placing::{Placed, Sessions, place};
use super::plan::{Output, Plan, RecordFile, Request};
use super::records::{Form, Stretch};
use crate::Result;
use crate::optical::{Disc, Lba, Msf, Session, SessionType, Track, TrackMode};
use crate::present::text;

const NO_SUB_FILE: &str =
    "There is no .sub file, as the source has no subchannel. CDEmu refuses a CCD without one, and takes a CUE";
const ZERO: Msf = Msf { minute: 0, second: 0, frame: 0 };
/// The last start of a lead-out on an 80-minute disc.
const CAPACITY: Msf = Msf { minute: 79, second: 59, frame: 74 };

/// A frame of the lead-in.
struct Entry {
    session: u8,
    point: u8,
    adr: u8,
    control: u8,
    time: Msf,
    zero: u8,
    pointer: Msf,
}

pub(super) fn plan(request: &Request) -> Result<Plan> {
    let tracks = place(request, Sessions::Kept)?;
    let mut files = vec![RecordFile { path: request.path.with_extension("img"), form: Form::Raw }];
    let mut warnings = Vec::new();
    if request.disc.stored_subchannel().is_empty() {
        // A generated one would deny any protection, and be read with every image of this name, the source included.
        warnings.push(NO_SUB_FILE.to_owned());
    } else {
        files.push(RecordFile { path: request.path.with_extension("sub"), form: Form::Subchannel });
    }
    let stretches = tracks.iter().flat_map(|placed| Stretch::of_track(placed.track, placed.whole())).collect();
    let sheet = sheet(request.disc, &tracks).replace('\n', "\r\n");
    Ok(Plan { warnings, ..Plan::of(vec![Output::Records { files, stretches }, request.main_file(sheet)]) })
}

fn sheet(disc: &Disc, tracks: &[Placed]) -> String {
    let entries: Vec<Entry> =
        (1..).zip(&disc.sessions).flat_map(|(number, session)| lead_in(disc, number, session)).collect();
    let packs = packs::encode(disc).packs;
    let mut sheet = format!(
        "[CloneCD]\nVersion=3\n[Disc]\nTocEntries={}\nSessions={}\nDataTracksScrambled=0\nCDTextLength={}\n",
        entries.len(),
        disc.sessions.len(),
        packs.as_flattened().len(),
    );
    sheet.extend(catalog(disc).map(|digits| format!("CATALOG={digits}\n")));
    if !packs.is_empty() {
        sheet += &format!("[CDText]\nEntries={}\n", packs.len());
        let line =
            |(at, pack): (usize, &packs::Pack)| format!("Entry {at}={}\n", text::hex(&pack[..16]).to_lowercase());
        sheet.extend(packs.iter().enumerate().map(line));
    }
    for (number, placed) in (1..).zip(tracks.iter().filter(|placed| placed.opens_session)) {
        sheet += &format!("[Session {number}]\nPreGapMode={}\nPreGapSubC=0\n", mode_number(placed.track));
    }
    for (at, Entry { session, point, adr, control, time, zero, pointer }) in entries.into_iter().enumerate() {
        let fields = |key: char, msf: Msf| {
            format!(
                "{key}Min={}\n{key}Sec={}\n{key}Frame={}\n{key}LBA={}\n",
                msf.minute,
                msf.second,
                msf.frame,
                msf.lba()
            )
        };
        sheet +=
            &format!("[Entry {at}]\nSession={session}\nPoint={point:#04x}\nADR={adr:#04x}\nControl={control:#04x}\n");
        sheet += &format!("TrackNo=0\n{}Zero={zero}\n{}", fields('A', time), fields('P', pointer));
    }
    for placed in tracks {
        let track = placed.track;
        sheet += &format!("[TRACK {}]\nMODE={}\n", track.number, mode_number(track));
        sheet.extend(isrc(track).map(|code| format!("ISRC={code}\n")));
        let flags = track.flags.words().join(" ").to_uppercase();
        sheet.extend((!flags.is_empty()).then(|| format!("FLAGS= {flags}\n")));
        sheet.extend((placed.silence.start < track.start()).then(|| format!("INDEX 0={}\n", placed.silence.start)));
        let later = track.indices().filter(|(index, _)| *index > 0);
        sheet.extend(later.map(|(index, span)| format!("INDEX {index}={}\n", span.start)));
    }
    sheet
}

fn lead_in(disc: &Disc, number: u8, session: &Session) -> Vec<Entry> {
    let (Some(first), Some(last)) = (session.tracks.first(), session.tracks.last()) else { return Vec::new() };
    let entry = |point, track: &Track, pointer| Entry {
        session: number,
        point,
        adr: 1,
        control: track.control(),
        time: ZERO,
        zero: 0,
        pointer,
    };
    let disc_type = match session.session_type() {
        SessionType::CdDa | SessionType::CdRom => 0x00,
        SessionType::CdI => 0x10,
        SessionType::CdRomXa => 0x20,
    };
    let mut entries = vec![
        entry(0xA0, first, Msf { minute: first.number, second: disc_type, frame: 0 }),
        entry(0xA1, last, Msf { minute: last.number, ..ZERO }),
        entry(0xA2, last, session.span.end.msf()),
    ];
    entries.extend(
        session.tracks.iter().map(|track| Entry { adr: track.adr, ..entry(track.number, track, track.start().msf()) }),
    );
    if let Some(next) = disc.sessions.get(usize::from(number)) {
        // A drive finds the next session by this pointer alone.
        let time = next.span.start.msf();
        entries.push(Entry {
            adr: 5,
            time,
            zero: if number == 1 { 2 } else { 1 },
            ..entry(0xB0, last, CAPACITY.max(disc.span().end.msf()))
        });
        if number == 1 {
            entries.push(Entry { adr: 5, ..entry(0xC0, last, (Lba(-150) - Session::LEAD_IN).msf()) });
        }
    }
    entries
}

fn mode_number(track: &Track) -> u8 {
    match track.mode {
        TrackMode::Audio => 0,
        TrackMode::Mode1 => 1,
        TrackMode::Mode2 | TrackMode::Mode2Formless => 2,
    }
}
