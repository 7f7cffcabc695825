//! Navigation against a plain corner table, and the number of pieces that each query decodes.

use std::collections::{HashMap, HashSet};

use tinpack::read::InputFile;
use tinpack::{Builder, FaceId, Layout, Profile, QueryError, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_core::optimal::{Class, Cursor, HalfEdge, Surface};
use tinpack_testkit::corpus;
use tinpack_testkit::navigation::Built;
use tinpack_testkit::navigation::corners;
use tinpack_testkit::planar::{PlanarMap, random_three_connected, random_triangulation};

use crate::support::{builder, pack};

/// Rings of `around` vertices, joined by quads or triangles, and closed by polygons or fans.
fn tube(around: u32, rings: u32, triangles: bool, fans: [bool; 2]) -> PlanarMap {
    let at = |ring: u32, step: u32| ring * around + step % around;
    let (mut faces, mut pole) = (Vec::new(), rings * around);
    for (ring, step) in (1..rings).flat_map(|ring| (0..around).map(move |step| (ring, step))) {
        let [a, b] = [step, step + 1].map(|step| at(ring - 1, step));
        let [d, c] = [a, b].map(|below| below + around);
        faces.extend(if triangles {
            vec![vec![a, b, c], vec![a, c, d]]
        } else {
            vec![vec![a, b, c, d]]
        });
    }
    let bottom: Vec<_> = (0..around).rev().collect();
    let top = (0..around).map(|step| at(rings - 1, step)).collect();
    for (rim, fan) in [bottom, top].into_iter().zip(fans) {
        if fan {
            faces.extend((0..rim.len()).map(|at| vec![rim[at], rim[(at + 1) % rim.len()], pole]));
            pole += 1;
        } else {
            faces.push(rim);
        }
    }
    PlanarMap::new(faces)
}

/// Maps with huge degrees, huge faces, and long thin parts, each from several roots.
fn extremes(size: u32) -> impl Iterator<Item = PlanarMap> {
    let maps = [
        tube(size, 1, true, [true, true]),
        tube(size, 1, false, [true, false]),
        tube(size, 2, false, [false, false]),
        tube(size, 2, true, [false, true]),
        tube(3, size / 2, true, [false, false]),
        tube(4, size / 2, false, [false, false]),
        tube(size.isqrt(), size.isqrt(), true, [true, true]),
    ];
    maps.into_iter().flat_map(move |map| {
        (0..3).map(move |root| {
            let mut map = map.clone();
            map.faces.rotate_right([0, 1, size as usize / 2][root]);
            map.faces[0].rotate_left(root);
            map
        })
    })
}

/// Runs the conformance suite, and checks the queries that only this layout has.
fn check(builder: &Builder, map: &PlanarMap, cached_pieces: usize) {
    let built = Built::new(builder, map.source());
    let mut cursor = built.blob.optimal_cursor(cached_pieces).unwrap();
    built.assert_conforms(&mut cursor, map.source());
    let (faces, mut left) = (built.expected(map.source()).faces, HashMap::new());
    for (face, id) in faces.iter().zip((0..).map(FaceId)) {
        let ends = face.iter().zip(face.iter().cycle().skip(1));
        left.extend(ends.map(|(&from, &to)| ((u64::from(from), u64::from(to)), id)));
    }
    let touching: HashSet<_> = left.iter().map(|(&(a, b), &face)| (face, left[&(b, a)])).collect();
    let root = cursor.leaving(VertexId(0)).unwrap();
    for face in (0..faces.len() as u64).map(FaceId) {
        let first = cursor.side(face).unwrap();
        let visit = |cursor: &mut Cursor<_, _>, side: HalfEdge| {
            let (from, to) = (cursor.origin(side)?.0, cursor.destination(side)?.0);
            assert_eq!((cursor.face_id(side)?, left[&(from, to)]), (face, face));
            assert_eq!(cursor.neighbor(side)?, left[&(to, from)]);
            assert!(cursor.faces_adjacent(face, left[&(to, from)])?);
            let own = cursor.leaving(VertexId(from))?;
            assert!(cursor.same_origin(side, own)?);
            assert_eq!(cursor.same_origin(side, root)?, from == 0);
            Ok(())
        };
        cursor.for_each_side(first, visit).unwrap();
    }
    let pairs =
        |count: u64| (0..count.min(40)).flat_map(move |a| (0..count.min(40)).map(move |b| (a, b)));
    for (a, b) in pairs(cursor.vertex_count()) {
        assert_eq!(cursor.adjacent(VertexId(a), VertexId(b)), Ok(left.contains_key(&(a, b))));
    }
    for (a, b) in pairs(cursor.face_count()).map(|(a, b)| (FaceId(a), FaceId(b))) {
        assert_eq!(cursor.faces_adjacent(a, b), Ok(touching.contains(&(a, b))));
    }
}

#[test]
fn random_maps_conform_at_every_piece_size() {
    for (seed, size) in (0..).zip([1, 2, 3, 4, 5, 6, 9, 14, 30, 100, 1022].repeat(3)) {
        let (scale, cached) = ([25, 70, 400][seed as usize / 11], [1, 3, 1000][seed as usize / 11]);
        check(&builder(size), &random_triangulation(scale, seed), cached);
        check(&builder(size), &random_three_connected(2 * scale, seed), cached);
    }
}

#[test]
fn extreme_maps_conform() {
    extremes(60)
        .zip([2, 7, 24, 1022].repeat(6))
        .for_each(|(map, size)| check(&builder(size), &map, 64));
}

#[test]
fn the_largest_pieces_conform() {
    let small = Builder::new().layout(Layout::Optimal).profile(Profile::Small);
    check(&small, &tube(3, 1500, true, [false, false]), 8);
    check(&small, &tube(2500, 1, true, [true, true]), 8);
    check(&small, &tube(4, 1100, false, [false, false]), 8);
}

#[test]
fn real_meshes_conform_and_keep_their_polygons() {
    for (name, class) in [
        ("spot_control_mesh", Class::ThreeConnected),
        ("sword_quad_dominant", Class::ThreeConnected),
        ("spot_triangulated", Class::Triangulation),
    ] {
        let Some(path) = corpus(&format!("surfaces/{name}.obj")) else { return };
        let source = || InputFile::new(&path);
        let built = Built::new(&Builder::new().layout(Layout::Optimal), source());
        assert_eq!(built.blob.optimal().unwrap().class(), class);
        built.assert_conforms(&mut built.blob.optimal_cursor(64).unwrap(), source());
    }
}

/// The bounds that the manual gives, for a triangulation and for a map of polygons. They must hold
/// from an empty cache of one piece, at vertices and faces that are spread over hundreds of pieces.
#[test]
fn each_query_decodes_a_bounded_number_of_pieces() {
    type Query = fn(&mut Cursor<&[u8], &mut [u32]>, HalfEdge, [u64; 2]) -> bool;
    let queries: [(&str, [u64; 2], Query); 10] = [
        ("origin", [3, 4], |cursor, half, _| cursor.origin(half).is_ok()),
        ("next", [0, 7], |cursor, half, _| cursor.next(half).is_ok()),
        ("previous", [0, 7], |cursor, half, _| cursor.previous(half).is_ok()),
        ("opposite", [5, 0], |cursor, half, _| cursor.opposite(half).is_ok()),
        ("face_id", [1, 4], |cursor, half, _| cursor.face_id(half).is_ok()),
        ("neighbor", [5, 4], |cursor, half, _| cursor.neighbor(half).is_ok()),
        ("leaving", [3, 4], |cursor, _, [a, _]| cursor.leaving(VertexId(a)).is_ok()),
        ("side", [1, 4], |cursor, _, [_, b]| cursor.side(FaceId(b)).is_ok()),
        ("adjacent", [12, 50], |cursor, _, [a, _]| {
            cursor.adjacent(VertexId(a), VertexId(a / 2)).is_ok()
        }),
        ("faces_adjacent", [16, 50], |cursor, _, [_, b]| {
            cursor.faces_adjacent(FaceId(b), FaceId(b / 2)).is_ok()
        }),
    ];
    let random = [random_triangulation(1500, 1), random_three_connected(3000, 1)];
    for map in extremes(400).step_by(2).chain(random) {
        let blob = pack(&builder(3), map.source());
        let (surface, mut warm) = (blob.optimal().unwrap(), blob.optimal_cursor(4096).unwrap());
        let mut workspace = vec![0; surface.workspace_words(1)];
        let mut visit = |warm: &mut Cursor<_, _>, half| {
            let ids = [warm.origin(half)?.0, warm.face_id(half)?.0];
            for (name, bounds, query) in queries {
                let mut cold = Cursor::new(surface, &mut workspace[..])?;
                assert!(query(&mut cold, half, ids), "{name}");
                let bound = bounds[usize::from(surface.class() == Class::ThreeConnected)];
                assert!(cold.pieces_decoded() <= bound, "{name}: {}", cold.pieces_decoded());
            }
            Ok(())
        };
        warm.for_each_face(|warm, face| warm.for_each_side(face, &mut visit)).unwrap();
    }
}

#[test]
fn columns_and_source_ids_follow_their_faces() {
    for map in [random_triangulation(60, 5), random_three_connected(150, 5)] {
        let sums: Vec<_> = map.faces.iter().map(|face| face.iter().sum::<u32>().into()).collect();
        let ids: Vec<_> = (0..map.points.len()).map(|id| id as f64).collect();
        let source = map.source().face_column("sum", &sums).vertex_column("id", &ids);
        let blob = pack(&builder(10).keep_ids(true), source);
        let mut cursor = blob.optimal_cursor(2).unwrap();
        let values = *cursor.surface().attributes();
        let [sum, id] = ["sum", "id"].map(|name| values.column(name).unwrap().unwrap());
        for face in (0..cursor.face_count()).map(FaceId) {
            let side = cursor.side(face).unwrap();
            let corners = corners(&mut cursor, side).unwrap().into_iter();
            let found =
                corners.map(|corner| values.vertex_value(VertexId(corner.into()), &id).unwrap());
            let wanted = sums[values.source_face(face).unwrap().unwrap() as usize];
            assert_eq!((found.sum(), values.face_value(face, &sum)), (wanted, Ok(wanted)));
        }
    }
}

#[test]
fn wrong_arguments_are_refused() {
    let map = random_three_connected(40, 1);
    let blob = pack(&builder(8), map.source());
    let (surface, mut cursor) = (blob.optimal().unwrap(), blob.optimal_cursor(0).unwrap());
    let (vertex, face) = (VertexId(surface.vertex_count()), FaceId(surface.face_count()));
    assert_eq!(cursor.leaving(vertex), Err(QueryError::OutOfRange));
    assert_eq!(cursor.side(face), Err(QueryError::OutOfRange));
    assert_eq!(cursor.adjacent(VertexId(0), VertexId(1 << 32)), Err(QueryError::OutOfRange));
    assert_eq!(cursor.faces_adjacent(FaceId(0), face), Err(QueryError::OutOfRange));
    let short = vec![0; surface.workspace_words(1) - 1];
    assert_eq!(Cursor::new(surface, short).err(), Some(QueryError::Workspace));
    let other = pack(&Builder::new(), map.source());
    assert_eq!(Surface::open(other.bytes()).err(), Some(QueryError::WrongKind));
}
