//! The format's promises: committed blobs still open whole, and the worked example is true.

use std::path::Path;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Kind};
use tinpack_testkit::{Packed, Plain, generate};

fn golden(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("golden").join(name)
}

/// The triangles by their corners' coordinates, each from its least corner, sorted.
fn triangles(mesh: &Plain) -> Vec<[[u64; 3]; 3]> {
    let vertex = |at: u32| {
        [mesh.points[at as usize][0], mesh.points[at as usize][1], mesh.heights[at as usize]]
            .map(f64::to_bits)
    };
    let rotations =
        |[a, b, c]: [[u64; 3]; 3]| [[a, b, c], [b, c, a], [c, a, b]].into_iter().min().unwrap();
    let mut all: Vec<_> =
        mesh.triangles.iter().map(|triangle| rotations(triangle.map(vertex))).collect();
    all.sort_unstable();
    all
}

#[test]
fn committed_blobs_hold_their_sources_and_answer_as_the_oracles_do() {
    let blobs = [
        ("plain.off", "v1-balanced.tin"),
        ("plain.off", "v1-fast.tin"),
        ("plain.off", "v1-small.tin"),
        ("plain.off", "v1-catalog.tin"),
        ("ring.off", "v1-surface.tin"),
        ("plain.off", "indexes/v1-comparisons.tin"),
        ("plain.off", "indexes/v1-grid-sampled.tin"),
    ];
    for (source, name) in blobs {
        let (fresh, blob) = (
            Packed::build(&Builder::new(), [InputFile::new(golden(source))]),
            Blob::open(golden(name)).unwrap(),
        );
        blob.verify().unwrap();
        let old = Packed { unpacked: Plain::unpack(&blob), blob, ..fresh };
        assert_eq!(triangles(&old.unpacked), triangles(&fresh.unpacked), "{name}");
        old.assert_navigates(4);
        if old.blob.mesh().unwrap().kind() == Kind::HeightField {
            let points = [
                generate::points_in_triangles(&old.unpacked, 300, 1),
                generate::points_in_box(&old.unpacked, 300, 2),
            ];
            assert!(old.assert_locates(&points.concat()) >= 300, "{name}");
        }
    }
}

#[test]
fn the_worked_example_has_the_bytes_that_the_builder_writes() {
    let page = include_str!("../../../docs/format.md");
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
