//! One small disc in every container, built from the formats' descriptions and not by the writers. For tests, and as
//! seeds for fuzzing.
//!
//! The disc has 8 sectors of Mode 1 from LBA 0, then audio: a pregap of 3, and 6 sectors with index 2 in the third.

use std::io::{Cursor, Write};

use chd::write::{ChdWriteOptions, ChdWriter};

pub(crate) use super::mdx::specimen::{DaemonTools, Lock};
use crate::optical::model::sector::encode;
use crate::optical::{Lba, Msf, QFrame, RAW_SIZE, SectorType, Span, Subchannel, codes};
pub(crate) use crate::source::chunk_specimens::Files;
use crate::source::chunk_specimens::{Dmg, Isz, mixed_data, put};
use crate::source::specimens::{ecm, flac, gzipped, packed, seven_zipped, wav, xz, zipped};

pub(crate) const CATALOG: &str = "1234567890128";
pub(crate) const ISRC: &str = "XXABC2600001";
const MDS_HEADER_LEN: usize = 88;

/// Every container and wrapper.
pub(crate) fn specimens() -> Vec<Files> {
    let sound = "FILE a.wav WAVE\nTRACK 1 AUDIO\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nINDEX 1 0:0:1\n";
    let wrapped = [
        files([("a.iso", iso())]),
        files([("a.bin", with_subchannel(&main()))]),
        files([("a.cue", sound.into()), ("a.wav", wav(2, &audio()))]),
        files([("a.cue", sound.into()), ("a.flac", flac(&audio()))]),
        files([("a.bin.gz", gzipped(&main()))]),
        files([("a.bin.xz", xz(&main()))]),
        files([("a.bin.ecm", ecm(&main()))]),
        files([("a.zip", zipped(&cue()))]),
        files([("a.7z", seven_zipped(&[("a.iso".to_owned(), iso()), ("b.txt".to_owned(), vec![1])]))]),
        files([("a.cso", packed(b"CISO", 2, &iso()))]),
        files([("a.zso", packed(b"ZISO", 1, &iso()))]),
        files([("a.scm", scrambled(&raw_data(0, 8)))]),
    ];
    let described =
        [cue(), ccd(), toc(), gdi(), mds(), nrg(8), nrg(4), nrg_track_at_once(), cdi(5), cdi(6), chd(), chd_3()];
    let in_chunks = [
        DaemonTools { is_one_file: true, is_packed: true, lock: Lock::None }.build(),
        DaemonTools { lock: Lock::Salt, ..DaemonTools::default() }.build(),
        Dmg::default().build(&mixed_data()),
        Dmg { has_plist: false, segments: 2, ..Dmg::default() }.build(&mixed_data()),
        Isz { segment_len: Some(5000), ..Isz::default() }.build(&mixed_data()),
    ];
    described
        .into_iter()
        .chain([scram()])
        .chain(wrapped)
        .chain([readcd(), blindwrite()])
        .chain(in_chunks)
        .chain(super::nintendo::specimens::all())
        .collect()
}

pub(crate) fn files<const N: usize>(files: [(&str, Vec<u8>); N]) -> Files {
    files.map(|(name, bytes)| (name.to_owned(), bytes)).into()
}

pub(crate) fn sectors(sector_type: SectorType, first: i32, count: u32) -> Vec<u8> {
    Span::new(Lba(first), count).iter().flat_map(|lba| encode(sector_type, lba, &[lba.0 as u8 | 0x80; 2048])).collect()
}

pub(crate) fn raw_data(first: i32, count: u32) -> Vec<u8> {
    sectors(SectorType::Mode1, first, count)
}

pub(crate) fn audio() -> Vec<u8> {
    (0..9 * RAW_SIZE).map(|at| (at % 251) as u8).collect()
}

/// The disc's main channel from LBA 0 on.
pub(crate) fn main() -> Vec<u8> {
    [raw_data(0, 8), audio()].concat()
}

/// Twenty blocks, with just the signature of a file system.
pub(crate) fn iso() -> Vec<u8> {
    let mut blocks = vec![0; 20 * 2048];
    blocks[16 * 2048..][..6].copy_from_slice(b"\0BEA01");
    blocks
}

pub(crate) fn swapped(bytes: &[u8]) -> Vec<u8> {
    bytes.chunks(2).flat_map(|pair| [pair[1], pair[0]]).collect()
}

pub(crate) fn scrambled(sectors: &[u8]) -> Vec<u8> {
    let mut sectors = sectors.to_vec();
    sectors.as_chunks_mut().0.iter_mut().for_each(codes::scramble);
    sectors
}

pub(crate) fn subchannel(lba: u32) -> Subchannel {
    let (control, track, start) = if lba < 8 { (4, 1, 0) } else { (0, 2, 11) };
    let index = u8::from(lba >= start) + u8::from(lba >= 13);
    let mut subchannel = Subchannel([0; 96]);
    subchannel.set_q(QFrame::position(control, track, index, Msf::from_frames(lba.abs_diff(start)), Lba(0) + lba));
    subchannel
}

pub(crate) fn with_subchannel(main: &[u8]) -> Vec<u8> {
    (0..)
        .zip(main.chunks(RAW_SIZE))
        .flat_map(|(lba, sector)| [sector, &subchannel(lba).interleaved()].concat())
        .collect()
}

pub(crate) fn text_pack(head: [u8; 4], text: &[u8; 12]) -> Vec<u8> {
    let pack = [&head[..], text].concat();
    [&pack[..], &codes::subchannel_crc(&pack).to_be_bytes()].concat()
}

pub(super) fn titles() -> Vec<u8> {
    text_pack([0x80, 0, 0, 0], b"All\0One\0Two\0")
}

pub(crate) fn cue() -> Files {
    let sheet = format!(
        "CATALOG {CATALOG}\nCDTEXTFILE a.cdt\nFILE \"a.bin\" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\n\
         TRACK 02 AUDIO\nFLAGS DCP\nISRC {ISRC}\nINDEX 00 00:00:08\nINDEX 01 00:00:11\nINDEX 02 00:00:13\n"
    );
    files([("a.cue", sheet.into()), ("a.bin", main()), ("a.cdt", titles()), ("a.sbi", b"SBI\0".into())])
}

/// The entries are session, point, control and address.
pub(crate) fn ccd_text(entries: &[(u8, u8, u8, i32)], rest: &str) -> Vec<u8> {
    let entry = |(at, (session, point, control, lba)): (usize, &(u8, u8, u8, i32))| {
        format!("[Entry {at}]\nSession={session}\nPoint={point:#04x}\nADR=0x01\nControl={control:#04x}\nPLBA={lba}\n")
    };
    let entries: Vec<_> = entries.iter().enumerate().map(entry).collect();
    format!("[CloneCD]\nVersion=3\n{}[Disc]\nTocEntries={}\n{rest}", entries.concat(), entries.len()).into()
}

pub(crate) fn ccd() -> Files {
    let rest = format!(
        "CATALOG={CATALOG}\n[CDText]\nEntry 0={}\n[TRACK 1]\nMODE=1\nINDEX 1=0\n\
         [TRACK 2]\nMODE=0\nISRC={ISRC}\nINDEX 0=8\nINDEX 1=11\nINDEX 2=13\n",
        crate::present::text::hex(&titles()[..16])
    );
    let sheet = ccd_text(&[(1, 0xA2, 0, 17), (1, 1, 4, 0), (1, 2, 2, 11)], &rest);
    let lsd = [&[0, 2, 1][..], &subchannel(1).q().0].concat();
    files([
        ("a.ccd", sheet),
        ("a.img", main()),
        ("a.sub", (0..17).flat_map(|lba| subchannel(lba).0).collect()),
        ("a.lsd", lsd),
    ])
}

pub(crate) fn toc() -> Files {
    let sheet = format!(
        "CD_ROM\nCATALOG \"{CATALOG}\"\nCD_TEXT {{ LANGUAGE_MAP {{ 0:EN }} LANGUAGE 0 {{ GENRE {{ 0, 14, 0 }} }} }}\n\
         TRACK MODE1_RAW // data\nDATAFILE \"a.bin\" 00:00:08\nTRACK AUDIO\nCOPY\nISRC \"{ISRC}\"\n\
         CD_TEXT {{ LANGUAGE 0 {{ TITLE \"Tw\\157\" }} }}\nFILE \"a.bin\" #18816 0 1000\nFILE \"a.bin\" #18816 1000\n\
         START 0:0:3\nINDEX 0:0:2\n"
    );
    files([("a.toc", sheet.into()), ("a.bin", [raw_data(0, 8), swapped(&audio())].concat())])
}

pub(crate) fn gdi() -> Files {
    let sheet = "3\n1 0 4 2352 a.bin 0\n2 158 0 2352 \"b 2.raw\" 0\n3 45000 4 2352 c.bin 0\n";
    files([("a.gdi", sheet.into()), ("a.bin", raw_data(0, 8)), ("b 2.raw", audio()), ("c.bin", raw_data(45_000, 2))])
}

/// With subchannel and DPM, and the data in two parts that divide a sector.
pub(crate) fn mds() -> Files {
    let tracks_at = 112;
    let extras_at = 272;
    let footers_at = 288;
    let names_at = 320;
    let dpm_at = 340;
    let mut bytes = vec![0; 372];
    let word = |value: usize| (value as u32).to_le_bytes();
    put(&mut bytes, 0, b"MEDIA DESCRIPTOR\x01\x03\0\0\x01");
    put(&mut bytes, 80, [word(MDS_HEADER_LEN), word(dpm_at)].concat());
    put(&mut bytes, MDS_HEADER_LEN + 10, [2]);
    put(&mut bytes, MDS_HEADER_LEN + 20, word(tracks_at));
    for (at, (mode, control, start, pregap, length)) in
        [(0xAA, 0x14, 0, 150, 8), (0xA9, 0x12, 11, 3, 6)].into_iter().enumerate()
    {
        let block = &mut bytes[tracks_at + 80 * at..];
        put(block, 0, [mode, 8, control, 0, at as u8 + 1]);
        put(block, 12, [word(extras_at + 8 * at), word(2448)].concat());
        put(block, 36, [start, start * 2448, 0, 2, footers_at].map(word).concat());
        put(&mut bytes, extras_at + 8 * at, [word(pregap), word(length)].concat());
    }
    put(&mut bytes, footers_at, [names_at, 0, 0, 0, names_at + 6, 1].map(word).concat());
    put(&mut bytes, names_at, b"*.i00\0*\0.\0i\x000\x001\0");
    put(&mut bytes, dpm_at, [1, dpm_at + 8, 1, 0, 8, 2, 256, 512].map(word).concat());
    let data = with_subchannel(&main());
    files([("a.mds", bytes), ("a.i00", data[..5000].into()), ("a.i01", data[5000..].into())])
}

/// A run for each track. The second lies in two files, and the first lacks its pregap.
pub(crate) fn blindwrite() -> Files {
    let words = |values: &[i32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let run = |name: &str, skipped: i32, first, count| {
        let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let fields = words(&[0, count * 2448, 0, 0, 0, 0, skipped * 2448, 0, 0, 0, first, count, name.len() as i32]);
        [fields, name, vec![0; 4]].concat()
    };
    let track = |kind, control, number, pregap, first, count| {
        let mut entry = vec![0; 72];
        put(&mut entry, 0, [kind, 0, 0, 0, 0, 0, 0, 0, 4, 0, control, 1, number]);
        put(&mut entry, 22, words(&[pregap, 0, 0, 0, 0, first, count]));
        entry
    };
    let runs = [words(&[3, 0]), run("a.b6i", 0, 0, 8), run("a.b6i", 8, 8, 4), run("a.b00", 0, 12, 5)].concat();
    let session = [words(&[0x0303_0001, -150, 17, 0x2_0001]), vec![0; 64]].concat();
    let tracks = [track(2, 4, 1, 150, -150, 158), track(1, 2, 2, 3, 8, 9)].concat();
    let dpm = words(&[1, 1, 0, 0, 24, 24, 0, 1, 0, 8, 2, 256, 512]);
    let mut header = vec![0; 260];
    put(&mut header, 0, b"BWT5 STREAM SIGN");
    put(&mut header, 48, [8, 0, 1, 0]);
    put(&mut header, 64, format!("\x01{CATALOG}"));
    put(&mut header, 100, [18, 0, 56, 0]);
    put(&mut header, 240, words(&[0, 4, runs.len() as i32, (session.len() + tracks.len()) as i32, dpm.len() as i32]));
    let footer = b"\0\0\0\0BWT5 STREAM FOOT".to_vec();
    let descriptor = [header, vec![0; 4], titles(), vec![0; 56], runs, session, tracks, dpm, footer].concat();
    let data = with_subchannel(&main());
    let (first, second) = data.split_at(12 * 2448);
    files([("a.b6t", descriptor), ("a.b6i", first.into()), ("a.b00", second.into())])
}

/// The drive's full table of contents, which has no pregaps.
fn full_toc() -> Vec<u8> {
    let entry = |control: u8, point: u8, lba: i32| {
        let Msf { minute, second, frame } = Lba(lba).msf();
        [1, 0x10 | control, 0, point, 0, 0, 0, 0, minute, second, frame]
    };
    [&[0, 35, 1, 1][..], &[entry(0, 0xA2, 17), entry(4, 1, 0), entry(2, 2, 8)].concat()].concat()
}

pub(crate) fn readcd() -> Files {
    files([("a.toc", [full_toc(), vec![1, 0]].concat()), ("a", with_subchannel(&main()))])
}

pub(crate) fn nero(data: Vec<u8>, chunks: &[(&[u8; 4], Vec<u8>)], width: usize) -> Files {
    let footer = [if width == 8 { b"NER5" } else { b"NERO" }, &(data.len() as u64).to_be_bytes()[8 - width..]].concat();
    let chunks = chunks.iter().flat_map(|(name, body)| [&name[..], &(body.len() as u32).to_be_bytes(), body].concat());
    files([("a.nrg", [data, chunks.collect(), b"END!\0\0\0\0".into(), footer].concat())])
}

/// `width` is the bytes of an offset: 4 in version 1, and 8 in version 2.
pub(crate) fn nrg(width: usize) -> Files {
    let lines =
        [(0x41, 0, 0, -150), (0x41, 1, 0, -150), (0x41, 1, 1, 0), (0x21, 2, 0, 8), (0x21, 2, 1, 11), (0x21, 2, 2, 13)];
    let cue = |(control, track, index, lba): (u8, u8, u8, i32)| {
        let Msf { minute, second, frame } = Lba(lba).msf();
        [[control, track, index, 0], if width == 8 { lba.to_be_bytes() } else { [0, minute, second, frame] }].concat()
    };
    let track = |isrc: &[u8], mode: u8, sectors: [u64; 3]| {
        let offsets = sectors.map(|sector| (sector * 2352).to_be_bytes()[8 - width..].to_vec());
        [isrc, &[0x09, 0x30, mode, 0, 0, 1], &offsets.concat()].concat()
    };
    let tracks = [track(&[0; 12], 5, [0, 0, 8]), track(ISRC.as_bytes(), 7, [8, 11, 17])].concat();
    let dao = [&[0; 4], CATALOG.as_bytes(), &[0, 0, 1, 1, 2], &tracks].concat();
    let (cue_name, dao_name) = if width == 8 { (b"CUEX", b"DAOX") } else { (b"CUES", b"DAOI") };
    nero(main(), &[(cue_name, lines.map(cue).concat()), (dao_name, dao), (b"CDTX", titles())], width)
}

/// Two sessions: two tracks of audio, then data.
pub(crate) fn nrg_track_at_once() -> Files {
    let entry = |first: u64, count: u64, mode: u32, lba: u32| {
        [
            &(first * 2352).to_be_bytes()[..],
            &(count * 2352).to_be_bytes(),
            &mode.to_be_bytes(),
            &lba.to_be_bytes(),
            &[0; 8],
        ]
        .concat()
    };
    let sessions = [(b"ETN2", [entry(0, 4, 7, 0), entry(4, 5, 7, 4)].concat()), (b"ETN2", entry(9, 2, 5, 11_559))];
    nero([audio(), raw_data(11_559, 2)].concat(), &sessions, 8)
}

/// `version` is the last byte of the version's number, from 4 to 6.
pub(crate) fn cdi(version: u8) -> Files {
    let words = |values: &[u32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let mark = [0, 0, 1, 0, 0, 0, 255, 255, 255, 255];
    let medium: &[u8] = if version == 6 { &[0, 0, 0, 0x80, 0x40, 0x7E, 5, 0, 0, 0, 0x98, 0] } else { &[0; 4] };
    let heading = [&[0; 4][..], &mark, &mark, &[0; 4], b"\x05a.cdi", &[0; 19], medium].concat();
    let track = |indices: &[u32], mode, time, control, isrc: &[u8]| {
        let record = words(&[mode, 0, 0, 0, time, indices.iter().sum(), 0, 0, 0, 0, 2, control]);
        let is_valid = words(&[u32::from(isrc[0] != 0)]);
        let ending = vec![0; if version == 4 { 0 } else { 9 }];
        [&heading[..], &[indices.len() as u8, 0], &words(indices), &[0; 6], &record, &[0; 9], isrc, &is_valid, &ending]
            .concat()
    };
    let tracks = [track(&[0, 8], 1, 150, 4, &[0; 12]), track(&[3, 2, 4], 0, 158, 2, ISRC.as_bytes())].concat();
    let whole = [&heading[..], &[0; 14], CATALOG.as_bytes(), &words(&[1, 18]), &titles()].concat();
    let descriptor = [&[1, 0, 2, 0][..], &tracks, &vec![0; if version == 4 { 14 } else { 15 }], &whole].concat();
    let place = if version == 6 { descriptor.len() + 8 } else { main().len() } as u32;
    files([("a.cdi", [main(), descriptor, vec![version, 0, 0, 0x80], words(&[place])].concat())])
}

/// Frames with big-endian audio, and each track filled up to a multiple of four.
fn chd_frames() -> Vec<u8> {
    [with_subchannel(&[raw_data(0, 8), swapped(&audio())].concat()), vec![0; 3 * 2448]].concat()
}

pub(crate) fn chd_of(frames: &[u8], tag: &[u8; 4], tracks: &[&str]) -> Files {
    let mut file = Cursor::new(Vec::new());
    let mut writer = ChdWriter::new(&mut file, ChdWriteOptions::cd()).unwrap();
    for track in tracks {
        let tag = if track.starts_with("SESSION") { b"CHSE" } else { tag };
        writer.add_metadata(u32::from_be_bytes(*tag), format!("{track}\0").as_bytes(), true).unwrap();
    }
    writer.write_all(frames).unwrap();
    writer.finish().unwrap();
    files([("a.chd", file.into_inner())])
}

pub(crate) fn chd() -> Files {
    let tracks = [
        "TRACK:1 TYPE:MODE1_RAW SUBTYPE:RW_RAW FRAMES:8 PREGAP:0 PGTYPE:MODE1 PGSUB:RW POSTGAP:0",
        "TRACK:2 TYPE:AUDIO SUBTYPE:RW_RAW FRAMES:9 PREGAP:3 PGTYPE:VAUDIO PGSUB:RW POSTGAP:0",
    ];
    chd_of(&chd_frames(), b"CHT2", &tracks)
}

/// Five hunks that are stored as they are, and the oldest form of metadata, which has no pregaps.
pub(crate) fn chd_3() -> Files {
    let frames = chd_frames();
    let metadata_at = 216_u64;
    let hunks_at = 284_u64;
    let words = |values: &[u32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let mut header =
        [&b"MComprHD"[..], &words(&[120, 3, 0, 1, 5, 0, frames.len() as u32, 0, metadata_at as u32]), &[0; 76]]
            .concat();
    put(&mut header, 76, words(&[4 * 2448]));
    let entry = |(at, hunk): (u64, &[u8])| {
        [&(hunks_at + at * 4 * 2448).to_be_bytes()[..], &crc32fast::hash(hunk).to_be_bytes(), &[0x26, 0x40, 0, 2]]
            .concat()
    };
    let map: Vec<u8> = (0..).zip(frames.chunks(4 * 2448)).flat_map(entry).collect();
    let metadata = [&b"CHCD"[..], &words(&[52, 0, 0, 2, 1, 1, 2352, 96, 8, 0, 7, 1, 2352, 96, 9, 3])].concat();
    files([("a.chd", [&header[..], &map, b"EndOfListCookie\0", &metadata, &frames].concat())])
}

/// Without the 106 MB of zeros before LBA 0 it lacks its sectors, which tests put in.
pub(crate) fn scram() -> Files {
    files([
        ("a.scram", vec![0; 64]),
        ("a.fulltoc", full_toc()),
        ("a.state", vec![4; 16]),
        ("a.cdtext", [&[0, 20, 0, 0][..], &titles()].concat()),
    ])
}
