//! Laying a mesh whose x is a longitude out in the plane.
//!
//! Each face goes the short way round, and is moved by whole turns until its west end is within one
//! turn of the mesh's start. So a query is found at its x modulo a turn, or one turn further on. A
//! vertex that faces want at two places is stored at both, and the Links section makes one vertex
//! of the two.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{MAX_STEPS, Xy};

use super::Job;
use super::join::Joined;
use super::rounds::Staged;
use crate::layouts::pieces::chunk::{Loaded, Seams};
use crate::support::geometry::{MAX_LONGITUDE, edges};
use crate::support::scale::{Quantiser, Spread};
use crate::{Error, Result};

/// The farthest from zero that a latitude may be, with room for one that was rounded on its way from radians.
const MAX_LATITUDE: f64 = 90.001;
/// A turn is divided into this many sectors in the search for a gap between faces.
const SECTORS: usize = 360;
/// A face that spans fewer degrees than this the short way round is taken to cross the seam.
const NARROW: f64 = 45.0;

fn within([x, y]: &[Spread; 2], longitude: f64) -> bool {
    x.max.max(-x.min) <= longitude && y.max.max(-y.min) <= MAX_LATITUDE
}

/// Refuses positions that cannot be degrees.
pub fn check(positions @ [x, y]: &[Spread; 2]) -> Result<()> {
    if within(positions, MAX_LONGITUDE) {
        return Ok(());
    }
    Err(Error::Options(format!(
        "x runs from {} to {} and y from {} to {}, which are no longitude and latitude in degrees; \
         leave --lonlat out",
        x.min, x.max, y.min, y.max
    )))
}

/// Whether positions look like degrees that pass 180. Those of a plan drawn from (0, 0) do not.
pub fn passes_the_seam(positions @ [x, y]: &[Spread; 2]) -> bool {
    let drawn_from_zero = (0.0..10.0).contains(&x.min) && y.min >= 0.0;
    within(positions, 360.0) && x.max.max(-x.min) > 180.0 && !drawn_from_zero
}

/// Whether positions look like degrees, and a face of the chunk as if it crosses the seam.
pub fn wraps(positions: &[Spread; 2], loaded: &Loaded) -> bool {
    let crosses = |&triangle: &[u32; 3]| {
        let spans =
            edges(triangle.map(|vertex| loaded.position(vertex)[0])).map(|[a, b]| (a - b).abs());
        spans.iter().any(|&span| 360.0 - NARROW < span && span < 360.0)
    };
    within(positions, 360.0)
        && positions[0].max - positions[0].min > 180.0
        && loaded.triangles.iter().any(crosses)
}

/// Moves a polygon's corners by whole turns, so that its edges go the short way round.
pub fn unwrap_polygon(corners: &mut [[f64; 3]]) {
    let ends = corners.iter().zip(corners.iter().cycle().skip(1));
    if ends.map(|(a, b)| (a[0] - b[0]).abs()).any(|span| span > 180.0 && span != 360.0) {
        for at in 1..corners.len() {
            corners[at][0] += 360.0 * ((corners[at - 1][0] - corners[at][0]) / 360.0).round();
        }
    }
}

fn ends(xs: [i64; 3]) -> [i64; 2] {
    [xs[0].min(xs[1]).min(xs[2]), xs[0].max(xs[1]).max(xs[2])]
}

/// How the mesh lies on the circle of longitudes, in steps.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Circle {
    /// 360 degrees.
    pub turn: i64,
    /// Where the blob's x starts, from the source's least.
    pub start: i64,
    /// The blob's greatest x.
    pub extent: i64,
}

impl Circle {
    /// Finds where to start: at the source's least x, unless faces cross that and leave a gap
    /// elsewhere.
    pub fn new(job: &Job<'_>, joined: &Joined, grid: [Quantiser; 2], turn: i64) -> Staged<Self> {
        let from_zero = Self { turn, start: 0, extent: 0 };
        // For each sector, the least and the greatest x of the faces that start in it.
        let widen = |sectors: &mut [[i64; 2]], [west, east]: [i64; 2]| {
            let [least, greatest] = &mut sectors[(west * SECTORS as i64 / turn) as usize];
            (*least, *greatest) = (west.min(*least), east.max(*greatest));
        };
        let empty = [[i64::MAX, i64::MIN]; SECTORS];
        let used = |[west, east]: &[i64; 2]| west <= east;
        let survey = |number: u64| {
            let loaded =
                Loaded::new(job.store, &joined.chunk(job.store, number)?, &joined.vertices)?;
            let points = loaded.snapped(&grid);
            let mut sectors = empty;
            for &face in &loaded.triangles {
                widen(&mut sectors, ends(from_zero.face(&loaded, &points, face)));
            }
            Ok(Vec::from_iter(sectors.into_iter().filter(used)))
        };
        let mut all = empty;
        job.for_each_chunk(("finding the seam", "seam"), joined.all_chunks(), survey, |spans| {
            spans.into_iter().for_each(|span| widen(&mut all, span));
        })?;
        let spans: Vec<[i64; 2]> = all.into_iter().filter(used).collect();
        let reach = spans.iter().map(|span| span[1] - turn).max().unwrap_or(0);
        let gaps = spans.iter().scan(reach, |reach, &[west, east]| {
            Some((west - std::mem::replace(reach, east.max(*reach)), west))
        });
        let widest = gaps.filter(|&(gap, _)| gap > 0 && reach >= spans[0][0]).max();
        let start = widest.map_or(spans.first().map_or(0, |span| span[0]), |(_, west)| west);
        let easts =
            spans.iter().map(|&[west, east]| east - start + if west < start { turn } else { 0 });
        let extent = easts.max().unwrap_or(0);
        if extent as u64 > MAX_STEPS {
            let problem = "the longitudes need over 2^40 steps; use a precision of 1e-9 or coarser";
            return Err(Error::Options(problem.to_owned()).into());
        }
        Ok(Self { turn, start, extent })
    }

    /// The blob's x for each corner of a face, whose vertices are at `points` in the source.
    fn face(&self, loaded: &Loaded, points: &[Xy], face: [u32; 3]) -> [i64; 3] {
        let turn = self.turn;
        let given = face.map(|vertex| points[vertex as usize][0] - self.start);
        let eastwards = |west: i64| given.map(|x| west + (x - west).rem_euclid(turn));
        let narrow = |xs: &[i64; 3]| 2 * (ends(*xs)[1] - ends(*xs)[0]) <= turn;
        // An edge from one side of a map of the world to the other is meant as it is.
        let short = |&[a, b]: &[i64; 2]| 2 * (a - b).abs() <= turn || (a - b).abs() == turn;
        let xs = if edges(given).iter().all(short) {
            given
        } else if let Some(xs) = given.map(eastwards).into_iter().find(narrow) {
            xs
        } else {
            // It goes round a pole. With the corner that is farthest from the pole in the middle, it
            // lies between its neighbours and the pole, and overlaps none of them.
            let latitude = |corner: &usize| loaded.position(face[*corner])[1].abs();
            let middle = (0..3).min_by(|a, b| latitude(a).total_cmp(&latitude(b))).unwrap_or(0);
            let [a, b] = [1, 2].map(|by| given[(middle + by) % 3]);
            eastwards(std::cmp::min_by_key(a, b, |x| (given[middle] - x).rem_euclid(turn)))
        };
        xs.map(|x| x - ends(xs)[0].div_euclid(turn) * turn)
    }

    /// Moves a chunk's `points` to where the blob has them, and adds the copies that this takes.
    pub fn lay_out(&self, loaded: &mut Loaded, points: &mut Vec<Xy>, seams: &mut Seams) {
        let given = points.clone();
        let mut placed = vec![false; points.len()];
        let mut copies = HashMap::new();
        for number in 0..loaded.triangles.len() {
            let mut face = loaded.triangles[number];
            for (x, vertex) in self.face(loaded, &given, face).into_iter().zip(&mut face) {
                let at = *vertex as usize;
                if !std::mem::replace(&mut placed[at], true) {
                    points[at][0] = x;
                } else if points[at][0] != x {
                    *vertex = *copies.entry((at, x)).or_insert_with(|| {
                        points.push([x, given[at][1]]);
                        seams.vertices[at] = true;
                        seams.vertices.push(true);
                        loaded.copy_vertex(at as u32)
                    });
                }
            }
            loaded.triangles[number] = face;
        }
    }
}
