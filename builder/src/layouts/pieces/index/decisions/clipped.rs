//! Triangles clipped to a cell, in floating point. They only guide the choice of a cut, so rounding
//! can cost a comparison but never an answer.

use tinpack_core::raw::{Xy, minus};

use super::cell::{ConvexCell, Line};

/// A vertex of a clipped triangle.
#[derive(Clone, Copy)]
struct ClippedVertex {
    at: [f64; 2],
    /// Which edge of the triangle leaves it, unless a side of the cell does.
    edge: Option<u8>,
}

/// A line in floating point. Points within its tolerance count as on it.
pub struct FloatLine {
    from: [f64; 2],
    along: [f64; 2],
    tolerance: f64,
}

impl FloatLine {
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

/// Where one clipped triangle lies relative to a line.
pub struct Classified {
    /// As [`FloatLine::sides`], over all its vertices.
    pub sides: u8,
    /// How many of its triangle's edges reach the left, and the right.
    pub edges: [u32; 2],
    /// Whether one of them lies on the line.
    pub along: bool,
}

/// Some triangles, each clipped to the same cell.
pub struct ClippedTriangles {
    origin: Xy,
    /// The greatest distance of a corner from the origin, along an axis.
    reach: f64,
    vertices: Vec<ClippedVertex>,
    /// Each triangle, and the range of its vertices.
    triangles: Vec<([Xy; 3], [usize; 2])>,
}

impl ClippedTriangles {
    /// Clips counter-clockwise `triangles` to `cell`.
    pub fn new(cell: &ConvexCell, triangles: impl Iterator<Item = [Xy; 3]> + Clone) -> Self {
        let origin = triangles.clone().next().map_or([0; 2], |corners| corners[0]);
        let offsets = triangles.clone().flatten().flat_map(|corner| minus(corner, origin));
        let reach = offsets.map(i64::abs).max().unwrap_or(0) as f64;
        let count = triangles.size_hint().0;
        let vertices = Vec::with_capacity(4 * count);
        let all = Vec::with_capacity(count);
        let mut clipped = Self { origin, reach, vertices, triangles: all };
        let sides: Vec<FloatLine> = cell.sides().map(|side| clipped.float_line(side)).collect();
        let mut before = Vec::new();
        for corners in triangles {
            let first = clipped.vertices.len();
            let vertex = |edge: u8| ClippedVertex {
                at: clipped.local(corners[usize::from(edge)]),
                edge: Some(edge),
            };
            clipped.vertices.extend([0, 1, 2].map(vertex));
            for side in &sides {
                if clipped.vertices[first..].iter().any(|vertex| side.sides(vertex.at) != 1) {
                    before.clear();
                    before.extend(clipped.vertices.drain(first..));
                    clip(&before, side, &mut clipped.vertices);
                }
            }
            clipped.triangles.push((corners, [first, clipped.vertices.len()]));
        }
        clipped
    }

    /// A point of the grid, in floating point and relative to the origin.
    pub fn local(&self, point: Xy) -> [f64; 2] {
        minus(point, self.origin).map(|steps| steps as f64)
    }

    /// A line of the grid, likewise.
    pub fn float_line(&self, [from, to]: Line) -> FloatLine {
        let along = minus(to, from).map(|steps| steps as f64);
        let tolerance = 1e-13 * self.reach * (along[0].abs() + along[1].abs());
        FloatLine { from: self.local(from), along, tolerance }
    }

    fn each(&self) -> impl Iterator<Item = (&[Xy; 3], &[ClippedVertex])> {
        self.triangles.iter().map(|(corners, [first, end])| (corners, &self.vertices[*first..*end]))
    }

    /// The triangles' edges that pass through the cell.
    pub fn edges(&self) -> impl Iterator<Item = Line> {
        self.each().flat_map(|(corners, vertices)| {
            let edges = vertices.iter().filter_map(|vertex| vertex.edge).map(usize::from);
            edges.map(|edge| [corners[edge], corners[(edge + 1) % 3]])
        })
    }

    /// A point of the grid near the middle of each clipped triangle.
    pub fn middles(&self) -> impl Iterator<Item = Xy> {
        self.each().filter(|(_, vertices)| !vertices.is_empty()).map(|(_, vertices)| {
            let mean = |axis: usize| {
                vertices.iter().map(|vertex| vertex.at[axis]).sum::<f64>() / vertices.len() as f64
            };
            [0, 1].map(|axis| (self.origin[axis] + mean(axis) as i64).max(0))
        })
    }

    /// Where each clipped triangle lies relative to a line.
    #[inline]
    pub fn classified<'a>(&'a self, float_line: &'a FloatLine) -> impl Iterator<Item = Classified> {
        self.each().map(|(_, vertices)| {
            let mut classified = Classified { sides: 0, edges: [0; 2], along: false };
            let mut end = vertices.first().map_or(0, |vertex| float_line.sides(vertex.at));
            for vertex in vertices.iter().rev() {
                let start = float_line.sides(vertex.at);
                let reached = if vertex.edge.is_some() { start | end } else { 4 };
                classified.edges[0] += u32::from(reached & 1);
                classified.edges[1] += u32::from(reached >> 1 & 1);
                classified.along |= reached == 0;
                (classified.sides, end) = (classified.sides | start, start);
            }
            classified
        })
    }
}

/// Appends the part of a polygon that is left of `side`.
fn clip(polygon: &[ClippedVertex], side: &FloatLine, out: &mut Vec<ClippedVertex>) {
    for (start, end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let crossing = || {
            let share = side.turn(start.at) / (side.turn(start.at) - side.turn(end.at));
            [0, 1].map(|axis| start.at[axis] + share * (end.at[axis] - start.at[axis]))
        };
        match (side.sides(start.at), side.sides(end.at)) {
            (1, 2) => out.extend([*start, ClippedVertex { at: crossing(), edge: None }]),
            (2, 1) => out.push(ClippedVertex { at: crossing(), edge: start.edge }),
            (1, _) | (0, 1) => out.push(*start),
            (0, _) => out.push(ClippedVertex { at: start.at, edge: None }),
            _ => {}
        }
    }
}
