//! A located point, and the last triangle that a cursor found.

use super::piece::Piece;
use crate::geometry::predicates::{Holding, Probe, Xy};
use crate::mesh::format::handle::{Face, FaceId, Spot};

/// A point in a triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Location {
    pub(crate) face: Face,
    pub(crate) id: FaceId,
    pub(crate) parts: [u64; 3],
    /// Where the zone stores the corners.
    pub(crate) keys: [u16; 3],
}

impl Location {
    /// In the triangle at `face`, whose piece starts at the id `first_face`.
    #[inline(always)]
    pub(crate) fn new(face: Spot, first_face: u64, keys: [u16; 3], parts: [u64; 3]) -> Self {
        Self {
            face: Face(face),
            id: FaceId(first_face.wrapping_add(face.index().into())),
            parts,
            keys,
        }
    }

    /// The triangle.
    pub fn face(&self) -> Face {
        self.face
    }

    /// The triangle's id.
    pub fn face_id(&self) -> FaceId {
        self.id
    }

    /// The barycentric weights of corners 0, 1 and 2, each good to about 2^-39.
    pub fn weights(&self) -> [f64; 3] {
        let total = self.total() as f64;
        self.parts.map(|part| part as f64 / total)
    }

    /// The weights as integers below 2^42, still to be divided by their sum.
    pub fn weights_fixed(&self) -> [u64; 3] {
        self.parts
    }

    pub(crate) fn total(&self) -> u64 {
        self.parts[0].wrapping_add(self.parts[1]).wrapping_add(self.parts[2])
    }
}

impl Piece<'_> {
    /// The location with weights `parts` in the triangle at `face`, whose vertices are given.
    #[inline(always)]
    pub fn location(&self, face: Spot, vertices: [u16; 3], parts: [u64; 3]) -> Option<Location> {
        Some(Location::new(face, self.head.first_face(), self.keys(vertices)?, parts))
    }
}

/// The triangle that was last found, which the next query tries first. "None" is stored as three
/// corners with the same x, which hold no point.
pub(crate) struct LastTriangle {
    pub(crate) location: Location,
    pub(crate) corners: [Xy; 3],
}

impl LastTriangle {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { location: Location::new(Spot(0), 0, [0; 3], [0; 3]), corners: [[0; 2]; 3] }
    }

    /// Tests the triangle with these corners, and returns whether it holds the point. If it does,
    /// the caller [names](Self::name) it.
    #[inline(always)]
    pub(crate) fn test(&mut self, probe: &Probe) -> bool {
        let found = self.weigh(probe) != Holding::No;
        if !found {
            self.forget();
        }
        found
    }

    /// As [`test`](Self::test), given the corners in steps from the point's cell.
    #[cfg(target_pointer_width = "64")]
    #[inline(always)]
    pub(crate) fn test_near(&mut self, [a, b, c]: [[i32; 2]; 3], probe: &Probe) -> bool {
        let [x, y] = probe.point.cell;
        let on_grid =
            |[east, north]: [i32; 2]| [x.wrapping_add(east.into()), y.wrapping_add(north.into())];
        self.corners = [on_grid(a), on_grid(b), on_grid(c)];
        self.test(probe)
    }

    #[inline(always)]
    pub(crate) fn forget(&mut self) {
        [self.corners[0][0], self.corners[1][0], self.corners[2][0]] = [0; 3];
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn weigh(&mut self, probe: &Probe) -> Holding {
        probe.weigh(&self.corners, &mut self.location.parts)
    }

    #[inline(always)]
    pub(crate) fn name(&mut self, face: Spot, first_face: u64, keys: [u16; 3]) {
        let Location { face, id, .. } = Location::new(face, first_face, keys, [0; 3]);
        (self.location.face, self.location.id, self.location.keys) = (face, id, keys);
    }

    /// Whether a point lies strictly inside the triangle. If it does, the location has its weights.
    #[inline(always)]
    pub(crate) fn moved_to(&mut self, probe: &Probe) -> bool {
        let aside = |axis: usize| {
            let below = |corner: &Xy| probe.point.cell[axis].wrapping_sub(corner[axis]) < 0;
            let [a, b, c] = &self.corners;
            (below(a) == below(b)) & (below(b) == below(c))
        };
        if aside(0) || aside(1) {
            return false;
        }
        self.weigh(probe) == Holding::Strictly
    }
}
