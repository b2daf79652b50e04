//! The CD_TEXT blocks of a TOC file.

use encoding_rs::{EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};

use super::keyword;
use super::tokens::{Tokens, unescaped};
use crate::Result;
use crate::optical::model::cd_text::{lead_in, set_field};
use crate::optical::{Language, TextField};

const JAPANESE: u8 = 0x69;

/// What the disc's own block says of the eight language numbers, for the tracks' blocks to use.
pub(super) struct LanguageMap {
    codes: [u8; 8],
    encodings: [Option<&'static Encoding>; 8],
}

impl Default for LanguageMap {
    /// Numbers without a code stay apart, as they do in a lead-in without size information.
    fn default() -> Self {
        Self { codes: [Language::ENGLISH, 1, 2, 3, 4, 5, 6, 7], encodings: [None; 8] }
    }
}

enum Value<'a> {
    Text(&'a str),
    Bytes(Vec<u8>),
}

impl LanguageMap {
    /// Reads what follows the word CD_TEXT.
    pub fn read_block(&mut self, tokens: &mut Tokens) -> Result<Vec<Language>> {
        let mut languages = Vec::new();
        tokens.expect("{")?;
        while !tokens.accept("}") {
            if tokens.accept("LANGUAGE_MAP") {
                self.read_map(tokens)?;
            } else {
                tokens.expect("LANGUAGE")?;
                let number = language_number(tokens)?;
                self.read_language(number, tokens, &mut languages)?;
            }
        }
        Ok(languages)
    }

    fn read_map(&mut self, tokens: &mut Tokens) -> Result<()> {
        tokens.expect("{")?;
        while !tokens.accept("}") {
            let number = language_number(tokens)?;
            tokens.expect(":")?;
            self.codes[number] =
                if tokens.accept("EN") { Language::ENGLISH } else { tokens.number("a language code")? };
        }
        Ok(())
    }

    fn read_language(&mut self, number: usize, tokens: &mut Tokens, languages: &mut Vec<Language>) -> Result<()> {
        let encodings = [
            ("ENCODING_ISO_8859_1", WINDOWS_1252),
            ("ENCODING_ASCII", WINDOWS_1252),
            ("ENCODING_MS_JIS", SHIFT_JIS),
            ("ENCODING_KOREAN", EUC_KR),
            ("ENCODING_MANDARIN", GBK),
        ];
        let mut items = Vec::new();
        tokens.expect("{")?;
        while !tokens.accept("}") {
            if let Some(encoding) = keyword(tokens, &encodings) {
                self.encodings[number] = Some(encoding);
                continue;
            }
            let is_name = |word: &str| word.starts_with(|c: char| c.is_ascii_alphabetic());
            let name = tokens.word(|word| is_name(word).then(|| word.to_ascii_uppercase()));
            match (name.ok_or_else(|| tokens.expected("an item, such as TITLE,"))?, value(tokens)?) {
                (name, Value::Bytes(size)) if name == "SIZE_INFO" => {
                    self.encodings[number] = size.first().map(|code| lead_in::encoding(*code));
                }
                (name, value) if name == "ISRC" => items.push((TextField::Code, value)),
                (name, value) => items.extend(TextField::from_keyword(&name).map(|field| (field, value))),
            }
        }
        let code = self.codes[number];
        let of_sheet = Some(tokens.sheet.encoding).filter(|encoding| *encoding != UTF_8);
        let encoding =
            self.encodings[number].or((code == JAPANESE).then_some(SHIFT_JIS)).or(of_sheet).unwrap_or(WINDOWS_1252);
        for (field, value) in items {
            let text = match value {
                Value::Text(text) => unescaped(text, encoding),
                Value::Bytes(bytes) if field == TextField::Genre => lead_in::genre(&bytes),
                Value::Bytes(bytes) => encoding.decode_without_bom_handling(&bytes).0.replace('\0', ""),
            };
            set_field(languages, code, field, &text);
        }
        Ok(())
    }
}

fn language_number(tokens: &mut Tokens) -> Result<usize> {
    tokens
        .word(|word| word.parse().ok().filter(|number| *number < 8))
        .ok_or_else(|| tokens.expected("a language number from 0 to 7"))
}

fn value<'a>(tokens: &mut Tokens<'a>) -> Result<Value<'a>> {
    if !tokens.accept("{") {
        return tokens.string("text in quotes").map(Value::Text);
    }
    let mut bytes = Vec::new();
    while !tokens.accept("}") {
        bytes.push(tokens.number("a number from 0 to 255")?);
        tokens.accept(",");
    }
    Ok(Value::Bytes(bytes))
}
