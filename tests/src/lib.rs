//! Generated meshes and independent oracles, shared by the tests and the benchmarks.

pub mod damage;
pub mod files;
pub mod generate;
pub mod maps;
pub mod nasty;
pub mod navigation;
pub mod oracle;
mod packed;
pub mod planar;
pub mod queries;
pub mod server;
pub mod specimens;

use std::path::PathBuf;

pub use packed::Packed;
use tinpack::{Arrays, Schema, Sink, Source};

/// A mesh in plain arrays.
#[derive(Clone, Debug, Default)]
pub struct Plain {
    /// x and y.
    pub points: Vec<[f64; 2]>,
    /// z, or nothing.
    pub heights: Vec<f64>,
    /// The triangles.
    pub triangles: Vec<[u32; 3]>,
}

impl Plain {
    /// The mesh as an input.
    pub fn source(&self) -> Arrays<'_, [u32; 3], u32> {
        let arrays = Arrays::new(&self.points, &self.triangles);
        if self.heights.is_empty() { arrays } else { arrays.vertex_column("z", &self.heights) }
    }

    /// The corners of a triangle.
    pub fn corners(&self, face: usize) -> [[f64; 2]; 3] {
        self.triangles[face].map(|vertex| self.points[vertex as usize])
    }

    /// The least and the greatest x and y.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1]
                .map(|axis| self.points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0))
        };
        [extreme(f64::min), extreme(f64::max)]
    }

    /// The triangles of a blob, with its own ids.
    pub fn unpack(blob: &tinpack::Blob) -> Self {
        let (mesh, mut cursor, mut plain) =
            (blob.mesh().unwrap(), blob.cursor(256).unwrap(), Self::default());
        let z = mesh.column("z").unwrap().filter(|z| !z.on_faces());
        for vertex in mesh.vertices().map(Result::unwrap) {
            plain.points.push(cursor.position(vertex).unwrap());
            plain.heights.extend(z.map(|z| mesh.vertex_value(vertex, &z).unwrap()));
        }
        for face in mesh.faces().map(Result::unwrap) {
            plain.triangles.push(
                cursor
                    .vertices(face)
                    .unwrap()
                    .map(|vertex| mesh.vertex_id(vertex).unwrap().0 as u32),
            );
        }
        plain
    }
}

/// A source as it was streamed, with its own ids and its polygons whole.
#[derive(Clone, Debug, Default)]
pub struct Streamed {
    /// Its columns.
    pub schema: Schema,
    /// Each vertex's id, position and values.
    pub vertices: Vec<(u64, [f64; 2], Vec<f64>)>,
    /// Each face's id, corners and values.
    pub faces: Vec<(u64, Vec<u64>, Vec<f64>)>,
}

impl Streamed {
    /// Reads all of `source`.
    pub fn new(mut source: impl Source) -> Self {
        let mut streamed = Self::default();
        source.stream(&mut streamed).unwrap();
        streamed
    }
}

impl Sink for Streamed {
    fn begin(&mut self, schema: &Schema) -> tinpack::Result<()> {
        self.schema = schema.clone();
        Ok(())
    }

    fn vertex(&mut self, id: u64, position: [f64; 2], values: &[f64]) -> tinpack::Result<()> {
        self.vertices.push((id, position, values.to_vec()));
        Ok(())
    }

    fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> tinpack::Result<()> {
        self.faces.push((id, corners.to_vec(), values.to_vec()));
        Ok(())
    }
}

/// The seeds of a property test: `count` of them, times the number in `TINPACK_SEEDS` if that is set.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("TINPACK_SEEDS").map_or(1, |times| times.parse().unwrap())
}

/// A file of the corpus that `TINPACK_CORPUS` names. Without that, it says that it is skipped.
pub fn corpus(file: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("TINPACK_CORPUS").filter(|folder| !folder.is_empty());
    if folder.is_none() {
        // Written to the stream itself, which the test harness does not swallow.
        let _ = std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped {file}: TINPACK_CORPUS is not set\n").as_bytes(),
        );
    }
    folder.map(|folder| PathBuf::from(folder).join(file))
}

/// Compiles the manual's examples with the tests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/guide/microcontroller.md")]
#[doc = include_str!("../../docs/reference/navigation.md")]
struct Manual;
