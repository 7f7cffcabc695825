//! What a mesh says about itself.

use core::ffi::c_char;
use core::mem::MaybeUninit;

use crate::handles::{self, ColumnHandle, Handle, MeshHandle};
use crate::status::{Status, answer, status};
use crate::storage::with;

/// Reads the whole blob and checks its checksums. Queries on a damaged blob are safe, but may be
/// wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_verify(mesh: *const MeshHandle) -> Status {
    status(|| {
        // SAFETY: a mesh has been through an open function.
        with!(unsafe { Handle::get(mesh) }?, |mesh| mesh.verify_checksums());
        Ok(())
    })
}

/// The number of triangles. Their ids count from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_face_count(
    mesh: *const MeshHandle,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: a mesh has been through an open function.
    answer(count, || Ok(with!(unsafe { Handle::get(mesh) }?, |mesh| Ok(mesh.face_count()))))
}

/// The number of vertices. Their ids count from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_vertex_count(
    mesh: *const MeshHandle,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: a mesh has been through an open function.
    answer(count, || Ok(with!(unsafe { Handle::get(mesh) }?, |mesh| Ok(mesh.vertex_count()))))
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
        Ok(with!(unsafe { Handle::get(mesh) }?, |mesh| Ok(mesh.workspace_words(cached_pieces))))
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
        let name = handles::name(name)?;
        let found = with!(Handle::get(mesh)?, |mesh| mesh.column(name));
        Handle::set(column, found.ok_or(Status::TINPACK_NO_COLUMN)?)
    })
}
