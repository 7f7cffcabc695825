//! Coordinates and columns by dense id, for the layouts that keep them apart from connectivity.
//!
//! ```text
//! Vertices   AttributesHeader | (x y z) * vertices | each other column's values
//! Columns    AttributeEntry * columns, with the source ids last if they are kept
//! ```
//!
//! Every value of a column has the same width, so reading one takes one load.

use core::mem::offset_of;

use zerocopy::little_endian::{U16, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::geometry::grid::{Scale, coding, marked};
use crate::mesh::format::ColumnEntry;
use crate::wire::bits::mask_wide;
use crate::wire::container::{Container, Section, feature};
use crate::wire::metadata;
use crate::wire::storage::{Storage, Window, field, prefetch, word};
use crate::{Error, FaceId, Part, Result, VertexId};

/// The most corners of a face.
pub const MAX_CORNERS: u32 = 4096;

/// The start of the Vertices section.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct AttributesHeader {
    /// The number of vertices.
    pub vertices: U64,
    /// The number of faces.
    pub faces: U64,
    /// The scales of x, y and z.
    pub scales: [Scale; 3],
    /// The greatest x and y, in steps.
    pub extent: [U64; 2],
    /// The bits of x, y and z.
    pub widths: [u8; 3],
    /// 1 if the last column holds the faces' source ids, and otherwise 0.
    pub source_ids: u8,
    /// The most corners that a face has.
    pub most_corners: U16,
}

/// A column's record in the Columns section.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct AttributeEntry {
    /// Its scale and its name.
    pub column: ColumnEntry,
    /// Where its first value starts, in bits after the header of the Vertices section.
    pub first_bit: U64,
    /// The bits from one value to the next.
    pub stride: u8,
    /// The bits of a value.
    pub width: u8,
}

const ENTRY_BYTES: u64 = size_of::<AttributeEntry>() as u64;

/// A column of [`Attributes`].
#[derive(Clone, Copy, Debug)]
pub struct Attribute(AttributeEntry);

impl Attribute {
    /// Whether it has a value for each face rather than each vertex.
    pub fn on_faces(&self) -> bool {
        self.0.column.on_faces != 0
    }

    /// Whether some vertex or face lacks a value.
    pub fn has_missing(&self) -> bool {
        self.0.column.coding & coding::MISSING != 0
    }

    /// The spacing of its stored values.
    pub fn step(&self) -> f64 {
        self.0.column.scale.step()
    }

    /// Whether this is the column that `entry` describes.
    #[doc(hidden)]
    pub fn is(&self, entry: &AttributeEntry) -> bool {
        self.0.as_bytes() == entry.as_bytes()
    }
}

/// The coordinates and columns of a blob in the optimal layout or a Schnyder layout.
#[derive(Clone, Copy)]
pub struct Attributes<S> {
    container: Container<S>,
    header: S,
    values: S,
    axes: [Axis; 3],
    /// The bits of a vertex's x, y and z together.
    stride: u64,
    vertices: u64,
    /// Ids below this take the quick path, one exact division a coordinate. It is the number of
    /// vertices if every axis allows that, and otherwise 0.
    plain: u64,
}

/// What reading one coordinate takes.
#[derive(Clone, Copy)]
struct Axis {
    /// Where it starts among the bits of a vertex.
    shift: u64,
    mask: u64,
    scale: Scale,
    /// The scale's power, whose own accessor is not inlined.
    power: f64,
}

impl Axis {
    /// Whether a step is a power of ten that is at most 1, and every count of steps is exact as an
    /// `f64`.
    fn is_plain(&self) -> bool {
        let Scale { origin, per_step, exponent, .. } = self.scale;
        per_step.get() == 1
            && exponent.get() <= 0
            && (origin.get().unsigned_abs() | self.mask) >> 52 == 0
    }
}

/// The header of `attributes` and its columns' records, for the builder.
pub fn parts<S: Window>(
    attributes: &Attributes<S>,
) -> Result<(AttributesHeader, impl Iterator<Item = AttributeEntry> + use<S>)> {
    Ok((attributes.header.load(0), attributes.entries()?))
}

impl<S: Window> Attributes<S> {
    /// Finds them in a blob. The caller bounds the counts by the size of its connectivity.
    pub(crate) fn open(container: Container<S>) -> Result<Self> {
        let (header, len) = container.section(Section::Vertices)?;
        if len < size_of::<AttributesHeader>() as u64 {
            return Err(Error::Corrupt(Part::Geometry));
        }
        let [x, y, z] = field!(header, AttributesHeader, widths);
        let [across, up, high] = field!(header, AttributesHeader, scales);
        let (x, y, z) = (u32::from(x), u32::from(y), u32::from(z));
        let axis = |shift: u32, width, scale: Scale| Axis {
            shift: shift.into(),
            mask: mask_wide(width),
            scale,
            power: scale.power.get(),
        };
        let axes = [axis(0, x, across), axis(x, y, up), axis(x + y, z, high)];
        let vertices = word(header, offset_of!(AttributesHeader, vertices));
        Ok(Self {
            container,
            header,
            values: header.tail(size_of::<AttributesHeader>() as u64),
            axes,
            stride: (x + y + z).into(),
            vertices,
            plain: if axes.iter().all(Axis::is_plain) && !container.needs(feature::MISSING) {
                vertices
            } else {
                0
            },
        })
    }

    /// Starts fetching a vertex's coordinates, on a host that can.
    #[inline(always)]
    pub(crate) fn prefetch(&self, vertex: u32) {
        prefetch(self.values, (u64::from(vertex).wrapping_mul(self.stride) >> 3) as isize, 64);
    }

    /// The numbers of vertices and faces.
    pub(crate) fn counts(&self) -> [u64; 2] {
        [self.vertices, word(self.header, offset_of!(AttributesHeader, faces))]
    }

    #[inline(always)]
    fn field(&self, bit: u64, mask: u64) -> u64 {
        u64::from_le(self.values.load((bit >> 3) as u32)) >> (bit & 7) & mask
    }

    fn entries(&self) -> Result<impl DoubleEndedIterator<Item = AttributeEntry> + use<S>> {
        let (bytes, len) = self.container.section(Section::Columns)?;
        let count = (len / ENTRY_BYTES) as u16;
        Ok((0..count).map(move |number| bytes.tail(u64::from(number) * ENTRY_BYTES).load(0)))
    }

    fn steps(&self, entry: &AttributeEntry, id: u64, on_faces: bool) -> Result<u64> {
        let [vertices, faces] = self.counts();
        let count = if on_faces { faces } else { vertices };
        let bit = id.wrapping_mul(entry.stride.into()).wrapping_add(entry.first_bit.get());
        let belongs = id < count && on_faces == (entry.column.on_faces != 0);
        self.values.check_reads(
            belongs
                .then(|| {
                    marked(self.field(bit, mask_wide(entry.width.into())), entry.column.coding)
                })
                .ok_or(Error::OutOfRange),
        )
    }

    /// A vertex's x, y and z, in steps.
    #[doc(hidden)]
    #[inline(always)]
    pub fn grid_point(&self, id: u64) -> [u64; 3] {
        let [x, y, z] = &self.axes;
        let row = id.wrapping_mul(self.stride);
        let read = |axis: &Axis| self.field(row.wrapping_add(axis.shift), axis.mask);
        [self.field(row, x.mask), read(y), read(z)]
    }

    /// A vertex's or a face's value in a column, in steps.
    #[doc(hidden)]
    pub fn stored(&self, entry: &AttributeEntry, id: u64) -> Result<u64> {
        self.steps(entry, id, entry.column.on_faces != 0)
    }
}

impl<S: Storage> Attributes<S> {
    /// A vertex's x, y and z. Without a column `z`, that is 0. If it is missing, it is NaN.
    #[inline(always)]
    pub fn point(&self, vertex: VertexId) -> Result<[f64; 3]> {
        if vertex.0 >= self.plain {
            return self.any_point(vertex);
        }
        let [x, y, z] = self.grid_point(vertex.0);
        let [across, up, high] = &self.axes;
        let value = |Axis { scale, power, .. }: &Axis, steps| {
            scale.origin.get().wrapping_add_unsigned(steps) as f64 / power
        };
        self.values.check_reads(Ok([value(across, x), value(up, y), value(high, z)]))
    }

    #[inline(never)]
    fn any_point(&self, vertex: VertexId) -> Result<[f64; 3]> {
        let [x, y, z] = self.grid_point(vertex.0);
        let [across, up, high] = &self.axes;
        let heights =
            if z == 0 && self.container.needs(feature::MISSING) { self.column("z")? } else { None };
        let z = marked(z, heights.map_or(0, |heights| heights.0.column.coding));
        let point = [across.scale.value(x), up.scale.value(y), high.scale.value(z)];
        self.values
            .check_reads((vertex.0 < self.vertices).then_some(point).ok_or(Error::OutOfRange))
    }

    /// The column called `name`. A file's height or depth is `z`.
    pub fn column(&self, name: &str) -> Result<Option<Attribute>> {
        let find = || {
            let (text, _) = self.container.section(Section::Metadata)?;
            let named = |entry: &AttributeEntry| {
                let stored = text.tail(entry.column.name.get().into());
                usize::from(entry.column.name_bytes.get()) == name.len()
                    && name.bytes().zip(0..u32::MAX).all(|(byte, at)| byte == stored.load::<u8>(at))
            };
            Ok(self.entries()?.find(named).filter(|_| !name.is_empty()).map(Attribute))
        };
        self.values.check_reads(find())
    }

    /// A vertex's value in a vertex column, or NaN if it lacks one.
    pub fn vertex_value(&self, vertex: VertexId, column: &Attribute) -> Result<f64> {
        Ok(column.0.column.scale.value(self.steps(&column.0, vertex.0, false)?))
    }

    /// A face's value in a face column, or NaN if it lacks one.
    pub fn face_value(&self, face: FaceId, column: &Attribute) -> Result<f64> {
        Ok(column.0.column.scale.value(self.steps(&column.0, face.0, true)?))
    }

    /// The id that a face had in the source, if the blob kept those.
    pub fn source_face(&self, face: FaceId) -> Result<Option<u64>> {
        let kept = field!(self.header, AttributesHeader, source_ids) != 0u8;
        let last =
            self.values.check_reads(self.entries().map(|mut entries| entries.next_back()))?;
        last.filter(|_| kept).map(|entry| self.steps(&entry, face.0, true)).transpose()
    }
}

impl<'a> Attributes<&'a [u8]> {
    fn text(&self, tag: u16, nth: usize) -> Result<Option<&'a str>> {
        let (bytes, len) = self.container.section(Section::Metadata)?;
        metadata::find(bytes.get(..len as usize).unwrap_or_default(), tag, nth)
    }

    /// The coordinate reference system that the source named, if it named one.
    pub fn crs(&self) -> Result<Option<&'a str>> {
        self.text(metadata::TAG_CRS, 0)
    }

    /// The name of the `nth` column, or `None` after the last. Those on vertices come first.
    pub fn column_name(&self, nth: usize) -> Result<Option<&'a str>> {
        self.text(metadata::TAG_COLUMN, nth)
    }
}
