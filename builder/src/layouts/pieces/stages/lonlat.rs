//! Laying a mesh whose x is a longitude out in the plane.
//!
//! Each face goes the short way round, and is moved by whole turns until its west end is within one
//! turn of the mesh's start. So a query is found at its x modulo a turn, or one turn further on. A
//! vertex that faces want at two places is stored at both, and the Links section makes one vertex
//! of the two.
//!
//! A pole has every longitude, so a corner there goes over its face's opposite edge. That is unless
//! some edge runs along the pole, as in a raster, whose faces are then meant as they are.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{MAX_STEPS, Xy, sphere};

use super::Job;
use super::join::Joined;
use super::plan::Plan;
use super::rounds::Staged;
use crate::layouts::pieces::caps::{Poles, is_wide};
use crate::layouts::pieces::chunk::{Loaded, Seams};
use crate::support::geometry::{MAX_LONGITUDE, edges};
use crate::support::lonlat_hints::{Leaps, may_be_degrees};
use crate::support::scale::{Quantiser, Spread};
use crate::{Error, Result};

/// The farthest from zero that a latitude may be, with room for one that was rounded on its way from radians.
const MAX_LATITUDE: f64 = 90.001;
/// A turn is divided into this many sectors in the search for a gap between faces.
const SECTORS: usize = 360;

/// Refuses positions that cannot be degrees.
pub fn check([x, y]: &[Spread; 2]) -> Result<()> {
    if x.max.max(-x.min) <= MAX_LONGITUDE && y.max.max(-y.min) <= MAX_LATITUDE {
        return Ok(());
    }
    Err(Error::Options(format!(
        "x runs from {} to {} and y from {} to {}, which are no longitude and latitude in degrees; \
         leave --lonlat out",
        x.min, x.max, y.min, y.max
    )))
}

/// The least and the greatest corner.
fn bounds([x, y]: &[Spread; 2]) -> [[f64; 2]; 2] {
    [[x.min, y.min], [x.max, y.max]]
}

/// What a chunk's edges of over 180 look like, if the positions could be degrees.
pub fn leaps(positions: &[Spread; 2], loaded: &Loaded) -> Leaps {
    let mut leaps = Leaps::default();
    if may_be_degrees(bounds(positions)) && positions[0].max - positions[0].min > 180.0 {
        for triangle in &loaded.triangles {
            leaps.add_triangle(triangle.map(|vertex| loaded.position(vertex)));
        }
    }
    leaps
}

/// Whether a mesh that is built as a plane one looks as if it needs `--lonlat`.
pub fn suspected(plan: &Plan, leaps: Leaps) -> bool {
    // Faces across the seam lie over the others, so such a mesh may have been taken for a surface.
    (!plan.surface || leaps.cross) && leaps.suggest(bounds(&plan.grid.spreads), plan.crs.as_deref())
}

/// Lays a polygon's corners out in a plane where it can be split. They move by whole turns, so that
/// its edges go the short way round. One that holds a pole is seen from above that pole.
pub fn unwrap_polygon(corners: &mut [[f64; 3]]) {
    let runs = || corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| a[0] - b[0]);
    let leaps = |run: &f64| run.abs() > 180.0 && run.abs() != 360.0;
    let windings: f64 = runs().filter(leaps).map(|run| (run / 360.0).round()).sum();
    let on_a_pole = corners.iter().filter(|corner| corner[1].abs() >= 90.0).count();
    if on_a_pole == 1 || on_a_pole == 0 && windings != 0.0 {
        // The core's sine is the same on every machine.
        let sine = |degrees: f64| sphere::sine((degrees / 180.0 * sphere::PI as f64) as i64) as f64;
        let pole = 90f64.copysign(corners.iter().map(|corner| corner[1]).sum());
        for [x, y, _] in corners {
            let radius = (pole - *y).abs() / sphere::ONE as f64;
            (*x, *y) = (radius * sine(*x + 90.0), radius * sine(*x));
        }
    } else if runs().any(|run| leaps(&run)) {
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
    /// Some face may hold a pole, so the blob has a section for caps.
    pub capped: bool,
    /// The y from which the area in a loop of the boundary is measured. A loop round the north pole
    /// encloses what is above it.
    pub baseline: i64,
    poles: Poles,
    /// Whether each pole has corners on it, and no edge along it.
    pointed: [bool; 2],
}

/// Whether each pole is [pointed](Circle::pointed), in a mesh that reaches one.
fn pointed(
    job: &Job<'_>,
    joined: &Joined,
    grid: &[Quantiser; 2],
    poles: Poles,
) -> Staged<[bool; 2]> {
    let survey = |number: u64| {
        let loaded = Loaded::new(job.store, &joined.chunk(job.store, number)?, &joined.vertices)?;
        let points = loaded.snapped(grid);
        // For each pole, bit 0 stands for a corner on it, and bit 1 for an edge along it.
        let mut seen = [0u8; 2];
        for corners in loaded.triangles.iter().map(|face| face.map(|it| points[it as usize])) {
            poles.apex(corners).into_iter().for_each(|(_, side)| seen[side] |= 1);
            poles.along(corners).into_iter().for_each(|side| seen[side] |= 2);
        }
        Ok(seen)
    };
    let mut all = [0; 2];
    job.for_each_chunk(("finding the poles", "poles"), joined.all_chunks(), survey, |seen| {
        all = [all[0] | seen[0], all[1] | seen[1]];
    })?;
    Ok(all.map(|seen| seen == 1))
}

impl Circle {
    /// Finds where to start: at the source's least x, unless faces cross that and leave a gap
    /// elsewhere. `top` is the greatest y.
    pub fn new(
        job: &Job<'_>,
        joined: &Joined,
        grid: [Quantiser; 2],
        turn: i64,
        top: u64,
    ) -> Staged<Self> {
        let poles = Poles::of(&grid[1].fine);
        let pointed = match poles.at(0).or(poles.at(top as i64)) {
            Some(_) => job.stage_within("poles", || pointed(job, joined, &grid, poles))?,
            None => [false; 2],
        };
        let mut capped = pointed.contains(&true);
        let from_zero = Self { turn, start: 0, extent: 0, capped, baseline: 0, poles, pointed };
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
            let (mut sectors, mut wide) = (empty, false);
            for &face in &loaded.triangles {
                let span @ [west, east] = ends(from_zero.face(&loaded, &points, face));
                wide |= is_wide(east - west, turn);
                widen(&mut sectors, span);
            }
            Ok((Vec::from_iter(sectors.into_iter().filter(used)), wide))
        };
        let mut all = empty;
        job.for_each_chunk(
            ("finding the seam", "seam"),
            joined.all_chunks(),
            survey,
            |(spans, wide)| {
                capped |= wide;
                spans.into_iter().for_each(|span| widen(&mut all, span));
            },
        )?;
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
        let is_arctic = capped && poles.nearer([[0, top as i64 / 2]; 3]) == 1;
        let baseline = if is_arctic { top as i64 } else { 0 };
        Ok(Self { start, extent, capped, baseline, ..from_zero })
    }

    /// The blob's x for each corner of a face, whose vertices are at `points` in the source.
    fn face(&self, loaded: &Loaded, points: &[Xy], face: [u32; 3]) -> [i64; 3] {
        let turn = self.turn;
        let given = face.map(|vertex| points[vertex as usize][0] - self.start);
        let eastwards = |west: i64| given.map(|x| west + (x - west).rem_euclid(turn));
        let narrow = |xs: &[i64; 3]| 2 * (ends(*xs)[1] - ends(*xs)[0]) <= turn;
        // An edge from one side of a map of the world to the other is meant as it is.
        let short = |&[a, b]: &[i64; 2]| 2 * (a - b).abs() <= turn || (a - b).abs() == turn;
        let apex = self.poles.apex(face.map(|vertex| points[vertex as usize]));
        let xs = if let Some((apex, _)) = apex.filter(|&(_, side)| self.pointed[side]) {
            let [a, b] = [1, 2].map(|by| (apex + by) % 3);
            let mut xs = given;
            if !short(&[xs[a], xs[b]]) {
                xs[b] = xs[a] + (xs[b] - xs[a] + turn / 2).rem_euclid(turn) - turn / 2;
            }
            let (west, east) = (xs[a].min(xs[b]), xs[a].max(xs[b]));
            let own = eastwards(west)[apex];
            xs[apex] = if own <= east { own } else { west.midpoint(east) };
            xs
        } else if edges(given).iter().all(short) {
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
