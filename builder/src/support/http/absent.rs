//! Stands in for the HTTP client when the `http` feature is off.

use std::io;
use std::ops::Range;

pub enum RemoteFile {}

impl RemoteFile {
    pub fn open(_url: &str, _head: u64) -> io::Result<(Self, Vec<u8>)> {
        let problem = "this build of tinpack was made without the `http` feature";
        Err(io::Error::new(io::ErrorKind::Unsupported, problem))
    }

    pub fn len(&self) -> u64 {
        match *self {}
    }

    pub fn notices_changes(&self) -> bool {
        match *self {}
    }

    pub fn read(&self, _range: Range<u64>) -> io::Result<Vec<u8>> {
        match *self {}
    }
}
