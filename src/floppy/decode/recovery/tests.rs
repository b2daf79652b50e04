use fastrand::Rng;

use super::Correction;
use crate::dev::simulation::{Amounts, Score, Wear, WornDisk, noise};
use crate::floppy::decode::view::CellSource;
use crate::floppy::testing::{STEADY, capture, cells, disk_of, good_on, open, standard_track, verify};
use crate::floppy::{Bits, Capture, Cells, Disk, Encoding, Kind, Status};
use crate::{Class, Progress};

const SEED: u64 = 16;

fn worn(encoding: Encoding, wear: Wear) -> (WornDisk, Disk) {
    let truth = WornDisk::new(encoding, wear, 1, SEED);
    let disk = open("worn.scp", truth.capture(0));
    (truth, disk)
}

#[test]
fn most_worn_sectors_come_back_in_every_encoding_and_none_is_wrong() {
    for wear in [Wear::Jitter, Wear::PeakShift, Wear::SplitRun, Wear::Spikes] {
        for encoding in Encoding::COMMON {
            let (truth, disk) = worn(encoding, wear);
            let Score { right, wrong } = truth.score(&disk);
            assert!(2 * right > truth.sectors().len() && wrong == 0, "{wear:?} {encoding:?}: {right}, {wrong} wrong");
        }
    }
}

#[test]
fn no_bytes_are_invented_to_fit_a_checksum() {
    for wear in [Wear::Altered, Wear::Erased, Wear::Dropout] {
        for encoding in [Encoding::Apple5And3, Encoding::CommodoreGcr, Encoding::AmigaMfm, Encoding::IbmMfm] {
            let (truth, disk) = worn(encoding, wear);
            assert_eq!(truth.score(&disk), Score::default(), "{wear:?} {encoding:?}");
        }
    }
}

#[test]
fn twenty_tries_at_a_short_checksum_pass_no_wrong_sector() {
    let truth = WornDisk::new(Encoding::Apple6And2, Wear::NoisyRevolutions, 2, SEED);
    let disk = open("worn.scp", truth.capture(0));
    assert_eq!(truth.score(&disk.first_look()).wrong, 0);
    assert_eq!(truth.score(&disk), Score { right: 32, wrong: 0 });
}

#[test]
fn a_reconstructed_sector_is_good_and_says_what_it_is() {
    let (truth, disk) = worn(Encoding::IbmMfm, Wear::Jitter);
    assert_eq!(truth.score(&disk.first_look()).right, 0);
    let report = verify(&disk);
    assert_eq!((report.sectors().good, report.recovered().reconstructed), (9, 9));
    assert!(report.verdict().contains("9 sectors reconstructed from worn flux"), "{}", report.verdict());
    let marked = report.findings().iter().filter(|finding| finding.kind == Kind::Reconstructed);
    assert!(
        marked.map(|finding| (finding.class, finding.sector)).eq((1..=9).map(|number| (Class::Note, Some(number))))
    );
    assert!(report.findings().iter().all(|finding| finding.class != Class::Protection));
    assert_eq!(serde_json::to_value(&report).unwrap()["recovered"]["reconstructed"], 9);
    assert_eq!(disk.sector_json(0, 0)["reconstructed"], true);
}

#[test]
fn a_reading_that_only_the_checksum_singles_out_is_offered_and_counted_bad() {
    let (truth, disk) = worn(Encoding::CommodoreGcr, Wear::LostPair);
    let sectors = &disk.decoded(0).sectors;
    let probable = Vec::from_iter(sectors.iter().filter(|sector| !sector.probable_readings().is_empty()));
    assert!(probable.len() > 10, "{}", probable.len());
    for sector in &probable {
        let true_data = &truth.sectors()[usize::from(sector.stored.id.number)].data;
        assert_eq!(sector.status(), Status::BadData);
        assert!(sector.probable_readings().iter().any(|reading| reading.data.bytes == *true_data));
    }
    let report = verify(&disk);
    assert_eq!(report.recovered().probable as usize, probable.len());
    assert!(report.sectors().bad as usize >= probable.len());
}

#[test]
fn captures_that_read_nothing_alone_read_together() {
    let amounts = Amounts { revolutions: 1, jitter: 0.2, ..Amounts::UNWORN };
    let truth = WornDisk::with_amounts(Encoding::IbmMfm, amounts, 1, SEED);
    let [ours, others @ ..] = [0, 1, 2, 3].map(|number| open("worn.scp", truth.capture(number)));
    assert!(others.iter().chain([&ours]).all(|disk| truth.score(disk).right == 0));
    let repair = ours.repair(&others, &Progress::new()).unwrap();
    assert!(repair.pooled >= 7 && repair.taken == repair.pooled, "{repair}");
    assert_eq!(truth.score(&repair.disk), Score { right: repair.pooled, wrong: 0 });
}

/// An Apple II track, and the cell at which the data mark of its fourth sector begins.
fn track_and_data_mark() -> (Cells, usize) {
    let cells = cells(Encoding::Apple6And2, 0);
    let readings = Encoding::Apple6And2.scan(&cells.bits, 0..cells.bits.len(), None);
    let mark = readings[3].data.as_ref().unwrap().cells.start;
    (cells, mark)
}

fn without_transitions(cells: &Cells, lost: &[usize]) -> Capture {
    let mut bytes = cells.bits.bytes().to_vec();
    for cell in lost {
        bytes[cell / 8] &= !(0x80 >> (cell % 8));
    }
    let cells = Cells::new(Bits::new(bytes, cells.bits.len()), cells.cell_ns);
    capture(&cells, STEADY, 2, &mut Rng::with_seed(SEED))
}

#[test]
fn a_mark_that_a_defect_spoils_is_found_by_its_timing() {
    let (cells, mark) = track_and_data_mark();
    // The second and third transitions of AA.
    let disk = disk_of([without_transitions(&cells, &[mark + 10, mark + 12])]);
    assert_eq!((good_on(&disk.first_look(), 0), good_on(&disk, 0)), (15, 16));
}

#[test]
fn a_mark_that_was_written_otherwise_stays_as_it_is() {
    let (cells, mark) = track_and_data_mark();
    // D5 becomes D4, which is lawful.
    let disk = disk_of([without_transitions(&cells, &[mark + 7])]);
    assert_eq!(good_on(&disk, 0), 15);
}

#[test]
fn a_checksum_that_was_written_wrong_is_not_mended() {
    for encoding in Encoding::COMMON {
        let mut track = standard_track(encoding, 0, 0);
        track.sectors[2].status = Status::BadData;
        let disk = disk_of([capture(&track.to_cells().0, STEADY, 3, &mut Rng::with_seed(SEED))]);
        let sector = &disk.decoded(0).sectors[2];
        assert!(sector.status() == Status::BadData && sector.probable_readings().is_empty(), "{encoding:?}");
    }
}

#[test]
fn the_view_has_the_believed_cells_and_the_false_pair_that_they_leave_out() {
    let (_, disk) = worn(Encoding::Apple6And2, Wear::SplitRun);
    let reconstructed = disk.decoded(0).sectors.iter().filter(|sector| sector.is_reconstructed()).count();
    for revolution in [0, 1] {
        let [read, believed] =
            [CellSource::Read, CellSource::Believed].map(|source| disk.framed_view(0, revolution, None, None, source));
        assert!(read.corrections.is_empty() && read.sectors.iter().all(|found| found.reading.status() != Status::Good));
        let good = believed.sectors.iter().filter(|found| found.reading.status() == Status::Good).count();
        assert!(reconstructed > 8 && good.abs_diff(reconstructed) <= 1, "{good} of {reconstructed}");
        let is_dropped = |correction: &Correction| matches!(correction, Correction::Dropped(_));
        assert!(believed.corrections.iter().all(is_dropped), "{:?}", believed.corrections);
        assert_eq!(believed.corrections.len(), 2 * good);
        assert!(believed.edges.is_sorted() && believed.edges.len() == believed.bits.len() + 1);
    }
}

#[test]
fn a_dropout_in_one_revolution_says_nothing_against_the_other() {
    let cells = cells(Encoding::CommodoreGcr, 0);
    let mut random = Rng::with_seed(SEED);
    let revolutions = [0.2..0.23, 0.6..0.63].map(|noise| STEADY.read(&cells, noise, &mut random));
    let disk = disk_of([Capture::of_revolutions(25.0, &revolutions)]);
    assert_eq!((good_on(&disk.first_look(), 0), good_on(&disk, 0)), (21, 21));
}

#[test]
fn noise_gives_nothing() {
    let disk = open("noise.scp", noise(2, SEED));
    assert!((0..4).all(|track| disk.decoded(track).sectors.is_empty()));
}

#[test]
fn a_worn_disk_has_a_whole_verdict_before_the_second_decoder_runs_and_can_stop_there() {
    let (_, disk) = worn(Encoding::Apple6And2, Wear::SplitRun);
    let progress = Progress::new();
    let first_counts = std::sync::Mutex::new(None);
    let stop_at_first_verdict = |report: crate::floppy::Report| {
        if report.sectors().bad > 0 {
            *first_counts.lock().unwrap() = Some(report.sectors().bad);
            assert!(disk.decoded_if_ready(0).is_none());
            progress.cancel();
        }
    };
    assert!(disk.first_look().verify_live(&progress, &stop_at_first_verdict).is_err());
    assert_eq!(*first_counts.lock().unwrap(), Some(16));
    assert!(disk.first_look().verify_live(&Progress::new(), &drop).unwrap().sectors().good > 8);
}
