//! Rasters side by side whose cells differ in size.

use tinpack::Builder;

use crate::sheet::{Sheet, build, heights, hills, small_tiles, try_build};

fn plane([x, y]: [f64; 2]) -> f64 {
    (2.0 * x - 3.0 * y) / 8.0
}

/// Sheets of a first middle, a cell and a size make one surface over the box `covered`.
#[track_caller]
fn assert_join(
    builder: &Builder,
    layout: &[([f64; 2], [f64; 2], [usize; 2])],
    covered: [[f64; 2]; 2],
) {
    let sheets = |height: fn([f64; 2]) -> f64| {
        Vec::from_iter(
            layout.iter().map(|&(first, cell, size)| Sheet::new(first, cell, size, height)),
        )
    };
    let [[west, south], [east, north]] = covered;
    let probes =
        Sheet::new([west, north], [(east - west) / 60.0, (north - south) / 60.0], [61; 2], plane);
    for error in [None, Some(0.0)] {
        let (blob, _) = build(builder, &sheets(plane), error);
        for (at, z) in probes.middles().into_iter().zip(heights(&blob, &probes.middles())) {
            assert!((z - plane(at)).abs() < 1e-5, "{z} at {at:?}");
        }
    }
    let mut rough = sheets(hills);
    rough.reverse();
    let (blob, _) = build(builder, &rough, Some(2.0));
    let inner = |sheet: &Sheet| sheet.part([1; 2], sheet.size.map(|count| count - 2));
    rough.iter().for_each(|sheet| inner(sheet).assert_in(&blob, 2.0));
}

#[test]
fn columns_that_widen_to_the_north() {
    let south = |west| ([west, 0.0], [2.0, 2.0], [24, 20]);
    let north = |west| ([west, 40.0], [3.0, 2.0], [16, 20]);
    assert_join(
        &small_tiles(),
        &[south(0.0), north(48.0), north(0.0), south(48.0)],
        [[0.0, -38.0], [93.0, 40.0]],
    );
}

#[test]
fn a_shared_row_of_middles() {
    let layout = [([0.0, 0.0], [1.0; 2], [37, 20]), ([0.0, 30.0], [3.0; 2], [13, 11])];
    assert_join(&small_tiles(), &layout, [[0.0, -19.0], [36.0, 30.0]]);
}

#[test]
fn three_grids_meet_at_a_point() {
    let layout = [
        ([0.5, 29.5], [1.0; 2], [30, 30]),
        ([31.25, 28.75], [2.5; 2], [12, 12]),
        ([0.35, -0.35], [0.7; 2], [86, 20]),
    ];
    assert_join(&small_tiles(), &layout, [[0.5, -13.0], [58.0, 28.0]]);
}

#[test]
fn a_coarse_raster_in_the_corner_of_fine_ones() {
    let fine = |first| (first, [1.0; 2], [20, 20]);
    let layout = [
        fine([0.5, 19.5]),
        fine([0.5, -0.5]),
        fine([20.5, -0.5]),
        ([22.0, 18.0], [4.0; 2], [5, 5]),
    ];
    assert_join(&small_tiles(), &layout, [[0.5, -19.0], [38.0, 18.0]]);
}

#[test]
fn two_belts_join_all_the_way_round() {
    let wave = |[x, y]: [f64; 2]| (y + 10.0 * x.to_radians().cos()).round();
    let south = Sheet::new([-180.0, 50.0], [4.0, 2.0], [90, 6], wave);
    let north = Sheet::new([0.0, 62.0], [6.0, 2.0], [60, 6], wave);
    let sheets = [south, north];
    let (bytes, _) = try_build(&small_tiles().lonlat(true), &sheets, Some(1.0)).unwrap();
    let blob = tinpack::Blob::from_bytes(bytes).unwrap();
    sheets.iter().for_each(|sheet| sheet.assert_in(&blob, 1.0));
    let between = Sheet::new([-200.0, 51.9], [0.25, 0.45], [1600, 5], wave);
    between.assert_in(&blob, 2.5);
}

#[test]
fn an_overlap_of_different_grids_is_refused() {
    let sheets = [1.0, 2.5].map(|cell| Sheet::new([0.0; 2], [cell; 2], [20, 20], hills));
    let refusal = try_build(&small_tiles(), &sheets, None).unwrap_err().to_string();
    assert!(refusal.contains("1.tif: it overlaps") && refusal.contains("gdalwarp"), "{refusal}");
}
