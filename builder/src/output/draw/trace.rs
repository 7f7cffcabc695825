//! Turns a map's loose segments into lines with no more detail than a picture can show.
//!
//! Ends are clamped to a frame just outside the picture, and snapped to a lattice finer than the
//! pixels. Both steps keep a ring closed, and neither changes which part of the view it encloses. A
//! *link* is a segment between two lattice points.

use super::view::{Pixel, View};
use crate::support::geometry::box_of;

/// A point of the lattice.
pub type LatticePoint = [i16; 2];

/// The lattice steps in a pixel.
const FINENESS: f64 = 4.0;
/// How far outside the picture the frame is, in pixels.
const FRAME: f64 = 8.0;
/// A point this near the last one, in pixels, is left out.
const DETAIL: f64 = 0.7;

/// Calls `each` with the links that the segment from `a` to `b` becomes, which may be none.
#[inline]
pub fn clip(view: &View, [a, b]: [Pixel; 2], mut each: impl FnMut([LatticePoint; 2])) {
    let far = view.size.map(|pixels| f64::from(pixels) + FRAME);
    let snap = |at: Pixel| {
        [0, 1].map(|axis| ((at[axis].clamp(-FRAME, far[axis]) + FRAME) * FINENESS + 0.5) as i16)
    };
    // The clamped segment bends wherever it crosses one of the frame's four lines.
    let mut cuts = [(0, -FRAME), (0, far[0]), (1, -FRAME), (1, far[1])].map(|(axis, line)| {
        if (a[axis] < line) == (b[axis] < line) {
            1.0
        } else {
            (line - a[axis]) / (b[axis] - a[axis])
        }
    });
    cuts.sort_by(f64::total_cmp);
    let bends = cuts.into_iter().filter(|&share| share < 1.0);
    let bends = bends.map(|share| [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])));
    let mut last = snap(a);
    for next in bends.chain([b]).map(snap) {
        if next != last {
            each([std::mem::replace(&mut last, next), next]);
        }
    }
}

/// Joins sorted links, head to tail, into the lines that are in view.
pub fn join(view: &View, links: &[[LatticePoint; 2]]) -> Vec<Vec<Pixel>> {
    let pixel = |snapped: LatticePoint| snapped.map(|at| f64::from(at) / FINENESS - FRAME);
    // How many of the links from each point are used, stored at the index of the first.
    let mut used = vec![0; links.len()];
    let mut leave = |from: LatticePoint| {
        let first = links.partition_point(|link| link[0] < from);
        let link = links.get(first + used.get(first)?).filter(|link| link[0] == from)?;
        used[first] += 1;
        Some(link[1])
    };
    let mut lines = Vec::new();
    for &[start, _] in links {
        let mut line = Vec::new();
        let mut at = start;
        while let Some(next) = leave(at) {
            let [x, y] = pixel(at);
            let is_near = |[u, v]: &Pixel| (x - u) * (x - u) + (y - v) * (y - v) < DETAIL * DETAIL;
            if !line.last().is_some_and(is_near) {
                line.push([x, y]);
            }
            at = next;
        }
        if !line.is_empty() {
            line.push(pixel(at));
            if view.meets(box_of(line.iter().copied())) {
                lines.push(line);
            }
        }
    }
    lines
}
