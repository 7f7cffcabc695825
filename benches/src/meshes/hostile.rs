//! The meshes on which boxes alone give no bound, beside a uniform one of their size.

use tinpack::{Blob, Profile};
use tinpack_testkit::{Plain, generate};

use super::{ROUNDS, SINGLE, pack};
use crate::race::{Entry, hits, race};

pub fn run() {
    let meshes = [
        ("uniform", generate::delaunay(&generate::uniform_points(100_000, 1_000_000, 1))),
        ("fan", generate::fan(200_000)),
        ("slivers", generate::slivers(200_000)),
    ];
    let blobs = meshes.each_ref().map(|(_, mesh)| pack(mesh, Profile::Balanced));
    let entry = |((name, mesh), blob): (&(&str, Plain), _)| -> Entry<'_> {
        let (points, blob): (_, &Blob) = (generate::points_in_triangles(mesh, SINGLE, 2), blob);
        ((*name).to_owned(), Box::new(move || hits(blob, &points)))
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
