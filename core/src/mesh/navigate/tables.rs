//! The navigation tables of a slot.
//!
//! ```text
//! mark * vertices | corner * 3 faces | crossing * boundary | identity * boundary
//! mark i   home of vertex i:16, number of the i-th owned vertex:16 | that vertex's z:64
//! ```

use core::hint::select_unpredictable;

use super::Corner;
use crate::mesh::decode::cursor::SlotView;
use crate::mesh::decode::piece::{Piece, whole};
use crate::mesh::format::handle::Spot;
use crate::mesh::format::peel::BOUNDARY;
use crate::mesh::format::{DAMAGED, unkey};
use crate::{Error, Result};

/// In mark `i`, this says that the piece has no `i`-th owned vertex.
pub(super) const NO_NUMBER: u32 = 0xffff << 16;

/// A slot whose navigation tables are filled in.
pub(super) struct Linked<'a> {
    pub(super) piece: Piece<'a>,
    pub(super) corners: &'a mut [u32],
    /// A vertex's home is a corner at it: on the boundary, the one where its boundary edge starts.
    pub(super) marks: &'a mut [[u32; 3]],
    pub(super) crossings: &'a mut [[u32; 2]],
    pub(super) identities: &'a mut [[u32; 2]],
}

impl<'a> Linked<'a> {
    #[inline(always)]
    pub(super) fn new(piece: Piece<'a>, mut words: &'a mut [u32]) -> Result<Self> {
        let head = &piece.head;
        let mut take = |count: usize| words.split_off_mut(..count).ok_or(DAMAGED);
        let marks = take(3 * usize::from(head.vertices))?.as_chunks_mut().0;
        let corners = take(3 * usize::from(head.faces))?;
        let crossings = take(2 * usize::from(head.boundary))?.as_chunks_mut().0;
        let identities = take(2 * usize::from(head.boundary))?.as_chunks_mut().0;
        Ok(Self { piece, corners, marks, crossings, identities })
    }

    #[inline(always)]
    pub(super) fn word(&self, corner: Corner) -> Result<u32> {
        let at = (corner.face.index() * 3).wrapping_add(corner.index);
        self.corners.get(at as usize).copied().ok_or(Error::OutOfRange)
    }

    pub(super) fn home(&self, piece: Spot, vertex: usize) -> Option<Corner> {
        Some(Corner::in_piece(piece, self.marks.get(vertex)?[0] & 0xffff))
    }

    pub(super) fn boundary_keys(&self) -> &[u16] {
        self.piece.keys.get(..self.piece.head.boundary.into()).unwrap_or_default()
    }

    pub(super) fn fill_marks(&mut self, piece: Spot) -> Option<()> {
        self.crossings.fill([0; 2]);
        self.identities.fill([0; 2]);
        self.marks.iter_mut().for_each(|[mark, ..]| *mark = NO_NUMBER);
        let boundary = u32::from(self.piece.head.boundary);
        for (&[a, b, c], face) in self.corners.as_chunks().0.iter().zip(0..u16::MAX) {
            // The edge that starts at a corner is across from the corner before it.
            for (index, word, before) in [(0, a, c), (1, b, a), (2, c, b)] {
                let [mark, ..] = self.marks.get_mut((word & 0xffff) as usize)?;
                let is_home = (word & 0xffff >= boundary) | (before >> 16 & BOUNDARY != 0);
                *mark = select_unpredictable(
                    is_home,
                    NO_NUMBER | (3 * u32::from(face)).wrapping_add(index),
                    *mark,
                );
            }
        }
        // A piece can have a vertex twice on its boundary, and the first one stands for it.
        for number in (0..self.piece.head.vertices).rev() {
            let (owner, index) = unkey(self.piece.key(number)?);
            if owner == piece.piece() {
                let [mark, ..] = self.marks.get_mut(index as usize)?;
                *mark = *mark & 0xffff | u32::from(number) << 16;
            }
        }
        Some(())
    }
}

/// Read-only access to the same tables, for inner loops where making a [`Linked`] costs too much.
impl SlotView<'_> {
    /// The number of a vertex that the piece owns, and the bits of its z.
    #[inline(always)]
    pub(super) fn owned(&self, vertex: Spot) -> Option<(u16, u64)> {
        let [mark, low, high] = self.table(3 * vertex.index())?;
        let number = (mark >> 16) as u16;
        let vertices = self.head.vertices;
        (number < vertices && vertex.index() < vertices.into())
            .then(|| (number, whole([low, high])))
    }

    #[inline(always)]
    pub(super) fn home(&self, vertex: u16) -> Option<u16> {
        self.table(3 * u32::from(vertex)).map(|[mark]| mark as u16)
    }

    /// A corner's vertex, and the corner or the boundary edge across from it.
    #[inline(always)]
    pub(super) fn corner(&self, corner: u16) -> Option<(u16, u16)> {
        let [word] = self.table(3 * u32::from(self.head.vertices) + u32::from(corner))?;
        Some((word as u16, (word >> 16) as u16))
    }

    /// A cached lookup. The first `boundary` places hold the crossings of the boundary edges, and
    /// the next `boundary` the identities of the boundary vertices.
    #[inline(always)]
    pub(super) fn cached(&self, place: u32) -> Option<u64> {
        let first = 3 * (u32::from(self.head.vertices) + u32::from(self.head.faces));
        self.table(first.wrapping_add(place.wrapping_mul(2))).map(whole)
    }
}
