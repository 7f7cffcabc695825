//! Opening a blob, and what it says about itself.

use core::ffi::{c_char, c_void};
use core::mem::MaybeUninit;

use tinpack_core::{External, Mesh};

use crate::handles::{
    ColumnHandle, Device, Handle, MeshHandle, Opened, ReadCallback, ReaderHandle, lent, with,
};
use crate::status::{Status, answer, status};

/// Opens the blob in the `size` bytes at `blob`, in constant time. It may lie at any alignment, and
/// must stay there unchanged while the mesh or a cursor on it is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_open_memory(
    mesh: *mut MeshHandle,
    blob: *const c_void,
    size: usize,
) -> Status {
    // SAFETY: the pointers are as the comment above asks.
    status(|| unsafe {
        Handle::set(mesh, Opened::Unopened)?;
        if blob.is_null() {
            return Err(Status::TINPACK_INVALID);
        }
        let bytes = core::slice::from_raw_parts(blob.cast::<u8>(), size);
        Handle::set(mesh, Opened::Memory(Mesh::open(bytes)?))
    })
}

/// Opens the blob in the `size` bytes that `read` gives. Reads are aligned blocks of an eighth of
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
    status(|| unsafe {
        Handle::set(mesh, Opened::Unopened)?;
        let device = Device { read: read.ok_or(Status::TINPACK_INVALID)?, context, size };
        Handle::set(reader, External::new(device, lent(buffer, buffer_size)?)?)?;
        Handle::set(mesh, Opened::Reader(Mesh::open(Handle::get(reader)?.storage())?))
    })
}

/// Reads the whole blob and checks its checksums. Queries on a damaged blob are safe, but may be
/// wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_verify(mesh: *const MeshHandle) -> Status {
    // SAFETY: a mesh has been through an open function.
    status(|| Ok(with!(unsafe { Handle::get(mesh) }?, |mesh| mesh.verify_checksums())?))
}

/// The number of triangles. Their ids count from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_face_count(
    mesh: *const MeshHandle,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: a mesh has been through an open function.
    answer(count, || Ok(with!(unsafe { Handle::get(mesh) }?, |mesh| mesh.face_count())))
}

/// The number of vertices. Their ids count from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_vertex_count(
    mesh: *const MeshHandle,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: a mesh has been through an open function.
    answer(count, || Ok(with!(unsafe { Handle::get(mesh) }?, |mesh| mesh.vertex_count())))
}

/// The words of workspace for a cursor that caches `cached_pieces` pieces of the mesh. Locating
/// needs 0 of them, and navigating 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_workspace_words(
    mesh: *const MeshHandle,
    cached_pieces: usize,
    words: Option<&mut MaybeUninit<usize>>,
) -> Status {
    answer(words, || {
        // SAFETY: a mesh has been through an open function.
        Ok(with!(unsafe { Handle::get(mesh) }?, |mesh| mesh.workspace_words(cached_pieces)))
    })
}

/// Finds the column whose name is the string `name`. A file's height or depth is "z".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_find_column(
    mesh: *const MeshHandle,
    name: *const c_char,
    column: *mut ColumnHandle,
) -> Status {
    // SAFETY: the mesh has been through an open function, and the name ends in a zero.
    status(|| unsafe {
        if name.is_null() {
            return Err(Status::TINPACK_INVALID);
        }
        // `CStr::from_ptr` would need `strlen` from a C library.
        let length = (0..usize::MAX).take_while(|&at| name.add(at).read_volatile() != 0).count();
        let name = core::slice::from_raw_parts(name.cast(), length);
        let name = str::from_utf8(name).map_err(|_| Status::TINPACK_NO_COLUMN)?;
        let found = with!(Handle::get(mesh)?, |mesh| mesh.column(name))?;
        Handle::set(column, found.ok_or(Status::TINPACK_NO_COLUMN)?)
    })
}
