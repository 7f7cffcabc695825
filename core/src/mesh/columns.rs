//! Columns: numbers attached to vertices or triangles, read in constant time.
//!
//! ```text
//! a zone's columns   u32 offset * columns, then a block for each
//! block              BlockHeader | line * pieces | values
//! line               offset of the piece's values, in bits | least value - base | width:6
//! ```
//!
//! A zone has a value for each vertex that it stores, copies too, so interpolation never leaves it.

use super::format::{BlockHeader, ColumnEntry, VALUE_WIDTH_BITS, flag, unkey};
use super::handle::{Face, Spot, Vertex};
use super::ids::{Counted, until_error};
use super::locate::{DAMAGED, Location};
use super::zone::Zone;
use super::{Mesh, Tables};
use crate::bits::Bits;
use crate::container::Section;
use crate::grid::{Scale, shift_decimal};
use crate::storage::{Storage, Window};
use crate::{Error, Result};

/// A column of a mesh, from [`Mesh::column`] or [`Mesh::columns`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    scale: Scale,
    number: u16,
    on_faces: bool,
}

#[cfg(feature = "defmt")]
impl defmt::Format for Column {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Column({=u16})", self.number);
    }
}

impl Column {
    /// Whether it has a value for each triangle rather than each vertex.
    pub fn on_faces(&self) -> bool {
        self.on_faces
    }

    /// The spacing of its stored values.
    pub fn step(&self) -> f64 {
        self.scale.step()
    }

    pub(super) fn number(&self) -> usize {
        self.number.into()
    }
}

/// One column of one zone.
struct Block<S> {
    bytes: S,
    header: BlockHeader,
}

impl<S: Window> Block<S> {
    #[inline]
    fn new(zone: &Zone<S>, column: &Column) -> Self {
        let line = zone.header.columns.get().wrapping_add(4 * u32::from(column.number));
        let bytes = zone.bytes.tail(u32::from_le(zone.bytes.load(line)).into());
        Self { bytes, header: bytes.load(0) }
    }

    #[inline]
    fn steps(&self, key: u16) -> u64 {
        let (piece, index) = unkey(key);
        let [offset_bits, base_bits] =
            [self.header.offset_bits, self.header.base_bits].map(u32::from);
        let start = 8 * size_of::<BlockHeader>() as u32
            + piece * (offset_bits + base_bits + VALUE_WIDTH_BITS);
        let mut bits = Bits::new(self.bytes, start);
        let (offset, least) = (bits.take(offset_bits), bits.take_wide(base_bits));
        let width = bits.take(VALUE_WIDTH_BITS);
        bits.at = offset.wrapping_add(index.wrapping_mul(width));
        self.header.base.get().wrapping_add(least).wrapping_add(bits.take_wide(width))
    }
}

impl<S: Window> Tables<S> {
    /// Every column, the source ids included, with its record.
    fn all_columns(&self) -> Result<impl Iterator<Item = (Column, ColumnEntry)> + use<S>> {
        const ENTRY_BYTES: u32 = size_of::<ColumnEntry>() as u32;
        let (bytes, len) = self.container.section(Section::Columns)?;
        let count = (len.min(1 << 20) as u32 / ENTRY_BYTES) as u16;
        Ok((0..count).map(move |number| {
            let entry: ColumnEntry = bytes.load(u32::from(number) * ENTRY_BYTES);
            (Column { scale: entry.scale, number, on_faces: entry.on_faces != 0 }, entry)
        }))
    }

    /// The column of source ids, which alone has no name.
    pub fn source_column(&self) -> Result<Option<Column>> {
        Ok(self
            .all_columns()?
            .last()
            .filter(|_| self.has(flag::SOURCE_IDS))
            .map(|(column, _)| column))
    }

    /// What a column's integers mean.
    pub fn scale(&self, column: &Column) -> Scale {
        column.scale
    }

    fn stored(&self, spot: Spot, counted: Counted, column: &Column) -> Result<u64> {
        if column.on_faces != (counted == Counted::Faces) {
            return Err(Error::OutOfRange);
        }
        Ok(Block::new(&self.zone_of(spot, counted)?, column).steps(spot.key()))
    }

    /// A vertex's value, in steps.
    pub fn vertex_steps(&self, vertex: Vertex, column: &Column) -> Result<u64> {
        self.settle(self.stored(vertex.0, Counted::Vertices, column))
    }

    /// A triangle's value, in steps.
    pub fn face_steps(&self, face: Face, column: &Column) -> Result<u64> {
        self.settle(self.stored(face.0, Counted::Faces, column))
    }

    /// The least of the values at a location's corners, and how far each is above it, in steps.
    #[inline]
    fn rises(&self, location: &Location, column: &Column) -> Result<(u64, [u64; 3])> {
        let spot = location.face.0;
        let read = self.zone(spot.zone()).map(|zone| {
            let block = Block::new(&zone, column);
            let mut steps = [0; 3];
            for (value, key) in steps.iter_mut().zip(location.keys) {
                *value = block.steps(if column.on_faces { spot.key() } else { key });
            }
            steps
        });
        let [a, b, c] = self.settle(read)?;
        let least = a.min(b).min(c);
        Ok((least, [a.wrapping_sub(least), b.wrapping_sub(least), c.wrapping_sub(least)]))
    }

    /// A column's value at a location, and how far apart its values at the corners are.
    #[inline]
    pub fn interpolate(&self, location: &Location, column: &Column) -> Result<(f64, f64)> {
        let ((least, rises), scale) = (self.rises(location, column)?, &column.scale);
        let rise: f64 =
            rises.iter().zip(location.weights()).map(|(&rise, weight)| rise as f64 * weight).sum();
        let (steps, fraction) = (least.wrapping_add(rise as u64), rise - rise as u64 as f64);
        let between =
            || scale.real(scale.units(steps) as f64 + fraction * f64::from(scale.per_step.get()));
        let value = if fraction == 0.0 { scale.value(steps) } else { between() };
        Ok((value, rises[0].max(rises[1]).max(rises[2]) as f64 * scale.step()))
    }
}

/// The mean of `values` under weights that sum to `total`, which is below 2^40, as a quotient and
/// a remainder. It is a long division in 22-bit digits, so 64 bits suffice.
fn weighted_mean(values: [u64; 3], weights: [u64; 3], total: u64) -> Option<(u64, u64)> {
    let (mut quotient, mut rest) = (0u64, 0u64);
    for shift in [44, 22, 0] {
        if (values[0] | values[1] | values[2]) >> shift != 0 {
            let terms = values
                .iter()
                .zip(weights)
                .map(|(value, weight)| (value >> shift & 0x3f_ffff).wrapping_mul(weight));
            let sum = terms.fold(rest << 22, u64::wrapping_add);
            let digit = sum.checked_div(total)?;
            (quotient, rest) =
                ((quotient << 22).wrapping_add(digit), sum.wrapping_sub(digit.wrapping_mul(total)));
        }
    }
    Some((quotient, rest))
}

impl<S: Storage> Mesh<S> {
    /// The columns: those on vertices, then those on triangles.
    pub fn columns(&self) -> impl Iterator<Item = Result<Column>> + use<S> {
        let tables = self.0;
        let mut all = tables.settle(tables.all_columns());
        until_error(move || {
            let next =
                all.as_mut().map_err(|error| *error)?.find(|(_, entry)| entry.name_bytes != 0);
            tables.settle(Ok(next.map(|(column, _)| column)))
        })
    }

    /// The column called `name`. A file's height or depth is `z`.
    pub fn column(&self, name: &str) -> Result<Option<Column>> {
        let found = self.0.container.section(Section::Metadata).and_then(|(text, _)| {
            let named = |entry: &ColumnEntry| {
                let stored = (0..entry.name_bytes.get())
                    .map(|at| text.load(entry.name.get().wrapping_add(at.into())));
                !name.is_empty() && name.bytes().eq(stored.map(u8::from_le))
            };
            Ok(self.0.all_columns()?.find(|(_, entry)| named(entry)).map(|(column, _)| column))
        });
        self.0.settle(found)
    }

    /// A vertex's value in a vertex column.
    pub fn vertex_value(&self, vertex: Vertex, column: &Column) -> Result<f64> {
        Ok(column.scale.value(self.0.vertex_steps(vertex, column)?))
    }

    /// A triangle's value in a face column.
    pub fn face_value(&self, face: Face, column: &Column) -> Result<f64> {
        Ok(column.scale.value(self.0.face_steps(face, column)?))
    }

    /// The id that a triangle's face had in the source, if the blob kept those.
    pub fn source_face(&self, face: Face) -> Result<Option<u64>> {
        let Some(column) = self.0.settle(self.0.source_column())? else { return Ok(None) };
        Ok(Some(column.scale.units(self.0.face_steps(face, &column)?) as u64))
    }

    /// A column's value at a location: linear between the corners for a vertex column, and the
    /// triangle's own for a face column. At a vertex it is exactly the vertex's value.
    pub fn interpolate(&self, location: &Location, column: &Column) -> Result<f64> {
        Ok(self.0.interpolate(location, column)?.0)
    }

    /// As [`interpolate`](Self::interpolate), times 10^`decimals` and rounded, using no floating
    /// point.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if the result does not fit.
    pub fn interpolate_fixed(
        &self,
        location: &Location,
        column: &Column,
        decimals: i8,
    ) -> Result<i64> {
        let (least, mut rises) = self.0.rises(location, column)?;
        let digits = i32::from(column.scale.exponent.get()) + i32::from(decimals);
        let finer = |units: i64| shift_decimal(units, digits.max(0)).ok_or(Error::OutOfRange);
        let per_step = finer(column.scale.per_step.get().into())? as u64;
        for rise in &mut rises {
            *rise = rise.checked_mul(per_step).ok_or(Error::OutOfRange)?;
        }
        let total = location.total();
        let (rise, rest) = weighted_mean(rises, location.parts, total).ok_or(DAMAGED)?;
        let floor = finer(column.scale.units(least))?.checked_add_unsigned(rise);
        // Digits are dropped from a value cut towards zero, which cannot round twice.
        let up = |floor: i64| {
            if digits < 0 { floor < 0 && rest > 0 } else { rest > total.wrapping_sub(1) / 2 }
        };
        let rounded = floor
            .and_then(|floor| shift_decimal(floor.checked_add(up(floor).into())?, digits.min(0)));
        rounded.ok_or(Error::OutOfRange)
    }
}
