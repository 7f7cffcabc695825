//! Blobs that were written once must go on meaning the same, and be written again byte for byte.

use std::path::Path;

use tinpack::Blob;
use tinpack::read::InputFile;
use tinpack_testkit::navigation::Built;

use crate::support::builder;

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
