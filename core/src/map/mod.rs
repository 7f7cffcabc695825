//! A map of polygons or of lines: opening it, and what it says about itself.
//!
//! Each border or line is stored once, in pieces. Cells say which pieces are near a place, and the
//! ray tree which ones are next above and below it.

pub mod cells;
pub mod columns;
mod features;
pub mod format;
mod ground;
mod locate;
pub mod margin;
pub mod near;
pub mod piece;
mod rim;
pub mod segment;
pub mod shoot;

use core::mem::offset_of;

use format::{EIGHTHS, MAX_CELL_SHIFT, MAX_COUNT_BITS, MAX_TURNS, MapHeader, Widths};

use crate::geometry::grid::{MAX_STEPS, Point, Scale};
use crate::geometry::predicates::{Probe, Xy};
use crate::geometry::split_tree::SplitTree;
use crate::wire::bits::Bits;
use crate::wire::container::{Container, Header, Kind, LAYOUT_PIECES, Section};
use crate::wire::storage::{Storage, Window, field, word};
use crate::wire::{metadata, sizes};
use crate::{Error, Part, Result, Sizes, Work};

/// A feature's position in the input, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FeatureId(pub u64);

/// A segment's number, from 0, in blob order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SegmentId(pub u64);

/// A packed map of polygons or of lines. It only points into the blob, so it is cheap to copy, and
/// its queries need no workspace.
///
/// ```
/// use tinpack_core::{Map, Result};
///
/// /// The zone under a GPS fix in 1e-7 degrees, with no floating point.
/// fn zone(blob: &[u8], longitude: i32, latitude: i32) -> Result<Option<&str>> {
///     let map = Map::open(blob)?;
///     match map.locate(map.point_fixed(longitude.into(), latitude.into(), 7))? {
///         Some(feature) => map.label(feature),
///         None => Ok(None),
///     }
/// }
///
/// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/fields.tin"))[..];
/// assert_eq!(zone(blob, 1_0000000, 5000000), Ok(Some("barley")));
/// ```
#[derive(Clone, Copy)]
pub struct Map<S>(MapTables<S>);

/// The sections of an opened map.
#[derive(Clone, Copy)]
pub struct MapTables<S> {
    /// The scales of x and y.
    pub grid: [Scale; 2],
    extent: Xy,
    turn: u64,
    /// How far outside every polygon a point is still inside, in units.
    rim: u32,
    widths: Widths,
    kind: Kind,
    features: u32,
    /// The top table's cells in a row, and in all.
    columns: u32,
    top_cells: u32,
    /// The whole blob.
    pub container: Container<S>,
    header: S,
    borders: S,
    cells: S,
    lists: S,
    tree: S,
    arrays: S,
}

/// The sections of `map`.
pub fn map_tables<S>(map: &Map<S>) -> &MapTables<S> {
    &map.0
}

/// A field of an array that may have more than 2^32 bits.
#[inline(always)]
fn field_of<S: Window>(array: S, index: u64, bits: u8) -> u64 {
    let at = index.wrapping_mul(bits.into());
    Bits::new(array.tail(at >> 3), at as u32 & 7).take_wide(bits.into())
}

impl<S: Window> MapTables<S> {
    fn open(bytes: S) -> Result<Self> {
        use Section::*;
        let container = Container::open(bytes)?;
        let kind = match (field!(bytes, Header, layout), field!(bytes, Header, kind)) {
            (LAYOUT_PIECES, 3) => Kind::Polygons,
            (LAYOUT_PIECES, 4) => Kind::Lines,
            _ => return Err(Error::WrongKind),
        };
        let mut sections = [bytes; 6];
        for (found, &id) in sections.iter_mut().zip(&[Mesh, Borders, Cells, Lists, Tree, Features])
        {
            (*found, _) = container.section(id)?;
        }
        let [header, borders, cells, lists, tree, arrays] = sections;
        let widths = field!(header, MapHeader, widths);
        let extent = field!(header, MapHeader, extent);
        let extent = extent.map(|at| at.get());
        let turn = word(header, offset_of!(MapHeader, turn));
        let features = field!(header, MapHeader, features).get();
        let [columns, rows] =
            extent.map(|at| at.wrapping_shr(widths.top_shift.into()).wrapping_add(1));
        if widths.count > MAX_COUNT_BITS
            || !(EIGHTHS as u8..=MAX_CELL_SHIFT).contains(&widths.top_shift)
            || (extent[0] | extent[1] | turn) >= 2 * MAX_STEPS
            || (columns | rows) >> 16 != 0
            || features == u32::MAX
            || u64::from(features / 8) > word(bytes, offset_of!(Header, bytes))
        {
            return Err(Error::Corrupt(Part::Header));
        }
        Ok(Self {
            grid: field!(header, MapHeader, grid),
            extent: extent.map(|at| at as i64),
            turn,
            rim: container.rim(),
            widths,
            kind,
            features,
            columns: columns as u32,
            top_cells: (columns as u32).wrapping_mul(rows as u32),
            container,
            header,
            borders,
            cells,
            lists,
            tree,
            arrays,
        })
    }

    /// The whole first section.
    pub fn header(&self) -> MapHeader {
        self.header.load(0)
    }

    fn ray_tree(&self) -> SplitTree<S> {
        let Widths { position: [x, y], offset, .. } = self.widths;
        let root = word(self.header, offset_of!(MapHeader, root));
        SplitTree { bytes: self.tree, root, coordinate_bits: x.max(y), label_bits: offset }
    }

    #[inline(always)]
    fn probe(&self, point: Point) -> Probe {
        Probe { point, per_step: self.grid[0].per_step.get() }
    }

    /// The point, moved into each 360-degree turn from `first` on. If x is not a longitude, just
    /// the point.
    fn turns(&self, point: Point, first: i64) -> impl Iterator<Item = Point> {
        let turn = self.turn as i64;
        let Point { cell: [x, y], rest } = point.wrapped(self.turn);
        let turns = if turn == 0 { 0..1 } else { first..MAX_TURNS };
        turns.map(move |turns| Point { cell: [x.wrapping_add(turn.wrapping_mul(turns)), y], rest })
    }

    /// Passes `result` on, unless a read from the storage has failed. Every public query ends here.
    #[inline(always)]
    fn check_reads<T>(&self, result: Result<T>) -> Result<T> {
        self.header.check_reads(result)
    }
}

impl<S: Storage> Map<S> {
    /// Opens the blob at the start of `storage`, in constant time. It may lie at any alignment,
    /// and other bytes may follow it.
    ///
    /// Opening checks only the header. Queries on a damaged blob are safe but may be wrong, so
    /// call [`verify_checksums`](Self::verify_checksums) on bytes that you do not trust.
    pub fn open(storage: S) -> Result<Self> {
        storage.check_reads(MapTables::open(storage)).map(Self)
    }

    /// Reads the whole blob and checks every checksum.
    pub fn verify_checksums(&self) -> Result<()> {
        let container = self.0.container;
        self.0.check_reads(container.verify(|ranges| container.checksum(ranges)))
    }

    /// Whether it has polygons or lines.
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    /// Whether x is a longitude, which queries take modulo 360.
    pub fn is_lonlat(&self) -> bool {
        self.0.turn != 0
    }

    /// The number of features.
    pub fn feature_count(&self) -> u64 {
        self.0.features.into()
    }

    /// The size of the blob, and what its bits are spent on.
    pub fn sizes(&self) -> Result<Sizes> {
        let bits = field!(self.0.header, MapHeader, bits).map(|bits| bits.get());
        self.0.check_reads(Ok(sizes::sizes(self.0.container.header().bytes.get(), bits)))
    }

    /// The most work that [`locate`](Self::locate) does among polygons, or [`shoot`](Self::shoot)
    /// among lines. A longitude is tried once for each turn that the map reaches into.
    pub fn worst_case(&self) -> Result<Work> {
        let [comparisons, pieces] = field!(self.0.header, MapHeader, worst).map(|most| most.get());
        self.0.check_reads(Ok(Work { comparisons, pieces }))
    }

    /// The spacing of the grid that x and y are stored on.
    pub fn step(&self) -> f64 {
        self.0.grid[0].step()
    }

    /// The bounding box: the least x and y, and then the greatest.
    pub fn bounds(&self) -> Result<[[f64; 2]; 2]> {
        let [x, y] = &self.0.grid;
        let [across, up] = self.0.extent;
        Ok([[x.value(0), y.value(0)], [x.value(across as u64), y.value(up as u64)]])
    }

    /// The query point at (x, y). A decimal of up to 15 digits is taken exactly, down to a
    /// billionth of a step. NaN is outside.
    #[inline]
    pub fn point(&self, x: f64, y: f64) -> Point {
        Point::from_float(&self.0.grid, x, y)
    }

    /// The query point at (x, y) / 10^`decimals`, using no floating point.
    pub fn point_fixed(&self, x: i64, y: i64, decimals: i8) -> Point {
        Point::from_fixed(&self.0.grid, x, y, decimals)
    }
}

impl<'a> Map<&'a [u8]> {
    /// The coordinate reference system that the source named, if it named one.
    pub fn crs(&self) -> Result<Option<&'a str>> {
        self.text(metadata::TAG_CRS)
    }

    /// The name of the property that the labels came from, if the map has labels.
    pub fn label_name(&self) -> Result<Option<&'a str>> {
        self.text(metadata::TAG_LABEL)
    }

    fn text(&self, tag: u16) -> Result<Option<&'a str>> {
        let (bytes, len) = self.0.container.section(Section::Metadata)?;
        metadata::find(bytes.get(..len as usize).unwrap_or_default(), tag, 0)
    }
}
