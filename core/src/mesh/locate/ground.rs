//! The nearest triangle of a mesh of longitudes, measured on the ground with no floating point.

use super::region::Region;
use crate::geometry::ground::{EDGE_BITS, Ground};
use crate::geometry::predicates::{Probe, Xy, area, minus};
use crate::mesh::decode::cursor::Cursor;
use crate::mesh::decode::location::Location;
use crate::mesh::decode::piece::Piece;
use crate::mesh::format::handle::Spot;
use crate::wire::storage::Storage;
use crate::{Error, Point, Result};

/// The point of a mesh that is closest to a query, and its distance as an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct FixedNearest {
    /// The closest point, in its triangle.
    pub location: Location,
    /// The distance to it, in the units that the greatest distance was given in. It is zero if the
    /// query is inside.
    pub distance: i64,
}

/// The search for the closest edge.
struct Closest {
    ground: Ground,
    probe: Probe,
    found: Option<Location>,
}

impl Closest {
    fn bounds(&self) -> [Xy; 2] {
        let (cell, reach) = (self.probe.point.cell, self.ground.reach());
        [minus(cell, reach), minus(cell, minus([0; 2], reach))]
    }

    /// If an edge is the closest so far, it sets the limit and gives the weights of its ends.
    #[inline(never)]
    fn closer(&mut self, ends @ [from, to]: [Xy; 2]) -> Option<[u64; 2]> {
        let extreme = |pick: fn(i64, i64) -> i64| [pick(from[0], to[0]), pick(from[1], to[1])];
        self.gap([extreme(i64::min), extreme(i64::max)])?;
        let (chord, far) = self.ground.to_edge(&self.probe, ends)?;
        if self.found.is_some() && chord == self.ground.limit() {
            return None;
        }
        self.ground.lower(chord);
        Some([(1u64 << EDGE_BITS).wrapping_sub(far), far])
    }
}

impl Region for Closest {
    fn gap(&self, bounds @ [min, max]: [Xy; 2]) -> Option<u64> {
        let [low, high] = self.bounds();
        let in_reach = (0..2).all(|axis| min[axis] <= high[axis] && low[axis] <= max[axis]);
        let chord = in_reach.then(|| self.ground.to_box(&self.probe, bounds))?;
        (chord <= self.ground.limit()).then_some(chord as u64)
    }

    fn window(&mut self) -> [Xy; 2] {
        self.bounds()
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let [a, b, c] = piece.on_grid(vertices)?;
        if area(a, b, c) == 0 {
            return Some(false);
        }
        for (edge, ends) in [[a, b], [b, c], [c, a]].into_iter().enumerate() {
            if let Some([near, far]) = self.closer(ends) {
                let parts = *[[near, far, 0], [0, near, far], [far, 0, near]].get(edge)?;
                self.found = Some(piece.location(face, vertices, parts)?);
            }
        }
        Some(false)
    }
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// As [`nearest`](Self::nearest), measured on the ground in a mesh of longitudes and latitudes.
    /// `max_distance` and the result count in 10^-`decimals` metres, and are within 0.3% of the
    /// distance on the WGS 84 ellipsoid. It uses no floating point.
    ///
    /// # Errors
    /// [`Error::WrongKind`] unless x is a longitude.
    pub fn nearest_on_ground(
        &mut self,
        mut point: Point,
        max_distance: i64,
        decimals: i8,
    ) -> Result<Option<FixedNearest>> {
        if !self.mesh().is_lonlat() {
            return Err(Error::WrongKind);
        }
        let mark = |degrees: i64| self.mesh().point_fixed(degrees, degrees, 0);
        let marks = [mark(0), mark(90)];
        self.query(|reader| {
            if let Some(location) = reader.locate(point)? {
                return Ok(Some(FixedNearest { location, distance: 0 }));
            }
            reader.tables.wrap(&mut point);
            let probe = reader.tables.probe(point)?;
            let Some(ground) = Ground::new(&probe, &marks, max_distance, decimals) else {
                return Ok(None);
            };
            let mut closest = Closest { ground, probe, found: None };
            for east in reader.tables.shifts() {
                closest.probe.point.cell[0] = point.cell[0].wrapping_add(east);
                reader.walk(&mut closest)?;
                // A cap's edges are not all those of flat triangles.
                for caps in reader.tables.caps().iter() {
                    for wedge in (0..caps.count).map(|number| caps.wedge(number)) {
                        if let Some([near, far]) = closest.closer(wedge.edge()) {
                            closest.found = wedge.location([near.into(), far.into()], 0);
                        }
                    }
                }
            }
            let Some(location) = closest.found else { return Ok(None) };
            Ok(Some(FixedNearest { location, distance: closest.ground.distance()? }))
        })
    }
}
