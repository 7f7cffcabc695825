//! Opening a blob that lies in the address space.

use core::ffi::c_void;

use tinpack_core::{Map, Mesh};

use super::decoders::Trimmed;
use super::{Opened, runners};
use crate::handles::{Handle, MapHandle, MeshHandle};
use crate::status::{Status, status};

/// The lifetime is the C caller's to keep, so here it is `'static`.
pub(crate) type Bytes = Trimmed<&'static [u8]>;

runners!();

/// `blob` must be null or have `size` bytes.
unsafe fn bytes(blob: *const c_void, size: usize) -> Result<Bytes, Status> {
    if blob.is_null() {
        return Err(Status::TINPACK_INVALID);
    }
    // SAFETY: the caller vouches for the bytes.
    Ok(tinpack_core::Trimmed(unsafe { core::slice::from_raw_parts(blob.cast(), size) }))
}

/// Opens the mesh in the `size` bytes at `blob`, in constant time. It may lie at any alignment, and
/// must stay there unchanged while the mesh or a cursor on it is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_open_memory(
    mesh: *mut MeshHandle,
    blob: *const c_void,
    size: usize,
) -> Status {
    // SAFETY: the pointers are as the comment above asks.
    let open = || unsafe {
        Handle::set(mesh, Opened::Unopened)?;
        Handle::set(mesh, Opened::Memory(Mesh::open(bytes(blob, size)?)?))
    };
    run(|| status(open))
}

/// As `tinpack_open_memory`, for a map of polygons or of lines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_open_memory(
    map: *mut MapHandle,
    blob: *const c_void,
    size: usize,
) -> Status {
    // SAFETY: the pointers are as `tinpack_open_memory` asks.
    let open = || unsafe {
        Handle::set(map, Opened::Unopened)?;
        Handle::set(map, Opened::Memory(Map::open(bytes(blob, size)?)?))
    };
    run(|| status(open))
}
