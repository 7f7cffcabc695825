//! The header of a file, and its description: what a bare array of points does not say.
//! `docs/internals/implicit-format.md` has every bit.
//!
//! ```text
//! faces | (name's length, name, units in a step, exponent) * columns | CRS's length, CRS | bounds
//! ```
//!
//! Numbers take seven bits a byte, lowest first, with the top bit set in all but the last byte. The
//! first bytes are in the header, and the others in the last pairs, eight pairs each, backwards.

use zerocopy::little_endian::{I64, U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::Implicit;
use crate::geometry::grid::Scale;
use crate::wire::bits::unzigzag;
use crate::wire::storage::{Storage, Window};
use crate::{Error, Part, Result};

/// The bytes of the description that the header holds.
pub const DESCRIBED: usize = 13;
/// An array of more records has its bounds in the description.
pub const SCANNED: u32 = 4096;
/// The flag for coordinates of 64 bits.
pub const WIDE: u8 = 1;
/// The flag for columns of 64 bits.
pub const WIDE_COLUMNS: u8 = 2;
/// The flag for columns in which the least number of their type is a missing value.
pub const MISSING: u8 = 128;

/// The five flags from this bit up are a number: how far rounding moved x and y, in [`RIM_PARTS`] of a
/// step.
pub const RIM_SHIFT: u32 = 2;
/// The parts of a step that the rim is counted in.
pub const RIM_PARTS: u32 = 16;

/// All that a file has besides its records.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Header {
    /// [`MAGIC`](crate::raw::MAGIC).
    pub magic: [u8; 4],
    /// [`VERSION`](crate::raw::VERSION).
    pub version: U16,
    /// A [`Kind`](crate::Kind).
    pub kind: u8,
    /// [`LAYOUT_IMPLICIT`](crate::raw::LAYOUT_IMPLICIT).
    pub layout: u8,
    /// CRC-32 of all the file's other bytes.
    pub checksum: U32,
    /// The number of records.
    pub records: U32,
    /// The scale of x.
    pub scale: Scale,
    /// The origin of y, whose scale is otherwise that of x.
    pub origin_y: I64,
    /// [`WIDE`], [`WIDE_COLUMNS`], [`MISSING`] and the [rim](RIM_SHIFT).
    pub flags: u8,
    /// The columns in a record.
    pub columns: u8,
    /// If x is a longitude, how many turns of 360 degrees the records reach into, and otherwise 0.
    pub turns: u8,
    /// The start of the description.
    pub description: [u8; DESCRIBED],
}

impl Header {
    /// How far outside every face a point is still inside, in units. A query is itself rounded, so
    /// this has a few to spare.
    pub(super) fn rim(&self) -> u32 {
        let part = self.scale.per_step.get().div_ceil(RIM_PARTS);
        match u32::from((self.flags & !MISSING) >> RIM_SHIFT) {
            0 => 0,
            parts => part.saturating_mul(parts).saturating_add(2),
        }
    }
}

/// The length of the header.
pub const HEADER_BYTES: u64 = size_of::<Header>() as u64;

/// The scale of a column, which has no origin.
pub fn column_scale(per_step: u32, exponent: i32) -> Scale {
    let power = (0..exponent.unsigned_abs().min(300)).fold(1f64, |power, _| power * 10.0);
    let per_step = per_step.into();
    let exponent = exponent.into();
    Scale { origin: 0.into(), power: power.into(), per_step, exponent }
}

/// A column of the records, from [`Implicit::column`] or [`Implicit::column_at`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    pub(super) scale: Scale,
    pub(super) number: u8,
}

#[cfg(feature = "defmt")]
impl defmt::Format for Column {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Column({=u8})", self.number);
    }
}

impl Column {
    /// The spacing of its stored values.
    pub fn step(&self) -> f64 {
        self.scale.step()
    }
}

/// A position in the description.
pub struct Description<'a, S> {
    array: &'a Implicit<S>,
    /// The next byte.
    pub at: u32,
}

const DAMAGED: Error = Error::Corrupt(Part::Metadata);

impl<'a, S: Window> Description<'a, S> {
    /// Its start.
    pub fn new(array: &'a Implicit<S>) -> Self {
        Self { array, at: 0 }
    }

    /// Reads a byte.
    pub fn byte(&mut self) -> Result<u8> {
        let at = self.at;
        let tree = &self.array.tree;
        self.at = at.wrapping_add(1);
        if let Some(&byte) = self.array.description.as_ref().ok_or(DAMAGED)?.get(at as usize) {
            return Ok(byte);
        }
        let back = self.at.wrapping_sub(DESCRIBED as u32).saturating_mul(8);
        Ok(tree.records.swaps(tree.pairs.checked_sub(back).ok_or(DAMAGED)?, 8) as u8)
    }

    /// Reads a number.
    pub fn number(&mut self) -> Result<u64> {
        let mut value = 0;
        for group in 0..10 {
            let byte = self.byte()?;
            value |= u64::from(byte & 127) << (7 * group);
            if byte < 128 {
                return Ok(value);
            }
        }
        Err(DAMAGED)
    }

    /// Reads a column, and calls `letter` with each byte of its name.
    pub fn column(&mut self, mut letter: impl FnMut(u8)) -> Result<Scale> {
        for _ in 0..self.byte()? {
            letter(self.byte()?);
        }
        Ok(column_scale(self.number()? as u32, unzigzag(self.number()?) as i32))
    }
}

impl<S: Storage> Implicit<S> {
    /// The first column that `wanted` accepts, given its number and whether it is called `name`.
    fn find_column(&self, name: &str, wanted: impl Fn(u8, bool) -> bool) -> Result<Option<Column>> {
        let mut description = Description::new(self);
        let named = self.description.is_some();
        if named {
            description.number()?;
        }
        for number in 0..self.tree.records.fields.columns {
            let mut letters = name.bytes();
            let mut same = named;
            let scale = match named {
                true => description.column(|letter| same &= letters.next() == Some(letter))?,
                false => column_scale(1, 0),
            };
            if wanted(number, same && letters.next().is_none()) {
                return Ok(Some(Column { scale, number }));
            }
        }
        Ok(None)
    }

    /// The column called `name`. A file's height or depth is `z`, and a bare array has no names.
    pub fn column(&self, name: &str) -> Result<Option<Column>> {
        self.check_reads(self.find_column(name, |_, same| same))
    }

    /// The column that is `position` fields after y. In a bare array its step is 1.
    pub fn column_at(&self, position: u8) -> Result<Option<Column>> {
        self.check_reads(self.find_column("", |number, _| number == position))
    }
}
