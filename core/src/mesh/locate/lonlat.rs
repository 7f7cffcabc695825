//! Meshes whose x is a longitude. Every face starts within the grid's first *turn* of 360 degrees,
//! and those that cross the seam reach on into the second. A point is looked for in both,
//! unless it is in a polar cap.

use core::mem::offset_of;

use crate::geometry::predicates::Probe;
use crate::mesh::Tables;
use crate::mesh::decode::cursor::Reader;
use crate::mesh::format::{MeshHeader, flag};
use crate::wire::storage::{Window, word};
use crate::{Point, Result};

impl<S: Window> Tables<S> {
    /// The steps in a turn, or 0 if x is not a longitude.
    #[inline(always)]
    pub fn turn(&self) -> u64 {
        // Only the low 52 bits are kept. A valid turn is shorter, and sums of damaged ones cannot
        // wrap.
        if self.has(flag::LONLAT) {
            word(self.header, size_of::<MeshHeader>()) << 12 >> 12
        } else {
            0
        }
    }

    /// Moves a point into the first turn, if x is a longitude.
    #[inline(always)]
    pub fn wrap(&self, point: &mut Point) {
        point.cell[0] = point.wrapped(self.turn()).cell[0];
    }

    /// The shifts in x, in steps, at which a region in the first turn must be tried to cover the
    /// whole mesh.
    pub(crate) fn shifts(&self) -> impl Iterator<Item = i64> + Clone + use<S> {
        let turn = self.turn() as i64;
        let all = [0, turn.wrapping_neg(), turn, turn.wrapping_add(turn)];
        all.into_iter().take(if turn == 0 { 1 } else { all.len() })
    }

    /// Makes a box run east from `min`, which is moved into the first turn, to `max`.
    pub(crate) fn wrap_box(&self, min: &mut Point, max: &mut Point) {
        let turn = self.turn() as i64;
        if turn != 0
            && (max.cell[0].saturating_sub(min.cell[0]), max.rest[0]) >= (turn, min.rest[0])
        {
            (min.cell[0], min.rest[0], max.cell[0], max.rest[0]) = (0, 0, turn, 0);
            return;
        }
        self.wrap(min);
        self.wrap(max);
        if (max.cell[0], max.rest[0]) < (min.cell[0], min.rest[0]) {
            max.cell[0] = max.cell[0].wrapping_add(turn);
        }
    }
}

impl<S: Window> Reader<'_, S> {
    /// As [`find`](Self::find), in each turn that the mesh reaches. A surface comes here too, to be
    /// refused.
    #[inline(never)]
    pub(crate) fn find_wrapped(&mut self, probe: &mut Probe) -> Result<bool> {
        let tables = self.tables;
        let turn = self.tables.turn();
        tables.probe(probe.point)?;
        probe.point = probe.point.wrapped(turn);
        if let Some(location) = tables.in_a_cap(probe) {
            self.state.last.forget();
            self.state.last.location = location;
            return Ok(true);
        }
        while !self.find(probe)? {
            let x = probe.point.cell[0] as u64;
            let extent = word(tables.header, offset_of!(MeshHeader, extent));
            if x >= turn || x.wrapping_add(turn) > extent {
                return Ok(false);
            }
            probe.point.cell[0] = x.wrapping_add(turn) as i64;
        }
        Ok(true)
    }
}
