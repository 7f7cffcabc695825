//! Where the bytes are: in a slice, or behind a [`ReadAt`] device.
//!
//! Queries are written once against [`Window`]. A load cannot fail: past the end it gives zeros,
//! and a device that fails gives zeros and remembers it. Each public query ends in
//! [`Window::check_reads`], which turns a remembered failure into
//! [`Error::Read`](crate::Error::Read). So inner loops carry no error handling, and for slices the
//! check compiles to nothing.

mod external;

#[cfg(feature = "embedded-storage")]
pub use external::NorFlash;
pub use external::{External, ExternalRef, ReadAt};

use zerocopy::{FromBytes, IntoBytes};

use crate::Result;

/// Bytes that hold a blob: `&[u8]` or [`ExternalRef`]. For a new device, implement [`ReadAt`].
pub trait Storage: Window {}

impl<T: Window> Storage for T {}

/// A view of the storage from some offset to its end.
pub trait Window: Copy {
    /// The [`decoders`](crate::decoders) that a mesh on this storage has.
    const DECODERS: u32 = u32::MAX;

    /// The bytes from here to the end.
    fn size(self) -> u64;

    /// The view that starts `offset` bytes further on.
    fn tail(self, offset: u64) -> Self;

    /// The value whose bytes start at `offset`, unless any of them is missing.
    fn try_load<T: FromBytes + IntoBytes>(self, offset: u32) -> Option<T>;

    /// The value whose bytes start at `offset`, or zeros if any of them is missing.
    #[inline(always)]
    fn load<T: FromBytes + IntoBytes>(self, offset: u32) -> T {
        self.try_load(offset).unwrap_or_else(T::new_zeroed)
    }

    /// The bytes themselves, if they are in the address space.
    fn mapped(&self) -> Option<&[u8]>;

    /// Passes `result` on, unless a load has failed since the last call.
    fn check_reads<T>(self, result: Result<T>) -> Result<T>;
}

impl Window for &[u8] {
    #[inline]
    fn size(self) -> u64 {
        self.len() as u64
    }

    #[inline]
    fn tail(self, offset: u64) -> Self {
        usize::try_from(offset).ok().and_then(|at| self.get(at..)).unwrap_or_default()
    }

    #[inline(always)]
    fn try_load<T: FromBytes + IntoBytes>(self, offset: u32) -> Option<T> {
        let at = offset as usize;
        T::read_from_bytes(self.get(at..at.wrapping_add(size_of::<T>()))?).ok()
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        Some(self)
    }

    #[inline(always)]
    fn check_reads<T>(self, result: Result<T>) -> Result<T> {
        result
    }
}

/// Loads one field of the record that starts a window, without the rest of the record.
macro_rules! field {
    ($bytes:expr, $record:ty, $field:ident) => {{
        fn typed<T>(value: T, _: fn(&$record) -> &T) -> T {
            value
        }
        typed($bytes.load(core::mem::offset_of!($record, $field) as u32), |record| &record.$field)
    }};
}
pub(crate) use field;

/// The little-endian word at `offset`.
#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
pub(crate) fn word<S: Window>(bytes: S, offset: usize) -> u64 {
    u64::from_le(bytes.load(offset as u32))
}

/// On a host that can, starts fetching the cache lines of `len` bytes, which may lie anywhere.
#[inline(always)]
pub(crate) fn prefetch<S: Window>(bytes: S, start: isize, len: isize) {
    let base = bytes.mapped().unwrap_or_default().as_ptr();
    for line in 0..len / 64 {
        prefetch_line(base.wrapping_offset(start.wrapping_add(64 * line)));
    }
}

/// On a host that can, starts fetching the cache line at `_place`.
#[inline(always)]
pub fn prefetch_line<T>(_place: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[allow(unsafe_code)]
    // SAFETY: the `cfg` above requires SSE, and a prefetch never faults.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(_place.cast());
    }
    #[cfg(all(target_arch = "aarch64", target_pointer_width = "64", not(miri)))]
    #[allow(unsafe_code)]
    // SAFETY: every such processor has the instruction, and a prefetch never faults.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) _place.addr(), options(nostack, readonly, preserves_flags));
    }
}
