//! Each table navigates as a corner table does, in as many references as it promises.

use std::collections::{BTreeMap, BTreeSet};

use tinpack::read::InputFile;
use tinpack::{Layout, Source, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_core::schnyder::{Edge, Table};
use tinpack_testkit::navigation::Built;
use tinpack_testkit::{Plain, corpus, generate};

use crate::support::{LAYOUTS, builder, count, surface};

/// The paper's operators agree with the half-edges, which the suite has checked.
fn assert_operators(table: &mut Table<&[u8]>) {
    let visit = |table: &mut Table<&[u8]>, half| {
        let (edge, ends) = (
            tinpack_core::schnyder::HalfEdge::edge(half),
            [table.origin(half)?, table.destination(half)?],
        );
        let (next, previous) = (Some(table.next(half)?.edge()), Some(table.previous(half)?.edge()));
        let left = [table.left_front(edge)?, table.left_back(edge)?];
        let right = [table.right_back(edge)?, table.right_front(edge)?];
        let (own, other) = match [table.source(edge)?, table.target(edge)?] {
            directed if directed == ends => (left, right),
            directed if directed == [ends[1], ends[0]] => (right, left),
            directed => panic!("{directed:?} for {ends:?}"),
        };
        assert_eq!(own, [next, previous]);
        assert_eq!(other.map(|side| side.is_some()), [table.opposite(half)?.is_some(); 2]);
        let at_origin = table.edge(ends[0])?;
        assert!([table.source(at_origin)?, table.target(at_origin)?].contains(&ends[0]));
        Ok(())
    };
    table.for_each_face(|table, face| table.for_each_side(face, visit)).unwrap();
}

/// The references, counted from the length of the file: all but the values and a small header.
fn references(built: &Built) -> u64 {
    let (sizes, file) = (built.report.sizes, 8 * built.blob.bytes().len() as u64);
    let references = count(&built.blob, "references");
    let header = file - sizes.coordinates - sizes.columns - 32 * references;
    assert!(header < 8 * 360 && sizes.connectivity == 32 * references, "{sizes:?}");
    references
}

/// Checks a layout's size and order, and with `navigate` every query.
fn check<S: Source>(layout: Layout, source: impl Fn() -> S, made: [u64; 2], navigate: bool) -> u64 {
    let built = Built::new(&builder(layout), source());
    if navigate {
        built.assert_conforms(&mut built.blob.schnyder().unwrap(), source());
        assert_operators(&mut built.blob.schnyder().unwrap());
    }
    assert_eq!(built.blob.summary().unwrap().layout, layout);
    assert_eq!(["genus", "boundary_loops"].map(|name| count(&built.blob, name)), made);
    let ([genus, holes], found) = (made, references(&built));
    let rows = built.report.vertices + holes;
    let allowed = match layout {
        Layout::Schnyder6n => 6 * rows + 18 * genus..=6 * rows + 18 * genus,
        Layout::Schnyder5n => 5 * rows + 18 * genus..=5 * rows + 18 * genus,
        Layout::Schnyder4n => 4 * rows..=4 * rows + 34 * genus + 4 * holes,
        _ => 6 * rows..=6 * rows + 48 * genus + 9 * holes,
    };
    assert!(allowed.contains(&found), "{layout}: {found} for {allowed:?}, {made:?}");
    if matches!(layout, Layout::Schnyder6n | Layout::Schnyder5n) {
        assert!(built.source_vertices.is_sorted());
    }
    found
}

fn check_all(mesh: &Plain, made: [u64; 2]) {
    LAYOUTS.into_iter().for_each(|layout| _ = check(layout, || mesh.source(), made, true));
}

#[test]
fn random_spheres_take_exactly_six_five_four_and_six_references_a_vertex() {
    for (seed, vertices) in (0..).zip((3..40).chain([300, 1500])) {
        check_all(&surface(vertices, 0, 0, seed).0, [0, 0]);
    }
}

#[test]
fn random_surfaces_with_handles_and_holes_conform() {
    let mut total = [0; 2];
    for seed in 0..90 {
        let (handles, holes) = ([0, 1, 2, 5, 1000][seed % 5], [0, 1, 6][seed % 3]);
        let (mesh, made) = surface(3 + seed as u32, handles, holes, seed as u64);
        check_all(&mesh, made);
        total = [total[0] + made[0], total[1] + made[1]];
    }
    assert!(total[0] > 1000 && total[1] > 150, "{total:?}");
}

#[test]
fn regular_meshes_fans_and_islands_conform() {
    check_all(&generate::torus(17, 9, false), [1, 0]);
    check_all(&generate::fan(200), [0, 1]);
    check_all(&generate::slivers(60), [0, 1]);
    check_all(&generate::terrain(400, 10_000, 1), [0, 1]);
    // Two islands, with a hole in each.
    check_all(&generate::grid(11, 6, |x, y| x != 5 && !(y == 2 && x % 6 == 2)), [0, 4]);
}

#[test]
fn the_corpus_takes_the_promised_references() {
    let files = [
        ("spot_triangulated.obj", 2930, [0, 0]),
        ("cheese.off", 8629, [133, 0]),
        ("refined_elephant.off", 44460, [3, 0]),
        ("elephant-with-holes.off", 2798, [3, 106]),
    ];
    for (file, vertices, made) in files {
        let Some(path) = corpus(&format!("surfaces/{file}")) else { return };
        for layout in [Layout::Schnyder5n, Layout::Schnyder4n] {
            let found = check(layout, || InputFile::new(&path), made, vertices < 10_000);
            assert!(found <= 5 * (vertices + made[1] + 4 * made[0]), "{file}: {found}");
        }
    }
}

/// Each face, with the faces that lie on the left of an edge that has it on its right.
fn leftward(table: &mut Table<&[u8]>) -> BTreeMap<BTreeSet<VertexId>, Vec<BTreeSet<VertexId>>> {
    let mut dual = BTreeMap::<_, Vec<_>>::new();
    for edge in edges(table) {
        let corners = |side: Option<Edge>| {
            let ends = |edge| [table.source(edge).unwrap(), table.target(edge).unwrap()];
            [edge, side.unwrap()].into_iter().flat_map(ends).collect::<BTreeSet<_>>()
        };
        let left = corners(table.left_front(edge).unwrap());
        dual.entry(left.clone()).or_default();
        dual.entry(corners(table.right_front(edge).unwrap())).or_default().push(left);
    }
    dual
}

fn edges(table: &mut Table<&[u8]>) -> BTreeSet<Edge> {
    let mut edges = BTreeSet::new();
    let visit = |table: &mut Table<&[u8]>, face| {
        table.for_each_side(face, |_, side| {
            edges.insert(side.edge());
            Ok(())
        })
    };
    table.for_each_face(visit).unwrap();
    edges
}

#[test]
fn the_edges_of_a_sphere_form_the_minimal_schnyder_wood() {
    for seed in 0..40 {
        let mesh = surface(5 + 3 * seed as u32, 0, 0, seed).0;
        let built = Built::new(&builder(Layout::Schnyder5n), mesh.source());
        let mut table = built.blob.schnyder().unwrap();
        let mut leaving = BTreeMap::<_, u32>::new();
        for edge in edges(&mut table) {
            *leaving.entry(table.source(edge).unwrap()).or_default() += 1;
        }
        // Three edges leave each inner vertex, which determines the colours.
        leaving.retain(|_, edges| *edges != 3);
        let root: BTreeSet<_> = leaving.into_keys().collect();
        assert_eq!(root, mesh.triangles[0].map(|vertex| VertexId(vertex.into())).into());
        // No walk that crosses edges from right to left gets into a clockwise cycle.
        let mut unreached = leftward(&mut table);
        let beside_root = unreached.iter().filter(|(_, left)| left.contains(&root));
        let mut stack: Vec<_> = beside_root.map(|(face, _)| face.clone()).collect();
        while let Some(face) = stack.pop() {
            stack.extend(unreached.remove(&face).unwrap_or_default());
        }
        assert_eq!(unreached.len(), 0, "seed {seed}");
    }
}
