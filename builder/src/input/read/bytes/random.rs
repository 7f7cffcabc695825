//! A file that is read at several places at once, as when each column is stored by itself.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use super::input::Input;
use crate::Result;

pub struct RandomFile {
    file: Arc<File>,
    pub length: u64,
    /// The input that it came from, which is only good for errors and side files.
    pub input: Input,
}

/// The bytes from some offset on.
pub struct Tail {
    file: Arc<File>,
    at: u64,
}

impl Read for Tail {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.at))?;
        file.read(out).inspect(|&count| self.at += count as u64)
    }
}

impl RandomFile {
    /// Nothing of the input may have been consumed.
    pub fn new(mut input: Input) -> Result<Self> {
        let file = input.seekable()?;
        let length = file.metadata().map_err(|error| input.read_error(error))?.len();
        Ok(Self { file: Arc::new(file), length, input })
    }

    pub fn tail(&self, at: u64) -> Tail {
        Tail { file: Arc::clone(&self.file), at: at.min(self.length) }
    }

    /// An input that starts at the offset `at`, and counts its bytes as the file does.
    pub fn from(&self, at: u64) -> Input {
        self.input.continued(Box::new(self.tail(at)), at)
    }
}
