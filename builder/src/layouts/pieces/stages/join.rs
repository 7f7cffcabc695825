//! Stage 4: replace the faces' vertex ids by ranks, sort the faces, and cut them into chunks.
//!
//! The table of ranks is loaded a slice at a time, each slice once. A face waits in a queue for the
//! slice of its lowest id that is still unknown, so it is written at most three times.
//!
//! Faces sort by their highest rank and then their middle one. That keeps strips and fans together
//! however long their triangles are, and chunks have equal counts however the points cluster.

use std::hint::select_unpredictable;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{count_while, prefetch_line};

use super::ingest::Ingested;
use super::order::Ordered;
use super::rounds::Staged;
use super::split::{Split, missing_vertex};
use super::{Job, Meter};
use crate::Result;
use crate::layouts::pieces::chunk::Chunk;
use crate::layouts::pieces::rows::{FACE_KEY, sorted_face, wound_corners};
use crate::model::source::SourceKey;
use crate::support::pages::ask_for_huge_pages;
use crate::support::spill::{
    Buckets, FlatWriter, RowTable, RowsFromBucket, Sorter, Store, TableReader, TableWriter, append,
};

/// Each level of the queue tells this many bits of a slice's number apart.
const DIGIT_BITS: u32 = 6;

/// The stage's manifest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Joined {
    /// Vertex rows by rank.
    pub vertices: RowTable,
    /// Seam rows, sorted, in a flat table.
    pub seams: RowTable,
    /// The number of chunks. Each has a manifest of its own.
    pub chunks: u64,
    /// The number of triangles.
    pub faces: u64,
}

impl Joined {
    /// A chunk's manifest.
    pub fn chunk(&self, store: &Store, number: u64) -> Result<Chunk> {
        store.read_record(&format!("chunk.{number}"))
    }

    /// Up to `most` chunks, evenly spread: how many, and the number of each.
    pub fn sampled_chunks(&self, most: u64) -> (u64, impl Fn(u64) -> u64 + Sync + use<>) {
        let chunks = u128::from(self.chunks);
        let count = self.chunks.min(most);
        (count, move |nth| ((2 * u128::from(nth) + 1) * chunks / u128::from(2 * count)) as u64)
    }

    /// Every chunk, in the form that [`sampled_chunks`](Self::sampled_chunks) gives.
    pub fn all_chunks(&self) -> (u64, impl Fn(u64) -> u64 + Sync + use<>) {
        self.sampled_chunks(u64::MAX)
    }
}

/// A radix queue of faces by slice, with a bounded number of files open.
struct Queue<'s> {
    store: &'s Store,
    width: usize,
    current: usize,
    /// A face is filed under the highest digit in which its slice differs from the current one.
    bins: Vec<Option<TableWriter<'s>>>,
}

impl Queue<'_> {
    fn bin(&self, slice: usize) -> usize {
        let level = (slice ^ self.current).max(1).ilog2() / DIGIT_BITS;
        (level as usize) << DIGIT_BITS | (slice >> (level * DIGIT_BITS) & ((1 << DIGIT_BITS) - 1))
    }

    fn push(&mut self, slice: usize, row: &[u64]) -> Result<()> {
        let bin = self.bin(slice);
        if bin >= self.bins.len() {
            self.bins.resize_with(bin + 1, || None);
        }
        self.bins[bin].get_or_insert_with(|| TableWriter::scratch(self.store, self.width)).push(row)
    }

    /// Moves on to the next slice. Returns the faces that wait for it, or must be filed anew.
    fn advance(&mut self) -> Result<Option<RowTable>> {
        let bin = self.bin(self.current + 1);
        self.current += 1;
        self.bins.get_mut(bin).and_then(Option::take).map(TableWriter::finish).transpose()
    }
}

/// The source key of a corner whose rank is not known yet.
#[inline(always)]
fn key_of(row: &[u64], corner: usize) -> u64 {
    SourceKey::new(SourceKey(row[FACE_KEY]).input(), 0).0.wrapping_add(row[corner] >> 1)
}

/// A slice of the table of ranks.
struct Slice {
    keys: Vec<u64>,
    ranks: Vec<u64>,
}

impl Slice {
    /// Gives some faces the ranks that are here.
    fn look_up(&self, rows: &mut [u64], width: usize) {
        let first = self.keys.first().copied().unwrap_or(0);
        let count = self.keys.len() as u64;
        let dense = self.keys.last().is_some_and(|last| last - first + 1 == count);
        for row in rows.chunks_exact(width).filter(|_| dense) {
            let place = |corner: usize| key_of(row, corner).wrapping_sub(first) as usize;
            (0..3)
                .for_each(|corner| prefetch_line(self.ranks.as_ptr().wrapping_add(place(corner))));
        }
        for row in rows.chunks_exact_mut(width) {
            for corner in 0..3 {
                let key = key_of(row, corner);
                let unknown = row[corner] & 1 == 0;
                if dense {
                    // With no branch to mispredict, one lookup need not wait for the one before.
                    let here = unknown & (key.wrapping_sub(first) < count);
                    let rank =
                        self.ranks[select_unpredictable(here, key.wrapping_sub(first), 0) as usize];
                    row[corner] = select_unpredictable(here, rank << 1 | 1, row[corner]);
                } else if unknown && let Ok(at) = self.keys.binary_search(&key) {
                    row[corner] = self.ranks[at] << 1 | 1;
                }
            }
        }
    }
}

/// Replaces vertex ids by ranks. Meanwhile a face has each corner as `id << 1`, or as
/// `rank << 1 | 1` once the rank is known.
struct Resolver<'a, 's> {
    job: &'a Job<'s>,
    meter: Meter<'a>,
    /// The first source key of each slice after the first.
    starts: Vec<u64>,
    queue: Queue<'s>,
    sorter: &'a mut Sorter<'s>,
}

impl Resolver<'_, '_> {
    /// Resolves what `slice` can of the faces in `table`, and sends each on. They are `fresh` if
    /// their corners are still plain ids.
    fn resolve(&mut self, table: &RowTable, slice: &Slice, fresh: bool) -> Result<()> {
        let look_up = |rows: &[u64], resolved: &mut [u64]| {
            resolved.copy_from_slice(rows);
            for row in resolved.chunks_exact_mut(table.width).filter(|_| fresh) {
                row[..3].iter_mut().for_each(|id| *id <<= 1);
            }
            slice.look_up(resolved, table.width);
        };
        let mut finished = Vec::new();
        let mut waiting = 0u64;
        table.for_each_converted(self.job.store, (table.width, look_up), |row| {
            if row[0] & row[1] & row[2] & 1 == 1 {
                finished.clear();
                append(&mut finished, row);
                finished[..3].copy_from_slice(&sorted_face([
                    row[0] >> 1,
                    row[1] >> 1,
                    row[2] >> 1,
                ]));
                return self.sorter.push(&finished).and_then(|()| self.meter.tick());
            }
            // Early slices finish few faces, but must still report progress.
            waiting += 1;
            if waiting.is_multiple_of(1 << 16) {
                self.job.report(self.meter.stage, self.meter.done, self.meter.total)?;
            }
            let wanted = |corner: usize| key_of(row, corner) | (row[corner] & 1).wrapping_neg();
            let wanted = wanted(0).min(wanted(1)).min(wanted(2));
            match self.starts.partition_point(|&start| start <= wanted) {
                next if next > self.queue.current => self.queue.push(next, row),
                _ => Err(missing_vertex(self.job, row[FACE_KEY], wanted)),
            }
        })
    }
}

/// Gives `sorter` the faces of one part, with ranks for ids.
fn resolve<'s>(
    job: &Job<'s>,
    faces: &[&RowTable],
    ranks: &RowTable,
    sorter: &mut Sorter<'s>,
) -> Result<()> {
    let slice = (job.share as u64 / 8).clamp(1, ranks.rows.max(1));
    let width = faces[0].width;
    let mut starts = Vec::new();
    let mut row_number = 0u64;
    if slice < ranks.rows {
        ranks.for_each(job.store, |row| {
            starts.extend((row_number > 0 && row_number.is_multiple_of(slice)).then_some(row[0]));
            row_number += 1;
            Ok(())
        })?;
    }
    let mut resolver = Resolver {
        job,
        meter: job.meter("joining faces", Some(faces.iter().map(|table| table.rows).sum())),
        starts,
        queue: Queue { store: job.store, width, current: 0, bins: Vec::new() },
        sorter,
    };
    let room = || Vec::with_capacity(slice as usize);
    let mut loaded = Slice { keys: room(), ranks: room() };
    ask_for_huge_pages(loaded.ranks.spare_capacity_mut());
    let mut reader = TableReader::new(job.store, ranks)?;
    for number in 0..=resolver.starts.len() {
        loaded.keys.clear();
        loaded.ranks.clear();
        while loaded.keys.len() < slice as usize
            && let Some(row) = reader.next()?
        {
            loaded.keys.push(row[0]);
            loaded.ranks.push(row[1]);
        }
        if number == 0 {
            faces.iter().try_for_each(|table| resolver.resolve(table, &loaded, true))?;
        } else if let Some(waiting) = resolver.queue.advance()? {
            resolver.resolve(&waiting, &loaded, false)?;
            job.store.remove(&waiting.name);
        }
    }
    Ok(())
}

/// Adds the seam rows of a face, in a chunk whose home starts at `home`.
pub fn note_foreign(row: &[u64], home: u64, seams: &mut Vec<[u64; 2]>) {
    if row[2] >> 1 < home {
        for [from, to] in crate::support::geometry::edges(wound_corners(row)) {
            seams.extend((from < home).then_some([from, 0]));
            seams.extend(
                (from.max(to) < home && from != to).then_some([from.max(to), from.min(to) + 1]),
            );
        }
    }
}

/// How the sorted faces are cut into chunks.
pub struct Cutting {
    faces: u64,
    pub chunks: u64,
    vertices: u64,
    width: usize,
}

impl Cutting {
    /// For `faces` rows of `width` words.
    pub fn new(job: &Job<'_>, faces: u64, vertices: &RowTable, width: usize) -> Self {
        // A chunk's memory grows with its columns, so wide rows make for shorter chunks.
        let most = (job.recipe.chunk_faces / (3 * vertices.width + width).div_ceil(28)).max(1);
        Self { faces, chunks: faces.div_ceil(most as u64).max(1), vertices: vertices.rows, width }
    }

    /// Writes a chunk's manifest. The last chunk is home to all the ranks that are left.
    pub fn record(&self, job: &Job<'_>, number: u64, mut chunk: Chunk) -> Result<()> {
        if number + 1 == self.chunks {
            chunk.home.end = self.vertices;
        }
        job.store.write_record(&format!("chunk.{number}"), &chunk)
    }

    /// The faces before a chunk.
    pub fn start(&self, chunk: u64) -> u64 {
        chunk * (self.faces / self.chunks) + chunk.min(self.faces % self.chunks)
    }

    /// Writes the chunks that belong to one bucket: those whose preceding face is in it. The first
    /// bucket also writes chunk 0.
    fn write(
        &self,
        job: &Job<'_>,
        first: bool,
        bucket: RowsFromBucket<'_>,
        seams: &mut Sorter<'_>,
    ) -> Result<()> {
        let RowsFromBucket { rows: mut sorted, before: mut passed, end } = bucket;
        let earlier =
            if first { 0 } else { count_while(self.chunks, |it| self.start(it) <= passed) };
        let mut foreign = Vec::new();
        let mut home = 0..0;
        let mut meter = job.meter("sorting faces", Some(self.faces));
        for number in earlier..self.chunks {
            while passed < self.start(number)
                && let Some(row) = sorted.next()?
            {
                (passed, home.end) = (passed + 1, row[0] + 1);
            }
            if end.is_some_and(|end| home.end > end) {
                break;
            }
            let mut faces = TableWriter::new(job.store, &format!("faces.{number}"), self.width);
            home.start = home.end;
            while passed < self.start(number + 1)
                && let Some(row) = sorted.next()?
            {
                note_foreign(row, home.start, &mut foreign);
                (passed, home.end) = (passed + 1, row[0] + 1);
                faces.push(row)?;
                meter.tick()?;
            }
            foreign.sort_unstable();
            foreign.dedup();
            foreign.drain(..).try_for_each(|row| seams.push(&row))?;
            self.record(job, number, Chunk { faces: faces.finish()?, home: home.clone() })?;
        }
        Ok(())
    }
}

/// Writes the distinct seam rows.
pub fn list_seams(job: &Job<'_>, mut sorted: Buckets<'_>) -> Staged<RowTable> {
    let tables = job.round("seams", sorted.buckets(), |bucket| {
        let mut seams = FlatWriter::new(job.store, &format!("seams.{bucket}"), 2);
        let (mut sorted, mut last) = (sorted.take(bucket)?, None);
        while let Some(row) = sorted.next()? {
            if last.replace([row[0], row[1]]) != last {
                seams.push(row)?;
            }
        }
        seams.finish()
    })?;
    Ok(RowTable::concatenate(job.store, "seams", &tables)?)
}

/// Runs the stage.
pub fn run(
    job: &Job<'_>,
    Ingested { parts, .. }: &Ingested,
    split: &Split,
    order: &Ordered,
) -> Staged<Joined> {
    let tables = |at: usize| {
        Vec::from_iter([&parts[at].triangles].into_iter().chain(split.triangles.get(at)))
    };
    let faces: u64 = (0..parts.len()).flat_map(tables).map(|table| table.rows).sum();
    let width = parts[0].triangles.width;
    let (_, mut sorted) = job.sorting_round("resolve", (parts.len(), width), |at, sorter| {
        resolve(job, &tables(at), &order.ranks[at], sorter)
    })?;
    let cutting = Cutting::new(job, faces, &order.vertices, width);
    let (_, seams) = job.sorting_round("cut", (sorted.buckets(), 2), |bucket, seams| {
        cutting.write(job, bucket == 0, sorted.onwards(bucket)?, seams)
    })?;
    let seams = list_seams(job, seams)?;
    Ok(Joined { vertices: order.vertices.clone(), seams, chunks: cutting.chunks, faces })
}
