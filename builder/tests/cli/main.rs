//! The `tinpack` command, run as a user runs it.

mod build;
mod device;
mod draw;
mod export;
#[cfg(unix)]
mod failures;
mod faults;
mod help;
mod implicit;
mod index;
mod inspect;
mod locate;
mod map_files;
mod maps;
mod mixed;
mod optimal;
mod released;
mod schnyder;
mod support;
mod transect;
#[cfg(feature = "http")]
mod url;
