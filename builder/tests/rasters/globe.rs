//! Rasters whose x is a longitude.

use tinpack::Blob;

use crate::sheet::{Sheet, build, heights, small_tiles, try_build};

fn geoid([x, y]: [f64; 2]) -> f64 {
    let (x, y) = (x.rem_euclid(360.0).to_radians(), y.to_radians());
    (300.0 * (3.0 * x).sin() * y.cos() + 100.0 * y).round() / 10.0
}

#[test]
fn rasters_join_across_180_degrees() {
    let whole = Sheet::new([160.5, 10.0], [1.0; 2], [40, 20], geoid);
    let (west, mut east) = (whole.part([0; 2], [20, 20]), whole.part([20, 0], [20, 20]));
    east.first[0] -= 360.0;
    for error in [None, Some(0.5)] {
        let (blob, _) = build(&small_tiles().lonlat(true), &[east.clone(), west.clone()], error);
        whole.assert_in(&blob, error.unwrap_or(0.0));
        assert!(heights(&blob, &[[0.0; 2], [160.0, 0.0]]).iter().all(|z| z.is_nan()));
    }
}

#[test]
fn a_global_raster_answers_everywhere() {
    let rasters = [
        ([-180.0, 90.0], 10.0, [36, 19]),
        ([-180.0, 90.0], 10.0, [37, 19]),
        ([5.0, 85.0], 10.0, [36, 18]),
        ([-176.5, 87.5], 7.0, [52, 26]),
        ([-135.0, 45.0], 90.0, [4, 2]),
    ];
    let everywhere = Sheet::new([-180.0, 90.0], [2.5, 4.5], [145, 41], geoid).middles();
    for (first, cell, size) in rasters {
        let sheet = Sheet::new(first, [cell; 2], size, geoid);
        for error in [None, Some(1.0), Some(100.0)] {
            let builder = if error == Some(1.0) { small_tiles() } else { tinpack::Builder::new() };
            let (bytes, _) =
                try_build(&builder.lonlat(true), std::slice::from_ref(&sheet), error).unwrap();
            let blob = Blob::from_bytes(bytes).unwrap();
            blob.verify().unwrap();
            sheet.assert_in(&blob, error.unwrap_or(0.0));
            let missed = heights(&blob, &everywhere).iter().position(|z| z.is_nan());
            assert_eq!(missed.map(|at| everywhere[at]), None, "{first:?} {error:?}");
        }
    }
}
