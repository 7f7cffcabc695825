//! The points that a piece's triangles hold strictly, and the weights of the corners there.

use tinpack_core::raw::{COARSE_BITS, Piece, WEIGHT_BITS, minus};

use super::vectors::float;

/// Each weight is cut to this many bits, as a cursor's is.
const PART_BITS: u32 = WEIGHT_BITS - 2;
/// The most hits that are worked on together.
pub const BLOCK: usize = 256;

/// Some points, each in a triangle of one piece. Each field is an array, so that loops use vectors.
pub struct Hits {
    pub count: usize,
    /// The points' numbers in their part of the batch.
    pub numbers: [u32; BLOCK],
    /// The triangles' numbers in the piece.
    pub faces: [u32; BLOCK],
    /// The rest is filled in only if the caller needs weights. x and y, in units from the piece's
    /// origin.
    pub points: [[i64; BLOCK]; 2],
    /// The coarse corners, counter-clockwise, each as x with y in the high half.
    pub corners: [[u64; BLOCK]; 3],
    pub parts: [[u64; BLOCK]; 3],
}

/// A number of up to 92 bits, as `high * 2^COARSE_BITS + low`.
#[derive(Clone, Copy)]
struct Long {
    high: i64,
    low: i64,
}

const LOW: i64 = (1 << COARSE_BITS) - 1;

/// The product of the low halves, which vectors can work out.
#[inline(always)]
fn times(a: i64, b: i64) -> i64 {
    i64::from(a as i32) * i64::from(b as i32)
}

impl Long {
    /// Splits a number of up to 61 bits. Only the low half of `high` is right.
    #[inline(always)]
    fn split(value: i64) -> Self {
        Self { high: (value as u64 >> COARSE_BITS) as i64, low: value & LOW }
    }

    #[inline(always)]
    fn times(self, factor: i64) -> Self {
        Self { high: times(self.high, factor), low: times(self.low, factor) }
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self { high: self.high.wrapping_sub(other.high), low: self.low.wrapping_sub(other.low) }
    }

    /// The two digits of a number that is not negative.
    #[inline(always)]
    fn digits(self) -> [u64; 2] {
        [self.high.wrapping_add(self.low >> COARSE_BITS) as u64, (self.low & LOW) as u64]
    }
}

impl Hits {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            count: 0,
            numbers: [0; _],
            faces: [0; _],
            points: [[0; _]; _],
            corners: [[0; _]; _],
            parts: [[0; _]; _],
        })
    }

    /// The count rounded up to whole vectors. Loops may work on the stale hits that this adds.
    #[inline(always)]
    pub fn padded(&self) -> usize {
        self.count.next_multiple_of(4).min(BLOCK)
    }

    #[inline(always)]
    pub fn parts(&self, nth: usize) -> [u64; 3] {
        [self.parts[0][nth], self.parts[1][nth], self.parts[2][nth]]
    }

    /// Works out the parts that `Probe::weigh` gives, in a piece with no fine bits.
    #[inline(always)]
    pub fn weigh(&mut self, per_step: i64) {
        for nth in 0..self.padded() {
            let corner = |at: usize| {
                let both = self.corners[at][nth];
                [(both & u64::from(u32::MAX)) as i64, (both >> 32) as i64]
            };
            let a = corner(0);
            let (to_b, to_c) = (minus(corner(1), a), minus(corner(2), a));
            let from_a = |axis: usize| {
                Long::split(self.points[axis][nth].wrapping_sub(times(a[axis], per_step)))
            };
            let (x, y) = (from_a(0), from_a(1));
            let area = times(to_b[0], to_c[1]).wrapping_sub(times(to_b[1], to_c[0]));
            let of_b = x.times(to_c[1]).minus(y.times(to_c[0]));
            let of_c = y.times(to_b[0]).minus(x.times(to_b[1]));
            let of_a = Long::split(area).times(per_step).minus(of_b).minus(of_c);
            let [a, b, c] = [of_a.digits(), of_b.digits(), of_c.digits()];
            // A float's exponent counts the bits that are too many.
            let beyond = (a[0] | b[0] | c[0]) >> (PART_BITS - COARSE_BITS - 1) | 1;
            let excess = (float(beyond).to_bits() >> 52).wrapping_sub(1023) & 63;
            let of_low = u64::from((excess as u32).min(COARSE_BITS));
            let cut = |[high, low]: [u64; 2]| {
                (high << (u64::from(COARSE_BITS) - of_low) | low >> of_low) >> (excess - of_low)
            };
            (self.parts[0][nth], self.parts[1][nth], self.parts[2][nth]) = (cut(a), cut(b), cut(c));
        }
    }

    /// The same in 128 bits, for any piece. `None` if it lacks a triangle or a vertex.
    #[inline(never)]
    pub fn weigh_wide(
        &mut self,
        (piece, triangles): (&Piece<'_>, &[[u16; 3]]),
        per_step: i64,
    ) -> Option<()> {
        for nth in 0..self.count {
            let [a, b, c] = piece.triangle(*triangles.get(self.faces[nth] as usize)?)?;
            let point = [self.points[0][nth], self.points[1][nth]];
            let parts = [(b, c), (c, a), (a, b)].map(|(from, to)| {
                let [across, up] = minus(to, from).map(i128::from);
                let from = from.map(|steps| steps.wrapping_mul(per_step));
                let [x, y] = minus(point, from).map(i128::from);
                (across * y - up * x) as u128
            });
            let all = parts[0] | parts[1] | parts[2] | 1 << (PART_BITS - 1);
            for (list, part) in self.parts.iter_mut().zip(parts) {
                list[nth] = (part >> (all.ilog2() + 1 - PART_BITS)) as u64;
            }
        }
        Some(())
    }
}
