//! Cutting a chunk into connected pieces of about the target size, and grouping those into zones.
//!
//! Median splits give compact cells. Sweeps then straighten their borders, each connected part of
//! a cell becomes a piece, and small pieces join a neighbour that has room.

use std::hint::select_unpredictable;

use super::{GridGeometry, Mesh, NONE};
use crate::model::options::Sizing;
use crate::support::geometry::bounds_of;

const SWEEPS: usize = 2;

/// A triangle or a piece, with its centre.
#[derive(Clone, Copy)]
struct Placed {
    centre: [u32; 3],
    number: u32,
}

/// Splits `items` into `cells` of equal count, and passes each to `found` in spatial order.
fn median_split(items: &mut [Placed], cells: usize, found: &mut impl FnMut(&[Placed])) {
    if cells <= 1 {
        return found(items);
    }
    let (min, max) =
        items.iter().fold(([u32::MAX; 3], [0; 3]), |(min, max): ([u32; 3], [u32; 3]), item| {
            (
                [0, 1, 2].map(|axis| min[axis].min(item.centre[axis])),
                [0, 1, 2].map(|axis| max[axis].max(item.centre[axis])),
            )
        });
    let axis = (0..3).max_by_key(|&axis| max[axis] - min[axis]).unwrap_or(0);
    let middle = items.len() * (cells / 2) / cells;
    items.select_nth_unstable_by_key(middle, |item| {
        u64::from(item.centre[axis]) << 32 | u64::from(item.number)
    });
    let (low, high) = items.split_at_mut(middle);
    median_split(low, cells / 2, found);
    median_split(high, cells - cells / 2, found);
}

/// The centre of each triangle's box. Unlike centroids, these keep a strip of long triangles in a
/// row. Heights are stretched by `rise`, the ratio of their step to that of x and y.
fn centres(mesh: &Mesh, shaped: &GridGeometry, rise: f64) -> Vec<Placed> {
    let height =
        |vertex: u32| shaped.heights.as_ref().map_or(0, |heights| heights[vertex as usize]);
    let [min, max] = bounds_of(shaped.points.iter().copied());
    let [[low, _], [high, _]] =
        bounds_of((0..shaped.points.len() as u32).map(|vertex| [height(vertex), 0]));
    let across = ((max[0] - min[0]).max(max[1] - min[1]) as f64).max((high - low) as f64 * rise);
    let scale = f64::from(u32::MAX / 2) / across.max(1.0);
    let centre = |number: u32| {
        let triangle = mesh.triangle(number);
        let [a, b] = bounds_of(triangle.map(|vertex| shaped.points[vertex as usize]));
        let [[c, _], [d, _]] = bounds_of(triangle.map(|vertex| [height(vertex), 0]));
        let doubled = [
            (a[0] + b[0] - 2 * min[0]) as f64,
            (a[1] + b[1] - 2 * min[1]) as f64,
            (c + d - 2 * low) as f64 * rise,
        ];
        Placed { centre: doubled.map(|twice| (twice * scale) as u32), number }
    };
    (0..mesh.faces()).map(centre).collect()
}

/// Moves each triangle that shares two edges with another cell into that cell.
fn straighten(mesh: &Mesh, cells: &mut [u32], sizes: &mut [u32], most: usize) {
    for face in (0..SWEEPS).flat_map(|_| 0..mesh.faces()) {
        let cell = |edge: u32| cells.get(mesh.twin(edge) as usize / 3).copied().unwrap_or(NONE);
        let [a, b, c] = super::edges_of(face).map(cell);
        let own = cells[face as usize];
        if u8::from(a == own) + u8::from(b == own) + u8::from(c == own) >= 2 {
            continue;
        }
        let other = if a == b || a == c {
            a
        } else if b == c {
            b
        } else {
            NONE
        };
        if sizes.get(other as usize).is_some_and(|&size| (size as usize) < most) {
            cells[face as usize] = other;
            sizes[other as usize] += 1;
            sizes[own as usize] -= 1;
        }
    }
}

/// The triangles of a chunk, divided into connected pieces.
pub struct Pieces {
    /// Each triangle's piece.
    pub of_face: Vec<u32>,
    /// The next triangle of the same piece, or [`NONE`].
    chain: Vec<u32>,
    /// Each piece's first and last triangle and its size, which is zero once it has joined another.
    lists: Vec<[u32; 3]>,
}

impl Pieces {
    /// A piece's triangles.
    pub fn faces(&self, piece: u32) -> impl Iterator<Item = u32> {
        let first = Some(self.lists[piece as usize][0]);
        std::iter::successors(first, |&face| {
            Some(self.chain[face as usize]).filter(|&next| next != NONE)
        })
    }

    fn size(&self, piece: u32) -> usize {
        self.lists[piece as usize][2] as usize
    }

    /// Makes a piece of each connected part of each cell.
    fn connected(mesh: &Mesh, cells: &[u32]) -> Self {
        let mut pieces = Self {
            of_face: vec![NONE; cells.len()],
            chain: vec![NONE; cells.len()],
            lists: Vec::new(),
        };
        for seed in 0..mesh.faces() {
            if pieces.of_face[seed as usize] != NONE {
                continue;
            }
            let piece = pieces.lists.len() as u32;
            let mut face = seed;
            let mut last = seed;
            let mut size = 1;
            pieces.of_face[seed as usize] = piece;
            while face != NONE {
                for other in mesh.neighbours(face) {
                    let owner = &mut pieces.of_face[other as usize];
                    let new = (*owner == NONE) & (cells[other as usize] == cells[seed as usize]);
                    *owner = select_unpredictable(new, piece, *owner);
                    pieces.chain[last as usize] = select_unpredictable(new, other, NONE);
                    last = select_unpredictable(new, other, last);
                    size += u32::from(new);
                }
                face = pieces.chain[face as usize];
            }
            pieces.lists.push([seed, last, size]);
        }
        pieces
    }

    /// Joins each small piece, smallest first, to the neighbour with room that it shares most with.
    fn absorb_fragments(&mut self, mesh: &Mesh, sizing: Sizing) {
        let small = |size: usize| (1..=sizing.target * 3 / 5).contains(&size);
        let mut order: Vec<u32> =
            (0..self.lists.len() as u32).filter(|&piece| small(self.size(piece))).collect();
        order.sort_by_key(|&piece| self.size(piece));
        let mut touching = Vec::new();
        for piece in order {
            let size = self.size(piece);
            if !small(size) {
                continue;
            }
            touching.clear();
            let across = self
                .faces(piece)
                .flat_map(|face| mesh.neighbours(face))
                .map(|face| self.of_face[face as usize]);
            touching.extend(
                across.filter(|&other| other != piece && self.size(other) + size <= sizing.most),
            );
            touching.sort_unstable();
            let best = touching
                .chunk_by(|a, b| a == b)
                .max_by_key(|same| (same.len(), sizing.most - self.size(same[0])));
            let Some(&[host, ..]) = best else { continue };
            let [first, last, _] = self.lists[piece as usize];
            let mut face = first;
            while face != NONE {
                self.of_face[face as usize] = host;
                face = self.chain[face as usize];
            }
            let list = &mut self.lists[host as usize];
            self.chain[list[1] as usize] = first;
            (list[1], list[2]) = (last, list[2] + size as u32);
            self.lists[piece as usize][2] = 0;
        }
    }

    /// The number of piece numbers in use, with those that have joined others.
    pub fn numbers(&self) -> usize {
        self.lists.len()
    }
}

/// Cuts `mesh`, and returns its pieces and each zone's list of them.
pub fn cut(
    mesh: &Mesh,
    shaped: &GridGeometry,
    rise: f64,
    sizing: Sizing,
) -> (Pieces, Vec<Vec<u32>>) {
    if mesh.faces() == 0 {
        return (Pieces::connected(mesh, &[]), Vec::new());
    }
    let placed = centres(mesh, shaped, rise);
    let mut cells = vec![0; placed.len()];
    let mut sizes = Vec::new();
    median_split(&mut placed.clone(), placed.len().div_ceil(sizing.target), &mut |cell| {
        cell.iter().for_each(|face| cells[face.number as usize] = sizes.len() as u32);
        sizes.push(cell.len() as u32);
    });
    straighten(mesh, &mut cells, &mut sizes, sizing.most);
    let mut pieces = Pieces::connected(mesh, &cells);
    pieces.absorb_fragments(mesh, sizing);

    let centre = |number: u32| {
        let add = |sum: [u64; 3], face: u32| {
            [0, 1, 2].map(|axis| sum[axis] + u64::from(placed[face as usize].centre[axis]))
        };
        let centre = pieces
            .faces(number)
            .fold([0; 3], add)
            .map(|sum| (sum / pieces.size(number) as u64) as u32);
        Placed { centre, number }
    };
    let mut all: Vec<Placed> =
        (0..pieces.numbers() as u32).filter(|&piece| pieces.size(piece) > 0).map(centre).collect();
    let count = all.len().div_ceil(sizing.zone_pieces);
    let mut zones = Vec::new();
    median_split(&mut all, count, &mut |zone| {
        // The format wants them by their left sides. That also keeps the pieces that one borrows
        // vertices from to one side of it, which makes for few runs.
        let left = |piece: u32| {
            pieces
                .faces(piece)
                .flat_map(|face| mesh.triangle(face))
                .map(|vertex| shaped.points[vertex as usize][0])
                .min()
        };
        let mut zone = zone.to_vec();
        zone.sort_by_cached_key(|piece| (left(piece.number), piece.centre[1], piece.number));
        zones.push(zone.iter().map(|piece| piece.number).collect());
    });
    (pieces, zones)
}
