//! Query points sorted into a grid of bins, from which the points in a box can be taken.

use std::ops::Range;

use tinpack_core::raw::{prefetch_line, tables};
use tinpack_core::{Mesh, Result};

use super::lanes::LANES;

/// The points in a bin, on average.
const PER_BIN: usize = 4;
/// The x that marks a resolved point. It lies in no box.
const RESOLVED: u32 = u32::MAX;
/// The greatest coordinate of any other point.
const FULL_SCALE: f64 = (u32::MAX - 2) as f64;

/// A point, in 32-bit fractions of the box of all the points.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// x and y.
    pub at: [u32; 2],
    /// Its place in the caller's list.
    pub number: u32,
}

/// The entries in a box, each as x, y, its number, and its place in the bins.
#[derive(Default)]
pub struct Gathered {
    all: Vec<[u32; 4]>,
    count: usize,
}

impl Gathered {
    /// The entries.
    pub fn entries(&self) -> &[[u32; 4]] {
        &self.all[..self.count]
    }

    /// The same in groups, the last of which is filled up with repeats.
    pub fn groups(&self) -> &[[[u32; 4]; LANES]] {
        &self.all.as_chunks().0[..self.count.div_ceil(LANES)]
    }
}

/// The bins, row after row.
pub struct Bins {
    /// The points, bin after bin.
    pub entries: Vec<Entry>,
    starts: Vec<u32>,
    /// The number of columns, and of rows.
    side: usize,
    /// The least corner of the points' box, in steps of the mesh's grid.
    pub corner: [f64; 2],
    /// The steps in one of an entry's units.
    pub unit: [f64; 2],
    /// An entry is within this many steps of the exact query that it stands for.
    pub error: f64,
}

#[inline]
fn bin(at: u32, side: usize) -> usize {
    ((u64::from(at) * side as u64) >> 32) as usize
}

/// Turns counts into the places where each run starts, from `first` on, and returns the end.
fn accumulate(counts: &mut [u32], first: u32) -> u32 {
    counts.iter_mut().fold(first, |start, count| start + std::mem::replace(count, start))
}

impl Bins {
    /// Sorts the points whose y is in `band`, less those that are clearly off the mesh.
    pub fn new(mesh: &Mesh<&[u8]>, points: &[[f64; 2]], band: Range<f64>) -> Result<Self> {
        let [origin, far] = mesh.bounds()?;
        let step = mesh.step();
        // A query is rounded to the grid's unit, and floats of this size to their last place.
        let largest =
            [origin, far].as_flattened().iter().fold(0.0, |most: f64, at| most.max(at.abs()));
        let slack =
            step / f64::from(tables(mesh).grid[0].per_step.get()) + 8.0 * f64::EPSILON * largest;
        let (left, right) = (origin[0] - slack, far[0] + slack);
        let (bottom, top) =
            (band.start.max(origin[1] - slack), band.end.next_down().min(far[1] + slack));
        let wanted = |&[x, y]: &[f64; 2]| (left <= x) & (x <= right) & (bottom <= y) & (y <= top);
        let (mut min, mut max) = ([right, top], [left, bottom]);
        for point in points {
            for axis in 0..2 {
                min[axis] = if point[axis] < min[axis] { point[axis] } else { min[axis] };
                max[axis] = if point[axis] > max[axis] { point[axis] } else { max[axis] };
            }
        }
        let (min, max) =
            ([min[0].max(left), min[1].max(bottom)], [max[0].min(right), max[1].min(top)]);
        let unit = [0, 1].map(|axis| (max[axis] - min[axis]).max(slack) / FULL_SCALE);
        let scale = unit.map(f64::recip);
        let side = (points.len() / PER_BIN).isqrt().max(1);
        // Adding 2^52 leaves the nearest whole number in a float's low bits.
        let fixed = |point: &[f64; 2], axis: usize| {
            ((point[axis] - min[axis]) * scale[axis] + (1u64 << 52) as f64).to_bits() as u32
        };

        // Rows first and then columns within a row, so that each pass writes to few places at once.
        let mut rows = vec![0; side];
        points
            .iter()
            .filter(|point| wanted(point))
            .for_each(|point| rows[bin(fixed(point, 1), side)] += 1);
        let mut entries = super::pages::filled(Entry::default(), accumulate(&mut rows, 0) as usize);
        for (point, number) in points.iter().zip(0..).filter(|(point, _)| wanted(point)) {
            let at = [fixed(point, 0), fixed(point, 1)];
            let next = &mut rows[bin(at[1], side)];
            entries[*next as usize] = Entry { at, number };
            prefetch_line(entries.as_ptr().wrapping_add(*next as usize + 8));
            *next += 1;
        }
        let mut starts = vec![0; side * side + 1];
        let mut row = Vec::new();
        let mut first = 0;
        for (ends, &end) in starts[1..].chunks_exact_mut(side).zip(&rows) {
            row.clear();
            row.extend_from_slice(&entries[first as usize..end as usize]);
            row.iter().for_each(|entry| ends[bin(entry.at[0], side)] += 1);
            accumulate(ends, std::mem::replace(&mut first, end));
            for entry in &row {
                let next = &mut ends[bin(entry.at[0], side)];
                entries[*next as usize] = *entry;
                *next += 1;
            }
        }
        let corner = [0, 1].map(|axis| (min[axis] - origin[axis]) / step);
        let error = (2.0 * unit[0].max(unit[1]) + slack) / step;
        Ok(Self { entries, starts, side, corner, unit: unit.map(|size| size / step), error })
    }

    /// The entries' coordinates that a box of the grid may hold, or `None` if it misses them all.
    #[inline]
    pub fn window(&self, [min, max]: [[i64; 2]; 2]) -> Option<[[u32; 2]; 2]> {
        let scaled = |corner: [i64; 2], error: f64| {
            [0, 1].map(|axis| (corner[axis] as f64 + error - self.corner[axis]) / self.unit[axis])
        };
        let (low, high) = (scaled(min, -self.error), scaled(max, self.error));
        let meets = (0..2).all(|axis| high[axis] >= 0.0 && low[axis] <= high[axis].min(FULL_SCALE));
        meets.then(|| [low.map(|at| at as u32), high.map(|at| at.min(FULL_SCALE) as u32)])
    }

    /// Copies the unresolved entries in `window`. Returns how many it looked at.
    #[inline]
    pub fn gather(&self, [low, high]: [[u32; 2]; 2], gathered: &mut Gathered) -> usize {
        let [left, bottom] = low.map(|at| bin(at, self.side));
        let [right, top] = high.map(|at| bin(at, self.side));
        let mut kept = 0;
        let mut looked_at = 0;
        let across = high[0] - low[0];
        let up = high[1] - low[1];
        for row in bottom..top + 1 {
            let (start, end) =
                (self.starts[row * self.side + left], self.starts[row * self.side + right + 1]);
            let entries = &self.entries[start as usize..end as usize];
            if gathered.all.len() < kept + entries.len() + LANES {
                gathered.all.resize(kept + entries.len() + LANES, [0; 4]);
            }
            let room = &mut gathered.all[..];
            for (&Entry { at: [x, y], number }, place) in entries.iter().zip(start..) {
                room[kept] = [x, y, number, place];
                kept += usize::from(
                    (x.wrapping_sub(low[0]) <= across) & (y.wrapping_sub(low[1]) <= up),
                );
            }
            looked_at += entries.len();
        }
        let last = gathered.all[kept.saturating_sub(1)];
        gathered.all[kept..][..LANES].fill(last);
        gathered.count = kept;
        looked_at
    }

    /// Takes an entry out of what [`gather`](Self::gather) finds.
    #[inline]
    pub fn resolve(&mut self, place: u32) {
        self.entries[place as usize].at[0] = RESOLVED;
    }

    /// The numbers of the points that are not resolved, in spatial order.
    pub fn unresolved(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().filter(|entry| entry.at[0] != RESOLVED).map(|entry| entry.number)
    }
}
