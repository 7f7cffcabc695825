//! The implicit layout beside the default one: sizes, the smallest inputs, and locating.

#[path = "../../tests/tests/implicit/flips.rs"]
mod flips;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Kind, Layout, Source};
use tinpack_core::Direction;
use tinpack_core::implicit::Workspace;
use tinpack_testkit::{Plain, corpus, generate};

use crate::race::{Entry, race};

const ROUNDS: usize = 5;
const QUERIES: usize = 20_000;

fn pack(layout: Layout, source: impl Source) -> tinpack::Result<Blob> {
    Blob::from_bytes(Builder::new().layout(layout).build_to_vec([source])?.0)
}

fn hits(blob: &Blob, points: &[[f64; 2]]) -> usize {
    let (array, work) = (blob.implicit().unwrap(), &mut Workspace::new());
    let hit = |&&[x, y]: &&[f64; 2]| match (array.kind(), array.point(x, y)) {
        (Kind::Polygons, point) => array.contains(point, work).unwrap(),
        (Kind::Lines, point) => array.shoot(point, Direction::Up, work).unwrap().is_some(),
        (_, point) => array.locate(point, work).unwrap().is_some(),
    };
    points.iter().filter(hit).count()
}

/// Prints a row of the table of sizes, and returns the implicit blob and the default one.
fn sizes<S: Source>(name: &str, source: impl Fn() -> S) -> [Blob; 2] {
    let blobs = [Layout::Implicit, Layout::Pieces].map(|layout| pack(layout, source()).unwrap());
    blobs[0].verify().unwrap();
    let (array, [bytes, default]) =
        (blobs[0].implicit().unwrap(), blobs.each_ref().map(|it| it.bytes().len()));
    let (records, each) = (array.record_count(), array.fields().bytes(array.kind() == Kind::Lines));
    let (extra, ratio) = (bytes as u64 - records * u64::from(each), bytes as f64 / default as f64);
    println!("| {name} | {records} | {each} | {extra} | {bytes} | {default} | {ratio:.2} |");
    blobs
}

/// The nanoseconds a point of the implicit blob and of the default one.
fn times([implicit, default]: &[Blob; 2], points: &[[f64; 2]]) -> [f64; 2] {
    let entries: Vec<Entry<'_>> = vec![
        ("implicit".to_owned(), Box::new(|| hits(implicit, points))),
        ("default".to_owned(), Box::new(|| crate::race::hits(default, points))),
    ];
    let (times, _) = race(entries, ROUNDS);
    [0, 1].map(|at| times[at].1 * 1e9 / points.len() as f64)
}

/// How many of 100 meshes of each size build.
fn smallest() {
    let counts = [16, 20, 24, 28, 32, 40, 64, 100, 160, 260];
    println!(
        "\n| Points | {} |\n|---{}|",
        counts.map(|it| it.to_string()).join(" | "),
        "|---".repeat(counts.len())
    );
    for (name, flips) in [("Delaunay", 0), ("After 20 flips a point", 20)] {
        let builds = |count: usize, seed: u64| {
            let mesh = generate::delaunay(&generate::uniform_points(count, 1_000_000, seed));
            pack(Layout::Implicit, flips::flipped(mesh, flips * count, seed).source()).is_ok()
        };
        let built =
            counts.map(|count| (0..100).filter(|&seed| builds(count, seed)).count().to_string());
        println!("| {name} | {} |", built.join(" | "));
    }
}

pub fn run(arguments: &[String]) {
    if arguments.first().is_some_and(|it| it == "smallest") {
        return smallest();
    }
    println!(
        "| Input | Records | Bytes each | Other bytes | Implicit | Default | Ratio |\n|---|---|---|---|---|---|---|"
    );
    let uniform = |count| generate::delaunay(&generate::uniform_points(count, 1_000_000, 1));
    let (mut timed, mut alone, large) = (Vec::new(), Vec::new(), uniform(1_000_000));
    let flipped = flips::flipped(large.clone(), 1_000_000, 1);
    for (name, mesh) in [("U200k", uniform(100_000)), ("U2M", large), ("U2M, flipped", flipped)] {
        let blobs = sizes(name, || mesh.source());
        timed.push((name, times(&blobs, &generate::points_in_box(&mesh, QUERIES, 2))));
    }
    let files = [
        ("Chesapeake", "meshes/chesapeake_hgrid.ll"),
        ("West Atlantic", "meshes/west_atlantic.fort.14"),
        ("San Francisco Bay", "meshes/sf_bay_delta_coarse.gr3"),
        ("US counties", "polygons/cb_2016_us_county_500k.shp"),
        ("Rivers", "polygons/ne_50m_rivers_lines.geojson"),
    ];
    for (name, path) in files.into_iter().filter_map(|(name, file)| Some((name, corpus(file)?))) {
        let blobs = sizes(name, || InputFile::new(&path));
        let array = blobs[0].implicit().unwrap();
        if array.kind() == Kind::HeightField {
            let points = generate::points_in_triangles(&Plain::unpack(&blobs[1]), QUERIES, 2);
            timed.push((name, times(&blobs, &points)));
            continue;
        }
        let mut rng = fastrand::Rng::with_seed(2);
        let mut near =
            || array.position(tinpack::VertexId(rng.u64(..array.record_count()))).unwrap();
        let points: Vec<_> = (0..QUERIES).map(|_| near().map(|at| at + 0.01)).collect();
        let (times, _) = race(vec![(String::new(), Box::new(|| hits(&blobs[0], &points)))], ROUNDS);
        alone.push((name, times[0].1 * 1e9 / QUERIES as f64));
    }
    println!("\n| Input | Implicit, ns | Default, ns | Ratio |\n|---|---|---|---|");
    for (name, [implicit, default]) in &timed {
        println!("| {name} | {implicit:.0} | {default:.0} | {:.1} |", implicit / default);
    }
    alone.iter().for_each(|(name, time)| println!("| {name} | {time:.0} | | |"));
    println!(
        "\nFrom U200k to U2M, the time grows by a factor of {:.2}.",
        timed[1].1[0] / timed[0].1[0]
    );
    println!("The workspace takes {} bytes.", size_of::<Workspace>());
}
