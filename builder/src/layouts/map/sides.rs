//! Finding which features lie on each side of each noded segment.
//!
//! Going up across a segment enters or leaves each ring that it belongs to, and the sweep has
//! said what lies below each segment, so one pass labels them all.

use std::collections::HashMap;

use super::gather::Gathered;
use super::node::Noded;
use super::shells::{Ring, Shells};
use crate::model::arrangement::{Cover, Edge};
use crate::model::source::MAP_TOO_LARGE;
use crate::{Dirt, Result};

/// The most rings round one point.
pub const MAX_OVERLAP: usize = 4096;

/// Interns lists: each distinct one gets the next number.
#[derive(Default)]
struct Numbering {
    lists: Vec<Vec<u32>>,
    numbers: HashMap<Vec<u32>, u32>,
    members: usize,
}

impl Numbering {
    fn of(&mut self, list: &[u32]) -> u32 {
        self.numbers.get(list).copied().unwrap_or_else(|| {
            self.numbers.insert(list.to_vec(), self.lists.len() as u32);
            self.lists.push(list.to_vec());
            self.members += list.len();
            self.lists.len() as u32 - 1
        })
    }
}

/// The borders between different sets of features, and the sets that have several.
pub fn of_polygons(
    map: &mut Gathered,
    noded: &Noded,
    rings: &[Ring],
    most: usize,
) -> Result<(Vec<Edge>, Vec<Vec<u32>>)> {
    // A state is the set of rings that go round a point.
    let mut states = Numbering::default();
    let outside = states.of(&[]);
    let mut above = Vec::<u32>::new();
    let state_under =
        |above: &[u32], below: Option<u32>| below.map_or(outside, |it| above[it as usize]);
    let mut round = Vec::new();
    for (group, &below) in noded.segments.groups().zip(&noded.below) {
        round.clone_from(&states.lists[state_under(&above, below) as usize]);
        for segment in group {
            match round.binary_search(&segment.part) {
                Ok(at) => drop(round.remove(at)),
                Err(at) => round.insert(at, segment.part),
            }
        }
        if round.len() > MAX_OVERLAP {
            let cause = format!("over {MAX_OVERLAP} polygons overlap here");
            return Err(map.fault(group[0].part, cause, "split the map into layers"));
        } else if states.members / 16 > most {
            let cause = "the polygons overlap in too many ways";
            return Err(map.fault(group[0].part, cause, MAP_TOO_LARGE));
        }
        above.push(states.of(&round));
    }
    let shells = Shells::new(rings, &states.lists);
    let mut overlaps = Numbering::default();
    let cover = |state: &Vec<u32>| {
        let mut features = Vec::from_iter(shells.holding(state).map(|it| map.owners[it as usize]));
        features.dedup();
        match features[..] {
            [] => 0,
            [alone] => alone + 1,
            _ => overlaps.of(&features) + 1 + map.keys.len() as u32,
        }
    };
    let covers: Vec<Cover> = states.lists.iter().map(cover).collect();
    let mut edges = Vec::new();
    for ((&ends, &below), &over) in noded.segments.distinct.iter().zip(&noded.below).zip(&above) {
        let sides = [over, state_under(&above, below)].map(|state| covers[state as usize]);
        edges.extend((sides[0] != sides[1]).then_some(Edge { ends, sides }));
    }
    let features = map.keys.len() as u32;
    let alone = covers.iter().filter(|&cover| (1..=features).contains(cover));
    let present = alone.map(|cover| cover - 1).chain(overlaps.lists.iter().flatten().copied());
    let hidden = overlaps.lists.iter().flat_map(|features| features[1..].iter().copied());
    count_features(map, present, hidden);
    Ok((edges, overlaps.lists))
}

/// Each distinct segment, under the first feature that has it.
pub fn of_lines(map: &mut Gathered, noded: &Noded) -> Vec<Edge> {
    let mut edges = Vec::new();
    let mut hidden = Vec::new();
    for group in noded.segments.groups() {
        let owners = || group.iter().map(|segment| map.owners[segment.part as usize]);
        let first = map.owners[group[0].part as usize];
        hidden.extend(owners().filter(|&owner| owner != first));
        edges.push(Edge { ends: group[0].ends, sides: [first + 1; 2] });
    }
    let present = edges.iter().map(|edge| edge.sides[0] - 1).chain(hidden.iter().copied());
    count_features(map, present, hidden.iter().copied());
    edges
}

/// Counts the features that are nowhere, and those that lie partly under an earlier one.
fn count_features(
    map: &mut Gathered,
    present: impl Iterator<Item = u32>,
    hidden: impl Iterator<Item = u32>,
) {
    let mut dirt = vec![Some(Dirt::EmptyFeature); map.keys.len()];
    present.for_each(|feature| dirt[feature as usize] = None);
    hidden.for_each(|feature| dirt[feature as usize] = Some(Dirt::OverlappingFeature));
    for (dirt, key) in dirt.into_iter().zip(&map.keys) {
        dirt.into_iter().for_each(|dirt| map.tally.of(dirt).add(key.0));
    }
}
