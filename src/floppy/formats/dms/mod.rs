//! The Amiga's Disk Masher: a header, then a record for each cylinder and for each text, with checksums over all.

mod modes;

use std::collections::BTreeMap;

use crc::{CRC_16_ARC, Crc};

use self::modes::{Packing, Unpacker};
use super::Input;
use super::plain::adf;
use super::plain_geometry::PlainGeometry;
use crate::floppy::model::sector::padded;
use crate::floppy::model::survey::commonest;
use crate::floppy::{DiskParts, Position, Status};
use crate::present::Charset;
use crate::present::text::counted;
use crate::source::{Container, Cursor, Format, Marking};
use crate::{Error, Result};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "dms",
        title: "Amiga DMS",
        extensions: &["dms"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature DMS!" },
        probe: |probe| probe.signature(MAGIC),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(crate) static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_ARC);
const MAGIC: &[u8] = b"DMS!";
const RECORD_MAGIC: &[u8] = b"TR";
/// Both without their CRC.
const HEADER_FIELDS_LEN: usize = 50;
const RECORD_FIELDS_LEN: usize = 18;
const FLAGS_AT: usize = 10;
const ENCRYPTED: u16 = 2;
const LAST_CYLINDER_AT: usize = 18;
const KIND_AT: usize = 50;
/// The kind that holds files and no disk.
const FMS: u16 = 7;
const CYLINDERS: u8 = 80;
/// In place of a cylinder's number.
const DESCRIPTION: u16 = 80;
const FIRST_BANNER: u16 = 0x8000;
/// A record this short is a boot block that advertises a mailbox, and no cylinder.
const MAX_ADVERT_BYTES: usize = 2048;
/// Archives that were appended to hold cylinders twice.
const MAX_RECORDS: usize = 256;

struct Record<'a> {
    number: u16,
    packing: Packing,
    /// Of the unpacked bytes.
    sum: u16,
    packed: &'a [u8],
    has_good_crc: bool,
}

struct Cylinder {
    data: Vec<u8>,
    is_intact: bool,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor().at(MAGIC.len());
    checked(&mut file, HEADER_FIELDS_LEN, "its header")?;
    let field = |offset: usize| input.cursor().at(offset).u16_be();
    let refuse = |cause| Err(Error::refused(input.source.path(), cause));
    if field(FLAGS_AT)? & ENCRYPTED != 0 {
        return refuse("is an encrypted DMS, which is not read; xDMS unpacks it with its password");
    }
    if field(KIND_AT)? == FMS {
        return refuse("is an FMS archive, which holds files and no disk");
    }
    let mut parts = DiskParts::default();
    let cylinders = read_cylinders(input, &mut file, &mut parts);
    let last = field(LAST_CYLINDER_AT)?;
    if u8::try_from(last).is_ok_and(|last| last < CYLINDERS && cylinders.range(last..).next().is_none()) {
        parts.loss.get_or_insert(format!("ends before track {last}, the last that its header names"));
    }
    let Some(len) = commonest(cylinders.values().map(|cylinder| cylinder.data.len())) else { return Ok(parts) };
    let size = counted(len, "byte");
    let shape = shape_of(len).ok_or_else(|| input.error(format!("has cylinders of {size}, which fit no disk")))?;
    let mut image = vec![0; shape.bytes()];
    for (&number, cylinder) in &cylinders {
        image[usize::from(number) * len..][..len].copy_from_slice(&padded(&cylinder.data, len));
        if !cylinder.is_intact || cylinder.data.len() != len {
            parts.loss.get_or_insert(format!("track {number} fails DMS's own checksums, so the file has changed"));
        }
    }
    parts.tracks = shape.tracks(&image, |_, sector| {
        if cylinders.get(&sector.id.cylinder).is_some_and(|cylinder| !cylinder.is_intact) {
            sector.status = Status::BadData;
        }
    });
    let has_cylinder = |position| cylinders.keys().any(|&number| Position::new(number, 0) == position);
    parts.tracks.retain(|track| has_cylinder(Position { head: 0, ..track.position }));
    Ok(parts)
}

/// The Amiga's disks and a PC's, in both densities.
fn shape_of(cylinder_len: usize) -> Option<PlainGeometry> {
    let amiga = [11, 22].map(|sectors| adf(CYLINDERS, sectors));
    let pc = [9, 18].map(|sectors| PlainGeometry::ibm(CYLINDERS, 2, sectors));
    amiga.into_iter().chain(pc).find(|shape| shape.bytes() == cylinder_len * usize::from(CYLINDERS))
}

/// Of two records of one cylinder the later stays, as on a disk that is written from them.
fn read_cylinders(input: &Input, file: &mut Cursor, parts: &mut DiskParts) -> BTreeMap<u8, Cylinder> {
    let mut cylinders = BTreeMap::new();
    let mut unpacker = Unpacker::new();
    let mut records = 0;
    // Mailboxes append their advertisements as plain text.
    while file.rest().starts_with(RECORD_MAGIC) {
        records += 1;
        if records > MAX_RECORDS {
            parts.loss.get_or_insert(format!("has more than {MAX_RECORDS} records"));
            break;
        }
        let Some(record) = parts.or_lost(read_record(file)) else { break };
        match u8::try_from(record.number) {
            Ok(number @ 0..CYLINDERS) if record.packing.len > MAX_ADVERT_BYTES => {
                cylinders.insert(number, record.unpack(&mut unpacker, input));
            }
            _ if record.number == DESCRIPTION => record.note("Description", input, parts),
            _ if record.number >= FIRST_BANNER => record.note("Banner", input, parts),
            _ => _ = parts.passed_over.insert("records that hold no track, such as an advertising boot block".into()),
        }
    }
    cylinders
}

/// Takes `len` bytes and the CRC after them.
fn checked<'a>(file: &mut Cursor<'a>, len: usize, name: &str) -> Result<Cursor<'a>> {
    let fields = file.chunk(len)?;
    match CRC.checksum(fields.rest()) == file.u16_be()? {
        true => Ok(fields),
        false => Err(fields.error(format!("{name} fails its CRC"))),
    }
}

fn read_record<'a>(file: &mut Cursor<'a>) -> Result<Record<'a>> {
    let mut fields = checked(file, RECORD_FIELDS_LEN, "a track's header")?.at(RECORD_MAGIC.len());
    let number = fields.u16_be()?;
    fields.skip(2)?;
    let packed = file.take(fields.u16_be()?)?;
    let runs_len = fields.u16_be()?.into();
    let len = fields.u16_be()?.into();
    let [flags, mode] = fields.array()?;
    let sum = fields.u16_be()?;
    let has_good_crc = CRC.checksum(packed) == fields.u16_be()?;
    Ok(Record { number, packing: Packing { mode, flags, runs_len, len }, sum, packed, has_good_crc })
}

impl Record<'_> {
    fn unpack(&self, unpacker: &mut Unpacker, input: &Input) -> Cylinder {
        let Some(mut data) = unpacker.unpack(self.packed, self.packing) else {
            return Cylinder { data: vec![0; self.packing.len], is_intact: false };
        };
        // The heavy modes sometimes pack a wrong last byte, which the sum then gives.
        if self.has_good_crc
            && self.packing.is_heavy()
            && let Some((last, others)) = data.split_last_mut()
            && let Ok(right) = u8::try_from(self.sum.wrapping_sub(checksum(others)))
            && right != *last
        {
            *last = right;
            input.opening.warn(format!("The last byte of track {} is taken from its checksum.", self.number));
        }
        Cylinder { is_intact: self.has_good_crc && checksum(&data) == self.sum, data }
    }

    /// A text is packed apart from the cylinders.
    fn note(&self, label: &str, input: &Input, parts: &mut DiskParts) {
        let text = self.unpack(&mut Unpacker::new(), input);
        if text.is_intact {
            parts.note(label, Charset::Latin1.decode(&text.data).as_bytes());
        } else {
            input.opening.warn(format!("The {} fails its checksum, and is left out.", label.to_lowercase()));
        }
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte.into()))
}
