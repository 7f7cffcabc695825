//! Shortest paths with steps that cost 0 or 1, by breadth-first search with a double-ended queue.

use std::collections::VecDeque;

/// The distance from a source to each of `count` nodes. `start` lists the arcs that leave the
/// source, and `ways` those that leave a node. An arc is its target, and whether it costs 1 rather
/// than 0.
///
/// Two orientations of a plane map with the same out-degrees differ by a potential, or height, on
/// its faces. These distances are the greatest such heights, so they lead from any orientation to
/// the extreme one in linear time.
pub(super) fn heights<I: IntoIterator<Item = (usize, bool)>>(
    count: usize,
    start: impl IntoIterator<Item = (usize, bool)>,
    ways: impl Fn(usize) -> I,
) -> Vec<u32> {
    fn reach(heights: &mut [u32], queue: &mut VecDeque<[u32; 2]>, from: u32, way: (usize, bool)) {
        let to = way.0;
        let height = from + u32::from(way.1);
        if height < heights[to] {
            heights[to] = height;
            if way.1 {
                queue.push_back([to as u32, height]);
            } else {
                queue.push_front([to as u32, height]);
            }
        }
    }
    let mut heights = vec![u32::MAX; count];
    let mut queue = VecDeque::new();
    start.into_iter().for_each(|way| reach(&mut heights, &mut queue, 0, way));
    while let Some([from, height]) = queue.pop_front() {
        if height == heights[from as usize] {
            let ways = ways(from as usize).into_iter();
            ways.for_each(|way| reach(&mut heights, &mut queue, height, way));
        }
    }
    heights
}
