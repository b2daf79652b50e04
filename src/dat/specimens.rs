//! One game in both forms of DAT file, for tests and as seeds for fuzzing.

pub(super) const XML: &str = r#"<?xml version="1.0"?><!DOCTYPE datafile PUBLIC "a" "b"><datafile>
    <header><name>Tests</name></header>
    <game name="Salt &amp; Pepper"><rom name="a.cue" size="9" crc="1"/>
      <rom name="1.bin" size="3" crc="352441C2" sha1="a9993e364706816aba3e25717850c26c9cd0d89d"/>
      <rom name="2.bin" size="1" crc="e8b7be43"/></game></datafile>"#;
pub(super) const TEXT: &str = r#"clrmamepro ( name "Tests (1)" )
    game ( name "Salt & Pepper" rom ( name a.cue size 9 crc 1 )
      rom ( name "1.bin" baddump size 3 crc 352441c2 md5 900150983cd24fb0d6963f7d28e17f72 )
      rom ( name 2.bin size 1 crc e8b7be43 ) )"#;

pub(crate) fn specimens() -> [Vec<u8>; 2] {
    [XML, TEXT].map(Vec::from)
}
