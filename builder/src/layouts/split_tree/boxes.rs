//! The top of a tree: cuts along the axes, for as long as they tell the labels' boxes apart.
//! A cell where they do not is handed over to the trapezoid method.

use super::items::{Item, Items, labels_of};
use super::nodes::{Cut, Emit, Node, NodeWriter};
use super::trapezoids::{self, triangle_items};
use super::{Cost, Labels};
use crate::Result;
use crate::support::geometry::{Bounds, bounds_of, boxes_meet, stabbing_depth};
use crate::support::sample::Sample;
use crate::support::spill::{ListWriter, Store};

/// A cell with more labels than this is cut without counting how many a query would search.
const MANY: u64 = 64;

/// Builds the tree over `labels`. Returns the root's offset and the worst-case cost of a query.
///
/// `start` has the place in the blob that offsets count from, and the offset of the tree's first
/// byte. Long lists spill to `store` if there is one.
pub fn build<'a>(
    labels: &'a mut dyn Labels,
    store: Option<&Store>,
    coordinate_bits: u32,
    start: [u64; 2],
    emit: Emit<'a>,
) -> Result<(u64, Cost)> {
    let mut list = ListWriter::new(store);
    for label in 0..labels.count() {
        let ([min, max], thin) = labels.bounding_box(label)?;
        list.push(Item { label, marks: thin.into(), corners: [min, max, max] })?;
    }
    let mut tree =
        BoxSplitter { store, writer: NodeWriter::new(emit, labels, coordinate_bits, start) };
    let root = tree.cell(list.finish()?, [[0; 2], [(1 << coordinate_bits) - 1; 2]], 0)?;
    tree.writer.finish(root)
}

struct BoxSplitter<'a, 'w> {
    store: Option<&'a Store>,
    writer: NodeWriter<'w>,
}

/// Whether a box reaches below `at` on `axis`, and whether it reaches `at` or above.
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
            // A small sample scores both axes about alike, so the shorter axis is penalised.
            let shorter =
                spread[1][axis] - spread[0][axis] < spread[1][1 - axis] - spread[0][1 - axis];
            2 * low.max(high) + low + high + usize::from(shorter) * sample.len() / 8
        },
    )
}

impl BoxSplitter<'_, '_> {
    fn cell(&mut self, list: Items<'_>, cell: Bounds, depth: u32) -> Result<Node> {
        let count = list.len();
        let mut thin = 0;
        let mut sample = Sample::new();
        list.for_each(|item| {
            thin += item.marks;
            sample.offer(*item);
            Ok(())
        })?;
        let (candidates, acceptable) = if count <= MANY {
            self.writer.labels.candidates(&labels_of(&list)?)
        } else {
            (u32::MAX, 1)
        };
        // Each thin label whose box holds a point is likely to be searched in vain.
        let piled = thin >= 3 && candidates >= 3;
        if (candidates > acceptable || piled)
            && let Some((axis, at)) = best_cut(&sample.kept, &cell)
        {
            let [low, high] = list.split(|item| Ok(sides(item, axis, at)))?;
            let crossed = low.len() + high.len() - count;
            let allowed = if 2 * thin > count { count / 8 } else { count / 2 + 3 };
            // Near the root of a small tree, even separating one label is worth a node.
            let fuller = low.len().max(high.len());
            if (6 * fuller <= 5 * count || (depth < 4 && count <= 16 && fuller < count))
                && crossed <= allowed
            {
                drop(list);
                let (mut below, mut above) = (cell, cell);
                (below[1][axis], above[0][axis]) = (at - 1, at);
                let children =
                    [self.cell(low, below, depth + 1)?, self.cell(high, above, depth + 1)?];
                return self.writer.inner(Cut::Axis { axis, at }, children, depth);
            }
        }
        let boxes = sample.kept.iter().map(|item| ([item.corners[0], item.corners[1]], 1));
        if candidates <= 4 * acceptable
            && !piled
            && stabbing_depth(&boxes.collect::<Vec<_>>()) <= 2 * acceptable
        {
            return self.writer.leaf(labels_of(&list)?, depth);
        }
        let mut triangles = ListWriter::new(self.store);
        list.for_each(|bounding_box| {
            let items = triangle_items(
                bounding_box.label,
                self.writer.labels.triangles(bounding_box.label)?,
            );
            items
                .filter(|item| boxes_meet(&bounds_of(item.corners), &cell))
                .try_for_each(|item| triangles.push(item))
        })?;
        let slab = [[cell[0][0], i64::MIN], [cell[1][0] + 1, i64::MIN]];
        trapezoids::subtree(&mut self.writer, triangles.finish()?, slab, depth)
    }
}
