//! The nearest border or line to a point, found by walking the cells within a radius that grows.
//!
//! The walk is in integers, and passes over every segment whose box is out of reach. A [`Gauge`]
//! measures the few that are left, in floating point here and in integers in `margin`.

use super::cells::Search;
use super::segment::Found;
use super::{FeatureId, Map, MapTables, SegmentId};
use crate::geometry::distance::DistanceFrom;
use crate::geometry::predicates::{Probe, Xy, minus};
use crate::wire::storage::{Storage, Window};
use crate::{Point, Result};

/// A piece is listed in each cell that it meets. This many are remembered, to be scanned once.
const REMEMBERED: usize = 8;

/// The segment that is closest to a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Border {
    /// The segment.
    pub segment: SegmentId,
    /// The first feature that has it as a line or as a border, or else the one that was asked for.
    pub feature: FeatureId,
    /// The square of the distance to it, in the units of x and y.
    pub distance_squared: f64,
}

/// A way to measure distances from a point. It keeps a *limit*, which is the least so far.
pub trait Gauge {
    /// Starts again, with a limit of about `radius` steps or the caller's own if that is less.
    /// Returns whether the limit is the caller's.
    fn restart(&mut self, radius: i64) -> bool;

    /// Nothing within the limit is more than this many steps from the point's cell, along x and y.
    fn reach(&self) -> Xy;

    /// Whether a closed box that is in reach may hold something within the limit.
    fn wants(&self, _probe: &Probe, _bounds: [Xy; 2]) -> bool {
        true
    }

    /// Whether a segment is within the limit, which then becomes its distance. One that is just at
    /// the limit counts only if it is the `first`.
    fn closer(&mut self, probe: &Probe, ends: [Xy; 2], first: bool) -> bool;
}

/// The search for the closest segment.
struct Closest<'a, G> {
    gauge: &'a mut G,
    probe: Probe,
    /// The box that the gauge reaches.
    window: [Xy; 2],
    /// If there is one, only this feature's borders count.
    of: Option<u32>,
    found: Option<Found>,
    scanned: [u64; REMEMBERED],
}

impl<G: Gauge> Closest<'_, G> {
    fn fit_window(&mut self) {
        let reach = self.gauge.reach().map(|steps| steps.min(1 << 61));
        self.window = [reach, minus([0; 2], reach)].map(|by| minus(self.probe.point.cell, by));
    }

    /// Whether the box between two points lies to one side of the window.
    #[inline(always)]
    fn aside(&self, [a, b]: &[Xy; 2]) -> bool {
        let [min, max] = &self.window;
        let beyond = |axis: usize| {
            if a[axis] < min[axis] {
                b[axis] < min[axis]
            } else {
                a[axis] > max[axis] && b[axis] > max[axis]
            }
        };
        beyond(0) || beyond(1)
    }
}

impl<S: Window, G: Gauge> Search<S> for Closest<'_, G> {
    fn wants(&self, bounds: [Xy; 2]) -> bool {
        !self.aside(&bounds) && self.gauge.wants(&self.probe, bounds)
    }

    fn piece(&mut self, tables: &MapTables<S>, offset: u64) {
        let place = (offset as u32).wrapping_mul(0x9e37_79b9) >> 16;
        if core::mem::replace(&mut self.scanned[place as usize % REMEMBERED], offset) == offset {
            return;
        }
        let mut run = tables.run(offset);
        if let Some(feature) = self.of {
            let [left, right] = run.sides.map(|cover| tables.first_of(cover, feature) == feature);
            // A line has the same cover on both sides.
            if !(left != right || left && run.sides[0] == run.sides[1]) {
                return;
            }
        }
        while let Some(ends) = run.next() {
            if !self.aside(&ends) && self.gauge.closer(&self.probe, ends, self.found.is_none()) {
                self.found = Some(Found { offset, after: run.left });
                self.fit_window();
            }
        }
    }
}

impl<S: Window> MapTables<S> {
    /// The closest segment and its feature. Its distance is left in `gauge`, as the limit.
    pub(super) fn closest(
        &self,
        point: Point,
        of: Option<u32>,
        gauge: &mut impl Gauge,
    ) -> Result<Option<(SegmentId, FeatureId)>> {
        let within =
            [point.cell[0].min(self.extent[0]).max(0), point.cell[1].min(self.extent[1]).max(0)];
        let own_shift = self.cell(within, |_| true)?.shift.saturating_sub(1);
        for radius in (own_shift..62).step_by(2).map(|shift| 1i64.wrapping_shl(shift)) {
            let last = gauge.restart(radius);
            let mut found = None;
            for point in self.turns(point, -1) {
                let mut closest = Closest {
                    gauge: &mut *gauge,
                    probe: self.probe(point),
                    window: [[0; 2]; 2],
                    of,
                    found,
                    scanned: [u64::MAX; REMEMBERED],
                };
                closest.fit_window();
                self.walk(closest.window, &mut closest)?;
                found = closest.found;
            }
            if let Some(found) = found {
                let (segment, first) = self.name(found)?;
                return Ok(Some((segment, of.map_or(first, |feature| FeatureId(feature.into())))));
            } else if last {
                break;
            }
        }
        Ok(None)
    }

    fn nearest(&self, point: Point, max_distance: f64, of: Option<u32>) -> Result<Option<Border>> {
        let step = self.grid[0].step();
        let most = max_distance / step;
        if most.is_nan() || most < 0.0 {
            return Ok(None);
        }
        let mut gauge = Floating { most, limit_squared: 0.0 };
        Ok(self.closest(point, of, &mut gauge)?.map(|(segment, feature)| Border {
            segment,
            feature,
            distance_squared: gauge.limit_squared * step * step,
        }))
    }
}

/// Measures in the plane, in floating point. Lengths are in steps.
struct Floating {
    most: f64,
    limit_squared: f64,
}

impl Gauge for Floating {
    fn restart(&mut self, radius: i64) -> bool {
        let limit = self.most.min(radius as f64);
        self.limit_squared = limit * limit;
        limit >= self.most
    }

    fn reach(&self) -> Xy {
        // Halving a float's bits about its bias gives its square root, or up to 7% more.
        let root = f64::from_bits((self.limit_squared.to_bits() >> 1).wrapping_add(1023 << 51));
        [((root * 1.001) as i64).saturating_add(2); 2]
    }

    fn wants(&self, probe: &Probe, bounds: [Xy; 2]) -> bool {
        DistanceFrom::new(probe).to_box(bounds) <= self.limit_squared
    }

    fn closer(&mut self, probe: &Probe, [from, to]: [Xy; 2], first: bool) -> bool {
        let (squared, _) = DistanceFrom::new(probe).to_segment(from, to);
        let closer = squared < self.limit_squared || squared == self.limit_squared && first;
        if closer {
            self.limit_squared = squared;
        }
        closer
    }
}

impl<S: Storage> Map<S> {
    /// The border or line that is closest to `point`, if it is within `max_distance`. From outside
    /// every polygon, its feature is the nearest one.
    ///
    /// It scans the cells within a few times the distance that it finds, and uses floating point.
    ///
    /// ```
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/fields.tin"))[..];
    /// # let map = tinpack_core::Map::open(blob)?;
    /// // Is a fix within half a unit of leaving its field?
    /// assert!(map.nearest_border(map.point(1.0, 0.25), 0.5)?.is_some());
    /// assert!(map.nearest_border(map.point(1.0, 1.0), 0.5)?.is_none());
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    pub fn nearest_border(&self, point: Point, max_distance: f64) -> Result<Option<Border>> {
        self.0.check_reads(self.0.nearest(point, max_distance, None))
    }

    /// As [`nearest_border`](Self::nearest_border), among the borders of one feature: a geofence's
    /// margin, from inside or outside.
    pub fn nearest_border_of(
        &self,
        feature: FeatureId,
        point: Point,
        max_distance: f64,
    ) -> Result<Option<Border>> {
        self.0.check_reads(self.0.nearest(point, max_distance, Some(self.0.number(feature)?)))
    }
}
