//! Small images, sound and damaged. They are made with whole numbers only, so every machine makes the same bytes.

use std::path::{Path, PathBuf};

use sectorscope::optical::{BLOCK_SIZE, Lba, RAW_SIZE, Sector, SectorType};

use crate::transcript::Transcript;

pub const DATA_SECTORS: u32 = 40;
pub const AUDIO_SECTORS: u32 = 10;
pub const README: &[u8] = b"A small disc.\r\n";
pub const GAME_SIZE: usize = 20_000;

const DESCRIPTOR_LBA: u32 = 16;
const LITTLE_PATH_TABLE_LBA: u32 = 18;
const BIG_PATH_TABLE_LBA: u32 = 19;
const ROOT_LBA: u32 = 20;
const DOCS_LBA: u32 = 21;
pub const README_LBA: u32 = 22;
pub const GAME_LBA: u32 = 23;

/// Sectors of `GAME.DAT` in the worn dump: one with a wrong byte, one with too many, and one that the dumper filled.
pub const SCRATCHED_LBA: u32 = 24;
pub const RUINED_LBA: u32 = 26;
const FILLED_LBA: u32 = 28;
pub const SCRATCH_OFFSET: usize = 100;

pub const D64_SECTORS: usize = 683;
const D64_SECTOR_SIZE: usize = 256;
const PC_FLOPPY_SIZE: usize = 360 * 1024;

/// Bytes that differ from sector to sector.
pub fn pattern(len: usize) -> Vec<u8> {
    (0..len).map(|at| (at % 251 + at / 256) as u8).collect()
}

pub fn archive(medium: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/archives/version-1-{medium}.ssx"))
}

/// `sound.cue`, `worn.cue` and `short.cue`, which are dumps of one disc, and its data track as `sound.iso`.
pub fn discs() -> Transcript {
    let transcript = Transcript::new();
    add_discs(&transcript);
    transcript
}

pub fn add_discs(transcript: &Transcript) {
    let sound = raw_disc();
    let mut worn = sound.clone();
    raw_sector(&mut worn, SCRATCHED_LBA)[SCRATCH_OFFSET] ^= 0xFF;
    raw_sector(&mut worn, RUINED_LBA)[100..1300].fill(0xEE);
    raw_sector(&mut worn, FILLED_LBA)[16..].fill(0x55);
    let short = sound[..sound.len() - 1000].to_vec();
    for (name, bytes) in [("sound", sound), ("worn", worn), ("short", short)] {
        transcript.write(&format!("{name}.bin"), bytes);
        transcript.write(&format!("{name}.cue"), cue_sheet(name));
    }
    transcript.write("sound.iso", volume());
}

/// A Commodore disk as `sound.d64` and `sound.g64`, `worn.g64` with one bad sector, and a PC disk as `pc.img`.
pub fn floppies() -> Transcript {
    let transcript = Transcript::new();
    add_floppies(&transcript);
    transcript
}

pub fn add_floppies(transcript: &Transcript) {
    transcript.write("pc.img", pattern(PC_FLOPPY_SIZE));
    transcript.write("sound.d64", pattern(D64_SECTORS * D64_SECTOR_SIZE));
    transcript.prepare("convert sound.d64 sound.g64");
    // The table of tracks follows a header of 12 bytes. 200 bytes into track 1 lies the data of its sector 0.
    let mut worn = transcript.read("sound.g64");
    let first_track = u32::from_le_bytes(worn[12..16].try_into().unwrap()) as usize;
    worn[first_track + 200..][..2].copy_from_slice(&[0x55, 0x55]);
    transcript.write("worn.g64", worn);
}

/// A 180 kB floppy as DOS 1 wrote it, with no parameters in its boot sector, and `README.TXT` in its first cluster.
pub fn fat_floppy() -> Vec<u8> {
    let mut image = vec![0; 360 * 512];
    let mut put = |at: usize, bytes: &[u8]| image[at..][..bytes.len()].copy_from_slice(bytes);
    for fat in [1, 3] {
        put(fat * 512, &[0xFC, 0xFF, 0xFF, 0xFF, 0x0F]);
    }
    put(5 * 512, b"README  TXT");
    put(5 * 512 + 26, &[2, 0, README.len() as u8]);
    put(9 * 512, README);
    image
}

/// The archives of version 1 as `disc.ssx`, `floppy.ssx` and `words.ssx`, and `worn-words.ssx` with a wrong word.
pub fn archives() -> Transcript {
    let transcript = Transcript::new();
    for medium in ["disc", "floppy", "words"] {
        transcript.write(&format!("{medium}.ssx"), std::fs::read(archive(medium)).unwrap());
    }
    let words = String::from_utf8(transcript.read("words.ssx")).unwrap();
    transcript.write("worn-words.ssx", words.replace("777 400 001", "777 400 002"));
    transcript
}

/// What `sectorscope sample` writes: a protected disc and a floppy's flux.
pub fn samples() -> Transcript {
    let transcript = Transcript::new();
    transcript.prepare("sample .");
    transcript
}

/// `games.dat`, which lists the sound disc and `sound.d64`.
pub fn add_dat(transcript: &Transcript) {
    let disc = raw_disc();
    let (data, audio) = disc.split_at(DATA_SECTORS as usize * RAW_SIZE);
    let tracks = rom("Small (Track 1).bin", data) + &rom("Small (Track 2).bin", audio);
    let floppy = rom("Small.d64", &pattern(D64_SECTORS * D64_SECTOR_SIZE));
    let games = format!("<game name='Small Disc'>{tracks}</game><game name='Small Floppy'>{floppy}</game>");
    transcript.write("games.dat", format!("<datafile>{games}</datafile>"));
}

fn rom(name: &str, bytes: &[u8]) -> String {
    format!("<rom name='{name}' size='{}' crc='{:08x}'/>", bytes.len(), crc32fast::hash(bytes))
}

fn cue_sheet(name: &str) -> String {
    format!(
        "CATALOG 2000000000015
TITLE \"Small Disc\"
FILE \"{name}.bin\" BINARY
  TRACK 01 MODE1/2352
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE \"Saw Tooth\"
    FLAGS DCP
    ISRC ZZSSC2600001
    INDEX 00 00:00:40
    INDEX 01 00:00:42
    INDEX 02 00:00:45
"
    )
}

fn raw_sector(disc: &mut [u8], lba: u32) -> &mut [u8] {
    &mut disc[lba as usize * RAW_SIZE..][..RAW_SIZE]
}

fn raw_disc() -> Vec<u8> {
    let mut bytes = Vec::new();
    for (lba, block) in (0..).zip(volume().chunks(BLOCK_SIZE)) {
        bytes.extend(Sector::new(SectorType::Mode1, Lba(lba), block).unwrap().main());
    }
    bytes.extend(pattern(AUDIO_SECTORS as usize * RAW_SIZE));
    bytes
}

/// An ISO 9660 volume with `/GAME.DAT` and `/DOCS/README.TXT`.
pub fn volume() -> Vec<u8> {
    let root = [
        folder_record(b"\0", ROOT_LBA),
        folder_record(b"\x01", ROOT_LBA),
        folder_record(b"DOCS", DOCS_LBA),
        record(b"GAME.DAT;1", GAME_LBA, GAME_SIZE, 0),
    ];
    let docs = [
        folder_record(b"\0", DOCS_LBA),
        folder_record(b"\x01", ROOT_LBA),
        record(b"README.TXT;1", README_LBA, README.len(), 0),
    ];
    let contents = [
        (DESCRIPTOR_LBA, primary_descriptor()),
        (DESCRIPTOR_LBA + 1, b"\xFFCD001\x01".to_vec()),
        (LITTLE_PATH_TABLE_LBA, path_table(u32::to_le_bytes, u16::to_le_bytes)),
        (BIG_PATH_TABLE_LBA, path_table(u32::to_be_bytes, u16::to_be_bytes)),
        (ROOT_LBA, root.concat()),
        (DOCS_LBA, docs.concat()),
        (README_LBA, README.to_vec()),
        (GAME_LBA, pattern(GAME_SIZE)),
    ];
    let mut volume = vec![0; DATA_SECTORS as usize * BLOCK_SIZE];
    for (lba, bytes) in contents {
        volume[lba as usize * BLOCK_SIZE..][..bytes.len()].copy_from_slice(&bytes);
    }
    volume
}

/// ECMA-119, 8.4.
fn primary_descriptor() -> Vec<u8> {
    let mut bytes = b"\x01CD001\x01\0".to_vec();
    bytes.extend(format!("{:32}{:32}", "", "SMALL").bytes());
    bytes.extend([0; 8]);
    bytes.extend(both_orders_32(DATA_SECTORS));
    bytes.extend([0; 32]);
    // The size of the volume set, this volume's number, and the size of a block.
    bytes.extend([1, 1, BLOCK_SIZE as u16].map(both_orders_16).concat());
    bytes.extend(both_orders_32(path_table(u32::to_le_bytes, u16::to_le_bytes).len() as u32));
    bytes.extend([LITTLE_PATH_TABLE_LBA, 0].map(u32::to_le_bytes).concat());
    bytes.extend([BIG_PATH_TABLE_LBA, 0].map(u32::to_be_bytes).concat());
    bytes.extend(folder_record(b"\0", ROOT_LBA));
    // No publisher and the like, four dates that are not given, and the version.
    bytes.extend([b' '; 623]);
    bytes.extend(b"0000000000000000\0".repeat(4));
    bytes.push(1);
    bytes
}

/// ECMA-119, 9.4.
fn path_table(long: fn(u32) -> [u8; 4], short: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (name, lba) in [("\0", ROOT_LBA), ("DOCS", DOCS_LBA)] {
        bytes.extend([name.len() as u8, 0]);
        bytes.extend(long(lba));
        bytes.extend(short(1));
        bytes.extend(name.bytes());
        bytes.resize(bytes.len().next_multiple_of(2), 0);
    }
    bytes
}

fn folder_record(name: &[u8], lba: u32) -> Vec<u8> {
    const FOLDER_FLAG: u8 = 2;
    record(name, lba, BLOCK_SIZE, FOLDER_FLAG)
}

/// ECMA-119, 9.1.
fn record(name: &[u8], lba: u32, size: usize, flags: u8) -> Vec<u8> {
    const MODIFIED: [u8; 7] = [99, 10, 29, 12, 30, 0, 0];
    let mut bytes = vec![0, 0];
    bytes.extend(both_orders_32(lba));
    bytes.extend(both_orders_32(size as u32));
    bytes.extend(MODIFIED);
    bytes.extend([flags, 0, 0]);
    bytes.extend(both_orders_16(1));
    bytes.push(name.len() as u8);
    bytes.extend(name);
    bytes.resize(bytes.len().next_multiple_of(2), 0);
    bytes[0] = bytes.len() as u8;
    bytes
}

fn both_orders_16(number: u16) -> Vec<u8> {
    [number.to_le_bytes(), number.to_be_bytes()].concat()
}

fn both_orders_32(number: u32) -> Vec<u8> {
    [number.to_le_bytes(), number.to_be_bytes()].concat()
}
