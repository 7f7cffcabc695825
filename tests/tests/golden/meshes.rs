//! A mesh in any layout against its source file. Vertices are matched by their places, so nothing
//! here depends on the order that a builder picks.

use std::collections::{BTreeSet, HashMap};

use tinpack::{Blob, Kind, Layout, Navigate, locate_batch};
use tinpack_core::implicit::Workspace;
use tinpack_testkit::{Streamed, oracle};

use crate::altered;
use crate::answers::{Answers, rounded};
use crate::entry::{Entry, exported};
use crate::points::{Xy, aliases, some, spread, typed, unwrap_near};

/// The source, whose ids are positions, and what each id of the blob is in it.
struct Matched {
    source: Streamed,
    lonlat: bool,
    /// The blob's columns, and whether each is on faces.
    columns: Vec<(String, bool)>,
    vertices: Vec<usize>,
    faces: Vec<usize>,
    /// The corners of each of the blob's faces, by the blob's ids.
    corners: Vec<Vec<u64>>,
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

fn vertex_value(mesh: &Streamed, vertex: usize, name: &str) -> Option<f64> {
    let column = mesh.schema.vertex_columns.iter().position(|it| it == name)?;
    Some(mesh.vertices[vertex].2[column])
}

fn face_value(mesh: &Streamed, face: usize, name: &str) -> Option<f64> {
    let column = mesh.schema.face_columns.iter().position(|it| it == name)?;
    Some(mesh.faces[face].2[column])
}

/// A value that equals itself even if it is missing.
fn comparable(value: Option<f64>) -> Option<Option<f64>> {
    value.map(|value| Some(value).filter(|value| !value.is_nan()))
}

fn sides(corners: &[u64]) -> impl Iterator<Item = [u64; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// The columns that the command keeps.
fn kept_columns(entry: &Entry, source: &Streamed) -> Vec<(String, bool)> {
    let named = |name: &str| entry.option("--columns").is_none_or(|all| all.contains(name));
    let on_vertices = source.schema.vertex_columns.iter().map(|name| (name.clone(), false));
    let all = on_vertices.chain(source.schema.face_columns.iter().map(|name| (name.clone(), true)));
    all.filter(|(name, _)| named(name) && !entry.has("--no-columns")).collect()
}

impl Matched {
    /// Checks that the export is the source: each face once, with every value and source id.
    fn new(entry: &Entry, blob: &Blob, answers: &mut Answers) -> Self {
        let (mut source, lonlat) = (Streamed::new(entry.source()), entry.has("--lonlat"));
        let (export, about) = (exported(blob, "mesh.ply", Streamed::new), blob.summary().unwrap());
        let columns = kept_columns(entry, &source);
        let stored = about.columns.iter().map(|column| (column.name.clone(), column.on_faces));
        assert_eq!(Vec::from_iter(stored), columns);
        assert_eq!(about.crs, export.schema.crs);
        // The implicit layout keeps a CRS only if its order has bits to spare.
        let dropped = about.layout == Layout::Implicit && about.crs.is_none();
        assert!(dropped || about.crs == source.schema.crs, "{:?}", about.crs);

        if altered::is_altered(entry) {
            altered::check(blob, &source, answers);
            source = export.clone();
        }

        let place = |mesh: &Streamed, vertex: usize| {
            let [x, y] = mesh.vertices[vertex].1;
            let z = vertex_value(mesh, vertex, "z").filter(|_| about.kind == Kind::Surface);
            [if lonlat { x.rem_euclid(360.0) } else { x }, y, z.unwrap_or(0.0)].map(f64::to_bits)
        };
        let by_place: HashMap<_, _> =
            (0..source.vertices.len()).map(|vertex| (place(&source, vertex), vertex)).collect();
        assert_eq!(by_place.len(), source.vertices.len(), "two vertices share a place");
        let vertices = (0..export.vertices.len()).map(|vertex| by_place[&place(&export, vertex)]);
        let vertices = Vec::from_iter(vertices);
        let mut unseen: HashMap<_, _> =
            source.faces.iter().map(|(id, corners, _)| (sorted(corners.clone()), *id)).collect();
        let in_source = |corners: &[u64]| {
            Vec::from_iter(corners.iter().map(|&corner| vertices[corner as usize] as u64))
        };
        let mut find = |corners: &[u64]| unseen.remove(&sorted(in_source(corners))).unwrap();
        let faces = Vec::from_iter(export.faces.iter().map(|face| find(&face.1) as usize));
        assert_eq!([faces.len(), about.faces as usize], [source.faces.len(); 2]);

        // Only a source in which two faces run the same way along an edge may be wound anew.
        let all_sides = sorted(source.faces.iter().flat_map(|face| sides(&face.1)));
        let wound_alike = all_sides.windows(2).all(|pair| pair[0] != pair[1]);
        for (face, &was) in faces.iter().enumerate() {
            let corners = [&in_source(&export.faces[face].1), &source.faces[was].1];
            assert!(!wound_alike || sorted(sides(corners[0])) == sorted(sides(corners[1])));
            let id = entry.has("--keep-ids").then_some(was as f64);
            assert_eq!(face_value(&export, face, "source_face"), id);
            for (name, _) in &columns {
                let values = [face_value(&export, face, name), face_value(&source, was, name)];
                assert_eq!(comparable(values[0]), comparable(values[1]));
            }
        }
        for (vertex, &was) in vertices.iter().enumerate() {
            let id = entry.has("--keep-vertex-ids").then_some(was as f64);
            assert_eq!(vertex_value(&export, vertex, "source_vertex"), id);
            for (name, _) in &columns {
                let found = vertex_value(&export, vertex, name);
                assert_eq!(comparable(found), comparable(vertex_value(&source, was, name)));
            }
        }
        let vertex =
            |(id, place, values): &(u64, Xy, Vec<f64>)| format!("{id} {place:?} {values:?}");
        answers.part("vertex, place, values", export.vertices.iter().map(vertex));
        let face = |(id, corners, values): &(u64, Vec<u64>, Vec<f64>)| {
            format!("{id} {corners:?} {values:?}")
        };
        answers.part("face, corners, values", export.faces.iter().map(face));

        // An export repeats the vertices of the seam, after the blob's own.
        let own = |&corner: &u64| {
            vertices.iter().position(|&it| it == vertices[corner as usize]).unwrap() as u64
        };
        let corners = export.faces.iter().map(|face| face.1.iter().map(own).collect()).collect();
        Self { source, lonlat, columns, vertices, faces, corners }
    }

    /// Each face's corners and neighbours, and each vertex's place and ring.
    fn navigate<N: Navigate>(&self, mesh: &mut N, answers: &mut Answers) {
        let mut at_edge = HashMap::<_, Vec<usize>>::new();
        let mut rings = vec![BTreeSet::new(); mesh.vertex_count() as usize];
        for (face, corners) in self.corners.iter().enumerate() {
            let proper = sides(corners).all(|[from, to]| from != to);
            for [from, to] in sides(corners) {
                at_edge.entry(sorted([from, to])).or_default().extend(proper.then_some(face));
                rings[from as usize].insert(to);
                rings[to as usize].insert(from);
            }
        }

        let (mut faces, mut lines) = (Vec::new(), Vec::new());
        let note = |_: &mut N, face| {
            faces.push(face);
            Ok(())
        };
        mesh.for_each_face(note).unwrap();
        assert_eq!(faces.len(), self.corners.len());
        for (face, &first) in faces.iter().enumerate() {
            let (mut walked, mut neighbours) = (Vec::new(), Vec::new());
            let visit = |mesh: &mut N, half| {
                let ends = [mesh.origin(half)?, mesh.destination(half)?];
                let ends = ends.map(|end| mesh.id_of(end).unwrap().0);
                let across = mesh.opposite(half)?.map(|back| mesh.face(back).unwrap());
                let across = across.map(|it| faces.iter().position(|&face| face == it).unwrap());
                let expected = match at_edge[&sorted(ends)][..] {
                    [one, other] | [other, one] if one == face => Some(other),
                    _ => None,
                };
                assert_eq!(across, expected, "face {face}");
                walked.push(ends);
                neighbours.push(across);
                Ok(())
            };
            mesh.for_each_side(first, visit).unwrap();
            assert_eq!(sorted(walked), sorted(sides(&self.corners[face])));
            lines.push(format!("{face} {neighbours:?}"));
        }
        answers.part("face, neighbours", lines);

        let mut lines = Vec::new();
        let visit = |mesh: &mut N, vertex| {
            let (id, mut ring) = (mesh.id_of(vertex)?.0 as usize, Vec::new());
            mesh.for_each_spoke(vertex, |mesh, end, _| mesh.id_of(end).map(|id| ring.push(id.0)))?;
            assert_eq!(BTreeSet::from_iter(ring.iter().copied()), rings[id], "vertex {id}");
            assert_eq!(mesh.degree(vertex)?, ring.len() as u64);
            let [x, y, _] = mesh.point(vertex)?;
            let was = self.source.vertices[self.vertices[id]].1;
            assert!(aliases([x, y], self.lonlat).any(|place| place == was), "vertex {id}");
            lines.push(format!("{id} {ring:?}"));
            Ok(())
        };
        mesh.for_each_vertex(visit).unwrap();
        assert_eq!(lines.len(), rings.len());
        answers.part("vertex, ring", lines);
    }

    fn triangle(&self, face: usize) -> [Xy; 3] {
        let corners = &self.source.faces[face].1;
        let mut places = [0, 1, 2].map(|at| self.source.vertices[corners[at] as usize].1);
        if self.lonlat {
            unwrap_near(places[0][0], &mut places);
        }
        places
    }

    /// Points in triangles, on vertices, where the format says which triangle answers, and anywhere.
    fn queries(&self) -> Vec<Xy> {
        let inside = |face: &(u64, _, _)| {
            let [a, b, c] = self.triangle(face.0 as usize);
            typed([0, 1].map(|at| 0.53 * a[at] + 0.28 * b[at] + 0.19 * c[at]))
        };
        let places = Vec::from_iter(self.source.vertices.iter().map(|vertex| vertex.1));
        let inside = some(&self.source.faces, 500).map(inside);
        inside.chain(some(&places, 100).copied()).chain(spread(places.clone())).collect()
    }

    /// `locate` gives a face's id and a value for each column.
    fn locate(&self, answers: &mut Answers, mut locate: impl FnMut(Xy) -> Option<(u64, Vec<f64>)>) {
        let triangles = Vec::from_iter((0..self.faces.len()).map(|face| self.triangle(face)));
        let line = |point: Xy| {
            let weights = |face: usize| {
                aliases(point, self.lonlat).find_map(|at| oracle::weights(triangles[face], at))
            };
            let Some((id, values)) = locate(point) else {
                assert_eq!((0..triangles.len()).find_map(weights), None, "{point:?}");
                return format!("{point:?} outside");
            };
            let face = self.faces[id as usize];
            let weights = weights(face).unwrap_or_else(|| panic!("{point:?} is not in face {id}"));
            for ((name, _), &found) in self.columns.iter().zip(&values) {
                let value = |corner: usize| {
                    let vertex = self.source.faces[face].1[corner] as usize;
                    vertex_value(&self.source, vertex, name).or(face_value(
                        &self.source,
                        face,
                        name,
                    ))
                };
                let corners = [0, 1, 2].map(|corner| value(corner).unwrap());
                let weighted = (0..3).filter(|&at| weights[at] != 0.0);
                let expected: f64 = weighted.map(|at| weights[at] * corners[at]).sum();
                let scale = corners.iter().fold(1.0, |most, it| it.abs().max(most));
                let close = (found - expected).abs() <= 1e-8 * scale;
                let both_missing = found.is_nan() && expected.is_nan();
                assert!(close || both_missing, "{name} at {point:?}: {found}");
            }
            // Values can cancel to nearly nothing, so they also get a fixed number of decimals.
            let values = values.iter().map(|value| rounded((value * 1e6).round() / 1e6));
            format!("{point:?} {id} {:?}", Vec::from_iter(values))
        };
        answers.part("point, face, values", self.queries().into_iter().map(line));
    }
}

fn locate_in_pieces(matched: &Matched, blob: &Blob, answers: &mut Answers) {
    let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(0).unwrap());
    let columns = Vec::from_iter(mesh.columns().map(Result::unwrap));
    let mut singly = Vec::new();
    matched.locate(answers, |[x, y]| {
        let found = cursor.locate(mesh.point(x, y)).unwrap();
        singly.push(found);
        let value = |column| mesh.interpolate(found.as_ref().unwrap(), column).unwrap();
        Some((found?.face_id().0, columns.iter().map(value).collect()))
    });
    assert!(locate_batch(&mesh, &matched.queries(), 1).unwrap() == singly);
}

fn locate_in_array(matched: &Matched, blob: &Blob, answers: &mut Answers) {
    let (array, work) = (blob.implicit().unwrap(), &mut Workspace::new());
    matched.locate(answers, |[x, y]| {
        let found = array.locate(array.point(x, y), work).unwrap()?;
        let id = array.face_id(&found, work).unwrap().0;
        let corners = found.vertices().map(|vertex| vertex.0);
        assert_eq!(sorted(corners), sorted(matched.corners[id as usize].clone()));
        let value = |(name, _): &(String, _)| {
            array.interpolate(&found, &array.column(name).unwrap().unwrap()).unwrap()
        };
        Some((id, matched.columns.iter().map(value).collect()))
    });
}

pub fn check(entry: &Entry, blob: &Blob, answers: &mut Answers) {
    // Brute force in the plane knows no pole.
    if altered::is_altered(entry) && entry.has("--lonlat") {
        return altered::check_cap(blob, &Streamed::new(entry.source()), answers);
    }
    let (matched, about) = (Matched::new(entry, blob, answers), blob.summary().unwrap());
    match about.layout {
        Layout::Pieces => matched.navigate(&mut blob.cursor(4).unwrap(), answers),
        Layout::Implicit => locate_in_array(&matched, blob, answers),
        Layout::Optimal => matched.navigate(&mut blob.optimal_cursor(1).unwrap(), answers),
        _ => matched.navigate(&mut blob.schnyder().unwrap(), answers),
    }
    if (about.layout, about.kind) == (Layout::Pieces, Kind::HeightField) {
        locate_in_pieces(&matched, blob, answers);
    }
}
