//! The containers that pack their sectors.

use std::path::Path;
use std::process::Command;

use super::machine_tests::through_peer;
use super::{dms as dms_format, open_bytes};
use crate::dev::peers;
use crate::floppy::sample::machine_specimens::marked;
use crate::floppy::sample::packed_specimens::*;
use crate::floppy::sample::packers::packable;
use crate::floppy::testing::*;
use crate::floppy::{DataMark, Disk, Status};
use crate::{Image, Progress};

fn refusal(name: &str, bytes: Vec<u8>) -> String {
    open_bytes(Path::new(name), bytes).unwrap_err().to_string()
}

/// The disk has no loss, and its plain image begins with `data`.
fn assert_holds(disk: &Disk, plain_name: &str, data: &[u8]) {
    assert_eq!(disk.parts().loss, None, "{}", disk.path().display());
    assert!(converted(disk, plain_name).starts_with(data), "{}", disk.path().display());
}

#[test]
fn each_packing_gives_its_sectors_back_and_shows_a_changed_byte() {
    let track = packable(PC_TRACK);
    for (name, mut bytes) in all() {
        let disk = open(name, bytes.clone());
        assert_holds(&disk, if disk.format() == "shrinkit" { "a.po" } else { "a.img" }, &track);
        bytes[1000] ^= 0x10;
        // DART's runs have nothing to check them by.
        let is_noticed = open_bytes(Path::new(name), bytes).map_or(true, |disk| disk.parts().loss.is_some());
        assert!(is_noticed || name == "runs.dart", "{name}");
    }
}

#[test]
fn libdsk_reads_our_lzhuf_past_the_halving_of_its_counts() {
    let data = packable(40 * PC_TRACK);
    let ours = td0_lzhuf(&td0_tracks(&data));
    assert_holds(&open("a.td0", ours.clone()), "a.img", &data);
    let command = ["dsktrans", "-itype", "tele", "-format", "pcw180", "-otype", "raw"];
    assert!(through_peer(&command, "a.td0", &ours, "a.img").is_none_or(|theirs| theirs == data));
}

#[test]
fn libdsks_td0_and_copyqm_give_its_sectors() {
    let data = mostly_empty(40 * PC_TRACK);
    for (kind, name) in [("tele", "a.td0"), ("copyqm", "a.cqm")] {
        let command = ["dsktrans", "-itype", "raw", "-format", "cpcdata", "-otype", kind];
        let Some(theirs) = through_peer(&command, "a.img", &data, name) else { return };
        let disk = open(name, theirs);
        assert_holds(&disk, "b.img", &data);
        assert_eq!(disk.decoded(0).sectors[0].stored.id.number, 0xC1);
    }
}

#[test]
fn a_td0_keeps_each_sectors_outcome_and_drops_what_teledisk_made_up() {
    let with_data = |number, flags| td0_sector(0, number, flags, &[number; 512]);
    let without_data = |number, flags| vec![0, 0, number, 2, flags, 0];
    let sectors = [
        with_data(100, 0x40),
        with_data(1, 0x02),
        with_data(2, 0x04),
        without_data(3, 0x20),
        without_data(4, 0x10),
        with_data(2, 0x05),
    ];
    let disk = open("a.td0", td0_plain(&td0_track(0, &sectors)));
    let found: Vec<_> = disk.decoded(0).sectors.iter().map(|sector| &sector.stored).collect();
    let outcomes: Vec<_> = found.iter().map(|sector| sector.status).collect();
    assert_eq!(outcomes, [Status::BadData, Status::Good, Status::NoData, Status::Good]);
    assert_eq!((found[1].mark, disk.passed_over().len(), disk.warnings().len()), (DataMark::Deleted, 2, 1));
    assert_eq!(
        ["Comment", "Date"].map(|label| disk.parts().noted(label)),
        [Some("Two\nlines"), Some("1990-01-02 03:04:05")]
    );
}

#[test]
fn a_td0_goes_on_in_its_td1() {
    let data = packable(2 * PC_TRACK);
    let whole = td0_lzw(&td0_tracks(&data));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("A.TD0"), &whole[..3000]).unwrap();
    std::fs::write(folder.path().join("A.TD1"), [&whole[..12], &whole[3000..]].concat()).unwrap();
    let Ok(Image::Floppy(disk)) = crate::open(folder.path().join("A.TD0"), &Progress::new()) else { panic!() };
    assert_holds(&disk, "a.img", &data);
}

#[test]
fn xdms_and_we_read_the_same_from_every_mode() {
    let data = packable(7 * DMS_CYLINDER);
    let disk = open("a.dms", [dms(&data), b"An advertisement".to_vec()].concat());
    assert_holds(&disk, "a.adf", &data);
    assert_eq!(disk.parts().noted("Banner"), Some("Grüße"));
    assert!(through_peer(&["xdms", "u"], "a.dms", &dms(&data), "+a.adf").is_none_or(|theirs| theirs == data));
}

#[test]
fn a_dms_names_its_bad_track_and_its_encryption() {
    let mut bytes = dms(&packable(2 * DMS_CYLINDER));
    bytes[1000] ^= 1;
    let disk = open("a.dms", bytes.clone());
    assert!(disk.parts().loss.as_ref().is_some_and(|loss| loss.starts_with("track 0 fails")));
    assert_eq!((verify(&disk).sectors().bad, verify(&disk).sectors().good), (22, 22));
    bytes[11] = 2;
    assert!(refusal("a.dms", bytes.clone()).contains("header fails its CRC"));
    let crc = dms_format::CRC.checksum(&bytes[4..54]);
    bytes[54..56].copy_from_slice(&crc.to_be_bytes());
    assert!(refusal("a.dms", bytes).contains("encrypted DMS"));
}

/// What NuLib2 makes of a file under these options.
fn nulib2_archive(options: &str, name: &str, data: &[u8]) -> Option<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.po"), data).unwrap();
    peers::run(Command::new("nulib2").args([options, name, "a.po"]).current_dir(&folder))?;
    Some(std::fs::read(folder.path().join(name)).unwrap())
}

#[test]
fn nulib2s_disks_are_read_and_its_files_are_refused() {
    // Noise is stored as it is, which clears the table.
    let data = [packable(400_000), marked(19_200, &[]), mostly_empty(400_000)].concat();
    for (options, name) in [("-ak", "a.sdk"), ("-ak", "a.bxy"), ("-akz", "a.shk"), ("-ak0", "b.sdk")] {
        let Some(archive) = nulib2_archive(options, name, &data) else { return };
        assert_holds(&open(name, archive), "a.po", &data);
    }
    let files = nulib2_archive("-a", "a.shk", &data).unwrap();
    assert!(refusal("a.shk", files).contains("archive of 1 file and no disk"));
}

#[test]
fn nulib2_reads_the_same_from_lzw_1() {
    let data = mostly_empty(143_360);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.sdk"), shrink_it(&data)).unwrap();
    let Some(run) = peers::run(Command::new("nulib2").args(["-p", "a.sdk"]).current_dir(&folder)) else { return };
    assert!(run.stdout == data, "{}", String::from_utf8_lossy(&run.stderr));
    let in_binary_ii = [marked(128, &[(0, b"\nGL")]), shrink_it(&data)].concat();
    assert_holds(&open("a.bxy", in_binary_ii), "a.po", &data);
}

#[test]
fn a_dart_keeps_its_tags() {
    let disk = open("a.image", dart(1, &mostly_empty(409_600)));
    assert_eq!((disk.tracks().len(), &disk.decoded(79).sectors[0].stored.tags[..]), (80, &[7; 12][..]));
}
