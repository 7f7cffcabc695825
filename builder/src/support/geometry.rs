//! Small exact helpers on grid points, for the builder.

use tinpack_core::raw::{Xy, area};

/// The farthest from zero that a longitude may be, in degrees.
pub const MAX_LONGITUDE: f64 = 720.0;

/// The least and the greatest corner of a closed box.
pub type Bounds = [Xy; 2];

/// The box of `points`.
#[inline]
pub fn bounds_of(points: impl IntoIterator<Item = Xy>) -> Bounds {
    points.into_iter().fold([[i64::MAX; 2], [i64::MIN; 2]], |[min, max], [x, y]| {
        [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
    })
}

/// As [`bounds_of`], for floats.
pub fn box_of(points: impl IntoIterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    points.into_iter().fold([[f64::MAX; 2], [f64::MIN; 2]], |[min, max], [x, y]| {
        [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
    })
}

/// Whether two closed boxes share a point.
#[inline]
pub fn boxes_meet(a: &Bounds, b: &Bounds) -> bool {
    (0..2).all(|axis| a[0][axis] <= b[1][axis] && b[0][axis] <= a[1][axis])
}

/// The greatest total weight of boxes that hold one point.
pub fn stabbing_depth(boxes: &[(Bounds, u32)]) -> u32 {
    // Some deepest point has the x of one box's left side and the y of another's bottom.
    let mut deepest = 0;
    let mut column = Vec::new();
    for ([[x, _], _], _) in boxes {
        column.clear();
        column.extend(boxes.iter().filter(|([min, max], _)| (min[0]..=max[0]).contains(x)));
        for &([[_, y], _], _) in &column {
            let holding = column
                .iter()
                .filter(|([min, max], _): &&(Bounds, u32)| (min[1]..=max[1]).contains(&y));
            deepest = deepest.max(holding.fold(0u32, |sum, found| sum.saturating_add(found.1)));
        }
    }
    deepest
}

/// A triangle with its corners counter-clockwise, or `None` if it has no area.
#[inline]
pub fn counter_clockwise([a, b, c]: [Xy; 3]) -> Option<[Xy; 3]> {
    match area(a, b, c) {
        0 => None,
        1.. => Some([a, b, c]),
        _ => Some([a, c, b]),
    }
}

/// The edges of a triangle, each from a corner to the next.
#[inline]
pub fn edges<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Whether a triangle has a corner strictly left of a directed line, and one strictly right of it.
#[inline]
pub fn sides_reached([from, to]: [Xy; 2], corners: [Xy; 3]) -> [bool; 2] {
    let turns = corners.map(|corner| area(from, to, corner));
    [turns.iter().any(|&turn| turn > 0), turns.iter().any(|&turn| turn < 0)]
}

/// Whether the interiors of two counter-clockwise triangles meet.
pub fn interiors_meet(a: [Xy; 3], b: [Xy; 3]) -> bool {
    let parts = |edges_of: [Xy; 3], other: [Xy; 3]| {
        edges(edges_of)
            .iter()
            .any(|&[from, to]| other.iter().all(|&corner| area(from, to, corner) <= 0))
    };
    !parts(a, b) && !parts(b, a)
}

/// A well-mixed function of `value`, for samples that no order of the input can defeat.
#[inline]
pub fn scramble(value: u64) -> u64 {
    let mixed = (value ^ value >> 31)
        .wrapping_add(0x9e37_79b9_7f4a_7c15)
        .wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed ^ mixed >> 29).wrapping_mul(0x94d0_49bb_1331_11eb) ^ mixed >> 32
}
