//! The bytes inside a CHD file, decoded on as many threads as ask for them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use chd::Chd;
use chd::header::Header;
use chd::map::{CompressionTypeLegacy, CompressionTypeV5, MapEntry};

use crate::base::paths::extension_of;
use crate::present::text;
use crate::source::{BlockDecoder, Blocked, Cursor, Opening, Source, SourceReader, contained};
use crate::{Error, Place, Result};

const MAX_HUNK_BYTES: u32 = 16 << 20;
/// A two-layer Blu-ray disc in hunks of one sector has 25 million.
const MAX_HUNKS: u64 = 32_000_000;
/// No map is packed tighter than this many hunks to a byte.
const HUNKS_PER_BYTE: u64 = 1024;
const MAX_PARENTS: usize = 8;

struct Hunks {
    file: Source,
    parent: Option<Parent>,
    len: u64,
    hunk_len: usize,
    /// The crate reads through `&mut`, so each thread borrows a decoder from here.
    idle: Mutex<Vec<Decoder>>,
}

/// A child addresses its parent by position, whatever the size of the parent's hunks. The crate takes both to be alike.
struct Parent {
    content: Source,
    unit_len: u32,
}

struct Decoder {
    chd: Chd<SourceReader>,
    compressed: Vec<u8>,
    /// The hunk that was last asked for as a copy. Padding and silence repeat one hunk thousands of times.
    repeated: Option<(u32, Vec<u8>)>,
}

/// The decoded content of `file`, whose header is `header`.
pub(super) fn open(file: &Source, header: &Header, opening: &Opening) -> Result<Source> {
    open_last(vec![file.clone()], header, opening)
}

/// `lineage` is a file, then its parent, and so on up to the one with this header.
fn open_last(mut lineage: Vec<Source>, header: &Header, opening: &Opening) -> Result<Source> {
    let file = lineage[lineage.len() - 1].clone();
    let mut parent = None;
    if header.has_parent() {
        if lineage.len() > MAX_PARENTS {
            let cause = format!("has more than the limit of {MAX_PARENTS} parents");
            return Err(lineage[0].malformed(Place::File, cause));
        }
        let parent_file = find_parent(&lineage, header, opening)?;
        let parent_header = read_header(&parent_file)?;
        lineage.push(parent_file);
        let content = open_last(lineage, &parent_header, opening)?;
        parent = Some(Parent { content, unit_len: parent_header.unit_bytes() });
    }
    let idle = Mutex::new(vec![Decoder::new(&file)?]);
    let hunk_len = header.hunk_size() as usize;
    let hunks = Hunks { file: file.clone(), parent, len: header.logical_bytes(), hunk_len, idle };
    Ok(Source::new(file.path(), Blocked::new(hunks)))
}

/// Reads the header and checks every size in it by which the crate allocates.
pub(super) fn read_header(file: &Source) -> Result<Header> {
    super::metadata::records(file)?;
    let header = contained(|| Header::try_read_header(&mut SourceReader::new(file.clone())))
        .map_err(|cause| broken(file, "header", &cause))?;
    let hunks = u64::from(header.hunk_count());
    let hunk_len = header.hunk_size();
    let is_possible = (1..=MAX_HUNK_BYTES).contains(&hunk_len)
        && hunks <= MAX_HUNKS.min(file.len().saturating_mul(HUNKS_PER_BYTE))
        && header.logical_bytes() <= hunks * u64::from(hunk_len);
    if !is_possible {
        return Err(broken(file, "header", &format!("it claims {} of {hunk_len} bytes", text::counted(hunks, "hunk"))));
    }
    let (map_at, map_len) = match &header {
        Header::V5Header(v5) if header.is_compressed() => {
            let len = Cursor::new(file.path(), &file.read_vec(v5.map_offset, 4)?, 0).u32_be().unwrap_or(0);
            (v5.map_offset, 16 + u64::from(len))
        }
        Header::V5Header(v5) => (v5.map_offset, 4 * hunks),
        _ => (header.len().into(), 16 * hunks),
    };
    if map_at == 0 || map_at.saturating_add(map_len) > file.len() {
        let cause = "the map of hunks is not in the file, which is cut off or was never finished";
        return Err(file.malformed(Place::Offset(map_at), cause));
    }
    Ok(header)
}

fn broken(file: &Source, part: &str, cause: &str) -> Error {
    file.malformed(Place::File, format!("the CHD {part} is damaged or cut off: {cause}"))
}

/// The CHD files of a folder.
struct ChdsBySha1(HashMap<[u8; 20], Vec<PathBuf>>);

impl ChdsBySha1 {
    fn of(paths: &[PathBuf], opening: &Opening) -> Self {
        let mut by_sha1 = HashMap::<_, Vec<_>>::new();
        for path in paths.iter().filter(|path| super::FORMAT.container.has_extension(&extension_of(path))) {
            let header = opening.open_unrecorded(path).and_then(|file| read_header(&file));
            if let Some(sha1) = header.ok().and_then(|header| header.sha1()) {
                by_sha1.entry(sha1).or_default().push(path.clone());
            }
        }
        Self(by_sha1)
    }
}

fn find_parent(lineage: &[Source], child: &Header, opening: &Opening) -> Result<Source> {
    let file = &lineage[0];
    let neighbours = opening.neighbours(file.path())?;
    let index = neighbours.index(|| ChdsBySha1::of(neighbours.paths(), opening));
    let candidates = child.parent_sha1().and_then(|sha1| index.0.get(&sha1));
    // A child that changes nothing has the SHA-1 of its parent.
    let is_new = |path: &&PathBuf| lineage.iter().all(|known| known.path() != *path);
    if let Some(path) = candidates.into_iter().flatten().find(is_new) {
        return opening.open(path);
    }
    let sha1 = text::hex(&child.parent_sha1().unwrap_or_default()).replace(' ', "").to_lowercase();
    Err(file.malformed(Place::File, format!("holds only changes to the CHD with SHA-1 {sha1}; put that one beside it")))
}

/// The hunk that an entry of the map is a copy of.
fn original(entry: &MapEntry<'_>) -> Option<u64> {
    match entry {
        MapEntry::V5Compressed(entry) => {
            matches!(entry.hunk_type(), Ok(CompressionTypeV5::CompressionSelf)).then(|| entry.block_offset())
        }
        MapEntry::LegacyEntry(entry) => {
            matches!(entry.hunk_type(), Ok(CompressionTypeLegacy::SelfHunk)).then(|| entry.block_offset())
        }
        MapEntry::V5Uncompressed(_) => None,
    }
}

impl Parent {
    /// Where a hunk of the child lies in the parent, if it does.
    fn offset_of(&self, child: &Chd<SourceReader>, hunk: u64) -> Option<u64> {
        let hunk_len = u64::from(child.header().hunk_size());
        let entry_of = |hunk: u64| child.map().get_entry(hunk as usize);
        let hunk = original(&entry_of(hunk)?).unwrap_or(hunk);
        match entry_of(hunk)? {
            MapEntry::V5Compressed(entry) => matches!(entry.hunk_type(), Ok(CompressionTypeV5::CompressionParent))
                .then(|| entry.block_offset().saturating_mul(self.unit_len.into())),
            MapEntry::LegacyEntry(entry) => matches!(entry.hunk_type(), Ok(CompressionTypeLegacy::ParentHunk))
                .then(|| entry.block_offset().saturating_mul(hunk_len)),
            MapEntry::V5Uncompressed(entry) => (entry.block_offset() == 0).then_some(hunk * hunk_len),
        }
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        let mut scratch = Vec::new();
        let bytes = self.content.read(offset, out.len(), &mut scratch)?;
        if bytes.is_empty() {
            return Err(self.content.malformed(Place::File, "ends before a hunk that its child takes from it"));
        }
        // The last hunk is filled up with zeros.
        let (held, filler) = out.split_at_mut(bytes.len());
        held.copy_from_slice(bytes);
        filler.fill(0);
        Ok(())
    }
}

impl Decoder {
    fn new(file: &Source) -> Result<Self> {
        let chd = contained(|| Chd::open(SourceReader::new(file.clone()), None))
            .map_err(|cause| broken(file, "map", &cause))?;
        // The crate follows copies by recursion, which a ring of them would never leave.
        let map = chd.map();
        let is_stored = |hunk| map.get_entry(hunk as usize).is_some_and(|entry| original(&entry).is_none());
        if !map.iter().filter_map(|entry| original(&entry)).all(is_stored) {
            return Err(broken(file, "map", "a hunk is a copy of one that is not stored"));
        }
        Ok(Self { chd, compressed: Vec::new(), repeated: None })
    }

    fn decode(&mut self, hunk: u32, out: &mut [u8]) -> chd::Result<()> {
        let original = self.chd.map().get_entry(hunk as usize).and_then(|entry| original(&entry)).map(|at| at as u32);
        if let Some((_, bytes)) = self.repeated.as_ref().filter(|(known, _)| Some(*known) == original) {
            out.copy_from_slice(bytes);
            return Ok(());
        }
        let len = self.chd.hunk(hunk)?.read_hunk_in(&mut self.compressed, out)?;
        if len < out.len() && !self.chd.header().is_compressed() {
            return Err(chd::Error::ReadError);
        }
        if let Some(original) = original {
            self.repeated = Some((original, out.to_vec()));
        }
        Ok(())
    }
}

impl Hunks {
    fn idle(&self) -> MutexGuard<'_, Vec<Decoder>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn decode_with(&self, decoder: &mut Decoder, index: u64, out: &mut [u8]) -> Result<()> {
        if let Some(parent) = &self.parent
            && let Some(offset) = parent.offset_of(&decoder.chd, index)
        {
            return parent.read(offset, out);
        }
        contained(|| decoder.decode(index as u32, out))
            .map_err(|cause| self.file.malformed(Place::File, format!("hunk {index} cannot be unpacked: {cause}")))
    }
}

impl BlockDecoder for Hunks {
    fn len(&self) -> u64 {
        self.len
    }

    fn block_len(&self) -> usize {
        self.hunk_len
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let idle = self.idle().pop();
        let mut decoder = idle.map_or_else(|| Decoder::new(&self.file), Ok)?;
        let outcome = self.decode_with(&mut decoder, index, out);
        // Kept even after a failure: every codec starts afresh on each hunk, and a new decoder would read the map again.
        self.idle().push(decoder);
        outcome
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()?;
        self.parent.as_ref().map_or(Ok(()), |parent| parent.content.check_intact())
    }
}
