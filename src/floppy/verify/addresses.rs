//! Marks in the sectors' framing: addresses that cannot be right, and marks other than the format's.

use super::{Finding, Kind};
use crate::Class;
use crate::floppy::decode::Sector;
use crate::floppy::model::layout::{Layout, Row};
use crate::floppy::model::survey::commonest;
use crate::floppy::{AppleMarks, DataMark, Disk, Encoding, Span, TrackNumber};
use crate::present::text::{counted, hex};

/// 8K and more: no double-density track has room for it.
const HUGE_SIZE_CODE: u16 = 6;

/// What most addresses on one side say.
struct Custom {
    head: Option<u8>,
    detail: Option<u16>,
    /// Formats that number their tracks in their own way are ordinary.
    names_tracks_truly: bool,
}

pub(super) fn findings(disk: &Disk, layout: &Layout) -> Vec<Finding> {
    let mut findings = Vec::new();
    for &head in &layout.heads {
        let rows = || {
            layout
                .rows
                .iter()
                .filter(|row| row.head == head && row.echo_of.is_none())
                .filter_map(|row| Some((row, row.track?)))
        };
        let ids = || {
            rows().flat_map(|(row, track)| {
                disk.decoded(track)
                    .sectors
                    .iter()
                    .filter(|sector| sector.is_good())
                    .map(move |sector| (row, sector.stored.id))
            })
        };
        let custom = Custom {
            head: commonest(ids().map(|(_, id)| id.head)),
            detail: commonest(ids().map(|(_, id)| id.detail)),
            names_tracks_truly: commonest(ids().map(|(row, id)| TrackNumber::new(id.cylinder) == row.number))
                == Some(true),
        };
        findings.extend(rows().flat_map(|(row, track)| odd_ids(disk, row, track, &custom)));
    }
    let whole = (0..disk.tracks().len()).filter(|&track| disk.number(track).whole().is_some());
    findings.extend(whole.filter_map(|track| odd_marks(disk, track)));
    findings
}

fn odd_ids(disk: &Disk, row: &Row, track: usize, custom: &Custom) -> Vec<Finding> {
    let sectors = &disk.decoded(track).sectors;
    let odd: Vec<_> =
        (0..sectors.len()).filter_map(|index| Some((index, oddity(sectors, index, row, custom)?))).collect();
    let finding = |(class, reason): &(Class, String)| Finding::new(Kind::OddId, *class, reason);
    match &odd[..] {
        [(_, first), _, ..] if odd.len() == sectors.len() && odd.iter().all(|(_, other)| other == first) => {
            vec![finding(first).on_track(disk, track, Span::WHOLE)]
        }
        _ => odd.iter().map(|(index, oddity)| finding(oddity).on_sector(disk, track, *index)).collect(),
    }
}

fn oddity(sectors: &[Sector], index: usize, row: &Row, custom: &Custom) -> Option<(Class, String)> {
    let (sector, id) = (&sectors[index], sectors[index].stored.id);
    // A short checksum alone does not prove an address.
    if !sector.has_address() || !(sector.encoding.is_ibm() || sector.is_good() || sector.is_steady) {
        return None;
    }
    let next = &sectors[(index + 1) % sectors.len()];
    let has_overlap = sector.encoding.is_ibm() && !sector.is_good() && sectors.len() > 1 && next.has_address();
    let reason = if sectors[..index]
        .iter()
        .any(|other| other.has_address() && (other.encoding, other.stored.id) == (sector.encoding, id))
    {
        "its address comes twice in one revolution".to_owned()
    } else if sector.encoding.is_ibm() && id.detail >= HUGE_SIZE_CODE && !sector.is_good() {
        format!("its size code {} claims more than the track has room for", id.detail)
    } else if has_overlap && (Span { length: sector.span.length * 0.9, ..sector.span }).contains(next.span.start) {
        format!("sector {} begins inside it", next.stored.id.number)
    } else if !sector.encoding.is_ibm() && row.slot(id.number).is_none() {
        "the format has no sector of this number here".to_owned()
    } else if TrackNumber::new(id.cylinder) != row.number {
        let reason = format!("addressed as track {}", id.cylinder);
        return Some(match custom.names_tracks_truly {
            true if row.is_next_to(id) => (Class::Note, reason + ", as when a drive is off by a step"),
            true => (Class::Protection, reason),
            false => (Class::Note, reason),
        });
    } else if sector.encoding.records_head() && Some(id.head) != custom.head {
        return Some((Class::Note, format!("addressed as side {}", id.head)));
    } else if sector.encoding == Encoding::CommodoreGcr && Some(id.detail) != custom.detail {
        format!("has disk ID {:04X}, unlike the rest, which a drive answers with DOS error 29", id.detail)
    } else {
        return None;
    };
    Some((Class::Protection, reason))
}

fn odd_marks(disk: &Disk, track: usize) -> Option<Finding> {
    let good = || disk.decoded(track).sectors.iter().filter(|sector| sector.status().is_sound());
    let mut changes = Vec::new();
    for part in 0..4 {
        let altered = |sector: &Sector| {
            let (marks, standard) = (sector.marks?, AppleMarks::standard(sector.encoding));
            let ((name, found), (_, usual)) = (marks.named()[part], standard.named()[part]);
            (found != usual).then(|| format!("{name} {} for {}", hex(found), hex(usual)))
        };
        // Wear and write splices spoil an epilogue here and there, but not the same way in most sectors.
        let is_prologue = part % 2 == 0;
        let change =
            if is_prologue { commonest(good().filter_map(altered)) } else { commonest(good().map(altered)).flatten() };
        let is_shared = |change: &String| {
            let (sharing, all) =
                (good().filter_map(altered).filter(|other| other == change).count(), disk.decoded(track).sectors.len());
            // On a worn track, noise can change a mark the same way in a few sectors.
            sharing >= 2 && (sharing * 4 > all || good().count() == all)
        };
        changes.extend(change.filter(is_shared));
    }
    let finding = match good().filter(|sector| sector.stored.mark == DataMark::Deleted).count() {
        _ if !changes.is_empty() => {
            Finding::new(Kind::OddMarks, Class::Protection, format!("{}, around sound checksums", changes.join(", ")))
        }
        0 => return None,
        deleted => Finding::new(
            Kind::OddMarks,
            Class::Note,
            format!("{} with the mark for deleted data", counted(deleted, "sector")),
        ),
    };
    Some(finding.on_track(disk, track, Span::WHOLE))
}
