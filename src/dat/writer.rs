//! Writing games as Logiqx XML.

use std::io::{self, Write};

use super::{Checksums, Game, Rom};
use crate::present::text::markup_text;

const DOCTYPE: &str = r#"<!DOCTYPE datafile PUBLIC "-//Logiqx//DTD ROM Management Datafile//EN" "http://www.logiqx.com/Dats/datafile.dtd">"#;

/// Writes a DAT called `name`.
pub(crate) fn write_dat<'a>(name: &str, games: impl Iterator<Item = &'a Game>, out: &mut impl Write) -> io::Result<()> {
    let name = markup_text(name);
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{DOCTYPE}\n<datafile>")?;
    writeln!(out, "\t<header>\n\t\t<name>{name}</name>\n\t\t<description>{name}</description>")?;
    writeln!(out, "\t\t<version>1</version>\n\t\t<author>Sectorscope {}</author>", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "\t</header>")?;
    for game in games {
        let name = markup_text(&game.name);
        writeln!(out, "\t<game name=\"{name}\">\n\t\t<description>{name}</description>")?;
        for rom in &game.roms {
            writeln!(out, "\t\t{}", rom.element())?;
        }
        writeln!(out, "\t</game>")?;
    }
    writeln!(out, "</datafile>")
}

impl Rom {
    pub fn new(name: String, sums: &Checksums) -> Self {
        let crc32 = Some(sums.crc32.to_be_bytes());
        Self { name, size: Some(sums.size), crc32, md5: Some(sums.md5), sha1: Some(sums.sha1), is_bad_dump: false }
    }

    /// Its `<rom … />`, as redumper spells it.
    pub fn element(&self) -> String {
        let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        let attributes = [
            ("name", Some(markup_text(&self.name))),
            ("size", self.size.map(|size| size.to_string())),
            ("crc", self.crc32.map(|sum| hex(&sum))),
            ("md5", self.md5.map(|sum| hex(&sum))),
            ("sha1", self.sha1.map(|sum| hex(&sum))),
            ("status", self.is_bad_dump.then(|| "baddump".to_owned())),
        ];
        let given = attributes.into_iter().filter_map(|(key, value)| Some(format!(" {key}=\"{}\"", value?)));
        format!("<rom{} />", given.collect::<String>())
    }
}
