//! The race on meshes that fit in memory: bytes, building, and heights singly and in a batch.

mod commands;
mod contender;
mod hostile;
mod peers;
mod uniform_grid;

use std::time::Instant;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Profile};
use tinpack_core::raw::Vectors;
use tinpack_testkit::{Plain, corpus, generate};

use self::contender::{Contender, Packed};
use self::peers::{GeoIndex, RstarApart, RstarShared, Separate, Shared, SpadeHierarchy, SpadeWalk};
use self::uniform_grid::UniformGrid;
use crate::heap;
use crate::race::seconds;

const PROFILES: [(&str, Profile); 3] =
    [("`fast`", Profile::Fast), ("`balanced`", Profile::Balanced), ("`small`", Profile::Small)];
const ROUNDS: usize = 7;
/// A slow contender sits out the remaining rounds of a race once it has had this many seconds.
const ENOUGH_SECONDS: f64 = 1.0;
const SINGLE: usize = 100_000;
const BATCH: usize = 1_000_000;
/// The cache that holds a whole mesh, in bytes a triangle. It gets less if it would otherwise take,
/// with the blob, over a quarter of rstar's bytes.
const CACHE: usize = 17;

/// The meshes of the corpus, each with whether it is a Delaunay mesh.
const FILES: [(&str, &str, bool); 4] = [
    ("LiDAR", "terrain/pdal_extra_bytes.laz", true),
    ("Chesapeake", "meshes/chesapeake_hgrid.ll", false),
    ("Headland", "meshes/headland_v41_ascii.msh", false),
    ("Bohai", "meshes/bohai_yellow_sea.2dm", false),
];

fn pack(mesh: &Plain, profile: Profile) -> Blob {
    let builder = Builder::new().profile(profile).threads(1);
    Blob::from_bytes(builder.build_to_vec([mesh.source()]).unwrap().0).unwrap()
}

/// Which races a contender runs in.
#[derive(Clone, Copy, PartialEq)]
enum Races {
    Both,
    Singly,
    Batch,
}

/// A contender, and its row of the table.
struct Row<'a> {
    name: String,
    contender: Box<dyn Contender + 'a>,
    races: Races,
    bytes: usize,
    /// The seconds that it took to build.
    built: Option<f64>,
    /// For each race so far, its least seconds if it ran.
    times: Vec<Option<f64>>,
    /// Its answers that were not tinpack's.
    differing: usize,
}

impl<'a> Row<'a> {
    fn new(name: &str, races: Races, contender: impl Contender + 'a) -> Self {
        let (name, contender) = (name.to_owned(), Box::new(contender));
        Self { name, contender, races, bytes: 0, built: None, times: Vec::new(), differing: 0 }
    }

    fn peer<C: Contender + 'a>(name: &str, races: Races, make: impl FnOnce() -> C) -> Self {
        let before = heap::in_use();
        let (built, contender) = seconds(make);
        let bytes = heap::in_use().saturating_sub(before);
        Self { bytes, built: Some(built), ..Self::new(name, races, contender) }
    }

    fn ours(name: &str, races: Races, packed: Packed<'a>) -> Self {
        Self { bytes: packed.bytes, ..Self::new(name, races, packed) }
    }

    fn is_peer(&self) -> bool {
        !self.name.starts_with('`')
    }
}

fn rows<'a>(mesh: &Plain, delaunay: bool, blobs: &'a [(f64, Blob); 3]) -> Vec<Row<'a>> {
    use Races::*;
    let mut rows = vec![
        Row::peer("rstar, heights in its leaves", Both, || peers::rstar(mesh)),
        Row::peer("rstar, heights apart", Both, || RstarApart::new(mesh)),
        Row::peer("rstar, shared vertices", Both, || RstarShared::new(mesh)),
        Row::peer("geo-index", Both, || GeoIndex::<Separate>::new(mesh)),
        Row::peer("geo-index, shared vertices", Both, || GeoIndex::<Shared>::new(mesh)),
        Row::peer("spade, hierarchy", Singly, || SpadeHierarchy::new(mesh, delaunay)),
        Row::peer("spade, walk", Batch, || SpadeWalk::new(mesh, delaunay)),
        Row::peer("uniform grid", Both, || UniformGrid::<Separate>::new(mesh)),
        Row::peer("uniform grid, shared vertices", Both, || UniformGrid::<Shared>::new(mesh)),
    ];
    rows.iter_mut().for_each(|row| row.contender.match_surface(mesh));
    let (widest, balanced) = (Vectors::widest(), &blobs[1].1);
    for ((name, _), (built, blob)) in PROFILES.iter().zip(blobs) {
        rows.push(Row {
            built: Some(*built),
            ..Row::ours(name, Both, Packed::new(blob, widest, 0))
        });
    }
    let room = rstar_bytes(&rows) / 4 - Packed::new(balanced, widest, 0).bytes;
    let cache = room.min(CACHE * mesh.triangles.len());
    rows.push(Row::ours("`balanced`, cached", Singly, Packed::new(balanced, widest, cache)));
    for &narrower in &Vectors::available()[1..] {
        let name = format!("`balanced`, {}", decoder(narrower));
        rows.push(Row::ours(&name, Both, Packed::new(balanced, narrower, 0)));
    }
    rows
}

/// The bytes of rstar's smallest set-up.
fn rstar_bytes(rows: &[Row<'_>]) -> usize {
    rows.iter().filter(|row| row.name.starts_with("rstar")).map(|row| row.bytes).min().unwrap()
}

fn decoder(vectors: Vectors) -> &'static str {
    match vectors {
        Vectors::None => "portable",
        Vectors::Neon => "NEON",
        Vectors::Avx2 => "AVX2",
        Vectors::Avx512 => "AVX-512",
    }
}

/// Has the contenders of a race take turns at `run`, and compares their answers with `expected`.
fn race(
    rows: &mut [Row<'_>],
    races: Races,
    expected: &[f64],
    run: impl Fn(&mut dyn Contender) -> Vec<f64>,
) {
    let size = expected.iter().fold(0.0, |most: f64, height| most.max(height.abs()));
    let agree = |a: f64, b: f64| (a - b).abs() <= 1e-7 * size || a.is_nan() && b.is_nan();
    let mut spent = vec![0.0; rows.len()];
    rows.iter_mut().for_each(|row| row.times.push(None));
    for round in 0..ROUNDS {
        for (row, spent) in rows.iter_mut().zip(&mut spent) {
            if [races, Races::Both].contains(&row.races) && (round < 2 || *spent < ENOUGH_SECONDS) {
                let (time, heights) = seconds(|| run(&mut *row.contender));
                let least = row.times.last_mut().unwrap();
                (*least, *spent) =
                    (Some(least.map_or(time, |least| least.min(time))), *spent + time);
                let differing =
                    heights.iter().zip(expected).filter(|&(&a, &b)| !agree(a, b)).count();
                // A floating-point test may lose a point on an edge.
                assert!(differing <= if row.is_peer() { 10 } else { 0 }, "{} disagrees", row.name);
                row.differing += if round == 0 { differing } else { 0 };
            }
        }
    }
}

fn print_sizes(blobs: &[(f64, Blob)], faces: usize) {
    println!(
        "\n| Bits a triangle | Connectivity | Coordinates | Index | File, less heights |\n|---|---|---|---|---|"
    );
    for ((name, _), (_, blob)) in PROFILES.iter().zip(blobs) {
        let sizes = blob.summary().unwrap().sizes;
        let bits =
            [sizes.connectivity, sizes.coordinates, sizes.index, 8 * sizes.bytes - sizes.columns];
        let each = bits.map(|bits| format!("{:.2}", bits as f64 / faces as f64));
        println!("| {name} | {} |", each.join(" | "));
    }
}

/// The least time in race `nth` of the rows whose names start with `name`.
fn least(rows: &[Row<'_>], name: &str, nth: usize) -> f64 {
    let named = rows.iter().filter(|row| row.is_peer() && row.name.starts_with(name));
    named.filter_map(|row| row.times[nth]).fold(f64::INFINITY, f64::min)
}

/// Races everything on `mesh`. Returns the rows of the summary.
fn compare(title: &str, mesh: &Plain, delaunay: bool) -> Vec<String> {
    let (faces, bounds) = (mesh.triangles.len(), mesh.bounds());
    let blobs = PROFILES.map(|(_, profile)| seconds(|| pack(mesh, profile)));
    println!("\n{title}: {faces} triangles");
    print_sizes(&blobs, faces);
    let mut rows = rows(mesh, delaunay, &blobs);
    let mut sets = vec![("in the box", generate::points_in_box(mesh, BATCH, 3))];
    if !delaunay {
        sets.insert(0, ("in triangles", generate::points_in_triangles(mesh, BATCH, 2)));
    }
    let (mut heading, mut summary) = (format!("| {title} | Bytes | Build |"), Vec::new());
    for (set, (kind, points)) in sets.iter().enumerate() {
        let expected = Packed::new(&blobs[1].1, Vectors::widest(), 0).singly(points);
        race(&mut rows, Races::Singly, &expected[..SINGLE], |it| it.singly(&points[..SINGLE]));
        race(&mut rows, Races::Batch, &expected, |it| it.batch(points, bounds));
        heading += &format!(" Singly, {kind} | Batch, {kind} |");
        let ours = |name: &str| rows.iter().find(|row| row.name == name).unwrap();
        let (plain, cached) = (ours("`balanced`"), ours("`balanced`, cached"));
        let speed =
            |row: &Row<'_>, peer, nth: usize| least(&rows, peer, nth) / row.times[nth].unwrap();
        let hits = expected.iter().filter(|height| !height.is_nan()).count();
        summary.push(format!(
            "| {title}, {kind} | {:.0}% | {:.1} | {:.1} | {:.1} | {:.1} | {:.2} |",
            100.0 * hits as f64 / BATCH as f64,
            speed(plain, "rstar", 2 * set + 1),
            speed(plain, "uniform grid", 2 * set + 1),
            speed(plain, "rstar", 2 * set),
            speed(cached, "rstar", 2 * set),
            cached.bytes as f64 / rstar_bytes(&rows) as f64,
        ));
    }
    println!("\n{heading} Answers that differ |\n{}|", "|---".repeat(4 + 2 * sets.len()));
    for row in &rows {
        let built = row.built.map_or(String::new(), |it| format!("{:.0}", it * 1e9 / faces as f64));
        let cell = |(nth, time): (usize, &Option<f64>)| {
            let each = |time: f64| time * 1e9 / [SINGLE, BATCH][nth % 2] as f64;
            time.map_or(String::new(), |it| {
                format!("{:.0} ({:.2})", each(it), least(&rows, "", nth) / it)
            })
        };
        let cells = Vec::from_iter(row.times.iter().enumerate().map(cell)).join(" | ");
        println!("| {} | {} | {built} | {cells} | {} |", row.name, row.bytes, row.differing);
    }
    summary
}

/// A mesh of the corpus. One that is flat gets hills.
fn read(file: &str) -> Option<Plain> {
    let (bytes, _) = Builder::new().build_to_vec([InputFile::new(corpus(file)?)]).unwrap();
    let mut mesh = Plain::unpack(&Blob::from_bytes(bytes).unwrap());
    if mesh.heights.iter().all(|height| *height == mesh.heights[0]) {
        let [min, max] = mesh.bounds();
        let wave = |at: &[f64; 2], axis: usize| {
            (7.0 * (at[axis] - min[axis]) / (max[axis] - min[axis])).sin()
        };
        mesh.heights =
            mesh.points.iter().map(|at| (5e3 * wave(at, 0) * wave(at, 1)).round() / 1e2).collect();
    }
    Some(mesh)
}

/// Runs the meshes that are named, or with no argument all. `--against COMMAND` races another
/// `tinpack`.
pub fn run(arguments: &[String]) {
    let start = Instant::now();
    let at = arguments.iter().position(|it| it == "--against").unwrap_or(arguments.len());
    let (names, other) = (&arguments[..at], arguments.get(at + 1));
    let wanted =
        |name: &str| arguments.is_empty() || names.iter().any(|it| it.eq_ignore_ascii_case(name));
    let u2m = std::cell::LazyCell::new(|| generate::terrain(1_000_000, 1_000_000, 1));
    let mut summary = if wanted("u2m") { compare("U2M", &u2m, true) } else { Vec::new() };
    for (name, file, delaunay) in FILES.into_iter().filter(|(name, ..)| wanted(name)) {
        summary.extend(read(file).into_iter().flat_map(|mesh| compare(name, &mesh, delaunay)));
    }
    if wanted("hostile") {
        hostile::run();
    }
    if !summary.is_empty() {
        println!(
            "\n| Speed of `balanced`, {} | Hits | Batch, against rstar | Batch, against the grid | \
             Singly, against rstar | Singly and cached | Bytes with the cache, against rstar's least |",
            decoder(Vectors::widest())
        );
        println!("{}|\n{}", "|---".repeat(7), summary.join("\n"));
    }
    if let Some(other) = other {
        commands::run(&u2m, other.as_ref());
    }
    println!("\nThat took {:.0} s.", start.elapsed().as_secs_f64());
}
