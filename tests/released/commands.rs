//! What each command prints, writes and exits with.

use insta::assert_snapshot;

use crate::inputs;
use crate::transcript::Transcript;

#[test]
fn info_on_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run_as_text_and_json("info sound.cue");
    transcript.run("info sound.cue --all");
    transcript.run_as_text_and_json("info sound.iso");
    transcript.run("info short.cue --json");
    assert_snapshot!(transcript.text());
}

#[test]
fn info_on_a_floppy() {
    let mut transcript = inputs::floppies();
    transcript.run_as_text_and_json("info sound.g64");
    transcript.run("info pc.img");
    assert_snapshot!(transcript.text());
}

#[test]
fn info_on_archives() {
    let mut transcript = inputs::archives();
    transcript.run_as_text_and_json("info disc.ssx");
    transcript.run_as_text_and_json("info floppy.ssx");
    transcript.run("info floppy.ssx --all");
    transcript.run_as_text_and_json("info words.ssx");
    assert_snapshot!(transcript.text());
}

#[test]
fn verify_on_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run_as_text_and_json("verify sound.cue");
    transcript.run_as_text_and_json("verify worn.cue");
    transcript.run_as_text_and_json("verify short.cue");
    transcript.run_as_text_and_json("verify sound.iso");
    assert_snapshot!(transcript.text());
}

#[test]
fn verify_on_a_floppy() {
    let mut transcript = inputs::floppies();
    transcript.run_as_text_and_json("verify sound.g64");
    transcript.run_as_text_and_json("verify worn.g64");
    transcript.run_as_text_and_json("verify sound.d64");
    transcript.run_as_text_and_json("verify pc.img");
    assert_snapshot!(transcript.text());
}

#[test]
fn verify_on_archives() {
    let mut transcript = inputs::archives();
    transcript.run_as_text_and_json("verify disc.ssx");
    transcript.run_as_text_and_json("verify floppy.ssx");
    transcript.run_as_text_and_json("verify words.ssx");
    transcript.run_as_text_and_json("verify worn-words.ssx");
    assert_snapshot!(transcript.text());
}

#[test]
fn verify_on_protected_media() {
    let mut transcript = inputs::samples();
    transcript.run_as_text_and_json("verify sample.ssx");
    transcript.run_as_text_and_json("verify sample.scp");
    assert_snapshot!(transcript.text());
}

#[test]
fn verify_on_a_folder() {
    let mut transcript = inputs::discs();
    inputs::add_floppies(&transcript);
    transcript.write("broken.cue", "FILE \"absent.bin\" BINARY\n  TRACK 01 AUDIO\n    INDEX 01 00:00:00\n");
    transcript.run("verify .");
    transcript.run("verify sound.iso broken.cue sound.d64 --json");
    transcript.run("verify sound.cue worn.cue --strict --all");
    assert_snapshot!(transcript.text());
}

#[test]
fn info_with_sums() {
    let mut transcript = inputs::discs();
    transcript.run_as_text_and_json("info sound.cue --sums");
    transcript.run("info sound.iso --sums");
    assert_snapshot!(transcript.text());
}

#[test]
fn verify_with_hashes() {
    let mut transcript = inputs::discs();
    inputs::add_floppies(&transcript);
    transcript.run_as_text_and_json("verify sound.cue --hashes");
    transcript.run_as_text_and_json("verify sound.d64 --hashes");
    assert_snapshot!(transcript.text());
}

#[test]
fn verify_against_a_dat() {
    let mut transcript = inputs::discs();
    inputs::add_floppies(&transcript);
    inputs::add_dat(&transcript);
    transcript.run_as_text_and_json("verify sound.cue --dat games.dat");
    transcript.run_as_text_and_json("verify short.cue --dat games.dat");
    transcript.run_as_text_and_json("verify sound.d64 --dat games.dat");
    transcript.run("verify pc.img --dat games.dat");
    assert_snapshot!(transcript.text());
}

#[test]
fn table_of_a_collection() {
    let mut transcript = inputs::discs();
    inputs::add_floppies(&transcript);
    inputs::add_dat(&transcript);
    transcript.write("more.dat", "game ( name Worn rom ( name a.bin size 1 crc 1 ) )");
    transcript.run("table . --dat games.dat --dat more.dat --sort verdict");
    transcript.run("table sound.cue worn.cue --dat games.dat --json");
    transcript.run("table sound.cue --dat games.dat --missing");
    transcript.run("table sound.d64 sound.g64 sound.iso --duplicates --only not-checkable -o table.csv");
    transcript.run("table sound.cue -o table.csv");
    transcript.run("table sound.cue -o table.txt");
    transcript.run("table sound.cue --dat games.dat -o games.dat --force");
    transcript.run("verify sound.cue --dat more.dat --dat games.dat");
    let saved = String::from_utf8(transcript.read("table.csv")).unwrap();
    assert_snapshot!(transcript.text().to_owned() + &saved);
}

#[test]
fn a_saved_report_has_the_answer_of_the_dat_and_never_replaces_it() {
    let mut transcript = inputs::discs();
    inputs::add_floppies(&transcript);
    inputs::add_dat(&transcript);
    transcript.prepare("verify sound.cue --dat games.dat -o report.json");
    let saved: serde_json::Value = serde_json::from_slice(&transcript.read("report.json")).unwrap();
    assert_eq!(saved["hashes"][0]["size"], inputs::DATA_SECTORS * 2352);
    transcript.prepare("verify sound.cue --dat games.dat -o report.txt");
    let answer = format!("Matches \"{}\"", saved["dat"]["game"].as_str().unwrap());
    assert!(String::from_utf8(transcript.read("report.txt")).unwrap().contains(&answer));

    let dat = transcript.read("games.dat");
    transcript.run("verify sound.cue --dat games.dat -o games.dat --force");
    assert!(transcript.text().contains("games.dat: is one of the input files"));
    assert!(transcript.read("games.dat") == dat);
}

#[test]
fn saved_reports_on_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run("verify worn.cue -o report.txt");
    transcript.show_text("report.txt");
    transcript.prepare("verify worn.cue -o report.csv");
    transcript.show_text("report.csv");
    transcript.prepare("verify worn.cue -o report.json");
    transcript.show_json("report.json");
    assert_snapshot!(transcript.text());
}

#[test]
fn saved_reports_on_a_floppy() {
    let mut transcript = inputs::archives();
    transcript.run("verify floppy.ssx -o report.txt");
    transcript.show_text("report.txt");
    transcript.prepare("verify floppy.ssx -o report.csv");
    transcript.show_text("report.csv");
    transcript.prepare("verify floppy.ssx -o report.json");
    transcript.show_json("report.json");
    assert_snapshot!(transcript.text());
}

#[test]
fn saved_reports_on_words() {
    let mut transcript = inputs::archives();
    transcript.run("verify worn-words.ssx -o report.txt");
    transcript.show_text("report.txt");
    transcript.prepare("verify worn-words.ssx -o report.csv");
    transcript.show_text("report.csv");
    transcript.prepare("verify worn-words.ssx -o report.json");
    transcript.show_json("report.json");
    assert_snapshot!(transcript.text());
}

#[test]
fn sector_of_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run_as_text_and_json("sector sound.cue 22");
    transcript.run_as_text_and_json("sector worn.cue 24");
    transcript.run_as_text_and_json("sector sound.cue 00:02:43");
    transcript.run("sector sound.iso 0x8000 --json");
    assert_snapshot!(transcript.text());
}

#[test]
fn sector_of_a_floppy() {
    let mut transcript = inputs::floppies();
    transcript.run_as_text_and_json("sector sound.g64 18/1");
    transcript.run_as_text_and_json("sector worn.g64 1/0");
    transcript.run_as_text_and_json("sector pc.img 2/1/3");
    assert_snapshot!(transcript.text());
}

#[test]
fn sector_of_archives() {
    let mut transcript = inputs::archives();
    transcript.run_as_text_and_json("sector disc.ssx 1");
    transcript.run_as_text_and_json("sector floppy.ssx 0/2");
    transcript.run_as_text_and_json("sector words.ssx 7/0");
    transcript.run_as_text_and_json("sector worn-words.ssx 0/7/1");
    assert_snapshot!(transcript.text());
}

#[test]
fn files_of_a_floppy() {
    let mut transcript = Transcript::new();
    transcript.write("dos.img", inputs::fat_floppy());
    transcript.run_as_text_and_json("files dos.img");
    transcript.run("export dos.img --file /README.TXT -o readme.txt");
    transcript.show_text("readme.txt");
    transcript.run("files dos.img --volume 2");
    assert_snapshot!(transcript.text());
}

#[test]
fn files_of_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run_as_text_and_json("files sound.cue");
    transcript.run_as_text_and_json("files sound.iso /DOCS");
    transcript.run("export sound.cue --file /DOCS/README.TXT -o readme.txt");
    transcript.show_text("readme.txt");
    transcript.run("export worn.cue --file / -o all");
    transcript.show_sum("all/GAME.DAT");
    transcript.show_sum("all/DOCS/README.TXT");
    assert_snapshot!(transcript.text());
}

#[test]
fn export_from_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run("export sound.cue --track 1 -o track.bin");
    transcript.show_sum("track.bin");
    transcript.run("export worn.cue --track 1 --as data -o track.iso");
    transcript.show_sum("track.iso");
    transcript.run("export sound.cue --track 2 --pregap --as wav -o track.wav");
    transcript.show_sum("track.wav");
    transcript.run("export sound.cue --sectors 38 43 --as sub -o range.sub");
    transcript.show_sum("range.sub");
    assert_snapshot!(transcript.text());
}

#[test]
fn export_from_a_floppy() {
    let mut transcript = inputs::floppies();
    transcript.run("export worn.g64 --track 1 --as data -o track.bin");
    transcript.show_sum("track.bin");
    transcript.run("export pc.img --track 2 --head 1 --as data -o side.bin");
    transcript.show_sum("side.bin");
    transcript.run("export sound.g64 --track 1 --as bits -o bits.txt");
    transcript.show_sum("bits.txt");
    transcript.run("export sound.g64 --track 1 --as nibbles -o nibbles.txt");
    transcript.show_sum("nibbles.txt");
    transcript.prepare("convert sound.g64 sound.scp");
    transcript.run("export sound.scp --track 1 --revolution 1 --as flux -o flux.csv");
    transcript.show_text("flux.csv");
    assert_snapshot!(transcript.text());
}

#[test]
fn convert_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run("convert sound.cue split.cue --split");
    transcript.show_text("split.cue");
    transcript.show_sum("split (Track 2).bin");
    transcript.run("convert worn.cue copy.ccd");
    transcript.show_text("copy.ccd");
    transcript.show_sum("copy.img");
    transcript.run("convert sound.cue copy.toc");
    transcript.show_text("copy.toc");
    transcript.run("convert sound.cue copy.iso --dry-run");
    transcript.run("convert sound.cue copy.chd");
    transcript.run("compare sound.cue copy.chd");
    transcript.run("convert sound.iso copy.ssx --sidecar");
    transcript.run("compare sound.iso copy.ssx");
    assert_snapshot!(transcript.text());
}

#[test]
fn convert_a_floppy() {
    let mut transcript = inputs::floppies();
    transcript.show_sum("sound.g64");
    transcript.run("convert worn.g64 copy.d64 --dry-run");
    transcript.run("convert worn.g64 copy.d64");
    transcript.show_sum("copy.d64");
    transcript.run("verify copy.d64");
    transcript.run("convert pc.img copy.hfe");
    transcript.show_sum("copy.hfe");
    transcript.run("convert worn.g64 copy.ssx");
    transcript.run("verify copy.ssx");
    assert_snapshot!(transcript.text());
}

#[test]
fn convert_words() {
    let mut transcript = inputs::archives();
    transcript.run("convert words.ssx copy.ssx");
    transcript.run("verify copy.ssx");
    transcript.run("convert worn-words.ssx worn-copy.ssx");
    transcript.run("convert words.ssx copy.iso");
    assert_snapshot!(transcript.text());
}

#[test]
fn repair_a_disc() {
    let mut transcript = inputs::discs();
    transcript.run("repair worn.cue -o alone.cue");
    transcript.show_sum("alone.bin");
    transcript.run("repair worn.cue --with sound.cue -o helped.cue");
    transcript.show_sum("helped.bin");
    transcript.show_sum("sound.bin");
    transcript.run("repair sound.cue -o needless.cue");
    assert_snapshot!(transcript.text());
}

#[test]
fn repair_a_floppy() {
    let mut transcript = inputs::floppies();
    transcript.run("repair worn.g64 -o alone.d64");
    transcript.run("repair worn.g64 --with sound.g64 -o helped.d64");
    transcript.show_sum("helped.d64");
    transcript.show_sum("sound.d64");
    assert_snapshot!(transcript.text());
}

#[test]
fn compare_discs() {
    let mut transcript = inputs::discs();
    transcript.run_as_text_and_json("compare sound.cue sound.cue");
    transcript.run_as_text_and_json("compare sound.cue worn.cue --all");
    transcript.run_as_text_and_json("compare sound.cue sound.iso");
    assert_snapshot!(transcript.text());
}

#[test]
fn compare_floppies() {
    let mut transcript = inputs::floppies();
    transcript.run_as_text_and_json("compare sound.g64 sound.d64");
    transcript.run_as_text_and_json("compare sound.g64 worn.g64");
    assert_snapshot!(transcript.text());
}

#[test]
fn map_of_each_medium() {
    let mut transcript = inputs::discs();
    inputs::add_floppies(&transcript);
    transcript.run("map worn.cue -o findings.png --size 400");
    transcript.show_picture("findings.png");
    transcript.run("map sound.cue -o files.png --by file --light --size 400");
    transcript.show_picture("files.png");
    transcript.run("map sound.cue -o types.png --by type --size 400");
    transcript.run("map worn.g64 -o surface.png --size 400");
    transcript.show_picture("surface.png");
    transcript.run("map worn.g64 -o density.png --by density --size 400");
    transcript.run("map worn.g64 -o track.png --track 1 --head 0");
    transcript.show_picture("track.png");
    assert_snapshot!(transcript.text());
}

#[test]
fn errors_in_the_input() {
    let mut transcript = inputs::discs();
    transcript.write("letter.txt", "Dear reader");
    transcript.write("broken.cue", "FILE \"sound.bin\" BINARY\n  TRACK 01 MODE1/2352\n    INDEX 01 soon\n");
    transcript.write("cut.ssx", "<archive version='1'><legend>");
    transcript.write("later.ssx", "<archive version='99'><legend/></archive>");
    transcript.run("info absent.cue");
    transcript.run_as_text_and_json("verify letter.txt");
    transcript.run("info broken.cue");
    transcript.run("info cut.ssx");
    transcript.run("info later.ssx");
    transcript.run("verify sound.cue --dat letter.txt");
    assert_snapshot!(transcript.text());
}

#[test]
fn errors_in_the_request() {
    let mut transcript = inputs::discs();
    inputs::add_floppies(&transcript);
    transcript.run("sector sound.cue 999");
    transcript.run("sector sound.g64 99/0");
    transcript.run("files sound.cue /ABSENT");
    transcript.run("export sound.cue --track 9 -o out.bin");
    transcript.run("export sound.cue --track 1 --as wav -o out.wav");
    transcript.run("compare sound.cue sound.g64");
    transcript.run("verify sound.cue worn.cue -o report.txt");
    transcript.run("export sound.cue --track 1 -o worn.bin");
    transcript.run("export sound.cue --track 1 -o sound.bin --force");
    transcript.run("export sound.cue --track 1 -o worn.bin --force");
    assert_snapshot!(transcript.text());
}
