//! The runtime alone, whose size is taken from that of the other images.
#![no_std]
#![no_main]

fn run() -> i32 {
    core::hint::black_box(0)
}

tinpack_checks::start!(run);
