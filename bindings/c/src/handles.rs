//! The opaque structs that C owns, and the Rust values that live in them.
//!
//! Each struct is larger than its value, so the value can grow without breaking callers.

use core::ffi::c_char;
use core::mem::MaybeUninit;

use tinpack_core::{Column, Cursor, External, Location, Map, MapColumn, Mesh, Point};

use crate::status::Status;
use crate::storage::Opened;
use crate::storage::memory::Bytes;
use crate::storage::reader::{Callback, Device};

/// An opened blob. It only points into the blob, and may be copied.
#[repr(C)]
pub struct MeshHandle {
    opaque: [MaybeUninit<u64>; 40],
}

/// A mesh with a workspace, for locating and navigating. One thread may use it at a time.
#[repr(C)]
pub struct CursorHandle {
    opaque: [MaybeUninit<u64>; 56],
}

/// The state of a read callback and its buffer.
#[repr(C)]
pub struct ReaderHandle {
    opaque: [MaybeUninit<u64>; 32],
}

/// A column of a mesh, as `tinpack_find_column` gives it.
#[repr(C)]
pub struct ColumnHandle {
    opaque: [MaybeUninit<u64>; 6],
}

/// A point in a triangle, as `tinpack_locate` or `tinpack_locate_fixed` gives it.
#[repr(C)]
pub struct LocationHandle {
    opaque: [MaybeUninit<u64>; 10],
}

/// An opened map. It only points into the blob, and may be copied.
#[repr(C)]
pub struct MapHandle {
    opaque: [MaybeUninit<u64>; 40],
}

/// A column of a map, as `tinpack_map_find_column` gives it.
#[repr(C)]
pub struct MapColumnHandle {
    opaque: [MaybeUninit<u64>; 8],
}

/// A straight segment over a mesh, as `tinpack_segment_init` gives it.
#[repr(C)]
pub struct SegmentHandle {
    opaque: [MaybeUninit<u64>; 8],
}

type Workspace = &'static mut [u32];

/// A struct that has room for a value.
pub(crate) trait Handle: Sized {
    type Value;

    fn place(handle: *const Self) -> Result<*mut Self::Value, Status> {
        const {
            assert!(size_of::<Self::Value>() <= size_of::<Self>());
            assert!(align_of::<Self::Value>() <= align_of::<Self>());
        }
        if handle.is_null() { Err(Status::TINPACK_INVALID) } else { Ok(handle.cast_mut().cast()) }
    }

    /// `handle` must be null or writable.
    unsafe fn set(handle: *mut Self, value: Self::Value) -> Result<(), Status> {
        // SAFETY: the value fits, and the caller vouches for the pointer.
        Self::place(handle).map(|place| unsafe { place.write(value) })
    }

    /// `handle` must be null or hold a value.
    unsafe fn get<'a>(handle: *const Self) -> Result<&'a Self::Value, Status> {
        // SAFETY: the caller vouches for the pointer.
        Self::place(handle).map(|place| unsafe { &*place })
    }

    /// `handle` must be null or hold a value that nothing else is using.
    unsafe fn get_mut<'a>(handle: *mut Self) -> Result<&'a mut Self::Value, Status> {
        // SAFETY: the caller vouches for the pointer.
        Self::place(handle).map(|place| unsafe { &mut *place })
    }
}

impl Handle for MeshHandle {
    type Value = Opened<Mesh<Bytes>, Mesh<Callback>>;
}

impl Handle for CursorHandle {
    type Value = Opened<Cursor<Bytes, Workspace>, Cursor<Callback, Workspace>>;
}

impl Handle for ReaderHandle {
    type Value = External<'static, Device>;
}

impl Handle for ColumnHandle {
    type Value = Column;
}

impl Handle for LocationHandle {
    type Value = Location;
}

impl Handle for MapHandle {
    type Value = Opened<Map<Bytes>, Map<Callback>>;
}

impl Handle for MapColumnHandle {
    type Value = MapColumn;
}

impl Handle for SegmentHandle {
    type Value = [Point; 2];
}

impl LocationHandle {
    pub(crate) fn new(location: Option<Location>) -> Self {
        let mut handle = Self { opaque: [MaybeUninit::zeroed(); 10] };
        // SAFETY: the handle is writable.
        _ = location.map(|location| unsafe { Handle::set(&raw mut handle, location) });
        handle
    }
}

/// The name of a column. It must be null or end in a zero.
pub(crate) unsafe fn name<'a>(text: *const c_char) -> Result<&'a str, Status> {
    if text.is_null() {
        return Err(Status::TINPACK_INVALID);
    }
    // SAFETY: the caller vouches for the bytes. The core only compares them with a stored name,
    // byte by byte, so it does not matter whether they are UTF-8.
    unsafe {
        // `CStr::from_ptr` would need `strlen` from a C library.
        let length = (0..usize::MAX).take_while(|&at| text.add(at).read_volatile() != 0).count();
        Ok(str::from_utf8_unchecked(core::slice::from_raw_parts(text.cast(), length)))
    }
}

/// The caller's array, zeroed, as C need not have initialised it. It must have `length` elements
/// and outlive its use.
pub(crate) unsafe fn lent<T: Copy>(
    start: *mut T,
    length: usize,
) -> Result<&'static mut [T], Status> {
    if start.is_null() || !start.is_aligned() {
        return Err(Status::TINPACK_INVALID);
    }
    // SAFETY: the caller vouches for the array, and its elements are integers.
    unsafe {
        start.write_bytes(0, length);
        Ok(core::slice::from_raw_parts_mut(start, length))
    }
}
