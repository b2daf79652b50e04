//! Searching disks whose content is known.

use super::*;
use crate::base::search_term::TermKind;
use crate::floppy::testing::cells;
use crate::floppy::{Content, DiskParts, Encoding, Position, SectorId, SectorTrack, StoredSector, Track};
use crate::source::Provenance;

fn disk_of(content: impl Into<Content>) -> Disk {
    let parts = DiskParts { tracks: vec![Track::new(Position::new(0, 0), content)], ..DiskParts::default() };
    Disk::new(Provenance::default(), parts).unwrap()
}

fn hits(disk: &Disk, track: usize, kind: TermKind, text: &str) -> Vec<Hit> {
    let term = kind.parse(text).unwrap();
    let finder = Finder::new(disk, &term, Charset::Ascii, None, &Progress::new()).unwrap();
    Vec::from_iter(finder.hits_on(track))
}

#[test]
fn text_is_found_in_its_sector() {
    let disk = crate::floppy::sample::disk();
    let found: Vec<_> = hits(&disk, 1, TermKind::Text, "track 2, sector 1.").into_iter().map(|it| it.found).collect();
    assert_eq!(found[0], Found::Bytes(Piece { sector: SectorRef { track: 1, sector: 1 }, bytes: 20..38 }));
    assert_eq!(hits(&disk, 1, TermKind::Text, "absent"), []);
}

#[test]
fn text_runs_on_into_the_next_sector_by_number_and_on_the_track() {
    let sector = |(number, head, tail): (u8, &[u8], &[u8])| {
        let data = [head, &vec![0; 512 - head.len() - tail.len()], tail].concat();
        StoredSector::new(SectorId { number, detail: 2, ..SectorId::default() }, data)
    };
    let interleaved = [(1, &b""[..], &b"nee"[..]), (3, b"ded", b""), (2, b"DLE", b"")].map(sector);
    let disk = disk_of(SectorTrack::ibm(Encoding::IbmMfm, 2000.0, interleaved.into()));
    let places = |text| Vec::from_iter(hits(&disk, 0, TermKind::Text, text).into_iter().map(|hit| hit.place));
    assert_eq!(places("needle"), ["track 0 sector 1, byte 0x1FD, on into sector 2"]);
    assert_eq!(places("needed"), ["track 0 sector 1, byte 0x1FD, on into sector 3"]);
}

#[test]
fn the_marks_of_each_machine_are_found_as_nibbles() {
    for (encoding, mark, count) in [
        (Encoding::Apple6And2, "D5 AA 9?", 16),
        (Encoding::IbmMfm, "4489 4489 4489 5554", 9),
        (Encoding::CommodoreGcr, "FF 52", 21),
    ] {
        let found = hits(&disk_of(cells(encoding, 0)), 0, TermKind::Nibbles, mark);
        assert_eq!(found.len(), count, "{encoding:?}");
    }
}

#[test]
fn bits_are_found_at_any_cell_and_across_the_index() {
    let track = cells(Encoding::Apple6And2, 0);
    let mark = track.bits.find(0xD5AA96, 24, 0..track.bits.len()).unwrap();
    let found = hits(&disk_of(track.rotated(mark + 11)), 0, TermKind::Bits, "11111111 00 11010101 10101010 1001011?");
    assert_eq!(found.len(), 16);
    assert!(matches!(found[15].found, Found::Cells(span) if span.end() > 1.0));
    assert_eq!(found[0].excerpt.found, "1111111100110101011010101010010110");
}
