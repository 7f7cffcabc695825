//! Decoding a piece into the caller's workspace, on any target: its vertices, its triangles, and
//! the cursor that caches decoded pieces and remembers the last triangle found.

#[cfg(target_pointer_width = "64")]
pub mod cache;
pub mod cursor;
pub mod location;
pub mod piece;
pub mod triangles;
