//! A map that is refused for its size builds with the budget that the message gives.

use std::ops::ControlFlow;

use tinpack::read::InputFile;
use tinpack::{Builder, Error};

type Path = Vec<[i32; 2]>;

/// Returns the budget that was advised, in MiB.
#[track_caller]
fn advised(geometries: impl Iterator<Item = String>, cause: &str) -> u64 {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.geojson");
    let feature = |it| format!(r#"{{"type": "Feature", "geometry": {it}}}"#);
    let features = Vec::from_iter(geometries.map(feature)).join(",\n");
    let text = format!(r#"{{"type": "FeatureCollection", "features": [{features}]}}"#);
    std::fs::write(&path, text).unwrap();
    // Nothing is refused once packing has begun, so the build stops there.
    let builder = Builder::new().progress(|progress| match progress.stage {
        "packing" => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    let outcome = |mib: u64| {
        let file = InputFile::new(&path).memory(mib << 20);
        builder.clone().memory(mib << 20).build_to_vec([file]).unwrap_err()
    };
    let refusal = outcome(64).to_string();
    assert!(refusal.contains(cause), "{refusal}");
    let (_, advice) = refusal.split_once("give --memory ").expect(&refusal);
    let mib = advice.split_once('M').unwrap().0.parse().unwrap();
    let second = outcome(mib);
    assert!(matches!(second, Error::Interrupted { .. }), "{second}");
    mib
}

fn line(points: Path) -> String {
    format!(r#"{{"type": "LineString", "coordinates": {points:?}}}"#)
}

fn zigzag(points: i32, y: i32) -> String {
    line((0..points).map(|x| [2 * x, y + 2 * (x % 2)]).collect())
}

#[test]
fn many_points() {
    let mib = advised((0..300).map(|row| zigzag(1000, 3 * row)), "the map has over");
    assert!(mib <= 128, "{mib}");
}

#[test]
fn many_points_and_then_crossings() {
    let across = (0..400).map(|x| line(vec![[2 * x + 1, -5], [2 * x + 1, 1000]]));
    let all = (0..270).map(|row| zigzag(1000, 3 * row)).chain(across);
    let mib = advised(all, "the map has over");
    assert!(mib <= 320, "{mib}");
}

#[test]
fn crossings() {
    let across = |at| [line(vec![[-1, at], [999, at]]), line(vec![[at, -1], [at, 999]])];
    let mib = advised((0..400).flat_map(across), "its crossings cut");
    assert!(mib <= 192, "{mib}");
}

#[test]
fn overlaps() {
    let square = |side: i32| {
        let ring = [[-side, -side], [side, -side], [side, side], [-side, side], [-side, -side]];
        format!(r#"{{"type": "Polygon", "coordinates": [{ring:?}]}}"#)
    };
    advised((1..3100).map(square), "overlap in too many ways");
}

#[test]
fn one_large_feature() {
    advised(std::iter::once(zigzag(400_000, 0)), "one feature is too large");
}
