use std::fs;
use std::path::Path;
use std::process::Command;

use super::*;
use crate::dev::peers;
use crate::image::batch::Batch;
use crate::optical::SectorType;
use crate::optical::formats::specimens::{self, Files, cue, raw_data, sectors};
use crate::source::FolderCache;
use crate::source::specimens::gzipped;
use crate::{Arrangement, Destination, Error, Existing, Image, Progress};

const ADF_SIZE: usize = 901_120;
const SECTORS: u32 = 20;

fn adf(fill: u8) -> Vec<u8> {
    vec![fill; ADF_SIZE]
}

/// The user data of [`sectors`].
fn user_data() -> Vec<u8> {
    (0..SECTORS).flat_map(|lba| [lba as u8 | 0x80; 2048]).collect()
}

fn write(folder: &Path, files: Files) {
    fs::create_dir_all(folder).unwrap();
    for (name, bytes) in files {
        fs::write(folder.join(name), bytes).unwrap();
    }
}

/// A disc as raw sectors and as an ISO, a damaged and an unreadable one, and three floppies.
pub(crate) fn fill_shelf(folder: &Path) {
    let mut worn = raw_data(0, SECTORS + 1);
    worn[3000] ^= 1;
    let discs =
        [("copy.iso", user_data()), ("cut.nrg", vec![1]), ("game.bin", raw_data(0, SECTORS)), ("worn.bin", worn)];
    write(folder, specimens::files(discs));
    write(folder, specimens::files([("lone.adf", adf(3)), ("side 1.adf", adf(1)), ("side 2.adf", adf(2))]));
}

fn game(name: &str, files: &[Vec<u8>]) -> String {
    let rom = |bytes: &Vec<u8>| format!("rom ( name a.bin size {} crc {:x} )", bytes.len(), crc32fast::hash(bytes));
    format!("game ( name \"{name}\" {} )\n", files.iter().map(rom).collect::<Vec<_>>().join(" "))
}

/// `discs.dat` and `floppies.dat`, for the shelf.
pub(crate) fn write_dats(folder: &Path) {
    let discs = [
        game("The Game", &[raw_data(0, SECTORS)]),
        game("Worn", &[raw_data(0, SECTORS + 1)]),
        game("Absent", &[vec![7]]),
        game("No sums", &[]),
    ];
    let floppies = [game("Duo", &[adf(1), adf(2)]), game("Trio", &[adf(3), adf(4), adf(5)])];
    write(folder, specimens::files([("discs.dat", discs.concat().into()), ("floppies.dat", floppies.concat().into())]));
}

fn load(folder: &Path, names: &[&str]) -> Option<Arc<Dat>> {
    let paths: Vec<_> = names.iter().map(|name| folder.join(name)).collect();
    Some(Dat::load_all(&paths, &Progress::new()).unwrap().into())
}

fn completed(entries: impl Iterator<Item = Entry>, folders: FolderCache, dat: Option<Arc<Dat>>) -> Table {
    let examiner = Examiner { folders, dat: dat.clone(), password: &|_| None };
    Table::new(entries.map(|entry| examiner.complete(&entry, &Progress::new()).unwrap().into()).collect(), dat)
}

fn table_of(folder: &Path, dat: Option<Arc<Dat>>) -> Table {
    let images = Batch::default().images_at(folder, &Progress::new()).unwrap();
    completed(images.into_iter().map(|path| Entry::new(folder, path)), FolderCache::default(), dat)
}

fn column(table: &Table, column: Column) -> Vec<String> {
    table.rows.iter().map(|row| row.cell(column)).collect()
}

fn names(table: &Table, query: &Query) -> String {
    query.images(table).into_iter().map(|row| table.rows[row].entry.name.as_str()).collect::<Vec<_>>().join(", ")
}

fn save(image: &Image, path: &Path) {
    image.save(&Destination::new(path, Existing::Keep), Arrangement::Together, &Progress::new()).unwrap();
}

fn saved(table: &Table, sheet: Sheet, path: &Path) -> String {
    let destination = Destination::new(path, Existing::Keep);
    table.save(&Query::default(), sheet, TableForm::of(path).unwrap(), &destination).unwrap();
    fs::read_to_string(path).unwrap()
}

#[test]
fn rows_are_filtered_searched_and_sorted_with_empty_cells_last() {
    let folder = tempfile::tempdir().unwrap();
    fill_shelf(folder.path());
    let table = table_of(folder.path(), None);
    assert_eq!(table.summary(), "7 images: 1 sound, 4 not checkable, 1 damaged, 1 unreadable");
    let flawed = Query { conditions: vec![Condition::Damaged, Condition::Unreadable], ..Query::default() };
    assert_eq!(names(&table, &flawed), "cut.nrg, worn.bin");
    assert_eq!(names(&table, &Query { search: "amiga SIDE".into(), ..Query::default() }), "side 1.adf, side 2.adf");
    let by_size = Query { sort: Column::Size, ..Query::default() };
    assert_eq!(names(&table, &by_size), "copy.iso, game.bin, worn.bin, lone.adf, side 1.adf, side 2.adf, cut.nrg");
    let largest_first = Query { is_reversed: true, ..by_size };
    assert!(names(&table, &largest_first).ends_with("worn.bin, game.bin, copy.iso, cut.nrg"));
    assert!(names(&table, &Query { sort: Column::Verdict, ..Query::default() }).starts_with("cut.nrg, worn.bin, copy"));
}

#[test]
fn protection_is_named_and_damage_outweighs_it() {
    let folder = tempfile::tempdir().unwrap();
    save(&Image::Disc(crate::optical::sample::disc()), &folder.path().join("a.ccd"));
    save(&crate::image::sample::Sample::Amstrad.image(), &folder.path().join("b.scp"));
    let table = table_of(folder.path(), None);
    assert_eq!(column(&table, Column::Verdict), ["Damaged", "Protected"]);
    assert!(table.rows[0].cell(Column::Protection).contains("SafeDisc"));
    assert_ne!(table.rows[1].cell(Column::Protection), "");
}

#[test]
fn duplicates_are_told_by_content_whatever_the_container() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mut other = adf(1);
    other[ADF_SIZE - 1] = 0;
    write(folder, [cue(), specimens::nrg(8)].concat());
    let files = [
        ("data 1.bin", raw_data(0, SECTORS)),
        ("data 2.bin", sectors(SectorType::Mode2Form1, 0, SECTORS)),
        ("data 3.iso.gz", gzipped(&user_data())),
        ("data 4.bin", sectors(SectorType::Mode2Form2, 0, SECTORS)),
        ("floppy 1.adf", adf(1)),
        ("floppy 3.adf", other),
    ];
    write(folder, specimens::files(files));
    save(&crate::open(folder.join("floppy 1.adf"), &Progress::new()).unwrap(), &folder.join("floppy 2.hfe"));
    let table = table_of(folder, None);
    let groups: Vec<_> = table.rows.iter().map(|row| row.duplicate_group.unwrap_or(0)).collect();
    assert_eq!(groups, [1, 1, 2, 2, 2, 0, 3, 3, 0], "{:?}", column(&table, Column::Image));
    assert_eq!(column(&table, Column::Container)[3..5], ["raw", "iso in gzip"]);
}

#[test]
fn dats_tell_matches_mismatches_and_missing_games() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = folder.path().join("shelf");
    fill_shelf(&shelf);
    write_dats(folder.path());
    fs::write(folder.path().join("isos.dat"), game("As an ISO", &[user_data()])).unwrap();
    let table = table_of(&shelf, load(folder.path(), &["discs.dat", "floppies.dat", "isos.dat", "discs.dat"]));
    let expected =
        ["Match: The Game", "", "Match: The Game", "Partial: Trio", "Match: Duo", "Match: Duo", "Mismatch: Worn"];
    assert_eq!(column(&table, Column::Dat), expected);
    let missing = saved(&table, Sheet::MissingGames, &folder.path().join("missing.csv"));
    let expected = "game,dat,files,present,size\nWorn,discs,1,0,49392\nAbsent,discs,1,0,1\nTrio,floppies,3,1,2703360\n";
    assert_eq!(missing, expected);
}

#[test]
fn the_data_track_alone_is_partial_even_beside_the_whole_disc() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = folder.path().join("shelf");
    write(&shelf, cue());
    saved(&table_of(&shelf, None), Sheet::Images, &folder.path().join("a.dat"));
    write(&shelf, specimens::files([("data.bin", raw_data(0, 8))]));
    assert_eq!(column(&table_of(&shelf, load(folder.path(), &["a.dat"])), Column::Dat), ["Match: a", "Partial: a"]);
}

#[test]
fn a_later_dat_opens_only_the_images_that_their_sums_cannot_settle() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = folder.path().join("shelf");
    fill_shelf(&shelf);
    let verified = table_of(&shelf, None);
    write_dats(folder.path());
    fs::write(folder.path().join("isos.dat"), game("As an ISO", &[user_data()])).unwrap();
    let look_up = |dats: &[&str]| {
        let folders = FolderCache::default();
        let entries = verified.rows.iter().map(|row| Entry::clone(&row.entry)).filter(|entry| entry.facts().is_some());
        let table = completed(entries, folders.clone(), load(folder.path(), dats));
        (table.counts.of_agreement(Agreement::Match), folders.reads().files)
    };
    assert_eq!(look_up(&["discs.dat", "floppies.dat"]), (4, 0));
    assert_eq!(look_up(&["isos.dat"]), (2, 1));
}

#[test]
fn a_disc_matches_a_dat_that_lists_its_container_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (name, bytes) = specimens::nrg(8).remove(0);
    fs::write(folder.path().join("a.dat"), game("Whole", std::slice::from_ref(&bytes))).unwrap();
    fs::write(folder.path().join(&name), bytes).unwrap();
    let table = table_of(&folder.path().join(name), load(folder.path(), &["a.dat"]));
    assert_eq!(column(&table, Column::Dat), ["Match: Whole"]);
}

#[test]
fn a_saved_dat_has_the_sums_of_the_files_and_matches_every_image() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = folder.path().join("shelf");
    fill_shelf(&shelf);
    write(&shelf.join("more"), [cue(), specimens::files([("game.adf", adf(9))])].concat());
    let text = saved(&table_of(&shelf, None), Sheet::Images, &folder.path().join("mine.dat"));
    for (name, bytes) in [("copy.iso", user_data()), ("game.bin", raw_data(0, SECTORS)), ("lone.adf", adf(3))] {
        let start = format!("<rom name=\"{name}\" size=\"{}\" crc=\"{:08x}\"", bytes.len(), crc32fast::hash(&bytes));
        assert!(text.contains(&start), "{text}");
    }
    assert!(text.contains("\"a (Track 2).bin\"") && text.contains("<game name=\"more - game.adf\">"), "{text}");
    assert_eq!(text.matches("baddump").count(), 1);
    assert_eq!(table_of(&shelf, load(folder.path(), &["mine.dat"])).summary_of_dats(), "8 match; 0 games missing");
}

#[test]
fn text_from_an_image_stays_text_in_every_form() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = folder.path().join("shelf");
    let iso = crate::volume::drivers::iso9660::master::volume("=SUM(A1)", 40, &[]);
    write(&shelf, specimens::files([("@a & 'b'.iso", iso)]));
    fs::write(folder.path().join("odd.dat"), game("+<a>\u{1b}\u{FFFF}", &[vec![1]])).unwrap();
    let table = table_of(&shelf, load(folder.path(), &["odd.dat"]));
    let csv = saved(&table, Sheet::Images, &folder.path().join("a.csv"));
    assert!(csv.contains("\n'@a & 'b'.iso,CD,'=SUM(A1),"), "{csv}");
    assert!(saved(&table, Sheet::MissingGames, &folder.path().join("b.csv")).contains("\n'+<a>\\u{1b}"));
    assert!(!table.text(&Query::default(), Sheet::MissingGames).contains('\u{1b}'));
    assert_eq!(table.json(&Query::default())["images"][0]["title"], "=SUM(A1)");
    for (sheet, name) in [(Sheet::Images, "a.dat"), (Sheet::MissingGames, "b.dat")] {
        let path = folder.path().join(name);
        saved(&table, sheet, &path);
        let Some(checked) = peers::run(Command::new("xmllint").args(["--noout", "--nonet"]).arg(path)) else { return };
        assert!(checked.status.success(), "{checked:?}");
    }
}

#[test]
fn a_saved_table_replaces_no_dat_and_no_image() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), cue());
    write_dats(folder.path());
    let table = table_of(folder.path(), load(folder.path(), &["discs.dat"]));
    for name in ["discs.dat", "a.bin"] {
        let destination = Destination::new(folder.path().join(name), Existing::Replace);
        let outcome = table.save(&Query::default(), Sheet::Images, TableForm::Csv, &destination);
        assert!(matches!(outcome, Err(Error::OutputIsInput(_))), "{name}");
    }
}
