//! The members of a 7z file. They lie in blocks, each of which can only be unpacked from its start, and a solid block
//! holds many. So what is unpacked on the way to a member is kept, and the decoder goes on from there for the next.

mod decoder;
mod store;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, VecDeque};
use std::io::BufReader;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::thread;
use std::time::Duration;

use decoder::{Decoder, Output};
use sevenz_rust2::{Archive, Error as Failure, Password};
use store::Store;

use super::packed_folder::{Member, PackedFolder, Unpacker};
use super::{Source, SourceReader, contained, spool};
use crate::base::paths::name_of;
use crate::present::text;
use crate::{Error, Place, Progress, Result};

pub(super) const EXTENSION: &str = "7z";
pub(super) const MAGIC: &[u8] = b"7z\xBC\xAF\x27\x1C";

const MAX_DIRECTORY_DICTIONARY_KIB: usize = 260 << 10;
/// Of solid blocks besides the one in use. Members are asked for by name, and may be stored in another order.
const MAX_KEPT_BLOCKS: usize = 16;
const MAX_KEPT_BYTES: u64 = 8 << 30;
const CANCEL_INTERVAL: Duration = Duration::from_millis(10);
const IS_ENCRYPTED: &str = "is encrypted; unpack it with 7-Zip and its password";

struct SevenZip {
    file: Source,
    directory: Arc<Archive>,
    /// The one that was used last comes first. Only it has a decoder, so that one dictionary is in memory.
    blocks: Mutex<VecDeque<Block>>,
}

/// A block, as far as it is unpacked.
struct Block {
    index: usize,
    store: Store,
    /// Where the members that have passed their checksum lie in the store, by their index.
    members: HashMap<usize, Range<u64>>,
    /// Where the last of those ends.
    checked_len: u64,
    decoder: Option<Decoder>,
    /// Why the block ends early.
    failure: Option<String>,
}

pub(super) fn open(file: &Source) -> Result<PackedFolder> {
    let read_directory = || {
        let mut reader = BufReader::new(SourceReader::new(file.clone()));
        match Archive::read_with_memory_limit(&mut reader, &Password::empty(), MAX_DIRECTORY_DICTIONARY_KIB) {
            Err(Failure::PasswordRequired) => Ok(None),
            read => read.map(Some).map_err(worded),
        }
    };
    let broken = |cause| file.malformed(Place::File, format!("the 7z file is damaged or cut off: {cause}"));
    let directory = contained(read_directory).map_err(broken)?;
    let directory = directory.ok_or_else(|| Error::refused(file.path(), IS_ENCRYPTED))?;
    let mut members = Vec::new();
    for (index, entry) in directory.files.iter().enumerate() {
        let is_file = !entry.is_directory && !entry.is_anti_item;
        if is_file && let Some(path) = enclosed_path(&entry.name, file) {
            members.push(Member { path, index, legacy_name: None });
        }
    }
    let unpacker = SevenZip { file: file.clone(), directory: Arc::new(directory), blocks: Mutex::default() };
    Ok(PackedFolder::new(file, members, unpacker))
}

/// Without the parts that lead out of the 7z file. What was packed from a pipe has no name, and takes the file's.
fn enclosed_path(name: &str, file: &Source) -> Option<PathBuf> {
    if name.is_empty() {
        return file.path().file_stem().map(PathBuf::from);
    }
    let name = PathBuf::from(name.replace('\\', "/"));
    let path: PathBuf = name.components().filter(|part| matches!(part, Component::Normal(_))).collect();
    path.file_name().is_some().then_some(path)
}

fn worded(failure: Failure) -> String {
    match failure {
        Failure::ChecksumVerificationFailed => "it fails its checksum".to_owned(),
        Failure::NextHeaderCrcMismatch => "its directory fails its checksum".to_owned(),
        Failure::UnsupportedCompressionMethod(method) => format!("its method, {method}, is not read"),
        Failure::MaxMemLimited { max_kb, .. } => {
            format!("its dictionary is above the limit of {}", text::size(max_kb as u64 * 1024))
        }
        Failure::Io(cause, _) => cause.downcast().map_or_else(|cause| cause.to_string(), worded),
        Failure::Other(cause) | Failure::Unsupported(cause) => cause.into_owned(),
        _ => "the data is damaged".to_owned(),
    }
}

impl Unpacker for SevenZip {
    fn unpack(&self, index: usize, path: &Path, progress: &Progress) -> Result<Source> {
        let has_bytes = self.directory.files[index].has_stream;
        let Some(block_index) = self.directory.stream_map.file_block_index[index].filter(|_| has_bytes) else {
            return Ok(Source::from_bytes(path, Vec::new()));
        };
        if self.directory.is_file_encrypted(index) {
            return Err(Error::refused(path, IS_ENCRYPTED));
        }
        spool::check_len(path, self.len_through(index, block_index))?;
        let mut blocks = self.wait_for_blocks(progress)?;
        let known = blocks.iter().position(|block| block.index == block_index);
        if let Some(outcome) = known.and_then(|position| blocks[position].outcome(index, path)) {
            return outcome;
        }
        let known = known.and_then(|position| blocks.remove(position));
        make_room(&mut blocks);
        // A block that has lost its decoder is unpacked to its end, so that it need not be started a third time.
        let is_restarted = known.as_ref().is_some_and(|block| block.decoder.is_none());
        let last = if is_restarted { self.last_member_of(block_index).unwrap_or(index) } else { index };
        let mut block = match known.filter(|_| !is_restarted) {
            Some(block) => block,
            None => Block::new(block_index, Decoder::start(&self.file, &self.directory, block_index)?),
        };
        let remaining = self.len_through(last, block_index).saturating_sub(block.store.len());
        progress.begin(format!("Unpacking {}", name_of(path)), remaining);
        let unpacked = block.unpack_through(last, path, progress);
        let outcome = block.outcome(index, path);
        if matches!(unpacked, Ok(()) | Err(Error::Cancelled)) {
            blocks.push_front(block);
        }
        unpacked?;
        outcome.unwrap_or_else(|| Err(cannot_unpack(path, "its block ends before it")))
    }
}

impl SevenZip {
    /// Another thread may be unpacking for a long time, and the wait can be cancelled.
    fn wait_for_blocks(&self, progress: &Progress) -> Result<MutexGuard<'_, VecDeque<Block>>> {
        loop {
            progress.advance(0)?;
            match self.blocks.try_lock() {
                Ok(blocks) => return Ok(blocks),
                Err(TryLockError::Poisoned(blocks)) => return Ok(blocks.into_inner()),
                Err(TryLockError::WouldBlock) => thread::sleep(CANCEL_INTERVAL),
            }
        }
    }

    fn last_member_of(&self, block_index: usize) -> Option<usize> {
        self.directory.stream_map.file_block_index.iter().rposition(|block| *block == Some(block_index))
    }

    /// The bytes from a block's start to the end of one of its members.
    fn len_through(&self, index: usize, block_index: usize) -> u64 {
        let first = self.directory.stream_map.block_first_file_index[block_index];
        let entries = self.directory.files.get(first..=index).unwrap_or_default();
        entries.iter().fold(0, |len, entry| len.saturating_add(entry.size))
    }
}

/// Ends the decoder, and lets go of the blocks that cost little to unpack again or much to keep.
fn make_room(blocks: &mut VecDeque<Block>) {
    blocks.retain(|block| block.members.len() > 1 || block.decoder.is_some() || block.failure.is_some());
    for block in blocks.iter_mut() {
        block.decoder = None;
    }
    blocks.truncate(MAX_KEPT_BLOCKS);
    while blocks.iter().map(|block| block.store.len()).sum::<u64>() > MAX_KEPT_BYTES {
        blocks.pop_back();
    }
}

impl Block {
    fn new(index: usize, decoder: Decoder) -> Self {
        let store = Store::new();
        Self { index, store, members: HashMap::new(), checked_len: 0, decoder: Some(decoder), failure: None }
    }

    /// `None` if the decoder has not come that far.
    fn outcome(&self, index: usize, path: &Path) -> Option<Result<Source>> {
        match self.members.get(&index) {
            Some(bytes) => Some(Ok(self.store.source(path, bytes.clone()))),
            None => self.failure.as_ref().map(|cause| Err(cannot_unpack(path, cause))),
        }
    }

    fn unpack_through(&mut self, last: usize, path: &Path, progress: &Progress) -> Result<()> {
        while !self.members.contains_key(&last)
            && let Some(decoder) = &self.decoder
        {
            match decoder.next() {
                Output::Bytes(bytes) => {
                    self.store.push(&bytes, path)?;
                    progress.advance(bytes.len() as u64)?;
                }
                Output::EndOfMember { index, is_last } => {
                    self.members.insert(index, self.checked_len..self.store.len());
                    self.checked_len = self.store.len();
                    if is_last {
                        self.decoder = None;
                    }
                }
                Output::Failure(cause) => {
                    self.failure = Some(cause);
                    self.decoder = None;
                }
            }
        }
        Ok(())
    }
}

fn cannot_unpack(path: &Path, cause: &str) -> Error {
    Error::malformed(path, Place::File, format!("cannot be unpacked: {cause}"))
}
