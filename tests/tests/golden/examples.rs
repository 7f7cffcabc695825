//! The worked examples in the docs have the bytes that the builder writes.

use tinpack::read::InputFile;
use tinpack::{Builder, Layout};
use tinpack_core::raw::{Container, Section};
use tinpack_testkit::planar::PlanarMap;

#[test]
fn the_worked_example_has_the_bytes_that_the_builder_writes() {
    let page = include_str!("../../../docs/internals/format.md");
    let block = |opening: &str| page.split(opening).nth(1).unwrap().split("```").next().unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("example.off"), block("```off\n")).unwrap();
    let (blob, _) = Builder::new()
        .piece_size(4)
        .build_to_vec([InputFile::new(folder.path().join("example.off"))])
        .unwrap();
    let digits = block("```hex\n")
        .lines()
        .flat_map(|line| line.split('#').next().unwrap().split_whitespace());
    let shown: Vec<u8> = digits.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    assert_eq!(shown, blob[blob.len() - shown.len()..]);
    assert!(page.contains(&format!("The blob has {} bytes", blob.len())) && shown.len() > 200);
}

#[test]
fn the_manual_has_the_bytes_of_a_tetrahedron() {
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]].map(Vec::from);
    let builder = Builder::new().layout(Layout::Optimal);
    let (blob, _) = builder.build_to_vec([PlanarMap::new(faces.into()).source()]).unwrap();
    for id in [Section::Mesh, Section::Directory, Section::Zones] {
        let (bytes, length) = Container { bytes: &blob[..] }.section(id).unwrap();
        let bytes: String =
            bytes[..length as usize].iter().map(|byte| format!(" {byte:02x}")).collect();
        let line = format!("{:9}{bytes}\n", format!("{id:?}"));
        let page = include_str!("../../../docs/internals/optimal-format.md");
        assert!(page.contains(&line), "{line}");
    }
}
