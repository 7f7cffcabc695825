//! Cursors, point location and interpolation.

use core::mem::MaybeUninit;

use tinpack_core::Cursor;

use crate::handles::{ColumnHandle, CursorHandle, Handle, LocationHandle, MeshHandle, lent};
use crate::status::{Status, answer, status};
use crate::storage::{Opened, memory, reader, with};

/// Makes a cursor on its own copy of `mesh`. The `words` words at `workspace` are the cursor's
/// while it is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_cursor_init(
    cursor: *mut CursorHandle,
    mesh: *const MeshHandle,
    workspace: *mut u32,
    words: usize,
) -> Status {
    // SAFETY: the mesh has been through an open function, and the workspace is lent to the cursor.
    status(|| unsafe {
        Handle::set(cursor, Opened::Unopened)?;
        let workspace = lent(workspace, words)?;
        match Handle::get(mesh)? {
            Opened::Memory(mesh) => memory::run_weakly(|| {
                Handle::set(cursor, Opened::Memory(Cursor::new(*mesh, workspace)?))
            }),
            Opened::Reader(mesh) => reader::run_weakly(|| {
                Handle::set(cursor, Opened::Reader(Cursor::new(*mesh, workspace)?))
            }),
            Opened::Unopened => Err(Status::TINPACK_INVALID),
        }
    })
}

/// Finds the triangle that holds (x, y), or gives TINPACK_OUTSIDE. A point on an edge, a vertex or
/// the boundary is inside.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_locate(
    cursor: *mut CursorHandle,
    x: f64,
    y: f64,
    location: *mut LocationHandle,
) -> Status {
    // SAFETY: the cursor has been through `tinpack_cursor_init`, and the location is writable.
    status(|| unsafe {
        let found =
            with!(Handle::get_mut(cursor)?, |cursor| cursor.locate(cursor.mesh().point(x, y)));
        Handle::set(location, found.ok_or(Status::TINPACK_OUTSIDE)?)
    })
}

/// As `tinpack_locate`, at (x, y) / 10^decimals, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_locate_fixed(
    cursor: *mut CursorHandle,
    x: i64,
    y: i64,
    decimals: i8,
    location: *mut LocationHandle,
) -> Status {
    // SAFETY: the cursor has been through `tinpack_cursor_init`, and the location is writable.
    status(|| unsafe {
        let found = with!(Handle::get_mut(cursor)?, |cursor| {
            cursor.locate(cursor.mesh().point_fixed(x, y, decimals))
        });
        Handle::set(location, found.ok_or(Status::TINPACK_OUTSIDE)?)
    })
}

/// As `tinpack_locate_fixed` on a mesh of longitudes and latitudes, but a point that is outside by
/// up to `max_millimetres` on the ground gets the closest place. Its distance goes to `millimetres`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_nearest_on_ground(
    cursor: *mut CursorHandle,
    x: i64,
    y: i64,
    decimals: i8,
    max_millimetres: i64,
    location: *mut LocationHandle,
    millimetres: Option<&mut MaybeUninit<i64>>,
) -> Status {
    // SAFETY: the cursor has been through `tinpack_cursor_init`, and the location is writable.
    answer(millimetres, || unsafe {
        let found = with!(Handle::get_mut(cursor)?, |cursor| {
            cursor.nearest_on_ground(cursor.mesh().point_fixed(x, y, decimals), max_millimetres, 3)
        });
        let found = found.ok_or(Status::TINPACK_OUTSIDE)?;
        Handle::set(location, found.location).map(|()| found.distance)
    })
}

/// The id of a location's triangle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_location_face(
    location: *const LocationHandle,
    face: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: a location comes from a successful locate.
    answer(face, || Ok(unsafe { Handle::get(location) }?.face_id().0))
}

/// A column's value at a location: linear between the corners for a column on vertices, and the
/// triangle's own for a column on triangles. It gives TINPACK_NO_VALUE where a corner lacks one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_interpolate(
    mesh: *const MeshHandle,
    location: *const LocationHandle,
    column: *const ColumnHandle,
    value: Option<&mut MaybeUninit<f64>>,
) -> Status {
    // SAFETY: each struct was filled in by this library.
    answer(value, || unsafe {
        let (location, column) = (Handle::get(location)?, Handle::get(column)?);
        let value = with!(Handle::get(mesh)?, |mesh| mesh.interpolate(location, column));
        if value.is_nan() { Err(Status::TINPACK_NO_VALUE) } else { Ok(value) }
    })
}

/// As `tinpack_interpolate`, times 10^decimals and rounded, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_interpolate_fixed(
    mesh: *const MeshHandle,
    location: *const LocationHandle,
    column: *const ColumnHandle,
    decimals: i8,
    value: Option<&mut MaybeUninit<i64>>,
) -> Status {
    // SAFETY: each struct was filled in by this library.
    answer(value, || unsafe {
        let (location, column) = (Handle::get(location)?, Handle::get(column)?);
        Ok(with!(Handle::get(mesh)?, |mesh| mesh.interpolate_fixed(location, column, decimals)))
    })
}
