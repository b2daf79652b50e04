//! Unpacks one block. The crate goes through a block in a single call, so that call has a thread of its own, which
//! waits whenever nobody takes its output.

use std::io::{BufReader, Read};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use sevenz_rust2::{Archive, ArchiveEntry, BlockDecoder, Error as Failure, Password};

use super::worded;
use crate::source::{Source, SourceReader, contained};
use crate::{Error, Result};

/// Above the 1536 MiB that 7-Zip's window offers.
const MAX_DICTIONARY_KIB: usize = 1600 << 10;
/// With more, the crate holds whole runs of LZMA2 in memory.
const THREADS: u32 = 1;
const CHUNK_LEN: usize = 256 << 10;
const MAX_WAITING_CHUNKS: usize = 8;

/// Its thread ends soon after it is dropped.
pub(super) struct Decoder(Receiver<Output>);

pub(super) enum Output {
    Bytes(Vec<u8>),
    /// The member with this index has passed its checksum.
    EndOfMember {
        index: usize,
        is_last: bool,
    },
    Failure(String),
}

impl Decoder {
    pub fn start(file: &Source, directory: &Arc<Archive>, block_index: usize) -> Result<Self> {
        let (sender, receiver) = sync_channel(MAX_WAITING_CHUNKS);
        let work = Work { file: file.clone(), directory: directory.clone(), block_index, sender };
        thread::Builder::new().spawn(move || work.run()).map_err(|cause| Error::read(file.path(), cause))?;
        Ok(Self(receiver))
    }

    pub fn next(&self) -> Output {
        self.0.recv().unwrap_or_else(|_| Output::Failure("its block ends before it".to_owned()))
    }
}

struct Work {
    file: Source,
    directory: Arc<Archive>,
    block_index: usize,
    sender: SyncSender<Output>,
}

impl Work {
    fn run(self) {
        if let Err(cause) = contained(|| self.send_block().map_err(worded)) {
            self.send(Output::Failure(cause));
        }
    }

    fn send_block(&self) -> Result<bool, Failure> {
        let mut input = BufReader::with_capacity(CHUNK_LEN, SourceReader::streaming(self.file.clone()));
        let password = Password::empty();
        let block = BlockDecoder::new_with_memory_limit(
            THREADS,
            MAX_DICTIONARY_KIB,
            self.block_index,
            &self.directory,
            &password,
            &mut input,
        );
        let first = self.directory.stream_map.block_first_file_index[self.block_index];
        let mut indices = first..first + block.entry_count();
        block.for_each_entries(&mut |_: &ArchiveEntry, member: &mut dyn Read| {
            let Some(index) = indices.next() else { return Ok(false) };
            Ok(self.send_bytes(member)? && self.send(Output::EndOfMember { index, is_last: indices.is_empty() }))
        })
    }

    /// Returns whether anybody still listens.
    fn send_bytes(&self, member: &mut dyn Read) -> Result<bool, Failure> {
        loop {
            let mut chunk = Vec::with_capacity(CHUNK_LEN);
            if member.take(CHUNK_LEN as u64).read_to_end(&mut chunk)? == 0 {
                return Ok(true);
            }
            if !self.send(Output::Bytes(chunk)) {
                return Ok(false);
            }
        }
    }

    /// Returns whether anybody still listens.
    fn send(&self, output: Output) -> bool {
        self.sender.send(output).is_ok()
    }
}
