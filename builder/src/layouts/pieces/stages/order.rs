//! Stage 3: rank the vertices along a Hilbert curve. Equal points then come together, and are
//! welded or counted.

use serde::{Deserialize, Serialize};

use super::Job;
use super::ingest::{Ingested, InputStats, Part};
use super::rounds::Staged;
use crate::input::weld::{Fate, Welder};
use crate::layouts::pieces::rows::{VERTEX_FIXED, VERTEX_KEY};
use crate::model::report::{ByKind, Count};
use crate::model::source::SourceKey;
use crate::support::spill::{FlatWriter, RowTable, Sorted, Sorter, TableWriter, append};
use crate::{Place, Result};

/// Until the buckets have been counted, a rank is one within its bucket, in this many bits, with
/// the bucket above them.
const BUCKET_SHIFT: u32 = 44;

/// The stage's manifest.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Ordered {
    /// Vertex rows by rank, in a flat table.
    pub vertices: RowTable,
    /// For each part of the input, each source key with its rank, sorted.
    pub ranks: Vec<RowTable>,
    /// The vertices that were welded to an earlier one.
    pub welded: u64,
    /// The vertices that stay apart from an earlier one at the same place.
    pub duplicates: ByKind,
    /// The vertices that were not welded, because their values differ.
    pub conflicts: ByKind,
    /// The vertices whose id does not follow the one before.
    pub gaps: Count,
}

/// A point's place along the curve through the square that holds the mesh.
fn curve(about: &InputStats) -> impl Fn([u64; 2]) -> u64 {
    let [x, y] = about.positions;
    let scale = f64::from(u32::MAX) / (x.max - x.min).max(y.max - y.min);
    move |position| {
        let [across, up] = position.map(f64::from_bits);
        fast_hilbert::xy2h(((across - x.min) * scale) as u32, ((up - y.min) * scale) as u32, 32)
    }
}

/// Gives `sorter` each vertex as: place on the curve, x, y, z if it is a coordinate, source key, and
/// the other values.
fn sort(job: &Job<'_>, about: &InputStats, part: &Part, sorter: &mut Sorter<'_>) -> Result<()> {
    let place = curve(about);
    let heights = usize::from(about.in_space());
    let width = part.vertices.width;
    let with_keys = |rows: &[u64], keyed: &mut [u64]| {
        for (row, keyed) in rows.chunks_exact(width).zip(keyed.chunks_exact_mut(width + 1)) {
            keyed[0] = place([row[0], row[1]]);
            keyed[1..].copy_from_slice(row);
            keyed.swap(1 + VERTEX_KEY, 1 + VERTEX_KEY + heights);
        }
    };
    let mut meter = job.meter("sorting vertices", Some(part.vertices.rows));
    part.vertices.for_each_converted(job.store, (width + 1, with_keys), |keyed| {
        meter.tick().and_then(|()| sorter.push(keyed))
    })
}

/// A bucket's vertex rows, and how many were welded, are duplicates, and conflict.
type Ranked = (RowTable, u64, ByKind, ByKind);

/// Writes a bucket's vertices, and gives `by_key` each source key with its rank.
fn rank(
    job: &Job<'_>,
    Ingested { parts, about }: &Ingested,
    (bucket, sorted): (usize, Sorted<'_>),
    by_key: &mut Sorter<'_>,
) -> Result<Ranked> {
    let mut vertices =
        FlatWriter::new(job.store, &format!("ranked.{bucket}"), parts[0].vertices.width);
    let heights = usize::from(about.in_space());
    let mut duplicates = ByKind::default();
    let mut welded = 0;
    let mut row = Vec::new();
    let mut conflicts = ByKind::default();
    let mut welder = Welder::default();
    let mut last = None;
    let mut meter =
        job.meter("ranking vertices", Some(parts.iter().map(|it| it.vertices.rows).sum()));
    sorted.for_each(|keyed| {
        row.clear();
        append(&mut row, &keyed[1..]);
        row.swap(VERTEX_KEY, VERTEX_KEY + heights);
        let key = SourceKey(row[VERTEX_KEY]);
        let place = [row[0], row[1], if heights == 1 { row[VERTEX_FIXED] } else { 0 }];
        let vertex = (key.input(), vertices.rows());
        let fate = welder.next((place, &row[VERTEX_FIXED..]), vertex, &about.weld);
        let rank = if let Fate::Welded(earlier) = fate { earlier } else { vertex.1 };
        let before = last.replace(([row[0], row[1]], key.input()));
        let input_below = before.filter(|(at, _)| at[..] == row[..2]).map(|(_, input)| input);
        match fate {
            Fate::Welded(_) => welded += 1,
            Fate::Conflicting => {
                conflicts.in_plan.add(key.0);
                conflicts.in_space.add(key.0);
            }
            Fate::Duplicate => {
                duplicates.in_plan.add(key.0);
                duplicates.in_space.add(key.0);
            }
            Fate::First if input_below == Some(key.input()) => duplicates.in_plan.add(key.0),
            Fate::First if input_below.is_some() => conflicts.in_plan.add(key.0),
            Fate::First => {}
        }
        if rank == vertex.1 {
            vertices.push(&row)?;
        }
        by_key.push(&[key.0, (bucket as u64) << BUCKET_SHIFT | rank])?;
        meter.tick()
    })?;
    Ok((vertices.finish()?, welded, duplicates, conflicts))
}

/// Writes a part's table of ranks, given the first rank of each bucket. Also returns its gaps.
fn list_ranks(
    job: &Job<'_>,
    part: &Part,
    by_key: Sorted<'_>,
    starts: &[u64],
) -> Result<(RowTable, Count)> {
    let mut ranks = TableWriter::new(job.store, &format!("ranks.{}", part.first_input), 2);
    let mut gaps = Count::default();
    let mut last = None::<SourceKey>;
    let mut meter = job.meter("listing ranks", Some(part.vertices.rows));
    by_key.for_each(|row| {
        let (key, rank) = (row[0], row[1]);
        let before =
            last.replace(SourceKey(key)).filter(|last| last.input() == SourceKey(key).input());
        match before.map(|last| key - last.0) {
            Some(0) => {
                return Err(job.fault(
                    key,
                    Place::Vertex,
                    "two vertices have this id",
                    "give each its own",
                ));
            }
            Some(2..) => gaps.add(key),
            _ => {}
        }
        ranks.push(&[key, starts[(rank >> BUCKET_SHIFT) as usize] + rank % (1 << BUCKET_SHIFT)])?;
        meter.tick()
    })?;
    Ok((ranks.finish()?, gaps))
}

/// Runs the stage.
pub fn run(job: &Job<'_>, input @ Ingested { parts, about }: &Ingested) -> Staged<Ordered> {
    let shape = (parts.len(), parts[0].vertices.width + 1);
    let (_, mut along) =
        job.sorting_round("curve", shape, |at, sorter| sort(job, about, &parts[at], sorter))?;
    let (ranked, mut by_key) =
        job.sorting_round("rank", (along.buckets(), 2), |bucket, by_key| {
            rank(job, input, (bucket, along.take(bucket)?), by_key)
        })?;
    let mut tables = Vec::new();
    let mut starts = vec![0];
    let mut welded = 0;
    let mut duplicates = ByKind::default();
    let mut conflicts = ByKind::default();
    for (table, more_welded, more_duplicates, more_conflicts) in ranked {
        conflicts.merge(&more_conflicts);
        starts.push(starts[tables.len()] + table.rows);
        tables.push(table);
        welded += more_welded;
        duplicates.merge(&more_duplicates);
    }
    by_key.cut_at(parts[1..].iter().map(|part| SourceKey::new(part.first_input, 0).0));
    let listed = job.round("list-ranks", parts.len(), |at| {
        list_ranks(job, &parts[at], by_key.take(at)?, &starts)
    })?;
    let mut gaps = Count::default();
    listed.iter().for_each(|(_, more)| gaps.merge(more));
    let vertices = RowTable::concatenate(job.store, "ranked", &tables)?;
    let ranks = listed.into_iter().map(|it| it.0).collect();
    Ok(Ordered { vertices, ranks, welded, duplicates, conflicts, gaps })
}
