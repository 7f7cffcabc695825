//! Projection. The expected coordinates are those of PROJ 9.5.

use tinpack::{Arrays, Blob, Builder, Dirt};
use tinpack_testkit::maps::{PlainMap, rectangle};

const UTM: &str = include_str!("written/utm.txt");

fn square(crs: &str, [x, y]: [f64; 2], side: f64) -> PlainMap {
    let map = PlainMap::of_polygons([vec![rectangle([x, y], [x + side, y + side])]]);
    PlainMap { crs: Some(crs.to_owned()), ..map }
}

#[test]
fn points_land_where_proj_puts_them() {
    let spelt = UTM.lines().map(|crs| (crs, [8.5, 47.25], [462164.9226, 5233067.5410], false));
    let coded = [
        ("EPSG:2263", [-73.9, 40.8], [1011936.4850, 230754.3683], true),
        ("EPSG:27700", [-1.5, 52.5], [434039.4573, 289239.2811], true),
        ("EPSG:3031", [166.7, -77.8], [306055.5144, -1294705.9368], false),
    ];
    for (crs, place, [x, y], needs_grid) in spelt.chain(coded) {
        let (blob, _) = square(crs, [0.0; 2], 1.0).pack(&Builder::new());
        let mut from_gps = blob.reprojection_from("EPSG:4326").unwrap();
        let found = from_gps.point(place);
        assert!((found[0] - x).hypot(found[1] - y) < 0.001, "{crs}: {found:?}");
        assert_eq!(from_gps.warnings().iter().any(|it| it.contains("needs a grid")), needs_grid);
        assert!(from_gps.point([0.0, 91.0])[0].is_nan());
    }
}

#[test]
fn a_place_with_several_shifts_takes_that_of_proj_or_warns() {
    let (blob, _) = square("EPSG:4326", [0.0; 2], 1.0).pack(&Builder::new());
    for (crs, point, place, warning) in [
        // Venice, which is in the box of a shift for the Adriatic.
        ("EPSG:3004", [2311186.0, 5035316.0], Some([12.32999811, 45.43999643]), ""),
        // Outside Slovenia's area, but in the box round that area once it is projected.
        ("EPSG:31287", [615819.0, 386234.0], Some([16.18998743, 47.34000190]), ""),
        // The North Sea, which has shifts of its own within the boxes of those for the land.
        ("EPSG:23095", [519460.0, 6052757.0], None, "also covers these points"),
        // PROJ leaves this unshifted, some 350 m away.
        ("EPSG:22092", [308870.0, 8770300.0], None, "withdrawn"),
    ] {
        let mut reprojection = blob.reprojection_from(crs).unwrap();
        let [x, y] = reprojection.point(point);
        if let Some([east, north]) = place {
            assert!((x - east).hypot(y - north) < 9e-8, "{crs}: {x}, {y}");
        }
        let told = reprojection.warnings().concat();
        assert!(told.contains(warning) && told.is_empty() == warning.is_empty(), "{crs}: {told}");
    }
}

#[test]
fn spellings_of_one_system_do_not_warn() {
    let others = |texts: &[&str]| {
        let maps = (0..).zip(texts).map(|(at, crs)| square(crs, [f64::from(2 * at), 0.0], 1.0));
        let (_, report) = Builder::new().build_to_vec(&Vec::from_iter(maps)).unwrap();
        report
            .findings
            .iter()
            .filter(|it| it.dirt == Dirt::OtherCrs)
            .map(|it| it.count)
            .sum::<u64>()
    };
    assert_eq!(others(&Vec::from_iter(UTM.lines())), 0);
    let esri = UTM.lines().next().unwrap();
    let moved = esri.replace("500000.0", "500001.0");
    assert_eq!(others(&[esri, &moved, "EPSG:32633", "EPSG:25832"]), 3);
}

#[test]
fn split_faces_stay_joined_and_keep_their_values() {
    let corners = [[400e3, 5200e3], [410e3, 5200e3], [410e3, 5210e3], [400e3, 5210e3]];
    let mesh = Arrays::new(&corners, &[[0u32, 1, 2], [0, 2, 3]])
        .vertex_column("z", &[0.0, 100.0, 100.0, 0.0])
        .face_column("part", &[7.0, 8.0]);
    let builder = Builder::new().from_crs("EPSG:32632").to_crs("EPSG:4326").strict(true);
    let (bytes, report) = builder.build_to_vec([mesh]).unwrap();
    assert!(report.faces > 100 && report.notes[0].contains("split 2 faces"), "{report:?}");
    let blob = Blob::from_bytes(bytes).unwrap();
    let mut from_utm = blob.reprojection_from("EPSG:32632").unwrap();
    let mut locator = blob.locator().unwrap();
    for east in (1..100).map(f64::from) {
        let mut at = |north: f64| {
            let found = locator.locate(from_utm.point([400e3 + 100.0 * east, 5200e3 + north]));
            found.unwrap().map(|it| (it.value(0).unwrap(), it.value(1).unwrap()))
        };
        for (north, part) in [(0.03, 7.0), (100.0 * east - 0.05, 7.0), (100.0 * east + 0.05, 8.0)] {
            assert!(at(north).is_some_and(|it| (it.0 - east).abs() < 0.001 && it.1 == part));
        }
        assert_eq!(at(-0.04), None);
    }
}

#[test]
fn what_cannot_be_projected_is_refused() {
    let to = |crs| Builder::new().to_crs(crs);
    let site = "LOCAL_CS[\"site\",UNIT[\"metre\",1]]";
    for (builder, map, words) in [
        (to("EPSG:99999"), square("EPSG:4326", [0.0; 2], 1.0), "the code is unknown"),
        (to("EPSG:4326+5773"), square("EPSG:4326", [0.0; 2], 1.0), "heights are not converted"),
        (to("EPSG:4326"), square(site, [0.0; 2], 1.0), "a site's own grid"),
        (to("EPSG:3857"), square("EPSG:4326", [5e5, 52e5], 1.0), "feature 0: (500000, 5200000)"),
        (to("EPSG:3857"), PlainMap { crs: None, ..square("", [0.0; 2], 1.0) }, "--from-crs"),
    ] {
        let message = builder.build_to_vec([&map]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let corners = [[-170.0, -60.0], [-30.0, -60.0], [-100.0, 70.0]];
    let ocean = Arrays::new(&corners, &[[0u32, 1, 2]]);
    let error = to("EPSG:3857").from_crs("EPSG:4326").build_to_vec([ocean]).unwrap_err();
    assert!(error.to_string().contains("allow more of a bend with --precision"), "{error}");
}
