//! Findings from holding the sectors against the format: what is bad, what is missing, and what is merely blank.

use std::collections::BTreeSet;

use super::{Finding, Kind};
use crate::Class;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::model::layout::{Layout, Row, Slot};
use crate::floppy::writers::circle::NOISE_FIT;
use crate::floppy::{Content, Disk, SectorRef, Span, Status};
use crate::present::text::counted;

pub(super) fn findings(disk: &Disk, layout: &Layout, has_data: &[bool]) -> Vec<Finding> {
    let mut findings: Vec<_> =
        disk.parts().loss.iter().map(|loss| Finding::new(Kind::Missing, Class::Damage, loss)).collect();
    let tracks = 0..disk.tracks().len();
    if layout.rows.is_empty() && !has_data.contains(&true) {
        findings.push(Finding::new(
            Kind::Missing,
            Class::Damage,
            "no track holds data: the disk is blank, or it was not read",
        ));
    }
    for row in &layout.rows {
        findings.extend(of_row(disk, row, has_data));
    }
    for track in tracks.filter(|&track| disk.number(track).whole().is_some() && layout.row_of(track).is_none()) {
        let decoded = disk.decoded(track);
        let what = match decoded.encoding {
            Some(encoding) => format!("{} in {}", counted(decoded.sectors.len(), "sector"), encoding.title()),
            None if has_data[track] => "data in an unknown encoding".to_owned(),
            None => "unformatted".to_owned(),
        };
        let reason = if layout.rows.is_empty() { what } else { format!("outside the format: {what}") };
        findings.push(Finding::new(Kind::Missing, Class::Note, reason).on_track(disk, track, Span::WHOLE));
    }
    findings
}

/// Whether the cells keep the rules of some encoding, and say more than one thing over and over.
pub(super) fn holds_data(decoded: &Decoded) -> bool {
    let (stream, mut runs) = (&decoded.passes[0].stream, [0usize; 6]);
    let end = stream.cell_at(decoded.turn_ns());
    let mut last = 0;
    for cell in stream.bits.ones().take_while(|&cell| cell < end) {
        runs[(cell - std::mem::replace(&mut last, cell)).min(5)] += 1;
    }
    let lawful = runs[1..=3].iter().sum::<usize>().max(runs[2..=4].iter().sum());
    let words: BTreeSet<_> = (0..end).step_by(16).map(|cell| stream.bits.peek(cell, 16)).collect();
    decoded.fit >= NOISE_FIT + 0.15 && lawful * 100 > runs.iter().sum::<usize>() * 98 && words.len() > 24
}

fn of_row(disk: &Disk, row: &Row, has_data: &[bool]) -> Vec<Finding> {
    let on_row =
        |finding: Finding| Finding { track: Some(row.number), head: row.head, track_index: row.track, ..finding };
    if row.slots.iter().all(|slot| slot.source.is_none()) {
        let (class, reason) = match (row.track, row.echo_of) {
            (None, _) => (Class::Damage, "not in the image".to_owned()),
            (_, Some(other)) => {
                (Class::Damage, format!("holds the sectors of {} in place of its own", disk.track_name(other)))
            }
            (Some(track), _) if disk.decoded(track).encoding.is_none() && has_data[track] => {
                (Class::Note, "a clean signal in an unknown encoding, which cannot be checked".to_owned())
            }
            _ => (Class::Damage, "no sector of the format was found".to_owned()),
        };
        return vec![Finding {
            span: row.track.map(|_| Span::WHOLE),
            ..on_row(Finding::new(Kind::Missing, class, reason))
        }];
    }
    let of_slot = |slot: &Slot| match slot.source {
        Some(SectorRef { track, sector: index }) if Some(track) != row.track => {
            let reason =
                format!("not readable here; a good sector with its address lies on {}", disk.track_name(track));
            let own = row.track.and_then(|own| Some((own, disk.decoded(own).sector_numbered(slot.number)?)));
            let finding = Finding::new(Kind::Missing, Class::Note, reason);
            Some(on_row(match own {
                Some((own, sector)) => finding.on_sector(disk, own, sector),
                None => Finding { sector_index: None, ..finding.on_sector(disk, track, index) },
            }))
        }
        Some(SectorRef { track, sector: index }) => {
            let (kind, reason) = fault(&disk.decoded(track).sectors[index], &disk.tracks()[track].content)?;
            Some(Finding::new(kind, Class::Damage, reason).on_sector(disk, track, index))
        }
        None => {
            let reason =
                if row.track.is_some() { "its address field was not found" } else { "its track is not in the image" };
            let finding = on_row(Finding::new(Kind::Missing, Class::Damage, reason));
            Some(Finding {
                sector: Some(slot.number),
                span: row.track.and_then(|track| widest_room(disk.decoded(track))),
                ..finding
            })
        }
    };
    let mut findings: Vec<_> = row.slots.iter().filter_map(of_slot).collect();
    if let unwritten @ 1.. = row.slots.iter().filter(|slot| slot.status == Status::Unwritten).count() {
        let reason = format!(
            "{} formatted but never written, as 13-sector formats leave unused ones",
            counted(unwritten, "sector")
        );
        findings.push(on_row(Finding::new(Kind::Missing, Class::Note, reason)));
    }
    findings
}

pub(super) fn fault(sector: &Sector, content: &Content) -> Option<(Kind, String)> {
    let (kind, sum) = match sector.status() {
        Status::Good | Status::Unwritten => return None,
        Status::BadHeader => (Kind::HeaderChecksum, sector.address_sum),
        Status::BadData => (Kind::DataChecksum, sector.data_sum),
        Status::NoData | Status::Missing => (Kind::Missing, None),
    };
    let reason = match (sum, sector.stored.error_code) {
        (_, Some(code @ 2..=11)) => format!("the error table records DOS error {}", code + 18),
        (_, Some(code)) => format!("the error table records code {code}"),
        _ if matches!(content, Content::Sectors(_)) => format!("the image records: {}", sector.status().name()),
        (Some(sum), _) if sum.holds() => "its short checksum held only for readings that nothing confirms".to_owned(),
        (Some(sum), _) => sum.failure(),
        (None, _) => "no data field follows its address".to_owned(),
    };
    let reason = match sector.reads.len() {
        0 | 1 => reason,
        2 => format!("{reason}; bad in both revolutions"),
        reads => format!("{reason}; bad in all {reads} revolutions"),
    };
    Some((kind, reason))
}

/// The longest stretch without a sector, if one would fit in it.
fn widest_room(decoded: &Decoded) -> Option<Span> {
    let spans: Vec<_> = decoded.sectors.iter().map(|sector| sector.span).collect();
    let nexts = spans.iter().skip(1).map(|span| span.start).chain([spans.first()?.start + 1.0]);
    let rooms = spans.iter().zip(nexts).map(|(span, next)| Span::between(span.end().into(), next.into()));
    rooms
        .max_by(|a, b| a.length.total_cmp(&b.length))
        .filter(|room| spans.iter().all(|span| span.length < room.length * 1.2))
}
