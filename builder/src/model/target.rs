//! A blob that is being written, to a file or to memory.

use std::io::{self, Cursor as MemoryFile, Seek, Write};
use std::path::Path;

use tinpack_core::Kind;
use tinpack_core::raw::Section;

use super::blob::RawBlob;
use super::codec::Codec;
use super::remote::AnyStorage;
use crate::support::atomic_file::Output;
use crate::support::container::ContainerWriter;
use crate::{Error, Result};

/// Where the blob goes.
pub enum Target {
    /// To a file that does not have its final name yet.
    File(Output),
    /// To memory.
    Memory(MemoryFile<Vec<u8>>),
}

/// What a [`Target`] is written through.
pub trait WriteSeek: Write + Seek {}

impl<T: Write + Seek> WriteSeek for T {}

impl Target {
    /// The file at `path`, or memory if there is none.
    pub fn new(path: Option<&Path>) -> Result<Self> {
        path.map_or(Ok(Self::Memory(MemoryFile::default())), |path| {
            Output::create(path).map(Self::File)
        })
    }

    /// Starts again from nothing.
    pub fn clear(&mut self) -> Result<()> {
        self.write(|out| out.rewind())?;
        match self {
            Self::File(output) => {
                output.file.get_ref().set_len(0).map_err(|error| output.failed(error))?
            }
            Self::Memory(bytes) => bytes.get_mut().clear(),
        }
        Ok(())
    }

    /// Lets `write` write, and puts the target's name to its error.
    pub fn write<T>(
        &mut self,
        write: impl FnOnce(&mut &mut dyn WriteSeek) -> io::Result<T>,
    ) -> Result<T> {
        match self {
            Self::File(output) => {
                write(&mut (&mut output.file as _)).map_err(|error| output.failed(error))
            }
            Self::Memory(bytes) => {
                write(&mut (bytes as _)).map_err(Error::io("memory".as_ref(), "write"))
            }
        }
    }

    /// Writes a whole blob whose sections are in memory, and which needs some `features`.
    pub fn write_sections(
        &mut self,
        (kind, layout, features): (Kind, u8, u16),
        sections: &[(Section, &[u8])],
    ) -> Result<()> {
        self.write(|out| {
            let mut container = ContainerWriter::new(out, kind, layout, sections.len())?;
            container.require(features);
            for &(section, bytes) in sections {
                container.append(out, section, bytes)?;
            }
            container.seal(out)
        })
    }

    /// Lets `read` see the sealed blob, which `codec` wrote.
    pub fn read<T>(
        &mut self,
        codec: &'static Codec,
        read: impl FnOnce(&RawBlob) -> Result<T>,
    ) -> Result<T> {
        let choose = |bytes: AnyStorage<'_>| codec.opening(bytes);
        match self {
            Self::File(output) => {
                read(&RawBlob::mapped(output.file.get_ref(), "the new blob".as_ref(), choose)?)
            }
            Self::Memory(bytes) => {
                let blob = RawBlob::from_bytes(std::mem::take(bytes.get_mut()), choose)?;
                let result = read(&blob);
                *bytes.get_mut() = blob.into_bytes();
                result
            }
        }
    }

    /// Gives a file its final name, or returns the bytes.
    pub fn commit(self) -> Result<Vec<u8>> {
        match self {
            Self::File(output) => output.commit().map(|()| Vec::new()),
            Self::Memory(bytes) => Ok(bytes.into_inner()),
        }
    }
}
