//! The samples that trees choose their cuts from. Each is the same on every run.
//!
//! A reservoir sample is taken during a pass that the caller makes anyway. A stratified one needs
//! the length first, and then reads only the chosen items of a list in memory.

use super::geometry::scramble;
use super::spill::{List, Row};
use crate::Result;

/// About how many items a cut is chosen from.
const SAMPLE: u64 = 64;

/// A stratified sample: one item from each of up to `count` equal parts of `list`, in order.
pub fn stratified<T: Row>(list: &List<'_, T>, count: u64) -> Result<Vec<T>> {
    let len = list.len();
    let count = count.min(len);
    let mut wanted = (0..count).map(|part| {
        let [start, end] = [part, part + 1].map(|at| at * len / count);
        start + scramble(part) % (end - start)
    });
    if let Some(items) = list.as_slice() {
        return Ok(wanted.map(|at| items[at as usize]).collect());
    }
    let mut found = Vec::new();
    let mut next = wanted.next();
    let mut at = 0;
    list.for_each(|item| {
        if next == Some(at) {
            found.push(*item);
            next = wanted.next();
        }
        at += 1;
        Ok(())
    })?;
    Ok(found)
}

/// A reservoir sample of a stream.
pub struct Sample<T> {
    /// The values kept.
    pub kept: Vec<T>,
    seen: u64,
    room: u64,
}

impl<T> Sample<T> {
    /// An empty sample to choose a cut from.
    pub fn new() -> Self {
        Self::with_room(SAMPLE)
    }

    /// An empty sample that keeps up to `room` values.
    pub fn with_room(room: u64) -> Self {
        Self { kept: Vec::new(), seen: 0, room }
    }

    /// Offers a value.
    pub fn offer(&mut self, value: T) {
        self.seen += 1;
        if self.seen <= self.room {
            self.kept.push(value);
        } else if let Some(slot) = self.kept.get_mut((scramble(self.seen) % self.seen) as usize) {
            *slot = value;
        }
    }
}
