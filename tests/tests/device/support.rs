//! The blobs, points and queries that the device tests share.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use tinpack::{Blob, Builder, Profile};
use tinpack_core::{Cursor, Mesh, Result, Storage};
use tinpack_testkit::{Plain, generate};

/// A terrain with holes and pinched vertices.
pub static TERRAIN: LazyLock<Plain> =
    LazyLock::new(|| generate::eroded(generate::terrain(3000, 100_000, 1), 0.1, 2));

/// The terrain in each profile. The first has several zones.
pub static BLOBS: LazyLock<[Blob; 3]> = LazyLock::new(|| {
    [Profile::Fast, Profile::Balanced, Profile::Small].map(|profile| pack(&TERRAIN, profile))
});

pub fn pack(mesh: &Plain, profile: Profile) -> Blob {
    let (bytes, _) = Builder::new().profile(profile).build_to_vec([mesh.source()]).unwrap();
    Blob::from_bytes(bytes).unwrap()
}

/// `count` each of points in the box, vertices and middles of edges, and one far outside.
pub fn points(mesh: &Plain, count: usize) -> Vec<[f64; 2]> {
    let mut points = generate::points_in_box(mesh, count, 3);
    for face in (0..mesh.triangles.len()).step_by(mesh.triangles.len().div_ceil(count)) {
        let [a, b, _] = mesh.corners(face);
        points.extend([a, [a[0].midpoint(b[0]), a[1].midpoint(b[1])]]);
    }
    points.push([-500.0, -500.0]);
    points
}

pub type TestCursor<S> = Cursor<S, Vec<u32>>;

pub fn cursor<S: Storage>(storage: S, cached_pieces: usize) -> TestCursor<S> {
    let mesh = Mesh::open(storage).unwrap();
    Cursor::new(mesh, vec![0; mesh.workspace_words(cached_pieces)]).unwrap()
}

#[derive(Clone, Copy, Debug)]
pub enum Query {
    Locate,
    Interpolate,
    Nearest,
    Box,
    Navigate,
}

pub const QUERIES: [Query; 5] =
    [Query::Locate, Query::Interpolate, Query::Nearest, Query::Box, Query::Navigate];

/// One part of an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Said {
    Outside,
    Face(u64),
    Vertex(u64),
    Weights([u64; 3]),
    Fixed(i64),
    Real(f64),
}

impl Query {
    /// Adds each part of the answer to `said` as soon as the library gives it.
    pub fn ask<S: Storage>(
        self,
        cursor: &mut TestCursor<S>,
        [x, y]: [f64; 2],
        said: &mut Vec<Said>,
    ) -> Result<()> {
        let mesh = *cursor.mesh();
        let found = match self {
            Self::Box => {
                let beyond = mesh.point(x + 4000.0, y + 4000.0);
                return cursor.faces_in_box(mesh.point(x, y), beyond, |_, id| {
                    said.push(Said::Face(id.0));
                    ControlFlow::Continue(())
                });
            }
            Self::Nearest => cursor.nearest(mesh.point(x, y), 5000.0)?.map(|nearest| {
                said.push(Said::Real(nearest.distance_squared));
                nearest.location
            }),
            _ => cursor.locate(mesh.point(x, y))?,
        };
        let Some(location) = found else {
            said.push(Said::Outside);
            return Ok(());
        };
        said.extend([Said::Face(location.face_id().0), Said::Weights(location.weights_fixed())]);
        if let Self::Interpolate = self {
            let z = mesh.column("z")?.expect("the column is there");
            said.push(Said::Fixed(mesh.interpolate_fixed(&location, &z, 4)?));
            said.push(Said::Real(mesh.interpolate(&location, &z)?));
        } else if let Self::Navigate = self {
            let face = mesh.face(location.face_id())?;
            for vertex in cursor.vertices(face)? {
                let id = mesh.vertex_id(vertex)?;
                said.push(Said::Vertex(id.0));
                said.extend(cursor.position(mesh.vertex(id)?)?.map(Said::Real));
                said.push(match cursor.neighbor(face, vertex)? {
                    Some(across) => Said::Face(mesh.face_id(across)?.0),
                    None => Said::Outside,
                });
                for spoke in cursor.ring(vertex) {
                    said.push(Said::Vertex(mesh.vertex_id(spoke?.to)?.0));
                }
            }
        }
        Ok(())
    }

    /// The whole answer.
    pub fn answer<S: Storage>(self, cursor: &mut TestCursor<S>, point: [f64; 2]) -> Vec<Said> {
        let mut said = Vec::new();
        self.ask(cursor, point, &mut said).unwrap();
        said
    }
}
