//! The top of the tree over the zones: cuts along the axes, for as long as they tell the zones'
//! boxes apart. A cell where they do not is handed over to the trapezoid method.

use tinpack_core::raw::Xy;

use super::list::{Item, List, ListWriter, Sample};
use super::nodes::{Cut, Emit, Node, NodeWriter};
use super::trapezoids::{self, triangle_items};
use super::{Cost, LeafCost};
use crate::Result;
use crate::geometry::{Bounds, bounds_of, boxes_meet};
use crate::spill::Store;

/// A cell with this many zones or fewer is not worth cutting.
const FEW: u64 = 4;
/// A leaf lists at most this many zones, unless they overlap.
const SEVERAL: u64 = 8;

/// The zones of a blob, as the tree needs to see them.
pub trait Zones {
    /// How many there are.
    fn count(&self) -> u64;
    /// A zone's box, and whether its own pieces needed a split tree.
    fn outline(&mut self, zone: u64) -> Result<(Bounds, bool)>;
    /// A zone's triangles.
    fn triangles(&mut self, zone: u64) -> Result<Vec<[Xy; 3]>>;
}

/// Builds the tree over `zones`, and returns its root's offset and the worst cost of a point.
pub fn over_zones<'a>(
    zones: &mut dyn Zones,
    store: &Store,
    widths: (u32, u32),
    emit: Emit<'a>,
    leaf_cost: LeafCost<'a>,
) -> Result<(u64, Cost)> {
    let mut list = ListWriter::new(Some(store));
    for label in 0..zones.count() {
        let ([min, max], crowded) = zones.outline(label)?;
        list.push(Item { label, marks: crowded.into(), corners: [min, max, max] })?;
    }
    let mut tree = Tree { zones, store, writer: NodeWriter::new(emit, leaf_cost, widths, 0) };
    let root = tree.cell(list.finish()?, [[0; 2], [(1 << widths.0) - 1; 2]], 0)?;
    tree.writer.finish(root)
}

struct Tree<'a, 'w> {
    zones: &'a mut dyn Zones,
    store: &'a Store,
    writer: NodeWriter<'w>,
}

fn sides(item: &Item, axis: usize, at: i64) -> [bool; 2] {
    [item.corners[0][axis] < at, item.corners[1][axis] >= at]
}

/// The cut along a box's side that leaves the fewest boxes on its fuller side and crosses few.
fn best_cut(sample: &[Item], cell: &Bounds) -> Option<(usize, i64)> {
    let cuts = sample.iter().flat_map(|item| {
        (0..2).flat_map(|axis| [(axis, item.corners[0][axis]), (axis, item.corners[1][axis] + 1)])
    });
    cuts.filter(|&(axis, at)| cell[0][axis] < at && at <= cell[1][axis]).min_by_key(
        |&(axis, at)| {
            let count =
                |side: usize| sample.iter().filter(|item| sides(item, axis, at)[side]).count();
            let (low, high) = (count(0), count(1));
            let spread = bounds_of(sample.iter().map(|item| item.corners[0]));
            // A sample crosses few boxes either way, so the longer axis gets the benefit of the doubt.
            let shorter =
                spread[1][axis] - spread[0][axis] < spread[1][1 - axis] - spread[0][1 - axis];
            2 * low.max(high) + low + high + usize::from(shorter) * sample.len() / 8
        },
    )
}

impl Tree<'_, '_> {
    fn cell(&mut self, list: List<'_>, cell: Bounds, depth: u32) -> Result<Node> {
        let (count, mut crowded, mut sample) = (list.len(), 0, Sample::new());
        list.for_each(|item| {
            crowded += u64::from(item.marks);
            sample.offer(*item);
            Ok(())
        })?;
        // Zones of long thin triangles have boxes that say little about where they are.
        let thin = crowded >= 3;
        if (count > FEW || thin)
            && let Some((axis, at)) = best_cut(&sample.kept, &cell)
        {
            let [low, high] = list.split(|item| sides(item, axis, at))?;
            let crossed = low.len() + high.len() - count;
            let allowed = if 2 * crowded > count { count / 8 } else { count / 2 + 1 };
            if 6 * low.len().max(high.len()) <= 5 * count && crossed <= allowed {
                drop(list);
                let (mut below, mut above) = (cell, cell);
                (below[1][axis], above[0][axis]) = (at - 1, at);
                let children =
                    [self.cell(low, below, depth + 1)?, self.cell(high, above, depth + 1)?];
                return self.writer.inner(Cut::Axis { axis, at }, children, depth);
            }
        }
        if count <= SEVERAL && !thin {
            return self.writer.leaf(list.labels()?, depth);
        }
        let mut triangles = ListWriter::new(Some(self.store));
        list.for_each(|zone| {
            let items = triangle_items(zone.label, self.zones.triangles(zone.label)?);
            items
                .filter(|item| boxes_meet(&bounds_of(item.corners), &cell))
                .try_for_each(|item| triangles.push(item))
        })?;
        let slab = [[cell[0][0], i64::MIN], [cell[1][0] + 1, i64::MIN]];
        trapezoids::subtree(&mut self.writer, triangles.finish()?, slab, depth)
    }
}
