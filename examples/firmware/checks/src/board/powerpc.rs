//! Big-endian PowerPC, as a Linux process with no C library: the entry point, two system calls
//! and the memory functions that the compiler expects.

core::arch::global_asm!(
    ".globl _start, system_call, memcpy, memmove, memset, memcmp, bcmp",
    "_start: clrrwi 1, 1, 4; stwu 1, -16(1); bl main",
    "system_call: mr 0, 6; sc; blr",
    // Copies downwards if the target is above the source, and otherwise upwards.
    "memcpy: memmove: cmpwi 5, 0; beqlr; mtctr 5; cmplw 3, 4; bgt 3f; addi 6, 3, -1; addi 4, 4, -1",
    "2: lbzu 0, 1(4); stbu 0, 1(6); bdnz 2b; blr",
    "3: add 6, 3, 5; add 4, 4, 5",
    "4: lbzu 0, -1(4); stbu 0, -1(6); bdnz 4b; blr",
    "memset: cmpwi 5, 0; beqlr; mtctr 5; addi 6, 3, -1",
    "5: stbu 4, 1(6); bdnz 5b; blr",
    "memcmp: bcmp: addi 6, 3, -1; addi 4, 4, -1; li 3, 0; cmpwi 5, 0; beqlr; mtctr 5",
    "6: lbzu 7, 1(6); lbzu 8, 1(4); subf. 3, 8, 7; bnelr; bdnz 6b; blr",
);

const EXIT: usize = 1;
const WRITE: usize = 4;

unsafe extern "C" {
    fn system_call(first: i32, second: *const u8, third: usize, number: usize);
}

pub fn write(text: &str) {
    // SAFETY: the kernel only reads the text.
    unsafe { system_call(1, text.as_ptr(), text.len(), WRITE) }
}

pub fn exit(code: i32) -> ! {
    loop {
        // SAFETY: this call takes no memory.
        unsafe { system_call(code, core::ptr::null(), 0, EXIT) }
    }
}
