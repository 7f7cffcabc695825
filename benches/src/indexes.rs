//! What each index of a mesh gains and costs.

mod count;

use std::collections::HashMap;
use std::time::Instant;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Index, Profile};
use tinpack_testkit::{Plain, corpus, generate};

use crate::race::{Entry, race};

const INDEXES: [Index; 3] = [Index::Default, Index::Grid, Index::Comparisons];
const ROUNDS: usize = 3;
const QUERIES: usize = 50_000;
const TIMED_QUERIES: usize = 30_000;

/// The blob, and the seconds that building it took.
fn pack(builder: Builder, mesh: &Plain) -> (Blob, f64) {
    let start = Instant::now();
    let bytes = builder.build_to_vec([mesh.source()]).unwrap().0;
    (Blob::from_bytes(bytes).unwrap(), start.elapsed().as_secs_f64())
}

/// The mean and the most comparisons for `points`.
fn counted(blob: &Blob, points: &[[f64; 2]]) -> (f64, u32) {
    let counts: Vec<u32> = points.iter().map(|&point| count::comparisons(blob, point)).collect();
    let sum: f64 = counts.iter().copied().map(f64::from).sum();
    (sum / counts.len() as f64, counts.into_iter().max().unwrap())
}

fn index_bits(blob: &Blob) -> f64 {
    let summary = blob.summary().unwrap();
    summary.sizes.index as f64 / summary.faces as f64
}

fn info(blob: &Blob, name: &str) -> String {
    let found = blob.summary().unwrap().counts.into_iter().find(|count| count.0 == name);
    found.map_or(String::new(), |count| count.1.to_string())
}

/// Each blob's nanoseconds for one of `points`.
fn timed<'a>(blobs: impl IntoIterator<Item = &'a Blob>, points: &'a [[f64; 2]]) -> Vec<f64> {
    let points = &points[..points.len().min(TIMED_QUERIES)];
    let entry = |blob: &'a Blob| -> Entry<'a> {
        ("an index".to_owned(), Box::new(move || crate::race::hits(blob, points)))
    };
    let (times, _) = race(blobs.into_iter().map(entry).collect(), ROUNDS);
    times.into_iter().map(|(_, seconds)| seconds * 1e9 / points.len() as f64).collect()
}

fn variants(meshes: &[(&str, &Plain)]) {
    let mut speeds = String::new();
    println!(
        "\n| Mesh | lg n + 2√lg n | Index | Bits a triangle | Mean | Most | Depth | Undecided |\n|---|---|---|---|---|---|---|---|"
    );
    for &(name, mesh) in meshes {
        let built = INDEXES.map(|index| pack(Builder::new().index(index), mesh));
        let (inside, around) = (
            generate::points_in_triangles(mesh, QUERIES, 2),
            generate::points_in_box(mesh, QUERIES, 3),
        );
        let [inside_ns, around_ns] =
            [&inside, &around].map(|points| timed(built.iter().map(|built| &built.0), points));
        let log = (mesh.points.len() as f64).log2();
        for (at, (index, (blob, seconds))) in INDEXES.iter().zip(&built).enumerate() {
            let ((mean, most), bound) = (counted(blob, &inside), log + 2.0 * log.sqrt());
            let [depth, undecided] = ["decision_depth", "undecided"].map(|name| info(blob, name));
            println!(
                "| {name} | {bound:.1} | `{index}` | {:.2} | {mean:.1} | {most} | {depth} | {undecided} |",
                index_bits(blob)
            );
            let [inside, around] =
                [&inside_ns, &around_ns].map(|ns| format!("{:.0} ({:.2})", ns[at], ns[0] / ns[at]));
            speeds += &format!(
                "| {name} | `{index}` | {inside} | {around} | {:.1} |\n",
                seconds / built[0].1
            );
        }
    }
    println!(
        "\n| Mesh | Index | In triangles | In the box | Build time against `default` |\n|---|---|---|---|---|\n{speeds}"
    );
}

/// Points in triangles that are drawn by Zipf's law with `exponent`, in a scattered order.
fn zipf(mesh: &Plain, exponent: f64, count: usize, seed: u64) -> Vec<[f64; 2]> {
    let (mut ranked, mut rng) = (mesh.triangles.clone(), fastrand::Rng::with_seed(seed));
    fastrand::Rng::with_seed(0).shuffle(&mut ranked);
    let add = |sum: &mut f64, rank: usize| {
        *sum += (rank as f64).powf(-exponent);
        Some(*sum)
    };
    let sums: Vec<f64> = (1..=ranked.len()).scan(0.0, add).collect();
    let draw = |_| {
        let drawn = rng.f64() * sums[sums.len() - 1];
        ranked[sums.partition_point(|&sum| sum < drawn)]
    };
    let triangles = (0..8 * count).map(draw).collect();
    generate::points_in_triangles(&Plain { triangles, ..mesh.clone() }, count, seed)
}

/// Points round the middle of the mesh, in a bell whose width is `share` of the mesh's.
fn hot_spot(mesh: &Plain, share: f64, count: usize, seed: u64) -> Vec<[f64; 2]> {
    let ([min, max], mut rng) = (mesh.bounds(), fastrand::Rng::with_seed(seed));
    let mut bell = || 0.5 + share * (rng.f64() + rng.f64() + rng.f64() - 1.5) / 3.0;
    (0..count).map(|_| [0, 1].map(|axis| min[axis] + bell() * (max[axis] - min[axis]))).collect()
}

/// The entropy of the triangles that `points` are in, in bits.
fn entropy(blob: &Blob, points: &[[f64; 2]]) -> f64 {
    let mut counts = HashMap::<_, f64>::new();
    for id in tinpack::locate_batch_ids(&blob.mesh().unwrap(), points, 1).unwrap() {
        *counts.entry(id).or_default() += 1.0;
    }
    let shares = counts.values().map(|count| count / points.len() as f64);
    shares.map(|share| share * share.recip().log2()).sum()
}

/// Trees that are fitted to one draw of a distribution, and asked another.
fn samples(mesh: &Plain) {
    type Draw = fn(&Plain, f64, usize, u64) -> Vec<[f64; 2]>;
    let kinds: [(&str, Draw, f64); 7] = [
        ("Zipf, exponent", zipf, 3.0),
        ("Hot spot, width", hot_spot, 0.02),
        ("Zipf, exponent", zipf, 1.3),
        ("Hot spot, width", hot_spot, 0.2),
        ("Zipf, exponent", zipf, 1.0),
        ("Hot spot, width", hot_spot, 0.8),
        ("Zipf, exponent", zipf, 0.0),
    ];
    let plain = pack(Builder::new(), mesh).0;
    println!(
        "| Queries | Entropy | Mean | Depth | Bits a triangle | Nanoseconds |\n|---|---|---|---|---|---|"
    );
    for (name, draw, parameter) in kinds {
        let (sample, fresh) =
            (draw(mesh, parameter, 1 << 17, 4), draw(mesh, parameter, QUERIES, 5));
        let blob = pack(Builder::new().query_sample(sample.iter().copied()), mesh).0;
        let ns = timed([&plain, &blob], &fresh);
        println!(
            "| {name} {parameter} | {:.1} | {:.1} | {} | {:.1} | {:.0} ({:.2}) |",
            entropy(&plain, &sample),
            counted(&blob, &fresh).0,
            info(&blob, "decision_depth"),
            index_bits(&blob),
            ns[1],
            ns[0] / ns[1]
        );
    }
    let (sample, fresh) = (hot_spot(mesh, 0.2, 1 << 17, 4), hot_spot(mesh, 0.2, QUERIES / 10, 5));
    let small = Builder::new().profile(Profile::Small);
    let [plain, blob] =
        [small.clone(), small.query_sample(sample)].map(|builder| pack(builder, mesh).0);
    let ns = timed([&plain, &blob], &fresh);
    println!(
        "\nThe small profile, hot spot of width 0.2: {:.0} ns, and {:.0} with the sample",
        ns[0], ns[1]
    );
}

/// The argument, if any, is the number of points in the uniform mesh.
pub fn run(arguments: &[String]) {
    let uniform = |count| generate::delaunay(&generate::uniform_points(count, 1_000_000, 1));
    if let Some(count) = arguments.first() {
        return variants(&[("Uniform", &uniform(count.parse().expect("a number of points")))]);
    }
    let chesapeake = corpus("meshes/chesapeake_hgrid.ll").map(|path| {
        let bytes = Builder::new().build_to_vec([InputFile::new(path)]).unwrap().0;
        Plain::unpack(&Blob::from_bytes(bytes).unwrap())
    });
    let (uniform, fan, slivers) =
        (uniform(100_000), generate::fan(50_000), generate::slivers(50_000));
    let mut meshes = vec![("Uniform", &uniform), ("Fan", &fan), ("Slivers", &slivers)];
    meshes.splice(1..1, chesapeake.as_ref().map(|mesh| ("Chesapeake", mesh)));
    variants(&meshes);
    samples(&uniform);
}
