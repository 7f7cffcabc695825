//! Any bytes: no query panics or hangs on a damaged blob, and `verify` tells that it is damaged.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::ops::ControlFlow;

use tinpack::{Blob, Builder, FaceId, Index, Mesh, Profile, VertexId};
use tinpack_core::raw::{
    ColumnEntry, GridBox, MeshHeader, Section, ZoneEntry, flag, tables, without_cells,
};
use tinpack_testkit::damage::repair_checksums;
use tinpack_testkit::{Plain, generate};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::support::{builder, section};

fn pack(builder: Builder, mesh: &Plain) -> Vec<u8> {
    let labels: Vec<f64> = (0..mesh.triangles.len()).map(|face| (face % 5) as f64).collect();
    let (bytes, _) = builder.build_to_vec([mesh.source().face_column("label", &labels)]).unwrap();
    verify(&bytes).unwrap();
    bytes
}

/// Several zones, catalog shapes, pinched vertices and source ids.
fn pinched() -> Vec<u8> {
    let mesh = generate::eroded(generate::terrain(26, 200, 1), 0.25, 2);
    let bytes = pack(builder().piece_size(4).miniature(14, None).keep_ids(true), &mesh);
    let tables = *tables(&Mesh::open(&bytes[..]).unwrap());
    assert!(tables.zone_count > 1 && tables.has(flag::PINCHED) && tables.header().shapes.get() > 0);
    bytes
}

/// A zone so crowded that it has a split tree.
fn crowded() -> Vec<u8> {
    let bytes = pack(builder().profile(Profile::Fast).piece_size(2), &generate::slivers(18));
    assert_ne!(tables(&Mesh::open(&bytes[..]).unwrap()).zone(0).unwrap().header.tree.get(), 0);
    bytes
}

/// Spelled shapes in two zones, with coordinates of up to `side`.
fn spelled(profile: Profile, side: u64) -> Vec<u8> {
    pack(builder().profile(profile).miniature(30, None), &generate::terrain(30, side, 3))
}

fn verify(bytes: &[u8]) -> Result<(), String> {
    Blob::from_bytes(bytes.to_vec())
        .and_then(|blob| blob.verify())
        .map_err(|error| error.to_string())
}

/// Runs every kind of query, whatever comes of it. `inside` are points of the undamaged mesh.
fn query_everything(bytes: &[u8], inside: &[[f64; 2]]) {
    let Ok(mesh) = Mesh::open(bytes) else { return };
    let mut cursor = tinpack::Cursor::new(mesh, vec![0; mesh.workspace_words(8)]).unwrap();
    let columns: Vec<_> = mesh.columns().flatten().take(4).collect();
    let _ =
        black_box((mesh.sizes(), mesh.bounds(), mesh.crs(), mesh.worst_case(), mesh.column("z")));
    let _ = black_box((mesh.face(FaceId(7)), mesh.vertex(VertexId(7)), mesh.point_fixed(1, 2, 3)));
    let points: Vec<_> = inside.iter().map(|&[x, y]| mesh.point(x, y)).collect();
    let mut found: Vec<_> = points.iter().filter_map(|&at| cursor.locate(at).ok()?).collect();
    let far = mesh.point(-50.0, -70.0);
    found.extend(cursor.nearest(far, f64::INFINITY).ok().flatten().map(|near| near.location));
    let _ = black_box(cursor.faces_in_box(far, points[0], |_, _| ControlFlow::Continue(())));
    let _ = black_box(tinpack::locate_batch(&mesh, inside, 1));
    for (at, column) in found.iter().flat_map(|at| columns.iter().map(move |column| (at, column))) {
        let _ = black_box((mesh.interpolate(at, column), mesh.interpolate_fixed(at, column, 3)));
        let _ = black_box((mesh.face_value(at.face(), column), mesh.column_name(column)));
    }
    for face in mesh.faces().flatten().take(100) {
        let _ = black_box((mesh.face_id(face), mesh.source_face(face), cursor.vertices(face)));
        let _ = black_box([0, 1, 2].map(|corner| cursor.across(face, corner)));
    }
    for vertex in mesh.vertices().flatten().take(100).step_by(3) {
        let _ = black_box((mesh.vertex_id(vertex), cursor.position(vertex)));
        let _ = black_box(columns.first().map(|column| mesh.vertex_value(vertex, column)));
        let _ = black_box(cursor.triangle(vertex).map(|face| cursor.neighbor(face, vertex)));
        let _ = black_box((cursor.degree(vertex), cursor.adjacent(vertex, vertex)));
    }
}

/// Whatever other index a blob that verifies has, it gives the answers of the default one.
fn assert_indexes_agree(bytes: &[u8], plain: &Plain) {
    let mesh = Mesh::open(bytes).unwrap();
    if tables(&mesh).has(flag::CELLS) {
        let cursor = |each| tinpack::Cursor::new(each, vec![0; mesh.workspace_words(0)]).unwrap();
        let [mut indexed, mut default] = [mesh, without_cells(mesh)].map(cursor);
        for [x, y] in generate::points_in_box(plain, 100, 2) {
            assert_eq!(indexed.locate(mesh.point(x, y)), default.locate(mesh.point(x, y)));
        }
    }
}

/// Tries every prefix and every flipped bit. Returns what `verify` said of the flips once their
/// checksums were repaired.
fn assert_survives(sound: &[u8]) -> BTreeSet<String> {
    let plain = Plain::unpack(&Blob::from_bytes(sound.to_vec()).unwrap());
    let inside = [generate::points_in_triangles(&plain, 4, 1), vec![plain.points[3]]].concat();
    for len in 0..sound.len() {
        assert!(
            Mesh::open(&sound[..len]).is_err() && verify(&sound[..len]).is_err(),
            "{len} bytes"
        );
    }
    let mut said = BTreeSet::new();
    for bit in 0..8 * sound.len() {
        let mut bytes = sound.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        query_everything(&bytes, &inside);
        assert!(verify(&bytes).is_err(), "bit {bit}");
        repair_checksums(&mut bytes);
        match verify(&bytes) {
            Err(complaint) => drop(said.insert(complaint)),
            // It is another mesh, or the same one, and must be whole.
            Ok(()) => {
                assert_indexes_agree(&bytes, &plain);
                let other = Plain::unpack(&Blob::from_bytes(bytes).unwrap());
                let used: BTreeSet<u32> = other.triangles.as_flattened().iter().copied().collect();
                assert!(used.into_iter().eq(0..plain.points.len() as u32), "bit {bit}");
            }
        }
    }
    said
}

fn assert_said(said: &BTreeSet<String>, complaints: &[&str]) {
    let unsaid = |complaint: &&&str| !said.iter().any(|line| line.contains(**complaint));
    assert_eq!(complaints.iter().filter(unsaid).collect::<Vec<_>>(), [&""; 0]);
}

#[test]
fn a_pinched_mesh_of_catalog_shapes_survives_any_flip_or_cut() {
    let complaints = [
        "a neighbour does not lead back",
        "a neighbour shares no edge",
        "a corner is not where its vertex is",
        "a corner does not have the values of its vertex",
        "its id is out of sequence",
        "the rings round the vertices miss",
    ];
    assert_said(&assert_survives(&pinched()), &complaints);
}

#[test]
fn a_split_tree_survives_any_flip_or_cut() {
    let complaints = ["the index does not lead to it", "more than the recorded worst case"];
    assert_said(&assert_survives(&crowded()), &complaints);
}

#[test]
fn wide_spelled_pieces_survive_any_flip_or_cut() {
    let complaints = ["its shape does not decode", "outside the box of its zone", "of a disk"];
    assert_said(&assert_survives(&spelled(Profile::Balanced, 1 << 36)), &complaints);
}

#[test]
fn a_listing_survives_any_flip_or_cut() {
    assert_said(&assert_survives(&spelled(Profile::Fast, 500)), &["its listing differs"]);
}

#[test]
fn predicted_coordinates_survive_any_flip_or_cut() {
    let complaints = ["outside the box of its piece", "bits of coordinates"];
    assert_said(&assert_survives(&spelled(Profile::Small, 500)), &complaints);
}

#[test]
fn a_grid_and_a_decision_tree_survive_any_flip_or_cut() {
    let mesh = generate::eroded(generate::terrain(14, 200, 5), 0.2, 5);
    let sample = generate::points_in_triangles(&mesh, 9, 5);
    let indexed = builder().index(Index::Grid).query_sample(sample).miniature(10, None);
    let complaints = [
        "its grid differs",
        "its grid does not suit",
        "the decision tree does not lead to it",
        "the decision tree is deeper",
    ];
    assert_said(&assert_survives(&pack(indexed, &mesh)), &complaints);
}

#[test]
fn a_ring_of_longitudes_survives_any_flip_or_cut() {
    let points =
        (0..8).map(|at| [f64::from(at / 2) * 90.0 - 170.0, f64::from(at % 2) * 9.0]).collect();
    let cell = |at: u32| [[at, (at + 2) % 8, at + 1], [(at + 2) % 8, (at + 3) % 8, at + 1]];
    let ring = Plain {
        points,
        heights: vec![],
        triangles: [0, 2, 4, 6].into_iter().flat_map(cell).collect(),
    };
    assert_said(&assert_survives(&pack(builder().lonlat(true), &ring)), &["its turn is not 360"]);
}

/// What `verify` says once a record of a section is edited and the checksums are repaired.
fn complaint<T: FromBytes + IntoBytes + Immutable>(
    sound: &[u8],
    (id, record): (Section, usize),
    edit: fn(&mut T),
) -> String {
    let mut bytes = sound.to_vec();
    let place = &mut section(&mut bytes, id)[record * size_of::<T>()..][..size_of::<T>()];
    let mut value = T::read_from_bytes(place).ok().unwrap();
    edit(&mut value);
    place.copy_from_slice(value.as_bytes());
    repair_checksums(&mut bytes);
    verify(&bytes).unwrap_err()
}

#[test]
fn wrong_records_under_right_checksums_are_named() {
    let sound = pack(builder().piece_size(1), &generate::terrain(700, 9000, 4));
    let header = |edit| complaint::<MeshHeader>(&sound, (Section::Mesh, 0), edit);
    let zone = |edit| complaint::<ZoneEntry>(&sound, (Section::Directory, 3), edit);
    let column = |edit| complaint::<ColumnEntry>(&sound, (Section::Columns, 1), edit);
    let top_box = |edit| complaint::<GridBox>(&sound, (Section::Boxes, 1), edit);
    let cases = [
        (header(|header| header.faces += 1), "triangles, not"),
        (header(|header| header.vertices += 1), "vertices, not"),
        (header(|header| header.pieces -= 1), "pieces, not"),
        (header(|header| header.shapes = 0.into()), "the number of shapes"),
        (header(|header| header.bits[0] -= 1), "bits of connectivity"),
        (header(|header| header.bits[2] += 1), "bits of index"),
        (header(|header| header.bits[3] += 8), "bits of columns"),
        (header(|header| header.worst_pieces = 0.into()), "triangle 0: finding it takes more"),
        (header(|header| header.parameters.limits.pieces = 2.into()), "zone 0: it has more pieces"),
        (header(|header| header.extent[0] -= 1), "beyond the bounds"),
        (header(|header| header.grid[1].per_step = 0.into()), "section Mesh: the grid"),
        (zone(|zone| zone.first_face += 1), "zone 3: its ids do not follow"),
        (zone(|zone| zone.bounds.max[1] -= 1), "zone 3: piece"),
        (column(|column| column.name += 1), "column 1: its name"),
        (column(|column| column.scale.power = 7.0.into()), "column 1: it has no sensible step"),
        (top_box(|bounds| bounds.max[0] -= 1), "section Boxes: box 1"),
    ];
    for (said, expected) in cases {
        assert!(said.contains(expected), "{said:?} lacks {expected:?}");
    }
}

#[test]
fn bytes_after_the_blob_open_but_do_not_verify() {
    let blob = Blob::from_bytes([crowded(), vec![0; 3]].concat()).unwrap();
    assert!(blob.verify().unwrap_err().to_string().contains("longer by 3"));
}
