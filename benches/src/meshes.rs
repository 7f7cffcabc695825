//! Size, locate and build figures on meshes that fit in memory.

use std::cell::RefCell;

use geo_index::rtree::sort::{HilbertSort, STRSort};
use spade::{DelaunayTriangulation, Point2, Triangulation};
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Profile, locate_batch, locate_batch_ids};
use tinpack_testkit::{Plain, corpus, generate};

use crate::peers::{self, GeoIndex, Locator, SpadeHierarchy, SpadeWalk};
use crate::race::{Entry, print, race};

const PROFILES: [(&str, Profile); 3] =
    [("fast", Profile::Fast), ("balanced", Profile::Balanced), ("small", Profile::Small)];
const ROUNDS: usize = 5;
const SINGLE: usize = 100_000;
const BATCH: usize = 1_000_000;

pub fn pack(mesh: &Plain, profile: Profile) -> Blob {
    Blob::from_bytes(
        Builder::new().profile(profile).threads(1).build_to_vec([mesh.source()]).unwrap().0,
    )
    .unwrap()
}

fn sizes(title: &str, blobs: &[Blob]) {
    println!("\n{title}: {} triangles, bits a triangle\n", blobs[0].mesh().unwrap().face_count());
    println!(
        "| | connectivity | coordinates | index | columns | whole file | bytes |\n|---|---|---|---|---|---|---|"
    );
    for ((name, _), blob) in PROFILES.iter().zip(blobs) {
        let (sizes, faces) =
            (blob.mesh().unwrap().sizes().unwrap(), blob.mesh().unwrap().face_count() as f64);
        let bits = [
            sizes.connectivity,
            sizes.coordinates,
            sizes.index,
            sizes.columns,
            8 * blob.bytes().len() as u64,
        ];
        println!(
            "| {name} | {} | {} |",
            bits.map(|bits| format!("{:.3}", bits as f64 / faces)).join(" | "),
            sizes.bytes
        );
    }
}

fn locate(
    title: &str,
    mesh: &Plain,
    blobs: &[Blob],
    delaunay: bool,
    queries: &[(&str, Vec<[f64; 2]>)],
) {
    let mut locators: Vec<(String, RefCell<Box<dyn Locator>>)> = Vec::new();
    let mut add = |name: &str, locator| locators.push((name.to_owned(), RefCell::new(locator)));
    add("geo-index, Hilbert, nodes of 4", Box::new(GeoIndex::new::<HilbertSort>(mesh, 4)));
    add("geo-index, Hilbert, nodes of 16", Box::new(GeoIndex::new::<HilbertSort>(mesh, 16)));
    add("geo-index, STR, nodes of 16", Box::new(GeoIndex::new::<STRSort>(mesh, 16)));
    add("rstar", Box::new(peers::rstar(mesh)));
    add("spade, hierarchy", Box::new(SpadeHierarchy::new(mesh, delaunay)));
    let walk = RefCell::new(SpadeWalk::new(mesh, delaunay));
    for (kind, points) in queries {
        let few = &points[..SINGLE];
        let mut entries: Vec<Entry<'_>> = Vec::new();
        entries.extend(
            locators
                .iter()
                .map(|(name, peer)| (name.clone(), Box::new(|| peer.borrow_mut().hits(few)) as _)),
        );
        for ((name, _), blob) in PROFILES.iter().zip(blobs) {
            entries
                .push((format!("tinpack {name}"), Box::new(|| blob.cursor(0).unwrap().hits(few))));
        }
        print(&format!("{title}, one at a time, {kind}"), &race(entries, ROUNDS), SINGLE);

        let bounds = mesh.bounds();
        let mut entries: Vec<Entry<'_>> = vec![(
            "spade, walk, sorted".to_owned(),
            Box::new(|| walk.borrow_mut().sorted_hits(points, bounds)),
        )];
        for (name, peer) in &locators {
            entries.push((
                format!("{name}, sorted"),
                Box::new(move || peer.borrow_mut().sorted_hits(points, bounds)),
            ));
        }
        for ((name, _), blob) in PROFILES.iter().zip(blobs) {
            let run = || {
                locate_batch_ids(&blob.mesh().unwrap(), points, 1).unwrap().iter().flatten().count()
            };
            entries.push((format!("tinpack {name}"), Box::new(run)));
        }
        let with_weights =
            || locate_batch(&blobs[1].mesh().unwrap(), points, 1).unwrap().iter().flatten().count();
        entries.push(("tinpack balanced, with weights".to_owned(), Box::new(with_weights)));
        print(&format!("{title}, one batch, {kind}"), &race(entries, ROUNDS), BATCH);
    }
}

/// Races building the blob against spade triangulating `points`.
fn build(title: &str, mesh: &Plain, points: &[[f64; 2]]) {
    let bulk_load = || {
        DelaunayTriangulation::<Point2<f64>>::bulk_load(
            points.iter().map(|&point| point.into()).collect(),
        )
        .unwrap()
        .num_vertices()
    };
    let mut entries: Vec<Entry<'_>> = vec![("spade, bulk load".to_owned(), Box::new(bulk_load))];
    for (name, profile) in PROFILES {
        entries.push((
            format!("tinpack {name}"),
            Box::new(move || pack(mesh, profile).mesh().unwrap().vertex_count() as usize),
        ));
    }
    print(&format!("{title}, build on one thread"), &race(entries, 3), mesh.triangles.len());
}

/// The Delaunay mesh of a million uniform points.
pub fn uniform() {
    let points = generate::uniform_points(1_000_000, 1_000_000, 1);
    let mesh = generate::delaunay(&points);
    let blobs = PROFILES.map(|(_, profile)| pack(&mesh, profile));
    sizes("U2M", &blobs);
    locate(
        "U2M",
        &mesh,
        &blobs,
        true,
        &[("uniform in the box", generate::points_in_box(&mesh, BATCH, 2))],
    );
    build("U2M", &mesh, &points);
}

/// A real ocean mesh, with its depths.
pub fn chesapeake() {
    let Some(path) = corpus("meshes/chesapeake_hgrid.ll") else { return };
    let pack =
        |profile| Builder::new().profile(profile).build_to_vec([InputFile::new(&path)]).unwrap().0;
    let blobs = PROFILES.map(|(_, profile)| Blob::from_bytes(pack(profile)).unwrap());
    sizes("Chesapeake", &blobs);
    let mesh = Plain::unpack(&blobs[0]);
    let queries = [
        ("in random triangles", generate::points_in_triangles(&mesh, BATCH, 2)),
        ("uniform in the box", generate::points_in_box(&mesh, BATCH, 3)),
    ];
    locate("Chesapeake", &mesh, &blobs, false, &queries);
    build("Chesapeake", &mesh, &mesh.points);
}

/// The meshes on which boxes alone give no bound, beside a uniform one of their size.
pub fn hostile() {
    let meshes = [
        ("uniform", generate::delaunay(&generate::uniform_points(100_000, 1_000_000, 1))),
        ("fan", generate::fan(200_000)),
        ("slivers", generate::slivers(200_000)),
    ];
    let blobs = meshes.each_ref().map(|(_, mesh)| pack(mesh, Profile::Balanced));
    let entry = |((name, mesh), blob): (&(&str, Plain), _)| -> Entry<'_> {
        let (points, blob): (_, &Blob) = (generate::points_in_triangles(mesh, SINGLE, 2), blob);
        ((*name).to_owned(), Box::new(move || blob.cursor(0).unwrap().hits(&points)))
    };
    let (times, hits) = race(meshes.iter().zip(&blobs).map(entry).collect(), ROUNDS);
    println!(
        "\n200,000 triangles, balanced, one at a time in random triangles: {hits} hits each\n"
    );
    println!(
        "| | ns each | time against uniform | index bits a triangle | worst comparisons | worst pieces |\n|---|---|---|---|---|---|"
    );
    for ((name, seconds), blob) in times.iter().zip(&blobs) {
        let (worst, index) = (
            blob.mesh().unwrap().worst_case().unwrap(),
            blob.mesh().unwrap().sizes().unwrap().index as f64
                / blob.mesh().unwrap().face_count() as f64,
        );
        let (each, ratio) = (seconds * 1e9 / SINGLE as f64, seconds / times[0].1);
        println!(
            "| {name} | {each:.0} | {ratio:.2} | {index:.2} | {} | {} |",
            worst.comparisons, worst.pieces
        );
    }
}
