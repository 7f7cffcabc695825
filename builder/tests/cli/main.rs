//! The `tinpack` command, run as a user runs it.

mod build;
mod device;
#[cfg(unix)]
mod failures;
mod inspect;
mod locate;
mod map_files;
mod maps;
mod support;
