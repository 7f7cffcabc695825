//! Rounds of tasks, which is how a stage's work is shared among processes.
//!
//! A stage is one program whoever runs it. Alone, a round has one task, which is simply called. A
//! *driver* hands a round's tasks to its scheduler and collects their manifests. A *worker* is
//! given one task: it goes through the program again, taking every earlier result from its
//! manifest, until it has run that task, and then leaves with [`Halt::TaskDone`]. So what lies
//! between two rounds must be cheap, and change nothing.
//!
//! A task's files appear whole or not at all, and have the same bytes whenever it runs. So it may be
//! killed and run again, or run twice at once.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Job;
use crate::model::crew::Manifest;
use crate::support::spill::{Buckets, Run, Sorter};
use crate::{Error, Place, Result};

/// The prefix of the files of sorted runs, which no later stage needs.
pub const RUNS: &str = "run.";
/// The memory that merging takes for each run.
const RUN_BYTES: u64 = 64 << 10;

/// Runs each of the named tasks, in any order and anywhere, and returns when all have finished.
pub type Scheduler<'a> = &'a (dyn Fn(Vec<String>) -> Result<()> + Sync);

/// What this process does in a build.
#[derive(Clone, Copy)]
pub enum Role<'a> {
    Alone,
    Driver(Scheduler<'a>),
    /// It runs the task of this name.
    Worker(&'a str),
}

/// Why a process leaves the stages before their end.
pub enum Halt {
    /// This worker has nothing more to do.
    TaskDone,
    /// The build has failed, or was interrupted.
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Halt {
    /// The error of a process that is no worker, and so halts only by failing.
    pub fn into_error(self) -> Error {
        match self {
            Self::Failed(error) => error,
            Self::TaskDone => unreachable!("only a worker halts at its task"),
        }
    }
}

/// The result of code that runs rounds, in any of which a worker may halt.
pub type Staged<T> = std::result::Result<T, Halt>;

impl<'a> Job<'a> {
    /// The most tasks in a round.
    fn most_tasks(&self) -> u64 {
        self.tasks.min(self.builder.memory / 5 / RUN_BYTES).max(1)
    }

    /// Shares out `count` items among the tasks of a round.
    pub(super) fn shares(&self, count: u64) -> Vec<Range<u64>> {
        let tasks = self.most_tasks().min(count).max(1);
        let start = |task: u64| (u128::from(task) * u128::from(count) / u128::from(tasks)) as u64;
        (0..tasks).map(|task| start(task)..start(task + 1)).collect()
    }

    /// Has `task` run for each number below `count`, and returns the results in order.
    pub(super) fn round<M: Manifest>(
        &self,
        name: &str,
        count: usize,
        mut task: impl FnMut(usize) -> Result<M>,
    ) -> Staged<Vec<M>> {
        let task_name = |number: usize| format!("task.{name}.{number}");
        match self.role {
            Role::Alone => Ok((0..count).map(task).collect::<Result<_>>()?),
            Role::Driver(scheduler) => self.stage_within(&format!("round.{name}"), || {
                let names: Vec<String> = (0..count).map(task_name).collect();
                let pending = names.iter().filter(|name| self.store.manifest::<M>(name).is_none());
                let pending: Vec<String> = pending.cloned().collect();
                self.resumed.fetch_add((count - pending.len()) as u64, Relaxed);
                self.report("running tasks", 0, Some(pending.len() as u64))?;
                scheduler(pending)?;
                let missing = |name: &String| {
                    let folder = self.store.folder().display();
                    let cause = format!("{name} left no result");
                    Error::input(folder.to_string(), Place::Whole, cause, SHARE_THE_FOLDER)
                };
                names
                    .iter()
                    .map(|name| {
                        self.store.manifest(name).ok_or_else(|| Halt::Failed(missing(name)))
                    })
                    .collect()
            }),
            Role::Worker(wanted) => {
                if let Some(results) = self.store.manifest(&format!("round.{name}")) {
                    return Ok(results);
                } else if let Some(number) = (0..count).find(|&number| task_name(number) == wanted)
                {
                    self.store.checkpoint(wanted, &task(number)?)?;
                }
                Err(Halt::TaskDone)
            }
        }
    }

    /// A round whose tasks also give rows of `width` words, to be sorted together.
    pub(super) fn sorting_round<M: Manifest>(
        &self,
        name: &str,
        (count, width): (usize, usize),
        mut task: impl FnMut(usize, &mut Sorter<'a>) -> Result<M>,
    ) -> Staged<(Vec<M>, Buckets<'a>)> {
        if let Role::Alone = self.role {
            let mut sorter = self.sorter(width);
            let results = self.round(name, count, |number| task(number, &mut sorter))?;
            return Ok((results, Buckets::Here(Some(sorter.finish()?))));
        }
        let results = self.round(name, count, |number| {
            let mut sorter = self.sorter(width);
            let file = format!("{RUNS}{name}.{number}");
            let result = task(number, &mut sorter)?;
            Ok((result, Run::write(self.store, &file, width, sorter.finish()?)?))
        })?;
        let (results, runs) = results.into_iter().unzip();
        Ok((results, Buckets::of_runs(self.store, runs, self.most_tasks())))
    }

    /// Has `work` run on the chunks, and gives `gather` the results in order. `name` tells this
    /// round from any other of the same `stage`.
    pub(super) fn for_each_chunk<T: Manifest>(
        &self,
        (stage, name): (&'static str, &str),
        (count, chunk): (u64, impl Fn(u64) -> u64 + Sync),
        work: impl Fn(u64) -> Result<T> + Sync,
        mut gather: impl FnMut(T),
    ) -> Staged<()> {
        let work = |nth: u64| work(chunk(nth));
        if let Role::Alone = self.role {
            return Ok(self.on_threads(stage, 0..count, work, gather)?);
        }
        let shares = self.shares(count);
        let file = |nth: u64| format!("result.{name}.{nth}");
        self.round(name, shares.len(), |task| {
            let keep = |nth: u64| self.store.write_record(&file(nth), &work(nth)?);
            self.on_threads(stage, shares[task].clone(), keep, drop)
        })?;
        Ok((0..count).try_for_each(|nth| self.store.read_record(&file(nth)).map(&mut gather))?)
    }

    /// Whether this process can hold on to `count` chunks and their zones, and will use them again.
    pub(super) fn can_keep(&self, count: u64) -> bool {
        matches!(self.role, Role::Alone)
            && self.builder.room() >= rayon::current_num_threads() as u64 + 2 * count
    }

    /// Runs `work` on as many chunks at once as the memory allows.
    fn on_threads<T: Send>(
        &self,
        stage: &'static str,
        chunks: Range<u64>,
        work: impl Fn(u64) -> Result<T> + Sync,
        mut gather: impl FnMut(T),
    ) -> Result<()> {
        let batch = self.builder.batch(rayon::current_num_threads());
        let per_chunk = self.recipe.chunk_faces as u64;
        for first in chunks.clone().step_by(batch as usize) {
            self.report(stage, first * per_chunk, Some(chunks.end * per_chunk))?;
            let numbers = Vec::from_iter(first..chunks.end.min(first + batch));
            let results: Vec<Result<T>> =
                numbers.into_par_iter().with_max_len(1).map(&work).collect();
            results.into_iter().try_for_each(|result| result.map(&mut gather))?;
        }
        Ok(())
    }
}

/// The remedy when a driver and a worker do not see the same files.
pub const SHARE_THE_FOLDER: &str =
    "give every worker this release of tinpack, and the inputs and this folder at the same paths";
