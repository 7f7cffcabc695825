//! Every answer about one point, folded into digests.
//!
//! The build script compiles this file for the host and stores what it gets. A chip runs the same
//! code and must get the same bits.

use core::ops::ControlFlow;

use tinpack_core::{Column, Cursor, Result, Storage};

/// Queries count in 1e-7 degrees.
pub const DECIMALS: i8 = 7;

/// Folds `words` into `digest`. Each step is one to one, so a single wrong word always shows.
pub fn fold(digest: u64, words: &[u64]) -> u64 {
    let mix = |digest: u64, word: &u64| {
        (digest.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1)
    };
    words.iter().fold(digest, mix)
}

/// A stored query: x and y as little-endian 32-bit numbers.
pub fn point([a, b, c, d, e, f, g, h]: [u8; 8]) -> [i32; 2] {
    [i32::from_le_bytes([a, b, c, d]), i32::from_le_bytes([e, f, g, h])]
}

/// A cursor, with the column that it is asked about.
pub struct Asker<'a, S> {
    pub cursor: Cursor<S, &'a mut [u32]>,
    pub z: Column,
}

impl<S: Storage> Asker<'_, S> {
    /// The triangle and the height in hundredths: the query that is measured.
    #[inline(never)]
    pub fn height(&mut self, [x, y]: [i32; 2]) -> Result<Option<[u64; 2]>> {
        let point = self.cursor.mesh().point_fixed(x.into(), y.into(), DECIMALS);
        let Some(location) = self.cursor.locate(point)? else { return Ok(None) };
        let height = self.cursor.mesh().interpolate_fixed(&location, &self.z, 2)?;
        Ok(Some([location.face_id().0, height as u64]))
    }

    /// The integer path: the triangle, the weights and the height, or 0 for a miss.
    #[inline(never)]
    pub fn fixed(&mut self, [x, y]: [i32; 2]) -> Result<u64> {
        let mesh = *self.cursor.mesh();
        let point = mesh.point_fixed(x.into(), y.into(), DECIMALS);
        let Some(location) = self.cursor.locate(point)? else { return Ok(0) };
        let [a, b, c] = location.weights_fixed();
        let coarse = mesh.interpolate_fixed(&location, &self.z, 1)? as u64;
        let fine = mesh.interpolate_fixed(&location, &self.z, 6)? as u64;
        Ok(fold(1, &[location.face_id().0, a, b, c, coarse, fine]))
    }

    /// The floating-point path, which for a miss finds the nearest triangle.
    #[inline(never)]
    pub fn floating(&mut self, at: [i32; 2]) -> Result<u64> {
        let mesh = *self.cursor.mesh();
        let [x, y] = at.map(|units| f64::from(units) / 1e7);
        let Some(nearest) = self.cursor.nearest(mesh.point(x, y), 0.002)? else { return Ok(0) };
        let location = nearest.location;
        let ([a, b, c], height) = (location.weights(), mesh.interpolate(&location, &self.z)?);
        let floats = [a, b, c, height, nearest.distance_squared];
        Ok(fold(location.face_id().0, &floats.map(f64::to_bits)))
    }

    /// A small box at the point; then the corners, neighbours and one ring of its triangle.
    #[inline(never)]
    pub fn navigation(&mut self, [x, y]: [i32; 2]) -> Result<u64> {
        let (mesh, cursor, mut digest) = (*self.cursor.mesh(), &mut self.cursor, 0);
        let [point, beyond] =
            [0, 5000].map(|by| mesh.point_fixed(i64::from(x) + by, i64::from(y) + by, DECIMALS));
        cursor.faces_in_box(point, beyond, |_, id| {
            digest = fold(digest, &[id.0]);
            ControlFlow::Continue(())
        })?;
        let Some(location) = cursor.locate(point)? else { return Ok(digest) };
        let corners = cursor.vertices(location.face())?;
        for vertex in corners {
            let across = match cursor.neighbor(location.face(), vertex)? {
                Some(face) => mesh.face_id(face)?.0,
                None => u64::MAX,
            };
            let [x, y] = cursor.position(vertex)?.map(f64::to_bits);
            digest = fold(digest, &[mesh.vertex_id(vertex)?.0, across, x, y]);
        }
        for spoke in cursor.ring(corners[0]) {
            digest = fold(digest, &[mesh.vertex_id(spoke?.to)?.0]);
        }
        Ok(digest)
    }
}

impl<'a, S: Storage> Asker<'a, S> {
    /// Opens a blob to ask about its column `z`.
    #[inline(never)]
    pub fn open(storage: S, workspace: &'a mut [u32]) -> Result<Self> {
        let mesh = tinpack_core::Mesh::open(storage)?;
        let z = mesh.column("z")?.ok_or(tinpack_core::Error::OutOfRange)?;
        Ok(Self { cursor: Cursor::new(mesh, workspace)?, z })
    }
}
