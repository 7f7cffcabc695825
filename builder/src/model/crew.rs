//! What a terrain is made with: a build's memory, threads and temporary files, and its rounds of
//! tasks.
//!
//! Code that is written for a [`Crew`] runs unchanged as stages of the default layout, which resume
//! and run on a cluster, and [`Solo`] inside a source, where it feeds any [`Sink`].

#![cfg_attr(not(feature = "terrain"), allow(dead_code))]

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::spill::{Buckets, Sorter, Store, WorkDir};
use crate::{Builder, Error, Result, Sink};

/// The most memory that the work on one chunk takes.
pub const CHUNK_BYTES: u64 = 44 << 20;

/// The result of a task or a stage, which names the files that it wrote.
pub trait Manifest: Serialize + DeserializeOwned + Send {}

impl<T: Serialize + DeserializeOwned + Send> Manifest for T {}

/// Runs rounds of tasks, here or in other processes.
///
/// A worker goes through the program again to reach its task, so what lies between two rounds must
/// be cheap and change nothing. Each stage and each round of a build needs a name of its own.
pub trait Crew {
    /// Why this process leaves the program before its end.
    type Halt: From<Error>;

    fn builder(&self) -> &Builder;

    fn store(&self) -> &Store;

    /// Runs a stage unless it has finished before, and then deletes the files that it used up.
    fn stage<T: Manifest>(
        &self,
        name: &str,
        used_up: &[&str],
        run: impl FnOnce() -> Result<T, Self::Halt>,
    ) -> Result<T, Self::Halt>;

    /// Shares out `count` items among the tasks of a round.
    fn shares(&self, count: u64) -> Vec<Range<u64>>;

    /// Has `task` run for each number below `count`, and returns the results in order.
    fn round<M: Manifest>(
        &self,
        name: &str,
        count: usize,
        task: impl FnMut(usize) -> Result<M>,
    ) -> Result<Vec<M>, Self::Halt>;

    /// A round whose tasks also give rows of `width` words, to be sorted together.
    fn sorting_round<M: Manifest>(
        &self,
        name: &str,
        count_and_width: (usize, usize),
        task: impl FnMut(usize, &mut Sorter<'_>) -> Result<M>,
    ) -> Result<(Vec<M>, Buckets<'_>), Self::Halt>;

    /// Has `work` run for each number below `count`, on as many threads as have [`CHUNK_BYTES`]
    /// each, and returns the results in order. `stage` is shown as progress.
    fn each<T: Manifest>(
        &self,
        stage_and_name: (&'static str, &str),
        count: u64,
        work: impl Fn(u64) -> Result<T> + Sync + Send,
    ) -> Result<Vec<T>, Self::Halt>;
}

impl Builder {
    /// The bytes for one large buffer: a fifth of the budget. Three buffers and the store take four
    /// fifths, and the last is left for the program, its blocks of rows and what the allocator holds
    /// on to.
    pub(crate) fn share(&self) -> usize {
        self.working_memory.unwrap_or(usize::try_from(self.memory / 5).unwrap_or(usize::MAX / 8))
    }

    /// The chunks that there is memory to work on at once.
    pub(crate) fn room(&self) -> u64 {
        (self.memory * 2 / 3 / CHUNK_BYTES).max(1)
    }

    /// The chunks that are handed to so many `threads` at once. With memory for every thread, a long
    /// batch evens out the chunks' times.
    pub(crate) fn batch(&self, threads: usize) -> u64 {
        if self.room() >= threads as u64 { 8 * threads as u64 } else { self.room() }
    }

    pub(crate) fn pool(&self) -> Result<ThreadPool> {
        ThreadPoolBuilder::new().num_threads(self.threads).build().map_err(|error| {
            Error::Options(format!("cannot start the threads: {error}; ask for fewer"))
        })
    }

    /// A work folder that no later build will look for.
    pub(crate) fn unnamed_work_dir(&self) -> WorkDir {
        static UNNAMED: AtomicU64 = AtomicU64::new(0);
        let nanos = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
        let number = UNNAMED.fetch_add(1, Relaxed);
        let name = format!("tinpack-{}-{number}-{nanos}.work", std::process::id());
        let path = self.temp_dir.clone().unwrap_or_else(std::env::temp_dir).join(name);
        WorkDir { path, fingerprint: None }
    }
}

/// A crew of this process alone, which a [`Sink`] lends to its source.
#[derive(Clone)]
pub struct Solo {
    pub(crate) builder: Builder,
    pub(crate) store: Arc<Store>,
    pub(crate) pool: Arc<ThreadPool>,
}

impl Solo {
    /// A crew with a work folder of its own.
    pub(crate) fn new(builder: Builder) -> Result<Self> {
        let store = Arc::new(Store::open(builder.unnamed_work_dir(), builder.share())?);
        Ok(Self { pool: Arc::new(builder.pool()?), store, builder })
    }

    /// The crew of `sink`. If it has none, this has `memory`, every core and the system's folder
    /// for temporary files.
    pub(crate) fn of(sink: &dyn Sink, memory: u64) -> Result<Self> {
        sink.crew().unwrap_or_else(|| Self::new(Builder::new().memory(memory)))
    }
}

impl Crew for Solo {
    type Halt = Error;

    fn builder(&self) -> &Builder {
        &self.builder
    }

    fn store(&self) -> &Store {
        &self.store
    }

    fn stage<T>(&self, _: &str, used_up: &[&str], run: impl FnOnce() -> Result<T>) -> Result<T> {
        run().inspect(|_| used_up.iter().for_each(|file| self.store.remove(file)))
    }

    fn shares(&self, count: u64) -> Vec<Range<u64>> {
        std::iter::once(0..count).collect()
    }

    fn round<M>(
        &self,
        _: &str,
        count: usize,
        task: impl FnMut(usize) -> Result<M>,
    ) -> Result<Vec<M>> {
        (0..count).map(task).collect()
    }

    fn sorting_round<M>(
        &self,
        _: &str,
        (count, width): (usize, usize),
        mut task: impl FnMut(usize, &mut Sorter<'_>) -> Result<M>,
    ) -> Result<(Vec<M>, Buckets<'_>)> {
        let mut sorter = Sorter::new(&self.store, width, self.builder.share());
        let results = (0..count).map(|number| task(number, &mut sorter)).collect::<Result<_>>()?;
        Ok((results, Buckets::Here(Some(self.pool.install(|| sorter.finish())?))))
    }

    fn each<T: Send>(
        &self,
        (stage, _): (&'static str, &str),
        count: u64,
        work: impl Fn(u64) -> Result<T> + Sync + Send,
    ) -> Result<Vec<T>> {
        let batch = self.builder.batch(self.pool.current_num_threads());
        let mut results = Vec::new();
        for first in (0..count).step_by(batch as usize) {
            self.builder.report(stage, first, Some(count))?;
            let numbers = Vec::from_iter(first..count.min(first + batch));
            let done: Vec<Result<T>> =
                self.pool.install(|| numbers.into_par_iter().with_max_len(1).map(&work).collect());
            done.into_iter().try_for_each(|result| result.map(|it| results.push(it)))?;
        }
        Ok(results)
    }
}
