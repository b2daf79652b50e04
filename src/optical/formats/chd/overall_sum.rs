//! The overall SHA-1 of a CHD. It covers the SHA-1 of the data and the metadata, so no hunk is read to check it.

use chd::header::Header;
use sha1::{Digest, Sha1};

use super::metadata;
use crate::source::{Opening, Source};
use crate::{Place, Result};

/// Nothing else guards the list of tracks, and a wrong one would give a disc that looks sound.
pub(super) fn check(file: &Source, header: &Header, opening: &Opening) -> Result<()> {
    // Version 3 has no such sum, and chdman does not keep that of an uncompressed file up to date.
    let is_kept = |sum: &[u8; 20]| header.is_compressed() && *sum != [0; 20];
    let Some((of_data, stated)) = header.raw_sha1().zip(header.sha1().filter(is_kept)) else {
        opening.log("The metadata has no checksum");
        return Ok(());
    };
    if computed(file, &of_data)? != Some(stated) {
        let cause = "the metadata, which lists the tracks, does not fit the CHD's SHA-1; one of them is damaged";
        return Err(file.malformed(Place::File, cause));
    }
    opening.log("The metadata fits the overall SHA-1");
    Ok(())
}

/// `None` if the records overlap so far that they are longer than the file.
fn computed(file: &Source, of_data: &[u8]) -> Result<Option<[u8; 20]>> {
    let mut records = metadata::records(file)?;
    records.retain(|record| record.is_summed);
    if records.iter().map(|record| record.len as u64).sum::<u64>() > file.len() {
        return Ok(None);
    }
    let mut sums = Vec::new();
    for record in records {
        let sum = Sha1::digest(file.read_vec(record.offset, record.len)?);
        sums.push([&record.tag[..], &sum[..]].concat());
    }
    sums.sort_unstable();
    Ok(Some(Sha1::digest([of_data, &sums.concat()].concat()).into()))
}
