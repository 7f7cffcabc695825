//! The nearest border of a map of longitudes, measured on the ground with no floating point.

use super::locate::NO_FEATURE;
use super::margin::FixedBorder;
use super::near::Gauge;
use super::{FeatureId, Map, MapTables};
use crate::geometry::arithmetic::product;
use crate::geometry::ground::{EDGE_BITS, Ground};
use crate::geometry::predicates::{Probe, Xy};
use crate::geometry::sphere::ONE;
use crate::wire::storage::{Storage, Window};
use crate::{Error, Kind, Point, Result};

/// Within this chord, some 100 km, testing a cell costs more than measuring what is in it.
const NEARBY: i64 = ONE / 64;

struct OnTheGround<'a, S> {
    ground: Ground,
    tables: &'a MapTables<S>,
    of: Option<u32>,
    /// The y of the south pole and of the north one.
    poles: [i64; 2],
}

impl<S: Window> OnTheGround<'_, S> {
    /// The first feature from `from` on at a point, in any turn.
    #[inline(never)]
    fn first(&self, point: Point, from: u32) -> u32 {
        let first = |point| self.tables.first_stored(point, from).map_or(NO_FEATURE, |it| it.0);
        self.tables.turns(point, 0).map(first).min().unwrap_or(NO_FEATURE)
    }

    /// Whether a segment is a border only in the plane: it runs along a pole, or it is a cut along a
    /// meridian and the same features go on beyond it, a turn away.
    fn is_seam(&self, [[x, from], [other_x, to]]: [Xy; 2], along: u64) -> bool {
        let tables = self.tables;
        if tables.kind != Kind::Polygons {
            return false;
        } else if from == to {
            return from <= self.poles[0] || from >= self.poles[1];
        } else if x != other_x || (tables.extent[0] as u64) < tables.turn {
            return false;
        }
        let per_step = tables.grid[0].per_step.get();
        let y =
            from.wrapping_add((product(along as i64, to.wrapping_sub(from)) >> EDGE_BITS) as i64);
        let y = y.min(from.max(to).wrapping_sub(1));
        let beside = |x: i64, rest: u32| Point { cell: [x, y], rest: [rest, per_step / 2] };
        let west = beside(x.wrapping_sub(1), per_step.wrapping_sub(1));
        let east = if per_step > 1 { beside(x, 1) } else { beside(x.wrapping_add(1), 0) };
        let mut next = self.of.unwrap_or(0);
        loop {
            let [here, there] = [self.first(west, next), self.first(east, next)];
            match self.of {
                Some(feature) => return here == feature && there == feature,
                None if here != there || here == NO_FEATURE || here < next => return here == there,
                None => next = here.wrapping_add(1),
            }
        }
    }
}

impl<S: Window> Gauge for OnTheGround<'_, S> {
    fn restart(&mut self, radius: i64) -> bool {
        self.ground.restart(radius, self.tables.grid[0].per_step.get())
    }

    fn reach(&self) -> Xy {
        self.ground.reach()
    }

    fn wants(&self, probe: &Probe, bounds: [Xy; 2]) -> bool {
        let limit = self.ground.limit();
        limit < NEARBY || self.ground.to_box(probe, bounds) <= limit
    }

    fn closer(&mut self, probe: &Probe, ends: [Xy; 2], first: bool) -> bool {
        let Some((chord, along)) = self.ground.to_edge(probe, ends) else { return false };
        let closer = (first || chord < self.ground.limit()) && !self.is_seam(ends, along);
        if closer {
            self.ground.lower(chord);
        }
        closer
    }
}

impl<S: Window> MapTables<S> {
    fn nearest_on_ground(
        &self,
        point: Point,
        (max_distance, decimals): (i64, i8),
        of: Option<u32>,
    ) -> Result<Option<FixedBorder>> {
        if self.turn == 0 {
            return Err(Error::WrongKind);
        }
        let mark = |degrees: i64| Point::from_fixed(&self.grid, degrees, degrees, 0);
        let marks = [mark(0), mark(90)];
        let Some(ground) = Ground::new(&self.probe(point), &marks, max_distance, decimals) else {
            return Ok(None);
        };
        let poles = [mark(-90).cell[1], marks[1].cell[1]];
        let mut gauge = OnTheGround { ground, tables: self, of, poles };
        let Some((segment, feature)) = self.closest(point, of, &mut gauge)? else {
            return Ok(None);
        };
        Ok(Some(FixedBorder { segment, feature, distance: gauge.ground.distance()? }))
    }
}

impl<S: Storage> Map<S> {
    /// As [`nearest_border_fixed`](Self::nearest_border_fixed), measured on the ground in a map of
    /// longitudes and latitudes. `max_distance` and the result count in 10^-`decimals` metres, and
    /// are within 0.3% of the distance on the WGS 84 ellipsoid. It uses no floating point.
    ///
    /// Where a polygon is cut along a meridian and goes on a turn away, the cut is no border.
    ///
    /// ```
    /// use tinpack_core::{Map, Result};
    ///
    /// /// The metres from a GPS fix to the nearest border, if that is within 200.
    /// fn margin(map: &Map<&[u8]>, longitude: i32, latitude: i32) -> Result<Option<i64>> {
    ///     let point = map.point_fixed(longitude.into(), latitude.into(), 7);
    ///     Ok(map.nearest_border_on_ground(point, 200, 0)?.map(|border| border.distance))
    /// }
    /// ```
    ///
    /// # Errors
    /// [`Error::WrongKind`] unless x is a longitude.
    pub fn nearest_border_on_ground(
        &self,
        point: Point,
        max_distance: i64,
        decimals: i8,
    ) -> Result<Option<FixedBorder>> {
        self.0.check_reads(self.0.nearest_on_ground(point, (max_distance, decimals), None))
    }

    /// As [`nearest_border_on_ground`](Self::nearest_border_on_ground), among the borders of one
    /// feature.
    pub fn nearest_border_of_on_ground(
        &self,
        feature: FeatureId,
        point: Point,
        max_distance: i64,
        decimals: i8,
    ) -> Result<Option<FixedBorder>> {
        let of = Some(self.0.number(feature)?);
        self.0.check_reads(self.0.nearest_on_ground(point, (max_distance, decimals), of))
    }
}
