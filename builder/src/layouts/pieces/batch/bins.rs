//! Query points sorted into a grid of bins, from which the points in a box can be taken.

use tinpack_core::raw::{Xy, prefetch_line, width};

use super::gather::{AT_ONCE, Entry, Gathered, Window, high};
use super::units::{Span, Units};
use super::vectors::widened;
use crate::support::pages;

/// The bits of a point's number that each word of an entry holds.
const NUMBER_BITS: u32 = 12;
/// The most points in one set of bins.
pub const MAX_POINTS: usize = 1 << (2 * NUMBER_BITS);
/// The points in a bin, on average.
const PER_BIN: usize = 4;
/// The first pass of the sort writes to each row in turn, so their ends must fit the cache.
const MAX_ROWS: usize = 2048;
/// The x that marks a resolved point. It lies in no box.
const RESOLVED: u64 = u64::MAX;
/// A longitude within this many turns of the mesh is sure to be taken modulo a turn.
const MAX_TURNS: u64 = 1000;

#[inline(always)]
fn number([x, y]: Entry) -> u32 {
    const HALF: u32 = (1 << NUMBER_BITS) - 1;
    x as u32 & HALF | (y as u32 & HALF) << NUMBER_BITS
}

/// One axis of the bins.
#[derive(Clone, Copy, Default)]
pub struct Axis {
    /// The least coordinate, in units, and how far the greatest is above it.
    pub low: i64,
    range: u64,
    /// How far up its word a coordinate is moved.
    up: u32,
    bins: usize,
    /// A high half times this has its bin in the top 32 bits.
    factor: u64,
}

impl Axis {
    /// `None` if the span is too long for an entry.
    fn new([low, top]: Span, bins: usize) -> Option<Self> {
        let range = top.abs_diff(low);
        // The spare room keeps every high half below that of `RESOLVED`.
        let up = 64 - width(range.checked_add((range >> 30) + 1)?);
        let factor = ((bins as u64) << 32) / (u64::from(high((range + 1) << up)) + 1);
        (up >= NUMBER_BITS).then_some(Self { low, range, up, bins, factor })
    }

    /// The units in one of a high half.
    pub fn grain(&self) -> f64 {
        (1u64 << 32) as f64 / (1u64 << self.up) as f64
    }

    #[inline(always)]
    fn word(&self, units: i64) -> Option<u64> {
        let above = units.wrapping_sub(self.low) as u64;
        (above <= self.range).then_some(above << self.up)
    }

    #[inline(always)]
    fn bin(&self, high: u32) -> usize {
        ((u64::from(high) * self.factor) >> 32) as usize
    }
}

/// The bins, row after row.
pub struct Bins {
    pub units: Units,
    pub axes: [Axis; 2],
    /// The points, bin after bin, and then resolved ones as padding.
    entries: Vec<Entry>,
    starts: Vec<u32>,
    /// The numbers of the points that no bin could take, which are left to the cursor.
    pub strays: Vec<u32>,
}

/// Turns counts into the places where each run starts, from `first` on, and returns the end.
fn accumulate(counts: &mut [u32], first: u32) -> u32 {
    counts.iter_mut().fold(first, |start, count| start + std::mem::replace(count, start))
}

impl Bins {
    /// Sorts the points that are in `band`.
    pub fn new(units: &Units, points: &[[f64; 2]], band: [Span; 2]) -> Self {
        let (entries, starts, strays, axes) = Default::default();
        let mut bins = Self { units: *units, axes, entries, starts, strays };
        let [across, up] = band.map(|[low, high]| high as f64 - low as f64 + 1.0);
        if band.iter().any(|[low, high]| low > high) {
            return bins;
        }
        let count = (points.len() / PER_BIN).max(1);
        let rows = ((count as f64 * up / across).sqrt() as usize).clamp(1, count.min(MAX_ROWS));
        match Axis::new(band[0], count / rows).zip(Axis::new(band[1], rows)) {
            Some(axes) => {
                bins.axes = axes.into();
                let ends = widened(
                    units.vectors,
                    #[inline(always)]
                    || bins.sort_into_rows(points),
                );
                widened(
                    units.vectors,
                    #[inline(always)]
                    || bins.sort_each_row(&ends),
                );
            }
            None => {
                let in_band = |at: &[f64; 2]| (band[1][0]..=band[1][1]).contains(&units.of(at, 1));
                bins.strays
                    .extend(points.iter().zip(0..).filter(|it| in_band(it.0)).map(|it| it.1));
            }
        }
        bins
    }

    /// Returns where each row's entries start and end. Rows go first and then columns within a row,
    /// so that each pass writes to few places at once.
    #[inline(always)]
    fn sort_into_rows(&mut self, points: &[[f64; 2]]) -> Vec<[u32; 2]> {
        let (units, [across, up]) = (self.units, self.axes);
        let mut starts = [0; MAX_ROWS];
        let row = move |y: u64| up.bin(high(y)) % MAX_ROWS;
        units.each(
            points,
            #[inline(always)]
            |_, [_, y]| {
                up.word(y).into_iter().for_each(|y| starts[row(y)] += 1);
            },
        );
        let mut entries = pages::zeros([0; 2], accumulate(&mut starts, 0) as usize + AT_ONCE);
        let (mut ends, list) = (starts, &mut entries[..]);
        units.each(
            points,
            #[inline(always)]
            |number, [x, y]| {
                let Some(y) = up.word(y) else { return };
                let Some(x) = across.word(x).or_else(|| self.wrapped(x, number)) else { return };
                let place = ends[row(y)] as usize;
                ends[row(y)] += 1;
                let halves = [number % (1 << NUMBER_BITS), number >> NUMBER_BITS].map(u64::from);
                list[place] = [x | halves[0], y | halves[1]];
                prefetch_line(list.as_ptr().wrapping_add(place + 4));
            },
        );
        self.entries = entries;
        Vec::from_iter(starts.into_iter().zip(ends).take(up.bins).map(Into::into))
    }

    /// The word for an x that is beyond the bins, if it is a longitude.
    #[inline(always)]
    fn wrapped(&mut self, x: i64, number: u32) -> Option<u64> {
        let turn = Some(self.units.turn).filter(|&turn| turn > 0)?;
        if x.unsigned_abs() / MAX_TURNS >= turn as u64 {
            self.strays.push(number);
            return None;
        }
        self.axes[0].word(x.rem_euclid(turn))
    }

    #[inline(always)]
    fn sort_each_row(&mut self, rows: &[[u32; 2]]) {
        let across = self.axes[0];
        self.starts = vec![0; across.bins * rows.len() + 1];
        let (entries, mut row, mut filled) = (&mut self.entries[..], Vec::new(), 0);
        for (ends, &[start, end]) in self.starts[1..].chunks_exact_mut(across.bins).zip(rows) {
            row.clear();
            row.extend_from_slice(&entries[start as usize..end as usize]);
            row.iter().for_each(|entry| ends[across.bin(high(entry[0]))] += 1);
            filled = accumulate(ends, filled);
            for entry in &row {
                let next = &mut ends[across.bin(high(entry[0]))];
                entries[std::mem::replace(next, *next + 1) as usize] = *entry;
            }
        }
        self.entries.truncate(filled as usize);
        self.entries.extend([[RESOLVED; 2]; AT_ONCE]);
    }

    /// The number of points in the bins.
    pub fn len(&self) -> usize {
        self.entries.len().saturating_sub(AT_ONCE)
    }

    /// The high halves that a box of the grid may hold, or `None` if it misses them all.
    #[inline]
    pub fn window(&self, [min, max]: [Xy; 2]) -> Option<Window> {
        let Units { per_step, reach, .. } = self.units;
        let along = |nth: usize| {
            let axis = &self.axes[nth];
            let above = |steps: i64| steps.saturating_mul(per_step).saturating_sub(axis.low);
            let low = above(min[nth].saturating_sub(reach)).max(0);
            let top = above(max[nth].saturating_add(reach)).min(axis.range as i64);
            (low <= top).then(|| [low, top].map(|units| high((units as u64) << axis.up)))
        };
        along(0).zip(along(1)).map(Into::into)
    }

    /// Copies the unresolved entries in `window`. Returns how many it looked at.
    #[inline]
    pub fn gather(&self, window @ [xs, ys]: Window, gathered: &mut Gathered) -> usize {
        let [left, right] = xs.map(|x| self.axes[0].bin(x));
        let [bottom, top] = ys.map(|y| self.axes[1].bin(y));
        let mut looked_at = 0;
        let runs = (bottom..top + 1).map(|row| {
            let row = row * self.axes[0].bins;
            let (start, end) = (self.starts[row + left], self.starts[row + right + 1]);
            looked_at += (end - start) as usize;
            [start, end]
        });
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code)]
        if super::vectors::has_avx2(self.units.vectors) {
            // SAFETY: the processor has just reported the features.
            unsafe { gathered.take_with_avx2(&self.entries, runs, window) };
            return looked_at;
        }
        gathered.take(&self.entries, runs, window);
        looked_at
    }

    /// A function that takes the entry at a place out of what [`gather`](Self::gather) finds. It
    /// returns the point's number, and its units above the axes' lows.
    #[inline(always)]
    pub fn resolver(&mut self) -> impl FnMut(u32) -> (u32, Xy) {
        let (entries, [across, up]) = (&mut self.entries[..], self.axes);
        #[inline(always)]
        move |place| {
            let entry @ [x, y] = entries[place as usize];
            entries[place as usize][0] = RESOLVED;
            (number(entry), [(x >> across.up) as i64, (y >> up.up) as i64])
        }
    }

    /// The numbers of the points that are not resolved, in spatial order.
    pub fn unresolved(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().filter(|entry| entry[0] != RESOLVED).copied().map(number)
    }

    /// Those of them that may lie in a triangle across the seam, a turn from where they were sought.
    pub fn unresolved_at_the_seam(&self) -> impl Iterator<Item = u32> {
        let Units { turn, spans: [[west, east], _], .. } = self.units;
        let across = self.axes[0];
        let at_seam = move |entry: &&Entry| {
            let x = across.low + (entry[0] >> across.up) as i64;
            entry[0] != RESOLVED && (x <= east - turn || x - turn >= west)
        };
        self.entries.iter().take_while(move |_| turn > 0).filter(at_seam).copied().map(number)
    }
}
