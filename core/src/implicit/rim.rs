//! The second look at a point that has missed an array whose numbers were rounded. It opens each
//! leaf that the point's surroundings meet, and looks for an edge within [reach](Rim).

use super::leaf::Workspace;
use super::regions::{is_ring, ring_edges};
use super::{Implicit, Triangle};
use crate::geometry::predicates::{Probe, Xy, area};
use crate::geometry::rim::Rim;
use crate::wire::storage::Window;
use crate::{Point, Result};

impl<S: Window> Implicit<S> {
    /// The first triangle with an edge within reach. One without area answers only if no other
    /// does.
    #[cold]
    pub(super) fn triangle_on_rim(
        &self,
        probe: &Probe,
        workspace: &mut Workspace,
    ) -> Result<Option<Triangle>> {
        let rim = Rim::of_mesh(*probe, self.rim);
        let (mut found, mut over) = (None, false);
        let mut next = Some(0);
        while let Some(from) = next.filter(|_| !over) {
            let number;
            (number, next) = self.tree.leaf_near(&rim, from)?;
            let near = |[min, max]: &[Xy; 2]| rim.meets(min, max);
            let Some(mut leaf) = self.tree.leaf(number, workspace, &near)? else { continue };
            let members = leaf.members;
            leaf.triangles(Some(rim.window[0]), &mut |numbers, corners @ &[a, b, c]| {
                if let Some(parts) = rim.weigh(corners) {
                    found = Some(Triangle { indices: numbers.map(|it| members.index(it)), parts });
                    over = area(a, b, c) != 0;
                }
                over
            })?;
        }
        Ok(found)
    }

    /// The last region that has an outer border within reach, as its id plus one, or else 0.
    #[cold]
    pub(super) fn cover_on_rim(&self, point: Point, workspace: &mut Workspace) -> Result<u32> {
        let (turn, turns) = (self.turn.0 as i64, i64::from(self.turn.1));
        let mut cover = 0;
        let mut probe =
            Probe { point: point.wrapped(self.turn.0), per_step: self.grid[0].per_step.get() };
        // A longitude may also be near the records in the turn before their first, or after their
        // last.
        probe.point.cell[0] = probe.point.cell[0].wrapping_sub(turn);
        for _ in 0..if turn == 0 { 1 } else { turns + 2 } {
            cover = cover.max(self.cover_near(&Rim::of_map(probe, self.rim), workspace)?);
            probe.point.cell[0] = probe.point.cell[0].wrapping_add(turn);
        }
        Ok(cover)
    }

    fn cover_near(&self, rim: &Rim, workspace: &mut Workspace) -> Result<u32> {
        let tree = &self.tree;
        if is_ring(&tree.records) {
            return Ok(ring_edges(&tree.records)
                .any(|[a, b]| rim.touches(&a, &b).is_some())
                .into());
        }
        let mut cover = 0;
        let mut next = Some(0);
        while let Some(from) = next {
            let number;
            (number, next) = tree.leaf_near(rim, from)?;
            let Some(mut leaf) = tree.leaf(number, workspace, &|_| true)? else { continue };
            leaf.anchor()?;
            let [[_, bottom], [_, top]] = rim.window;
            let mark = |&[_, y]: &Xy| u16::from(y < bottom) | u16::from(y > top) << 1;
            leaf.borders(tree.first_id(number), mark, &mut |[a, b], [below, above]| {
                if below.min(above) == 0 && rim.touches(&a, &b).is_some() {
                    cover = cover.max(below | above);
                }
            })?;
        }
        Ok(cover)
    }
}
