//! What the checking and measuring images share.
#![no_std]

pub mod answers;
pub mod board;
pub mod fence;
pub mod flash;
pub mod flight;
pub mod layouts;
#[cfg(target_os = "none")]
pub mod report;
#[cfg(target_os = "none")]
pub mod workload;

/// The bytes of a file that the build script wrote.
#[macro_export]
macro_rules! generated {
    ($name:expr) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name))
    };
}
