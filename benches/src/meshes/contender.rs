//! What every contender in the race on meshes does, and tinpack's ways of doing it.

use std::hint::black_box;

use tinpack::{Blob, BlobCursor, Column, Cursor, interpolate_batch};
use tinpack_core::raw::{Vectors, narrowed};
use tinpack_testkit::Plain;

/// Something that gives the height of a mesh at a point.
pub trait Contender {
    /// The height, or NaN outside.
    fn height(&mut self, point: [f64; 2]) -> f64;

    /// Makes a triangulation of its own the same as `mesh`. This is not timed.
    fn match_surface(&mut self, _mesh: &Plain) {}

    /// The heights, taking the points one at a time in the order given.
    fn singly(&mut self, points: &[[f64; 2]]) -> Vec<f64> {
        points.iter().map(|&point| self.height(black_box(point))).collect()
    }

    /// The heights, visiting the points in spatial order and putting the answers back.
    fn batch(&mut self, points: &[[f64; 2]], bounds: [[f64; 2]; 2]) -> Vec<f64> {
        let mut heights = vec![0.0; points.len()];
        for (point, number) in spatial_order(points, bounds) {
            heights[number as usize] = self.height(point);
        }
        heights
    }
}

/// The points with their numbers along a Z-order curve, by two passes of a radix sort.
fn spatial_order(points: &[[f64; 2]], [min, max]: [[f64; 2]; 2]) -> Vec<([f64; 2], u32)> {
    let scale = [0, 1].map(|axis| 1023.99 / (max[axis] - min[axis]));
    let spread: Vec<u32> =
        (0..1024).map(|value| (0..10).map(|bit| (value >> bit & 1) << (2 * bit)).sum()).collect();
    let key = |point: &[f64; 2]| {
        let [x, y] =
            [0, 1].map(|axis| spread[((point[axis] - min[axis]) * scale[axis]) as usize & 1023]);
        u64::from(x | y << 1)
    };
    let mut keyed: Vec<u64> =
        points.iter().zip(0..).map(|(point, number)| key(point) << 32 | number).collect();
    let mut spare = keyed.clone();
    for shift in [32, 42] {
        let mut starts = [0; 1025];
        keyed.iter().for_each(|word| starts[(word >> shift) as usize % 1024 + 1] += 1);
        (1..1024).for_each(|digit| starts[digit] += starts[digit - 1]);
        for &word in &keyed {
            let start = &mut starts[(word >> shift) as usize % 1024];
            spare[*start] = word;
            *start += 1;
        }
        std::mem::swap(&mut keyed, &mut spare);
    }
    keyed.iter().map(|&word| (points[word as u32 as usize], word as u32)).collect()
}

/// A blob, with a cursor that lasts as the peers' indexes do.
pub struct Packed<'a> {
    cursor: BlobCursor<'a>,
    z: Column,
    /// Those of the blob and of the cursor.
    pub bytes: usize,
}

impl<'a> Packed<'a> {
    /// It decodes with vectors up to the `widest`, and keeps `cache` bytes of pieces.
    pub fn new(blob: &'a Blob, widest: Vectors, cache: usize) -> Self {
        let mesh = narrowed(blob.mesh().unwrap(), widest);
        let words = mesh.workspace_words(0) + cache / 4;
        let cursor = Cursor::with_cache(mesh, vec![0; words]).unwrap();
        Self {
            cursor,
            z: mesh.column("z").unwrap().unwrap(),
            bytes: blob.bytes().len() + 4 * words,
        }
    }
}

impl Contender for Packed<'_> {
    #[inline]
    fn height(&mut self, [x, y]: [f64; 2]) -> f64 {
        let found = self.cursor.locate(self.cursor.mesh().point(x, y)).unwrap();
        found.map_or(f64::NAN, |at| self.cursor.mesh().interpolate(&at, &self.z).unwrap())
    }

    fn batch(&mut self, points: &[[f64; 2]], _: [[f64; 2]; 2]) -> Vec<f64> {
        interpolate_batch(self.cursor.mesh(), points, &self.z, 1).unwrap()
    }
}
