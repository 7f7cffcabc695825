//! The profile along a path: a row at each of its points, and at each edge between.

use tinpack_core::{Along, Gap, Result as QueryResult, Station, Stretch};

use super::bridge::bridge;
use super::leg::{Leg, Milestone, legs};
use crate::locator::backends::paths::Paths;
use crate::locator::backends::{Wanted, rounding};
use crate::locator::{Answers, Found, Locator};
use crate::{Location, Result};

/// Values that differ by less than this share of their triangles' range are one value.
const SAME_VALUE: f64 = 1e-9;

/// The rows of a profile, from [`Locator::transect`]. A column on vertices is linear from one row
/// to the next, where both have a value.
#[derive(Clone, Debug, Default)]
pub struct Transect {
    milestones: Vec<Milestone>,
    answers: Answers,
}

impl Transect {
    /// Each row's place, and what the mesh has there. That is `None` in a hole or outside.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (Milestone, Option<Found<'_>>)> {
        self.milestones.iter().copied().zip(self.answers.iter())
    }
}

/// The rows so far.
struct Rows<'a> {
    paths: &'a mut dyn Paths,
    columns: usize,
    rows: Vec<(Milestone, Option<Location>)>,
    /// Whether the last row is where the path has got to.
    current: bool,
}

impl Rows<'_> {
    /// Whether a column on vertices has two values where two triangles meet, as it may between
    /// tiles.
    fn is_cliff(&self, before: &Location, after: &Location) -> QueryResult<bool> {
        for column in (0..self.columns).filter(|&column| !self.paths.on_faces(column)) {
            let (a, a_range) = self.paths.value(before, column)?;
            let (b, b_range) = self.paths.value(after, column)?;
            let noise = SAME_VALUE * (a_range + b_range) + 8.0 * f64::EPSILON * a.abs();
            if a.is_nan() != b.is_nan() || (a - b).abs() > noise {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn over(&mut self, leg: &Leg, from: &Station, to: &Station) -> QueryResult<()> {
        // The row where the last triangle was left becomes the row where this one is entered.
        if let Some((_, before)) = self.rows.last().filter(|_| self.current)
            && !before.map_or(Ok(false), |before| self.is_cliff(&before, &from.location))?
        {
            self.rows.pop();
        }
        self.rows.push((leg.milestone(from.along), Some(from.location)));
        if to.along != from.along {
            self.rows.push((leg.milestone(to.along), Some(to.location)));
        }
        self.current = true;
        Ok(())
    }

    fn gap(&mut self, leg: &Leg, gap @ Gap { from, to }: Gap) -> QueryResult<()> {
        let (starts, ends) = (from == Along::START, to == Along::END);
        if let Some(posts) = bridge(self.paths, leg, gap)? {
            if let Some((_, at)) = self.rows.last_mut().filter(|_| self.current) {
                *at = Some(posts[0].1);
            }
            // Of two posts where the triangle changes, the second has the one that goes on.
            let going_on = posts[1..].windows(2).filter(|two| two[0].1.face() == two[1].1.face());
            let first = posts.first().filter(|_| starts && !self.current);
            let last = posts.last().filter(|_| ends && leg.length() > 0.0);
            let rows = first.into_iter().chain(going_on.map(|two| &two[0])).chain(last);
            self.rows.extend(rows.map(|&(share, at)| (leg.at(share), Some(at))));
            self.current = ends || leg.length() == 0.0;
            return Ok(());
        }
        // A point of the path is answered as `locate` answers it, which allows for a rounded rim.
        let first = if starts { self.paths.locate(leg.ends[0])? } else { None };
        let last = if ends { self.paths.locate(leg.ends[1])? } else { None };
        if starts && !self.current {
            self.rows.push((leg.at(0.0), first));
        }
        let shows = self.rows.last().is_some_and(|(_, at)| at.is_none()) || ends && last.is_none();
        let length = (to.fraction() - from.fraction()) * leg.length();
        let is_rounding = first.or(last).is_some() && length <= self.paths.step();
        if !shows && !is_rounding {
            self.rows.push((leg.at(from.fraction().midpoint(to.fraction())), None));
        }
        if ends {
            self.rows.push((leg.at(1.0), last));
        }
        self.current = ends || leg.length() == 0.0;
        Ok(())
    }

    fn follow(&mut self, leg: &Leg) -> QueryResult<()> {
        self.paths.stretches(leg.ends)?.into_iter().try_for_each(|stretch| match stretch {
            Stretch::Over { from, to } => self.over(leg, &from, &to),
            Stretch::Gap(gap) => self.gap(leg, gap),
        })
    }

    fn finish(self, wanted: &Wanted, rounded: bool) -> QueryResult<Transect> {
        let mut answers = Answers::default();
        answers.fill_outside(self.rows.len(), wanted);
        for (row, (_, location)) in self.rows.iter().enumerate() {
            let Some(location) = location else { continue };
            answers.faces[row] = Some(location.face_id());
            if wanted.source_ids {
                answers.source_ids[row] = self.paths.source_id(location)?;
            }
            for (column, value) in answers.values_mut(row).iter_mut().enumerate() {
                let (exact, range) = self.paths.value(location, column)?;
                *value = match rounded && !exact.is_nan() {
                    true => rounding::interpolated(exact, range, location.weights_fixed()),
                    false => exact,
                };
            }
        }
        Ok(Transect { milestones: self.rows.iter().map(|(at, _)| *at).collect(), answers })
    }
}

impl Locator<'_> {
    /// The profile of a mesh along `path`, with nothing sampled: a row at each of the path's points,
    /// and at each edge between. A row has the triangle in which the path goes on, if there is one.
    ///
    /// A hole or the outside always has a row without a triangle: a point of the path, or else the
    /// middle of the gap. Where two tiles meet with different values, each has a row.
    ///
    /// ```
    /// # use tinpack::{Arrays, Blob, Builder};
    /// # let corners = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
    /// # let field = Arrays::new(&corners, &[[0u32, 1, 2], [0, 2, 3]])
    /// #     .vertex_column("z", &[10.0, 18.0, 18.0, 10.0]);
    /// # let blob = Blob::from_bytes(Builder::new().build_to_vec([field])?.0)?;
    /// let mut locator = blob.locator()?.rounded(true);
    /// let z = locator.column("z")?;
    /// let transect = locator.transect(&[[0.0, 1.0], [5.0, 1.0]])?;
    /// let rows = transect.rows().map(|(at, found)| (at.distance, found.and_then(|it| it.value(z))));
    /// assert!(rows.eq([(0.0, Some(10.0)), (1.0, Some(12.0)), (4.0, Some(18.0)), (5.0, None)]));
    /// # Ok::<(), tinpack::Error>(())
    /// ```
    pub fn transect(&mut self, path: &[[f64; 2]]) -> Result<Transect> {
        let mut paths = self.backend.paths()?;
        let legs = legs(path, paths.is_lonlat(), self.search.rounded)?;
        let columns = self.fields.columns.len();
        let mut rows = Rows { paths: &mut *paths, columns, rows: Vec::new(), current: false };
        for leg in &legs {
            leg.check(self.blob, rows.follow(leg))?;
        }
        self.blob.check(rows.finish(&self.everything, self.search.rounded))
    }
}
