//! The system that a medium was made for, and its names.

use serde::Serialize;

use crate::present::Charset;
use crate::present::details::Section;
use crate::present::text::printable;

/// Each value is as the medium states it, and `None` where it states none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct System {
    /// Promised in JSON.
    pub id: &'static str,
    /// For people.
    pub name: &'static str,
    pub title: Option<String>,
    pub serial: Option<String>,
    pub region: Option<String>,
    pub version: Option<String>,
    /// As `YYYY-MM-DD`.
    pub date: Option<String>,
    pub maker: Option<String>,
    /// The name of its volume.
    pub label: Option<String>,
    #[serde(skip)]
    pub charset: Option<Charset>,
    /// The machine reads only discs with a DVD's sectors, however little the image holds.
    #[serde(skip)]
    pub is_dvd: bool,
    #[serde(skip)]
    pub encrypts_files: bool,
}

impl System {
    pub(super) fn new(id: &'static str, name: &'static str) -> Self {
        Self { id, name, ..Self::default() }
    }

    /// Its title, or else its volume's name, or else its serial.
    pub fn known_as(&self) -> Option<&str> {
        self.title.as_deref().or(self.label.as_deref()).or(self.serial.as_deref())
    }

    /// Such as `NIGHTS · MK-81020 · Europe`. It may be empty.
    pub fn names(&self) -> String {
        let mut words = vec![self.known_as(), self.serial.as_deref(), self.region.as_deref()];
        words.dedup();
        printable(&Vec::from_iter(words.into_iter().flatten()).join(" · ")).into_owned()
    }

    /// Its name, and then its [`names`](Self::names).
    pub fn summary(&self) -> String {
        let names = self.names();
        if names.is_empty() { self.name.to_owned() } else { format!("{} · {names}", self.name) }
    }

    pub fn describe(&self) -> Section {
        Section::new(self.name)
            .optional("Title", self.title.as_ref())
            .optional("Serial", self.serial.as_ref())
            .optional("Region", self.region.as_ref())
            .optional("Version", self.version.as_ref())
            .optional("Date", self.date.as_ref())
            .optional("Maker", self.maker.as_ref())
            .optional("Volume", self.label.as_ref())
    }
}

pub(super) const JAPAN: &str = "Japan";
pub(super) const AMERICA: &str = "North America";
pub(super) const EUROPE: &str = "Europe";
pub(super) const KOREA: &str = "Korea";
pub(super) const ASIA: &str = "Asia";

/// `None` for a blank field.
pub(super) fn stated(text: impl AsRef<str>) -> Option<String> {
    let words: Vec<_> =
        text.as_ref().split(|c: char| c.is_whitespace() || c == '\0').filter(|word| !word.is_empty()).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// Text in a console's header, which is ASCII or Shift-JIS unless it does not decode as that.
pub(super) fn header_text(bytes: &[u8]) -> String {
    let bytes = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    let japanese = encoding_rs::SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    japanese.map_or_else(|| Charset::Latin1.decode(bytes), Into::into).trim().to_owned()
}

/// The regions whose letters stand in `field`.
pub(super) fn regions(field: &str, letters: &[(char, &str)]) -> Option<String> {
    let names: Vec<_> = letters.iter().filter(|(letter, _)| field.contains(*letter)).map(|(_, name)| *name).collect();
    stated(names.join(", "))
}

/// From the digits `YYYYMMDD`, if they are a date.
pub(super) fn date(digits: &str) -> Option<String> {
    let number = |range| {
        digits.get(range).filter(|part: &&str| part.bytes().all(|byte| byte.is_ascii_digit()))?.parse::<u16>().ok()
    };
    let year = number(0..4).filter(|year| *year > 1970)?;
    let month = number(4..6).filter(|month| (1..=12).contains(month))?;
    let day = number(6..8).filter(|day| (1..=31).contains(day))?;
    Some(format!("{year}-{month:02}-{day:02}"))
}
