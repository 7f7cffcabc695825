//! Splitting a polygon into triangles by clipping ears, with exact turns.
//!
//! A convex polygon becomes the fan round its first corner. A polygon whose edges cross has no
//! right answer, and is split as well as it can be.

use robust::{Coord, orient2d};

type Flat = Coord<f64>;

/// A split polygon.
pub struct Triangulated {
    /// The triangles, as places in the list of corners, wound as the polygon is.
    pub triangles: Vec<[usize; 3]>,
    /// Its edges cross when seen from above.
    pub crossed_in_plan: bool,
    /// They also cross when it is seen face on.
    pub crossed_in_space: bool,
}

fn turn(a: Flat, b: Flat, c: Flat) -> i8 {
    let area = orient2d(a, b, c);
    i8::from(area > 0.0) - i8::from(area < 0.0)
}

/// The polygon as seen along an axis.
fn view(points: &[[f64; 3]], ring: &[usize], axis: usize) -> Vec<Flat> {
    ring.iter()
        .map(|&at| Coord { x: points[at][(axis + 1) % 3], y: points[at][(axis + 2) % 3] })
        .collect()
}

/// The signed areas of the fan round the first corner, doubled.
fn fan_areas(flat: &[Flat]) -> impl Iterator<Item = f64> {
    flat.windows(2).skip(1).map(|edge| orient2d(flat[0], edge[0], edge[1]))
}

fn crosses_itself(flat: &[Flat]) -> bool {
    let edge = |at: usize| (flat[at], flat[(at + 1) % flat.len()]);
    let parts = |(a, b): (Flat, Flat), (c, d): (Flat, Flat)| turn(a, b, c) * turn(a, b, d) < 0;
    (0..flat.len())
        .any(|i| (i + 2..flat.len()).any(|j| parts(edge(i), edge(j)) && parts(edge(j), edge(i))))
}

/// Whether the view is so nearly edge on that rounding decides what it shows.
fn edge_on(flat: &[Flat]) -> bool {
    let reach = flat.iter().fold(0.0, |most: f64, at| {
        most.max((at.x - flat[0].x).abs()).max((at.y - flat[0].y).abs())
    });
    fan_areas(flat).all(|area| area.abs() <= 1e-5 * reach * reach)
}

fn clip_ears(flat: &[Flat]) -> Vec<[usize; 3]> {
    let winding = if fan_areas(flat).sum::<f64>() < 0.0 { -1 } else { 1 };
    let left_of = |a: usize, b: usize, c: usize| turn(flat[a], flat[b], flat[c]) * winding;
    let (mut ring, mut triangles): (Vec<usize>, _) = ((0..flat.len()).collect(), Vec::new());
    // Ear tests have a budget, so that a polygon in which no ear can be found takes no longer than
    // a spiral.
    let mut at = 1;
    let mut misses = 0;
    let mut tries = 64 * flat.len();
    while ring.len() > 3 {
        let [a, b, c] = [ring.len() - 1, 0, 1].map(|by| ring[(at + by) % ring.len()]);
        let blocks = |&other: &usize| {
            ![a, b, c].iter().any(|&corner| flat[corner] == flat[other])
                && left_of(c, a, other) >= 0
                && left_of(a, b, other) >= 0
                && left_of(b, c, other) >= 0
        };
        let convex = left_of(a, b, c) > 0;
        // After a lap without an ear a flat corner goes, and after two laps any corner.
        let forced = tries == 0
            || misses >= 2 * ring.len()
            || (misses >= ring.len() && left_of(a, b, c) == 0);
        tries -= usize::from(convex && !forced);
        if forced || (convex && !ring.iter().any(blocks)) {
            triangles.push([a, b, c]);
            ring.remove(at);
            misses = 0;
        } else {
            (at, misses) = (at + 1, misses + 1);
        }
        at %= ring.len();
    }
    triangles.push([ring[0], ring[1], ring[2]]);
    triangles
}

/// Splits the polygon whose corners have these vertex ids and positions.
pub fn split(ids: &[u64], points: &[[f64; 3]]) -> Triangulated {
    // Some formats write a triangle as a quad with one corner twice.
    let mut ring: Vec<usize> =
        (0..ids.len()).filter(|&at| ids[at] != ids[(at + 1) % ids.len()]).collect();
    if ring.len() < 3 {
        ring = (0..ids.len()).collect();
    }
    // The view from above decides wherever it can, as that is the one that locating points takes.
    let mut flat = view(points, &ring, 2);
    let crossed_in_plan = crosses_itself(&flat);
    let mut crossed_in_space = false;
    if crossed_in_plan || edge_on(&flat) {
        let seen = |flat: &Vec<Flat>| fan_areas(flat).map(f64::abs).sum::<f64>();
        let views = [0, 1, 2].map(|axis| view(points, &ring, axis));
        flat = views.into_iter().max_by(|a, b| seen(a).total_cmp(&seen(b))).unwrap_or(flat);
        crossed_in_space = crosses_itself(&flat);
    }
    let triangles =
        clip_ears(&flat).into_iter().map(|triangle| triangle.map(|at| ring[at])).collect();
    Triangulated { triangles, crossed_in_plan, crossed_in_space }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twice the signed area of each triangle that a flat polygon is split into.
    fn areas(corners: &[[f64; 2]]) -> Vec<f64> {
        let points: Vec<[f64; 3]> = corners.iter().map(|&[x, y]| [x, y, 0.0]).collect();
        let split = split(&(0..corners.len() as u64).collect::<Vec<_>>(), &points);
        assert!(!split.crossed_in_plan);
        let area = |[a, b, c]: [Flat; 3]| orient2d(a, b, c);
        split
            .triangles
            .iter()
            .map(|triangle| area(triangle.map(|at| Coord { x: corners[at][0], y: corners[at][1] })))
            .collect()
    }

    #[test]
    fn concave_polygons_are_tiled_from_any_start_and_in_either_winding() {
        let dart = vec![[0.0, 0.0], [4.0, 2.0], [0.0, 4.0], [1.0, 2.0]];
        let comb = [
            [0, 0],
            [3, 0],
            [5, 0],
            [5, 3],
            [4, 3],
            [4, 1],
            [3, 1],
            [3, 3],
            [2, 3],
            [2, 1],
            [1, 1],
            [1, 3],
            [0, 3],
        ];
        for (mut corners, mut doubled) in
            [(dart, 12.0), (comb.map(|at| at.map(f64::from)).to_vec(), 22.0)]
        {
            for _ in 0..2 * corners.len() {
                let areas = areas(&corners);
                assert_eq!(areas.len(), corners.len() - 2);
                assert!(areas.iter().all(|area| area * doubled >= 0.0), "{corners:?}: {areas:?}");
                assert_eq!(areas.iter().sum::<f64>(), doubled);
                corners.reverse();
                doubled = -doubled;
                corners.rotate_left(usize::from(doubled > 0.0));
            }
        }
    }

    #[test]
    fn an_upright_dart_is_split_in_its_own_plane() {
        let points = [[0.0, 7.0, 0.0], [4.0, 7.0, 2.0], [0.0, 7.0, 4.0], [1.0, 7.0, 2.0]];
        let split = split(&[0, 1, 2, 3], &points);
        assert!(
            split.triangles.iter().all(|triangle| triangle.contains(&1) && triangle.contains(&3))
        );
    }

    #[test]
    fn a_repeated_corner_is_dropped_and_a_bow_tie_is_noticed() {
        let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
        assert_eq!(
            split(&[5, 6, 7, 7], &[points[0], points[1], points[2], points[2]]).triangles,
            [[0, 1, 3]]
        );
        let bow_tie = split(&[0, 1, 2, 3], &points);
        assert!(bow_tie.crossed_in_plan && bow_tie.crossed_in_space);
        assert_eq!(bow_tie.triangles.len(), 2);
    }
}
