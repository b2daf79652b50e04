//! The descriptor of MDX and MDS 2, which is always packed and encrypted.

use super::cipher::{self, BLOCK_LEN, KEY_HEADER_LEN, Mode, SALT_LEN};
use crate::optical::formats::mds::MAX_BYTES;
use crate::present::text;
use crate::source::{Codec, Cursor, Source};
use crate::{Place, Result};

/// The signature and the version, which the offsets in a descriptor count and the packed bytes leave out.
const PREFIX_LEN: usize = 18;
const KEY_HEADER_OFFSET_AT: usize = 44;
/// Stands there in an MDX, and is followed by the offset and length of the descriptor with the key header's salt.
const IN_FOOTER: [u8; 4] = [0xFF; 4];
const MDS_HEADER_LEN: u64 = 48;
const MDX_HEADER_LEN: usize = 64;

/// Whether a file that starts so holds its sectors itself.
pub(super) fn is_in_footer(head: &[u8]) -> bool {
    head.get(KEY_HEADER_OFFSET_AT..).is_some_and(|rest| rest.starts_with(&IN_FOOTER))
}

pub(super) fn read(file: &Source) -> Result<Vec<u8>> {
    let head = file.read_vec(0, MDX_HEADER_LEN)?;
    let mut header = Cursor::new(file.path(), &head, 0).at(KEY_HEADER_OFFSET_AT);
    let mut key_header_at = u64::from(header.u32_le()?);
    let mut descriptor_at = MDS_HEADER_LEN;
    if is_in_footer(&head) {
        descriptor_at = header.u64_le()?;
        key_header_at = descriptor_at.saturating_add(header.u64_le()?).saturating_sub(SALT_LEN as u64);
    }
    let fault =
        |offset, cause: &str| file.malformed(Place::Offset(offset), format!("the descriptor of MDS 2 or MDX {cause}"));
    let key_header = file.read_vec(key_header_at, KEY_HEADER_LEN)?;
    let key_header = key_header.first_chunk().ok_or_else(|| fault(file.len(), "is cut off"))?;
    let unlocked =
        cipher::unlock(key_header, None, Mode::Cbc).ok_or_else(|| fault(key_header_at, "has a damaged key"))?;
    if u64::from(unlocked.packed_len.max(unlocked.unpacked_len)) > MAX_BYTES {
        return Err(fault(descriptor_at, &format!("is above the limit of {}", text::size(MAX_BYTES))));
    }
    let mut packed = file.read_vec(descriptor_at, (unlocked.packed_len as usize).next_multiple_of(BLOCK_LEN))?;
    unlocked.key.decipher_cbc(&mut packed);
    let mut descriptor = head[..PREFIX_LEN].to_vec();
    descriptor.resize(PREFIX_LEN + unlocked.unpacked_len as usize, 0);
    Codec::Zlib.unpack(&packed, &mut descriptor[PREFIX_LEN..]).ok_or_else(|| fault(descriptor_at, "is damaged"))?;
    Ok(descriptor)
}
