//! Handles, which say where a triangle or a vertex is stored, and ids, which count them.

use super::unkey;

/// A zone, a piece of it and a number within the piece, as `zone << 16 | key`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Spot(pub u64);

impl Spot {
    /// The place `key` of `zone`.
    #[inline(always)]
    pub const fn new(zone: u64, key: u16) -> Self {
        Self(zone << 16 | key as u64)
    }

    /// Where a triangle is stored.
    pub const fn of(face: Face) -> Self {
        face.0
    }

    /// The triangle that is stored here.
    pub const fn face(self) -> Face {
        Face(self)
    }

    /// The vertex that is stored here, which must be no copy.
    pub const fn vertex(self) -> Vertex {
        Vertex(self)
    }

    /// Its zone.
    #[inline(always)]
    pub const fn zone(self) -> u64 {
        self.0 >> 16
    }

    /// Its key in the zone.
    #[inline(always)]
    pub const fn key(self) -> u16 {
        self.0 as u16
    }

    /// Its piece in the zone.
    #[inline(always)]
    pub const fn piece(self) -> u32 {
        unkey(self.key()).0
    }

    /// Its number in the piece.
    #[inline(always)]
    pub const fn index(self) -> u32 {
        unkey(self.key()).1
    }

    /// Another number in the same piece.
    #[inline(always)]
    pub const fn with_index(self, index: u32) -> Self {
        Self::new(self.zone(), super::key(self.piece(), index))
    }

    /// The place `by` numbers further on in the same piece, wrapping.
    #[inline(always)]
    pub const fn moved(self, by: u16) -> Self {
        self.with_index(self.index() + by as u32)
    }
}

/// A triangle of a mesh. Handles of one mesh order as their ids do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Face(pub(crate) Spot);

/// A vertex of a mesh. A vertex has one handle, however many pieces and zones share it, and
/// handles of one mesh order as their ids do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Vertex(pub(crate) Spot);

/// A triangle's number, from 0, in blob order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FaceId(pub u64);

/// A vertex's number, from 0, in blob order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct VertexId(pub u64);
