//! UltraISO's ISZ: an ISO in chunks of zeros, plain bytes, zlib or bzip2, in one file or several, and perhaps encrypted.

use std::path::{Path, PathBuf};

use aes::cipher::{BlockCipherDecrypt, KeyInit, consts::U16};
use aes::{Aes128, Aes192, Aes256};

use super::chunks::{Chunks, Covered, Decipher, MAX_CHUNKS, Sum, too_many_chunks};
use super::{BlockDecoder, Codec, Cursor, Opening, Source};
use crate::base::paths::name_of;
use crate::{Error, Password, Place, Result};

pub(super) const MAGIC: &[u8] = b"IsZ!";
/// The first writers' header ends before the checksums.
const HEADER_LEN: usize = 64;
const MAX_SEGMENTS: usize = 100;
const SEGMENT_LEN: usize = 24;
/// By the top two bits of a chunk's entry.
const CODECS: [Codec; 4] = [Codec::Fill(0), Codec::Stored, Codec::Zlib, Codec::Bzip2];
/// How a first segment's name ends if the others are numbered likewise, and not named `.i01`, `.i02` and so on.
const FIRST_PART_ENDINGS: [&str; 2] = [".part01.isz", ".part001.isz"];

struct Header {
    header_len: u8,
    serial_number: u32,
    /// Of the image, unpacked.
    len: u64,
    encryption: u8,
    segment_len: u64,
    chunk_count: u32,
    chunk_len: u32,
    entry_len: u8,
    /// From 0.
    segment_number: u8,
    chunk_table_at: u32,
    segment_table_at: u32,
    data_at: u32,
    sums: Option<Sums>,
}

#[derive(Clone, Copy)]
struct Sums {
    unpacked: u32,
    /// The low bits of the length that it covers.
    unpacked_len: u32,
    stored: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    codec: Codec,
    stored_len: u64,
}

/// The stored chunks in one file.
struct Segment {
    offset: u64,
    len: u64,
}

pub(super) fn open(file: &Source, opening: &Opening) -> Result<Source> {
    let header = Header::read(file)?;
    if header.segment_number > 0 {
        let number = u32::from(header.segment_number) + 1;
        return Err(file.malformed(Place::File, format!("is segment {number} of an ISZ; open the first")));
    }
    let entries = header.entries(file)?;
    let mut chunks = Chunks::new(stored_chunks(file, &header, &entries, opening)?);
    let mut stored_at = 0;
    for Entry { codec, stored_len } in entries {
        let len = u64::from(header.chunk_len).min(header.len - chunks.len());
        chunks.push(codec, stored_at..stored_at + stored_len, len)?;
        stored_at += stored_len;
    }
    // Both are stored without the CRC's last inversion.
    if let Some(sums) = header.sums.filter(|sums| sums.unpacked_len == header.len as u32) {
        let covered = Covered::Chunks(std::iter::once(0..chunks.count()).collect());
        chunks.sums.push(Sum { name: "the image".into(), covered, crc: !sums.unpacked });
    }
    if header.encryption != 0 {
        unlock(&mut chunks, &header, file, opening)?;
    } else if let Some(sums) = header.sums.filter(|_| header.chunk_table_at != 0) {
        chunks.sums.push(Sum { name: "the packed data".into(), covered: Covered::Stored, crc: !sums.stored });
    }
    Ok(chunks.into_source())
}

/// Whether `path` is named as a segment after the first, and the first is beside it.
pub(crate) fn is_later_segment(path: &Path, opening: &Opening) -> bool {
    let name = name_of(path).to_ascii_lowercase();
    let numbered = name.strip_suffix(".isz").and_then(|stem| stem.rsplit_once(".part"));
    let Some((stem, digits)) = numbered else { return false };
    let first = path.with_file_name(format!("{stem}.part{:0width$}.isz", 1, width = digits.len()));
    digits.parse::<u8>().is_ok_and(|number| number > 1) && opening.find(&first).is_some()
}

impl Header {
    fn read(file: &Source) -> Result<Self> {
        let bytes = file.read_vec(0, HEADER_LEN)?;
        let mut stored = Cursor::new(file.path(), &bytes, 0).at(MAGIC.len());
        let header_len = stored.u8()?;
        let version = stored.u8()?;
        if version > 1 || !bytes.starts_with(MAGIC) {
            return Err(file.malformed(Place::File, "is no ISZ of version 0 or 1, which Sectorscope reads"));
        }
        Ok(Self {
            header_len,
            serial_number: stored.u32_le()?,
            len: u64::from(stored.u16_le()?) * u64::from(stored.u32_le()?),
            encryption: stored.u8()?,
            segment_len: stored.u64_le()?,
            chunk_count: stored.u32_le()?,
            chunk_len: stored.u32_le()?,
            entry_len: stored.u8()?,
            segment_number: stored.u8()?,
            chunk_table_at: stored.u32_le()?,
            segment_table_at: stored.u32_le()?,
            data_at: stored.u32_le()?,
            sums: if usize::from(header_len) < HEADER_LEN { None } else { Some(Sums::read(stored)?) },
        })
    }

    fn entries(&self, file: &Source) -> Result<Vec<Entry>> {
        let chunk_len = u64::from(self.chunk_len);
        if chunk_len == 0 {
            return Err(file.malformed(Place::File, "its chunks have no length"));
        }
        let count = self.len.div_ceil(chunk_len);
        if count > MAX_CHUNKS as u64 {
            return Err(too_many_chunks(file));
        }
        if self.chunk_table_at == 0 {
            let plain = |index| Entry { codec: Codec::Stored, stored_len: chunk_len.min(self.len - index * chunk_len) };
            return Ok((0..count).map(plain).collect());
        }
        if count != u64::from(self.chunk_count) || !(1..=4).contains(&self.entry_len) {
            return Err(file.malformed(Place::File, "its table of chunks does not fit the image's size"));
        }
        let table_len = count as usize * usize::from(self.entry_len);
        let table = unmasked(file.read_vec(self.chunk_table_at.into(), table_len)?);
        if table.len() < table_len {
            return Err(file.malformed(Place::Offset(file.len()), "the file ends inside the table of its chunks"));
        }
        Ok(table.chunks(self.entry_len.into()).map(Entry::read).collect())
    }

    fn segments(&self, file: &Source, entries: &[Entry]) -> Result<Vec<Segment>> {
        let total = stored_len(entries);
        if self.segment_table_at != 0 {
            return listed_segments(file, self.segment_table_at, entries);
        }
        let mut segments = Vec::new();
        let mut offset = u64::from(self.data_at);
        let mut rest = total;
        while segments.is_empty() || rest > 0 {
            if segments.len() == MAX_SEGMENTS {
                return Err(file.malformed(Place::File, format!("has more than the limit of {MAX_SEGMENTS} segments")));
            }
            let len = if self.segment_len == 0 { rest } else { rest.min(self.segment_len.saturating_sub(offset)) };
            segments.push(Segment { offset, len });
            rest -= len;
            offset = self.header_len.into();
        }
        Ok(segments)
    }
}

impl Sums {
    fn read(mut stored: Cursor) -> Result<Self> {
        stored.skip(1)?;
        let unpacked = stored.u32_le()?;
        let unpacked_len = stored.u32_le()?;
        stored.skip(4)?;
        Ok(Self { unpacked, unpacked_len, stored: stored.u32_le()? })
    }
}

impl Entry {
    fn read(bytes: &[u8]) -> Self {
        let value = bytes.iter().rfold(0, |value, byte| value << 8 | u64::from(*byte));
        let length_bits = 8 * bytes.len() - 2;
        let codec = CODECS[(value >> length_bits) as usize];
        // The length of zeros is the unpacked one.
        let stored_len = if codec == Codec::Fill(0) { 0 } else { value % (1 << length_bits) };
        Self { codec, stored_len }
    }
}

fn stored_len(entries: &[Entry]) -> u64 {
    entries.iter().map(|entry| entry.stored_len).sum()
}

/// The tables are masked with the inverse of the signature.
pub(super) fn unmasked(mut table: Vec<u8>) -> Vec<u8> {
    for (byte, mask) in table.iter_mut().zip(MAGIC.iter().cycle()) {
        *byte ^= !mask;
    }
    table
}

/// A segment's last chunk may run on into the next, and lies there before that one's first chunk.
fn listed_segments(file: &Source, table_at: u32, entries: &[Entry]) -> Result<Vec<Segment>> {
    let table = unmasked(file.read_vec(table_at.into(), (MAX_SEGMENTS + 1) * SEGMENT_LEN)?);
    let mut rows = Cursor::new(file.path(), &table, table_at.into());
    let mut segments = Vec::new();
    let mut carried_in = 0;
    let mut rest = entries;
    while rows.u64_le()? != 0 {
        let misfit = rows.error("the table of segments does not fit the table of chunks");
        let count = rows.u32_le()? as usize;
        rows.skip(4)?; // The number of its first chunk.
        let offset = u64::from(rows.u32_le()?).checked_sub(carried_in);
        let carried_out = u64::from(rows.u32_le()?);
        let len = rest.split_off(..count).and_then(|own| (carried_in + stored_len(own)).checked_sub(carried_out));
        segments.push(offset.zip(len).map(|(offset, len)| Segment { offset, len }).ok_or(misfit)?);
        carried_in = carried_out;
    }
    Ok(segments)
}

/// The chunks of all segments, one after another.
fn stored_chunks(first: &Source, header: &Header, entries: &[Entry], opening: &Opening) -> Result<Source> {
    let mut parts = Vec::new();
    for (number, segment) in header.segments(first, entries)?.iter().enumerate() {
        let file =
            if number == 0 { first.clone() } else { opening.open_part(first, &segment_path(first.path(), number))? };
        let own = Header::read(&file)?;
        if own.serial_number != header.serial_number || usize::from(own.segment_number) != number {
            return Err(file.malformed(Place::File, format!("is not segment {} of {}", number + 1, first.name())));
        }
        parts.push(file.excerpt(segment.offset, segment.len));
    }
    Ok(first.excerpt(0, 0).followed_by(parts))
}

fn segment_path(first: &Path, number: usize) -> PathBuf {
    let name = name_of(first).to_ascii_lowercase();
    match FIRST_PART_ENDINGS.iter().find(|ending| name.ends_with(*ending)) {
        Some(ending) => {
            let width = ending.matches(|letter: char| letter.is_ascii_digit()).count();
            first.with_extension("").with_extension(format!("part{:0width$}.isz", number + 1))
        }
        None => first.with_extension(format!("i{number:02}")),
    }
}

/// Nothing in the file proves a password but the data that it gives.
fn unlock(chunks: &mut Chunks, header: &Header, file: &Source, opening: &Opening) -> Result<()> {
    let decipher = match header.encryption {
        2 => each_block::<Aes128>,
        3 => each_block::<Aes192>,
        4 => each_block::<Aes256>,
        other => {
            return Err(file.malformed(Place::File, format!("is an ISZ with encryption {other}, which is not AES")));
        }
    };
    chunks.decipher = Some(decipher(opening.password_for(file)?));
    let is_right = match chunks.unpacks_a_checked_chunk() {
        Some(unpacks) => unpacks,
        None if chunks.sums.is_empty() => {
            opening.warn(format!("Nothing in {} shows whether the password is right", file.name()));
            true
        }
        None => match chunks.check_sums(opening.progress()) {
            Err(Error::Malformed { .. }) => false,
            checked => checked.map(|()| true)?,
        },
    };
    if is_right { Ok(()) } else { Err(Error::WrongPassword(file.path().to_owned())) }
}

/// ECB, with the password itself for a key. The end of a chunk that fills no block is not encrypted.
fn each_block<Aes>(password: &Password) -> Decipher
where
    Aes: KeyInit + BlockCipherDecrypt<BlockSize = U16> + Send + Sync + 'static,
{
    let mut key = aes::cipher::Key::<Aes>::default();
    for (byte, typed) in key.iter_mut().zip(password.bytes()) {
        *byte = *typed;
    }
    let aes = Aes::new(&key);
    Box::new(move |_, stored| aes.decrypt_blocks(aes::Block::slice_as_chunks_mut(stored).0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;
    use crate::source::chunk_specimens::Files;
    use crate::source::chunk_specimens::{Isz, mixed_data};

    fn opened(files: Files, password: Option<&str>) -> Result<Source> {
        let (opening, path) = Opening::in_memory(files)?;
        opening.with_password(password.map(Password::new)).open(&path)
    }

    fn assert_reads(files: Files, password: Option<&str>) {
        let image = opened(files, password).unwrap();
        assert!(image.read_vec(0, usize::MAX).unwrap() == mixed_data());
        image.check_sums(&Progress::new()).unwrap();
    }

    #[test]
    fn every_kind_of_chunk_reads_from_one_file_or_from_segments_of_any_naming() {
        assert_reads(Isz::default().build(&mixed_data()), None);
        let split = Isz { segment_len: Some(3000), ..Isz::default() }.build(&mixed_data());
        assert!(split.len() > 2);
        assert_reads(split.clone(), None);
        let renamed = (1..).zip(&split).map(|(number, (_, bytes))| (format!("A.Part{number:03}.ISZ"), bytes.clone()));
        assert_reads(renamed.collect(), None);
        let refusal = |files: &[_]| opened(files.to_vec(), None).unwrap_err().to_string();
        assert!(refusal(&split[..2]).contains("a.i02"));
        assert!(refusal(&split[1..]).contains("is segment 2 of an ISZ"));
    }

    #[test]
    fn a_password_is_asked_for_and_proven_with_packed_chunks_or_without() {
        for codecs in [Isz::default().codecs, &[Codec::Stored]] {
            let files = Isz { password: Some("secret"), codecs, ..Isz::default() }.build(&mixed_data());
            assert!(matches!(opened(files.clone(), None), Err(Error::PasswordNeeded(_))));
            assert!(matches!(opened(files.clone(), Some("Secret")), Err(Error::WrongPassword(_))));
            assert_reads(files, Some("secret"));
        }
    }

    /// The example of FIPS 197, appendix C.1.
    #[test]
    fn the_password_is_the_key() {
        let key: String = (0..16).map(char::from).collect();
        let mut stored = [&0x69C4_E0D8_6A7B_0430_D8CD_B780_70B4_C55A_u128.to_be_bytes()[..], b"end"].concat();
        each_block::<Aes128>(&Password::new(key))(0, &mut stored);
        assert_eq!(stored, [&0x0011_2233_4455_6677_8899_AABB_CCDD_EEFF_u128.to_be_bytes()[..], b"end"].concat());
    }

    #[test]
    fn a_cut_segment_loses_only_its_own_end_and_a_changed_byte_fails_the_crc() {
        let mut files = Isz { segment_len: Some(3000), ..Isz::default() }.build(&mixed_data());
        let whole = files.clone();
        files[0].1.truncate(2000);
        let image = opened(files, None).unwrap();
        assert!(image.read_vec(0, 2048).unwrap_err().to_string().contains("cut off"));
        assert!(image.read_vec(8192, 8192).unwrap() == mixed_data()[8192..][..8192]);
        let mut files = whole;
        files[0].1[2000] ^= 1;
        let error = opened(files, None).unwrap().check_sums(&Progress::new()).unwrap_err().to_string();
        assert!(error.contains("the image has the CRC-32"), "{error}");
    }
}
