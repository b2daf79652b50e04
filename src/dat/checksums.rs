//! The size and the three sums by which DAT files know a dump.

use md5::{Digest, Md5};
use serde::ser::{Serialize, SerializeStruct, Serializer};
use sha1::Sha1;

/// Fewer bytes are hashed sooner than another thread wakes up.
pub(crate) const MIN_SHARED_BYTES: u64 = 256 << 10;

/// The size, CRC-32, MD5 and SHA-1 of some bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checksums {
    /// The number of bytes.
    pub size: u64,
    /// The CRC-32 that zip files use.
    pub crc32: u32,
    /// The MD5 digest.
    pub md5: [u8; 16],
    /// The SHA-1 digest.
    pub sha1: [u8; 20],
}

impl Checksums {
    /// The names and values of the three sums, in lower-case hexadecimal as DAT files spell them.
    pub(crate) fn spelled(&self) -> [(&'static str, String); 3] {
        let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        [("CRC-32", hex(&self.crc32.to_be_bytes())), ("MD5", hex(&self.md5)), ("SHA-1", hex(&self.sha1))]
    }
}

impl Serialize for Checksums {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Checksums", 4)?;
        fields.serialize_field("size", &self.size)?;
        for (name, (_, value)) in ["crc32", "md5", "sha1"].into_iter().zip(self.spelled()) {
            fields.serialize_field(name, &value)?;
        }
        fields.end()
    }
}

/// Hashes bytes as they come.
#[derive(Default)]
pub(crate) struct Hasher {
    size: u64,
    crc32: crc32fast::Hasher,
    md5: Md5,
    sha1: Sha1,
}

impl Hasher {
    /// MD5 takes longer than the other two together, so it gets a thread of its own.
    pub fn add(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as u64;
        let mut others = || {
            self.crc32.update(bytes);
            self.sha1.update(bytes);
        };
        if (bytes.len() as u64) < MIN_SHARED_BYTES {
            others();
            self.md5.update(bytes);
        } else {
            rayon::join(|| self.md5.update(bytes), others);
        }
    }

    pub fn finish(self) -> Checksums {
        let md5 = self.md5.finalize().into();
        let sha1 = self.sha1.finalize().into();
        Checksums { size: self.size, crc32: self.crc32.finalize(), md5, sha1 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_those_of_the_standards() {
        let mut hasher = Hasher::default();
        hasher.add(b"a");
        hasher.add(b"bc");
        let expected = ["352441c2", "900150983cd24fb0d6963f7d28e17f72", "a9993e364706816aba3e25717850c26c9cd0d89d"];
        assert_eq!(hasher.finish().spelled().map(|(_, value)| value), expected);
    }
}
