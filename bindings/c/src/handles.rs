//! The opaque structs that C owns, and the Rust values that live in them.
//!
//! Each struct is larger than its value, so the value can grow without breaking callers.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use tinpack_core::{Column, Cursor, External, ExternalRef, Location, Mesh, ReadAt};

use crate::status::Status;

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

/// Fills `buffer` with the `length` bytes at `offset` from the start of the blob. Returns 0 if it
/// did.
pub type ReadCallback = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, buffer: *mut u8, length: usize) -> i32,
>;

pub(crate) struct Device {
    pub(crate) read: unsafe extern "C" fn(*mut c_void, u64, *mut u8, usize) -> i32,
    pub(crate) context: *mut c_void,
    pub(crate) size: u64,
}

impl ReadAt for Device {
    type Error = ();

    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), ()> {
        // SAFETY: the caller gave this callback for this context, and the buffer has this length.
        let code = unsafe { (self.read)(self.context, offset, buffer.as_mut_ptr(), buffer.len()) };
        if code == 0 { Ok(()) } else { Err(()) }
    }
}

/// A value for either storage. Zeroed bytes are `Unopened`, and so is what a failed open leaves.
#[repr(u8)]
pub(crate) enum Opened<M, R> {
    Unopened = 0,
    Memory(M),
    Reader(R),
}

/// The lifetimes are the C caller's to keep, so here they are all `'static`.
type Callback = ExternalRef<'static, 'static, Device>;
type Workspace = &'static mut [u32];
pub(crate) type AnyMesh = Opened<Mesh<&'static [u8]>, Mesh<Callback>>;
pub(crate) type AnyCursor = Opened<Cursor<&'static [u8], Workspace>, Cursor<Callback, Workspace>>;

/// Evaluates `$body` for whichever storage `$opened` has, or returns if it has none.
macro_rules! with {
    ($opened:expr, |$value:ident| $body:expr) => {
        match $opened {
            $crate::handles::Opened::Memory($value) => $body,
            $crate::handles::Opened::Reader($value) => $body,
            $crate::handles::Opened::Unopened => return Err(Status::TINPACK_INVALID),
        }
    };
}
pub(crate) use with;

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
    type Value = AnyMesh;
}

impl Handle for CursorHandle {
    type Value = AnyCursor;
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
