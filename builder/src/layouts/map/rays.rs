//! Writing the ray tree: a split tree whose leaves list every piece that a vertical ray from within
//! them, up or down, can meet first.
//!
//! The top of the tree cuts along the axes, for as long as that separates the pieces' bounding
//! boxes. A cell keeps only the pieces that are visible from it: those that nearer pieces do not
//! hide from all its rays.
//!
//! Below that it works on single segments, by the trapezoid method of F. P. Preparata, "A new
//! approach to planar point location" (1981). It cuts along the segments that span a slab, balanced
//! by weight, and between those at the median vertex. Either way the depth is O(log n).

use tinpack_core::raw::map::MAX_RAY_PIECES;
use tinpack_core::raw::{Xy, upwards};

use super::borders::Piece;
use super::sweep::Ends;
use crate::Result;
use crate::layouts::split_tree::{Cost, Cut, Leaves, Node, NodeWriter};
use crate::support::geometry::{Bounds, boxes_meet};

/// A cell with this many pieces or fewer is not cut.
const FEW: usize = 6;

type PieceRefs<'a> = Vec<&'a Piece<'a>>;

/// The pieces that a vertical ray from the cell may meet first. The cell includes `min` and
/// excludes `max`. `pieces` must be sorted by least x, and the result is too.
fn visible<'a>(pieces: &PieceRefs<'a>, [min, max]: Bounds) -> PieceRefs<'a> {
    let mut kept = pieces.clone();
    kept.retain(|piece| piece.bounds[1][0] >= min[0] && piece.bounds[0][0] < max[0]);
    for upwards in [true, false] {
        // How far a piece's nearest and farthest points are along the ray, and where the cell ends.
        let heights = |piece: &Piece<'_>| match piece.bounds {
            [[_, low], [_, high]] if upwards => [low, high],
            [[_, low], [_, high]] => [-high, -low],
        };
        let end = if upwards { max[1] } else { min[1].saturating_neg() };
        let beyond = || kept.iter().filter(|piece| heights(piece)[0] >= end);
        // Whether the pieces between the cell and `height` stop all its rays. A piece stops those
        // with x above its least, up to and including its greatest.
        let shielded = |height: i64| {
            let shields = beyond().filter(|piece| heights(piece)[1] <= height);
            let reach = shields.fold(min[0] - 1, |reach, piece| {
                if piece.bounds[0][0] < min[0].max(reach + 1) {
                    reach.max(piece.bounds[1][0])
                } else {
                    reach
                }
            });
            reach >= max[0]
        };
        let mut tops: Vec<i64> = beyond().map(|piece| heights(piece)[1]).collect();
        tops.sort_unstable();
        if let Some(&ceiling) = tops.get(tops.partition_point(|&height| !shielded(height))) {
            kept.retain(|piece| heights(piece)[0] <= ceiling);
        }
    }
    kept
}

/// A segment, and its piece's offset.
#[derive(Clone, Copy)]
struct PieceSegment {
    ends: Ends,
    offset: u64,
    /// The first feature on either side.
    owner: u32,
}

/// The region between two segments, within a slab. The slab holds the points strictly between two
/// vertices, in the order of x and then y.
#[derive(Clone, Copy)]
struct Trapezoid {
    slab: [Xy; 2],
    /// The pieces at its two vertices, and those below and above it.
    walls: [Option<u64>; 4],
    depth: u32,
}

struct RayTree<'a, 'b> {
    writer: NodeWriter<'a, Offsets>,
    owner: &'b dyn Fn(&Piece<'_>) -> u32,
}

impl RayTree<'_, '_> {
    /// The subtree for a cell. With `wanted`, only points in those boxes will come to it.
    fn cell(
        &mut self,
        pieces: PieceRefs<'_>,
        cell: Bounds,
        wanted: Option<&[Bounds]>,
        depth: u32,
    ) -> Result<Node> {
        let meeting =
            |all: &[Bounds]| all.iter().copied().filter(|it| boxes_meet(it, &cell)).collect();
        let wanted: Option<Vec<Bounds>> = wanted.map(meeting);
        if wanted.as_ref().is_some_and(Vec::is_empty) {
            return self.writer.leaf(Vec::new(), depth);
        }
        let count = pieces.len();
        let halve = |axis: usize| {
            let sides = pieces.iter().flat_map(|piece| piece.bounds.map(|corner| corner[axis]));
            let mut cuts: Vec<i64> =
                sides.filter(|&at| cell[0][axis] < at && at < cell[1][axis]).collect();
            let middle = cuts.len().checked_sub(1)? / 2;
            let at = *cuts.select_nth_unstable(middle).1;
            let mut halves = [cell; 2];
            (halves[0][1][axis], halves[1][0][axis]) = (at, at);
            let [low, high] = halves.map(|half| (visible(&pieces, half), half));
            let fuller = low.0.len().max(high.0.len());
            let both = low.0.len() + high.0.len();
            // A piece that both halves can see is listed in both. Allowing only O(sqrt n) of those
            // at each cut keeps the size of the tree linear.
            let fair = 8 * fuller <= 7 * count && both <= count + 4 + 2 * count.isqrt();
            fair.then_some((both + fuller, Cut::Axis { axis, at }, low, high))
        };
        let cuts = (0..2).filter(|_| count > FEW).filter_map(halve);
        if let Some((_, cut, low, high)) = cuts.min_by_key(|cut| cut.0) {
            drop(pieces);
            let low = self.cell(low.0, low.1, wanted.as_deref(), depth + 1)?;
            let high = self.cell(high.0, high.1, wanted.as_deref(), depth + 1)?;
            return self.writer.inner(cut, [low, high], depth);
        } else if count <= MAX_RAY_PIECES {
            return self.writer.leaf(pieces.iter().map(|piece| piece.offset).collect(), depth);
        }
        let slab = cell.map(|[x, _]| [x, -1]);
        let mut items = Vec::new();
        for piece in pieces {
            let offset = piece.offset;
            let owner = (self.owner)(piece);
            let all = piece.segments().map(|[a, b]| PieceSegment {
                ends: [a.min(b), a.max(b)],
                offset,
                owner,
            });
            items.extend(all.filter(|item| slab[0] < item.ends[1] && item.ends[0] < slab[1]));
        }
        self.trapezoid(items, Trapezoid { slab, walls: [None; 4], depth })
    }

    /// A leaf, if the segments come from few pieces.
    fn few(
        &mut self,
        items: impl Iterator<Item = PieceSegment>,
        within: &Trapezoid,
    ) -> Result<Option<Node>> {
        let mut offsets = Vec::new();
        for offset in items.map(|item| item.offset).chain(within.walls.into_iter().flatten()) {
            offsets.extend((!offsets.contains(&offset)).then_some(offset));
            if offsets.len() > MAX_RAY_PIECES * 3 / 4 {
                return Ok(None);
            }
        }
        self.writer.leaf(offsets, within.depth).map(Some)
    }

    fn trapezoid(&mut self, items: Vec<PieceSegment>, within: Trapezoid) -> Result<Node> {
        let spans =
            |item: &PieceSegment| item.ends[0] <= within.slab[0] && within.slab[1] <= item.ends[1];
        let (mut spanning, others): (Vec<PieceSegment>, Vec<PieceSegment>) =
            items.into_iter().partition(spans);
        spanning.sort_by(|a, b| upwards(&a.ends, &b.ends));
        let mut gaps = vec![Vec::new(); spanning.len() + 1];
        for item in others {
            gaps[spanning.partition_point(|it| upwards(&it.ends, &item.ends).is_lt())].push(item);
        }
        self.stack(&spanning, &mut gaps, within)
    }

    /// The subtree for segments that span a slab, from the lowest up, and the others between them.
    fn stack(
        &mut self,
        spanning: &[PieceSegment],
        gaps: &mut [Vec<PieceSegment>],
        within: Trapezoid,
    ) -> Result<Node> {
        if let Some(leaf) =
            self.few(spanning.iter().chain(gaps.iter().flatten()).copied(), &within)?
        {
            return Ok(leaf);
        }
        let [mut first, mut second] = [Trapezoid { depth: within.depth + 1, ..within }; 2];
        if spanning.is_empty() {
            let items = std::mem::take(&mut gaps[0]);
            let ends =
                items.iter().flat_map(|item| item.ends.map(|end| (end, item.owner, item.offset)));
            let mut vertices: Vec<_> =
                ends.filter(|it| within.slab[0] < it.0 && it.0 < within.slab[1]).collect();
            vertices.sort_unstable();
            let at = vertices[vertices.len() / 2].0;
            let (_, _, label) = vertices[vertices.partition_point(|vertex| vertex.0 < at)];
            (first.slab[1], first.walls[1]) = (at, Some(label));
            (second.slab[0], second.walls[0]) = (at, Some(label));
            let before = items.iter().copied().filter(|item| item.ends[0] < at).collect();
            let after = items.into_iter().filter(|item| item.ends[1] > at).collect();
            let children = [self.trapezoid(before, first)?, self.trapezoid(after, second)?];
            return self.writer.inner(Cut::Vertex { at, label }, children, within.depth);
        }
        let half = gaps.iter().map(|gap| gap.len() + 1).sum::<usize>() / 2;
        let mut below = 0;
        let halfway = gaps.iter().position(|gap| {
            below += gap.len() + 1;
            below >= half
        });
        let middle = halfway.unwrap_or(0).min(spanning.len() - 1);
        let PieceSegment { ends, offset, .. } = spanning[middle];
        let (lower, upper) = gaps.split_at_mut(middle + 1);
        // The left of an edge that runs towards greater x is above it.
        (first.walls[2], second.walls[3]) = (Some(offset), Some(offset));
        let above = self.stack(&spanning[middle + 1..], upper, first)?;
        let below = self.stack(&spanning[..middle], lower, second)?;
        self.writer.inner(Cut::Edge(ends), [above, below], within.depth)
    }
}

/// The tree's leaves hold the byte offsets of pieces, which are all less than this.
struct Offsets(u64);

impl Leaves for Offsets {
    fn count(&self) -> u64 {
        self.0
    }

    fn cost(&mut self, labels: &[u64]) -> Result<Cost> {
        Ok(Cost { comparisons: 0, pieces: labels.len() as u32 })
    }
}

/// The Tree section, its root and what a point costs in it. With `wanted`, it answers only within
/// those boxes. `owner` gives the first feature on either side of a piece.
pub fn write(
    pieces: &[Piece<'_>],
    extent: Xy,
    [coordinate_bits, offset_bits]: [u8; 2],
    wanted: Option<&[Bounds]>,
    owner: &dyn Fn(&Piece<'_>) -> u32,
) -> Result<(Vec<u8>, u64, Cost)> {
    let mut bytes = Vec::new();
    let mut offsets = Offsets(1 << offset_bits);
    let mut emit = |block: &[u8]| {
        bytes.extend(block);
        Ok(())
    };
    let writer = NodeWriter::new(&mut emit, &mut offsets, coordinate_bits.into(), [0; 2]);
    let mut tree = RayTree { writer, owner };
    let mut pieces = Vec::from_iter(pieces);
    pieces.sort_by_key(|piece| piece.bounds[0][0]);
    let root = tree.cell(pieces, [[0, i64::MIN], [extent[0] + 1, i64::MAX]], wanted, 0)?;
    let (root, cost) = tree.writer.finish(root)?;
    Ok((bytes, root, cost))
}
