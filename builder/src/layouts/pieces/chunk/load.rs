//! Bringing a chunk's triangles and their vertices into memory.
//!
//! Vertices are known by their *rank* in spatial order, and triangles are sorted by their highest
//! rank. A chunk is *home* to the ranks from the previous chunk's highest up to its own. It also
//! uses some lower, *foreign* ones, and the seam table tells it which of its own later chunks use.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::Xy;

use super::NONE;
use crate::Result;
use crate::layouts::pieces::rows::{self, VERTEX_FIXED};
use crate::model::report::Count;
use crate::support::scale::Quantiser;
use crate::support::spill::{FlatReader, RowTable, Store, append};

/// A chunk's manifest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chunk {
    /// Its triangles, as [`rows::sorted_face`]s.
    pub faces: RowTable,
    /// The ranks that it is home to.
    pub home: std::ops::Range<u64>,
}

/// A chunk in memory. Its vertices are numbered in the order of their ranks, and any copies
/// come last.
pub struct Loaded {
    /// The triangles, wound as the source has them.
    pub triangles: Vec<[u32; 3]>,
    /// Each triangle's source key and values.
    pub faces: Rows,
    /// Each vertex's rank.
    pub ranks: Vec<u64>,
    /// Each vertex's x, y, source key and values.
    pub vertices: Rows,
    /// How many of the vertices are foreign; they come first.
    pub foreign: u32,
}

/// Rows of words.
pub struct Rows {
    words: Vec<u64>,
    width: usize,
}

impl Rows {
    /// One row.
    #[inline]
    pub fn row(&self, number: u32) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }
}

/// What later chunks share with this one.
pub struct Seams {
    /// For each vertex, whether another chunk uses it.
    pub vertices: Vec<bool>,
    /// The edges between home vertices, or from one to a foreign one, that another chunk has too:
    /// the higher end and the lower, sorted.
    pub edges: Vec<[u32; 2]>,
    /// The source keys of the home vertices that no chunk uses.
    pub unused: Count,
}

/// Numbers the ranks that occur, in order. Those near the top, which are most, need no search.
fn renumber(corners: &[u64]) -> (Vec<u64>, Vec<[u32; 3]>) {
    let end = corners.iter().max().map_or(0, |&top| top + 1);
    let near = end.saturating_sub(corners.len() as u64);
    let mut numbers = vec![NONE; (end - near) as usize];
    let mut ranks = Vec::new();
    for &rank in corners {
        match rank.checked_sub(near) {
            Some(at) => numbers[at as usize] = 0,
            None => ranks.push(rank),
        }
    }
    ranks.sort_unstable();
    ranks.dedup();
    let far = ranks.len();
    for (number, rank) in numbers.iter_mut().zip(near..).filter(|(number, _)| **number != NONE) {
        *number = ranks.len() as u32;
        ranks.push(rank);
    }
    let number = |rank: u64| match rank.checked_sub(near) {
        Some(at) => numbers[at as usize],
        None => ranks[..far].partition_point(|&found| found < rank) as u32,
    };
    let triangles = corners.as_chunks().0.iter().map(|triangle| triangle.map(number)).collect();
    (ranks, triangles)
}

impl Loaded {
    /// Reads `chunk`, and its rows of the table of `vertices`.
    pub fn new(store: &Store, chunk: &Chunk, vertices: &RowTable) -> Result<Self> {
        let count = chunk.faces.rows as usize;
        let width = chunk.faces.width - 3;
        let mut corners = Vec::with_capacity(3 * count);
        let mut faces = Vec::with_capacity(width * count);
        chunk.faces.for_each(store, |row| {
            corners.extend(rows::wound_corners(row));
            append(&mut faces, &row[3..]);
            Ok(())
        })?;
        let (ranks, triangles) = renumber(&corners);
        drop(corners);
        let mut reader = FlatReader::new(store, vertices)?;
        let mut words = Vec::with_capacity(ranks.len() * vertices.width);
        for &rank in &ranks {
            append(&mut words, reader.get(rank)?);
        }
        let foreign = ranks.partition_point(|&rank| rank < chunk.home.start) as u32;
        let faces = Rows { words: faces, width };
        let vertices = Rows { words, width: vertices.width };
        Ok(Self { triangles, faces, ranks, vertices, foreign })
    }

    /// Adds a vertex with the rank and the row of `vertex`, and returns its number.
    pub fn copy_vertex(&mut self, vertex: u32) -> u32 {
        let at = vertex as usize;
        let Rows { words, width } = &mut self.vertices;
        words.extend_from_within(at * *width..(at + 1) * *width);
        self.ranks.push(self.ranks[at]);
        self.ranks.len() as u32 - 1
    }

    /// The numbers of the vertices.
    pub fn vertex_numbers(&self) -> std::ops::Range<u32> {
        0..self.ranks.len() as u32
    }

    /// A vertex's x and y, as the source has them.
    #[inline]
    pub fn position(&self, vertex: u32) -> [f64; 2] {
        let row = self.vertices.row(vertex);
        [f64::from_bits(row[0]), f64::from_bits(row[1])]
    }

    /// A vertex's value in a column.
    #[inline]
    pub fn value(&self, vertex: u32, column: usize) -> f64 {
        f64::from_bits(self.vertices.row(vertex)[VERTEX_FIXED + column])
    }

    /// The vertices on a grid.
    pub fn snapped(&self, grid: &[Quantiser; 2]) -> Vec<Xy> {
        let snap = |[x, y]: [f64; 2]| [grid[0].snap(x) as i64, grid[1].snap(y) as i64];
        self.vertex_numbers().map(|vertex| snap(self.position(vertex))).collect()
    }

    /// The triangles that have an area in the source, and none or the opposite one at `points`.
    pub fn damaged_at(&self, points: &[Xy]) -> impl Iterator<Item = u32> {
        let damaged = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| points[vertex as usize]);
            let [p, q, r] =
                triangle.map(|vertex| self.position(vertex)).map(|[x, y]| robust::Coord { x, y });
            let before = robust::orient2d(p, q, r);
            let after = tinpack_core::raw::area(a, b, c);
            (before > 0.0 && after <= 0) || (before < 0.0 && after >= 0)
        };
        (0..)
            .zip(&self.triangles)
            .filter(move |(_, triangle)| damaged(triangle))
            .map(|(face, _)| face)
    }

    /// Goes through the seam table's rows for the chunk's home.
    pub fn seams(
        &self,
        store: &Store,
        chunk: &Chunk,
        vertices: &RowTable,
        seams: &RowTable,
    ) -> Result<Seams> {
        let shared = self.vertex_numbers().map(|vertex| vertex < self.foreign).collect();
        let mut found = Seams { vertices: shared, edges: Vec::new(), unused: Count::default() };
        let mut reader = FlatReader::new(store, seams)?;
        let mut source = FlatReader::new(store, vertices)?;
        let mut row = reader.lower_bound(chunk.home.start)?;
        let mut vertex = self.foreign;
        for rank in chunk.home.clone() {
            let first = row;
            let used_here = self.ranks.get(vertex as usize) == Some(&rank);
            while row < seams.rows
                && let &[high, low] = reader.get(row)?
                && high == rank
            {
                let low = rows::seam_edge(low)
                    .filter(|_| used_here)
                    .and_then(|low| self.ranks.binary_search(&low).ok());
                found.edges.extend(low.map(|low| [vertex, low as u32]));
                row += 1;
            }
            if used_here {
                found.vertices[vertex as usize] = row > first;
                vertex += 1;
            } else if row == first {
                found.unused.add(source.get(rank)?[rows::VERTEX_KEY]);
            }
        }
        Ok(found)
    }
}
