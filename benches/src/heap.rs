//! How much memory a contender holds.

/// The bytes in use on the heap, by Rust and by C. Zero where the allocator does not say.
pub fn in_use() -> usize {
    #[cfg(target_env = "gnu")]
    #[allow(unsafe_code)]
    // SAFETY: it only reads the allocator's counters.
    return unsafe { libc::mallinfo2().uordblks + libc::mallinfo2().hblkhd };
    #[cfg(not(target_env = "gnu"))]
    0
}
