//! The numbers that a map keeps for each feature.

use tinpack::read::InputFile;
use tinpack::{Builder, FeatureId, Layout};
use tinpack_testkit::maps::{PlainMap, rectangle};

/// Squares that overlap, each with a `Floor` and a `ceil`.
fn fences(floors: &[&str]) -> PlainMap {
    let square = |at: usize| vec![rectangle([at as f64, 0.0], [at as f64 + 1.5, 1.0])];
    let mut map = PlainMap::of_polygons((0..floors.len()).map(square));
    for (number, (feature, floor)) in map.features.iter_mut().zip(floors).enumerate() {
        feature.properties.push(("Floor".to_owned(), floor.to_string()));
        feature.properties.push(("ceil".to_owned(), (120 * number).to_string()));
    }
    map
}

#[test]
fn values_come_back_exactly_or_as_missing() {
    let builder = Builder::new().columns(["floor", "ceil"]).column_nodata("floor", -999.0);
    let (blob, report) = fences(&["-12.25", "", "1e3", "-999"]).pack(&builder);
    blob.verify().unwrap();
    assert_eq!(report.columns[0].1.largest_displacement, 0.0);
    let about = blob.summary().unwrap().columns;
    let about = Vec::from_iter(about.iter().map(|it| (&*it.name, it.step, it.has_missing)));
    assert_eq!(about, [("floor", 0.01, true), ("ceil", 10.0, false)]);

    let map = blob.map().unwrap();
    let floor = map.column("floor").unwrap().unwrap();
    let fixed = [0, 1, 2, 3].map(|id| map.value_fixed(FeatureId(id), &floor, 3).unwrap());
    assert_eq!(fixed, [Some(-12_250), None, Some(1_000_000), None]);
    assert!(map.value(FeatureId(4), &floor).is_err() && map.column("floo") == Ok(None));

    let mut locator = blob.locator().unwrap();
    let both = locator.locate_all(&[[9.0, 9.0], [2.25, 0.5]]).unwrap();
    let values = Vec::from_iter(both.all(1).flat_map(|found| found.values()));
    assert_eq!(values, [None, Some(120.0), Some(1000.0), Some(240.0)]);
    assert_eq!(locator.interpolate(&[1, 0], &[[0.5, 0.5]]).unwrap(), [0.0, -12.25]);
}

#[test]
fn an_export_keeps_them() {
    let builder = Builder::new().label("name").columns(["floor", "ceil"]);
    let (blob, _) = fences(&["0.1", "", "-7"]).pack(&builder);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.geojson");
    blob.export(&path).unwrap();
    assert!(builder.build_to_vec([InputFile::new(path)]).unwrap().0 == blob.bytes());
}

#[test]
fn what_is_no_column_of_numbers_is_refused() {
    let map = fences(&["0", "FL100"]);
    let columns = |name| Builder::new().columns([name]);
    for (builder, words) in [
        (columns("floor"), "feature 1: its property \"floor\" is \"FL100\", which is no number"),
        (columns("top"), "no feature has the property \"top\"; choose among Floor, ceil, name"),
        (columns("ceil").layout(Layout::Implicit), "no --columns for a map"),
        (Builder::new().column_precision("ceil", 1.0), "add \"ceil\" to --columns"),
    ] {
        let message = builder.build_to_vec([&map]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let (_, report) = fences(&["1", "2", "3", "-99999"]).pack(&columns("floor"));
    assert!(report.findings.iter().any(|it| it.to_string().contains("--nodata floor=-99999")));
}
