//! The stack's high-water mark: paint below the stack pointer, run, and see how much paint is left.

use super::stack_pointer;

const PAINT: u32 = 0xc5ac_ce55;
const WORDS: usize = 1536;

/// The bytes of stack that `work` uses.
#[inline(never)]
pub fn high_water(work: &mut dyn FnMut()) -> u32 {
    let bottom = stack_pointer().wrapping_sub(WORDS);
    let mut word = 0;
    while word < WORDS {
        // SAFETY: no interrupt is enabled and no data lies near the stack, so this RAM is free.
        unsafe { bottom.add(word).write_volatile(PAINT) };
        word += 1;
    }
    work();
    word = 0;
    // SAFETY: the same free RAM, all of it written above.
    while word < WORDS && unsafe { bottom.add(word).read_volatile() } == PAINT {
        word += 1;
    }
    assert!(word > 0);
    4 * (WORDS - word) as u32
}
