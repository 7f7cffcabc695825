//! Storage that is not in the address space, read in blocks through a buffer the caller owns.

use core::cell::{Cell, RefCell};

use zerocopy::{FromBytes, IntoBytes};

use super::Window;
use crate::{Error, Result};

/// The buffer is used as this many blocks, replaced in turn. A query reads from a few places at
/// once: a zone's directory, a piece, a neighbour's vertices and the catalog.
const BLOCKS: usize = 8;
const MIN_BLOCK: usize = 16;
const NO_BLOCK: u64 = u64::MAX;

/// A device that holds a blob: SPI flash, an SD card, a file.
pub trait ReadAt {
    /// The device's own error.
    type Error;

    /// How many bytes can be read.
    fn size(&self) -> u64;

    /// Fills `buffer` from `offset`. The range lies within [`size`](Self::size). It starts on a
    /// multiple of the block size, and is one block long unless the device ends first.
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> core::result::Result<(), Self::Error>;
}

/// A [`ReadAt`] device with its read buffer.
///
/// ```
/// use tinpack_core::{Error, External, Mesh, ReadAt};
///
/// struct Unplugged;
/// impl ReadAt for Unplugged {
///     type Error = &'static str;
///     fn size(&self) -> u64 { 4096 }
///     fn read_at(&mut self, _: u64, _: &mut [u8]) -> Result<(), &'static str> { Err("no card") }
/// }
///
/// let mut buffer = [0; 512];
/// let card = External::new(Unplugged, &mut buffer)?;
/// assert_eq!(Mesh::open(card.storage()).err(), Some(Error::Read));
/// assert_eq!(card.take_error(), Some("no card"));
/// # Ok::<(), Error>(())
/// ```
pub struct External<'b, D: ReadAt> {
    cache: RefCell<Cache<'b, D>>,
    failed: Cell<bool>,
    size: u64,
}

struct Cache<'b, D: ReadAt> {
    device: D,
    error: Option<D::Error>,
    buffer: &'b mut [u8],
    block_bits: u32,
    held: [u64; BLOCKS],
    victim: usize,
}

impl<'b, D: ReadAt> External<'b, D> {
    /// Reads `device` through `buffer`. The block size is an eighth of the buffer, rounded down
    /// to a power of two: 512 bytes suit SPI flash, and 4 KiB give an SD card whole sectors.
    ///
    /// # Errors
    /// [`Error::Workspace`] if the buffer is under [`MIN_READ_BUFFER`](crate::MIN_READ_BUFFER).
    pub fn new(device: D, buffer: &'b mut [u8]) -> Result<Self> {
        const { assert!(crate::MIN_READ_BUFFER == BLOCKS * MIN_BLOCK) };
        let block = buffer.len() / BLOCKS;
        let block_bits = block.checked_ilog2().filter(|_| block >= MIN_BLOCK);
        let block_bits = block_bits.ok_or(Error::Workspace)?;
        let size = device.size();
        let held = [NO_BLOCK; BLOCKS];
        let cache = Cache { device, error: None, buffer, block_bits, held, victim: 0 };
        Ok(Self { cache: RefCell::new(cache), failed: Cell::new(false), size })
    }

    /// The storage to open a blob from.
    pub fn storage(&self) -> ExternalRef<'_, 'b, D> {
        ExternalRef { external: self, start: 0 }
    }

    /// The device's error behind the latest [`Error::Read`].
    pub fn take_error(&self) -> Option<D::Error> {
        self.cache.try_borrow_mut().ok()?.error.take()
    }

    /// Gives the device back.
    pub fn into_device(self) -> D {
        self.cache.into_inner().device
    }

    #[inline(never)]
    fn copy(&self, offset: u64, out: &mut [u8]) -> bool {
        let within = offset.checked_add(out.len() as u64).is_some_and(|end| end <= self.size);
        if !within || self.failed.get() {
            return false;
        }
        let cache = self.cache.try_borrow_mut().ok();
        let done = cache.and_then(|mut cache| cache.copy(offset, out, self.size)).is_some();
        self.failed.set(!done);
        done
    }
}

impl<D: ReadAt> Cache<'_, D> {
    fn copy(&mut self, mut offset: u64, out: &mut [u8], size: u64) -> Option<()> {
        let block = 1usize.wrapping_shl(self.block_bits);
        let mut out = out.iter_mut();
        while out.len() > 0 {
            let skip = offset as usize & block.wrapping_sub(1);
            let bytes = self.block(offset.wrapping_sub(skip as u64), size)?.get(skip..)?;
            offset = offset.wrapping_add(bytes.len() as u64);
            bytes.iter().zip(&mut out).for_each(|(from, to)| *to = *from);
        }
        Some(())
    }

    fn block(&mut self, start: u64, size: u64) -> Option<&[u8]> {
        let block = 1usize.wrapping_shl(self.block_bits);
        let found = self.held.iter().position(|&held| held == start);
        let slot = found.unwrap_or(self.victim % BLOCKS);
        let bytes = self.buffer.get_mut(slot.wrapping_mul(block)..)?.get_mut(..block)?;
        if found.is_none() {
            let held = self.held.get_mut(slot)?;
            *held = NO_BLOCK;
            let len = size.saturating_sub(start).min(block as u64) as usize;
            if let Err(error) = self.device.read_at(start, bytes.get_mut(..len)?) {
                self.error = Some(error);
                return None;
            }
            *held = start;
            self.victim = slot.wrapping_add(1);
        }
        Some(bytes)
    }
}

/// The [`Storage`](crate::Storage) that [`External::storage`] returns.
pub struct ExternalRef<'a, 'b, D: ReadAt> {
    external: &'a External<'b, D>,
    start: u64,
}

impl<D: ReadAt> Clone for ExternalRef<'_, '_, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D: ReadAt> Copy for ExternalRef<'_, '_, D> {}

impl<D: ReadAt> Window for ExternalRef<'_, '_, D> {
    fn size(self) -> u64 {
        self.external.size.saturating_sub(self.start)
    }

    fn tail(self, offset: u64) -> Self {
        Self { start: self.start.saturating_add(offset), ..self }
    }

    fn try_load<T: FromBytes + IntoBytes>(self, offset: u32) -> Option<T> {
        let mut value = T::new_zeroed();
        self.external
            .copy(self.start.saturating_add(offset.into()), value.as_mut_bytes())
            .then_some(value)
    }

    fn mapped(&self) -> Option<&[u8]> {
        None
    }

    fn check_reads<T>(self, result: Result<T>) -> Result<T> {
        if self.external.failed.take() { Err(Error::Read) } else { result }
    }
}

/// A [`ReadAt`] for a blob in `embedded-storage` NOR flash.
///
/// The blob's address and the block size must be multiples of the flash's `READ_SIZE`.
#[cfg(feature = "embedded-storage")]
pub struct NorFlash<F> {
    flash: F,
    address: u32,
}

#[cfg(feature = "embedded-storage")]
impl<F> NorFlash<F> {
    /// The blob that starts at `address` in `flash`.
    pub fn new(flash: F, address: u32) -> Self {
        Self { flash, address }
    }

    /// Gives the flash back.
    pub fn into_flash(self) -> F {
        self.flash
    }
}

#[cfg(feature = "embedded-storage")]
impl<F: embedded_storage::nor_flash::ReadNorFlash> ReadAt for NorFlash<F> {
    type Error = F::Error;

    fn size(&self) -> u64 {
        (self.flash.capacity() as u64).min(1 << 32).saturating_sub(self.address.into())
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> core::result::Result<(), F::Error> {
        self.flash.read(self.address.wrapping_add(offset as u32), buffer)
    }
}
