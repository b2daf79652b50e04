use super::specimen::{Contents, DaemonTools};
use super::*;
use crate::optical::formats::specimens::files;

fn laid_out(descriptor: &[u8], data: &[u8]) -> Result<Disc> {
    let (opening, path) = Opening::in_memory(files([("a.mds", vec![0]), ("a.mdf", data.to_vec())]))?;
    lay_out(descriptor, &opening.open(&path)?, &opening)
}

/// The mutations of whole files do not get past the descriptor's encryption.
#[test]
fn no_change_to_a_byte_of_the_plain_descriptor_panics() {
    let Contents { descriptor, data } = DaemonTools { is_packed: true, ..DaemonTools::default() }.contents();
    let mut refused = 0;
    for at in 0..descriptor.len() {
        for value in [0, 1, 0x7F, 0xFF] {
            let mut changed = descriptor.clone();
            changed[at] = value;
            let first_sector = laid_out(&changed, &data).map(|disc| disc.sector(Lba(0)).is_ok());
            refused += u32::from(first_sector.is_err());
        }
    }
    assert!(refused > 0);
}

#[test]
fn the_flags_of_a_track_say_which_parts_its_sectors_have() {
    let size_and_skip = |code: u8, stride: u16| {
        let block = [&[code][..], &[0; 15], &stride.to_le_bytes()].concat();
        let shape = RecordShape::read(&Cursor::new("a".as_ref(), &block, 0), Medium::Cd).ok()?;
        Some((shape.storage.size, shape.skipped))
    };
    assert_eq!(size_and_skip(0x02, 2048), Some((2048, 0)));
    assert_eq!(size_and_skip(0x22, 2052), Some((2052, 0)));
    assert_eq!(size_and_skip(0xEC, 2368), Some((2352, 0)));
    assert_eq!(size_and_skip(0x64, 2060), Some((2056, 4)));
    assert_eq!(size_and_skip(0x05, 2324), Some((2324, 0)));
    assert_eq!(size_and_skip(0xAA, 2048), None);
}

#[test]
fn sectors_beyond_the_length_of_a_track_are_left_out() {
    let Contents { mut descriptor, data } = DaemonTools::default().contents();
    let length_of_track_2 = 300;
    descriptor[length_of_track_2] = 4;
    assert_eq!(laid_out(&descriptor, &data).unwrap().span().end, Lba(15));
}
