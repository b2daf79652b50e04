//! CD-TEXT as the lead-in holds it: packs of twelve characters (MMC-3 annex J).

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use encoding_rs::{EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};

use super::{Language, TextField, set_field};
use crate::optical::{Disc, Msf, codes};
use crate::present::text;
use crate::source::Opening;

/// Type, track, sequence number, block and position, then twelve bytes of text.
pub(crate) type Pack = [u8; 16];

const STORED_PACK_LEN: usize = 18;
/// Eight blocks of 256 packs, and room for a drive that read the lead-in several times over.
pub(crate) const MAX_BYTES: u64 = 1 << 20;
const TOC_INFO: u8 = 0x88;
const SIZE_INFO: u8 = 0x8F;
const TRACKS: RangeInclusive<u8> = 1..=99;
const FIRST_TRACK_AT: usize = 1;
const LANGUAGE_CODES_AT: usize = 28;
const DOUBLE_BYTE: u8 = 0x80;
const FIRST_GENRE: usize = 2;
#[rustfmt::skip]
const GENRES: [&str; 27] = [
    "Adult Contemporary", "Alternative Rock", "Children's Music", "Classical", "Contemporary Christian", "Country",
    "Dance", "Easy Listening", "Erotic", "Folk", "Gospel", "Hip Hop", "Jazz", "Latin", "Musical", "New Age", "Opera",
    "Operetta", "Pop Music", "Rap", "Reggae", "Rock Music", "Rhythm & Blues", "Sound Effects", "Soundtrack",
    "Spoken Word", "World Music",
];

/// Splits packs that carry their CRC, and warns of those that fail it.
pub(crate) fn checked_packs(bytes: &[u8], opening: &Opening) -> Vec<Pack> {
    // A drive's answer starts with a header of four bytes.
    let has_header = bytes.first().is_some_and(|first| first & 0xF0 != 0x80) || bytes.len() % STORED_PACK_LEN == 4;
    let stored = bytes.get(if has_header { 4 } else { 0 }..).unwrap_or_default().as_chunks::<STORED_PACK_LEN>().0;
    let crc = |pack: &[u8; STORED_PACK_LEN]| u16::from_be_bytes([pack[16], pack[17]]);
    let fails = |pack: &[u8; STORED_PACK_LEN]| crc(pack) != codes::subchannel_crc(&pack[..16]);
    let failed: Vec<_> = (0..).zip(stored).filter(|(_, pack)| fails(pack)).map(|(at, _): (u32, _)| at).collect();
    if stored.iter().all(|pack| crc(pack) == 0) {
        opening.log("The CD-TEXT packs are stored without their CRCs");
    } else if failed.is_empty() {
        opening.log(format!("The CRCs of all {} hold", text::counted(stored.len(), "CD-TEXT pack")));
    } else {
        let failed = text::listed(failed, 8);
        opening.warn(format!("The text may be wrong where these CD-TEXT packs fail their CRC: {failed}"));
    }
    // Where a pack was read more than once, the sound copy comes first and counts.
    let (sound, unsound): (Vec<&[u8; STORED_PACK_LEN]>, _) = stored.iter().partition(|pack| !fails(pack));
    sound.into_iter().chain(unsound).filter_map(|pack| pack.first_chunk().copied()).collect()
}

/// Gives the first session and the tracks the text of `packs`.
pub(crate) fn apply(packs: &[Pack], disc: &mut Disc, opening: &Opening) {
    let mut counts = BTreeMap::<(u8, u8), u32>::new();
    for pack in packs.iter() {
        *counts.entry((pack[3] >> 4 & 7, pack[0])).or_default() += 1;
    }
    let counts =
        counts.iter().map(|((block, pack_type), count)| format!("{count} of type {pack_type:02X} in block {block}"));
    opening.log(format!("CD-TEXT packs: {}", text::listed(counts, 32)));
    check_table_of_contents(packs, disc, opening);
    let mut texts = decode(packs);
    if texts.is_empty() {
        return opening.warn("The CD-TEXT packs hold no text");
    }
    if let Some((session, languages)) = disc.sessions.first_mut().zip(texts.remove(&0)) {
        session.languages = languages;
    }
    for track in disc.sessions.iter_mut().flat_map(|session| &mut session.tracks) {
        if let Some(languages) = texts.remove(&track.number) {
            track.languages = languages;
        }
    }
    if !texts.is_empty() {
        opening.warn(format!("The CD-TEXT tells of tracks that the disc lacks: {}", text::listed(texts.keys(), 8)));
    }
}

/// The packs may repeat the table of contents: first the range of tracks, then four starts to a pack.
fn check_table_of_contents(packs: &[Pack], disc: &Disc, opening: &Opening) {
    let mut starts = packs.iter().filter(|pack| pack[0] == TOC_INFO && TRACKS.contains(&pack[1])).flat_map(|pack| {
        let times = pack[4..].as_chunks().0.iter().map(|&[minute, second, frame]| Msf { minute, second, frame });
        (pack[1]..).zip(times).filter(|(_, time)| time.frames() > 0)
    });
    let differs = |(number, time): &(u8, Msf)| disc.track(*number).is_some_and(|track| track.start() != time.lba());
    if let Some((number, time)) = starts.find(differs) {
        opening.warn(format!("The CD-TEXT has track {number} start at {time}, and may belong to another disc"));
    }
}

/// The text of each track, and of the disc as track 0.
fn decode(packs: &[Pack]) -> BTreeMap<u8, Vec<Language>> {
    let mut texts = BTreeMap::<u8, Vec<Language>>::new();
    for number in 0..8 {
        let mut block: Vec<&Pack> = packs.iter().filter(|pack| pack[3] >> 4 & 7 == number).collect();
        block.sort_by_key(|pack| (pack[0], pack[2]));
        block.dedup_by_key(|pack| (pack[0], pack[1], pack[2], pack[3]));
        let of_type = |wanted: u8| block.iter().copied().filter(move |pack| pack[0] == wanted);
        let payload = |wanted| of_type(wanted).flat_map(|pack| &pack[4..]).copied().collect::<Vec<_>>();
        let size_info = payload(SIZE_INFO);
        let first_track = size_info.get(FIRST_TRACK_AT).copied().filter(|first| TRACKS.contains(first)).unwrap_or(1);
        let unnamed = if number == 0 { Language::ENGLISH } else { number };
        let code = size_info.get(LANGUAGE_CODES_AT + usize::from(number)).copied().unwrap_or(unnamed);
        let is_double_byte = block.iter().any(|pack| pack[3] & DOUBLE_BYTE != 0);
        let encoding = encoding(size_info.first().copied().unwrap_or(if is_double_byte { 0x80 } else { 0 }));
        for (field, pack_type, _) in TextField::ALL {
            let strings = match field {
                TextField::Genre => vec![(0, genre(&payload(pack_type)))],
                TextField::DiscId | TextField::ClosedInfo | TextField::Code => {
                    strings(of_type(pack_type), WINDOWS_1252, first_track)
                }
                _ => strings(of_type(pack_type), encoding, first_track),
            };
            for (track, text) in strings.into_iter().filter(|(_, text)| !text.is_empty()) {
                set_field(texts.entry(track).or_default(), code, field, &text);
            }
        }
    }
    texts
}

/// The encoding that the first byte of a block's size information stands for.
pub(crate) fn encoding(character_code: u8) -> &'static Encoding {
    match character_code {
        0x80 => SHIFT_JIS,
        0x81 => EUC_KR,
        0x82 => GBK,
        _ => WINDOWS_1252,
    }
}

/// Each pack says whose text it starts with, so a lost pack costs only its own characters.
fn strings<'a>(
    packs: impl Iterator<Item = &'a Pack>,
    encoding: &'static Encoding,
    first_track: u8,
) -> Vec<(u8, String)> {
    let mut bytes = BTreeMap::<u8, Vec<u8>>::new();
    let mut zeros = 0;
    for pack in packs {
        let mut track = pack[1] & 0x7F;
        let terminator = if pack[3] & DOUBLE_BYTE == 0 { 1 } else { 2 };
        for byte in &pack[4..] {
            zeros = if *byte == 0 { zeros + 1 } else { 0 };
            if zeros == 0 {
                bytes.entry(track).or_default().push(*byte);
            } else if zeros >= terminator {
                track = if track == 0 { first_track } else { track + 1 };
                zeros = 0;
            }
        }
    }
    let mut strings = Vec::<(u8, String)>::new();
    for (track, bytes) in bytes {
        let text = match &bytes[..] {
            // A tab repeats the track before.
            b"\t" | b"\t\t" => strings.last().filter(|last| last.0 + 1 == track).map(|last| last.1.clone()),
            _ => Some(encoding.decode_without_bom_handling(&bytes).0.into_owned()),
        };
        strings.extend(text.map(|text| (track, text)));
    }
    strings
}

/// A code of two bytes, then words of the publisher's own.
pub(crate) fn genre(bytes: &[u8]) -> String {
    let Some((code, rest)) = bytes.split_first_chunk() else { return String::new() };
    let name = usize::from(u16::from_be_bytes(*code)).checked_sub(FIRST_GENRE).and_then(|at| GENRES.get(at));
    let words = WINDOWS_1252.decode_without_bom_handling(rest.split(|byte| *byte == 0).next().unwrap_or_default()).0;
    match name {
        Some(name) if words.is_empty() || words == *name => (*name).to_owned(),
        Some(name) => format!("{name}: {words}"),
        None => words.into_owned(),
    }
}
