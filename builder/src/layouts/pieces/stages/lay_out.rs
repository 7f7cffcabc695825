//! From a chunk's files to its zones, which the plan needs for a sample and the encoder for all.

use std::sync::Mutex;

use super::Job;
use super::join::Joined;
use super::plan::{Column, Plan};
use crate::layouts::pieces::chunk::{CutChunk, GridGeometry, Loaded, Mesh, Zone};
use crate::model::options::Sizing;
use crate::model::report::Tally;
use crate::{Dirt, Error, Result};

/// A chunk with its topology and its geometry.
pub struct Prepared {
    pub loaded: Loaded,
    pub shaped: GridGeometry,
    pub mesh: Mesh,
    /// The dirt in it.
    pub tally: Tally,
}

/// The chunks that the plan has cut, by their numbers, where there is room to keep them.
#[derive(Default)]
pub struct ChunkCache(Mutex<Vec<(u64, Prepared, Vec<Zone>)>>);

impl ChunkCache {
    pub fn put(&self, number: u64, chunk: Prepared, zones: Vec<Zone>) {
        self.0.lock().expect("no thread has panicked").push((number, chunk, zones));
    }

    fn take(&self, number: u64) -> Option<(Prepared, Vec<Zone>)> {
        let mut kept = self.0.lock().expect("no thread has panicked");
        let at = kept.iter().position(|chunk| chunk.0 == number)?;
        let (_, chunk, zones) = kept.swap_remove(at);
        Some((chunk, zones))
    }
}

/// The zones of a chunk, one at a time.
pub type Zones<'a> = dyn Iterator<Item = Result<Zone>> + 'a;

fn prepare(job: &Job<'_>, plan: &Plan, joined: &Joined, number: u64) -> Result<Prepared> {
    let mut tally = Tally::default();
    let chunk = joined.chunk(job.store, number)?;
    let mut loaded = Loaded::new(job.store, &chunk, &joined.vertices)?;
    let mut seams = loaded.seams(job.store, &chunk, &joined.vertices, &joined.seams)?;
    let heights = plan.columns.first().filter(|_| plan.surface).map(Column::quantiser);
    let heights = heights.map(|grid| {
        loaded.vertex_numbers().map(|vertex| grid.snap(loaded.value(vertex, 0)) as i64).collect()
    });
    let mut shaped = GridGeometry { points: loaded.snapped(&plan.grid.quantisers()), heights };
    if !(plan.grid.exact || plan.surface) {
        loaded
            .damaged_at(&shaped.points)
            .for_each(|face| tally.of(Dirt::Snapped).add(loaded.faces.row(face)[0]));
    }
    if let Some(circle) = &plan.circle {
        circle.lay_out(&mut loaded, &mut shaped.points, &mut seams);
    }
    tally.of(Dirt::UnusedVertex).merge(&seams.unused);
    let mesh = Mesh::new(&loaded, &shaped, &seams, &mut tally);
    Ok(Prepared { loaded, shaped, mesh, tally })
}

/// Cuts a chunk and passes its zones to `take`. If some piece turns out to need more moves than the
/// format allows, it starts over with smaller pieces.
pub fn lay_out<T>(
    job: &Job<'_>,
    plan: &Plan,
    joined: &Joined,
    number: u64,
    mut take: impl FnMut(&Prepared, &mut Zones<'_>) -> Result<T>,
) -> Result<(T, Prepared)> {
    if let Some((prepared, zones)) = job.kept.take(number) {
        return Ok((take(&prepared, &mut zones.into_iter().map(Ok))?, prepared));
    }
    let prepared = prepare(job, plan, joined, number)?;
    let mut sizing = job.recipe.sizing(joined.faces);
    loop {
        let mut cut = CutChunk::new(&prepared.mesh, &prepared.shaped, plan.rise(), sizing);
        let mut failed = false;
        let mut zones = (0..cut.zone_count()).map(|zone| {
            cut.zone(zone).ok_or_else(|| {
                failed = true;
                Error::Options("a piece takes too many moves; use smaller pieces".to_owned())
            })
        });
        match take(&prepared, &mut zones) {
            Err(_) if failed => {
                sizing = Sizing {
                    target: sizing.target.div_ceil(2),
                    most: sizing.most.div_ceil(2),
                    ..sizing
                }
            }
            result => return result.map(|taken| (taken, prepared)),
        }
    }
}
