//! Sorting across processes. Each task of one round leaves a sorted *run*, and each task of the
//! next merges one range of first words, a *bucket*, out of all the runs.

use serde::{Deserialize, Serialize};

use super::merge::Merge;
use super::{FlatReader, FlatWriter, RowTable, Sorted, Store, TableReader, TableWriter};
use crate::Result;

/// A run's sample has between this many first words and twice as many, if it has the rows.
const SAMPLE: usize = 32;

/// Sorted rows in a file.
#[derive(Serialize, Deserialize)]
pub struct Run {
    rows: RowTable,
    /// The first word and the offset of each block, in a flat table.
    blocks: RowTable,
    /// The first word of every `stride`th row.
    sample: Vec<u64>,
    stride: u64,
}

impl Run {
    /// Writes `sorted` to the file `name`.
    pub fn write(store: &Store, name: &str, width: usize, mut sorted: Sorted<'_>) -> Result<Self> {
        let mut rows = TableWriter::new(store, name, width);
        let mut blocks = FlatWriter::new(store, &format!("{name}.blocks"), 2);
        let mut sample = Vec::new();
        let mut stride = 1;
        while let Some(row) = sorted.next()? {
            if let Some(offset) = rows.block_start() {
                blocks.push(&[row[0], offset])?;
            }
            if sample.len() == 2 * SAMPLE {
                (sample, stride) = (sample.into_iter().step_by(2).collect(), 2 * stride);
            }
            sample.extend(rows.rows().is_multiple_of(stride).then_some(row[0]));
            rows.push(row)?;
        }
        Ok(Self { rows: rows.finish()?, blocks: blocks.finish()?, sample, stride })
    }

    /// A reader from a block before which every row is below `first`, and the rows before it.
    fn from(&self, store: &Store, first: u64) -> Result<(TableReader, u64)> {
        let mut blocks = FlatReader::new(store, &self.blocks)?;
        let block = blocks.lower_bound(first)?.saturating_sub(1);
        let offset = if block == 0 { 0 } else { blocks.get(block)?[1] };
        TableReader::from_block(store, &self.rows, block, offset)
    }
}

/// All the rows that a round sorted.
pub enum Buckets<'s> {
    /// They were sorted in this process, and are one bucket.
    Here(Option<Sorted<'s>>),
    /// They are in runs. A bucket ends before each of the cuts.
    Runs { store: &'s Store, runs: Vec<Run>, cuts: Vec<u64> },
}

/// The rows from the start of a bucket to the end of the last one.
pub struct RowsFromBucket<'s> {
    pub rows: Sorted<'s>,
    /// The rows in earlier buckets.
    pub before: u64,
    /// The least first word of the next bucket.
    pub end: Option<u64>,
}

impl<'s> Buckets<'s> {
    /// The runs, in up to `buckets` of about equal size.
    pub fn of_runs(store: &'s Store, runs: Vec<Run>, buckets: u64) -> Self {
        let samples = runs.iter().flat_map(|run| run.sample.iter().map(|&word| (word, run.stride)));
        let mut samples: Vec<(u64, u64)> = samples.collect();
        samples.sort_unstable();
        let each = samples.iter().map(|sample| sample.1).sum::<u64>().div_ceil(buckets);
        let mut cuts = Vec::new();
        let mut rows = 0;
        for (word, stride) in samples {
            cuts.extend((rows >= each * (cuts.len() as u64 + 1)).then_some(word));
            rows += stride;
        }
        cuts.dedup();
        Self::Runs { store, runs, cuts }
    }

    /// Starts a bucket at each of these first words instead.
    pub fn cut_at(&mut self, words: impl Iterator<Item = u64>) {
        if let Self::Runs { cuts, .. } = self {
            *cuts = words.collect();
        }
    }

    pub fn buckets(&self) -> usize {
        match self {
            Self::Here(_) => 1,
            Self::Runs { cuts, .. } => cuts.len() + 1,
        }
    }

    /// The rows of a bucket, in order. Each can be taken once.
    pub fn take(&mut self, bucket: usize) -> Result<Sorted<'s>> {
        Ok(self.open(bucket, true)?.rows)
    }

    /// As [`take`](Self::take), for a task that reads a little past its bucket.
    pub fn onwards(&mut self, bucket: usize) -> Result<RowsFromBucket<'s>> {
        self.open(bucket, false)
    }

    fn open(&mut self, bucket: usize, bounded: bool) -> Result<RowsFromBucket<'s>> {
        let (store, runs, cuts) = match self {
            Self::Here(rows) => {
                let rows = rows.take().expect("a bucket is taken once");
                return Ok(RowsFromBucket { rows, before: 0, end: None });
            }
            Self::Runs { store, runs, cuts } => (*store, runs, cuts),
        };
        let first = bucket.checked_sub(1).map_or(0, |at| cuts[at]);
        let end = cuts.get(bucket).copied();
        let opened = runs.iter().map(|run| run.from(store, first)).collect::<Result<Vec<_>>>()?;
        let (readers, skipped): (Vec<_>, Vec<u64>) = opened.into_iter().unzip();
        let mut merge = Merge::of(store, readers, Vec::new(), end.filter(|_| bounded))?;
        let before = skipped.iter().sum::<u64>() + merge.skip_below(first)?;
        Ok(RowsFromBucket { rows: merge.into(), before, end })
    }
}
