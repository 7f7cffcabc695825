//! Where the bytes are: in a slice, or behind a [`ReadAt`] device.
//!
//! Queries are written once against [`Window`]. A load cannot fail: past the end it gives zeros,
//! and a device that fails gives zeros and remembers it. Each public query ends in
//! [`Window::settle`], which turns a remembered failure into [`Error::Read`](crate::Error::Read).
//! So inner loops carry no error handling, and for slices the check compiles to nothing.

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
    /// The bytes from here to the end.
    fn size(self) -> u64;

    /// The view that starts `offset` bytes further on.
    fn tail(self, offset: u64) -> Self;

    /// The value whose bytes start at `offset`, or zeros if any of them is missing.
    fn load<T: FromBytes + IntoBytes>(self, offset: u32) -> T;

    /// The bytes themselves, if they are in the address space.
    fn mapped(&self) -> Option<&[u8]>;

    /// Passes `result` on, unless a load has failed since the last call.
    fn settle<T>(self, result: Result<T>) -> Result<T>;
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
    fn load<T: FromBytes + IntoBytes>(self, offset: u32) -> T {
        let at = offset as usize;
        match self.get(at..at.wrapping_add(size_of::<T>())).map(T::read_from_bytes) {
            Some(Ok(value)) => value,
            _ => T::new_zeroed(),
        }
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        Some(self)
    }

    #[inline(always)]
    fn settle<T>(self, result: Result<T>) -> Result<T> {
        result
    }
}
