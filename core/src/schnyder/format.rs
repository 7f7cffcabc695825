//! The records of a Schnyder table. `docs/internals/schnyder-format.md` has every bit.
//!
//! ```text
//! References   row * rows | extra edge * extras | spill * spills, all in 32-bit cells
//! cell         row:26 | place:3 | skips:1 | tag:2, from the top bit down
//! ```
//!
//! A row holds the three edges that leave a vertex in the wood: red, blue and black. An edge has
//! an *out* half, which starts at the row's vertex, and a *back* half. A half-edge's cell refers
//! to its *turn*: the next half-edge counter-clockwise round the vertex where it starts.

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

/// The most rows, and the most extra edges.
pub const MAX_ROWS: u32 = 1 << 26;

/// Which of the four tables a blob holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Variant {
    /// `schnyder-6n`: six references a vertex, in the input's vertex order.
    Six,
    /// `schnyder-5n`: five, in the input's vertex order.
    Five,
    /// `schnyder-4n`: four, in an order of its own.
    Four,
    /// `schnyder-6n-target`: six, in that same order, with targets in constant time.
    SixWithTarget,
}

/// The cells in a row, in the record of an extra edge, and in a spill.
#[inline(always)]
pub const fn cells_in(variant: Variant) -> [u32; 3] {
    match variant {
        Variant::Six => [6, 3, 0],
        Variant::Five => [5, 3, 0],
        Variant::Four => [4, 3, 2],
        Variant::SixWithTarget => [6, 4, 3],
    }
}

/// Whether red siblings have consecutive rows, so that a row has no cell for [`RED_BACK`].
#[inline(always)]
pub const fn is_reordered(variant: Variant) -> bool {
    matches!(variant, Variant::Four | Variant::SixWithTarget)
}

/// The Mesh section.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct TableHeader {
    /// A [`Variant`], counted from 0.
    pub variant: U32,
    /// The vertices, and then a *cap* for each loop of boundary edges, which is joined to them all.
    pub rows: U32,
    /// The edges that fit no row: six for each handle.
    pub extras: U32,
    /// The rows whose shared cell could not stand for two references.
    pub spills: U32,
}

/// A record of the Directory section, which only a blob with values on faces has.
#[derive(Clone, Copy, Debug, Default, PartialEq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct FaceBlock {
    /// For each of 64 half-edges, whether it is the least of a face.
    pub least: U64,
    /// The faces in earlier blocks.
    pub before: U32,
}

/// The place of the back half of the red edge. Each out half follows its back half.
pub const RED_BACK: u32 = 0;
/// The place of the out half of the red edge.
pub const RED_OUT: u32 = 1;
/// The place of the back half of the blue edge, which every row has.
pub const BLUE_BACK: u32 = 2;
/// The place of the out half of the blue edge.
pub const BLUE_OUT: u32 = 3;
/// The place of the back half of the black edge.
pub const BLACK_BACK: u32 = 4;
/// The place of the out half of the black edge.
pub const BLACK_OUT: u32 = 5;
/// The place of the back half of an extra edge, whose number stands where a row would.
pub const EXTRA_BACK: u32 = 6;

/// A half-edge, as `row << 3 | place`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Half(pub u32);

impl Half {
    /// The half-edge at a place of a row.
    #[inline(always)]
    pub const fn new(row: u32, place: u32) -> Self {
        Self(row << 3 | place)
    }

    /// Its row, or its number among the extra edges.
    #[inline(always)]
    pub const fn row(self) -> u32 {
        self.0 >> 3
    }

    /// Its place.
    #[inline(always)]
    pub const fn place(self) -> u32 {
        self.0 & 7
    }

    /// Whether it starts at its edge's source.
    #[inline(always)]
    pub const fn is_out(self) -> bool {
        self.0 & 1 == 1
    }

    /// Whether its edge is in no row.
    #[inline(always)]
    pub const fn is_extra(self) -> bool {
        self.place() >= EXTRA_BACK
    }

    /// The other half of its edge.
    #[inline(always)]
    pub const fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A reference, with its service bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(pub u32);

impl Cell {
    /// A reference to a half-edge. If it `skips`, the black out half of the vertex comes between.
    #[inline(always)]
    pub const fn new(half: Half, skips: bool) -> Self {
        Self(half.0 << 3 | (skips as u32) << 2)
    }

    /// A cell that holds a row or the number of a spill.
    pub const fn of_row(row: u32) -> Self {
        Self::new(Half::new(row, 0), false)
    }

    /// The same cell with these bits of its [`tag`] set.
    pub const fn tagged(self, tag: u32) -> Self {
        Self(self.0 | tag)
    }

    /// The half-edge.
    #[inline(always)]
    pub const fn half(self) -> Half {
        Half(self.0 >> 3)
    }

    /// The row.
    #[inline(always)]
    pub const fn row(self) -> u32 {
        self.half().row()
    }

    /// Whether a black out half comes before [`half`](Self::half).
    #[inline(always)]
    pub const fn skips(self) -> bool {
        self.0 & 4 != 0
    }

    /// The [`tag`].
    #[inline(always)]
    pub const fn tag(self) -> u32 {
        self.0 & 3
    }
}

/// What the two lowest bits of a cell mean, which depends on the cell. In that of [`RED_OUT`], they
/// are 1, 2 or 3 if the red, blue or black edge ends at a cap.
pub mod tag {
    /// At [`BLUE_BACK`](super::BLUE_BACK): the vertex is on the boundary.
    pub const RIM: u32 = 1;
    /// At `BLUE_BACK`: the row is one of a part's three roots, and has only its blue edge.
    pub const ROOT: u32 = 2;
    /// At [`EXTRA_BACK`](super::EXTRA_BACK): the edge ends at a cap.
    pub const CAPPED: u32 = 1;
    /// In the shared cell, at [`BLUE_OUT`](super::BLUE_OUT): it holds the turn of the blue out
    /// half. The red back half turns to that of the next row.
    pub const PLAIN: u32 = 0;
    /// The blue out half turns to the red one, and the red back half as with [`PLAIN`]. The cell
    /// holds the red edge's target.
    pub const PARENT: u32 = 1;
    /// The blue out half turns to the red one, and the cell holds the turn of the red back half.
    pub const LAST: u32 = 2;
    /// The cell holds the number of a spill, which has both turns and then any red target.
    pub const SPILLED: u32 = 3;
    /// In the black edge's target: that is the row before, and the cell holds the red target.
    pub const LENT: u32 = 1;
}
