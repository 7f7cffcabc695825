//! The Rust API of release 0.1.0: every documented item of both crates, with its signature, its
//! fields or variants, and the traits that it implements.
//!
//! Nothing here runs. It compiles only while programs written against that release do, so an error
//! here is mended in the library, and these files do not change.
#![allow(dead_code, clippy::type_complexity, clippy::too_many_arguments)]
#![allow(clippy::implied_bounds_in_impls, clippy::extra_unused_lifetimes)]

mod core_common;
mod core_implicit;
mod core_map;
mod core_mesh;
mod core_navigation;
mod core_optimal;
mod core_schnyder;
mod host_blobs;
mod host_building;
mod host_sources;
mod reexports;

use std::panic::{RefUnwindSafe, UnwindSafe};

/// The traits that a type can lose by a change to its private fields.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}
