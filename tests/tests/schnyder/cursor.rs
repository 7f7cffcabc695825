//! The default layout passes the conformance suite, whatever its cache holds.

use tinpack::{Builder, Profile};
use tinpack_testkit::generate;
use tinpack_testkit::navigation::Built;

#[test]
fn the_cursor_conforms() {
    let meshes = [
        generate::terrain(700, 1 << 20, 1),
        generate::eroded(generate::grid(20, 20, |_, _| true), 0.2, 2),
        generate::torus(25, 14, false),
        generate::fan(150),
    ];
    let builders = [
        Builder::new().piece_size(6).miniature(400, None),
        Builder::new(),
        Builder::new().profile(Profile::Small).piece_size(200),
    ];
    for (mesh, builder) in meshes.iter().flat_map(|mesh| builders.iter().map(move |b| (mesh, b))) {
        let built = Built::new(builder, mesh.source());
        for cached_pieces in [1, 4, 1024] {
            built.assert_conforms(&mut built.blob.cursor(cached_pieces).unwrap(), mesh.source());
        }
    }
}
