//! A blob on a host: a mapped file, or bytes in memory.

use std::fmt;
use std::fs::File;
use std::path::Path;

use memmap2::Mmap;
use tinpack_core::{Cursor, Mesh};

use crate::layout::Codec;
use crate::{Error, Result, Summary};

/// A [`Cursor`] over a [`Blob`], with a workspace of its own.
pub type BlobCursor<'a> = Cursor<&'a [u8], Vec<u32>>;

/// An opened blob.
///
/// ```
/// # use tinpack::{Arrays, Blob, Builder};
/// # let triangle = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]]);
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("triangle.tin");
/// Builder::new().build([triangle], &path)?;
///
/// let blob = Blob::open(&path)?;
/// blob.verify()?;
/// assert_eq!(blob.summary()?.faces, 1);
/// let (mesh, mut cursor) = (blob.mesh()?, blob.cursor(0)?);
/// assert!(cursor.locate(mesh.point(1.0, 1.0))?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Blob {
    pub(crate) name: String,
    pub(crate) codec: &'static Codec,
    bytes: Bytes,
}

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

impl fmt::Debug for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blob")
            .field("name", &self.name)
            .field("bytes", &self.bytes().len())
            .finish()
    }
}

impl Blob {
    /// Maps the file at `path`, in constant time. Pages are read as queries touch them.
    ///
    /// The file must not be changed in place while it is open. Building over it is safe, as that
    /// replaces the file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut file = File::open(path).map_err(Error::io(path, "open"))?;
        if file.metadata().map_err(Error::io(path, "open"))?.is_file() {
            return Self::mapped(&file, path);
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
        Self::new(path.display().to_string(), Bytes::Owned(bytes))
    }

    pub(crate) fn mapped(file: &File, path: &Path) -> Result<Self> {
        #[allow(unsafe_code)]
        // SAFETY: the map is only read. No mapping can stop another process from changing the file,
        // which `open` forbids; the reader itself is sound on any bytes.
        let map = unsafe { Mmap::map(file) }.map_err(Error::io(path, "map"))?;
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        Self::new(path.display().to_string(), Bytes::Mapped(map))
    }

    /// Opens a blob that is in memory.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        Self::new("the blob".to_owned(), Bytes::Owned(bytes))
    }

    fn new(name: String, bytes: Bytes) -> Result<Self> {
        match Codec::to_read(bytes.get()) {
            Ok(codec) => Ok(Self { name, codec, bytes }),
            Err(source) => Err(Error::Blob { name, source }),
        }
    }

    /// Says whether the system should read a mapped file beyond the pages that are touched. That is
    /// off at first, which suits a few queries. Turn it on for queries that will touch most pages.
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

    /// A cursor over the mesh that caches `cached_pieces` pieces. Zero is the quickest for scattered points, and
    /// a few hundred suit navigation, which needs at least one.
    pub fn cursor(&self, cached_pieces: usize) -> Result<BlobCursor<'_>> {
        let mesh = self.mesh()?;
        self.check(Cursor::new(mesh, vec![0; mesh.workspace_words(cached_pieces)]))
    }

    /// Puts the blob's name to an error from a query.
    pub fn check<T>(&self, result: tinpack_core::Result<T>) -> Result<T> {
        result.map_err(|source| Error::Blob { name: self.name.clone(), source })
    }

    /// Takes the mapped pages out of this process's resident memory. They stay in the system's
    /// cache, so a later query finds them again cheaply. A long run of scattered queries over a
    /// huge blob can call this now and then to stay within a memory limit.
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
    pub blob: &'a Blob,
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
