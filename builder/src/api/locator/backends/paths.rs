//! A mesh's queries along one segment, whatever its storage.

use std::collections::HashSet;
use std::ops::ControlFlow;

use tinpack_core::raw::{Spot, tables};
use tinpack_core::{Gap, Point, Result, Sighting, Storage, Stretch};

use crate::{Column, Cursor, Location};

/// A segment's first and last point.
pub type Ends = [[f64; 2]; 2];

/// What the queries along a path need of a back end. Columns go by their numbers.
pub trait Paths {
    /// The stretches of a segment, in which a polar cap is a gap.
    fn stretches(&mut self, ends: Ends) -> Result<Vec<Stretch>>;

    fn highest(&mut self, ends: Ends, column: usize) -> Result<Sighting>;

    fn first_contact(&mut self, ends: Ends, column: usize, heights: [f64; 2]) -> Result<Sighting>;

    fn locate(&mut self, point: [f64; 2]) -> Result<Option<Location>>;

    /// A column's value, and how far apart its values at the corners are.
    fn value(&self, location: &Location, column: usize) -> Result<(f64, f64)>;

    fn on_faces(&self, column: usize) -> bool;

    fn source_id(&self, location: &Location) -> Result<Option<u64>>;

    fn is_lonlat(&self) -> bool;

    /// Whether x and y were rounded, so that `locate` answers just outside the triangles.
    fn has_rim(&self) -> bool;

    /// Whether a segment reaches the latitudes of a polar cap.
    fn nears_a_pole(&self, ends: Ends) -> bool;

    /// The spacing of the grid.
    fn step(&self) -> f64;
}

pub struct MeshPaths<'a, S> {
    pub cursor: &'a mut Cursor<S, Vec<u32>>,
    pub columns: &'a [Column],
}

impl<S: Storage> MeshPaths<'_, S> {
    fn points(&self, ends: Ends) -> [Point; 2] {
        ends.map(|[x, y]| self.cursor.mesh().point(x, y))
    }
}

impl<S: Storage> Paths for MeshPaths<'_, S> {
    fn stretches(&mut self, ends: Ends) -> Result<Vec<Stretch>> {
        let ([from, to], mut all) = (self.points(ends), Vec::new());
        let caps = tables(self.cursor.mesh()).caps().filter(|_| self.nears_a_pole(ends));
        let wedges = caps.iter().flat_map(|caps| (0..caps.count).map(|nth| caps.wedge(nth)));
        let capping = HashSet::<_>::from_iter(wedges.map(|wedge| Spot(wedge.face.get()).face()));
        self.cursor.transect(from, to, |mut stretch| {
            if let Stretch::Over { from, to } = stretch
                && capping.contains(&from.location.face())
            {
                stretch = Stretch::Gap(Gap { from: from.along, to: to.along });
            }
            match (all.last_mut(), stretch) {
                (Some(Stretch::Gap(before)), Stretch::Gap(gap)) => before.to = gap.to,
                _ => all.push(stretch),
            }
            ControlFlow::Continue(())
        })?;
        Ok(all)
    }

    fn highest(&mut self, ends: Ends, column: usize) -> Result<Sighting> {
        let [from, to] = self.points(ends);
        self.cursor.highest(from, to, &self.columns[column])
    }

    fn first_contact(&mut self, ends: Ends, column: usize, heights: [f64; 2]) -> Result<Sighting> {
        let [from, to] = self.points(ends);
        self.cursor.first_contact(from, to, &self.columns[column], heights)
    }

    fn locate(&mut self, [x, y]: [f64; 2]) -> Result<Option<Location>> {
        self.cursor.locate(self.cursor.mesh().point(x, y))
    }

    fn value(&self, location: &Location, column: usize) -> Result<(f64, f64)> {
        tables(self.cursor.mesh()).interpolate(location, &self.columns[column])
    }

    fn on_faces(&self, column: usize) -> bool {
        self.columns[column].on_faces()
    }

    fn source_id(&self, location: &Location) -> Result<Option<u64>> {
        self.cursor.mesh().source_face(location.face())
    }

    fn is_lonlat(&self) -> bool {
        self.cursor.mesh().is_lonlat()
    }

    fn has_rim(&self) -> bool {
        tables(self.cursor.mesh()).rim != 0
    }

    fn nears_a_pole(&self, ends: Ends) -> bool {
        let tables = tables(self.cursor.mesh());
        let units = |y: f64| tables.grid[1].to_units(y).saturating_sub(tables.grid[1].units(0));
        tables.caps().is_some_and(|caps| {
            let [south, north] = caps.header.limits.map(|limit| limit.get());
            ends.iter().any(|&[_, y]| units(y) <= south || units(y) >= north)
        })
    }

    fn step(&self) -> f64 {
        self.cursor.mesh().step()
    }
}
