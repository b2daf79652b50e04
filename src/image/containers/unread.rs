//! Kinds of file that hold images and are not read, so that they are refused by name and a scan lists them.

use crate::source::Source;
use crate::{Error, Result};

pub(super) struct UnreadKind {
    /// With its article.
    name: &'static str,
    /// Any one is enough.
    signs: &'static [Sign],
    /// What gives a file that is read.
    advice: &'static str,
}

enum Sign {
    Start(&'static [u8]),
    At {
        offset: u64,
        mark: &'static [u8],
    },
    BeforeEnd {
        distance: u64,
        mark: &'static [u8],
    },
    /// For a kind with no mark. It counts only for a file that no format claims.
    Extension(&'static str),
}

const UNPACK: &str = "unpack it first";
const CONVERT: &str = "convert it to an ISO or to CUE/BIN with the program that wrote it";
const HDIUTIL: &str = "convert it to a plain DMG with hdiutil";

const fn mac_binary(type_and_creator: &'static [u8]) -> Sign {
    Sign::At { offset: 65, mark: type_and_creator }
}
const WITH_HXC: &str = "convert it to an HFE with the HxC software";
const WITH_LIBDSK: &str = "convert it to an IMD with LibDsk's dsktrans";
const WITH_FLOPTOOL: &str = "convert it to an MFI with MAME's floptool";

const fn kind(name: &'static str, signs: &'static [Sign], advice: &'static str) -> UnreadKind {
    UnreadKind { name, signs, advice }
}

static PACKED_FILES: &[UnreadKind] = &[
    kind("a RAR file", &[Sign::Start(b"Rar!\x1A\x07")], UNPACK),
    kind("a tar file", &[Sign::At { offset: 257, mark: b"ustar" }], UNPACK),
    kind("a bzip2 file", &[Sign::At { offset: 4, mark: b"1AY&SY" }], UNPACK),
    kind("a Zstandard file", &[Sign::Start(b"\x28\xB5\x2F\xFD")], UNPACK),
    kind(
        "an LHA file",
        &[Sign::At { offset: 2, mark: b"-lh5-" }, Sign::Extension("lha"), Sign::Extension("lzh")],
        UNPACK,
    ),
    kind("an LZX file", &[Sign::Extension("lzx")], UNPACK),
    kind("an ARJ file", &[Sign::Extension("arj")], UNPACK),
    kind("an ACE file", &[Sign::At { offset: 7, mark: b"**ACE**" }], UNPACK),
    kind("a StuffIt file", &[Sign::Start(b"SIT!"), Sign::Start(b"StuffIt")], UNPACK),
    kind("a BinHex file", &[Sign::Start(b"(This file must be converted with BinHex")], UNPACK),
    kind("a part of a spanned zip file", &[Sign::Start(b"PK\x07\x08PK\x03\x04")], UNPACK),
];

static DISCS: &[UnreadKind] = &[
    kind("a PowerISO DAA image", &[Sign::Start(b"DAA\0\0\0\0\0")], "convert it to an ISO with daa2iso"),
    kind("a gBurner GBI image", &[Sign::Start(b"GBI\0\0\0\0\0")], "convert it to an ISO with daa2iso"),
    kind("a MagicISO UIF image", &[Sign::BeforeEnd { distance: 64, mark: b"bbis" }], "convert it with uif2iso"),
    kind("an NKit image", &[Sign::At { offset: 0x200, mark: b"NKIT v01" }], "restore the ISO with NKit"),
    kind("a Wii WDF image", &[Sign::Start(b"WII\x01DISC")], "convert it to an ISO with wit"),
    kind("a Wii NFS image", &[Sign::Start(b"EGGS\0\x01")], "convert it to an ISO with Dolphin"),
    kind("a GameCube TGC image", &[Sign::Start(b"\xAE\x0F\x38\xA2")], "convert it to an ISO with Dolphin"),
    kind("a Wii U WUX image", &[Sign::Start(b"WUX0")], "unpack it with WudCompress, and name the result .iso"),
    kind("a Wii U WUD image", &[Sign::Extension("wud")], "name it .iso to see its encrypted sectors"),
    kind("a PlayStation PBP file", &[Sign::Start(b"\0PBP")], "extract its disc with PSXPackager"),
    kind("a PSP DAX image", &[Sign::Start(b"DAX\0")], "convert it to an ISO with maxcso"),
    kind("a PSP JSO image", &[Sign::Start(b"JISO")], CONVERT),
    kind("an Xbox CCI image", &[Sign::Start(b"CCIM")], CONVERT),
    kind("an Aaru image", &[Sign::Start(b"AARUFRMT"), Sign::Start(b"DICMFRMT")], "convert it with Aaru"),
    kind("a WinOnCD C2D image", &[Sign::Start(b"Adaptec CeQuadrat"), Sign::Start(b"Roxio Image File")], CONVERT),
    kind("an Easy CD Creator CIF image", &[Sign::At { offset: 8, mark: b"imagRIFF" }], CONVERT),
    kind("an X-CD-Roast sheet", &[Sign::Start(b"#\n# X-CD-Roast")], "open its tracks one by one"),
    kind("an encrypted DMG", &[Sign::Start(b"encrcdsa"), Sign::BeforeEnd { distance: 8, mark: b"cdsaencr" }], HDIUTIL),
    kind("an Apple sparse image", &[Sign::Start(b"sprs\0\0\0")], HDIUTIL),
    kind("a Disk Copy 6 image (NDIF) in MacBinary", &[mac_binary(b"rohdddsk"), mac_binary(b"dimgddsk")], HDIUTIL),
    kind("a self-mounting Apple image in MacBinary", &[mac_binary(b"APPLoneb")], HDIUTIL),
    kind("a BlindWrite 4 image", &[Sign::Extension("bwt")], CONVERT),
    kind("an InstantCopy PDI image", &[Sign::Extension("pdi")], CONVERT),
    kind("a Virtual CD image", &[Sign::Extension("vc4")], CONVERT),
];

static FLOPPIES: &[UnreadKind] = &[
    kind("an ApriDisk image", &[Sign::Start(b"ACT Apricot disk image")], WITH_LIBDSK),
    kind("a Compaq QRST image", &[Sign::Start(b"QRST")], WITH_LIBDSK),
    kind("a LibDsk LDBS image", &[Sign::Start(b"LBS\x01")], WITH_LIBDSK),
    kind("a YAZE image", &[Sign::Start(b"<CPM_Disk>")], WITH_LIBDSK),
    kind("a Thomson SAP image", &[Sign::At { offset: 1, mark: b"SYSTEME D'ARCHIVAGE PUKALL" }], WITH_HXC),
    kind("an Oric DSK image", &[Sign::Start(b"MFM_DISK"), Sign::Start(b"ORICDISK")], WITH_HXC),
    kind("a SAM Coupé SAD image", &[Sign::Start(b"Aley's disk backup")], WITH_HXC),
    kind("a SAM Coupé or +D MGT image", &[Sign::Extension("mgt")], WITH_HXC),
    kind("a Steem STT or STW image", &[Sign::Start(b"STEM\x01\0"), Sign::Start(b"STW\0")], WITH_HXC),
    kind("an X68000 DIM image", &[Sign::At { offset: 0xAB, mark: b"DIFC HEADER" }], WITH_HXC),
    kind("a DIM image", &[Sign::Extension("dim")], WITH_HXC),
    kind("an FDX68 image", &[Sign::Extension("fdx")], WITH_HXC),
    kind("a TRS-80 JV1 or JV3 image", &[Sign::Extension("jv1"), Sign::Extension("jv3")], WITH_HXC),
    kind("a Heathkit H17 image", &[Sign::Start(b"H17D")], WITH_HXC),
    kind("an Ensoniq GKH image", &[Sign::Start(b"TDDFI")], WITH_HXC),
    kind("a VTrucco image", &[Sign::Start(b"VTrucco")], WITH_HXC),
    kind("a DiscFerret capture", &[Sign::Start(b"DFER"), Sign::Start(b"DFE2")], WITH_HXC),
    kind("an HxC stream", &[Sign::Start(b"HxC_Stream_Image"), Sign::Extension("hxcstream")], WITH_HXC),
    kind("an HxC AFI image", &[Sign::Start(b"AFI_FLOPPY_IMG")], WITH_HXC),
    kind("an HxC Quick Disk image", &[Sign::Start(b"HXCQDDRV")], "open it in an emulator"),
    kind("a PC-98 NFD image", &[Sign::Start(b"T98FDDIMAGE")], WITH_FLOPTOOL),
    kind("a PC-98 Virtual98 FDD image", &[Sign::Start(b"VFD1.0")], WITH_FLOPTOOL),
    kind("an Archimedes APD or JFD image", &[Sign::Start(b"APDX0001"), Sign::Start(b"JFDI")], WITH_FLOPTOOL),
    kind("a CoCo SDF image", &[Sign::Start(b"SDF1")], WITH_FLOPTOOL),
    kind("an Apple II EDD image", &[Sign::Extension("edd")], WITH_FLOPTOOL),
    kind("an Acorn FSD image", &[Sign::Extension("fsd")], WITH_FLOPTOOL),
    kind("a Commodore NIB or NB2 image", &[Sign::Start(b"MNIB-1541-RAW")], "convert it to a G64 with nibconv"),
    kind("a Commodore NBZ image", &[Sign::Extension("nbz")], "convert it to a G64 with nibconv"),
    kind("a Commodore X64 image", &[Sign::Start(b"C\x15\x41\x64")], "remove its first 64 bytes, and name it .d64"),
    kind("a CT Raw capture", &[Sign::Extension("ctr")], WITH_HXC),
    kind("a PCE flux image (PFI)", &[Sign::Start(b"PFI \0\0\0")], "convert it to a PRI with PCE's pfi"),
    kind("an Atari DiskComm image", &[Sign::Extension("dcm")], "convert it to an ATR with dcm2atr"),
    kind(
        "a Famicom Disk System image",
        &[Sign::Start(b"FDS\x1A"), Sign::Start(b"\x01*NINTENDO-HVC*")],
        "open it in an emulator",
    ),
];

fn kinds() -> impl Iterator<Item = &'static UnreadKind> {
    PACKED_FILES.iter().chain(DISCS).chain(FLOPPIES)
}

impl Sign {
    fn is_mark_in(&self, file: &Source) -> Result<bool> {
        let (offset, mark) = match *self {
            Self::Start(mark) => (0, mark),
            Self::At { offset, mark } => (offset, mark),
            Self::BeforeEnd { distance, mark } if distance <= file.len() => (file.len() - distance, mark),
            Self::BeforeEnd { .. } | Self::Extension(_) => return Ok(false),
        };
        Ok(file.peek(offset, mark.len())? == mark)
    }
}

impl UnreadKind {
    pub fn marked_in(file: &Source) -> Result<Option<&'static Self>> {
        for kind in kinds() {
            for sign in kind.signs {
                if sign.is_mark_in(file)? {
                    return Ok(Some(kind));
                }
            }
        }
        Ok(None)
    }

    pub fn with_extension(extension: &str) -> Option<&'static Self> {
        let is_that = |sign: &Sign| matches!(sign, Sign::Extension(own) if *own == extension);
        kinds().find(|kind| kind.signs.iter().any(is_that))
    }

    pub fn refusal(&self, file: &Source) -> Error {
        Error::refused(file.path(), format!("is {}, which is not read; {}", self.name, self.advice))
    }
}
