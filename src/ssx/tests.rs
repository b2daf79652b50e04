use std::fs;

use tempfile::TempDir;

use super::{WordMedium, registry, specimens};
use crate::image::saving::tests::{random_disc, saved_and_opened};
use crate::optical::{Disc, Lba, Medium, Parts, Span, Structure, TextField, TrackFlags};
use crate::{Arrangement, Image, Progress, Result};

const DISC: &str = include_str!("../../tests/archives/version-1-disc.ssx");
const WORDS: &str = include_str!("../../tests/archives/version-1-words.ssx");
const SPECIFICATION: &str = include_str!("../../docs/archive.md");

pub(super) fn open(bytes: impl AsRef<[u8]>) -> Result<Image> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.ssx"), bytes).unwrap();
    crate::open(folder.path().join("a.ssx"), &Progress::new())
}

fn disc(text: &str) -> Disc {
    match open(text).unwrap() {
        Image::Disc(disc) => disc,
        other => panic!("{}", other.headline()),
    }
}

fn words(image: Image) -> WordMedium {
    match image {
        Image::Words(medium) => medium,
        other => panic!("{}", other.headline()),
    }
}

pub(super) fn written(image: &Image) -> String {
    let (_, _, folder) = saved_and_opened(image, "a.ssx", Arrangement::Together);
    fs::read_to_string(folder.path().join("a.ssx")).unwrap()
}

fn missing(disc: &Disc) -> Vec<i32> {
    disc.sectors(disc.span()).flatten().filter(|sector| sector.is_missing()).map(|sector| sector.lba().0).collect()
}

/// The fixture with the first `old` after `anchor` replaced.
fn harmed(anchor: &str, old: &str, new: &str) -> String {
    let (before, after) = DISC.split_at(DISC.find(anchor).unwrap());
    assert!(after.contains(old));
    before.to_owned() + &after.replacen(old, new, 1)
}

#[test]
fn the_example_in_the_specification_opens() {
    let example = SPECIFICATION.split("```xml\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let medium = words(open(example).unwrap());
    assert_eq!((medium.word_bits(), medium.data(0, 0, 1)), (12, Some(&[0o7300, 0o1205, 0o7402, 0o0017][..])));
    assert!(!medium.verify().has_damage() && medium.provenance.warnings.is_empty());
    assert_eq!(medium.annex.notes()[0].text, "Boot disk #3");
}

#[test]
fn the_specification_lists_every_tag() {
    for tag in registry::TAGS {
        assert!(SPECIFICATION.contains(&format!("`{}`", tag.name)), "{}", tag.name);
    }
}

#[test]
fn a_disc_of_version_1_opens() {
    let disc = disc(DISC);
    assert_eq!(disc.provenance.warnings, [""; 0]);
    assert_eq!(disc.tracks().map(|track| (track.start().0, track.body().len())).collect::<Vec<_>>(), [(0, 3), (5, 2)]);
    let raw = disc.sector(Lba(0)).unwrap();
    let cooked = disc.sector(Lba(2)).unwrap();
    let audio = disc.track(2).unwrap();
    assert!(raw.data().starts_with(b"Sector 0") && raw.failures().is_empty() && raw.stored() == !Parts::SUBHEADER);
    assert!(cooked.data().starts_with(b"Sector 2") && cooked.stored() == Parts::DATA);
    assert_eq!((audio.flags(), audio.isrc()), (TrackFlags::COPY_PERMITTED, Some("ZZSSC2600001")));
    assert_eq!(audio.languages()[0].fields[&TextField::Title], "Café [live]");
    assert_eq!(disc.sector_notes(Lba(1))[0].text, "Scratched");
    assert_eq!(disc.dpm().unwrap().angles, [56, 113]);
}

#[test]
fn nine_bit_words_open_as_such_and_are_written_again() {
    let image = open(WORDS).unwrap();
    assert_eq!(image.headline(), "disk-pack, 9-bit words, 2 sectors");
    for arrangement in [Arrangement::Together, Arrangement::Sidecar] {
        let back = words(saved_and_opened(&image, "b.ssx", arrangement).0);
        assert_eq!((back.data(0, 7, 1), &back.sides), (Some(&[511, 256, 1][..]), &words(image.clone()).sides));
    }
}

#[test]
fn every_line_is_short_and_portable() {
    for text in [written(&Image::Disc(random_disc(3))), written(&Image::Disc(disc(DISC)))] {
        assert!(text.lines().all(|line| line.len() <= 80));
        assert!(text.chars().all(|c| c.is_ascii_alphanumeric() || " \n+<=>%&*'(),_-./:;?".contains(c)));
        let mut strict = quick_xml::Reader::from_str(&text);
        while strict.read_event().unwrap() != quick_xml::events::Event::Eof {}
    }
}

#[test]
fn unknown_markup_survives_at_every_level() {
    let holders = ["archive", "legend", "medium", "session", "cd-text", "field", "track", "sector", "data", "dpm"];
    let mut text = DISC.to_owned();
    for tag in holders {
        text = text.replacen(&format!("</{tag}>"), &format!("<x-{tag} row='7'>Box<b/></x-{tag}></{tag}>"), 1);
        text = text.replacen(&format!("<{tag} "), &format!("<{tag} on-{tag}='1' "), 1);
    }
    let again = written(&open(written(&open(&text).unwrap())).unwrap());
    for tag in holders {
        let after = again.split(&format!("</x-{tag}>")).nth(1).unwrap_or_else(|| panic!("{tag} in {again}"));
        assert!(after.contains(&format!("</{tag}>")) && again.matches(&format!("<x-{tag} row='7'>")).count() == 1);
        assert!(tag == "legend" || again.contains(&format!("on-{tag}='1'")), "{tag}");
    }
}

#[test]
fn harm_is_located_and_costs_only_its_sector() {
    let second = "<sector number='1'";
    let cases = [("U2VjdG9y", "U2VjdG9z"), ("</data>", "</dat"), ("number='1'", "number='6'"), ("number='1'", "nu")];
    for (old, new) in cases {
        let disc = disc(&harmed(second, old, new));
        assert_eq!(missing(&disc), [1], "{new}");
        assert!(disc.sector(Lba(2)).unwrap().data().starts_with(b"Sector 2"));
    }
    let line = DISC.lines().position(|line| line.contains(second)).unwrap() + 1;
    let warning = &disc(&harmed(second, cases[0].0, cases[0].1)).provenance.warnings[0];
    assert!(warning.contains(&format!("line {line}: LBA 1: <data> fails its checksum")), "{warning}");
}

#[test]
fn sectors_outlive_the_tags_of_their_containers() {
    let sound = disc(DISC);
    for tag in ["<archive", "<medium", "<session", "<track number='1'", "<track number='2'", "</track>"] {
        let disc = disc(&harmed(tag, "<", "?"));
        let data = |disc: &Disc| [0, 1, 2, 5, 6].map(|lba| disc.sector(Lba(lba)).unwrap().data().to_vec());
        assert!(data(&disc) == data(&sound) && !disc.provenance.warnings.is_empty(), "{tag}");
    }
}

#[test]
fn a_cut_archive_never_passes_as_sound() {
    for len in (0..DISC.rfind("</sector>").unwrap()).step_by(61).chain(DISC.find("<track number='2'")) {
        let report = open(&DISC[..len]).and_then(|image| image.verify(&Progress::new()));
        assert!(report.ok().is_none_or(|report| report.has_damage()), "cut at {len}");
    }
}

#[test]
fn what_was_lost_stays_lost() {
    let again = disc(&written(&open(harmed("<sector number='1'", "U2Vj", "AAAA")).unwrap()));
    assert_eq!((missing(&again), again.provenance.warnings.len()), (vec![1], 0));
}

#[test]
fn a_later_version_and_a_lost_sidecar_are_refused_by_name() {
    let refusal = |text: String| open(text).unwrap_err().to_string();
    assert!(refusal(harmed("<archive", "version='1'", "version='2'")).contains("version 2"));
    assert!(refusal(harmed("<medium", " kind", " sidecar='../b.bin' kind")).contains("sidecar b.bin"));
}

#[test]
fn the_sidecar_of_a_dvd_is_an_iso() {
    let mut track = disc(DISC).track(1).unwrap().clone();
    (track.fragments, track.pregap) = (vec![track.fragment_at(Lba(2)).unwrap().1.clone()], 0);
    let structure = Structure { layer: 1, kind: 4, bytes: vec![9; 2048] };
    let dvd = Disc::new(Medium::Dvd).with_track(track).unwrap().with_structure(structure).unwrap();
    let (back, _, folder) = saved_and_opened(&Image::Disc(dvd.clone()), "a.ssx", Arrangement::Sidecar);
    assert_eq!(fs::read(folder.path().join("a.ssx.iso")).unwrap(), dvd.sector(Lba(0)).unwrap().data());
    assert!(
        matches!(back, Image::Disc(back) if back.structures == dvd.structures && back.span() == Span::new(Lba(0), 1))
    );
}

#[test]
fn mutated_archives_open_or_are_refused() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut opened = 0;
    let scraps = [
        "<",
        ">",
        "'",
        "/",
        "-",
        "9",
        "0",
        "2147483647",
        "<track>",
        "</session>",
        "<side>",
        "<gap number='9' count='4294967295'/>",
    ];
    for specimen in specimens() {
        let body = memchr::memmem::find(&specimen, b"<medium").unwrap();
        let near_markup: Vec<_> = (body..specimen.len()).filter(|&at| b"<'".contains(&specimen[at])).collect();
        for _ in 0..400 {
            let mut bytes = specimen.clone();
            for _ in 0..random.u8(1..4) {
                let start = (near_markup[random.usize(..near_markup.len())] + random.usize(..3)).min(bytes.len());
                let end = (start + [0, 1, 1, 60][random.usize(..4)]).min(bytes.len());
                bytes.splice(start..end, scraps[random.usize(..scraps.len())].bytes());
            }
            opened += usize::from(open(bytes).is_ok_and(|image| image.verify(&Progress::new()).is_ok()));
        }
    }
    assert!(opened > 300 * specimens().len(), "harm should seldom cost the whole archive, and {opened} opened");
}

#[test]
fn unknown_markup_cannot_fill_the_memory() {
    let markup = format!("<x>{}</x>", "<y/>".repeat(100_000)).repeat(41);
    let error = open(WORDS.replacen("</track>", &format!("{markup}</track>"), 1)).unwrap_err().to_string();
    assert!(error.contains("unknown markup pass the limit of 4,000,000"), "{error}");
}
