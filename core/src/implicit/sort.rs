//! Sorting a leaf's records in place, in time that hardly depends on how they lie.

use crate::wire::bits::width;

/// The most records in a leaf, its own and those it borrows.
pub const MAX_LEAF: usize = 1024;

const DIGIT: u32 = 7;
const DIGITS: usize = 1 << DIGIT;

/// An array with a number for each record of a leaf.
pub(super) type Numbers = [u16; MAX_LEAF];

/// A number as an index into [`Numbers`].
#[inline(always)]
pub(super) fn slot(number: impl Into<u32>) -> usize {
    number.into() as usize % MAX_LEAF
}

/// What sorting up to `N` records needs besides its result.
pub(super) struct Scratch<'w, const N: usize> {
    pub keys: &'w mut [u16; N],
    pub spare: &'w mut [u16; N],
    pub counts: &'w mut [[u16; DIGITS]; 2],
}

/// Puts the numbers below `count` in order into `order`, from `first` on. Two rounds of a radix
/// sort go by the leading bits of `x`, which lies in `range`, and `after` breaks the ties.
#[inline(always)]
pub(super) fn sort<const N: usize>(
    order: &mut Numbers,
    Scratch { keys, spare, counts }: Scratch<'_, N>,
    [first, count]: [u16; 2],
    range: [i64; 2],
    x: impl Fn(u16) -> i64,
    after: &dyn Fn(u16, u16) -> bool,
) {
    let shift = width(range[1].wrapping_sub(range[0]) as u64).saturating_sub(2 * DIGIT);
    let digit = |key: u16, round: u32| usize::from(key >> (DIGIT * round)) % DIGITS;
    let bump = |count: &mut u16, by: u16| core::mem::replace(count, count.wrapping_add(by));
    let at = |number: u16| usize::from(number) % N;
    *counts = [[0; DIGITS]; 2];
    let [low, high] = counts;
    for number in 0..count {
        let key = x(number).wrapping_sub(range[0]).wrapping_shr(shift) as u16;
        keys[at(number)] = key;
        bump(&mut low[digit(key, 0)], 1);
        bump(&mut high[digit(key, 1)], 1);
    }
    let mut starts = [0, first];
    for (low, high) in low.iter_mut().zip(high.iter_mut()) {
        (*low, *high) = (bump(&mut starts[0], *low), bump(&mut starts[1], *high));
    }
    for (number, &key) in (0..count).zip(keys.iter()) {
        spare[at(bump(&mut low[digit(key, 0)], 1))] = number;
    }
    for &number in spare.iter().take(count.into()) {
        order[slot(bump(&mut high[digit(keys[at(number)], 1)], 1))] = number;
    }
    let mut run = first;
    let mut last = u32::MAX;
    let end = first.wrapping_add(count);
    for next in first..end {
        let key = u32::from(keys[at(order[slot(next)])]);
        if key != last {
            if next.wrapping_sub(run) > 1 {
                shell_sort(order, run, next, after);
            }
            (run, last) = (next, key);
        }
    }
    shell_sort(order, run, end, after);
}

#[inline(never)]
fn shell_sort(order: &mut Numbers, first: u16, end: u16, after: &dyn Fn(u16, u16) -> bool) {
    for gap in [301, 132, 57, 23, 10, 4, 1] {
        let second = first.saturating_add(gap);
        for mut at in second..end {
            let number = order[slot(at)];
            while at >= second && after(order[slot(at.wrapping_sub(gap))], number) {
                order[slot(at)] = order[slot(at.wrapping_sub(gap))];
                at = at.wrapping_sub(gap);
            }
            order[slot(at)] = number;
        }
    }
}
