//! Blobs of this format version stay readable, and building them again gives the same bytes.

use std::path::Path;

use tinpack::Blob;
use tinpack::read::InputFile;
use tinpack_testkit::navigation::Built;

use crate::support::{LAYOUTS, builder};

#[test]
fn the_golden_blobs_are_read_and_rebuilt() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("golden/schnyder");
    let source = || InputFile::new(folder.join("handle.off"));
    for (layout, keep_ids) in LAYOUTS.into_iter().zip([false, false, true, false]) {
        let built = Built::new(&builder(layout).keep_ids(keep_ids), source());
        let golden = Blob::open(folder.join(format!("v1-{layout}.tin"))).unwrap();
        golden.verify().unwrap();
        built.assert_conforms(&mut golden.schnyder().unwrap(), source());
        assert!(golden.bytes() == built.blob.bytes(), "{layout}");
    }
}
