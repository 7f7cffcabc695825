//! Opening a blob that is read through a callback.

use core::ffi::c_void;

use tinpack_core::{External, ExternalRef, Map, Mesh, ReadAt};

use super::decoders::Trimmed;
use super::{Opened, runners};
use crate::handles::{Handle, MapHandle, MeshHandle, ReaderHandle, lent};
use crate::status::{Status, status};

/// The lifetimes are the C caller's to keep, so here they are `'static`.
pub(crate) type Callback = Trimmed<ExternalRef<'static, 'static, Device>>;

runners!();

/// Fills `buffer` with the `length` bytes at `offset` from the start of the blob. Returns 0 if it
/// did.
pub type ReadCallback = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, buffer: *mut u8, length: usize) -> i32,
>;

pub(crate) struct Device {
    read: unsafe extern "C" fn(*mut c_void, u64, *mut u8, usize) -> i32,
    context: *mut c_void,
    size: u64,
}

impl ReadAt for Device {
    type Error = ();

    #[inline]
    fn size(&self) -> u64 {
        self.size
    }

    #[inline]
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), ()> {
        // SAFETY: the caller gave this callback for this context, and the buffer has this length.
        let code = unsafe { (self.read)(self.context, offset, buffer.as_mut_ptr(), buffer.len()) };
        if code == 0 { Ok(()) } else { Err(()) }
    }
}

/// Starts `reader`. The pointers must be as `tinpack_open_reader` asks.
unsafe fn start(
    reader: *mut ReaderHandle,
    (read, context, size): (ReadCallback, *mut c_void, u64),
    (buffer, buffer_size): (*mut u8, usize),
) -> Result<Callback, Status> {
    let device = Device { read: read.ok_or(Status::TINPACK_INVALID)?, context, size };
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        Handle::set(reader, External::new(device, lent(buffer, buffer_size)?)?)?;
        Ok(tinpack_core::Trimmed(Handle::get(reader)?.storage()))
    }
}

/// Opens the mesh in the `size` bytes that `read` gives. Reads are aligned blocks of an eighth of
/// the buffer, rounded down to a power of two. The buffer needs 128 bytes, and 512 suit SPI flash.
///
/// `reader` and `buffer` must stay in place, untouched, while the mesh or a cursor on it is in use.
/// One thread at a time may use the mesh and its cursors, and `read` must not use them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_open_reader(
    mesh: *mut MeshHandle,
    reader: *mut ReaderHandle,
    read: ReadCallback,
    context: *mut c_void,
    size: u64,
    buffer: *mut u8,
    buffer_size: usize,
) -> Status {
    // SAFETY: the pointers are as the comment above asks.
    let open = || unsafe {
        Handle::set(mesh, Opened::Unopened)?;
        let storage = start(reader, (read, context, size), (buffer, buffer_size))?;
        Handle::set(mesh, Opened::Reader(Mesh::open(storage)?))
    };
    run(|| status(open))
}

/// As `tinpack_open_reader`, for a map of polygons or of lines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_open_reader(
    map: *mut MapHandle,
    reader: *mut ReaderHandle,
    read: ReadCallback,
    context: *mut c_void,
    size: u64,
    buffer: *mut u8,
    buffer_size: usize,
) -> Status {
    // SAFETY: the pointers are as `tinpack_open_reader` asks.
    let open = || unsafe {
        Handle::set(map, Opened::Unopened)?;
        let storage = start(reader, (read, context, size), (buffer, buffer_size))?;
        Handle::set(map, Opened::Reader(Map::open(storage)?))
    };
    run(|| status(open))
}
