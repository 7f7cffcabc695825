//! Every query of every layout, put to any bytes. The damage tests and the fuzzer share it.
//!
//! The points and the ids come from the blob itself, so queries reach its triangles whatever its
//! grid has become. Walks over a whole blob are left to end by themselves.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::panic::Location;

use tinpack_core::implicit::{Implicit, Workspace};
use tinpack_core::navigation::{Attributes, Navigate};
use tinpack_core::optimal::{self, Surface};
use tinpack_core::raw::{Vectors, narrowed};
use tinpack_core::schnyder::Table;
use tinpack_core::{
    Cursor, Direction, Error, External, FaceId, FeatureId, MIN_READ_BUFFER, Map, Mesh, Result,
    Storage, VertexId,
};

use crate::damage::Flaky;

/// The most vertices or faces that are each asked about.
const ELEMENTS: usize = 24;
/// A cache that holds a few pieces.
const CACHE_WORDS: usize = 1 << 10;
const DIRECTIONS: [Direction; 2] = [Direction::Up, Direction::Down];
const NOWHERE: [[f64; 2]; 2] = [[-1e300, 7e15], [f64::NAN, 0.0]];

/// How the queries ended.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outcomes {
    /// Some layout opened the bytes.
    pub opened: bool,
    /// It found their checksums right.
    pub intact: bool,
    /// The queries that gave an answer.
    pub answered: u64,
    /// The last query that found the blob damaged, by its place in this file.
    pub corrupt: Option<&'static Location<'static>>,
}

/// Opens `bytes` as each layout, and asks those that open all that they can be asked.
pub fn every_query(bytes: &[u8]) -> Outcomes {
    let mut outcomes = Outcomes::default();
    outcomes.layouts(bytes);
    outcomes.in_memory(bytes);
    outcomes
}

/// The same through the smallest read buffer, which takes the code that a chip runs.
pub fn every_query_on_a_device(bytes: &[u8]) -> Outcomes {
    let (mut outcomes, mut buffer, fuse) = (Outcomes::default(), [0; MIN_READ_BUFFER], None.into());
    outcomes.layouts(External::new(Flaky { bytes, fuse: &fuse }, &mut buffer).unwrap().storage());
    outcomes
}

fn mean<const N: usize>(points: [[f64; 2]; N]) -> [f64; 2] {
    [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / N as f64)
}

/// Up to `most` ids that are spread over `count`.
fn spread(count: u64, most: usize) -> impl Iterator<Item = u64> {
    (0..count).step_by(count.div_ceil(most as u64).max(1) as usize)
}

impl Outcomes {
    #[track_caller]
    fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        self.answered += u64::from(result.is_ok());
        if let Err(Error::Corrupt(_)) = result {
            self.corrupt = Some(Location::caller());
        }
        black_box(result.ok())
    }

    fn layouts<S: Storage>(&mut self, storage: S) {
        let checked = [
            Mesh::open(storage).inspect(|&it| self.mesh(it)).map(|it| it.verify_checksums()),
            Map::open(storage).inspect(|it| self.map(it)).map(|it| it.verify_checksums()),
            Implicit::open(storage).inspect(|it| self.implicit(it)).map(|it| it.verify_checksums()),
            Surface::open(storage).inspect(|&it| self.optimal(it)).map(|it| it.verify_checksums()),
            Table::open(storage).inspect(|&it| self.schnyder(it)).map(|it| it.verify_checksums()),
        ];
        self.opened = checked.iter().any(Result::is_ok);
        self.intact = checked.contains(&Ok(Ok(())));
    }

    /// What borrows from the bytes, or needs them in the address space.
    fn in_memory(&mut self, bytes: &[u8]) {
        if let Ok(mesh) = Mesh::open(bytes) {
            self.note(mesh.crs());
            mesh.columns().flatten().for_each(|column| _ = self.note(mesh.column_name(&column)));
            let [min, max] = mesh.bounds().unwrap_or_default();
            let at = |n: u32| {
                let shares = [n % 4, n / 4].map(|third| f64::from(third) / 3.0);
                [0, 1].map(|axis| min[axis] + shares[axis] * (max[axis] - min[axis]))
            };
            let points = Vec::from_iter((0..16).map(at).chain(NOWHERE));
            for &widest in Vectors::available() {
                self.decoder(narrowed(mesh, widest), &points);
            }
            self.note(tinpack::locate_batch_ids(&mesh, &points, 1));
            for column in mesh.columns().flatten().take(3) {
                self.note(tinpack::interpolate_batch(&mesh, &points, &column, 1));
            }
        }
        if let Ok(map) = Map::open(bytes) {
            self.note(map.crs());
            self.note(map.label_name());
            spread(map.feature_count(), 4).for_each(|id| _ = self.note(map.label(FeatureId(id))));
        }
        let surface = Surface::open(bytes).map(|surface| *surface.attributes());
        if let Ok(values) = surface.or_else(|_| Table::open(bytes).map(|it| *it.attributes())) {
            self.note(values.crs());
            self.note(values.column_name(0));
        }
    }

    /// Locates with one of the host's decoders: in a batch, singly, and through the cache.
    fn decoder(&mut self, mesh: Mesh<&[u8]>, points: &[[f64; 2]]) {
        self.note(tinpack::locate_batch(&mesh, points, 1));
        for cache in [0, CACHE_WORDS] {
            let workspace = vec![0; mesh.workspace_words(0) + cache];
            let Some(mut cursor) = self.note(Cursor::with_cache(mesh, workspace)) else { return };
            points.iter().for_each(|&[x, y]| _ = self.note(cursor.locate(mesh.point(x, y))));
        }
    }

    fn mesh<S: Storage>(&mut self, mesh: Mesh<S>) {
        black_box((mesh.kind(), mesh.is_lonlat(), mesh.step()));
        self.note(mesh.sizes());
        self.note(mesh.worst_case());
        self.note(mesh.column("z"));
        let columns: Vec<_> = mesh.columns().filter_map(|column| self.note(column)).collect();
        let columns = &columns[..columns.len().min(4)];
        let faces: Vec<_> = mesh.faces().filter_map(|face| self.note(face)).collect();
        let vertices: Vec<_> = mesh.vertices().filter_map(|vertex| self.note(vertex)).collect();
        let cursor = |cached| Cursor::new(mesh, vec![0; mesh.workspace_words(cached)]);
        let (Ok(mut cached), Ok(mut bare)) = (cursor(8), cursor(0)) else { return };

        let mut points = NOWHERE.map(|[x, y]| mesh.point(x, y)).to_vec();
        points.push(mesh.point_fixed(i64::MAX, 2, 3));
        for (nth, id) in spread(faces.len() as u64, ELEMENTS).enumerate() {
            let face = faces[id as usize];
            self.note(mesh.face_id(face).and_then(|id| mesh.face(id)));
            self.note(mesh.source_face(face));
            columns.iter().for_each(|column| _ = self.note(mesh.face_value(face, column)));
            (0..3).for_each(|corner| _ = self.note(cached.across(face, corner)));
            self.note(cached.is_boundary_edge(face, nth % 3));
            let Some(corners) = self.note(cached.vertices(face)).filter(|_| nth % 6 == 0) else {
                continue;
            };
            let corners = corners.map(|it| self.note(cached.position(it)).unwrap_or_default());
            let [x, y] = if nth == 0 { corners[0] } else { mean(corners) };
            points.push(mesh.point(x, y));
        }
        for id in spread(vertices.len() as u64, ELEMENTS / 4) {
            let vertex = vertices[id as usize];
            self.note(mesh.vertex_id(vertex).and_then(|id| mesh.vertex(id)));
            self.note(mesh.source_vertex(vertex));
            columns.iter().for_each(|column| _ = self.note(mesh.vertex_value(vertex, column)));
            self.note(cached.is_boundary_vertex(vertex));
            let Some(face) = self.note(cached.triangle(vertex)) else { continue };
            self.note(cached.index(face, vertex));
            self.note(cached.neighbor(face, vertex));
        }
        self.navigate(&mut cached, 3);

        for &point in &points {
            self.note(cached.locate(point));
            let Some(Some(location)) = self.note(bare.locate(point)) else { continue };
            black_box((location.weights(), location.weights_fixed(), bare.last_work()));
            for column in columns {
                self.note(mesh.interpolate(&location, column));
                self.note(mesh.interpolate_fixed(&location, column, 3));
            }
        }
        let [min, max] = self.note(mesh.bounds()).unwrap_or_default();
        let (beside, middle) = (mesh.point(2.0 * min[0] - max[0], min[1]), mean([min, max]));
        self.note(bare.nearest(beside, f64::INFINITY));
        let middle = mesh.point(middle[0], middle[1]);
        self.note(cached.faces_in_box(beside, middle, |_, _| ControlFlow::Continue(())));
    }

    fn navigate<N: Navigate>(&mut self, surface: &mut N, most: usize) -> Vec<N::HalfEdge> {
        let mut halves = Vec::new();
        self.note(surface.for_each_vertex(|_, _| Ok(())));
        self.note(surface.for_each_face(|_, _| Ok(())));
        self.note(surface.vertex_by_id(VertexId(u64::MAX)));
        for id in spread(surface.vertex_count(), most) {
            let Some(vertex) = self.note(surface.vertex_by_id(VertexId(id))) else { continue };
            self.note(surface.id_of(vertex));
            self.note(surface.point(vertex));
            self.note(surface.degree(vertex));
            let Some(half) = self.note(surface.leaving(vertex)) else { continue };
            self.note(surface.destination(half).and_then(|end| surface.adjacent(end, vertex)));
            self.note(surface.previous(half).and_then(|it| surface.opposite(it)));
            self.note(surface.face(half).and_then(|it| surface.origin(it)));
            halves.push(half);
        }
        halves
    }

    fn attributes<S: Storage>(&mut self, values: &Attributes<S>) {
        self.note(values.source_face(FaceId(3)));
        for name in ["z", "label"] {
            let Some(Some(column)) = self.note(values.column(name)) else { continue };
            self.note(values.vertex_value(VertexId(1), &column));
            self.note(values.face_value(FaceId(1), &column));
        }
    }

    fn optimal<S: Storage>(&mut self, surface: Surface<S>) {
        self.attributes(surface.attributes());
        let workspace = vec![0; surface.workspace_words(8)];
        let Ok(mut cursor) = optimal::Cursor::new(surface, workspace) else { return };
        let halves = self.navigate(&mut cursor, ELEMENTS / 4);
        for &half in &halves {
            self.note(cursor.same_origin(half, halves[0]));
            let Some(face) = self.note(cursor.face_id(half)) else { continue };
            self.note(cursor.side(face));
            self.note(cursor.neighbor(half).and_then(|other| cursor.faces_adjacent(face, other)));
        }
    }

    fn schnyder<S: Storage>(&mut self, mut table: Table<S>) {
        self.attributes(table.attributes());
        self.note(table.edge(VertexId(1)));
        for half in self.navigate(&mut table, ELEMENTS) {
            let edge = half.edge();
            self.note(table.face_id(half));
            self.note(table.source(edge));
            self.note(table.target(edge));
            for turn in [Table::left_front, Table::left_back, Table::right_front, Table::right_back]
            {
                self.note(turn(&table, edge));
            }
        }
    }

    fn map<S: Storage>(&mut self, map: &Map<S>) {
        black_box((map.kind(), map.step()));
        self.note(map.sizes());
        self.note(map.worst_case());
        let feature = FeatureId(map.feature_count() / 2);
        self.note(map.source_id(feature));
        self.note(map.column("floor"));
        for column in map.columns().take(3) {
            if let Some(column) = self.note(column) {
                self.note(map.value(feature, &column));
                self.note(map.value_fixed(feature, &column, 2));
            }
        }
        self.note(map.read_label(feature, &mut [0; 9]).map(drop));
        let [min, max] = self.note(map.bounds()).unwrap_or_default();
        let middle = mean([min, max]);
        let places = [middle, mean([middle, middle, max]), mean([min, min, min, max]), NOWHERE[0]];
        for (nth, [x, y]) in places.into_iter().enumerate() {
            let point = map.point(x, y);
            map.locate_all(point).for_each(|feature| _ = self.note(feature));
            self.note(map.contains(feature, point));
            if let Some(Some(hit)) = self.note(map.shoot(point, DIRECTIONS[nth % 2])) {
                self.note(hit.y_fixed(3));
                self.note(map.locate(map.point(x, hit.y())));
            }
        }
        self.note(map.nearest_border(map.point(min[0], max[1]), f64::INFINITY));
        self.note(map.nearest_border_of(feature, map.point_fixed(1, 2, 3), 1e5));
    }

    fn implicit<S: Storage>(&mut self, array: &Implicit<S>) {
        let (work, count) = (&mut Workspace::new(), array.record_count());
        let columns = [array.column("z"), array.column_at(1)].map(|it| self.note(it).flatten());
        let [a, b, c] = [0, count / 2, count.wrapping_sub(1)]
            .map(|index| self.note(array.position(VertexId(index))).unwrap_or_default());
        let points = [b, mean([a, b, c]), NOWHERE[0]].map(|[x, y]| array.point(x, y));
        self.note(array.contains(array.point_fixed(i64::MIN, 2, -3), work));
        for (nth, point) in points.into_iter().enumerate() {
            self.note(array.region(point, work));
            if let Some(Some(hit)) = self.note(array.shoot(point, DIRECTIONS[nth % 2], work)) {
                black_box(hit.y());
                self.note(hit.y_fixed(3));
                self.note(array.segment(hit.segment));
            }
            let Some(Some(triangle)) = self.note(array.locate(point, work)) else { continue };
            black_box((triangle.weights(), triangle.weights_fixed()));
            self.note(array.face_id(&triangle, work));
            for column in columns.iter().flatten() {
                self.note(array.vertex_value(triangle.vertices()[0], column));
                self.note(array.interpolate(&triangle, column));
                self.note(array.interpolate_fixed(&triangle, column, 3));
            }
        }
    }
}
