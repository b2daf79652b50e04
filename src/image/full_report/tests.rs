use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;
use crate::Class;
use crate::image::sample::Sample;
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{BLOCK_SIZE, Fragment, Language, Lba, SectorType, Span, TextField, TrackMode};
use crate::present::palette::{Ink, Theme};
use crate::volume::drivers::iso9660::master;

struct Forms {
    text: String,
    html: String,
}

fn forms_of(image: &Image) -> Forms {
    let progress = Progress::new();
    let report = image.verify(&progress).unwrap();
    let full = FullReport::gather(image, &report, None, &progress).unwrap();
    let mut html = Vec::new();
    full.write_html(&mut html).unwrap();
    Forms { text: full.text(), html: String::from_utf8(html).unwrap() }
}

impl Forms {
    #[track_caller]
    fn expect(&self, words: &str) {
        assert!(self.text.contains(words), "no {words:?} in\n{}", self.text);
        assert!(self.html.contains(&crate::present::text::markup_text(words)), "no {words:?} in the HTML");
    }

    /// The names of the page's elements, in order.
    fn elements(&self) -> Vec<&str> {
        self.html.split('<').skip(1).filter_map(|tag| tag.split([' ', '>']).next()).collect()
    }
}

#[test]
fn a_disc_has_every_chapter_in_both_forms() {
    let forms = forms_of(&Sample::Disc.image());
    forms.expect(env!("CARGO_PKG_VERSION"));
    for words in ["SAMPLE_DISC", "SafeDisc", "ZZSSC9900002", "Primary volume descriptor", "0320 : ", "in GAME.DAT"] {
        forms.expect(words);
    }
    forms.expect("FILE \"Sample disc (Track 2).bin\" BINARY");
    forms.expect("<rom name=\"Sample disc (Track 1).bin\" size=\"5644800\"");
    // Four sectors make a letter, and the scratch at LBA 1500 to 1502 lies in the 29th of this line.
    let line = forms.text.lines().find_map(|line| line.strip_prefix("    1386  ")).unwrap();
    assert_eq!(line.find('X'), Some(28));
}

#[test]
fn a_floppy_has_them_too() {
    let forms = forms_of(&Sample::Floppy.image());
    for words in ["Commodore GCR", "1–17", "0–20", "Track 10 sector 6"] {
        forms.expect(words);
    }
    assert!(forms.text.contains("\n    10  ......X..............[n]\n"), "{}", forms.text);
    assert!(!forms.text.contains("Cue sheet"));
}

#[test]
fn the_page_holds_a_map_for_each_theme_and_refers_to_nothing_else() {
    let html = forms_of(&Sample::Disc.image()).html;
    let sources: Vec<_> = html.split(" src=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(sources.len(), 2);
    for (source, theme) in sources.into_iter().zip([Theme::Light, Theme::Dark]) {
        let png = STANDARD.decode(source.strip_prefix("data:image/png;base64,").unwrap()).unwrap();
        let picture = image::load_from_memory(&png).unwrap().into_rgb8();
        assert!(picture.pixels().any(|pixel| pixel.0 == Ink::Finding(Class::Damage).rgb(theme)));
    }
    assert!(html.split(" href=\"").skip(1).all(|target| target.starts_with('#')));
    assert!(!["<script", "<link", "url(", "@import"].iter().any(|way_out| html.contains(way_out)));
}

/// A damaged disc with `words` as its name, its label, a file's name, its CD-TEXT, a note and a warning.
fn disc_that_says(words: &str) -> Image {
    let volume = master::volume(words, 40, &[(&words.replace('/', ""), 30, &[1; BLOCK_SIZE])]);
    let encode = |(lba, block)| crate::optical::model::sector::encode(SectorType::Mode1, lba, block);
    let mut sectors: Vec<_> = (0..).map(Lba).zip(volume.chunks(BLOCK_SIZE)).map(encode).collect();
    sectors[30][100] ^= 1;
    let mut disc = one_track_disc(TrackMode::Mode1, raw_fragment(&sectors));
    let fields = [(TextField::Title, words.to_owned()), (TextField::Message, words.to_owned())].into();
    disc.sessions[0].tracks[0].languages = vec![Language { fields, ..Language::new(Language::ENGLISH) }];
    disc.provenance.path = words.replace('/', "").into();
    disc.provenance.warnings = vec![words.to_owned()];
    let note = crate::Note { label: words.to_owned(), text: "Text".to_owned(), ..crate::Note::default() };
    Image::Disc(disc).with_notes(&[note])
}

#[test]
fn markup_from_the_image_makes_no_element() {
    let plain = forms_of(&disc_that_says("PLAIN"));
    for words in ["</pre><script>a()</script>", "\"><img src=x onerror=a()>", "<!--&lt"] {
        assert_eq!(forms_of(&disc_that_says(words)).elements(), plain.elements(), "{words}");
    }
    assert!(forms_of(&disc_that_says("<!--&lt")).html.contains("<dt>Volume</dt><dd>&lt;!--&amp;lt</dd>"));
}

#[test]
fn control_characters_from_the_image_are_spelled_out() {
    let forms = forms_of(&disc_that_says("A\x1b[2J\r\nFORGED\u{2028}\u{202E}"));
    forms.expect(r"A\u{1b}[2J\r\nFORGED\u{2028}\u{202e}");
    for form in [&forms.text, &forms.html] {
        assert!(!form.contains(['\x1b', '\r', '\u{2028}', '\u{202E}']) && !form.contains("\nFORGED"));
    }
}

/// The sums are those of Redump's DAT for this game, whose second track is silence. Here none of it is stored.
#[test]
fn the_cue_sheet_and_a_track_with_its_pregap_are_as_redump_has_them() {
    let mut silence = crate::optical::Track::new(TrackMode::Audio);
    silence.push_fragment(Fragment::gap(15_900));
    silence.set_pregap(150);
    let mut disc = one_track_disc(TrackMode::Mode2, Fragment::gap(10)).with_track(silence).unwrap();
    disc.provenance.path = "Dino Crisis (USA).chd".into();
    let image = Image::Disc(disc);
    let Some(Block::Listing(lines)) = super::disc::cue_sheet(&image).pop() else { panic!("no sheet") };
    assert_eq!(crc32fast::hash((lines.join("\r\n") + "\r\n").as_bytes()), 0xD300_424F);
    let expected = concat!(
        r#"<rom name="Dino Crisis (USA) (Track 2).bin" size="37396800" crc="7976083e" "#,
        r#"md5="2d7b5e8e94a91bf5423b2356f6a34863" sha1="d9f92af296360772e62caa4cb276de3fa74f5538" />"#
    );
    assert_eq!(image.rom_lines(&image.identify(None, &Progress::new()).unwrap())[1], expected);
}

#[test]
fn a_descriptor_is_shown_without_its_table_of_blocks() {
    let image = Sample::Apple.image();
    let report = image.verify(&Progress::new()).unwrap();
    let text = FullReport::gather(&image, &report, None, &Progress::new()).unwrap().text();
    assert!(text.contains("Volume table of contents\n  Catalog") && !text.contains("Bitmap"), "{text}");
}

#[test]
fn an_edited_image_says_so() {
    let image = disc_that_says("PLAIN");
    forms_of(&image.with_lineage(image.provenance().lineage.with_edit("Typed in LBA 30"))).expect("Typed in LBA 30");
}

#[test]
fn rows_beyond_the_limit_are_counted() {
    let rows = findings::MAX_ROWS as u32 + 5;
    let mut sectors = noise_sectors(SectorType::Mode1, Span::new(Lba(0), 2 * rows), 1);
    for sector in sectors.iter_mut().step_by(2) {
        sector[99] ^= 1;
    }
    let image = Image::Disc(one_track_disc(TrackMode::Mode1, raw_fragment(&sectors)));
    let report = image.verify(&Progress::new()).unwrap();
    let text = FullReport::gather(&image, &report, None, &Progress::new()).unwrap().text();
    assert!(text.contains("Damage: the first 2,000 of 2,005 rows are listed"));
    assert_eq!(text.lines().filter(|line| line.starts_with("Damage  LBA")).count(), findings::MAX_ROWS);
}
