//! Cutting among triangles whose boxes cannot be told apart, after F. P. Preparata, "A new approach
//! to planar point location" (1981).
//!
//! Points are ordered by x and then y, so no edge is vertical. A cell is a *slab*, the points
//! strictly between two in that order, less what earlier edges have cut off. It is cut along an
//! edge that spans the slab if that divides its triangles fairly, and otherwise at the middle one
//! of the vertices in the slab. The first shrinks the triangles by a constant factor and the second
//! halves the vertices, and without vertices every triangle spans, so the depth is O(log n).

use tinpack_core::raw::{MAX_DEPTH, Xy, area, width};

use super::items::{Item, Items, labels_of};
use super::nodes::{Cut, Node, NodeWriter};
use crate::Result;
use crate::support::geometry::{counter_clockwise, edges, sides_reached};
use crate::support::sample::Sample;

/// A cell with this many labels or fewer is cut only where one edge separates them.
const FEW: usize = 3;

/// The items for the triangles of one label. Those without area hold no point and are left out.
pub fn triangle_items(label: u64, triangles: Vec<[Xy; 3]>) -> impl Iterator<Item = Item> {
    let triangles: Vec<[Xy; 3]> = triangles.into_iter().filter_map(counter_clockwise).collect();
    let mut all: Vec<[Xy; 2]> = triangles.iter().copied().flat_map(edges).collect();
    all.sort_unstable();
    triangles.into_iter().map(move |corners| {
        let on_boundary = |[from, to]: [Xy; 2]| u64::from(all.binary_search(&[to, from]).is_err());
        let [a, b, c] = edges(corners).map(on_boundary);
        Item { label, marks: a | b << 1 | c << 2, corners }
    })
}

/// The subtree for `list` in `slab`.
pub fn subtree(
    writer: &mut NodeWriter<'_>,
    list: Items<'_>,
    slab: [Xy; 2],
    depth: u32,
) -> Result<Node> {
    let log = f64::from(width(list.len()) + 2);
    cell(writer, list, slab, depth, 4.0 * log * log)
}

/// Whether a triangle, within a slab that `edge` spans, reaches its left or its right.
fn edge_sides(item: &Item, [from, to]: [Xy; 2]) -> [bool; 2] {
    let sides = sides_reached([from, to], item.corners);
    if sides == [true; 2] {
        // The line crosses the triangle. If the edge itself does not, one of the triangle's own
        // edges separates them, and says which is above.
        let parts = |&[a, b]: &[Xy; 2]| area(a, b, from) <= 0 && area(a, b, to) <= 0;
        if let Some([a, b]) = edges(item.corners).into_iter().find(parts) {
            let left = (a < b) == (from < to);
            return [left, !left];
        }
    }
    sides
}

fn vertex_sides(item: &Item, at: Xy) -> [bool; 2] {
    [item.corners.iter().any(|&corner| corner < at), item.corners.iter().any(|&corner| corner > at)]
}

/// What one pass over a cell finds.
struct Survey {
    labels: usize,
    triangles: Sample<Item>,
    /// Spanning edges within a label, and on the boundary of one. Each has its triangle on its
    /// left.
    spanning: [Sample<[Xy; 2]>; 2],
    vertices: Sample<(Xy, u64)>,
}

impl Survey {
    fn new(list: &Items<'_>, slab: [Xy; 2]) -> Result<Self> {
        let spanning = [Sample::new(), Sample::new()];
        let mut survey =
            Self { labels: 0, triangles: Sample::new(), spanning, vertices: Sample::new() };
        let mut last = None;
        list.for_each(|item| {
            survey.labels += usize::from(last.replace(item.label) != Some(item.label));
            survey.triangles.offer(*item);
            for (number, [from, to]) in edges(item.corners).into_iter().enumerate() {
                if from.min(to) <= slab[0] && slab[1] <= from.max(to) {
                    survey.spanning[item.marks as usize >> number & 1].offer([from, to]);
                }
                if slab[0] < from && from < slab[1] {
                    survey.vertices.offer((from, item.label));
                }
            }
            Ok(())
        })?;
        Ok(survey)
    }

    /// The spanning edge that divides the sample most evenly, with a preference for the boundaries
    /// of labels.
    fn best_edge(&self, boundaries_only: bool) -> Option<[Xy; 2]> {
        let sample = &self.triangles.kept;
        let fuller = |edge: [Xy; 2]| {
            let counts = sample.iter().map(|item| edge_sides(item, edge).map(usize::from));
            counts
                .fold([0; 2], |sum, sides| [sum[0] + sides[0], sum[1] + sides[1]])
                .into_iter()
                .max()
        };
        let inner = self.spanning[0].kept.iter().take(if boundaries_only { 0 } else { 8 });
        let all = inner
            .map(|&edge| (edge, sample.len() / 4))
            .chain(self.spanning[1].kept.iter().map(|&edge| (edge, 0)));
        all.min_by_key(|&(edge, handicap)| fuller(edge).unwrap_or(0) + handicap)
            .map(|(edge, _)| edge)
    }
}

/// Builds the subtree of one cell.
///
/// `allowance` is how many more passes may be made over the cell's items. No cut separates
/// overlapping triangles, and the allowance stops them from being copied without end.
fn cell(
    writer: &mut NodeWriter<'_>,
    list: Items<'_>,
    slab: [Xy; 2],
    depth: u32,
    allowance: f64,
) -> Result<Node> {
    let mut survey = Survey::new(&list, slab)?;
    let mut chosen = None;
    if survey.labels > 1 && allowance >= 1.0 && depth + 1 < MAX_DEPTH {
        let few = survey.labels <= FEW;
        if let Some(edge) = survey.best_edge(few) {
            let halves = list.split(|item| Ok(edge_sides(item, edge)))?;
            let fair = if few {
                labels_of(&halves[0])?.len().max(labels_of(&halves[1])?.len()) < survey.labels
            } else {
                let crossed = halves[0].len() + halves[1].len() - list.len();
                halves.iter().all(|half| 16 * half.len() <= 15 * list.len())
                    && 4 * crossed <= list.len()
            };
            chosen = fair.then_some((Cut::Edge(edge), halves, [slab; 2]));
        }
        let vertices = &mut survey.vertices.kept;
        vertices.sort_unstable();
        if let Some(&(at, label)) =
            vertices.get(vertices.len() / 2).filter(|_| chosen.is_none() && !few)
        {
            let halves = list.split(|item| Ok(vertex_sides(item, at)))?;
            chosen = Some((Cut::Vertex { at, label }, halves, [[slab[0], at], [at, slab[1]]]));
        }
    }
    let Some((cut, [low, high], slabs)) = chosen else {
        return writer.leaf(labels_of(&list)?, depth);
    };
    let allowance = (allowance - 1.0) * list.len() as f64 / (low.len() + high.len()) as f64;
    drop((list, survey));
    let low = cell(writer, low, slabs[0], depth + 1, allowance)?;
    let high = cell(writer, high, slabs[1], depth + 1, allowance)?;
    writer.inner(cut, [low, high], depth)
}
