//! A blob beside the mesh that it was built from, and the checks that the two agree.

use tinpack::{Blob, Builder, Dirt, FaceId, Report, Source, VertexId};

use crate::Plain;
use crate::oracle::{self, CornerTable};

/// A built blob, with the source id behind each of its ids.
pub struct Packed {
    /// The blob.
    pub blob: Blob,
    /// What the builder said.
    pub report: Report,
    /// The source id of each triangle.
    pub source_faces: Vec<u64>,
    /// The source id of each vertex.
    pub source_vertices: Vec<u64>,
    /// The blob's triangles, with its own ids.
    pub unpacked: Plain,
}

impl Packed {
    /// Builds `sources`.
    pub fn build<S: Source>(builder: &Builder, sources: impl IntoIterator<Item = S>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let ids = folder.path().join("ids.csv");
        let (bytes, report) =
            builder.clone().ids_out(&ids).temp_dir(folder.path()).build_to_vec(sources).unwrap();
        let (mut source_faces, mut source_vertices) = (Vec::new(), Vec::new());
        for line in std::fs::read_to_string(ids).unwrap().lines().skip(1) {
            let fields: Vec<&str> = line.split(',').collect();
            let list = if fields[0] == "face" { &mut source_faces } else { &mut source_vertices };
            assert_eq!(fields[1].parse(), Ok(list.len()));
            list.push(fields[2].parse().unwrap());
        }
        let blob = Blob::from_bytes(bytes).unwrap();
        Self { unpacked: Plain::unpack(&blob), blob, report, source_faces, source_vertices }
    }

    /// Builds `mesh`, and checks that the blob verifies, holds exactly its triangles and navigates
    /// as they do.
    pub fn checked(builder: &Builder, mesh: &Plain) -> Self {
        let packed = Self::build(builder, [mesh.source()]);
        packed.blob.verify().unwrap();
        packed.assert_holds(mesh);
        packed.assert_navigates(8);
        packed
    }

    /// How much of a kind of dirt the builder found.
    pub fn count(&self, dirt: Dirt) -> u64 {
        self.report
            .findings
            .iter()
            .find(|finding| finding.dirt == dirt)
            .map_or(0, |finding| finding.count)
    }

    /// Each triangle of `mesh` is there once, and each used vertex once, within the stated
    /// rounding.
    pub fn assert_holds(&self, mesh: &Plain) {
        let sorted = |mut list: Vec<u64>| {
            list.sort_unstable();
            list
        };
        assert_eq!(
            sorted(self.source_faces.clone()),
            (0..mesh.triangles.len() as u64).collect::<Vec<_>>()
        );
        let mut used =
            sorted(mesh.triangles.as_flattened().iter().map(|&vertex| vertex.into()).collect());
        used.dedup();
        assert_eq!(sorted(self.source_vertices.clone()), used);
        assert_eq!(self.count(Dirt::UnusedVertex), (mesh.points.len() - used.len()) as u64);
        assert_eq!(
            (self.report.faces, self.report.vertices),
            (mesh.triangles.len() as u64, used.len() as u64)
        );
        for (vertex, &source) in self.source_vertices.iter().enumerate() {
            let ([x, y], [was_x, was_y]) =
                (self.unpacked.points[vertex], mesh.points[source as usize]);
            assert!(
                (x - was_x).hypot(y - was_y) <= self.report.grid.largest_displacement * 1.001,
                "vertex {source}"
            );
            if let Some(z) = self.unpacked.heights.get(vertex) {
                assert!(
                    (z - mesh.heights[source as usize]).abs()
                        <= self.report.columns[0].1.largest_displacement
                );
            }
        }
        let mut rewound = 0;
        for (triangle, &source) in self.unpacked.triangles.iter().zip(&self.source_faces) {
            let [a, b, c] = triangle.map(|vertex| self.source_vertices[vertex as usize] as u32);
            let among = |forms: [[u32; 3]; 3]| forms.contains(&mesh.triangles[source as usize]);
            if !among([[a, b, c], [b, c, a], [c, a, b]]) {
                assert!(among([[a, c, b], [c, b, a], [b, a, c]]), "face {source}");
                rewound += 1;
            }
        }
        assert_eq!(self.count(Dirt::Rewound), rewound);
    }

    /// Every navigation answer is that of a plain corner table over the same triangles.
    pub fn assert_navigates(&self, cached_pieces: usize) {
        let (plain, mesh, mut cursor) =
            (&self.unpacked, self.blob.mesh().unwrap(), self.blob.cursor(cached_pieces).unwrap());
        let table = CornerTable::new(plain);
        let face_id = |face| mesh.face_id(face).unwrap().0 as usize;
        for (id, face) in mesh.faces().map(Result::unwrap).enumerate() {
            assert_eq!((face_id(face), mesh.face(FaceId(id as u64))), (id, Ok(face)));
            for (corner, vertex) in cursor.vertices(face).unwrap().into_iter().enumerate() {
                let first = plain.triangles[id]
                    .iter()
                    .position(|&found| found == plain.triangles[id][corner]);
                assert_eq!(cursor.index(face, vertex), Ok(first));
                assert_eq!(
                    cursor.neighbor(face, vertex).unwrap().map(face_id),
                    table.across[id][corner],
                    "face {id}"
                );
                assert_eq!(
                    cursor.is_boundary_edge(face, corner),
                    Ok(table.across[id][corner].is_none())
                );
            }
        }
        for (id, vertex) in mesh.vertices().map(Result::unwrap).enumerate() {
            assert_eq!(
                (mesh.vertex_id(vertex), mesh.vertex(VertexId(id as u64))),
                (Ok(VertexId(id as u64)), Ok(vertex))
            );
            let around: Vec<usize> = table.corners[id].iter().map(|&(face, _)| face).collect();
            assert!(around.contains(&face_id(cursor.triangle(vertex).unwrap())));
            let ring: Vec<_> = cursor.ring(vertex).map(Result::unwrap).collect();
            let mut ends: Vec<u32> =
                ring.iter().map(|spoke| mesh.vertex_id(spoke.to).unwrap().0 as u32).collect();
            let mut faces = Vec::new();
            for (spoke, &end) in ring.iter().zip(&ends) {
                faces.extend(
                    spoke
                        .face
                        .map(face_id)
                        .inspect(|&face| assert!(plain.triangles[face].contains(&end))),
                );
            }
            ends.sort_unstable();
            faces.sort_unstable();
            assert_eq!(faces, around, "vertex {id}");
            assert_eq!(
                (ends.clone(), cursor.is_boundary_vertex(vertex).unwrap()),
                table.spokes(plain, id),
                "vertex {id}"
            );
            assert_eq!(cursor.degree(vertex), Ok(ends.len() as u64));
            let other = (id * 7 + 1) % plain.points.len();
            assert_eq!(
                cursor.adjacent(vertex, mesh.vertex(VertexId(other as u64)).unwrap()),
                Ok(ends.contains(&(other as u32)))
            );
            assert_eq!(cursor.adjacent(vertex, ring[ring.len() - 1].to), Ok(true));
        }
    }

    /// Each point is located as brute force locates it, within the work that the header promises,
    /// and whatever the cursor has seen before. Returns the number of hits.
    ///
    /// The oracle sees floats, so a point on an edge must have coordinates that floats hold
    /// exactly.
    pub fn assert_locates(&self, points: &[[f64; 2]]) -> usize {
        let (plain, mesh, mut cursor) =
            (&self.unpacked, self.blob.mesh().unwrap(), self.blob.cursor(0).unwrap());
        let (z, worst, mut hits) = (mesh.column("z").unwrap(), mesh.worst_case().unwrap(), 0);
        for &point in points {
            let (query, holding) = (mesh.point(point[0], point[1]), oracle::holding(plain, point));
            let found = cursor.locate(query).unwrap();
            let work = cursor.last_work();
            assert!(
                work.comparisons <= worst.comparisons && work.pieces <= worst.pieces,
                "{work:?} over {worst:?}"
            );
            assert_eq!(
                found,
                self.blob.cursor(0).unwrap().locate(query).unwrap(),
                "{point:?} from a fresh cursor"
            );
            assert_eq!(found.is_some(), !holding.is_empty(), "{point:?} is in {holding:?}");
            let Some(location) = found else { continue };
            let face = location.face_id().0 as usize;
            assert!(holding.contains(&face), "{point:?} is in {holding:?}, not {face}");
            assert_eq!(mesh.face_id(location.face()), Ok(location.face_id()));
            if let Some(z) = &z {
                let (found, expected) =
                    (mesh.interpolate(&location, z).unwrap(), oracle::height(plain, face, point));
                let scale = plain.triangles[face]
                    .iter()
                    .fold(1.0, |most: f64, &vertex| most.max(plain.heights[vertex as usize].abs()));
                assert!(
                    (found - expected).abs() <= 1e-6 * scale,
                    "{point:?}: {found} for {expected}"
                );
                assert!(
                    (mesh.interpolate_fixed(&location, z, 4).unwrap() as f64 - found * 1e4).abs()
                        <= 0.501
                );
            }
            hits += 1;
        }
        hits
    }
}
