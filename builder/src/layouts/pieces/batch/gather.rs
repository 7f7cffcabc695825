//! Copying the entries that lie in a box, many at a time where the processor can.

use super::lanes::LANES;

/// A point. Each word has a coordinate at its top, and half of the point's number at its bottom.
/// The high halves alone place it well enough to look for its triangle.
pub type Entry = [u64; 2];
/// The least and the greatest high half of x, and then of y.
pub type Window = [[u32; 2]; 2];
/// Entries are read this many at a time, so as many must follow the last.
pub const AT_ONCE: usize = 8;

#[inline(always)]
pub fn high(word: u64) -> u32 {
    (word >> 32) as u32
}

/// The entries in a box: the high halves of their coordinates, and their places in the bins.
#[derive(Default)]
pub struct Gathered {
    lists: [Vec<u32>; 3],
    count: usize,
}

impl Gathered {
    pub fn places(&self) -> &[u32] {
        &self.lists[2][..self.count]
    }

    /// x and y in groups, the last of which is filled up with repeats.
    pub fn groups(&self) -> [&[[u32; LANES]]; 2] {
        [0, 1].map(|axis| &self.lists[axis].as_chunks().0[..self.count.div_ceil(LANES)])
    }

    /// The lists, with room for `more` entries and a group after them.
    #[inline(always)]
    fn with_room(&mut self, more: u32) -> [&mut [u32]; 3] {
        let room = self.count + more as usize + LANES;
        if self.lists[0].len() < room {
            self.lists.iter_mut().for_each(|list| list.resize(room, 0));
        }
        let [xs, ys, places] = &mut self.lists;
        [&mut xs[..room], &mut ys[..room], &mut places[..room]]
    }

    fn fill_last_group(&mut self) {
        let count = self.count;
        for list in &mut self.with_room(0)[..2] {
            let last = list[count.saturating_sub(1)];
            list[count..].fill(last);
        }
    }

    /// Takes those in `window`, out of some `runs` of the `entries`.
    pub fn take(
        &mut self,
        entries: &[Entry],
        runs: impl Iterator<Item = [u32; 2]>,
        [xs, ys]: Window,
    ) {
        self.count = 0;
        for [start, end] in runs {
            let mut kept = self.count;
            let [all_x, all_y, places] = self.with_room(end - start);
            for (entry, place) in entries[start as usize..end as usize].iter().zip(start..) {
                let (x, y) = (high(entry[0]), high(entry[1]));
                (all_x[kept], all_y[kept], places[kept]) = (x, y, place);
                let within = |at: u32, [low, top]: [u32; 2]| at.wrapping_sub(low) <= top - low;
                kept += usize::from(within(x, xs) & within(y, ys));
            }
            self.count = kept;
        }
        self.fill_last_group();
    }

    /// The same with AVX2. Within each eight entries the order differs.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,popcnt")]
    pub fn take_with_avx2(
        &mut self,
        entries: &[Entry],
        runs: impl Iterator<Item = [u32; 2]>,
        window: Window,
    ) {
        use std::arch::x86_64::*;

        use bytemuck::cast;

        /// For each mask of lanes, their numbers, a byte each.
        static KEPT_LANES: [u64; 256] = {
            let (mut all, mut mask) = ([0; 256], 1usize);
            while mask < 256 {
                all[mask] = all[mask & (mask - 1)] << 8 | mask.trailing_zeros() as u64;
                mask += 1;
            }
            all
        };
        let splat = |value: u32| _mm256_set1_epi32(value as i32);
        let within = |at: __m256i, [low, top]: [u32; 2]| {
            _mm256_cmpeq_epi32(_mm256_min_epu32(_mm256_max_epu32(at, splat(low)), splat(top)), at)
        };
        self.count = 0;
        for [start, end] in runs {
            let mut kept = self.count;
            let mut lists = self.with_room(end - start);
            let mut first = start;
            while first < end {
                let eight = entries[first as usize..].first_chunk::<AT_ONCE>().expect("padded");
                let [a, b, c, d]: [__m256; 4] = cast(*eight);
                let (ab, cd) = (_mm256_shuffle_ps::<0xdd>(a, b), _mm256_shuffle_ps::<0xdd>(c, d));
                let [x, y]: [__m256i; 2] =
                    cast([_mm256_shuffle_ps::<0x88>(ab, cd), _mm256_shuffle_ps::<0xdd>(ab, cd)]);
                let places = _mm256_add_epi32(splat(first), cast([0, 2, 4, 6, 1, 3, 5, 7]));
                let inside = _mm256_and_si256(within(x, window[0]), within(y, window[1]));
                let inside = _mm256_and_si256(inside, _mm256_cmpgt_epi32(splat(end), places));
                let mask = _mm256_movemask_ps(cast(inside)) as u8;
                let lanes = _mm_cvtsi64_si128(KEPT_LANES[usize::from(mask)] as i64);
                for (list, all) in lists.iter_mut().zip([x, y, places]) {
                    let some: [u32; AT_ONCE] =
                        cast(_mm256_permutevar8x32_epi32(all, _mm256_cvtepu8_epi32(lanes)));
                    list[kept..kept + AT_ONCE].copy_from_slice(&some);
                }
                kept += mask.count_ones() as usize;
                first += AT_ONCE as u32;
            }
            self.count = kept;
        }
        self.fill_last_group();
    }
}
