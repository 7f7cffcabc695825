//! A k-way merge of sorted runs by a tournament tree.

use std::cmp::Ordering;

use super::{RowTable, Store, TableReader};
use crate::Result;

/// Each inner node of the tree keeps the loser of its match.
pub(super) struct Merge<'s> {
    store: &'s Store,
    /// The files to delete as their runs end, if any.
    names: Vec<String>,
    /// The first word at which every run is taken to end.
    end: Option<u64>,
    /// `None` once a run has ended.
    readers: Vec<Option<TableReader>>,
    /// The first word of a run's current row, and the run. Node 0 is the winner.
    nodes: Vec<(u64, usize)>,
    started: bool,
}

impl<'s> Merge<'s> {
    pub fn new(store: &'s Store, runs: Vec<(u32, RowTable)>) -> Result<Self> {
        let readers =
            runs.iter().map(|(_, run)| TableReader::new(store, run)).collect::<Result<_>>()?;
        Self::of(store, readers, runs.into_iter().map(|(_, run)| run.name).collect(), None)
    }

    pub fn of(
        store: &'s Store,
        runs: Vec<TableReader>,
        names: Vec<String>,
        end: Option<u64>,
    ) -> Result<Self> {
        let count = runs.len();
        let readers = runs.into_iter().map(Some).collect();
        let mut merge =
            Self { store, names, end, readers, nodes: vec![(0, 0); count], started: false };
        let mut winners = vec![(0, 0); 2 * count];
        for run in 0..count {
            winners[count + run] = merge.advance(run)?;
        }
        for node in (1..count).rev() {
            let (a, b) = (winners[2 * node], winners[2 * node + 1]);
            (winners[node], merge.nodes[node]) = if merge.beats(a, b) { (a, b) } else { (b, a) };
        }
        merge.nodes[0] = winners[1];
        Ok(merge)
    }

    #[inline]
    fn advance(&mut self, run: usize) -> Result<(u64, usize)> {
        if let Some(reader) = &mut self.readers[run]
            && let Some(row) = reader.next()?
            && self.end.is_none_or(|end| row[0] < end)
        {
            return Ok((row[0], run));
        }
        self.readers[run] = None;
        self.names.get(run).inspect(|name| self.store.remove(name));
        Ok((u64::MAX, run))
    }

    /// Passes over the leading rows whose first word is below `first`, and counts them.
    pub fn skip_below(&mut self, first: u64) -> Result<u64> {
        let mut skipped = 0;
        self.started = true;
        while self.nodes[0].0 < first {
            self.next()?;
            skipped += 1;
        }
        self.started = false;
        Ok(skipped)
    }

    #[inline]
    fn beats(&self, a: (u64, usize), b: (u64, usize)) -> bool {
        if a.0 != b.0 {
            return a.0 < b.0;
        }
        match (&self.readers[a.1], &self.readers[b.1]) {
            (Some(a), Some(b)) => a.current().cmp(b.current()) == Ordering::Less,
            (a, _) => a.is_some(),
        }
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<&[u64]>> {
        if std::mem::replace(&mut self.started, true) {
            let mut winner = self.advance(self.nodes[0].1)?;
            let mut node = (self.nodes.len() + winner.1) / 2;
            while node > 0 {
                let held = self.nodes[node];
                let swap = self.beats(held, winner);
                (self.nodes[node], winner) =
                    std::hint::select_unpredictable(swap, (winner, held), (held, winner));
                node /= 2;
            }
            self.nodes[0] = winner;
        }
        Ok(self.readers[self.nodes[0].1].as_ref().map(TableReader::current))
    }
}
