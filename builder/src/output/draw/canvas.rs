//! A supersampled raster, in which each sample records the triangle over it. Colours are chosen
//! later, when the range of the values is known.

use std::ops::Range;

use super::view::Pixel;
use crate::support::geometry::box_of;

/// A triangle in view.
#[derive(Clone, Copy)]
pub struct Facet {
    pub corners: [Pixel; 3],
    /// NaN where a corner has none.
    pub values: [f64; 3],
    /// The low bits of the numbers of its face, its piece and its zone.
    pub groups: [u16; 3],
}

impl Facet {
    /// Twice its signed area, in pixels.
    fn turn(&self) -> f64 {
        let [a, b, c] = self.corners;
        (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    }

    pub fn lacks_value(&self) -> bool {
        self.values.iter().any(|value| value.is_nan())
    }

    /// Its area in pixels, as far as that matters to the strength of its edges.
    pub fn size(&self) -> u8 {
        (self.turn().abs() / 2.0) as u8
    }

    /// The gradient of its value per pixel, across and down.
    pub fn slope(&self) -> [f64; 2] {
        let [a, b, c] = self.corners;
        let [u, v, w] = self.values;
        let along = |axis: usize| (v - u) * (c[axis] - a[axis]) - (w - u) * (b[axis] - a[axis]);
        [along(1) / self.turn(), -along(0) / self.turn()]
    }
}

#[derive(Clone, Copy)]
pub struct Sample {
    /// NaN where there is no triangle, or no value.
    pub value: f64,
    pub groups: [u16; 3],
    pub size: u8,
    /// There is no triangle.
    pub is_empty: bool,
}

pub struct Canvas {
    /// The samples along a pixel's side.
    pub fineness: usize,
    pub width: usize,
    pub samples: Vec<Sample>,
}

impl Canvas {
    /// If `smooth` is set, and the picture is not very large, a pixel has four samples.
    pub fn new(size: [u32; 2], smooth: bool) -> Self {
        let fineness = if smooth && size[0] * size[1] <= 1 << 22 { 2 } else { 1 };
        let [width, height] = size.map(|pixels| pixels as usize * fineness);
        let empty = Sample { value: f64::NAN, groups: [0; 3], size: 0, is_empty: true };
        Self { fineness, width, samples: vec![empty; width * height] }
    }

    /// Splits it into bands of `rows` rows.
    pub fn bands(&mut self, rows: usize) -> impl Iterator<Item = Band<'_>> {
        let fineness = self.fineness as f64;
        let width = self.width;
        let bands = self.samples.chunks_mut(rows.saturating_mul(width)).enumerate();
        bands.map(move |(at, samples)| {
            let rows = at * rows..at * rows + samples.len() / width;
            Band { fineness, spans: [0..width, rows], samples }
        })
    }

    /// The samples before and after one, across and down. Past the rim that is the sample itself.
    #[inline]
    pub fn neighbours(&self, at: usize) -> [[&Sample; 2]; 2] {
        let x = at % self.width;
        let width = self.width;
        let across = [at - usize::from(x > 0), at + usize::from(x + 1 < width)];
        let below = if at + width < self.samples.len() { at + width } else { at };
        [across, [at.checked_sub(width).unwrap_or(at), below]]
            .map(|pair| pair.map(|at| &self.samples[at]))
    }

    /// The gradient of the value per pixel, across and down.
    #[inline]
    pub fn slope(&self, at: usize) -> [f64; 2] {
        let value = self.samples[at].value;
        self.neighbours(at).map(|[before, after]| {
            let change = match [value - before.value, after.value - value] {
                [a, b] if a.is_nan() && b.is_nan() => 0.0,
                [a, b] if a.is_nan() || b.is_nan() => a.max(b),
                [a, b] => (a + b) / 2.0,
            };
            change * self.fineness as f64
        })
    }
}

/// Some rows of a canvas.
pub struct Band<'a> {
    fineness: f64,
    /// Its columns and rows in the canvas.
    spans: [Range<usize>; 2],
    samples: &'a mut [Sample],
}

impl Band<'_> {
    /// The pixel position of a column or a row.
    #[inline]
    pub fn position(&self, index: usize) -> f64 {
        (index as f64 + 0.5) / self.fineness
    }

    /// Its columns or rows from one pixel position to another.
    #[inline]
    fn between(&self, axis: usize, from: f64, to: f64) -> Range<usize> {
        // Casts round down, and take what is negative to zero.
        let [first, end] = [from, to].map(|at| (at * self.fineness + 0.5) as usize);
        first.max(self.spans[axis].start)..end.min(self.spans[axis].end)
    }

    /// Its columns and rows in a box of pixels, if there are any.
    #[inline]
    pub fn within(&self, [min, max]: [Pixel; 2]) -> Option<[Range<usize>; 2]> {
        let spans = [0, 1].map(|axis| self.between(axis, min[axis], max[axis]));
        (!spans[0].is_empty() && !spans[1].is_empty()).then_some(spans)
    }

    /// Fills the samples under a triangle, unless they have a greater value. `facet` is asked for
    /// only if there are any, and its failure is returned.
    #[inline]
    pub fn fill(
        &mut self,
        mut corners: [Pixel; 3],
        facet: impl Fn() -> Option<Facet>,
    ) -> Option<()> {
        let Some([_, rows]) = self.within(box_of(corners)) else { return Some(()) };
        // With its ends in order, an edge gives the same crossings to the triangles on both sides.
        corners.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let [top, middle, bottom] = corners;
        let mut known = None;
        for row in rows {
            let y = self.position(row);
            let crossing = |[x0, y0]: Pixel, [x1, y1]: Pixel| x0 + (x1 - x0) * (y - y0) / (y1 - y0);
            let long = crossing(top, bottom);
            let short =
                if y <= middle[1] { crossing(top, middle) } else { crossing(middle, bottom) };
            for column in self.between(0, long.min(short), long.max(short)) {
                if known.is_none() {
                    known = facet().map(|facet| (facet, facet.slope(), facet.size()));
                }
                let (facet, [across, down], size) = known?;
                let Facet { corners: [from, ..], values, groups } = facet;
                let value =
                    values[0] + across * (self.position(column) - from[0]) + down * (y - from[1]);
                // Interpolation is ill-conditioned in a sliver, so it is clamped to the corners'
                // range.
                let [u, v, w] = values;
                let value = value.max(u.min(v).min(w)).min(u.max(v).max(w));
                let value = if facet.lacks_value() { f64::NAN } else { value };
                let sample =
                    &mut self.samples[(row - self.spans[1].start) * self.spans[0].end + column];
                if sample.value.is_nan() || value > sample.value {
                    *sample = Sample { value, groups, size, is_empty: false };
                }
            }
        }
        Some(())
    }
}
