//! Names in a zip file that are not UTF-8. They are in the code page of the machine that packed it, which it does not record.

use std::path::{Component, PathBuf};

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::guess_code_page;

/// The characters from 0x80 on.
const DOS_AMERICAN: &str = "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";
const DOS_WESTERN: &str = "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";
const DOS_CENTRAL: &str = "\
    ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
    └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{AD}˝˛ˇ˘§÷¸°¨˙űŘř■\u{A0}";

static CODE_PAGES: [CodePage; 10] = [
    CodePage::Dos(DOS_AMERICAN),
    CodePage::Dos(DOS_WESTERN),
    CodePage::Dos(DOS_CENTRAL),
    CodePage::Web(IBM866),
    CodePage::Web(SHIFT_JIS),
    CodePage::Web(GBK),
    CodePage::Web(BIG5),
    CodePage::Web(EUC_KR),
    CodePage::Web(WINDOWS_1251),
    CodePage::Web(WINDOWS_1252),
];

/// Latin words have an accent here and there. Other scripts have this many bytes above ASCII in a short run.
const MIN_HIGH_BYTES: usize = 3;
const RUN_LEN: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CodePage {
    /// One that `encoding_rs` lacks, by its upper half.
    Dos(&'static str),
    Web(&'static Encoding),
}

impl CodePage {
    /// The likeliest for all these names. The zip format's own is the American one.
    pub fn of(names: &[&[u8]]) -> Self {
        let text = names.join(&b'\n');
        let is_dense = |run: &[u8]| run.iter().filter(|byte| !byte.is_ascii()).count() >= MIN_HIGH_BYTES;
        if text.windows(RUN_LEN).any(is_dense) {
            let guess = Self::Web(guess_code_page(&text));
            if CODE_PAGES.contains(&guess) && guess.decode(&text).is_some() {
                return guess;
            }
        }
        // Common Japanese characters end in the byte of a backslash, which would split a name into folders.
        let japanese = Self::Web(SHIFT_JIS);
        let would_split = text.windows(2).any(|pair| !pair[0].is_ascii() && pair[1] == b'\\');
        if would_split && japanese.decode(&text).is_some() { japanese } else { Self::Dos(DOS_AMERICAN) }
    }

    /// A member's path. `None` if the name is not in this code page, or leads out of the zip file.
    pub fn path(self, name: &[u8]) -> Option<PathBuf> {
        // Only after decoding, since the second byte of a character may be that of a backslash.
        let path = PathBuf::from(self.decode(name)?.replace('\\', "/").trim_start_matches('/'));
        let parts = || path.components().filter(|part| *part != Component::CurDir);
        parts().all(|part| matches!(part, Component::Normal(_))).then(|| parts().collect())
    }

    fn decode(self, bytes: &[u8]) -> Option<String> {
        match self {
            Self::Dos(upper_half) => bytes.iter().map(|byte| dos_character(upper_half, *byte)).collect(),
            Self::Web(encoding) => encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into),
        }
    }
}

fn dos_character(upper_half: &str, byte: u8) -> Option<char> {
    match byte.checked_sub(0x80) {
        Some(place) => upper_half.chars().nth(place.into()),
        None => Some(byte.into()),
    }
}

/// A member's name, without its folders, in each code page that it can be in.
pub(super) fn spellings(name: &[u8]) -> Vec<String> {
    let paths = CODE_PAGES.iter().filter_map(|code_page| code_page.path(name));
    let mut names: Vec<_> = paths.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned())).collect();
    names.sort_unstable();
    names.dedup();
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(name: &[u8]) -> Option<PathBuf> {
        CodePage::of(&[name]).path(name)
    }

    #[test]
    fn a_name_is_shown_in_its_own_script() {
        assert_eq!(shown(b"Pok\x82mon\\Gr\x94\xE1e.bin"), Some("Pokémon/Größe.bin".into()));
        for (name, encoding) in [("ソニックのゲーム.bin", SHIFT_JIS), ("Сборник песен.bin", IBM866)]
        {
            assert_eq!(shown(&encoding.encode(name).0), Some(name.into()));
        }
        assert_eq!(shown(b"..\\\x82.bin"), None);
    }
}
