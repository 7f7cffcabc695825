//! Arrays that an earlier build wrote must stay readable. See `tests/golden/implicit/README.md`.

use std::path::PathBuf;

use tinpack::Blob;
use tinpack::read::InputFile;

use crate::maps::{check_regions, read_table, segments};
use crate::meshes::{check_content, read};
use crate::support::{Map, queries};

pub fn golden(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "golden/implicit", name].iter().collect()
}

pub fn open(name: &str) -> Blob {
    let blob = Blob::open(golden(name)).unwrap();
    blob.verify().unwrap();
    blob
}

#[test]
fn triangulations() {
    for name in ["holes", "flipped"] {
        check_content(&open(&format!("v1-{name}.tin")), &read(golden(&format!("{name}.off"))));
    }
}

#[test]
fn polygons() {
    let map = Map::read(InputFile::new(golden("zones.geojson")));
    let edges: Vec<_> =
        segments(map.0.iter().flat_map(|it| it.polygons.iter().flatten())).collect();
    let table = read_table(&golden("v1-zones.tin.csv"));
    check_regions(&open("v1-zones.tin"), &table, &map, queries(&edges, 120));
}
