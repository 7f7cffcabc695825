//! Sharing a batch among threads, for the back ends that answer each point by itself.

use rayon::prelude::*;
use tinpack_core::Result;
use tinpack_core::implicit::Workspace;

use super::{RESIDENT_BYTES, Search};
use crate::Blob;

/// A thread takes at least this many points of the implicit layout at a time.
const IMPLICIT_SHARE: usize = 256;
/// This many are answered before a large blob's pages are let go.
const IMPLICIT_ROUND: usize = 2048;

/// The threads of one batch.
pub struct Workers {
    pool: Option<rayon::ThreadPool>,
    share: usize,
}

impl Workers {
    /// Threads that each take at least `share` points at a time. Few `points`, or threads that will
    /// not start, leave it all to the calling thread.
    pub fn new(search: &Search, points: usize, share: usize) -> Self {
        let start = || rayon::ThreadPoolBuilder::new().num_threads(search.threads).build().ok();
        let worth_starting = points > share && search.threads != 1;
        Self { pool: worth_starting.then(start).flatten(), share }
    }

    /// The `answer` for each point. A thread reuses the workspace that it makes.
    pub fn map<W, T: Send>(
        &self,
        points: &[[f64; 2]],
        workspace: impl Fn() -> W + Sync,
        answer: impl Fn(&mut W, [f64; 2]) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let Some(pool) = &self.pool else {
            let mut workspace = workspace();
            return points.iter().map(|&point| answer(&mut workspace, point)).collect();
        };
        let shares = points.par_iter().copied().with_min_len(self.share);
        pool.install(|| shares.map_init(&workspace, &answer).collect())
    }
}

/// Answers `points` in an implicit blob of so many `bytes`, and hands each answer to `take` in
/// order, with its point's index.
pub fn for_each_implicit<T: Send>(
    blob: &Blob,
    bytes: u64,
    points: &[[f64; 2]],
    search: &Search,
    answer: impl Fn(&mut Workspace, [f64; 2]) -> Result<T> + Sync,
    mut take: impl FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    let workers = Workers::new(search, points.len(), IMPLICIT_SHARE);
    for (first, round) in (0..).step_by(IMPLICIT_ROUND).zip(points.chunks(IMPLICIT_ROUND)) {
        for (index, found) in (first..).zip(workers.map(round, Workspace::new, &answer)?) {
            take(index, found)?;
        }
        if search.low_memory && bytes > RESIDENT_BYTES {
            blob.release_pages();
        }
    }
    Ok(())
}
