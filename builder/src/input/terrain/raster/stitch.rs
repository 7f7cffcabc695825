//! Joins neighbouring rasters that are on different grids.
//!
//! Each cell stands for a rectangle of ground. Wherever three or four of those meet, their middles
//! make one or two triangles. Within a mosaic that is its own mesh, and between two it is a strip.
//!
//! A coarser raster gives way to a finer one that it overlaps or misses by a little: it loses the
//! cells that are covered, and its outer cells stretch to the other's edge.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use serde::{Deserialize, Serialize};

use super::frame::Rect;
use super::globe::TURN;
use super::mosaic::{Mosaic, RESAMPLE};
use super::thin::turn;
use super::{Patch, Spool};
use crate::Result;
use crate::support::spill::Store;

/// Cells are read in squares of this side, to see which have data.
const WINDOW: i64 = 64;

/// The columns or the rows of a raster, in units so fine that edges which meet are equal.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Axis {
    /// Where the raster's own cell 0 has its middle, and the signed size of a cell.
    first: f64,
    step: f64,
}

impl Axis {
    fn middle(self, cell: i64) -> f64 {
        self.first + cell as f64 * self.step
    }

    /// Where a cell starts, on the side of the lesser coordinate.
    fn edge(self, cell: i64) -> i64 {
        (self.middle(cell) - self.step.abs() / 2.0).round() as i64
    }

    fn cell(self, at: i64) -> i64 {
        let (near, up) =
            (((at as f64 - self.first) / self.step).round() as i64, self.step.signum() as i64);
        [near + up, near].into_iter().find(|&cell| self.edge(cell) <= at).unwrap_or(near - up)
    }
}

/// The ground of one raster.
#[derive(Clone, Serialize, Deserialize)]
struct Footprint {
    mosaic: usize,
    member: usize,
    axes: [Axis; 2],
    /// Its cells that count, by the raster's own columns and rows.
    cells: Rect,
    ground: Rect,
}

impl Footprint {
    /// The cell that stands for a unit of ground, or for the nearest one.
    fn cell(&self, at: [i64; 2]) -> [i64; 2] {
        let Rect { low, end } = self.cells;
        [0, 1].map(|axis| self.axes[axis].cell(at[axis]).clamp(low[axis], end[axis] - 1))
    }

    fn sizes(&self) -> [i64; 2] {
        self.axes.map(|axis| axis.step.abs() as i64)
    }

    /// Moves a side to meet `finer` ground, if that lies along it. Returns for how long it does.
    fn give_way(&mut self, (axis, is_high): (usize, bool), whole: Rect, finer: Rect) -> i64 {
        let (sizes, along) = (self.sizes(), 1 - axis);
        let shared =
            whole.end[along].min(finer.end[along]) - whole.low[along].max(finer.low[along]);
        let overlap = match is_high {
            true => whole.end[axis] - finer.low[axis],
            false => finer.end[axis] - whole.low[axis],
        };
        let is_near = (-sizes[axis] / 2..=sizes[axis] * 3 / 2).contains(&overlap);
        if !is_near || shared <= sizes[along] || overlap >= whole.size()[axis] - sizes[axis] / 2 {
            return 0;
        }
        match is_high {
            true => self.ground.end[axis] = finer.low[axis],
            false => self.ground.low[axis] = finer.end[axis],
        }
        shared
    }

    /// The cells whose middles are within some ground, if there are any.
    fn cells_in(&self, ground: Rect) -> Option<Rect> {
        let [x, y] = [0, 1].map(|nth| {
            let Axis { first, step } = self.axes[nth];
            let ends =
                [ground.low[nth] + 2, ground.end[nth] - 2].map(|at| (at as f64 - first) / step);
            let [from, to] = if step > 0.0 { ends } else { [ends[1], ends[0]] };
            [from.ceil() as i64, to.floor() as i64 + 1]
        });
        Rect { low: [x[0], y[0]], end: [x[1], y[1]] }.meet(self.cells)
    }
}

/// Where the rasters of different mosaics touch.
#[derive(Default, Serialize, Deserialize)]
pub struct Stitches {
    /// The finest first. Under `--lonlat`, those at either end are here again a turn away.
    footprints: Vec<Footprint>,
    /// The points that two footprints share.
    contacts: Vec<Rect>,
    /// The units in a turn, if x is a longitude.
    turn: Option<i64>,
}

/// The points of some ground, with those on all four of its sides.
fn closed(ground: Rect) -> Rect {
    Rect { end: ground.end.map(|end| end + 1), ..ground }
}

impl Stitches {
    /// Finds the contacts, and takes the cells that are covered out of their mosaics.
    pub fn new(mosaics: &mut [Mosaic], spools: &[Spool], lonlat: bool) -> Result<Self> {
        let mut new = Self::default();
        if mosaics.len() < 2 {
            return Ok(new);
        }
        let refusal = |mosaic: &Mosaic, member: usize, cause: &str| {
            spools[mosaic.members[member].spool].error(cause, RESAMPLE)
        };
        let rotated = "its cells are not on the grid of the other rasters, and some are rotated";
        let steps =
            mosaics.iter().map(|it| it.frame.steps().ok_or_else(|| refusal(it, 0, rotated)));
        let steps = steps.collect::<Result<Vec<_>>>()?;
        let finest =
            steps.as_flattened().iter().fold(f64::MAX, |least, step| least.min(step.abs()));
        let unit = f64::from_bits(finest.to_bits() >> 52 << 52) / 65_536.0;
        new.turn = lonlat.then_some((TURN / unit).min(1e15) as i64);
        for (nth, (mosaic, steps)) in mosaics.iter().zip(steps).enumerate() {
            for (member, it) in mosaic.members.iter().enumerate() {
                let first = mosaic.frame.placer()(it.at.map(|at| at as f64));
                let axes =
                    [0, 1].map(|at| Axis { first: first[at] / unit, step: steps[at] / unit });
                let cells = Rect::new([0; 2], it.cells.size());
                let [x, y] = [0, 1].map(|at| match cells.end[at] {
                    end if steps[at] > 0.0 => [0, end].map(|cell| axes[at].edge(cell)),
                    end => [end - 1, -1].map(|cell| axes[at].edge(cell)),
                });
                if x.iter().chain(&y).any(|edge| edge.unsigned_abs() > 1 << 52) {
                    return Err(refusal(
                        mosaic,
                        member,
                        "its cells are far larger than those of another raster",
                    ));
                }
                let ground = Rect { low: [x[0], y[0]], end: [x[1], y[1]] };
                new.footprints.push(Footprint { mosaic: nth, member, axes, cells, ground });
            }
        }
        for at in 0..new.footprints.len() {
            let Footprint { mosaic, member, .. } = new.footprints[at];
            let overlaps = "it overlaps a raster whose cells are on another grid";
            let cells = new.fit(at).ok_or_else(|| refusal(&mosaics[mosaic], member, overlaps))?;
            let member = &mut mosaics[mosaic].members[member];
            member.cells = cells.moved(member.at);
        }
        Ok(new)
    }

    /// The footprints that touch some points, each moved by whole turns to where it does.
    fn near(&self, points: Rect) -> impl Iterator<Item = Footprint> {
        let turns = || [Some(0), self.turn, self.turn.map(|turn| -turn)].into_iter().flatten();
        let placed = self.footprints.iter().flat_map(move |it| turns().map(move |by| (it, by)));
        let touching =
            placed.filter(move |(it, by)| closed(it.ground).moved([*by, 0]).meet(points).is_some());
        touching.map(|(it, by)| {
            let mut moved = Footprint { ground: it.ground.moved([by, 0]), ..it.clone() };
            moved.axes[0].first += by as f64;
            moved
        })
    }

    /// Fits a footprint to the finer ones, and returns its cells. Fails if they overlap by much.
    fn fit(&mut self, at: usize) -> Option<Rect> {
        let mut own = self.footprints[at].clone();
        let (whole, sizes) = (own.ground, own.sizes());
        let finer =
            self.near(whole.grown(sizes[0].max(sizes[1]))).filter(|it| it.mosaic < own.mosaic);
        let finer = Vec::from_iter(finer.map(|it| it.ground));
        for side @ (axis, _) in [(0, false), (0, true), (1, false), (1, true)] {
            let shared: i64 = finer.iter().map(|&it| own.give_way(side, whole, it)).sum();
            let left = own.cells_in(own.ground)?;
            // Cells may go only where finer ones take their place.
            let is_covered = shared >= whole.size()[1 - axis] - 2 * sizes[1 - axis];
            own.cells = (left == own.cells || is_covered).then_some(left)?;
        }
        finer.iter().all(|&ground| own.cells_in(ground).is_none()).then_some(())?;
        self.contacts.extend(finer.iter().filter_map(|&it| closed(it).meet(closed(own.ground))));
        self.footprints[at] = own;
        Some(self.footprints[at].cells)
    }

    /// Marks the cells along each contact in mosaics that are settled.
    pub fn pin(&self, mosaics: &mut [Mosaic]) {
        for &contact in &self.contacts {
            for it in self.near(contact) {
                let [a, b] = [contact.low.map(|at| at - 1), contact.end].map(|at| it.cell(at));
                let low = [0, 1].map(|axis| a[axis].min(b[axis]));
                let cells = Rect { low, end: [0, 1].map(|axis| a[axis].max(b[axis]) + 1) };
                let mosaic = &mut mosaics[it.mosaic];
                mosaic.pins.push(cells.moved(mosaic.members[it.member].at));
            }
        }
    }

    pub fn len(&self) -> u64 {
        self.contacts.len() as u64
    }

    /// The points of a contact at which cells meet, less those that an earlier contact has.
    fn junctions(&self, nth: usize, near: &[Footprint]) -> Vec<[i64; 2]> {
        let contact = self.contacts[nth];
        let [xs, ys] = [0, 1].map(|axis| {
            let mut edges = Vec::new();
            for it in near {
                let [a, b] = [contact.low, contact.end].map(|at| it.cell(at)[axis]);
                edges.extend((a.min(b)..=a.max(b)).map(|cell| it.axes[axis].edge(cell)));
                edges.extend([it.ground.low[axis], it.ground.end[axis]]);
            }
            edges.retain(|edge| (contact.low[axis]..contact.end[axis]).contains(edge));
            edges.sort_unstable();
            edges.dedup();
            edges
        });
        let turns = [0, 1, -1].map(|turns| [turns * self.turn.unwrap_or(0), 0]);
        let earlier = self.contacts[..nth].iter().flat_map(|it| turns.map(|by| it.moved(by)));
        let earlier = Vec::from_iter(earlier.filter_map(|it| it.meet(contact)));
        let points = ys.into_iter().flat_map(|y| xs.iter().map(move |&x| [x, y]));
        points.filter(|&point| !earlier.iter().any(|it| it.holds(point))).collect()
    }

    /// The triangles along a contact. Their vertices are those of tiles.
    pub fn patch(
        &self,
        nth: u64,
        mosaics: &[Mosaic],
        spools: &[Spool],
        store: &Store,
    ) -> Result<Patch> {
        let near = Vec::from_iter(self.near(self.contacts[nth as usize]));
        let (mut patch, mut windows) = (Patch::default(), HashMap::new());
        for [x, y] in self.junctions(nth as usize, &near) {
            let mut corners: Vec<Corner> = Vec::new();
            for at in [[x - 1, y - 1], [x, y - 1], [x, y], [x - 1, y]] {
                let Some(it) = near.iter().find(|it| it.ground.holds(at)) else { continue };
                let (mosaic, own) = (&mosaics[it.mosaic], it.cell(at));
                let cell = Rect::new(own, [1; 2]).moved(mosaic.members[it.member].at).low;
                let window = Rect::new(cell.map(|at| at - at.rem_euclid(WINDOW)), [WINDOW; 2]);
                if windows.len() > 16 {
                    windows.clear();
                }
                let heights = match windows.entry((it.mosaic, window.low)) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(mosaic.read(spools, store, window)?),
                };
                let id = mosaic.id(cell);
                if !heights[window.index(cell)].is_nan() && corners.iter().all(|it| it.id != id) {
                    let at = [
                        it.axes[0].middle(own[0]) - x as f64,
                        it.axes[1].middle(own[1]) - y as f64,
                    ];
                    corners.push(Corner { mosaic: it.mosaic, id, at });
                }
            }
            patch.triangles.extend(triangles(&corners));
        }
        Ok(patch)
    }
}

#[derive(Clone, Copy)]
struct Corner {
    mosaic: usize,
    id: u64,
    at: [f64; 2],
}

/// The triangles between cells that meet at a point, other than a mosaic's own.
fn triangles(corners: &[Corner]) -> Vec<[u64; 3]> {
    let is_own = |[a, b, c]: &[Corner; 3]| a.mosaic == b.mosaic && b.mosaic == c.mosaic;
    let is_sound = |[a, b, c]: &[Corner; 3]| turn(a.at, b.at, c.at) > 1.0;
    let halves = match *corners {
        [a, b, c] => vec![[a, b, c]],
        [a, b, c, d] => {
            let merit = |halves: &[[Corner; 3]; 2]| {
                (halves.iter().any(is_own), halves.iter().all(is_sound))
            };
            let (one, other) = ([[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]);
            if merit(&one) >= merit(&other) { one } else { other }.to_vec()
        }
        _ => Vec::new(),
    };
    let new = halves.into_iter().filter(|half| !is_own(half) && is_sound(half));
    new.map(|half| half.map(|corner| corner.id)).collect()
}
