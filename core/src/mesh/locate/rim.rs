//! The second look at a point that has missed a mesh whose x and y were rounded.
//!
//! It scans the pieces whose boxes hold the nearest grid point, in id order, and takes the first
//! triangle with an edge within [reach](Rim). It uses no optional index, so every target agrees.

use crate::Result;
use crate::geometry::predicates::{Probe, area, minus};
use crate::geometry::rim::Rim;
use crate::geometry::split_tree::Leaf;
use crate::mesh::Tables;
use crate::mesh::decode::cursor::Reader;
use crate::mesh::decode::triangles::Near;
use crate::mesh::format::handle::Spot;
use crate::mesh::format::{DAMAGED, key};
use crate::mesh::simd::boxes::holding;
use crate::wire::storage::Window;

/// Up to this many zones, comparing with every box is quicker than walking the split tree.
const FEW_ZONES: u64 = 32;

impl<S: Window> Tables<S> {
    /// The leaf of the split tree that all the surroundings of the point lead to, if there is one.
    /// Cells are convex, so it is enough that four corners do.
    #[inline(never)]
    fn leaf_round(&self, rim: &Rim) -> Result<Option<Leaf<S>>> {
        let tree = self.split_tree();
        let mut shared = None::<Leaf<S>>;
        for corner in 0..if self.zone_count > FEW_ZONES { 4 } else { 0 } {
            let leaf = tree.descend(&rim.corner(corner), &mut 0)?;
            if shared.replace(leaf).is_some_and(|before| !before.is(&leaf)) {
                return Ok(None);
            }
        }
        Ok(shared)
    }

    /// The pieces of a zone whose boxes hold the nearest grid point, as a bit mask.
    // Like `leaf_round`, it is called so that its stack is free again before a piece is decoded.
    #[inline(never)]
    fn pieces_near(&self, number: u64, rim: &Rim) -> Result<u64> {
        let [min, max] = self.entry(number).bounds.corners();
        if !rim.meets(&min, &max) {
            return Ok(0);
        }
        let zone = self.zone(number)?;
        let [x, y] = minus(rim.window[0], zone.corner);
        let [across, up] = zone.header.shift.map(u32::from);
        Ok(holding(&zone, [x.wrapping_shr(across) as u8, y.wrapping_shr(up) as u8]))
    }
}

impl<S: Window> Reader<'_, S> {
    /// Whether the point is within the mesh's reach. If it is, the last location is the closest
    /// point of the edge that it is near.
    #[cold]
    #[inline(never)]
    pub(super) fn find_on_rim(&mut self, probe: &Probe) -> Result<bool> {
        let tables = self.tables;
        let turn = tables.turn() as i64;
        self.state.last.forget();
        let mut found = false;
        // A longitude was last tried in the first turn or the second, and may be near either end.
        for turns in if turn == 0 { 0..1 } else { -2..2 } {
            let mut moved = *probe;
            moved.point.cell[0] = moved.point.cell[0].wrapping_add(turn.wrapping_mul(turns));
            let rim = Rim::of_mesh(moved, tables.rim);
            let at = rim.window[0];
            if ((at[0] | at[1]) as u64).wrapping_shr(tables.parameters.coordinate_bits.into()) != 0
            {
                continue;
            }
            let mut leaf = tables.leaf_round(&rim)?;
            let mut all = 0..tables.zone_count;
            while let Some(zone) = leaf.as_mut().map_or_else(|| all.next(), Leaf::next) {
                let pieces = tables.pieces_near(zone, &rim)?;
                if pieces != 0 && self.scan_rim(zone, pieces, &rim, &mut found)? {
                    return Ok(true);
                }
            }
        }
        Ok(found)
    }

    /// Looks in some pieces of a zone, and returns whether the search is over. A triangle that has
    /// no area sets `found`, but answers only if no other does.
    #[inline(always)]
    fn scan_rim(
        &mut self,
        number: u64,
        mut left: u64,
        rim: &Rim,
        found: &mut bool,
    ) -> Result<bool> {
        let tables = self.tables;
        let zone = tables.zone(number)?;
        while left != 0 {
            let piece = left.trailing_zeros();
            left &= left.wrapping_sub(1);
            let spot = Spot::new(number, key(piece, 0));
            let slot = self.state.layout.slot_in(self.workspace, tables, spot)?;
            let slot = slot.filled(tables, &zone, piece)?;
            let at = slot.piece.coarse_point(minus(rim.window[0], slot.piece.head.origin()));
            let mut triangles = slot.piece.triangles(tables, &zone, slot.queue, Near::Point(at));
            while let Some((face, vertices)) = triangles.next()? {
                let corners @ [a, b, c] = slot.piece.on_grid(vertices).ok_or(DAMAGED)?;
                if let Some(parts) = rim.weigh(&corners) {
                    let location = slot.piece.location(spot.with_index(face), vertices, parts);
                    (self.state.last.location, *found) = (location.ok_or(DAMAGED)?, true);
                    if area(a, b, c) != 0 {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }
}
