use super::specimens;
use crate::present::Charset;
use crate::volume::drivers::iso9660::master::volume;
use crate::volume::testing::{MemoryDevice, contents_of};
use crate::volume::{Contents, Depth};

/// The id, title, serial, region, version and date.
fn in_a_line(contents: &Contents) -> String {
    let system = contents.system().unwrap();
    let values = [&system.title, &system.serial, &system.region, &system.version, &system.date];
    format!("{}|{}", system.id, values.map(|value| value.as_deref().unwrap_or_default()).join("|"))
}

#[test]
fn each_system_gives_what_its_disc_states_even_when_only_the_root_is_read() {
    let expected = [
        "playstation||SLUS-01234|North America||1999-10-29",
        "playstation-2||SCES-50051|Europe|1.02|1999-10-29",
        "psp|日本|ULJM-05001|Japan|1.01|1999-10-29",
        "saturn|A GAME|T-9901G|Japan, Asia|V1.003|1995-04-28",
        "sega-cd|AWAY|T-99015|North America|01|1993-09-22",
        "dreamcast|DREAM|T-9902N|North America, Europe|V1.001|2000-01-05",
        "pc-engine|日本||||",
        "neo-geo-cd|||||1999-10-29",
        "3do|||||",
        "xbox|Ring|MS-004|North America, rest of the world|9|2001-11-15",
        "gamecube|Specimen|GSPJ01|Japan|1.01|",
        "wii|Play|RSPP01|Europe|1.00|",
        "video-cd|ALBUM|||2.0|1999-10-29",
        "dvd-video|||2, 4|1.1|1999-10-29",
        "cd-i|ALBUM||||1999-10-29",
        "amiga-cd32|||||1999-10-29",
    ];
    for depth in [Depth::Root, Depth::Everything] {
        let read = |image: Vec<u8>| {
            let device = MemoryDevice { bytes: image.into(), starts: vec![0] };
            in_a_line(&Contents::read(device, depth, &crate::Progress::new()).unwrap())
        };
        assert_eq!(Vec::from_iter(specimens::all().into_iter().map(read)), expected);
    }
}

#[test]
fn a_file_of_a_telling_name_alone_names_no_system() {
    for path in ["SYSTEM.CNF", "PSX.EXE", "IPL.TXT", "VCD/INFO.VCD", "VIDEO_TS/VIDEO_TS.IFO"] {
        let contents =
            contents_of(volume("DATA", 40, &[(path, 30, b"BOOT = C:\\DOS, and more words than a header")]), &[0]);
        assert_eq!(contents.system(), None, "{path}");
    }
}

#[test]
fn the_cdtvs_trademark_does_not_rule_out_a_cd32() {
    const APPLICATION_USE_AT: usize = 16 * 2048 + 883;
    let option = b"\0TM\0\x14\0\0\x56\x88";
    let mut image = volume("GAME", 40, &[]);
    image[APPLICATION_USE_AT..][..option.len()].copy_from_slice(option);
    let contents = contents_of(image, &[0]);
    let system = contents.system().unwrap();
    assert_eq!((system.id, system.name), ("amiga-cdtv", "Commodore CDTV or Amiga CD32"));
}

#[test]
fn a_boot_header_is_decoded_and_a_japanese_disc_reads_as_shift_jis() {
    let saturn = contents_of(specimens::all().swap_remove(3), &[0]);
    let header = saturn.fields_in(&(0..2048)).remove(0);
    let product = header.fields.iter().find(|field| field.name == "Product number").unwrap();
    assert_eq!((header.name.as_str(), &product.bytes), ("Saturn boot header", &(0x20..0x2A)));
    assert_eq!(contents_of(specimens::all().swap_remove(2), &[0]).charset(), Some(Charset::ShiftJis));
}

#[test]
fn a_wii_disc_says_why_it_lists_no_files() {
    let refusal = contents_of(specimens::all().swap_remove(11), &[0]).choose(None).unwrap_err().to_string();
    assert!(refusal.ends_with("is for the Nintendo Wii, whose files are encrypted and not listed"), "{refusal}");
}
