//! GeoJSON and Shapefiles as they are really saved, and as they are really damaged.

use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use shapefile::{Point, Polygon, PolygonRing, Shape};
use tinpack::Source;
use tinpack::read::InputFile;
use tinpack_testkit::corpus;
use tinpack_testkit::maps::{PlainMap, rectangle};

use crate::maps::NESTED;
use crate::support::{Site, assert_has};

#[test]
fn geojson_gives_one_blob_however_it_is_saved() {
    let site = Site::packed(NESTED, "--label name");
    let value: serde_json::Value = serde_json::from_str(NESTED).unwrap();
    let features = value["features"].as_array().unwrap();
    let forms: [Vec<u8>; 7] = [
        format!("\u{feff}\r\n{}", NESTED.replace('\n', "\r\n\t")).into(),
        NESTED.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        NESTED.chars().map(|letter| letter as u8).collect(),
        // This sorts the members, which puts each type last.
        value.to_string().into(),
        NESTED.replacen('{', r#"{"bbox": [0, 0, 1, 1],"#, 1).replace("Polygon", "POLYGON").into(),
        features.iter().map(|feature| format!("{feature}\n")).collect::<String>().into(),
        features.iter().map(|feature| format!("\u{1e}{feature}\n")).collect::<String>().into(),
    ];
    for (number, form) in forms.iter().enumerate() {
        let said = site.pipe(0, "build - -o again.tin --label name", form);
        assert_eq!(said.err.contains("1 label not in UTF-8"), number == 2);
        assert_eq!(site.read("again.tin"), site.read("out.tin"), "form {number}");
    }
}

#[test]
fn bad_geojson_is_refused_with_its_line() {
    let site = Site::new();
    let deep = format!(r#"{{"type": "Polygon", "coordinates": {}"#, "[".repeat(100_000));
    let cases = [
        (NESTED[..300].to_owned(), "line 5: the JSON stops early"),
        (NESTED.replace("[30, 0]", "[30]"), "line 3: a position has only one number"),
        (NESTED.replace("[30, 0]", "[NaN, 0]"), "line 3: expected value"),
        (NESTED.replace("[30, 0]", "[1e999, 0]"), "line 3: number out of range"),
        (NESTED.replace("\"MultiPolygon", "\"Polygon"), "line 6: a Polygon has no coordinates, or"),
        (NESTED.replace("\"Polygon", "\"Circle"), "line 3: \"Circle\" is no GeoJSON type"),
        (r#"{"type": "Point", "coordinates": [1, 2]}"#.to_owned(), "no feature has a polygon"),
        (deep, "nested more than 64 deep"),
    ];
    for (text, message) in cases {
        site.write("bad.geojson", text);
        assert_has(&site.run(1, "build bad.geojson -o out.tin").err, &["bad.geojson", message]);
    }
    assert_eq!(site.names(), ["bad.geojson"]);
}

/// Two squares, the first with a hole, named `Lake` and `?ast`.
fn shapefile() -> Site {
    let site = Site::new();
    let table = TableWriterBuilder::new().add_character_field("NAME".try_into().unwrap(), 12);
    let mut writer = shapefile::Writer::from_path(site.path("in.shp"), table).unwrap();
    let ring = |from, to| {
        rectangle([from; 2], [to; 2]).into_iter().map(|[x, y]| Point::new(x, y)).collect()
    };
    let lake = vec![PolygonRing::Outer(ring(0.0, 9.0)), PolygonRing::Inner(ring(3.0, 6.0))];
    for (name, rings) in [("Lake", lake), ("?ast", vec![PolygonRing::Outer(ring(10.0, 12.0))])] {
        let mut record = Record::default();
        record.insert("NAME".to_owned(), FieldValue::Character(Some(name.to_owned())));
        writer.write_shape_and_record(&Polygon::with_rings(rings), &record).unwrap();
    }
    site
}

#[test]
fn a_shapefile_takes_its_text_and_its_crs_from_the_files_beside_it() {
    let site = shapefile();
    let labels = || {
        site.run(0, "build in.shp -o out.tin --label name");
        site.run(0, "locate out.tin --at 1,1 --at 4,4 --at 11,11").out
    };
    assert_eq!(labels(), "x,y,face,label\n1,1,0,Lake\n4,4,,\n11,11,1,?ast\n");
    let mut table = site.read("in.dbf");
    let name = table.windows(4).position(|bytes| bytes == b"?ast").unwrap();
    table[name] = 0xc9;
    site.write("in.dbf", &table);
    assert_has(&labels(), &["Éast"]);
    site.write("in.CPG", "ANSI 1251\r\n");
    site.write("in.prj", "GEOGCS[\"WGS 84\"]\n");
    assert_has(&labels(), &["Йast"]);
    assert_eq!(site.info("out.tin")["crs"], "GEOGCS[\"WGS 84\"]");
    table[name - 1] = b'*';
    site.write("in.dbf", &table);
    assert_has(&labels(), &["11,11,,"]);
    std::fs::remove_file(site.path("in.dbf")).unwrap();
    assert_has(&site.run(1, "build in.shp -o out.tin --label name").err, &[".dbf beside it"]);
    assert_has(&site.run(1, "build in.shx -o out.tin").err, &["name the .shp file"]);
}

#[test]
fn a_damaged_shapefile_is_refused_with_its_offset() {
    let site = shapefile();
    let refusal = || InputFile::new(site.path("in.shp")).stream(&mut PlainMap::default()).err();
    for file in ["in.shp", "in.dbf"] {
        let sound = site.read(file);
        // A table may lack the mark at its end.
        for length in 0..sound.len() - sound.iter().rev().take_while(|&&it| it == 0x1a).count() {
            site.write(file, &sound[..length]);
            assert_has(&refusal().unwrap().to_string(), &[file]);
        }
        for at in 0..sound.len() {
            site.write(file, [&sound[..at], &[0xff], &sound[at + 1..]].concat());
            refusal();
        }
        site.write(file, sound);
    }
    let sound = site.read("in.shp");
    site.write("in.shp", [&sound[..148], &i32::MAX.to_le_bytes(), &sound[152..]].concat());
    assert_has(&refusal().unwrap().to_string(), &["byte 100", "2147483647 points do not fit"]);
    site.write("in.shp", [&sound[..160], &f64::NAN.to_le_bytes(), &sound[168..]].concat());
    assert_has(&refusal().unwrap().to_string(), &["byte 160", "NaN"]);
}

#[test]
fn real_files_read_as_other_readers_read_them() {
    let Some(path) = corpus("polygons/nyc_taxi_zones.shp") else { return };
    let (ours, theirs) = (PlainMap::read(InputFile::new(&path)), shapefile::read(&path).unwrap());
    assert_eq!(ours.features.len(), theirs.len());
    for (feature, (shape, record)) in ours.features.iter().zip(theirs) {
        let Shape::Polygon(polygon) = shape else { panic!("a zone is a polygon") };
        let points =
            |ring: &PolygonRing<Point>| ring.points().iter().map(|it| [it.x, it.y]).collect();
        assert_eq!(feature.polygons, [polygon.rings().iter().map(points).collect::<Vec<Vec<_>>>()]);
        let Some(FieldValue::Character(Some(zone))) = record.get("zone") else {
            panic!("it has a name")
        };
        assert!(feature.properties.contains(&("zone".to_owned(), zone.clone())));
    }

    let Some(path) = corpus("polygons/ne_110m_admin_0_countries.geojson") else { return };
    let theirs: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    for (number, feature) in PlainMap::read(InputFile::new(&path)).features.iter().enumerate() {
        let geometry = &theirs["features"][number]["geometry"];
        let all = serde_json::json!(feature.polygons);
        let ours = if geometry["type"] == "Polygon" { &all[0] } else { &all };
        assert_eq!(*ours, geometry["coordinates"]);
    }
}
