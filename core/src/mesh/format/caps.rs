//! The Caps section: what lies between a mesh of longitudes and a pole that one of its faces holds.
//!
//! A flat triangle in degrees cannot reach all round a pole. So the cap is a row of *wedges*, each
//! the part of the globe between one edge of a triangle and the pole.

use zerocopy::little_endian::{I64, U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

/// The weights of a pole sum to about 2^this.
pub const POLE_BITS: u32 = 30;

/// The start of the section. The wedges of the south pole follow, then those of the north one, each
/// from west to east. Pairs have the south first.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct CapsHeader {
    /// The y of each pole, in units from the origin.
    pub poles: [I64; 2],
    /// The y in each cap that is farthest from its pole, likewise. With no wedges it is as far as
    /// can be beyond the pole.
    pub limits: [I64; 2],
    /// The wedges of each.
    pub wedges: [U32; 2],
}

/// The part of the globe between an edge and a pole.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Wedge {
    /// The edge's west end, which is in the first turn, and its east end, in steps.
    pub ends: [[I64; 2]; 2],
    /// The triangle, as a [`Spot`](super::handle::Spot).
    pub face: U64,
    /// The id of the first triangle of its piece.
    pub first_face: U64,
    /// The weights of its corners at the pole.
    pub pole: [U32; 3],
    /// Where the zone stores the corners.
    pub keys: [U16; 3],
    /// Which corners the edge's ends are.
    pub corners: [u8; 2],
}
