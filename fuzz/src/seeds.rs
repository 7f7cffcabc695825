//! The inputs that each target starts from. All are generated, most by the tests' own samples.

#[path = "../../builder/tests/read/models.rs"]
mod models;
#[path = "../../builder/tests/read/samples.rs"]
mod samples;
#[path = "../../builder/tests/read/surveys.rs"]
mod surveys;

use std::fs;
use std::sync::LazyLock;

use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use shapefile::{Point, Polygon, PolygonRing};
use tinpack::read::Format;
use tinpack_testkit::files::off_text;
use tinpack_testkit::generate;
use tinpack_testkit::maps::rectangle;
use tinpack_testkit::specimens::{SPECIMENS, implicit, specimen};

use crate::parsers::{LABELLED, NEXT_FILE};
use crate::scratch;

const GEOJSON: [&str; 2] = [
    r#"{"type": "FeatureCollection", "crs": {"properties": {"name": "EPSG:4326"}}, "features": [
{"type": "Feature", "id": 7, "properties": {"name": "a\u00e9", "b": [1, null]}, "geometry":
{"type": "Polygon", "coordinates": [[[0, 0], [9, 0, 1], [9.5, 9], [0, 9]], [[3, 3], [6, 3], [3, 6]]]}},
{"geometry": {"type": "MultiPolygon", "coordinates": [[[[5, 5], [170, 4], [-170, 80], [5, 5]]]]}}]}"#,
    r#"{"type": "LineString", "coordinates": [[0, 0], [4, 4], [4, 0], [0, 3e0]]}
{"type": "GeometryCollection", "geometries": [{"type": "Point", "coordinates": [1, 2]},
{"type": "MultiLineString", "coordinates": [[[1, 0], [1, 7]], []]}]}"#,
];

const TABLES: [&str; 5] = [
    "0 0 1.5\n9 0 2\n0 4 3\n5 5 1\n",
    "Survey\nid;Northing;Easting;Elevation (m);code\n7;0;0;1,5;a\n8;0;1.500,5;2;b\n9;4;5;3;c",
    "lat,lon,depth\ndegrees_north,degrees_east,m\n0,0,1.5\n0,\"1,500.5\",2\n4,5,3",
    "//X [m] Y [m] Z R\n0 0 0.15D1 9\n# note\n5 5 2 9\n0 4 \u{2212}3 9",
    "\u{feff}sep=|\r\nx|y|z|name\r\n5|4|1|\"a\r\n\"\"b\"\r\n1|2|3|\r\n7|1|0|#N/A",
];

fn shapefile() -> Vec<u8> {
    let table = TableWriterBuilder::new().add_character_field("NAME".try_into().unwrap(), 6);
    let mut writer = shapefile::Writer::from_path(scratch("seed.shp"), table).unwrap();
    let ring = |from, to| rectangle([from; 2], [to; 2]).into_iter().map(|[x, y]| Point::new(x, y));
    let rings = [ring(0.0, 9.0), ring(3.0, 6.0)].map(|ring| PolygonRing::Outer(ring.collect()));
    let mut record = Record::default();
    record.insert("NAME".to_owned(), FieldValue::Character(Some("Lake".to_owned())));
    for count in [2, 1] {
        let shape = Polygon::with_rings(rings[..count].to_vec());
        writer.write_shape_and_record(&shape, &record).unwrap();
    }
    drop(writer);
    let [shapes, table] = ["seed.shp", "seed.dbf"].map(|name| fs::read(scratch(name)).unwrap());
    [shapes, table, b"ANSI 1251".to_vec()].join(&NEXT_FILE[..])
}

/// Files of every format, each with a name that ends in the format's.
fn files() -> Vec<(&'static str, Vec<u8>)> {
    let mut all = samples::all();
    all.extend(models::all());
    let points = [[5e5, 0.0, 1.0], [500_009.0, 0.5, 2.0], [5e5, 7.0, 0.5], [500_003.0, 2.0, 9.0]];
    let lidar = [(0, false), (1, true), (6, false), (6, true)];
    all.extend(lidar.map(|(format, packed)| ("a.las", surveys::lidar(format, packed, &points))));
    all.push(("a.tif", surveys::geotiff(0, [5, 9])));
    all.push(("a.tif", include_bytes!("../../builder/tests/read/tiled.tif").to_vec()));
    all.extend([false, true].map(|big| ("a.msh", samples::binary_gmsh(2, big))));
    let meshes = [generate::terrain(40, 90, 1), generate::torus(4, 3, false)];
    all.extend(meshes.map(|mesh| ("a.off", off_text(&mesh).into())));
    all.push((
        "a.off",
        b"OFF 4 4 0\n0 0 0\n3 0 0\n0 3 0\n1 1 2\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3".into(),
    ));
    all.extend(GEOJSON.map(|text| ("a.geojson", text.into())));
    all.extend(TABLES.map(|text| ("a.xyz", text.into())));
    all.push(("a.shp", shapefile()));
    all.push(("a.gpkg", include_bytes!("../../builder/tests/gis/written/zones.gpkg").to_vec()));
    all.push(("a.fgb", include_bytes!("../../builder/tests/gis/written/zones.fgb").to_vec()));
    all.push(("a.kml", include_bytes!("../../builder/tests/gis/written/zones.kml").to_vec()));
    all
}

/// The seeds of a target.
pub fn of(target: &str) -> Vec<Vec<u8>> {
    match target {
        "queries" | "commands" => {
            let with_trees =
                [implicit("mesh", 500), implicit("regions", 750), implicit("segments", 500)];
            SPECIMENS.map(specimen).into_iter().chain(with_trees).collect()
        }
        "build" => {
            let with_options = |(_, file): (_, Vec<u8>)| {
                (0..12).map(move |choice| [&[choice], &file[..]].concat())
            };
            files().into_iter().flat_map(with_options).collect()
        }
        "points" | "sample" => TABLES.map(Vec::from).into(),
        "triangle" => vec![[models::NODE, models::ELE].map(str::as_bytes).join(&NEXT_FILE[..])],
        "sides" => {
            let files =
                [models::ESRI_ASCII.into(), models::AUX_XML.into(), surveys::geotiff(0, [3, 2])];
            vec![files[..2].join(&NEXT_FILE[..]), files.join(&NEXT_FILE[..])]
        }
        "zip" => vec![include_bytes!("../../builder/tests/gis/written/zones.kmz").to_vec()],
        "crs" => {
            let texts = include_str!("../../builder/tests/gis/written/utm.txt").lines();
            texts.map(Vec::from).collect()
        }
        "labels" => {
            LazyLock::force(&LABELLED);
            vec![fs::read(scratch("map.tin.csv")).unwrap()]
        }
        _ => {
            // Only tinshift has no extension of its own.
            let format = |name: &str| name.parse().unwrap_or(Format::Tinshift);
            let wanted = |name: &str| format(name.rsplit('.').next().unwrap()) == format(target);
            files().into_iter().filter(|(name, _)| wanted(name)).map(|(_, file)| file).collect()
        }
    }
}
