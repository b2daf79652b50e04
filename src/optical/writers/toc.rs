//! cdrdao's TOC/BIN: raw sectors with big-endian audio, each followed by its subchannel if any is stored.

use super::job::{big_endian, subchannel};
use super::losses::{catalog, is_code, later_catalogs};
use super::placing::{Placed, Sessions, place};
use super::{Holds, Job, packs};
use crate::Result;
use crate::optical::{Disc, Language, Msf, RAW_SIZE, SUBCHANNEL_SIZE, TextField, TrackFlags, TrackMode};

const HOLDS: Holds = Holds::SUBCHANNEL.union(Holds::TEXT).union(Holds::CODES).union(Holds::FLAGS).union(Holds::INDICES);
const FLAGS: [(TrackFlags, &str); 3] = [
    (TrackFlags::COPY_PERMITTED, "COPY"),
    (TrackFlags::PRE_EMPHASIS, "PRE_EMPHASIS"),
    (TrackFlags::FOUR_CHANNEL, "FOUR_CHANNEL_AUDIO"),
];

pub(super) fn losses(disc: &Disc) -> Result<Vec<String>, String> {
    let mut losses = HOLDS.raw_losses(disc, &place(disc, Sessions::Joined)?, |placed| placed.written);
    let has_closed = |language: &Language| language.fields.contains_key(&TextField::ClosedInfo);
    if packs::has_homeless_text(disc) || packs::entries(disc).any(|(_, languages)| languages.iter().any(has_closed)) {
        losses.push("The closed information in the CD-TEXT, and the text of later sessions".to_owned());
    }
    losses.extend(later_catalogs(disc));
    Ok(losses)
}

pub(super) fn write(job: &mut Job) -> Result<()> {
    let disc = job.disc;
    let tracks = place(disc, Sessions::Joined).map_err(|cause| job.refuse(cause))?;
    let has_subchannel = !disc.stored_subchannel().is_empty();
    let (form, stride) = if has_subchannel { (" RW_RAW", RAW_SIZE + SUBCHANNEL_SIZE) } else { ("", RAW_SIZE) };
    let (mut file, name) = job.create_beside(".bin")?;
    let codes = packs::language_codes(disc);
    let (mut sheet, mut offset) = (head(disc, &codes), 0);
    for placed in &tracks {
        sheet += &track_text(placed, form, &codes, &format!("\"{name}\" #{offset}"));
        job.copy(placed.written, |sector| {
            file.put(&big_endian(sector))?;
            if has_subchannel { file.put(&subchannel(sector).interleaved()) } else { Ok(()) }
        })?;
        offset += u64::from(placed.written.len()) * stride as u64;
    }
    job.files.add(file)?;
    job.put_main_file(sheet.as_bytes())
}

fn head(disc: &Disc, codes: &[u8]) -> String {
    let has = |modes: &[TrackMode]| disc.tracks().any(|track| modes.contains(&track.mode));
    let kinds =
        [(has(&[TrackMode::Mode2, TrackMode::Mode2Formless]), "CD_ROM_XA\n"), (has(&[TrackMode::Mode1]), "CD_ROM\n")];
    let mut text = kinds.into_iter().find(|(applies, _)| *applies).map_or("CD_DA\n", |(_, kind)| kind).to_owned();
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
    let mode = match track.mode {
        TrackMode::Audio => "AUDIO",
        TrackMode::Mode1 => "MODE1_RAW",
        TrackMode::Mode2 | TrackMode::Mode2Formless => "MODE2_RAW",
    };
    let mut lines = vec![format!("\n// Track {}\nTRACK {mode}{form}", track.number)];
    lines.extend(FLAGS.iter().filter(|(flag, _)| track.flags.contains(*flag)).map(|(_, word)| (*word).to_owned()));
    lines.extend(track.isrc().filter(|code| is_code(code)).map(|code| format!("ISRC \"{code}\"")));
    if !track.languages.is_empty() {
        lines.push(format!("CD_TEXT {{\n{}}}", text_blocks(track.languages(), codes, "ISRC")));
    }
    let is_plain_audio = track.mode == TrackMode::Audio && form.is_empty();
    let (silence, length) = (Msf::from_frames(placed.silence.len()), Msf::from_frames(placed.written.len()));
    if !placed.silence.is_empty() {
        lines.push(if is_plain_audio { format!("SILENCE {silence}") } else { format!("ZERO {mode}{form} {silence}") });
    }
    lines.push(if is_plain_audio { format!("FILE {place} 0 {length}") } else { format!("DATAFILE {place} {length}") });
    let pregap = (track.start() - placed.silence.start).unsigned_abs();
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
