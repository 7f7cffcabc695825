//! Searching boxes and pieces with the vector instructions of x86-64 and of 64-bit Arm. Each kernel
//! gives the same answers as the portable code, and leaves to that code whatever it cannot take.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64"))]
pub mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64"))]
pub mod avx512;
pub mod boxes;
#[cfg(target_pointer_width = "64")]
mod kernels;
#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little",
    target_pointer_width = "64"
))]
mod neon;

#[cfg(target_pointer_width = "64")]
pub(crate) use kernels::search;
