//! Files that go by other names than their sheet gives them.

use encoding_rs::{IBM866, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::*;
use crate::optical::formats::specimens::*;
use crate::source::specimens::{RawMember, raw_zip, wav};

fn folder_of(files: Files) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn scanned(folder: &Path) -> Vec<String> {
    let name = |path: &std::path::PathBuf| path.file_name().unwrap().to_string_lossy().into_owned();
    crate::images_in(folder).unwrap().iter().map(name).collect()
}

#[test]
fn a_zipped_sheet_finds_its_tracks_in_any_code_page_or_decomposed() {
    let cases = [
        ("Pokémon", encoding_rs::UTF_8, "Poke\u{301}mon".as_bytes().to_vec()),
        ("Pokémon", WINDOWS_1252, b"Pok\x82mon".to_vec()),
        ("São", WINDOWS_1252, b"S\xC6o".to_vec()),
        ("Wiedźmin", WINDOWS_1250, b"Wied\xABmin".to_vec()),
        ("ソ", SHIFT_JIS, SHIFT_JIS.encode("ソ").0.to_vec()),
        ("Сборник песен", WINDOWS_1251, IBM866.encode("Сборник песен").0.to_vec()),
    ];
    let stored = |name: Vec<u8>, content: Vec<u8>| RawMember { name, method: 0, packed: content.clone(), content };
    for (title, encoding, in_zip) in cases {
        let track = |number| format!("FILE \"{title} {number}.wav\" WAVE\nTRACK {number} AUDIO\nINDEX 1 0:0:0\n");
        let members = [
            stored(b"a.cue".into(), encoding.encode(&(track(1) + &track(2))).0.into()),
            stored([&in_zip[..], b" 1.wav"].concat(), wav(2, &audio())),
            stored([&in_zip[..], b" 2.aiff"].concat(), wav(2, &silence(4))),
        ];
        let folder = folder_of(files([("a.zip", raw_zip(&members))]));
        let opened = crate::open(folder.path().join("a.zip"), &Progress::new());
        let Ok(Image::Disc(disc)) = opened else { panic!("{title}: {opened:?}") };
        assert_eq!(layout(&disc), [(1, 0, 150, 9), (1, 9, 0, 4)], "{title}");
    }
}

#[test]
fn a_game_from_gog_is_one_image_under_its_sheet() {
    let text =
        "FILE game.gog BINARY|TRACK 1 MODE1/2352|INDEX 1 0:0:0|FILE music\\Track02.wav MP3|TRACK 2 AUDIO|INDEX 1 0:0:0";
    for name in ["GAME.ins", "GAME.INST", "GAME.DAT"] {
        let data = [("GAME.GOG", raw_data(0, 8)), ("MUSIC/track02.wav", wav(2, &audio())), ("SETUP.INS", vec![0; 99])];
        let folder = folder_of(sheet(name, text, data));
        assert_eq!(scanned(folder.path()), [name]);
        let Ok(Image::Disc(disc)) = crate::open(folder.path().join("GAME.GOG"), &Progress::new()) else {
            panic!("{name}")
        };
        assert_eq!(layout(&disc), [(1, 0, 150, 8), (1, 8, 0, 9)]);
    }
    assert_eq!(scanned(folder_of(files([("game.gog", iso())])).path()), ["game.gog"]);
}

#[test]
fn the_lead_in_and_lead_out_that_redumper_saves_belong_to_the_sheet() {
    let names = ["a (Track 0).bin", "a (Track AA).bin", "a (Track A.2).bin", "b (Track 0).bin"];
    let leads = files(names.map(|name| (name, raw_data(0, 4))));
    assert_eq!(scanned(folder_of([cue(), leads].concat()).path()), ["a.cue", "b (Track 0).bin"]);
}
