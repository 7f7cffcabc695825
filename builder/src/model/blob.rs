//! A blob on a host: a mapped file, bytes in memory, or a file on a server.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::OnceLock;

use memmap2::Mmap;
use tinpack_core::implicit::Implicit;
use tinpack_core::raw::{Container, LAYOUT_PIECES, Section, Window, find_text};
use tinpack_core::{Cursor, Map, Mesh, Part, optimal, schnyder};

use super::codec::{Codec, Unpacked};
use super::counted::Counted;
use super::remote::{AnyStorage, Fetched, Remote};
use crate::support::url;
use crate::{Error, Place, QueryError, Result, Summary};

/// The longest remote blob that is copied to a temporary file for work that needs all of it.
const MOST_COPIED: u64 = 1 << 30;
/// No sound blob has more metadata.
const MOST_METADATA: u64 = 128 << 20;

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
pub(crate) trait ChooseCodec:
    Fn(AnyStorage<'_>) -> tinpack_core::Result<&'static Codec>
{
}

impl<F: Fn(AnyStorage<'_>) -> tinpack_core::Result<&'static Codec>> ChooseCodec for F {}

enum Bytes {
    Mapped(Mmap),
    Owned(Vec<u8>),
    /// A file on a server, and the copy of it if one has been needed.
    Remote(Box<Remote>, OnceLock<Mmap>),
}

impl Bytes {
    fn storage(&self) -> AnyStorage<'_> {
        match self {
            Self::Mapped(map) => AnyStorage::Local(map),
            Self::Owned(bytes) => AnyStorage::Local(bytes),
            Self::Remote(blob, copy) => match copy.get() {
                Some(map) => AnyStorage::Local(map),
                None => AnyStorage::Remote { blob, start: 0 },
            },
        }
    }

    /// The error for a query that failed. A remote blob knows why a read did.
    fn error(&self, name: String, source: QueryError) -> Error {
        match (self, source) {
            (Self::Remote(remote, _), QueryError::Read) => Error::fetch(name, remote.failure()),
            _ => Error::Blob { name, source },
        }
    }
}

fn map_file(file: &File) -> io::Result<Mmap> {
    #[allow(unsafe_code)]
    // SAFETY: the map is only read. No mapping can stop another process from changing the file,
    // which `Blob::open` forbids; the reader itself is sound on any bytes.
    unsafe {
        Mmap::map(file)
    }
}

impl RawBlob {
    /// Maps the file at `path`, or reads it if it is a pipe, or opens it if it is a URL.
    pub fn open(path: &Path, choose: impl ChooseCodec) -> Result<Self> {
        if let Some(url) = url::as_url(path) {
            return Self::remote(url, choose);
        }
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
        let map = map_file(file).map_err(Error::io(path, "map"))?;
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        Self::new(path.display().to_string(), Bytes::Mapped(map), choose)
    }

    fn remote(url: &str, choose: impl ChooseCodec) -> Result<Self> {
        let name = url::redacted(url);
        let bytes = match Remote::open(url).map_err(|error| Error::fetch(name.clone(), error))? {
            Fetched::Whole(bytes) => Bytes::Owned(bytes),
            Fetched::Start(remote) => Bytes::Remote(remote, OnceLock::new()),
        };
        let blob = Self::new(name, bytes, choose)?;
        // Only the default layout keeps what one query reads together.
        if (Container { bytes: blob.storage() }).header().layout != LAYOUT_PIECES {
            blob.whole()?;
        }
        Ok(blob)
    }

    /// Opens a blob that is in memory.
    pub fn from_bytes(bytes: Vec<u8>, choose: impl ChooseCodec) -> Result<Self> {
        Self::new("the blob".to_owned(), Bytes::Owned(bytes), choose)
    }

    fn new(name: String, bytes: Bytes, choose: impl ChooseCodec) -> Result<Self> {
        match choose(bytes.storage()) {
            Ok(codec) => Ok(Self { name, codec, bytes }),
            Err(source) => Err(bytes.error(name, source)),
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
            Bytes::Owned(bytes) => bytes,
            _ => self.bytes().to_vec(),
        }
    }

    /// The blob's bytes. A remote blob has none until [`whole`](Self::whole) has been called.
    pub fn bytes(&self) -> &[u8] {
        match self.storage() {
            AnyStorage::Local(bytes) => bytes,
            AnyStorage::Remote { .. } => &[],
        }
    }

    /// The blob's bytes, wherever they are.
    pub fn storage(&self) -> AnyStorage<'_> {
        self.bytes.storage()
    }

    /// The first pages, or more.
    pub fn head(&self) -> &[u8] {
        self.as_remote().map_or(self.bytes(), Remote::head)
    }

    /// The file on a server, if reads go to one.
    pub fn as_remote(&self) -> Option<&Remote> {
        match self.storage() {
            AnyStorage::Local(_) => None,
            AnyStorage::Remote { blob, .. } => Some(blob),
        }
    }

    /// All the bytes. A remote blob is first copied to a temporary file.
    pub fn whole(&self) -> Result<&[u8]> {
        if let Bytes::Remote(remote, copy) = &self.bytes
            && copy.get().is_none()
        {
            if remote.len() > MOST_COPIED {
                let cause = "this needs the whole blob, which is over 1 GiB";
                let remedy = "download it first, or ask for a --window of a mesh";
                return Err(Error::input(&self.name, Place::Whole, cause, remedy));
            }
            let folder = std::env::temp_dir();
            let mut file = tempfile::tempfile().map_err(Error::io(&folder, "make a file in"))?;
            remote.copy_to(&mut file).map_err(|error| Error::fetch(self.name.clone(), error))?;
            let map = map_file(&file).map_err(Error::io(&folder, "map a file in"))?;
            copy.get_or_init(|| map);
        }
        Ok(self.bytes())
    }

    /// Warms a remote blob's cache for the first of `count` queries, and returns for how many. A
    /// local blob is ready for all of them, and `query` is not called.
    pub fn rehearse(&self, count: usize, query: impl FnMut(usize)) -> Result<usize> {
        let Some(remote) = self.as_remote().filter(|_| count > 1) else { return Ok(count) };
        remote.rehearse(count, query).map_err(|error| Error::fetch(self.name.clone(), error))
    }

    /// The `nth` text that has `tag` in the Metadata section.
    pub fn text(&self, tag: u16, nth: usize) -> tinpack_core::Result<Option<String>> {
        let storage = self.storage();
        let (section, len) =
            storage.check_reads(Container { bytes: storage }.section(Section::Metadata))?;
        let bytes = match section {
            AnyStorage::Local(bytes) => Cow::Borrowed(&bytes[..len as usize]),
            _ if len > MOST_METADATA => return Err(QueryError::Corrupt(Part::Metadata)),
            _ => (0..len as u32).map(|at| section.load::<u8>(at)).collect(),
        };
        Ok(storage.check_reads(find_text(&bytes, tag, nth))?.map(str::to_owned))
    }

    /// What the blob says about itself, whatever its layout. Only its first pages are read.
    pub fn summary(&self) -> Result<Summary> {
        (self.codec.summary)(self)
    }

    /// The mesh, if this is a mesh in the default layout.
    pub fn mesh(&self) -> Result<Mesh<&[u8]>> {
        self.check(Mesh::open(self.whole()?))
    }

    /// A cursor over the mesh that caches `cached_pieces` pieces.
    pub fn cursor(&self, cached_pieces: usize) -> Result<BlobCursor<'_>> {
        let mesh = self.mesh()?;
        self.check(Cursor::new(mesh, vec![0; mesh.workspace_words(cached_pieces)]))
    }

    /// The map, if this is a map in the default layout.
    pub fn map(&self) -> Result<Map<&[u8]>> {
        self.check(Map::open(self.whole()?))
    }

    /// The array, if this is a blob in the implicit layout.
    pub fn implicit(&self) -> Result<Implicit<&[u8]>> {
        self.check(Implicit::open(self.whole()?))
    }

    /// The surface, if this blob is in the optimal layout.
    pub fn optimal(&self) -> Result<optimal::Surface<&[u8]>> {
        self.check(optimal::Surface::open(self.whole()?))
    }

    /// A cursor over a blob in the optimal layout, which caches `cached_pieces` pieces, or one.
    pub fn optimal_cursor(&self, cached_pieces: usize) -> Result<optimal::Cursor<&[u8], Vec<u32>>> {
        let surface = self.optimal()?;
        self.check(optimal::Cursor::new(surface, vec![0; surface.workspace_words(cached_pieces)]))
    }

    /// The table, if this is a surface in one of the Schnyder layouts.
    pub fn schnyder(&self) -> Result<schnyder::Table<&[u8]>> {
        self.check(schnyder::Table::open(self.whole()?))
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
        self.storage()
            .check_reads(result)
            .map_err(|source| self.bytes.error(self.name.clone(), source))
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
