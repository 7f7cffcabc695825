//! A huge irregular mesh as binary PLY, written as a stream with its vertices and faces in random
//! order.
//!
//! It is a grid whose points are moved at random and whose squares are split along a random
//! diagonal, so every vertex and face can be worked out from its number alone.

use std::io::{self, Write};

/// The distance between neighbouring points before they are moved.
pub const SPACING: u64 = 1000;

fn random(seed: u64) -> u64 {
    fastrand::Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)).u64(..)
}

/// A random order of `0..count`: a Feistel network, repeated until it lands in range.
struct Shuffle {
    count: u64,
    half: u32,
}

impl Shuffle {
    fn new(count: u64) -> Self {
        Self { count, half: (count.ilog2() + 2) / 2 }
    }

    fn apply(&self, mut value: u64, rounds: [u64; 4]) -> u64 {
        let mask = (1 << self.half) - 1;
        loop {
            let round = |(a, b): (u64, u64), key: u64| (b, a ^ (random(b << 2 | key) & mask));
            let (a, b) = rounds.into_iter().fold((value >> self.half, value & mask), round);
            value = b << self.half | a;
            if value < self.count {
                return value;
            }
        }
    }

    fn forward(&self, value: u64) -> u64 {
        self.apply(value, [0, 1, 2, 3])
    }

    fn backward(&self, value: u64) -> u64 {
        self.apply(value, [3, 2, 1, 0])
    }
}

/// The squares along a side for about `triangles`.
pub fn side(triangles: u64) -> u64 {
    (triangles / 2).isqrt() + 1
}

/// The start of a binary file of triangles whose vertices have x, y and z.
pub fn header(vertices: u64, faces: u64) -> String {
    format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\n\
         property double x\nproperty double y\nproperty double z\n\
         element face {faces}\nproperty list uchar uint vertex_indices\nend_header\n"
    )
}

/// Writes the mesh of `side` by `side` squares.
pub fn write(side: u64, out: &mut impl Write) -> io::Result<()> {
    let (vertices, faces) = (Shuffle::new((side + 1) * (side + 1)), Shuffle::new(2 * side * side));
    out.write_all(header(vertices.count, faces.count).as_bytes())?;
    for vertex in (0..vertices.count).map(|place| vertices.forward(place)) {
        // Moved by less than a quarter of the spacing, a square stays convex.
        let moved = |at: u64, seed: u64| (at * SPACING + random(seed) % (SPACING / 2 - 1)) as f64;
        let (x, y) =
            (moved(vertex % (side + 1), 2 * vertex), moved(vertex / (side + 1), 2 * vertex + 1));
        let z = (5e4 * (x / 3e5).sin() * (y / 2e5).cos()).round() / 100.0;
        [x, y, z].iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))?;
    }
    for face in (0..faces.count).map(|place| faces.forward(place)) {
        let first = face / 2 / side * (side + 1) + face / 2 % side;
        let square = [first, first + 1, first + side + 2, first + side + 1];
        let start = (2 * (face % 2) + random(!(face / 2)) % 2) as usize;
        out.write_all(&[3])?;
        (0..3).try_for_each(|corner| {
            out.write_all(&(vertices.backward(square[(start + corner) % 4]) as u32).to_le_bytes())
        })?;
    }
    out.flush()
}
