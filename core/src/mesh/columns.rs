//! Columns: numbers attached to vertices or triangles, read in constant time.
//!
//! ```text
//! a zone's columns   u32 offset * columns, then a block for each
//! block              BlockHeader | line * pieces | values
//! line               width:6 | offset of the piece's values, in bits | least value - base
//! ```
//!
//! A zone has a value for each vertex that it stores, copies too, so interpolation never leaves it.

use core::mem::offset_of;

use super::decode::location::Location;
use super::decoders::{MISSING, linked};
use super::format::handle::{Face, Spot, Vertex};
use super::format::zone::Zone;
use super::format::{BlockHeader, ColumnEntry, DAMAGED, VALUE_WIDTH_BITS, ZoneHeader, flag, unkey};
use super::ids::{Counted, until_error};
use super::{Mesh, Tables};
use crate::geometry::arithmetic::divide;
use crate::geometry::grid::{Scale, checked_product, coding, marked, shift_decimal};
use crate::geometry::predicates::WEIGHT_BITS;
use crate::wire::bits::{Bits, mask};
use crate::wire::container::Section;
use crate::wire::storage::{Storage, Window, field, word};
use crate::{Error, Result};

/// A column of a mesh, from [`Mesh::column`] or [`Mesh::columns`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(4))]
pub struct Column {
    scale: Scale,
    number: u16,
    on_faces: bool,
    coding: u8,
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

    /// Whether some vertex or triangle lacks a value.
    pub fn has_missing(&self) -> bool {
        self.coding & coding::MISSING != 0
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
struct ColumnBlock<S> {
    bytes: S,
    base: u64,
    offset_bits: u8,
    base_bits: u8,
}

/// A piece's line in a block.
#[derive(Default)]
struct Line {
    least: u64,
    offset: u32,
    width: u32,
}

impl<S: Window> ColumnBlock<S> {
    #[inline(always)]
    fn new(zone: S, column: &Column) -> Self {
        let line =
            field!(zone, ZoneHeader, columns).get().wrapping_add(4 * u32::from(column.number));
        let bytes = zone.tail(u32::from_le(zone.load(line)).into());
        let [offset_bits, base_bits] = bytes.load(offset_of!(BlockHeader, offset_bits) as u32);
        Self { bytes, base: word(bytes, offset_of!(BlockHeader, base)), offset_bits, base_bits }
    }

    #[inline(always)]
    fn line(&self, piece: u32) -> Line {
        let (offset_bits, base_bits) = (u32::from(self.offset_bits), u32::from(self.base_bits));
        let start = 8 * size_of::<BlockHeader>() as u32
            + piece * (offset_bits + base_bits + VALUE_WIDTH_BITS);
        let mut bits = Bits::new(self.bytes, start);
        let both = bits.take_wide(VALUE_WIDTH_BITS + offset_bits) as u32;
        let (width, offset) = (both & mask(VALUE_WIDTH_BITS), both >> VALUE_WIDTH_BITS);
        Line { least: bits.take_wide(base_bits), offset, width }
    }

    /// Reads the values at `keys`, in steps.
    #[inline(always)]
    fn read<const N: usize>(&self, keys: &[u16; N], values: &mut [u64; N]) {
        let mut held = u32::MAX;
        let mut line = Line::default();
        for (value, &key) in values.iter_mut().zip(keys) {
            let (piece, index) = unkey(key);
            if core::mem::replace(&mut held, piece) != piece {
                line = self.line(piece);
            }
            let mut bits =
                Bits::new(self.bytes, line.offset.wrapping_add(index.wrapping_mul(line.width)));
            *value = self.base.wrapping_add(line.least).wrapping_add(bits.take_wide(line.width));
        }
    }
}

/// The Columns section.
#[derive(Clone, Copy)]
struct Entries<S> {
    bytes: S,
    count: u16,
}

impl<S: Window> Entries<S> {
    #[inline(always)]
    fn entry(&self, number: u16) -> S {
        self.bytes.tail(u64::from(number) * size_of::<ColumnEntry>() as u64)
    }

    fn is_named(&self, number: u16) -> bool {
        field!(self.entry(number), ColumnEntry, name_bytes) != 0
    }

    #[inline(always)]
    fn column(&self, number: u16) -> Column {
        let entry = self.entry(number);
        Column {
            scale: field!(entry, ColumnEntry, scale),
            number,
            on_faces: field!(entry, ColumnEntry, on_faces) != 0,
            coding: field!(entry, ColumnEntry, coding),
        }
    }
}

impl<S: Window> Tables<S> {
    #[inline(always)]
    fn column_entries(&self) -> Result<Entries<S>> {
        let (bytes, len) = self.container.section(Section::Columns)?;
        Ok(Entries { bytes, count: (len / size_of::<ColumnEntry>() as u64) as u16 })
    }

    /// The column of the vertices' source ids, which has no name and follows those that have.
    pub fn source_vertex_column(&self) -> Result<Option<Column>> {
        let entries = self.column_entries()?;
        let last = entries.count.checked_sub(1 + u16::from(self.has(flag::SOURCE_IDS)));
        Ok(last.filter(|&last| !entries.is_named(last)).map(|last| entries.column(last)))
    }

    /// The column of the triangles' source ids, which has no name and comes last.
    pub fn source_column(&self) -> Result<Option<Column>> {
        let entries = self.column_entries()?;
        Ok(entries
            .count
            .checked_sub(1)
            .filter(|_| self.has(flag::SOURCE_IDS))
            .map(|last| entries.column(last)))
    }

    /// What a column's integers mean.
    pub fn scale(&self, column: &Column) -> Scale {
        column.scale
    }

    fn stored(&self, spot: Spot, counted: Counted, column: &Column) -> Result<u64> {
        if column.on_faces != (counted == Counted::Faces) {
            return Err(Error::OutOfRange);
        }
        let mut steps = [0];
        ColumnBlock::new(self.zone_of(spot, counted)?.bytes, column)
            .read(&[spot.key()], &mut steps);
        Ok(marked(steps[0], column.coding))
    }

    /// A vertex's value in steps, or [`NO_VALUE`](crate::raw::NO_VALUE).
    pub fn vertex_steps(&self, vertex: Vertex, column: &Column) -> Result<u64> {
        self.check_reads(self.stored(vertex.0, Counted::Vertices, column))
    }

    /// A triangle's value in steps, or [`NO_VALUE`](crate::raw::NO_VALUE).
    pub fn face_steps(&self, face: Face, column: &Column) -> Result<u64> {
        self.check_reads(self.stored(face.0, Counted::Faces, column))
    }

    /// Decodes all of a zone's values into `steps`, piece after piece, copies included.
    pub fn zone_steps(&self, zone: &Zone<S>, column: &Column, steps: &mut [u64]) -> Result<()> {
        let block = ColumnBlock::new(zone.bytes, column);
        let counted = if column.on_faces { Counted::Faces } else { Counted::Vertices };
        let before = |piece: u32| counted.in_zone(zone.entry(piece)) as usize;
        for piece in 0..zone.pieces() {
            let line = block.line(piece);
            let least = block.base.wrapping_add(line.least);
            let mut bits = Bits::new(block.bytes, line.offset);
            for value in steps.get_mut(before(piece)..before(piece + 1)).ok_or(DAMAGED)? {
                *value = least.wrapping_add(bits.take_wide(line.width));
            }
        }
        Ok(())
    }

    /// The values at a location's corners, in steps. 0 is a missing value if the column
    /// [has any](Column::has_missing).
    #[inline(always)]
    pub fn corner_steps(&self, location: &Location, column: &Column) -> Result<[u64; 3]> {
        let mut steps = [0; 3];
        self.read_corners(location.face.0, &location.keys, column, &mut steps).map(|()| steps)
    }

    /// As [`corner_steps`](Self::corner_steps), in place: a microcontroller copies a large `Result`
    /// byte by byte.
    #[inline(always)]
    pub(super) fn read_corners(
        &self,
        face: Spot,
        keys: &[u16; 3],
        column: &Column,
        steps: &mut [u64; 3],
    ) -> Result<()> {
        let keys = if column.on_faces { &[face.key(); 3] } else { keys };
        let zone = self.check_reads(self.zone_bytes(face.zone()))?;
        ColumnBlock::new(zone, column).read(keys, steps);
        self.check_reads(Ok(()))
    }

    /// A column's value at a location, and how far apart its values at the corners are.
    #[inline]
    pub fn interpolate(&self, location: &Location, column: &Column) -> Result<(f64, f64)> {
        Ok(self.blend(column, self.corner_steps(location, column)?, location.parts))
    }

    /// As [`interpolate`](Self::interpolate), given the `steps` at the corners and their weights.
    /// Batches call this too, so that they give the same bits.
    #[inline(always)]
    pub fn blend(&self, column: &Column, steps: [u64; 3], parts: [u64; 3]) -> (f64, f64) {
        // Signed numbers convert in one instruction, and all of these are far below 2^63.
        let float = |whole: u64| whole as i64 as f64;
        let Some((least, rises)) = rises::<S>(column, steps, &parts) else {
            return (f64::NAN, 0.0);
        };
        let scale = &column.scale;
        let total = float(parts[0].wrapping_add(parts[1]).wrapping_add(parts[2]));
        let term = |corner: usize| float(rises[corner]) * (float(parts[corner]) / total);
        let rise = term(0) + term(1) + term(2);
        let whole = rise as i64 as u64;
        let (steps, fraction) = (least.wrapping_add(whole), rise - float(whole));
        let between =
            || scale.real(scale.units(steps) as f64 + fraction * f64::from(scale.per_step.get()));
        let value = if fraction == 0.0 { scale.value(steps) } else { between() };
        (value, float(rises[0].max(rises[1]).max(rises[2])) * scale.step())
    }
}

/// The least of the `steps` at three corners, and how far each is above it. `None` if one that has
/// some weight lacks a value.
#[inline(always)]
fn rises<S: Window>(
    column: &Column,
    mut steps: [u64; 3],
    parts: &[u64; 3],
) -> Option<(u64, [u64; 3])> {
    if linked::<S>(MISSING) && column.has_missing() && !fill_in(&mut steps, parts) {
        return None;
    }
    let [a, b, c] = steps;
    let least = a.min(b).min(c);
    Some((least, [a.wrapping_sub(least), b.wrapping_sub(least), c.wrapping_sub(least)]))
}

/// Gives each corner that has no weight the value of one that has. Returns whether all have values
/// then.
#[inline(never)]
fn fill_in(steps: &mut [u64; 3], parts: &[u64; 3]) -> bool {
    let weighted = steps.iter().zip(parts).find(|(_, part)| **part != 0).map_or(0, |(&it, _)| it);
    steps.iter_mut().zip(parts).all(|(steps, &part)| {
        *steps = if part == 0 { weighted } else { *steps };
        *steps != 0
    })
}

/// The mean of `values` under weights that sum to `total`, as a quotient and a remainder. It is a
/// long division with digits short enough for 64-bit arithmetic, and recurses at most three digits
/// deep.
#[inline(never)]
fn weighted_mean(values: &[u64; 3], weights: &[u64; 3], total: u64) -> (u64, u64) {
    const DIGIT: u32 = 63 - WEIGHT_BITS;
    let [a, b, c] = *values;
    let (high, rest) = match (a | b | c) >> DIGIT {
        0 => (0, 0),
        _ => weighted_mean(&[a >> DIGIT, b >> DIGIT, c >> DIGIT], weights, total),
    };
    let term = |at: usize| weights[at].wrapping_mul((values[at] as u32 & mask(DIGIT)).into());
    let (low, rest) = divide(
        (rest << DIGIT).wrapping_add(term(0)).wrapping_add(term(1)).wrapping_add(term(2)),
        total,
    );
    ((high << DIGIT).wrapping_add(low), rest)
}

impl<S: Storage> Mesh<S> {
    /// The columns: those on vertices, then those on triangles.
    pub fn columns(&self) -> impl Iterator<Item = Result<Column>> + use<S> {
        let tables = self.0;
        let entries = tables.check_reads(tables.column_entries());
        let mut number = 0u16;
        until_error(move || {
            let entries = entries?;
            let named = number < entries.count && entries.is_named(number);
            let column = named.then(|| entries.column(number));
            number = number.wrapping_add(1);
            tables.check_reads(Ok(column))
        })
    }

    /// The column called `name`. A file's height or depth is `z`.
    pub fn column(&self, name: &str) -> Result<Option<Column>> {
        let find = || {
            let entries = self.0.column_entries()?;
            let (text, _) = self.0.container.section(Section::Metadata)?;
            let named = |&number: &u16| {
                let entry = entries.entry(number);
                let stored = text.tail(field!(entry, ColumnEntry, name).get().into());
                usize::from(field!(entry, ColumnEntry, name_bytes).get()) == name.len()
                    && name.bytes().zip(0..u32::MAX).all(|(byte, at)| byte == stored.load::<u8>(at))
            };
            Ok((0..entries.count)
                .find(named)
                .filter(|_| !name.is_empty())
                .map(|number| entries.column(number)))
        };
        self.0.check_reads(find())
    }

    /// A vertex's value in a vertex column, or NaN if it lacks one.
    pub fn vertex_value(&self, vertex: Vertex, column: &Column) -> Result<f64> {
        Ok(column.scale.value(self.0.vertex_steps(vertex, column)?))
    }

    /// A triangle's value in a face column, or NaN if it lacks one.
    pub fn face_value(&self, face: Face, column: &Column) -> Result<f64> {
        Ok(column.scale.value(self.0.face_steps(face, column)?))
    }

    /// The id that a triangle's face had in the source, if the blob kept those.
    pub fn source_face(&self, face: Face) -> Result<Option<u64>> {
        let Some(column) = self.0.check_reads(self.0.source_column())? else { return Ok(None) };
        Ok(Some(column.scale.units(self.0.face_steps(face, &column)?) as u64))
    }

    /// The id that a vertex had in the source, if the blob kept those. A vertex that was welded
    /// from several has the id of the first.
    pub fn source_vertex(&self, vertex: Vertex) -> Result<Option<u64>> {
        let Some(column) = self.0.check_reads(self.0.source_vertex_column())? else {
            return Ok(None);
        };
        Ok(Some(column.scale.units(self.0.vertex_steps(vertex, &column)?) as u64))
    }

    /// A column's value at a location: linear between the corners for a vertex column, and the
    /// triangle's own for a face column. At a vertex it is exactly the vertex's value. It is
    /// NaN if a corner that has some weight lacks a value.
    pub fn interpolate(&self, location: &Location, column: &Column) -> Result<f64> {
        Ok(self.0.interpolate(location, column)?.0)
    }

    /// As [`interpolate`](Self::interpolate), times 10^`decimals` and rounded, using no floating
    /// point.
    ///
    /// # Errors
    /// [`Error::NoValue`] in place of NaN, and [`Error::OutOfRange`] if the result does not fit.
    #[inline(never)]
    pub fn interpolate_fixed(
        &self,
        location: &Location,
        column: &Column,
        decimals: i8,
    ) -> Result<i64> {
        let mut steps = [0; 3];
        self.0.read_corners(location.face.0, &location.keys, column, &mut steps)?;
        let (least, mut rises) =
            rises::<S>(column, steps, &location.parts).ok_or(Error::NoValue)?;
        let scale = &column.scale;
        let total = location.total();
        let digits = scale.exponent.get().wrapping_add(decimals.into());
        let mut rounded = || {
            let per_step = shift_decimal(scale.per_step.get().into(), digits.max(0))?;
            let mut floor = scale.origin.get().wrapping_add_unsigned(least);
            if per_step != 1 {
                for rise in &mut rises {
                    *rise = checked_product(per_step, *rise as i64)? as u64;
                }
                floor = checked_product(per_step, floor)?;
            }
            let (rise, rest) = weighted_mean(&rises, &location.parts, total);
            floor = floor.checked_add_unsigned(rise)?;
            // If digits are to be dropped, the value is first truncated towards zero, so that it is
            // rounded only once.
            let up =
                if digits < 0 { floor < 0 && rest > 0 } else { rest > total.wrapping_sub(1) / 2 };
            shift_decimal(floor.checked_add(up.into())?, digits.min(0))
        };
        rounded().ok_or(Error::OutOfRange)
    }
}
