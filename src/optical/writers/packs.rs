//! CD-TEXT as the 18-byte packs of a lead-in (MMC annex J).

use encoding_rs::SHIFT_JIS;

use crate::optical::{Disc, Language, TextField, codes};

const PACK_TEXT: usize = 12;
const SIZE_PACK: u8 = 0x8F;
/// A block numbers its packs in one byte, and three of them tell its size.
const MAX_TEXT_PACKS: usize = 253;
const MAX_BLOCKS: usize = 8;
const LATIN_1: u8 = 0x00;
const MS_JIS: u8 = 0x80;
/// The genre code that leaves the genre to the text after it.
pub(super) const GENRE_NOT_DEFINED: [u8; 2] = [0, 1];

pub(super) type Pack = [u8; 18];

pub(super) struct Packs {
    pub packs: Vec<Pack>,
    /// Whether they hold all the text of [`entries`] as it is.
    pub is_exact: bool,
}

/// The disc's text under number 0, then each track's.
pub(super) fn entries(disc: &Disc) -> impl Iterator<Item = (u8, &[Language])> + Clone {
    let whole = disc.sessions.first().map(|session| (0, session.languages()));
    whole.into_iter().chain(disc.tracks().map(|track| (track.number, track.languages())))
}

/// The codes of the disc's languages, in the order of their blocks.
pub(super) fn language_codes(disc: &Disc) -> Vec<u8> {
    let mut codes = Vec::new();
    for language in entries(disc).flat_map(|(_, languages)| languages) {
        if !codes.contains(&language.code) {
            codes.push(language.code);
        }
    }
    codes.truncate(MAX_BLOCKS);
    codes
}

pub(super) fn text_of(languages: &[Language], code: u8, field: TextField) -> Option<&str> {
    languages.iter().find(|language| language.code == code)?.fields.get(&field).map(String::as_str)
}

pub(super) fn latin_1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|c| u8::try_from(c).ok().filter(|&byte| byte != 0)).collect()
}

pub(super) fn encode(disc: &Disc) -> Packs {
    let codes = language_codes(disc);
    let mut is_exact = entries(disc).flat_map(|(_, languages)| languages).all(|known| codes.contains(&known.code));
    let blocks: Vec<_> = codes.iter().map(|&code| block(disc, code, &mut is_exact)).collect();
    let last_track = disc.tracks().next_back().map_or(disc.first_track, |track| track.number);
    let mut packs = Vec::new();
    for (number, (charset, texts)) in blocks.iter().enumerate() {
        let mut size = [0; 3 * PACK_TEXT];
        size[..3].copy_from_slice(&[*charset, disc.first_track, last_track]);
        for pack in texts.iter() {
            size[4 + usize::from(pack[0] & 15)] += 1;
        }
        size[19] = 3;
        for (at, ((_, texts), code)) in blocks.iter().zip(&codes).enumerate() {
            (size[20 + at], size[28 + at]) = ((texts.len() + 2) as u8, *code);
        }
        let sizes = (0..).zip(size.chunks(PACK_TEXT)).map(|(part, bytes)| pack([SIZE_PACK, part, 0, 0], bytes));
        for (sequence, mut pack) in texts.iter().copied().chain(sizes).enumerate() {
            pack[2] = sequence as u8;
            pack[3] |= (number as u8) << 4;
            let crc = codes::subchannel_crc(&pack[..16]);
            pack[16..].copy_from_slice(&crc.to_be_bytes());
            packs.push(pack);
        }
    }
    Packs { packs, is_exact }
}

/// One language's character set and text packs.
fn block(disc: &Disc, code: u8, is_exact: &mut bool) -> (u8, Vec<Pack>) {
    let texts = |field| entries(disc).map(move |(number, languages)| (number, text_of(languages, code, field)));
    let all = || TextField::ALL.iter().flat_map(|(field, ..)| texts(*field)).filter_map(|(_, text)| text);
    let is_japanese = all().any(|text| latin_1(text).is_none()) && all().all(|text| !SHIFT_JIS.encode(text).2);
    let mut packs = Vec::new();
    for (field, kind, _) in
        TextField::ALL.into_iter().filter(|(field, ..)| texts(*field).any(|(_, text)| text.is_some()))
    {
        let is_double = is_japanese && field <= TextField::Message;
        // Each byte with the number of its track and its place in its text.
        let mut stream = Vec::new();
        for (number, text) in texts(field) {
            if number > 0 && matches!(field, TextField::DiscId | TextField::Genre) {
                *is_exact &= text.is_none();
                continue;
            }
            let text = text.unwrap_or_default();
            let encoded = if is_double && !text.contains('\0') {
                Some(SHIFT_JIS.encode(text).0.into_owned())
            } else {
                latin_1(text)
            };
            *is_exact &= encoded.is_some();
            let nearest =
                || text.chars().map(|c| u8::try_from(c).ok().filter(|&byte| byte != 0).unwrap_or(b'?')).collect();
            let prefix: &[u8] = if field == TextField::Genre { &GENRE_NOT_DEFINED } else { &[] };
            let bytes = [prefix, &encoded.unwrap_or_else(nearest), &[0, 0][..1 + usize::from(is_double)]].concat();
            stream.extend(bytes.into_iter().enumerate().map(|(at, byte)| (byte, number, at >> usize::from(is_double))));
            if number == 0 && disc.first_track != 1 {
                // Inside a pack readers count on to track 1, so any other first track starts a pack of its own.
                stream.resize(stream.len().next_multiple_of(PACK_TEXT), (0, 0, 0));
            }
        }
        if packs.len() + stream.len().div_ceil(PACK_TEXT) > MAX_TEXT_PACKS {
            *is_exact = false;
            continue;
        }
        packs.extend(stream.chunks(PACK_TEXT).map(|chunk| {
            let (_, number, place) = chunk[0];
            let bytes: Vec<u8> = chunk.iter().map(|(byte, ..)| *byte).collect();
            pack([kind, number, 0, u8::from(is_double) << 7 | place.min(15) as u8], &bytes)
        }));
    }
    (if is_japanese { MS_JIS } else { LATIN_1 }, packs)
}

fn pack(head: [u8; 4], text: &[u8]) -> Pack {
    let mut pack = [0; 18];
    pack[..4].copy_from_slice(&head);
    pack[4..][..text.len()].copy_from_slice(text);
    pack
}
