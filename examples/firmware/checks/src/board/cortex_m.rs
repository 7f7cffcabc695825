//! Cortex-M under QEMU. With `-icount shift=8` an instruction takes 256 ns, which SysTick times.

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_rt::{ExceptionFrame, exception};

/// The clock of the MPS2 board or the micro:bit.
const MEGAHERTZ: u64 = if cfg!(target_abi = "eabihf") { 25 } else { 16 };
const TICK_MASK: u32 = (1 << 24) - 1;

/// The instructions that `work` takes, with the few that read the clock.
#[inline(never)]
pub fn instructions(work: &mut dyn FnMut()) -> u32 {
    // SAFETY: nothing else in these images uses SysTick.
    let mut timer = unsafe { cortex_m::Peripherals::steal() }.SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_MASK);
    timer.clear_current();
    timer.enable_counter();
    while SYST::get_current() == 0 {}
    timer.has_wrapped();
    let before = SYST::get_current();
    work();
    let ticks = u64::from(before.wrapping_sub(SYST::get_current()) & TICK_MASK);
    assert!(!timer.has_wrapped());
    ((ticks * 1000 + MEGAHERTZ * 128) / (MEGAHERTZ * 256)) as u32
}

/// Runs two instructions, `turns` times.
#[inline(always)]
pub fn spin(turns: u32) {
    // SAFETY: the loop touches one register and the flags.
    unsafe { core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) turns => _) }
}

#[inline(always)]
pub fn stack_pointer() -> *mut u32 {
    let pointer;
    // SAFETY: it only reads a register.
    unsafe { core::arch::asm!("mov {}, sp", out(reg) pointer) }
    pointer
}

/// An unaligned load on the Cortex-M0 ends here.
#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    super::exit(103)
}
