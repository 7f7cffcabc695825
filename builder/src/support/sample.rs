//! Reservoir sampling, which gives the same sample on every run.

use super::geometry::scramble;

/// About how many items a cut is chosen from.
const SAMPLE: u64 = 64;

/// A uniform sample of a stream: the same one every time.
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
