use std::collections::BTreeSet;

use super::*;
use crate::floppy::sample::specimens as floppies;
use crate::optical::formats::specimens::{cdi, chd, iso, nrg, nrg_track_at_once, raw_data, scrambled};

const FORMATS_PAGE: &str = include_str!("../../../docs/formats.md");
const MIME_TYPES: &str = include_str!("../../../assets/sectorscope-mime.xml");
const DESKTOP_ENTRY: &str = include_str!("../../../assets/sectorscope.desktop");

fn open(name: &str, bytes: Vec<u8>) -> Result<Option<Image>> {
    let (opening, path) = Opening::in_memory(vec![(name.to_owned(), bytes)])?;
    open_file(&opening, &path)
}

fn opened(name: &str, bytes: Vec<u8>) -> Image {
    open(name, bytes).unwrap().unwrap_or_else(|| panic!("{name} is not recognised"))
}

fn noise(len: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(3);
    (0..len).map(|_| random.u8(..)).collect()
}

/// Noise with these bytes at these offsets.
fn marked(len: usize, marks: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = noise(len);
    for (offset, mark) in marks {
        bytes[*offset..][..mark.len()].copy_from_slice(mark);
    }
    bytes
}

/// Each with the id of its format.
fn plain_images() -> Vec<(&'static str, Vec<u8>)> {
    let dos_3_3 = |link_at| marked(143_360, &[(0x11027, &[122]), (0x11035, &[16]), (link_at, &[17, 13])]);
    let prodos = |at| marked(143_360, &[(at, &[0, 0, 3, 0, 0xF4])]);
    vec![
        ("d64", marked(174_848, &[(0x16500, &[18, 1, b'A'])])),
        ("d71", marked(349_696, &[(0x16500, &[18, 1, b'A'])])),
        ("d81", marked(819_200, &[(0x61800, &[40, 3, b'D'])])),
        ("d13", marked(116_480, &[(0xDD27, &[122]), (0xDD35, &[13])])),
        ("adf", marked(901_120, &[(0, b"DOS\0")])),
        ("do", dos_3_3(0x11E01)),
        ("po", dos_3_3(0x11101)),
        ("do", prodos(0xB00)),
        ("po", prodos(0x400)),
        ("img", marked(409_600, &[(0x400, &[0xD2, 0xD7])])),
    ]
}

#[test]
fn a_sound_image_opens_as_what_it_is_under_every_extension() {
    let mut images = plain_images();
    images.extend([("iso", iso()), ("raw", raw_data(0, 20)), ("scm", scrambled(&raw_data(0, 8)))]);
    images.extend([("chd", chd()), ("nrg", nrg(8)), ("cdi", cdi(6))].map(|(id, mut files)| (id, files.remove(0).1)));
    let has_header = |id| !["do", "po", "d13", "d64", "d71", "d81", "adf", "st", "img"].contains(&id);
    for (name, bytes) in floppies() {
        let id = opened(name, bytes.clone()).provenance().format;
        if has_header(id) {
            images.push((id, bytes));
        }
    }
    for (id, bytes) in images {
        // Half a disk under the name of a D71, or sectors that show no volume under the name of a container that ends
        // in its footer, are what a cut leaves.
        let could_be_cut =
            |extension| matches!((id, extension), ("d64", "d71") | ("ssd", "dsd") | ("raw", "nrg" | "cdi"));
        // Both hold a Macintosh's blocks in the same order.
        let is_same = |extension| (id, extension) == ("img", "po");
        for extension in extensions().into_iter().filter(|&extension| !could_be_cut(extension) && !is_same(extension)) {
            let found = open(&format!("a.{extension}"), bytes.clone()).map_err(|error| error.to_string());
            assert_eq!(found.map(|image| image.map(|image| image.provenance().format)), Ok(Some(id)), ".{extension}");
        }
    }
}

#[test]
fn going_by_name_or_size_is_a_warning_and_going_by_content_is_none() {
    for (id, bytes) in plain_images() {
        let name = format!("a.{id}");
        let guessed = opened(&name, noise(bytes.len()));
        assert!(guessed.format() == id && guessed.warnings()[0].contains("by its name or size"), "{id}");
        assert!(opened(&name, bytes).warnings().is_empty(), "{id}");
    }
    assert!(opened("a.d64", noise(1000)).warnings()[0].contains("by its name or size"));
    assert_eq!(opened("a.adf", noise(174_848)).format(), "d64");
    assert!(open("a.txt", noise(174_848)).unwrap().is_none());
}

#[test]
fn a_broken_image_is_not_taken_for_another_kind_of_file() {
    let refusal = |name, bytes| open(name, bytes).unwrap_err().to_string();
    assert!(refusal("a.woz", noise(999)).contains("lacks the signature WOZ"));
    assert!(refusal("a.iso", Vec::new()).contains("is empty"));
    assert!(refusal("a.adf", noise(819_000)).contains("fits no disk"));
    assert_eq!(opened("a.adf", marked(819_200, &[(0x801, b"Nick")])).format(), "adfs");
    for (name, bytes) in [nrg(8), nrg_track_at_once(), cdi(6)].map(|mut files| files.remove(0)) {
        let error = open(&name, bytes[..bytes.len() / 2].to_vec()).unwrap_err().to_string();
        assert!(error.contains("footer"), "{error}");
    }
    assert!(opened("a.nrg", iso()).warnings()[0].contains("lacks Nero's footer"));
    assert!(open("a.dsk", noise(999)).unwrap().is_none());
}

#[test]
fn a_kind_that_is_not_read_is_refused_by_its_name() {
    let refusal = |name, bytes| open(name, bytes).unwrap_err().to_string();
    assert!(
        refusal("a", marked(999, &[(0, b"Rar!\x1A\x07\x01\0")])).starts_with("a: is a RAR file, which is not read")
    );
    assert!(refusal("a.iso", marked(4096, &[(0x200, b"NKIT v01")])).contains("is an NKit image"));
    assert!(refusal("a.nrg", marked(999, &[(935, b"bbis")])).contains("UIF"));
    assert!(refusal("a.BWT", noise(999)).contains("BlindWrite 4"));
    assert_eq!(opened("a.bwt", iso()).format(), "iso");
}

#[test]
fn a_scan_passes_over_files_that_only_share_an_extension_or_a_size() {
    let is_listed = |name: &str, bytes| {
        let (opening, path) = Opening::in_memory(vec![(name.to_owned(), bytes)]).unwrap();
        looks_like_image(&path, &opening)
    };
    assert!(!is_listed("de.po", b"msgid \"\"".into()) && !is_listed("bios.bin", noise(163_840)));
    assert!(is_listed("a.img", noise(163_840)) && is_listed("a.bin", plain_images().remove(0).1));
}

#[test]
fn ids_are_unique_and_no_sheet_counts_as_a_track_in_a_dat() {
    let ids: BTreeSet<_> = containers().map(|container| container.id).collect();
    assert_eq!(ids.len(), containers().count());
    for extension in optical::formats::sheet_formats().flat_map(|format| format.container.all_extensions()) {
        assert!(crate::dat::COMPANION_EXTENSIONS.contains(&extension), "{extension}");
    }
}

/// The words in backquotes in one column of the table under a heading.
fn documented(heading: &str, column: usize) -> BTreeSet<&'static str> {
    let section = FORMATS_PAGE.split(&format!("\n### {heading}\n")).nth(1).unwrap().split("\n#").next().unwrap();
    let cells = section.lines().filter_map(|line| line.strip_prefix('|')?.split('|').nth(column));
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(|word| word.trim_start_matches('.')).collect()
}

#[test]
fn the_formats_page_has_the_ids_and_extensions_of_the_tables() {
    const ID_COLUMN: usize = 0;
    const EXTENSION_COLUMN: usize = 1;
    let discs: Vec<_> = optical::formats::formats().map(TableRow::container).collect();
    let floppies: Vec<_> = floppy::formats::formats().map(TableRow::container).collect();
    for (heading, table) in [("Discs", discs), ("Floppies", floppies)] {
        assert_eq!(documented(heading, ID_COLUMN), table.iter().map(|container| container.id).collect());
        let extensions = table.into_iter().flat_map(Container::all_extensions).collect();
        assert_eq!(documented(heading, EXTENSION_COLUMN), extensions);
    }
    assert_eq!(documented("Wrappers", EXTENSION_COLUMN), source::wrapper_extensions().collect());
}

#[test]
fn the_desktop_files_offer_the_extensions_of_the_table() {
    /// The shared MIME database has a type for these, which the desktop entry names.
    const IN_SHARED_DATABASE: [(&str, &str); 8] = [
        ("adf", "application/x-amiga-disk-format"),
        ("cdi", "application/x-discjuggler-cd-image"),
        ("chd", "application/x-mame-chd"),
        ("cso", "application/x-compressed-iso"),
        ("cue", "application/x-cue"),
        ("gdi", "application/x-gd-rom-cue"),
        ("hfe", "application/x-hfe-floppy-image"),
        ("iso", "application/vnd.efi.iso"),
    ];
    /// On a desktop these more often belong to other programs.
    const LEFT_TO_OTHERS: [&str; 7] = ["dmg", "flp", "mdf", "nib", "scm", "st", "udf"];
    let quoted_after = |start| MIME_TYPES.split(start).skip(1).filter_map(|rest: &str| rest.split('"').next());
    let shared = IN_SHARED_DATABASE.map(|(extension, _)| extension);
    let offered: BTreeSet<_> = quoted_after("<glob pattern=\"*.").chain(shared).chain(LEFT_TO_OTHERS).collect();
    assert_eq!(offered, containers().flat_map(|container| container.extensions).copied().collect());
    for mime_type in quoted_after("<mime-type type=\"").chain(IN_SHARED_DATABASE.map(|(_, mime_type)| mime_type)) {
        assert!(DESKTOP_ENTRY.contains(&format!("{mime_type};")), "{mime_type}");
    }
}

#[test]
fn a_floppy_that_is_not_read_is_named_and_not_taken_for_sectors() {
    let refusal = |name, bytes| open(name, bytes).unwrap_err().to_string();
    assert!(refusal("a.dsk", marked(143_360, &[(0, b"MFM_DISK")])).contains("is an Oric DSK image"));
    assert!(refusal("a.nib", marked(999, &[(0, b"MNIB-1541-RAW")])).contains("is a Commodore NIB"));
    assert!(refusal("a.mgt", noise(819_200)).contains("MGT image"));
}
