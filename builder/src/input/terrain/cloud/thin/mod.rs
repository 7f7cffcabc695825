//! Thins a cloud to points whose Delaunay triangulation is within a vertical error of them all.
//!
//! It goes in rounds. Each cell measures its samples against the exact triangulation of all the
//! points that are kept so far, and keeps more of them until they fit. That changes triangles that
//! its neighbours share, so they measure again in the next round. The rounds end when no cell has
//! anything to add. Nothing is fixed along the cells' borders, so these leave no seam.

mod greedy;
mod heights;
mod prune;
mod seeds;

use serde::{Deserialize, Serialize};

use self::greedy::Thinner;
use self::heights::Heights;
use super::delaunay::Patch;
use super::index::{Cell, Extent, Index, Site, Tree};
use super::{Ground, height};
use crate::Result;
use crate::model::crew::Crew;
use crate::support::geometry::{Bounds, bounds_of, boxes_meet};
use crate::support::scale::Spread;
use crate::support::spill::{FlatReader, FlatWriter, RowTable};

/// Up to this round, cells also drop points that they can do without. After it they only add, so
/// the rounds come to an end.
const LAST_PRUNING: u32 = 3;

/// The points that are kept.
#[derive(Serialize, Deserialize)]
pub struct Thinned {
    /// Those of each cell of samples.
    pub cells: Vec<Cell>,
    /// All of them, in a flat table.
    pub vertices: RowTable,
    pub heights: Spread,
}

/// What a round did to a cell.
#[derive(Serialize, Deserialize)]
struct Outcome {
    /// Its points and the box of those that came or went, if any did.
    change: Option<(Cell, Bounds)>,
    /// No point outside this box can alter a triangle that its samples were measured against.
    reach: Bounds,
}

/// The files of a cell of kept points.
pub fn files(cell: &Cell) -> [String; 2] {
    [cell.table.name.clone(), cell.pages.clone()]
}

/// For each of `samples`, whether it is among the points of `part`, which are in the same order.
fn marks(ground: &Ground<'_>, samples: &[Site], part: &Cell) -> Result<Vec<bool>> {
    let mut wanted = part.sites(ground, 0)?.into_iter().peekable();
    Ok(samples.iter().map(|sample| wanted.next_if(|it| it.at == sample.at).is_some()).collect())
}

struct Rounds<'a> {
    samples: &'a Index<'a>,
    heights: Heights<'a>,
}

impl Rounds<'_> {
    /// Writes some of a cell's samples, with their heights rounded.
    fn keep<'s>(
        &self,
        (round, number): (u32, usize),
        kept: impl Iterator<Item = &'s Site>,
    ) -> Result<Cell> {
        let (ground, cell) = (self.samples.ground, &self.samples.cells[number]);
        let name = format!("cloud.kept.{round}.{number}");
        let mut reader = FlatReader::new(ground.store, &cell.table)?;
        let mut table = FlatWriter::new(ground.store, &name, cell.table.width);
        for site in kept {
            let row = reader.get(site.rank)?;
            table.push(&[row[0], row[1], row[2], self.heights.of(site).to_bits()])?;
        }
        let table = table.finish()?;
        let rows = 0..table.rows;
        Cell::new(ground, table, rows, format!("{name}.pages"))
    }

    fn seed(&self, number: usize) -> Result<Cell> {
        self.keep((0, number), seeds::of(self.samples, number)?.iter())
    }

    fn refine(
        &self,
        (round, number): (u32, usize),
        kept: &Index<'_>,
        seeds: &Cell,
    ) -> Result<Outcome> {
        let (ground, samples) = (kept.ground, self.samples.sites(number)?);
        let before = marks(ground, &samples, &kept.cells[number])?;
        let (mut thinner, reach) =
            Thinner::new(Patch::new(kept, number)?, &samples, &before, &self.heights)?;
        thinner.refine();
        if round <= LAST_PRUNING {
            thinner.prune((self.samples, number), &marks(ground, &samples, seeds)?)?;
        }
        let after = thinner.into_marks();
        let changed = (0..samples.len()).filter(|&at| before[at] != after[at]);
        let changed = bounds_of(changed.map(|at| samples[at].at));
        let kept = samples.iter().zip(&after).filter(|(_, kept)| **kept).map(|(site, _)| site);
        let cell = (before != after).then(|| self.keep((round, number), kept)).transpose()?;
        Ok(Outcome { change: cell.map(|cell| (cell, changed)), reach })
    }
}

/// The cells that must measure again, given each one's reach and the box of its last change.
fn unsettled(ground: &Ground<'_>, reaches: &[Bounds], changes: &[Option<Bounds>]) -> Vec<usize> {
    let extent = |change: &Option<Bounds>| Extent::of_points(change.iter().flatten().copied());
    let tree = Tree::new(changes.iter().map(extent).collect());
    let is_reached = |cell: usize| {
        ground.plane.shifts([0; 2]).any(|shift| {
            let reach = reaches[cell].map(|[x, y]| [x.saturating_add(shift), y]);
            tree.find(|extent| boxes_meet(&reach, &extent.bounds), |_| true).is_some()
        })
    };
    (0..reaches.len()).filter(|&cell| changes[cell].is_some() || is_reached(cell)).collect()
}

/// Copies the cells' points into one table.
fn join<C: Crew>(crew: &C, cells: Vec<Cell>, width: usize) -> Result<Thinned, C::Halt> {
    let (store, shares) = (crew.store(), crew.shares(cells.len() as u64));
    let parts = crew.round("cloud-kept", shares.len(), |task| {
        let mut table = FlatWriter::new(store, &format!("cloud.thinned.{task}"), width);
        let mut heights = Spread::default();
        for number in shares[task].clone() {
            crew.builder().report("listing vertices", number, Some(cells.len() as u64))?;
            let cell = &cells[number as usize];
            let mut reader = FlatReader::new(store, &cell.table)?;
            for row in cell.rows.clone() {
                let row = reader.get(row)?;
                heights.add(height(row));
                table.push(row)?;
            }
        }
        Ok((table.finish()?, heights))
    })?;
    let mut heights = Spread::default();
    parts.iter().for_each(|(_, more)| heights.merge(more));
    let tables = Vec::from_iter(parts.into_iter().map(|(table, _)| table));
    Ok(Thinned {
        cells,
        vertices: RowTable::concatenate(store, "cloud.thinned", &tables)?,
        heights,
    })
}

/// Thins `samples`, whose heights have this `spread`.
pub fn run<C: Crew>(
    crew: &C,
    samples: &Index<'_>,
    max_error: f64,
    spread: Spread,
) -> Result<Thinned, C::Halt> {
    let (ground, count) = (samples.ground, samples.cells.len());
    let rounds = Rounds {
        samples,
        heights: Heights::new(ground, &crew.builder().recipe, max_error, spread),
    };
    let seeds = crew.stage("cloud-seeds", &[], || {
        crew.each(("finding the outline", "cloud-seeds"), count as u64, |cell| {
            rounds.seed(cell as usize)
        })
    })?;
    let (mut cells, mut reaches) = (seeds.clone(), vec![bounds_of([]); count]);
    // With fewer than three corners there is no triangle to measure against.
    let has_hull = seeds.iter().map(Cell::len).sum::<u64>() >= 3;
    let mut pending = Vec::from_iter((0..count).filter(|_| has_hull));
    let mut replaced: Vec<String> = Vec::new();
    let mut round = 0;
    while !pending.is_empty() {
        round += 1;
        let (name, used_up) = (format!("cloud-thin-{round}"), std::mem::take(&mut replaced));
        let outcomes =
            crew.stage(&name, &Vec::from_iter(used_up.iter().map(String::as_str)), || {
                let kept = Index::new(ground, &cells);
                crew.each(("thinning", &name), pending.len() as u64, |nth| {
                    let cell = pending[nth as usize];
                    rounds.refine((round, cell), &kept, &seeds[cell])
                })
            })?;
        let mut changes = vec![None; count];
        for (&number, Outcome { change, reach }) in pending.iter().zip(outcomes) {
            reaches[number] = reach;
            if let Some((cell, changed)) = change {
                let old = std::mem::replace(&mut cells[number], cell);
                replaced.extend(
                    (old.pages != seeds[number].pages).then(|| files(&old)).into_iter().flatten(),
                );
                changes[number] = Some(changed);
            }
        }
        pending = unsettled(ground, &reaches, &changes);
    }
    let superseded = seeds.iter().zip(&cells).filter(|(seed, cell)| seed.pages != cell.pages);
    replaced.extend(superseded.flat_map(|(seed, _)| files(seed)));
    crew.stage("cloud-kept", &Vec::from_iter(replaced.iter().map(String::as_str)), || {
        join(crew, cells, 4)
    })
}
