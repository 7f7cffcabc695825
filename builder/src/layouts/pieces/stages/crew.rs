//! The stages as a [`Crew`], so that the making of a terrain resumes and runs on a cluster.

use std::ops::Range;

use super::Job;
use super::rounds::{Halt, Staged};
use crate::model::crew::{Crew, Manifest};
use crate::support::spill::{Buckets, Sorter, Store};
use crate::{Builder, Result};

impl Crew for Job<'_> {
    type Halt = Halt;

    fn builder(&self) -> &Builder {
        self.builder
    }

    fn store(&self) -> &Store {
        self.store
    }

    fn stage<T: Manifest>(
        &self,
        name: &str,
        used_up: &[&str],
        run: impl FnOnce() -> Staged<T>,
    ) -> Staged<T> {
        Job::stage(self, name, used_up, run)
    }

    fn shares(&self, count: u64) -> Vec<Range<u64>> {
        Job::shares(self, count)
    }

    fn round<M: Manifest>(
        &self,
        name: &str,
        count: usize,
        task: impl FnMut(usize) -> Result<M>,
    ) -> Staged<Vec<M>> {
        Job::round(self, name, count, task)
    }

    fn sorting_round<M: Manifest>(
        &self,
        name: &str,
        count_and_width: (usize, usize),
        task: impl FnMut(usize, &mut Sorter<'_>) -> Result<M>,
    ) -> Staged<(Vec<M>, Buckets<'_>)> {
        Job::sorting_round(self, name, count_and_width, task)
    }

    fn each<T: Manifest>(
        &self,
        stage_and_name: (&'static str, &str),
        count: u64,
        work: impl Fn(u64) -> Result<T> + Sync + Send,
    ) -> Staged<Vec<T>> {
        // Reading runs outside the build's threads, so they are entered here.
        self.solo.pool.install(|| {
            let mut results = Vec::new();
            self.for_each_chunk(stage_and_name, (count, |nth| nth), work, |it| results.push(it))?;
            Ok(results)
        })
    }
}
