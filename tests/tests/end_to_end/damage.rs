//! Any bytes, in any layout: no query panics or hangs on a damaged blob, and `verify` tells that it
//! is damaged.

use std::collections::BTreeSet;

use tinpack::{Blob, Kind, Mesh, Navigate};
use tinpack_core::raw::{
    ColumnEntry, GridBox, MeshHeader, Section, Vectors, ZoneEntry, flag, narrowed, tables,
    without_cells,
};
use tinpack_testkit::damage::repair_checksums;
use tinpack_testkit::files::names_in;
use tinpack_testkit::navigation::{Polygons, assert_conforms};
use tinpack_testkit::queries::{every_query, every_query_on_a_device};
use tinpack_testkit::specimens::{SPECIMENS, labelled, specimen};
use tinpack_testkit::{Plain, generate, oracle};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::support::{builder, section};

/// What `verify` must say of some flip in a specimen, once the checksums are repaired.
const COMPLAINTS: [(&str, &[&str]); 9] = [
    (
        "catalog",
        &[
            "a neighbour does not lead back",
            "a neighbour shares no edge",
            "a corner is not where its vertex is",
            "a corner does not have the values of its vertex",
            "its id is out of sequence",
            "its block does not follow",
            "the values of a piece do not follow",
            "its last column does not end with it",
            "the rings round the vertices miss",
        ],
    ),
    (
        "split tree",
        &["the index does not lead to it", "more than the recorded worst case", "leads to nothing"],
    ),
    ("wide", &["its shape does not decode", "outside the box of its zone", "of a disk"]),
    ("listing", &["its listing differs"]),
    ("predicted", &["outside the box of its piece", "bits of coordinates"]),
    (
        "grid and sample",
        &[
            "its id leads to another vertex",
            "its grid differs",
            "its grid does not suit",
            "the decision tree does not lead to it",
            "the decision tree is deeper",
        ],
    ),
    ("longitudes", &["its turn is not 360"]),
    (
        "polygons",
        &[
            "section Mesh: it does not",
            "section Cells: it does not",
            "section Lists: it does not",
            "section Tree: it does not",
            "two segments cross",
            "borders disagree",
            "an overlap is wrong",
            "its sides or its ends",
        ],
    ),
    ("lines", &["section Directory: it does not"]),
];

fn verify(bytes: &[u8]) -> Result<Blob, String> {
    let blob = Blob::from_bytes(bytes.to_vec()).and_then(|blob| blob.verify().map(|()| blob));
    blob.map_err(|error| error.to_string())
}

fn assert_is_a_surface(surface: &mut impl Navigate) {
    let found = Polygons::unpack(surface).unwrap();
    assert_conforms(surface, &found, 0.0);
}

/// A blob that verifies may differ from the one that was built, but it is whole.
fn assert_whole(blob: &Blob) {
    if let Ok(mut cursor) = blob.optimal_cursor(8) {
        assert_is_a_surface(&mut cursor);
    } else if let Ok(mut table) = blob.schnyder() {
        assert_is_a_surface(&mut table);
    } else if let Ok(mesh) = Mesh::open(blob.bytes()) {
        let plain = Plain::unpack(blob);
        let used: BTreeSet<u32> = plain.triangles.as_flattened().iter().copied().collect();
        assert!(used.into_iter().eq(0..plain.points.len() as u32));
        if mesh.kind() == Kind::HeightField {
            // A moved vertex can make an overlap that the blob does not declare and `verify` does
            // not sample. There a cursor's answer depends on its last triangle.
            let declared = tables(&mesh).has(flag::MAY_OVERLAP);
            let mut points = generate::points_in_box(&plain, 100, 2);
            points.retain(|&point| declared || oracle::holding(&plain, point).len() <= 1);
            assert_searches_agree(mesh, &points);
        }
    }
}

/// Every decoder, with the cache and the indexes or without, answers as a microcontroller does.
fn assert_searches_agree(mesh: Mesh<&[u8]>, points: &[[f64; 2]]) {
    let answers = |mesh: Mesh<&[u8]>, cache: usize| {
        let workspace = vec![0; mesh.workspace_words(0) + cache];
        let mut cursor = tinpack::Cursor::with_cache(mesh, workspace).unwrap();
        Vec::from_iter(points.iter().map(|&[x, y]| cursor.locate(mesh.point(x, y))))
    };
    let expected = answers(narrowed(without_cells(mesh), Vectors::None), 0);
    assert!(answers(mesh, 1 << 10) == expected, "with the cache");
    for &widest in Vectors::available() {
        assert!(answers(narrowed(mesh, widest), 0) == expected, "{widest:?}");
    }
}

/// Tries every prefix and every flipped bit. Returns what `verify` said of the flips once their
/// checksums were repaired.
fn cut_and_flip(name: &str, sound: &[u8]) -> BTreeSet<String> {
    verify(sound).unwrap();
    for outcomes in [every_query(sound), every_query_on_a_device(sound)] {
        let answers = outcomes.answered > 3 && outcomes.corrupt.is_none();
        assert!(outcomes.intact && answers, "{name}: {outcomes:?}");
    }
    for len in 0..sound.len() {
        let cut = &sound[..len];
        assert!(!every_query(cut).opened && verify(cut).is_err(), "{name}, {len} bytes");
    }
    let mut said = BTreeSet::new();
    for bit in 0..8 * sound.len() {
        let mut bytes = sound.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let outcomes = every_query(&bytes);
        assert!(!outcomes.intact && verify(&bytes).is_err(), "{name}, bit {bit}");
        repair_checksums(&mut bytes);
        match verify(&bytes) {
            Err(complaint) => drop(said.insert(complaint)),
            Ok(blob) => {
                assert_eq!(outcomes.corrupt, None, "{name}, bit {bit}");
                assert_whole(&blob);
            }
        }
    }
    said
}

#[test]
fn every_cut_and_every_flip_of_every_layout_is_survived_and_rejected() {
    let check = |name: &'static str| {
        let said = cut_and_flip(name, &specimen(name));
        let wanted = COMPLAINTS.iter().filter(|(of, _)| *of == name).flat_map(|(_, all)| *all);
        for complaint in wanted {
            assert!(said.iter().any(|line| line.contains(complaint)), "{name}: {complaint}");
        }
    };
    let only = std::env::var("TINPACK_SPECIMEN").ok();
    assert!(only.as_deref().is_none_or(|only| SPECIMENS.contains(&only)), "no such specimen");
    std::thread::scope(|scope| {
        for name in SPECIMENS.into_iter().filter(|&it| only.as_ref().is_none_or(|only| only == it))
        {
            let thread = std::thread::Builder::new().name(name.to_owned());
            thread.spawn_scoped(scope, move || check(name)).unwrap();
        }
    });
}

/// Edits a record of a section, and repairs the checksums.
fn edited<T: FromBytes + IntoBytes + Immutable>(
    sound: &[u8],
    (id, record): (Section, usize),
    edit: fn(&mut T),
) -> Vec<u8> {
    let mut bytes = sound.to_vec();
    let place = &mut section(&mut bytes, id)[record * size_of::<T>()..][..size_of::<T>()];
    let mut value = T::read_from_bytes(place).ok().unwrap();
    edit(&mut value);
    place.copy_from_slice(value.as_bytes());
    repair_checksums(&mut bytes);
    bytes
}

#[test]
fn wrong_records_under_right_checksums_are_named() {
    let sound = labelled(builder().piece_size(1), &generate::terrain(700, 9000, 4));
    let header = |edit| edited::<MeshHeader>(&sound, (Section::Mesh, 0), edit);
    let zone = |edit| edited::<ZoneEntry>(&sound, (Section::Directory, 3), edit);
    let column = |edit| edited::<ColumnEntry>(&sound, (Section::Columns, 1), edit);
    let top_box = |edit| edited::<GridBox>(&sound, (Section::Boxes, 1), edit);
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
        (header(|header| header.parameters.limits.queue = 2.into()), "larger than the header"),
        (header(|header| header.extent[0] -= 1), "beyond the bounds"),
        (header(|header| header.grid[1].per_step = 0.into()), "section Mesh: the grid"),
        (zone(|zone| zone.first_face += 1), "zone 3: its ids do not follow"),
        (zone(|zone| zone.bounds.max[1] -= 1), "zone 3: piece"),
        (column(|column| column.name += 1), "column 1: its name"),
        (column(|column| column.scale.power = 7.0.into()), "column 1: it has no sensible step"),
        (top_box(|bounds| bounds.max[0] -= 1), "section Boxes: box 1"),
    ];
    for (bytes, expected) in cases {
        let said = verify(&bytes).unwrap_err();
        assert!(said.contains(expected), "{said:?} lacks {expected:?}");
    }
}

#[test]
fn an_export_believes_no_count_and_no_exponent() {
    let (sound, folder) = (specimen("catalog"), tempfile::tempdir().unwrap());
    let export = |bytes, name| Blob::from_bytes(bytes).unwrap().export(folder.path().join(name));
    let header = |edit| edited::<MeshHeader>(&sound, (Section::Mesh, 0), edit);
    let shifted = edited::<ZoneEntry>(&sound, (Section::Directory, 1), |it| it.first_vertex += 99);
    for bytes in [header(|it| it.vertices += 99), header(|it| it.faces -= 1), shifted] {
        for name in ["out.geojson", "out.off"] {
            let said = export(bytes.clone(), name).unwrap_err().to_string();
            assert!(said.contains("the blob is damaged"), "{said}");
        }
    }
    assert_eq!(names_in(folder.path()), [""; 0]);
    export(header(|it| it.grid[0].exponent = i32::MAX.into()), "out.off").unwrap();
}

#[test]
fn bytes_after_the_blob_open_but_do_not_verify() {
    let blob = Blob::from_bytes([specimen("split tree"), vec![0; 3]].concat()).unwrap();
    assert!(blob.verify().unwrap_err().to_string().contains("longer by 3"));
}
