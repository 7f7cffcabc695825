//! Building blobs, and reading them back whole.

use tinpack::{Blob, Builder, Layout, Source};
use tinpack_core::raw::{Container, Section};
use tinpack_testkit::navigation::Polygons;

pub fn builder(piece_size: usize) -> Builder {
    Builder::new().layout(Layout::Optimal).piece_size(piece_size)
}

pub fn pack(builder: &Builder, source: impl Source) -> Blob {
    Blob::from_bytes(builder.build_to_vec([source]).unwrap().0).unwrap()
}

pub fn section(blob: &Blob, id: Section) -> &[u8] {
    let (bytes, length) = Container { bytes: blob.bytes() }.section(id).unwrap();
    &bytes[..length as usize]
}

/// One of the counts that only this layout has.
pub fn count(blob: &Blob, name: &str) -> u64 {
    blob.summary().unwrap().counts.iter().find(|count| count.0 == name).unwrap().1
}

/// The faces as positions, each from its least corner on, and sorted: what no numbering changes.
pub fn placed(mesh: &Polygons) -> Vec<Vec<[u64; 3]>> {
    let place = |face: &Vec<u32>| {
        let points = face.iter().map(|&corner| mesh.points[corner as usize].map(f64::to_bits));
        let mut points: Vec<_> = points.collect();
        let least = (0..points.len()).min_by_key(|&at| points[at]).unwrap();
        points.rotate_left(least);
        points
    };
    let mut faces: Vec<_> = mesh.faces.iter().map(place).collect();
    faces.sort();
    faces
}
