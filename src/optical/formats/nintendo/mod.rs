//! The containers of GameCube and Wii discs. Each gives the blocks of a plain image, decoded where they are read.

mod gcz;
mod nkit;
mod sparse;
#[cfg(any(test, fuzzing))]
pub(super) mod specimens;
#[cfg(test)]
mod tests;
mod wia;

use super::{bare, volume};
use crate::optical::{Disc, Medium};
use crate::present::text;
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, Source, is_nintendo_ciso};
use crate::{Place, Result};

/// A Wii encrypts and hashes its data in runs of this many bytes, and the containers count in them too.
const CLUSTER_LEN: u64 = 32 << 10;
/// Above the two layers of a Wii's development disc.
const MAX_DISC_BYTES: u64 = 10 << 30;
/// WIA has chunks of 40 MiB unless wit is told otherwise.
const MAX_BLOCK_BYTES: u64 = 128 << 20;
const NKIT_MARK: &[u8] = b"NKIT v01";
const NKIT_MARK_AT: u64 = 0x200;

pub(super) static RVZ: Format<Disc> = Format {
    container: container("rvz", "Dolphin RVZ", &["rvz"], "the signature RVZ", |probe| probe.signature(b"RVZ\x01")),
    read: |file, opening| disc_of(&wia::open(file, opening)?, opening),
};

pub(super) static WIA: Format<Disc> = Format {
    container: container("wia", "WIA", &["wia"], "the signature WIA", |probe| probe.signature(b"WIA\x01")),
    read: RVZ.read,
};

pub(super) static GCZ: Format<Disc> = Format {
    container: container("gcz", "Dolphin GCZ", &["gcz"], "GCZ's signature", |probe| probe.signature(gcz::MAGIC)),
    read: |file, opening| disc_of(&gcz::open(file)?, opening),
};

pub(super) static WBFS: Format<Disc> = Format {
    container: container("wbfs", "WBFS", &["wbfs"], "the signature WBFS", |probe| probe.signature(b"WBFS")),
    read: |file, opening| disc_of(&sparse::open_wbfs(file, opening)?, opening),
};

pub(super) static CISO: Format<Disc> = Format {
    container: container("ciso", "GameCube or Wii CISO", &["ciso"], "the signature CISO", claim_ciso),
    read: |file, opening| disc_of(&sparse::open_ciso(file, opening)?, opening),
};

const fn container(
    id: &'static str,
    title: &'static str,
    extensions: &'static [&'static str],
    mark: &'static str,
    probe: fn(&Probe) -> Option<Claim>,
) -> Container {
    Container { id, title, extensions, vague_extensions: &[], marking: Marking::Required { mark }, probe }
}

fn claim_ciso(probe: &Probe) -> Option<Claim> {
    Claim::Signature.when(is_nintendo_ciso(&probe.head))
}

fn disc_of(plain: &Source, opening: &Opening) -> Result<Disc> {
    if plain.peek(NKIT_MARK_AT, NKIT_MARK.len())? == NKIT_MARK {
        let name = plain.name();
        opening.warn(format!("{name} holds an NKit image, whose sectors are not the disc's; restore it with NKit"));
    }
    let disc = bare::read_blocks(plain, opening)?;
    Ok(volume::on_medium(&disc, Medium::Dvd).unwrap_or(disc))
}

/// Refuses a size from a header before anything is allocated by it.
fn check_size(file: &Source, what: &str, size: u64, limit: u64) -> Result<()> {
    if size > limit {
        let cause = format!("gives {} for {what}, above the limit of {}", text::size(size), text::size(limit));
        return Err(file.malformed(Place::File, cause));
    }
    Ok(())
}

fn warn_if_cut_off(file: &Source, promised_len: u64, opening: &Opening) {
    if file.len() < promised_len {
        let lacking = text::counted(promised_len - file.len(), "byte");
        opening.warn(format!("{} is {lacking} shorter than its header says: it is cut off", file.name()));
    }
}
