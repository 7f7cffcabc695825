//! Distances on the ground, from a point to things on a grid of degrees, with no floating point.
//!
//! The earth is taken as the sphere of *reduced* latitudes. Lengths on the WGS 84 ellipsoid are
//! between that sphere's with the polar radius and with the equatorial one, so with their mean they
//! are off by at most 0.17%. An edge is straight in degrees and so curved on the sphere. It is
//! halved until each part that matters is within 0.1% of its chord.

use super::arithmetic::{divide, product};
use super::grid::{checked_product, shift_decimal};
use super::length::length;
use super::predicates::{Probe, Xy};
use super::sphere::{
    ALONG_BITS, FRACTION, MAX_ANGLE, ONE, PI, PI_60, Xyz, arc, chord, cosine, sine, times, to_chord,
};
use crate::wire::bits::width;
use crate::{Error, Point, Result};

/// The mean of the two radii of WGS 84, in micrometres.
const RADIUS: i64 = 6_367_444_657_000;
const PER_MICROMETRE: i64 = ((1 << (2 * FRACTION)) / RADIUS as i128) as i64;
/// Half the flattening of WGS 84. Times the sine of twice a latitude, it is what reducing takes off.
const REDUCTION: i64 = ONE / 595;
const PER_QUARTER_TURN: i64 = (((ONE as i128) << (FRACTION + 1)) / PI as i128) as i64;
/// An edge is halved at most this many times.
const HALVINGS: u32 = 26;
/// A position along an edge has this many bits.
pub const EDGE_BITS: u32 = 40;

/// Turns units along one axis into angles.
#[derive(Clone, Copy)]
struct Axis {
    factor: i64,
    shift: u32,
    /// At least the steps in 90 degrees.
    quarter_steps: i64,
}

impl Axis {
    fn new(quarter: i64, per_step: u32) -> Self {
        let dropped = width(quarter as u64).saturating_sub(31);
        Self {
            factor: divide(PI_60 as u64, (quarter as u64).wrapping_shr(dropped)).0 as i64,
            shift: dropped.wrapping_add(61 - FRACTION),
            quarter_steps: (divide(quarter as u64, per_step.into()).0 as i64).wrapping_add(1),
        }
    }

    fn angle(&self, units: i64) -> i64 {
        let angle = product(units, self.factor).wrapping_shr(self.shift);
        angle.clamp((-MAX_ANGLE).into(), MAX_ANGLE.into()) as i64
    }

    /// At least the steps in an angle.
    fn steps(&self, angle: i64) -> i64 {
        times(times(angle, PER_QUARTER_TURN), self.quarter_steps).wrapping_add(2)
    }
}

/// The units from one point to another along an axis, saturating.
fn units(per_step: u32, from: &Point, to: &Point, axis: usize) -> i64 {
    let steps = to.cell[axis & 1].saturating_sub(from.cell[axis & 1]);
    let whole = checked_product(per_step.into(), steps).unwrap_or(i64::MAX ^ steps >> 63);
    whole.saturating_add(i64::from(to.rest[axis & 1]) - i64::from(from.rest[axis & 1]))
}

/// A longitude east of the query, and an angle from the pole that is nearer to the query.
type Angles = [i64; 2];

/// A place on the sphere: its vector from the query, and its distance from the axis.
#[derive(Clone, Copy)]
struct Place(Xyz, i64);

/// Measures from one point. It keeps a *limit*, a chord, beyond which nothing is of interest.
pub struct Ground {
    axes: [Axis; 2],
    /// The query's angle from its pole, which is the north one if `north`.
    polar: i64,
    north: bool,
    /// The query's vector from the centre.
    origin: Xyz,
    /// The greatest distance as the caller gave it, its decimals, and its chord.
    most: (i64, i8, i64),
    /// Only [`lower`](Self::lower) and [`restart`](Self::restart) set these.
    limit: i64,
    reach: Xy,
}

impl Ground {
    /// `marks` are the points at (0, 0) and (90, 90). The greatest distance is in 10^-`decimals`
    /// metres. Gives `None` if that is negative, or if the point is not on the globe.
    pub fn new(probe: &Probe, marks: &[Point; 2], max_distance: i64, decimals: i8) -> Option<Self> {
        let per_step = probe.per_step;
        let quarter = |axis: usize| units(per_step, &marks[0], &marks[1], axis);
        let axes = [Axis::new(quarter(0), per_step), Axis::new(quarter(1), per_step)];
        let from_north = units(per_step, &probe.point, &marks[1], 1);
        let from_south = quarter(1).saturating_mul(2).saturating_sub(from_north);
        if (from_north | from_south | max_distance) < 0 {
            return None;
        }
        let micrometres = shift_decimal(max_distance, 6 - i32::from(decimals)).unwrap_or(i64::MAX);
        let most = match times(micrometres.min(4 * RADIUS), PER_MICROMETRE) {
            arc @ ..PI => chord(arc),
            _ => 3 * ONE,
        };
        let mut ground = Self {
            axes,
            polar: axes[1].angle(from_north.min(from_south)),
            north: from_north <= from_south,
            origin: [0; 3],
            most: (max_distance, decimals, most),
            limit: 0,
            reach: [0; 2],
        };
        ground.origin = ground.place([0, ground.polar]).0;
        ground.lower(most);
        Some(ground)
    }

    fn angles(&self, probe: &Probe, cell: Xy) -> Angles {
        let to = Point { cell, rest: [0; 2] };
        let angle =
            |axis: usize| self.axes[axis].angle(units(probe.per_step, &probe.point, &to, axis));
        let northwards = angle(1);
        let polar = self.polar.wrapping_add(if self.north {
            northwards.wrapping_neg()
        } else {
            northwards
        });
        [angle(0), polar.clamp(0, PI)]
    }

    #[inline(never)]
    fn place(&self, [east, polar]: Angles) -> Place {
        let reduced = polar.wrapping_add(times(REDUCTION, sine(polar.wrapping_mul(2))));
        let across = sine(reduced);
        let [x, y, z] = self.origin;
        let vector = [
            times(across, cosine(east)).wrapping_sub(x),
            times(across, sine(east)).wrapping_sub(y),
            cosine(reduced).wrapping_sub(z),
        ];
        Place(vector, across)
    }

    /// Makes `limit` the limit.
    pub fn lower(&mut self, limit: i64) {
        // Up to 1, an arcsine is at most its argument plus 0.6 of the cube.
        let arcsine =
            |sine: i64| sine.wrapping_add(times(times(sine, sine), times(sine, ONE / 5 * 3)));
        let arc = arcsine(limit / 2).wrapping_mul(2);
        let arc = arc.wrapping_add(arc / 128).wrapping_add(16);
        // A circle that goes round the pole takes in every longitude.
        let east = if arc < self.origin[0] {
            let dropped = width(self.origin[0] as u64).saturating_sub(32);
            let leading = |value: i64| (value as u64).wrapping_shr(dropped);
            let (ratio, _) = divide(leading(arc).wrapping_add(1) << 30, leading(self.origin[0]));
            arcsine((ratio.wrapping_add(1) << (FRACTION - 30)) as i64)
        } else {
            PI
        };
        (self.limit, self.reach) = (limit, [self.axes[0].steps(east), self.axes[1].steps(arc)]);
    }

    /// Starts again with a limit of about `radius` steps of latitude, or the caller's own if that
    /// is less. Returns whether the limit is the caller's.
    pub fn restart(&mut self, radius: i64, per_step: u32) -> bool {
        let units = checked_product(per_step.into(), radius);
        self.lower(units.map_or(MAX_ANGLE, |units| self.axes[1].angle(units)).min(self.most.2));
        self.limit == self.most.2
    }

    /// The limit.
    pub fn limit(&self) -> i64 {
        self.limit
    }

    /// Nothing within the limit is more than this many steps from the point's cell, along x and y.
    pub fn reach(&self) -> Xy {
        self.reach
    }

    /// The limit as a distance, in the unit of the greatest one.
    pub fn distance(&self) -> Result<i64> {
        let (most, decimals, _) = self.most;
        let distance = shift_decimal(times(arc(self.limit), RADIUS), i32::from(decimals) - 6);
        Ok(distance.ok_or(Error::OutOfRange)?.min(most))
    }

    /// A chord that is no longer than that to any point of a box. It is the haversine formula, with
    /// each term at its least.
    pub fn to_box(&self, probe: &Probe, [min, max]: [Xy; 2]) -> i64 {
        let ([west, a], [east, b]) = (self.angles(probe, min), self.angles(probe, max));
        let gap = |low: i64, high: i64| low.max(high.wrapping_neg()).clamp(0, PI);
        let along =
            chord(gap(a.min(b).wrapping_sub(self.polar), a.max(b).wrapping_sub(self.polar)));
        // The lesser of two distances from the axis is no more than their geometric mean.
        let radius = sine(a).min(sine(b)).min(self.origin[0]);
        let least = length([along, times(radius, chord(gap(west, east)))]) as i64;
        least.wrapping_sub(least / 128)
    }

    /// The chord to the closest point of an edge, if it is within the limit, and how far along the
    /// edge that is, up to 2^[`EDGE_BITS`].
    pub fn to_edge(&self, probe: &Probe, [a, b]: [Xy; 2]) -> Option<(i64, u64)> {
        const WHOLE: i64 = 1 << HALVINGS;
        let (a, b) = (self.angles(probe, a), self.angles(probe, b));
        let part = |share: i64, axis: usize| {
            (product(share, b[axis].wrapping_sub(a[axis])) >> HALVINGS) as i64
        };
        let (mut limit, mut closest) = (self.limit, None);
        let (mut start, mut size, mut from) = (0, WHOLE, self.place(a));
        while start < WHOLE {
            let end = start.wrapping_add(size);
            let to = self.place([a[0].wrapping_add(part(end, 0)), a[1].wrapping_add(part(end, 1))]);
            let (distance, along) = to_chord(&from.0, &to.0);
            // A curve leaves its chord by at most an eighth of its second derivative.
            let [east, polar] = [part(size, 0).wrapping_abs(), part(size, 1).wrapping_abs()];
            let radius = from.1.max(to.1).wrapping_add(polar).min(ONE);
            let twist = times(polar, polar.wrapping_add(east.wrapping_mul(2)));
            let bulge = times(times(east, radius), east).wrapping_add(twist) / 8;
            if distance.wrapping_sub(bulge) <= limit {
                // Near the antipode, a small change of the chord is a large one of the arc.
                let tolerance = (distance.min((2 * ONE).wrapping_sub(distance)) / 1024).max(256);
                if bulge > tolerance && size > 1 {
                    size /= 2;
                    continue;
                }
                if distance <= limit {
                    let share = (start << ALONG_BITS).wrapping_add(size.wrapping_mul(along));
                    limit = distance;
                    closest = Some((limit, share as u64 >> (HALVINGS + ALONG_BITS - EDGE_BITS)));
                }
            }
            #[allow(clippy::manual_isolate_lowest_one, reason = "Debian's compiler lacks it")]
            let lowest_bit = end & end.wrapping_neg();
            (start, size, from) = (end, lowest_bit, to);
        }
        closest
    }
}
