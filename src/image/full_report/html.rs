//! The full report as one HTML file that runs nothing and fetches nothing.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::DynamicImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};

use super::map::Map;
use super::{Block, Chapter, FullReport, PROGRAM};
use crate::Class;
use crate::present::details::{Section, Tone};
use crate::present::palette::{Ink, Theme};
use crate::present::table::Table;
use crate::present::text::{capitalised, markup_text};

/// Should text ever get past [`markup_text`], the browser still runs and fetches nothing.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";
const STYLE: &str = include_str!("style.css");
/// The colours that the style sheet takes from the window.
const INKS: [(&str, Ink); 10] = [
    ("ground", Ink::Ground),
    ("text", Ink::Text),
    ("faint", Ink::Sync),
    ("rule", Ink::Unchecked),
    ("accent", Ink::Accent),
    ("sound", Ink::Checksum),
    ("unchecked", Ink::NOT_CHECKABLE),
    ("damage", Ink::Finding(Class::Damage)),
    ("protection", Ink::Finding(Class::Protection)),
    ("note", Ink::Finding(Class::Note)),
];

impl FullReport<'_> {
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_head(out)?;
        writeln!(out, "<body>\n<header>\n<h1>{}</h1>", markup_text(&self.name))?;
        let class = self.condition.id();
        let word = capitalised(self.condition.name());
        writeln!(out, "<p class=\"verdict {class}\"><b>{word}</b> {}</p>", markup_text(&self.verdict))?;
        writeln!(out, "<p class=\"faint\">{} · Report by {PROGRAM}</p>", markup_text(&self.coverage.join(" · ")))?;
        writeln!(out, "<nav>")?;
        for chapter in &self.chapters {
            writeln!(out, "<a href=\"#{}\">{}</a>", chapter.anchor(), chapter.title)?;
        }
        writeln!(out, "</nav>\n</header>\n<main>")?;
        for chapter in &self.chapters {
            writeln!(out, "<h2 id=\"{}\">{}</h2>", chapter.anchor(), chapter.title)?;
            for block in &chapter.blocks {
                write_block(out, block)?;
            }
        }
        writeln!(out, "</main>\n</body>\n</html>")
    }

    fn write_head(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(out, "<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">")?;
        writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(out, "<meta name=\"generator\" content=\"{PROGRAM}\">")?;
        writeln!(out, "<title>{} – report</title>", markup_text(&self.name))?;
        writeln!(out, "<style>\n{}", colours(Theme::Light))?;
        writeln!(out, "@media screen and (prefers-color-scheme: dark) {{ {} }}", colours(Theme::Dark))?;
        writeln!(out, "{STYLE}</style>\n</head>")
    }
}

impl Chapter<'_> {
    fn anchor(&self) -> String {
        self.title.to_lowercase().replace(' ', "-")
    }
}

fn colours(theme: Theme) -> String {
    let mut rule = ":root {".to_owned();
    for (name, ink) in INKS {
        let [red, green, blue] = ink.rgb(theme);
        rule += &format!(" --{name}: #{red:02x}{green:02x}{blue:02x};");
    }
    rule + " }"
}

fn write_block(out: &mut dyn Write, block: &Block) -> io::Result<()> {
    match block {
        Block::Sentence(sentence) => writeln!(out, "<p>{}</p>", markup_text(sentence)),
        Block::Facts(sections) => write_facts(out, sections),
        Block::Table(table) => write_table(out, table),
        Block::Listing(lines) => {
            let lines: Vec<_> = lines.iter().map(|line| markup_text(line)).collect();
            writeln!(out, "<pre>{}</pre>", lines.join("\n"))
        }
        Block::Map(map) => {
            write_picture(out, map, Theme::Light)?;
            write_picture(out, map, Theme::Dark)
        }
    }
}

fn write_facts(out: &mut dyn Write, sections: &[Section]) -> io::Result<()> {
    writeln!(out, "<div class=\"facts\">")?;
    for section in sections {
        writeln!(out, "<section>\n<h3>{}</h3>\n<dl>", markup_text(&section.title))?;
        for row in &section.rows {
            let class = match row.tone {
                Tone::Plain | Tone::Passed => None,
                Tone::Faint => Some("faint"),
                Tone::Failed(class) => Some(class.name()),
            };
            let label = markup_text(&row.label);
            writeln!(out, "<dt>{label}</dt><dd{}>{}</dd>", class_attribute(class), markup_text(&row.value))?;
        }
        writeln!(out, "</dl>\n</section>")?;
    }
    writeln!(out, "</div>")
}

fn write_table(out: &mut dyn Write, table: &Table) -> io::Result<()> {
    write!(out, "<div class=\"table\"><table>\n<thead><tr>")?;
    for heading in &table.headings {
        write!(out, "<th>{heading}</th>")?;
    }
    writeln!(out, "</tr></thead>\n<tbody>")?;
    for row in &table.rows {
        write!(out, "<tr{}>", class_attribute(row.class.map(Class::name)))?;
        for cell in &row.cells {
            write!(out, "<td>{}</td>", markup_text(cell))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody>\n</table></div>")
}

fn class_attribute(class: Option<&'static str>) -> String {
    class.map(|class| format!(" class=\"{class}\"")).unwrap_or_default()
}

/// The style sheet shows the picture that suits the page.
fn write_picture(out: &mut dyn Write, map: &Map, theme: Theme) -> io::Result<()> {
    let picture = DynamicImage::from(map.picture(theme)).into_rgb8();
    let mut png = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Default, FilterType::NoFilter);
    picture.write_with_encoder(encoder).map_err(io::Error::other)?;
    let class = match theme {
        Theme::Light => "light",
        Theme::Dark => "dark",
    };
    let source = format!("data:image/png;base64,{}", STANDARD.encode(png));
    writeln!(out, "<img class=\"{class}\" alt=\"The medium, with the findings at their places\" src=\"{source}\">")
}
