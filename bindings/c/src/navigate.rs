//! Navigation by ids, each of which costs a binary search over the zones.

use core::mem::MaybeUninit;

use tinpack_core::{FaceId, VertexId};

use crate::handles::{CursorHandle, Handle};
use crate::status::{Status, answer};
use crate::storage::with;

/// The id of the vertex at a corner of a triangle. Corners 0, 1 and 2 run counter-clockwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_face_vertex(
    cursor: *mut CursorHandle,
    face: u64,
    corner: usize,
    vertex: Option<&mut MaybeUninit<u64>>,
) -> Status {
    answer(vertex, || {
        // SAFETY: a cursor has been through `tinpack_cursor_init`.
        let id = with!(unsafe { Handle::get_mut(cursor) }?, |cursor| {
            let vertex = cursor.vertex(cursor.mesh().face(FaceId(face))?, corner)?;
            cursor.mesh().vertex_id(vertex)
        });
        Ok(id.0)
    })
}

/// The id of the triangle across the edge opposite a corner, or TINPACK_OUTSIDE at the boundary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_face_neighbor(
    cursor: *mut CursorHandle,
    face: u64,
    corner: usize,
    neighbor: Option<&mut MaybeUninit<u64>>,
) -> Status {
    answer(neighbor, || {
        // SAFETY: a cursor has been through `tinpack_cursor_init`.
        let id = with!(unsafe { Handle::get_mut(cursor) }?, |cursor| {
            let across = cursor.across(cursor.mesh().face(FaceId(face))?, corner)?;
            across.map(|face| cursor.mesh().face_id(face)).transpose()
        });
        Ok(id.ok_or(Status::TINPACK_OUTSIDE)?.0)
    })
}

/// The x and y of a vertex.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_vertex_position(
    cursor: *mut CursorHandle,
    vertex: u64,
    x: Option<&mut MaybeUninit<f64>>,
    y: Option<&mut MaybeUninit<f64>>,
) -> Status {
    answer(x, || {
        let y = y.ok_or(Status::TINPACK_INVALID)?;
        // SAFETY: a cursor has been through `tinpack_cursor_init`.
        let [east, north] = with!(unsafe { Handle::get_mut(cursor) }?, |cursor| {
            cursor.position(cursor.mesh().vertex(VertexId(vertex))?)
        });
        y.write(north);
        Ok(east)
    })
}
