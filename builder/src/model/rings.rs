//! Putting a feature's borders together again as polygons: simple rings, each hole with its shell.

use std::collections::HashMap;

use tinpack_core::raw::{Xy, area};

use super::arrangement::Arrangement;
use crate::support::geometry::{Bounds, bounds_of};

/// A closed ring, without its closing point.
pub type Ring = Vec<Xy>;

/// For each feature, the segments of its outline, each with the feature on its left.
pub fn outlines(map: &Arrangement) -> Vec<Vec<[Xy; 2]>> {
    let mut outlines = vec![Vec::new(); map.features as usize];
    for edge in &map.edges {
        for side in 0..2 {
            let beyond: Vec<u32> = map.features_of(edge.sides[1 - side]).collect();
            let ending =
                map.features_of(edge.sides[side]).filter(|it| beyond.binary_search(it).is_err());
            let segment = [edge.ends[side], edge.ends[1 - side]];
            ending.for_each(|feature| outlines[feature as usize].push(segment));
        }
    }
    outlines
}

/// Of the segments that leave the end of `[from, at]`, the one that turns most to the left.
fn onward(outline: &[[Xy; 2]], [from, at]: [Xy; 2]) -> Option<usize> {
    let leaving =
        outline.partition_point(|it| it[0] < at)..outline.partition_point(|it| it[0] <= at);
    leaving.max_by(|&a, &b| {
        let [a, b] = [outline[a][1], outline[b][1]];
        let half = |to: Xy| area(from, at, to).signum();
        half(a).cmp(&half(b)).then_with(|| 0.cmp(&area(at, a, b)))
    })
}

fn rings(mut outline: Vec<[Xy; 2]>) -> Vec<Ring> {
    outline.sort_unstable();
    let mut rings = Vec::new();
    let mut used = vec![false; outline.len()];
    for start in 0..outline.len() {
        let mut path = vec![outline[start][0]];
        let mut places = HashMap::from([(outline[start][0], 0)]);
        let mut next = Some(start);
        while let Some(number) = next.filter(|&it| !std::mem::replace(&mut used[it], true)) {
            let to = outline[number][1];
            // Where the path touches itself, the loop so far is a ring of its own.
            if let Some(&earlier) = places.get(&to) {
                path[earlier..].iter().for_each(|point| _ = places.remove(point));
                rings.push(path.split_off(earlier));
            }
            places.insert(to, path.len());
            path.push(to);
            next = onward(&outline, outline[number]);
        }
    }
    rings
}

fn edges(ring: &Ring) -> impl Iterator<Item = [Xy; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

fn twice_the_area(ring: &Ring) -> i128 {
    edges(ring).map(|[from, to]| area(ring[0], from, to)).sum()
}

/// Whether `shell` goes round a ring that shares no segment with it.
fn goes_round(shell: &Ring, ring: &Ring) -> bool {
    let middle = [ring[0][0] + ring[1][0], ring[0][1] + ring[1][1]];
    let above = |ends: &[Xy; 2]| {
        let [a, b] = ends.map(|end| end.map(|at| 2 * at));
        (a[0] <= middle[0]) != (b[0] <= middle[0]) && area(a.min(b), a.max(b), middle) < 0
    };
    edges(shell).filter(above).count() % 2 == 1
}

/// The polygons within an outline. Each is a counter-clockwise shell and then its clockwise holes.
pub fn polygons(outline: Vec<[Xy; 2]>) -> Vec<Vec<Ring>> {
    let (mut shells, holes): (Vec<Ring>, Vec<Ring>) =
        rings(outline).into_iter().partition(|ring| twice_the_area(ring) > 0);
    shells.sort_by_cached_key(twice_the_area);
    let boxes: Vec<Bounds> = shells.iter().map(|ring| bounds_of(ring.iter().copied())).collect();
    let mut polygons: Vec<Vec<Ring>> = shells.into_iter().map(|shell| vec![shell]).collect();
    for hole in holes {
        let [min, max] = bounds_of(hole.iter().copied());
        let holds = |&shell: &usize| {
            bounds_of([min, max, boxes[shell][0], boxes[shell][1]]) == boxes[shell]
        };
        let mut candidates = (0..boxes.len()).filter(holds).peekable();
        while let Some(shell) = candidates.next() {
            if candidates.peek().is_none() || goes_round(&polygons[shell][0], &hole) {
                polygons[shell].push(hole);
                break;
            }
        }
    }
    polygons.reverse();
    polygons
}
