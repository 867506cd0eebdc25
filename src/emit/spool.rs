//! A nameless temporary file that holds new lines until the whole result has passed its check.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct Spool(Mutex<File>);

impl Spool {
    pub fn new_in(folder: &Path) -> io::Result<Self> {
        Ok(Self(Mutex::new(tempfile::tempfile_in(folder)?)))
    }

    fn file(&self) -> MutexGuard<'_, File> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns where the bytes start.
    pub(super) fn append(&self, bytes: &[u8]) -> io::Result<u64> {
        let mut file = self.file();
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(bytes)?;
        Ok(start)
    }

    pub(super) fn read_onto(&self, range: &Range<u64>, buffer: &mut Vec<u8>) -> io::Result<()> {
        let mut file = self.file();
        file.seek(SeekFrom::Start(range.start))?;
        let start = buffer.len();
        buffer.resize(start + (range.end - range.start) as usize, 0);
        file.read_exact(&mut buffer[start..])
    }
}
