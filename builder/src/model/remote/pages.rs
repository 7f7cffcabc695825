//! The bounded cache of a remote blob's pages.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The bytes in a page. Every request is for whole pages.
pub const PAGE: u64 = 4096;

pub type Page = Arc<[u8]>;

/// The pages that hold any of `bytes`.
pub fn pages_of(bytes: &Range<u64>) -> Range<u64> {
    bytes.start / PAGE..bytes.end.div_ceil(PAGE)
}

/// Pages by number. When it is full, those that were used least recently go.
pub struct PageCache {
    /// Each page, and when it was last used.
    pages: BTreeMap<u64, (Page, u64)>,
    clock: u64,
    most: usize,
}

impl PageCache {
    pub fn new(bytes: u64) -> Self {
        Self { pages: BTreeMap::new(), clock: 0, most: (bytes / PAGE) as usize }
    }

    pub fn get(&mut self, number: u64) -> Option<Page> {
        let (page, used) = self.pages.get_mut(&number)?;
        self.clock += 1;
        *used = self.clock;
        Some(page.clone())
    }

    pub fn has(&self, number: u64) -> bool {
        self.pages.contains_key(&number)
    }

    /// The pages that it holds among `numbers`, in order.
    pub fn within(&self, numbers: Range<u64>) -> impl Iterator<Item = (u64, &[u8])> {
        self.pages.range(numbers).map(|(&number, (page, _))| (number, &page[..]))
    }

    /// Adds `bytes`, which start with the page `first`.
    pub fn insert(&mut self, first: u64, bytes: &[u8]) {
        for (number, page) in (first..).zip(bytes.chunks(PAGE as usize)) {
            self.clock += 1;
            self.pages.insert(number, (page.into(), self.clock));
        }
        if self.pages.len() > self.most {
            self.evict();
        }
    }

    /// Drops an eighth of the room at once, so that the sorting is seldom done.
    fn evict(&mut self) {
        let mut times: Vec<u64> = self.pages.values().map(|(_, used)| *used).collect();
        let dropped = times.len() - self.most / 8 * 7;
        let (_, &mut oldest_kept, _) = times.select_nth_unstable(dropped);
        self.pages.retain(|_, (_, used)| *used >= oldest_kept);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_within_its_bound_and_keeps_what_is_used() {
        let mut cache = PageCache::new(16 * PAGE);
        for number in 0..100 {
            cache.insert(number, &[number as u8; PAGE as usize]);
            assert_eq!(cache.get(0).unwrap()[0], 0);
            assert!(cache.has(number) && cache.within(0..100).count() <= 16);
        }
    }
}
