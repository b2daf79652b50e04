//! The language codes of EBU Tech 3258.

use super::Language;

/// From 0x01 upward.
const EUROPEAN: &str = "Albanian,Breton,Catalan,Croatian,Welsh,Czech,Danish,German,English,Spanish,Esperanto,Estonian,\
    Basque,Faroese,French,Frisian,Irish,Gaelic,Galician,Icelandic,Italian,Sami,Latin,Latvian,Luxembourgish,\
    Lithuanian,Hungarian,Maltese,Dutch,Norwegian,Occitan,Polish,Portuguese,Romanian,Romansh,Serbian,Slovak,Slovene,\
    Finnish,Swedish,Turkish,Flemish,Walloon";
/// From 0x7F downward.
const OTHERS: &str = "Amharic,Arabic,Armenian,Assamese,Azerbaijani,Bambara,Belarusian,Bengali,Bulgarian,Burmese,\
    Chinese,Chuvash,Dari,Fulani,Georgian,Greek,Gujarati,Guarani,Hausa,Hebrew,Hindi,Indonesian,Japanese,Kannada,\
    Kazakh,Khmer,Korean,Lao,Macedonian,Malagasy,Malay,Moldovan,Marathi,Ndebele,Nepali,Odia,Papiamento,Persian,\
    Punjabi,Pashto,Quechua,Russian,Rusyn,Serbo-Croatian,Shona,Sinhala,Somali,Sranan Tongo,Swahili,Tajik,Tamil,Tatar,\
    Telugu,Thai,Ukrainian,Urdu,Uzbek,Vietnamese,Zulu";

impl Language {
    /// The language's name in English, if its code is assigned.
    pub fn name(&self) -> Option<&'static str> {
        let name = |names: &'static str, position: Option<u8>| names.split(',').nth(position?.into());
        name(EUROPEAN, self.code.checked_sub(1)).or_else(|| name(OTHERS, 0x7F_u8.checked_sub(self.code)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_lists_end_at_the_codes_that_the_standard_gives() {
        let names = [0x00, 0x1D, 0x2B, 0x2C, 0x44, 0x45, 0x56, 0x80].map(|code| Language::new(code).name());
        assert_eq!(names, [None, Some("Dutch"), Some("Walloon"), None, None, Some("Zulu"), Some("Russian"), None]);
    }
}
