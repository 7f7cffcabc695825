//! A stand-in for flash behind a bus, which counts the bytes that cross it.

use core::cell::Cell;
use core::convert::Infallible;

use tinpack_core::ReadAt;

/// The size of the chip. What follows the blob reads as erased.
pub const CAPACITY: u64 = 1 << 24;

pub struct Flash<'a> {
    pub blob: &'a [u8],
    pub bytes_read: &'a Cell<u32>,
}

impl ReadAt for Flash<'_> {
    type Error = Infallible;

    fn size(&self) -> u64 {
        CAPACITY
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), Infallible> {
        self.bytes_read.set(self.bytes_read.get().wrapping_add(buffer.len() as u32));
        let stored = self.blob.get(offset as usize..).unwrap_or_default();
        let (filled, erased) = buffer.split_at_mut(stored.len().min(buffer.len()));
        filled.copy_from_slice(&stored[..filled.len()]);
        erased.fill(0xff);
        Ok(())
    }
}
