//! Keeping the system's allocator from spending a build's budget.
//!
//! glibc gives each thread a heap of its own, which keeps the large buffers that the thread has
//! freed. So a build would hold a chunk's memory for every thread, however few work at once.

/// With this much of the budget for each thread, what the heaps keep fits it.
const AMPLE_BYTES: u64 = 128 << 20;

/// Has freed memory go back to the system if `budget` is tight for the `threads`, or else for the
/// cores. That costs page faults, so it is not done otherwise.
pub fn keep_within(budget: u64, threads: Option<u16>) {
    let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    if budget / AMPLE_BYTES < threads.map_or_else(cores, u64::from) {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        #[allow(unsafe_code)]
        // SAFETY: these only tune the allocator, and no other thread has started.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
            libc::mallopt(libc::M_ARENA_MAX, (4 * budget / AMPLE_BYTES).max(2) as i32);
        }
    }
}
