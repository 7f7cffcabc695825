//! Building blobs, and reading them back whole.

use tinpack::{Blob, Builder, Layout, Source};
use tinpack_core::Result;
use tinpack_core::navigation::Navigate;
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

/// The corners of a face, from the origin of `first` on.
pub fn corners<N: Navigate>(mesh: &mut N, first: N::HalfEdge) -> Result<Vec<u32>> {
    let mut corners = Vec::new();
    mesh.for_each_side(first, |mesh, side| {
        let vertex = mesh.origin(side)?;
        mesh.id_of(vertex).map(|id| corners.push(id.0 as u32))
    })?;
    Ok(corners)
}

pub fn unpack(mesh: &mut impl Navigate) -> Result<Polygons> {
    let mut all = Polygons::default();
    mesh.for_each_vertex(|mesh, vertex| mesh.point(vertex).map(|point| all.points.push(point)))?;
    mesh.for_each_face(|mesh, face| corners(mesh, face).map(|face| all.faces.push(face)))?;
    Ok(all)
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
