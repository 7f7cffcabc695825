//! The implicit layout: an array of points, or of segments, whose order is its whole index.
//!
//! ```
//! use tinpack_core::Kind;
//! use tinpack_core::implicit::{Implicit, Workspace};
//!
//! # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/slope.tin"))[..];
//! // A plane whose height is 2 x + y.
//! let (mesh, workspace) = (Implicit::open(blob)?, &mut Workspace::new());
//! let triangle = mesh.locate(mesh.point(1.5, 2.25), workspace)?.expect("inside");
//! let z = mesh.column("z")?.expect("it has heights");
//! assert_eq!(mesh.interpolate_fixed(&triangle, &z, 2)?, 525);
//!
//! // The points alone answer too, in their own units.
//! let number = |bytes: &[u8]| i32::from_le_bytes(bytes.try_into().unwrap());
//! let record = |bytes: &[u8]| [0, 4, 8].map(|at| number(&bytes[at..at + 4]));
//! let points: Vec<[i32; 3]> = blob[64..].chunks(12).map(record).collect();
//! let bare = Implicit::from_points(Kind::HeightField, &points)?;
//! assert_eq!(bare.locate(bare.point(1.5, 2.25), workspace)?.map(|it| it.vertices()), Some(triangle.vertices()));
//! # Ok::<(), tinpack_core::Error>(())
//! ```
//!
//! A query goes down a search tree whose bits are stored in which way round each pair of records
//! lies. It ends at one leaf of a few hundred records. It sorts those, and reads how they are
//! joined from the order they were in.

mod borders;
mod code;
mod fans;
mod header;
mod leaf;
mod locate;
mod naming;
mod records;
mod regions;
mod rim;
mod shoot;
mod sort;
mod symbols;
mod tree;

use zerocopy::{Immutable, IntoBytes};

pub use self::header::Column;
use self::header::{DESCRIBED, HEADER_BYTES, Header, WIDE, WIDE_COLUMNS, column_scale};
pub use self::leaf::Workspace;
pub use self::locate::Triangle;
pub use self::records::Fields;
use self::records::Records;
pub use self::shoot::Hit;
use self::tree::Tree;
use crate::geometry::grid::Scale;
use crate::geometry::predicates::{Probe, Xy};
use crate::wire::container::{Container, LAYOUT_IMPLICIT, MAGIC, VERSION};
use crate::wire::storage::{Storage, Window, field};
use crate::{Error, Kind, Part, Point, Result, VertexId};

/// The most records in an array.
const MAX_RECORDS: u32 = (1 << 30) - 1;

/// An array of records in the order that the builder gave them.
#[derive(Clone, Copy)]
pub struct Implicit<S> {
    tree: Tree<S>,
    kind: Kind,
    grid: [Scale; 2],
    /// If x is a longitude: the steps in 360 degrees, and how many turns the records reach into.
    turn: (u64, u8),
    /// How far outside every face a point is still inside, in units.
    rim: u32,
    /// The part of the description that is in the header, if there is a header.
    description: Option<[u8; DESCRIBED]>,
    /// The storage from its start.
    has_missing: bool,
    file: S,
}

/// `i32` or `i64`.
pub trait Integer: IntoBytes + Immutable + sealed::Sealed {}

impl Integer for i32 {}
impl Integer for i64 {}

mod sealed {
    pub trait Sealed {}

    impl Sealed for i32 {}
    impl Sealed for i64 {}
}

impl<'a> Implicit<&'a [u8]> {
    /// The records alone, as numbers: x, y and any columns, or for [`Kind::Lines`] x and y of both
    /// ends. Queries are then in the units of those numbers, to a millionth.
    pub fn from_points<T: Integer, const N: usize>(
        kind: Kind,
        points: &'a [[T; N]],
    ) -> Result<Self> {
        let columns = N.checked_sub(if kind == Kind::Lines { 4 } else { 2 });
        let columns = columns.and_then(|count| count.try_into().ok()).ok_or(Error::OutOfRange)?;
        let wide = size_of::<T>() == 8;
        let count = points.len() as u64;
        let fields = Fields { wide, columns, wide_columns: wide };
        Self::new(kind, points.as_bytes(), count, fields, cfg!(target_endian = "big"))
    }
}

impl<S: Storage> Implicit<S> {
    /// Opens a file, in constant time. The storage may go on past its end.
    pub fn open(file: S) -> Result<Self> {
        file.check_reads(Self::from_header(file))
    }

    /// As [`from_points`](Implicit::from_points), for `count` records as they are in a file.
    pub fn from_records(kind: Kind, records: S, count: u64, fields: Fields) -> Result<Self> {
        records.check_reads(Self::new(kind, records, count, fields, false))
    }

    fn from_header(file: S) -> Result<Self> {
        if field!(file, Header, magic) != MAGIC {
            return Err(Error::NotABlob);
        }
        let header: Header = file.try_load(0).ok_or(Error::Truncated)?;
        let kinds = [Kind::HeightField, Kind::Polygons, Kind::Lines];
        let kind = kinds.into_iter().find(|&kind| kind as u8 == header.kind);
        if header.version == VERSION && header.layout != LAYOUT_IMPLICIT {
            return Err(Error::WrongKind);
        }
        let known = header.version == VERSION;
        let kind = kind.filter(|_| known).ok_or(Error::Unsupported)?;
        let wide = header.flags & WIDE != 0;
        let wide_columns = header.flags & WIDE_COLUMNS != 0;
        let fields = Fields { wide, columns: header.columns, wide_columns };
        let x = header.scale;
        if header.records > MAX_RECORDS || !(1..1 << 31).contains(&x.per_step.get()) {
            return Err(Error::Corrupt(Part::Header));
        }
        let count = header.records.get().into();
        let turn = match header.turns {
            0 => 0,
            _ => x.split_fixed(360, 0).0.wrapping_add(x.origin.get()) as u64,
        };
        Ok(Self {
            grid: [x, Scale { origin: header.origin_y, ..x }],
            turn: (turn, header.turns),
            rim: header.rim(),
            description: Some(header.description),
            has_missing: header.flags & header::MISSING != 0,
            file,
            ..Self::new(kind, file.tail(HEADER_BYTES), count, fields, false)?
        })
    }

    fn new(kind: Kind, bytes: S, count: u64, fields: Fields, native: bool) -> Result<Self> {
        let segments = kind == Kind::Lines;
        let stride = fields.bytes(segments);
        if kind == Kind::Surface {
            return Err(Error::NotAHeightField);
        } else if count > MAX_RECORDS.into() {
            return Err(Error::OutOfRange);
        } else if bytes.size() < count.wrapping_mul(stride.into()) {
            return Err(Error::Truncated);
        }
        let records = Records { bytes, count: count as u32, fields, segments, native, stride };
        let tree = Tree::open(records, (kind == Kind::Polygons).into())?;
        let grid = [column_scale(1_000_000, -6); 2];
        Ok(Self {
            tree,
            kind,
            grid,
            turn: (0, 0),
            rim: 0,
            description: None,
            has_missing: false,
            file: bytes,
        })
    }

    /// What the records make: a triangulation, polygons or lines.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The number of records.
    pub fn record_count(&self) -> u64 {
        self.tree.records.count.into()
    }

    /// How the records are stored.
    pub fn fields(&self) -> Fields {
        self.tree.records.fields
    }

    /// The query point at (x, y).
    pub fn point(&self, x: f64, y: f64) -> Point {
        Point::from_float(&self.grid, x, y)
    }

    /// The query point at (x, y) / 10^`decimals`, using no floating point.
    pub fn point_fixed(&self, x: i64, y: i64, decimals: i8) -> Point {
        Point::from_fixed(&self.grid, x, y, decimals)
    }

    /// The x and y of the record at an index of the array.
    pub fn position(&self, vertex: VertexId) -> Result<[f64; 2]> {
        let index = self.index(vertex.0)?;
        self.check_reads(Ok(self.real(self.tree.records.xy(index))))
    }

    /// Checks every byte of a file against its checksum.
    ///
    /// # Errors
    /// [`Error::WrongKind`] for a bare array, which has none.
    pub fn verify_checksums(&self) -> Result<()> {
        self.description.ok_or(Error::WrongKind)?;
        let sum = Container { bytes: self.file }.checksum(&raw::covered(self));
        let right = field!(self.file, Header, checksum) == sum;
        self.check_reads(if right { Ok(()) } else { Err(Error::Corrupt(Part::Geometry)) })
    }

    fn index(&self, id: u64) -> Result<u32> {
        if id < self.record_count() { Ok(id as u32) } else { Err(Error::OutOfRange) }
    }

    fn real(&self, [x, y]: Xy) -> [f64; 2] {
        [self.grid[0].value(x as u64), self.grid[1].value(y as u64)]
    }

    fn check_reads<T>(&self, result: Result<T>) -> Result<T> {
        self.file.check_reads(result)
    }

    fn expect(&self, kind: Kind) -> Result<()> {
        if self.kind == kind { Ok(()) } else { Err(Error::WrongKind) }
    }

    /// The point, or for a longitude the same point in each turn.
    fn probes(&self, point: Point) -> impl Iterator<Item = Probe> {
        let (turn, turns) = self.turn;
        let per_step = self.grid[0].per_step.get();
        let mut point = point.wrapped(turn);
        (0..turns.max(1)).map(move |_| {
            let probe = Probe { point, per_step };
            point.cell[0] = point.cell[0].wrapping_add_unsigned(turn);
            probe
        })
    }
}

/// Whether a closed box meets the point's cell of the grid along an axis.
fn spans([min, max]: &[Xy; 2], probe: &Probe, axis: usize) -> bool {
    (min[axis & 1]..=max[axis & 1]).contains(&probe.point.cell[axis & 1])
}

/// The format and the decoder's parts, which the `tinpack` crate writes and checks arrays through.
/// They are no part of the public API and change with any release.
#[doc(hidden)]
pub mod raw {
    pub use super::borders::*;
    pub use super::code::*;
    pub use super::fans::*;
    pub use super::header::*;
    pub use super::leaf::*;
    pub use super::locate::homes;
    pub use super::naming::*;
    pub use super::records::*;
    pub use super::regions::{is_ring, ring_edges};
    pub use super::sort::MAX_LEAF;
    pub use super::symbols::*;
    pub use super::tree::*;
    use super::{Implicit, Scale, Window};

    /// The most records in an array.
    pub const MAX_RECORDS: u32 = super::MAX_RECORDS;

    /// An array's tree.
    pub fn tree<S>(array: &Implicit<S>) -> &Tree<S> {
        &array.tree
    }

    /// A record's value in a column, in steps, or [`NO_VALUE`](crate::raw::NO_VALUE).
    pub fn stored<S: Window>(array: &Implicit<S>, index: u32, column: u8) -> u64 {
        let records = &array.tree.records;
        let value = records.value(index, column);
        let marked = array.has_missing && !records.fields.wide_columns && value == i32::MIN.into();
        // A wide column's least number is that already.
        if marked { crate::raw::NO_VALUE } else { value as u64 }
    }

    /// Whether some column lacks values.
    pub fn has_missing<S>(array: &Implicit<S>) -> bool {
        array.has_missing
    }

    /// Its scales of x and y, and the steps in 360 degrees if x is a longitude.
    pub fn grid<S>(array: &Implicit<S>) -> ([Scale; 2], u64) {
        (array.grid, array.turn.0)
    }

    /// The ranges of its file that the checksum covers, each an offset and a length.
    pub fn covered<S: Window>(array: &Implicit<S>) -> [(u64, u64); 2] {
        const SUM: u64 = core::mem::offset_of!(Header, checksum) as u64;
        let body = u64::from(array.tree.records.count) * u64::from(array.tree.records.stride);
        [(0, SUM), (SUM + 4, body.wrapping_add(HEADER_BYTES - SUM - 4))]
    }
}
