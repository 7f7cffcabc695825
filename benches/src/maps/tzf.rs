//! Time zones beside tzf-rs, on the polygons that it ships with.

use tinpack::read::InputFile;
use tinpack::{Builder, FeatureId};
use tinpack_testkit::maps::PlainMap;
use tzf_rs::{DefaultFinder, EmbeddedFinder};

use super::peers::measured;
use super::{PROFILES, ROUNDS, point_sets};
use crate::race::{self, Entry};

/// The step that tzf-rs stores.
const STEP: f64 = 1e-5;

/// An entry that finds the name at each point.
fn entry<'a>(
    name: &str,
    points: &'a [[f64; 2]],
    find: impl Fn(f64, f64) -> &'a str + 'a,
) -> Entry<'a> {
    let run = move || {
        points.iter().for_each(|&[x, y]| _ = std::hint::black_box(find(x, y)));
        points.len()
    };
    (name.to_owned(), Box::new(run))
}

pub fn run() {
    let (in_place, index_bytes, _) = measured(EmbeddedFinder::new);
    let (expanded, expanded_bytes, _) = measured(DefaultFinder::new);
    let file = tempfile::Builder::new().suffix(".geojson").tempfile().unwrap();
    std::fs::write(&file, in_place.to_geojson().to_string()).unwrap();
    let plain = PlainMap::read(InputFile::new(file.path()));
    let builder = Builder::new().precision(STEP).label("tzid");
    let blobs = PROFILES.map(|(_, profile)| plain.pack(&builder.clone().profile(profile)).0);
    println!("\ntzf-rs, data {}\n\n| | bytes |\n|---|---|", in_place.data_version());
    println!("| tzf-rs, in place | {} |", tzf_dist::load_lite_tzb().len() + index_bytes);
    println!("| tzf-rs, expanded | {expanded_bytes} |");
    for ((name, _), blob) in PROFILES.iter().zip(&blobs) {
        println!("| tinpack {name} | {} |", blob.bytes().len());
    }
    let maps = blobs.each_ref().map(|blob| blob.map().unwrap());
    // tzf-rs has its names in a list on the heap too.
    let label = |id| maps[1].label(FeatureId(id)).unwrap().unwrap();
    let names = &Vec::from_iter((0..maps[1].feature_count()).map(label));
    // It exports its coordinates as 32-bit floats, which may move them by a step.
    for (title, points) in point_sets(&plain, &maps[1], 3.0 * STEP) {
        let differs = |&&[x, y]: &&[f64; 2]| {
            let (map, theirs) = (&maps[1], in_place.get_tz_name(x, y));
            let ours = Vec::from_iter(
                map.locate_all(map.point(x, y)).map(|id| names[id.unwrap().0 as usize]),
            );
            !(ours.contains(&theirs) || ours.is_empty() && theirs.is_empty())
        };
        let title = format!(
            "tzf-rs, {title}, where {} answers differ",
            points.iter().filter(differs).count()
        );
        let mut entries =
            vec![entry("tzf-rs, in place", &points, |x, y| in_place.get_tz_name(x, y))];
        for ((name, _), map) in PROFILES.iter().zip(&maps) {
            let find = move |x, y| {
                map.locate(map.point(x, y)).unwrap().map_or("", |id| names[id.0 as usize])
            };
            entries.push(entry(&format!("tinpack {name}"), &points, find));
        }
        entries.push(entry("tzf-rs, expanded", &points, |x, y| expanded.get_tz_name(x, y)));
        let (times, _) = race::race(entries, ROUNDS);
        println!("\n{title}\n\n| | ns each | speed against tzf-rs in place |\n|---|---|---|");
        for (name, seconds) in &times {
            println!(
                "| {name} | {:.0} | {:.2} |",
                seconds * 1e9 / points.len() as f64,
                times[0].1 / seconds
            );
        }
    }
}
