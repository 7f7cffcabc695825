//! Both bijections at every small size. The closures must give each rooted map equally often, as many
//! as Tutte counted, and the builder must open each into a code of its own that decodes to it.

use std::collections::{BTreeMap, BTreeSet};

use tinpack_core::raw::Section;
use tinpack_testkit::navigation::{Polygons, assert_conforms};
use tinpack_testkit::planar::{self, PlanarMap};

use crate::support::{builder, pack, placed, section};

/// How often each rooted map comes.
fn census(maps: impl Iterator<Item = PlanarMap>) -> BTreeMap<Vec<Vec<u32>>, usize> {
    let mut census = BTreeMap::new();
    maps.for_each(|map| *census.entry(map.canonical()).or_default() += 1);
    census
}

/// Tutte's count of the rooted triangulations with `n + 2` vertices: 2 (4n - 3)! / (n! (3n - 1)!).
fn triangulations(n: usize) -> usize {
    let factorial = |n: usize| (1..=n as u128).product::<u128>();
    (2 * factorial(4 * n - 3) / factorial(n) / factorial(3 * n - 1)) as usize
}

/// Tutte's counts of the rooted 3-connected maps, by edges.
const THREE_CONNECTED: [(usize, usize); 8] =
    [(6, 1), (7, 0), (8, 4), (9, 6), (10, 24), (11, 66), (12, 214), (13, 676)];

fn assert_each_has_its_own_code(maps: impl Iterator<Item = Vec<Vec<u32>>>) {
    let mut codes = BTreeSet::new();
    for (number, map) in maps.map(PlanarMap::new).enumerate() {
        let points = map.points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
        let wanted = placed(&Polygons { points, faces: map.faces.clone() });
        let [whole, cut] = [1022, 1 + number % 4].map(|size| pack(&builder(size), map.source()));
        for blob in [&whole, &cut] {
            let mut cursor = blob.optimal_cursor(16).unwrap();
            let found = Polygons::unpack(&mut cursor).unwrap();
            assert_eq!(placed(&found), wanted);
            assert_conforms(&mut cursor, &found, 0.0);
        }
        let code = [Section::Mesh, Section::Zones].map(|id| section(&whole, id).to_vec());
        assert!(codes.insert(code), "{map:?}");
    }
}

#[test]
fn trees_with_two_stems_are_the_triangulations() {
    for nodes in 2..=7 {
        let census = census(planar::all_triangulations(nodes + 2));
        assert_eq!(census.len(), triangulations(nodes));
        assert!(census.values().all(|&times| times == 2 * nodes));
        assert_each_has_its_own_code(census.into_keys());
    }
}

#[test]
fn binary_trees_are_the_three_connected_maps() {
    for (edges, count) in THREE_CONNECTED {
        let census = census(planar::all_three_connected(edges));
        assert_eq!(census.len(), count);
        assert!(census.values().all(|&times| times == edges - 2));
        assert_each_has_its_own_code(census.into_keys());
    }
}

#[test]
fn the_samplers_are_uniform() {
    const EACH: usize = 100;
    let triangulation: fn(u64) -> _ = |seed| planar::random_triangulation(7, seed);
    let map: fn(u64) -> _ = |seed| planar::random_three_connected(11, seed);
    for (sample, maps) in [(triangulation, triangulations(5)), (map, 66)] {
        let census = census((0..(EACH * maps) as u64).map(sample));
        assert_eq!(census.len(), maps);
        let squares: usize = census.values().map(|times| times.abs_diff(EACH).pow(2)).sum();
        // With 67 degrees of freedom, chi squared passes 110 less than once in a thousand.
        assert!(squares / EACH < 110, "chi squared is {}", squares / EACH);
    }
}
