//! Queries along a path of straight segments. `leg` cuts the path up, `transect` makes its profile,
//! `bridge` crosses a rim or a polar cap, and this file finds the highest ground and the first
//! contact.

mod bridge;
mod leg;
mod transect;

use tinpack_core::{Result as QueryResult, Station};

use self::bridge::Bridged;
pub use self::leg::Milestone;
use self::leg::{Leg, legs};
pub use self::transect::Transect;
use super::Locator;
use super::backends::paths::Paths;
use super::backends::rounding;
use crate::{Error, FaceId, Result};

/// A place on a path that is over the mesh, and a column's value there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ground {
    /// Where it is.
    pub at: Milestone,
    /// Its triangle.
    pub face: FaceId,
    /// The column's value.
    pub value: f64,
}

/// The answer of [`Locator::highest`] or [`Locator::first_contact`]. It tells the whole story only
/// if there is no [`gap`](Self::gap).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PathSighting {
    /// The place that was looked for, among the ground that the mesh has.
    pub ground: Option<Ground>,
    /// Where the ground is first unknown, and where it is known again or the path ends. That is a
    /// hole, the outside, or triangles that lack values. For a contact, only a gap before it counts.
    pub gap: Option<[Milestone; 2]>,
}

fn ground(
    paths: &dyn Paths,
    (leg, station): (&Leg, Station),
    column: usize,
    rounded: bool,
) -> QueryResult<Ground> {
    let location = station.location;
    let (mut value, range) = paths.value(&location, column)?;
    if rounded {
        value = rounding::interpolated(value, range, location.weights_fixed());
    }
    Ok(Ground { at: leg.milestone(station.along), face: location.face_id(), value })
}

/// The highest ground under a leg, or its first contact with a `line` that has these heights at
/// the ends. The first gap comes with it, as shares of the leg.
fn sight(
    paths: &mut dyn Paths,
    mut leg: Leg,
    column: usize,
    line: Option<[f64; 2]>,
    rounded: bool,
) -> QueryResult<(Option<Ground>, Option<[f64; 2]>)> {
    leg.interpolated = line.is_some();
    let sighting = match line {
        Some(heights) => paths.first_contact(leg.ends, column, heights)?,
        None => paths.highest(leg.ends, column)?,
    };
    let station = sighting.station.filter(|_| !paths.nears_a_pole(leg.ends));
    let over = station.map(|station| ground(paths, (&leg, station), column, rounded));
    let bridged = Bridged::new(paths, &leg, column, sighting.gap)?;
    let on_a_bridge = line.map_or_else(|| bridged.highest(), |heights| bridged.contact(heights));
    let on_a_bridge = on_a_bridge.map(|((share, at), value)| Ground {
        at: leg.at(share),
        face: at.face_id(),
        value,
    });
    let rank = |it: &Ground| (if line.is_some() { 0.0 } else { -it.value }, it.at.distance);
    let found = over.transpose()?.into_iter().chain(on_a_bridge);
    let found = found.reduce(|best, other| if rank(&other) < rank(&best) { other } else { best });
    let hidden = |&[from, _]: &[f64; 2]| {
        line.is_some()
            && !bridged.ground.is_empty()
            && found.is_some_and(|contact| contact.at.distance <= leg.at(from).distance)
    };
    Ok((found, bridged.gap.filter(|gap| !hidden(gap))))
}

impl Locator<'_> {
    /// Asks about each segment in turn, and keeps the highest ground, or with `heights` the first
    /// contact.
    fn sight(
        &mut self,
        column: usize,
        path: &[[f64; 2]],
        heights: Option<&[f64]>,
    ) -> Result<PathSighting> {
        let (mut paths, rounded) = (self.backend.paths()?, self.search.rounded);
        assert!(column < self.fields.columns.len(), "there is no column number {column}");
        if path.is_empty() {
            return Err(Error::Options("the path has no points; give one or more".to_owned()));
        }
        let (mut answer, mut in_first_gap) = (PathSighting::default(), false);
        for leg in legs(path, paths.is_lonlat(), rounded)? {
            let line = heights
                .map(|all| [leg.number, (leg.number + 1).min(all.len() - 1)].map(|at| all[at]));
            let (found, gap) =
                leg.check(self.blob, sight(&mut *paths, leg, column, line, rounded))?;
            let goes_on = std::mem::take(&mut in_first_gap);
            if let Some([from, to]) = gap
                && (answer.gap.is_none() || goes_on && from == 0.0)
            {
                let start = answer.gap.map_or(leg.at(from), |[start, _]| start);
                answer.gap = Some([start, leg.at(to)]);
                in_first_gap = to == 1.0 || leg.length() == 0.0;
            }
            let Some(found) = found else { continue };
            if answer.ground.is_none_or(|best| found.value > best.value) {
                answer.ground = Some(found);
            }
            if heights.is_some() {
                break;
            }
        }
        Ok(answer)
    }

    /// The first of the places under `path` where the column with this
    /// [number](Self::column) is greatest. Nothing is sampled, so no ridge is missed.
    ///
    /// # Panics
    /// If there is no such column.
    pub fn highest(&mut self, column: usize, path: &[[f64; 2]]) -> Result<PathSighting> {
        self.sight(column, path, None)
    }

    /// The first place where a line over `path` is at or below the ground, which is the column
    /// with this [number](Self::column). The line has one of `heights` at each of the path's
    /// points. With neither ground nor a gap in the answer, the line is clear.
    ///
    /// ```
    /// # use tinpack::{Arrays, Blob, Builder};
    /// # let corners = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
    /// # let field = Arrays::new(&corners, &[[0u32, 1, 2], [0, 2, 3]])
    /// #     .vertex_column("z", &[10.0, 18.0, 18.0, 10.0]);
    /// # let blob = Blob::from_bytes(Builder::new().build_to_vec([field])?.0)?;
    /// let mut locator = blob.locator()?.rounded(true);
    /// let z = locator.column("z")?;
    /// let glide = locator.first_contact(z, &[[0.0, 1.0], [4.0, 1.0]], &[19.0, 15.0])?;
    /// assert_eq!(glide.ground.map(|ground| ground.at.position), Some([3.0, 1.0]));
    /// # Ok::<(), tinpack::Error>(())
    /// ```
    ///
    /// # Panics
    /// If there is no such column.
    pub fn first_contact(
        &mut self,
        column: usize,
        path: &[[f64; 2]],
        heights: &[f64],
    ) -> Result<PathSighting> {
        if heights.len() != path.len() || !heights.iter().all(|height| height.is_finite()) {
            return Err(Error::Options(format!(
                "the path has {} points; give a finite height for each",
                path.len()
            )));
        }
        self.sight(column, path, Some(heights))
    }
}
