//! Surfaces with the shape of a sphere, in close to the fewest bits that any code can have.
//!
//! A triangulation is stored as its Poulalhon-Schaeffer tree, and a 3-connected map of polygons as
//! its Fusy-Poulalhon-Schaeffer binary tree. The tree is cut into pieces, as by Castelli Aleardi,
//! Devillers and Schaeffer, and a step of navigation decodes a bounded number of them.
//!
//! ```
//! use tinpack_core::VertexId;
//! use tinpack_core::navigation::Navigate;
//! use tinpack_core::optimal::{Cursor, Surface};
//!
//! # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/optimal.tin"))[..];
//! let octahedron = Surface::open(blob)?;
//! let mut cursor = Cursor::new(octahedron, vec![0; octahedron.workspace_words(4)])?;
//! assert_eq!(cursor.degree(VertexId(0))?, 4);
//!
//! let half = cursor.leaving(VertexId(0))?;
//! let (face, beside) = (cursor.face_id(half)?, cursor.neighbor(half)?);
//! assert!(cursor.faces_adjacent(face, beside)?);
//! # Ok::<(), tinpack_core::Error>(())
//! ```

mod cells;
mod cursor;
mod directory;
mod format;
mod piece;
mod shape;
mod walk;

pub use cursor::{Cursor, HalfEdge};
pub use format::Class;

use self::directory::Tables;
use self::format::{OptimalHeader, ZoneStart};
use crate::navigation::Attributes;
use crate::wire::container::{Container, Header, LAYOUT_OPTIMAL, Section};
use crate::wire::storage::field;
use crate::{Error, Kind, Part, Result, Storage};

/// The byte layout and the decoder's parts. They are no part of the public API.
#[doc(hidden)]
pub mod raw {
    pub use super::cursor::decoded;
    pub use super::directory::{Entry, Node, Tables};
    pub use super::format::*;
    pub use super::piece::Head;
    pub use super::shape::{DIGIT, spare_bits};

    /// The connectivity of a surface.
    pub fn tables<S>(surface: &super::Surface<S>) -> &Tables<S> {
        &surface.tables
    }
}

/// A blob in the optimal layout. It has the counts, the coordinates and the columns, and a
/// [`Cursor`] navigates it.
#[derive(Clone, Copy)]
pub struct Surface<S> {
    container: Container<S>,
    tables: Tables<S>,
    attributes: Attributes<S>,
}

impl<S: Storage> Surface<S> {
    /// Opens a blob, in constant time.
    ///
    /// # Errors
    /// [`Error::WrongKind`] if it is in another layout.
    pub fn open(bytes: S) -> Result<Self> {
        bytes.check_reads(Self::read(bytes))
    }

    fn read(bytes: S) -> Result<Self> {
        let container = Container::open(bytes)?;
        let (kind, layout): (u8, u8) = (field!(bytes, Header, kind), field!(bytes, Header, layout));
        if (kind, layout) != (Kind::Surface as u8, LAYOUT_OPTIMAL) {
            return Err(Error::WrongKind);
        }
        let (header, header_bytes) = container.section(Section::Mesh)?;
        let (zones, zone_bytes) = container.section(Section::Zones)?;
        let (directory, directory_bytes) = container.section(Section::Directory)?;
        let header: OptimalHeader = header.load(0);
        let class = match header.class {
            1 => Class::Triangulation,
            2 => Class::ThreeConnected,
            _ => return Err(Error::Unsupported),
        };
        let tables = Tables { header, class, zones, directory };
        let attributes = Attributes::open(container)?;
        let counts = [header.vertices.get(), header.faces.get()];
        // A vertex or a face takes over a bit, so the blob's size bounds every loop over them.
        let most = zone_bytes.saturating_mul(8).min(1 << 31);
        let sound = header_bytes >= size_of::<OptimalHeader>() as u64
            && directory_bytes
                == u64::from(tables.zone_count()).wrapping_mul(size_of::<ZoneStart>() as u64)
            && attributes.counts() == counts.map(u64::from)
            && counts.iter().all(|&count| (4..most).contains(&count.into()))
            && header.most.steps.get() < 1 << 14
            && header.most.ports.get() < 1 << 15;
        sound.then_some(Self { container, tables, attributes }).ok_or(Error::Corrupt(Part::Header))
    }

    /// Checks every byte against its checksum.
    pub fn verify_checksums(&self) -> Result<()> {
        let container = self.container;
        container.bytes.check_reads(container.verify(|ranges| container.checksum(ranges)))
    }

    /// Whether all its faces are triangles.
    pub fn class(&self) -> Class {
        self.tables.class
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> u64 {
        self.tables.header.vertices.get().into()
    }

    /// The number of faces.
    pub fn face_count(&self) -> u64 {
        self.tables.header.faces.get().into()
    }

    /// The coordinates and the columns.
    pub fn attributes(&self) -> &Attributes<S> {
        &self.attributes
    }

    /// The 32-bit words of a workspace that keeps `cached_pieces` pieces decoded. One piece is
    /// enough for every query, and is the least. A larger workspace is quicker.
    pub fn workspace_words(&self, cached_pieces: usize) -> usize {
        let pieces = cached_pieces.min(self.tables.header.pieces.get() as usize).max(1);
        let words =
            (walk::slot_words(self.tables.header.most) as u64).saturating_mul(pieces as u64);
        usize::try_from(words).unwrap_or(usize::MAX)
    }
}
