//! The optimal layout beside its bounds: its size on uniform random maps as pieces grow, and what
//! larger pieces cost in time.

use tinpack::{Blob, Builder, Layout, Profile, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_testkit::planar::{PlanarMap, random_three_connected, random_triangulation};

use crate::race::{Entry, race};

const USAGE: &str = "usage: benches/run optimal [CELLS]";
/// The last is that of the small profile.
const PIECE_SIZES: [usize; 6] = [14, 62, 254, 510, 1022, 4094];
const CACHED_PIECES: usize = 64;

fn pack(builder: Builder, map: &PlanarMap) -> Blob {
    Blob::from_bytes(builder.memory(2 << 30).build_to_vec([map.source()]).unwrap().0).unwrap()
}

fn optimal(piece_size: usize) -> Builder {
    let builder = Builder::new().layout(Layout::Optimal);
    if piece_size > 1022 { builder.profile(Profile::Small) } else { builder.piece_size(piece_size) }
}

fn degrees<N: Navigate>(mesh: &mut N, ids: &[u64]) -> usize {
    let degree = |&id: &u64| mesh.vertex_by_id(VertexId(id)).and_then(|vertex| mesh.degree(vertex));
    ids.iter().map(degree).map(Result::unwrap).sum::<u64>() as usize
}

/// The id in `mesh` of each vertex of the source, whose position tells it apart.
fn ids_in<N: Navigate>(mesh: &mut N, map: &PlanarMap) -> Vec<u64> {
    let mut ids = vec![0; map.points.len()];
    let note = |mesh: &mut N, vertex| {
        let [x, y, _] = mesh.point(vertex)?;
        mesh.id_of(vertex).map(|id| ids[PlanarMap::vertex_at([x, y])] = id.0)
    };
    mesh.for_each_vertex(note).unwrap();
    ids
}

/// `units` is the number of what the `bound` is for.
fn table(title: &str, map: &PlanarMap, units: usize, bound: f64) {
    let blobs = PIECE_SIZES.map(|size| pack(optimal(size), map));
    let mut rng = fastrand::Rng::with_seed(1);
    let scattered: Vec<_> = (0..5000).map(|_| rng.usize(..map.points.len())).collect();
    let time = |in_order: bool| {
        let entries = blobs.iter().map(|blob| {
            let mut cursor = blob.optimal_cursor(CACHED_PIECES).unwrap();
            let ids: Vec<u64> = if in_order {
                (0..cursor.vertex_count()).collect()
            } else {
                let ids = ids_in(&mut cursor, map);
                scattered.iter().map(|&vertex| ids[vertex]).collect()
            };
            (String::new(), Box::new(move || degrees(&mut cursor, &ids)) as _)
        });
        let items = if in_order { map.points.len() } else { scattered.len() };
        let (times, _) = race(entries.collect::<Vec<Entry>>(), 2);
        times.into_iter().map(|(_, seconds)| seconds * 1e6 / items as f64).collect::<Vec<_>>()
    };
    let (in_order, at_random) = (time(true), time(false));
    println!("\n{title}, where the bound is {bound:.3} bits\n");
    println!(
        "| Piece size | Pieces | Shape bits | All connectivity | Times the bound | Workspace, bytes \
         | Degree in id order, µs | Degree at random, µs |\n|---|---|---|---|---|---|---|---|"
    );
    for (at, blob) in blobs.iter().enumerate() {
        let summary = blob.summary().unwrap();
        let count = |name| summary.counts.iter().find(|count| count.0 == name).unwrap().1;
        let [shape, total] = [count("shape_bits"), summary.sizes.connectivity]
            .map(|bits| bits as f64 / units as f64);
        println!(
            "| {} | {} | {shape:.3} | {total:.3} | {:.2} | {} | {:.2} | {:.1} |",
            PIECE_SIZES[at],
            count("pieces"),
            total / bound,
            4 * summary.workspace_words[0],
            in_order[at],
            at_random[at],
        );
    }
}

pub fn run(arguments: &[String]) {
    let cells: usize = arguments.first().map_or(1_000_000, |count| count.parse().expect(USAGE));
    let map = random_triangulation(cells / 2 + 2, 1);
    let title = format!("A uniform random triangulation of {} triangles", map.faces.len());
    table(&title, &map, map.faces.len(), (256.0f64 / 27.0).log2() / 2.0);
    let map = random_three_connected(cells, 1);
    table(&format!("A uniform random 3-connected map of {cells} edges"), &map, cells, 2.0);
}
