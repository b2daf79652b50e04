//! The plain ruling on each observation: what it means, and how to say it, when no rule explains it further.

use std::ops::RangeInclusive;

use super::evidence::Evidence;
use super::observation::{
    Absence, CellLength, Fault, Field, LostSector, Observation, OddAddress, Room, Sign, Surface, Symptom, TrackContent,
    TrackLength, Weakness,
};
use super::ruling::{Question, Ruling};
use crate::Class::{Damage, Note, Protection};
use crate::floppy::decode::{Fill, MarkChange};
use crate::floppy::{Disk, Encoding};
use crate::present::text::{counted, grouped, hex};

/// Further in, a drive may have met its end stop and read one track twice.
const MAX_FAT_TRACK: f64 = 37.0;
/// The codes of a D64 error table that stand for a DOS error, whose number is [`DOS_ERROR_OFFSET`] more.
const DOS_ERROR_CODES: RangeInclusive<u8> = 2..=11;
const DOS_ERROR_OFFSET: u8 = 18;
const UNLIKE_THE_OTHERS: &str = "the other tracks are not like it";

pub(super) fn ruling(evidence: &Evidence, observation: &Observation) -> Ruling {
    match &observation.sign {
        Sign::Absence(absence) => on_absence(evidence.disk, absence),
        Sign::LostSector(lost) => on_lost_sector(*lost),
        Sign::EmptyTrack(surface) => on_empty_track(*surface),
        Sign::Trace { what, .. } => Ruling::new(Protection, *what),
        Sign::ExtraTrack(content) => on_extra_track(evidence, *content),
        Sign::Fault(fault) => on_fault(fault),
        Sign::Reconstructed(how) => Ruling::new(Note, how).likely(),
        Sign::OddAddress(oddity) => on_odd_address(*oddity),
        Sign::AlteredMarks(changes) => on_altered_marks(changes),
        Sign::DeletedData { sectors } => {
            Ruling::new(Note, format!("{} with the mark for deleted data", counted(*sectors, "sector")))
        }
        Sign::LongSync { bytes } => Ruling::new(Note, format!("{} of sync in a gap", counted(*bytes, "byte"))),
        Sign::OnlySync(encoding) => on_only_sync(*encoding),
        Sign::OddLength(length) => on_odd_length(*length),
        Sign::OtherSpeedZone(zone) => {
            Ruling::new(Protection, format!("written in speed zone {zone}; {UNLIKE_THE_OTHERS}"))
        }
        Sign::SameAsNeighbour { neighbour, pairs } => on_fat_track(evidence, observation, *neighbour, *pairs),
        Sign::DataBetweenTracks(encoding) => on_half_track(evidence, *encoding),
        Sign::WeakArea { shown_by, cells } => on_weak_area(*shown_by, *cells),
        Sign::Silence { ns } => {
            Ruling::new(Note, format!("no transition for {:.0} µs, which a drive reads as noise", ns / 1000.0))
        }
        Sign::DensityStep { cells, turns } => on_density_step(*cells, *turns),
    }
}

fn on_absence(disk: &Disk, absence: &Absence) -> Ruling {
    match absence {
        Absence::PartOfFile(cause) => Ruling::new(Damage, cause),
        Absence::AllData => Ruling::new(Damage, "no track holds data: the disk is blank, or it was not read"),
        Absence::Track => Ruling::new(Damage, "not in the image"),
        Absence::OwnSectors { echo_of } => {
            Ruling::new(Damage, format!("holds the sectors of {} in place of its own", disk.track_name(*echo_of)))
        }
        Absence::SectorWithTrack => Ruling::new(Damage, "its track is not in the image"),
        Absence::OwnCopy { lender } => {
            let lender = disk.track_name(*lender);
            Ruling::new(Note, format!("not readable here; a good sector with its address lies on {lender}"))
        }
        Absence::Unwritten { sectors } => {
            let sectors = counted(*sectors, "sector");
            Ruling::new(
                Note,
                format!("{sectors} formatted but never written, as 13-sector formats and short ATRs leave unused ones"),
            )
        }
    }
}

fn on_lost_sector(lost: LostSector) -> Ruling {
    let ruling = Ruling::new(Damage, "its address field was not found");
    match lost.room {
        Room::NotStored => ruling.in_doubt(Question::UnlistedSector),
        Room::Taken => ruling.revised(Protection, "other sectors take its room").likely(),
        Room::Holds(Fill::Filler | Fill::Data) => ruling.in_doubt(Question::UnwrittenSector),
        Room::Silent => ruling.likely(),
        Room::Holds(Fill::Flawed) | Room::Strays => ruling,
    }
}

fn on_empty_track(surface: Surface) -> Ruling {
    let blank = |what| Ruling::new(Note, what).in_doubt(Question::BlankTrack);
    let lost = || Ruling::new(Damage, "no sector of the format was found");
    match surface {
        Surface::DeclaredBlank => blank("the image records it as unformatted"),
        Surface::Silence => blank("no signal"),
        Surface::Noise => blank("nothing but noise"),
        Surface::Filler => blank("nothing but filler"),
        Surface::Key => Ruling::new(Protection, "a short, clean signal on a track that has no other").likely(),
        Surface::UnknownData => {
            Ruling::new(Note, "a clean signal in an unknown encoding, which cannot be checked").unchecked()
        }
        Surface::OtherSectors => Ruling::new(Protection, "its sectors have numbers of their own"),
        Surface::Strays => lost().in_doubt(Question::MisplacedTrack),
        Surface::Remains => lost(),
    }
}

fn on_extra_track(evidence: &Evidence, content: TrackContent) -> Ruling {
    let what = match content {
        TrackContent::Sectors { count, encoding } => format!("{} in {}", counted(count, "sector"), encoding.title()),
        TrackContent::UnknownData => "data in an unknown encoding".to_owned(),
        TrackContent::Unformatted => "unformatted".to_owned(),
    };
    Ruling::new(Note, if evidence.has_format() { format!("outside the format: {what}") } else { what })
}

/// This needs nothing but the sector, so it can be said while the rest of the disk is still being decoded.
pub(super) fn on_fault(fault: &Fault) -> Ruling {
    let what = match fault.shown_by {
        Symptom::ErrorCode(code) if DOS_ERROR_CODES.contains(&code) => {
            format!("the error table records DOS error {}", code + DOS_ERROR_OFFSET)
        }
        Symptom::ErrorCode(code) => format!("the error table records code {code}"),
        Symptom::Recorded(status) => format!("the image records: {}", status.name()),
        Symptom::FailedChecksum(checksum) => checksum.failure(),
        Symptom::UnconfirmedChecksum => "its short checksum held only for readings that nothing confirms".to_owned(),
        Symptom::NoDataField => "no data field follows its address".to_owned(),
    };
    let mut reason = match fault.revolutions {
        0 | 1 => what,
        2 => format!("{what}; bad in both revolutions"),
        revolutions => format!("{what}; bad in all {revolutions} revolutions"),
    };
    if fault.probable_readings > 0 {
        reason += &format!("; {}, too unsure to count", counted(fault.probable_readings, "probable reading"));
    }
    let ruling = Ruling::new(Damage, reason);
    match fault.field {
        Field::NotStored => ruling.in_doubt(Question::RecordedFault),
        // One revolution cannot tell weak bits that were written from those of wear.
        Field::Flawed | Field::WeakToTheEnd { .. } if fault.revolutions <= 1 => ruling.likely(),
        Field::Flawed | Field::WeakToTheEnd { .. } => ruling,
        Field::Blank => ruling.in_doubt(Question::OverwrittenField),
        Field::Lawful | Field::Spaced | Field::OwnCodes if fault.revolutions > 1 => {
            ruling.in_doubt(Question::SteadyFault)
        }
        Field::Lawful | Field::Spaced | Field::OwnCodes => ruling.in_doubt(Question::FaultReadOnce),
    }
}

fn on_odd_address(oddity: OddAddress) -> Ruling {
    match oddity {
        OddAddress::Repeated => Ruling::new(Protection, "its address comes twice in one revolution"),
        OddAddress::Oversized { size_code } => {
            Ruling::new(Protection, format!("its size code {size_code} claims more than the track has room for"))
        }
        OddAddress::Overlapped { by } => Ruling::new(Protection, format!("sector {by} begins inside it")),
        OddAddress::Overfull { bytes } => {
            Ruling::new(Protection, format!("the track's sectors claim {}, more than it holds", counted(bytes, "byte")))
        }
        OddAddress::Outsider => {
            Ruling::new(Protection, "its size or number sets it apart from the disk's good sectors").likely()
        }
        OddAddress::SkippedNumbers => Ruling::new(Note, "its sectors skip some numbers").likely(),
        OddAddress::ExtraNumber => Ruling::new(Protection, "the format has no sector of this number here"),
        OddAddress::OtherTrack { named, others_are_true: false, .. } => {
            Ruling::new(Note, format!("addressed as track {named}"))
        }
        OddAddress::OtherTrack { named, is_neighbour: true, .. } => {
            Ruling::new(Note, format!("addressed as track {named}, as when a drive is off by a step"))
        }
        OddAddress::OtherTrack { named, .. } => Ruling::new(Protection, format!("addressed as track {named}")),
        OddAddress::OtherSide { named } => Ruling::new(Note, format!("addressed as side {named}")),
        OddAddress::OtherDiskId(id) => {
            let reason = format!("has disk ID {id:04X}, unlike the rest, which a drive answers with DOS error 29");
            Ruling::new(Protection, reason)
        }
    }
}

fn on_altered_marks(changes: &[MarkChange]) -> Ruling {
    let mut parts = Vec::new();
    for MarkChange { mark, found, standard } in changes {
        parts.push(format!("{} {} for {}", mark.name(), hex(found), hex(standard)));
    }
    Ruling::new(Protection, format!("{}, around sound checksums", parts.join(", ")))
}

fn on_only_sync(encoding: Encoding) -> Ruling {
    // On an Apple, sync is also what a formatter leaves on a track that it does not use.
    let class = if encoding == Encoding::CommodoreGcr { Protection } else { Note };
    Ruling::new(class, "nothing but sync, in which a drive waits for data without end")
}

fn on_odd_length(length: TrackLength) -> Ruling {
    let excess = (length.ratio * 100.0 - 100.0).abs();
    let more = if length.ratio > 1.0 { "more" } else { "fewer" };
    let what = format!("{excess:.0}% {more} cells than the standard {}", grouped(length.standard_cells as u64));
    if length.is_like_most {
        Ruling::new(Note, format!("{what}; most tracks are alike, so the drive or the program that wrote them differs"))
    } else {
        Ruling::new(Protection, format!("{what}; {UNLIKE_THE_OTHERS}")).likely()
    }
}

fn on_fat_track(evidence: &Evidence, observation: &Observation, neighbour: usize, pairs: usize) -> Ruling {
    let what = format!("the same as {}, addresses included", evidence.disk.track_name(neighbour));
    let is_before_end_stop = observation.location.track.is_some_and(|track| track.value() <= MAX_FAT_TRACK);
    if pairs == 1 && evidence.steps_finely() && is_before_end_stop {
        Ruling::new(Protection, format!("{what}, as if written by a wider head")).likely()
    } else {
        Ruling::new(Note, format!("{what}, as when the drive does not step"))
    }
}

fn on_half_track(evidence: &Evidence, encoding: Option<Encoding>) -> Ruling {
    let what = "data between two tracks that neither of them has";
    let is_of_another_format = encoding.is_some() && encoding != evidence.disk.survey().encoding;
    if evidence.steps_finely() && !is_of_another_format {
        Ruling::new(Protection, what).likely()
    } else {
        Ruling::new(Note, format!("{what}, such as an older format leaves"))
    }
}

fn on_weak_area(shown_by: Weakness, cells: u64) -> Ruling {
    let cells = counted(cells, "cell");
    let reason = match shown_by {
        Weakness::Container => format!("the image marks {cells} as weak"),
        Weakness::Revolutions => format!("{cells} read differently in each revolution"),
        Weakness::UnlawfulRuns => format!("{cells} with more zeros in a row than a drive reads the same way twice"),
    };
    Ruling::new(Note, reason)
}

fn on_density_step(cells: CellLength, turns: f32) -> Ruling {
    let degrees = turns * 360.0;
    let longer = match cells {
        CellLength::Longer => "longer",
        CellLength::Shorter => "shorter",
    };
    Ruling::new(Note, format!("for {degrees:.0}° its cells are {longer} than on the rest of the track"))
}
