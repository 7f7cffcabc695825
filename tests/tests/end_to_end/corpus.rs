//! Real files: each builds, verifies, navigates, exports its own faces, and has the dirt that the
//! corpus's `SOURCES.tsv` lists for it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use tinpack::read::InputFile;
use tinpack::{Dirt, Kind, Profile};
use tinpack_testkit::oracle::CornerTable;
use tinpack_testkit::{Packed, Plain, Streamed, corpus, generate, oracle};

use crate::support::builder;

const EXTENSIONS: [&str; 7] = [".ply", ".obj", ".off", ".stl", ".14", ".gr3", ".ll"];

/// The number that stands before `words` in a file's notes.
fn noted(notes: &str, words: &str) -> Option<u64> {
    notes[..notes.find(words)?].split_whitespace().next_back()?.parse().ok()
}

/// Checks each listed file that `pick` takes.
fn check_files(pick: fn(&str) -> bool) {
    let Some(list) = corpus("SOURCES.tsv") else { return };
    let (list, mut checked) = (std::fs::read_to_string(list).unwrap(), 0);
    for fields in list.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        let (file, counts, notes) = (fields[0], fields[4], fields[5]);
        if pick(file) && EXTENSIONS.iter().any(|extension| file.ends_with(extension)) {
            println!("{file}");
            check_file(file, &corpus(file).unwrap(), counts, notes);
            checked += 1;
        }
    }
    assert!(checked > 0);
}

fn check_file(file: &str, path: &Path, counts: &str, notes: &str) {
    let source = Streamed::new(InputFile::new(path));
    let packed = Packed::build(&builder(), [InputFile::new(path)]);
    packed.blob.verify().unwrap();
    packed.assert_navigates(256);
    let triangles = noted(counts, "triangles when split").or(noted(counts, "faces"));
    assert_eq!(Some(packed.report.faces), triangles);
    // This one is a format test of three triangles, none of which lies over another.
    let in_space = file.starts_with("surfaces/") && !file.contains("all_features");
    assert_eq!(packed.report.kind, if in_space { Kind::Surface } else { Kind::HeightField });
    assert_exports_its_source(&packed, &source);
    assert_findings(&packed, &source, notes);
    if !in_space {
        let points = generate::points_in_box(&packed.unpacked, 60, 1);
        assert!(packed.assert_locates(&points) > 0);
    }
}

/// The exported vertices are the source's within the reported rounding, and the exported triangles
/// tile the source's faces.
fn assert_exports_its_source(packed: &Packed, source: &Streamed) {
    let folder = tempfile::tempdir().unwrap();
    packed.blob.export(folder.path().join("out.ply")).unwrap();
    let exported = Streamed::new(InputFile::new(folder.path().join("out.ply")));
    assert_eq!(exported.schema.crs, source.schema.crs);
    assert_eq!(exported.schema.vertex_columns, source.schema.vertex_columns);
    let by_id: HashMap<u64, _> = source.vertices.iter().map(|vertex| (vertex.0, vertex)).collect();
    assert_eq!(exported.vertices.len(), packed.source_vertices.len());
    for ((_, [x, y], values), id) in exported.vertices.iter().zip(&packed.source_vertices) {
        let (_, [was_x, was_y], were) = by_id[id];
        assert!((x - was_x).hypot(y - was_y) <= packed.report.grid.largest_displacement * 1.001);
        for ((is, was), (name, grid)) in values.iter().zip(were).zip(&packed.report.columns) {
            assert!((is - was).abs() <= grid.largest_displacement * 1.001, "{name} at {id}");
        }
    }
    // Where the format welds, a vertex is known by its place.
    let identity = |id: u64| match by_id[&id] {
        (_, [x, y], values) if source.schema.weld => {
            [x, y, &values[0]].map(|at| (at + 0.0).to_bits())
        }
        _ => [id, 0, 0],
    };
    let mut parts = HashMap::<u64, Vec<_>>::new();
    for ((_, corners, values), &id) in exported.faces.iter().zip(&packed.source_faces) {
        let corners = corners.iter().map(|&at| identity(packed.source_vertices[at as usize]));
        parts.entry(id).or_default().push((corners.collect::<Vec<_>>(), values));
    }
    assert_eq!(parts.len(), source.faces.len());
    for (id, corners, values) in &source.faces {
        assert!(parts[id].iter().all(|(_, kept)| *kept == values), "face {id}");
        assert_eq!(parts[id].len(), corners.len() - 2, "face {id}");
        let outline: Vec<_> = corners.iter().map(|&corner| identity(corner)).collect();
        let triangles = parts[id].iter().map(|(corners, _)| &corners[..]);
        assert_eq!(rim(triangles), rim([&outline[..]].into_iter()), "face {id}");
    }
    if source.schema.planar {
        assert_covers_each_face_once(packed, source);
    }
}

/// The edges that an odd number of `polygons` have.
fn rim<'a>(polygons: impl Iterator<Item = &'a [[u64; 3]]>) -> BTreeSet<[[u64; 3]; 2]> {
    let mut rim = BTreeSet::new();
    for corners in polygons {
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let edge = [from.min(to), from.max(to)];
            if !rim.remove(&edge) {
                rim.insert(edge);
            }
        }
    }
    rim
}

/// No triangle of a split face sticks out of it, as their areas sum to its own.
fn assert_covers_each_face_once(packed: &Packed, source: &Streamed) {
    let at: HashMap<u64, [f64; 2]> =
        source.vertices.iter().map(|found| (found.0, found.1)).collect();
    let mut covered = HashMap::<u64, f64>::new();
    for (face, &id) in packed.source_faces.iter().enumerate() {
        *covered.entry(id).or_default() += oracle::turn(packed.unpacked.corners(face)).abs();
    }
    for (id, corners, _) in &source.faces {
        let fan = corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]);
        let area = fan.map(|ids| oracle::turn(ids.map(|id| at[&id]))).sum::<f64>().abs();
        assert!((covered[id] - area).abs() <= 1e-9 * area, "face {id}");
    }
}

/// The mesh with all vertices at one place made one.
fn welded(mesh: &Plain) -> Plain {
    let mut first = HashMap::new();
    let mut weld = |vertex: u32| {
        let ([x, y], z) = (mesh.points[vertex as usize], mesh.heights[vertex as usize]);
        *first.entry([x, y, z].map(f64::to_bits)).or_insert(vertex)
    };
    let triangles = mesh.triangles.iter().map(|triangle| triangle.map(&mut weld)).collect();
    Plain { triangles, ..mesh.clone() }
}

fn assert_findings(packed: &Packed, source: &Streamed, notes: &str) {
    let note = |words: &str| noted(notes, words).unwrap_or(0);
    let duplicates = packed.count(Dirt::DuplicateVertex) + packed.report.welded;
    assert_eq!(duplicates, note("duplicate points") + note("duplicate xy points"));
    assert_eq!(packed.count(Dirt::UnusedVertex), note("unused vertices"));
    // The notes count whole faces, but a quad with three corners in line has one flat triangle.
    if source.faces.len() as u64 == packed.report.faces {
        assert_eq!(packed.count(Dirt::ZeroArea), note("zero-area"));
    }
    // A clockwise face among counter-clockwise neighbours that it agrees with is a fold.
    assert_eq!(packed.count(Dirt::Folded), note("clockwise faces"));

    // The notes describe the welded mesh, while tinpack welds only STL.
    let rebuilt;
    let packed = if notes.contains("after exact welding") && !source.schema.weld {
        rebuilt = Packed::checked(&builder(), &welded(&packed.unpacked));
        &rebuilt
    } else {
        packed
    };
    assert_topology(packed, notes);
}

/// How many groups `members` form, if each of `pairs` is in one.
fn groups<T: Copy + Ord>(members: impl Iterator<Item = T>, pairs: &[[T; 2]]) -> u64 {
    let mut next: BTreeMap<T, Vec<T>> = members.map(|member| (member, Vec::new())).collect();
    for &[a, b] in pairs {
        next.entry(a).or_default().push(b);
        next.entry(b).or_default().push(a);
    }
    let mut count = 0;
    while let Some((_, mut reached)) = next.pop_first() {
        while let Some(member) = reached.pop() {
            reached.extend(next.remove(&member).unwrap_or_default());
        }
        count += 1;
    }
    count
}

/// Islands, pinches and holes, where the notes and tinpack draw their lines differently.
fn assert_topology(packed: &Packed, notes: &str) {
    let note = |words: &str| noted(notes, words).unwrap_or(0);
    let (mesh, table) = (&packed.unpacked, CornerTable::new(&packed.unpacked));
    let is_proper = |face: &usize| BTreeSet::from(mesh.triangles[*face]).len() == 3;
    let proper: Vec<usize> = (0..mesh.triangles.len()).filter(is_proper).collect();
    let join = |face: usize, corner: usize| Some([face, table.across[face][corner % 3]?]);

    // The notes join components at vertices, and tinpack only along edges.
    let edges = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c]]).collect::<Vec<_>>();
    assert_eq!(groups(0..mesh.points.len() as u32, &edges), note("component(s)"));
    let across = proper.iter().flat_map(|&face| [0, 1, 2].map(|at| join(face, at))).flatten();
    let parts = groups(proper.iter().copied(), &across.collect::<Vec<_>>());
    assert_eq!(packed.count(Dirt::Island) + 1, parts);

    // The notes count a pinch only where two open fans meet, and tinpack wherever fans do.
    let (mut pinched, mut pinched_rims) = (0, 0);
    for corners in &table.corners {
        let corners: Vec<_> = corners.iter().filter(|(face, _)| is_proper(face)).collect();
        let spokes =
            corners.iter().flat_map(|&&(face, at)| [join(face, at + 1), join(face, at + 2)]);
        let spokes: Vec<_> = spokes.flatten().collect();
        pinched += u64::from(groups(corners.iter().map(|corner| corner.0), &spokes) > 1);
        pinched_rims += u64::from(2 * corners.len() - spokes.len() > 2);
    }
    assert_eq!((packed.count(Dirt::PinchedVertex), pinched_rims), (pinched, note("pinched")));

    // To tinpack a triangle that names a vertex twice has no edges, so it crowds none.
    let crowded = if proper.len() == mesh.triangles.len() { note("non-manifold edges") } else { 0 };
    assert_eq!(packed.count(Dirt::NonManifoldEdge), crowded);

    // To tinpack the outline of a plane mesh is no hole, and holes that touch at a vertex are one.
    if let Some(loops) = noted(notes, "loop(s)").or(notes.contains("closed").then_some(0)) {
        let outlines = u64::from(packed.report.kind == Kind::HeightField);
        assert_eq!(packed.count(Dirt::Hole) + outlines + pinched_rims, loops);
    }
}

#[test]
fn coastal_meshes() {
    check_files(|file| file.starts_with("meshes/"));
}

#[test]
fn terrains() {
    check_files(|file| file.starts_with("terrain/"));
}

#[test]
fn a_lidar_survey_packs_within_its_figures() {
    let Some(path) = corpus("terrain/pdal_extra_bytes.laz") else { return };
    for (profile, limit) in [(Profile::Balanced, 14.5), (Profile::Small, 9.5)] {
        let bare = builder().profile(profile).columns([""; 0]);
        let (bytes, report) = bare.build_to_vec([InputFile::new(&path)]).unwrap();
        assert_eq!((report.vertices, report.grid.largest_displacement), (697_712, 0.0));
        let bits = 8.0 * bytes.len() as f64 / report.faces as f64;
        assert!(bits <= limit, "{profile:?}: {bits} bits a triangle");
    }
}

#[test]
fn surfaces_in_obj_and_off() {
    check_files(|file| file.starts_with("surfaces/") && file.contains(".o"));
}

#[test]
fn surfaces_in_ply() {
    check_files(|file| file.starts_with("surfaces/") && file.ends_with(".ply"));
}

#[test]
fn surfaces_in_stl() {
    check_files(|file| file.starts_with("surfaces/") && file.ends_with(".stl"));
}
