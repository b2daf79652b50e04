//! The losses that are announced, against what the output holds when it is opened and decoded like any file.

use std::path::Path;

use super::change::{Change, Location};
use super::{Losses, Misreading};
use crate::Progress;
use crate::floppy::Encoding::{AmigaMfm, Apple6And2, CommodoreGcr, IbmFm, IbmMfm, MacGcr};
use crate::floppy::decode::Sector;
use crate::floppy::formats::{self, Target};
use crate::floppy::sample::specimens;
use crate::floppy::testing::*;
use crate::floppy::{DataMark, Disk, DiskParts, Encoding, Flag, SectorId, SectorTrack, Status, StoredSector};

/// A conversion, with its output as the user would open it.
struct Trial {
    losses: Losses,
    copy: Option<Disk>,
}

impl Trial {
    /// `None` if the target refuses the disk.
    fn of(source: &Disk, target: &Target) -> Option<Self> {
        let progress = Progress::new();
        let name = Path::new("copy").with_extension(target.extension);
        let layout = source.layout(&progress).unwrap();
        let written = (target.write)(source, &layout).ok()?;
        let losses = Losses::of(source, &layout, &name, target.holds, &written, &progress).unwrap();
        Some(Self { losses, copy: formats::open_bytes(&name, written.bytes).ok() })
    }

    fn names(&self, location: Location) -> bool {
        let mut of_the_source = self.losses.changes.iter().filter(|(change, _)| **change != Change::Filler);
        of_the_source.any(|(_, locations)| locations.contains(&location))
    }

    /// Fails unless a loss is announced for exactly what does not come back.
    fn check(&self, source: &Disk, case: &str) {
        let Some(copy) = &self.copy else {
            return assert!(matches!(self.losses.misreading, Some(Misreading::DoesNotOpen)), "{case}");
        };
        for entry in &source.parts().metadata {
            assert_ne!(copy.parts().metadata.contains(entry), self.losses.metadata.contains(&entry.0), "{case}");
        }
        for (flag, value) in &source.parts().flags {
            assert_ne!(
                copy.parts().flags.get(flag) == Some(value),
                self.losses.flags.contains(&flag.title()),
                "{case}"
            );
        }
        if self.losses.misreading.is_some() || self.losses.changes.contains_key(&Change::Side) {
            return;
        }
        for (track, position) in source.tracks().iter().map(|track| track.position).enumerate() {
            let copied = copy.find_track(source.number(track), Some(position.head));
            let after = copied.map_or(&[][..], |track| &copy.decoded(track).sectors);
            let before = &source.decoded(track).sectors;
            for sector in before {
                let number = sector.stored.id.number;
                let mut namesakes = before.iter().filter(|other| other.stored.id.number == number);
                let is_kept = namesakes.all(|old| after.iter().any(|new| is_the_same(old, new)));
                let is_named = self.names(Location::of_track(source, track).at(number));
                assert_ne!(is_kept, is_named, "{case}: sector {number} of track {track}: {:?}", self.losses.changes);
            }
        }
    }
}

fn is_the_same(before: &Sector, after: &Sector) -> bool {
    let essence = |sector: &Sector| {
        // Places and read times are named for the whole disk.
        let mut stored =
            StoredSector { error_code: None, start_ns: None, read_ns: Vec::new(), ..sector.stored.clone() };
        stored.tags.resize(16, 0);
        if sector.encoding == AmigaMfm {
            stored.id.detail &= 0xFF;
        }
        (sector.encoding, stored)
    };
    essence(before) == essence(after)
}

fn with_labels(disk: &Disk, tracks: usize) -> Disk {
    let mut parts = disk.parts().clone();
    parts.tracks.truncate(tracks);
    parts.metadata.retain(|(label, _)| label != "Comment");
    parts.note("Comment", b"Two\nlines");
    parts.note("Drive model", b"Specimen");
    parts.flags.extend(Flag::ALL.map(|flag| (flag, 1)));
    Disk::new(Default::default(), parts).unwrap()
}

fn losses(disk: &Disk, name: &str) -> Vec<String> {
    disk.convert(Path::new(name), &Progress::new()).unwrap().losses
}

/// One side of a PC's 180K disk, with a change to cylinder 5.
fn pc_disk(change: impl FnOnce(&mut Vec<StoredSector>)) -> Disk {
    let mut tracks: Vec<_> = (0..40).map(|cylinder| standard_track(IbmMfm, cylinder, 0)).collect();
    change(&mut tracks[5].sectors);
    disk_of(tracks)
}

#[test]
fn between_any_two_formats_just_what_does_not_come_back_is_announced() {
    for (name, bytes) in specimens() {
        let source = with_labels(&open(name, bytes), 1);
        let mut takers = 0;
        for target in formats::targets() {
            if let Some(trial) = Trial::of(&source, target) {
                trial.check(&source, &format!("{name} to {}", target.extension));
                takers += 1;
            }
        }
        assert!(takers >= 5, "{name}");
    }
}

type Edit = fn(&mut Vec<StoredSector>);

/// Each with the encodings that can express it.
const EDITS: [(&str, &[Encoding], Edit); 11] = [
    ("bad data", &Encoding::COMMON, |sectors| sectors[3].status = Status::BadData),
    ("bad header", &Encoding::COMMON, |sectors| sectors[3].status = Status::BadHeader),
    ("cylinder", &Encoding::COMMON, |sectors| sectors[3].id.cylinder = 30),
    ("number", &Encoding::COMMON, |sectors| sectors[3].id.number = 29),
    ("twin", &Encoding::COMMON, |sectors| sectors[5].id.number = sectors[2].id.number),
    ("detail", &[Apple6And2, CommodoreGcr, MacGcr], |sectors| sectors[3].id.detail = 0x14),
    ("tags", &[MacGcr, AmigaMfm], |sectors| sectors[3].tags = vec![7; 12]),
    ("head", &[IbmMfm, IbmFm], |sectors| sectors[3].id.head = 9),
    ("mark", &[IbmMfm, IbmFm], |sectors| sectors[3].mark = DataMark::Deleted),
    ("weak", &[IbmMfm], |sectors| sectors[3].other_reads = vec![vec![1; 512]]),
    ("size", &[IbmMfm, IbmFm], |sectors| {
        sectors[3].id.detail = 0;
        sectors[3].data.truncate(128);
    }),
];

#[test]
fn each_field_of_a_sector_comes_back_or_is_announced() {
    for (field, encodings, edit) in EDITS {
        for &encoding in encodings {
            let mut tracks: Vec<SectorTrack> = (0..3).map(|cylinder| standard_track(encoding, cylinder, 0)).collect();
            edit(&mut tracks[1].sectors);
            let source = disk_of(tracks);
            for target in formats::targets() {
                if let Some(trial) = Trial::of(&source, target) {
                    trial.check(&source, &format!("{field} in {encoding:?} to {}", target.extension));
                }
            }
        }
    }
}

#[test]
fn odd_sectors_are_named_and_shift_no_others_in_a_plain_image() {
    let sound = pc_disk(|_| ());
    assert_eq!(losses(&sound, "b.img"), [""; 0]);
    let mut expected = converted(&sound, "b.img");
    let another = |sectors: &mut Vec<StoredSector>, number| {
        let mut sector = StoredSector::new(sectors[0].id, vec![0x42; 512]);
        sector.id.number = number;
        sectors.push(sector);
    };
    let extra = pc_disk(|sectors| another(sectors, 66));
    assert_eq!(losses(&extra, "b.img"), ["1 sector altogether: track 5 sector 66"]);
    assert!(converted(&extra, "b.img") == expected);
    let twin = pc_disk(|sectors| another(sectors, 4));
    assert_eq!(losses(&twin, "b.img"), ["1 sector with the number of another on the same track: track 5 sector 4"]);
    assert!(converted(&twin, "b.img") == expected);
    let interleaved = pc_disk(|sectors| sectors.swap(1, 5));
    assert_eq!(losses(&interleaved, "b.img"), ["the order of the sectors on 1 track: track 5"]);
    let short = pc_disk(|sectors| {
        sectors[3].id.detail = 1;
        sectors[3].data.truncate(256);
    });
    assert_eq!(losses(&short, "b.img"), ["the size of 1 sector: track 5 sector 4"]);
    expected[(5 * 9 + 3) * 512..][256..512].fill(0);
    assert!(converted(&short, "b.img") == expected);
}

#[test]
fn a_plain_image_takes_the_format_that_holds_the_most_sectors() {
    let mut tracks: Vec<_> = (0..40).map(|cylinder| standard_track(IbmMfm, cylinder, 0)).collect();
    for track in &mut tracks[15..] {
        let id = SectorId { number: 66, detail: 5, ..track.sectors[0].id };
        track.sectors = vec![StoredSector::new(id, vec![1; 4096])];
    }
    let image = converted(&disk_of(tracks), "b.img");
    let standard = 15 * 9 * 512;
    assert!(image.len() == 40 * 9 * 512 && image[..standard] == converted(&pc_disk(|_| ()), "b.img")[..standard]);
}

#[test]
fn a_fault_that_a_plain_image_hides_is_a_loss() {
    let worn = pc_disk(|sectors| {
        sectors[0].status = Status::BadData;
        sectors.remove(6);
    });
    let expected = [
        "the status of 1 sector, from \"bad data checksum\" to \"good\": track 5 sector 1",
        "the fact that the disk lacks 1 sector, written as zeros: track 5 sector 7",
    ];
    assert_eq!(losses(&worn, "b.img"), expected);
}

#[test]
fn a_plain_image_that_opens_as_another_disk_or_not_at_all_says_so() {
    let single_sided = disk_of((0..80).map(|cylinder| standard_track(IbmMfm, cylinder, 0)));
    assert_eq!(losses(&single_sided, "b.st"), [""; 0]);
    assert!(
        losses(&single_sided, "b.img")[0].ends_with("80 tracks on 2 sides, the first with 9 sectors of 512 bytes)")
    );
    let single_density = disk_of((0..40).map(|cylinder| standard_track(IbmFm, cylinder, 0)));
    assert!(matches!(&losses(&single_density, "b.img")[..], [only] if only.ends_with("cannot open the copy")));
}

#[test]
fn a_pc_disk_is_no_apple_image() {
    let refusal = pc_disk(|_| ()).convert(Path::new("b.po"), &Progress::new()).unwrap_err();
    assert!(refusal.to_string().contains("holds Apple's disks"));
}

#[test]
fn metadata_and_flags_are_kept_where_the_format_has_room() {
    let mut parts = DiskParts { tracks: disk_of([cells(Apple6And2, 0)]).tracks().to_vec(), ..DiskParts::default() };
    parts.note("Creator", b"A. Curator");
    parts.note("title", b"Specimen");
    parts.set_flag(Flag::WriteProtected, true);
    parts.set_flag(Flag::RequiredRam, 300u16);
    let disk = Disk::new(Default::default(), parts).unwrap();
    assert_eq!(losses(&disk, "b.woz"), [""; 0]);
    assert_eq!(losses(&disk, "b.scp"), ["metadata: title", "flags: write-protected, required RAM"]);
    assert_eq!(losses(&disk, "b.hfe"), ["metadata: Creator, title", "flags: required RAM"]);
    let woz = converted(&disk, "b.woz");
    assert_eq!((woz[22], &woz[62..64]), (1, &300u16.to_le_bytes()[..]));
    assert!(woz.ends_with(b"META\x22\0\0\0Creator\tA. Curator\ntitle\tSpecimen\n"));
    assert!(converted(&open("b.woz", woz.clone()), "c.woz") == woz);
}

#[test]
fn what_a_reader_passes_over_is_lost_in_every_copy() {
    let mut woz = converted(&disk_of([cells(Apple6And2, 0)]), "a.woz");
    woz.extend(b"WRIT\x01\0\0\0\0");
    let image = crate::Image::Floppy(open("a.woz", woz));
    for name in ["b.woz", "b.ssx"] {
        let destination = crate::Destination::new(name, crate::Existing::Keep);
        assert_eq!(image.losses(&destination, &Progress::new()).unwrap(), ["the chunk WRIT"]);
    }
}
