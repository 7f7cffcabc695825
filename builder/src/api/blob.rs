//! The public face of a blob. Each method hands over to the module that does the work.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use tinpack_core::implicit::Implicit;
use tinpack_core::raw::Window;
use tinpack_core::{Map, Mesh, optimal, schnyder};

use super::codecs;
use super::locator::FeatureTable;
#[cfg(doc)]
use crate::Error;
use crate::layouts::implicit;
use crate::model::blob::RawBlob;
#[cfg(feature = "draw")]
use crate::output::draw::{self, Drawn, Picture};
use crate::output::{emit, export};
use crate::{BlobCursor, Placement, Result, Summary};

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
    pub(super) raw: RawBlob,
    /// The table beside an implicit map, once a locator has looked for it.
    pub(super) feature_table: OnceLock<Option<FeatureTable>>,
}

impl fmt::Debug for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blob")
            .field("name", &self.raw.name)
            .field("bytes", &self.raw.storage().size())
            .finish()
    }
}

impl Blob {
    fn new(raw: RawBlob) -> Self {
        Self { raw, feature_table: OnceLock::new() }
    }

    /// Maps the file at `path`, in constant time. Pages are read as queries touch them.
    ///
    /// The file must not be changed in place while it is open. Building over it is safe, as that
    /// replaces the file.
    ///
    /// `path` may also be an http or https URL. [`summary`](Self::summary), the
    /// [`locator`](Self::locator), and windows of a mesh's exports and pictures then read only the
    /// ranges that they need. Anything else first copies the blob to a temporary file, and refuses
    /// one of over 1 GiB. A read that fails is an [`Error::Io`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        RawBlob::open(path.as_ref(), codecs::to_read).map(Self::new)
    }

    /// Opens a blob that is in memory.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        RawBlob::from_bytes(bytes, codecs::to_read).map(Self::new)
    }

    /// What messages call the blob: its path, or its URL without the query string.
    pub fn name(&self) -> &str {
        &self.raw.name
    }

    /// The blob's bytes. A blob at a URL is copied first, and has none if that fails.
    pub fn bytes(&self) -> &[u8] {
        self.raw.whole().unwrap_or_default()
    }

    /// As [`bytes`](Self::bytes), with the reason if a blob at a URL cannot be copied.
    pub fn try_bytes(&self) -> Result<&[u8]> {
        self.raw.whole()
    }

    /// What the blob says about itself, whatever its layout. Only its first pages are read.
    pub fn summary(&self) -> Result<Summary> {
        self.raw.summary()
    }

    /// Reads the whole blob, in bounded memory, and checks every checksum and then the structure:
    /// counts, ids, shapes, neighbours, boxes, columns, the index and the reported sizes.
    ///
    /// # Errors
    /// [`Error::Blob`] if a checksum is wrong. Any other flaw is an [`Error::Input`] that names
    /// the section, zone, triangle or vertex.
    pub fn verify(&self) -> Result<()> {
        self.raw.verify()
    }

    /// The mesh, if this is a mesh in the default layout.
    pub fn mesh(&self) -> Result<Mesh<&[u8]>> {
        self.raw.mesh()
    }

    /// A cursor over the mesh that caches `cached_pieces` pieces. Zero is the quickest for scattered points, and
    /// a few hundred suit navigation, which needs at least one.
    pub fn cursor(&self, cached_pieces: usize) -> Result<BlobCursor<'_>> {
        self.raw.cursor(cached_pieces)
    }

    /// The map, if this is a map in the default layout.
    pub fn map(&self) -> Result<Map<&[u8]>> {
        self.raw.map()
    }

    /// The array, if this is a blob in the implicit layout.
    pub fn implicit(&self) -> Result<Implicit<&[u8]>> {
        self.raw.implicit()
    }

    /// The surface, if this blob is in the optimal layout.
    pub fn optimal(&self) -> Result<optimal::Surface<&[u8]>> {
        self.raw.optimal()
    }

    /// A cursor over a blob in the optimal layout, which caches `cached_pieces` pieces, or one.
    pub fn optimal_cursor(&self, cached_pieces: usize) -> Result<optimal::Cursor<&[u8], Vec<u32>>> {
        self.raw.optimal_cursor(cached_pieces)
    }

    /// The table, if this is a surface in one of the Schnyder layouts.
    pub fn schnyder(&self) -> Result<schnyder::Table<&[u8]>> {
        self.raw.schnyder()
    }

    /// Puts the blob's name to an error from a query.
    pub fn check<T>(&self, result: tinpack_core::Result<T>) -> Result<T> {
        self.raw.check(result)
    }

    /// Says whether the system should read a mapped file beyond the pages that are touched. That is
    /// off at first, which suits a few queries. Turn it on for queries that will touch most pages.
    pub fn read_ahead(&self, on: bool) {
        self.raw.read_ahead(on)
    }

    /// Takes the mapped pages out of this process's resident memory. They stay in the system's
    /// cache, so a later query finds them again cheaply. A long run of scattered queries over a
    /// huge blob can call this now and then to stay within a memory limit.
    pub fn release_pages(&self) {
        self.raw.release_pages()
    }

    /// Writes the content to `path` as text. The extension picks the format: `.off`, `.obj`,
    /// `.ply` or `.geojson`, in any letter case. A map can only be GeoJSON.
    ///
    /// Everything comes in id order, with every stored digit. OFF and OBJ hold x, y and `z`, which
    /// is 0 if the blob has none. PLY and GeoJSON hold every column or label, the source ids if they
    /// were kept, and the CRS. The file appears whole or not at all.
    ///
    /// # Errors
    /// [`Error::Options`] for any other extension, or if `path` is this blob. [`Error::Blob`] if
    /// a checksum is wrong.
    ///
    /// ```
    /// # use tinpack::{Arrays, Blob, Builder};
    /// # let triangle = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]]);
    /// # let blob = Blob::from_bytes(Builder::new().build_to_vec([triangle])?.0)?;
    /// # let folder = tempfile::tempdir()?;
    /// # let folder = folder.path();
    /// blob.export(folder.join("triangle.obj"))?;
    /// assert!(std::fs::read_to_string(folder.join("triangle.obj"))?.contains("v 4 0 0"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn export(&self, path: impl AsRef<Path>) -> Result<()> {
        export::export(&self.raw, path.as_ref(), None).map(drop)
    }

    /// Draws the blob to `path`, which ends in `.png` or `.svg`. The file appears whole or not at
    /// all.
    ///
    /// Of a height field in the default layout, only the pieces under the picture's pixels are
    /// read. Anything else is read whole.
    #[cfg(feature = "draw")]
    pub fn draw(&self, path: impl AsRef<Path>, picture: &Picture) -> Result<Drawn> {
        draw::draw(&self.raw, path.as_ref(), picture)
    }

    /// Writes the blob for a microcontroller, in the form that the extension of `path` names. The
    /// file appears whole or not at all.
    ///
    /// | Extension | Form | Placement |
    /// |---|---|---|
    /// | `.hex` | Intel HEX | an address |
    /// | `.uf2` | UF2 | an address that is a multiple of 256, and perhaps a family |
    /// | `.h` | a C header | none |
    /// | `.rs` | a Rust module | none |
    ///
    /// Source code is named after the file: `terrain.rs` defines `TERRAIN_BLOB`,
    /// `TERRAIN_WORKSPACE_WORDS` and `TERRAIN_NAVIGATION_WORDS`.
    ///
    /// # Errors
    /// [`Error::Options`] if the extension is unknown or the placement does not suit it.
    /// [`Error::Blob`] if a checksum is wrong.
    pub fn emit(&self, path: impl AsRef<Path>, placement: Placement) -> Result<()> {
        emit::emit(&self.raw, path.as_ref(), placement)
    }

    /// The table beside a map in the implicit layout, if there is one. This is for the command, and
    /// no part of the public API.
    #[doc(hidden)]
    pub fn id_table(&self) -> Result<Option<implicit::IdTable>> {
        implicit::id_table(&self.raw)
    }
}
