//! The size of the connectivity, on smaller maps than the benchmark's.

use tinpack_testkit::planar::{PlanarMap, random_three_connected, random_triangulation};

use crate::support::{builder, count, pack};

/// `limits` are the bound, and the most bits of shape and of all connectivity for each of `units`.
fn check(map: &PlanarMap, units: usize, [bound, shape, total]: [f64; 3]) {
    let [tiny, small, large] = [14, 126, 1022].map(|size| {
        let blob = pack(&builder(size), map.source());
        let bits = [count(&blob, "shape_bits"), blob.summary().unwrap().sizes.connectivity];
        bits.map(|bits| bits as f64 / units as f64)
    });
    assert!((bound..=shape).contains(&large[0]) && large[1] <= total, "{large:?}");
    assert!(tiny[1] > small[1] && small[1] > large[1] && large[1] > large[0]);
}

#[test]
fn a_random_triangulation_comes_close_to_its_entropy() {
    let map = random_triangulation(20_002, 1);
    check(&map, map.faces.len(), [1.62, 1.70, 2.0]);
}

#[test]
fn a_random_three_connected_map_comes_close_to_its_entropy() {
    let map = random_three_connected(40_000, 1);
    check(&map, map.edges(), [1.99, 2.1, 2.6]);
}
