//! The array of records, and the bits that its pairs carry.
//!
//! Records `2t` and `2t + 1` are pair `t`, which carries a 1 if the first sorts after the second.
//! A *place* names a record whatever those bits are: `2t` is the lesser of the pair and `2t + 1`
//! the greater. An *index* is where the record really lies.

use crate::geometry::predicates::Xy;
use crate::wire::storage::Window;

/// How the fields of a record are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fields {
    /// Whether coordinates are `i64` rather than `i32`.
    pub wide: bool,
    /// How many columns follow the coordinates.
    pub columns: u8,
    /// Whether those are `i64` rather than `i32`.
    pub wide_columns: bool,
}

impl Fields {
    pub(super) fn coordinate_bytes(self, segments: bool) -> u32 {
        8 << u32::from(self.wide) << u32::from(segments)
    }

    /// The length of a record that is a point, or else a segment.
    #[doc(hidden)]
    pub fn bytes(self, segments: bool) -> u32 {
        let columns = u32::from(self.columns) << 2 << u32::from(self.wide_columns);
        self.coordinate_bytes(segments).wrapping_add(columns)
    }
}

/// What a record sorts by: a segment's two ends, or a point twice.
pub type Key = [Xy; 2];

/// A run of records.
#[derive(Clone, Copy)]
pub struct Records<S> {
    pub(super) bytes: S,
    /// How many the whole array has.
    pub count: u32,
    pub(super) fields: Fields,
    pub(super) segments: bool,
    /// The numbers are in the machine's byte order rather than little-endian.
    pub(super) native: bool,
    pub(super) stride: u32,
}

impl<S: Window> Records<S> {
    /// The run that starts at `index`.
    #[inline(always)]
    pub(super) fn from(self, index: u32) -> Self {
        Self { bytes: self.bytes.tail(u64::from(index) * u64::from(self.stride)), ..self }
    }

    #[inline(always)]
    fn numbers<const N: usize>(&self, offset: u32, wide: bool) -> [i64; N] {
        if wide {
            let loaded: [i64; N] = self.bytes.load(offset);
            loaded.map(|it| if self.native { it } else { i64::from_le(it) })
        } else {
            let loaded: [i32; N] = self.bytes.load(offset);
            loaded.map(|it| if self.native { it } else { i32::from_le(it) }.into())
        }
    }

    /// A record's first point, addressed in 32 bits. `index` must be small, as it is within a leaf.
    #[inline(always)]
    pub(super) fn near(&self, index: u32) -> Xy {
        self.numbers(index.wrapping_mul(self.stride), self.fields.wide)
    }

    /// A record's first point.
    #[inline(always)]
    pub fn xy(&self, index: u32) -> Xy {
        self.from(index).near(0)
    }

    /// A record's key.
    #[inline]
    pub fn key(&self, index: u32) -> Key {
        let record = self.from(index);
        let second = if self.segments { self.fields.coordinate_bytes(false) } else { 0 };
        [record.near(0), record.numbers(second, self.fields.wide)]
    }

    /// A record's value in a column.
    pub fn value(&self, index: u32, column: u8) -> i64 {
        let within = u32::from(column) << 2 << u32::from(self.fields.wide_columns);
        let offset = self.fields.coordinate_bytes(self.segments).wrapping_add(within);
        self.from(index).numbers::<1>(offset, self.fields.wide_columns)[0]
    }

    /// Whether the record at `a` sorts after the one at `b`.
    #[inline]
    pub(super) fn after(&self, a: u32, b: u32) -> bool {
        let ([ax, _], [bx, _]) = (self.xy(a), self.xy(b));
        if ax != bx { ax > bx } else { self.tie_after(a, b) }
    }

    #[inline(never)]
    fn tie_after(&self, a: u32, b: u32) -> bool {
        self.key(a) > self.key(b)
    }

    /// The bit of a pair.
    #[inline]
    pub fn swapped(&self, pair: u32) -> bool {
        self.after(pair << 1, pair << 1 | 1)
    }

    /// The field of at most 32 bits whose lowest is in pair `first`.
    #[inline(never)]
    pub fn swaps(&self, first: u32, bits: u32) -> u32 {
        let run = self.from(first << 1);
        let mut value = 0;
        for bit in 0..bits.min(32) {
            let ([a, _], [b, _]) = (run.near(2 * bit), run.near(2 * bit + 1));
            value |= u32::from(if a != b { a > b } else { run.swapped(bit) }) << bit;
        }
        value
    }

    /// The bounding box of `count` points, or zeros if there are none.
    #[inline(always)]
    pub(super) fn bounds(count: u32, xy: impl Fn(u32) -> Xy) -> [Xy; 2] {
        let first = if count == 0 { [0; 2] } else { xy(0) };
        (1..count).map(xy).fold([first; 2], |[min, max], [x, y]| {
            [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
        })
    }
}
