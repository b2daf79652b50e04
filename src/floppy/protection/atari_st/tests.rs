use crate::Class::{Damage, Protection};
use crate::floppy::Encoding::IbmMfm;
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Cells, Content, Report, Status};

const ST_ENDING: [u8; 2] = [0, 0];
const PC_ENDING: [u8; 2] = [0x55, 0xAA];

/// Of a disk with `track`, whose boot sector has this `ending`.
fn report_on(ending: [u8; 2], track: impl Into<Content>) -> Report {
    let mut first = standard_track(IbmMfm, 0, 0);
    let boot = first.sectors.iter_mut().find(|sector| sector.id.number == 1).unwrap();
    boot.data[510..].copy_from_slice(&ending);
    let mut tracks: Vec<Content> = side(IbmMfm).into_iter().map(Into::into).collect();
    tracks[0] = first.into();
    tracks[usize::from(AT)] = track.into();
    verify(&disk_of(tracks))
}

/// The quarters of the third sector have these shares of the usual cell time.
fn timed(shares: [f64; 4]) -> Cells {
    let (mut cells, places) = standard_track(IbmMfm, AT, 0).to_cells();
    let usual_ns = cells.cell_ns;
    let start = places[2].end - 514 * 16;
    for (quarter, share) in shares.into_iter().chain([1.0]).enumerate() {
        cells.change_speed(start + quarter * 128 * 16, usual_ns * share);
    }
    cells
}

#[test]
fn macrodos_needs_its_four_quarters_on_a_disk_of_the_st() {
    let key = timed([1.0, 1.045, 0.955, 1.0]);
    let report = report_on(ST_ENDING, noisy(&key, Default::default()));
    assert_eq!(schemes(&report), ["macrodos"]);
    assert_eq!(places(&report, Protection), [(AT, report.protection()[0].traces[0].sector)]);
    assert!(schemes(&report_on(PC_ENDING, key)).is_empty());
    assert!(schemes(&report_on(ST_ENDING, timed([1.045; 4]))).is_empty());
    assert!(schemes(&report_on(ST_ENDING, timed([1.0, 0.955, 1.045, 1.0]))).is_empty());
}

#[test]
fn fuzzy_bits_vary_only_at_the_top_and_excuse_only_their_sector() {
    let with_varied = |varied: u8| {
        let track = edited(IbmMfm, |track| {
            for (index, byte) in track.sectors[6].data[20..509].iter_mut().enumerate() {
                *byte = if index % 31 < 15 { 0x68 } else { varied };
            }
            track.sectors[6].status = Status::BadData;
            track.sectors[2].status = Status::BadData;
        });
        report_on(ST_ENDING, track)
    };
    let fuzzy = with_varied(0xE8);
    assert_eq!((schemes(&fuzzy), places(&fuzzy, Damage).len()), (vec!["fuzzy-bits"], 1));
    for worn in [0x68, 0x69].map(with_varied) {
        assert_eq!((schemes(&worn), places(&worn, Damage).len()), (vec![], 2));
    }
}

#[test]
fn only_the_numbers_that_the_st_cannot_write_are_a_key() {
    let numbered = |number: u8| edited(IbmMfm, |track| track.sectors.push(ibm_sector(AT, number, 0)));
    let report = report_on(ST_ENDING, numbered(0xF7));
    assert_eq!((schemes(&report), places(&report, Protection)), (vec!["reserved-numbers"], vec![(AT, Some(0xF7))]));
    assert!(schemes(&report_on(ST_ENDING, numbered(0xF8))).is_empty());
    assert!(schemes(&report_on(PC_ENDING, numbered(0xF7))).is_empty());
}
