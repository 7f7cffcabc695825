//! Seeded query points on a packed mesh, in 1e-7 degrees.

use fastrand::Rng;
use tinpack::{Blob, BlobCursor, Face, FaceId};

use crate::Result;

pub type Xy = [i32; 2];

/// A query as the images read it.
pub fn stored([x, y]: Xy) -> impl Iterator<Item = u8> {
    x.to_le_bytes().into_iter().chain(y.to_le_bytes())
}

fn units(degrees: [f64; 2]) -> Xy {
    degrees.map(|value| (value * 1e7).round() as i32)
}

pub struct Sampler<'a> {
    pub cursor: BlobCursor<'a>,
    pub rng: Rng,
}

impl<'a> Sampler<'a> {
    pub fn new(blob: &'a Blob) -> Self {
        Self { cursor: blob.cursor(256).expect("the blob is a mesh"), rng: Rng::with_seed(1) }
    }

    pub fn face(&mut self) -> Result<Face> {
        let mesh = self.cursor.mesh();
        Ok(mesh.face(FaceId(self.rng.u64(..mesh.face_count())))?)
    }

    /// The mean of a triangle's corners under weights that sum to one.
    pub fn blend(&mut self, face: Face, weights: [f64; 3]) -> Result<Xy> {
        let mut sum = [0.0; 2];
        for (vertex, weight) in self.cursor.vertices(face)?.into_iter().zip(weights) {
            let [x, y] = self.cursor.position(vertex)?;
            sum = [sum[0] + weight * x, sum[1] + weight * y];
        }
        Ok(units(sum))
    }

    /// A point uniform in a triangle.
    pub fn within(&mut self, face: Face) -> Result<Xy> {
        let cuts = [self.rng.f64(), self.rng.f64()];
        let (low, high) = (cuts[0].min(cuts[1]), cuts[0].max(cuts[1]));
        self.blend(face, [low, high - low, 1.0 - high])
    }

    /// A point uniform in a random triangle.
    pub fn inside(&mut self) -> Result<Xy> {
        let face = self.face()?;
        self.within(face)
    }

    /// A point uniform in the mesh's box, widened by `margin`.
    pub fn in_box(&mut self, margin: i32) -> Result<Xy> {
        let [min, max] = self.cursor.mesh().bounds()?.map(units);
        Ok([0, 1].map(|axis| self.rng.i32(min[axis] - margin..=max[axis] + margin)))
    }

    pub fn hits(&mut self, [x, y]: Xy) -> Result<bool> {
        let point = self.cursor.mesh().point_fixed(x.into(), y.into(), crate::answers::DECIMALS);
        Ok(self.cursor.locate(point)?.is_some())
    }
}
