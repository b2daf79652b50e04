//! A small disc of each system, with the fields where its documentation puts them.

use crate::volume::drivers::disc_specimens;
use crate::volume::drivers::iso9660::master::volume;

const BLOCK: usize = 2048;

fn with(mut image: Vec<u8>, fields: &[(usize, &[u8])]) -> Vec<u8> {
    for (at, bytes) in fields {
        image[*at..][..bytes.len()].copy_from_slice(bytes);
    }
    image
}

fn with_header(fields: &[(usize, &[u8])]) -> Vec<u8> {
    with(volume("LABEL", 24, &[]), fields)
}

fn with_file(path: &str, content: &[u8]) -> Vec<u8> {
    volume("LABEL", 26, &[(path, 24, content)])
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn psp_table() -> Vec<u8> {
    let index = words(&[0x101, 68, 96, 3, 0x0204_0000, 10, 12, 0, 0x0204_0008, 5, 8, 12, 0x0204_0015, 7, 8, 20]);
    let keys = b"DISC_ID\0DISC_VERSION\0TITLE\0\0";
    [b"\0PSF", &index[..], keys, b"ULJM05001\0\0\x001.01\0\0\0\0", "日本\0\0".as_bytes()].concat()
}

fn xbox() -> Vec<u8> {
    let program = 40 * BLOCK;
    let certificate = program + 0x178;
    let fields: [(usize, &[u8]); 6] = [
        (program, b"XBEH"),
        (program + 0x104, &words(&[0x10000])),
        (program + 0x118, &words(&[0x10178])),
        (certificate + 4, &words(&[1_005_782_400, 0x4D53_0004])),
        (certificate + 0x0C, b"R\0i\0n\0g\0"),
        (certificate + 0xA0, &words(&[5, 0, 0, 9])),
    ];
    with(disc_specimens::xdvdfs(), &fields)
}

/// In the order of the table of systems.
pub(crate) fn all() -> Vec<Vec<u8>> {
    let licence = b"          Licensed  by          Sony Computer Entertainment Amer  ica ";
    vec![
        with(with_file("SYSTEM.CNF", b"BOOT=cdrom:\\A\\slus_012.34;1 arg\r\nTCB=4"), &[(4 * BLOCK, licence)]),
        with_file("SYSTEM.CNF", b"BOOT2 = cdrom0:\\SCES_500.51;1\nVER = 1.02\nVMODE = PAL\n"),
        with_file("PSP_GAME/PARAM.SFO", &psp_table()),
        with_header(&[
            (0, b"SEGA SEGASATURN SEGA TP T-99    T-9901G   V1.00319950428CD-1/1  JT  "),
            (0x60, b"A  GAME "),
        ]),
        with_header(&[
            (0, b"SEGADISCSYSTEM  "),
            (0x50, b"09221993"),
            (0x120, b"HOME"),
            (0x150, b"AWAY"),
            (0x180, b"GM T-99015 -01  "),
            (0x1F0, b"J"),
            (0x20B, &[0x7A]),
        ]),
        with_header(&[(0, b"SEGA SEGAKATANA "), (0x30, b" UE             T-9902N   V1.00120000105"), (0x80, b"DREAM")]),
        with_header(&[(BLOCK + 0x20, b"PC Engine CD-ROM SYSTEM"), (BLOCK + 0x6A, b"\x93\xFA\x96\x7B    ")]),
        with_file("IPL.TXT", b"A.FIX,0,0\r\nA.PRG,0,0\r\n\x1A"),
        disc_specimens::opera(),
        xbox(),
        disc_specimens::gamecube(),
        with(vec![0; 160 * BLOCK], &[(0, b"RSPP01"), (0x18, b"\x5D\x1C\x9E\xA3"), (0x20, b"Play"), (0x4E003, &[2])]),
        with_file("VCD/INFO.VCD", b"VIDEO_CD\x02\x00ALBUM           "),
        with_file("VIDEO_TS/VIDEO_TS.IFO", &with(vec![0; 0x60], &[(0, b"DVDVIDEO-VMG"), (0x21, &[0x11, 0, 0xF5])])),
        with_header(&[(16 * BLOCK + 1, b"CD-I "), (16 * BLOCK + 190, b"ALBUM")]),
        with_header(&[(16 * BLOCK + 884, b"FS\0\0TM\0\x14\0\0\x08\0")]),
    ]
}
