//! The checks that every mesh format makes on counts and indices.
//!
//! They know the cause and the remedy; the reader that calls them adds the place.

use super::input::CUT_SHORT;
use crate::source::{MAX_CORNERS, MAX_SOURCE_ID};

/// A cause and its remedy.
pub(super) type Fault = (String, &'static str);

/// The remedy for NaN and infinity.
pub(super) const NOT_FINITE: &str = "give it a finite value, or remove what uses it";
/// The remedy for data past the announced end.
pub(super) const LEFT_OVER: &str = "correct the counts in the header, or remove the extra data";

/// Checks that `count` records of at least `least` bytes each fit the id range and the file.
pub(super) fn count(what: &str, count: u64, least: u64, length: Option<u64>) -> Result<(), Fault> {
    if let Some(length) = length.filter(|&length| count.saturating_mul(least) > length) {
        let cause = format!("{count} {what} are announced, more than {length} bytes can hold");
        return Err((cause, CUT_SHORT));
    }
    if count >= MAX_SOURCE_ID {
        let cause = format!("{count} {what} are announced, and the limit is {}", MAX_SOURCE_ID - 1);
        return Err((cause, "correct the count, or split the mesh"));
    }
    Ok(())
}

#[inline]
pub(super) fn corners(count: u64) -> Result<(), Fault> {
    if count < 3 {
        return Err((format!("a face has {count} corners, and needs 3"), "remove the face"));
    }
    if count > MAX_CORNERS as u64 {
        let cause = format!("a face has {count} corners, and the limit is {MAX_CORNERS}");
        return Err((cause, "split the face, or export the mesh as triangles"));
    }
    Ok(())
}

/// The fault of an index that is not among `vertices` numbered from `first`.
#[cold]
pub(super) fn no_such_vertex(index: impl std::fmt::Display, vertices: u64, first: u64) -> Fault {
    let cause =
        format!("a face uses vertex {index}, but there are {vertices}, numbered from {first}");
    (cause, "correct the index, or export the mesh again")
}
