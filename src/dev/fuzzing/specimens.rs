//! Each family's share of the specimens that the readers' tests are built on, and a few that reach further.

use super::Family;
use crate::base::paths::extension_of;
use crate::optical::C2_SIZE;
use crate::optical::formats::specimens::{self as disc, Files, files};
use crate::source::specimens::{aiff, silent_ape, silent_mp3, wav, wavpack};
use crate::volume::drivers;
use crate::{dat, floppy, ssx};

const CUE_WITH_EVERYTHING: &str = "REM GENRE Jazz\nTITLE \"All\"\nPERFORMER \"Ünï\"\nREM SESSION 01\n\
    FILE \"a.wav\" WAVE\nTRACK 01 AUDIO\nFLAGS PRE 4CH SCMS\nSONGWRITER x\nPREGAP 00:00:02\nINDEX 01 00:00:00\n\
    TRACK 02 AUDIO\nINDEX 00 00:00:04\nFILE b.raw MOTOROLA\nINDEX 01 00:00:00\nPOSTGAP 00:00:01\n\
    REM LEAD-OUT 01:30:00\nREM SESSION 02\nREM LEAD-IN 01:00:00\nREM PREGAP 00:02:00\n\
    FILE \"c.iso\" BINARY\nTRACK 03 MODE1/2048\nINDEX 01 00:00:00\n";
const TOC_WITH_EVERYTHING: &str = "CD_ROM_XA\nTRACK AUDIO RW_RAW\nNO COPY\nPRE_EMPHASIS\nTWO_CHANNEL_AUDIO\n\
    PREGAP 0:0:2\nSILENCE 588\nAUDIOFILE \"a.wav\" SWAP 0 0:0:3\nTRACK MODE2_FORM1\nZERO MODE2_FORM1 0:0:2\nSTART\n\
    DATAFILE \"c.iso\" #2048 4096\n";

pub(super) fn of(family: Family) -> Vec<Files> {
    let alone = |name: &'static str| move |bytes| files([(name, bytes)]);
    match family {
        Family::FileSystems => {
            let discs = drivers::specimens().into_iter().map(alone("a.iso"));
            let floppies = drivers::apple::specimens::specimens().into_iter().chain(drivers::floppy_specimens());
            discs.chain(floppies.map(|file| files([file]))).collect()
        }
        Family::Archive => ssx::specimens().into_iter().map(alone("a.ssx")).chain([with_sidecar()]).collect(),
        Family::Flux | Family::BitCells => {
            let is_flux =
                |name: &str| ["scp", "a2r", "flux", "raw", "mfi", "p64"].iter().any(|mark| name.contains(mark));
            let wanted = floppy::sample::specimens().into_iter();
            wanted.filter(|(name, _)| is_flux(name) == (family == Family::Flux)).map(|file| files([file])).collect()
        }
        Family::Sheets | Family::Containers | Family::Wrappers => {
            let all = disc::specimens().into_iter().chain(further()).chain(dat::specimens().map(alone("a.dat")));
            all.filter(|files| family_of(files) == family).collect()
        }
    }
}

fn family_of(files: &Files) -> Family {
    match extension_of(files[files.len() - 1].0.as_ref()).as_str() {
        "dmg" | "dmgpart" | "i01" => Family::Wrappers,
        "gz" | "xz" | "zip" | "7z" | "ecm" | "cso" | "zso" | "wav" | "flac" | "aiff" | "mp3" | "wv" | "ape" => {
            Family::Wrappers
        }
        _ if matches!(extension_of(files[0].0.as_ref()).as_str(), "cue" | "ccd" | "toc" | "gdi" | "dat") => {
            Family::Sheets
        }
        _ => Family::Containers,
    }
}

/// Statements, side files and audio that the one disc in every container has no use for.
fn further() -> Vec<Files> {
    let with_data = |name, sheet: &str| {
        files([
            (name, sheet.into()),
            ("a.wav", wav(2, &disc::audio())),
            ("b.raw", disc::audio()),
            ("c.iso", disc::iso()),
        ])
    };
    let with_sound = |name, bytes| {
        files([("a.cue", format!("FILE {name} WAVE\nTRACK 1 AUDIO\nINDEX 1 0:0:0\n").into()), (name, bytes)])
    };
    let subchannel: Vec<_> = (0..17).flat_map(|lba| disc::subchannel(lba).interleaved()).collect();
    let patches = [&b"SBI\0\0\x02\x01\x01"[..], &disc::subchannel(2).q().0[..10], b"\0\x02\x03\x02\0\0\x09"].concat();
    let physical = [&[0, 22, 0, 0, 1, 2, 0x31, 0x10, 0, 3, 0, 0, 0, 3, 0, 19, 0, 3, 0, 9][..], &[0; 4]].concat();
    // From the first address in the file on, which spares the 106 MB before LBA 0.
    let early_toc =
        [&[0; 4][..], &[0, 0x14, 1, 0], &(-45_150_i32).to_be_bytes(), &[0, 0x14, 0xAA, 0, 0, 0, 0, 8]].concat();
    vec![
        with_data("a.cue", CUE_WITH_EVERYTHING),
        with_data("a.toc", TOC_WITH_EVERYTHING),
        with_sound("a.aiff", aiff(&disc::audio())),
        with_sound("a.wv", wavpack(4)),
        with_sound("a.ape", silent_ape(4)),
        with_sound("a.mp3", silent_mp3(4)),
        with_sound("a.wav", wav(1, &disc::audio())),
        files([("a.bin", disc::main()), ("a.sub", subchannel), ("a.c2", vec![0; 17 * C2_SIZE]), ("a.sbi", patches)]),
        files([
            ("a.iso", disc::iso()),
            ("a.physical", physical),
            ("a.bca", vec![1; 16]),
            ("a_PIC.bin", b"DI\x01".into()),
        ]),
        files([("a.scram", disc::scrambled(&disc::raw_data(0, 8))), ("a.toc", early_toc), ("a.subcode", vec![0; 960])]),
        plain_chd(),
    ]
}

fn with_sidecar() -> Files {
    let data = |offset| format!("<data offset='{offset}' length='2048' crc='{:08X}'/>", crc32fast::hash(&[7; 2048]));
    let archive = format!(
        "<archive version='1'><medium kind='dvd' word-bits='8' byte-order='little' sidecar='a.ssx.bin' end='5'>\
         <structure layer='0' type='0' coding='hex' crc='{:08X}'>01 02</structure><session number='1' first='0'>\
         <track number='1' first='0' length='5' mode='mode1' indices='1'><sector number='0' size='2048'>{}</sector>\
         <gap number='1' count='3'/><sector number='4' size='2048'>{}</sector></track></session></medium></archive>",
        crc32fast::hash(&[1, 2]),
        data(0),
        data(2048)
    );
    files([("a.ssx", archive.into()), ("a.ssx.bin", vec![7; 4096])])
}

/// Version 5 without compression, whose map has no CRC to stop a mutation.
fn plain_chd() -> Files {
    let words = |values: &[u32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let track = b"TRACK:1 TYPE:MODE1_RAW SUBTYPE:RW_RAW FRAMES:8 PREGAP:0 POSTGAP:0\0";
    let hunk = 4 * 2448;
    let header = words(&[124, 5, 0, 0, 0, 0, 0, 2 * hunk, 0, 124, 0, 132, hunk, 2448]);
    let map = words(&[1, 2]);
    let record = words(&[track.len() as u32, 0, 0]);
    let mut bytes = [&b"MComprHD"[..], &header, &[0; 60], &map, b"CHT2", &record, track].concat();
    bytes.resize(hunk as usize, 0);
    files([("a.chd", [bytes, disc::with_subchannel(&disc::raw_data(0, 8))].concat())])
}
