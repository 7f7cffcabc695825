//! The control for the search for floating point: an image that has some.
#![no_std]
#![no_main]

use core::hint::black_box;

fn run() -> i32 {
    let mesh = tinpack_core::Mesh::open(black_box(&[][..]));
    black_box(mesh.map(|mesh| mesh.point(black_box(0.0), black_box(0.0)))).is_err().into()
}

tinpack_checks::start!(run);
