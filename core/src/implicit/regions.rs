//! Point location in a subdivision, and membership.
//!
//! An array with no tree whose first pair is swapped is one *ring*: a polygon's corners,
//! counter-clockwise. That needs no code, so it serves however few they are.

use super::Implicit;
use super::borders::touches;
use super::leaf::Workspace;
use super::records::Records;
use super::tree::{FEW, compare};
use crate::geometry::predicates::{Probe, Xy};
use crate::wire::storage::{Storage, Window};
use crate::{FaceId, Kind, Point, Result};

/// Whether the records of a subdivision are one ring.
pub fn is_ring<S: Window>(records: &Records<S>) -> bool {
    records.count == 0 || (records.count <= FEW && records.swapped(0))
}

/// The edges of a ring.
pub fn ring_edges<S: Window>(records: &Records<S>) -> impl Iterator<Item = [Xy; 2]> {
    let mut last = records.xy(records.count.saturating_sub(1));
    (0..records.count).map(move |index| {
        let next = records.xy(index);
        [core::mem::replace(&mut last, next), next]
    })
}

fn in_ring<S: Window>(records: &Records<S>, probe: &Probe) -> bool {
    let mut inside = false;
    for [a, b] in ring_edges(records) {
        let [from, to] = [a, b].map(|end| compare(probe, 1, end[1]));
        if from != to || from.is_eq() {
            let side = probe.side(&a, &b);
            if side == 0 && touches(probe, [a, b]) {
                return true;
            }
            inside ^= from.is_lt() != to.is_lt() && (side > 0) == to.is_lt();
        }
    }
    inside
}

impl<S: Storage> Implicit<S> {
    /// The region that holds a point, or `None` outside them all. A point on a border gets one of
    /// the regions that touch it. The builder writes a table of what the ids stand for.
    pub fn region(&self, point: Point, workspace: &mut Workspace) -> Result<Option<FaceId>> {
        self.expect(Kind::Polygons)?;
        let mut covers = self.probes(point).map(|probe| self.cover(&probe, workspace));
        let mut cover = covers.find(|cover| *cover != Ok(0)).unwrap_or(Ok(0));
        drop(covers);
        if cover == Ok(0) && self.rim != 0 {
            cover = self.cover_on_rim(point, workspace);
        }
        Ok(self.check_reads(cover)?.checked_sub(1).map(|id| FaceId(id.into())))
    }

    /// Whether a point is in any polygon or on its border.
    pub fn contains(&self, point: Point, workspace: &mut Workspace) -> Result<bool> {
        Ok(self.region(point, workspace)?.is_some())
    }

    /// The region's id plus one, or 0.
    fn cover(&self, probe: &Probe, workspace: &mut Workspace) -> Result<u32> {
        let tree = &self.tree;
        if is_ring(&tree.records) {
            return Ok(in_ring(&tree.records, probe).into());
        }
        let number = tree.leaf_at(probe)?;
        let Some(mut leaf) = tree.leaf(number, workspace, &|_| true)? else { return Ok(0) };
        leaf.cover(tree.first_id(number), probe)
    }
}
