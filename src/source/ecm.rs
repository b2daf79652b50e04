//! ECM: a CD image without the sync, EDC and parity that can be computed again.

use std::io::{self, BufReader, Read};

use crc::{CRC_32_CD_ROM_EDC, Crc, Table};

use super::spool::Spool;
use super::{Source, SourceReader, unwrapped_name};
use crate::optical::{Lba, Parts, RAW_SIZE, SectorType, generate};
use crate::{Error, Place, Progress, Result};

pub(super) const MAGIC: &[u8] = b"ECM\0";
const END: u64 = u32::MAX as u64;
static CHECKSUM: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_CD_ROM_EDC);

pub(super) fn unpack(file: &Source, progress: &Progress) -> Result<Source> {
    progress.begin(format!("Unpacking {}", file.name()), file.len());
    let mut input =
        Input { reader: BufReader::with_capacity(1 << 16, SourceReader::new(file.clone())), file, progress, offset: 0 };
    let mut spool = Spool::new(file.path());
    let mut checksum = CHECKSUM.digest();
    let mut raw = [0; RAW_SIZE];
    input.fill(&mut raw[..MAGIC.len()])?;
    while let Some((kind, mut count)) = input.heading()? {
        while count > 0 {
            let bytes = match kind {
                0 => {
                    let literal = &mut raw[..count.min(RAW_SIZE as u64) as usize];
                    input.fill(literal)?;
                    count -= literal.len() as u64 - 1;
                    &*literal
                }
                1 => {
                    input.fill(&mut raw[12..15])?;
                    input.fill(&mut raw[16..2064])?;
                    raw[15] = 1;
                    generate(&mut raw, SectorType::Mode1, Lba(0), Parts::MAIN - Parts::HEADER);
                    &raw[..]
                }
                _ => {
                    let (form, end) =
                        if kind == 2 { (SectorType::Mode2Form1, 2072) } else { (SectorType::Mode2Form2, 2348) };
                    input.fill(&mut raw[20..end])?;
                    raw.copy_within(20..24, 16);
                    generate(&mut raw, form, Lba(0), Parts::EDC | Parts::ECC_P | Parts::ECC_Q);
                    &raw[16..]
                }
            };
            count -= 1;
            checksum.update(bytes);
            spool.push(bytes)?;
        }
    }
    input.fill(&mut raw[..4])?;
    if raw[..4] != checksum.finalize().to_le_bytes() {
        return Err(input.error("what it unpacks to fails its checksum; the ECM file is damaged"));
    }
    Ok(spool.finish()?.renamed(&unwrapped_name(file.path())))
}

struct Input<'a> {
    reader: BufReader<SourceReader>,
    file: &'a Source,
    progress: &'a Progress,
    offset: u64,
}

impl Input<'_> {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.reader.read_exact(bytes).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => self.error("the ECM file is cut off"),
            _ => Error::read(self.file.path(), cause),
        })?;
        self.offset += bytes.len() as u64;
        self.progress.advance(bytes.len() as u64)
    }

    /// A record's kind in two bits, then its count less one, seven bits to a byte. `None` is the end.
    fn heading(&mut self) -> Result<Option<(u8, u64)>> {
        let mut bits = 0;
        let mut byte = [0];
        for shift in [0, 7, 14, 21, 28] {
            self.fill(&mut byte)?;
            bits |= u64::from(byte[0] & 0x7F) << shift;
            if byte[0] & 0x80 == 0 {
                return Ok((bits >> 2 != END).then_some((bits as u8 & 3, (bits >> 2) + 1)));
            }
        }
        Err(self.error("a record's count has no end; the ECM file is damaged"))
    }

    fn error(&self, cause: &str) -> Error {
        self.file.malformed(Place::Offset(self.offset), cause)
    }
}
