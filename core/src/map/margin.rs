//! The nearest border, with no floating point.

use super::near::Gauge;
use super::{FeatureId, Map, MapTables, SegmentId};
use crate::geometry::arithmetic::divide;
use crate::geometry::grid::{checked_product, shift_decimal};
use crate::geometry::length::to_segment;
use crate::geometry::predicates::{Probe, Xy};
use crate::wire::storage::{Storage, Window};
use crate::{Error, Point, Result};

/// The segment that is closest to a point, and its distance as an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct FixedBorder {
    /// The segment.
    pub segment: SegmentId,
    /// The first feature that has it as a line or as a border, or else the one that was asked for.
    pub feature: FeatureId,
    /// The distance to it, in the units that the greatest distance was given in.
    pub distance: i64,
}

/// Measures in the plane, in the grid's units.
struct Whole {
    per_step: u32,
    most: u64,
    limit: u64,
}

impl Gauge for Whole {
    fn restart(&mut self, radius: i64) -> bool {
        let radius = checked_product(self.per_step.into(), radius).unwrap_or(i64::MAX);
        self.limit = self.most.min(radius as u64);
        self.limit == self.most
    }

    fn reach(&self) -> Xy {
        [divide(self.limit, self.per_step.into()).0.saturating_add(2).min(1 << 62) as i64; 2]
    }

    fn closer(&mut self, probe: &Probe, ends: [Xy; 2], first: bool) -> bool {
        let distance = to_segment(probe, ends);
        let closer = distance < self.limit || distance == self.limit && first;
        self.limit = self.limit.min(distance);
        closer
    }
}

impl<S: Window> MapTables<S> {
    fn nearest_fixed(
        &self,
        point: Point,
        (max_distance, decimals): (i64, i8),
        of: Option<u32>,
    ) -> Result<Option<FixedBorder>> {
        if max_distance < 0 {
            return Ok(None);
        }
        let scale = &self.grid[0];
        let digits = scale.exponent.get().wrapping_add(decimals.into());
        let most = shift_decimal(max_distance, digits.wrapping_neg()).unwrap_or(i64::MAX);
        let mut gauge = Whole { per_step: scale.per_step.get(), most: most as u64, limit: 0 };
        let Some((segment, feature)) = self.closest(point, of, &mut gauge)? else {
            return Ok(None);
        };
        let distance = shift_decimal(gauge.limit as i64, digits).ok_or(Error::OutOfRange)?;
        Ok(Some(FixedBorder { segment, feature, distance }))
    }
}

impl<S: Storage> Map<S> {
    /// As [`nearest_border`](Self::nearest_border), using no floating point. `max_distance` and the
    /// result count in 10^-`decimals` of the units of x and y. The distance is good to eight
    /// digits, and to the fineness of a [`Point`].
    ///
    /// ```
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/fields.tin"))[..];
    /// # let map = tinpack_core::Map::open(blob)?;
    /// let border = map.nearest_border_fixed(map.point_fixed(100, 25, 2), 50, 2)?;
    /// assert_eq!(border.map(|border| border.distance), Some(25));
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    pub fn nearest_border_fixed(
        &self,
        point: Point,
        max_distance: i64,
        decimals: i8,
    ) -> Result<Option<FixedBorder>> {
        self.0.check_reads(self.0.nearest_fixed(point, (max_distance, decimals), None))
    }

    /// As [`nearest_border_fixed`](Self::nearest_border_fixed), among the borders of one feature.
    pub fn nearest_border_of_fixed(
        &self,
        feature: FeatureId,
        point: Point,
        max_distance: i64,
        decimals: i8,
    ) -> Result<Option<FixedBorder>> {
        let of = Some(self.0.number(feature)?);
        self.0.check_reads(self.0.nearest_fixed(point, (max_distance, decimals), of))
    }
}
