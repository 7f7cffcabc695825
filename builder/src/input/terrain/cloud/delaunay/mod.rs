//! The exact Delaunay triangulation of a cloud, one cell at a time.
//!
//! Each cell writes the triangles whose highest-ranked corner is its own. So the cells need nothing
//! from each other, and their triangles follow each other in the order that chunks are cut from.

mod patch;
pub mod tin;

pub use self::patch::Patch;
use super::index::{Index, Search};
use crate::Result;
use crate::support::spill::{RowTable, TableWriter};

/// Writes a cell's triangles as rows of three ranks, counter-clockwise from the highest.
///
/// If the cloud was thinned, `samples` has all of it. A long edge is then a gap only in a triangle
/// that the samples make too.
pub fn faces(index: &Index<'_>, cell: usize, samples: Option<&Index<'_>>) -> Result<RowTable> {
    let ground = index.ground;
    let mut table = TableWriter::new(ground.store, &format!("cloud.faces.{cell}"), 3);
    let mut samples = samples.map(Search::new);
    let mut patch = Patch::new(index, cell)?;
    let keeps_all = ground.longest.is_none() && ground.plane.wide_turn().is_none();
    let mut ring = Vec::new();
    let first = index.first_rank(cell);
    for vertex in 0..patch.own {
        // Most vertices need neither the other cells nor a test of their triangles.
        if keeps_all && patch.sure_ring(vertex, &mut ring) {
            for pair in ring.windows(2).filter(|pair| pair[0].max(pair[1]) < vertex) {
                table.push(&[vertex, pair[0], pair[1]].map(|own| first + u64::from(own)))?;
            }
            continue;
        }
        patch.star(vertex, |[a, b, c]| {
            let corners = [a.at, b.at, c.at];
            if a.rank < b.rank.max(c.rank) || ground.plane.is_too_wide(corners) {
                return Ok(());
            }
            let is_gap = ground.is_too_long(corners)
                && samples.as_mut().map_or(Ok(true), |samples| samples.has_triangle(corners))?;
            if is_gap { Ok(()) } else { table.push(&[a.rank, b.rank, c.rank]) }
        })?;
    }
    table.finish()
}
