//! The pieces layout of a triangle mesh: opening it, and what it says about itself.
//!
//! Each of these imports only from those before it: `format` reads the bytes, this file opens them,
//! `decode` unpacks a piece, `simd` does so with vectors, `locate` finds points and boxes,
//! `path` follows a segment, and `navigate` walks between triangles. `ids` and `columns` need no
//! workspace, and `whole` decodes a piece at a time for exports.

pub mod columns;
pub mod decode;
pub mod decoders;
pub mod format;
mod ids;
pub mod locate;
pub mod navigate;
pub mod path;
mod simd;
pub mod vectors;
pub mod whole;

use core::mem::offset_of;

use decoders::linked;
use format::catalog::Catalog;
use format::cells::Cells;
use format::links::{Spans, Table};
use format::zone::Zone;
use format::{MeshHeader, Parameters, ZoneEntry};

use crate::geometry::grid::{MAX_STEPS, Point, Scale};
use crate::geometry::split_tree::SplitTree;
use crate::wire::bits::width;
use crate::wire::container::{Container, Header, Kind, LAYOUT_PIECES, Section};
use crate::wire::storage::{Storage, Window, field, word};
use crate::wire::{metadata, sizes};
use crate::{Error, Part, Result, Sizes, Work};

/// A packed triangle mesh. It only points into the blob, so it is cheap to copy.
///
/// ```
/// # use tinpack_core::Mesh;
/// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
/// let mesh = Mesh::open(blob)?;
/// mesh.verify_checksums()?;
/// assert_eq!((mesh.face_count(), mesh.bounds()?), (4, [[0.0, 0.0], [4.0, 4.0]]));
///
/// let z = mesh.column("z")?.expect("it has heights");
/// let mut highest = f64::MIN;
/// for vertex in mesh.vertices() {
///     highest = highest.max(mesh.vertex_value(vertex?, &z)?);
/// }
/// assert_eq!(highest, 10.0);
/// # Ok::<(), tinpack_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Mesh<S>(Tables<S>);

/// The sections of an opened mesh.
#[derive(Clone, Copy)]
// The fixed records come first and in order, so that a microcontroller may load their fields as
// whole words.
#[repr(C)]
pub struct Tables<S> {
    /// The scales of x and y.
    pub grid: [Scale; 2],
    /// Widths, limits and flags.
    pub parameters: Parameters,
    kind: Kind,
    /// Whether this is a height field whose x is not a longitude. That is the usual case, and the
    /// flag lets a query check for it with one test.
    plane: bool,
    /// How far outside every triangle a point is still inside, in units.
    pub rim: u32,
    /// The whole blob.
    pub container: Container<S>,
    header: S,
    catalog: Catalog<S>,
    zones: S,
    links: S,
    directory: S,
    tree: S,
    /// The number of zones.
    pub zone_count: u64,
    face_count: u64,
    vertex_count: u64,
    #[cfg(target_pointer_width = "64")]
    cells: Option<Cells<S>>,
    #[cfg(target_pointer_width = "64")]
    vectors: vectors::Vectors,
}

/// The sections of `mesh`.
pub fn tables<S>(mesh: &Mesh<S>) -> &Tables<S> {
    &mesh.0
}

/// `mesh` with vectors no wider than `_widest`, so that a test can try each decoder.
pub fn narrowed<S>(mesh: Mesh<S>, _widest: vectors::Vectors) -> Mesh<S> {
    Mesh(Tables {
        #[cfg(target_pointer_width = "64")]
        vectors: mesh.0.vectors.min(_widest),
        ..mesh.0
    })
}

/// `mesh` as a microcontroller searches it, by the split tree alone.
pub fn without_cells<S>(mesh: Mesh<S>) -> Mesh<S> {
    Mesh(Tables {
        #[cfg(target_pointer_width = "64")]
        cells: None,
        ..mesh.0
    })
}

impl<S: Window> Tables<S> {
    #[inline(always)]
    fn open(bytes: S) -> Result<Self> {
        use Section::*;
        let container = Container::open(bytes)?;
        let kind = match (field!(bytes, Header, layout), field!(bytes, Header, kind)) {
            (LAYOUT_PIECES, 1) => Kind::HeightField,
            (LAYOUT_PIECES, 2) => Kind::Surface,
            _ => return Err(Error::WrongKind),
        };
        let mut sections = [bytes; 7];
        let mut last_bytes = 0;
        for (found, &id) in
            sections.iter_mut().zip(&[Mesh, Phrases, Shapes, Zones, Links, Tree, Directory])
        {
            (*found, last_bytes) = container.section(id)?;
        }
        let [header, phrases, shapes, zones, links, tree, directory] = sections;
        let parameters = field!(header, MeshHeader, parameters);
        let tables = Self {
            container,
            header,
            catalog: Catalog { phrases, shapes },
            zones,
            links,
            directory,
            tree,
            zone_count: last_bytes / size_of::<ZoneEntry>() as u64,
            face_count: word(header, offset_of!(MeshHeader, faces)),
            vertex_count: word(header, offset_of!(MeshHeader, vertices)),
            grid: field!(header, MeshHeader, grid),
            parameters,
            kind,
            rim: container.rim(),
            plane: kind == Kind::HeightField && parameters.flags & format::flag::LONLAT == 0,
            #[cfg(target_pointer_width = "64")]
            cells: match parameters.flags & format::flag::CELLS {
                1.. if bytes.mapped().is_some() => {
                    Some(self::Cells(container.section(Section::Cells)?.0))
                }
                _ => None,
            },
            #[cfg(target_pointer_width = "64")]
            vectors: bytes.mapped().map_or(vectors::Vectors::None, |_| vectors::Vectors::widest()),
        };
        // Loops are bounded by these counts, so they must be in proportion to the bytes.
        let counts = tables.face_count | tables.vertex_count;
        let limits = tables.parameters.limits;
        let sizes = limits.faces.get().max(limits.vertices.get()).max(limits.boundary.get());
        if counts >> 17 > tables.zone_count
            || usize::from(sizes) > format::MAX_PIECE_VERTICES
            || usize::from(limits.queue.get())
                > format::MAX_PIECE_VERTICES + format::MAX_PIECE_MOVES
        {
            return Err(Error::Corrupt(Part::Header));
        }
        if S::DECODERS != decoders::ALL && tables.decoders() & !S::DECODERS != 0 {
            return Err(Error::DecoderLeftOut);
        }
        Ok(tables)
    }

    /// The whole Mesh section.
    pub fn header(&self) -> MeshHeader {
        self.header.load(0)
    }

    /// Whether one of the [`flag`](format::flag)s is set.
    #[inline(always)]
    pub fn has(&self, flag: u8) -> bool {
        use decoders::{LONLAT, PREDICTED, WIDE};
        let left_out = (PREDICTED | WIDE | LONLAT) & !S::DECODERS;
        self.parameters.flags & flag & !(left_out as u8) != 0
    }

    /// The optional indexes, if the blob has any. They are used only for mapped bytes on a 64-bit
    /// host: they would cost a microcontroller flash, and external storage many scattered reads.
    #[inline(always)]
    pub fn cells(&self) -> Option<Cells<S>> {
        #[cfg(target_pointer_width = "64")]
        return self.cells;
        #[cfg(not(target_pointer_width = "64"))]
        None
    }

    /// The widest vectors that queries may use.
    #[inline(always)]
    pub fn vectors(&self) -> vectors::Vectors {
        #[cfg(target_pointer_width = "64")]
        return self.vectors;
        #[cfg(not(target_pointer_width = "64"))]
        vectors::Vectors::None
    }

    /// The split tree over the zones.
    #[inline(always)]
    pub fn split_tree(&self) -> SplitTree<S> {
        SplitTree {
            bytes: self.tree,
            root: word(self.header, offset_of!(MeshHeader, root)),
            coordinate_bits: self.parameters.coordinate_bits,
            label_bits: width(self.zone_count.saturating_sub(1)) as u8,
        }
    }

    #[inline(always)]
    fn entry_bytes(&self, zone: u64) -> S {
        self.directory.tail(zone.wrapping_mul(size_of::<ZoneEntry>() as u64))
    }

    /// A zone's record in the directory.
    pub fn entry(&self, zone: u64) -> ZoneEntry {
        self.entry_bytes(zone).load(0)
    }

    /// A zone's bytes.
    #[inline(always)]
    fn zone_bytes(&self, number: u64) -> Result<S> {
        let offset = word(self.entry_bytes(number), offset_of!(ZoneEntry, offset));
        if number < self.zone_count { Ok(self.zones.tail(offset)) } else { Err(Error::OutOfRange) }
    }

    /// Opens a zone.
    #[inline]
    pub fn zone(&self, number: u64) -> Result<Zone<S>> {
        self.zone_in_place(number)
    }

    /// As [`zone`](Self::zone), for the one caller that cannot afford to copy the result.
    #[inline(always)]
    fn zone_in_place(&self, number: u64) -> Result<Zone<S>> {
        let entry = self.entry_bytes(number);
        let corner = [word(entry, 0) as i64, word(entry, 8) as i64];
        let first_face = word(entry, offset_of!(ZoneEntry, first_face));
        let zone = Zone::new(self.zone_bytes(number)?, number, corner, first_face);
        if (1..=format::MAX_PIECES as u32).contains(&zone.pieces()) {
            Ok(zone)
        } else {
            Err(Error::Corrupt(Part::Zone))
        }
    }

    /// One of a zone's tables in the Links section.
    pub fn spans(&self, zone: u64, table: Table) -> Spans<S> {
        Spans::new(self.links.tail(self.entry(zone).links.get()), zone, table)
    }

    /// Passes `result` on, unless a read from the storage has failed. Every public query ends here.
    #[inline(always)]
    fn check_reads<T>(&self, result: Result<T>) -> Result<T> {
        self.header.check_reads(result)
    }
}

impl<S: Storage> Mesh<S> {
    /// Opens the blob at the start of `storage`, in constant time. It may lie at any alignment,
    /// and other bytes may follow it.
    ///
    /// Opening checks only the header. Queries on a damaged blob are safe but may be wrong, so
    /// call [`verify_checksums`](Self::verify_checksums) on bytes that you do not trust.
    #[inline]
    pub fn open(storage: S) -> Result<Self> {
        storage.check_reads(Tables::open(storage)).map(Self)
    }

    /// Reads the whole blob and checks every checksum.
    pub fn verify_checksums(&self) -> Result<()> {
        let container = self.0.container;
        self.0.check_reads(container.verify(|ranges| container.checksum(ranges)))
    }

    /// Whether this is a height field or a surface.
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    /// Whether x is a longitude, which queries take modulo 360. The corners of a triangle at the
    /// seam may then have positions that are 360 apart.
    pub fn is_lonlat(&self) -> bool {
        self.0.has(format::flag::LONLAT)
    }

    /// The number of triangles.
    pub fn face_count(&self) -> u64 {
        self.0.face_count
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> u64 {
        self.0.vertex_count
    }

    /// The size of the blob, and what its bits are spent on.
    pub fn sizes(&self) -> Result<Sizes> {
        let bytes = self.0.container.header().bytes.get();
        let bits = field!(self.0.header, MeshHeader, bits).map(|bits| bits.get());
        self.0.check_reads(Ok(sizes::sizes(bytes, bits)))
    }

    /// The most work that [`Cursor::locate`](crate::Cursor::locate) does for any point.
    pub fn worst_case(&self) -> Result<Work> {
        let comparisons = field!(self.0.header, MeshHeader, worst_comparisons).get();
        self.0.check_reads(Ok(Work {
            comparisons,
            pieces: field!(self.0.header, MeshHeader, worst_pieces).get(),
        }))
    }

    /// The spacing of the grid that x and y are stored on. For a raster it is the width of a cell.
    pub fn step(&self) -> f64 {
        self.0.grid[0].step()
    }

    /// The spacing along x and along y. They differ only for a raster whose cells are not square.
    pub fn steps(&self) -> [f64; 2] {
        [self.0.grid[0].step(), self.0.grid[1].step()]
    }

    /// The bounding box: the least x and y, and then the greatest.
    pub fn bounds(&self) -> Result<[[f64; 2]; 2]> {
        let [x, y] = &self.0.grid;
        let extent = field!(self.0.header, MeshHeader, extent);
        let max =
            [x.value(extent[0].get().min(MAX_STEPS)), y.value(extent[1].get().min(MAX_STEPS))];
        self.0.check_reads(Ok([[x.value(0), y.value(0)], max]))
    }

    /// The query point at (x, y). A decimal of up to 15 digits is taken exactly, down to a
    /// billionth of a step. NaN is outside.
    #[inline]
    pub fn point(&self, x: f64, y: f64) -> Point {
        Point::from_float(&self.0.grid, x, y)
    }

    /// The query point at (x, y) / 10^`decimals`, using no floating point.
    pub fn point_fixed(&self, x: i64, y: i64, decimals: i8) -> Point {
        if !linked::<S>(decoders::DECIMALS)
            || linked::<S>(decoders::CELLS) && self.0.grid[0].phase().is_some()
        {
            return Point::among_cells(&self.0.grid, x, y, decimals);
        }
        Point::from_fixed(&self.0.grid, x, y, decimals)
    }
}

impl<'a> Mesh<&'a [u8]> {
    fn text(&self, tag: u16, nth: usize) -> Result<Option<&'a str>> {
        let (bytes, len) = self.0.container.section(Section::Metadata)?;
        metadata::find(bytes.get(..len as usize).unwrap_or_default(), tag, nth)
    }

    /// The coordinate reference system that the source named, if it named one.
    pub fn crs(&self) -> Result<Option<&'a str>> {
        self.text(metadata::TAG_CRS, 0)
    }

    /// A column's name.
    pub fn column_name(&self, column: &crate::Column) -> Result<&'a str> {
        self.text(metadata::TAG_COLUMN, column.number())?.ok_or(Error::Corrupt(Part::Metadata))
    }
}
