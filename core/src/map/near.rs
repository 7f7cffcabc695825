//! The nearest border or line to a point, found by walking the cells within a radius that grows.

use super::cells::Search;
use super::segment::Found;
use super::{FeatureId, Map, MapTables, SegmentId};
use crate::geometry::distance::DistanceFrom;
use crate::geometry::predicates::{Xy, minus};
use crate::wire::storage::{Storage, Window};
use crate::{Point, Result};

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

/// The search for the closest segment. Lengths are in steps.
struct Closest {
    distance: DistanceFrom,
    limit_squared: f64,
    /// If there is one, only this feature's borders count.
    of: Option<u32>,
    found: Option<Found>,
}

impl<S: Window> Search<S> for Closest {
    fn wants(&self, bounds: [Xy; 2]) -> bool {
        self.distance.to_box(bounds) <= self.limit_squared
    }

    fn piece(&mut self, tables: &MapTables<S>, offset: u64) {
        let mut run = tables.run(offset);
        if let Some(feature) = self.of {
            let [left, right] = run.sides.map(|cover| tables.first_of(cover, feature) == feature);
            // A line has the same cover on both sides.
            if !(left != right || left && run.sides[0] == run.sides[1]) {
                return;
            }
        }
        while let Some([from, to]) = run.next() {
            let (squared, _) = self.distance.to_segment(from, to);
            if squared < self.limit_squared || squared == self.limit_squared && self.found.is_none()
            {
                (self.limit_squared, self.found) =
                    (squared, Some(Found { offset, after: run.left }));
            }
        }
    }
}

impl<S: Window> MapTables<S> {
    fn nearest(&self, point: Point, max_distance: f64, of: Option<u32>) -> Result<Option<Border>> {
        let step = self.grid[0].step();
        let limit = max_distance / step;
        if limit.is_nan() || limit < 0.0 {
            return Ok(None);
        }
        let within =
            [point.cell[0].min(self.extent[0]).max(0), point.cell[1].min(self.extent[1]).max(0)];
        let own_shift = self.cell(within, |_| true)?.shift.saturating_sub(1);
        for radius in (own_shift..62).step_by(2).map(|shift| 1i64.wrapping_shl(shift)) {
            let reach = limit.min(radius as f64);
            let mut limit_squared = reach * reach;
            let mut found = None;
            for point in self.turns(point, -1) {
                let mut closest = Closest {
                    distance: DistanceFrom::new(&self.probe(point)),
                    limit_squared,
                    of,
                    found,
                };
                let margin = (reach as i64).wrapping_add(1);
                let corners = [margin, margin.wrapping_neg()].map(|by| minus(point.cell, [by; 2]));
                self.walk(corners, &mut closest)?;
                (limit_squared, found) = (closest.limit_squared, closest.found);
            }
            if let Some(found) = found {
                let (segment, first) = self.name(found)?;
                let feature = of.map_or(first, |feature| FeatureId(feature.into()));
                let distance_squared = limit_squared * step * step;
                return Ok(Some(Border { segment, feature, distance_squared }));
            } else if reach >= limit {
                break;
            }
        }
        Ok(None)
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
