//! Stage 3: rank the vertices along a Hilbert curve. Equal points then come together, and are
//! welded or counted.

use serde::{Deserialize, Serialize};

use super::Job;
use super::ingest::{About, Ingested};
use super::rows::{VERTEX_FIXED, VERTEX_KEY};
use crate::report::{ByKind, Count};
use crate::source::SourceKey;
use crate::spill::{FlatWriter, Sorted, Table, TableWriter, append};
use crate::{Place, Result};

/// The stage's manifest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Ordered {
    /// Vertex rows by rank, in a flat table.
    pub vertices: Table,
    /// Each source key with its rank, sorted.
    pub ranks: Table,
    /// The vertices that were made one with an earlier one.
    pub welded: u64,
    /// The vertices that stay apart from an earlier one at the same place.
    pub duplicates: ByKind,
    /// The vertices whose id does not follow the one before.
    pub gaps: Count,
}

/// A point's place along the curve through the square that holds the mesh.
fn curve(about: &About) -> impl Fn([u64; 2]) -> u64 {
    let [x, y] = about.positions;
    let scale = f64::from(u32::MAX) / (x.max - x.min).max(y.max - y.min);
    move |position| {
        let [across, up] = position.map(f64::from_bits);
        fast_hilbert::xy2h(((across - x.min) * scale) as u32, ((up - y.min) * scale) as u32, 32)
    }
}

/// The vertices in order, each as: place on the curve, x, y, z if it is a coordinate, source key,
/// and the other values.
fn sort<'a>(job: &Job<'a>, input: &Ingested) -> Result<Sorted<'a>> {
    let (place, heights) = (curve(&input.about), usize::from(input.about.in_space()));
    let (mut sorter, mut keyed) = (job.sorter(input.vertices.width + 1), Vec::new());
    let mut meter = job.meter("sorting vertices", Some(input.vertices.rows));
    input.vertices.for_each(job.store, |row| {
        keyed.clear();
        keyed.push(place([row[0], row[1]]));
        append(&mut keyed, row);
        keyed.swap(1 + VERTEX_KEY, 1 + VERTEX_KEY + heights);
        meter.tick().and_then(|()| sorter.push(&keyed))
    })?;
    sorter.finish()
}

/// Runs the stage.
pub fn run(job: &Job<'_>, input: &Ingested) -> Result<Ordered> {
    let (mut sorted, heights) = (sort(job, input)?, usize::from(input.about.in_space()));
    let mut vertices = FlatWriter::new(job.store, "ranked", input.vertices.width);
    let (mut by_key, mut duplicates, mut welded) = (job.sorter(2), ByKind::default(), 0);
    let (mut row, mut last) = (Vec::new(), None::<([u64; 3], usize)>);
    let mut meter = job.meter("ranking vertices", Some(2 * input.vertices.rows));
    while let Some(keyed) = sorted.next()? {
        row.clear();
        append(&mut row, &keyed[1..]);
        row.swap(VERTEX_KEY, VERTEX_KEY + heights);
        let key = SourceKey(row[VERTEX_KEY]);
        let place = [row[0], row[1], if heights == 1 { row[VERTEX_FIXED] } else { 0 }];
        let first_here = last.filter(|last| last.0 == place).map(|last| last.1);
        if first_here.is_some_and(|first| first != key.input() || input.about.weld[first]) {
            welded += 1;
        } else {
            last.filter(|last| last.0[..2] == place[..2])
                .inspect(|_| duplicates.in_plan.add(key.0));
            first_here.inspect(|_| duplicates.in_space.add(key.0));
            last = Some((place, key.input()));
            vertices.push(&row)?;
        }
        by_key.push(&[key.0, vertices.rows() - 1])?;
        meter.tick()?;
    }
    drop(sorted);

    let (mut by_key, mut ranks) = (by_key.finish()?, TableWriter::new(job.store, "ranks", 2));
    let (mut gaps, mut last) = (Count::default(), None::<SourceKey>);
    while let Some(row) = by_key.next()? {
        let key = SourceKey(row[0]);
        match last
            .replace(key)
            .filter(|last| last.input() == key.input())
            .map(|last| key.0 - last.0)
        {
            Some(0) => {
                return Err(job.fault(
                    key.0,
                    Place::Vertex,
                    "two vertices have this id",
                    "give each its own",
                ));
            }
            Some(2..) => gaps.add(key.0),
            _ => {}
        }
        ranks.push(row)?;
        meter.tick()?;
    }
    Ok(Ordered { vertices: vertices.finish()?, ranks: ranks.finish()?, welded, duplicates, gaps })
}
