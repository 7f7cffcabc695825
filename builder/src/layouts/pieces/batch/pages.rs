//! Large buffers that are read or written in no order.

/// Asks for the spare room of `buffer` in huge pages, which Linux may give only on request.
/// Otherwise TLB misses cost more than fetching the data.
fn ask_for_huge_pages<T>(_buffer: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let room = _buffer.spare_capacity_mut();
        let start = room.as_mut_ptr().cast::<u8>();
        let bytes = size_of_val(room);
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
    ask_for_huge_pages(buffer);
    buffer.resize(len, value);
}

/// `len` copies of `value`, in such pages.
pub fn filled<T: Clone>(value: T, len: usize) -> Vec<T> {
    let mut buffer = Vec::new();
    fill(&mut buffer, value, len);
    buffer
}
