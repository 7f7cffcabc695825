//! Searching boxes and pieces with the vector instructions of x86-64. Each kernel gives the same
//! answers as the portable code, and leaves to that code whatever it cannot take.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub mod avx512;
pub mod boxes;
