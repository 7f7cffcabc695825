//! Building the decision tree: a binary partition of the plane by lines, down to single triangles.
//!
//! A cell's list has exactly the triangles whose interiors meet it. So a cell with none is outside
//! the mesh, and a cell within its only triangle is answered. Where triangles overlap, or the tree
//! would pass its limits, a leaf leaves its points to the split tree.

mod blocks;
mod cell;
mod choose;
mod clipped;

use bytemuck::{Pod, Zeroable};
use tinpack_core::raw::{Spot, Xy, area, width};

pub use blocks::Written;
use blocks::{BlockWriter, Subtree};
pub use cell::{ConvexCell, Line};
pub use choose::Query;

use crate::Result;
use crate::layouts::split_tree::Emit;
use crate::support::geometry::sides_reached;
use crate::support::sample::Sample;
use crate::support::spill::List;

/// The subtree over this many triangles is grown in memory, on all threads.
const IN_MEMORY: u64 = 4096;
/// The subtrees over this many are not worth another thread.
const SEQUENTIAL: u64 = 128;
/// A partial tree ends at a cell that has no queries and more triangles than this.
const UNASKED: u64 = 64;
/// The cuts on a path may multiply its triangles by this much. A sound mesh takes about 5.
const MAX_GROWTH: f64 = 64.0;
/// The queries weigh this many times as much as all the triangles.
const QUERY_WEIGHT: f64 = 16.0;
/// A smoothing term: this few queries in a cell may be mere chance, and get little weight.
const FEW_QUERIES: f64 = 4.0;

/// A triangle that has an area.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Triangle {
    spot: u64,
    keys: [u16; 3],
    /// 1 if it is stored clockwise.
    clockwise: u16,
    corners: [Xy; 3],
}

impl Triangle {
    /// The one at `spot`, with its corners and their keys as they are stored, if it has an area.
    pub fn new(spot: Spot, corners: [Xy; 3], keys: [u16; 3]) -> Option<Self> {
        let area = area(corners[0], corners[1], corners[2]);
        (area != 0).then_some(Self { spot: spot.0, keys, clockwise: (area < 0).into(), corners })
    }

    fn counter_clockwise(&self) -> [Xy; 3] {
        let [a, b, c] = self.corners;
        if self.clockwise == 0 { [a, b, c] } else { [a, c, b] }
    }
}

/// A cell that is still to be dealt with.
struct Task<'a> {
    cell: ConvexCell,
    triangles: List<'a, Triangle>,
    queries: &'a mut [Query],
    depth: u32,
    growth: f64,
}

#[expect(clippy::large_enum_variant, reason = "it is taken apart as soon as it is returned")]
enum Outcome<'a> {
    Leaf(Subtree),
    Cut(Line, [Task<'a>; 2]),
}

/// What all cells of a tree share.
struct DecisionBuilder<'a> {
    report: &'a (dyn Fn(u64) -> Result<()> + Sync),
    complete: bool,
    /// About log2 of the number of triangles.
    log: u32,
    /// How many queries a triangle weighs as much as.
    triangle_weight: f64,
}

impl<'a> DecisionBuilder<'a> {
    fn divide(&self, task: Task<'a>, done: u64) -> Result<Outcome<'a>> {
        let count = task.triangles.len();
        let asked = task.queries.len() as f64;
        let unwanted = !self.complete && task.queries.is_empty() && count > UNASKED;
        if count == 0 {
            return Ok(Outcome::Leaf(Subtree::Outside));
        } else if unwanted || task.depth >= 2 * self.log + 16 || task.growth > MAX_GROWTH {
            return Ok(Outcome::Leaf(Subtree::Undecided));
        }
        let mut sample = Sample::with_room(choose::SAMPLED_TRIANGLES);
        let mut tick = self.ticker(done);
        task.triangles.for_each(|triangle| tick().map(|()| sample.offer(*triangle)))?;
        let sampled = sample.kept.iter().map(Triangle::counter_clockwise);
        // Near the depth limit the queries are ignored, so that the remaining levels suffice for
        // the triangles.
        let query_share = match task.depth + width(count) <= 2 * self.log {
            true => asked / (asked + count as f64 * self.triangle_weight + FEW_QUERIES),
            false => 0.0,
        };
        let line = match sampled.clone().any(|corners| task.cell.is_within(corners)) {
            true => None,
            false => choose::line(&task.cell, sampled, count, (task.queries, query_share)),
        };
        match line {
            Some(line) => Ok(Outcome::Cut(line, self.halves(task, line, done)?)),
            None if count == 1 => Ok(Outcome::Leaf(Subtree::Triangle(sample.kept[0]))),
            None => Ok(Outcome::Leaf(Subtree::Undecided)),
        }
    }

    /// A function to call for each triangle of a list, which reports progress if the list is long.
    fn ticker(&self, done: u64) -> impl FnMut() -> Result<()> + use<'a> {
        let report = self.report;
        let mut seen = 0u64;
        move || {
            seen += 1;
            if seen.is_multiple_of(1 << 16) { report(done) } else { Ok(()) }
        }
    }

    fn halves(&self, task: Task<'a>, line @ [from, to]: Line, done: u64) -> Result<[Task<'a>; 2]> {
        let [left, right] = [line, [to, from]].map(|line| task.cell.left_of(line));
        let mut tick = self.ticker(done);
        let [on_left, on_right] = task.triangles.split(|triangle| {
            tick()?;
            let corners = triangle.counter_clockwise();
            Ok(match sides_reached(line, corners) {
                [true, true] => [left.meets(corners), right.meets(corners)],
                sides => sides,
            })
        })?;
        let growth =
            task.growth * (on_left.len() + on_right.len()) as f64 / task.triangles.len() as f64;
        let queries = task.queries;
        let depth = task.depth + 1;
        let mut middle = 0;
        for at in 0..queries.len() {
            if queries[at].is_left_of(line) {
                queries.swap(at, middle);
                middle += 1;
            }
        }
        let (before, after) = queries.split_at_mut(middle);
        Ok([(left, on_left, before), (right, on_right, after)]
            .map(|(cell, triangles, queries)| Task { cell, triangles, queries, depth, growth }))
    }

    fn in_memory(&self, task: Task<'a>) -> Result<Subtree> {
        let small = task.triangles.len() <= SEQUENTIAL;
        match self.divide(task, 0)? {
            Outcome::Leaf(leaf) => Ok(leaf),
            Outcome::Cut(line, [left, right]) => {
                let (left, right) = (|| self.in_memory(left), || self.in_memory(right));
                let (left, right) =
                    if small { (left(), right()) } else { rayon::join(left, right) };
                Ok(Subtree::node(line, [left?, right?]))
            }
        }
    }

    /// Grows a subtree and writes all but its top. `done` counts the triangles that were dealt with.
    fn streamed(
        &self,
        task: Task<'a>,
        writer: &mut BlockWriter<'_>,
        done: &mut f64,
    ) -> Result<Subtree> {
        (self.report)(*done as u64)?;
        let share = task.triangles.len() as f64 / task.growth;
        let subtree = if task.triangles.len() <= IN_MEMORY {
            self.in_memory(task)?
        } else {
            match self.divide(task, *done as u64)? {
                Outcome::Leaf(leaf) => leaf,
                Outcome::Cut(line, [left, right]) => {
                    let children =
                        [self.streamed(left, writer, done)?, self.streamed(right, writer, done)?];
                    return writer.trim(Subtree::node(line, children));
                }
            }
        };
        *done += share;
        writer.trim(subtree)
    }
}

/// Builds the tree over `triangles`, weighted by `queries`, whose first byte has the offset
/// `start`. Unless it is to be `complete`, it covers only the cells near a query. `report` is told
/// how many triangles are done.
pub fn build<'a>(
    triangles: List<'a, Triangle>,
    queries: &'a mut [Query],
    complete: bool,
    (start, emit): (u64, Emit<'_>),
    report: &'a (dyn Fn(u64) -> Result<()> + Sync),
) -> Result<Written> {
    let triangle_weight = queries.len() as f64 / (QUERY_WEIGHT * triangles.len().max(1) as f64);
    let builder =
        DecisionBuilder { report, complete, log: width(triangles.len()), triangle_weight };
    let task = Task { cell: ConvexCell::plane(), triangles, queries, depth: 0, growth: 1.0 };
    let mut writer = BlockWriter::new(start, emit);
    let top = builder.streamed(task, &mut writer, &mut 0.0)?;
    writer.finish(top)
}
