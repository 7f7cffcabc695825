//! Which features of a map touch a window.

use tinpack_core::raw::Xy;

use crate::model::arrangement::Arrangement;
use crate::model::window::Window;

type Segment = [[f64; 2]; 2];

/// Positive if `point` is on the left of the segment, and zero only if it is on its line.
fn side([from, to]: Segment, point: [f64; 2]) -> f64 {
    let [from, to, point] = [from, to, point].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(from, to, point)
}

fn meets(segment @ [from, to]: Segment, [min, max]: Window) -> bool {
    let overlaps = |axis: usize| {
        from[axis].min(to[axis]) <= max[axis] && from[axis].max(to[axis]) >= min[axis]
    };
    let sides = || [min, [max[0], min[1]], max, [min[0], max[1]]].map(|at| side(segment, at));
    overlaps(0)
        && overlaps(1)
        && sides().iter().any(|&side| side >= 0.0)
        && sides().iter().any(|&side| side <= 0.0)
}

/// Whether a ray to the east of `point` crosses the segment.
fn crosses(segment @ [from, to]: Segment, point: [f64; 2]) -> bool {
    (from[1] > point[1]) != (to[1] > point[1]) && (side(segment, point) > 0.0) == (to[1] > from[1])
}

/// Whether a feature of `map`, with these segments, has any point in the closed `window`.
pub fn touches(map: &Arrangement, outline: &[[Xy; 2]], [min, max]: Window) -> bool {
    let real = |end: Xy| [0, 1].map(|axis| map.grid[axis].value(end[axis] as u64));
    let segments = || outline.iter().map(|ends| ends.map(real));
    let turns = if map.turn == 0 { 0..=0 } else { -3..=3 };
    turns.into_iter().any(|turns| {
        let window = [min, max].map(|[x, y]| [x + 360.0 * f64::from(turns), y]);
        let holds = || segments().filter(|&segment| crosses(segment, window[0])).count() % 2 == 1;
        segments().any(|segment| meets(segment, window))
            || map.kind == crate::Kind::Polygons && holds()
    })
}
