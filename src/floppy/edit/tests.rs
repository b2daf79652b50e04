use std::ops::Range;

use fastrand::Rng;

use super::{Refusal, SignalEditor, Standing};
use crate::Progress;
use crate::floppy::decode::view::TrackView;
use crate::floppy::testing::{STEADY, capture, cells, content, converted, disk_of, open, verify};
use crate::floppy::{Bits, Cells, Content, Disk, Encoding, Kind, SectorRef, Status};

const PLACE: SectorRef = SectorRef { track: 0, sector: 2 };
const BYTE: usize = 77;

fn flux_of(cells: &Cells, revolutions: usize) -> Disk {
    disk_of([capture(cells, STEADY, revolutions, &mut Rng::with_seed(5))])
}

/// The cells of the main symbol of [`BYTE`].
fn cells_of_byte(view: &TrackView, sector: usize) -> Range<usize> {
    view.symbols[view.symbols_of_byte(view.find_sector(sector).unwrap(), BYTE)[0]].cells.clone()
}

/// A track in which that symbol is what `spoil` makes of it, and the symbol as it should be.
fn spoiled(encoding: Encoding, spoil: impl Fn(&Bits) -> Bits) -> (Cells, Bits) {
    let sound = cells(encoding, 0);
    let symbol = cells_of_byte(&disk_of([sound.clone()]).view(0, 0, None), PLACE.sector);
    let right = sound.bits.slice(symbol.clone());
    let wrong = spoil(&right);
    let mut bits = sound.bits.slice(0..symbol.start);
    bits.append(&wrong, 0..wrong.len());
    bits.append(&sound.bits, symbol.end..sound.bits.len());
    (Cells { bits, ..sound }, right)
}

/// Another lawful code in its place, which nothing but the checksum shows to be wrong.
fn with_wrong_code(encoding: Encoding) -> (Cells, Bits) {
    let view = disk_of([cells(encoding, 0)]).view(0, 0, None);
    let symbols = &view.symbols[view.sectors[0].data_symbols.clone()];
    spoiled(encoding, |right| {
        let ends_alike = |other: &Bits| other.peek(0, 2) == right.peek(0, 2) && other.last() == right.last();
        let mut others = symbols.iter().map(|symbol| view.bits.slice(symbol.cells.clone()));
        others.find(|other| other != right && ends_alike(other)).unwrap()
    })
}

fn with_cells(disk: &Disk, revolution: usize, bits: &Bits) -> Result<Disk, Refusal> {
    let view = disk.view(0, revolution, None);
    SignalEditor { disk, track: 0, view: &view }.with_cells(cells_of_byte(&view, PLACE.sector), bits)
}

fn right_data(disk: &Disk) -> Vec<u8> {
    let sector = disk.sector(PLACE);
    content(sector.stored.id, sector.size())
}

#[track_caller]
fn assert_mended(disk: &Disk) {
    let sector = disk.sector(PLACE);
    assert_eq!(sector.standing(), Some(Standing::ChecksumHolds), "{:?}", sector.encoding);
    assert!(sector.stored.data == right_data(disk));
    assert!(disk.decoded(0).sectors.iter().all(|sector| sector.is_good()));
    assert_eq!(disk.decoded(0).sectors.iter().filter(|sector| sector.edited.is_some()).count(), 1);
}

#[test]
fn a_code_mended_in_one_revolution_counts_though_four_others_hold_the_defect() {
    for encoding in Encoding::COMMON {
        let (worn, right) = with_wrong_code(encoding);
        for disk in [flux_of(&worn, 5), flux_of(&worn, 1), disk_of([worn.clone()])] {
            assert_eq!(disk.sector(PLACE).status(), Status::BadData, "{encoding:?}");
            assert_mended(&with_cells(&disk, 3, &right).unwrap());
        }
    }
}

#[test]
fn the_rest_of_the_capture_is_kept() {
    let (worn, right) = with_wrong_code(Encoding::Apple6And2);
    let disk = flux_of(&worn, 3);
    let mended = with_cells(&disk, 1, &right).unwrap();
    let [before, after] = [&disk, &mended].map(|disk| match &disk.tracks()[0].content {
        Content::Flux(captures) => captures[0].intervals.clone(),
        _ => panic!("flux stays flux"),
    });
    let lead = before.iter().zip(&after).take_while(|(a, b)| a == b).count();
    let tail = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
    assert!((1..12).contains(&(before.len() - lead - tail)), "{lead} and {tail} of {}", before.len());
    let statuses: Vec<_> = mended.sector(PLACE).outcomes.iter().map(|outcome| outcome.status).collect();
    assert_eq!(statuses, [Status::BadData, Status::Good, Status::BadData]);
    let elsewhere = with_cells(&mended, 0, &right).unwrap_err();
    assert_eq!(elsewhere, Refusal::EditedElsewhere { number: 2, revolution: 1 });
}

#[test]
fn a_lost_cell_is_put_back() {
    let (worn, right) = spoiled(Encoding::CommodoreGcr, |right| right.slice(0..right.len() - 3));
    for disk in [flux_of(&worn, 3), disk_of([worn.clone()])] {
        let view = disk.view(0, 0, None);
        let start = cells_of_byte(&view, PLACE.sector).start;
        let editor = SignalEditor { disk: &disk, track: 0, view: &view };
        assert_mended(&editor.with_cells(start..start + right.len() - 3, &right).unwrap());
    }
}

#[test]
fn a_typed_byte_is_judged_by_the_stored_checksum() {
    for encoding in
        [Encoding::Apple6And2, Encoding::Apple5And3, Encoding::CommodoreGcr, Encoding::IbmMfm, Encoding::IbmFm]
    {
        let disk = flux_of(&with_wrong_code(encoding).0, 3);
        let right = right_data(&disk)[BYTE];
        let guessed = disk.with_bytes(PLACE, 0, BYTE, &[right ^ 0x80]).unwrap_or(disk);
        assert_eq!(guessed.sector(PLACE).status(), Status::BadData, "{encoding:?}");
        assert_mended(&guessed.with_bytes(PLACE, 2, BYTE, &[right]).unwrap());
    }
}

#[test]
fn a_checksum_made_to_fit_is_never_verified() {
    for encoding in Encoding::COMMON {
        let disk = flux_of(&cells(encoding, 0), 3);
        let mut wanted = right_data(&disk);
        wanted[BYTE] ^= 0xFF;
        wanted[BYTE + 1] ^= 0x01;
        let typed = disk.with_bytes(PLACE, 0, BYTE, &wanted[BYTE..BYTE + 2]).unwrap();
        // An Apple II checksum does not change with such bytes.
        let fitted = if encoding.is_apple_ii() { typed } else { typed.with_rewritten_checksums(PLACE, 0).unwrap() };
        let sector = fitted.sector(PLACE);
        assert_eq!((sector.standing(), sector.data_sum), (Some(Standing::NotVerified), None), "{encoding:?}");
        assert!(sector.stored.data == wanted, "{encoding:?}");
        let view = fitted.view(0, 0, None);
        let data = view.sectors[view.find_sector(PLACE.sector).unwrap()].reading.data.as_ref().unwrap();
        assert_eq!(data.sum.flaws(), 0, "{encoding:?}");
        let report = verify(&fitted);
        assert_eq!((report.sectors().good + 1, report.sectors().unverified), (verify(&disk).sectors().good, 1));
    }
}

#[test]
fn a_checksum_typed_as_a_code_counts_as_rewritten() {
    let disk = flux_of(&with_wrong_code(Encoding::CommodoreGcr).0, 2);
    let fitted = disk.with_rewritten_checksums(PLACE, 0).unwrap().view(0, 0, None);
    let view = disk.view(0, 0, None);
    let end = view.sectors[view.find_sector(PLACE.sector).unwrap()].reading.cells().end;
    let editor = SignalEditor { disk: &disk, track: 0, view: &view };
    let typed = editor.with_cells(end - 10..end, &fitted.bits.slice(end - 10..end)).unwrap();
    assert_eq!(typed.sector(PLACE).standing(), Some(Standing::NotVerified));
}

#[test]
fn a_sector_across_the_index_is_mended_on_either_side_of_it() {
    let (worn, right) = with_wrong_code(Encoding::CommodoreGcr);
    let symbol = cells_of_byte(&disk_of([worn.clone()]).view(0, 0, None), PLACE.sector);
    for index in [symbol.start - 100, symbol.start + 5, symbol.end + 100] {
        let turned = worn.rotated(index);
        for disk in [flux_of(&turned, 1), disk_of([turned.clone()])] {
            let view = disk.view(0, 0, None);
            let last = disk.decoded(0).sectors.len() - 1;
            let editor = SignalEditor { disk: &disk, track: 0, view: &view };
            let mended = editor.with_cells(cells_of_byte(&view, last), &right).unwrap();
            assert_eq!(mended.decoded(0).sectors[last].standing(), Some(Standing::ChecksumHolds), "{index}");
            assert_eq!(mended.decoded(0).good_sectors().count(), 21);
        }
    }
}

#[test]
fn a_sector_vanishes_and_comes_back_with_a_transition_of_its_mark() {
    let disk = flux_of(&cells(Encoding::Apple6And2, 0), 3);
    let view = disk.view(0, 1, None);
    let mark = view.sectors[PLACE.sector].reading.address.start;
    let ns = view.transitions[view.transitions_during(view.time_of(mark + 3..mark + 4)).start];
    let without = SignalEditor { disk: &disk, track: 0, view: &view }.with_transitions(&[ns], &[]).unwrap();
    assert_eq!(without.decoded(0).sector_numbered(2), None);
    assert!(verify(&without).findings().iter().any(|finding| finding.kind == Kind::Edited));
    let view = without.view(0, 1, None);
    assert_mended(
        &SignalEditor { disk: &without, track: 0, view: &view }.with_transitions(&[], &[ns + 100.0]).unwrap(),
    );
}

#[test]
fn the_report_names_the_edits_and_containers_without_marks_keep_their_effect() {
    let (worn, right) = with_wrong_code(Encoding::Apple6And2);
    let mended = with_cells(&flux_of(&worn, 5), 2, &right).unwrap();
    let edited =
        mended.with_bytes(SectorRef { sector: 5, ..PLACE }, 0, 0, b"new").unwrap().with_clock(0, Some(4010.0)).unwrap();
    let verdict = verify(&edited).verdict();
    assert!(
        verdict.ends_with("1 sector edited, checksum holds; 1 sector edited, not verified; 1 edit of clock or signal"),
        "{verdict}"
    );
    let json = serde_json::to_string(&verify(&edited)).unwrap();
    assert!(json.contains(r#""edit":"not_verified""#) && json.contains(r#""edit":"checksum_holds""#), "{json}");
    for name in ["copy.scp", "copy.woz", "copy.hfe"] {
        let copy = open(name, converted(&edited, name));
        let data =
            |number| &copy.decoded(0).good_sectors().find(|it| it.stored.id.number == number).unwrap().stored.data;
        assert!(*data(2) == right_data(&edited) && data(5).starts_with(b"new"), "{name}");
        let losses = edited.convert(name.as_ref(), &Progress::new()).unwrap().losses;
        assert!(losses.iter().any(|loss| loss.contains("1 edited sector that nothing verifies")), "{losses:?}");
    }
}

#[test]
fn a_clock_finds_sectors_that_detection_passes_over() {
    // The first part of the track is a third slower than the rest, and is where detection looks.
    let mut track = cells(Encoding::IbmMfm, 0);
    let cell_ns = track.cell_ns;
    track.change_speed(0, cell_ns * 1.4);
    track.change_speed(track.bits.len() * 2 / 3, cell_ns);
    let disk = flux_of(&track, 2);
    let last = disk_of([cells(Encoding::IbmMfm, 0)]).decoded(0).sectors.last().unwrap().stored.id.number;
    assert_eq!(disk.decoded(0).sector_numbered(last), None);
    let clocked = disk.with_clock(0, Some(cell_ns)).unwrap();
    assert!(clocked.decoded(0).good_sectors().any(|sector| sector.stored.id.number == last));
    assert!(clocked.with_clock(0, None).unwrap().parts().edits.is_empty());
}

#[test]
fn noise_beside_new_cells_does_not_become_a_cell() {
    let (worn, right) = with_wrong_code(Encoding::Apple6And2);
    let disk = flux_of(&worn, 1);
    let view = disk.view(0, 0, None);
    let symbol = cells_of_byte(&view, PLACE.sector);
    let next = view.transitions[view.transitions_during(view.time_of(symbol.end..symbol.end + 1)).start];
    // Early, so that the clock takes what follows six tenths of a cell later for noise.
    let early = next - 0.35 * view.cell_ns;
    let editor = SignalEditor { disk: &disk, track: 0, view: &view };
    let noisy = editor.with_transitions(&[next], &[early, early + 0.6 * view.cell_ns]).unwrap();
    assert_eq!(noisy.sector(PLACE).stored.data, disk.sector(PLACE).stored.data);
    assert_mended(&with_cells(&noisy, 0, &right).unwrap());
}

#[test]
fn a_chosen_reading_is_written_even_where_the_data_mark_is_gone() {
    for encoding in [Encoding::Apple6And2, Encoding::CommodoreGcr, Encoding::IbmMfm] {
        let sound = cells(encoding, 0);
        let field = sound.readings(&[encoding.into()]).remove(PLACE.sector).data.unwrap();
        let mut bits = sound.bits.slice(0..field.cells.start);
        bits.push(0x4924_9249, 32);
        bits.append(&sound.bits, field.cells.start + 32..sound.bits.len());
        for worn in [with_wrong_code(encoding).0, Cells { bits, ..sound }] {
            let disk = flux_of(&worn, 2).first_look();
            assert!(!disk.sector(PLACE).is_good(), "{encoding:?}");
            let accepted = disk.with_reading(PLACE, 1, &field).unwrap();
            assert_eq!(accepted.sector(PLACE).standing(), Some(Standing::NotVerified), "{encoding:?}");
            assert_eq!(accepted.decoded(0).good_sectors().count(), disk.decoded(0).sectors.len());
        }
    }
}

#[test]
fn the_second_decoder_does_not_undo_an_edit() {
    let disk = flux_of(&cells(Encoding::IbmMfm, 0), 3);
    let view = disk.view(0, 0, None);
    let data_cell = cells_of_byte(&view, PLACE.sector).skip(1).step_by(2).find(|cell| view.bits.get(*cell)).unwrap();
    let ns = view.transitions[view.transitions_during(view.time_of(data_cell..data_cell + 1)).start];
    let spoiled = SignalEditor { disk: &disk, track: 0, view: &view }.with_transitions(&[ns], &[]).unwrap();
    assert_eq!(spoiled.sector(PLACE).standing(), Some(Standing::Bad));
}
