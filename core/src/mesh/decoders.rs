//! The parts of a mesh's reader that a firmware may leave out, as bits to combine with `|`.
//!
//! [`Mesh::decoders`] gives those that a blob needs, and [`Trimmed`] keeps only those named.

use zerocopy::{FromBytes, IntoBytes};

use super::format::{COARSE_BITS, MeshHeader, flag};
use super::{Mesh, Tables};
use crate::Result;
use crate::wire::container::{Header, feature};
use crate::wire::storage::{Storage, Window, field};

// A decoder has the bit of its flag, or that of its feature in the next byte, so that opening a blob
// finds them all at once.

/// Vertices that are stored as corrections to a prediction, as in the `small` profile.
pub const PREDICTED: u32 = flag::PREDICTED as u32;
/// A grid of 2^30 steps or more along x or y.
pub const WIDE: u32 = flag::WIDE as u32;
/// x and y on a decimal grid.
pub const DECIMALS: u32 = 4;
/// The second look at a point that has just missed a mesh whose x and y were rounded.
pub const RIM: u32 = 8;
/// Pieces whose shapes are tables in the catalog.
pub const SHAPES: u32 = 16;
/// An x that is a longitude, and is taken modulo 360.
pub const LONLAT: u32 = flag::LONLAT as u32;
/// x and y as the numbers of a raster's cells.
pub const CELLS: u32 = (feature::CELLS as u32) << 8;
/// Columns that lack some values.
pub const MISSING: u32 = (feature::MISSING as u32) << 8;
/// The caps round the poles that a mesh of longitudes holds.
pub const POLES: u32 = (feature::POLES as u32) << 8;
/// Every decoder, which is what a mesh on plain storage has.
pub const ALL: u32 = u32::MAX;

/// Each decoder with its name, which is also that of its feature in the C library.
#[doc(hidden)]
pub const NAMED: [(u32, &str); 9] = [
    (DECIMALS, "decimals"),
    (CELLS, "cells"),
    (RIM, "rim"),
    (LONLAT, "lonlat"),
    (POLES, "poles"),
    (MISSING, "missing"),
    (PREDICTED, "predicted"),
    (WIDE, "wide"),
    (SHAPES, "shapes"),
];

/// Storage for a mesh that needs only these [`decoders`](self), so that the others are not linked.
///
/// `tinpack emit` writes a blob's decoders as `NAME_DECODERS`, and `tinpack info` names them. Maps
/// and the other layouts have no optional decoders.
///
/// ```
/// use tinpack_core::{Error, Mesh, Trimmed, decoders};
///
/// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
/// let mesh = Mesh::open(Trimmed::<_, { decoders::DECIMALS }>(blob))?;
/// assert_eq!(mesh.decoders(), Ok(decoders::DECIMALS));
///
/// let for_rasters = Mesh::open(Trimmed::<_, { decoders::CELLS }>(blob));
/// assert_eq!(for_rasters.err(), Some(Error::DecoderLeftOut));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Trimmed<S, const DECODERS: u32>(pub S);

impl<S: Window, const DECODERS: u32> Window for Trimmed<S, DECODERS> {
    const DECODERS: u32 = DECODERS & S::DECODERS;

    #[inline(always)]
    fn size(self) -> u64 {
        self.0.size()
    }

    #[inline(always)]
    fn tail(self, offset: u64) -> Self {
        Self(self.0.tail(offset))
    }

    #[inline(always)]
    fn try_load<T: FromBytes + IntoBytes>(self, offset: u32) -> Option<T> {
        self.0.try_load(offset)
    }

    #[inline(always)]
    fn mapped(&self) -> Option<&[u8]> {
        self.0.mapped()
    }

    #[inline(always)]
    fn check_reads<T>(self, result: Result<T>) -> Result<T> {
        self.0.check_reads(result)
    }
}

/// Whether the code for storage `S` has a decoder.
#[inline(always)]
pub(crate) const fn linked<S: Window>(decoder: u32) -> bool {
    S::DECODERS & decoder != 0
}

/// `coarse << shift`, in steps.
#[inline(always)]
pub(crate) fn widened<S: Window>(coarse: u32, shift: u8) -> i64 {
    match linked::<S>(WIDE) {
        true => i64::from(coarse).wrapping_shl(shift.into()),
        false => coarse.wrapping_shl(shift.into()).into(),
    }
}

/// `steps >> shift`, for steps from the corner of a zone to a point in its box.
#[inline(always)]
pub(crate) fn coarsened<S: Window>(steps: i64, shift: u8) -> u8 {
    match linked::<S>(WIDE) {
        true => steps.wrapping_shr(shift.into()) as u8,
        false => (steps as u32).wrapping_shr(shift.into()) as u8,
    }
}

impl<S: Window> Tables<S> {
    /// The decoders that the blob needs.
    #[inline(always)]
    pub(super) fn decoders(&self) -> u32 {
        let features = u32::from(field!(self.container.bytes, Header, features).get()) << 8;
        let when = |needed: bool, decoder: u32| if needed { decoder } else { 0 };
        u32::from(self.parameters.flags) & (PREDICTED | WIDE | LONLAT)
            | features & (CELLS | MISSING | POLES)
            | when(features & CELLS == 0, DECIMALS)
            | when(u32::from(self.parameters.coordinate_bits) > COARSE_BITS, WIDE)
            | when(self.rim != 0, RIM)
            | when(field!(self.header, MeshHeader, shapes) != 0, SHAPES)
    }
}

impl<S: Storage> Mesh<S> {
    /// The [`decoders`](self) that the blob needs.
    pub fn decoders(&self) -> Result<u32> {
        self.0.check_reads(Ok(self.0.decoders()))
    }
}
