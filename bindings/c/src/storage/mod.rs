//! The two kinds of storage, arranged so that a program links only those that it opens.
//!
//! A query is compiled once for each kind, as an instance of that module's `run`. Each module is
//! its own member of the archive, and holds its open functions too. The queries refer to `run`
//! weakly, and a weak reference brings in no member. So a kind's code is linked only if one of its
//! open functions is called, and only then can a handle be of that kind.
//!
//! Where that is not possible, as with fat LTO or outside ELF, both kinds are linked.

mod decoders;
pub(crate) mod memory;
pub(crate) mod reader;

/// A value for either storage. Zeroed bytes are `Unopened`, and so is what a failed open leaves.
#[repr(u8)]
pub(crate) enum Opened<M, R> {
    Unopened = 0,
    Memory(M),
    Reader(R),
}

/// Defines `run` and `run_weakly` for one kind of storage.
macro_rules! runners {
    () => {
        /// Calls `query` from this module's object file. The open functions must come through
        /// here too, so that linking one of them brings in every instance.
        #[inline(never)]
        fn run<T, F: FnOnce() -> T>(query: F) -> T {
            query()
        }

        /// As `run`, for a handle that one of this module's functions has opened.
        #[inline(always)]
        pub(crate) fn run_weakly<T, F: FnOnce() -> T>(query: F) -> T {
            #[cfg(all(
                not(debug_assertions),
                any(target_os = "none", target_os = "linux"),
                any(
                    target_arch = "arm",
                    target_arch = "aarch64",
                    target_arch = "riscv32",
                    target_arch = "x86_64"
                )
            ))]
            // SAFETY: a directive to the assembler runs nothing.
            unsafe {
                core::arch::asm!(".weak {}", sym run::<T, F>, options(nomem, nostack, preserves_flags));
            }
            run(query)
        }
    };
}
pub(crate) use runners;

/// Evaluates `$query`, a result of the core, for whichever storage `$opened` has. It returns if
/// that fails, or if there is none.
macro_rules! with {
    ($opened:expr, |$value:ident| $query:expr) => {{
        use $crate::storage::{Opened, memory, reader};
        let result: tinpack_core::Result<_> = match $opened {
            Opened::Memory($value) => memory::run_weakly(|| $query),
            Opened::Reader($value) => reader::run_weakly(|| $query),
            Opened::Unopened => return Err(Status::TINPACK_INVALID),
        };
        result?
    }};
}
pub(crate) use with;
