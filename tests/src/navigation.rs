//! The conformance suite: whatever implements [`Navigate`] must answer as a plain corner table
//! over the source's own faces does.

use std::collections::{BTreeMap, HashMap};

use tinpack::{Blob, Builder, QueryError, Report, Source, VertexId};
use tinpack_core::navigation::Navigate;

use crate::{Plain, Streamed};

/// A mesh of polygons in plain arrays.
#[derive(Clone, Debug, Default)]
pub struct Polygons {
    /// x, y and z.
    pub points: Vec<[f64; 3]>,
    /// Each face's corners.
    pub faces: Vec<Vec<u32>>,
}

impl From<&Plain> for Polygons {
    fn from(mesh: &Plain) -> Self {
        let height = |vertex: usize| mesh.heights.get(vertex).copied().unwrap_or(0.0);
        let points = mesh.points.iter().enumerate().map(|(at, &[x, y])| [x, y, height(at)]);
        Self { points: points.collect(), faces: mesh.triangles.iter().map(Vec::from).collect() }
    }
}

impl Polygons {
    /// All of a surface, with its own ids.
    pub fn unpack(mesh: &mut impl Navigate) -> Result<Self, QueryError> {
        let mut all = Self::default();
        mesh.for_each_vertex(|mesh, vertex| mesh.point(vertex).map(|at| all.points.push(at)))?;
        mesh.for_each_face(|mesh, face| corners(mesh, face).map(|face| all.faces.push(face)))?;
        Ok(all)
    }
}

/// The corners of a face, from the origin of `first` on.
pub fn corners<N: Navigate>(mesh: &mut N, first: N::HalfEdge) -> Result<Vec<u32>, QueryError> {
    let mut corners = Vec::new();
    mesh.for_each_side(first, |mesh, side| {
        let vertex = mesh.origin(side)?;
        mesh.id_of(vertex).map(|id| corners.push(id.0 as u32))
    })?;
    Ok(corners)
}

/// A blob in any layout, with the source id behind each of its ids.
pub struct Built {
    /// The blob, which has been verified.
    pub blob: Blob,
    /// What the builder said.
    pub report: Report,
    /// The source id of each face.
    pub source_faces: Vec<u64>,
    /// The source id of each vertex.
    pub source_vertices: Vec<u64>,
}

impl Built {
    /// Builds and verifies `source`.
    pub fn new(builder: &Builder, source: impl Source) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("ids.csv");
        let builder = builder.clone().ids_out(&path).temp_dir(folder.path());
        let (bytes, report) = builder.build_to_vec([source]).unwrap();
        let text = std::fs::read_to_string(path).unwrap();
        let [source_faces, source_vertices] = ["face,", "vertex,"].map(|kind| {
            let rows = text.lines().filter_map(|line| line.strip_prefix(kind)?.split_once(','));
            let source_id = |(at, (id, rest)): (usize, (&str, &str))| {
                assert_eq!(id.parse(), Ok(at));
                rest.split(',').next().unwrap().parse().unwrap()
            };
            rows.enumerate().map(source_id).collect()
        });
        let blob = Blob::from_bytes(bytes).unwrap();
        blob.verify().unwrap();
        Self { blob, report, source_faces, source_vertices }
    }

    /// What the blob should hold: the faces of `source`, none of them split, turned over or
    /// welded, in the blob's order and with its vertex ids.
    pub fn expected(&self, source: impl Source) -> Polygons {
        let source = Streamed::new(source);
        let z = source.schema.vertex_columns.iter().position(|name| name == "z");
        let points: HashMap<u64, [f64; 3]> = (source.vertices.iter())
            .map(|(id, [x, y], values)| (*id, [*x, *y, z.map_or(0.0, |z| values[z])]))
            .collect();
        let ids: HashMap<u64, u32> = self.source_vertices.iter().copied().zip(0..).collect();
        let mut faces: HashMap<u64, Vec<u32>> = (source.faces.iter())
            .map(|(id, corners, _)| (*id, corners.iter().map(|corner| ids[corner]).collect()))
            .collect();
        assert_eq!((faces.len(), ids.len()), (self.source_faces.len(), self.source_vertices.len()));
        Polygons {
            points: self.source_vertices.iter().map(|id| points[id]).collect(),
            faces: self.source_faces.iter().map(|id| faces.remove(id).unwrap()).collect(),
        }
    }

    /// Runs the suite on `mesh`, which is this blob opened, against the `source` it was built from.
    pub fn assert_conforms(&self, mesh: &mut impl Navigate, source: impl Source) {
        let z = self.report.columns.iter().find(|(name, _)| name == "z");
        let moved = z.map_or(0.0, |(_, z)| z.largest_displacement);
        let tolerance = moved.max(self.report.grid.largest_displacement) * 1.001;
        assert_conforms(mesh, &self.expected(source), tolerance);
    }
}

/// A corner table. Each corner also stands for the half-edge that starts at it.
#[derive(Default)]
struct Corners {
    vertices: Vec<u32>,
    next: Vec<usize>,
    previous: Vec<usize>,
    opposite: Vec<Option<usize>>,
    at_vertex: Vec<Vec<usize>>,
}

impl Corners {
    fn new(mesh: &Polygons) -> Self {
        let mut table = Self { at_vertex: vec![Vec::new(); mesh.points.len()], ..Self::default() };
        let mut edges = HashMap::new();
        for face in &mesh.faces {
            let (first, size) = (table.vertices.len(), face.len());
            for (at, &vertex) in face.iter().enumerate() {
                table.vertices.push(vertex);
                table.next.push(first + (at + 1) % size);
                table.previous.push(first + (at + size - 1) % size);
                table.at_vertex[vertex as usize].push(first + at);
                let again = edges.insert((vertex, face[(at + 1) % size]), first + at);
                assert_eq!(again, None, "the suite takes faces that are wound alike");
            }
        }
        let back = |corner: usize| edges.get(&(table.end(corner), table.vertices[corner])).copied();
        table.opposite = (0..table.vertices.len()).map(back).collect();
        table
    }

    fn end(&self, corner: usize) -> u32 {
        self.vertices[self.next[corner]]
    }
}

/// The layout's half-edge for each corner of `expected`.
fn match_faces<N: Navigate>(
    mesh: &mut N,
    expected: &Polygons,
    vertices: &[N::Vertex],
) -> Vec<N::HalfEdge> {
    let (mut halves, mut faces) = (Vec::new(), expected.faces.iter());
    let visit = |mesh: &mut N, face: N::HalfEdge| {
        let (corners, mut sides) = (faces.next().expect("no more faces than expected"), Vec::new());
        mesh.for_each_side(face, |mesh, side| {
            assert_eq!(mesh.face(side), Ok(face));
            sides.push((mesh.origin(side)?, side));
            Ok(())
        })?;
        let wanted: Vec<_> = corners.iter().map(|&corner| vertices[corner as usize]).collect();
        let first = sides.iter().position(|side| side.0 == wanted[0]).unwrap_or(0);
        sides.rotate_left(first);
        assert_eq!(sides.iter().map(|side| side.0).collect::<Vec<_>>(), wanted);
        halves.extend(sides.iter().map(|side| side.1));
        Ok(())
    };
    mesh.for_each_face(visit).unwrap();
    assert_eq!(faces.len(), 0, "faces are missing");
    halves
}

fn check_ring<N: Navigate>(
    mesh: &mut N,
    table: &Corners,
    (vertices, halves): (&[N::Vertex], &[N::HalfEdge]),
    id: usize,
) {
    let (vertex, mut spokes) = (vertices[id], Vec::new());
    let visit = |mesh: &mut N, end, half| {
        // A query in the middle of the walk must not disturb it.
        mesh.leaving(vertices[(31 * id + spokes.len()) % vertices.len()])?;
        spokes.push((end, half));
        Ok(())
    };
    mesh.for_each_spoke(vertex, visit).unwrap();
    let mut unseen: BTreeMap<_, _> =
        table.at_vertex[id].iter().map(|&corner| (halves[corner], corner)).collect();
    let (leaving, mut ends) = (mesh.leaving(vertex).unwrap(), 0);
    assert!(spokes.iter().any(|spoke| spoke.1 == Some(leaving)), "vertex {id}");
    for (at, &(end, half)) in spokes.iter().enumerate() {
        assert_eq!(mesh.adjacent(vertex, end), Ok(true));
        let Some(half) = half else { continue };
        let corner = unseen.remove(&half).expect("a half-edge of the vertex, once");
        let arriving = table.previous[corner];
        let turned = table.opposite[arriving].map(|turned| halves[turned]);
        assert_eq!(end, vertices[table.end(corner) as usize], "vertex {id}");
        assert_eq!(
            spokes[(at + 1) % spokes.len()],
            (vertices[table.vertices[arriving] as usize], turned),
            "vertex {id}"
        );
        ends += usize::from(turned.is_none());
    }
    assert_eq!(spokes.len(), table.at_vertex[id].len() + ends, "vertex {id}");
    assert!(unseen.is_empty() && (ends == 0 || spokes[spokes.len() - 1].1.is_none()));
    assert_eq!(mesh.degree(vertex), Ok(spokes.len() as u64), "vertex {id}");
    for other in [id, id + 1, id + 2, 7 * id + 3].map(|other| vertices[other % vertices.len()]) {
        assert_eq!(mesh.adjacent(vertex, other), Ok(spokes.iter().any(|spoke| spoke.0 == other)));
    }
}

/// Asserts that every method of `mesh` agrees with `expected`, whose vertices and faces are in the
/// blob's order and whose faces are wound alike. A coordinate may be off by `tolerance`.
pub fn assert_conforms<N: Navigate>(mesh: &mut N, expected: &Polygons, tolerance: f64) {
    let counts = (expected.points.len() as u64, expected.faces.len() as u64);
    assert_eq!((mesh.vertex_count(), mesh.face_count()), counts);
    assert_eq!(mesh.vertex_by_id(VertexId(counts.0)), Err(QueryError::OutOfRange));
    let mut vertices = Vec::new();
    let visit = |mesh: &mut N, vertex| {
        let id = VertexId(vertices.len() as u64);
        assert_eq!((mesh.id_of(vertex), mesh.vertex_by_id(id)), (Ok(id), Ok(vertex)));
        let (found, wanted) = (mesh.point(vertex)?, expected.points[vertices.len()]);
        let close = |(a, b): (f64, f64)| (a - b).abs() <= tolerance || (a.is_nan() && b.is_nan());
        let near = found.into_iter().zip(wanted).all(close);
        assert!(near, "{id:?} is at {found:?}, not {wanted:?}");
        vertices.push(vertex);
        Ok(())
    };
    mesh.for_each_vertex(visit).unwrap();
    assert_eq!(vertices.len(), expected.points.len());
    let (table, halves) = (Corners::new(expected), match_faces(mesh, expected, &vertices));
    for (corner, &half) in halves.iter().enumerate() {
        assert_eq!(mesh.next(half), Ok(halves[table.next[corner]]));
        assert_eq!(mesh.previous(half), Ok(halves[table.previous[corner]]));
        assert_eq!(mesh.opposite(half), Ok(table.opposite[corner].map(|back| halves[back])));
        assert_eq!(mesh.destination(half), Ok(vertices[table.end(corner) as usize]));
    }
    (0..vertices.len()).for_each(|id| check_ring(mesh, &table, (&vertices, &halves), id));
}
