//! Maps beside their peers: size, memory, and speed at uniform points and near borders.

mod grid;
mod peers;
mod tzf;

use std::time::Instant;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Direction, Map, Profile};
use tinpack_testkit::corpus;
use tinpack_testkit::maps::PlainMap;

use crate::race::{self, Entry};

const ROUNDS: usize = 7;
const POINTS: usize = 200_000;
/// A point near a border is within this many degrees of one along each axis: about 1 km.
const NEAR: f64 = 0.01;

const MAPS: [(&str, &str, f64); 3] = [
    ("ne_50m_admin_0_countries.geojson", "NAME", 1e-3),
    ("cb_2016_us_county_500k.shp", "NAME", 1e-6),
    ("tz_world.json.gz", "TZID", 1e-5),
];
const PROFILES: [(&str, Profile); 3] =
    [("fast", Profile::Fast), ("balanced", Profile::Balanced), ("small", Profile::Small)];

fn features(blob: &Blob, points: &[[f64; 2]]) -> Vec<Option<u64>> {
    let map = blob.map().unwrap();
    points.iter().map(|&[x, y]| map.locate(map.point(x, y)).unwrap().map(|id| id.0)).collect()
}

/// The points of the races. Within `margin` of a border the answers may differ, so those are left out.
fn point_sets(
    plain: &PlainMap,
    map: &Map<&[u8]>,
    margin: f64,
) -> [(&'static str, Vec<[f64; 2]>); 2] {
    let mut sets = [
        ("uniform", plain.uniform_points(POINTS, 1)),
        ("near borders", plain.points_near_borders(POINTS, NEAR, 2)),
    ];
    for (_, points) in &mut sets {
        points.retain(|&[x, y]| map.nearest_border(map.point(x, y), margin).unwrap().is_none());
    }
    sets
}

fn polygons(file: &str, label: &str, step: f64) {
    let Some(path) = corpus(&format!("polygons/{file}")) else { return };
    let plain = PlainMap::read(InputFile::new(path));
    println!("\n{file} at {step:e}\n\n| | bytes | seconds to build |\n|---|---|---|");
    let mut moved = 0.0;
    let blobs = PROFILES.map(|(name, profile)| {
        let start = Instant::now();
        let (blob, report) =
            plain.pack(&Builder::new().profile(profile).precision(step).label(label));
        println!(
            "| tinpack {name} | {} | {:.2} |",
            report.sizes.bytes,
            start.elapsed().as_secs_f64()
        );
        moved = report.grid.largest_displacement;
        blob
    });
    let peers = peers::all(&plain);
    for peer in &peers {
        println!("| {} | {} | {:.2} |", peer.name, peer.bytes, peer.seconds);
    }
    let map = blobs[1].map().unwrap();
    let hits = |found: Vec<Option<u64>>| found.iter().flatten().count();
    for (title, points) in point_sets(&plain, &map, moved + step / 1e3) {
        for peer in &peers {
            // Where features overlap, a peer may stop at any of them.
            for (theirs, &[x, y]) in (peer.locate)(&points).into_iter().zip(&points) {
                let ours = Vec::from_iter(map.locate_all(map.point(x, y)).map(|id| id.unwrap().0));
                let agree = theirs.map_or(ours.is_empty(), |id| ours.contains(&id));
                assert!(agree, "{} disagrees at {x}, {y}", peer.name);
            }
        }
        let (points, mut entries) = (&points[..], Vec::<Entry<'_>>::new());
        for ((name, _), blob) in PROFILES.iter().zip(&blobs) {
            entries
                .push((format!("tinpack {name}"), Box::new(move || hits(features(blob, points)))));
        }
        for peer in &peers {
            entries.push((peer.name.clone(), Box::new(move || hits((peer.locate)(points)))));
        }
        race::print(&format!("{file}, {title}"), &race::race(entries, ROUNDS), points.len());
    }
}

fn rivers() {
    let Some(path) = corpus("polygons/ne_50m_rivers_lines.geojson") else { return };
    let plain = PlainMap::read(InputFile::new(path));
    let (blob, report) = plain.pack(&Builder::new().precision(1e-5));
    let (map, points) = (blob.map().unwrap(), plain.uniform_points(POINTS, 1));
    let shoot = |&&[x, y]: &&[f64; 2]| map.shoot(map.point(x, y), Direction::Up).unwrap().is_some();
    let entry: Entry<'_> = (String::new(), Box::new(|| points.iter().filter(shoot).count()));
    let (times, hits) = race::race(vec![entry], ROUNDS);
    let (each, worst) = (times[0].1 * 1e9 / POINTS as f64, map.worst_case().unwrap());
    println!(
        "\nRivers at 1e-5: {:?}, {worst:?}; {each:.0} ns a ray, {hits} of {POINTS} hit",
        report.sizes
    );
}

/// Runs the maps whose names have one of `words`, or all.
pub fn run(words: &[String]) {
    let wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    MAPS.into_iter()
        .filter(|map| wanted(map.0))
        .for_each(|(file, label, step)| polygons(file, label, step));
    if wanted("rivers") {
        rivers();
    }
    if words.is_empty() || words.iter().any(|word| word == "tzf") {
        tzf::run();
    }
}
