//! A Linux process with no C library, so that no cross linker is needed: the entry point, three
//! system calls and the memory functions that the compiler expects.

core::arch::global_asm!(
    ".globl _start, system_call, memcpy, memmove, memset, memcmp, bcmp",
    "_start: bl main",
    "system_call: mov x8, x3; svc 0; ret",
    // Copying and filling are counted, so they go in vectors as a C library's do.
    "memcpy: mov x3, x0",
    "2: cmp x2, 32; b.lo 3f; ldp q0, q1, [x1], 32; stp q0, q1, [x3], 32; sub x2, x2, 32; b 2b",
    "3: cbz x2, 9f; ldrb w4, [x1], 1; strb w4, [x3], 1; sub x2, x2, 1; b 3b",
    "memmove: mov x3, x0; cmp x0, x1; b.lo 3b",
    "4: cbz x2, 9f; sub x2, x2, 1; ldrb w4, [x1, x2]; strb w4, [x0, x2]; b 4b",
    "memset: mov x3, x0; dup v0.16b, w1; add x4, x0, x2; subs x2, x2, 64; b.lo 6f",
    "5: stp q0, q0, [x3], 32; stp q0, q0, [x3], 32; subs x2, x2, 64; b.hs 5b",
    "stp q0, q0, [x4, -64]; stp q0, q0, [x4, -32]; ret",
    "6: cmp x3, x4; b.eq 9f; strb w1, [x3], 1; b 6b",
    "memcmp: bcmp: mov x3, x0; mov w0, 0",
    "7: cbz x2, 9f; ldrb w0, [x3], 1; ldrb w4, [x1], 1; sub x2, x2, 1; subs w0, w0, w4; b.eq 7b",
    "9: ret",
);

const READ: usize = 63;
const WRITE: usize = 64;
const EXIT: usize = 93;

unsafe extern "C" {
    fn system_call(first: i32, second: *mut u8, third: usize, number: usize) -> isize;
}

/// Fills `bytes` from the standard input. Returns false if that ends first.
pub fn read(mut bytes: &mut [u8]) -> bool {
    while !bytes.is_empty() {
        // SAFETY: the kernel writes only within `bytes`.
        match unsafe { system_call(0, bytes.as_mut_ptr(), bytes.len(), READ) } {
            ..=0 => return false,
            count => bytes = &mut bytes[count as usize..],
        }
    }
    true
}

/// Writes all of `bytes` to the file with this descriptor.
pub fn write(file: i32, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        // SAFETY: the kernel only reads `bytes`.
        match unsafe { system_call(file, bytes.as_ptr().cast_mut(), bytes.len(), WRITE) } {
            ..=0 => exit(1),
            count => bytes = &bytes[count as usize..],
        }
    }
}

pub fn exit(code: i32) -> ! {
    loop {
        // SAFETY: this call takes no memory.
        unsafe { system_call(code, core::ptr::null_mut(), 0, EXIT) };
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    use core::fmt::Write;
    struct Errors;
    impl Write for Errors {
        fn write_str(&mut self, text: &str) -> core::fmt::Result {
            write(2, text.as_bytes());
            Ok(())
        }
    }
    let _ = writeln!(Errors, "{info}");
    exit(101)
}

/// The `core` that rustup installs names this, though nothing unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
