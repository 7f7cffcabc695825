//! RV32 under QEMU. With `-icount shift=0`, `minstret` counts instructions exactly.

use riscv::register::minstret;
use riscv_rt as _;

/// The instructions that `work` takes, with the few that read the counter.
#[inline(never)]
pub fn instructions(work: &mut dyn FnMut()) -> u32 {
    let before = minstret::read();
    work();
    minstret::read().wrapping_sub(before) as u32
}

/// Runs two instructions, `turns` times.
#[inline(always)]
pub fn spin(turns: u32) {
    // SAFETY: the loop touches one register.
    unsafe { core::arch::asm!("2: addi {0}, {0}, -1", "bnez {0}, 2b", inout(reg) turns => _) }
}

#[inline(always)]
pub fn stack_pointer() -> *mut u32 {
    let pointer;
    // SAFETY: it only reads a register.
    unsafe { core::arch::asm!("mv {}, sp", out(reg) pointer) }
    pointer
}

// SAFETY: the runtime calls the one function of this name on a trap.
#[unsafe(export_name = "ExceptionHandler")]
extern "C" fn trap() -> ! {
    super::exit(103)
}
