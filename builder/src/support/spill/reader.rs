//! Reading a finished file of the store.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Arc;

use crate::{Error, Result};

/// A finished file.
pub enum Reader {
    /// It is in memory.
    Memory(Arc<Vec<u8>>),
    /// It is one or more files in the work folder, each with the offset at which it ends. The last
    /// one that was read may be open.
    Disk(Vec<(PathBuf, u64)>, Option<(usize, File)>),
}

impl Reader {
    /// Fills `out` from `offset`.
    pub fn read_at(&mut self, mut offset: u64, mut out: &mut [u8]) -> Result<()> {
        let (parts, open) = match self {
            Self::Memory(bytes) => {
                out.copy_from_slice(&bytes[offset as usize..][..out.len()]);
                return Ok(());
            }
            Self::Disk(parts, open) => (parts, open),
        };
        while !out.is_empty() {
            let part = parts.partition_point(|&(_, end)| end <= offset).min(parts.len() - 1);
            let start = part.checked_sub(1).map_or(0, |before| parts[before].1);
            let room = if part + 1 == parts.len() { u64::MAX } else { parts[part].1 - offset };
            let (now, later) = out.split_at_mut(room.min(out.len() as u64) as usize);
            let mut read = || -> io::Result<()> {
                let file = match open.take() {
                    Some((number, file)) if number == part => file,
                    _ => File::open(&parts[part].0)?,
                };
                let (_, file) = open.insert((part, file));
                file.seek(SeekFrom::Start(offset - start))?;
                file.read_exact(now)
            };
            read().map_err(Error::io(&parts[part].0, "read this temporary file"))?;
            (offset, out) = (offset + now.len() as u64, later);
        }
        Ok(())
    }

    /// Closes the file until it is next read.
    pub fn rest(&mut self) {
        if let Self::Disk(_, open) = self {
            *open = None;
        }
    }
}
