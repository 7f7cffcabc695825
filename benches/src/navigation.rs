//! Navigation in each layout, beside a winged-edge structure, on the two workloads of the paper on
//! Schnyder tables: every vertex's degree, and every vertex's normal.

use std::collections::HashMap;
use std::hint::black_box;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Layout, Summary};
use tinpack_core::navigation::Navigate;
use tinpack_testkit::corpus;

use crate::race::{Entry, race};

const ROUNDS: usize = 30;
/// The pieces that a cursor keeps decoded, when that is not all of them.
const CACHED: usize = 64;

/// Baumgart's edge: its ends, and the next edges round each end in either direction.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Winged {
    ends: [u32; 2],
    counter_clockwise: [u32; 2],
    clockwise: [u32; 2],
}

/// A closed surface in plain arrays: 19 references and three unpacked doubles a vertex.
struct WingedEdges {
    edges: Vec<Winged>,
    of_vertex: Vec<u32>,
    points: Vec<[f64; 3]>,
}

impl WingedEdges {
    /// The mesh of a blob. The edges of a vertex lie together, as far as they can.
    fn new(mesh: &mut impl Navigate) -> tinpack_core::Result<Self> {
        let mut peer = Self { edges: Vec::new(), of_vertex: Vec::new(), points: Vec::new() };
        let mut numbers = HashMap::new();
        mesh.for_each_vertex(|mesh, vertex| {
            let (id, mut ring) = (peer.points.len() as u32, Vec::new());
            mesh.for_each_spoke(vertex, |mesh, end, _| {
                let end = mesh.id_of(end)?.0 as u32;
                let ends = [id.min(end), id.max(end)];
                ring.push(*numbers.entry(ends).or_insert_with(|| {
                    peer.edges.push(Winged { ends, ..Winged::default() });
                    peer.edges.len() as u32 - 1
                }));
                Ok(())
            })?;
            for (at, &number) in ring.iter().enumerate() {
                let edge = &mut peer.edges[number as usize];
                let side = usize::from(edge.ends[1] == id);
                edge.counter_clockwise[side] = ring[(at + 1) % ring.len()];
                edge.clockwise[side] = ring[(at + ring.len() - 1) % ring.len()];
            }
            peer.of_vertex.push(ring[0]);
            peer.points.push(mesh.point(vertex)?);
            Ok(())
        })?;
        Ok(peer)
    }

    #[inline(always)]
    fn ring(&self, vertex: usize, mut visit: impl FnMut(u32)) {
        let first = self.of_vertex[vertex];
        let mut number = first;
        loop {
            let edge = &self.edges[number as usize];
            let side = usize::from(edge.ends[1] == vertex as u32);
            visit(edge.ends[1 - side]);
            number = edge.counter_clockwise[side];
            if number == first {
                return;
            }
        }
    }

    fn degrees(&self) -> usize {
        let squared = |vertex: usize| {
            let mut degree = 0;
            self.ring(vertex, |_| degree += 1);
            degree * degree
        };
        (0..self.points.len()).map(squared).sum()
    }

    fn normals(&self) -> usize {
        let up = |&vertex: &usize| {
            let mut fan = Fan::new(self.points[vertex]);
            self.ring(vertex, |end| fan.add(self.points[end as usize]));
            fan.faces_up()
        };
        (0..self.points.len()).filter(up).count()
    }
}

/// Sums the normals of the triangles round a vertex, each weighted by its area.
struct Fan {
    centre: [f64; 3],
    /// The first spoke and the latest.
    spokes: Option<[[f64; 3]; 2]>,
    sum: [f64; 3],
}

impl Fan {
    fn new(centre: [f64; 3]) -> Self {
        Self { centre, spokes: None, sum: [0.0; 3] }
    }

    #[inline(always)]
    fn sweep(&mut self, [ax, ay, az]: [f64; 3], [bx, by, bz]: [f64; 3]) {
        let [x, y, z] = self.sum;
        self.sum = [x + (ay * bz - az * by), y + (az * bx - ax * bz), z + (ax * by - ay * bx)];
    }

    #[inline(always)]
    fn add(&mut self, [x, y, z]: [f64; 3]) {
        let spoke = [x - self.centre[0], y - self.centre[1], z - self.centre[2]];
        let [first, latest] = self.spokes.unwrap_or([spoke; 2]);
        self.sweep(latest, spoke);
        self.spokes = Some([first, spoke]);
    }

    /// Finishes the unit normal, and says something about it that all contenders must agree on.
    #[inline(always)]
    fn faces_up(mut self) -> bool {
        let [first, latest] = self.spokes.unwrap_or_default();
        self.sweep(latest, first);
        let [x, y, z] = self.sum;
        let scale = 1.0 / (x * x + y * y + z * z).sqrt();
        black_box([x * scale, y * scale, z * scale])[2] > 0.3
    }
}

/// The sum of the squares of the degrees.
fn degrees(mesh: &mut impl Navigate) -> usize {
    let mut sum = 0;
    let walked = mesh.for_each_vertex(|mesh, vertex| {
        sum += mesh.degree(vertex)?.pow(2);
        Ok(())
    });
    walked.map(|()| sum as usize).unwrap()
}

/// How many vertices face up.
fn normals(mesh: &mut impl Navigate) -> usize {
    let mut up = 0;
    let walked = mesh.for_each_vertex(|mesh, vertex| {
        let mut fan = Fan::new(mesh.point(vertex)?);
        mesh.for_each_spoke(vertex, |mesh, end, _| mesh.point(end).map(|point| fan.add(point)))?;
        up += usize::from(fan.faces_up());
        Ok(())
    });
    walked.map(|()| up).unwrap()
}

/// One row of the table.
struct Contender<'a> {
    /// The bits of connectivity, and of everything.
    bits: [u64; 2],
    workspace_words: usize,
    workloads: [Entry<'a>; 2],
}

impl<'a> Contender<'a> {
    fn peer(name: &str, peer: &'a WingedEdges) -> Self {
        let references = size_of_val(&peer.edges[..]) + size_of_val(&peer.of_vertex[..]);
        Self {
            bits: [references, references + size_of_val(&peer.points[..])]
                .map(|bytes| 8 * bytes as u64),
            workspace_words: 0,
            workloads: [
                (name.to_owned(), Box::new(move || black_box(peer).degrees())),
                (name.to_owned(), Box::new(move || black_box(peer).normals())),
            ],
        }
    }

    fn new<N: Navigate + 'a>(name: &str, blob: &Blob, words: usize, open: impl Fn() -> N) -> Self {
        let (sizes, mut one, mut other) = (blob.summary().unwrap().sizes, open(), open());
        Self {
            bits: [sizes.connectivity, 8 * sizes.bytes],
            workspace_words: words,
            workloads: [
                (name.to_owned(), Box::new(move || degrees(&mut one))),
                (name.to_owned(), Box::new(move || normals(&mut other))),
            ],
        }
    }
}

fn print(contenders: Vec<Contender<'_>>, [vertices, faces]: [u64; 2], rounds: usize) {
    let (mut sizes, mut workloads) = (Vec::new(), [Vec::new(), Vec::new()]);
    for contender in contenders {
        let [connectivity, all] = contender.bits.map(|bits| bits as f64 / faces as f64);
        sizes.push(format!("{connectivity:.2} | {all:.1} | {}", 4 * contender.workspace_words));
        workloads.iter_mut().zip(contender.workloads).for_each(|(all, entry)| all.push(entry));
    }
    let races = workloads.map(|entries| race(entries, rounds).0);
    println!("| | connectivity, bits | whole file, bits | workspace, bytes | degree | normal |");
    println!("|---|---|---|---|---|---|");
    for (row, sizes) in sizes.iter().enumerate() {
        let [degree, normal] = races.each_ref().map(|times| {
            let seconds = times[row].1;
            format!("{:.0} ns, {:.2}×", seconds * 1e9 / vertices as f64, seconds / times[0].1)
        });
        println!("| {} | {sizes} | {degree} | {normal} |", races[0][row].0);
    }
}

/// The two caches that a layout's cursor is timed with, and the names of their rows.
fn caches(blob: &Blob) -> [(String, usize); 2] {
    let Summary { layout, counts, .. } = blob.summary().unwrap();
    let all = counts.iter().find(|count| count.0 == "pieces").map_or(0, |count| count.1 as usize);
    [(format!("`{layout}`, all cached"), all), (format!("`{layout}`, {CACHED} cached"), CACHED)]
}

/// Runs on koala.obj, or on the triangulated sphere that is named, for the given number of rounds.
pub fn run(arguments: &[String]) {
    let named = arguments.first().map(Into::into);
    let Some(path) = named.or_else(|| corpus("surfaces/koala.obj")) else { return };
    let pack = |layout: Layout| {
        let built = Builder::new().layout(layout).build_to_vec([InputFile::new(&path)]);
        Blob::from_bytes(built.unwrap().0).unwrap()
    };
    let tables =
        [Layout::Schnyder6n, Layout::Schnyder6nTarget, Layout::Schnyder5n, Layout::Schnyder4n];
    let tables = tables.map(|layout| (layout, pack(layout)));
    let [pieces, optimal] = [Layout::Pieces, Layout::Optimal].map(pack);
    // The first has the file's vertex order, as in the paper, and the second a more local one.
    let peers = [0, 3].map(|at| WingedEdges::new(&mut tables[at].1.schnyder().unwrap()).unwrap());
    let mut contenders = vec![
        Contender::peer("winged edges", &peers[0]),
        Contender::peer("winged edges, reordered", &peers[1]),
    ];
    for (layout, blob) in &tables {
        contenders
            .push(Contender::new(&format!("`{layout}`"), blob, 0, || blob.schnyder().unwrap()));
    }
    for (name, cached) in caches(&pieces) {
        let words = pieces.mesh().unwrap().workspace_words(cached);
        contenders.push(Contender::new(&name, &pieces, words, || pieces.cursor(cached).unwrap()));
    }
    for (name, cached) in caches(&optimal) {
        let (words, open) = (optimal.optimal().unwrap().workspace_words(cached), || {
            optimal.optimal_cursor(cached).unwrap()
        });
        contenders.push(Contender::new(&name, &optimal, words, open));
    }
    let (summary, rounds) = (pieces.summary().unwrap(), arguments.get(1));
    println!("\n{}: bits a triangle, and time a vertex\n", path.file_name().unwrap().display());
    let rounds = rounds.map_or(ROUNDS, |rounds| rounds.parse().expect("a number of rounds"));
    print(contenders, [summary.vertices, summary.faces], rounds);
}
