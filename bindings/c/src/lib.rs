//! The C API: thin functions over `tinpack-core`, on structs that the caller owns.
//!
//! The comments on the exported items become those of `include/tinpack.h`.
#![no_std]
// The header states what each function needs of its pointers, in C's terms.
#![allow(clippy::missing_safety_doc)]

mod handles;
mod locate;
mod map;
mod map_columns;
mod margin;
mod mesh;
mod navigate;
mod path;
mod status;
mod storage;

/// Queries cannot panic, so this is here only because the language asks for it.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
