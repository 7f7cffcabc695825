//! The segments of a path, and the positions and distances along them.

use tinpack_core::Along;

use crate::locator::backends::paths::Ends;
use crate::locator::backends::rounding::denoised;
use crate::{Error, QueryError, Result};

/// A place on a path.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Milestone {
    /// How far it is along the path from its first point, in the units of x and y.
    pub distance: f64,
    /// Its x and y.
    pub position: [f64; 2],
}

/// One segment of a path.
#[derive(Clone, Copy)]
pub struct Leg {
    /// Its number, from 0.
    pub number: usize,
    pub ends: Ends,
    /// From the first end to the second: if x is a longitude, the shorter way round.
    change: [f64; 2],
    /// The length of the path before it.
    before: f64,
    rounded: bool,
    /// Whether places on it are as good as weights are, and not to the last digit of a float.
    pub interpolated: bool,
}

/// The segments of `path`. A single point is one segment with no length.
pub fn legs(path: &[[f64; 2]], lonlat: bool, rounded: bool) -> Result<Vec<Leg>> {
    if let Some(at) = path.iter().position(|point| !point.iter().all(|axis| axis.is_finite())) {
        return Err(Error::Options(format!(
            "point {} of the path has no position; give two finite numbers for each",
            at + 1
        )));
    }
    let mut before = 0.0;
    let leg = |number: usize| {
        let [from, to] = [path[number], path[(number + 1).min(path.len() - 1)]];
        let mut change = [to[0] - from[0], to[1] - from[1]];
        if lonlat {
            change[0] %= 360.0;
            if change[0].abs() > 180.0 {
                change[0] -= 360f64.copysign(change[0]);
            }
        }
        let leg = Leg { number, ends: [from, to], change, before, rounded, interpolated: false };
        before += leg.length();
        leg
    };
    Ok((0..path.len() - usize::from(path.len() > 1)).map(leg).collect())
}

impl Leg {
    pub fn length(&self) -> f64 {
        self.change[0].hypot(self.change[1])
    }

    /// The point at a share of the way, as a query takes it.
    pub fn point(&self, share: f64) -> [f64; 2] {
        let [from, to] = self.ends;
        if share == 1.0 { to } else { [0, 1].map(|axis| from[axis] + share * self.change[axis]) }
    }

    /// The place at a share of the way, from 0 to 1.
    pub fn at(&self, share: f64) -> Milestone {
        let [from, to] = self.ends;
        let finer = if self.interpolated { 1.0 } else { 8192.0 };
        let tidy = |value: f64, whole: f64| match self.rounded && value != 0.0 {
            true => denoised(value, whole.abs() / finer),
            false => value,
        };
        let mut position = self.point(share);
        if (from[0] + self.change[0] - to[0]).abs() > 180.0 {
            // Past the seam, longitudes count as the second end's does.
            let west = if from[0].max(to[0]) > 180.0 { 0.0 } else { -180.0 };
            if !(west..=west + 360.0).contains(&position[0]) {
                position[0] = west + (position[0] - west).rem_euclid(360.0);
            }
        }
        let position = match share {
            0.0 => from,
            1.0 => to,
            _ => [0, 1].map(|axis| match self.change[axis] {
                0.0 => position[axis],
                change => tidy(position[axis], change),
            }),
        };
        // The length is a difference of coordinates, and has only the digits that they had left.
        let size = self.ends.as_flattened().iter().fold(0.0, |most: f64, at| most.max(at.abs()));
        let size = (size * finer / 8192.0).max(self.length());
        Milestone { distance: tidy(self.before + share * self.length(), size), position }
    }

    pub fn milestone(&self, along: Along) -> Milestone {
        self.at(along.fraction())
    }

    /// Explains a query's refusal of this segment.
    pub fn check<T>(&self, blob: &crate::Blob, result: Result<T, QueryError>) -> Result<T> {
        if result.as_ref().is_err_and(|error| *error == QueryError::OutOfRange) {
            return Err(Error::Options(format!(
                "segment {} of the path, from {:?} to {:?}, is too far from the mesh for its grid; \
                 give positions and heights in the mesh's own units",
                self.number + 1,
                self.ends[0],
                self.ends[1]
            )));
        }
        blob.check(result)
    }
}
