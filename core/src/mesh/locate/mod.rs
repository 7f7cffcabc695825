//! Point location: the split tree gives a few zones, their bounding boxes give a few pieces, and a
//! piece is scanned for the triangle.
//!
//! The answer is the first triangle that holds the point, taking zones and pieces in the order
//! that [`ZoneOrder`] and [`PieceOrder`] give. Shortcuts apply only where no other triangle can
//! hold the point, so every path through here gives the same answer.
//!
//! `order` picks the zones and pieces, `decide` and `listed` use the optional indexes, `lonlat`
//! wraps longitudes, `caps` answers at the poles, and `rim` takes in what rounding left just
//! outside. `region` answers for boxes and the nearest triangle, and `ground` for that on the globe.

mod caps;
mod decide;
pub mod ground;
#[cfg(target_pointer_width = "64")]
mod hosts;
#[cfg(target_pointer_width = "64")]
mod listed;
mod lonlat;
pub mod order;
pub mod region;
mod rim;

use self::order::{PieceOrder, ZoneOrder};
use super::Tables;
use super::decode::cursor::{Cursor, Reader, State};
use super::decode::location::Location;
use super::decode::triangles::Near;
use super::decoders::{CELLS, LONLAT, RIM, WIDE, linked};
use super::format::handle::Spot;
use super::format::zone::Zone;
use super::format::{DAMAGED, flag, key};
use crate::geometry::predicates::{Probe, Xy, may_hold, minus};
use crate::wire::container::Kind;
use crate::wire::storage::{Storage, Window};
use crate::{Error, Point, Result, Work};

impl Probe {
    /// The point's whole steps from the origin.
    pub fn steps(&self) -> Xy {
        self.point.cell
    }
}

impl<S: Window> Tables<S> {
    /// `point` with this mesh's step, if the mesh can locate points at all.
    #[inline]
    pub fn probe(&self, point: Point) -> Result<Probe> {
        match self.kind {
            Kind::HeightField => Ok(Probe { point, per_step: self.grid[0].per_step.get() }),
            _ => Err(Error::NotAHeightField),
        }
    }
}

impl<S: Window> Reader<'_, S> {
    /// Looks in a piece for the first triangle that holds the point, and makes it the last found.
    // On a microcontroller, inlining this saves stack, as one frame is smaller than two.
    #[cfg_attr(target_pointer_width = "64", inline(never))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(always))]
    fn search(&mut self, zone: &Zone<S>, number: u32, probe: &Probe) -> Result<bool> {
        let tables = self.tables;
        let State { layout, last, .. } = &mut *self.state;
        let slot = layout
            .slot_in(self.workspace, tables, Spot::new(zone.number, key(number, 0)))?
            .filled(tables, zone, number)?;
        let piece = &slot.piece;
        let head = &slot.piece.head;
        let at = match minus(probe.point.cell, head.origin()) {
            steps if linked::<S>(WIDE) => piece.coarse_point(steps),
            [x, y] => [x as i32, y as i32],
        };
        let mut triangles = piece.triangles(tables, zone, slot.queue, Near::Point(at));
        // A raster's triangles span few steps, so the filter counts in 256ths of one, good to two.
        let (mut finer, mut from) = (0, at);
        if linked::<S>(CELLS) && head.coarse_bits <= 12 && probe.per_step >> 16 != 0 {
            finer = 8;
            for (from, rest) in from.iter_mut().zip(&probe.point.rest) {
                *from = *from << 8 | (rest / ((probe.per_step >> 8) + 1)) as i32;
            }
        }
        // Dropping a wide piece's fine bits moves both ends of an edge as well.
        let margin = i64::from(1u32.wrapping_shl(u32::from(head.coarse_bits) + finer)) << 3;
        while let Some((face, vertices)) = triangles.next()? {
            let from_query = |vertex: u16| {
                let &[x, y] = piece.coarse.get(usize::from(vertex)).ok_or(DAMAGED)?;
                Ok([
                    ((x << finer) as i32).wrapping_sub(from[0]),
                    ((y << finer) as i32).wrapping_sub(from[1]),
                ])
            };
            if may_hold(
                [from_query(vertices[0])?, from_query(vertices[1])?, from_query(vertices[2])?],
                margin,
            ) {
                let mut keys = [0; 3];
                for ((corner, key), &vertex) in
                    last.corners.iter_mut().zip(&mut keys).zip(&vertices)
                {
                    (*corner, *key) =
                        piece.grid_point::<S>(vertex).zip(piece.key(vertex)).ok_or(DAMAGED)?;
                }
                if last.test(probe) {
                    last.name(Spot::new(zone.number, key(number, face)), head.first_face(), keys);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Calls `search` on each piece that may hold the point, until it succeeds.
    #[inline(always)]
    fn search_all(
        &mut self,
        probe: &Probe,
        mut search: impl FnMut(&mut Self, &Zone<S>, u32) -> Result<bool>,
    ) -> Result<bool> {
        let tables = self.tables;
        let Some(zones) = ZoneOrder::new(tables, probe, &mut self.state.work)? else {
            return Ok(false);
        };
        for zone in zones {
            let zone = tables.zone_in_place(zone)?;
            zone.prefetch_directory();
            for piece in PieceOrder::new(tables, &zone, probe, &mut self.state.work)? {
                self.state.work.pieces = self.state.work.pieces.wrapping_add(1);
                if search(self, &zone, piece)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the point is in the mesh. If it is, its triangle becomes the last found.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub(crate) fn find(&mut self, probe: &Probe) -> Result<bool> {
        // A decision tree goes first, so that its comparisons are all that a point takes.
        if let Some(found) = self.decide(probe)? {
            return Ok(found);
        }
        if !self.tables.has(flag::MAY_OVERLAP) && self.state.last.moved_to(probe) {
            return Ok(true);
        }
        #[cfg(target_pointer_width = "64")]
        return self.search_all_on_a_host(probe);
        #[cfg(not(target_pointer_width = "64"))]
        self.search_all(probe, |reader, zone, piece| reader.search(zone, piece, probe))
    }

    /// The corners of the triangle that was last found.
    pub fn last_corners(&self) -> [Xy; 3] {
        self.state.last.corners
    }

    /// See [`Cursor::locate`].
    #[inline(always)]
    pub fn locate(&mut self, point: Point) -> Result<Option<Location>> {
        self.state.work = Work::default();
        let probe = &mut Probe { point, per_step: self.tables.grid[0].per_step.get() };
        let found = match self.tables.plane {
            true => self.find(probe)?,
            false if linked::<S>(LONLAT) => self.find_wrapped(probe)?,
            false => return Err(Error::NotAHeightField),
        };
        let found = found || linked::<S>(RIM) && self.tables.rim != 0 && self.find_on_rim(probe)?;
        // A microcontroller copies this quicker field by field than as a whole.
        let Location { face, id, parts: [a, b, c], keys: [i, j, k] } = self.state.last.location;
        Ok(found.then_some(Location { face, id, parts: [a, b, c], keys: [i, j, k] }))
    }
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// The triangle that holds `point`, or `None` if the point is outside the mesh.
    ///
    /// A point on an edge, a vertex or the boundary is inside, and gets the same one of the
    /// triangles that touch it on every target. It takes O(log n) on a mesh without overlaps, and
    /// much less near the previous point.
    ///
    /// If the build rounded x and y, a point that is outside by no more than they moved gets the
    /// closest point of an edge, so every point of the source is inside. That is also the only case
    /// in which a triangle without area is returned, where rounding left no other.
    ///
    /// # Errors
    /// [`Error::NotAHeightField`] on a surface.
    pub fn locate(&mut self, point: Point) -> Result<Option<Location>> {
        self.query(|reader| reader.locate(point))
    }
}
