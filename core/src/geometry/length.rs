//! Lengths and distances in integers, each good to about one part in 2^28.

use super::arithmetic::{divide, product};
use super::predicates::{Probe, Xy, minus};
use crate::wire::bits::width;

/// The length of a vector as `root * 2^shift`, where `root` has 31 or 32 bits unless it is zero.
#[inline(never)]
fn norm([x, y]: Xy) -> (u32, i32) {
    let [x, y] = [x.unsigned_abs(), y.unsigned_abs()];
    let zeros = (x | y).leading_zeros();
    let leading = |size: u64| (size.wrapping_shl(zeros) >> 33) as u32;
    let (long, short) = (leading(x.max(y)), leading(x.min(y)));
    let times = |size: u32| u64::from(size) * u64::from(size);
    let square = times(long).wrapping_add(times(short));
    // Newton's method, from a start that is within 6%.
    let mut root = long.wrapping_add(short / 8 * 3);
    for _ in 0..3 {
        root = (divide(square, root.into()).0.wrapping_add(root.into()) / 2) as u32;
    }
    (root, 33i32.wrapping_sub(zeros as i32))
}

/// `value * 2^shift`, rounded down, for a result that fits.
fn scaled(value: u64, shift: i32) -> u64 {
    if shift < 0 {
        value.checked_shr(shift.unsigned_abs()).unwrap_or(0)
    } else {
        value.wrapping_shl(shift as u32)
    }
}

/// The length of a vector.
pub fn length(vector: Xy) -> u64 {
    if vector == [0; 2] {
        return 0;
    }
    let (root, shift) = norm(vector);
    scaled(root.into(), shift)
}

/// The distance from a point to the closest point of a segment, in units.
pub fn to_segment(probe: &Probe, [from, to]: [Xy; 2]) -> u64 {
    let edge = minus(to, from);
    let offset = |end: Xy| {
        let [x, y] = minus(probe.point.cell, end);
        let units = |steps: i64, rest: u32| {
            steps.wrapping_mul(probe.per_step.into()).wrapping_add(rest.into())
        };
        [units(x, probe.point.rest[0]), units(y, probe.point.rest[1])]
    };
    let ahead = |[x, y]: Xy| product(edge[0], x).wrapping_add(product(edge[1], y));
    let (from_start, from_end) = (offset(from), offset(to));
    if ahead(from_start) <= 0 {
        return length(from_start);
    } else if ahead(from_end) >= 0 {
        return length(from_end);
    }
    // The distance to the line is a parallelogram's area over its base.
    let area = probe.side(&from, &to).unsigned_abs();
    let dropped = width((area >> 64) as u64);
    let leading = area.wrapping_shr(dropped) as u64;
    let added = leading.leading_zeros();
    let (base, shift) = norm(edge);
    let (height, _) = divide(leading.wrapping_shl(added), base.into());
    scaled(height, (dropped as i32).wrapping_sub(added as i32).wrapping_sub(shift))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use crate::geometry::distance::DistanceFrom;

    #[test]
    fn whole_lengths_are_exact() {
        for (vector, expected) in [([0, 0], 0), ([0, -7], 7), ([3, 4], 5), ([-500, 1200], 1300)] {
            assert_eq!(length(vector), expected);
        }
    }

    #[test]
    fn distances_agree_with_floating_point() {
        let mut state = 1u64;
        let mut random = |bits: u32| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            state as i64 >> (63 - bits)
        };
        for round in 0..20_000 {
            let bits = 1 + round % 40;
            let [cell, from, to] = [(); 3].map(|()| [random(bits), random(bits)]);
            let rest = [(); 2].map(|()| random(19).unsigned_abs() as u32);
            let probe = Probe { point: Point { cell, rest }, per_step: 1_000_000 };
            let (squared, _) = DistanceFrom::new(&probe).to_segment(from, to);
            let found = to_segment(&probe, [from, to]) as f64;
            let slack = found / 1e8 + 1.5 + (1u64 << bits) as f64 / 1e9;
            let (low, high) = ((found - slack).max(0.0) / 1e6, (found + slack) / 1e6);
            assert!(from == to || (low * low..=high * high).contains(&squared), "round {round}");
        }
    }
}
