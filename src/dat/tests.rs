use super::specimens::{TEXT, XML};
use super::*;

fn dat(text: &str) -> Result<Dat> {
    Dat::read(&Source::from_bytes("test.dat", text.into()))
}

fn parts(contents: &[&str]) -> Vec<Part> {
    let part = |content: &&str| {
        let mut hasher = Hasher::default();
        hasher.add(content.as_bytes());
        Part::new(*content, hasher.finish())
    };
    contents.iter().map(part).collect()
}

#[test]
fn a_game_matches_only_when_every_track_does() {
    for dat in [XML, TEXT].map(|text| dat(text).unwrap()) {
        assert_eq!(dat.identify(&parts(&["abc", "a"])).to_string(), "Matches \"Salt & Pepper\"");
        assert_eq!(
            dat.identify(&parts(&["abc", "b"])).to_string(),
            "No match; closest is \"Salt & Pepper\", with 1 of its 2 files; not in it: b"
        );
        for other in [&["abc"][..], &["abc", "a", "a"], &["abd"]] {
            assert_eq!(dat.identify(&parts(other)).game, None);
        }
    }
}

#[test]
fn a_look_up_visits_only_the_games_that_share_a_file_and_knows_which_one_matches() {
    let game = |number: u32| {
        let content = number.to_string();
        let crc = crc32fast::hash(content.as_bytes());
        format!("game ( name Same rom ( name a.bin size {} crc {crc:x} ) )\n", content.len())
    };
    let dat = dat(&(0..1000).map(game).collect::<String>()).unwrap();
    assert_eq!(dat.index.candidates(&parts(&["700", "7", "x"])), [GameId(7), GameId(700)]);
    assert_eq!(dat.identify(&parts(&["700"])).game_id, Some(GameId(700)));
    assert_eq!(dat.identify(&parts(&["700", "7"])).game_id, None);
    assert!(dat.lists_size(3) && !dat.lists_size(4));
}

#[test]
fn a_file_is_found_by_any_one_sum_with_no_size() {
    for sum in ["crc 352441c2", "md5 900150983cd24fb0d6963f7d28e17f72", "sha1 a9993e364706816aba3e25717850c26c9cd0d89d"]
    {
        let dat = dat(&format!("game ( name Game rom ( name a.bin {sum} ) )")).unwrap();
        assert!(dat.identify(&parts(&["abc"])).is_match() && dat.lists_size(5), "{sum}");
    }
}

#[test]
fn reading_shows_progress_and_can_be_cancelled() {
    for text in [XML, TEXT] {
        let source = Source::from_bytes("test.dat", text.into());
        let progress = Progress::new();
        read_games(&source, &progress).unwrap();
        assert_eq!(progress.fraction(), Some(1.0));
        progress.cancel();
        assert!(matches!(read_games(&source, &progress), Err(Error::Cancelled)));
        assert_eq!(progress.fraction(), Some(0.0));
    }
}

#[test]
fn an_equal_crc_does_not_outvote_a_stronger_sum() {
    let dat = dat(&XML.replace("a9993e", "b9993e")).unwrap();
    assert_eq!(dat.identify(&parts(&["abc", "a"])).game, None);
}

#[test]
fn spoilt_and_deeply_nested_dats_are_read_or_refused_in_printable_words() {
    let mut random = fastrand::Rng::with_seed(1);
    let parts = parts(&["abc", "a"]);
    for text in [XML, TEXT].into_iter().cycle().take(4000) {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            bytes[random.usize(..text.len())] = *random.choice(b"()<>/\"& \n\x1B\xFF0x").unwrap();
        }
        let said = Dat::read(&Source::from_bytes("test.dat", bytes))
            .map_or_else(|error| error.to_string(), |dat| dat.identify(&parts).to_string());
        assert!(!said.contains(char::is_control), "{said}");
    }
    assert!(dat(&"<a>".repeat(100_000)).is_err() && dat(&"a ( ".repeat(100_000)).is_err());
}

#[test]
fn a_broken_dat_is_refused_with_its_line() {
    let message = |text: &str| dat(text).unwrap_err().to_string();
    assert_eq!(message(&TEXT.replace("e8b7", "xx")), "test.dat: line 4: the crc \"xxbe43\" is not valid");
    assert!(message(&XML[..XML.len() - 11]).contains("line 5: ends inside"));
    assert!(message(&TEXT[..TEXT.len() - 2]).contains("cut off"));
    assert!(message("hello").contains("lists no games"));
}
