//! Blobs that were written once must go on meaning the same, and be written again byte for byte.

use std::path::Path;

use tinpack::Blob;
use tinpack::read::InputFile;
use tinpack_core::raw::Section;
use tinpack_testkit::navigation::Built;
use tinpack_testkit::planar::PlanarMap;

use crate::support::{builder, pack, section};

#[test]
fn golden_blobs_are_what_their_sources_build_to() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("golden/optimal");
    for name in ["triangles", "polygons"] {
        let source = || InputFile::new(folder.join(format!("{name}.off")));
        let golden = Blob::open(folder.join(format!("v1-{name}.tin"))).unwrap();
        let built = Built::new(&builder(6), source());
        built.assert_conforms(&mut golden.optimal_cursor(1).unwrap(), source());
        assert_eq!(golden.bytes(), built.blob.bytes());
    }
}

#[test]
fn the_manual_has_the_bytes_of_a_tetrahedron() {
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]].map(Vec::from);
    let blob = pack(&builder(1022), PlanarMap::new(faces.into()).source());
    for id in [Section::Mesh, Section::Directory, Section::Zones] {
        let bytes: String = section(&blob, id).iter().map(|byte| format!(" {byte:02x}")).collect();
        let line = format!("{:9}{bytes}\n", format!("{id:?}"));
        assert!(include_str!("../../../docs/optimal.md").contains(&line), "{line}");
    }
}
