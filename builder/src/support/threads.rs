//! Sharing work among threads that last only as long as it does.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::ThreadPool;

/// The cores that this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `job` for each of `0..threads`. The calling thread takes the first, and any that cannot get
/// a thread.
pub fn on_threads<T: Send>(threads: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let job = &job;
    std::thread::scope(|scope| {
        let start = |nth: usize| std::thread::Builder::new().spawn_scoped(scope, move || job(nth));
        let started = Vec::from_iter((0..threads).map(|nth| (nth > 0).then(|| start(nth))));
        let finish = |(nth, thread): (usize, Option<std::io::Result<_>>)| match thread {
            Some(Ok(thread)) => std::thread::ScopedJoinHandle::join(thread)
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            _ => job(nth),
        };
        started.into_iter().enumerate().map(finish).collect()
    })
}

/// Runs `job` for each of `0..count` on up to `threads` threads, each with a state from `start`.
/// Returns the results in order, or the error that running them in order would have met.
pub fn try_each<S, T: Send, E: Send>(
    (count, threads): (u64, usize),
    start: impl Fn() -> S + Sync,
    job: impl Fn(&mut S, u64) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let next = AtomicU64::new(0);
    let work = |_| {
        let (mut state, mut done) = (start(), Vec::new());
        while let Some(nth) = Some(next.fetch_add(1, Relaxed)).filter(|&nth| nth < count) {
            // All the earlier jobs have been taken, so a failure can cancel whatever has not.
            done.push((nth, job(&mut state, nth).inspect_err(|_| next.store(count, Relaxed))));
        }
        done
    };
    let threads = threads.min(count.try_into().unwrap_or(usize::MAX)).max(1);
    let mut done = Vec::from_iter(on_threads(threads, work).into_iter().flatten());
    done.sort_unstable_by_key(|&(nth, _)| nth);
    done.into_iter().map(|(_, result)| result).collect()
}

/// Passes `take` each batch that `fill` makes, up to the first empty one. `fill` gets a used buffer.
///
/// The next batch is filled meanwhile on another thread, if `pool` has one. With no `pool` it is
/// that of the caller.
pub fn relay<T: Send, E: Send>(
    pool: Option<&ThreadPool>,
    mut fill: impl FnMut(&mut Vec<T>) -> Result<(), E> + Send,
    mut take: impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let (mut batch, mut next) = (Vec::new(), Vec::new());
    loop {
        let mut filled = Ok(());
        let mut fill_next = || filled = fill(&mut next);
        match pool {
            None => rayon::in_place_scope(|scope| {
                scope.spawn(|_| fill_next());
                take(&batch)
            }),
            Some(pool) if pool.current_num_threads() > 1 => pool.in_place_scope(|scope| {
                scope.spawn(|_| fill_next());
                take(&batch)
            }),
            Some(pool) => take(&batch).map(|()| pool.install(fill_next)),
        }?;
        filled?;
        if next.is_empty() {
            return Ok(());
        }
        std::mem::swap(&mut batch, &mut next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_relay_takes_every_batch_before_the_one_that_fails() {
        for (threads, failing) in [(1, 5), (3, 5), (1, 99), (3, 99)] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let (mut numbers, mut taken) = (0..9, Vec::new());
            let fill = |batch: &mut Vec<u32>| {
                *batch = Vec::from_iter(numbers.next());
                if batch.contains(&failing) { Err(failing) } else { Ok(()) }
            };
            let outcome = relay(Some(&pool), fill, |batch| {
                taken.extend_from_slice(batch);
                Ok(())
            });
            assert_eq!(taken, Vec::from_iter(0..failing.min(9)));
            assert_eq!(outcome, if failing < 9 { Err(failing) } else { Ok(()) });
        }
    }

    #[test]
    fn results_and_the_first_error_come_in_order() {
        for threads in 1..5 {
            let job = |(): &mut (), nth: u64| if nth % 70 == 69 { Err(nth) } else { Ok(nth) };
            assert_eq!(try_each((69, threads), || (), job), Ok(Vec::from_iter(0..69)));
            assert_eq!(try_each((500, threads), || (), job), Err(69));
        }
    }
}
