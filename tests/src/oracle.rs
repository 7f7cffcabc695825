//! The plain ways to get the right answer: brute force, and a corner table.

use std::collections::HashMap;

use robust::{Coord, orient2d};

use crate::Plain;

/// Twice the signed area of a triangle, with an exact sign.
pub fn turn(corners: [[f64; 2]; 3]) -> f64 {
    let [a, b, c] = corners.map(|[x, y]| Coord { x, y });
    orient2d(a, b, c)
}

/// The weights of `point` in a triangle that has an area and holds it, inside or on its rim.
pub fn weights([a, b, c]: [[f64; 2]; 3], point: [f64; 2]) -> Option<[f64; 3]> {
    let (whole, parts) = (turn([a, b, c]), [[point, b, c], [a, point, c], [a, b, point]].map(turn));
    (whole != 0.0 && parts.iter().all(|part| part * whole.signum() >= 0.0))
        .then(|| parts.map(|part| part / whole))
}

/// Every triangle that holds `point`.
pub fn holding(mesh: &Plain, point: [f64; 2]) -> Vec<usize> {
    let near = |corners: &[[f64; 2]; 3]| {
        (0..2).all(|axis| {
            corners.iter().any(|at| at[axis] <= point[axis])
                && corners.iter().any(|at| at[axis] >= point[axis])
        })
    };
    (0..mesh.triangles.len())
        .filter(|&face| near(&mesh.corners(face)) && weights(mesh.corners(face), point).is_some())
        .collect()
}

/// The height over `point` in a triangle that holds it.
pub fn height(mesh: &Plain, face: usize, point: [f64; 2]) -> f64 {
    let weights = weights(mesh.corners(face), point).expect("the triangle holds the point");
    (0..3).map(|corner| weights[corner] * mesh.heights[mesh.triangles[face][corner] as usize]).sum()
}

/// The distance from `point` to the nearest edge of a triangle.
pub fn distance_to_rim([a, b, c]: [[f64; 2]; 3], [x, y]: [f64; 2]) -> f64 {
    let to_edge = |[from, to]: [[f64; 2]; 2]| {
        let (dx, dy, px, py) = (to[0] - from[0], to[1] - from[1], x - from[0], y - from[1]);
        let along = ((px * dx + py * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        (px - along * dx).hypot(py - along * dy)
    };
    [[a, b], [b, c], [c, a]].map(to_edge).into_iter().fold(f64::INFINITY, f64::min)
}

/// Whether a triangle with an area touches the closed box from `min` to `max`.
pub fn touches_box(corners: [[f64; 2]; 3], min: [f64; 2], max: [f64; 2]) -> bool {
    let square = [min, [max[0], min[1]], max, [min[0], max[1]]];
    let inside = |at: &[f64; 2]| (0..2).all(|axis| min[axis] <= at[axis] && at[axis] <= max[axis]);
    let straddles = |a, b, c, d| {
        turn([a, b, c]).signum() != turn([a, b, d]).signum()
            && turn([a, b, c]) * turn([a, b, d]) != 0.0
    };
    let crosses = |i: usize, j: usize| {
        let (a, b, c, d) = (corners[i], corners[(i + 1) % 3], square[j], square[(j + 1) % 4]);
        straddles(a, b, c, d) && straddles(c, d, a, b)
    };
    turn(corners) != 0.0
        && (corners.iter().any(inside)
            || square.iter().any(|&at| weights(corners, at).is_some())
            || (0..3).any(|i| (0..4).any(|j| crosses(i, j))))
}

/// A corner table. Two triangles are neighbours if they are the only two on an edge, and a
/// triangle that names a vertex twice has none.
pub struct CornerTable {
    /// For each triangle, the one across from each corner.
    pub across: Vec<[Option<usize>; 3]>,
    /// For each vertex, the triangle and the corner of each place where it is used.
    pub corners: Vec<Vec<(usize, usize)>>,
}

impl CornerTable {
    /// The table of `mesh`.
    pub fn new(mesh: &Plain) -> Self {
        let mut table = Self {
            across: vec![[None; 3]; mesh.triangles.len()],
            corners: vec![Vec::new(); mesh.points.len()],
        };
        let mut edges = HashMap::<_, Vec<_>>::new();
        for (face, triangle) in mesh.triangles.iter().enumerate() {
            for corner in 0..3 {
                table.corners[triangle[corner] as usize].push((face, corner));
                let (a, b) = (triangle[(corner + 1) % 3], triangle[(corner + 2) % 3]);
                if (0..3).all(|at| triangle[at] != triangle[(at + 1) % 3]) {
                    edges.entry((a.min(b), a.max(b))).or_default().push((face, corner));
                }
            }
        }
        for sharing in edges.values() {
            if let &[a, b] = &sharing[..] {
                (table.across[a.0][a.1], table.across[b.0][b.1]) = (Some(b.0), Some(a.0));
            }
        }
        table
    }

    /// The far end of each edge at `vertex`, sorted, and whether any is on the boundary. An edge
    /// that is cut counts once for each of its triangles.
    pub fn spokes(&self, mesh: &Plain, vertex: usize) -> (Vec<u32>, bool) {
        let (mut ends, mut on_boundary) = (Vec::new(), false);
        for &(face, corner) in &self.corners[vertex] {
            for (end, facing) in [(1, 2), (2, 1)] {
                let across = self.across[face][(corner + facing) % 3];
                on_boundary |= across.is_none();
                ends.extend(
                    across
                        .is_none_or(|other| face < other)
                        .then_some(mesh.triangles[face][(corner + end) % 3]),
                );
            }
        }
        ends.sort_unstable();
        (ends, on_boundary)
    }
}
