//! Triangles clipped to a cell, in floating point. They only guide the choice of a cut, so rounding
//! can cost a comparison but never an answer.

use tinpack_core::raw::{Xy, minus};

use super::cell::{Cell, Line};

/// A corner of a shard.
#[derive(Clone, Copy)]
struct Tip {
    at: [f64; 2],
    /// Which edge of the triangle leaves it, unless a side of the cell does.
    edge: Option<u8>,
}

/// A line that tells points apart, give or take rounding.
pub struct Ruler {
    from: [f64; 2],
    along: [f64; 2],
    tolerance: f64,
}

impl Ruler {
    #[inline]
    fn turn(&self, [x, y]: [f64; 2]) -> f64 {
        self.along[0] * (y - self.from[1]) - self.along[1] * (x - self.from[0])
    }

    /// Bit 0 if the point is on the left, and bit 1 if it is on the right.
    #[inline]
    pub fn sides(&self, point: [f64; 2]) -> u8 {
        let turn = self.turn(point);
        u8::from(turn > self.tolerance) | u8::from(turn < -self.tolerance) << 1
    }
}

/// What a line does to one shard.
pub struct Parted {
    /// As [`Ruler::sides`], for all of the shard.
    pub sides: u8,
    /// How many of its triangle's edges reach the left, and the right.
    pub edges: [u32; 2],
    /// Whether one of them lies on the line.
    pub along: bool,
}

/// Some triangles, each clipped to the same cell.
pub struct Shards {
    origin: Xy,
    /// The greatest distance of a corner from the origin, along an axis.
    reach: f64,
    tips: Vec<Tip>,
    /// Each triangle, and the range of its tips.
    triangles: Vec<([Xy; 3], [usize; 2])>,
}

impl Shards {
    /// Clips counter-clockwise `triangles` to `cell`.
    pub fn new(cell: &Cell, triangles: impl Iterator<Item = [Xy; 3]> + Clone) -> Self {
        let origin = triangles.clone().next().map_or([0; 2], |corners| corners[0]);
        let offsets = triangles.clone().flatten().flat_map(|corner| minus(corner, origin));
        let reach = offsets.map(i64::abs).max().unwrap_or(0) as f64;
        let count = triangles.size_hint().0;
        let tips = Vec::with_capacity(4 * count);
        let all = Vec::with_capacity(count);
        let mut shards = Self { origin, reach, tips, triangles: all };
        let sides: Vec<Ruler> = cell.sides().map(|side| shards.ruler(side)).collect();
        let mut before = Vec::new();
        for corners in triangles {
            let first = shards.tips.len();
            let tip =
                |edge: u8| Tip { at: shards.local(corners[usize::from(edge)]), edge: Some(edge) };
            shards.tips.extend([0, 1, 2].map(tip));
            for side in &sides {
                if shards.tips[first..].iter().any(|tip| side.sides(tip.at) != 1) {
                    before.clear();
                    before.extend(shards.tips.drain(first..));
                    clip(&before, side, &mut shards.tips);
                }
            }
            shards.triangles.push((corners, [first, shards.tips.len()]));
        }
        shards
    }

    /// A point of the grid, as the shards have it.
    pub fn local(&self, point: Xy) -> [f64; 2] {
        minus(point, self.origin).map(|steps| steps as f64)
    }

    /// A line of the grid, likewise.
    pub fn ruler(&self, [from, to]: Line) -> Ruler {
        let along = minus(to, from).map(|steps| steps as f64);
        let tolerance = 1e-13 * self.reach * (along[0].abs() + along[1].abs());
        Ruler { from: self.local(from), along, tolerance }
    }

    fn each(&self) -> impl Iterator<Item = (&[Xy; 3], &[Tip])> {
        self.triangles.iter().map(|(corners, [first, end])| (corners, &self.tips[*first..*end]))
    }

    /// The triangles' edges that pass through the cell.
    pub fn edges(&self) -> impl Iterator<Item = Line> {
        self.each().flat_map(|(corners, tips)| {
            let edges = tips.iter().filter_map(|tip| tip.edge).map(usize::from);
            edges.map(|edge| [corners[edge], corners[(edge + 1) % 3]])
        })
    }

    /// A point of the grid near the middle of each shard.
    pub fn middles(&self) -> impl Iterator<Item = Xy> {
        self.each().filter(|(_, tips)| !tips.is_empty()).map(|(_, tips)| {
            let mean =
                |axis: usize| tips.iter().map(|tip| tip.at[axis]).sum::<f64>() / tips.len() as f64;
            [0, 1].map(|axis| (self.origin[axis] + mean(axis) as i64).max(0))
        })
    }

    /// What a line does to each shard.
    #[inline]
    pub fn parted<'a>(&'a self, ruler: &'a Ruler) -> impl Iterator<Item = Parted> {
        self.each().map(|(_, tips)| {
            let mut parted = Parted { sides: 0, edges: [0; 2], along: false };
            let mut end = tips.first().map_or(0, |tip| ruler.sides(tip.at));
            for tip in tips.iter().rev() {
                let start = ruler.sides(tip.at);
                let reached = if tip.edge.is_some() { start | end } else { 4 };
                parted.edges[0] += u32::from(reached & 1);
                parted.edges[1] += u32::from(reached >> 1 & 1);
                parted.along |= reached == 0;
                (parted.sides, end) = (parted.sides | start, start);
            }
            parted
        })
    }
}

/// Appends the part of a polygon that is left of `side`.
fn clip(polygon: &[Tip], side: &Ruler, out: &mut Vec<Tip>) {
    for (start, end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let crossing = || {
            let share = side.turn(start.at) / (side.turn(start.at) - side.turn(end.at));
            [0, 1].map(|axis| start.at[axis] + share * (end.at[axis] - start.at[axis]))
        };
        match (side.sides(start.at), side.sides(end.at)) {
            (1, 2) => out.extend([*start, Tip { at: crossing(), edge: None }]),
            (2, 1) => out.push(Tip { at: crossing(), edge: start.edge }),
            (1, _) | (0, 1) => out.push(*start),
            (0, _) => out.push(Tip { at: start.at, edge: None }),
            _ => {}
        }
    }
}
