//! External sorting of rows, by all their words in order.
//!
//! Equal rows are identical, so the result does not depend on the memory or the threads.

use rayon::prelude::*;
use tinpack_core::raw::{prefetch_line, width as bits_of};

use super::merge::Merge;
use super::{BATCH_WORDS, RowTable, Store, TableWriter, append};
use crate::Result;
use crate::support::pages::{ask_for_huge_pages, zeros};
use crate::support::threads::relay;

/// The most runs that are merged at once, each with a block in memory and a file open.
const FAN_IN: usize = 128;
/// A thread takes this many rows at a time.
const PART: usize = 1 << 12;
/// Rows in this many words, or more, get huge pages, which the last may overrun by 2 MiB.
const MANY_WORDS: usize = 1 << 22;

/// Collects rows to be read back in order.
pub struct Sorter<'s> {
    store: &'s Store,
    width: usize,
    capacity: usize,
    words: Vec<u64>,
    /// Sorted runs, each with the number of merges that made it.
    runs: Vec<(u32, RowTable)>,
}

impl<'s> Sorter<'s> {
    /// A sorter of rows of `width` words that keeps within `memory` bytes.
    pub fn new(store: &'s Store, width: usize, memory: usize) -> Self {
        let capacity = (memory / (8 * width + 8)).clamp(2, 1 << 31) * width;
        Self { store, width, capacity, words: Vec::new(), runs: Vec::new() }
    }

    /// Adds a row.
    #[inline]
    pub fn push(&mut self, row: &[u64]) -> Result<()> {
        if self.words.len() == self.words.capacity() {
            self.make_room()?;
        }
        append(&mut self.words, row);
        Ok(())
    }

    #[cold]
    fn make_room(&mut self) -> Result<()> {
        let len = self.words.len();
        if len >= self.capacity {
            return self.write_run();
        }
        // Growing copies, so it happens in few and early steps; untouched room costs nothing.
        let grown =
            if len < self.capacity / 64 { 16 * len.max(16 * self.width) } else { self.capacity };
        // Moving the rows here, and not in `reserve`, lets the advice come before the first write.
        let mut words = Vec::with_capacity(grown.min(self.capacity));
        if words.capacity() >= MANY_WORDS {
            ask_for_huge_pages(words.spare_capacity_mut());
        }
        words.extend_from_slice(&self.words);
        self.words = words;
        Ok(())
    }

    /// The rows' numbers in sorted order.
    fn order(&self) -> Vec<u64> {
        let count = self.words.len() / self.width;
        let index_bits = bits_of(count as u64);
        let index_mask = (1 << index_bits) - 1;
        // Each number carries as many leading bits of its row as fit beside it.
        let second = 1.min(self.width - 1);
        let join = |[a, b]: [[u64; 2]; 2], [c, d]: [[u64; 2]; 2]| {
            [[a[0].min(c[0]), a[1].max(c[1])], [b[0].min(d[0]), b[1].max(d[1])]]
        };
        let none = [[u64::MAX, 0]; 2];
        let of_part = |words: &[u64]| {
            words
                .chunks_exact(self.width)
                .map(|row| [[row[0]; 2], [row[second]; 2]])
                .fold(none, join)
        };
        let ranges = self.words.par_chunks(PART * self.width).map(of_part).reduce(|| none, join);
        let [(least_a, bits_a), (least_b, bits_b)] =
            ranges.map(|[least, most]| (least, bits_of(most.saturating_sub(least))));
        let excess = (bits_a + bits_b).saturating_sub(64 - index_bits);
        let keyed = |index: usize| {
            let row = &self.words[index * self.width..];
            let prefix = u128::from(row[0] - least_a) << bits_b | u128::from(row[second] - least_b);
            ((prefix >> excess) as u64) << index_bits | index as u64
        };
        let row =
            |keyed: u64| &self.words[(keyed & index_mask) as usize * self.width..][..self.width];
        let break_ties = |bucket: &mut [u64]| {
            for ties in bucket.chunk_by_mut(|a, b| (a ^ b) >> index_bits == 0) {
                ties.sort_unstable_by(|&a, &b| row(a).cmp(row(b)));
                ties.iter_mut().for_each(|keyed| *keyed &= index_mask);
            }
        };
        sorted_words(keyed, count, [index_bits, bits_a + bits_b - excess], break_ties)
    }

    fn write_run(&mut self) -> Result<()> {
        let mut rows = InMemory::new(self);
        let mut run = TableWriter::scratch(self.store, self.width);
        rows.for_each(|row| run.push(row))?;
        self.words = rows.words;
        self.words.clear();
        self.runs.push((0, run.finish()?));
        // Runs of one generation merge as soon as there are enough, so the list stays short.
        while let Some(first) = self.runs.len().checked_sub(FAN_IN)
            && self.runs[first].0 == self.runs[first + FAN_IN - 1].0
        {
            self.merge_from(first)?;
        }
        Ok(())
    }

    fn merge_from(&mut self, first: usize) -> Result<()> {
        let generation = self.runs[first].0 + 1;
        let merge = Merge::new(self.store, self.runs.split_off(first))?;
        let mut run = TableWriter::scratch(self.store, self.width);
        Sorted::from(merge).for_each(|row| run.push(row))?;
        self.runs.push((generation, run.finish()?));
        Ok(())
    }

    /// The rows, in order.
    pub fn finish(mut self) -> Result<Sorted<'s>> {
        if self.runs.is_empty() {
            return Ok(Sorted(SortedRows::Memory(InMemory::new(&mut self))));
        }
        self.write_run()?;
        self.words = Vec::new();
        while self.runs.len() > FAN_IN {
            self.merge_from((self.runs.len() - FAN_IN).max(FAN_IN - 1))?;
        }
        Ok(Sorted(SortedRows::Runs(Merge::new(self.store, self.runs)?)))
    }
}

/// The words `word(0..count)` in order, each an index and above it a key, with these numbers of bits. One radix
/// pass on the keys' top bits makes buckets that mostly fit the L1 cache. Each is then sorted, and
/// passed to `finish`.
fn sorted_words(
    word: impl Fn(usize) -> u64 + Sync,
    count: usize,
    [index_bits, key_bits]: [u32; 2],
    finish: impl Fn(&mut [u64]) + Sync,
) -> Vec<u64> {
    const BUCKET: usize = 1 << 10;
    let top_bits = bits_of((count / BUCKET) as u64).clamp(1, 11);
    let bucket = |word: u64| (word >> (index_bits + key_bits.saturating_sub(top_bits))) as usize;
    // Each thread counts a part of the words, and then has a stretch of its own in every bucket.
    let threads = rayon::current_num_threads().min(count / PART).max(1);
    let part =
        |thread: usize| (count * thread / threads..count * (thread + 1) / threads).map(&word);
    let counted = |thread: usize| {
        let mut counts = vec![0; 1 << top_bits];
        part(thread).for_each(|word| counts[bucket(word)] += 1);
        counts
    };
    let counts: Vec<Vec<usize>> = (0..threads).into_par_iter().map(counted).collect();
    let mut sorted = zeros(0, count);
    let mut rest = &mut sorted[..];
    let mut stretches = Vec::from_iter((0..threads).map(|_| Vec::new()));
    for bucket in 0..1 << top_bits {
        for (own, counts) in stretches.iter_mut().zip(&counts) {
            own.extend(rest.split_off_mut(..counts[bucket]).map(|stretch| stretch.iter_mut()));
        }
    }
    stretches.into_par_iter().enumerate().for_each(|(thread, mut own)| {
        part(thread).for_each(|word| *own[bucket(word)].next().expect("it was counted") = word);
    });
    let mut rest = &mut sorted[..];
    let sizes = (0..1 << top_bits).map(|bucket| counts.iter().map(|it| it[bucket]).sum::<usize>());
    let buckets = Vec::from_iter(sizes.filter_map(|size| rest.split_off_mut(..size)));
    buckets.into_par_iter().for_each(|bucket| {
        match bucket.len() > count / 8 {
            true => bucket.par_sort_unstable(),
            false => bucket.sort_unstable(),
        }
        finish(bucket);
    });
    sorted
}

/// Sorted rows, read once.
pub struct Sorted<'s>(SortedRows<'s>);

enum SortedRows<'s> {
    Memory(InMemory),
    Runs(Merge<'s>),
}

impl<'s> From<Merge<'s>> for Sorted<'s> {
    fn from(merge: Merge<'s>) -> Self {
        Self(SortedRows::Runs(merge))
    }
}

impl Sorted<'_> {
    /// The next row.
    #[inline]
    pub fn next(&mut self) -> Result<Option<&[u64]>> {
        match &mut self.0 {
            SortedRows::Memory(rows) => Ok(rows.next()),
            SortedRows::Runs(merge) => merge.next(),
        }
    }

    /// Passes the rows to `each`, while other threads fetch those that follow. None may have been
    /// taken by [`next`](Self::next).
    pub fn for_each(self, mut each: impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        let mut merge = match self.0 {
            SortedRows::Memory(mut rows) => return rows.for_each(each),
            SortedRows::Runs(merge) => merge,
        };
        let Some(width) = merge.next()?.map(|row| each(row).map(|()| row.len())).transpose()?
        else {
            return Ok(());
        };
        let fill = |batch: &mut Vec<u64>| {
            batch.clear();
            while batch.len() < BATCH_WORDS
                && let Some(row) = merge.next()?
            {
                append(batch, row);
            }
            Ok(())
        };
        relay(None, fill, |batch| batch.chunks_exact(width).try_for_each(&mut each))
    }
}

struct InMemory {
    words: Vec<u64>,
    width: usize,
    order: std::vec::IntoIter<u64>,
    /// Rows are fetched many at a time, so that their cache misses overlap.
    fetched: Vec<u64>,
    end: usize,
}

impl InMemory {
    fn new(sorter: &mut Sorter<'_>) -> Self {
        let order = sorter.order().into_iter();
        Self {
            words: std::mem::take(&mut sorter.words),
            width: sorter.width,
            order,
            fetched: Vec::new(),
            end: 0,
        }
    }

    /// Puts the next rows in `batch`: up to one in 32, so that they add little to the memory.
    #[inline(never)]
    fn fetch(&mut self, batch: &mut Vec<u64>) {
        let (words, width) = (&self.words[..], self.width);
        let count = (words.len() / width / 32).clamp(64, 8 * PART).min(self.order.len());
        let copy = |(rows, order): (&mut [u64], &[u64])| {
            for (nth, (row, &index)) in rows.chunks_exact_mut(width).zip(order).enumerate() {
                if let Some(&ahead) = order.get(nth + 16) {
                    let ahead = words.as_ptr().wrapping_add(ahead as usize * width);
                    [ahead, ahead.wrapping_add(width - 1)].into_iter().for_each(prefetch_line);
                }
                row.copy_from_slice(&words[index as usize * width..][..width]);
            }
        };
        batch.resize(count * width, 0);
        let order = &self.order.as_slice()[..count];
        batch.par_chunks_mut(PART * width).zip(order.par_chunks(PART)).for_each(copy);
        self.order.by_ref().take(count).for_each(drop);
    }

    fn for_each(&mut self, mut each: impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        let width = self.width;
        let fill = |batch: &mut Vec<u64>| {
            self.fetch(batch);
            Ok(())
        };
        relay(None, fill, |batch| batch.chunks_exact(width).try_for_each(&mut each))
    }

    #[inline]
    fn next(&mut self) -> Option<&[u64]> {
        if self.end == self.fetched.len() {
            let mut batch = std::mem::take(&mut self.fetched);
            self.fetch(&mut batch);
            (self.fetched, self.end) = (batch, 0);
        }
        let row = self.fetched.get(self.end..self.end + self.width)?;
        self.end += self.width;
        Some(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::spill::WorkDir;

    #[test]
    fn sorts_as_the_standard_library_does_in_any_memory() {
        let folder = tempfile::tempdir().unwrap();
        let mut state = 7u64;
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            [0, u64::MAX, state >> 54, state][(state >> 40) as usize % 4]
        };
        let mut rows: Vec<[u64; 3]> = (0..9000).map(|_| [random(), random(), random()]).collect();
        // The least memory makes enough runs for two generations of merging.
        let budgets = [(1 << 20, 1 << 20), (4096, 1 << 20), (4096, 0), (64, 1 << 24)];
        let cases = budgets.into_iter().flat_map(|budget| [(budget, false), (budget, true)]);
        for ((memory, allowance), relayed) in cases {
            let dir = WorkDir { path: folder.path().join("work"), fingerprint: None };
            let store = Store::open(dir, allowance).unwrap();
            let mut sorter = Sorter::new(&store, 3, memory);
            rows.iter().for_each(|row| sorter.push(row).unwrap());
            let mut sorted = sorter.finish().unwrap();
            let mut found = Vec::new();
            let mut keep = |row: &[u64]| {
                found.push(<[u64; 3]>::try_from(row).unwrap());
                Ok(())
            };
            if relayed {
                sorted.for_each(keep).unwrap();
            } else {
                while let Some(row) = sorted.next().unwrap() {
                    keep(row).unwrap();
                }
            }
            let mut expected = rows.clone();
            expected.sort_unstable();
            assert_eq!(found, expected);
            assert_eq!(store.spilled(), allowance == 0);
            rows.rotate_left(1234);
        }
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
