//! The ways in which containers pack a block whose unpacked size they know.

use std::io::Read;

use bzip2::read::BzDecoder;
use flate2::read::{DeflateDecoder, ZlibDecoder};
use lzfse_rust::LzfseRingDecoder;

use super::wrapper::xz_decoder;

const BZIP2_MAGIC: &[u8] = b"BZh";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Codec {
    /// This byte throughout; nothing is stored.
    Fill(u8),
    Stored,
    /// Apple Data Compression.
    Adc,
    Deflate,
    Zlib,
    Bzip2,
    Lzfse,
    Xz,
}

impl Codec {
    /// Fills `out`. Gives `None` if the bytes are damaged, or do not unpack to exactly its length.
    pub fn unpack(self, stored: &[u8], out: &mut [u8]) -> Option<()> {
        match self {
            Self::Fill(byte) => out.fill(byte),
            Self::Stored => out.copy_from_slice(stored.get(..out.len())?),
            Self::Adc => unpack_adc(stored, out)?,
            Self::Deflate => read_whole(DeflateDecoder::new(stored), out)?,
            Self::Zlib => read_whole(ZlibDecoder::new(stored), out)?,
            // ISZ writes something else in place of the signature.
            Self::Bzip2 => read_whole(BzDecoder::new(BZIP2_MAGIC.chain(stored.get(BZIP2_MAGIC.len()..)?)), out)?,
            Self::Lzfse => read_whole(LzfseRingDecoder::default().reader_bytes(stored), out)?,
            Self::Xz => read_whole(xz_decoder(stored), out)?,
        }
        Some(())
    }
}

/// Reads on to the stream's end, where a decoder compares its checksum.
fn read_whole(mut decoder: impl Read, out: &mut [u8]) -> Option<()> {
    decoder.read_exact(out).ok()?;
    (decoder.read(&mut [0]).ok()? == 0).then_some(())
}

fn unpack_adc(mut stored: &[u8], out: &mut [u8]) -> Option<()> {
    const LITERALS: u8 = 0x80;
    const FAR_MATCH: u8 = 0x40;
    let mut done = 0;
    while done < out.len() {
        let code = *stored.split_off_first()?;
        if code & LITERALS != 0 {
            let literals = stored.split_off(..usize::from(code & !LITERALS) + 1)?;
            out.get_mut(done..done + literals.len())?.copy_from_slice(literals);
            done += literals.len();
            continue;
        }
        let is_far = code & FAR_MATCH != 0;
        let len = usize::from(if is_far { (code & !FAR_MATCH) + 4 } else { (code >> 2) + 3 });
        let high = if is_far { *stored.split_off_first()? } else { code & 3 };
        let distance = usize::from(u16::from_be_bytes([high, *stored.split_off_first()?])) + 1;
        // A match may overlap what it writes.
        for at in done..done + len {
            *out.get_mut(at)? = out[at.checked_sub(distance)?];
        }
        done += len;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::chunk_specimens::pack;

    #[test]
    fn adc_has_literals_and_near_and_far_matches() {
        let stored = [0x83, 0xFE, 0xED, 0xFA, 0xCE, 0x00, 0x00, 0x40, 0x00, 0x06];
        let mut out = [0; 11];
        assert_eq!(Codec::Adc.unpack(&stored, &mut out), Some(()));
        assert_eq!(out, [0xFE, 0xED, 0xFA, 0xCE, 0xCE, 0xCE, 0xCE, 0xFE, 0xED, 0xFA, 0xCE]);
        assert_eq!(Codec::Adc.unpack(&[0x80, 1, 0x00, 0x01], &mut [0; 4]), None, "a match before the start");
    }

    #[test]
    fn a_block_of_another_length_or_with_a_wrong_checksum_is_refused() {
        let data: Vec<u8> = (0..3000).map(|at| (at / 7) as u8).collect();
        for codec in [Codec::Deflate, Codec::Zlib, Codec::Bzip2, Codec::Lzfse, Codec::Xz] {
            let stored = pack(codec, &data);
            let fits = |len| codec.unpack(&stored, &mut vec![0; len]).is_some();
            assert_eq!([2999, 3000, 3001].map(fits), [false, true, false], "{codec:?}");
        }
        let mut stored = pack(Codec::Zlib, &data);
        *stored.last_mut().unwrap() ^= 1;
        assert_eq!(Codec::Zlib.unpack(&stored, &mut [0; 3000]), None);
    }
}
