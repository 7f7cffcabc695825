//! Large buffers that are read or written in no order.

/// Asks for `room`, which is not yet written, in huge pages. Linux may give them only on request,
/// and otherwise TLB misses cost more than fetching the data.
pub fn ask_for_huge_pages<T>(_room: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = _room.as_mut_ptr().cast::<u8>();
        let bytes = size_of_val(_room);
        let before = start.align_offset(HUGE_PAGE);
        let whole = bytes.saturating_sub(before) / HUGE_PAGE * HUGE_PAGE;
        if whole > 0 {
            #[allow(unsafe_code)]
            // SAFETY: the range lies within the buffer, and this advice changes no content.
            let _ = unsafe {
                libc::madvise(start.wrapping_add(before).cast(), whole, libc::MADV_HUGEPAGE)
            };
        }
    }
}

/// Makes `buffer` hold `len` copies of `value`, in such pages if it is new.
pub fn fill<T: Clone>(buffer: &mut Vec<T>, value: T, len: usize) {
    buffer.clear();
    buffer.reserve_exact(len);
    ask_for_huge_pages(buffer.spare_capacity_mut());
    buffer.resize(len, value);
}

/// `len` copies of `value`, in such pages.
pub fn filled<T: Clone>(value: T, len: usize) -> Vec<T> {
    let mut buffer = Vec::new();
    fill(&mut buffer, value, len);
    buffer
}

/// As [`filled`] for a `zero`, which takes no pass over fresh memory.
pub fn zeros<T: Clone>(zero: T, len: usize) -> Vec<T> {
    let mut buffer = vec![zero; len];
    ask_for_huge_pages(&mut buffer);
    buffer
}
