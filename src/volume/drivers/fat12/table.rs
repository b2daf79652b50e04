//! The file allocation table: twelve bits for each cluster, which name the next one.

use std::collections::HashSet;
use std::ops::Range;

use super::layout::{Layout, in_hex};
use crate::source::Fields;
use crate::volume::reader::Reader;

pub(super) const FREE: u16 = 0;
pub(super) const BAD: u16 = 0xFF7;
/// This value and those above it end a chain.
pub(super) const END: u16 = 0xFF8;

pub(super) struct Table {
    /// `None` for a byte that is in no sound sector.
    bytes: Vec<Option<u8>>,
    clusters: Range<u16>,
}

/// The clusters of a file or folder, as far as they can be followed.
pub(super) struct Chain {
    pub clusters: Vec<u16>,
    /// The last of them is marked as the end.
    pub has_end: bool,
}

impl Table {
    /// Each sector comes from the first copy in which it is sound.
    pub fn read(reader: &mut Reader, layout: &Layout) -> Self {
        let parameters = layout.parameters;
        let mut bytes = Vec::new();
        for at in 0..parameters.fat_sectors(0).len() as u32 {
            let mut copies = (0..parameters.fat_copies).map(|copy| parameters.fat_sectors(copy).start + at);
            match copies.find_map(|sector| layout.sectors.read(reader, sector)) {
                Some(sound) => bytes.extend(sound.into_iter().map(Some)),
                None => bytes.resize(bytes.len() + layout.sectors.size(), None),
            }
        }
        Self { bytes, clusters: parameters.cluster_numbers() }
    }

    /// `None` where the table is damaged or too short.
    pub fn next(&self, cluster: u16) -> Option<u16> {
        let [low, high] = *self.bytes.get(entry_at(cluster)..)?.first_chunk()?;
        Some(entry_in([low?, high?], cluster))
    }

    pub fn follow(&self, reader: &mut Reader, first: u16, most: u32) -> Chain {
        let mut clusters = Vec::new();
        let mut seen = HashSet::new();
        let mut next = Some(first);
        while let Some(cluster) = next.filter(|cluster| self.clusters.contains(cluster)) {
            if clusters.len() as u32 == most || !seen.insert(cluster) || reader.step().is_none() {
                break;
            }
            clusters.push(cluster);
            next = self.next(cluster);
        }
        Chain { has_end: !clusters.is_empty() && next.is_some_and(|next| next >= END), clusters }
    }
}

/// Where the twelve bits of a cluster's entry start.
fn entry_at(cluster: u16) -> usize {
    usize::from(cluster) * 3 / 2
}

fn entry_in(bytes: [u8; 2], cluster: u16) -> u16 {
    let word = u16::from_le_bytes(bytes);
    if cluster.is_multiple_of(2) { word & 0xFFF } else { word >> 4 }
}

pub(super) fn explain_table(fields: &mut Fields, layout: &Layout) {
    fields.decode("Media byte", 0..1, in_hex);
    for cluster in layout.parameters.cluster_numbers() {
        let at = entry_at(cluster);
        let next = entry_in(fields.array(at), cluster);
        let meaning = match next {
            FREE => continue,
            BAD => "is marked bad".to_owned(),
            END.. => "ends its chain".to_owned(),
            _ => format!("goes on in {next}"),
        };
        fields.explain("Cluster", at..at + 2, || format!("{cluster} {meaning}"));
        fields.link(layout.link(next).or(layout.link(cluster)));
    }
}
