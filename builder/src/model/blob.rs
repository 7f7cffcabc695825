//! A blob on a host: a mapped file, or bytes in memory.

use std::fs::File;
use std::path::Path;

use memmap2::Mmap;
use tinpack_core::implicit::Implicit;
use tinpack_core::{Cursor, Map, Mesh, optimal, schnyder};

use super::codec::{Codec, Unpacked};
use super::counted::Counted;
use crate::{Error, Result, Summary};

/// A [`Cursor`] over a [`Blob`](crate::Blob), with a workspace of its own.
pub type BlobCursor<'a> = Cursor<&'a [u8], Vec<u32>>;

/// The bytes of a blob, with its name and its layout's codec. [`Blob`](crate::Blob) is its public
/// face.
pub(crate) struct RawBlob {
    pub(crate) name: String,
    pub(crate) codec: &'static Codec,
    bytes: Bytes,
}

/// Finds the codec that opens some bytes.
pub(crate) trait ChooseCodec: Fn(&[u8]) -> tinpack_core::Result<&'static Codec> {}

impl<F: Fn(&[u8]) -> tinpack_core::Result<&'static Codec>> ChooseCodec for F {}

enum Bytes {
    Mapped(Mmap),
    Owned(Vec<u8>),
}

impl Bytes {
    fn get(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
        }
    }
}

impl RawBlob {
    /// Maps the file at `path`, or reads it if it is a pipe.
    pub fn open(path: &Path, choose: impl ChooseCodec) -> Result<Self> {
        let mut file = File::open(path).map_err(Error::io(path, "open"))?;
        if file.metadata().map_err(Error::io(path, "open"))?.is_file() {
            return Self::mapped(&file, path, choose);
        }
        // A pipe cannot be mapped. Its first bytes are checked so that an endless one is refused.
        let mut bytes = Vec::new();
        let mut read = |most: u64, bytes: &mut Vec<u8>| {
            std::io::Read::read_to_end(&mut std::io::Read::take(&mut file, most), bytes)
                .map_err(Error::io(path, "read"))
        };
        read(4, &mut bytes)?;
        if bytes == tinpack_core::raw::MAGIC {
            read(u64::MAX, &mut bytes)?;
        }
        Self::new(path.display().to_string(), Bytes::Owned(bytes), choose)
    }

    pub(crate) fn mapped(file: &File, path: &Path, choose: impl ChooseCodec) -> Result<Self> {
        #[allow(unsafe_code)]
        // SAFETY: the map is only read. No mapping can stop another process from changing the file,
        // which `open` forbids; the reader itself is sound on any bytes.
        let map = unsafe { Mmap::map(file) }.map_err(Error::io(path, "map"))?;
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        Self::new(path.display().to_string(), Bytes::Mapped(map), choose)
    }

    /// Opens a blob that is in memory.
    pub fn from_bytes(bytes: Vec<u8>, choose: impl ChooseCodec) -> Result<Self> {
        Self::new("the blob".to_owned(), Bytes::Owned(bytes), choose)
    }

    fn new(name: String, bytes: Bytes, choose: impl ChooseCodec) -> Result<Self> {
        match choose(bytes.get()) {
            Ok(codec) => Ok(Self { name, codec, bytes }),
            Err(source) => Err(Error::Blob { name, source }),
        }
    }

    /// Says whether the system should read beyond the pages that are touched.
    pub fn read_ahead(&self, on: bool) {
        #[cfg(unix)]
        if let Bytes::Mapped(map) = &self.bytes {
            let _ = map.advise(if on { memmap2::Advice::Normal } else { memmap2::Advice::Random });
        }
        let _ = on;
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        match self.bytes {
            Bytes::Mapped(map) => map.to_vec(),
            Bytes::Owned(bytes) => bytes,
        }
    }

    /// The blob's bytes.
    pub fn bytes(&self) -> &[u8] {
        self.bytes.get()
    }

    /// What the blob says about itself, whatever its layout. Only its first pages are read.
    pub fn summary(&self) -> Result<Summary> {
        (self.codec.summary)(self)
    }

    /// The mesh, if this is a mesh in the default layout.
    pub fn mesh(&self) -> Result<Mesh<&[u8]>> {
        self.check(Mesh::open(self.bytes()))
    }

    /// A cursor over the mesh that caches `cached_pieces` pieces.
    pub fn cursor(&self, cached_pieces: usize) -> Result<BlobCursor<'_>> {
        let mesh = self.mesh()?;
        self.check(Cursor::new(mesh, vec![0; mesh.workspace_words(cached_pieces)]))
    }

    /// The map, if this is a map in the default layout.
    pub fn map(&self) -> Result<Map<&[u8]>> {
        self.check(Map::open(self.bytes()))
    }

    /// The array, if this is a blob in the implicit layout.
    pub fn implicit(&self) -> Result<Implicit<&[u8]>> {
        self.check(Implicit::open(self.bytes()))
    }

    /// The surface, if this blob is in the optimal layout.
    pub fn optimal(&self) -> Result<optimal::Surface<&[u8]>> {
        self.check(optimal::Surface::open(self.bytes()))
    }

    /// A cursor over a blob in the optimal layout, which caches `cached_pieces` pieces, or one.
    pub fn optimal_cursor(&self, cached_pieces: usize) -> Result<optimal::Cursor<&[u8], Vec<u32>>> {
        let surface = self.optimal()?;
        self.check(optimal::Cursor::new(surface, vec![0; surface.workspace_words(cached_pieces)]))
    }

    /// The table, if this is a surface in one of the Schnyder layouts.
    pub fn schnyder(&self) -> Result<schnyder::Table<&[u8]>> {
        self.check(schnyder::Table::open(self.bytes()))
    }

    /// Checks the checksums, and hands the content to `out`.
    pub(crate) fn unpack(&self, out: &mut dyn Unpacked) -> Result<()> {
        (self.codec.checksums)(self)?;
        let mut counted = Counted::new(self, out);
        (self.codec.unpack)(self, &mut counted)?;
        counted.finish()
    }

    /// Puts the blob's name to an error from a query.
    pub fn check<T>(&self, result: tinpack_core::Result<T>) -> Result<T> {
        result.map_err(|source| Error::Blob { name: self.name.clone(), source })
    }

    /// Takes the mapped pages out of this process's resident memory.
    pub fn release_pages(&self) {
        #[cfg(unix)]
        if let Bytes::Mapped(map) = &self.bytes {
            #[allow(unsafe_code)]
            // SAFETY: the map is a read-only view of a file, so dropped pages come back unchanged.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }

    pub(crate) fn resident(&self) -> Resident<'_> {
        self.read_ahead(true);
        Resident { blob: self, touches: 0 }
    }
}

/// Keeps the mapped pages few during a pass over a whole blob.
pub(crate) struct Resident<'a> {
    pub blob: &'a RawBlob,
    touches: u32,
}

impl Resident<'_> {
    /// Notes that another zone or so is about to be read.
    pub fn touch(&mut self) {
        self.touches = self.touches.wrapping_add(1);
        if self.touches.is_multiple_of(64) && self.blob.bytes().len() > 4 << 20 {
            self.blob.release_pages();
        }
    }
}
