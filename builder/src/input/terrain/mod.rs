//! Makes a mesh of heights that have none: scattered points, or the cells of a raster.
//!
//! This works in memory, so everything that grows with the input is first claimed from a
//! [`Budget`]. Vertices are always samples of the input, with their own values.

mod cloud;
mod raster;
mod thin;

use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

pub use self::cloud::{Cloud, Sample};
pub use self::raster::{Cells, Frame, Ruler, Sheet, Spool, Terrain};
use crate::{Error, Place, Result, Sink};

/// The memory that a vertex takes while a triangulation is made.
const VERTEX_BYTES: u64 = 200;
/// Samples and the triangulation's half-edges are numbered in 32 bits.
const MAX_SAMPLES: u64 = 1 << 29;

/// The memory that a terrain may take, and the input to blame when it takes more.
pub struct Budget {
    pub name: String,
    pub memory: u64,
}

impl Budget {
    /// How many things of `each` bytes fit beside `taken` bytes. The builder, which takes the mesh
    /// in meanwhile, is left a quarter.
    fn room(&self, taken: u64, each: u64) -> u64 {
        ((self.memory / 4 * 3).saturating_sub(taken) / each).min(MAX_SAMPLES)
    }

    /// Checks that `count` things of `each` bytes fit beside `taken` bytes.
    fn claim(&self, taken: u64, count: u64, each: u64, what: &str, remedy: &str) -> Result<()> {
        let room = self.room(taken, each);
        if count <= room {
            return Ok(());
        }
        let cause = format!(
            "a terrain is made in memory, where {} MiB hold {room} {what}, and this has more",
            self.memory >> 20
        );
        let needed = count.saturating_mul(each).saturating_add(taken).div_ceil(3 << 18);
        Err(match count {
            ..=MAX_SAMPLES if count > room + 1 => {
                self.error(cause, format!("give --memory {needed}M, or {remedy}"))
            }
            ..=MAX_SAMPLES => self.error(cause, format!("raise --memory, or {remedy}")),
            _ => self.error(cause, remedy),
        })
    }

    fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(&self.name, Place::Whole, cause, remedy)
    }

    fn unusable(&self, error: spade::InsertionError) -> Error {
        let cause = format!("a point cannot be triangulated ({error})");
        self.error(cause, "keep x and y between 1e-40 and 1e60 in size, or zero")
    }
}

/// A sample as the triangulation sees it.
#[derive(Clone, Copy)]
struct Site {
    at: [f64; 2],
    sample: u32,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.at.into()
    }
}

type Tin = DelaunayTriangulation<Site>;

/// Each triangle's corners, counter-clockwise.
fn triangles(tin: &Tin) -> impl Iterator<Item = [Site; 3]> {
    tin.inner_faces().map(|face| face.vertices().map(|vertex| *vertex.data()))
}

/// Positive if `c` is left of the line from `a` to `b`, and zero only if it is exactly on it.
#[inline]
fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Sends triangles, numbered from 0, and tells whether there were any.
fn send_faces(sink: &mut dyn Sink, faces: impl Iterator<Item = [u64; 3]>) -> Result<bool> {
    let mut count = 0;
    for corners in faces {
        sink.face(count, &corners, &[])?;
        count += 1;
    }
    Ok(count > 0)
}
