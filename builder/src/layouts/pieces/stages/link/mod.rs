//! Stage 7: link the zones. Every fan that ends at an unlinked edge is sorted to its vertex, where
//! edges find their other halves and copies their original. The links are then sorted back to their
//! zones and written as the Links section, beside the directory of zones.

mod directory;
mod shape;
mod vertex;

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{Spot, Table as LinkTable};

use super::Job;
use super::encode::{Encoded, Files};
use super::join::Joined;
use super::plan::Plan;
use super::rounds::Staged;
use crate::layouts::pieces::rows::{Fan, VERTEX_KEY};
use crate::model::report::Tally;
use crate::support::spill::{FlatReader, RowTable, Sorted, Sorter, TableWriter};
use crate::{Dirt, Place, Result};
use shape::{Components, Loops};
use vertex::Linker;

/// Where a link row has its zone.
const ZONE_SHIFT: u32 = 18;

/// The stage's manifest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Linked {
    /// The file of the Links section, and its length.
    pub links: (String, u64),
    /// Each zone's [`ZoneEntry`], in a flat table.
    pub directory: RowTable,
    /// The most comparisons and pieces that a point costs in each zone, and whether the zone is
    /// thin, in a flat table.
    pub costs: RowTable,
    /// The `Spot` of each boundary edge of the mesh.
    pub borders: Vec<RowTable>,
    /// The number of triangles.
    pub faces: u64,
    /// The number of vertices.
    pub vertices: u64,
    /// Some vertex has several fans.
    pub pinched: bool,
    /// Some neighbours wind opposite ways.
    pub twisted: bool,
    /// The dirt.
    pub tally: Tally,
}

/// One link, in the order that the Links section stores them: zone, table and key, then the target
/// and its twist.
fn link_row(table: LinkTable, from: Spot, to: Spot, twisted: bool) -> [u64; 2] {
    [
        from.zone() << ZONE_SHIFT | (table as u64) << 16 | u64::from(from.key()),
        to.0 << 1 | u64::from(twisted),
    ]
}

/// Counts summed over a range of chunks.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct ChunkTotals {
    zones: u64,
    parts: u64,
    fans: u64,
    bytes: u64,
    faces: u64,
}

impl ChunkTotals {
    fn of(files: &Files) -> Self {
        let zones = files.zones.len() as u64;
        let parts = files.parts.rows;
        let fans = files.fans.rows;
        let (bytes, faces) =
            files.zones.iter().fold((0, 0), |sum, it| (sum.0 + it.bytes, sum.1 + it.faces));
        Self { zones, parts, fans, bytes, faces }
    }

    fn plus(self, Self { zones, parts, fans, bytes, faces }: Self) -> Self {
        Self {
            zones: self.zones + zones,
            parts: self.parts + parts,
            fans: self.fans + fans,
            bytes: self.bytes + bytes,
            faces: self.faces + faces,
        }
    }
}

/// Gives `sorter` the fans of some chunks, with zones and parts counted through the whole mesh.
fn sort_fans(
    job: &Job<'_>,
    chunks: Range<u64>,
    mut before: ChunkTotals,
    sorter: &mut Sorter<'_>,
) -> Result<()> {
    for number in chunks.clone() {
        job.report("sorting seams", number, Some(chunks.end))?;
        let files = Files::of(job.store, number)?;
        files.fans.for_each(job.store, |row| {
            let fan = Fan::read(row);
            let vertex = fan.vertex + Spot::new(before.zones, 0).0;
            sorter.push(Fan { vertex, part: fan.part + before.parts, ..fan }.row())
        })?;
        before = before.plus(ChunkTotals::of(&files));
    }
    Ok(())
}

fn link_vertices(
    job: &Job<'_>,
    joined: &Joined,
    (fans, count): (Sorted<'_>, u64),
    linker: &mut Linker<'_, '_>,
) -> Result<()> {
    let mut meter = job.meter("linking", Some(count));
    let mut group = Vec::<Fan>::new();
    let most = (job.builder.memory / 1024) as usize;
    fans.for_each(|row| {
        let fan = Fan::read(row);
        if group.first().is_some_and(|first| first.rank != fan.rank) {
            linker.link(&group)?;
            group.clear();
        } else if group.len() >= most {
            let key = FlatReader::new(job.store, &joined.vertices)?.get(fan.rank)?[VERTEX_KEY];
            let cause = format!("more than {most} separate fans of triangles meet at this vertex");
            return Err(job.fault(
                key,
                Place::Vertex,
                cause,
                "raise the memory budget to 1 KiB for each (--memory)",
            ));
        }
        group.push(fan);
        meter.tick()
    })?;
    linker.link(&group)
}

/// What linking a bucket of vertices found.
#[derive(Serialize, Deserialize)]
struct Found {
    borders: RowTable,
    /// Named by rank.
    dirt: Tally,
    /// The record of the loops and the parts that go on in other buckets.
    unfinished: String,
    pinched: bool,
    twisted: bool,
}

impl Found {
    fn new(job: &Job<'_>, bucket: usize, linker: Linker<'_, '_>) -> Result<Self> {
        let Linker { borders, found: mut dirt, loops, parts, pinched, twisted, .. } = linker;
        let unfinished = format!("unfinished.{bucket}");
        job.store.write_record(&unfinished, &(loops.open_paths(), parts.joins()))?;
        dirt.of(Dirt::Hole).merge(&loops.holes);
        dirt.of(Dirt::Island).approximate = parts.gave_up;
        Ok(Self { borders: borders.finish()?, dirt, unfinished, pinched, twisted })
    }
}

/// The dirt of all the buckets, named by source key.
fn count_dirt(job: &Job<'_>, surface: bool, joined: &Joined, buckets: &[Found]) -> Result<Tally> {
    let mut tally = Tally::default();
    let mut loops = Loops::new(surface);
    let mut parts = Components::default();
    for bucket in buckets {
        tally.merge(&bucket.dirt);
        let (paths, joins): (Vec<_>, Vec<_>) = job.store.read_record(&bucket.unfinished)?;
        paths.into_iter().for_each(|(a, b, area, rank)| loops.join((a, area), (b, 0), rank));
        joins.into_iter().for_each(|(a, b)| parts.join(a, b));
    }
    tally.of(Dirt::Hole).merge(&loops.holes);
    let mut vertices = FlatReader::new(job.store, &joined.vertices)?;
    for dirt in [Dirt::NonManifoldEdge, Dirt::PinchedVertex, Dirt::Hole] {
        let by_rank = std::mem::take(tally.of(dirt));
        *tally.of(dirt) = by_rank.renamed(|rank| vertices.get(rank).map(|row| row[VERTEX_KEY]))?;
    }
    let islands = tally.of(Dirt::Island);
    let mut part = 0;
    islands.approximate |= parts.gave_up;
    for number in 0..joined.chunks {
        Files::of(job.store, number)?.parts.for_each(job.store, |row| {
            (part > 0 && parts.is_first(part)).then(|| islands.add(row[0]));
            part += 1;
            Ok(())
        })?;
    }
    Ok(tally)
}

/// Runs the stage.
pub fn run(job: &Job<'_>, plan: &Plan, joined: &Joined, encoded: &Encoded) -> Staged<Linked> {
    let shares = job.shares(joined.chunks);
    let add =
        |sum: ChunkTotals, number| Ok(sum.plus(ChunkTotals::of(&Files::of(job.store, number)?)));
    let totals = job.round("count", shares.len(), |at| {
        shares[at].clone().try_fold(ChunkTotals::default(), add)
    })?;
    let mut before = vec![ChunkTotals::default()];
    totals.into_iter().for_each(|more| before.push(before[before.len() - 1].plus(more)));
    let all = before.pop().unwrap_or_default();

    let (_, mut fans) = job.sorting_round("fans", (shares.len(), Fan::WIDTH), |at, sorter| {
        sort_fans(job, shares[at].clone(), before[at], sorter)
    })?;
    let (found, mut links) = job.sorting_round("link", (fans.buckets(), 2), |bucket, links| {
        let borders = TableWriter::new(job.store, &format!("borders.{bucket}"), 1);
        let mut linker = Linker::new(links, borders, plan.surface);
        link_vertices(job, joined, (fans.take(bucket)?, all.fans), &mut linker)?;
        Found::new(job, bucket, linker)
    })?;
    links.cut_at(before[1..].iter().map(|before| before.zones << ZONE_SHIFT));
    let directory::ZoneTables { links, directory, costs, vertices } =
        directory::write(job, &shares, &before, links)?;
    Ok(Linked {
        links,
        directory,
        costs,
        faces: all.faces,
        vertices,
        pinched: found.iter().any(|bucket| bucket.pinched),
        twisted: encoded.twisted || found.iter().any(|bucket| bucket.twisted),
        tally: count_dirt(job, plan.surface, joined, &found)?,
        borders: found.into_iter().map(|bucket| bucket.borders).collect(),
    })
}
