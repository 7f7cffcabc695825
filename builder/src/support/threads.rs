//! Sharing work among threads that last only as long as it does.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_and_the_first_error_come_in_order() {
        for threads in 1..5 {
            let job = |(): &mut (), nth: u64| if nth % 70 == 69 { Err(nth) } else { Ok(nth) };
            assert_eq!(try_each((69, threads), || (), job), Ok(Vec::from_iter(0..69)));
            assert_eq!(try_each((500, threads), || (), job), Err(69));
        }
    }
}
