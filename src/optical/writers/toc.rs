//! cdrdao's TOC/BIN: raw sectors with big-endian audio, each followed by its subchannel if any is stored.

use super::codes::{catalog, isrc};
use super::packs;
use super::placing::{Placed, Sessions, place};
use super::plan::{Output, Plan, Request};
use super::records::{Form, Stretch, Tail};
use crate::Result;
use crate::optical::{Disc, Language, Msf, Session, SessionType, TextField, TrackFlags, TrackMode};

const FLAGS: [(TrackFlags, &str); 3] = [
    (TrackFlags::COPY_PERMITTED, "COPY"),
    (TrackFlags::PRE_EMPHASIS, "PRE_EMPHASIS"),
    (TrackFlags::FOUR_CHANNEL, "FOUR_CHANNEL_AUDIO"),
];

pub(super) fn plan(request: &Request) -> Result<Plan> {
    let disc = request.disc;
    let tracks = place(request, Sessions::Joined)?;
    let has_subchannel = !disc.stored_subchannel().is_empty();
    let subchannel_mode = if has_subchannel { " RW_RAW" } else { "" };
    let form = Form::BigEndian(if has_subchannel { Tail::Subchannel } else { Tail::Nothing });
    let data = request.beside(".bin");
    let codes = packs::language_codes(disc);
    let mut sheet = head(disc, &codes);
    let mut stretches = Vec::new();
    let mut offset = 0;
    for placed in &tracks {
        sheet += &track_text(placed, subchannel_mode, &codes, &format!("\"{}\" #{offset}", data.name));
        stretches.extend(Stretch::of_track(placed.track, placed.written));
        offset += u64::from(placed.written.len()) * form.size() as u64;
    }
    Ok(Plan::of(vec![Output::one_file(data.path, form, stretches), request.main_file(sheet)]))
}

/// The type of the one session that a TOC file has.
fn session_type(disc: &Disc) -> SessionType {
    match disc.sessions() {
        [only] => only.session_type(),
        _ => Session::new(disc.tracks().cloned().collect()).session_type(),
    }
}

fn head(disc: &Disc, codes: &[u8]) -> String {
    let mut text = String::from(match session_type(disc) {
        SessionType::CdDa => "CD_DA\n",
        SessionType::CdRom => "CD_ROM\n",
        SessionType::CdI => "CD_I\n",
        SessionType::CdRomXa => "CD_ROM_XA\n",
    });
    text.extend(catalog(disc).map(|digits| format!("CATALOG \"{digits}\"\n")));
    if !codes.is_empty() {
        let map: String = codes.iter().enumerate().map(|(block, code)| format!(" {block}: {code}")).collect();
        let blocks = text_blocks(disc.sessions[0].languages(), codes, "UPC_EAN");
        text += &format!("CD_TEXT {{\n  LANGUAGE_MAP {{{map} }}\n{blocks}}}\n");
    }
    text
}

/// `form` follows the mode where there is subchannel, and `place` names the file and the offset in it.
fn track_text(placed: &Placed, form: &str, codes: &[u8], place: &str) -> String {
    let track = placed.track;
    let mode = placed.raw_mode_name();
    let mut lines = vec![format!("\n// Track {}\nTRACK {mode}{form}", track.number)];
    lines.extend(FLAGS.iter().filter(|(flag, _)| track.flags.contains(*flag)).map(|(_, word)| (*word).to_owned()));
    lines.extend(isrc(track).map(|code| format!("ISRC \"{code}\"")));
    if !track.languages.is_empty() {
        lines.push(format!("CD_TEXT {{\n{}}}", text_blocks(track.languages(), codes, "ISRC")));
    }
    let is_plain_audio = track.mode == TrackMode::Audio && form.is_empty();
    let silence = Msf::from_frames(placed.silence.len());
    let length = Msf::from_frames(placed.written.len());
    if !placed.silence.is_empty() {
        lines.push(if is_plain_audio { format!("SILENCE {silence}") } else { format!("ZERO {mode}{form} {silence}") });
    }
    lines.push(if is_plain_audio { format!("FILE {place} 0 {length}") } else { format!("DATAFILE {place} {length}") });
    let pregap = placed.pregap().len();
    lines.extend((pregap > 0).then(|| format!("START {}", Msf::from_frames(pregap))));
    lines.extend(track.indices.iter().map(|offset| format!("INDEX {}", Msf::from_frames(*offset))));
    lines.join("\n") + "\n"
}

fn text_blocks(languages: &[Language], codes: &[u8], code_keyword: &str) -> String {
    let mut blocks = String::new();
    for (block, &code) in
        codes.iter().enumerate().filter(|(_, code)| languages.iter().any(|known| known.code == **code))
    {
        blocks += &format!("  LANGUAGE {block} {{\n");
        for (field, _, keyword) in TextField::ALL {
            let Some(text) = packs::text_of(languages, code, field) else { continue };
            // CD-TEXT is in Latin-1. Other text stays UTF-8, which cdrdao passes through.
            let bytes = packs::latin_1(text).unwrap_or_else(|| text.into());
            blocks += &match field {
                TextField::ClosedInfo => continue,
                TextField::Genre => {
                    let numbers: Vec<_> =
                        [&packs::GENRE_NOT_DEFINED[..], &bytes, &[0]].concat().iter().map(u8::to_string).collect();
                    format!("    {keyword} {{ {} }}\n", numbers.join(", "))
                }
                TextField::Code => format!("    {code_keyword} \"{}\"\n", escaped(&bytes)),
                _ => format!("    {keyword} \"{}\"\n", escaped(&bytes)),
            };
        }
        blocks += "  }\n";
    }
    blocks
}

fn escaped(bytes: &[u8]) -> String {
    let spell = |&byte: &u8| match byte {
        b' '..=b'~' if !matches!(byte, b'"' | b'\\') => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    bytes.iter().map(spell).collect()
}
