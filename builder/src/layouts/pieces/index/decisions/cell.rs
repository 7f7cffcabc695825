//! The convex part of the plane that a node of a decision tree stands for, kept exactly.
//!
//! Its sides are lines through two grid points, and its corners are the fractions where they meet.

use tinpack_core::raw::{Xy, area, minus};

use crate::support::geometry::edges;

/// A line, directed from its first point to its second.
pub type Line = [Xy; 2];

/// No query is this many steps from the origin.
const BEYOND_QUERIES: i64 = 7 << 60;

/// The point `(x / w, y / w)`, with `w` above zero.
#[derive(Clone, Copy)]
struct Corner {
    exact: [i128; 3],
    rounded: [f64; 3],
}

impl Corner {
    /// Where two lines that are not parallel meet.
    fn new([from, to]: Line, other: Line) -> Self {
        let along = minus(other[1], other[0]);
        let cross = |vector: Xy| area([0; 2], vector, along);
        let w = cross(minus(to, from));
        let share = cross(minus(other[0], from));
        let [x, y] = [0, 1]
            .map(|axis| i128::from(from[axis]) * w + i128::from(to[axis] - from[axis]) * share);
        let exact = [x, y, w].map(|part| part * w.signum());
        Self { exact, rounded: exact.map(|part| part as f64) }
    }

    /// 1 if it is left of a line through two points of the mesh, -1 if right, and 0 if on it.
    #[inline]
    fn side(&self, [from, to]: Line) -> i8 {
        let [dx, dy] = minus(to, from);
        let [x, y, w] = self.rounded;
        let left = from[0] as f64 * w;
        let bottom = from[1] as f64 * w;
        let rounded = dx as f64 * (y - bottom) - dy as f64 * (x - left);
        let size =
            dx.abs() as f64 * (y.abs() + bottom.abs()) + dy.abs() as f64 * (x.abs() + left.abs());
        if rounded.abs() > 8.0 * f64::EPSILON * size {
            return if rounded > 0.0 { 1 } else { -1 };
        }
        // The terms may have 166 bits, but their sum is now known to fit 128.
        let [x, y, w] = self.exact;
        let term = |steps: i64, at: i128, from: i64| {
            at.wrapping_sub(w.wrapping_mul(from.into())).wrapping_mul(steps.into())
        };
        term(dx, y, from[1]).wrapping_sub(term(dy, x, from[0])).signum() as i8
    }
}

/// An open convex polygon: each side counter-clockwise, with the corner that it starts at.
pub struct ConvexCell(Vec<(Line, Corner)>);

impl ConvexCell {
    /// The cell that holds every query.
    pub fn plane() -> Self {
        let far = BEYOND_QUERIES;
        Self::new(&[
            [[0, -far], [1, -far]],
            [[far, 0], [far, 1]],
            [[1, far], [0, far]],
            [[-far, 1], [-far, 0]],
        ])
    }

    /// The cell with these sides, counter-clockwise.
    pub fn new(sides: &[Line]) -> Self {
        let before = sides.iter().cycle().skip(sides.len() - 1);
        Self(
            sides
                .iter()
                .zip(before)
                .map(|(&side, &before)| (side, Corner::new(before, side)))
                .collect(),
        )
    }

    /// Its sides, each with the cell on its left.
    pub fn sides(&self) -> impl Iterator<Item = Line> {
        self.0.iter().map(|side| side.0)
    }

    /// Whether it has a part on the left of `line`, for a `side` of 1, or on its right, for -1.
    pub fn reaches(&self, line: Line, side: i8) -> bool {
        self.0.iter().any(|(_, corner)| corner.side(line) == side)
    }

    /// Whether it has a part on either side of `line`.
    pub fn is_cut_by(&self, line: Line) -> bool {
        self.reaches(line, -1) && self.reaches(line, 1)
    }

    /// Whether it lies within a counter-clockwise triangle.
    pub fn is_within(&self, triangle: [Xy; 3]) -> bool {
        edges(triangle).into_iter().all(|edge| !self.reaches(edge, -1))
    }

    /// Whether it meets the interior of a counter-clockwise triangle.
    pub fn meets(&self, triangle: [Xy; 3]) -> bool {
        self.sides().all(|[from, to]| triangle.iter().any(|&corner| area(from, to, corner) > 0))
            && edges(triangle).into_iter().all(|edge| self.reaches(edge, 1))
    }

    /// Its part on the left of a line that cuts it.
    pub fn left_of(&self, line: Line) -> Self {
        let mut sides = Vec::with_capacity(self.0.len() + 1);
        let ends = self.0.iter().cycle().skip(1).map(|side| side.1);
        for (&(side, start), end) in self.0.iter().zip(ends) {
            match (start.side(line), end.side(line)) {
                (1, -1) => sides.extend([(side, start), (line, Corner::new(side, line))]),
                (1, 0) => sides.extend([(side, start), (line, end)]),
                (-1, 1) => sides.push((side, Corner::new(side, line))),
                (_, 1) => sides.push((side, start)),
                _ => {}
            }
        }
        Self(sides)
    }
}
