//! The four layouts, and random surfaces of any genus.

use std::collections::BTreeMap;

use fastrand::Rng;
use tinpack::{Blob, Builder, Layout};
use tinpack_testkit::Plain;

pub const LAYOUTS: [Layout; 4] =
    [Layout::Schnyder6n, Layout::Schnyder5n, Layout::Schnyder4n, Layout::Schnyder6nTarget];

pub fn builder(layout: Layout) -> Builder {
    Builder::new().layout(layout)
}

/// One of the counts that `info` shows.
pub fn count(blob: &Blob, name: &str) -> u64 {
    blob.summary().unwrap().counts.iter().find(|count| count.0 == name).unwrap().1
}

/// A closed triangulation, as the apex on the left of each directed edge.
struct Apexes(BTreeMap<[u32; 2], u32>);

impl Apexes {
    fn add(&mut self, [a, b, c]: [u32; 3]) {
        self.0.extend([([a, b], c), ([b, c], a), ([c, a], b)]);
    }

    fn remove(&mut self, [a, b, c]: [u32; 3]) {
        [[a, b], [b, c], [c, a]].iter().for_each(|edge| assert!(self.0.remove(edge).is_some()));
    }

    fn any(&self, vertices: u32, rng: &mut Rng) -> [u32; 3] {
        let from = rng.u32(..vertices);
        let edges: Vec<_> = self.0.range([from, 0]..[from + 1, 0]).collect();
        let (&[a, b], &c) = edges[rng.usize(..edges.len())];
        [a, b, c]
    }
}

/// A random surface with up to `handles` handles and `holes` holes, and how many of each it has.
pub fn surface(vertices: u32, handles: u32, holes: u32, seed: u64) -> (Plain, [u64; 2]) {
    let (mut rng, mut mesh, mut made) = (Rng::with_seed(seed), Apexes(BTreeMap::new()), [0; 2]);
    [[0, 1, 2], [0, 2, 1]].into_iter().for_each(|triangle| mesh.add(triangle));
    for new in 3..vertices {
        let [a, b, c] = mesh.any(new, &mut rng);
        [[a, b, new], [b, c, new], [c, a, new]].into_iter().for_each(|triangle| mesh.add(triangle));
    }
    for step in 0..8 * vertices {
        let ([a, b, c], far) = (mesh.any(vertices, &mut rng), mesh.any(vertices, &mut rng));
        let apart = |x: u32, y: u32| x != y && !mesh.0.contains_key(&[x, y]);
        let ([p, q, r], d) = (far, mesh.0[&[b, a]]);
        let tube = [[a, b, p], [b, r, p], [b, c, r], [c, q, r], [c, a, q], [a, p, q]];
        let across = [[a, p], [b, p], [b, r], [c, r], [c, q], [a, q]];
        let disjoint = far.iter().all(|corner| ![a, b, c].contains(corner));
        if step > vertices
            && made[0] < handles.into()
            && disjoint
            && across.iter().all(|&[x, y]| apart(x, y))
        {
            tube.into_iter().for_each(|triangle| mesh.add(triangle));
            made[0] += 1;
        } else if apart(c, d) {
            [[a, b, c], [b, a, d]].into_iter().for_each(|triangle| mesh.remove(triangle));
            [[c, a, d], [d, b, c]].into_iter().for_each(|triangle| mesh.add(triangle));
        }
    }
    let mut triangles: Vec<[u32; 3]> =
        mesh.0.iter().map(|(&[a, b], &c)| [a, b, c]).filter(|&[a, b, c]| a < b.min(c)).collect();
    rng.shuffle(&mut triangles);
    let mut on_rim = vec![false; vertices as usize];
    triangles.retain(|triangle| {
        let opens = made[1] < holes.into() && triangle.iter().all(|&at| !on_rim[at as usize]);
        triangle.iter().for_each(|&at| on_rim[at as usize] |= opens);
        made[1] += u64::from(opens);
        !opens
    });
    let mut place = || f64::from(rng.i32(-99_999..99_999)) / 100.0;
    let points = (0..vertices).map(|_| [place(), place()]).collect();
    (Plain { points, heights: (0..vertices).map(|_| place()).collect(), triangles }, made)
}
