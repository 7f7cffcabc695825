//! Status codes and their messages. The numbers never change.

use core::ffi::{CStr, c_char};

use tinpack_core::Error;

/// How a call ended. Errors are negative.
#[repr(i32)]
#[derive(Clone, Copy)]
#[allow(non_camel_case_types)]
pub enum Status {
    /// The results are written.
    TINPACK_OK = 0,
    /// The point, or the far side of the edge, is outside the mesh or the feature, or no border is
    /// within reach. This is no error.
    TINPACK_OUTSIDE = 1,
    /// The place is inside, but the column has no value there, or the map has no labels or ids.
    /// This is no error.
    TINPACK_NO_VALUE = 2,
    /// The sighting is written, but part of the segment has no ground under it. This is no error.
    TINPACK_GAP = 3,
    /// The read callback failed. The blob may be sound, and the call may be tried again.
    TINPACK_UNREADABLE = -1,
    /// The blob is damaged or cut short.
    TINPACK_CORRUPT = -2,
    /// The bytes do not start as a blob does.
    TINPACK_NOT_A_BLOB = -3,
    /// The blob needs a newer release.
    TINPACK_UNSUPPORTED = -4,
    /// The workspace or a buffer is too small.
    TINPACK_TOO_SMALL = -5,
    /// The mesh is a surface in space, which can only be navigated.
    TINPACK_NOT_A_HEIGHT_FIELD = -6,
    /// The blob has no column of that name.
    TINPACK_NO_COLUMN = -7,
    /// An argument is NULL, unopened or out of range, or a result does not fit its type, or the
    /// blob is of another kind than the call is for.
    TINPACK_INVALID = -8,
    /// The blob needs a decoder that this library was built without.
    TINPACK_DECODER_LEFT_OUT = -9,
}

use Status::*;

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        match error {
            Error::NoValue => TINPACK_NO_VALUE,
            Error::Read => TINPACK_UNREADABLE,
            Error::Truncated | Error::Corrupt(_) => TINPACK_CORRUPT,
            Error::NotABlob => TINPACK_NOT_A_BLOB,
            Error::Workspace => TINPACK_TOO_SMALL,
            Error::NotAHeightField => TINPACK_NOT_A_HEIGHT_FIELD,
            Error::OutOfRange | Error::WrongKind => TINPACK_INVALID,
            Error::DecoderLeftOut => TINPACK_DECODER_LEFT_OUT,
            _ => TINPACK_UNSUPPORTED,
        }
    }
}

/// Runs a call whose one result goes to `out`.
#[inline(always)]
pub(crate) fn answer<T>(
    out: Option<&mut core::mem::MaybeUninit<T>>,
    call: impl FnOnce() -> Result<T, Status>,
) -> Status {
    let Some(out) = out else { return TINPACK_INVALID };
    status(|| call().map(|value| _ = out.write(value)))
}

/// Runs a call. It must be inlined, so that no other object file refers to a kind of storage.
#[inline(always)]
pub(crate) fn status(call: impl FnOnce() -> Result<(), Status>) -> Status {
    call().err().unwrap_or(TINPACK_OK)
}

/// A message for a status, in static storage.
#[unsafe(no_mangle)]
pub extern "C" fn tinpack_status_message(status: i32) -> *const c_char {
    const MESSAGES: [(Status, &CStr); 13] = [
        (TINPACK_OK, c"done"),
        (TINPACK_OUTSIDE, c"outside the mesh"),
        (TINPACK_NO_VALUE, c"there is no value here"),
        (TINPACK_GAP, c"part of the segment has no ground under it"),
        (TINPACK_UNREADABLE, c"the storage could not be read"),
        (TINPACK_CORRUPT, c"the blob is damaged or cut short"),
        (TINPACK_NOT_A_BLOB, c"not a tinpack blob"),
        (TINPACK_UNSUPPORTED, c"the blob needs a newer release of tinpack"),
        (TINPACK_TOO_SMALL, c"the workspace or the read buffer is too small"),
        (TINPACK_NOT_A_HEIGHT_FIELD, c"the mesh is a surface in space, not a height field"),
        (TINPACK_NO_COLUMN, c"the blob has no column of that name"),
        (TINPACK_INVALID, c"an argument is null, unopened or out of range"),
        (TINPACK_DECODER_LEFT_OUT, c"the blob needs a decoder that this library was built without"),
    ];
    let known = MESSAGES.iter().find(|(code, _)| *code as i32 == status);
    known.map_or(c"unknown status", |(_, message)| message).as_ptr()
}
