//! The race on meshes that fit in memory: bytes, building, and locating singly and in a batch.

use std::cell::RefCell;
use std::time::Instant;

use geo_index::rtree::sort::{HilbertSort, STRSort};
use spade::{DelaunayTriangulation, Point2, Triangulation};
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Profile, locate_batch};
use tinpack_testkit::{Plain, corpus, generate};

use crate::heap;
use crate::peers::{self, GeoIndex, Locator, SpadeHierarchy, SpadeWalk};
use crate::race::{Entry, race};
use crate::uniform_grid::UniformGrid;

const PROFILES: [(&str, Profile); 3] =
    [("`fast`", Profile::Fast), ("`balanced`", Profile::Balanced), ("`small`", Profile::Small)];
const ROUNDS: usize = 7;
const BUILD_ROUNDS: usize = 3;
const SINGLE: usize = 100_000;
const BATCH: usize = 1_000_000;
/// The contenders start with this many peers. The reference and the profiles follow.
const PEERS: usize = 6;
/// The peer that is of no use for scattered points.
const SORTED_ONLY: &str = "spade, walk";

/// The meshes of the corpus, each with whether it is a Delaunay mesh.
const FILES: [(&str, &str, bool); 4] = [
    ("lidar", "terrain/pdal_extra_bytes.laz", true),
    ("chesapeake", "meshes/chesapeake_hgrid.ll", false),
    ("headland", "meshes/headland_v41_ascii.msh", false),
    ("bohai", "meshes/bohai_yellow_sea.2dm", false),
];

type Make<'a> = Box<dyn Fn() -> Box<dyn Locator> + 'a>;

fn pack(mesh: &Plain, profile: Profile) -> Blob {
    let builder = Builder::new().profile(profile).threads(1);
    Blob::from_bytes(builder.build_to_vec([mesh.source()]).unwrap().0).unwrap()
}

fn contenders(mesh: &Plain, delaunay: bool) -> Vec<(&'static str, Make<'_>)> {
    fn boxed<'a, L: Locator + 'static>(make: impl Fn() -> L + 'a) -> Make<'a> {
        Box::new(move || Box::new(make()))
    }
    let mut all = vec![
        ("rstar", boxed(|| peers::rstar(mesh))),
        ("geo-index, Hilbert 4", boxed(|| GeoIndex::new::<HilbertSort>(mesh, 4))),
        ("geo-index, Hilbert 16", boxed(|| GeoIndex::new::<HilbertSort>(mesh, 16))),
        ("geo-index, STR 16", boxed(|| GeoIndex::new::<STRSort>(mesh, 16))),
        ("spade, hierarchy", boxed(move || SpadeHierarchy::new(mesh, delaunay))),
        ("spade, walk", boxed(move || SpadeWalk::new(mesh, delaunay))),
        ("uniform grid", boxed(|| UniformGrid::new(mesh))),
    ];
    all.extend(PROFILES.map(|(name, profile)| (name, boxed(move || pack(mesh, profile)))));
    all
}

/// The seconds that each contender takes to build, and last those of spade's plain bulk load.
fn build_times(points: &[[f64; 2]], makers: &[(&str, Make<'_>)]) -> Vec<f64> {
    let bulk_load = || {
        let points = points.iter().map(|&point| point.into()).collect();
        DelaunayTriangulation::<Point2<f64>>::bulk_load(points).unwrap()
    };
    /// Freeing what was built is not timed.
    fn seconds<T>(build: impl Fn() -> T) -> f64 {
        let (start, _built) = (Instant::now(), std::hint::black_box(build()));
        start.elapsed().as_secs_f64()
    }
    let mut least = vec![f64::INFINITY; makers.len() + 1];
    for _ in 0..BUILD_ROUNDS {
        let times = makers.iter().map(|(_, make)| seconds(make)).chain([seconds(bulk_load)]);
        least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
    }
    least
}

/// Each time in nanoseconds an item, with its speed against the fastest of the first `peers`.
fn cells(times: &[(String, f64)], peers: usize, items: usize) -> Vec<(String, String)> {
    let best = times[..peers].iter().map(|time| time.1).fold(f64::INFINITY, f64::min);
    let cell =
        |seconds: f64| format!("{:.0} ({:.2})", seconds * 1e9 / items as f64, best / seconds);
    times.iter().map(|(name, seconds)| (name.clone(), cell(*seconds))).collect()
}

/// The rows of the table, which grow a column at a time.
struct Table {
    heading: String,
    rows: Vec<(&'static str, String)>,
}

impl Table {
    fn column(&mut self, heading: &str, cells: impl IntoIterator<Item = (String, String)>) {
        let cells: Vec<_> = cells.into_iter().collect();
        self.heading += &format!(" {heading} |");
        for (name, row) in &mut self.rows {
            let cell = cells.iter().find(|cell| cell.0 == *name).map_or("", |cell| &cell.1);
            *row += &format!(" {cell} |");
        }
    }

    fn print(&self) {
        println!(
            "\n| |{}\n|---{}|",
            self.heading,
            "|---".repeat(self.heading.matches('|').count())
        );
        self.rows.iter().for_each(|(name, row)| println!("| {name} |{row}"));
    }
}

fn print_sizes(blobs: &[Blob], faces: usize) {
    println!(
        "\n| Bits a triangle | Connectivity | Coordinates | Index | Whole file |\n|---|---|---|---|---|"
    );
    for ((name, _), blob) in PROFILES.iter().zip(blobs) {
        let sizes = blob.summary().unwrap().sizes;
        let bits = [sizes.connectivity, sizes.coordinates, sizes.index, 8 * sizes.bytes];
        let each = bits.map(|bits| format!("{:.2}", bits as f64 / faces as f64));
        println!("| {name} | {} |", each.join(" | "));
    }
}

/// Races everything on `mesh`. `points` are its vertices, as spade's bulk load gets them.
fn compare(title: &str, mesh: &Plain, points: &[[f64; 2]], delaunay: bool) {
    let (faces, bounds, makers) = (mesh.triangles.len(), mesh.bounds(), contenders(mesh, delaunay));
    let blobs = PROFILES.map(|(_, profile)| pack(mesh, profile));
    println!("\n{title}: {faces} triangles");
    print_sizes(&blobs, faces);

    let names = || makers.iter().map(|(name, _)| (*name).to_owned());
    let rows = makers.iter().map(|(name, _)| (*name, String::new())).collect();
    let (mut table, mut locators, mut bytes) =
        (Table { heading: String::new(), rows }, vec![], vec![]);
    for (name, make) in &makers {
        let (before, mut locator) = (heap::in_use(), make());
        bytes.push(heap::in_use().saturating_sub(before));
        locator.finish(mesh);
        locators.push((*name, RefCell::new(locator)));
    }
    bytes.truncate(makers.len() - blobs.len());
    bytes.extend(blobs.iter().map(|blob| blob.bytes().len()));
    table.column("Bytes", names().zip(bytes.iter().map(usize::to_string)));
    let built = build_times(points, &makers);
    let each = |seconds: &f64| format!("{:.0}", seconds * 1e9 / faces as f64);
    table.column("Build", names().zip(built.iter().map(each)));

    let mut notes = vec![format!(
        "spade's bulk load takes {} ns a triangle, and `balanced` {:.2} times that.",
        each(&built[makers.len()]),
        built[PEERS + 2] / built[makers.len()]
    )];
    let mut queries = vec![("in the box", generate::points_in_box(mesh, BATCH, 3))];
    if !delaunay {
        queries.insert(0, ("in triangles", generate::points_in_triangles(mesh, BATCH, 2)));
    }
    for (kind, points) in &queries {
        let (mut singly, mut batches) = (Vec::<Entry<'_>>::new(), Vec::<Entry<'_>>::new());
        for (name, locator) in &locators {
            if *name != SORTED_ONLY {
                let run = || locator.borrow_mut().hits(&points[..SINGLE]);
                singly.push(((*name).to_owned(), Box::new(run)));
            }
            let run = || locator.borrow_mut().batch_hits(points, bounds);
            batches.push(((*name).to_owned(), Box::new(run)));
        }
        let weighed =
            || locate_batch(&blobs[1].mesh().unwrap(), points, 1).unwrap().iter().flatten().count();
        batches.push((String::new(), Box::new(weighed)));
        let ((singly, few), (batches, many)) = (race(singly, ROUNDS), race(batches, ROUNDS));
        let batches = cells(&batches, PEERS, BATCH);
        notes.push(format!(
            "Hits {kind}: {few} singly, and {many} in the batch, which with weights takes {}.",
            batches[locators.len()].1
        ));
        table.column(&format!("Singly, {kind}"), cells(&singly, PEERS - 1, SINGLE));
        table.column(&format!("Batch, {kind}"), batches);
    }
    table.print();
    println!("\n{}", notes.join("\n"));
}

/// Runs the meshes that are named, or all.
pub fn run(names: &[String]) {
    let wanted = |name: &str| names.is_empty() || names.iter().any(|given| given == name);
    if wanted("u2m") {
        let points = generate::uniform_points(1_000_000, 1_000_000, 1);
        compare("u2m", &generate::delaunay(&points), &points, true);
    }
    for (name, file, delaunay) in FILES.into_iter().filter(|(name, ..)| wanted(name)) {
        let Some(path) = corpus(file) else { continue };
        let bare = Builder::new().columns([""; 0]).build_to_vec([InputFile::new(path)]);
        let mesh = Plain::unpack(&Blob::from_bytes(bare.unwrap().0).unwrap());
        compare(name, &mesh, &mesh.points, delaunay);
    }
    if wanted("hostile") {
        hostile();
    }
}

/// The meshes on which boxes alone give no bound, beside a uniform one of their size.
fn hostile() {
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
