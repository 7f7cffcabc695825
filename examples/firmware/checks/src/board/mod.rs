//! The little that an image needs of its machine: starting, printing, exiting and metering.

#[cfg(target_arch = "arm")]
#[path = "cortex_m.rs"]
mod chip;
#[cfg(target_arch = "riscv32")]
#[path = "riscv.rs"]
mod chip;
#[cfg(target_arch = "powerpc")]
#[path = "powerpc.rs"]
mod chip;
#[cfg(target_os = "none")]
pub mod stack;

pub use chip::*;
#[cfg(target_os = "none")]
pub use semihosting::process::exit;

/// Writes to the emulator's standard output.
#[cfg(target_os = "none")]
pub fn write(text: &str) {
    use semihosting::io::{Write, stdout};
    if stdout().and_then(|mut out| out.write_all(text.as_bytes())).is_err() {
        exit(102);
    }
}

/// What [`println!`](crate::println) writes to.
pub struct Console;

impl core::fmt::Write for Console {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        write(text);
        Ok(())
    }
}

/// Prints a line.
#[macro_export]
macro_rules! println {
    ($($part:tt)*) => {{
        use core::fmt::Write as _;
        let _ = writeln!($crate::board::Console, $($part)*);
    }};
}

/// Starts the image at a function that returns its exit code.
#[macro_export]
macro_rules! start {
    ($run:path) => {
        // SAFETY: each runtime calls the one function of this name.
        #[unsafe(no_mangle)]
        extern "C" fn main() -> ! {
            $crate::board::exit($run())
        }
    };
}

/// It formats nothing, so that it adds next to nothing to the images whose size is measured.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(101)
}
