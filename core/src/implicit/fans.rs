//! The triangles of a leaf, from a sweep over its points.
//!
//! ```text
//! loose triangles: count, three names each | which code (3 bits) | a fan for each point
//! ```
//!
//! The *front* lists, from the bottom up, the points that still have edges to come. Each point in
//! turn makes a fan of triangles with a run of the front, and replaces the inside of the run. The
//! run is given from a guess at where the point's y falls. A triangle counts unless it is marked
//! void, has an end of the front for a corner, or does not turn counter-clockwise.
//!
//! The quick guess counts the entries that are lower than the point. The careful one takes several
//! times as long, and saves a bit a point where triangles are far from Delaunay.

use core::cell::Cell;

use zerocopy::transmute_mut;

use super::code::Code;
use super::leaf::{DAMAGED, LEVEL_BITS, Leaf};
use super::symbols::*;
use crate::Result;
use crate::geometry::predicates::{Xy, area};
use crate::wire::bits::{mask, unzigzag};
use crate::wire::storage::Window;

/// The most entries in the front.
pub const MAX_FRONT: usize = 512 - BATCH;
/// The most loose triangles in a leaf.
pub const MAX_LOOSE: u32 = 4096;

/// Entries are compared this many at a time, so the front is padded with this many copies of its
/// top entry.
const BATCH: usize = 16;
/// An entry has a point's level in its high bits, and its number in this many low bits.
const NUMBER_BITS: u32 = 31 - LEVEL_BITS;
/// Set in the number of the bottom entry and the top one.
const NO_POINT: i32 = 1 << (NUMBER_BITS - 1);

impl<S: Window> Leaf<'_, S> {
    /// Calls `visit` with the numbers and corners of each triangle, until it returns true. With
    /// `near`, it may leave out those that do not reach that cell of the grid.
    #[inline(never)]
    pub fn triangles(
        &mut self,
        near: Option<Xy>,
        visit: &mut dyn FnMut([u32; 3], &[Xy; 3]) -> bool,
    ) -> Result<()> {
        if self.members.count == 0 {
            return Ok(());
        }
        let members = self.members;
        let loose = self.code.golomb(0);
        if loose > MAX_LOOSE {
            return Err(DAMAGED);
        }
        for _ in 0..loose {
            let mut numbers = [0; 3];
            for number in &mut numbers {
                *number = members.named(&mut self.code)?;
            }
            if visit(numbers, &numbers.map(|number| members.xy(number))) {
                return Ok(());
            }
        }
        let (least_x, levels) = match near {
            Some([x, y]) => (x, [self.gauge.level(y) as i32; 2]),
            None => (i64::MIN, [0, i32::MAX]),
        };
        let code = self.code.take(3) as usize;
        let mut len = 2usize;
        let front: &mut [i32; 512] = transmute_mut!(&mut *self.front);
        front[0] = NO_POINT;
        front[1..2 + BATCH].fill(i32::MAX);
        for (number, xy) in members.sorted() {
            let level = (self.gauge.level(xy[1]) << NUMBER_BITS) as i32;
            let (guess, code) = match code {
                ..QUICK => (count_lower(front, len, level), code),
                QUICK => {
                    let entry = |at: usize| front[at % 512];
                    let point =
                        |at| (entry(at) & NO_POINT == 0).then(|| members.xy(number_of(entry(at))));
                    survey(len, xy, &|at| entry(at) < level, &point)
                }
                _ => return Err(DAMAGED),
            };
            let mut symbol = self.code.symbol(code);
            let mut voids = 0;
            if symbol >= VOID_ENDS {
                (voids, symbol) = (symbol.wrapping_sub(ESCAPE), self.code.symbol(AFTER_VOIDS));
            }
            let (below, triangles) = match symbol {
                ..ESCAPE => {
                    let below = i32::from(symbol / SPANS) + LEAST_SPAN;
                    (below, (below + i32::from(symbol % SPANS) + LEAST_SPAN - 1) as usize)
                }
                ESCAPE => {
                    (unzigzag(self.code.golomb(2).into()) as i32, self.code.golomb(1) as usize)
                }
                _ => return Err(DAMAGED),
            };
            let first = guess.wrapping_sub(below as usize);
            let last = first.wrapping_add(triangles);
            if first > last || last >= len || len > MAX_FRONT {
                return Err(DAMAGED);
            }
            let entry = level | number as i32;
            if xy[0] >= least_x || voids > 3 {
                for at in first..last {
                    let [a, b] = [front[at % 512], front[(at + 1) % 512]];
                    let void = match voids {
                        0 => false,
                        1..=3 => (voids & 1 == 1 && at == first) || (voids > 1 && at + 1 == last),
                        _ => self.code.take(1) == 1,
                    };
                    let [low, high] = [a.min(b).min(entry), a.max(b).max(entry)];
                    let apart =
                        (low >> NUMBER_BITS > levels[1]) | (high >> NUMBER_BITS < levels[0]);
                    if apart || void || (a | b) & NO_POINT != 0 {
                        continue;
                    }
                    let [a, b] = [a, b].map(number_of);
                    let corners = [members.xy(a), xy, members.xy(b)];
                    if area(corners[0], xy, corners[2]) > 0 && visit([a, number, b], &corners) {
                        return Ok(());
                    }
                }
            }
            splice(front, last..len + BATCH, first + 2).ok_or(DAMAGED)?;
            front[(first + 1) % 512] = entry;
            len = (len + 2).wrapping_sub(triangles);
        }
        Ok(())
    }
}

#[inline(always)]
fn number_of(entry: i32) -> u32 {
    entry as u32 & mask(NUMBER_BITS)
}

impl<S: Window> Code<'_, S> {
    #[inline(always)]
    fn symbol(&mut self, code: usize) -> u8 {
        let (symbol, length) = decode(code, self.peek(LONGEST));
        self.skip(length);
        symbol
    }
}

/// The careful guess for a point at `xy`, and the code that goes with it.
///
/// A *gap* lies between two consecutive entries of the front. The candidates are the gaps where the
/// front rises past the point: the first entry is `lower`, and the second is not. The guess is the
/// candidate with the rightmost end, or the first of several such. The code says how many gaps of
/// the front on either side of that one face the point, up to three.
#[inline(never)]
pub fn survey(
    len: usize,
    xy: Xy,
    lower: &dyn Fn(usize) -> bool,
    point: &dyn Fn(usize) -> Option<Xy>,
) -> (usize, usize) {
    let ends = |gap: usize| [point(gap.wrapping_sub(1)), point(gap)];
    let mut best = (1, None);
    let mut was_lower = true;
    for gap in 1..len {
        let is_lower = lower(gap);
        if core::mem::replace(&mut was_lower, is_lower) && !is_lower {
            let [a, b] = ends(gap).map(|end| end.map(|[x, _]| x));
            best = if a.max(b) > best.1 { (gap, a.max(b)) } else { best };
        }
    }
    let faces = |&gap: &usize| match ends(gap) {
        [Some(a), Some(b)] => area(a, xy, b) > 0,
        _ => true,
    };
    let below = (1..best.0).rev().take(3).take_while(faces).count();
    let above = (best.0.wrapping_add(1)..len).take(3).take_while(faces).count();
    (best.0, CAREFUL + 4 * (below % 4) + above % 4)
}

/// How many entries are lower than `level`.
#[inline(always)]
fn count_lower(front: &[i32; 512], len: usize, level: i32) -> usize {
    let mut lower = [0i32; 4];
    for batch in front.as_chunks::<BATCH>().0.iter().take(len.div_ceil(BATCH)) {
        for (at, &entry) in batch.iter().enumerate() {
            lower[at % 4] = lower[at % 4].wrapping_add((entry < level).into());
        }
    }
    lower.into_iter().fold(0, i32::wrapping_add) as usize
}

/// Moves a part of `list` so that it starts at `to`, if it fits there.
#[inline(always)]
pub(super) fn splice<T: Copy>(
    list: &mut [T],
    part: core::ops::Range<usize>,
    to: usize,
) -> Option<()> {
    let end = to.checked_add(list.get(part.clone())?.len()).filter(|&end| end <= list.len())?;
    if cfg!(target_pointer_width = "64") && !cfg!(debug_assertions) {
        list.copy_within(part, to);
        return Some(());
    }
    // On a microcontroller `copy_within` would link in panic code, so this copies by hand. Debug
    // builds do the same, so that the tests cover it.
    let cells = Cell::from_mut(list).as_slice_of_cells();
    let up = to > part.start;
    let moves = cells.get(part)?.iter().zip(cells.get(to..end)?);
    let copy = |(from, to): (&Cell<T>, &Cell<T>)| to.set(from.get());
    if up {
        moves.rev().for_each(copy)
    } else {
        moves.for_each(copy)
    }
    Some(())
}
